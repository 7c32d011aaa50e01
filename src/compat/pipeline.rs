//! The pipeline as it was released: items that are one model each, and the stages as public types.

use glam::{DMat3, DVec2};
use serde::{Deserialize, Serialize};

use super::settings::{PathSettings, Settings};
use crate::import::Model;
use crate::output::{Frame, LayerCode};
use crate::pipeline::cut::{self, SectionStore};
use crate::pipeline::{self, BandSummary, Error, Explanation, PathCache, Report, job, placing, stack, tasks};
use crate::scene::{Object, Plate};
use crate::settings::Config;
use crate::solid::Solid;
use crate::toolpath::Layer;

/// A model as it is to go on the plate. It always rests on the bed.
#[derive(Clone, Debug)]
#[deprecated(note = "use scene::Object")]
pub struct Item {
    pub model: Model,
    /// Rotation, scale and mirroring.
    pub transform: DMat3,
    /// Where the centre of its bounding box goes. With none, it gets a free place near the middle.
    pub position: Option<DVec2>,
}

impl From<Model> for Item {
    fn from(model: Model) -> Self {
        Self { model, transform: DMat3::IDENTITY, position: None }
    }
}

impl Item {
    fn object(&self) -> Object {
        Object { transform: self.transform, position: self.position, ..self.model.clone().into() }
    }

    fn unplaced(&self) -> Object {
        Object { position: None, ..self.object() }
    }

    /// The model after its transform, in its own coordinates.
    pub fn solid(&self) -> Result<Solid, Error> {
        self.object().solid().map_err(|error| as_released(error.into()))
    }

    /// Its transform, turned so that it needs the least support.
    pub fn oriented(&self, settings: &PathSettings) -> Result<DMat3, Error> {
        pipeline::orient(&self.unplaced(), &whole(settings)).map_err(as_released)
    }

    /// The factor that makes it fit the printer, if it is too big as it is.
    pub fn shrinking_scale(&self, settings: &PathSettings) -> Result<Option<f64>, Error> {
        pipeline::scale_to_fit(&[self.unplaced()], &whole(settings)).map_err(as_released)
    }
}

/// A broken transform was a matter of usage before there were scenes.
fn as_released(error: Error) -> Error {
    if let Error::Scene(cause) = error { Error::Usage(cause.to_string()) } else { error }
}

fn whole(paths: &PathSettings) -> Config {
    Config { paths: paths.config(), ..Config::default() }
}

fn plate(items: &[Item]) -> Plate {
    Plate::new(items.iter().map(Item::object).collect())
}

/// A position for each item: its own if it has one, and otherwise a free one.
#[deprecated(note = "use gather or arrange")]
pub fn positions(items: &[Item], settings: &PathSettings) -> Result<Vec<DVec2>, Error> {
    placing::positions(&plate(items).objects, &whole(settings)).map_err(as_released)
}

/// Slices a plate of items.
#[cfg(not(target_arch = "wasm32"))]
#[deprecated(note = "use slice_plate")]
pub fn slice(items: &[Item], settings: &Settings, options: pipeline::Options) -> Result<pipeline::Print, Error> {
    pipeline::slice_plate(&plate(items), &settings.into(), options).map_err(as_released)
}

/// What is to be printed.
#[deprecated(note = "use slice_plate")]
pub struct Job(job::Job, Settings);

/// A band of heights, with as little of each object as is needed to cut it there.
#[derive(Serialize, Deserialize)]
#[deprecated(note = "use slice_plate")]
pub struct CutTask(cut::CutTask);

/// What a [`CutTask`] gives.
#[derive(Clone, Serialize, Deserialize)]
#[deprecated(note = "use slice_plate")]
pub struct Cut(cut::Cut);

/// Every layer's cross-section, and what was settled by looking at all of them together.
#[deprecated(note = "use slice_plate")]
pub struct Stack(stack::Stack);

/// A band of layers, with all that is needed, beside the settings, to write its G-code.
#[derive(Serialize, Deserialize)]
#[deprecated(note = "use slice_plate")]
pub struct PathTask(tasks::PathTask);

impl Job {
    /// Places the items and plans the layers. `date`, in Unix seconds, is for the header.
    pub fn new(items: &[Item], settings: Settings, date: Option<i64>) -> Result<Self, Error> {
        Ok(Self(job::Job::new(&plate(items), &(&settings).into(), date).map_err(as_released)?, settings))
    }

    pub fn settings(&self) -> &Settings {
        &self.1
    }

    /// The cutting, parted for this many workers, from the bed up.
    pub fn cut_tasks(&self, workers: usize) -> Vec<CutTask> {
        self.0
            .cut_tasks(workers, usize::from(workers <= 1), &SectionStore::default())
            .into_iter()
            .map(CutTask)
            .collect()
    }

    /// Equal for two jobs of the same models and transforms exactly when their cuts are.
    pub fn cut_signature(&self) -> impl Serialize {
        self.0.cut_signature()
    }

    /// The path-making, parted for this many workers, from the bed up.
    pub fn path_tasks(&self, stack: &Stack, workers: usize) -> impl Iterator<Item = PathTask> {
        stack.0.bands(workers).into_iter().map(|band| PathTask(self.0.path_task(&stack.0, band)))
    }

    /// `bands` are the results of all the job's path tasks, in order.
    pub fn finish(&self, stack: &Stack, bands: &[BandSummary]) -> Result<(Frame, Report), Error> {
        self.0.finish(&stack.0, bands, &self.0.thumbnails(&stack.0)?)
    }

    pub fn explain(&self, stack: &Stack, layer: usize) -> Result<Explanation, Error> {
        self.0.explain(&stack.0, layer)
    }
}

impl CutTask {
    pub fn run(&self, settings: &PathSettings) -> Result<Cut, Error> {
        self.0.run(&settings.config()).map(Cut)
    }
}

impl Stack {
    /// `cuts` are the results of all the job's cut tasks, in order.
    pub fn new(job: &Job, cuts: &[Cut]) -> Result<Self, Error> {
        let mut store = SectionStore::default();
        store.fill(&job.0, cuts.iter().map(|cut| cut.0.clone()).collect())?;
        stack::Stack::new(&job.0, &store).map(Self)
    }

    pub fn layers(&self) -> &[Layer] {
        self.0.layers()
    }
}

impl PathTask {
    /// Makes the layers in order and hands each to `emit`, with the energy that melting 1 mm³ of it takes.
    pub fn run(
        &self,
        settings: &Settings,
        cache: &mut PathCache,
        preview: bool,
        mut emit: impl FnMut(&Layer, f64, &mut LayerCode),
    ) -> Result<BandSummary, Error> {
        self.0.run(&settings.into(), cache, preview, |layer, joules, code, _| emit(layer, joules, code))
    }
}

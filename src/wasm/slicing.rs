//! The pipeline's stages, one call each. What the last job shares with this one is not done again.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use js_sys::{Array, Float32Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::MessagePort;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Engine;
use super::convert::{self, Result, bytes, keyed, object, pack, points, polylines, to_js, unpack, usage};
use crate::pipeline::BandSummary;
use crate::pipeline::cut::{Cut, CutTask, SectionStore};
use crate::pipeline::job::Job;
use crate::pipeline::stack::Stack;
use crate::pipeline::tasks::PathTask;
use crate::settings::Config;

/// The job under way, and what is kept of the last one. A key is a hash of all that a result depends on.
#[derive(Default)]
pub(super) struct Progress {
    job: Option<Job>,
    /// For each of the job's objects, the placement that it is, unless it is one of several in a placement.
    placements: Vec<Option<usize>>,
    /// The job's settings, as they go with each task.
    message: String,
    /// What the job's only cut task gave, if that was done here.
    own_cut: Option<Cut>,
    store: SectionStore,
    /// With its key. It is the job's only once `is_stacked`.
    stack: Option<(u64, Stack)>,
    is_stacked: bool,
    /// How the last stack's passes were parted. Parting the next alike lets each worker use what it has kept.
    bands: RefCell<(usize, Vec<Range<usize>>)>,
    thumbnail_key: u64,
    thumbnails: OnceCell<String>,
}

/// The settings of the last task. Those of the next are mostly the same, and need not be read again.
#[derive(Default)]
pub(super) struct Received(String, Config);

impl Received {
    fn read(&mut self, message: String) -> Result<&Config> {
        if message != self.0 {
            (self.1, self.0) = (Config::from_message(&message)?, message);
        }
        Ok(&self.1)
    }
}

impl Progress {
    fn stacked(&self) -> Result<(&Job, &Stack)> {
        let stack = self.stack.as_ref().filter(|_| self.is_stacked).map(|(_, stack)| stack);
        self.job.as_ref().zip(stack).ok_or_else(|| usage("no job has been cut"))
    }

    fn thumbnails(&self) -> Result<&str> {
        let (job, stack) = self.stacked()?;
        if let Some(drawn) = self.thumbnails.get() {
            return Ok(drawn);
        }
        let drawn = job.thumbnails(stack)?;
        Ok(self.thumbnails.get_or_init(|| drawn))
    }
}

#[wasm_bindgen]
impl Engine {
    /// Starts a job and gives the tasks that cut what the last job has not: none if there would be only one, which
    /// is then done here. `date` is in Unix seconds.
    pub fn begin(
        &mut self,
        plate: JsValue,
        settings: JsValue,
        date: Option<f64>,
        workers: usize,
    ) -> Result<Vec<Uint8Array>> {
        let settings = convert::settings(settings)?;
        let (plate, placements) = self.plate(plate, &settings)?;
        let job = Job::new(&plate, &settings, date.map(|seconds| seconds as i64))?;
        let mut tasks = job.cut_tasks(workers, &self.job.store);
        let own_cut = if tasks.len() == 1 { Some(tasks.remove(0).run(&job.settings().paths)?) } else { None };
        let (message, last) = (job.settings().to_message(), std::mem::take(&mut self.job));
        self.job = Progress { job: Some(job), placements, message, own_cut, is_stacked: false, ..last };
        tasks.into_iter().map(|task| pack(&(&self.job.message, task))).collect()
    }

    pub fn cut(&mut self, task: Vec<u8>) -> Result<Uint8Array> {
        let (message, unpacked): (String, CutTask) = unpack(&task)?;
        drop(task);
        pack(&unpacked.run(&self.received.read(message)?.paths)?)
    }

    /// Takes the results of the cut tasks, and gives the number of layers.
    pub fn stack(&mut self, cuts: Vec<Uint8Array>) -> Result<usize> {
        let progress = &mut self.job;
        let job = progress.job.as_ref().ok_or_else(|| usage("no job has been begun"))?;
        let cuts = cuts.iter().map(|cut| unpack(&cut.to_vec())).chain(progress.own_cut.take().map(Ok));
        progress.store.fill(job, cuts.collect::<Result<_>>()?)?;
        let key = job.stack_key(&progress.store);
        progress.stack.take_if(|(kept, _)| *kept != key);
        if progress.stack.is_none() {
            progress.stack = Some((key, Stack::new(job, &progress.store)?));
        }
        let thumbnail_key = xxh3_64_with_seed(job.settings().output.extras.thumbnails.as_bytes(), key);
        if std::mem::replace(&mut progress.thumbnail_key, thumbnail_key) != thumbnail_key {
            progress.thumbnails.take();
        }
        progress.is_stacked = true;
        Ok(progress.stacked()?.1.layers().len())
    }

    #[wasm_bindgen(js_name = pathTasks)]
    pub fn path_tasks(&self, workers: usize) -> Result<Vec<Uint8Array>> {
        let ((job, stack), mut kept) = (self.job.stacked()?, self.job.bands.borrow_mut());
        let bands = stack.bands(workers);
        let is_like = |(count, last): &(usize, Vec<Range<usize>>)| {
            let ends = [last, &bands].map(|bands| bands.last().map(|band| band.end));
            *count == workers && ends[0] == ends[1] && 2 * last.len() > bands.len()
        };
        if !is_like(&kept) {
            *kept = (workers, bands);
        }
        kept.1.iter().map(|band| pack(&(&self.job.message, job.path_task(stack, band.clone())))).collect()
    }

    /// Runs a path task and posts each layer to `port` as it is ready. `moves` is how many the finished tasks have made.
    pub fn paths(&mut self, task: &[u8], moves: u32, preview: bool, port: &MessagePort) -> Result<JsValue> {
        let (message, task): (String, PathTask) = unpack(task)?;
        self.cache.keep_paths(0);
        let keys = ["layer", "index", "z", "height", "time", "joulesPerMm3", "moves", "text", "heights"]
            .map(JsValue::from_str);
        let summary =
            task.run(self.received.read(message)?, &mut self.cache, preview, |layer, joules, code, heights| {
                let (moves, text) = (Float32Array::from(&code.preview[..]), Uint8Array::from(&code.text[..]));
                let heights = (!heights.is_empty()).then(|| JsValue::from(Float32Array::from(heights)));
                let numbers =
                    [layer.index.into(), layer.z, layer.height, code.summary.time_s, joules].map(JsValue::from_f64);
                let layer = keyed(&keys[1..], numbers.iter().chain([&**moves, &**text]).chain(&heights));
                let buffers = Array::of2(&moves.buffer(), &text.buffer());
                port.post_message_with_transferable(&keyed(&keys, [&layer]), &buffers).unwrap_throw();
            })?;
        Ok(object(&[("moves", &(summary.count_moves(moves)? - moves).into()), ("summary", &pack(&summary)?.into())]))
    }

    /// Draws the thumbnails while other workers make paths. Otherwise that is left to [`Self::finish`].
    pub fn draw(&self) -> Result<()> {
        self.job.thumbnails().map(drop)
    }

    /// Takes the summaries of the path tasks, and gives the report and what goes round the layers.
    pub fn finish(&self, summaries: Vec<Uint8Array>) -> Result<JsValue> {
        let (job, stack) = self.job.stacked()?;
        let summaries: Vec<BandSummary> =
            summaries.iter().map(|summary| unpack(&summary.to_vec())).collect::<Result<_>>()?;
        let (frame, mut report) = job.finish(stack, &summaries, self.job.thumbnails()?)?;
        report.offers.retain_mut(|offer| self.job.placements[offer.object].map(|index| offer.object = index).is_some());
        let before: Array =
            frame.before_layer.iter().map(|text| JsValue::from(&*String::from_utf8_lossy(text))).collect();
        let (header, footer) = (bytes(&frame.header), bytes(&frame.footer));
        Ok(object(&[("header", &header), ("beforeLayer", &before), ("footer", &footer), ("report", &to_js(&report))]))
    }

    pub fn explain(&self, layer: usize) -> Result<JsValue> {
        let (job, stack) = self.job.stacked()?;
        let steps = job.explain(stack, layer)?;
        Ok(object(&[
            ("section", &polylines(steps.section.rings())),
            ("skeleton", &points(steps.skeleton.as_flattened())),
            ("traces", &points(steps.traces.as_flattened())),
            ("solid", &polylines(steps.solid.rings())),
            ("sparse", &polylines(steps.sparse.rings())),
        ]))
    }
}

//! The pipeline's stages, one call each. What the last job shares with this one is not done again.

use std::cell::{OnceCell, RefCell};
use std::collections::VecDeque;
use std::ops::Range;

use js_sys::{Array, Float32Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::MessagePort;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Engine;
use super::convert::{self, Result, bytes, keyed, object, pack, points, polylines, to_js, unpack, usage};
use crate::geom::Region;
use crate::pipeline::BandSummary;
use crate::pipeline::cut::{Cut, CutTask, SectionStore};
use crate::pipeline::job::Job;
use crate::pipeline::stack::Stack;
use crate::pipeline::tasks::PathTask;
use crate::settings::Config;

/// A worker makes the walls of at most this many corners unasked. That takes a few tenths of a second, which are lost if the
/// job goes no further.
const MOST_AHEAD: usize = 200_000;

/// The job under way, and what is kept of the last one. A key is a hash of all that a result depends on.
#[derive(Default)]
pub(super) struct Progress {
    job: Option<Job>,
    /// For each of the job's objects, the placement that it is, unless it is one of several in a placement.
    placements: Vec<Option<usize>>,
    /// The job's settings, as they go with each task.
    message: String,
    /// The job's last cut task, which is run here, and then what it gave.
    own_task: Option<CutTask>,
    own_cut: Option<Cut>,
    /// The height up to which each of its cut tasks goes.
    cut_tops: Vec<f64>,
    store: SectionStore,
    /// With its key. It is the job's only once `is_stacked`.
    stack: Option<(u64, Stack)>,
    is_stacked: bool,
    /// How the last stack's passes were parted. Parting the next alike lets each worker use what it has kept.
    bands: RefCell<(usize, Vec<Range<usize>>)>,
    thumbnail_key: u64,
    thumbnails: OnceCell<String>,
}

/// What a worker keeps of its last task.
#[derive(Default)]
pub(super) struct Received {
    /// The settings as they came, and as they were read. Those of the next task are mostly the same.
    message: String,
    settings: Config,
    /// The sections that it has cut, and has not yet made walls for.
    ahead: VecDeque<Region>,
}

impl Received {
    fn read(&mut self, message: String) -> Result<&Config> {
        if message != self.message {
            *self = Self { settings: Config::from_message(&message)?, message, ahead: VecDeque::new() };
        }
        Ok(&self.settings)
    }

    fn put_by(&mut self, sections: impl Iterator<Item = Region>) {
        let mut corners: usize = self.ahead.iter().map(Region::corners).sum();
        self.ahead.extend(sections.take_while(|section| {
            corners += section.corners();
            corners <= MOST_AHEAD
        }));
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
    /// Starts a job and gives the tasks that cut what the last job has not, but for the last, which stays here. `date`
    /// is in Unix seconds.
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
        let mut tasks = job.cut_tasks(workers, 1, &self.job.store);
        let (message, last) = (job.settings().to_message(), std::mem::take(&mut self.job));
        self.job = Progress {
            cut_tops: job.cut_tops(&tasks),
            job: Some(job),
            placements,
            message,
            own_task: tasks.pop(),
            own_cut: None,
            is_stacked: false,
            ..last
        };
        tasks.into_iter().map(|task| pack(&(&self.job.message, task))).collect()
    }

    /// Runs the task that stayed here, while other workers run theirs. Otherwise that is left to [`Self::stack`].
    #[wasm_bindgen(js_name = cutOwn)]
    pub fn cut_own(&mut self) -> Result<()> {
        if let (Some(task), Some(job)) = (&self.job.own_task, &self.job.job) {
            (self.job.own_cut, self.job.own_task) = (Some(task.run(&job.settings().paths)?), None);
        }
        Ok(())
    }

    pub fn cut(&mut self, task: Vec<u8>) -> Result<Uint8Array> {
        let (message, unpacked): (String, CutTask) = unpack(&task)?;
        drop(task);
        let cut = unpacked.run(&self.received.read(message)?.paths)?;
        let packed = pack(&cut);
        self.received.put_by(cut.into_sections());
        packed
    }

    /// Makes the walls of the next section that was cut here, and says whether there was one. That is the part of a layer's
    /// paths that needs no other layer, so it can be done while those are still being cut and planned.
    #[wasm_bindgen(js_name = workAhead)]
    pub fn work_ahead(&mut self) -> bool {
        let Received { settings, ahead, .. } = &mut self.received;
        ahead.pop_front().map(|section| self.cache.prepare(&section, &settings.paths)).is_some()
    }

    /// Takes the results of the cut tasks, and gives the number of layers.
    pub fn stack(&mut self, cuts: Vec<Uint8Array>) -> Result<usize> {
        self.cut_own()?;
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

    /// The tasks of all the bands, at once.
    #[wasm_bindgen(js_name = pathTasks)]
    pub fn path_tasks(&self, workers: usize) -> Result<Vec<Uint8Array>> {
        self.band_tasks(0, self.plan_bands(workers)?)
    }

    /// Parts the passes into bands, and gives their number.
    #[wasm_bindgen(js_name = planBands)]
    pub fn plan_bands(&self, workers: usize) -> Result<usize> {
        let ((_, stack), mut kept) = (self.job.stacked()?, self.job.bands.borrow_mut());
        let bands = stack.bands(workers);
        let is_like = |(count, last): &(usize, Vec<Range<usize>>)| {
            let ends = [last, &bands].map(|bands| bands.last().map(|band| band.end));
            *count == workers && ends[0] == ends[1] && 2 * last.len() > bands.len()
        };
        if !is_like(&kept) {
            *kept = (workers, bands);
        }
        Ok(kept.1.len())
    }

    /// For each of those bands, the cut task that had its layers. There are none unless the whole job was cut.
    #[wasm_bindgen(js_name = bandCuts)]
    pub fn band_cuts(&self) -> Result<Vec<usize>> {
        let ((_, stack), kept, tops) = (self.job.stacked()?, self.job.bands.borrow(), &self.job.cut_tops);
        let middles = kept.1.iter().filter_map(|band| stack.layers().get(band.start.midpoint(band.end)));
        Ok(middles
            .filter(|_| !tops.is_empty())
            .map(|layer| tops.partition_point(|&top| top < layer.middle()))
            .collect())
    }

    /// The tasks of some of those bands. The lowest can be sent off before the seams of the others are settled.
    #[wasm_bindgen(js_name = bandTasks)]
    pub fn band_tasks(&self, start: usize, end: usize) -> Result<Vec<Uint8Array>> {
        let ((job, stack), kept) = (self.job.stacked()?, self.job.bands.borrow());
        let is_planned = kept.1.last().is_some_and(|last| last.end == stack.layers().len());
        let bands = kept.1.get(start..end).filter(|_| is_planned).ok_or_else(|| usage("there are no such bands"))?;
        bands.iter().map(|band| pack(&(&self.job.message, job.path_task(stack, band.clone())))).collect()
    }

    /// Runs a path task and posts each layer to `port` as it is ready. `moves` is how many the finished tasks have made.
    pub fn paths(&mut self, task: &[u8], moves: u32, preview: bool, port: &MessagePort) -> Result<JsValue> {
        let (message, task): (String, PathTask) = unpack(task)?;
        self.cache.keep_paths(0);
        self.received.ahead.clear();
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

    /// Draws the thumbnails and reviews the print while other workers make paths. Otherwise that is left to [`Self::finish`].
    pub fn draw(&self) -> Result<()> {
        let (job, stack) = self.job.stacked()?;
        job.review(stack);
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

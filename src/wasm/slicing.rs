//! The pipeline's stages, one call each. What the last job shares with this one is not done again.

use std::cell::OnceCell;

use js_sys::{Array, Float32Array, Uint8Array};
use wasm_bindgen::prelude::*;
use web_sys::MessagePort;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::Engine;
use super::convert::{self, Result, bytes, keyed, object, pack, points, polylines, to_js, unpack, usage};
use crate::pipeline::{BandSummary, Cut, CutTask, Job, PathTask, Stack};
use crate::settings::Config;

/// The job under way, and what is kept of the last one. A key is a hash of all that a result depends on.
#[derive(Default)]
pub(super) struct Progress {
    job: Option<Job>,
    /// The job's settings, as they go with each task.
    message: String,
    cut_key: u64,
    path_key: u64,
    cuts: Option<Vec<Cut>>,
    stack: Option<Stack>,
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
        self.job.as_ref().zip(self.stack.as_ref()).ok_or_else(|| usage("no job has been cut"))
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
    /// Starts a job and gives its cut tasks: none if the last job's cuts will do, or if there would be only one,
    /// which is then done here. `date` is in Unix seconds.
    pub fn begin(
        &mut self,
        plate: JsValue,
        settings: JsValue,
        date: Option<f64>,
        workers: usize,
    ) -> Result<Vec<Uint8Array>> {
        let (items, identity) = self.plate(plate)?;
        let job = Job::new(&items, convert::settings(settings)?, date.map(|seconds| seconds as i64))?;
        let cut_key = xxh3_64_with_seed(&postcard::to_stdvec(&job.cut_signature()).map_err(usage)?, xxh3_64(&identity));
        let values = job.settings().paths.groups().into_iter().flat_map(|group| group.values());
        let path_key = xxh3_64_with_seed(values.collect::<serde_json::Value>().to_string().as_bytes(), cut_key);

        let last = std::mem::take(&mut self.job);
        let (mut cuts, stack) =
            (last.cuts.filter(|_| last.cut_key == cut_key), last.stack.filter(|_| last.path_key == path_key));
        let mut tasks = if cuts.is_some() { Vec::new() } else { job.cut_tasks(workers) };
        if tasks.len() == 1 {
            cuts = Some(vec![tasks.remove(0).run(&job.settings().paths)?]);
        }
        let thumbnail_key = xxh3_64_with_seed(job.settings().output.extras.thumbnails.as_bytes(), path_key);
        let thumbnails = if last.thumbnail_key == thumbnail_key { last.thumbnails } else { OnceCell::new() };
        let message = job.settings().to_message();
        self.job = Progress { job: Some(job), message, cut_key, path_key, cuts, stack, thumbnail_key, thumbnails };
        tasks.into_iter().map(|task| pack(&(&self.job.message, task))).collect()
    }

    pub fn cut(&mut self, task: Vec<u8>) -> Result<Uint8Array> {
        let (message, unpacked): (String, CutTask) = unpack(&task)?;
        drop(task);
        pack(&unpacked.run(&self.received.read(message)?.paths)?)
    }

    /// Takes the results of the cut tasks, and gives the number of layers.
    pub fn stack(&mut self, cuts: Vec<Uint8Array>) -> Result<usize> {
        let Progress { job, cuts: kept, stack, .. } = &mut self.job;
        let job = job.as_ref().ok_or_else(|| usage("no job has been begun"))?;
        let cuts = match kept {
            Some(kept) => kept,
            None => kept.insert(cuts.iter().map(|cut| unpack(&cut.to_vec())).collect::<Result<_>>()?),
        };
        if stack.is_none() {
            *stack = Some(Stack::new(job, cuts)?);
        }
        Ok(self.job.stacked()?.1.layers().len())
    }

    #[wasm_bindgen(js_name = pathTasks)]
    pub fn path_tasks(&self, workers: usize) -> Result<Vec<Uint8Array>> {
        let (job, stack) = self.job.stacked()?;
        job.path_tasks(stack, workers).map(|task| pack(&(&self.job.message, self.job.path_key, task))).collect()
    }

    /// Runs a path task and posts each layer to `port` as it is ready. `moves` is how many the finished tasks have made.
    pub fn paths(&mut self, task: &[u8], moves: u32, preview: bool, port: &MessagePort) -> Result<JsValue> {
        let (message, key, task): (String, u64, PathTask) = unpack(task)?;
        self.cache.keep_paths(key);
        let keys = ["layer", "index", "z", "height", "time", "joulesPerMm3", "moves", "text"].map(JsValue::from_str);
        let summary = task.run(self.received.read(message)?, &mut self.cache, preview, |layer, joules, code| {
            let (moves, text) = (Float32Array::from(&code.preview[..]), Uint8Array::from(&code.text[..]));
            let numbers =
                [layer.index.into(), layer.z, layer.height, code.summary.time_s, joules].map(JsValue::from_f64);
            let layer = keyed(&keys[1..], numbers.iter().chain([&**moves, &**text]));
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
        let (frame, report) = job.finish_with(stack, &summaries, self.job.thumbnails()?)?;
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

//! The whole pipeline, on threads.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::cut::{SectionStore, Sections};
use super::job::Job;
use super::stack::Stack;
use super::{Error, PathCache, Report};
use crate::scene::Plate;
use crate::settings::Config;

/// How to run a job. Only `date` can change its bytes.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    /// 0 takes one for each core.
    pub threads: usize,
    /// For the header, in Unix seconds.
    pub date: Option<i64>,
    /// Told how many layers are done, and of how many.
    pub progress: Option<&'a (dyn Fn(usize, usize) + Sync)>,
}

/// How long each stage took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timings {
    pub cut: Duration,
    pub paths: Duration,
    pub finish: Duration,
}

/// G-code that has passed the last check.
#[derive(Debug)]
pub struct Print {
    chunks: Vec<Vec<u8>>,
    pub report: Report,
    pub timings: Timings,
}

impl Print {
    pub fn write_to(&self, out: &mut impl Write) -> io::Result<()> {
        self.chunks.iter().try_for_each(|chunk| out.write_all(chunk))
    }

    /// The whole file in one piece.
    pub fn gcode(&self) -> String {
        String::from_utf8_lossy(&self.chunks.concat()).into_owned()
    }
}

/// Slices a plate. The crate's front page has an example.
pub fn slice_plate(plate: &Plate, settings: &Config, options: Options) -> Result<Print, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads).build();
    let pool = pool.map_err(|error| Error::Usage(format!("cannot start {} threads: {error}", options.threads)))?;
    let workers = pool.current_num_threads();
    let mut clock = Instant::now();
    let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed();

    let job = Job::new(plate, settings, options.date)?;
    let (settings, mut store) = (job.settings(), SectionStore::default());
    let cuts = pool.install(|| {
        job.cut_tasks(workers, usize::MAX, &store)
            .par_iter()
            .with_max_len(1)
            .map(|task| task.run(&settings.paths))
            .collect::<Vec<_>>()
    });
    store.fill(&job, cuts.into_iter().collect::<Result<_, _>>()?)?;
    let cut = lap();

    let (stack, ahead) = pool.install(|| stack_and_walls(&job, &store));
    let (stack, caches) = (stack?, Mutex::new(vec![ahead]));
    drop(store);
    let (layers_done, moves) = (Mutex::new(0), Mutex::new(0));
    let run = |band: Range<usize>| {
        let task = job.path_task(&stack, band);
        let mut cache = locked(&caches, Vec::pop).unwrap_or_else(PathCache::for_one_job);
        let mut texts = Vec::new();
        let summary =
            task.run(settings, &mut cache, false, |_, _, code, _| texts.push(std::mem::take(&mut code.text)))?;
        locked(&caches, |caches| caches.push(cache));
        locked(&moves, |moves| summary.count_moves(*moves).map(|sum| *moves = sum))?;
        locked(&layers_done, |done| {
            *done += texts.len();
            options.progress.inspect(|tell| tell(*done, stack.layers().len()));
        });
        Ok((texts, summary))
    };
    // Bands are taken from the bed up, since that is how their seams are settled, and until one fails.
    let has_failed = AtomicBool::new(false);
    let due = stack.bands(workers).into_iter().take_while(|_| !has_failed.load(Relaxed));
    let numbered = |band: Range<usize>| (band.start, run(band).inspect_err(|_| has_failed.store(true, Relaxed)));
    let bands = || due.par_bridge().map(numbered).collect::<Vec<_>>();
    let ((thumbnails, _), mut bands) = pool.join(|| (job.thumbnails(&stack), job.review(&stack)), bands);
    bands.sort_unstable_by_key(|band| band.0);
    let (texts, summaries): (Vec<_>, Vec<_>) = bands.into_iter().map(|band| band.1).collect::<Result<_, Error>>()?;
    let paths = lap();

    let (frame, report) = job.finish(&stack, &summaries, &thumbnails?)?;
    // Freeing all that was kept need not hold up the result.
    pool.spawn(move || drop((stack, caches)));
    let layers = frame.before_layer.into_iter().zip(texts.into_iter().flatten()).flat_map(<[_; 2]>::from);
    let chunks = [frame.header].into_iter().chain(layers).chain([frame.footer]).collect();
    Ok(Print { chunks, report, timings: Timings { cut, paths, finish: lap() } })
}

/// Plans the whole height. A thread that is free meanwhile makes the walls of the lowest layers.
fn stack_and_walls(job: &Job, store: &SectionStore) -> (Result<Stack, Error>, PathCache) {
    let (is_planned, mut cache) = (AtomicBool::new(false), PathCache::for_one_job());
    let plan = || {
        let stack = Stack::new(job, store);
        is_planned.store(true, Relaxed);
        stack
    };
    let first = &job.objects[0];
    let Sections { regions, paths, .. } = store.sections(first.cutting);
    let walled = regions.iter().zip(paths).filter(|(_, own)| own.is_empty()).map(|(section, _)| section);
    let sections = walled.take_while(|_| !is_planned.load(Relaxed));
    let (stack, ()) = rayon::join(plan, || sections.for_each(|section| cache.prepare(section, &first.settings.paths)));
    (stack, cache)
}

fn locked<T, R>(mutex: &Mutex<T>, action: impl FnOnce(&mut T) -> R) -> R {
    action(&mut mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
}

//! Path-making: the beads and the G-code of a band of layers.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Error, Job, Stack};
use crate::output::{LayerCode, LayerSummary, ObjectLabel, PrintInfo, Writer};
use crate::settings::Config;
use crate::toolpath::band::Band;
use crate::toolpath::findings::Findings;
use crate::toolpath::planner::Planner;
use crate::toolpath::wall_cache::WallCache;
use crate::toolpath::{Layer, LayerPaths};

/// The most extruding moves in one print: about 1.3 GB of G-code.
pub const MAX_MOVES: u32 = 40_000_000;

/// A band takes this share of one worker's part of what is left. So the first are large, and little is sent twice,
/// and the last are small, and workers finish close together.
const SHARE_OF_REST: f64 = 0.6;

/// A band has about this many corners in its sections at most, which take some 50 ms, unless that would give each
/// worker more than `MOST_BANDS`. A cancelled job stops at the end of a band.
const BAND_CORNERS: usize = 12_000;
const MOST_BANDS: usize = 12;

/// A layer's fixed work, in corners.
const LAYER_CORNERS: usize = 60;

/// A band is at least this many layers, since it is sent with its neighbours.
const LEAST_BAND: usize = 4;

/// A worker keeps no more than this many points of finished paths, about 80 MB.
const MAX_KEPT_POINTS: usize = 5_000_000;

/// A band of layers, with all that is needed, beside the settings, to write its G-code.
#[derive(Serialize, Deserialize)]
pub struct PathTask {
    info: PrintInfo,
    band: Band,
}

/// What the last stage needs to know about a band.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct BandSummary {
    pub(super) layers: Vec<LayerSummary>,
    pub(super) findings: Vec<Findings>,
}

/// What a worker keeps from one task to the next.
#[derive(Default)]
pub struct PathCache {
    walls: WallCache,
    /// Whose paths these are, if any are to be kept.
    key: Option<u64>,
    layers: Vec<Option<(LayerPaths, Findings)>>,
    points: usize,
}

impl PathCache {
    /// Keeps finished paths from now on, and uses them again for as long as the key stays the same. It must change
    /// whenever the plate or a path setting does.
    pub fn keep_paths(&mut self, key: u64) {
        if self.key != Some(key) {
            (self.key, self.layers, self.points) = (Some(key), Vec::new(), 0);
        }
    }
}

impl Job {
    /// The path-making, parted for this many workers, from the bed up.
    pub fn path_tasks(&self, stack: &Stack, workers: usize) -> impl Iterator<Item = PathTask> {
        let corners: Vec<usize> = stack.sections.iter().map(|section| section.rings().map(Vec::len).sum()).collect();
        let task = move |own| PathTask { info: self.info(stack), band: stack.band(self, own) };
        shrinking_bands(&corners, workers.max(1)).into_iter().map(task)
    }

    pub(super) fn info(&self, stack: &Stack) -> PrintInfo {
        let label = |(object, outline): (&super::plate::Object, &Vec<_>)| ObjectLabel {
            name: object.name.clone(),
            outline: outline.clone(),
        };
        let objects = self.objects.iter().zip(&stack.outlines).map(label).collect();
        PrintInfo { layer_count: stack.layers.len() as u32, objects, date: self.date }
    }
}

/// Bands of layers that have these numbers of corners.
fn shrinking_bands(corners: &[usize], workers: usize) -> Vec<Range<usize>> {
    // Even a plain square has infill to lay.
    let work = |layer: usize| corners[layer] + LAYER_CORNERS;
    let mut left: usize = (0..corners.len()).map(work).sum();
    let (most, mut bands, mut end) = (BAND_CORNERS.max(left / (workers * MOST_BANDS)), Vec::new(), 0);
    let least = left / (workers * 2 * MOST_BANDS);
    while end < corners.len() {
        let share = ((left as f64 * SHARE_OF_REST) as usize / workers).clamp(least, most);
        let (start, goal) = (end, left.saturating_sub(share));
        while end < corners.len() && (left > goal || end < start + LEAST_BAND) {
            (left, end) = (left - work(end), end + 1);
        }
        bands.push(start..end);
    }
    bands
}

impl PathTask {
    /// Makes the layers in order and hands each to `emit`, with the energy that melting 1 mm³ of it takes.
    pub fn run(
        &self,
        settings: &Config,
        cache: &mut PathCache,
        preview: bool,
        mut emit: impl FnMut(&Layer, f64, &mut LayerCode),
    ) -> Result<BandSummary, Error> {
        let writer = Writer::with(settings, &self.info)?;
        let planner = Planner::new(&self.band, &settings.paths);
        cache.walls.prepare(&settings.paths);
        cache.layers.resize(self.info.layer_count as usize, None);
        let mut summary = BandSummary::default();
        for (index, brief) in planner.own() {
            let slot = &mut cache.layers[brief.layer.index as usize];
            let kept = slot.is_some();
            let (paths, findings) = slot.get_or_insert_with(|| planner.layer(index, brief, &mut cache.walls));
            summary.findings.push(*findings);
            summary.count_moves(0)?;
            let mut code = writer.layer(paths, preview)?;
            emit(&paths.layer, writer.joules_per_mm3(&paths.layer), &mut code);
            summary.layers.push(code.summary);
            if !kept {
                cache.points += findings.moves as usize;
                if cache.key.is_none() || cache.points > MAX_KEPT_POINTS {
                    *slot = None;
                }
            }
        }
        Ok(summary)
    }
}

impl BandSummary {
    /// The band's moves added to those counted so far, or the refusal if that passes the limit.
    pub fn count_moves(&self, so_far: u32) -> Result<u32, Error> {
        let moves = self.findings.iter().fold(so_far, |sum, layer| sum.saturating_add(layer.moves));
        if moves > MAX_MOVES { Err(Error::Limit { what: "moves", limit: MAX_MOVES }) } else { Ok(moves) }
    }
}

//! Parting the schedule into bands of passes, each a task for a worker.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::Error;
use super::body::Prototype;
use super::job::Job;
use super::schedule::{ScheduledPass, Step};
use super::stack::Stack;
use crate::geom::Point;
use crate::output::{LayerSummary, ObjectLabel, PrintInfo};
use crate::relief::{Facet, LayerMap};
use crate::settings::Overrides;
use crate::toolpath::Layer;
use crate::toolpath::band::Band;
use crate::toolpath::diagnostics::Diagnostics;
use crate::toolpath::support::SupportLayer;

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
const LEAST_BAND: usize = 2;

/// A band of passes, with all that is needed, beside the job's settings, to write its G-code.
#[derive(Serialize, Deserialize)]
pub struct PathTask {
    pub(super) info: PrintInfo,
    pub(super) passes: Vec<ScheduledPass>,
    /// Each of the job's bodies, if it has a layer in these passes.
    pub(super) bodies: Vec<Option<BodyShare>>,
    /// The prototypes of those bodies.
    pub(super) prototypes: Vec<PrototypeShare>,
    /// Each of the job's sites, if it has a layer in these passes.
    pub(super) sites: Vec<Option<SiteShare>>,
    /// The keys of all the job's prototypes.
    pub(super) keys: Vec<u64>,
    pub(super) map: Option<Arc<LayerMap>>,
    /// The shallow tops near these passes, if they are to be contoured.
    pub(super) facets: Vec<Facet>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct BodyShare {
    pub(super) objects: Vec<u16>,
    /// Which of the task's prototypes it has, and how far it stands from home.
    pub(super) prototype: usize,
    pub(super) shift: Point,
}

#[derive(Serialize, Deserialize)]
pub(super) struct PrototypeShare {
    pub(super) key: u64,
    /// What each region sets, as JSON.
    pub(super) regions: Vec<String>,
    pub(super) band: Band,
}

#[derive(Serialize, Deserialize)]
pub(super) struct SiteShare {
    /// What it sets, as JSON.
    pub(super) overrides: String,
    /// Consecutive layers.
    pub(super) layers: Vec<(Layer, SupportLayer)>,
}

/// What the last stage needs to know about a band.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct BandSummary {
    pub(super) layers: Vec<LayerSummary>,
    /// For each layer of a body, with the body's number. A body's come from the bed up.
    pub(super) diagnostics: Vec<(usize, Diagnostics)>,
    pub(super) skirt_clipped: bool,
    /// The first pass whose brim does not fit on the bed.
    pub(super) brim_clipped: Option<u32>,
    pub(super) moves: u32,
}

impl Stack {
    /// The passes, parted for this many workers, in order.
    pub fn bands(&self, workers: usize) -> Vec<Range<usize>> {
        let corners = |step: &Step| match *step {
            Step::Body { body, layer } => self.bodies[body].sections[layer].corners(),
            _ => 0,
        };
        let corners: Vec<usize> =
            self.schedule.passes.iter().map(|pass| pass.steps.iter().map(corners).sum()).collect();
        shrinking_bands(&corners, workers.max(1))
    }
}

impl Job {
    pub fn path_task(&self, stack: &Stack, band: Range<usize>) -> PathTask {
        let schedule = &stack.schedule;
        let own = |passes: &[u32]| {
            let [start, end] = [band.start, band.end].map(|end| passes.partition_point(|&pass| (pass as usize) < end));
            (start < end).then_some(start..end)
        };
        let json = |overrides: &Overrides| serde_json::Value::Object(overrides.clone()).to_string();
        let (mut prototypes, mut shared) = (Vec::new(), FxHashMap::default());
        let bodies = stack.bodies.iter().zip(&schedule.body_passes).map(|(body, passes)| {
            let (layers, Prototype { key, regions, .. }) = (own(passes)?, &*body.prototype);
            let prototype = *shared.entry((*key, layers.clone())).or_insert_with(|| {
                let band = body.prototype.band(layers, self.raft);
                prototypes.push(PrototypeShare { key: *key, regions: regions.iter().map(json).collect(), band });
                prototypes.len() - 1
            });
            Some(BodyShare { objects: body.objects.clone(), prototype, shift: body.shift })
        });
        let bodies = bodies.collect();
        let sites = schedule.sites.iter().zip(&schedule.site_passes).map(|(site, passes)| {
            let layers = own(passes)?.map(|layer| (site.layers[layer], site.plan[layer].clone())).collect();
            Some(SiteShare { overrides: json(&site.overrides), layers })
        });
        let passes = &schedule.passes[band.clone()];
        let heights = || passes.iter().map(|pass| pass.place.layer.z as f32);
        // No layer is thicker than the nozzle is wide.
        let reach = self.settings.paths.machine.nozzle_diameter as f32;
        let (low, high) = (heights().fold(f32::MAX, f32::min) - reach, heights().fold(0.0, f32::max) + reach);
        let is_near = |facet: &&Facet| facet.iter().any(|p| p.z > low) && facet.iter().any(|p| p.z < high);
        PathTask {
            map: self.map.clone(),
            facets: stack.facets.iter().filter(is_near).copied().collect(),
            info: self.info(stack),
            passes: passes.to_vec(),
            bodies,
            prototypes,
            sites: sites.collect(),
            keys: stack.bodies.iter().map(|body| body.prototype.key).collect(),
        }
    }

    pub(super) fn info(&self, stack: &Stack) -> PrintInfo {
        let labels = self.objects.iter().zip(&stack.outlines);
        let objects =
            labels.map(|(object, outline)| ObjectLabel { name: object.name.clone(), outline: outline.clone() });
        PrintInfo { layer_count: stack.layers().len() as u32, objects: objects.collect(), date: self.date }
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

impl BandSummary {
    /// The band's moves added to those counted so far, or the refusal if that passes the limit.
    pub fn count_moves(&self, so_far: u32) -> Result<u32, Error> {
        let moves = so_far.saturating_add(self.moves);
        if moves > MAX_MOVES { Err(Error::Limit { what: "moves", limit: MAX_MOVES }) } else { Ok(moves) }
    }
}

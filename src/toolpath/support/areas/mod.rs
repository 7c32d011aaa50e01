//! The part as supports see it: for each layer, where a support may go, where it may stand and what it must hold.
//!
//! This file has the collision areas, where a support's bead would come too near the part. `avoidance` looks ahead
//! from them to the bed, and `overhang` finds what needs support. Seen from the side:
//!
//! ```text
//!   ########################    # the part
//!   ######..................    . the collision area of each layer: the side gap round its own section,
//!   ######..   |   |   |          and the sections that are within the top gap or the bottom gap of it
//!   ######..   |   |   |
//!   ######..........   |        | supports
//!   ##############..   |
//!   ##############..   |
//! ```
//!
//! Planners ask for the complement, [`PartAreas::collision_free`], since that also ends at the bed's edge. Unless it
//! says otherwise, an area is of the places for a bead's centre line.

mod avoidance;
mod cache;
mod overhang;

use std::ops::Range;
use std::rc::Rc;

pub(super) use avoidance::Avoidance;

use super::scanline::ScanlineRegion;
use super::sizes::Sizes;
use super::{Choice, Site};
use crate::geom::{Coord, Point, Rect, Region, from_mm};
use crate::settings::PathConfig;
use crate::toolpath::Layer;
use cache::LayerCache;

/// How far beyond the part's bounds a support may spread: this much, in mm, and a share of the part's height, since
/// tall columns widen. The rest of the bed is left out, as each of its scanlines would cost time in every layer.
const SPREAD: f64 = 12.0;
const SPREAD_BY_HEIGHT: f64 = 0.05;

pub(super) struct PartAreas<'a> {
    pub settings: &'a PathConfig,
    pub sizes: Sizes,
    pub layers: &'a [Layer],
    /// The lowest layer that supports reach: the one on the bed or on the raft.
    pub floor: usize,
    /// It is above the floor if there is a gap between the raft and the part.
    pub first_part_layer: usize,
    /// Where beads stay within the bed's edge and the [`SPREAD`], and off the supports of other sites.
    pub bed: ScanlineRegion,
    sections: &'a [Region],
    choices: Option<&'a [Choice]>,
    /// For each layer, the lowest of the unbroken run with the same section. They all share its areas.
    first_alike: Vec<usize>,
    /// For each layer, how many layers lie below the top gap under it. The last of them is the top of its support.
    /// It never falls from one layer to the next, so it can be searched.
    layers_under_gap: Vec<usize>,
    cached: Caches,
}

/// One for each of the methods of these names.
struct Caches {
    section: LayerCache,
    contact: LayerCache,
    side_gap: LayerCache,
    collision_free: LayerCache,
    floating: LayerCache,
    overhang: LayerCache,
    ledges: LayerCache,
}

impl<'a> PartAreas<'a> {
    /// The supports of other sites stand on what is `taken`.
    pub fn new(site: &Site<'a>, first_part_layer: usize, taken: &Region) -> Self {
        let Site { settings, layers, sections, choices } = *site;
        debug_assert!(sections.len() >= layers.len() && layers.len() > first_part_layer);
        let (sizes, support) = (Sizes::new(settings), &settings.support);
        let mut first_alike = vec![0; layers.len()];
        let mut layers_under_gap = vec![0; layers.len()];
        for layer in 1..layers.len() {
            first_alike[layer] = if sections[layer] == sections[layer - 1] { first_alike[layer - 1] } else { layer };
            layers_under_gap[layer] =
                gap_start(layers, layer, support.support_top_z_distance).max(layers_under_gap[layer - 1]);
        }
        let raft = if first_part_layer > 0 { support.raft_expansion } else { 0.0 };
        let spread = SPREAD + SPREAD_BY_HEIGHT * layers[layers.len() - 1].z + support.support_object_xy_distance;
        let spread = from_mm(spread + raft + support.raft_first_layer_expansion);
        let window = sections.iter().fold(Rect::EMPTY, |rect, section| rect.union(&section.bounds())).grown(spread);
        let bed = settings.machine.bed().difference(taken).offset(-sizes.contact_distance);
        let cache = || LayerCache::new(layers.len());
        Self {
            settings,
            sizes,
            layers,
            floor: support.raft_layers as usize,
            first_part_layer,
            bed: ScanlineRegion::around(sizes.pitch, bed.intersection(&Region::rectangle(window)).rings(), 0),
            sections,
            choices,
            first_alike,
            layers_under_gap,
            cached: Caches {
                section: cache(),
                contact: cache(),
                side_gap: cache(),
                collision_free: cache(),
                floating: cache(),
                overhang: cache(),
                ledges: cache(),
            },
        }
    }

    pub fn nothing(&self) -> ScanlineRegion {
        ScanlineRegion::empty(self.sizes.pitch)
    }

    fn grown_section(&self, layer: usize, margin: Coord) -> ScanlineRegion {
        ScanlineRegion::around(self.sizes.pitch, self.sections[layer].rings(), margin)
    }

    fn cached_section(&self, cache: &LayerCache, layer: usize, margin: Coord) -> Rc<ScanlineRegion> {
        cache.get_or_make(self.first_alike[layer], || self.grown_section(layer, margin))
    }

    /// The part itself, grown just enough that nothing slips between two scanlines.
    pub fn section(&self, layer: usize) -> Rc<ScanlineRegion> {
        self.cached_section(&self.cached.section, layer, self.sizes.pitch / 2)
    }

    /// Where a bead might touch the part's section.
    fn contact(&self, layer: usize) -> Rc<ScanlineRegion> {
        self.cached_section(&self.cached.contact, layer, self.sizes.contact_distance)
    }

    /// Where a bead would be within the side gap of the part's section.
    fn side_gap(&self, layer: usize) -> Rc<ScanlineRegion> {
        self.cached_section(&self.cached.side_gap, layer, self.sizes.xy_distance)
    }

    /// The part's layers that a support in `layer` may not overlap: its own, and those of the gaps above and below.
    fn layers_within_gaps(&self, layer: usize) -> Range<usize> {
        let low = gap_start(self.layers, layer, self.settings.support.support_bottom_z_distance);
        low..self.layers_under_gap.partition_point(|&count| count <= layer).max(layer + 1)
    }

    fn without_contact(&self, area: ScanlineRegion, layers: impl Iterator<Item = usize>) -> ScanlineRegion {
        layers.fold(area, |area, layer| area.minus(&self.contact(layer)))
    }

    /// The bed without the collision area: where a support keeps every gap.
    pub fn collision_free(&self, layer: usize) -> Rc<ScanlineRegion> {
        self.cached.collision_free.get_or_make(layer, || {
            let differs = |&other: &usize| self.first_alike[other] != self.first_alike[layer];
            self.without_contact(self.bed.minus(&self.side_gap(layer)), self.layers_within_gaps(layer).filter(differs))
        })
    }

    /// What of `area` keeps the gaps above and below, and does not touch the part's sides. It ignores the side gap,
    /// which a support that stands on a slope, or a beam that runs into one, cannot keep.
    pub fn not_touching(&self, area: &ScanlineRegion, layer: usize) -> ScanlineRegion {
        self.without_contact(area.and(&self.bed), self.layers_within_gaps(layer))
    }

    /// The part's layers that a support's bead in `layer` can sag onto, across the bottom gap.
    pub fn resting_layers(&self, layer: usize) -> Range<usize> {
        let end = self.layers_within_gaps(layer).start;
        gap_start(self.layers, end, self.sizes.max_sag)..end
    }

    /// Whether a support's bead at `p` rests on the part.
    pub fn carries(&self, p: Point, layer: usize) -> bool {
        self.resting_layers(layer).any(|below| self.section(below).contains(p))
    }

    /// What of `area` has the part under it for a support's bead to rest on.
    pub fn carried(&self, area: &ScanlineRegion, layer: usize) -> ScanlineRegion {
        area.minus(&self.resting_layers(layer).fold(area.clone(), |rest, below| rest.minus(&self.section(below))))
    }
}

/// The lowest of the layers just under `layer` that make up a gap of about `gap` mm. Any gap takes at least one.
fn gap_start(layers: &[Layer], layer: usize, gap: f64) -> usize {
    // Exactly half a layer rounds down, whatever the last digits of the heights.
    const FLOAT_ERROR: f64 = 1e-9;
    let (mut start, mut left) = (layer, gap);
    while start > 0 && gap > 0.0 && (start == layer || left > layers[start - 1].height / 2.0 + FLOAT_ERROR) {
        start -= 1;
        left -= layers[start].height;
    }
    start
}

//! What of the part needs support: overhangs, and islands that start in mid-air.

use std::ops::Range;
use std::rc::Rc;

use super::{PartAreas, gap_start};
use crate::geom::{Coord, Region, from_mm};
use crate::toolpath::support::Choice;
use crate::toolpath::support::scanline::ScanlineRegion;

/// Outlines are only true to the slicing tolerance, so a slope at the threshold gets this much grace, in mm.
const SLOPE_GRACE: f64 = 0.02;
/// How far below an overhang, in mm, it may come clear of the side gap and still be worth holding.
const DEEPEST_CLEARING: f64 = 3.0;
/// What steps out by more than this in one layer, in mm, is a ledge, whatever the threshold.
const LEDGE: f64 = 1.0;
/// Within an enforcer, what leans out by more than this from the vertical is held: the tangent of 10°.
const ENFORCED_LEAN: f64 = 0.176;

impl PartAreas<'_> {
    /// Whether a layer may have anything that the one below does not carry.
    fn may_overhang(&self, layer: usize) -> bool {
        layer > self.first_part_layer && self.first_alike[layer] == layer
    }

    /// An area within a section, grown as [`Self::section`] is.
    fn scanned(&self, area: &Region) -> ScanlineRegion {
        ScanlineRegion::around(self.sizes.pitch, area.rings(), self.sizes.pitch / 2)
    }

    /// The islands of a layer that start in mid-air.
    pub fn floating(&self, layer: usize) -> Rc<ScanlineRegion> {
        self.cached.floating.get_or_make(layer, || {
            if !self.may_overhang(layer) {
                return self.nothing();
            }
            let below = self.section(layer - 1);
            let floating = self.section(layer).components_where(|island| !island.meets(&below));
            match self.choices.map(|choices| &choices[layer]) {
                Some(choice) => floating.and(&self.scanned(&choice.automatic).or(&self.scanned(&choice.enforced))),
                None => floating,
            }
        })
    }

    /// What of a layer is to get support.
    pub fn overhang(&self, layer: usize) -> Rc<ScanlineRegion> {
        self.cached.overhang.get_or_make(layer, || {
            if !self.may_overhang(layer) {
                return self.nothing();
            }
            let rise = self.layers[layer].middle() - self.layers[layer - 1].middle();
            let mut overhang = self.stepping_out(layer, from_mm(self.settings.free_step(rise)));
            if let Some(choice) = self.choices.map(|choices| &choices[layer]) {
                let enforced = self.scanned(&choice.enforced);
                overhang = overhang.and(&self.scanned(&choice.automatic).or(&enforced));
                if !enforced.is_empty() {
                    overhang = overhang.or(&self.stepping_out(layer, from_mm(rise * ENFORCED_LEAN)).and(&enforced));
                }
            }
            overhang.or(&self.floating(layer))
        })
    }

    /// What of a layer steps out over the one below by more than `step`, and has room for a support under it.
    fn stepping_out(&self, layer: usize, step: Coord) -> ScanlineRegion {
        let carried = self.grown_section(layer - 1, step + from_mm(SLOPE_GRACE) + self.sizes.pitch / 2);
        let beyond = self.section(layer).minus(&carried);
        if beyond.is_empty() {
            beyond
        } else if step > self.sizes.xy_distance {
            // What steps out too far is held all the way back, however gentle a slope the threshold lets pass.
            self.section(layer).minus(&self.side_gap(layer - 1)).components_where(|piece| piece.meets(&beyond))
        } else {
            // Each layer of a slope lies within the side gap of the one below, just as a narrow lip on a wall does. The
            // slope comes clear of that gap some layers down. The lip never does, and must hold itself.
            let layers_to_clear = 1 + (self.sizes.xy_distance / step.max(1)) as usize;
            let deep = layer.saturating_sub(layers_to_clear).max(gap_start(self.layers, layer, DEEPEST_CLEARING));
            let lips = beyond.and(&self.side_gap(layer - 1)).and(&self.side_gap(deep.max(self.first_part_layer)));
            beyond.minus(&lips)
        }
    }

    /// What of a layer above the first steps out so far that it is no slope.
    pub fn ledges(&self, layer: usize) -> Rc<ScanlineRegion> {
        let ledges = || self.section(layer).minus(&self.grown_section(layer - 1, from_mm(LEDGE)));
        self.cached.ledges.get_or_make(layer, ledges)
    }

    /// Where supports must not spread to, as there is a blocker in one of these layers.
    pub fn blocked(&self, layers: Range<usize>) -> ScanlineRegion {
        let choices = self.choices.map_or(&[][..], |choices| &choices[layers]);
        let cover =
            |choice: &Choice| ScanlineRegion::around(self.sizes.pitch, choice.blocked.rings(), self.sizes.width / 2);
        choices.chunk_by(|a, b| a.blocked == b.blocked).fold(self.nothing(), |all, alike| all.or(&cover(&alike[0])))
    }

    /// The part's layers that are just across the top gap from `top`. With layers of one height there is one.
    pub fn layers_held_by(&self, top: usize) -> Range<usize> {
        let first_over = |count: usize| self.layers_under_gap.partition_point(|&under| under <= count);
        first_over(top)..first_over(top + 1)
    }

    /// The overhangs that a support holds if its highest layer is `top`.
    pub fn overhangs_held_by(&self, top: usize) -> ScanlineRegion {
        self.layers_held_by(top).fold(self.nothing(), |all, above| all.or(&self.overhang(above)))
    }
}

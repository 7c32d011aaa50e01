//! Avoidance areas: where a support must not be, if it is to get down to the bed without meeting the part.
//!
//! A collision area says only where the part is in one layer. A branch that waited until it met one would be too late
//! to lean round it. So the areas are carried up from the bed, each shrinking by as much as a branch can move:
//!
//! ```text
//!           /\            From within the avoidance area (x), no branch
//!          /xx\           can lean far enough to miss the part (#).
//!         /xxxx\
//!        /xxxxxx\         For a support that goes straight down, it is
//!        |######|         everything above the part.
//!   _____|######|_____
//! ```
//!
//! What is stored is the rest of the layer, the places that do reach the bed:
//!
//! ```text
//!   reaches_bed(layer) = (reaches_bed(layer - 1) grown by max_forced_move(layer))
//!                        and (collision_free(layer) shrunk by radius)
//! ```
//!
//! It is found for one radius alone, that of a tip. A thicker branch keeps its distance from the edge where there is
//! room, and is cut to the part where there is not.

use std::rc::Rc;

use super::PartAreas;
use super::cache::LayerCache;
use crate::geom::{Coord, from_mm};
use crate::toolpath::Layer;
use crate::toolpath::support::scanline::ScanlineRegion;

pub struct Avoidance<'a> {
    part: &'a PartAreas<'a>,
    /// The room that the support takes beyond one bead.
    radius: Coord,
    max_forced_moves: Vec<Coord>,
    reaching: LayerCache,
}

impl<'a> Avoidance<'a> {
    /// `lean` is the tangent of the greatest angle from the vertical.
    pub fn new(part: &'a PartAreas<'a>, radius: Coord, lean: f64) -> Self {
        // A move shorter than a pitch could not change scanlines, so thin layers save theirs up.
        let mut saved = 0;
        let max_forced_move = |layer: &Layer| {
            saved += from_mm(layer.height * lean);
            if saved < part.sizes.pitch { 0 } else { std::mem::take(&mut saved).min(part.sizes.max_move) }
        };
        let max_forced_moves = part.layers.iter().map(max_forced_move).collect();
        Self { part, radius, max_forced_moves, reaching: LayerCache::with_checkpoints(part.layers.len()) }
    }

    /// How far a support may have to move on its way from this layer to the one below.
    pub fn max_forced_move(&self, layer: usize) -> Coord {
        self.max_forced_moves[layer]
    }

    /// All that is outside the avoidance area. Each place in it is within [`Self::max_forced_move`] of the same
    /// area of the layer below.
    pub fn reaches_bed(&self, layer: usize) -> Rc<ScanlineRegion> {
        let floor = self.part.floor;
        debug_assert!(layer >= floor);
        let room = |layer: usize| self.part.collision_free(layer).shrunk(self.radius);
        let highest_known = (floor..=layer).rev().find_map(|below| Some((below, self.reaching.get(below)?)));
        let (known, mut area) = highest_known.unwrap_or_else(|| (floor, self.reaching.insert(floor, room(floor))));
        for next in known + 1..=layer {
            area = self.reaching.insert(next, area.grown(self.max_forced_moves[next]).and(&room(next)));
        }
        area
    }
}

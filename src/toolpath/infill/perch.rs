//! The closed loops of a surface, and whether they rest on the layer below.
//!
//! A loop that touches no wall is held by the layer below alone. Where the surface has a flat bowl or dome, it is held
//! by nothing, and would be dragged about as a tangle: it is left out. The field tells this, so no layer needs the
//! paths of another.

use glam::DVec2;

use super::track::Piece;
use crate::geom::{Point, Rect, ring_contains};
use crate::solid::formula::Formula;
use crate::toolpath::Layer;

/// Each loop of a bowl rests on a smaller one, down to the first, which hangs. A bowl's bottom is sought this many
/// cells down: those of I-WP are 0.024 deep. A deeper bowl is taken to be meant.
const BOWL_DEPTH: f64 = 0.03;

/// A bead sticks to one whose centre line is within this many widths of its own: a tenth of it is then carried.
const STICKS: f64 = 0.9;

/// A stroke starts well where half of it is carried.
const STARTS: f64 = 0.5;

/// The surface under one layer.
pub(super) struct Perch<'a> {
    /// In mm, like the others.
    pub field: &'a Formula,
    pub cell: f64,
    pub width: f64,
    pub layer: &'a Layer,
}

impl Perch<'_> {
    /// Drops the loops that would hang in the air, and starts the others where they are carried.
    pub fn settle(&self, pieces: &mut Vec<Piece>) {
        pieces.retain_mut(|piece| {
            let is_loop = piece.ends == [None; 2] && piece.points.len() > 3;
            if !is_loop || piece.points.first() != piece.points.last() || self.layer.index == 0 {
                return true;
            }
            piece.points.pop();
            let start = self.start(&piece.points).filter(|_| !self.is_in_bowl(&piece.points));
            piece.points.rotate_left(start.unwrap_or(0));
            piece.points.push(piece.points[0]);
            start.is_some()
        });
    }

    /// The corner at which to start a ring, unless none of them is carried.
    fn start(&self, ring: &[Point]) -> Option<usize> {
        let first = |widths: f64| (0..ring.len()).find(|&corner| self.is_carried(ring, corner, widths * self.width));
        first(STARTS).or_else(|| first(STICKS))
    }

    /// Whether the layer below crosses the ring's normal at this corner, within `reach` mm.
    fn is_carried(&self, ring: &[Point], corner: usize, reach: f64) -> bool {
        let at = |step: usize| ring[(corner + step) % ring.len()].to_mm();
        let along = (at(1) - at(0)).normalize_or_zero() + (at(0) - at(ring.len() - 1)).normalize_or_zero();
        let (across, below) = (along.normalize_or_zero().perp() * reach, self.layer.middle() - self.layer.height);
        let side = self.is_positive(at(0), below);
        [at(0) + across, at(0) - across].into_iter().any(|p| self.is_positive(p, below) != side)
    }

    /// Whether what the ring encloses ends a little way down.
    fn is_in_bowl(&self, ring: &[Point]) -> bool {
        let (centre, z) = (Rect::of(ring).centre(), self.layer.middle());
        let inside = self.is_positive(centre.to_mm(), z);
        let has_ended = |p: Point| self.is_positive(p.to_mm(), z - BOWL_DEPTH * self.cell) != inside;
        has_ended(centre)
            && ring_contains(ring, centre)
            && ring.iter().all(|&corner| has_ended(corner) && has_ended(corner.lerp(centre, 0.5)))
    }

    fn is_positive(&self, at: DVec2, z: f64) -> bool {
        self.field.eval(at.extend(z)) > 0.0
    }
}

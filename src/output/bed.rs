//! Where the nozzle may go. The bed is any polygon, less the area to keep clear.

use crate::geom::{Coord, EdgeTree, Point, Rect, from_mm};
use crate::settings::MachineConfig;

/// A point on the bed's very edge is on the bed, though writing it to the micron may move it by half of one.
const ROUNDING: Coord = from_mm(0.0006);

pub struct TravelArea {
    edges: EdgeTree,
    pub bounds: Rect,
}

impl TravelArea {
    pub fn new(machine: &MachineConfig) -> Self {
        let bed = machine.bed();
        Self { edges: EdgeTree::of_rings(bed.offset(ROUNDING).rings()), bounds: bed.bounds() }
    }

    /// Whether the straight move from `a` to `b` stays on the bed.
    pub fn holds(&self, a: Point, b: Point) -> bool {
        self.edges.contains(b) && !self.edges.touches(a, b)
    }

    /// Whether all of a rectangle is on the bed.
    pub fn holds_all(&self, rect: Rect) -> bool {
        let corners = rect.corners();
        (0..4).all(|i| self.holds(corners[i], corners[(i + 1) % 4]))
            && !self.edges.edges().iter().any(|edge| rect.contains(edge.0))
    }

    /// A point by way of which a travel stays on the bed, where the straight one would not.
    pub fn detour(&self, a: Point, b: Point) -> Option<Point> {
        if self.holds(a, b) {
            return None;
        }
        let ways = [Point::new(a.x, b.y), Point::new(b.x, a.y), self.bounds.centre()];
        ways.into_iter().find(|&via| self.holds(a, via) && self.holds(via, b))
    }
}

//! Drawing a layer's branch nodes as walls of one bead.
//!
//! Most nodes stand alone and in the clear, and are drawn as plain polygons. Only the others go through scanlines, to
//! be united with each other and cut to the part.

use std::f64::consts::TAU;

use glam::DVec2;

use super::node::BranchNode;
use crate::geom::{Coord, Point, Ring, ring_length, to_mm};
use crate::toolpath::support::areas::PartAreas;
use crate::toolpath::support::path::{PathKind, SupportPath};
use crate::toolpath::support::scanline::{Rasterizer, ScanlineRegion};

/// How far a branch's sides may be from a true circle, in mm.
const ROUNDNESS: f64 = 0.05;
/// A polygon of n sides falls short of its circle by π²/2n² of the radius. This is π²/2, rounded up.
const SAGITTA_FACTOR: f64 = 5.0;
/// The most sides that a branch has, and the other counts. Each of those divides it.
const MOST_SIDES: usize = 48;
const FEWER_SIDES: [usize; 5] = [6, 8, 12, 16, 24];
/// A loop shorter than this many bead widths has no hole, and would come off on the nozzle.
const SHORTEST_LOOP_WIDTHS: f64 = 3.0;

/// Draws circles as polygons. All have their corners in the same directions, so each layer's lie over the next's.
pub(super) struct Circles([DVec2; MOST_SIDES]);

impl Circles {
    pub fn new() -> Self {
        Self(std::array::from_fn(|corner| {
            let (sine, cosine) = libm::sincos(corner as f64 * TAU / MOST_SIDES as f64);
            DVec2::new(cosine, sine)
        }))
    }

    fn polygon(&self, centre: Point, radius: Coord) -> Ring {
        let is_round = |sides: &usize| to_mm(radius) * SAGITTA_FACTOR <= ROUNDNESS * (sides * sides) as f64;
        let sides = FEWER_SIDES.into_iter().find(is_round).unwrap_or(MOST_SIDES);
        let corners = self.0.iter().step_by(MOST_SIDES / sides);
        corners.map(|&direction| centre + Point::from_units(direction * f64::from(radius))).collect()
    }
}

/// What the branches take up in one layer.
pub(super) struct BranchShapes {
    /// The nodes that stand alone and in the clear.
    polygons: Vec<Ring>,
    /// Those that overlap or are clipped, without the collision area.
    clipped: ScanlineRegion,
    /// Those that have landed. They go right up to the part's side, so as to have as much as may be to stand on.
    pub landed: ScanlineRegion,
}

impl BranchShapes {
    pub fn new(nodes: &[BranchNode], circles: &Circles, part: &PartAreas, layer: usize) -> Self {
        let pitch = part.sizes.pitch;
        let (mut polygons, mut clipped, mut landed) = (Vec::new(), Rasterizer::new(pitch), Rasterizer::new(pitch));
        for node in nodes {
            let polygon = circles.polygon(node.at, node.radius);
            if node.has_landed() {
                landed.add(&polygon);
            } else if node.overlaps_another || node.is_clipped {
                clipped.add(&polygon);
            } else {
                polygons.push(polygon);
            }
        }
        let (clipped, landed) = (clipped.finish().and(&part.collision_free(layer)), landed.finish());
        let landed = if landed.is_empty() { landed } else { part.not_touching(&landed, layer) };
        Self { polygons, clipped, landed }
    }

    /// A loop round each piece, for beads of this `width`.
    pub fn walls(self, width: Coord) -> Vec<SupportPath> {
        let united = if self.landed.is_empty() { self.clipped } else { self.clipped.or(&self.landed) };
        let (mut loops, shortest) = (self.polygons, SHORTEST_LOOP_WIDTHS * to_mm(width));
        loops.extend(united.outlines().into_iter().filter(|ring| ring_length(ring) > shortest));
        loops.iter_mut().for_each(|ring| ring.push(ring[0]));
        SupportPath::all(PathKind::Wall, loops)
    }
}

//! The order in which an island's walls are printed.

use super::IslandWalls;
use crate::geom::Point;
use crate::settings::{PathSettings, WallSequence};
use crate::toolpath::{Bead, Layer, seam};

/// The walls as open beads in print order, starting near `at`, which moves to their end.
pub fn sequence(walls: &IslandWalls, at: &mut Point, layer: &Layer, settings: &PathSettings) -> Vec<Bead> {
    let gap = if settings.layers.spiral_mode { 0.0 } else { settings.walls.seam_gap };
    let mut beads = Vec::new();
    for depth in depths(walls.loops.len(), settings.walls.wall_sequence) {
        for bead in &walls.loops[depth] {
            let open =
                if bead.closed { seam::cut(bead, seam::place(bead, *at, layer, settings), gap) } else { bead.clone() };
            *at = open.points.last().map_or(*at, |point| point.at);
            beads.push(open);
        }
    }
    beads
}

fn depths(count: usize, order: WallSequence) -> Vec<usize> {
    let mut depths: Vec<usize> = (0..count).rev().collect();
    match order {
        WallSequence::OuterInner => depths.reverse(),
        WallSequence::InnerOuterInner if count > 2 => depths.swap(count - 2, count - 1),
        _ => {}
    }
    depths
}

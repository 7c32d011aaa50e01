//! Fixed-width walls, by plain offsets.

use super::{IslandWalls, role_at};
use crate::geom::{Island, from_mm};
use crate::settings::PathSettings;
use crate::toolpath::Bead;

pub(super) fn walls(island: &Island, settings: &PathSettings) -> IslandWalls {
    let width = settings.line_width();
    let count = settings.walls.wall_loops as usize;
    let inset = |beads: f64| island.offset(-from_mm(beads * width));
    let beads = |depth: usize| -> Vec<Bead> {
        inset(depth as f64 + 0.5).rings().map(|ring| Bead::uniform(role_at(depth), ring, width, true)).collect()
    };
    let loops = (0..count).map(beads).take_while(|beads| !beads.is_empty()).collect();
    IslandWalls { loops, interior: inset(count as f64), ..IslandWalls::default() }
}

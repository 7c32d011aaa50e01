//! Fixed-width walls, by plain offsets, with gap fill where a loop does not fit.

use super::beading::BeadingStrategy;
use super::{IslandWalls, role_at, variable};
use crate::geom::{Island, Region, from_mm};
use crate::settings::PathConfig;
use crate::toolpath::{Bead, Role};

/// The two sides of a loop may overlap by twice this share of a bead before the loop gives way to gap fill.
const SQUEEZE: f64 = 0.05;

/// Offsets that should meet are made to overlap by this, in mm, so that rounding leaves no slivers between them.
const WELD: f64 = 0.002;

/// A gap between loops of less than this many square line widths is not worth a stroke.
const LEAST_GAP_AREA: f64 = 0.5;

pub(super) fn walls(island: &Island, settings: &PathConfig) -> IslandWalls {
    let mut walls = IslandWalls { interior: island.clone().into(), ..IslandWalls::default() };
    let mut gaps = Vec::new();
    for inset in 0..settings.walls.wall_loops {
        let width = if inset == 0 { settings.outer_wall_width() } else { settings.inner_wall_width() };
        let shrunk = |beads: f64| island.offset(-from_mm(settings.thickness_of(inset) + beads * width));
        // The loop goes only where there is room for both its sides.
        let room = shrunk(1.0 - SQUEEZE).offset(from_mm((0.5 - SQUEEZE) * width + WELD));
        let centre = shrunk(0.5).intersection(&room);
        gaps.extend(walls.interior.difference(&centre.offset(from_mm(width / 2.0 + WELD))).islands);
        if centre.is_empty() {
            walls.interior = Region::EMPTY;
            break;
        }
        walls.loops.push(centre.rings().map(|ring| Bead::uniform(role_at(inset), ring, width, true)).collect());
        walls.interior = shrunk(1.0);
    }

    // Each gap is filled as an island of its own, with variable-width beads.
    let strategy = BeadingStrategy::new(settings, 1);
    let least_area = strategy.width * strategy.width * LEAST_GAP_AREA;
    let is_whole_island = walls.loops.is_empty();
    let mut fill = Vec::new();
    for gap in gaps.iter().filter(|gap| is_whole_island || gap.area() > least_area) {
        let filled = variable::walls(gap, &strategy)
            .unwrap_or_else(|_| IslandWalls { too_thin: gap.area(), ..IslandWalls::default() });
        walls.too_thin += filled.too_thin;
        fill.extend(filled.loops.into_iter().flatten().map(|bead| Bead { role: Role::GapFill, ..bead }));
    }
    if !fill.is_empty() {
        walls.loops.push(fill);
    }
    walls
}

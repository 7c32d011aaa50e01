//! Corrections to a cross-section for what printing does to sizes.

use crate::geom::{Coord, Island, Region, Ring, from_mm};
use crate::settings::PathSettings;

/// Elephant foot compensation spares features that it would leave narrower than this many beads.
const SPARED_BEADS: f64 = 1.5;

/// The section with its holes and contours moved and, `on_bed`, with its elephant foot taken off.
pub fn compensate(section: &Region, on_bed: bool, settings: &PathSettings) -> Region {
    let walls = &settings.walls;
    let (contour, hole) = (from_mm(walls.xy_contour_compensation), from_mm(walls.xy_hole_compensation));
    let sized = if contour == 0 && hole == 0 { section.clone() } else { resized(section, contour, hole) };
    let foot = from_mm(walls.elefant_foot_compensation);
    if on_bed && foot > 0 { without_foot(&sized, foot, from_mm(SPARED_BEADS * settings.line_width())) } else { sized }
}

fn resized(section: &Region, contour: Coord, hole: Coord) -> Region {
    let resize = |island: &Island| {
        let filled = |ring: &Ring| Island { rings: vec![ring.iter().rev().copied().collect()] };
        let holes = Region { islands: island.holes().iter().map(filled).collect() };
        Island { rings: vec![island.outer().to_vec()] }.offset(contour).difference(&holes.offset(hole))
    };
    Region::union_all(&section.islands.iter().map(resize).collect::<Vec<_>>())
}

/// Shrinks the section by `foot`, but not where that would leave it under `spared` wide: the first layer of a
/// fin or a letter must stay, or what stands on it is printed in the air.
fn without_foot(section: &Region, foot: Coord, spared: Coord) -> Region {
    let reach = foot + spared / 2;
    // Growing back by a little more than was taken keeps the slivers of rounding out of the thin parts.
    let thin = section.difference(&section.offset(-reach).offset(reach + foot / 2));
    // The thin parts are grown to meet the shrunken body again.
    section.offset(-foot).union(&thin.offset(2 * foot).intersection(section))
}

//! Corrections to a cross-section for what printing does to sizes.

use crate::geom::{Island, Region, Ring, from_mm};
use crate::settings::PathConfig;

/// Elephant foot compensation spares features that it would leave narrower than this many beads.
const SPARED_BEADS: f64 = 1.5;

/// The section with its holes and outer rings moved.
pub fn resized(section: &Region, settings: &PathConfig) -> Region {
    let (contour, hole) =
        (from_mm(settings.walls.xy_contour_compensation), from_mm(settings.walls.xy_hole_compensation));
    if contour == 0 && hole == 0 {
        return section.clone();
    }
    let resize = |island: &Island| {
        let filled = |ring: &Ring| Island { rings: vec![ring.iter().rev().copied().collect()] };
        let holes = Region { islands: island.holes().iter().map(filled).collect() };
        Island { rings: vec![island.outer().to_vec()] }.offset(contour).difference(&holes.offset(hole))
    };
    Region::union_all(&section.islands.iter().map(resize).collect::<Vec<_>>())
}

/// The section on the bed without its elephant foot. Thin features are spared: the first layer of a fin or a letter
/// must stay, or what stands on it is printed in the air.
pub fn without_foot(section: &Region, settings: &PathConfig) -> Region {
    let foot = from_mm(settings.walls.elefant_foot_compensation);
    if foot == 0 {
        return section.clone();
    }
    let reach = foot + from_mm(SPARED_BEADS * settings.first_layer_width() / 2.0);
    // Growing back by a little more than was taken keeps the slivers of rounding out of the thin parts.
    let thin = section.difference(&section.offset(-reach).offset(reach + foot / 2));
    // The thin parts are grown to meet the shrunken body again.
    section.offset(-foot).union(&thin.offset(2 * foot).intersection(section))
}

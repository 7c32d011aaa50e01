//! Bridges: skin with nothing under it, laid as free strands the short way between anchors.

use std::f64::consts::PI;

use crate::geom::{Indexed, Island, Region, edges, from_mm};
use crate::multilink::FillingLink;

/// A gap narrower than this, in mm, is crossed by ordinary beads. They do not sag over it, and thick strands
/// would overfill.
const LEAST_SPAN: f64 = 2.4;

/// How far strands reach on to the layer below, in bead widths.
const ANCHOR: f64 = 2.0;

/// A strand's end is anchored if the layer below is within this distance, in mm.
const TOUCH: f64 = 0.02;

/// About this many lines are tried in each direction.
const TRIAL_LINES: f64 = 24.0;

/// The directions tried: this many evenly spaced, and those along and across this many of the longest edges.
const EVEN_DIRECTIONS: usize = 12;
const LONGEST_EDGES: usize = 3;

pub struct Bridge {
    /// The area to fill, anchors included.
    pub area: Region,
    /// The direction of the strands, in radians.
    pub angle: f64,
    /// The number of its gap.
    pub gap: usize,
}

/// A part of an island that has nothing under it and is too wide for its walls to carry.
pub struct Gap {
    pub area: Island,
    /// The best direction for strands, in radians.
    pub angle: f64,
    /// The share of the area that strands in that direction cross with both ends anchored.
    pub anchored: f64,
}

/// The gaps under an island. `interior` is the area inside its walls, which are `walls` mm thick.
pub fn gaps(island: &Island, interior: &Region, walls: f64, below: &Indexed, width: f64) -> Vec<Gap> {
    // The middle of a gap is half a span from the outline, so it lies this far within the interior.
    let within = (LEAST_SPAN / 2.0 - walls - width / 8.0).max(0.0);
    if Indexed::new(interior).less(below).without_specks(width * width).offset(-from_mm(within)).is_empty() {
        return Vec::new();
    }
    let wide =
        |area: &Island| area.area() > LEAST_SPAN * LEAST_SPAN && !area.offset(-from_mm(LEAST_SPAN / 2.0)).is_empty();
    below
        .outside(island.clone().into())
        .islands
        .into_iter()
        .filter(wide)
        .map(|area| best_direction(area, below))
        .collect()
}

/// Takes the bridges over `gaps` out of the solid areas of an island's regions. A bridge runs across their borders,
/// where it would have nothing to end on.
pub fn take(mut solids: Vec<&mut Region>, gaps: &[Gap], width: f64) -> Vec<Bridge> {
    let mut bridges = Vec::new();
    for (number, gap) in gaps.iter().enumerate() {
        let reach = gap.area.offset(from_mm(ANCHOR * width));
        let mut parts = Vec::new();
        for solid in &mut solids {
            let part = solid.intersection(&reach);
            if !part.is_empty() {
                // A skin reaches as far past a face as the anchors do, so what is left of it there is slivers.
                **solid = solid.difference(&reach).opened(from_mm(width / 4.0));
                parts.push(part);
            }
        }
        let area = if parts.len() > 1 { Some(Region::union_all(&parts).closed(from_mm(TOUCH))) } else { parts.pop() };
        bridges.extend(area.map(|area| Bridge { area, angle: gap.angle, gap: number }));
    }
    bridges
}

/// The directions in which strands might cross an area, in radians.
pub fn directions(area: &Island) -> Vec<f64> {
    let sides: Vec<_> = edges(area.outer()).map(|(a, b)| b - a).collect();
    let mut longest: Vec<(i64, u32)> = sides.iter().map(|side| -side.dot(*side)).zip(0..).collect();
    longest.sort_unstable();
    let along_edges = longest
        .iter()
        .take(LONGEST_EDGES)
        .map(|&(_, i)| sides[i as usize])
        .map(|side| libm::atan2(side.y.into(), side.x.into()));
    let even = (0..EVEN_DIRECTIONS).map(|i| PI * i as f64 / EVEN_DIRECTIONS as f64);
    along_edges.flat_map(|angle| [angle + PI / 2.0, angle]).chain(even).collect()
}

fn best_direction(area: Island, below: &Indexed) -> Gap {
    let spacing = area.bounds().size().to_mm().length() / TRIAL_LINES;

    let mut best = (f64::INFINITY, 0.0, 0.0);
    for angle in directions(&area) {
        let link = FillingLink::new(&area.rings, angle, spacing.min(area.mean_width()), 0.0);
        let (mut total, mut anchored, mut squares) = (0.0, 0.0, 0.0);
        for ends in link.spans() {
            let [start, end] = ends.map(|e| link.crossings()[e as usize]);
            let length = end.along - start.along;
            total += length;
            squares += length * length;
            if [start, end].iter().all(|end| below.reaches(end.at, from_mm(TOUCH))) {
                anchored += length;
            }
        }
        // A loose strand fails whatever its length, so it counts as a span longer than any bed.
        let cost = (squares + 1000.0 * (total - anchored)) / total;
        if cost < best.0 {
            best = (cost, angle, anchored / total);
        }
    }
    Gap { area, angle: best.1.rem_euclid(PI), anchored: best.2 }
}

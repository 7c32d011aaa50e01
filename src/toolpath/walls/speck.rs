//! Specks: islands too small for their walls to cover, such as the tip of a spike or any layer of a pin. Each gets one
//! stroke along its longest direction, with all its plastic unless that would pass the widest bead.

use glam::DVec2;

use super::beading::BeadingStrategy;
use super::role_at;
use crate::geom::{Island, Point, edges, ring_area};
use crate::multilink::FillingLink;
use crate::toolpath::Bead;

/// A speck's area is less than this many squares of the outer loop's width.
const MOST_AREA: f64 = 5.0;

/// Its walls would lay less than this share of its plastic.
const MOST_COVERED: f64 = 0.6;

/// Its stroke takes at most this share of the way across it, so that the nozzle stays over it.
const REACH: f64 = 0.9;

/// Whether an island is a speck, given its walls and its greatest radius.
pub(super) fn is_speck(island: &Island, walls: &[Vec<Bead>], strategy: &BeadingStrategy, radius: f64) -> bool {
    if radius < strategy.printed_from || radius >= strategy.outer_width {
        return false;
    }
    let area = island.area();
    area < MOST_AREA * strategy.outer_width * strategy.outer_width
        && walls.iter().flatten().map(Bead::area).sum::<f64>() < area * MOST_COVERED
}

/// None if it would be too short to print.
pub(super) fn stroke(island: &Island, strategy: &BeadingStrategy, radius: f64) -> Option<Bead> {
    let outer = island.outer();
    let farthest = |from: Point| outer.iter().copied().max_by_key(|p| p.distance_squared(from));
    let tip = farthest(island.bounds().centre())?;
    let way = (tip - farthest(tip)?).to_mm();
    // The centroid, by the shoelace formula about the tip.
    let moment =
        |(a, b): (Point, Point)| ((a - tip) + (b - tip)).to_mm() * (a - tip).to_mm().perp_dot((b - tip).to_mm());
    let centroid = tip.to_mm() + edges(outer).map(moment).sum::<DVec2>() / (6.0 * ring_area(outer));
    // The stroke lies on the longest chord of the line through it. At this spacing no other line meets the island.
    let (angle, across) = (libm::atan2(way.y, way.x), way.normalize_or_zero().perp());
    let link = FillingLink::new(&island.rings, angle, 2.0 * way.length(), centroid.dot(across));
    let chords = link.spans().iter().map(|ends| ends.map(|e| link.crossings()[e as usize].at));
    let [from, to] = chords.max_by_key(|[from, to]| from.distance_squared(*to))?;
    let chord = from.distance_mm(to);
    // It is as wide as the island if it can be, and wider if the chord is then too short.
    let length = (island.area() / (2.0 * radius).clamp(strategy.narrowest, strategy.outer_width)).min(REACH * chord);
    let ends = [-1.0, 1.0].map(|side| from.lerp(to, 0.5 + side * length / chord / 2.0));
    let width = (island.area() / length).min(strategy.widest);
    (length >= strategy.printed_from).then(|| Bead::uniform(role_at(0), &ends, width, false))
}

//! Plain offsets: move every edge, join the ends, and keep what is still wound counter-clockwise.
//!
//! Corners are mitred up to a right angle and a little beyond, and cut square past that, so no point moves more
//! than 1.5 times the distance. A chain of offsets does not multiply points as round joins would. Where moved
//! edges would touch exactly, the distance may be longer by up to half a micron, and never by more than 1%.

use glam::DVec2;

use super::boolean::sweep;
use super::crossing::{self, Keep};
use super::{Coord, Island, Point, Rect, Region, Ring, edges, ring_area};

/// The cosine of the sharpest turn that is still mitred, about 96°.
const MITRE_COSINE: f64 = -0.1;

/// Where moved edges touch, they mostly cross cleanly if they go on by one of these, in units: half a micron at most.
const NUDGES: [Coord; 3] = [0, 9, 31];

/// A nudge is at most one part in this many of the distance.
const LEAST_NUDGED: Coord = 100;

impl Region {
    /// Grown by `distance`, or shrunk where it is negative.
    pub fn offset(&self, distance: Coord) -> Self {
        if distance == 0 { self.clone() } else { offset_islands(&self.islands, distance) }
    }

    /// Without the parts that are narrower than twice `radius`.
    pub fn opened(&self, radius: Coord) -> Self {
        self.offset(-radius).offset(radius)
    }

    /// Without the gaps that are narrower than twice `radius`.
    pub fn closed(&self, radius: Coord) -> Self {
        self.offset(radius).offset(-radius)
    }
}

impl Island {
    /// Grown by `distance`, or shrunk where it is negative.
    pub fn offset(&self, distance: Coord) -> Region {
        offset_islands(std::slice::from_ref(self), distance)
    }
}

fn offset_islands(islands: &[Island], distance: Coord) -> Region {
    if islands.is_empty() {
        return Region::EMPTY;
    }
    let vanishes = |ring: &[Point]| {
        let size = Rect::of(ring).size();
        size.x.min(size.y) / 2 <= distance.abs() && (ring_area(ring) > 0.0) == (distance < 0)
    };
    let left = islands.iter().filter(|island| !vanishes(island.outer())).flat_map(|island| &island.rings);
    let left: Vec<&Ring> = left.filter(|ring| !vanishes(ring)).collect();
    let moved = |nudge: Coord| -> Vec<Ring> {
        left.iter().map(|ring| moved_ring(ring, f64::from(distance + nudge * distance.signum()))).collect()
    };
    let cleanly = |nudge| crossing::overlay(&moved(nudge).iter().collect::<Vec<_>>(), &[], Keep::Positive);
    let mut nudges = NUDGES.into_iter().filter(|&nudge| nudge <= distance.abs() / LEAST_NUDGED);
    nudges.find_map(cleanly).unwrap_or_else(|| sweep(&moved(0).iter().collect::<Vec<_>>(), &[], Keep::Positive))
}

/// The ring with each edge moved `distance` units to its right. It may cross itself.
pub(crate) fn moved_ring(ring: &[Point], distance: f64) -> Ring {
    let mut moved = Ring::with_capacity(ring.len() + 8);
    let Some(last) = ring.iter().rposition(|&p| p != ring[0]) else { return moved };
    let mut length_before = (ring[0] - ring[last]).to_units().length();
    let mut before = (ring[0] - ring[last]).to_units() / length_before;
    // An inner corner may be mitred only if one of its edges still has its full length beyond the mitre to cover
    // the wedge that is cut off. So mitres are taken while they use under half of both edges, and otherwise the
    // path goes through the corner itself, which the winding rule always resolves.
    for (a, b) in edges(ring) {
        if a == b {
            continue;
        }
        let (corner, length) = (a.to_units(), (b - a).to_units().length());
        let after = (b - a).to_units() / length;
        let (sine, cosine) = (before.perp_dot(after), before.dot(after));
        let (out_before, out_after) = (-before.perp() * distance, -after.perp() * distance);
        let opens = sine * distance >= 0.0;
        let shorter = if length < length_before { length } else { length_before };
        let fits = (distance * sine).abs() <= 0.5 * (1.0 + cosine) * shorter;
        if cosine > MITRE_COSINE && (opens || fits) {
            moved.push(Point::from_units(corner + (out_before + out_after) / (1.0 + cosine)));
        } else if opens {
            // Cut square at the offset distance: the ends move on by the tangent of a quarter of the turn.
            let reach = distance.abs() * ((1.0 - cosine) / 2.0).sqrt() / (1.0 + ((1.0 + cosine).max(0.0) / 2.0).sqrt());
            add_round(corner, &[out_before + before * reach, out_after - after * reach], &mut moved);
        } else {
            add_round(corner, &[out_before, DVec2::ZERO, out_after], &mut moved);
        }
        (before, length_before) = (after, length);
    }
    moved
}

fn add_round(corner: DVec2, shifts: &[DVec2], ring: &mut Ring) {
    ring.extend(shifts.iter().map(|&shift| Point::from_units(corner + shift)));
}

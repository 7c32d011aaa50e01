//! Whether each piece of a body stands on its footing, at every height.
//!
//! The footing is the support polygon of statics: the convex hull of where a piece meets the bed or its supports,
//! widened by its brim and raft. The tests are rules of thumb about shape. They take the part to be evenly dense, and
//! know nothing of the bed's grip or the printer's speed.

use std::f64::consts::PI;

use glam::DVec2;

use super::pieces::Pieces;
use crate::geom::{Indexed, Island, Point, Region, Ring, convex_hull, edges, ring_area, ring_contains, ring_length};
use crate::toolpath::Layer;

/// Below this height, in mm, the nozzle has too short a lever on a piece to lift it.
const LEAST_HEIGHT: f64 = 3.0;

/// A footing is tiny if it has less than this area, in mm², and less than this share of the piece's largest section.
/// The tip of a cone and the bottom of a ball are, and the foot of a pin or the stem of a goblet is not.
const TINY_AREA: f64 = 50.0;
const TINY_SHARE: f64 = 0.05;

/// A piece of less than this, in mm³, weighs a quarter of a gram at most, which any foot holds down.
const LEAST_LEANING: f64 = 200.0;

/// The drag of the nozzle peels a piece off the bed if it is this many times as tall as its footing is wide.
const SLENDERNESS: f64 = 10.0;

/// Up to this height, in mm, even a single wall stays on the bed.
const LEAST_TALL: f64 = 25.0;

/// Why a piece may fall. Lengths are in mm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    /// With the footing's area, in mm².
    TinyFoot { area: f64 },
    /// Its centre of mass is outside the footing, from this height.
    Leans { height: f64 },
    /// It is too tall for a footing this wide, from this height.
    Slender { width: f64, height: f64 },
}

impl Cause {
    /// A piece on a tiny foot soon leans or grows too tall as well. The least rank is the root of the others.
    fn rank(self) -> u8 {
        match self {
            Self::TinyFoot { .. } => 0,
            Self::Leans { .. } => 1,
            Self::Slender { .. } => 2,
        }
    }
}

/// The chief reason why a body may fall.
pub(super) struct Fall {
    pub cause: Cause,
    /// Where it first holds.
    pub layer: usize,
    /// Whether the piece is one of several in that layer.
    pub among_others: bool,
    /// The margin round each foot, in mm, with which every piece would stand at every height.
    pub margin_needed: f64,
}

/// A convex ring, with its measures in mm.
#[derive(Default)]
struct Hull {
    ring: Ring,
    area: f64,
    perimeter: f64,
    width: f64,
}

impl Hull {
    fn new(points: impl IntoIterator<Item = Point>) -> Self {
        let ring = convex_hull(points);
        Self { area: ring_area(&ring), perimeter: ring_length(&ring), width: least_width(&ring), ring }
    }

    /// With a margin all round, by Steiner's formula.
    fn area_with(&self, margin: f64) -> f64 {
        self.area + self.perimeter * margin + PI * margin * margin
    }

    /// The margin that gives it this area.
    fn margin_for(&self, area: f64) -> f64 {
        let short = (area - self.area).max(0.0);
        ((self.perimeter * self.perimeter + 4.0 * PI * short).sqrt() - self.perimeter) / (2.0 * PI)
    }

    /// 0 for a point inside.
    fn distance(&self, p: Point) -> f64 {
        if ring_contains(&self.ring, p) {
            return 0.0;
        }
        edges(&self.ring).map(|(a, b)| p.distance_mm(p.nearest_on_segment(a, b))).fold(f64::INFINITY, f64::min)
    }
}

/// The least width of a convex ring in mm, by rotating calipers.
fn least_width(ring: &[Point]) -> f64 {
    if ring.len() < 3 {
        return 0.0;
    }
    let (mut far, mut least) = (1, f64::INFINITY);
    for (a, b) in edges(ring) {
        let corner = |index: usize| ring[index % ring.len()];
        while corner(far + 1).side(a, b) > corner(far).side(a, b) {
            far += 1;
        }
        least = least.min((b - a).to_mm().perp_dot((corner(far) - a).to_mm()) / a.distance_mm(b));
    }
    least
}

/// All that is printed of a piece so far.
#[derive(Default)]
struct Piece {
    /// One that only hangs in the air, or on supports, is for other warnings to judge.
    on_bed: bool,
    footing: Hull,
    /// Points of the footing that the hull has yet to take in.
    gained: Vec<Point>,
    /// How far brim and raft reach beyond its feet, in mm.
    margin: f64,
    /// In mm³, and its first moment in mm⁴.
    volume: f64,
    moment: DVec2,
    /// The area of its largest island, in mm².
    largest: f64,
}

impl Piece {
    fn merge(&mut self, other: Self) {
        self.on_bed |= other.on_bed;
        self.gained.extend(other.footing.ring.into_iter().chain(other.gained));
        self.margin = self.margin.max(other.margin);
        self.volume += other.volume;
        self.moment += other.moment;
        self.largest = self.largest.max(other.largest);
    }

    fn add(&mut self, island: &Island, thickness: f64) {
        let (mut area, mut moment) = (0.0, DVec2::ZERO);
        for ring in &island.rings {
            for (a, b) in edges(ring) {
                let (a, b) = (a.to_mm(), b.to_mm());
                let triangle = a.perp_dot(b) / 2.0;
                area += triangle;
                moment += (a + b) * (triangle / 3.0);
            }
        }
        self.volume += area * thickness;
        self.moment += moment * thickness;
        self.largest = self.largest.max(area);
    }

    /// Each way in which it could fall at this height, with the margin that would prevent that.
    fn needs(&self, height: f64) -> [(Cause, f64); 3] {
        let Self { footing, margin, .. } = self;
        let tiny = footing.margin_for(TINY_AREA.min(TINY_SHARE * self.largest));
        let is_heavy = self.volume >= LEAST_LEANING;
        let leans = if is_heavy { footing.distance(Point::from_mm(self.moment / self.volume)) } else { 0.0 };
        let slender = if height > LEAST_TALL { (height / SLENDERNESS - footing.width) / 2.0 } else { 0.0 };
        [
            (Cause::TinyFoot { area: footing.area_with(*margin) }, tiny),
            (Cause::Leans { height }, leans),
            (Cause::Slender { width: footing.width + 2.0 * margin, height }, slender),
        ]
    }
}

/// A body from its first layer up.
pub(super) struct Stance<'a> {
    pub sections: &'a [Region],
    pub layers: &'a [Layer],
    /// How far brim and raft reach beyond an island of the first layer, in mm.
    pub margin: &'a dyn Fn(&Island) -> f64,
}

impl Stance<'_> {
    /// Why it may fall, if it may. `props` gives the points at which supports hold a layer's section.
    pub fn fall(&self, props: &dyn Fn(usize, &Indexed) -> Vec<Point>) -> Option<Fall> {
        let base = self.layers.first().map(|layer| layer.z - layer.height)?;
        let (mut growth, mut chief, mut margin_needed) = (Pieces::<Piece>::new(), None::<Fall>, 0.0f64);
        for (index, (section, layer)) in self.sections.iter().zip(self.layers).enumerate() {
            growth.grow(section, Piece::merge);
            let Pieces { owners, pieces, .. } = &mut growth;
            for (island, &owner) in section.islands.iter().zip(owners.iter()) {
                let piece = &mut pieces[owner];
                piece.add(island, layer.height);
                if index == 0 {
                    (piece.on_bed, piece.margin) = (true, (self.margin)(island));
                    piece.gained.extend_from_slice(island.outer());
                }
            }
            let indexed = Indexed::new(section);
            for prop in props(index, &indexed) {
                let island = if pieces.len() == 1 { Some(0) } else { indexed.nearest_island(prop) };
                island.into_iter().for_each(|island| pieces[owners[island]].gained.push(prop));
            }
            let (height, among_others) = (layer.z - base, pieces.len() > 1);
            for piece in pieces.iter_mut().filter(|piece| piece.on_bed && height >= LEAST_HEIGHT) {
                if !piece.gained.is_empty() {
                    piece.footing = Hull::new(piece.gained.drain(..).chain(piece.footing.ring.iter().copied()));
                }
                for (cause, needed) in piece.needs(height) {
                    margin_needed = margin_needed.max(needed);
                    if needed > piece.margin && chief.as_ref().is_none_or(|chief| cause.rank() < chief.cause.rank()) {
                        chief = Some(Fall { cause, layer: index, among_others, margin_needed });
                    }
                }
            }
        }
        chief.map(|fall| Fall { margin_needed, ..fall })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn calipers_find_the_width_that_trying_every_edge_finds() {
        for corners in 3..40 {
            let corner = |i: i32| {
                let (sin, cos) = libm::sincos(f64::from(i * i));
                Point::mm(30.0 * cos + 9.0 * sin, 7.0 * sin)
            };
            let ring = convex_hull((0..corners).map(corner));
            let across = |(a, b): (Point, Point)| {
                ring.iter().map(|&p| (b - a).to_mm().normalize().perp_dot((p - a).to_mm())).fold(0.0, f64::max)
            };
            let slow = edges(&ring).map(across).fold(f64::INFINITY, f64::min);
            assert!((least_width(&ring) - slow).abs() < 1e-9, "{corners} corners");
        }
    }
}

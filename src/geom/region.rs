//! Areas of the plane, as polygons with holes.
//!
//! In a [`Region`] no two edges cross, though rings may touch at a point. Outer rings run counter-clockwise and
//! holes clockwise, so the inside is always on the left.

use serde::{Deserialize, Serialize};

use super::{Coord, Point, Rect, UNITS_PER_MM, simplify_ring};

/// A closed polyline. Its first point is not repeated.
pub type Ring = Vec<Point>;

/// Every edge of a ring, starting with the one that leaves its first point.
#[inline(always)]
pub fn edges(ring: &[Point]) -> impl Iterator<Item = (Point, Point)> + Clone + '_ {
    Edges { ring, at: 0 }
}

/// The wasm build inlines few of the standard adapters, and this is in nearly every hot loop.
#[derive(Clone)]
struct Edges<'a> {
    ring: &'a [Point],
    at: usize,
}

impl Iterator for Edges<'_> {
    type Item = (Point, Point);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let from = *self.ring.get(self.at)?;
        self.at += 1;
        Some((from, self.ring[if self.at == self.ring.len() { 0 } else { self.at }]))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.ring.len() - self.at, Some(self.ring.len() - self.at))
    }
}

/// The index of a ring's least point. If the ring passes that more than once, the point that comes next decides.
pub(super) fn least_point(ring: &[Point]) -> usize {
    let next = |index: usize| (ring[(index + 1) % ring.len()] == ring[index], ring[(index + 1) % ring.len()]);
    let (mut least, mut index) = ((0, Coord::MAX), 0);
    while let Some(p) = ring.get(index) {
        if p.x <= least.1 {
            let y = ring[least.0].y;
            if p.x < least.1 || p.y < y || (p.y == y && next(index) < next(least.0)) {
                least = (index, p.x);
            }
        }
        index += 1;
    }
    least.0
}

/// The area in mm², positive for a counter-clockwise ring.
pub fn ring_area(ring: &[Point]) -> f64 {
    // A partial sum may overflow where the total does not.
    let (mut doubled, mut a) = (0i64, ring.last().copied().unwrap_or_default());
    for &b in ring {
        (doubled, a) = (doubled.wrapping_add(a.cross(b)), b);
    }
    doubled as f64 / (2.0 * UNITS_PER_MM * UNITS_PER_MM)
}

/// The length in mm.
pub fn ring_length(ring: &[Point]) -> f64 {
    edges(ring).map(|(a, b)| a.distance_mm(b)).sum()
}

/// Whether `p` is inside by the even-odd rule. A point on the ring may go either way.
pub fn ring_contains(ring: &[Point], p: Point) -> bool {
    edges(ring).filter(|&(a, b)| crosses_ray(a, b, p)).count() % 2 == 1
}

/// Whether the edge crosses the ray from `p` towards +x, by the half-open rule.
#[inline(always)]
pub(super) fn crosses_ray(a: Point, b: Point, p: Point) -> bool {
    (a.y > p.y) != (b.y > p.y) && (p.side(a, b) > 0) == (b.y > a.y)
}

/// One connected area.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Island {
    /// The outer ring, then the holes.
    pub rings: Vec<Ring>,
}

impl Island {
    pub fn outer(&self) -> &[Point] {
        self.rings.first().map_or(&[], Vec::as_slice)
    }

    pub fn holes(&self) -> &[Ring] {
        self.rings.get(1..).unwrap_or(&[])
    }

    /// In mm².
    pub fn area(&self) -> f64 {
        self.rings.iter().map(|ring| ring_area(ring)).sum()
    }

    /// The length of all its rings, in mm.
    pub fn perimeter(&self) -> f64 {
        self.rings.iter().map(|ring| ring_length(ring)).sum()
    }

    /// In mm. It is the true width of a long strip, and half that of a square or a disc.
    pub fn mean_width(&self) -> f64 {
        2.0 * self.area() / self.perimeter()
    }

    pub fn bounds(&self) -> Rect {
        Rect::of(self.outer())
    }

    pub fn translate(&mut self, by: Point) {
        for ring in &mut self.rings {
            for p in ring {
                *p = *p + by;
            }
        }
    }

    /// Linear in the number of edges: use an [`EdgeTree`](super::EdgeTree) for many points.
    pub fn contains(&self, p: Point) -> bool {
        ring_contains(self.outer(), p) && !self.holes().iter().any(|hole| ring_contains(hole, p))
    }
}

/// Any area: islands that do not overlap.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Region {
    pub islands: Vec<Island>,
}

impl Region {
    pub const EMPTY: Self = Self { islands: Vec::new() };

    /// A polygon from its corners in millimetres, in either direction.
    pub fn polygon(corners: &[[f64; 2]]) -> Self {
        Self::from_rings(&[corners.iter().map(|&[x, y]| Point::mm(x, y)).collect()])
    }

    pub fn rectangle(rect: Rect) -> Self {
        Self::from_rings(&[rect.corners()])
    }

    pub fn is_empty(&self) -> bool {
        self.islands.is_empty()
    }

    pub fn rings(&self) -> impl Iterator<Item = &Ring> + Clone {
        self.islands.iter().flat_map(|island| &island.rings)
    }

    /// In mm².
    pub fn area(&self) -> f64 {
        self.islands.iter().map(Island::area).sum()
    }

    pub(crate) fn corners(&self) -> usize {
        self.rings().map(Vec::len).sum()
    }

    pub fn bounds(&self) -> Rect {
        self.islands.iter().fold(Rect::EMPTY, |rect, island| rect.union(&island.bounds()))
    }

    pub fn contains(&self, p: Point) -> bool {
        self.islands.iter().any(|island| island.contains(p))
    }

    pub(crate) fn translate(&mut self, by: Point) {
        self.islands.iter_mut().for_each(|island| island.translate(by));
    }

    pub(crate) fn translated(&self, by: Point) -> Self {
        let mut moved = self.clone();
        moved.translate(by);
        moved
    }

    /// The same area within `tolerance`, with fewer points.
    pub fn simplified(&self, tolerance: Coord) -> Self {
        let rings: Vec<Ring> = self.rings().map(|ring| simplify_ring(ring, tolerance)).collect();
        Self::from_positive_rings(&rings)
    }

    /// Drops the islands of less than `area` mm².
    pub fn without_specks(mut self, area: f64) -> Self {
        self.islands.retain(|island| island.area() >= area);
        self
    }
}

impl From<Island> for Region {
    fn from(island: Island) -> Self {
        Self { islands: vec![island] }
    }
}

//! The contour-filling link: where a family of parallel lines meets the rings round an area.
//!
//! Its indices are the crossings. `g` leads along the line, through the inside, to the other end of a span. The
//! lines cut the plane into strips, and a ring leaves each crossing through an even strip on one side and an odd
//! strip on the other: `r` follows it through the even one to the next crossing, and `s` through the odd one. With
//! p the line and q the ring, r² = s² = g² = 1, qr = qs = q and pg = p. A zig-zag is the walk g, r, g, s, g, r, …
//!
//! A vertex on a line counts as above it, so every line is entered as often as it is left, whatever the rings do.
//! Rings must have the inside on their left, as those of a [`Region`](crate::geom::Region) do.

use glam::DVec2;

use super::maps::{BrokenLaw, Index, Laws, MultiLink};
use crate::geom::{Point, UNITS_PER_MM, edges};
use crate::sort::sort_key;

/// Lines are never closer than this, in mm. It is finer than any nozzle, and keeps line numbers small.
const MIN_SPACING: f64 = 0.01;

/// Where a ring meets a line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LineCrossing {
    pub at: Point,
    /// How far along the lines' direction it is from the origin, in mm.
    pub along: f64,
    /// The projection p. Line `k` is `phase + k * spacing` to the left of the origin.
    pub line: i32,
    /// The projection q: the ring's number, in the order given.
    pub ring: u32,
    /// It lies on the edge from the ring's point `edge` to the next.
    pub edge: u32,
    /// Whether the ring runs towards higher lines here. A span starts at a falling crossing and ends at a rising one.
    pub rising: bool,
}

/// The crossings of rings with parallel lines, linked along both.
#[derive(Clone, Debug, Default)]
pub struct FillingLink {
    crossings: Vec<LineCrossing>,
    /// Where each ring's crossings start, and lastly where they all end.
    ring_starts: Vec<Index>,
    across: Vec<Index>,
    spans: Vec<[Index; 2]>,
}

impl FillingLink {
    /// Cuts `rings` with lines that run at `angle` radians from +x, `spacing` mm apart, one of which passes `phase`
    /// mm to the left of the origin. The time is linear in edges and crossings, but for sorting within each line.
    pub fn new<'a, R>(rings: impl IntoIterator<Item = &'a R>, angle: f64, spacing: f64, phase: f64) -> Self
    where
        R: AsRef<[Point]> + ?Sized + 'a,
    {
        let direction = DVec2::new(libm::cos(angle), libm::sin(angle));
        let mut link = Self { ring_starts: vec![0], ..Self::default() };
        for ring in rings {
            link.cut(ring.as_ref(), direction, spacing.max(MIN_SPACING), phase);
        }
        link.pair();
        link
    }

    fn cut(&mut self, points: &[Point], direction: DVec2, spacing: f64, phase: f64) {
        let ring = self.ring_starts.len() as u32 - 1;
        let (across, along) = (direction.perp() / (spacing * UNITS_PER_MM), direction / UNITS_PER_MM);
        let shift = phase / spacing;
        // A point's height in lines, and the highest line that is not above it.
        let height = |p: Point| {
            let lines = p.to_units().dot(across) - shift;
            (lines, lines.floor() as i32)
        };
        let mut from = height(points.first().copied().unwrap_or_default());
        for (edge, (a, b)) in edges(points).enumerate() {
            let to = height(b);
            let rising = to.1 > from.1;
            for step in 0..(to.1 - from.1).abs() {
                let line = if rising { from.1 + 1 + step } else { from.1 - step };
                let at = a.to_units() + (b - a).to_units() * ((f64::from(line) - from.0) / (to.0 - from.0));
                let (at, along) = (Point::from_units(at), at.dot(along));
                self.crossings.push(LineCrossing { at, along, line, ring, edge: edge as u32, rising });
            }
            from = to;
        }
        self.ring_starts.push(self.crossings.len() as Index);
    }

    /// Pairs the nth way in of each line with its nth way out, which is right even where crossings coincide.
    fn pair(&mut self) {
        let crossings = &self.crossings;
        let lines = || crossings.iter().map(|crossing| crossing.line);
        let (Some(lowest), Some(highest)) = (lines().min(), lines().max()) else { return };
        let bucket = |crossing: &LineCrossing| 2 * (crossing.line - lowest) as usize + usize::from(crossing.rising);
        let mut ends = vec![0; 2 * (highest - lowest) as usize + 3];
        for crossing in crossings {
            ends[bucket(crossing) + 1] += 1;
        }
        for i in 1..ends.len() {
            ends[i] += ends[i - 1];
        }
        let mut order = vec![(0, 0); crossings.len()];
        for (e, crossing) in crossings.iter().enumerate() {
            let slot = &mut ends[bucket(crossing)];
            order[*slot] = (sort_key(crossing.along), e as Index);
            *slot += 1;
        }
        self.across = vec![0; crossings.len()];
        self.spans.reserve(crossings.len() / 2);
        let mut start = 0;
        for &[middle, end] in ends.as_chunks().0 {
            let (ways_in, ways_out) = order[start..end].split_at_mut(middle - start);
            start = end;
            ways_in.sort_unstable();
            ways_out.sort_unstable();
            for (&(_, way_in), &(_, way_out)) in ways_in.iter().zip(ways_out.iter()) {
                self.across[way_in as usize] = way_out;
                self.across[way_out as usize] = way_in;
                self.spans.push([way_in, way_out]);
            }
        }
    }

    /// Every crossing, ring by ring and in each ring's own order. The maps take and give indices into this.
    pub fn crossings(&self) -> &[LineCrossing] {
        &self.crossings
    }

    /// The two ends of each span, in the lines' direction. They are sorted by line, and then along it.
    pub fn spans(&self) -> &[[Index; 2]] {
        &self.spans
    }

    /// The map g: the other end of the span.
    #[inline]
    pub fn across(&self, e: Index) -> Index {
        self.across[e as usize]
    }

    /// The crossing after `e` on its ring.
    #[inline]
    pub fn next(&self, e: Index) -> Index {
        let ring = self.crossings[e as usize].ring as usize;
        if e + 1 == self.ring_starts[ring + 1] { self.ring_starts[ring] } else { e + 1 }
    }

    /// The crossing before `e` on its ring.
    #[inline]
    pub fn previous(&self, e: Index) -> Index {
        let ring = self.crossings[e as usize].ring as usize;
        if e == self.ring_starts[ring] { self.ring_starts[ring + 1] - 1 } else { e - 1 }
    }

    /// The crossing reached by following the ring into the strip above `e`, or the one below. It is on the
    /// neighbouring line, or on the same one where the ring turns back.
    #[inline]
    pub fn along_ring(&self, e: Index, upwards: bool) -> Index {
        if self.crossings[e as usize].rising == upwards { self.next(e) } else { self.previous(e) }
    }

    /// The map r: along the ring through the even strip. Strip `k` is between lines `k` and `k + 1`.
    #[inline]
    pub fn r(&self, e: Index) -> Index {
        self.along_ring(e, self.crossings[e as usize].line & 1 == 0)
    }

    /// The map s: along the ring through the odd strip.
    #[inline]
    pub fn s(&self, e: Index) -> Index {
        self.along_ring(e, self.crossings[e as usize].line & 1 == 1)
    }
}

impl MultiLink for FillingLink {
    fn check(&self) -> Result<(), BrokenLaw> {
        let laws = Laws(self.crossings.len());
        let (r, s): (Vec<_>, Vec<_>) = (0..laws.0 as Index).map(|e| (self.r(e), self.s(e))).unzip();
        let (p, q): (Vec<_>, Vec<_>) = self.crossings.iter().map(|crossing| (crossing.line, crossing.ring)).unzip();
        laws.equal("r² = 1", &[&r, &r], &[])?;
        laws.equal("s² = 1", &[&s, &s], &[])?;
        laws.equal("g² = 1", &[&self.across, &self.across], &[])?;
        laws.keeps("qr = q", &q, &r)?;
        laws.keeps("qs = q", &q, &s)?;
        laws.keeps("pg = p", &p, &self.across)
    }
}

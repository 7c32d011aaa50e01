//! Scanline regions: areas as spans on evenly spaced rows, so that booleans and offsets cost microseconds a layer.
//!
//! ```text
//!   row 2       [=======)           ends: 4 12
//!   row 1    [====)   [====)              1 6 10 15
//!   row 0     [===========)               2 14
//! ```
//!
//! Row `r` is the line y = `r` × pitch. A span holds its left end and not its right. On a row a region is exact; between
//! rows it is as on the nearest. Size and time grow with the perimeter, not the area. Regions that are combined must
//! have the same pitch. `rasterizer` makes them from polygons, and `trace` makes polygons of them again.

mod rasterizer;
mod trace;

use std::ops::Range;

pub(super) use rasterizer::Rasterizer;

use crate::geom::{Coord, Point, Ring, moved_ring};

/// The number of a scanline.
type Row = i32;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct ScanlineRegion {
    pitch: Coord,
    /// The lowest row. Neither it nor the highest is empty, so equal areas are equal values.
    first: Row,
    /// Row `first + k` is `ends[starts[k]..starts[k + 1]]`.
    starts: Vec<u32>,
    /// In each row, the strictly ascending places where it goes in and out.
    ends: Vec<Coord>,
}

impl ScanlineRegion {
    pub fn empty(pitch: Coord) -> Self {
        Self { pitch, first: 0, starts: Vec::new(), ends: Vec::new() }
    }

    /// From what `fill` appends for each of the `rows`.
    pub fn build(pitch: Coord, rows: Range<Row>, mut fill: impl FnMut(i32, &mut Vec<Coord>)) -> Self {
        let mut region = Self::empty(pitch);
        region.starts.reserve(rows.len() + 1);
        region.ends.reserve(rows.len() * 2);
        for row in rows {
            let start = region.ends.len();
            fill(row, &mut region.ends);
            if region.ends.len() > start {
                debug_assert!(region.ends.len().is_multiple_of(2) && region.ends[start..].is_sorted_by(|a, b| a < b));
                region.close_row(row, start);
            }
        }
        region
    }

    /// Makes the ends from `start` on belong to `row`, which is the highest so far.
    fn close_row(&mut self, row: Row, start: usize) {
        if self.starts.is_empty() {
            self.first = row;
        }
        self.starts.resize((row - self.first) as usize + 1, start as u32);
        self.starts.push(self.ends.len() as u32);
    }

    /// Adds a span above or to the right of all the others.
    fn push(&mut self, row: Row, span: &[Coord]) {
        let start = self.ends.len();
        self.ends.extend_from_slice(span);
        self.close_row(row, start);
    }

    /// What the rings enclose, grown by `margin`.
    pub fn around<'a>(pitch: Coord, rings: impl IntoIterator<Item = &'a Ring>, margin: Coord) -> Self {
        let mut rasterizer = Rasterizer::new(pitch);
        for ring in rings {
            if margin == 0 { rasterizer.add(ring) } else { rasterizer.add(&moved_ring(ring, f64::from(margin))) }
        }
        rasterizer.finish()
    }

    pub fn pitch(&self) -> Coord {
        self.pitch
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of::<u32>() * self.starts.capacity() + size_of::<Coord>() * self.ends.capacity()
    }

    pub fn rows(&self) -> Range<Row> {
        self.first..self.first + self.starts.len().saturating_sub(1) as i32
    }

    /// Where a row's ends are among all the region's ends.
    #[inline]
    pub fn end_indices(&self, row: Row) -> Range<usize> {
        match usize::try_from(row - self.first) {
            Ok(k) if k + 1 < self.starts.len() => self.starts[k] as usize..self.starts[k + 1] as usize,
            _ => 0..0,
        }
    }

    pub fn ends(&self) -> &[Coord] {
        &self.ends
    }

    #[inline]
    pub fn row(&self, row: Row) -> &[Coord] {
        &self.ends[self.end_indices(row)]
    }

    /// Each span with its row, from the bottom left.
    pub fn spans(&self) -> impl Iterator<Item = (Row, &[Coord])> {
        self.rows().flat_map(|row| self.row(row).chunks_exact(2).map(move |span| (row, span)))
    }

    #[inline]
    pub fn row_at(&self, y: Coord) -> Row {
        (y + self.pitch / 2).div_euclid(self.pitch)
    }

    #[inline]
    pub fn contains(&self, p: Point) -> bool {
        self.row(self.row_at(p.y)).partition_point(|&end| end <= p.x) % 2 == 1
    }

    /// In mm².
    pub fn area(&self) -> f64 {
        self.ends.chunks_exact(2).map(|span| Point::new(span[1] - span[0], self.pitch).to_mm().element_product()).sum()
    }

    pub fn or(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other.clone() } else { self.clone() };
        }
        self.combine(other, self.first.min(other.first)..self.rows().end.max(other.rows().end), Boolean::Union)
    }

    pub fn and(&self, other: &Self) -> Self {
        self.combine(other, self.first.max(other.first)..self.rows().end.min(other.rows().end), Boolean::Intersection)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.combine(other, self.rows(), Boolean::Difference)
    }

    pub fn meets(&self, other: &Self) -> bool {
        !self.and(other).is_empty()
    }

    fn combine(&self, other: &Self, rows: Range<Row>, rule: Boolean) -> Self {
        debug_assert_eq!(self.pitch, other.pitch);
        Self::build(self.pitch, rows, |row, out| merge(self.row(row), other.row(row), rule, out))
    }

    /// With everything within `radius` of it.
    pub fn grown(&self, radius: Coord) -> Self {
        self.swept(radius, Boolean::Union)
    }

    /// Without anything within `radius` of its edge.
    pub fn shrunk(&self, radius: Coord) -> Self {
        self.swept(radius, Boolean::Intersection)
    }

    /// The Minkowski sum with a disc, or the difference. A disc is itself a stack of spans, so each row of the result is
    /// the union of its neighbours, each widened by the disc's half-width at that distance, or the intersection of them
    /// narrowed.
    ///
    /// ```text
    ///   row + 1      <[=====)>               .--.
    ///   row       <--[=======)-->           (    )
    ///   row - 1        <[=======)>           '--'
    ///   result    [==============)
    /// ```
    fn swept(&self, radius: Coord, rule: Boolean) -> Self {
        if self.is_empty() || radius <= 0 {
            return self.clone();
        }
        let (reach, sign) = (radius / self.pitch, if rule == Boolean::Union { 1 } else { -1 });
        let widths: Vec<Coord> = (0..=reach).map(|k| sign * half_chord(radius, k * self.pitch)).collect();
        let (mut sum, mut next, mut moved) = (Vec::new(), Vec::new(), Vec::new());
        Self::build(self.pitch, self.first - sign * reach..self.rows().end + sign * reach, |row, out| {
            widen(self.row(row), widths[0], &mut sum);
            for k in (1..=reach).flat_map(|k| [k, -k]) {
                let (other, width) = (self.row(row + k), widths[k.unsigned_abs() as usize]);
                if rule == Boolean::Intersection && sum.is_empty() {
                    break;
                }
                if rule == Boolean::Intersection || !(other.is_empty() || widens_in_place(&mut sum, other, width)) {
                    widen(other, width, &mut moved);
                    next.clear();
                    merge(&sum, &moved, rule, &mut next);
                    std::mem::swap(&mut sum, &mut next);
                }
            }
            out.extend_from_slice(&sum);
        })
    }

    /// The nearest point within `radius` of `from` that is inside, or outside. It lies a whole number of rows from
    /// `from`, so that whatever is in a grown region can reach the region itself.
    fn nearest(&self, from: Point, radius: Coord, inside: bool) -> Option<Point> {
        let (centre, reach) = (self.row_at(from.y), radius / self.pitch);
        let (mut best, mut best_squared) = (None, i64::from(radius).pow(2) + 1);
        // Rows are tried from the centre outwards, 0, -1, 1, -2 and so on, until one is farther than the best point.
        for k in (0..=2 * reach).map(|turn| if turn % 2 == 0 { turn / 2 } else { -turn / 2 - 1 }) {
            if i64::from(k * self.pitch).pow(2) >= best_squared {
                break;
            }
            let ends = self.row(centre + k);
            let after = ends.partition_point(|&end| end <= from.x);
            // Straight across from the point if that will do, and else just past the end to its left or its right.
            let choices = if (after % 2 == 1) == inside {
                [Some(from.x), None]
            } else {
                [after.checked_sub(1).map(|before| ends[before] - 1), ends.get(after).copied()]
            };
            for p in choices.into_iter().flatten().map(|x| Point::new(x, from.y + k * self.pitch)) {
                if p.distance_squared(from) < best_squared {
                    (best, best_squared) = (Some(p), p.distance_squared(from));
                }
            }
        }
        best
    }

    pub fn nearest_inside(&self, p: Point, radius: Coord) -> Option<Point> {
        self.nearest(p, radius, true)
    }

    pub fn nearest_outside(&self, p: Point, radius: Coord) -> Option<Point> {
        self.nearest(p, radius, false)
    }

    /// Whether a disc fits in it. Only the middles of spans are tried.
    pub fn holds_disc(&self, radius: Coord) -> bool {
        let rim = radius / self.pitch;
        self.spans().filter(|(_, span)| span[1] - span[0] > 2 * radius).any(|(row, span)| {
            let p = Point::new(span[0].midpoint(span[1]), row * self.pitch);
            [rim, -rim].iter().all(|k| self.contains(Point::new(p.x, p.y + k * self.pitch)))
                && self.nearest_outside(p, radius).is_none()
        })
    }

    /// The centroid of what lies within `radius` of `p`.
    pub fn centre_near(&self, p: Point, radius: Coord) -> Option<Point> {
        let (centre, reach) = (self.row_at(p.y), radius / self.pitch);
        let (mut moment, mut weight) = (glam::DVec2::ZERO, 0.0);
        for k in -reach..=reach {
            let width = half_chord(radius, k * self.pitch);
            for span in self.row(centre + k).chunks_exact(2) {
                let (left, right) = (span[0].max(p.x - width), span[1].min(p.x + width));
                if left < right {
                    moment += Point::new(left.midpoint(right), (centre + k) * self.pitch).to_units()
                        * f64::from(right - left);
                    weight += f64::from(right - left);
                }
            }
        }
        (weight > 0.0).then(|| Point::from_units(moment / weight))
    }
}

/// Each is its own truth table: bit 1 is "in the first alone", bit 2 "in the second alone" and bit 3 "in both".
#[derive(Clone, Copy, PartialEq)]
enum Boolean {
    Difference = 0b0010,
    Intersection = 0b1000,
    Union = 0b1110,
}

impl Boolean {
    #[inline(always)]
    fn holds(self, in_first: bool, in_second: bool) -> bool {
        self as usize >> (usize::from(in_first) + 2 * usize::from(in_second)) & 1 == 1
    }
}

/// Half the width of a disc, `offset` from its centre.
#[inline]
fn half_chord(radius: Coord, offset: Coord) -> Coord {
    (f64::from(radius) * f64::from(radius) - f64::from(offset) * f64::from(offset)).sqrt() as Coord
}

/// Combines two rows, from left to right. After an odd number of a row's ends, one is inside it.
#[inline]
fn merge(a: &[Coord], b: &[Coord], rule: Boolean, out: &mut Vec<Coord>) {
    let (mut i, mut j, mut inside) = (0, 0, false);
    while i < a.len() || j < b.len() {
        let (x, y) = (a.get(i).map_or(Coord::MAX, |&x| x), b.get(j).map_or(Coord::MAX, |&y| y));
        i += usize::from(x <= y);
        j += usize::from(y <= x);
        if rule.holds(i % 2 == 1, j % 2 == 1) != inside {
            inside = !inside;
            out.push(x.min(y));
        }
    }
}

/// Appends a span that starts no farther left than those from `start` on, joining it to the last if they meet.
#[inline]
pub(super) fn append_span(out: &mut Vec<Coord>, start: usize, left: Coord, right: Coord) {
    match out[start..].last_mut() {
        Some(last) if *last >= left => *last = right.max(*last),
        _ if left < right => out.extend([left, right]),
        _ => {}
    }
}

/// Moves both ends of each span outwards, or inwards if `by` is negative.
#[inline]
fn widen(ends: &[Coord], by: Coord, out: &mut Vec<Coord>) {
    out.clear();
    ends.chunks_exact(2).for_each(|span| append_span(out, 0, span[0] - by, span[1] + by));
}

/// The usual case of a union of neighbouring rows: span meets span. False if some of `other` is still to be added.
#[inline]
fn widens_in_place(sum: &mut [Coord], other: &[Coord], by: Coord) -> bool {
    sum.len() == other.len()
        && (0..sum.len()).step_by(2).all(|k| {
            let (left, right) = (other[k] - by, other[k + 1] + by);
            let apart = (k == 0 || sum[k - 1] < left) && sum.get(k + 2).is_none_or(|&next| right < next);
            let joins = apart && left <= sum[k + 1] && sum[k] <= right;
            if joins {
                (sum[k], sum[k + 1]) = (sum[k].min(left), sum[k + 1].max(right));
            }
            joins
        })
}

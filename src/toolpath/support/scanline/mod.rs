//! Areas as spans on evenly spaced rows, so that the booleans and offsets of a whole print cost microseconds a layer.
//!
//! Row `r` is the line y = `r` × pitch. On a row a mask is exact; between rows it is as on the nearest. Size and
//! time grow with the perimeter, not the area. Masks that are combined must have the same pitch.

use std::ops::Range;

use crate::geom::{Coord, Point, Ring, edges, moved_ring};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Mask {
    pitch: Coord,
    /// The lowest row. Neither it nor the highest is empty, so equal areas are equal values.
    first: i32,
    /// Row `first + k` is `ends[starts[k]..starts[k + 1]]`.
    starts: Vec<u32>,
    /// In each row, the strictly ascending places where it goes in and out.
    ends: Vec<Coord>,
}

impl Mask {
    pub fn empty(pitch: Coord) -> Self {
        Self { pitch, first: 0, starts: Vec::new(), ends: Vec::new() }
    }

    /// From what `fill` appends for each of the `rows`.
    pub fn build(pitch: Coord, rows: Range<i32>, mut fill: impl FnMut(i32, &mut Vec<Coord>)) -> Self {
        let mut mask = Self::empty(pitch);
        mask.starts.reserve(rows.len() + 1);
        mask.ends.reserve(rows.len() * 2);
        for row in rows {
            let start = mask.ends.len();
            fill(row, &mut mask.ends);
            if mask.ends.len() > start {
                mask.close_row(row, start);
            }
        }
        mask
    }

    /// Makes the ends from `start` on belong to `row`, which is the highest so far.
    fn close_row(&mut self, row: i32, start: usize) {
        if self.starts.is_empty() {
            self.first = row;
        }
        self.starts.resize((row - self.first) as usize + 1, start as u32);
        self.starts.push(self.ends.len() as u32);
    }

    /// Adds a span above or to the right of all the others.
    pub fn push(&mut self, row: i32, span: &[Coord]) {
        let start = self.ends.len();
        self.ends.extend_from_slice(span);
        self.close_row(row, start);
    }

    /// What the rings enclose, grown by `margin`.
    pub fn around<'a>(pitch: Coord, rings: impl IntoIterator<Item = &'a Ring>, margin: Coord) -> Self {
        let mut raster = Raster::new(pitch);
        for ring in rings {
            if margin == 0 { raster.add(ring) } else { raster.add(&moved_ring(ring, f64::from(margin))) }
        }
        raster.finish()
    }

    pub fn pitch(&self) -> Coord {
        self.pitch
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn bytes(&self) -> usize {
        4 * (self.starts.capacity() + self.ends.capacity())
    }

    pub fn rows(&self) -> Range<i32> {
        self.first..self.first + self.starts.len().saturating_sub(1) as i32
    }

    /// Where a row's ends are among all the mask's ends.
    #[inline]
    pub fn places(&self, row: i32) -> Range<usize> {
        match usize::try_from(row - self.first) {
            Ok(k) if k + 1 < self.starts.len() => self.starts[k] as usize..self.starts[k + 1] as usize,
            _ => 0..0,
        }
    }

    pub fn ends(&self) -> &[Coord] {
        &self.ends
    }

    #[inline]
    pub fn row(&self, row: i32) -> &[Coord] {
        &self.ends[self.places(row)]
    }

    /// Each span with its row, from the bottom left.
    pub fn spans(&self) -> impl Iterator<Item = (i32, &[Coord])> {
        self.rows().flat_map(|row| self.row(row).chunks_exact(2).map(move |span| (row, span)))
    }

    #[inline]
    pub fn row_at(&self, y: Coord) -> i32 {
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
        self.combine(other, self.first.min(other.first)..self.rows().end.max(other.rows().end), EITHER)
    }

    pub fn and(&self, other: &Self) -> Self {
        self.combine(other, self.first.max(other.first)..self.rows().end.min(other.rows().end), BOTH)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.combine(other, self.rows(), FIRST_ONLY)
    }

    pub fn meets(&self, other: &Self) -> bool {
        !self.and(other).is_empty()
    }

    fn combine(&self, other: &Self, rows: Range<i32>, rule: u8) -> Self {
        Self::build(self.pitch, rows, |row, out| merge(self.row(row), other.row(row), rule, out))
    }

    /// With everything within `radius` of it.
    pub fn grown(&self, radius: Coord) -> Self {
        self.swept(radius, EITHER)
    }

    /// Without anything within `radius` of its edge.
    pub fn shrunk(&self, radius: Coord) -> Self {
        self.swept(radius, BOTH)
    }

    /// Each row as the union of its widened neighbours, or as the intersection of its narrowed ones.
    fn swept(&self, radius: Coord, rule: u8) -> Self {
        if self.is_empty() || radius <= 0 {
            return self.clone();
        }
        let (reach, sign) = (radius / self.pitch, if rule == EITHER { 1 } else { -1 });
        let widths: Vec<Coord> = (0..=reach).map(|k| sign * half_chord(radius, k * self.pitch)).collect();
        let (mut sum, mut next, mut moved) = (Vec::new(), Vec::new(), Vec::new());
        Self::build(self.pitch, self.first - sign * reach..self.rows().end + sign * reach, |row, out| {
            widen(self.row(row), widths[0], &mut sum);
            for k in (1..=reach).flat_map(|k| [k, -k]) {
                let (other, width) = (self.row(row + k), widths[k.unsigned_abs() as usize]);
                if rule == BOTH && sum.is_empty() {
                    break;
                }
                if rule == BOTH || !(other.is_empty() || widens_in_place(&mut sum, other, width)) {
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
    /// `from`, so that whatever is in a grown mask can reach the mask itself.
    fn nearest(&self, from: Point, radius: Coord, inside: bool) -> Option<Point> {
        let (centre, reach) = (self.row_at(from.y), radius / self.pitch);
        let mut best = (i64::from(radius).pow(2) + 1, None);
        for k in (0..=2 * reach).map(|turn| if turn % 2 == 0 { turn / 2 } else { -turn / 2 - 1 }) {
            if i64::from(k * self.pitch).pow(2) >= best.0 {
                break;
            }
            let ends = self.row(centre + k);
            let after = ends.partition_point(|&end| end <= from.x);
            let choices = if (after % 2 == 1) == inside {
                [Some(from.x), None]
            } else {
                [after.checked_sub(1).map(|before| ends[before] - 1), ends.get(after).copied()]
            };
            for p in choices.into_iter().flatten().map(|x| Point::new(x, from.y + k * self.pitch)) {
                if p.distance_squared(from) < best.0 {
                    best = (p.distance_squared(from), Some(p));
                }
            }
        }
        best.1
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

    /// The centre of what lies within `radius` of `p`.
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

// Truth tables: bit 1 is "in the first alone", bit 2 "in the second alone" and bit 3 "in both".
const FIRST_ONLY: u8 = 0b0010;
const BOTH: u8 = 0b1000;
const EITHER: u8 = 0b1110;

#[inline]
fn half_chord(radius: Coord, offset: Coord) -> Coord {
    (f64::from(radius) * f64::from(radius) - f64::from(offset) * f64::from(offset)).sqrt() as Coord
}

#[inline]
fn merge(a: &[Coord], b: &[Coord], rule: u8, out: &mut Vec<Coord>) {
    let (mut i, mut j, mut inside) = (0, 0, false);
    while i < a.len() || j < b.len() {
        let (x, y) = (a.get(i).map_or(Coord::MAX, |&x| x), b.get(j).map_or(Coord::MAX, |&y| y));
        i += usize::from(x <= y);
        j += usize::from(y <= x);
        if (rule >> (i % 2 + 2 * (j % 2)) & 1 == 1) != inside {
            inside = !inside;
            out.push(x.min(y));
        }
    }
}

/// Appends a span that starts no farther left than those from `start` on, joining it to the last if they meet.
#[inline]
pub(super) fn append(out: &mut Vec<Coord>, start: usize, left: Coord, right: Coord) {
    match out[start..].last_mut() {
        Some(last) if *last >= left => *last = right.max(*last),
        _ if left < right => out.extend([left, right]),
        _ => {}
    }
}

#[inline]
fn widen(ends: &[Coord], by: Coord, out: &mut Vec<Coord>) {
    out.clear();
    ends.chunks_exact(2).for_each(|span| append(out, 0, span[0] - by, span[1] + by));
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

/// Strokes are merged in batches of this many crossings, which bounds the memory that a roof of square metres takes.
const MOST_CROSSINGS: usize = 1 << 20;

/// Gathers rings, which may cross, into the mask of what they wind round counter-clockwise.
pub(super) struct Raster {
    pitch: Coord,
    /// Each crossing's row, and twice its x plus 1 if it leads out.
    crossings: Vec<(i32, i32)>,
    /// The strokes whose crossings have been let go.
    earlier: Mask,
}

impl Raster {
    pub fn new(pitch: Coord) -> Self {
        Self { pitch, crossings: Vec::new(), earlier: Mask::empty(pitch) }
    }

    pub fn add(&mut self, ring: &[Point]) {
        let row_above = |p: Point| (p.y + self.pitch - 1).div_euclid(self.pitch);
        let mut to = ring.first().map_or(0, |&p| row_above(p));
        for (a, b) in edges(ring) {
            let from = std::mem::replace(&mut to, row_above(b));
            if from != to {
                let slope = f64::from(b.x - a.x) / f64::from(b.y - a.y);
                let x_at = |row: i32| a.x + (f64::from(row * self.pitch - a.y) * slope) as Coord;
                let rows = from.min(to)..from.max(to);
                self.crossings.extend(rows.map(|row| (row, 2 * x_at(row) + i32::from(from < to))));
            }
        }
    }

    /// Adds what is within `radius` of the path, but for a little at its corners and ends.
    pub fn add_stroke(&mut self, path: &[Point], radius: Coord) {
        for pair in path.windows(2) {
            let (a, b) = (pair[0], pair[1]);
            let direction = (b - a).to_units().normalize_or_zero() * f64::from(radius);
            let (along, left) = (Point::from_units(direction), Point::from_units(direction.perp()));
            self.add(&[a - along, a - left, b - left, b + along, b + left, a + left]);
            if self.crossings.len() > MOST_CROSSINGS {
                self.earlier = std::mem::replace(self, Self::new(self.pitch)).finish();
            }
        }
    }

    pub fn finish(self) -> Mask {
        let (low, high) = self.crossings.iter().fold((i32::MAX, i32::MIN), |(l, h), c| (l.min(c.0), h.max(c.0)));
        if low > high {
            return self.earlier;
        }
        let mut stops = vec![0u32; (high - low) as usize + 2];
        self.crossings.iter().for_each(|crossing| stops[(crossing.0 - low) as usize + 1] += 1);
        (1..stops.len()).for_each(|k| stops[k] += stops[k - 1]);
        let mut sorted = vec![0; self.crossings.len()];
        for &(row, key) in &self.crossings {
            let slot = &mut stops[(row - low) as usize];
            sorted[*slot as usize] = key;
            *slot += 1;
        }
        let mut begin = 0;
        let mask = Mask::build(self.pitch, low..high + 1, |row, out| {
            let stop = stops[(row - low) as usize] as usize;
            let keys = &mut sorted[std::mem::replace(&mut begin, stop)..stop];
            keys.sort_unstable();
            let (start, mut winding, mut left) = (out.len(), 0, 0);
            for &key in &*keys {
                winding += 1 - 2 * (key & 1);
                match (key & 1, winding) {
                    (0, 1) => left = key >> 1,
                    (1, 0) => append(out, start, left, key >> 1),
                    _ => {}
                }
            }
        });
        if self.earlier.is_empty() { mask } else { mask.or(&self.earlier) }
    }
}

//! From polygons and strokes to a scanline region, by the usual scanline fill with winding numbers.

use super::{Row, ScanlineRegion, append_span};
use crate::geom::{Coord, Point, edges};

/// Strokes are merged in batches of this many crossings, which bounds the memory that an interface of square metres takes.
const MOST_CROSSINGS: usize = 1 << 20;

/// Where an edge crosses a row, and in which sense. They sort by x, and at one x those that lead in come first.
///
/// Both are held in one word, as a coordinate has a bit to spare. With a pair, planning supports takes 5 to 9% more
/// instructions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Crossing(i32);

impl Crossing {
    #[inline(always)]
    fn new(x: Coord, leads_out: bool) -> Self {
        Self(2 * x + i32::from(leads_out))
    }

    #[inline(always)]
    fn x(self) -> Coord {
        self.0 >> 1
    }

    #[inline(always)]
    fn leads_out(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Gathers rings, which may cross, into the region that they wind round counter-clockwise.
pub struct Rasterizer {
    pitch: Coord,
    crossings: Vec<(Row, Crossing)>,
    /// The strokes of the batches before this one.
    earlier: ScanlineRegion,
}

impl Rasterizer {
    pub fn new(pitch: Coord) -> Self {
        Self { pitch, crossings: Vec::new(), earlier: ScanlineRegion::empty(pitch) }
    }

    pub fn add(&mut self, ring: &[Point]) {
        // An edge has the row at its lower end and not that at its upper, so a corner on a row is counted once.
        let row_at_or_above = |p: Point| (p.y + self.pitch - 1).div_euclid(self.pitch);
        let mut to = ring.first().map_or(0, |&p| row_at_or_above(p));
        for (a, b) in edges(ring) {
            let from = std::mem::replace(&mut to, row_at_or_above(b));
            if from != to {
                let slope = f64::from(b.x - a.x) / f64::from(b.y - a.y);
                let x_at = |row: Row| a.x + (f64::from(row * self.pitch - a.y) * slope) as Coord;
                // A counter-clockwise ring climbs on its right side.
                let (rows, leads_out) = (from.min(to)..from.max(to), from < to);
                self.crossings.extend(rows.map(|row| (row, Crossing::new(x_at(row), leads_out))));
            }
        }
    }

    /// Adds what is within `radius` of the path, but for a little at its corners and ends: each stretch is a hexagon.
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

    pub fn finish(self) -> ScanlineRegion {
        let widen = |(low, high): (Row, Row), &(row, _): &(Row, Crossing)| (low.min(row), high.max(row));
        let (low, high) = self.crossings.iter().fold((Row::MAX, Row::MIN), widen);
        if low > high {
            return self.earlier;
        }
        // A counting sort groups the crossings by row, which leaves only the few of each row to be compared. A row's
        // cursor starts where its group does, and moves to the group's end as that is filled.
        let mut cursors = vec![0u32; (high - low) as usize + 2];
        self.crossings.iter().for_each(|&(row, _)| cursors[(row - low) as usize + 1] += 1);
        (1..cursors.len()).for_each(|k| cursors[k] += cursors[k - 1]);
        let mut by_row = vec![Crossing(0); self.crossings.len()];
        for &(row, crossing) in &self.crossings {
            let cursor = &mut cursors[(row - low) as usize];
            by_row[*cursor as usize] = crossing;
            *cursor += 1;
        }
        let mut group_start = 0;
        let region = ScanlineRegion::build(self.pitch, low..high + 1, |row, ends| {
            let group_end = cursors[(row - low) as usize] as usize;
            let crossings = &mut by_row[group_start..group_end];
            group_start = group_end;
            crossings.sort_unstable();
            append_wound_spans(crossings, ends);
        });
        if self.earlier.is_empty() { region } else { region.or(&self.earlier) }
    }
}

/// Appends the stretches of a row where the winding number is positive.
#[inline(always)]
fn append_wound_spans(crossings: &[Crossing], ends: &mut Vec<Coord>) {
    let (row_start, mut winding, mut left) = (ends.len(), 0, 0);
    for crossing in crossings {
        if crossing.leads_out() {
            winding -= 1;
            if winding == 0 {
                append_span(ends, row_start, left, crossing.x());
            }
        } else {
            winding += 1;
            if winding == 1 {
                left = crossing.x();
            }
        }
    }
    debug_assert_eq!(winding, 0, "a ring is not closed");
}

//! A uniform grid over segments, for finding those near a point or another segment.

use std::ops::{ControlFlow, Range};

use super::region::crosses_ray;
use super::{Coord, Point, Rect, Ring, edges, segments_touch};

/// Outlines leave most cells empty, so it takes this many for each segment to have only a few in the others.
const CELLS_PER_EDGE: u64 = 5;

/// Segments, indexed by the square cells that they pass through.
#[derive(Clone, Debug)]
pub struct EdgeGrid {
    edges: Vec<(Point, Point)>,
    cells: Cells,
    /// Cell `c` holds `entries[starts[c]..starts[c + 1]]`.
    starts: Vec<u32>,
    entries: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Cells {
    bounds: Rect,
    /// A cell is `1 << shift` units wide.
    shift: u32,
    columns: usize,
}

impl Cells {
    #[inline(always)]
    fn column(&self, x: Coord) -> usize {
        ((x.max(self.bounds.min.x).min(self.bounds.max.x) - self.bounds.min.x) >> self.shift) as usize
    }

    #[inline(always)]
    fn row(&self, y: Coord) -> usize {
        ((y.max(self.bounds.min.y).min(self.bounds.max.y) - self.bounds.min.y) >> self.shift) as usize
    }

    /// Calls `visit` row by row with the runs of cells that hold every point within `margin` of the segment.
    #[inline(always)]
    fn along<B>(
        &self,
        a: Point,
        b: Point,
        margin: Coord,
        mut visit: impl FnMut(Range<usize>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (a, b) = if a.y <= b.y { (a, b) } else { (b, a) };
        let (mut row, last) = (self.row(a.y - margin), self.row(b.y + margin));
        let whole = (self.column(a.x.min(b.x) - margin - 1), self.column(a.x.max(b.x) + margin + 1));
        // Most segments are short, and take all of their box.
        let slanted = row != last && a.y != b.y && whole.1 > whole.0 + 1;
        while row <= last {
            let (left, right) = if slanted { self.columns_in(row, a, b, margin) } else { whole };
            visit(row * self.columns + left..row * self.columns + right + 1)?;
            row += 1;
        }
        ControlFlow::Continue(())
    }

    /// The first and last column that a rising segment, widened by `margin`, reaches in a row.
    fn columns_in(&self, row: usize, a: Point, b: Point, margin: Coord) -> (usize, usize) {
        let slope = f64::from(b.x - a.x) / f64::from(b.y - a.y);
        let bottom = i64::from(self.bounds.min.y) + ((row as i64) << self.shift);
        let x_at = |y: i64| a.x + ((y.max(a.y.into()).min(b.y.into()) - i64::from(a.y)) as f64 * slope) as Coord;
        let (from, to) = (x_at(bottom - i64::from(margin)), x_at(bottom + (1 << self.shift) + i64::from(margin)));
        (self.column(from.min(to) - margin - 1), self.column(from.max(to) + margin + 1))
    }
}

impl EdgeGrid {
    pub fn new(edges: Vec<(Point, Point)>) -> Self {
        let origin = edges.first().map_or(Point::default(), |edge| edge.0);
        let mut bounds = Rect::spanning(origin, origin);
        for &(a, b) in &edges {
            bounds = bounds.union(&Rect::spanning(a, b));
        }
        let size = bounds.size();
        let count = |side: Coord, shift: u32| (side >> shift) as u64 + 1;
        let fits =
            |&shift: &u32| count(size.x, shift) * count(size.y, shift) <= CELLS_PER_EDGE * edges.len() as u64 + 1;
        let shift = (8..31).find(fits).unwrap_or(31);
        let cells = Cells { bounds, shift, columns: count(size.x, shift) as usize };

        let mut pairs: Vec<(u32, u32)> = Vec::with_capacity(edges.len() * 3);
        let mut starts = vec![0u32; cells.columns * count(size.y, shift) as usize + 1];
        for (edge, &(a, b)) in edges.iter().enumerate() {
            let _ = cells.along::<()>(a, b, 0, |run| {
                for cell in run {
                    starts[cell] += 1;
                    pairs.push((cell as u32, edge as u32));
                }
                ControlFlow::Continue(())
            });
        }
        let mut sum = 0;
        for start in &mut starts {
            sum += *start;
            *start = sum;
        }
        let mut entries = vec![0; pairs.len()];
        while let Some((cell, edge)) = pairs.pop() {
            let slot = &mut starts[cell as usize];
            *slot -= 1;
            entries[*slot as usize] = edge;
        }
        Self { edges, cells, starts, entries }
    }

    /// The edges of the rings, numbered in order.
    pub fn of_rings<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> Self {
        let mut all = Vec::new();
        for ring in rings {
            all.reserve(ring.len());
            for edge in edges(ring) {
                all.push(edge);
            }
        }
        Self::new(all)
    }

    pub fn edges(&self) -> &[(Point, Point)] {
        &self.edges
    }

    /// Calls `visit` with the number of every edge within `margin` of the segment `ab`, and with some others,
    /// until it breaks. An edge may come more than once.
    #[inline]
    pub fn near_segment<B>(
        &self,
        a: Point,
        b: Point,
        margin: Coord,
        mut visit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if !Rect::spanning(a, b).grown(margin).touches(&self.cells.bounds) {
            return ControlFlow::Continue(());
        }
        self.cells.along(a, b, margin, |run| {
            for &edge in self.entries_in(run) {
                visit(edge as usize)?;
            }
            ControlFlow::Continue(())
        })
    }

    /// Whether the segment `ab` shares a point with any edge.
    pub fn touches(&self, a: Point, b: Point) -> bool {
        let test = |edge: usize| {
            let (c, d) = self.edges[edge];
            if segments_touch(a, b, c, d) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.near_segment(a, b, 0, test).is_break()
    }

    /// The nearest edge within `reach` of `p`, and the nearest point on it.
    pub fn nearest(&self, p: Point, reach: Coord) -> Option<(usize, Point)> {
        let mut radius = reach.min(1 << self.cells.shift.min(29));
        loop {
            let mut best = (i64::from(radius) * i64::from(radius) + 1, None);
            let _ = self.near_segment::<()>(p, p, radius, |edge| {
                let (a, b) = self.edges[edge];
                let foot = p.nearest_on_segment(a, b);
                if foot.distance_squared(p) < best.0 {
                    best = (foot.distance_squared(p), Some((edge, foot)));
                }
                ControlFlow::Continue(())
            });
            if best.1.is_some() || radius >= reach {
                return best.1;
            }
            radius = reach.min(radius.saturating_mul(2));
        }
    }

    /// Whether `p` is inside by the even-odd rule, for edges that form rings.
    pub fn contains(&self, p: Point) -> bool {
        if !self.cells.bounds.contains(p) {
            return false;
        }
        let (base, first) = (self.cells.row(p.y) * self.cells.columns, self.cells.column(p.x));
        let mut inside = false;
        for column in first..self.cells.columns {
            for &edge in self.entries_in(base + column..base + column + 1) {
                let (a, b) = self.edges[edge as usize];
                if crosses_ray(a, b, p) {
                    // An edge is in several cells: count it in the one where it meets the ray.
                    let x = i64::from(a.x) + i64::from(b.x - a.x) * i64::from(p.y - a.y) / i64::from(b.y - a.y);
                    inside ^= self.cells.column(x as Coord).max(first) == column;
                }
            }
        }
        inside
    }

    /// The edge numbers in each cell that holds several. Two edges that touch share a cell.
    pub fn crowded_cells(&self) -> impl Iterator<Item = &[u32]> {
        self.starts
            .windows(2)
            .filter(|span| span[1] > span[0] + 1)
            .map(|span| &self.entries[span[0] as usize..span[1] as usize])
    }

    #[inline(always)]
    fn entries_in(&self, cells: Range<usize>) -> &[u32] {
        &self.entries[self.starts[cells.start] as usize..self.starts[cells.end] as usize]
    }
}

//! A uniform grid over segments, for finding those near a point or another segment.

use std::ops::{ControlFlow, RangeInclusive};

use super::region::crosses_ray;
use super::{Coord, Point, Rect, Ring, edges, segments_touch};

/// Segments, indexed by the square cells that they pass through. There are about as many cells as segments.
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
    #[inline]
    fn column(&self, x: Coord) -> usize {
        ((x.clamp(self.bounds.min.x, self.bounds.max.x) - self.bounds.min.x) >> self.shift) as usize
    }

    #[inline]
    fn row(&self, y: Coord) -> usize {
        ((y.clamp(self.bounds.min.y, self.bounds.max.y) - self.bounds.min.y) >> self.shift) as usize
    }

    /// Row by row, the runs of cells that hold every point within `margin` of the segment.
    #[inline]
    fn along(&self, a: Point, b: Point, margin: Coord) -> impl Iterator<Item = RangeInclusive<usize>> + '_ {
        let (a, b) = if a.y <= b.y { (a, b) } else { (b, a) };
        let (first, last) = (self.row(a.y - margin), self.row(b.y + margin));
        let slanted = first != last && a.y != b.y;
        let slope = if slanted { f64::from(b.x - a.x) / f64::from(b.y - a.y) } else { 0.0 };
        (first..last + 1).map(move |row| {
            let (mut left, mut right) = (a.x, b.x);
            if slanted {
                let bottom = i64::from(self.bounds.min.y) + ((row as i64) << self.shift);
                let x_at = |y: i64| a.x + ((y.clamp(a.y.into(), b.y.into()) - i64::from(a.y)) as f64 * slope) as Coord;
                left = x_at(bottom - i64::from(margin));
                right = x_at(bottom + (1 << self.shift) + i64::from(margin));
            }
            let base = row * self.columns;
            base + self.column(left.min(right) - margin - 1)..=base + self.column(left.max(right) + margin + 1)
        })
    }
}

impl EdgeGrid {
    pub fn new(edges: Vec<(Point, Point)>) -> Self {
        let mut bounds = Rect::around(edges.iter().flat_map(|&(a, b)| [a, b]));
        if bounds.is_empty() {
            bounds = Rect::spanning(Point::default(), Point::default());
        }
        let size = bounds.size();
        let count = |side: Coord, shift: u32| (side >> shift) as u64 + 1;
        let fits = |&shift: &u32| count(size.x, shift) * count(size.y, shift) <= 2 * edges.len() as u64 + 1;
        let shift = (8..31).find(fits).unwrap_or(31);
        let cells = Cells { bounds, shift, columns: count(size.x, shift) as usize };

        let mut pairs: Vec<(u32, u32)> = Vec::with_capacity(edges.len() * 2);
        let mut starts = vec![0u32; cells.columns * count(size.y, shift) as usize + 2];
        for (edge, &(a, b)) in edges.iter().enumerate() {
            for run in cells.along(a, b, 0) {
                for cell in *run.start()..*run.end() + 1 {
                    starts[cell + 2] += 1;
                    pairs.push((cell as u32, edge as u32));
                }
            }
        }
        for cell in 2..starts.len() {
            starts[cell] += starts[cell - 1];
        }
        let mut entries = vec![0; pairs.len()];
        for (cell, edge) in pairs {
            let slot = &mut starts[cell as usize + 1];
            entries[*slot as usize] = edge;
            *slot += 1;
        }
        starts.pop();
        Self { edges, cells, starts, entries }
    }

    /// The edges of the rings, numbered in order.
    pub fn of_rings<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> Self {
        let mut all = Vec::new();
        for ring in rings {
            all.extend(edges(ring));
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
        if Rect::spanning(a, b).grown(margin).touches(&self.cells.bounds) {
            for run in self.cells.along(a, b, margin) {
                for &edge in self.entries_in(run) {
                    visit(edge as usize)?;
                }
            }
        }
        ControlFlow::Continue(())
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
            for &edge in self.entries_in(base + column..=base + column) {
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

    /// The edge numbers in each cell. Two edges that touch share a cell.
    pub fn cells(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|span| &self.entries[span[0] as usize..span[1] as usize])
    }

    #[inline]
    fn entries_in(&self, cells: RangeInclusive<usize>) -> &[u32] {
        &self.entries[self.starts[*cells.start()] as usize..self.starts[cells.end() + 1] as usize]
    }
}

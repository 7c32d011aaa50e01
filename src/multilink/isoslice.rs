//! The iso-slice algorithm: the level curves of a function given at a triangulation's vertices.
//!
//! An edge `a` crosses level r when h(a) ≤ r < h(θa). By this half-open rule a vertex on a level counts as below
//! it, so a triangle has either one rising and one falling edge or neither, with no special cases. Contours are
//! linked by the surface's topology, never by comparing positions, and a triangle is visited only for the levels
//! that it spans.

use super::{Corner, OPEN, Triangulation};

/// Where a contour meets an edge: a share `t` of the way from vertex `low` to vertex `high`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    pub low: u32,
    pub high: u32,
    pub t: f64,
}

/// A level curve. Seen from outside the surface, the function is higher on its left.
#[derive(Clone, Debug, PartialEq)]
pub struct Contour<P> {
    pub points: Vec<P>,
    /// False where the curve ends at the rim of an open surface.
    pub closed: bool,
}

/// For each value, how many of the ascending `levels` are below it. A vertex is above level `i` when its rank
/// exceeds `i`, so a triangle spans the levels from its least rank up to, but not including, its greatest.
pub fn ranks(heights: impl Iterator<Item = f64>, levels: &[f64]) -> Vec<u32> {
    let (first, last) = (levels.first().unwrap_or(&0.0), levels.last().unwrap_or(&0.0));
    let per_unit = if last > first { (levels.len() - 1) as f64 / (last - first) } else { 0.0 };
    let rank = |h: f64| {
        // Levels are mostly evenly spaced, so a guess saves the search.
        let guess = (((h - first) * per_unit + 1.0) as usize).min(levels.len());
        let right = (guess == 0 || levels[guess - 1] < h) && levels.get(guess).is_none_or(|&next| next >= h);
        (if right { guess } else { levels.partition_point(|&level| level < h) }) as u32
    };
    heights.map(rank).collect()
}

/// The contours at each of the ascending `levels`, for a function with the given `heights` at the mesh's points.
/// `realise` turns each crossing into a point.
pub fn iso_slice<P>(
    mesh: &Triangulation,
    heights: &[f64],
    levels: &[f64],
    realise: impl Fn(Crossing) -> P,
) -> impl Iterator<Item = Vec<Contour<P>>> {
    let ranks = ranks(heights.iter().copied(), levels);
    let mut starting: Vec<Vec<(u32, u32)>> = vec![Vec::new(); levels.len()];
    for (triangle, corners) in mesh.triangles().iter().enumerate() {
        let [a, b, c] = corners.map(|v| ranks[v as usize]);
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        if low < high {
            starting[low as usize].push((triangle as u32, high));
        }
    }
    let mut sweep = Sweep { mesh, ranks, seen: vec![OPEN; mesh.triangles().len()], level: 0 };
    let mut active: Vec<(u32, u32)> = Vec::new();
    starting.into_iter().enumerate().map(move |(level, mut new)| {
        sweep.level = level as u32;
        active.retain(|&(_, end)| end > sweep.level);
        active.append(&mut new);
        let cross = |low: u32, high: u32| {
            let (below, above) = (heights[low as usize], heights[high as usize]);
            realise(Crossing { low, high, t: (levels[level] - below) / (above - below) })
        };
        active.iter().filter_map(|&(triangle, _)| sweep.trace(triangle, cross)).collect()
    })
}

struct Sweep<'a> {
    mesh: &'a Triangulation,
    ranks: Vec<u32>,
    /// The last level at which each triangle was put into a contour.
    seen: Vec<u32>,
    level: u32,
}

impl Sweep<'_> {
    #[inline]
    fn above(&self, a: Corner) -> bool {
        self.ranks[self.mesh.vertex(a) as usize] > self.level
    }

    /// The triangle's other edge that crosses the level, given one that does.
    #[inline]
    fn other_crossing(&self, edge: Corner) -> Corner {
        let second = Triangulation::theta(edge);
        let third = Triangulation::theta(second);
        if self.above(second) == self.above(third) { third } else { second }
    }

    /// The contour through a triangle that spans the level, unless it has been traced already.
    fn trace<P>(&mut self, triangle: u32, cross: impl Fn(u32, u32) -> P) -> Option<Contour<P>> {
        if self.seen[triangle as usize] == self.level {
            return None;
        }
        self.seen[triangle as usize] = self.level;
        let rising =
            (3 * triangle..3 * triangle + 3).find(|&a| !self.above(a) && self.above(Triangulation::theta(a)))?;
        let mesh = self.mesh;
        let ends = |edge: Corner| (mesh.vertex(edge), mesh.vertex(Triangulation::theta(edge)));
        let mut points = Vec::new();
        let closed = self.walk(rising, |edge| points.push(cross(ends(edge).0, ends(edge).1)));
        if !closed {
            let mut before = Vec::new();
            self.walk(self.other_crossing(rising), |edge| before.push(cross(ends(edge).1, ends(edge).0)));
            before.reverse();
            before.append(&mut points);
            points = before;
        }
        Some(Contour { points, closed })
    }

    /// Leaves by `edge` and goes from triangle to triangle. True if it came back, false if it met a rim.
    #[inline]
    fn walk(&mut self, mut edge: Corner, mut leave_by: impl FnMut(Corner)) -> bool {
        loop {
            leave_by(edge);
            let entered = self.mesh.across(edge);
            if entered == OPEN {
                return false;
            }
            if std::mem::replace(&mut self.seen[(entered / 3) as usize], self.level) == self.level {
                return true;
            }
            edge = self.other_crossing(entered);
        }
    }
}

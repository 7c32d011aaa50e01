//! The iso-slice algorithm: the level curves of a function given at a triangulation's vertices.
//!
//! An edge `a` crosses level r when h(a) ≤ r < h(θa). By this half-open rule a vertex on a level counts as below
//! it, so a triangle has either one rising and one falling edge or neither, with no special cases. Contours are
//! linked by the surface's topology, never by comparing positions, and a triangle is visited only for the levels
//! that it spans.

use super::{Corner, OPEN, Triangulation};

/// Long loops take this many triangles to a call. A browser optimises a wasm function only for its next call.
pub(crate) const RUN: usize = 1024;

/// The corners at the ends of a triangle's rising edge. Hex digit `i` is for the corners above whose bits make `i`.
const RISING_FROM: u32 = 0x0011_2020;
const RISING_TO: u32 = 0x0122_0100;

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
    let mut sweep = Sweep::new(mesh, ranks(heights.iter().copied(), levels), levels.len());
    (0..levels.len()).map(move |level| {
        sweep.advance(level as u32);
        let cross = |low: u32, high: u32| {
            let (below, above) = (heights[low as usize], heights[high as usize]);
            realise(Crossing { low, high, t: (levels[level] - below) / (above - below) })
        };
        let mut contours = Vec::new();
        for closed in [false, true] {
            let mut start = 0;
            while let Some((first, rim)) = sweep.next_start(&mut start, level as u32, closed) {
                let mut points = Vec::from_iter(rim.map(|[low, high]| cross(low, high)));
                points.extend(sweep.orbit(first).iter().map(|&[low, high]| cross(low, high)));
                contours.push(Contour { points, closed });
            }
        }
        contours
    })
}

/// The triangles that span one level after another. It knows only the vertices' ranks.
struct Sweep<'a> {
    mesh: &'a Triangulation,
    ranks: Vec<u32>,
    /// Each level's first new triangle, and for each triangle the next that starts on its level, or [`OPEN`].
    /// Once a triangle is in the link, its entry is the number of its step.
    firsts: Vec<u32>,
    slots: Vec<u32>,
    /// The level's link.
    steps: Vec<Step>,
    meets_rim: bool,
    edges: Vec<[u32; 2]>,
}

/// A triangle that spans a level. The contour comes in by its falling edge and leaves by its rising one.
#[derive(Clone, Copy, Default)]
struct Step {
    triangle: u32,
    /// The level on which it ends.
    end: u32,
    /// The vertices of the rising edge. They are made equal when a contour takes it.
    rising: [u32; 2],
    /// The same edge in the next triangle, or [`OPEN`].
    beyond: Corner,
}

impl<'a> Sweep<'a> {
    fn new(mesh: &'a Triangulation, ranks: Vec<u32>, levels: usize) -> Self {
        let (firsts, slots) = (vec![OPEN; levels], vec![OPEN; mesh.triangles().len()]);
        let mut sweep = Self { mesh, ranks, firsts, slots, steps: Vec::new(), meets_rim: false, edges: Vec::new() };
        (0..sweep.slots.len()).step_by(RUN).rev().for_each(|first| sweep.list_run(first));
        sweep
    }

    #[inline(never)]
    fn list_run(&mut self, first: usize) {
        let (triangles, ranks) = (self.mesh.triangles(), &self.ranks[..]);
        let mut triangle = triangles.len().min(first + RUN);
        while triangle > first {
            triangle -= 1;
            let [a, b, c] = triangles[triangle];
            let (a, b, c) = (ranks[a as usize], ranks[b as usize], ranks[c as usize]);
            if (a ^ b) | (a ^ c) != 0 {
                self.slots[triangle] = std::mem::replace(&mut self.firsts[a.min(b).min(c) as usize], triangle as u32);
            }
        }
    }

    /// Makes the level's link. Its loop does not wait for its own loads, as a walk over a large mesh would.
    #[inline(never)]
    fn advance(&mut self, level: u32) {
        let (triangles, phi) = (self.mesh.triangles(), self.mesh.phi_map());
        let mut new = self.firsts[level as usize];
        while new != OPEN {
            self.steps.push(Step { triangle: new, end: OPEN, ..Step::default() });
            new = self.slots[new as usize];
        }
        let (steps, ranks, slots) = (&mut self.steps[..], &self.ranks[..], &mut self.slots[..]);
        let (mut read, mut count, mut farthest) = (0, 0, 0);
        while let Some(&Step { triangle, end, .. }) = steps.get(read) {
            read += 1;
            if end > level {
                let corners = &triangles[triangle as usize];
                let (a, b, c) = (ranks[corners[0] as usize], ranks[corners[1] as usize], ranks[corners[2] as usize]);
                let above = u32::from(a > level) | u32::from(b > level) << 1 | u32::from(c > level) << 2;
                let (low, high) = (RISING_FROM >> (4 * above) & 3, RISING_TO >> (4 * above) & 3);
                let (rising, beyond) =
                    ([corners[low as usize], corners[high as usize]], phi[(3 * triangle + high) as usize]);
                steps[count] = Step { triangle, end: a.max(b).max(c), rising, beyond };
                slots[triangle as usize] = count as u32;
                (count, farthest) = (count + 1, farthest.max(beyond));
            }
        }
        self.steps.truncate(count);
        self.meets_rim = farthest == OPEN;
    }

    /// The first step from `start` on where a contour begins. An open one does at a falling edge on the rim, which
    /// is given too.
    fn next_start(&self, start: &mut usize, level: u32, closed: bool) -> Option<(usize, Option<[u32; 2]>)> {
        while let Some(step) = self.steps.get(*start).filter(|_| closed || self.meets_rim) {
            *start += 1;
            if step.rising[0] == step.rising[1] {
                continue;
            } else if closed {
                return Some((*start - 1, None));
            }
            for corner in 3 * step.triangle..3 * step.triangle + 3 {
                let (high, low) = (self.mesh.vertex(corner), self.mesh.vertex(Triangulation::theta(corner)));
                let falls = self.ranks[high as usize] > level && self.ranks[low as usize] <= level;
                if falls && self.mesh.across(corner) == OPEN {
                    return Some((*start - 1, Some([low, high])));
                }
            }
        }
        None
    }

    /// Takes the rising edges from step `at` on, until they come round again or meet a rim.
    #[inline(never)]
    fn orbit(&mut self, mut at: usize) -> &[[u32; 2]] {
        if self.edges.len() < self.steps.len() {
            self.edges = vec![[0; 2]; 2 * self.steps.len()];
        }
        let (steps, slots, edges, mut count) = (&mut self.steps[..], &self.slots[..], &mut self.edges[..], 0);
        while let Some(step) = steps.get_mut(at).filter(|step| step.rising[0] != step.rising[1]) {
            edges[count] = std::mem::take(&mut step.rising);
            count += 1;
            at = slots.get(step.beyond as usize / 3).map_or(usize::MAX, |&slot| slot as usize);
        }
        &self.edges[..count]
    }
}

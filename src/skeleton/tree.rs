//! A tree of moving boxes over the edges, for finding what a motorcycle can meet.
//!
//! A box bounds a run of edges and the velocities of their fronts, so it bounds those fronts at any time. That
//! makes a search as cheap for a finely divided curve as for a coarse one, at any depth.

use glam::DVec2;

use super::outline::Edge;
use super::{CLEARANCE, Sweep};

/// Edges in a leaf.
const LEAF: usize = 4;

/// Leaves in a block. The boxes that are within reach of a block are found once for all its motorcycles.
const BLOCK: usize = 4;

#[derive(Clone, Copy)]
struct MovingBox {
    min: DVec2,
    max: DVec2,
    slowest: DVec2,
    fastest: DVec2,
}

impl MovingBox {
    /// Far outside the fixed-point range, but finite so that products with it are numbers.
    const EMPTY: Self = Self {
        min: DVec2::splat(1e9),
        max: DVec2::splat(-1e9),
        slowest: DVec2::splat(2.0),
        fastest: DVec2::splat(-2.0),
    };

    #[inline]
    fn union(&self, other: &Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            slowest: self.slowest.min(other.slowest),
            fastest: self.fastest.max(other.fastest),
        }
    }

    /// The least and greatest corner of all that it covers up to the time `until`.
    #[inline]
    fn swept(&self, until: f64) -> (DVec2, DVec2) {
        (self.min + self.slowest.min(DVec2::ZERO) * until, self.max + self.fastest.max(DVec2::ZERO) * until)
    }

    /// Whether a point that leaves `from` at time 0 may be in the box at some time up to `until`.
    #[inline]
    fn meets(&self, from: DVec2, velocity: DVec2, until: f64, sweep: Sweep) -> bool {
        let (slowest, fastest) = match sweep {
            Sweep::Fronts => (self.slowest, self.fastest),
            Sweep::Traces => (self.slowest.min(DVec2::ZERO), self.fastest.max(DVec2::ZERO)),
        };
        let (below, above) = (self.min - from, from - self.max);
        let (rising, falling) = (velocity - slowest, fastest - velocity);
        let sides = [(below.x, rising.x), (below.y, rising.y), (above.x, falling.x), (above.y, falling.y)];
        if sides.iter().any(|&(gap, closing)| gap > 0.0 && gap > closing * until) {
            return false;
        }
        let (mut enters, mut leaves) = (0.0, until);
        for (gap, closing) in sides {
            if gap > 0.0 {
                if gap > closing * enters {
                    enters = gap / closing;
                }
            } else if gap > closing * leaves {
                leaves = gap / closing;
            }
        }
        enters <= leaves && (sweep == Sweep::Fronts || self.straddles(from, velocity.perp(), leaves))
    }

    /// Whether the box reaches the line through `from` with this `normal` by the time `until`. The box round all
    /// that a slanted front has passed over is mostly empty, and this test sees through it.
    #[inline]
    fn straddles(&self, from: DVec2, normal: DVec2, until: f64) -> bool {
        let span = |min: DVec2, max: DVec2| (normal.dot(min + max), normal.abs().dot(max - min));
        let ((middle, half), (drift, spread)) =
            (span(self.min - from, self.max - from), span(self.slowest, self.fastest));
        middle.abs() <= half + until * (spread - drift * middle.signum()).max(0.0)
    }
}

/// A complete binary tree: box `i` holds boxes `2i` and `2i + 1`.
pub(super) struct Tree {
    boxes: Vec<MovingBox>,
    edges: usize,
    /// Block `b` can meet only its own edges and those in the boxes `near[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    near: Vec<u32>,
}

impl Tree {
    /// A tree for searches up to the time `depth`.
    pub fn new(edges: &[Edge], depth: f64) -> Self {
        let leaves = edges.len().div_ceil(LEAF).next_power_of_two().max(BLOCK);
        let mut boxes = vec![MovingBox::EMPTY; 2 * leaves];
        for (index, edge) in edges.iter().enumerate() {
            let (end, normal) = (&edges[edge.next as usize], edge.along.perp());
            let (first, last) = (edge.motorcycle.unwrap_or(normal), end.motorcycle.unwrap_or(normal));
            let leaf = &mut boxes[leaves + index / LEAF];
            *leaf = leaf.union(&MovingBox {
                min: edge.start.min(end.start) - CLEARANCE,
                max: edge.start.max(end.start) + CLEARANCE,
                slowest: normal.min(first).min(last),
                fastest: normal.max(first).max(last),
            });
        }
        for parent in (1..leaves).rev() {
            boxes[parent] = boxes[2 * parent].union(&boxes[2 * parent + 1]);
        }
        let (mut starts, mut near) = (vec![0], Vec::new());
        let blocks = leaves / BLOCK;
        for block in blocks..blocks + edges.len().div_ceil(LEAF * BLOCK) {
            let (min, max) = boxes[block].swept(depth);
            // Boxes near in the outline come first: they stop a motorcycle soonest, which shortens its search.
            for level in 0..blocks.ilog2() {
                descend(block >> level ^ 1, |node| {
                    let (other, (low, high)) = (&boxes[node], boxes[node].swept(depth));
                    if high.cmplt(min).any() || low.cmpgt(max).any() {
                        return false;
                    }
                    let large = node < blocks && (other.max - other.min).max_element() > 2.0 * depth;
                    if !large {
                        near.push(node as u32);
                    }
                    large
                });
            }
            starts.push(near.len() as u32);
        }
        Self { boxes, edges: edges.len(), starts, near }
    }

    /// Visits every edge that the motorcycle of `corner` may meet by the time `until`. Each visit may bring `until`
    /// forward, and its last value is returned.
    #[inline]
    pub fn search(
        &self,
        (corner, from, velocity): (usize, DVec2, DVec2),
        mut until: f64,
        sweep: Sweep,
        mut visit: impl FnMut(usize, &mut f64),
    ) -> f64 {
        let leaves = self.boxes.len() / 2;
        let (own, block) = (leaves + corner / LEAF, corner / (LEAF * BLOCK));
        let near = &self.near[self.starts[block] as usize..self.starts[block + 1] as usize];
        let in_block = (0..=BLOCK.ilog2()).map(|level| if level == 0 { own } else { own >> (level - 1) ^ 1 });
        for top in in_block.chain(near.iter().map(|&node| node as usize)) {
            descend(top, |node| {
                let meets = node == own || self.boxes[node].meets(from, velocity, until, sweep);
                if meets && node >= leaves {
                    let first = (node - leaves) * LEAF;
                    (first..self.edges.min(first + LEAF)).for_each(|edge| visit(edge, &mut until));
                }
                meets && node < leaves
            });
        }
        until
    }
}

/// Visits box `top` and, wherever `enter` says so, the two boxes in the one visited.
#[inline]
fn descend(top: usize, mut enter: impl FnMut(usize) -> bool) {
    let mut node = top;
    loop {
        if enter(node) {
            node *= 2;
            continue;
        }
        while node != top && node % 2 == 1 {
            node /= 2;
        }
        if node == top {
            return;
        }
        node += 1;
    }
}

//! A bounding-volume hierarchy of moving boxes over the outline, for finding what a motorcycle can meet.
//!
//! A box bounds a run of edges, and the velocities of those edges and their motorcycles. So it bounds all that they
//! pass over by any time. That makes a search as cheap for a finely divided curve as for a coarse one, at any depth.
//!
//! A point is the SIMD vector (x, y, -x, -y) in single precision, so the least of such vectors holds both corners of
//! their box. Boxes are padded by more than the rounding.

use glam::DVec2;
use wide::f32x4;

use super::outline::{Edge, EdgeId};
use super::{CLEARANCE, SLACK};

/// Edges in a leaf.
const LEAF: usize = 4;

/// Leaves in a block. The boxes that are within reach of a block are found once for all its motorcycles.
const BLOCK: usize = 4;

/// A box that is wider than this many times the depth is mostly out of a block's reach, so its halves are tried.
const LARGE: f64 = 2.0;

/// Room is made for this many boxes near each block.
const USUAL_NEAR: usize = 8;

/// Several times the relative error of a few operations in single precision.
const ROUNDING: f64 = 2e-6;

#[inline(always)]
fn both_signs(v: DVec2) -> f32x4 {
    f32x4::new([v.x as f32, v.y as f32, -v.x as f32, -v.y as f32])
}

/// One value in every lane. `splat` is a loop through memory in a build for size.
#[inline(always)]
fn all(value: f64) -> f32x4 {
    f32x4::new([value as f32, value as f32, value as f32, value as f32])
}

/// The least and the greatest corner of a box's vector.
#[inline(always)]
fn corners(v: f32x4) -> (DVec2, DVec2) {
    let [x, y, minus_x, minus_y] = v.to_array();
    (DVec2::new(x.into(), y.into()), -DVec2::new(minus_x.into(), minus_y.into()))
}

#[derive(Clone, Copy)]
struct MovingBox {
    /// The box at time 0.
    places: f32x4,
    /// The box round the velocities.
    velocities: f32x4,
    /// The reflex chain that all its edges belong to, or `NONE`.
    chain: EdgeId,
}

impl MovingBox {
    /// Far outside the fixed-point range, but finite so that products with it are numbers.
    const EMPTY: Self = Self { places: f32x4::new([1e9; 4]), velocities: f32x4::new([2.0; 4]), chain: EdgeId::NONE };

    /// The box of one edge. Each end moves as its motorcycle does, or if it has none, no further out than the edge.
    #[inline(always)]
    fn around(edge: &Edge, next: &Edge) -> Self {
        let (normal, rounding) = (both_signs(edge.along.perp()), all(ROUNDING));
        let velocity =
            |corner: &Edge| if let Some(velocity) = corner.motorcycle { both_signs(velocity) } else { normal };
        let least = both_signs(edge.start).fast_min(both_signs(next.start));
        Self {
            places: least - least.abs() * rounding - all(CLEARANCE),
            velocities: normal.fast_min(velocity(edge)).fast_min(velocity(next)) - rounding,
            chain: edge.chain,
        }
    }

    #[inline(always)]
    fn union(&self, other: &Self) -> Self {
        Self {
            places: self.places.fast_min(other.places),
            velocities: self.velocities.fast_min(other.velocities),
            chain: if self.chain == other.chain { self.chain } else { EdgeId::NONE },
        }
    }

    /// The box round all that it covers up to the time `until`.
    #[inline(always)]
    fn swept(&self, until: f32x4) -> f32x4 {
        self.places + self.velocities.fast_min(f32x4::ZERO) * until
    }

    /// The quick look: whether a point that leaves `from` at time 0 has passed each side by the time `until`.
    #[inline(always)]
    fn is_near(&self, from: f32x4, velocity: f32x4, until: f32x4) -> bool {
        let closing = (velocity - self.velocities.fast_min(f32x4::ZERO)).fast_max(f32x4::ZERO);
        (self.places - from).simd_gt(closing * until).to_bitmask() == 0
    }

    /// The closer look: whether a point that leaves `from` at time 0 is inside all sides at once, up to `until`.
    fn meets(&self, from: DVec2, velocity: DVec2, until: f64) -> bool {
        let ((min, max), (lowest, highest)) = (corners(self.places), corners(self.velocities));
        let (below, above) = (min - from, from - max);
        let (rising, falling) = (velocity - lowest.min(DVec2::ZERO), highest.max(DVec2::ZERO) - velocity);
        // The slab test: each side narrows the span of time for which the point is within it.
        let (mut enters, mut leaves) = (0.0, until);
        for (gap, closing) in [(below.x, rising.x), (below.y, rising.y), (above.x, falling.x), (above.y, falling.y)] {
            if gap > 0.0 {
                if gap > closing * enters {
                    enters = gap / closing;
                }
            } else if gap > closing * leaves {
                leaves = gap / closing;
            }
        }
        // The box round all that a slanted edge has passed over is mostly empty. It must also reach the point's line.
        // `span` gives a box's middle and half its extent across that line, both doubled.
        let normal = velocity.perp();
        let span = |min: DVec2, max: DVec2| (normal.dot(min + max), normal.abs().dot(max - min));
        let ((middle, half), (drift, spread)) = (span(min - from, max - from), span(lowest, highest));
        enters <= leaves && middle.abs() <= half + leaves * (spread - drift * middle.signum()).max(0.0)
    }
}

/// A complete binary tree: box `i` holds boxes `2i` and `2i + 1`. Its leaves hold the edges in their order.
pub(super) struct BoxTree {
    boxes: Vec<MovingBox>,
    /// Block `b` can meet only its own edges, and what is in the boxes `near[starts[b]..starts[b + 1]]`.
    starts: Vec<u32>,
    near: Vec<u32>,
}

impl BoxTree {
    /// A tree for searches up to the time `depth`.
    pub fn new(outline: &[Edge], depth: f64) -> Self {
        let leaves = outline.len().div_ceil(LEAF).next_power_of_two().max(BLOCK);
        let mut boxes = vec![MovingBox::EMPTY; 2 * leaves];
        let mut has_motorcycle = vec![false; outline.len().div_ceil(LEAF * BLOCK)];
        for (index, edge) in outline.iter().enumerate() {
            let (own, leaf) = (MovingBox::around(edge, &outline[edge.next]), &mut boxes[leaves + index / LEAF]);
            *leaf = if index % LEAF == 0 { own } else { leaf.union(&own) };
            has_motorcycle[index / (LEAF * BLOCK)] |= edge.motorcycle.is_some();
        }
        for parent in (1..leaves).rev() {
            boxes[parent] = boxes[2 * parent].union(&boxes[2 * parent + 1]);
        }
        let blocks = has_motorcycle.len();
        let mut tree =
            Self { boxes, starts: Vec::with_capacity(blocks + 1), near: Vec::with_capacity(USUAL_NEAR * blocks) };
        tree.starts.push(0);
        for (block, has_motorcycle) in has_motorcycle.into_iter().enumerate() {
            if has_motorcycle {
                tree.note_boxes_near(leaves / BLOCK + block, depth);
            }
            tree.starts.push(tree.near.len() as u32);
        }
        tree
    }

    /// Adds to `near` the boxes that may meet the box `block` by the time `depth`.
    fn note_boxes_near(&mut self, block: usize, depth: f64) {
        let Self { boxes, near, .. } = self;
        let (first_block, until) = (boxes.len() / 2 / BLOCK, all(depth + SLACK));
        let [x, y, minus_x, minus_y] = boxes[block].swept(until).to_array();
        let window = -f32x4::new([minus_x, minus_y, x, y]);
        // The siblings of the block and of its ancestors hold all other edges. Those near in the outline come first:
        // they stop a motorcycle soonest, which shortens its search.
        for level in 0..first_block.ilog2() {
            descend(block >> level ^ 1, |index| {
                if boxes[index].swept(until).simd_gt(window).to_bitmask() != 0 {
                    return false;
                }
                let (min, max) = corners(boxes[index].places);
                let is_large = index < first_block && (max - min).max_element() > LARGE * depth;
                if !is_large {
                    near.push(index as u32);
                }
                is_large
            });
        }
    }

    /// Visits every edge whose track the motorcycle of `corner` may meet by a little past the time `until`. Each
    /// visit may bring `until` forward.
    #[inline(always)]
    pub fn search(
        &self,
        outline: &[Edge],
        (corner, velocity): (EdgeId, DVec2),
        mut until: f64,
        mut visit: impl FnMut(EdgeId, &Edge, &mut f64),
    ) {
        let Edge { start: from, chain, previous, .. } = outline[corner];
        // A motorcycle from within a reflex chain meets nothing of it.
        let is_within_chain = outline[previous].chain == chain;
        let is_harmless = |other: EdgeId| other == chain && is_within_chain;
        let (place, motion, first_leaf) = (both_signs(from), both_signs(velocity), self.boxes.len() / 2);
        let (block, first_block) = (corner.index() / (LEAF * BLOCK), first_leaf / BLOCK);
        let mut near = self.near[self.starts[block] as usize..self.starts[block + 1] as usize].iter();
        let mut top = first_block + block;
        loop {
            descend(top, |index| {
                let moving = &self.boxes[index];
                if is_harmless(moving.chain) || !moving.is_near(place, motion, all(until + SLACK)) {
                    return false;
                } else if index < first_leaf {
                    // The closer look pays only where it can rule out more than a block.
                    return index >= first_block || moving.meets(from, velocity, until + SLACK);
                }
                let first = (index - first_leaf) * LEAF;
                for id in (first..outline.len().min(first + LEAF)).map(EdgeId::new) {
                    let edge = &outline[id];
                    if !is_harmless(edge.chain) {
                        visit(id, edge, &mut until);
                    }
                }
                false
            });
            let Some(&next) = near.next() else { return };
            top = next as usize;
        }
    }
}

/// Visits box `top` and, wherever `enter` says so, the two boxes in the one visited.
#[inline(always)]
fn descend(top: usize, mut enter: impl FnMut(usize) -> bool) {
    let mut index = top;
    loop {
        if enter(index) {
            index *= 2;
            continue;
        }
        // Up past every second child, and on to the next sibling.
        while index != top && index % 2 == 1 {
            index /= 2;
        }
        if index == top {
            return;
        }
        index += 1;
    }
}

//! A tree of moving boxes over the edges, for finding what a motorcycle can meet.
//!
//! A box bounds a run of edges and the velocities of their fronts, so it bounds all that those fronts pass over by
//! any time. That makes a search as cheap for a finely divided curve as for a coarse one, at any depth.
//!
//! Boxes are SIMD vectors of (x, y, -x, -y) in single precision, padded by more than its rounding.

use glam::DVec2;
use wide::f32x4;

use super::outline::Edge;
use super::roof::NONE;
use super::{CLEARANCE, SLACK};

/// Edges in a leaf.
const LEAF: usize = 4;

/// Leaves in a block. The boxes that are within reach of a block are found once for all its motorcycles.
const BLOCK: usize = 4;

/// Several times the relative error of a few operations in single precision.
const ROUNDING: f64 = 2e-6;

#[inline(always)]
fn lanes(v: DVec2) -> f32x4 {
    f32x4::new([v.x as f32, v.y as f32, -v.x as f32, -v.y as f32])
}

/// `splat` is a loop through memory in a build for size.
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
    least: f32x4,
    slowest: f32x4,
    /// The bulge that all its edges belong to, or [`NONE`].
    bulge: u32,
}

impl MovingBox {
    /// Far outside the fixed-point range, but finite so that products with it are numbers.
    const EMPTY: Self = Self { least: f32x4::new([1e9; 4]), slowest: f32x4::new([2.0; 4]), bulge: NONE };

    #[inline(always)]
    fn union(&self, other: &Self) -> Self {
        Self {
            least: self.least.fast_min(other.least),
            slowest: self.slowest.fast_min(other.slowest),
            bulge: if self.bulge == other.bulge { self.bulge } else { NONE },
        }
    }

    /// The box round all that it covers up to the time `until`.
    #[inline(always)]
    fn swept(&self, until: f32x4) -> f32x4 {
        self.least + self.slowest.fast_min(f32x4::ZERO) * until
    }

    /// Whether each side of the box may have been passed by the time `until`.
    #[inline(always)]
    fn is_near(&self, from: f32x4, velocity: f32x4, until: f32x4) -> bool {
        let closing = (velocity - self.slowest.fast_min(f32x4::ZERO)).fast_max(f32x4::ZERO);
        (self.least - from).simd_gt(closing * until).to_bitmask() == 0
    }

    /// The closer look: whether a point that leaves `from` at time 0 is inside all sides at once, up to `until`.
    fn meets(&self, from: DVec2, velocity: DVec2, until: f64) -> bool {
        let ((min, max), (slowest, fastest)) = (corners(self.least), corners(self.slowest));
        let (below, above) = (min - from, from - max);
        let (rising, falling) = (velocity - slowest.min(DVec2::ZERO), fastest.max(DVec2::ZERO) - velocity);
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
        // The box round all that a slanted front has passed over is mostly empty. It must also reach the point's line.
        let normal = velocity.perp();
        let span = |min: DVec2, max: DVec2| (normal.dot(min + max), normal.abs().dot(max - min));
        let ((middle, half), (drift, spread)) = (span(min - from, max - from), span(slowest, fastest));
        enters <= leaves && middle.abs() <= half + leaves * (spread - drift * middle.signum()).max(0.0)
    }
}

/// A complete binary tree: box `i` holds boxes `2i` and `2i + 1`.
pub(super) struct Tree {
    boxes: Vec<MovingBox>,
    /// Block `b` can meet only what is in the boxes `near[starts[b]..starts[b + 1]]`, and its own edges.
    starts: Vec<u32>,
    near: Vec<u32>,
}

impl Tree {
    /// A tree for searches up to the time `depth`.
    pub fn new(edges: &[Edge], depth: f64) -> Self {
        let leaves = edges.len().div_ceil(LEAF).next_power_of_two().max(BLOCK);
        let mut boxes = vec![MovingBox::EMPTY; 2 * leaves];
        let mut rides = vec![false; edges.len().div_ceil(LEAF * BLOCK)];
        let (rounding, clearance) = (all(ROUNDING), all(CLEARANCE));
        let mut index = 0;
        while let Some(edge) = edges.get(index) {
            let (end, normal) = (&edges[edge.next as usize], lanes(edge.along.perp()));
            let velocity =
                |corner: &Edge| if let Some(velocity) = corner.motorcycle { lanes(velocity) } else { normal };
            let least = lanes(edge.start).fast_min(lanes(end.start));
            let own = MovingBox {
                least: least - least.abs() * rounding - clearance,
                slowest: normal.fast_min(velocity(edge)).fast_min(velocity(end)) - rounding,
                bulge: edge.bulge,
            };
            let leaf = &mut boxes[leaves + index / LEAF];
            *leaf = if index % LEAF == 0 { own } else { leaf.union(&own) };
            rides[index / (LEAF * BLOCK)] |= edge.motorcycle.is_some();
            index += 1;
        }
        for parent in (1..leaves).rev() {
            boxes[parent] = boxes[2 * parent].union(&boxes[2 * parent + 1]);
        }
        let (mut starts, mut near) = (vec![0], Vec::new());
        let (blocks, until) = (leaves / BLOCK, all(depth + SLACK));
        for (block, rides) in (blocks..).zip(rides) {
            let [x, y, minus_x, minus_y] = boxes[block].swept(until).to_array();
            let window = -f32x4::new([minus_x, minus_y, x, y]);
            // Boxes near in the outline come first: they stop a motorcycle soonest, which shortens its search.
            for level in 0..if rides { blocks.ilog2() } else { 0 } {
                descend(block >> level ^ 1, |node| {
                    if boxes[node].swept(until).simd_gt(window).to_bitmask() != 0 {
                        return false;
                    }
                    let (min, max) = corners(boxes[node].least);
                    let large = node < blocks && (max - min).max_element() > 2.0 * depth;
                    if !large {
                        near.push(node as u32);
                    }
                    large
                });
            }
            starts.push(near.len() as u32);
        }
        Self { boxes, starts, near }
    }

    /// Visits every edge whose track the motorcycle of `corner` may meet by a little past the time `until`. Each
    /// visit may bring `until` forward.
    #[inline(always)]
    pub fn search(
        &self,
        edges: &[Edge],
        (corner, velocity): (usize, DVec2),
        mut until: f64,
        mut visit: impl FnMut(usize, &Edge, &mut f64),
    ) {
        let Edge { start: from, bulge, previous, .. } = edges[corner];
        let harmless = if edges[previous as usize].bulge == bulge { bulge } else { NONE - 1 };
        let (place, heading, leaves) = (lanes(from), lanes(velocity), self.boxes.len() / 2);
        let block = corner / (LEAF * BLOCK);
        let (mut top, mut next) = (leaves / BLOCK + block, self.starts[block]);
        loop {
            descend(top, |node| {
                let moving = &self.boxes[node];
                if moving.bulge == harmless || !moving.is_near(place, heading, all(until + SLACK)) {
                    return false;
                } else if node < leaves {
                    return node >= leaves / BLOCK || moving.meets(from, velocity, until + SLACK);
                }
                let mut id = (node - leaves) * LEAF;
                while let Some(edge) = edges.get(id).filter(|_| id / LEAF == node - leaves) {
                    if edge.bulge != harmless {
                        visit(id, edge, &mut until);
                    }
                    id += 1;
                }
                false
            });
            if next == self.starts[block + 1] {
                return;
            }
            (top, next) = (self.near[next as usize] as usize, next + 1);
        }
    }
}

/// Visits box `top` and, wherever `enter` says so, the two boxes in the one visited.
#[inline(always)]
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

//! The skeleton as a roof: a surface over the island whose height is the time at which the wavefront passed.
//!
//! Each edge has one face. Each arc has two *sides*: side `2i` goes up arc `i` and side `2i + 1` comes down it, each
//! with its face on the right. From the start of an edge the sides lead clockwise round its face to its end. Where
//! the wavefront was stopped, they jump along it from the top of one arc to the top of the next.

use glam::DVec2;

use crate::geom::{Point, Region, Ring, nest};

/// No such junction, side or spoke.
pub(crate) const NONE: u32 = u32::MAX;

#[inline(always)]
pub(crate) const fn up(arc: u32) -> u32 {
    2 * arc
}

#[inline(always)]
pub(crate) const fn down(arc: u32) -> u32 {
    2 * arc + 1
}

/// A point of the roof, in mm. `at` is from the roof's origin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Junction {
    pub at: DVec2,
    pub time: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    /// The junction that it leads to.
    pub head: u32,
    /// The next side of the same face, or [`NONE`] on the outline.
    pub next: u32,
    pub edge: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Roof {
    pub origin: Point,
    /// The time at which the wavefront was stopped.
    pub depth: f64,
    /// The direction of each edge. Edge `i` starts at junction `i`, and so does arc `i`.
    pub directions: Vec<DVec2>,
    /// In the order in which the wavefront reached them.
    pub junctions: Vec<Junction>,
    pub sides: Vec<Side>,
}

impl Roof {
    #[inline(always)]
    pub fn add_junction(&mut self, junction: Junction) -> u32 {
        self.junctions.push(junction);
        self.junctions.len() as u32 - 1
    }

    pub fn arc_count(&self) -> u32 {
        self.sides.len() as u32 / 2
    }

    /// The numbers of the junctions that a side leads from and to.
    #[inline(always)]
    pub fn ends(&self, side: u32) -> (usize, usize) {
        (self.sides[side as usize ^ 1].head as usize, self.sides[side as usize].head as usize)
    }

    #[inline(always)]
    pub fn head(&self, side: u32) -> Junction {
        self.junctions[self.sides[side as usize].head as usize]
    }

    #[inline(always)]
    pub fn tail(&self, side: u32) -> Junction {
        self.head(side ^ 1)
    }

    #[inline(always)]
    pub fn point(&self, at: DVec2) -> Point {
        Point::from_mm(at) + self.origin
    }

    /// Follows each closed contour between the junctions that are `above` it and the rest, with those above on its
    /// left. No junction of the outline may be above, and every one at the full depth must be.
    ///
    /// For each face that a contour crosses, `cross` gets the sides from the one by which it enters to the one by
    /// which it leaves, and whether that closes the contour.
    pub fn contours(&self, above: &[bool], mut cross: impl FnMut(&[u32], bool)) {
        let mut seen = vec![false; self.sides.len() / 2];
        let mut passed = Vec::new();
        for arc in 0..self.arc_count() {
            let (low, high) = self.ends(up(arc));
            if above[low] == above[high] || seen[arc as usize] {
                continue;
            }
            let mut side = if above[high] { up(arc) } else { down(arc) };
            while !seen[side as usize / 2] {
                seen[side as usize / 2] = true;
                passed.clear();
                passed.push(side);
                while above[self.sides[side as usize].head as usize] {
                    side = self.sides[side as usize].next;
                    passed.push(side);
                }
                side ^= 1;
                cross(&passed, seen[side as usize / 2]);
            }
        }
    }
}

/// The region inside contours that do not cross.
pub(crate) fn enclosed(contours: Vec<Ring>) -> Region {
    nest(contours).unwrap_or_else(|contours| Region::from_positive_rings(&contours))
}

//! Boxes as SIMD vectors, so that uniting two takes one instruction, and trying four against another takes eight.
//!
//! A point is the vector (x, y, !x, !y). The least of such vectors then holds both corners of their box.

use bytemuck::cast;
use wide::{i32x4, i64x2};

use super::{Coord, Point, Rect};

const FLIP: i32x4 = i32x4::new([0, 0, -1, -1]);

#[inline(always)]
fn lanes(p: Point) -> i32x4 {
    cast::<_, i32x4>(i64x2::new([cast(p), cast(p)])) ^ FLIP
}

/// `splat` is a loop through memory in a build for size.
#[inline(always)]
fn all(value: Coord) -> i32x4 {
    i32x4::new([value, value, value, value])
}

/// A box: (least x, least y, !greatest x, !greatest y).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent(i32x4);

/// Eight boxes, side by side: each vector holds one of the four numbers for four of them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Group([[i32x4; 4]; 2]);

/// A box that is searched for: its greatest x, greatest y, !least x and !least y, each in a whole vector.
#[derive(Clone, Copy)]
pub(super) struct Window([i32x4; 4]);

impl Extent {
    /// Meets no window.
    pub const EMPTY: Self = Self(i32x4::new([Coord::MAX; 4]));

    #[inline(always)]
    pub fn spanning(a: Point, b: Point) -> Self {
        Self(lanes(a).min(lanes(b)))
    }

    /// A bit for each of +x, +y, -x and -y along which `b` is more than `margin` beyond `a`.
    #[inline(always)]
    pub(super) fn headway(a: Point, b: Point, margin: Coord) -> u32 {
        (lanes(b) - lanes(a)).simd_gt(all(margin)).to_bitmask()
    }

    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    pub fn rect(self) -> Rect {
        let [left, bottom, right, top]: [Coord; 4] = cast(self.0 ^ FLIP);
        Rect { min: Point::new(left, bottom), max: Point::new(right, top) }
    }

    #[inline(always)]
    pub(super) fn window(self, margin: Coord) -> Window {
        let [left, bottom, right, top]: [Coord; 4] = cast(!self.0 + all(margin));
        Window([all(right), all(top), all(left), all(bottom)])
    }
}

impl Group {
    /// These boxes, and their union.
    #[inline(always)]
    pub fn new([a, b, c, d, e, f, g, h]: &[Extent; 8]) -> (Self, Extent) {
        let first = side_by_side(cast(a.0), cast(b.0), cast(c.0), cast(d.0));
        let second = side_by_side(cast(e.0), cast(f.0), cast(g.0), cast(h.0));
        (Self([first, second]), a.union(*b).union(c.union(*d)).union(e.union(*f).union(g.union(*h))))
    }
}

#[inline(always)]
fn side_by_side(a: [Coord; 4], b: [Coord; 4], c: [Coord; 4], d: [Coord; 4]) -> [i32x4; 4] {
    let lane = |i: usize| i32x4::new([a[i], b[i], c[i], d[i]]);
    [lane(0), lane(1), lane(2), lane(3)]
}

impl Window {
    /// One bit for each of the boxes that it meets.
    #[inline(always)]
    pub fn meets(&self, Group([first, second]): &Group) -> u32 {
        (self.misses(first) | self.misses(second) << 4) ^ 0xff
    }

    #[inline(always)]
    fn misses(&self, [a, b, c, d]: &[i32x4; 4]) -> u32 {
        (a.simd_gt(self.0[0]) | b.simd_gt(self.0[1]) | c.simd_gt(self.0[2]) | d.simd_gt(self.0[3])).to_bitmask()
    }
}

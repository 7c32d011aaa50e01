//! What the makers of outlines and surfaces share: the faces of a cube, and dropping points from straight stretches.

use super::node::Node3;
use crate::geom::{Coord, Point, Ring};

/// The corners of each face of a cube, counter-clockwise from outside. A corner's bits are its x, y and z.
/// Face `2a` looks down axis `a`, and face `2a + 1` up it.
pub(super) const CUBE_FACES: [[usize; 4]; 6] =
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// Where a corner of the unit cube is.
pub(super) fn cube_corner(bits: usize) -> Node3 {
    Node3::new(bits as i32 & 1, bits as i32 >> 1 & 1, bits as i32 >> 2)
}

/// The ring without the points that lie, to within `slack`, on a straight stretch.
pub(super) fn without_flat_points(ring: &[Point], slack: Coord) -> Ring {
    let is_flat = |before: Point, p: Point, after: Point| {
        p.distance_squared(p.nearest_on_segment(before, after)) <= i64::from(slack) * i64::from(slack)
    };
    let mut kept = Ring::new();
    for (i, &p) in ring.iter().enumerate() {
        if kept.last().is_none_or(|&before| !is_flat(before, p, ring[(i + 1) % ring.len()])) {
            kept.push(p);
        }
    }
    if let [first, second, _, .., last] = kept[..]
        && is_flat(last, first, second)
    {
        kept.remove(0);
    }
    kept
}

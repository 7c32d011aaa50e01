//! An order of points in which neighbours in the list are mostly neighbours in the plane.

use super::{Point, Rect};
use crate::sort::sorted;

/// The curve passes through a grid of this many bits a side.
const BITS: u32 = 10;

/// Sorting this many points gains nothing.
pub(super) const FEW: usize = 4;

/// The points' indices, along a Hilbert curve. A few stay as they are.
pub(crate) fn near_together(points: &[Point]) -> Vec<usize> {
    let indices = Vec::from_iter(0..points.len());
    if points.len() <= FEW {
        return indices;
    }
    let bounds = Rect::of(points);
    sorted(&indices, |&index| along_curve(points[index], &bounds).into())
}

fn along_curve(p: Point, bounds: &Rect) -> u32 {
    let size = bounds.size();
    let shift = (32 - size.x.max(size.y).leading_zeros()).saturating_sub(BITS);
    let (mut x, mut y) = ((p.x - bounds.min.x) as u32 >> shift, (p.y - bounds.min.y) as u32 >> shift);
    (0..BITS).rev().fold(0, |key, bit| {
        let (right, upper) = (x >> bit & 1, y >> bit & 1);
        if upper == 0 {
            (x, y) = if right == 1 { (!y, !x) } else { (y, x) };
        }
        key << 2 | (3 * right) ^ upper
    })
}

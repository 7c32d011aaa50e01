//! Convex hulls, by the monotone chain.

use super::{Coord, Point, Rect, Ring};
use crate::sort::sorted;

/// The smallest convex ring round the points, counter-clockwise.
pub fn convex_hull(points: impl IntoIterator<Item = Point>) -> Ring {
    let mut points: Vec<Point> = points.into_iter().collect();
    // Most points lie inside the octagon of the extreme ones, and need not be sorted.
    let mut extremes = [(Coord::MIN, Point::default()); 8];
    let mut inner = Rect::EMPTY;
    for &p in &points {
        if inner.contains(p) {
            continue;
        }
        for (extreme, reach) in
            extremes.iter_mut().zip([p.x, p.x + p.y, p.y, p.y - p.x, -p.x, -p.x - p.y, -p.y, p.x - p.y])
        {
            if reach > extreme.0 {
                *extreme = (reach, p);
            }
        }
        // This box between the diagonal extremes is inside the hull.
        let [a, b, c, d] = [extremes[1].1, extremes[3].1, extremes[5].1, extremes[7].1];
        inner =
            Rect { min: Point::new(b.x.max(c.x), c.y.max(d.y)), max: Point::new(a.x.min(d.x), a.y.min(b.y)) }.grown(-1);
    }
    let mut octagon: Ring = extremes.map(|extreme| extreme.1).into();
    octagon.dedup();
    if octagon.len() > 2 {
        points.retain(|&p| !inner.contains(p) && super::edges(&octagon).any(|(a, b)| a != b && p.side(a, b) <= 0));
    }
    let mut points = sorted(&points, |p| p.sort_key());
    points.dedup();
    if points.len() < 3 {
        return points;
    }
    let mut hull = Ring::new();
    for _lower_then_upper in 0..2 {
        let start = hull.len();
        for &p in &points {
            while matches!(hull[start..], [.., a, b] if p.side(a, b) <= 0) {
                hull.pop();
            }
            hull.push(p);
        }
        hull.pop();
        points.reverse();
    }
    hull
}

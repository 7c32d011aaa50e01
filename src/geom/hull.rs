//! Convex hulls, by the monotone chain.

use super::{Point, Ring};

/// The smallest convex ring round the points, counter-clockwise.
pub fn convex_hull(points: impl IntoIterator<Item = Point>) -> Ring {
    let mut points: Vec<Point> = points.into_iter().collect();
    // Most points lie inside the octagon of the extreme ones, and need not be sorted.
    let ways = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];
    let extreme = |(x, y): (i32, i32)| points.iter().copied().max_by_key(|p| p.x * x + p.y * y);
    let mut octagon: Ring = ways.into_iter().filter_map(extreme).collect();
    octagon.dedup();
    if octagon.len() > 2 {
        points.retain(|p| super::edges(&octagon).any(|(a, b)| a != b && p.side(a, b) <= 0));
    }
    let mut keys: Vec<u64> = points.iter().map(|p| p.to_key()).collect();
    keys.sort_unstable();
    keys.dedup();
    let mut points: Vec<Point> = keys.into_iter().map(Point::from_key).collect();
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

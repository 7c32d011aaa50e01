//! Measuring, resampling and thinning out the points of a curve in space.

use glam::{DVec2, DVec3};

pub(crate) fn nearest_on_segment(p: DVec3, from: DVec3, to: DVec3) -> DVec3 {
    let (along, whole) = ((p - from).dot(to - from), from.distance_squared(to));
    if along <= 0.0 {
        from
    } else if along >= whole {
        to
    } else {
        from + (to - from) * (along / whole)
    }
}

/// How far along a segment of the plane, from 0 to 1, its nearest point to `offset` is. Both start at the origin.
#[inline]
pub(crate) fn nearest_share(offset: DVec2, along: DVec2) -> f64 {
    (offset.dot(along) / along.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

/// The signed area of a ring, seen from above.
pub(crate) fn plan_area(ring: &[DVec3]) -> f64 {
    ring.windows(2).map(|edge| (edge[0] - ring[0]).cross(edge[1] - ring[0]).z).sum::<f64>() / 2.0
}

/// The length of an open path.
pub(crate) fn length(path: &[DVec3]) -> f64 {
    path.windows(2).map(|pair| pair[0].distance(pair[1])).sum()
}

/// The length of a closed curve whose first point is not repeated.
pub(crate) fn perimeter(ring: &[DVec3]) -> f64 {
    length(ring) + ring.first().zip(ring.last()).map_or(0.0, |(first, last)| first.distance(*last))
}

/// The points that cut a path of at least two points into `pieces` of equal length, both ends included.
pub(crate) fn resample(path: &[DVec3], pieces: usize) -> Vec<DVec3> {
    let piece = length(path) / pieces as f64;
    let mut points = Vec::with_capacity(pieces + 1);
    let mut passed = 0.0;
    for pair in path.windows(2) {
        let span = pair[0].distance(pair[1]);
        while points.len() < pieces && points.len() as f64 * piece < passed + span {
            points.push(pair[0].lerp(pair[1], (points.len() as f64 * piece - passed) / span));
        }
        passed += span;
    }
    points.resize(pieces + 1, path[path.len() - 1]);
    points
}

/// The numbers of the points that a path needs to stay within `tolerance` of all of them. Both ends are needed.
pub(crate) fn needed_points(path: &[DVec3], tolerance: f64) -> Vec<usize> {
    let Some(last) = path.len().checked_sub(1) else { return Vec::new() };
    let (mut kept, mut ends, mut start) = (vec![0], vec![last], 0);
    while let Some(&end) = ends.last().filter(|&&end| end > start) {
        let stray = |i: usize| path[i].distance_squared(nearest_on_segment(path[i], path[start], path[end]));
        match (start + 1..end).map(|i| (stray(i), i)).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((squared, farthest)) if squared > tolerance * tolerance => ends.push(farthest),
            _ => {
                kept.push(end);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

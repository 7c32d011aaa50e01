//! Douglas-Peucker simplification. The result may cross itself by up to the tolerance.

use super::{Coord, Point, Ring, least_point};

/// The path with the points dropped that it passes within `tolerance` anyway. Both ends stay.
pub fn simplify_path(path: &[Point], tolerance: Coord) -> Vec<Point> {
    let Some(&first) = path.first() else { return Vec::new() };
    let limit = f64::from(tolerance) * f64::from(tolerance);
    let mut kept = vec![first];
    let (mut start, mut ends) = (0, vec![path.len() - 1]);
    while let Some(&end) = ends.last() {
        match farthest(&path[start..end + 1]) {
            Some((index, distance)) if distance > limit => ends.push(start + index),
            _ => {
                if end > start {
                    kept.push(path[end]);
                }
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

/// The same for a ring. The result starts at the ring's least point, so it does not depend on where the ring did.
pub fn simplify_ring(ring: &[Point], tolerance: Coord) -> Ring {
    if ring.is_empty() {
        return Ring::new();
    }
    let start = least_point(ring);
    let mut kept = simplify_path(&[&ring[start..], &ring[..=start]].concat(), tolerance);
    kept.pop();
    kept
}

/// The inner point farthest from the segment between the ends, and its squared distance.
#[inline(never)]
fn farthest(path: &[Point]) -> Option<(usize, f64)> {
    let [a, inner @ .., b] = path else { return None };
    let (a, b, chord) = (*a, *b, *b - *a);
    let whole = chord.dot(chord);
    // Points beside the segment are compared by their cross products, and those past its ends by their distances.
    let (mut beside, mut past, mut index) = ((0, -1), (0, -1), 0);
    while let Some(&p) = inner.get(index) {
        index += 1;
        let (along, across) = ((p - a).dot(chord), (p - a).cross(chord).abs());
        if (along as u64) < whole as u64 {
            if across > beside.1 {
                beside = (index, across);
            }
        } else {
            let distance = p.distance_squared(if along < 0 { a } else { b });
            if distance > past.1 {
                past = (index, distance);
            }
        }
    }
    let distance = beside.1 as f64 * beside.1 as f64 / whole as f64;
    if beside.0 > 0 && distance > past.1 as f64 {
        Some((beside.0, distance))
    } else {
        (past.0 > 0).then_some((past.0, past.1 as f64))
    }
}

//! Douglas-Peucker simplification. The result may cross itself by up to the tolerance.

use super::{Coord, Point, Ring};

/// The path with the points dropped that it passes within `tolerance` anyway. Both ends stay.
pub fn simplify_path(path: &[Point], tolerance: Coord) -> Vec<Point> {
    let Some(&first) = path.first() else { return Vec::new() };
    let limit = f64::from(tolerance) * f64::from(tolerance);
    let mut kept = vec![first];
    let (mut start, mut ends) = (0, vec![path.len() - 1]);
    while let Some(&end) = ends.last() {
        match farthest(&path[start..=end]) {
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
    let Some(least) = ring.iter().min() else { return Ring::new() };
    // A ring may pass its least point more than once: then the point that comes next decides.
    let leaves = |&i: &usize| ring[i] == *least && ring[(i + 1) % ring.len()] != *least;
    let start = (0..ring.len()).filter(leaves).min_by_key(|&i| ring[(i + 1) % ring.len()]).unwrap_or(0);
    let mut kept = simplify_path(&[&ring[start..], &ring[..=start]].concat(), tolerance);
    kept.pop();
    kept
}

/// The inner point farthest from the segment between the ends, and its squared distance.
fn farthest(path: &[Point]) -> Option<(usize, f64)> {
    let (a, b) = (path[0].to_units(), path[path.len() - 1].to_units());
    let chord = b - a;
    let whole = chord.length_squared();
    let inverse = if whole > 0.0 { 1.0 / whole } else { 0.0 };
    let mut best = (0, -1.0);
    for (index, p) in path.iter().enumerate().take(path.len() - 1).skip(1) {
        let from_a = p.to_units() - a;
        let along = from_a.dot(chord);
        let distance = if along <= 0.0 {
            from_a.length_squared()
        } else if along >= whole {
            (from_a - chord).length_squared()
        } else {
            let across = chord.perp_dot(from_a);
            across * across * inverse
        };
        if distance > best.1 {
            best = (index, distance);
        }
    }
    (best.0 > 0).then_some(best)
}

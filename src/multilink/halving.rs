//! Refining a mesh by halving edges, in both of their triangles at once so that the surface stays closed.

use glam::DVec3;
use rustc_hash::FxHashMap;

/// An edge is long if it has this share of the length of its triangle's longest.
const LONG: f64 = 0.7;

/// Enough halvings to bring the largest model down to the smallest tolerance.
pub(crate) const MAX_ROUNDS: usize = 32;

/// A triangle's edges, each with its lower vertex first. Edge `i` leaves corner `i`.
pub(crate) fn edges([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [(a, b), (b, c), (c, a)].map(|(from, to)| [from.min(to), from.max(to)])
}

/// The lengths of a triangle's edges, and which of them to halve to make it smaller without making it thinner.
pub(crate) fn long_edges(corners: [DVec3; 3]) -> ([f64; 3], [bool; 3]) {
    let lengths = [0, 1, 2].map(|i| corners[i].distance(corners[(i + 1) % 3]));
    (lengths, lengths.map(|length| length > LONG * lengths[0].max(lengths[1]).max(lengths[2])))
}

/// The edges of a triangle that are `marked`.
pub(crate) fn marked_edges(triangle: [u32; 3], marked: [bool; 3]) -> impl Iterator<Item = [u32; 2]> {
    edges(triangle).into_iter().zip(marked).filter_map(|(edge, is_marked)| is_marked.then_some(edge))
}

/// Halves the `chosen` edges. New points and triangles go last, and the number of the first new triangle is given.
pub(crate) fn halve(points: &mut Vec<DVec3>, triangles: &mut Vec<[u32; 3]>, chosen: &[[u32; 2]]) -> usize {
    let mut middles = FxHashMap::<[u32; 2], u32>::default();
    let mut touched = vec![false; points.len()];
    for &edge in chosen {
        middles.entry(edge).or_insert_with(|| {
            touched[edge[0] as usize] = true;
            points.push(points[edge[0] as usize].midpoint(points[edge[1] as usize]));
            points.len() as u32 - 1
        });
    }
    let middle = |edge: [u32; 2]| touched[edge[0] as usize].then(|| middles.get(&edge).copied()).flatten();
    let mut pieces = Vec::new();
    triangles.retain(|&triangle| !split(triangle, edges(triangle).map(middle), points, &mut pieces));
    let first_new = triangles.len();
    triangles.append(&mut pieces);
    first_new
}

/// Adds the pieces of a triangle with new vertices in the `middles` of its edges. False if there are none.
fn split(mut corners: [u32; 3], mut middles: [Option<u32>; 3], points: &[DVec3], pieces: &mut Vec<[u32; 3]>) -> bool {
    let span = |a: u32, b: u32| points[a as usize].distance_squared(points[b as usize]);
    for _ in 0..3 {
        let [a, b, c] = corners;
        match middles {
            [None, None, None] => return false,
            [Some(ab), None, None] => pieces.extend([[a, ab, c], [ab, b, c]]),
            [Some(ab), Some(bc), None] if span(a, bc) < span(ab, c) => {
                pieces.extend([[ab, b, bc], [a, ab, bc], [a, bc, c]])
            }
            [Some(ab), Some(bc), None] => pieces.extend([[ab, b, bc], [a, ab, c], [ab, bc, c]]),
            [Some(ab), Some(bc), Some(ca)] => pieces.extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]),
            _ => {
                corners.rotate_left(1);
                middles.rotate_left(1);
                continue;
            }
        }
        break;
    }
    true
}

//! Refining a mesh by halving edges, in both of their triangles at once so that the surface stays closed.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::distance::nearest_on_triangle;
use super::sheet::{Sheet, on_grid};

/// Enough halvings to bring the largest model down to the smallest tolerance.
pub(super) const MAX_ROUNDS: usize = 32;

/// A triangle's edges, each with its lower vertex first. Edge `i` leaves corner `i`.
pub(super) fn edges([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [(a, b), (b, c), (c, a)].map(|(from, to)| [from.min(to), from.max(to)])
}

/// The lengths of a triangle's edges, and which of them to halve to make it smaller without making it thinner.
pub(super) fn long_edges(corners: [DVec3; 3]) -> ([f64; 3], [bool; 3]) {
    let lengths = [0, 1, 2].map(|i| corners[i].distance(corners[(i + 1) % 3]));
    (lengths, lengths.map(|length| length > 0.7 * lengths[0].max(lengths[1]).max(lengths[2])))
}

/// For [`refined`]: the edges that are longer than `grain`, of triangles within `reach` of a place.
pub(super) fn near_edges(place: DVec3, reach: f64, grain: f64) -> impl Fn([DVec3; 3]) -> [bool; 3] {
    move |corners| {
        let is_near = nearest_on_triangle(place, &corners.map(|p| p.as_vec3())).distance(place) < reach;
        let (lengths, long) = long_edges(corners);
        [0, 1, 2].map(|i| is_near && long[i] && lengths[i] > grain)
    }
}

/// The same sheets with edges halved until `choose` picks no more of any triangle's. Where they met, they still do.
pub(super) fn refined<const N: usize>(sheets: [&Sheet; N], choose: &dyn Fn([DVec3; 3]) -> [bool; 3]) -> [Sheet; N] {
    let mut all = Sheet::default();
    // Each one's triangles, and how many of them have been found good.
    let mut lists = sheets.map(|sheet| (sheet.corners().map(|corners| corners.map(|p| all.number(p))).collect(), 0));
    let mut points: Vec<DVec3> = all.points.iter().map(|p| p.as_dvec3()).collect();
    for _ in 0..MAX_ROUNDS {
        let mut chosen = Vec::new();
        for &triangle in lists.iter().flat_map(|(triangles, tested): &(Vec<[u32; 3]>, usize)| &triangles[*tested..]) {
            let marks = edges(triangle).into_iter().zip(choose(triangle.map(|v| points[v as usize])));
            chosen.extend(marks.filter_map(|(edge, marked)| marked.then_some(edge)));
        }
        if chosen.is_empty() {
            break;
        }
        let known = points.len();
        for (triangles, tested) in &mut lists {
            // Each sheet gets the same new points, under the same numbers.
            points.truncate(known);
            *tested = halve(&mut points, triangles, &chosen);
        }
    }
    lists.map(|(triangles, _)| {
        let mut sheet = Sheet::default();
        for triangle in triangles {
            sheet.add(&triangle.map(|v| on_grid(points[v as usize])));
        }
        sheet
    })
}

/// Halves the `chosen` edges. New points and triangles go last, and the number of the first new triangle is given.
pub(super) fn halve(points: &mut Vec<DVec3>, triangles: &mut Vec<[u32; 3]>, chosen: &[[u32; 2]]) -> usize {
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

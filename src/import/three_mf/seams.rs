//! Finding the meshes that are pieces of one surface, as a model that was split by colour has.
//!
//! Each such piece is open, and its rim runs along the rims of the others. A lid on each would fill what the surface
//! leaves hollow, so they are repaired together.

use std::rc::Rc;

use glam::{DAffine3, DVec3, Vec3};
use xxhash_rust::xxh3::xxh3_64;

use crate::geom::Partition;
use crate::solid::Bounds;

/// The grids, in mm, to which the ends of edges are rounded. Pieces may each have a transform, and so differ in
/// their last digits. A few ends then fall on either side of a line, but most edges still match.
const GRIDS: [f64; 5] = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6];

/// The grid is the coarsest of which the largest rim spans this many steps.
const STEPS_ACROSS: f64 = 1000.0;

/// With more open edges than this, no pieces are looked for. It bounds the memory that copies can ask for.
const MAX_EDGES: usize = 2_000_000;

/// The open edges of a mesh.
pub type Rim = Rc<[[Vec3; 2]]>;

/// The sets of two or more pieces that make one surface, each in ascending order. Two are in one set if they share
/// an edge, and one of them shares most of its rim with others.
pub fn surfaces(pieces: &[(Rim, DAffine3)]) -> Vec<Vec<usize>> {
    if pieces.len() < 2 || pieces.iter().map(|piece| piece.0.len() as u64).sum::<u64>() > MAX_EDGES as u64 {
        return Vec::new();
    }
    let ends = |piece: usize| {
        let (rim, transform) = &pieces[piece];
        rim.iter().map(|edge| edge.map(|end| transform.transform_point3(end.as_dvec3())))
    };
    let sizes = (0..pieces.len()).map(|piece| Bounds::around(ends(piece).flatten()).size().max_element());
    let largest = sizes.fold(0.0, f64::max);
    let grid = GRIDS.into_iter().find(|grid| grid * STEPS_ACROSS <= largest).unwrap_or(GRIDS[GRIDS.len() - 1]);
    let keyed = |piece: usize| ends(piece).map(move |edge| (key(edge, grid), piece as u32));
    let mut edges: Vec<(i64, u32)> = (0..pieces.len()).flat_map(keyed).collect();
    edges.sort_unstable();

    // Copies in one place have the same rim, and close nothing.
    let differ = |a: usize, b: usize| !Rc::ptr_eq(&pieces[a].0, &pieces[b].0) || pieces[a].1 != pieces[b].1;
    let neighbours = edges.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    let shared = neighbours.map(|pair| (pair[0].1 as usize, pair[1].1 as usize)).filter(|&(a, b)| differ(a, b));
    let mut counts = vec![0; pieces.len()];
    shared.clone().flat_map(|(a, b)| [a, b]).for_each(|piece| counts[piece] += 1);
    let is_fragment = |piece: usize| 2 * counts[piece] > pieces[piece].0.len();

    let mut joined = Partition::new(pieces.len());
    shared.filter(|&(a, b)| is_fragment(a) || is_fragment(b)).for_each(|(a, b)| joined.join(a, b));
    let mut sets = vec![Vec::new(); pieces.len()];
    (0..pieces.len()).for_each(|piece| sets[joined.first(piece)].push(piece));
    sets.retain(|set| set.len() > 1);
    sets
}

/// A number that is the same for an edge whichever way it runs.
fn key(edge: [DVec3; 2], grid: f64) -> i64 {
    let [a, b] = edge.map(|end| (end / grid).round().to_array().map(|steps| steps as i64));
    xxh3_64(bytemuck::cast_slice(&[a.min(b), a.max(b)])) as i64
}

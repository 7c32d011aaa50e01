//! The outline that the skeleton is grown from: cleaned, bevelled and put in general position.
//!
//! CAD parts are full of ties: events that share a place and a time. Every corner is *perturbed* by less than
//! one fixed-point unit, which is too little to see and some hundred million times the rounding error of an event.
//! So each tie is broken once, for the motorcycles and the wavefront alike, and as some real polygon would break it.

use glam::DVec2;

use super::UNIT;
use super::motorcycles::Ride;
use crate::geom::{Point, Ring, near_together};
use crate::index::typed_index;

/// Edges shorter than this and needles thinner than this, in units, are dropped: perturbing could turn them over.
const LEAST_FEATURE: i64 = 16;

/// How far a reflex corner draws back from the inside, in mm. It parts rings that touch at a point.
const RETREAT: f64 = 2.5 * UNIT;

/// The cosine of the greatest reflex turn that is *mitred*, or left as one corner: about 96°. Greater ones are
/// bevelled, so no motorcycle is faster than 1.5 times the wavefront.
const MITRE_COSINE: f64 = -0.1;

typed_index! {
    /// An edge of the outline. It also names the corner at its start, and that corner's motorcycle.
    pub(super) struct EdgeId for Edge, Ride, DVec2;
}

/// An edge, with the inside on its left, and the corner at its start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// In mm from the outline's origin.
    pub start: DVec2,
    /// A unit vector.
    pub along: DVec2,
    /// Zero for a bevel.
    pub length: f64,
    pub previous: EdgeId,
    pub next: EdgeId,
    /// The velocity of the corner, if it is *reflex*: if it juts into the inside.
    pub motorcycle: Option<DVec2>,
    /// The first edge of its *reflex chain*: a run of edges that only reflex corners join, such as a round hole. They
    /// only ever move apart, so the motorcycles between them need not be tried against them.
    pub chain: EdgeId,
}

/// The edges of all the rings, with neighbours in space mostly neighbours in the list. `seed` chooses
/// the perturbation.
pub(super) fn prepare(rings: &[&Ring], origin: Point, seed: u64) -> Vec<Edge> {
    let order = near_together(&rings.iter().map(|ring| ring.first().copied().unwrap_or(origin)).collect::<Vec<_>>());
    let mut edges = Vec::with_capacity(rings.iter().map(|ring| ring.len() + 2).sum());
    let longest = rings.iter().map(|ring| ring.len()).max().unwrap_or(0);
    let (mut kept, mut corners, mut state) = (Vec::with_capacity(longest), Vec::with_capacity(longest), seed);
    for ring in order {
        let ring = cleaned(rings[ring], &mut kept);
        corners.clear();
        corners
            .extend((0..ring.len()).map(|i| (ring[i] - origin).to_mm() + retreat(ring, i) + perturbation(&mut state)));
        add_ring(&corners, &mut edges);
    }
    edges
}

/// The ring without repeated points, straight corners and needles. It is empty or has three points or more.
fn cleaned<'a>(ring: &[Point], kept: &'a mut Vec<Point>) -> &'a [Point] {
    let close = |a: Point, b: Point| a.distance_squared(b) < LEAST_FEATURE * LEAST_FEATURE;
    // Whether the way from `a` by `b` to `c` is straight, or turns back on itself, which is a needle.
    let is_needless = |a: Point, b: Point, c: Point| {
        let turn = (b - a).cross(c - b) as f64;
        let longer = || a.distance_squared(b).max(b.distance_squared(c)) as f64;
        turn == 0.0 || (b - a).dot(c - b) < 0 && turn * turn < (LEAST_FEATURE * LEAST_FEATURE) as f64 * longer()
    };
    kept.clear();
    for &p in ring {
        while matches!(kept[..], [.., a, b] if !close(b, p) && is_needless(a, b, p)) {
            kept.pop();
        }
        if kept.last().is_none_or(|&last| !close(last, p)) {
            kept.push(p);
        }
    }
    // The same again where the ring closes.
    let mut rest = &kept[..];
    while let count @ 3.. = rest.len() {
        if close(rest[count - 1], rest[0]) || is_needless(rest[count - 2], rest[count - 1], rest[0]) {
            rest = &rest[..count - 1];
        } else if is_needless(rest[count - 1], rest[0], rest[1]) {
            rest = &rest[1..];
        } else {
            return rest;
        }
    }
    &[]
}

/// How a corner is moved by [`RETREAT`].
fn retreat(ring: &[Point], index: usize) -> DVec2 {
    let before = ring[index] - ring[if index == 0 { ring.len() - 1 } else { index - 1 }];
    let after = ring[if index + 1 == ring.len() { 0 } else { index + 1 }] - ring[index];
    if before.cross(after) >= 0 {
        return DVec2::ZERO;
    }
    (after.to_units().normalize() - before.to_units().normalize()).normalize_or_zero() * RETREAT
}

/// Up to half a unit each way, by SplitMix64.
fn perturbation(state: &mut u64) -> DVec2 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    let bits = bits ^ bits >> 31;
    DVec2::new(f64::from(bits as i32), f64::from((bits >> 32) as i32)) * (UNIT / 4_294_967_296.0)
}

/// Adds a ring's edges. A sharp reflex corner gets a bevel: an edge of no length, which grows as it moves.
///
/// ```text
///      ._______.  the wavefront, later
///     / \     / \
///    /   \   /   \      two slow motorcycles in place of a very fast one
///   /     \ /     \
///          #
///         # #     the outline
/// ```
fn add_ring(corners: &[DVec2], edges: &mut Vec<Edge>) {
    let Some(&last) = corners.last() else { return };
    let first = EdgeId::new(edges.len());
    let mut before = (corners[0] - last).normalize();
    let (mut chain, mut chain_direction) = (first, DVec2::ZERO);
    let (mut all_reflex, mut reversals) = (true, 0);
    for (index, &start) in corners.iter().enumerate() {
        let span = *corners.get(index + 1).unwrap_or(&corners[0]) - start;
        let length = span.length();
        let along = span / length;
        let is_reflex = before.perp_dot(along) < 0.0;
        all_reflex &= is_reflex;
        reversals += u32::from((before.x < 0.0) != (along.x < 0.0));
        let mut push = |before: DVec2, along: DVec2, length: f64| {
            // The velocity along the bisector that keeps up with both edges.
            let motorcycle = is_reflex.then(|| (before + along).perp() / (1.0 + before.dot(along)));
            let id = edges.len();
            // A chain that turns by more than a right angle could be a spiral, which does run into itself.
            if !is_reflex || along.dot(chain_direction) <= 0.0 {
                (chain, chain_direction) = (EdgeId::new(id), along);
            }
            let (previous, next) = (EdgeId::new(id.saturating_sub(1)), EdgeId::new(id + 1));
            edges.push(Edge { start, along, length, previous, next, motorcycle, chain });
        };
        if is_reflex && before.dot(along) < MITRE_COSINE {
            let bevel = (along - before).normalize().perp();
            push(before, bevel, 0.0);
            before = bevel;
        }
        push(before, along, length);
        before = along;
    }
    // A ring that turns one way, and only once round, is a convex hole. That is one chain. Once round, it changes
    // between heading left and heading right twice.
    if all_reflex && reversals == 2 {
        edges[first.index()..].iter_mut().for_each(|edge| edge.chain = first);
    }
    let last = EdgeId::new(edges.len() - 1);
    (edges[first].previous, edges[last].next) = (last, first);
}

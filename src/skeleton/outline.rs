//! The outline that the skeleton is grown from: cleaned, bevelled and put in general position.
//!
//! CAD parts are full of ties: events that share a place and a time. Every corner is shaken by less than one
//! fixed-point unit, which is too little to see and some hundred million times the rounding error of an event. So
//! each tie is broken once, for both phases, and in a way that some real polygon would break it.

use glam::DVec2;

use super::UNIT;
use crate::geom::{Point, Ring, near_together};

/// Edges shorter than this and needles thinner than this, in units, are dropped: shaking could turn them over.
const LEAST_FEATURE: i64 = 16;

/// How far a reflex corner draws back from the inside. It parts rings that touch at a point.
const RETREAT: f64 = 2.5 * UNIT;

/// The cosine of the sharpest reflex turn that is mitred, about 96°. Sharper ones are bevelled, so no motorcycle
/// is faster than 1.5 times the wavefront.
const MITRE_COSINE: f64 = -0.1;

/// An edge, with the inside on its left, and the corner at its start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    /// In mm from the outline's origin.
    pub start: DVec2,
    /// A unit vector.
    pub along: DVec2,
    /// Zero for a bevel.
    pub length: f64,
    pub previous: u32,
    pub next: u32,
    /// The velocity of the corner, if it is reflex.
    pub motorcycle: Option<DVec2>,
    /// The first edge of its *bulge*: edges that reflex corners join into a convex chain. Their fronts only ever
    /// move apart, so the motorcycles between them need not be tried against them.
    pub bulge: u32,
}

/// The edges of all the rings, with neighbours in space mostly neighbours in the list.
pub(super) fn prepare(rings: &[&Ring], origin: Point, seed: u64) -> Vec<Edge> {
    let order = near_together(&rings.iter().map(|ring| ring.first().copied().unwrap_or(origin)).collect::<Vec<_>>());
    let mut edges = Vec::with_capacity(rings.iter().map(|ring| ring.len() + 2).sum());
    let (mut kept, mut corners, mut state) = (Vec::new(), Vec::new(), seed);
    for ring in order {
        let ring = cleaned(rings[ring], &mut kept);
        corners.clear();
        corners.extend((0..ring.len()).map(|i| (ring[i] - origin).to_mm() + retreat(ring, i) + shake(&mut state)));
        add_ring(&corners, &mut edges);
    }
    edges
}

/// The ring without repeated points, straight corners and needles. It is empty or has three points or more.
fn cleaned<'a>(ring: &[Point], kept: &'a mut Vec<Point>) -> &'a [Point] {
    let close = |a: Point, b: Point| a.distance_squared(b) < LEAST_FEATURE * LEAST_FEATURE;
    let idle = |a: Point, b: Point, c: Point| {
        let turn = (b - a).cross(c - b) as f64;
        let longer = || a.distance_squared(b).max(b.distance_squared(c)) as f64;
        turn == 0.0 || (b - a).dot(c - b) < 0 && turn * turn < (LEAST_FEATURE * LEAST_FEATURE) as f64 * longer()
    };
    kept.clear();
    for &p in ring {
        while matches!(kept[..], [.., a, b] if !close(b, p) && idle(a, b, p)) {
            kept.pop();
        }
        if kept.last().is_none_or(|&last| !close(last, p)) {
            kept.push(p);
        }
    }
    let mut rest = &kept[..];
    while let count @ 3.. = rest.len() {
        if close(rest[count - 1], rest[0]) || idle(rest[count - 2], rest[count - 1], rest[0]) {
            rest = &rest[..count - 1];
        } else if idle(rest[count - 1], rest[0], rest[1]) {
            rest = &rest[1..];
        } else {
            return rest;
        }
    }
    &[]
}

fn retreat(ring: &[Point], index: usize) -> DVec2 {
    let before = ring[index] - ring[if index == 0 { ring.len() - 1 } else { index - 1 }];
    let after = ring[if index + 1 == ring.len() { 0 } else { index + 1 }] - ring[index];
    if before.cross(after) >= 0 {
        return DVec2::ZERO;
    }
    (after.to_units().normalize() - before.to_units().normalize()).normalize_or_zero() * RETREAT
}

/// Up to half a unit each way, by SplitMix64.
fn shake(state: &mut u64) -> DVec2 {
    *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    let bits = bits ^ bits >> 31;
    DVec2::new(f64::from(bits as i32), f64::from((bits >> 32) as i32)) * (UNIT / 4_294_967_296.0)
}

fn add_ring(corners: &[DVec2], edges: &mut Vec<Edge>) {
    let Some(&last) = corners.last() else { return };
    let first = edges.len();
    let mut before = (corners[0] - last).normalize();
    let (mut bulge, mut all_reflex, mut reversals) = ((0, DVec2::ZERO), true, 0);
    for (index, &start) in corners.iter().enumerate() {
        let span = *corners.get(index + 1).unwrap_or(&corners[0]) - start;
        let length = span.length();
        let along = span / length;
        let reflex = before.perp_dot(along) < 0.0;
        all_reflex &= reflex;
        reversals += u32::from((before.x < 0.0) != (along.x < 0.0));
        let mut push = |before: DVec2, along: DVec2, length: f64| {
            let motorcycle = reflex.then(|| (before + along).perp() / (1.0 + before.dot(along)));
            let id = edges.len() as u32;
            // A chain that turns further could be a spiral.
            if !reflex || along.dot(bulge.1) <= 0.0 {
                bulge = (id, along);
            }
            let (previous, next) = (id.wrapping_sub(1), id + 1);
            edges.push(Edge { start, along, length, previous, next, motorcycle, bulge: bulge.0 });
        };
        if reflex && before.dot(along) < MITRE_COSINE {
            let bevel = (along - before).normalize().perp();
            push(before, bevel, 0.0);
            before = bevel;
        }
        push(before, along, length);
        before = along;
    }
    if all_reflex && reversals == 2 {
        edges[first..].iter_mut().for_each(|edge| edge.bulge = first as u32);
    }
    let last = edges.len() - 1;
    (edges[first].previous, edges[last].next) = (last as u32, first as u32);
}

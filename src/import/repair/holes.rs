//! Lids for the holes in a surface whose faces agree about their sides.
//!
//! As many open edges leave each vertex as reach it, so they always fall into loops, and a lid on each loop closes
//! the surface. A lid uses the loop's own points, so it never makes the model larger.

use std::collections::BinaryHeap;

use glam::{DVec3, Vec3};

use super::topology::flat_thickness;
use super::{NONE, Report, corners, normal, pair, unpair};
use crate::import::polygon::{self, Outline};
use crate::multilink::{OPEN, Triangulation};
use crate::solid::Bounds;

/// Up to this many corners, the best of all triangulations is sought, in cubic time.
const SMALL_HOLE: usize = 32;

/// A large hole is filled as a polygon if it is thinner than this share of the root of its area.
const NEARLY_FLAT: f64 = 0.15;

/// A corner of a hole, with the unit normal of the face beyond the edge to the next one.
#[derive(Clone, Copy)]
struct Stop {
    vertex: u32,
    beyond: DVec3,
}

/// The faces that close the surface.
pub fn lids(surface: &Triangulation, report: &mut Report) -> Vec<[u32; 3]> {
    let points = surface.points();
    // A lid runs along each open edge backwards. Those that leave a vertex form a list.
    let mut first = vec![NONE; points.len()];
    let mut open: Vec<(u32, u32)> = Vec::new();
    for edge in (0..3 * surface.triangles().len() as u32).filter(|&edge| surface.across(edge) == OPEN) {
        let list = &mut first[surface.vertex(Triangulation::theta(edge)) as usize];
        open.push((edge, std::mem::replace(list, open.len() as u32)));
    }
    let mut lids = Vec::new();
    let mut place_on_path = vec![NONE; points.len()];
    let mut path: Vec<Stop> = Vec::new();
    for start in 0..points.len() {
        let mut vertex = start;
        while let Some(&(edge, next)) = open.get(first[vertex] as usize) {
            first[vertex] = next;
            place_on_path[vertex] = path.len() as u32;
            let beyond = normal(corners(points, surface.triangles()[edge as usize / 3])).normalize_or_zero();
            path.push(Stop { vertex: vertex as u32, beyond });
            vertex = surface.vertex(edge) as usize;
            if place_on_path[vertex] != NONE {
                let hole = path.split_off(place_on_path[vertex] as usize);
                hole.iter().for_each(|stop| place_on_path[stop.vertex as usize] = NONE);
                let width = fill(points, &hole, &mut lids);
                report.holes += 1;
                report.widest_hole = report.widest_hole.max(width);
            }
        }
    }
    lids
}

/// Adds the lid for one hole, and returns the hole's width.
fn fill(points: &[Vec3], hole: &[Stop], lids: &mut Vec<[u32; 3]>) -> f64 {
    let shape: Vec<Vec3> = hole.iter().map(|stop| points[stop.vertex as usize]).collect();
    let bounds = Bounds::around(shape.iter().map(|p| p.as_dvec3()));
    let area = polygon::normal(&shape) / 2.0;
    let heights = || shape.iter().map(|p| p.as_dvec3().dot(area.normalize_or(DVec3::Z)));
    let thickness = heights().fold(f64::MIN, f64::max) - heights().fold(f64::MAX, f64::min);
    let is_large = hole.len() > SMALL_HOLE;
    if thickness <= flat_thickness(&bounds) || is_large && thickness <= NEARLY_FLAT * area.length().sqrt() {
        polygon::triangulate(&shape, &mut |triangle| lids.push(triangle.map(|i| hole[i].vertex)));
    } else {
        let small = narrow(points, hole, lids);
        smoothest(points, &small, lids);
    }
    bounds.size().max_element()
}

/// Clips the ears with the shortest diagonals, which zips up slits, until the hole is small. Returns what is left.
fn narrow(points: &[Vec3], hole: &[Stop], lids: &mut Vec<[u32; 3]>) -> Vec<Stop> {
    let mut stops: Vec<Option<Stop>> = hole.iter().copied().map(Some).collect();
    let mut outline = Outline::new(hole.len());
    let priority = |outline: &Outline, corner: usize| {
        let [before, _, after] = outline.ear(corner).map(|i| points[hole[i].vertex as usize]);
        pair(!before.distance_squared(after).to_bits(), corner as u32)
    };
    let mut ears: BinaryHeap<u64> = (0..hole.len()).map(|corner| priority(&outline, corner)).collect();
    while let Some(entry) = ears.pop().filter(|_| outline.len() > SMALL_HOLE) {
        let corner = unpair(entry).1 as usize;
        if stops[corner].is_some() && entry == priority(&outline, corner) {
            let ear @ [before, _, after] = outline.clip(corner);
            let triangle = ear.map(|i| hole[i].vertex);
            lids.push(triangle);
            stops[corner] = None;
            stops[before] =
                Some(Stop { beyond: normal(corners(points, triangle)).normalize_or_zero(), ..hole[before] });
            ears.extend([before, after].map(|corner| priority(&outline, corner)));
        }
    }
    stops.into_iter().flatten().collect()
}

/// The best lid found for the part of a hole between two corners.
#[derive(Clone, Copy, Default)]
struct Part {
    cost: f64,
    /// The third corner of the face on the chord between the two, and that face's unit normal.
    apex: usize,
    normal: DVec3,
}

/// Adds the lid with the least folding: edge length times bend, summed over its edges and its rim. Unlike the least
/// area, this gives a part back the sharp edge that the hole took away.
fn smoothest(points: &[Vec3], hole: &[Stop], lids: &mut Vec<[u32; 3]>) {
    let count = hole.len();
    let at = |i: usize| points[hole[i].vertex as usize].as_dvec3();
    let mut parts = vec![Part::default(); count * count];
    (1..count).for_each(|i| parts[(i - 1) * count + i].normal = hole[i - 1].beyond);
    for (low, high) in (2..count).flat_map(|span| (span..count).map(move |high| (high - span, high))) {
        let mut best = Part { cost: f64::INFINITY, apex: low + 1, normal: DVec3::ZERO };
        for apex in low + 1..high {
            let normal = normal([at(low), at(apex), at(high)]).normalize_or_zero();
            let fold = |a: usize, b: usize, beyond: DVec3| at(a).distance(at(b)) * bend(normal, beyond);
            let side = |a: usize, b: usize| parts[a * count + b].cost + fold(a, b, parts[a * count + b].normal);
            let last = if high - low == count - 1 { fold(low, high, hole[high].beyond) } else { 0.0 };
            let cost = side(low, apex) + side(apex, high) + last;
            if cost < best.cost {
                best = Part { cost, apex, normal };
            }
        }
        parts[low * count + high] = best;
    }
    let mut chords = vec![(0, count - 1)];
    while let Some((low, high)) = chords.pop() {
        if high - low > 1 {
            let apex = parts[low * count + high].apex;
            lids.push([low, apex, high].map(|i| hole[i].vertex));
            chords.extend([(low, apex), (apex, high)]);
        }
    }
}

/// The angle between two unit normals. A face with no area has none, and counts as a right angle.
fn bend(a: DVec3, b: DVec3) -> f64 {
    libm::acos(a.dot(b).clamp(-1.0, 1.0))
}

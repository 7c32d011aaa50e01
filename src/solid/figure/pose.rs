//! Which way up a figure is printed, and how much is cut off it for a flat foot.
//!
//! Each way up and each depth is given a cost from a sample of the triangles: the share of the surface that overhangs,
//! the share of the volume that is lost, and a little for leaving the way that it was written or for needing a stand.

use std::collections::BTreeMap;

use glam::{DMat3, DVec2, DVec3, Vec3};

use super::stand::LAYER;
use super::{Footing, number};
use crate::geom::{Point, convex_hull, edges};
use crate::solid::{Mesh, child_offset};

const SAMPLES: usize = 8000;
/// A face starts to overhang at 45° from the bed, and surely does at 25°. These are the cosines.
const OVERHANG: (f64, f64) = (0.707, 0.906);
/// The depths of cut that are tried, as shares of the mean thickness, so that no cut goes through a sheet.
const DEPTHS: [f64; 4] = [0.0, 0.15, 0.3, 0.5];
/// The least cut in mm, which levels a face that is flat already.
const SKIM: f64 = 0.03;
/// The least foot that needs no stand, in mm².
const LEAST_FOOT: f64 = 60.0;
/// The cost of needing a plate, of the first post, and of each post up to so many.
const PLATE_COST: f64 = 0.04;
const POST_COSTS: (f64, f64, usize) = (0.02, 0.004, 25);
/// Low points in one cube of this side, in mm, are counted as one post.
const POST_CUBE: f32 = 6.0;
/// The cost of standing upside down, of lying on another axis than z, and of lying on no axis at all.
const TURN_COSTS: [f64; 3] = [0.02, 0.03, 0.05];
/// A direction is that of a flat face if this share of the surface has it.
const FLAT_FACE: f64 = 0.03;
/// The cosine of the angle, under a degree, within which two directions are one.
const SAME_WAY: f64 = 0.9999;

pub(super) struct Pose {
    /// In the figure's own coordinates.
    pub up: DVec3,
    /// In mm.
    pub depth: f64,
    /// The area that would be better for supports, in mm².
    pub overhang: f64,
}

impl Pose {
    /// What was done, unless that was nothing.
    pub fn note(&self) -> Option<String> {
        let turn = match (0..3).find(|&axis| self.up[axis].abs() == 1.0) {
            Some(2) if self.up.z > 0.0 => None,
            Some(2) => Some("turned upside down".to_owned()),
            Some(axis) => {
                Some(format!("laid with {} {}", ["x", "y"][axis], if self.up[axis] > 0.0 { "up" } else { "down" }))
            }
            None => Some("tilted".to_owned()),
        };
        let cut = (self.depth > SKIM).then(|| format!("cut flat by {} mm", number((self.depth * 10.0).round() / 10.0)));
        let done: Vec<String> = turn.into_iter().chain(cut).collect();
        (!done.is_empty()).then(|| format!("To stand, it is {}.", done.join(" and ")))
    }
}

/// It stands for some of the surface.
struct Facet {
    centre: DVec3,
    normal: DVec3,
    area: f64,
}

/// How far a point is inside the convex hull of others, in mm.
pub(super) fn margin(point: DVec2, others: impl IntoIterator<Item = Point>) -> f64 {
    let hull = convex_hull(others);
    let inside = |(a, b): (Point, Point)| (b - a).to_mm().normalize_or_zero().perp_dot(point - a.to_mm());
    if hull.len() < 3 { 0.0 } else { edges(&hull).map(inside).fold(f64::INFINITY, f64::min) }
}

/// The least turn that brings `up` to z.
pub(super) fn turning(up: DVec3) -> DMat3 {
    let pivot = up.cross(DVec3::Z).try_normalize().unwrap_or(DVec3::X);
    let frame = |third: DVec3| DMat3::from_cols(pivot, third.cross(pivot), third);
    frame(DVec3::Z) * frame(up).transpose()
}

/// The figure has not been moved yet. Its centre of mass must be `least_margin` mm inside the foot.
pub(super) fn choose(figure: &Mesh, up: Option<DVec3>, stand: Option<Footing>, least_margin: f64) -> Pose {
    let (points, triangles) = (figure.surface().points(), figure.surface().triangles());
    let corners = |triangle: &[u32; 3]| triangle.map(|point| points[point as usize].as_dvec3());
    let (mut area, mut volume, mut moment) = (0.0, 0.0, DVec3::ZERO);
    for [a, b, c] in triangles.iter().map(corners) {
        let cone = a.dot(b.cross(c)) / 6.0;
        (area, volume, moment) =
            (area + (b - a).cross(c - a).length() / 2.0, volume + cone, moment + (a + b + c) * cone / 4.0);
    }
    // One facet for each equal share of the area.
    let (mut facets, share, mut owed) = (Vec::new(), area / SAMPLES as f64, 0.0);
    let mut normals = vec![Vec3::ZERO; points.len()];
    for triangle in triangles {
        let [a, b, c] = corners(triangle);
        let across = (b - a).cross(c - a);
        triangle.iter().for_each(|&point| normals[point as usize] += across.as_vec3());
        owed += across.length() / 2.0;
        if owed >= share {
            facets.push(Facet { centre: (a + b + c) / 3.0, normal: across.normalize_or_zero(), area: share });
            owed -= share;
        }
    }

    let mut best = (f64::INFINITY, Pose { up: DVec3::Z, depth: SKIM, overhang: 0.0 });
    for up in up.map_or_else(|| ways_up(&facets), |up| vec![up]) {
        let turn_cost = match up.abs() {
            _ if up == DVec3::Z => 0.0,
            DVec3::Z => TURN_COSTS[0],
            size => TURN_COSTS[1 + usize::from(size.max_element() < 1.0)],
        };
        if turn_cost >= best.0 {
            continue;
        }
        let (turn, dips) = (turning(up), dips(figure, &normals, up.as_vec3()));
        let lowest = dips.iter().copied().fold(f64::INFINITY, f64::min);
        let placed: Vec<(DVec3, f64, f64)> =
            facets.iter().map(|f| (turn * f.centre, -f.normal.dot(up), f.area)).collect();
        for depth in DEPTHS.map(|share| (share * 2.0 * volume / area).max(SKIM)) {
            let (mut overhang, mut lost, mut foot, mut under) = (0.0, 0.0, 0.0, Vec::new());
            for &(centre, down, area) in &placed {
                let height = centre.z - lowest - depth;
                if height < 0.0 {
                    (lost, foot) = (lost - height * down * area, foot + down * area);
                    under.push(Point::from_mm(centre.truncate()));
                } else {
                    overhang += area * ((down - OVERHANG.0) / (OVERHANG.1 - OVERHANG.0)).clamp(0.0, 1.0);
                }
            }
            let stands = foot >= LEAST_FOOT && margin((turn * moment / volume).truncate(), under) >= least_margin;
            let stand = match stand {
                _ if stands => 0.0,
                Some(Footing::Base) => 0.0,
                Some(Footing::Cut) => 1.0,
                _ => PLATE_COST,
            };
            let posts = dips.iter().filter(|&&height| height > lowest + depth + LAYER).count().min(POST_COSTS.2);
            let posts = if posts > 0 { POST_COSTS.0 + POST_COSTS.1 * posts as f64 } else { 0.0 };
            let cost = overhang / area + lost / volume + turn_cost + stand + posts;
            if cost < best.0 {
                best = (cost, Pose { up, depth, overhang });
            }
        }
    }
    best.1
}

/// The heights of the points that hang lower than all round them.
fn dips(figure: &Mesh, normals: &[Vec3], up: Vec3) -> Vec<f64> {
    let points = figure.surface().points();
    let heights: Vec<f32> = points.iter().map(|p| p.dot(up)).collect();
    let mut is_dip = vec![true; points.len()];
    for &[a, b, c] in figure.surface().triangles() {
        let lower = |a: u32, b: u32| if heights[a as usize] < heights[b as usize] { a } else { b };
        let lowest = heights[lower(lower(a, b), c) as usize];
        for point in [a as usize, b as usize, c as usize] {
            is_dip[point] &= heights[point] <= lowest;
        }
    }
    let mut cubes = BTreeMap::new();
    for point in (0..points.len()).filter(|&point| is_dip[point] && normals[point].dot(up) <= 0.0) {
        let lowest =
            cubes.entry((points[point] / POST_CUBE).to_array().map(|at| at.floor() as i32)).or_insert(f64::INFINITY);
        *lowest = lowest.min(heights[point].into());
    }
    cubes.into_values().collect()
}

/// Towards the faces, edges and corners of a cube, and away from each large flat face of the figure.
fn ways_up(facets: &[Facet]) -> Vec<DVec3> {
    let others = (0..27).filter_map(|i| (child_offset(i).real() - 1.0).try_normalize()).filter(|&way| way != DVec3::Z);
    let mut ways: Vec<DVec3> = [DVec3::Z].into_iter().chain(others).collect();
    for facet in facets.iter().step_by(SAMPLES / 100) {
        let is_same = |a: DVec3, b: DVec3| a.dot(b) > SAME_WAY;
        let alike = facets.iter().filter(|other| is_same(other.normal, facet.normal)).count();
        if alike as f64 > FLAT_FACE * facets.len() as f64 && !ways.iter().any(|&way| is_same(way, -facet.normal)) {
            ways.push(-facet.normal);
        }
    }
    ways
}

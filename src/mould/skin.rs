//! A channel's skin: a square patch swept along its centre line.

use std::f64::consts::{SQRT_2, TAU};

use glam::DVec3;

use super::sheet::on_grid;
use super::sizes::Section;
use crate::multilink::{SquarePatch, curve};

/// Corners round a section. A multiple of eight puts corners where a teardrop's roof meets its circle.
const SIDES: usize = 16;

/// The first squares of a skin, which close its two ends.
pub(super) const END_SQUARES: usize = SIDES - 2;

/// The closed surface of a channel along `line`, less the points that it passes within `tolerance` anyway.
pub(super) fn sweep(line: &[DVec3], diameter: f64, section: Section, tolerance: f64) -> SquarePatch {
    let stations = curve::needed_points(line, tolerance);
    let radius = diameter / 2.0;
    let up = match section {
        Section::Round => DVec3::ZERO,
        Section::Teardrop => DVec3::Z,
        Section::TeardropDown => DVec3::NEG_Z,
    };
    let mut points = Vec::with_capacity(stations.len() * SIDES);
    // The direction of each section's first corner, carried along the line with as little twist as can be.
    let mut first = DVec3::Z;
    for &i in &stations {
        let (before, after) = (line[i] - line[i.saturating_sub(1)], line[(i + 1).min(line.len() - 1)] - line[i]);
        let tangent = (before.normalize_or_zero() + after.normalize_or_zero()).normalize();
        first = first.reject_from_normalized(tangent).normalize_or(tangent.any_orthonormal_vector());
        // The roof's ridge is √2 radii straight above the centre. On a slope of 45° or more it is within the circle.
        let ridge = (up * SQRT_2).reject_from_normalized(tangent);
        let (top, height) = if ridge.length() > 1.0 { (ridge.normalize(), ridge.length()) } else { (first, 1.0) };
        let side = tangent.cross(top);
        let turned = (libm::atan2(first.dot(side), first.dot(top)) / TAU * SIDES as f64).round();
        for corner in 0..SIDES {
            let angle = libm::remainder((corner as f64 + turned) / SIDES as f64 * TAU, TAU);
            let direction = top * libm::cos(angle) + side * libm::sin(angle);
            let under_roof = (libm::acos(1.0 / height) - angle.abs()).max(0.0);
            points.push(on_grid(line[i] + direction * (radius / libm::cos(under_roof))).as_dvec3());
            if corner == 0 {
                first = direction;
            }
        }
    }
    let corner = |station: usize, k: usize| (station * SIDES + k % SIDES) as u32;
    let mut squares = Vec::with_capacity(points.len());
    for k in 0..END_SQUARES / 2 {
        let across = [k, k + 1, SIDES - 2 - k, SIDES - 1 - k];
        squares.push([3, 2, 1, 0].map(|i| corner(0, across[i])));
        squares.push(across.map(|k| corner(stations.len() - 1, k)));
    }
    for s in 1..stations.len() {
        squares.extend((0..SIDES).map(|k| [corner(s - 1, k), corner(s - 1, k + 1), corner(s, k + 1), corner(s, k)]));
    }
    SquarePatch { points, squares }
}

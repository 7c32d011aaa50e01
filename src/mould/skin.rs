//! A channel's skin: a square patch swept along its centre line.

use std::f64::consts::{SQRT_2, TAU};

use glam::DVec3;

use super::MouldError;
use super::fittings::Socket;
use super::sheet::on_grid;
use super::sizes::Section;
use crate::multilink::{MultiLink, SquarePatch, curve};

/// Corners round a section. A multiple of eight puts corners where a teardrop's roof meets its circle.
const SIDES: usize = 16;

/// The first squares of a skin, which close its two ends.
pub(super) const END_SQUARES: usize = SIDES - 2;

/// The closed surface of a channel along `line`, less the points that it passes within `tolerance` anyway. A
/// `socket` takes the place of each end of it, where the line must be straight.
pub(super) fn sweep(
    whole: &[DVec3],
    diameter: f64,
    section: Section,
    tolerance: f64,
    socket: Option<Socket>,
) -> Result<SquarePatch, MouldError> {
    let ports = [whole[0], whole[whole.len() - 1]];
    let in_socket = |port: DVec3| move |p: &&DVec3| socket.is_some_and(|socket| p.distance(port) < socket.bore());
    let from = whole.iter().take_while(in_socket(ports[0])).count();
    let line = &whole[from..whole.len() - whole.iter().rev().take_while(in_socket(ports[1])).count()];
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
    if let Some(socket) = socket {
        let [inlet_floor, inlet] = widened(&points[..SIDES], line[0], ports[0], socket);
        let outlet = widened(&points[points.len() - SIDES..], line[line.len() - 1], ports[1], socket);
        points = [inlet, inlet_floor, points, outlet.concat()].concat();
    }
    let sections = points.len() / SIDES;
    let corner = |station: usize, k: usize| (station * SIDES + k % SIDES) as u32;
    let mut squares = Vec::with_capacity(points.len());
    for k in 0..END_SQUARES / 2 {
        let across = [k, k + 1, SIDES - 2 - k, SIDES - 1 - k];
        squares.push([3, 2, 1, 0].map(|i| corner(0, across[i])));
        squares.push(across.map(|k| corner(sections - 1, k)));
    }
    for s in 1..sections {
        squares.extend((0..SIDES).map(|k| [corner(s - 1, k), corner(s - 1, k + 1), corner(s, k + 1), corner(s, k)]));
    }
    let skin = SquarePatch { points, squares };
    skin.check().map_err(|_| MouldError::Unsound("a channel's skin is torn"))?;
    Ok(skin)
}

/// The sections at the floor and the mouth of a socket, which go on from the channel's `last` one round `centre`.
fn widened(last: &[DVec3], centre: DVec3, port: DVec3, socket: Socket) -> [Vec<DVec3>; 2] {
    let inwards = (centre - port).normalize();
    [port + inwards * socket.length, port].map(|middle| {
        let spoke = |&p: &DVec3| (p - centre).reject_from_normalized(inwards).normalize() * socket.radius;
        last.iter().map(|p| on_grid(middle + spoke(p)).as_dvec3()).collect()
    })
}

/// Adds one more channel's skin to those of `all`.
pub(super) fn gather(all: &mut SquarePatch, skin: SquarePatch) {
    let first = all.points.len() as u32;
    all.squares.extend(skin.squares.iter().map(|square| square.map(|v| first + v)));
    all.points.extend(skin.points);
}

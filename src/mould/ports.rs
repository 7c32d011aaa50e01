//! Where a circuit leaves the block: its two ports, and the leads to them.

use glam::DVec3;

use super::relax::{Site, Station};
use super::sizes::MIN_WALL;
use crate::multilink::curve;

/// The wall round a socket, in mm. It has to take a thread.
pub(super) const SOCKET_WALL: f64 = 2.0;

/// How many heights are tried for a pair of sockets, each half a radius farther from the parting surface.
const HEIGHTS: u8 = 6;

/// A lead that comes nearer the cavity than this share of the depth is past being nudged clear of it.
const BLOCKED: f64 = 0.9;

/// The ports for two `ends` of a channel, in the side of the block that is at `face` along `axis`, and how far they
/// are from straight ahead. None if there is no room there for their sockets.
pub(super) fn place(site: &Site, ends: [DVec3; 2], axis: usize, face: f64) -> Option<([DVec3; 2], f64)> {
    let ahead = ends.map(|mut end| {
        end[axis] = face;
        end
    });
    let Some(shape) = site.shape else { return Some((ahead, 0.0)) };
    let socket = shape.socket;
    let (clearance, inwards) = (socket.radius + SOCKET_WALL, (ends[0] - ahead[0]).normalize_or_zero());
    let room = site.block.grown(-clearance);
    let fits = |&port: &DVec3| {
        let along = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| port + inwards * share * socket.bore());
        room.contains(port + inwards * (clearance + MIN_WALL))
            && site.cover_to_spare(along[2]) > 0.0
            && !along.iter().any(|&p| site.is_kept_out(p, clearance))
    };
    let apart = ahead[1] - ahead[0];
    let spread = apart.normalize_or_zero() * (socket.spacing() - apart.length()).max(0.0) / 2.0;
    (0..HEIGHTS).find_map(|step| {
        let back = DVec3::Z * shape.draw * f64::from(step) * socket.radius / 2.0;
        let ports = [ahead[0] - spread + back, ahead[1] + spread + back];
        ports.iter().all(fits).then(|| (ports, ports[0].distance(ahead[0])))
    })
}

/// The stations after `from` on the way to a port, unless something is in the way. The last are fixed, so that the
/// port is square to its face.
pub(super) fn lead(site: &Site, from: DVec3, port: DVec3, axis: usize) -> Option<Vec<Station>> {
    let sizes = site.sizes;
    let stretch = |from: DVec3, to: DVec3| curve::resample(&[from, to], sizes.steps(from.distance(to))).split_off(1);
    let (points, straight) = match site.shape {
        None => (stretch(from, port), sizes.least_cover),
        Some(shape) => {
            let (straight, mut knee) = (shape.socket.bore() + 2.0 * sizes.step, port);
            knee[axis] += straight.copysign(from[axis] - port[axis]);
            ([stretch(from, knee), stretch(knee, port)].concat(), straight - sizes.step / 2.0)
        }
    };
    let blocked =
        points.iter().any(|&p| site.wall.is_within(p, BLOCKED * sizes.depth) || site.is_kept_out(p, sizes.step));
    let station = |&at: &DVec3| Station { at, free: at.distance(port) > straight };
    (!blocked).then(|| points.iter().map(station).collect())
}

/// Whether the rest of a centre line, and the cavity, leave a wall round the sockets at its ends.
pub(super) fn are_clear(site: &Site, line: &[DVec3], axis: usize) -> bool {
    let Some(socket) = site.shape.map(|shape| shape.socket) else { return true };
    let needed = socket.radius + site.sizes.least_cover;
    [(0, 1), (line.len() - 1, line.len() - 2)].into_iter().all(|(end, next)| {
        let (port, inwards) = (line[end], (line[next] - line[end]).normalize());
        // Its own lead is nearer than that, and may start to turn a little beyond the socket.
        let own = site.sizes.steps(socket.bore() + 2.0 * needed);
        let is_near = |p: DVec3| {
            (p - port)[axis].abs() < socket.bore() + site.sizes.least_cover
                && (p - port).reject_from_normalized(inwards).length() < needed
        };
        !line.iter().enumerate().any(|(i, &p)| i.abs_diff(end) > own && is_near(p))
            && !site.wall.is_within(port + inwards * socket.length, socket.radius + MIN_WALL)
    })
}

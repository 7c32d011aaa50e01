//! Seams: where a loop is opened, and how its end meets its start.
//!
//! `seam_plan` chooses the places of aligned seams. A loop that it has none for, as where a neck parts a wall in two,
//! gets one from its own shape alone.

use glam::DVec2;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Bead, BeadPoint, Layer};
use crate::geom::{Point, Rect, edges, from_mm};
use crate::settings::{PathConfig, SeamPosition};

/// A turn is measured between the points this far, in mm, before and after it: a seam's blob is about this large,
/// so a finer wrinkle does not hide it and a finer fillet does.
const CORNER_REACH: f64 = 0.6;

/// The cosine of the least turn that hides a seam, 40°.
const CORNER_COSINE: f64 = 0.766;

/// Aligned seams take the corner farthest in this direction. It is a little off the rear, so that the two rear
/// corners of a box do not tie.
pub(super) const ALIGNMENT: DVec2 = DVec2::new(-0.28, 0.96);

/// A seam this close to a vertex, in mm, moves to it and spares the printer a tiny move.
const SNAP: f64 = 0.05;

/// The largest share of a loop that a gap or an overlap may take.
const MAX_GAP_SHARE: f64 = 0.1;

/// Where the seam of a closed bead goes. None if it goes wherever is nearest to the nozzle.
pub(super) fn place(bead: &Bead, layer: &Layer, settings: &PathConfig) -> Option<Point> {
    match settings.walls.seam_position {
        SeamPosition::Aligned => best_corner(bead).or_else(|| Some(rear(&ring(bead)))),
        SeamPosition::Back => Some(rear(&ring(bead))),
        SeamPosition::Nearest => None,
        SeamPosition::Random => Some(scattered(bead, layer)),
    }
}

/// Opens a closed bead at its point nearest to `seam`. It ends `gap` mm short of its start, or past it if that is
/// negative.
pub(super) fn cut(bead: &Bead, seam: Point, gap: f64) -> Bead {
    let (index, start) = nearest(bead, seam);
    let (before, after) = bead.points.split_at(index + 1);
    let mut points = Vec::with_capacity(bead.points.len() + 3);
    points.push(start);
    for part in [after, before] {
        part.split(|point| point.at == start.at).for_each(|run| points.extend_from_slice(run));
    }
    points.push(start);
    if gap != 0.0 {
        // A loop is at least twice as long as it is across.
        let is_long = 2.0 * MAX_GAP_SHARE * start.at.distance_mm(points[points.len() / 2].at) > gap.abs();
        let left = if is_long { gap.abs() } else { gap.abs().min(MAX_GAP_SHARE * bead.length()) };
        if gap > 0.0 { shorten(&mut points, left) } else { run_on(&mut points, left) }
    }
    Bead { role: bead.role, points, closed: false }
}

fn shorten(points: &mut Vec<BeadPoint>, mut left: f64) {
    while let [_, .., before, last] = &mut points[..] {
        let length = before.at.distance_mm(last.at);
        if length > left {
            *last = before.lerp(last, 1.0 - left / length);
            return;
        }
        left -= length;
        points.pop();
    }
}

fn run_on(points: &mut Vec<BeadPoint>, mut left: f64) {
    for index in 1..points.len() {
        let (before, next) = (points[index - 1], points[index]);
        let length = before.at.distance_mm(next.at);
        if length >= left {
            points.push(before.lerp(&next, left / length));
            return;
        }
        left -= length;
        points.push(next);
    }
}

/// The stretch of the bead nearest to `p`, and the nearest point on it.
fn nearest(bead: &Bead, p: Point) -> (usize, BeadPoint) {
    if let Some(index) = bead.points.iter().position(|point| point.at == p) {
        return (index, bead.points[index]);
    }
    let Some((index, foot)) = nearest_of(bead.segments().map(|(a, b)| (a.at, b.at)), p) else {
        return (0, BeadPoint::new(p, 0.0));
    };
    let (a, b) = (&bead.points[index], &bead.points[(index + 1) % bead.points.len()]);
    let (behind, ahead) = (foot.distance_mm(a.at), foot.distance_mm(b.at));
    // Round an inside corner of the outline, the bead's own corner is as far along from the foot as the foot is deep.
    let count = bead.points.len();
    let [before, corner, after] =
        [count - 1, 0, 1].map(|step| bead.points[(index + usize::from(ahead < behind) + step) % count].at);
    let turn = (corner - before).to_mm().normalize_or_zero().dot((after - corner).to_mm().normalize_or_zero());
    let snap = if turn < CORNER_COSINE { SNAP + foot.distance_mm(p).min(CORNER_REACH) } else { SNAP };
    let point = if behind.min(ahead) > snap {
        a.lerp(b, behind / (behind + ahead))
    } else if behind <= ahead {
        *a
    } else {
        *b
    };
    (index, point)
}

fn ring(bead: &Bead) -> Vec<Point> {
    bead.points.iter().map(|point| point.at).collect()
}

/// The edge of a ring that is nearest to `to`, and the nearest point on it.
pub(super) fn nearest_on_ring(ring: &[Point], to: Point) -> Option<(usize, Point)> {
    nearest_of(edges(ring), to)
}

/// The first of the segments that are nearest to `to`, and the nearest point on it.
pub(super) fn nearest_of(segments: impl Iterator<Item = (Point, Point)>, to: Point) -> Option<(usize, Point)> {
    let (mut least, mut nearest) = (i64::MAX, None);
    for (index, (a, b)) in segments.enumerate() {
        let foot = to.nearest_on_segment(a, b);
        if foot.distance_squared(to) < least {
            (least, nearest) = (foot.distance_squared(to), Some((index, foot)));
        }
    }
    nearest
}

/// An inside corner if there is one, else an outside corner.
fn best_corner(bead: &Bead) -> Option<Point> {
    let (count, mut ring) = (bead.points.len(), ring(bead));
    // The arms reach up to once round the loop, either way.
    (0..2).for_each(|_| ring.extend_from_within(..count));
    let reach = i64::from(from_mm(CORNER_REACH)).pow(2);
    let mut best: Option<((bool, f64), Point)> = None;
    // Both arms only ever move forwards, which keeps the search linear.
    let mut behind = (1..count).rev().find(|&i| ring[i].distance_squared(ring[0]) >= reach).unwrap_or(1);
    let mut ahead = 0;
    for index in count..2 * count {
        let here = ring[index];
        behind = behind.max(index - count + 1);
        while behind + 1 < index && ring[behind + 1].distance_squared(here) >= reach {
            behind += 1;
        }
        ahead = ahead.max(index + 1);
        while ahead + 1 < index + count && ring[ahead].distance_squared(here) < reach {
            ahead += 1;
        }
        let (before, after) = ((here - ring[behind]).to_units(), (ring[ahead] - here).to_units());
        let cosine = before.dot(after) / (before.dot(before) * after.dot(after)).sqrt();
        if cosine < CORNER_COSINE {
            // The part is on a loop's left, so a right turn is an inside corner. Of the points round one corner,
            // the sharpest wins.
            let score = (before.perp_dot(after) < 0.0, here.to_mm().dot(ALIGNMENT) - 4.0 * CORNER_REACH * cosine);
            if best.is_none_or(|best| score > best.0) {
                best = Some((score, here));
            }
        }
    }
    best.map(|best| best.1)
}

/// The point behind the middle of the loop if that is at its rear, so that neither facets nor a flat back move it.
pub(super) fn rear(ring: &[Point]) -> Point {
    let bounds = Rect::of(ring);
    let middle = bounds.centre().x;
    let crossing = |(a, b): (Point, Point)| {
        ((a.x <= middle) != (b.x <= middle)).then(|| a.lerp(b, f64::from(middle - a.x) / f64::from(b.x - a.x)))
    };
    let behind_middle = edges(ring).filter_map(crossing).max_by_key(|p| p.y);
    let rearmost = ring.iter().copied().max_by_key(|p| (p.y, -p.x)).unwrap_or(bounds.max);
    behind_middle.filter(|p| rearmost.y - p.y <= from_mm(CORNER_REACH)).unwrap_or(rearmost)
}

/// A point that differs from layer to layer, and is the same on every run.
fn scattered(bead: &Bead, layer: &Layer) -> Point {
    let first = bead.points.first().map_or_else(Point::default, |point| point.at);
    let hash = xxh3_64_with_seed(bytemuck::bytes_of(&first), layer.index.into());
    let mut left = f64::from(hash as u32) / f64::from(u32::MAX) * bead.length();
    for (a, b) in bead.segments() {
        let length = a.at.distance_mm(b.at);
        if length > left {
            return a.at.lerp(b.at, left / length);
        }
        left -= length;
    }
    first
}

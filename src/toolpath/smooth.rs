//! Leaving out the points that only make tiny moves. A small board plans a fixed number of moves a second, and stalls
//! on a run of them, which leaves a blob.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{Bead, BeadPoint, Role};

/// A move shorter than this, in mm, is merged with a neighbour if the bead stays the same.
const SHORT: f64 = 0.2;

/// A move shorter than this, in mm, is one that a printer stumbles on.
const TINY: f64 = 0.1;

/// Behind the outer wall, a bead may stray by this many times the resolution to spare a tiny move.
const HIDDEN: f64 = 2.0;

/// Thins out an open bead. Its ends stay, and the outer wall strays by no more than `resolution` mm.
pub fn thin_out(bead: &mut Bead, resolution: f64) {
    // How far it may stray to spare a tiny move. Infill may have such a corner clipped off.
    let tiny = match bead.role {
        Role::OuterWall => resolution,
        Role::SparseInfill => TINY,
        Role::SolidInfill => FRAC_1_SQRT_2 * TINY,
        _ => HIDDEN * resolution,
    };
    let points = &mut bead.points;
    // The first `kept` points stay, and `anchor` is the last of them.
    let (mut kept, mut anchor, mut skipped) = (1, points[0], Vec::<BeadPoint>::new());
    for index in 1..points.len() {
        let point = points[index];
        let can_go = points.get(index + 1).is_some_and(|next| {
            let shorter = anchor.at.distance_mm(point.at).min(point.at.distance_mm(next.at));
            let tolerance = if shorter < TINY { tiny } else { resolution };
            shorter < SHORT
                && point.overhangs == next.overhangs
                && is_same_bead(&anchor, &skipped, &point, next, tolerance)
        });
        if can_go {
            skipped.push(point);
        } else {
            (points[kept], anchor) = (point, point);
            kept += 1;
            skipped.clear();
        }
    }
    points.truncate(kept);
}

/// Whether one move from `from` to `to` lays what the moves by way of `skipped` and `last` do.
fn is_same_bead(from: &BeadPoint, skipped: &[BeadPoint], last: &BeadPoint, to: &BeadPoint, tolerance: f64) -> bool {
    let area = |a: &BeadPoint, b: &BeadPoint| a.at.distance_mm(b.at) * f64::from(a.width + b.width) / 2.0;
    let (mut before, mut sum) = (from, 0.0);
    for point in skipped.iter().chain([last]) {
        if point.at.nearest_on_segment(from.at, to.at).distance_mm(point.at) > tolerance {
            return false;
        }
        (sum, before) = (sum + area(before, point), point);
    }
    (sum + area(last, to) - area(from, to)).abs() <= tolerance * f64::from(last.width)
}

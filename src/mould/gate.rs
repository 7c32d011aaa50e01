//! The gate: a hole in the part's surface at its lowest point, from which a sprue can run straight down.
//!
//! The surface is cut away under a small dome. The hole's rim then lies on the dome, so it cannot cross itself as
//! seen from below, and nothing of the part is left beneath it for the sprue to run into.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};

use super::refine::{near_edges, refined};
use super::sheet::Sheet;

/// The dome's radius, in mm, and the most that it may be as a share of the part's width.
const RADIUS: f64 = 4.0;
const RADIUS_SHARE: f64 = 1.0 / 6.0;

/// The dome is at most twice as high as its radius, and at most this share of the part's height.
const HEIGHT_SHARE: f64 = 0.2;

/// A vertex nearer the dome than this, in mm, is taken to be this far from it, so that the cut leaves no slivers.
pub(super) const SLIVER: f64 = 0.002;

/// A closed surface of this `size` with a gate in it, and the height of the dome. None if no dome gives a clean rim.
pub(super) fn open(part: &Sheet, size: DVec3) -> Option<(Sheet, f64)> {
    let lowest = part.points.iter().min_by(|a, b| a.z.total_cmp(&b.z))?.as_dvec3();
    let radius = RADIUS.min(RADIUS_SHARE * size.x.max(size.y));
    let tallest = (2.0 * radius).min(HEIGHT_SHARE * size.z);
    let [part] = refined([part], &near_edges(lowest, radius + tallest, radius / 6.0));
    let above_dome = |p: Vec3, height: f64| {
        let p = p.as_dvec3() - lowest;
        let above = p.z - height * (1.0 - p.truncate().length_squared() / (radius * radius));
        above.abs().max(SLIVER).copysign(above)
    };
    // A low dome spoils least, but a pointed part needs a high one to be wide enough to pour through.
    let mut best: Option<(f64, f64)> = None;
    for height in [8.0, 4.0, 2.0, 1.0].map(|share| tallest / share) {
        let mut tip = part.kept(&|p| -above_dome(p, height));
        let (rim, uncapped) = (tip.rim(), tip.triangles.len());
        let area = -tip.corners().map(|[a, b, c]| f64::from((b - a).cross(c - a).z)).sum::<f64>() / 2.0;
        let clean = tip.cap(&rim, 2, true).is_some();
        // A dome that pokes through a thin part, or cuts several bumps, gives more than one loop: a last resort.
        let area = if tip.triangles.len() + 2 == uncapped + rim.len() { area } else { 0.0 };
        if clean && best.is_none_or(|(widest, _)| area > widest && widest < PI * radius * radius / 2.0) {
            best = Some((area, height));
        }
    }
    best.map(|(_, height)| (part.kept(&|p| above_dome(p, height)), height))
}

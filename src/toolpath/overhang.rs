//! Finding the stretches of a bead that lie outside a region: walls over air, and loops off the bed.

use super::{Bead, BeadPoint};
use crate::geom::{EdgeTree, Indexed};

/// An overhang shorter than this, in mm, is over before the printer could slow down for it.
const LEAST_OVERHANG: f64 = 0.8;

/// Marks the stretches of an open bead whose centre line is outside the layer `below`, so that less than half of
/// the bead rests on it.
pub fn mark(bead: &mut Bead, below: &Indexed) {
    let Some(mut points) = split(&bead.points, below) else { return };
    let (mut start, mut length) = (1, 0.0);
    for i in 1..=points.len() {
        if points.get(i).is_some_and(|point| point.overhangs) {
            length += points[i - 1].at.distance_mm(points[i].at);
        } else {
            if length < LEAST_OVERHANG {
                points[start..i].iter_mut().for_each(|point| point.overhangs = false);
            }
            (start, length) = (i + 1, 0.0);
        }
    }
    if points.iter().any(|point| point.overhangs) {
        bead.points = points;
    }
}

/// The pieces of an open bead that are inside `region`, or nothing if all of it is.
pub fn pieces_inside(bead: &Bead, region: &Indexed) -> Option<Vec<Bead>> {
    let points = split(&bead.points, region)?;
    let piece = |run: &[BeadPoint]| {
        let points = run.iter().map(|point| BeadPoint::new(point.at, point.width)).collect();
        Bead { role: bead.role, points, closed: false }
    };
    Some(points.chunk_by(|_, next| !next.overhangs).filter(|run| run.len() > 1).map(piece).collect())
}

/// The points with more added where the path meets the outline, each marked if the stretch to it is outside.
/// Nothing if no stretch is.
fn split(points: &[BeadPoint], region: &Indexed) -> Option<Vec<BeadPoint>> {
    let first = *points.first()?;
    let mut outside = !region.contains(first.at);
    let mut near = vec![false; points.len()];
    let stretches = EdgeTree::of_chains(points.windows(2).map(|pair| (pair[0].at, pair[1].at)).collect(), &[0]);
    let crowded = stretches.any_pair(Some(region.tree()), &mut |stretch, _| {
        near[stretch] = true;
        false
    });
    if crowded {
        near.fill(true);
    }
    if !outside && !near.contains(&true) {
        return None;
    }
    let (mut marked, mut shares) = (vec![first], Vec::new());
    for (pair, near) in points.windows(2).zip(near) {
        if !near {
            marked.extend((pair[1].at != pair[0].at).then_some(BeadPoint { overhangs: outside, ..pair[1] }));
            continue;
        }
        region.crossings(pair[0].at, pair[1].at, &mut shares);
        let crossed = !shares.is_empty();
        let mut from = pair[0].at;
        for to in shares.iter().map(|&t| pair[0].lerp(&pair[1], t)).chain([pair[1]]) {
            if to.at != from {
                outside = if crossed { !region.contains(from.lerp(to.at, 0.5)) } else { outside };
                marked.push(BeadPoint { overhangs: outside, ..to });
                from = to.at;
            }
        }
        if crossed {
            outside = !region.contains(from);
        }
    }
    marked.iter().any(|point| point.overhangs).then_some(marked)
}

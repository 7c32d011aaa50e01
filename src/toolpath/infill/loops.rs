//! Fills that follow the outline: concentric loops, and the spiral that is made by chaining them.

use crate::geom::{EdgeGrid, Island, Point, Region, from_mm};
use crate::settings::PathSettings;
use crate::toolpath::order::{cut_nearest, nearest_first};
use crate::toolpath::{Bead, Role, walls};

/// A spiral steps to the next loop if that starts within this many spacings. A right-angled corner needs √2.
const STEP_REACH: f64 = 1.9;

/// Loops `spacing` mm apart. The first is half of that from the edge, so that each has an equal share to fill.
pub(super) fn sparse(area: &Region, spacing: f64, width: f64) -> Vec<Bead> {
    let mut beads = Vec::new();
    for depth in 0.. {
        let inner = area.offset(-from_mm((f64::from(depth) + 0.5) * spacing));
        if inner.is_empty() {
            break;
        }
        beads.extend(inner.rings().map(|ring| Bead::uniform(Role::SparseInfill, ring, width, true)));
    }
    beads
}

/// Fills an island with walls, whose widths are fitted to it. `settings` must ask for as many as it can hold.
pub(super) fn solid(island: &Island, role: Role, settings: &PathSettings) -> Vec<Bead> {
    walls::generate(island, settings).loops.into_iter().flatten().map(|bead| Bead { role, ..bead }).collect()
}

/// Opens a loop at its point nearest to `from`, which may be along an edge.
fn cut_beside(bead: &Bead, from: Point) -> Bead {
    let feet = bead.segments().enumerate().map(|(i, (a, b))| (i, a, b, from.nearest_on_segment(a.at, b.at)));
    let mut bead_with_foot = bead.clone();
    if let Some((i, a, b, foot)) = feet.min_by_key(|found| found.3.distance_squared(from))
        && foot != a.at
        && foot != b.at
    {
        bead_with_foot.points.insert(i + 1, a.lerp(b, a.at.distance_mm(foot) / a.at.distance_mm(b.at)));
    }
    cut_nearest(&bead_with_foot, from)
}

/// Takes `length` mm off the end of a bead, but never more than a quarter of it.
fn shorten(bead: &mut Bead, length: f64) {
    let mut left = length.min(bead.length() / 4.0);
    while let [.., before, last] = &mut bead.points[..] {
        let step = before.at.distance_mm(last.at);
        if step > left {
            *last = last.lerp(before, left / step);
            return;
        }
        left -= step;
        bead.points.pop();
    }
}

/// Orders beads from `at`, and runs each into the next where that is one `spacing` away within `area`. A loop
/// then stops short of its start by the length of the step, so that the step adds no plastic.
pub(super) fn spiral(beads: Vec<Bead>, area: &Region, spacing: f64, at: &mut Point) -> Vec<Bead> {
    let mut outline = None;
    let mut strokes: Vec<Bead> = Vec::new();
    let mut waiting: Option<Bead> = None;
    let mut stepped = false;
    for bead in nearest_first(beads, at, cut_beside).into_iter().map(Some).chain([None]) {
        let Some(mut before) = std::mem::replace(&mut waiting, bead) else { continue };
        let (first, end) = (before.points[0].at, before.points[before.points.len() - 1].at);
        let step = waiting.as_ref().map(|next| next.points[0].at).filter(|&start| {
            end.distance_mm(start) <= STEP_REACH * spacing
                && !outline.get_or_insert_with(|| EdgeGrid::of_rings(area.rings())).touches(end, start)
        });
        if let Some(start) = step.filter(|_| first == end) {
            let whole = before.clone();
            shorten(&mut before, end.distance_mm(start).min(spacing));
            let short_end = before.points[before.points.len() - 1].at;
            if outline.as_ref().is_some_and(|outline| outline.touches(short_end, start)) {
                before = whole;
            }
        }
        match strokes.last_mut() {
            Some(stroke) if stepped => stroke.points.append(&mut before.points),
            _ => strokes.push(before),
        }
        stepped = step.is_some();
    }
    strokes.iter_mut().for_each(|stroke| stroke.points.dedup_by_key(|point| point.at));
    strokes
}

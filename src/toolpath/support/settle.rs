//! The last word on supports, from the bed up: only what can be laid is kept.
//!
//! A stretch of bead is kept if it overlaps a kept bead of the layer below, rests on the part across the gap, or is a
//! short, straight bridge between two stretches that do. A wall that loses its end grows back as a corbel: each layer
//! keeps a little more of it than the one below.

use std::sync::Arc;

use super::areas::PartAreas;
use super::path::{LayerPaths, PathKind, SupportPath, samples};
use super::scanline::Rasterizer;
use super::sizes::Sizes;
use crate::geom::{Coord, Point, simplify_path, to_mm};

/// A stretch of fewer bead widths than this is a crumb, and would come off on the nozzle.
const CRUMB_WIDTHS: f64 = 1.5;
/// A pitch over this is far less than any corner, and more than the rounding of a sample on a straight stretch.
const STRAIGHTNESS_DIVISOR: Coord = 16;

/// A point along a path.
#[derive(Clone, Copy)]
struct Sample {
    at: Point,
    is_kept: bool,
}

/// Trims each layer to what the layer below, as trimmed, can carry.
pub(super) fn settle(plan: &mut [LayerPaths], part: &PartAreas) {
    let sizes = &part.sizes;
    for layer in 1..plan.len() {
        if plan[layer].is_empty() || Arc::ptr_eq(&plan[layer], &plan[layer - 1]) {
            continue;
        }
        let mut rasterizer = Rasterizer::new(sizes.pitch);
        for path in plan[layer - 1].iter() {
            let is_dense = matches!(path.kind, PathKind::Interface | PathKind::Foot);
            rasterizer.add_stroke(&path.points, if is_dense { sizes.catch_offset } else { sizes.rest_offset });
        }
        let below = rasterizer.finish();
        let kept = trimmed(&plan[layer], sizes, sizes.max_bridge, |p| below.contains(p) || part.carries(p, layer));
        if *plan[layer] != kept {
            plan[layer] = kept.into();
        }
    }
}

/// The stretches of the paths that are `good`, joined across straight gaps of up to `max_bridge`.
pub(super) fn trimmed(
    paths: &[SupportPath],
    sizes: &Sizes,
    max_bridge: Coord,
    good: impl Fn(Point) -> bool,
) -> Vec<SupportPath> {
    let (mut kept, mut points) = (Vec::with_capacity(paths.len()), Vec::new());
    for path in paths {
        points.clear();
        points.extend(samples(&path.points, sizes.width / 2).map(|at| Sample { at, is_kept: good(at) }));
        keep_stretches(path, &mut points, sizes, max_bridge, &mut kept);
    }
    kept
}

/// Adds to `kept` what can be laid of a path, given the `points` along it.
fn keep_stretches(
    path: &SupportPath,
    points: &mut Vec<Sample>,
    sizes: &Sizes,
    max_bridge: Coord,
    kept: &mut Vec<SupportPath>,
) {
    if path.is_loop() {
        // A loop starts at a good point, so that a bridge may lie across its seam.
        points.pop();
        let start = points.iter().position(|point| point.is_kept).unwrap_or(0);
        points.rotate_left(start);
        points.push(points[0]);
    }
    keep_bridges(points, max_bridge, sizes.width);
    if points.iter().all(|point| point.is_kept) {
        kept.push(path.clone());
        return;
    }
    let mut runs: Vec<Vec<Point>> =
        points.split(|point| !point.is_kept).map(|run| run.iter().map(|point| point.at).collect()).collect();
    if path.is_loop() {
        // The last run leads across the seam into the first.
        let first = runs.swap_remove(0);
        runs[0].extend(first.iter().skip(1));
    }
    let length = |run: &[Point]| run.windows(2).map(|pair| pair[0].distance_mm(pair[1])).sum::<f64>();
    for run in runs.iter().filter(|run| length(run) > CRUMB_WIDTHS * to_mm(sizes.width)) {
        kept.push(SupportPath { kind: path.kind, points: simplify_path(run, sizes.pitch / STRAIGHTNESS_DIVISOR) });
    }
}

/// Keeps each gap between two kept points that is short enough, and bows by no more than `max_bow`: a bead in the air
/// is drawn straight, whatever way the nozzle takes.
fn keep_bridges(points: &mut [Sample], max_bridge: Coord, max_bow: Coord) {
    let mut last_kept = None;
    for index in 0..points.len() {
        if points[index].is_kept
            && let Some(last) = last_kept.replace(index).filter(|last| last + 1 < index)
        {
            let (a, b, gap) = (points[last].at, points[index].at, &mut points[last + 1..index]);
            let is_in_line = |p: Point| p.nearest_on_segment(a, b).distance_squared(p) <= i64::from(max_bow).pow(2);
            if a.distance_squared(b) < i64::from(max_bridge).pow(2) && gap.iter().all(|point| is_in_line(point.at)) {
                gap.iter_mut().for_each(|point| point.is_kept = true);
            }
        }
    }
}

//! The last word on supports, from the bed up: only what can be laid is kept.
//!
//! A stretch of bead is kept if it overlaps a kept bead of the layer below, rests on the part across the gap, or is a
//! short, straight bridge between two stretches that do. A wall that loses its end grows back as a corbel.

use std::sync::Arc;

use super::marks::samples;
use super::mask::Raster;
use super::terrain::Terrain;
use super::{Kind, Path, Paths, Sizes};
use crate::geom::{Coord, Point, simplify_path, to_mm};

/// Trims each layer to what the layer below, as trimmed, can carry.
pub(super) fn settle(plan: &mut [Paths], terrain: &Terrain) {
    let sizes = &terrain.sizes;
    for layer in 1..plan.len() {
        if plan[layer].is_empty() || Arc::ptr_eq(&plan[layer], &plan[layer - 1]) {
            continue;
        }
        let mut raster = Raster::new(sizes.pitch);
        for path in plan[layer - 1].iter() {
            raster.add_stroke(
                &path.points,
                if matches!(path.kind, Kind::Roof | Kind::Foot) { sizes.catch } else { sizes.overlap },
            );
        }
        let below = raster.finish();
        let kept = trimmed(&plan[layer], sizes, sizes.bridge, &|p| below.contains(p) || terrain.lands(p, layer));
        if *plan[layer] != kept {
            plan[layer] = kept.into();
        }
    }
}

/// The stretches of the paths that are `good`, joined across straight gaps of up to `bridge`.
pub(super) fn trimmed(paths: &[Path], sizes: &Sizes, bridge: Coord, good: &dyn Fn(Point) -> bool) -> Vec<Path> {
    let (mut kept, mut points) = (Vec::with_capacity(paths.len()), Vec::new());
    for path in paths {
        points.clear();
        points.extend(samples(&path.points, sizes.width / 2).map(|p| (p, good(p))));
        if path.is_loop() {
            // A loop starts at a good point, so that a bridge may lie across its seam.
            points.pop();
            let start = points.iter().position(|point| point.1).unwrap_or(0);
            points.rotate_left(start);
            points.push(points[0]);
        }
        let mut last_good = None;
        for index in 0..points.len() {
            if points[index].1 {
                let gap =
                    last_good.replace(index).filter(|last| last + 1 < index).map(|last| &mut points[last..=index]);
                if let Some(gap) = gap.filter(|gap| can_bridge(gap, bridge, sizes.width)) {
                    gap.iter_mut().for_each(|point| point.1 = true);
                }
            }
        }
        if points.iter().all(|point| point.1) {
            kept.push(path.clone());
            continue;
        }
        let runs = points.split(|point| !point.1).map(|run| run.iter().map(|point| point.0).collect::<Vec<_>>());
        let mut runs: Vec<_> = runs.collect();
        if path.is_loop() {
            let first = runs.swap_remove(0);
            runs[0].extend(first.iter().skip(1));
        }
        // A crumb would come off on the nozzle.
        runs.retain(|run| {
            run.windows(2).map(|pair| pair[0].distance_mm(pair[1])).sum::<f64>() > 1.5 * to_mm(sizes.width)
        });
        kept.extend(runs.iter().map(|run| Path { kind: path.kind, points: simplify_path(run, sizes.pitch / 16) }));
    }
    kept
}

fn can_bridge(gap: &[(Point, bool)], longest: Coord, bow: Coord) -> bool {
    let (a, b) = (gap[0].0, gap[gap.len() - 1].0);
    a.distance_squared(b) < i64::from(longest).pow(2)
        && gap.iter().all(|(p, _)| p.nearest_on_segment(a, b).distance_squared(*p) <= i64::from(bow).pow(2))
}

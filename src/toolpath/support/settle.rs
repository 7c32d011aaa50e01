//! The last word on supports, from the bed up: only what can be laid is kept, and what that leaves unheld is told.
//!
//! A stretch of bead is kept if it overlaps a kept bead of the layer below, rests on the part across the gap, or is a
//! short, straight bridge between two stretches that do. A wall that loses its end grows back as a corbel.

use std::sync::Arc;

use super::marks::{Marks, samples};
use super::mask::{Mask, Raster};
use super::terrain::Terrain;
use super::{Kind, Path, Paths, Sizes, crown};
use crate::geom::{Coord, Point, Ring, from_mm, simplify_path, to_mm};
use crate::notice::Notice;

/// An overhang is held by support that is within this distance to the side, in mm.
const HOLDING_RANGE: f64 = 2.6;
/// How far apart overhangs are probed, in mm.
const PROBE_SPACING: f64 = 1.0;
/// Less overhang than this, in mm², is not worth a warning unless it starts in mid-air.
const NEGLIGIBLE_AREA: f64 = 4.0;

/// Trims each layer to what the layer below, as trimmed, can carry.
pub(super) fn settle(plan: &mut [Paths], terrain: &Terrain) {
    let sizes = &terrain.sizes;
    for layer in terrain.floor + 1..plan.len() {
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

/// For each layer, the outlines of the overhangs that are held just above it; and a warning about the others.
pub(super) fn review(plan: &[Paths], terrain: &Terrain) -> (Vec<Vec<Ring>>, Option<Notice>) {
    let (sizes, support) = (&terrain.sizes, &terrain.settings.support);
    let widest =
        if support.support_interface_top_layers == 0 { sizes.lamella_rows * sizes.pitch } else { sizes.roof_spacing };
    let range = from_mm(HOLDING_RANGE).max(widest);
    let mut held = vec![Vec::new(); plan.len()];
    let mut marks = Marks::new(from_mm(PROBE_SPACING));
    let (mut marked, mut loose_area, mut first, mut in_mid_air) = (0, 0.0f64, None, false);
    for top in terrain.floor..plan.len() {
        for above in terrain.served_by(top) {
            let overhang = terrain.overhang(above);
            if overhang.is_empty() {
                continue;
            }
            let since = terrain.layers[top].z - crown::rail_rise(terrain) - terrain.layers[top].height;
            for layer in (marked..=top).filter(|&layer| terrain.layers[layer].z >= since) {
                if layer == top || !Arc::ptr_eq(&plan[layer], &plan[layer + 1]) {
                    plan[layer].iter().for_each(|path| marks.mark(&path.points, terrain.layers[layer].z));
                }
            }
            marked = top + 1;
            // Where the part is this close below, no support fits and none is needed.
            let near = terrain.footing(top).end.saturating_sub(1)..above;
            let is_held =
                |p: Point| marks.any_near(p, range, since) || near.clone().any(|below| terrain.body(below).contains(p));
            let mut loose = terrain.nothing();
            for part in overhang.grown(sizes.pitch).parts() {
                let probes = probes(&part);
                let missed = probes.iter().filter(|&&p| !is_held(p)).count();
                if missed > 0 {
                    loose_area += part.and(&overhang).area() * missed as f64 / probes.len() as f64;
                    
                    first.get_or_insert(above);
                }
                if 2 * missed > probes.len() {
                    loose = loose.or(&part);
                }
            }
            // What starts in mid-air has nothing else to cling to, so support nearby is not enough.
            let floating = terrain.floating(above);
            if !floating.is_empty() {
                let cradle = Path::cover(&plan[top], sizes.catch, sizes.pitch);
                let cradle = near.fold(cradle, |cradle, below| cradle.or(&terrain.body(below)));
                if !floating.parts_where(&|island| !island.meets(&cradle)).is_empty() {
                    in_mid_air = true;
                    first.get_or_insert(above);
                }
            }
            let outlines = overhang.minus(&loose).grown(sizes.clearance).outlines();
            held[top..above].iter_mut().for_each(|rings| rings.extend_from_slice(&outlines));
        }
    }
    let notice = first.filter(|_| in_mid_air || loose_area >= NEGLIGIBLE_AREA).map(|layer| {
        let (area, z) = (loose_area.ceil().max(1.0), terrain.layers[layer].z);
        let message =
            |why: &str| format!("About {area} mm² of overhang, from a height of {z:.1} mm, has no support: {why}.");
        let code = "overhang_not_supported";
        let notice = if support.support_on_build_plate_only {
            Notice::new(code, message("it cannot be reached from the bed"))
                .with_setting("support_on_build_plate_only", "false")
        } else {
            Notice::new(code, message("there is no room for one, or nothing for it to stand on"))
        };
        notice.at_layer(layer as u32)
    });
    (held, notice)
}

/// Points spread evenly over the area: at least one.
fn probes(area: &Mask) -> Vec<Point> {
    let spacing = from_mm(PROBE_SPACING);
    let (every, middle) = ((spacing / area.pitch()).max(1), area.rows().start.midpoint(area.rows().end - 1));
    let mut probes = Vec::new();
    for (row, span) in area.spans().filter(|(row, _)| (row - middle) % every == 0) {
        let count = (span[1] - span[0]) / spacing + 1;
        let step = (span[1] - span[0]) / count;
        probes.extend((0..count).map(|k| Point::new(span[0] + step / 2 + k * step, row * area.pitch())));
    }
    probes
}

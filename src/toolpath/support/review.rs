//! Compares the finished supports with the overhangs, to warn of those that are not held.

use std::sync::Arc;

use super::crown::{LEDGE_DROP, rail_rise};
use super::marks::Marks;
use super::mask::Mask;
use super::terrain::Terrain;
use super::{Path, Paths};
use crate::geom::{Point, from_mm};
use crate::notice::Notice;

/// An overhang is held by support that is within this distance to the side, in mm.
const HOLDING_RANGE: f64 = 2.6;
/// How far apart overhangs are probed, in mm.
const PROBE_SPACING: f64 = 1.0;
/// Less overhang than this, in mm², is not worth a warning unless it starts in mid-air.
const NEGLIGIBLE_AREA: f64 = 4.0;

/// The warning, if enough overhang has no support near it.
pub(super) fn unheld(plan: &[Paths], terrain: &Terrain) -> Option<Notice> {
    let (sizes, support) = (&terrain.sizes, &terrain.settings.support);
    let widest =
        if support.support_interface_top_layers == 0 { sizes.lamella_rows * sizes.pitch } else { sizes.roof_spacing };
    let range = from_mm(HOLDING_RANGE).max(widest);

    let (mut marks, rise) = (Marks::new(from_mm(PROBE_SPACING)), rail_rise(terrain));
    let (mut marked, mut loose_area, mut first, mut in_mid_air) = (0, 0.0f64, None, false);
    for top in terrain.floor..plan.len() {
        for above in terrain.served_by(top) {
            let overhang = terrain.overhang(above);
            if overhang.is_empty() {
                continue;
            }
            let since = |drop: f64| terrain.layers[top].z - drop - terrain.layers[top].height;
            for layer in (marked..=top).filter(|&layer| terrain.layers[layer].z >= since(rise)) {
                if layer == top || !Arc::ptr_eq(&plan[layer], &plan[layer + 1]) {
                    plan[layer].iter().for_each(|path| marks.mark(&path.points, terrain.layers[layer].z));
                }
            }
            marked = top + 1;
            // Where the part is this close below, no support fits and none is needed.
            let near = terrain.footing(top).end.saturating_sub(1)..above;
            let is_held = |p: Point| {
                let drop = if rise > LEDGE_DROP && terrain.ledges(above).contains(p) { LEDGE_DROP } else { rise };
                marks.any_near(p, range, since(drop)) || near.clone().any(|below| terrain.body(below).contains(p))
            };

            for part in overhang.grown(sizes.pitch).parts() {
                let probes = probes(&part);
                let missed = probes.iter().filter(|&&p| !is_held(p)).count();
                // So near the bed, a groove too narrow for a support is bridged well enough.
                if missed > 0 && top > terrain.floor {
                    loose_area += part.and(&overhang).area() * missed as f64 / probes.len() as f64;
                    first.get_or_insert(above);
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
        }
    }
    first.filter(|_| in_mid_air || loose_area >= NEGLIGIBLE_AREA).map(|layer| {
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
    })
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

//! Compares the finished supports with the overhangs, to warn of those that are not held.

use std::sync::Arc;

use super::areas::PartAreas;
use super::coverage::Coverage;
use super::path::{LayerPaths, SupportPath};
use super::scanline::ScanlineRegion;
use super::tree::crown::{LEDGE_DROP, rail_rise};
use crate::geom::{Point, from_mm};
use crate::notice::Notice;

/// An overhang is held by support that is within this distance to the side, in mm.
const HOLDING_RANGE: f64 = 2.6;
/// How far apart overhangs are probed, in mm.
const PROBE_SPACING: f64 = 1.0;
/// Less overhang than this, in mm², is not worth a warning unless it starts in mid-air.
const NEGLIGIBLE_AREA: f64 = 4.0;

/// The warning, if enough overhang has no support near it.
pub(super) fn unheld(plan: &[LayerPaths], part: &PartAreas) -> Option<Notice> {
    let (sizes, support) = (&part.sizes, &part.settings.support);
    let widest =
        if support.support_interface_top_layers == 0 { sizes.lamella_spacing() } else { sizes.interface_spacing };
    let range = from_mm(HOLDING_RANGE).max(widest);

    let (mut coverage, rise) = (Coverage::new(from_mm(PROBE_SPACING)), rail_rise(part));
    let (mut loose_area, mut lowest_loose, mut in_mid_air) = (0.0f64, None, false);
    // The coverage is brought up to date only when an overhang asks, and only with the layers near enough to serve it.
    let mut next_to_cover = 0;
    for top in part.floor..plan.len() {
        for above in part.layers_held_by(top) {
            let overhang = part.overhang(above);
            if overhang.is_empty() {
                continue;
            }
            let lowest_z = |drop: f64| part.layers[top].z - drop - part.layers[top].height;
            for layer in (next_to_cover..=top).filter(|&layer| part.layers[layer].z >= lowest_z(rise)) {
                if layer == top || !Arc::ptr_eq(&plan[layer], &plan[layer + 1]) {
                    plan[layer].iter().for_each(|path| coverage.add(&path.points, part.layers[layer].z));
                }
            }
            next_to_cover = top + 1;
            // Where the part is this close below, no support fits and none is needed.
            let near = part.resting_layers(top).end.saturating_sub(1)..above;
            let is_held = |p: Point| {
                let drop = if rise > LEDGE_DROP && part.ledges(above).contains(p) { LEDGE_DROP } else { rise };
                coverage.any_near(p, range, lowest_z(drop)) || near.clone().any(|below| part.section(below).contains(p))
            };

            for piece in overhang.grown(sizes.pitch).components() {
                let probes = probes(&piece);
                let missed = probes.iter().filter(|&&p| !is_held(p)).count();
                // So near the bed, a groove too narrow for a support is bridged well enough.
                if missed > 0 && top > part.floor {
                    loose_area += piece.and(&overhang).area() * missed as f64 / probes.len() as f64;
                    lowest_loose.get_or_insert(above);
                }
            }
            // What starts in mid-air has nothing else to cling to, so support nearby is not enough.
            let floating = part.floating(above);
            if !floating.is_empty() {
                let cradle = SupportPath::cover(&plan[top], sizes.catch_offset, sizes.pitch);
                let cradle = near.fold(cradle, |cradle, below| cradle.or(&part.section(below)));
                if !floating.components_where(|island| !island.meets(&cradle)).is_empty() {
                    in_mid_air = true;
                    lowest_loose.get_or_insert(above);
                }
            }
        }
    }
    lowest_loose.filter(|_| in_mid_air || loose_area >= NEGLIGIBLE_AREA).map(|layer| {
        let (area, z) = (loose_area.ceil().max(1.0), part.layers[layer].z);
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
fn probes(area: &ScanlineRegion) -> Vec<Point> {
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

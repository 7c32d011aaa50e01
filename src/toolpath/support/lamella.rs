//! Lamella supports: walls one bead thick along x, folded like a concertina, under an interface of close lines along y.
//!
//! ```text
//!   +---------------------     lamellae, from above
//!   |     . - - - .            a bay
//!   +---.-----------.----+
//!       .  overhang .    |
//!   +-----.-------.------+
//!   |       - - -
//!   +---------------------
//! ```
//!
//! The area under an overhang is widened to whole bays between lamellae, so that the interface always has a wall at
//! both ends, and is carried straight down. Where the part's side would cut away what something above depends on, or a
//! column grows too tall for its width, a wider platform with an interface of its own starts under it.

use std::sync::Arc;

use super::areas::{Avoidance, PartAreas};
use super::path::{LayerPaths, PathKind, SupportPath};
use super::scanline::{ScanlineRegion, append_span};
use super::weave;
use crate::geom::{Coord, Point, from_mm};

/// Bays start and stop on multiples of this many pitches, so that most layers are the same as the one below.
const BAY_GRAIN: Coord = 8;
/// Long lamellae are tied together this often, in mm, since the folds at their ends cannot steady their middles.
const TIE_SPACING: f64 = 40.0;
/// A tie must cross more scanlines than this, about two beads, to join anything.
const SHORTEST_TIE_ROWS: usize = 8;
/// How often, in mm of height, columns are checked for slenderness.
const CHECK_HEIGHT: f64 = 4.0;
/// The greatest ratio of a column's height to its width.
const SLENDERNESS: f64 = 12.0;

/// A platform whose top layers are being filled with close lines.
struct Interface {
    area: ScanlineRegion,
    layers_left: u32,
}

/// The paths of each layer.
pub(super) fn plan(part: &PartAreas) -> Vec<LayerPaths> {
    let (sizes, support) = (&part.sizes, &part.settings.support);
    let straight_down = support.support_on_build_plate_only.then(|| Avoidance::new(part, 0, 0.0));
    let mut plan = vec![LayerPaths::default(); part.layers.len()];
    let (mut area, mut last_interface) = (part.nothing(), part.nothing());
    let mut interfaces: Vec<Interface> = Vec::new();
    let mut columns = Columns::default();
    for layer in (part.floor..part.layers.len()).rev() {
        let load = part.overhangs_held_by(layer);
        if area.is_empty() && load.is_empty() {
            interfaces.clear();
            continue;
        }
        let free =
            straight_down.as_ref().map_or_else(|| part.collision_free(layer), |avoidance| avoidance.reaches_bed(layer));
        let (mut kept, stranded) = carried_down(&area, &free, layer, part);
        let unsteady = stranded.or(&columns.too_slender(&kept, part.layers[layer].z));
        // What starts in mid-air could fall between two lamellae, so it has an interface even if nothing else does.
        let unsteady = part.layers_held_by(layer).fold(unsteady, |all, above| all.or(&part.floating(above)));
        for (seed, interface_layers) in [(load, support.support_interface_top_layers), (unsteady, 1)] {
            if !seed.is_empty() {
                // Growing lets an overhang within the side gap reach the room beside it.
                let seed = seed.grown(sizes.xy_distance.min(2 * sizes.width));
                let room = bays(&seed, sizes.lamella_rows).and(&free).minus(&part.blocked(part.layers_held_by(layer)));
                let platform = room.components_where(|piece| piece.meets(&seed));
                kept = kept.or(&platform);
                interfaces.push(Interface { area: platform, layers_left: interface_layers });
            }
        }
        interfaces.retain(|interface| interface.layers_left > 0);
        let interface = interfaces.iter().fold(part.nothing(), |all, interface| all.or(&interface.area)).and(&kept);
        interfaces.iter_mut().for_each(|interface| interface.layers_left -= 1);
        plan[layer] = match plan.get(layer + 1) {
            Some(above) if kept == area && interface == last_interface => Arc::clone(above),
            _ => paths(&kept, &interface, part).into(),
        };
        (area, last_interface) = (kept, interface);
    }
    plan
}

/// What of the `area` above goes on in this layer, and what of it is left with nothing under or beside it.
fn carried_down(
    area: &ScanlineRegion,
    free: &ScanlineRegion,
    layer: usize,
    part: &PartAreas,
) -> (ScanlineRegion, ScanlineRegion) {
    let width = part.sizes.width;
    let kept = area.and(free);
    if kept == *area {
        return (kept, part.nothing());
    }
    let kept = kept.components_where(|piece| piece.holds_disc(width));
    let lost = area.minus(&kept);
    let anchors = kept.or(&part.carried(&lost, layer + 1));
    // A wall that ends this near to one that goes on grows back from that as a corbel: see `settle`.
    let reach = 2 * width + part.sizes.xy_distance;
    let stranded = lost.minus(&anchors);
    let stranded = if stranded.is_empty() { stranded } else { stranded.minus(&anchors.grown(reach)) };
    (kept, stranded)
}

/// The area widened to whole bays: the rectangles between lines that are `every` so many rows apart.
fn bays(area: &ScanlineRegion, every: i32) -> ScanlineRegion {
    let grain = BAY_GRAIN * area.pitch();
    let mut all = ScanlineRegion::empty(area.pitch());
    // Each span's left end and right end, in grains.
    let mut spans: Vec<(i32, i32)> = Vec::new();
    for bay in area.rows().start.div_euclid(every)..=(area.rows().end - 1).div_euclid(every) {
        let rows = bay * every..(bay + 1) * every;
        let snapped = |span: &[Coord]| (span[0].div_euclid(grain), span[1].div_euclid(grain) + 1);
        spans.clear();
        spans.extend(rows.clone().flat_map(|row| area.row(row).chunks_exact(2)).map(snapped));
        spans.sort_unstable();
        let mut ends = Vec::new();
        spans.iter().for_each(|&(left, right)| append_span(&mut ends, 0, left * grain, right * grain));
        let with_both_lamellae = rows.start..rows.end + 1;
        all = all.or(&ScanlineRegion::build(area.pitch(), with_both_lamellae, |_, out| out.extend_from_slice(&ends)));
    }
    all
}

/// Remembers the area at heights above, to tell how tall each column is.
#[derive(Default)]
struct Columns {
    /// From the highest down.
    tops: Vec<ColumnTop>,
    /// The height of the last check.
    checked: Option<f64>,
}

/// The pieces of the area in hand that have been support all the way from the height `z`.
struct ColumnTop {
    z: f64,
    area: ScanlineRegion,
}

impl Columns {
    /// The pieces of the `area` at the height `z` that are too narrow for what stands on them.
    fn too_slender(&mut self, area: &ScanlineRegion, z: f64) -> ScanlineRegion {
        if self.checked.is_some_and(|last| last - z < CHECK_HEIGHT) {
            return ScanlineRegion::empty(area.pitch());
        }
        self.checked = Some(z);
        self.tops.iter_mut().for_each(|top| top.area = area.components_where(|piece| piece.meets(&top.area)));
        self.tops.push(ColumnTop { z, area: area.clone() });
        self.tops.dedup_by(|lower, higher| lower.area == higher.area);
        area.components_where(|piece| {
            let top = self.tops.iter().find(|top| top.area.meets(piece));
            top.is_some_and(|top| !piece.holds_disc(from_mm((top.z - z) / SLENDERNESS / 2.0)))
        })
    }
}

fn paths(area: &ScanlineRegion, interface: &ScanlineRegion, part: &PartAreas) -> Vec<SupportPath> {
    let sizes = &part.sizes;
    let body = area.minus(interface).components_where(|piece| piece.holds_disc(sizes.pitch));
    let mut walls = weave::along_rows(&body, sizes.lamella_rows, sizes.width);
    walls.extend(ties(&body));
    let mut paths = SupportPath::all(PathKind::Wall, walls);
    if !interface.is_empty() {
        // The interface's turns overlap a wall beside them a little, so that they still rest on the lamella below.
        let outlines = interface.minus(&body.grown(2 * sizes.pitch)).outlines();
        paths.extend(SupportPath::all(PathKind::Interface, weave::along_y(&outlines, sizes.interface_spacing, sizes)));
    }
    paths
}

/// Walls along y, wherever the lamellae run on for some way to both sides.
fn ties(body: &ScanlineRegion) -> Vec<Vec<Point>> {
    let (spacing, pitch) = (from_mm(TIE_SPACING), body.pitch());
    // The fold at a lamella's end steadies it this far.
    let margin = spacing / 4;
    let mut crossings: Vec<Point> = Vec::new();
    for (row, span) in body.spans() {
        let ties = (span[0] + margin).div_euclid(spacing) + 1..=(span[1] - margin).div_euclid(spacing);
        crossings.extend(ties.map(|tie| Point::new(tie * spacing, row * pitch)));
    }
    crossings.sort_unstable();
    let runs = crossings.chunk_by(|a, b| *b - *a == Point::new(0, pitch)).filter(|run| run.len() > SHORTEST_TIE_ROWS);
    runs.map(|run| vec![run[0], run[run.len() - 1]]).collect()
}

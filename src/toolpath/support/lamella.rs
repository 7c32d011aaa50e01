//! Lamella supports: walls one bead thick along x, folded like a concertina, under a roof of close lines along y.
//!
//! The area under an overhang is widened to whole bays between lamellae, so that the roof always has a wall at both
//! ends, and is carried straight down. Where the part's side would cut away what something above depends on, or a
//! column grows too tall for its width, a new roofed platform starts beside it.

use std::sync::Arc;

use super::mask::{Mask, append};
use super::terrain::{Routes, Terrain};
use super::{Kind, Path, Paths, weave};
use crate::geom::{Coord, Point, from_mm};

/// Bays start and stop on multiples of this many pitches, so that most layers are the same as the one below.
const BAY_GRAIN: Coord = 8;
/// Long lamellae are tied together this often, in mm, since the folds at their ends cannot steady their middles.
const TIE_SPACING: f64 = 40.0;
/// How often, in mm of height, columns are checked for slenderness.
const CHECK_HEIGHT: f64 = 4.0;
/// The greatest ratio of a column's height to its width.
const SLENDERNESS: f64 = 12.0;

pub(super) fn plan(terrain: &Terrain) -> Vec<Paths> {
    let (sizes, support) = (&terrain.sizes, &terrain.settings.support);
    let straight_down = support.support_on_build_plate_only.then(|| Routes::new(terrain, 0, 0.0));
    let mut plan = vec![Paths::default(); terrain.layers.len()];
    let (mut area, mut last_roof) = (terrain.nothing(), terrain.nothing());
    // Each roof, with the number of layers that it still has to fill.
    let mut roofs: Vec<(u32, Mask)> = Vec::new();
    let mut columns = Columns::default();
    for layer in (terrain.floor..terrain.layers.len()).rev() {
        let load = terrain.load(layer);
        if area.is_empty() && load.is_empty() {
            roofs.clear();
            continue;
        }
        let free = straight_down.as_ref().map_or_else(|| terrain.free(layer), |routes| routes.at(layer));
        let (mut kept, stranded) = carried_down(&area, &free, layer, terrain);
        let unsteady = stranded.or(&columns.too_slender(&kept, terrain.layers[layer].z));
        // What starts in mid-air could fall between two lamellae, so it has a roof even if nothing else does.
        let unsteady = terrain.served_by(layer).fold(unsteady, |all, above| all.or(&terrain.floating(above)));
        for (seed, roof_layers) in [(load, support.support_interface_top_layers), (unsteady, 1)] {
            if !seed.is_empty() {
                let seed = seed.grown(sizes.clearance.min(2 * sizes.width));
                let room = bays(&seed, sizes.lamella_rows).and(&free).minus(&terrain.blocked(terrain.served_by(layer)));
                let platform = room.parts_where(&|part| part.meets(&seed));
                kept = kept.or(&platform);
                roofs.push((roof_layers, platform));
            }
        }
        roofs.retain(|roof| roof.0 > 0);
        let roof = roofs.iter().fold(terrain.nothing(), |all, roof| all.or(&roof.1)).and(&kept);
        roofs.iter_mut().for_each(|roof| roof.0 -= 1);
        plan[layer] = match plan.get(layer + 1) {
            Some(above) if kept == area && roof == last_roof => Arc::clone(above),
            _ => paths(&kept, &roof, terrain).into(),
        };
        (area, last_roof) = (kept, roof);
    }
    plan
}

/// What of the `area` above goes on in this layer, and what of it is left with nothing under or beside it.
fn carried_down(area: &Mask, free: &Mask, layer: usize, terrain: &Terrain) -> (Mask, Mask) {
    let width = terrain.sizes.width;
    let kept = area.and(free);
    if kept == *area {
        return (kept, terrain.nothing());
    }
    let kept = kept.parts_where(&|part| part.holds_disc(width));
    let lost = area.minus(&kept);
    let anchors = kept.or(&terrain.landed(&lost, layer + 1));
    let reach = 2 * width + terrain.sizes.clearance;
    let stranded = lost.minus(&anchors);
    let stranded = if stranded.is_empty() { stranded } else { stranded.minus(&anchors.grown(reach)) };
    (kept, stranded)
}

/// The area widened to whole bays: the rectangles between lines that are `every` so many rows apart.
fn bays(area: &Mask, every: i32) -> Mask {
    let grain = BAY_GRAIN * area.pitch();
    let mut all = Mask::empty(area.pitch());
    // Each span's left end and right end.
    let mut spans: Vec<Point> = Vec::new();
    for bay in area.rows().start.div_euclid(every)..=(area.rows().end - 1).div_euclid(every) {
        let rows = bay * every..(bay + 1) * every;
        let snapped = |span: &[Coord]| Point::new(span[0].div_euclid(grain), span[1].div_euclid(grain) + 1);
        spans.clear();
        spans.extend(rows.clone().flat_map(|row| area.row(row).chunks_exact(2)).map(snapped));
        spans.sort_unstable();
        let mut ends = Vec::new();
        spans.iter().for_each(|span| append(&mut ends, 0, span.x * grain, span.y * grain));
        all = all.or(&Mask::build(area.pitch(), rows.start..rows.end + 1, |_, out| out.extend_from_slice(&ends)));
    }
    all
}

/// Remembers the area at heights above, to tell how tall each column is.
#[derive(Default)]
struct Columns {
    /// From the highest down: a height, and what has been support all the way from there.
    tops: Vec<(f64, Mask)>,
    checked: Option<f64>,
}

impl Columns {
    fn too_slender(&mut self, area: &Mask, z: f64) -> Mask {
        if self.checked.is_some_and(|last| last - z < CHECK_HEIGHT) {
            return Mask::empty(area.pitch());
        }
        self.checked = Some(z);
        self.tops.iter_mut().for_each(|top| top.1 = area.parts_where(&|part| part.meets(&top.1)));
        self.tops.push((z, area.clone()));
        self.tops.dedup_by(|lower, higher| lower.1 == higher.1);
        area.parts_where(&|part| {
            let top = self.tops.iter().find(|top| top.1.meets(part));
            top.is_some_and(|top| !part.holds_disc(from_mm((top.0 - z) / SLENDERNESS / 2.0)))
        })
    }
}

fn paths(area: &Mask, roof: &Mask, terrain: &Terrain) -> Vec<Path> {
    let sizes = &terrain.sizes;
    let body = area.minus(roof).parts_where(&|part| part.holds_disc(sizes.pitch));
    let mut walls = weave::along_x(&body, sizes.lamella_rows, sizes.width);
    walls.extend(ties(&body));
    let mut paths = Path::all(Kind::Wall, walls);
    if !roof.is_empty() {
        // The roof's turns overlap a wall beside them a little, so that they still rest on the lamella below.
        let outlines = roof.minus(&body.grown(2 * sizes.pitch)).outlines();
        paths.extend(Path::all(Kind::Roof, weave::along_y(&outlines, sizes.roof_spacing, sizes.pitch, sizes.width)));
    }
    paths
}

/// Walls along y, wherever the lamellae run on for some way to both sides.
fn ties(body: &Mask) -> Vec<Vec<Point>> {
    let (spacing, pitch) = (from_mm(TIE_SPACING), body.pitch());
    let mut crossings: Vec<Point> = Vec::new();
    for (row, span) in body.spans() {
        let ties = (span[0] + spacing / 4).div_euclid(spacing) + 1..=(span[1] - spacing / 4).div_euclid(spacing);
        crossings.extend(ties.map(|tie| Point::new(tie * spacing, row * pitch)));
    }
    crossings.sort_unstable();
    let runs = crossings.chunk_by(|a, b| *b - *a == Point::new(0, pitch)).filter(|run| run.len() > BAY_GRAIN as usize);
    runs.map(|run| vec![run[0], run[run.len() - 1]]).collect()
}

//! What lies on the bed: the raft, or else a wide foot under each support.

use super::mask::Mask;
use super::terrain::Terrain;
use super::{Kind, Path, Paths, weave};
use crate::geom::{Coord, Ring, from_mm};
use crate::settings::PathConfig;

/// A gap thinner than this, in mm, is no layer that a printer could step by.
const THINNEST_GAP: f64 = 0.02;
/// The share of its area that a raft's top layer covers: enough for a flat face, with slits that let it peel.
const TOP_DENSITY: f64 = 0.8;

/// The height of each layer that lies under the part, from the bed up: the raft's, then one for the gap above it.
/// There are none without a raft.
pub fn raft_layer_heights(settings: &PathConfig) -> Vec<f64> {
    let (layers, support) = (&settings.layers, &settings.support);
    let height = |index| if index == 0 { layers.initial_layer_print_height } else { layers.layer_height };
    let gap = Some(support.raft_contact_distance).filter(|&gap| support.raft_layers > 0 && gap >= THINNEST_GAP);
    (0..support.raft_layers).map(height).chain(gap).collect()
}

fn foot(area: &Mask, terrain: &Terrain) -> Vec<Path> {
    let sizes = &terrain.sizes;
    let spacing = f64::from(sizes.width) * 100.0 / terrain.settings.support.raft_first_layer_density;
    Path::all(Kind::Foot, weave::along_y(&area.outlines(), spacing as Coord, sizes.pitch, sizes.width))
}

/// Puts a filled, wider foot in place of the supports' layer on the bed.
pub(super) fn add_feet(plan: &mut [Paths], terrain: &Terrain) {
    let (sizes, margin) = (&terrain.sizes, from_mm(terrain.settings.support.raft_first_layer_expansion));
    if margin >= sizes.width && !plan[0].is_empty() {
        let walls = Path::cover(&plan[0], sizes.width, sizes.pitch);
        // A foot spreads under no blocker, but is still under all that stands there.
        let blocked = terrain.blocked(0..plan.len());
        let spared = Path::cover(&plan[0], sizes.width / 2, sizes.pitch).and(&blocked.shrunk(sizes.width));
        let room = terrain.free(0).minus(&blocked.minus(&spared.grown(margin)));
        let area = walls.grown(margin - sizes.width).and(&room).parts_where(&|part| part.meets(&walls));
        plan[0] = foot(&area, terrain).into();
    }
}

/// The layers below the terrain's floor: a raft under the first layer of the parts, and under the supports that are
/// `standing` on it.
///
/// From the bed up: a dense foot along y, open lines along x, close lines along y, and a top along x. A thin raft
/// keeps the first and the last of those.
pub(super) fn raft(standing: &[Path], terrain: &Terrain) -> Vec<Paths> {
    let (sizes, support, count) = (&terrain.sizes, &terrain.settings.support, terrain.floor);
    let bay = sizes.lamella_rows * sizes.pitch;
    // Closing makes one sheet of the strips under neighbouring lamellae.
    let load = terrain.body(terrain.base).or(&Path::cover(standing, sizes.width, sizes.pitch));
    let wide = load.grown(from_mm(support.raft_expansion) + bay);
    let (area, body) = (wide.shrunk(bay).and(&terrain.bed), wide.shrunk(bay - sizes.width).and(&terrain.bed));
    let outlines = area.outlines();
    let along_x = |rings: &[Ring], spacing: Coord| {
        let every = (spacing + sizes.pitch - 1) / sizes.pitch;
        weave::along_x(&Mask::around(spacing / every, rings, 0), every, sizes.width)
    };
    // The open layers keep a rim, which the turns of the layer above rest on.
    let mut open = along_x(&area.shrunk(sizes.width).outlines(), bay);
    open.extend(outlines.iter().map(|ring| [ring, &ring[..1]].concat()));
    let mut plan = vec![Paths::from(Path::all(Kind::Wall, open)); count];
    if count > 2 {
        let close = weave::along_y(&outlines, sizes.roof_spacing.min(bay), sizes.pitch, sizes.width);
        plan[count - 2] = Path::all(Kind::Roof, close).into();
    }
    plan[count - 1] = Path::all(Kind::Roof, along_x(&outlines, (f64::from(sizes.width) / TOP_DENSITY) as Coord)).into();
    let margin = from_mm(support.raft_first_layer_expansion) - sizes.width;
    plan[0] = foot(&body.grown(margin).and(&terrain.bed), terrain).into();
    plan
}

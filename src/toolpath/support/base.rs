//! What lies on the bed: the raft, or else a wide foot under each support.

use super::areas::PartAreas;
use super::path::{LayerPaths, PathKind, SupportPath};
use super::scanline::ScanlineRegion;
use super::weave;
use crate::geom::{Coord, from_mm};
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

fn foot(area: &ScanlineRegion, part: &PartAreas) -> Vec<SupportPath> {
    let sizes = &part.sizes;
    let spacing = f64::from(sizes.width) * 100.0 / part.settings.support.raft_first_layer_density;
    SupportPath::all(PathKind::Foot, weave::along_y(&area.outlines(), spacing as Coord, sizes))
}

/// Puts a filled, wider foot in place of the supports' layer on the bed.
pub(super) fn add_feet(plan: &mut [LayerPaths], part: &PartAreas) {
    let (sizes, margin) = (&part.sizes, from_mm(part.settings.support.raft_first_layer_expansion));
    if margin >= sizes.width && !plan[0].is_empty() {
        let walls = SupportPath::cover(&plan[0], sizes.width, sizes.pitch);
        // A foot spreads under no blocker, but is still under all that stands there.
        let blocked = part.blocked(0..plan.len());
        let spared = SupportPath::cover(&plan[0], sizes.width / 2, sizes.pitch).and(&blocked.shrunk(sizes.width));
        let room = part.collision_free(0).minus(&blocked.minus(&spared.grown(margin)));
        let area = walls.grown(margin - sizes.width).and(&room).components_where(|piece| piece.meets(&walls));
        plan[0] = foot(&area, part).into();
    }
}

/// The layers below the supports' floor: a raft under the first layer of the parts, and under the supports that are
/// `standing` on it.
///
/// From the bed up: a dense foot along y, open lines along x, close lines along y, and a top along x. A thin raft
/// keeps the first and the last of those.
pub(super) fn raft(standing: &[SupportPath], part: &PartAreas) -> Vec<LayerPaths> {
    let (sizes, support, count) = (&part.sizes, &part.settings.support, part.floor);
    let bay = sizes.lamella_spacing();
    // Closing makes one sheet of the strips under neighbouring lamellae.
    let load = part.section(part.first_part_layer).or(&SupportPath::cover(standing, sizes.width, sizes.pitch));
    let wide = load.grown(from_mm(support.raft_expansion) + bay);
    let area = wide.shrunk(bay).and(&part.bed);
    let outlines = area.outlines();
    // The open layers keep a rim, which the turns of the layer above rest on.
    let mut open = weave::along_x(&area.shrunk(sizes.width).outlines(), bay, sizes);
    open.extend(outlines.iter().map(|ring| [ring, &ring[..1]].concat()));
    let mut plan = vec![LayerPaths::from(SupportPath::all(PathKind::Wall, open)); count];
    if count > 2 {
        let close = weave::along_y(&outlines, sizes.interface_spacing.min(bay), sizes);
        plan[count - 2] = SupportPath::all(PathKind::Interface, close).into();
    }
    let top = weave::along_x(&outlines, (f64::from(sizes.width) / TOP_DENSITY) as Coord, sizes);
    plan[count - 1] = SupportPath::all(PathKind::Interface, top).into();
    // The foot is at least a bead wider than the rest, so that the rim has something to lie on.
    let least = wide.shrunk(bay - sizes.width).and(&part.bed);
    let margin = from_mm(support.raft_first_layer_expansion) - sizes.width;
    plan[0] = foot(&least.grown(margin).and(&part.bed), part).into();
    plan
}

//! What making the paths showed about the print, and the warnings that follow from it.

use serde::{Deserialize, Serialize};

use super::band::LayerPlan;
use super::{Bead, bridge};
use crate::geom::{Indexed, Island, Relation, from_mm};
use crate::notice::Notice;
use crate::settings::PathConfig;

/// Less than this much detail, in mm³, is not worth a warning.
pub const NOTABLE_VOLUME: f64 = 0.05;

/// A hollow of less than this, in mm³, may well fall between the lines of a pattern, and its top needs none.
const NOTABLE_HOLLOW: f64 = 500.0;

/// A bead can turn this many widths beyond the layer below, held by its neighbours.
const FARTHEST_TURN: f64 = 2.0;

/// An overhang is warned of if strands cannot cross this much of it, in mm², with both ends anchored.
const NOTABLE_OVERHANG: f64 = 20.0;

/// The code of the warning that nothing of a body lies on the bed.
pub const EMPTY_FIRST_LAYER: &str = "empty_first_layer";

/// What one layer showed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Diagnostics {
    /// Points of beads.
    pub moves: u32,
    /// Whether anything of the part itself is laid.
    pub has_part: bool,
    pub islands: u32,
    /// Islands whose skeleton failed.
    pub fallbacks: u32,
    /// In mm³.
    pub too_thin: f64,
    /// Islands with nothing under them.
    pub floating: u32,
    /// Whether a wall loop, or a wide overhang that cannot be bridged, has nothing under it.
    pub unheld: bool,
    /// The room, in mm³, for sparse infill that should fill it, and whether any is laid.
    pub sparse_room: f64,
    pub has_infill: bool,
    /// Whether a zig-zag is laid in place of a surface that is too fine to draw.
    pub too_fine: bool,
    /// Whether a spiral vase has to stop and start again.
    pub spiral_broken: bool,
}

/// Whether a solid's own paths turn or end in the air. They are laid as they come, and never as bridges.
pub fn direct_paths_hang(plan: &LayerPlan, below: &Indexed, settings: &PathConfig) -> bool {
    let reach = from_mm(FARTHEST_TURN * settings.line_width());
    let mut corners = plan.direct.iter().flat_map(|(_, paths)| paths).flat_map(|path| &path.points);
    // With supports on, their planner reports what it could not hold.
    !settings.support.enable_support && corners.any(|&p| !below.reaches(p, reach) && !plan.enforced.contains(p))
}

/// Notes whatever of an island is laid in the air.
pub fn judge_footing(
    island: &Island,
    walls: &[Bead],
    gaps: &[bridge::Gap],
    below: &Indexed,
    settings: &PathConfig,
    diagnostics: &mut Diagnostics,
) {
    let hanging = |bead: &&Bead| bead.points.iter().skip(1).all(|point| point.overhangs);
    if gaps.is_empty() && !walls.is_empty() && !walls.iter().any(|bead| hanging(&bead)) {
        return;
    }
    if floats(island, below, settings.line_width()) {
        diagnostics.floating += u32::from(!walls.is_empty() || settings.walls.wall_loops == 0);
        return;
    }
    let loose_loop =
        |bead: &Bead| !bead.points.iter().any(|point| below.reaches(point.at, from_mm(2.0 * settings.line_width())));
    diagnostics.unheld |= walls.iter().filter(hanging).any(loose_loop)
        || gaps.iter().any(|gap| gap.area.area() * (1.0 - gap.anchored) > NOTABLE_OVERHANG && gap.anchored < 0.7);
}

/// Whether an island has nothing under it.
pub fn floats(island: &Island, below: &Indexed, width: f64) -> bool {
    // A thin sloping feature moves on by less than a bead, and sticks to the layer below sideways.
    let reach = from_mm(width / 2.0);
    below.relation(island) == Relation::Outside && !island.outer().iter().any(|&p| below.reaches(p, reach))
}

/// The warnings for a body. `layers` start above the raft, and `passes` has the place of each in the whole print.
pub fn notices(layers: &[Diagnostics], passes: &[u32], is_bent: bool, settings: &PathConfig) -> Vec<Notice> {
    let mut notices = Vec::new();
    let mut warn = |code: &str, test: &dyn Fn(&Diagnostics) -> bool, message: &dyn Fn(u32) -> String, support: bool| {
        if let Some(pass) = layers.iter().position(test).map(|layer| passes[layer]) {
            let notice = Notice::new(code, message(pass + 1)).at_layer(pass);
            let offer = support && !settings.support.enable_support && !settings.layers.spiral_mode;
            notices.push(match (offer, is_bent) {
                (false, _) => notice,
                (true, false) => notice.with_setting("enable_support", "true"),
                (true, true) => Notice { message: format!("{} Supports need flat layers.", notice.message), ..notice }
                    .with_setting("layer_surface", "flat"),
            });
        }
    };
    let floating: u32 = layers.iter().map(|layer| layer.floating).sum();
    let mid_air = |layer: u32| match floating {
        1 => format!("A piece starts in mid-air at layer {layer}. It needs support."),
        _ => format!("{floating} pieces start in mid-air, the first at layer {layer}. They need support."),
    };
    warn("mid_air", &|layer| layer.floating > 0, &mid_air, true);
    let unheld = |layer: u32| {
        format!("An overhang at layer {layer} is laid in mid-air and cannot be bridged. It needs support.")
    };
    warn("overhang", &|layer| layer.unheld, &unheld, true);

    let too_thin: f64 = layers.iter().map(|layer| layer.too_thin).sum();
    let thin = |layer: u32| {
        format!("{too_thin:.2} mm³ of detail is too thin to print and is left out, from layer {layer} on.")
    };
    warn("too_thin", &|layer| layer.too_thin > 0.0 && too_thin >= NOTABLE_VOLUME, &thin, false);
    let room: f64 = layers.iter().map(|layer| layer.sparse_room).sum();
    let is_hollow = room > NOTABLE_HOLLOW && !layers.iter().any(|layer| layer.has_infill);
    let hollow = |_| {
        "The infill pattern misses the model, which is left hollow. Check its formula, or make its cells smaller."
            .to_owned()
    };
    warn("no_infill", &|layer| is_hollow && layer.sparse_room > 0.0, &hollow, false);
    let too_fine = |_| {
        "At this density the infill's surface is too fine for beads to draw, so a zig-zag is laid in its place. \
         Lower the density, or give it thicker sheets."
            .to_owned()
    };
    warn("infill_too_fine", &|layer| layer.too_fine, &too_fine, false);
    let spiral = |layer: u32| format!("The spiral breaks at layer {layer}, where the model is not one smooth outline.");
    warn("spiral_broken", &|layer| layer.spiral_broken, &spiral, false);

    let stops = layers.windows(2).position(|pair| pair[0].has_part && !pair[1].has_part);
    if let Some(stop) = stops.filter(|&stop| layers[stop + 1..].iter().any(|layer| layer.has_part)) {
        let layer = passes[stop + 1];
        let message =
            format!("Nothing of the model is printed in layer {}, so what is above it is not joined on.", layer + 1);
        notices.push(Notice::new("empty_layer", message).at_layer(layer));
    }
    if layers.first().is_some_and(|layer| !layer.has_part) {
        let message =
            "The model touches the bed with too little to print, so it will not stick. Turn it on to a flat face.";
        notices.push(Notice::new(EMPTY_FIRST_LAYER, message).at_layer(passes[0]));
    }
    notices
}

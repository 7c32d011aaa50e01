//! Supports and rafts.

use super::group::group;
use super::value::choices;
use super::{PathConfig, SettingsError};

choices! {
    /// How supports are built.
    pub enum SupportType {
        Lamella = "lamella", "Lamella: thin joined walls";
        Gantry = "gantry", "Gantry: pillars and beams";
        Tree = "tree", "Tree: merging branches";
    }
}

group! {
    /// What holds overhangs up, and the raft.
    pub struct SupportConfig, "Supports".scope(Object) {
        /// Prints removable structures under overhangs.
        enable_support: bool = false, "Supports", "".aka(&["support_material", "support_enable"]);
        /// Lamellae are the firmest. Gantries and trees take less plastic, and trees can reach round the part.
        support_type: SupportType = SupportType::Lamella, "Kind of support", "";
        /// The width of the beads of supports and rafts. Narrower ones break away more easily. 0 takes the line width.
        support_line_width: f64 = 0.0, "Support line width", "mm", [0, 4];
        /// Surfaces that rise less steeply than this from the horizontal are supported. 0 supports whatever steps
        /// out by more than half a bead a layer.
        support_threshold_angle: f64 = 30.0, "Overhang angle", "°", [0, 89].aka(&["support_material_threshold"]);
        /// Never stands a support on the part.
        support_on_build_plate_only: bool = false, "From the bed only", "".aka(&["support_material_buildplate_only"]);
        /// The gap between a support and the overhang that it holds, rounded to whole layers.
        support_top_z_distance: f64 = 0.2, "Gap above supports", "mm", [0, 2]
            .aka(&["support_material_contact_distance", "support_material_contact_distance_top", "support_top_distance"]);
        /// The gap between the part and a support that stands on it, rounded to whole layers.
        support_bottom_z_distance: f64 = 0.2, "Gap below supports", "mm", [0, 2]
            .aka(&["support_material_bottom_contact_distance", "support_material_contact_distance_bottom", "support_bottom_distance"]);
        /// The gap between a support and the part's sides.
        support_object_xy_distance: f64 = 0.35, "Gap beside supports", "mm", [0, 5]
            .aka(&["support_material_xy_spacing", "support_xy_distance"]);
        /// Layers of close lines at the top of a support, which give a smoother underside.
        support_interface_top_layers: u32 = 2, "Interface layers", "", [0, 10]
            .aka(&["support_material_interface_layers"]);
        /// The gap between the lines of an interface layer.
        support_interface_spacing: f64 = 0.5, "Interface spacing", "mm", [0, 5]
            .aka(&["support_material_interface_spacing"]);
        /// The gap between lamellae, and between the lines in the body of a raft.
        support_base_pattern_spacing: f64 = 2.5, "Lamella spacing", "mm", [0.5, 10].aka(&["support_material_spacing"]);
        /// The longest beam between two pillars of a gantry.
        support_pillar_spacing: f64 = 8.0, "Pillar spacing", "mm", [3, 20];
        /// The farthest that a branch leans from the vertical.
        tree_support_branch_angle: f64 = 40.0, "Branch angle", "°", [0, 60].aka(&["support_tree_angle"]);
        /// The distance between neighbouring tips of a tree.
        tree_support_branch_distance: f64 = 5.0, "Tip spacing", "mm", [2, 10];
        /// The diameter of a branch below its tip.
        tree_support_branch_diameter: f64 = 2.0, "Branch diameter", "mm", [1, 10]
            .aka(&["support_tree_branch_diameter"]);
        /// How fast branches thicken towards the bed.
        tree_support_branch_diameter_angle: f64 = 3.0, "Branch taper", "°", [0, 15]
            .aka(&["support_tree_branch_diameter_angle"]);
        /// Layers of a removable base under the part and its supports.
        raft_layers: u32 = 0, "Raft layers", "", [0, 100].scope(Plate);
        /// The gap between the raft and the part.
        raft_contact_distance: f64 = 0.1, "Gap above the raft", "mm", [0, 1].scope(Plate).aka(&["raft_airgap"]);
        /// How far the raft reaches beyond what stands on it.
        raft_expansion: f64 = 1.5, "Raft margin", "mm", [0, 50].scope(Plate).aka(&["raft_margin"]);
        /// How much of its area the layer on the bed covers, in a raft or a support's foot.
        raft_first_layer_density: f64 = 90.0, "Foot density", "%", [50, 100].scope(Plate);
        /// How much wider the layer on the bed is, in a raft or a support's foot.
        raft_first_layer_expansion: f64 = 2.0, "Foot margin", "mm", [0, 50].scope(Plate);
    }
}

impl PathConfig {
    /// How far, in mm, a layer of this height may step out over the one below and need no support.
    pub(crate) fn free_step(&self, height: f64) -> f64 {
        match self.support.support_threshold_angle {
            0.0 => self.outer_wall_width() / 2.0,
            degrees => height / libm::tan(degrees.max(1.0).to_radians()),
        }
    }
}

pub(super) fn validate(settings: &PathConfig) -> Result<(), SettingsError> {
    let (gap, nozzle) = (settings.support.raft_contact_distance, settings.machine.nozzle_diameter);
    if settings.support.raft_layers > 0 && gap > nozzle {
        return Err(SettingsError::Conflict(format!(
            "raft_contact_distance is {gap} mm: plastic from a nozzle_diameter of {nozzle} mm would not stick across it"
        )));
    }
    Ok(())
}

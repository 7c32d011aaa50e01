//! Layers, the beads in them, skins and adhesion.

use std::f64::consts::FRAC_PI_4;

use super::group::group;
use super::value::choices;
use super::{Overrides, PathConfig, SettingsError};

/// Layers are placed to the micron.
pub(super) const HEIGHT_ROUNDING: f64 = 0.002;

/// How much wider than the nozzle a strand swells in free air, in mm.
const DIE_SWELL: f64 = 0.08;

/// The width of a bead in nozzle diameters, unless it is set. On the bed a wider one is pressed down harder, and
/// forgives a bed that is not quite level.
const USUAL_WIDTH: f64 = 1.125;
const FIRST_LAYER_WIDTH: f64 = 1.25;

choices! {
    /// Whether the objects on a plate grow together.
    #[non_exhaustive]
    pub enum PrintSequence {
        ByLayer = "by layer" | "by_layer", "All objects together";
        ByObject = "by object" | "by_object", "One object after another";
    }
}

group! {
    /// The size of a bead.
    pub struct LayerConfig, "Quality".scope(Plate) {
        /// Thinner layers show more detail and take longer.
        layer_height: f64 = 0.2, "Layer height", "mm", [0.02, 1.6].scope(Object).by_height();
        /// The height of the layer on the bed.
        initial_layer_print_height: f64 = 0.2, "First layer height", "mm", [0.02, 1.6]
            .aka(&["first_layer_height", "layer_height_0"]);
        /// The width of a bead. 0 takes one and an eighth of the nozzle.
        line_width: f64 = 0.0, "Line width", "mm", [0, 4].scope(Region);
        /// The width of beads on the bed. 0 takes the usual widths, or one and a quarter nozzles if none is set.
        initial_layer_line_width: f64 = 0.0, "First layer line width", "mm", [0, 4];
        /// Takes the width at which plastic leaves the nozzle as fast as the head moves, in place of the line width.
        flow_matched_width: bool = false, "Flow-matched width", "".scope(Object);
        /// Thins the layers where the surface slopes gently, and thickens them where it is steep.
        adaptive_layer_height: bool = false, "Adaptive layer height", "".aka(&["adaptive_layer_height_enabled"]);
        /// The thinnest adaptive layer.
        min_layer_height: f64 = 0.08, "Thinnest layer", "mm", [0.02, 1.6];
        /// The thickest adaptive layer.
        max_layer_height: f64 = 0.3, "Thickest layer", "mm", [0.02, 1.6];
        /// How far a path may stray from the true outline. Less gives more, shorter moves.
        resolution: f64 = 0.0125, "Resolution", "mm", [0.001, 0.5].scope(Object)
            .aka(&["gcode_resolution", "meshfix_maximum_deviation"]);
        /// Prints one rising outer wall with no seam above a solid base, for vases and cups.
        spiral_mode: bool = false, "Spiral vase", "".aka(&["spiral_vase", "magic_spiralize"]);
        /// One after another, objects have no strings between them, but need room for the head.
        print_sequence: PrintSequence = PrintSequence::ByLayer, "Print order", "";
    }
}

choices! {
    /// Which faces are ironed.
    pub enum Ironing {
        None = "no ironing", "None";
        Top = "top", "Every top surface";
        Topmost = "topmost", "The highest surface";
    }
}

group! {
    /// The solid layers that close a part.
    pub struct SkinConfig, "Top and bottom".scope(Region) {
        /// Solid layers under every upward face.
        top_shell_layers: u32 = 4, "Top layers", "", [0, 1000].aka(&["top_solid_layers", "top_layers"]);
        /// Solid layers over every downward face.
        bottom_shell_layers: u32 = 4, "Bottom layers", "", [0, 1000].aka(&["bottom_solid_layers", "bottom_layers"]);
        /// Thin layers are added to a top until it is this thick. It is 0 if only the number of top layers is given.
        top_shell_thickness: f64 = 0.8, "Least top thickness", "mm", [0, 100].aka(&["top_solid_min_thickness"]);
        /// Thin layers are added to a bottom until it is this thick. It is 0 if only their number is given.
        bottom_shell_thickness: f64 = 0.6, "Least bottom thickness", "mm", [0, 100].aka(&["bottom_solid_min_thickness"]);
        /// Passes the hot nozzle over top surfaces again to smooth them.
        ironing_type: Ironing = Ironing::None, "Ironing", "";
        /// The plastic laid while ironing, as a share of a layer.
        ironing_flow: f64 = 10.0, "Ironing flow", "%", [1, 50].aka(&["ironing_flowrate"]);
        /// The distance between ironing passes.
        ironing_spacing: f64 = 0.15, "Ironing spacing", "mm", [0.05, 1].aka(&["ironing_line_spacing"]);
    }
}

choices! {
    /// Where a brim is laid.
    #[non_exhaustive]
    pub enum BrimType {
        Outer = "outer_only", "Outside";
        Inner = "inner_only", "In holes";
        OuterAndInner = "outer_and_inner", "Outside and in holes";
        Ears = "brim_ears", "Ears at corners";
        None = "no_brim", "None";
    }
}

impl BrimType {
    /// Whether it goes all round the outside of each island.
    pub(crate) fn surrounds(self) -> bool {
        matches!(self, Self::Outer | Self::OuterAndInner)
    }

    /// Whether any of it is outside an island.
    pub(crate) fn lies_outside(self) -> bool {
        self.surrounds() || self == Self::Ears
    }
}

group! {
    /// What holds the first layer down.
    pub struct AdhesionConfig, "Adhesion".scope(Plate) {
        /// Loops round the print that get the plastic flowing.
        skirt_loops: u32 = 1, "Skirt loops", "", [0, 50].aka(&["skirts", "skirt_line_count"]);
        /// The gap between the skirt and the print.
        skirt_distance: f64 = 3.0, "Skirt distance", "mm", [0, 60].aka(&["skirt_gap"]);
        /// A flat rim that holds the print's edges down.
        brim_width: f64 = 0.0, "Brim width", "mm", [0, 100].scope(Object);
        /// A gap between the brim and the print makes it easier to remove.
        brim_object_gap: f64 = 0.0, "Brim gap", "mm", [0, 2].scope(Object)
            .aka(&["brim_separation", "brim_offset", "brim_gap"]);
        /// Where the brim goes, if it has a width. Ears are discs of that radius, and are quicker to remove.
        brim_type: BrimType = BrimType::Outer, "Brim type", "".scope(Object);
        /// The bluntest corner that gets an ear.
        brim_ears_max_angle: f64 = 125.0, "Bluntest corner for ears", "°", [0, 180].scope(Object);
        /// Detail smaller than this is overlooked in finding corners, so that a rounded one gets an ear too.
        brim_ears_detection_length: f64 = 1.0, "Detail ignored for ears", "mm", [0, 100].scope(Object);
    }
}

/// A top or a bottom.
#[derive(Clone, Copy)]
pub(crate) struct Shell {
    count: u32,
    /// In mm.
    thickness: f64,
}

impl Shell {
    /// How many of the layers of these `heights`, from the solid one on towards the face, it takes. If they end
    /// before it is thick enough, that is more than there are.
    pub fn layers(self, heights: impl Iterator<Item = f64>) -> usize {
        let mut left = if self.count == 0 { 0.0 } else { self.thickness - HEIGHT_ROUNDING };
        let mut taken = 0;
        for height in heights {
            if left <= 0.0 {
                break;
            }
            (left, taken) = (left - height, taken + 1);
        }
        (taken + usize::from(left > 0.0)).max(self.count as usize)
    }
}

impl SkinConfig {
    /// The bottom and the top.
    pub(crate) fn shells(&self) -> [Shell; 2] {
        [
            Shell { count: self.bottom_shell_layers, thickness: self.bottom_shell_thickness },
            Shell { count: self.top_shell_layers, thickness: self.top_shell_thickness },
        ]
    }
}

/// What settings mean without saying it: a number of layers that is given is not overruled by the default thickness.
pub(super) fn implied(given: &Overrides) -> impl Iterator<Item = (&'static str, serde_json::Value)> {
    let pairs = [("top_shell_layers", "top_shell_thickness"), ("bottom_shell_layers", "bottom_shell_thickness")];
    let is_implied = |(count, thickness): &(&str, &str)| given.contains_key(*count) && !given.contains_key(*thickness);
    pairs.into_iter().filter(is_implied).map(|(_, thickness)| (thickness, 0.into()))
}

impl PathConfig {
    /// The diameter, in mm, of a strand that is extruded into free air.
    pub fn free_diameter(&self) -> f64 {
        self.machine.nozzle_diameter + DIE_SWELL
    }

    /// The width of an ordinary bead, in mm. Neighbouring beads lie this far apart.
    pub fn line_width(&self) -> f64 {
        if self.layers.flow_matched_width {
            FRAC_PI_4 * self.free_diameter() * self.free_diameter() / self.layers.layer_height
        } else if self.layers.line_width > 0.0 {
            self.layers.line_width
        } else {
            USUAL_WIDTH * self.machine.nozzle_diameter
        }
    }

    fn or_line_width(&self, width: f64) -> f64 {
        if width > 0.0 { width } else { self.line_width() }
    }

    pub(crate) fn outer_wall_width(&self) -> f64 {
        self.or_line_width(self.walls.outer_wall_line_width)
    }

    pub(crate) fn inner_wall_width(&self) -> f64 {
        self.or_line_width(self.walls.inner_wall_line_width)
    }

    pub(crate) fn sparse_width(&self) -> f64 {
        self.or_line_width(self.infill.sparse_infill_line_width)
    }

    pub(crate) fn solid_width(&self) -> f64 {
        self.or_line_width(self.infill.internal_solid_infill_line_width)
    }

    pub(crate) fn top_width(&self) -> f64 {
        self.or_line_width(self.infill.top_surface_line_width)
    }

    pub(crate) fn support_width(&self) -> f64 {
        self.or_line_width(self.support.support_line_width)
    }

    /// The width of an ordinary bead on the bed, in mm.
    pub(crate) fn first_layer_width(&self) -> f64 {
        if self.layers.initial_layer_line_width > 0.0 {
            self.layers.initial_layer_line_width
        } else if self.layers.line_width > 0.0 || self.layers.flow_matched_width {
            self.line_width()
        } else {
            FIRST_LAYER_WIDTH * self.machine.nozzle_diameter
        }
    }

    /// How thick so many wall loops are together, in mm.
    pub(crate) fn thickness_of(&self, loops: u32) -> f64 {
        loops.checked_sub(1).map_or(0.0, |inner| self.outer_wall_width() + f64::from(inner) * self.inner_wall_width())
    }

    pub(crate) fn wall_thickness(&self) -> f64 {
        self.thickness_of(self.walls.wall_loops)
    }

    /// The settings as they are for the layer on the bed. Sparse infill keeps its width, on which its cell depends.
    pub(crate) fn on_bed(&self) -> Self {
        let mut first = self.clone();
        (first.layers.line_width, first.layers.flow_matched_width) = (self.first_layer_width(), false);
        first.infill.sparse_infill_line_width = self.sparse_width();
        if self.layers.initial_layer_line_width > 0.0 {
            (first.walls.outer_wall_line_width, first.walls.inner_wall_line_width) = (0.0, 0.0);
            (first.infill.top_surface_line_width, first.infill.internal_solid_infill_line_width) = (0.0, 0.0);
        }
        if self.walls.only_one_wall_first_layer {
            first.walls.wall_loops = self.walls.wall_loops.min(1);
        }
        first
    }
}

pub(super) fn validate(settings: &PathConfig) -> Result<(), SettingsError> {
    let (layers, nozzle, width) = (&settings.layers, settings.machine.nozzle_diameter, settings.line_width());
    let conflict = |message: String| Err(SettingsError::Conflict(message));
    let adaptive = layers.adaptive_layer_height.then_some(("max_layer_height", layers.max_layer_height));
    let heights =
        [("layer_height", layers.layer_height), ("initial_layer_print_height", layers.initial_layer_print_height)];
    if let Some((key, height)) = heights.into_iter().chain(adaptive).find(|&(_, height)| height > nozzle) {
        return conflict(format!("{key} is {height} mm, more than a nozzle_diameter of {nozzle} mm can lay"));
    }
    if layers.adaptive_layer_height && layers.min_layer_height > layers.max_layer_height {
        return conflict("min_layer_height is more than max_layer_height".to_owned());
    }
    let widths = [
        (if layers.flow_matched_width { "flow_matched_width at this layer_height" } else { "line_width" }, width),
        ("initial_layer_line_width", settings.first_layer_width()),
        ("outer_wall_line_width", settings.outer_wall_width()),
        ("inner_wall_line_width", settings.inner_wall_width()),
        ("sparse_infill_line_width", settings.sparse_width()),
        ("internal_solid_infill_line_width", settings.solid_width()),
        ("top_surface_line_width", settings.top_width()),
        ("support_line_width", settings.support_width()),
    ];
    if let Some((source, width)) = widths.into_iter().find(|&(_, width)| width < 0.5 * nozzle || width > 3.0 * nozzle) {
        return conflict(format!(
            "{source} gives a bead {width:.2} mm wide: it must be from half to three times the {nozzle} mm nozzle"
        ));
    }
    if layers.spiral_mode && settings.support.enable_support {
        return conflict("spiral_mode cannot be used with enable_support: a spiral never leaves its wall".to_owned());
    }
    Ok(())
}

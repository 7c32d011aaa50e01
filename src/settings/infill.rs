//! Infill, and the travel between beads.

use std::f64::consts::{PI, TAU};

use glam::DVec2;

use super::group::group;
use super::layers::HEIGHT_ROUNDING;
use super::value::choices;
use super::{PathConfig, SettingsError};
use crate::geom::contour::Nodes;
use crate::solid::formula::Formula;
use crate::solid::{Bounds, tpms};

/// A surface is measured on this many layers of one cell, each sampled this many times along a side.
const SURVEY_LAYERS: u32 = 21;
const SURVEY_SAMPLES: usize = 29;

choices! {
    /// What fills the inside of a part.
    pub enum SparsePattern {
        Grid = "grid", "Grid";
        Line = "line" | "lines", "Lines";
        Zigzag = "zigzag" | "zig-zag" | "rectilinear", "Zig-zag";
        Triangles = "triangles", "Triangles";
        Cubic = "cubic", "Cubic";
        Honeycomb = "honeycomb", "Honeycomb";
        Concentric = "concentric", "Concentric";
        Spiral = "spiral", "Spiral";
        Hilbert = "hilbertcurve" | "hilbert", "Hilbert curve";
        Lightning = "lightning", "Lightning";
        Gyroid = "gyroid", "Gyroid";
        SchwarzP = "schwarz_p", "Schwarz P";
        Diamond = "diamond" | "tpmsd", "Diamond";
        Iwp = "iwp", "I-WP";
        DoubleGyroid = "double_gyroid", "Double gyroid";
        Formula = "formula" | "custom", "Your own formula";
    }
}

choices! {
    /// The way in which a lattice's density changes.
    pub enum InfillGradient {
        None = "none", "None";
        X = "x", "Left to right";
        Y = "y", "Front to back";
        Z = "z", "Bottom to top";
        Surface = "surface", "Towards the surface";
    }
}

choices! {
    /// What fills a solid area.
    pub enum SolidPattern {
        Monotonic = "monotonic", "Monotonic";
        Zigzag = "zigzag" | "zig-zag" | "rectilinear", "Zig-zag";
        Concentric = "concentric", "Concentric";
        Spiral = "spiral", "Spiral";
        Hilbert = "hilbertcurve" | "hilbert", "Hilbert curve";
    }
}

group! {
    /// What fills the inside.
    pub struct InfillConfig, "Infill".scope(Region) {
        /// The share of the inside that is plastic. 0 leaves it hollow and 100 makes it solid, whatever else is set.
        sparse_infill_density: f64 = 20.0, "Infill density", "%", [0, 100]
            .aka(&["fill_density", "infill_sparse_density"]);
        /// What fills the inside. Lines are a zig-zag without its joins. A surface too dense to draw becomes a zig-zag.
        sparse_infill_pattern: SparsePattern = SparsePattern::Grid, "Infill pattern", ""
            .aka(&["fill_pattern", "infill_pattern"]);
        /// The width of the pattern's beads. Wider ones lie further apart, and take less time. 0 takes the line width.
        sparse_infill_line_width: f64 = 0.0, "Infill line width", "mm", [0, 4];
        /// The distance at which the pattern repeats, in place of the density. 0 sizes it by the density.
        infill_cell_size: f64 = 0.0, "Cell size", "mm", [0, 500];
        /// The surface for the pattern `formula`: where this is zero. A cell is 2π, and the origin is the object's centre.
        infill_formula: String = "3*(cos(x) + cos(y) + cos(z)) + 4*cos(x)*cos(y)*cos(z)".to_owned(), "Infill formula", "";
        /// The thickness of a surface's sheets. Up to the line width, they are one bead.
        infill_sheet_thickness: f64 = 0.0, "Sheet thickness", "mm", [0, 50];
        /// Changes a surface's density from the infill density to the end density, by thickening its sheets.
        infill_gradient: InfillGradient = InfillGradient::None, "Density gradient", "";
        /// The density at the far end of the gradient, or at the part's surface.
        infill_gradient_density: f64 = 50.0, "End density", "%", [1, 100];
        /// How far under the part's surface a gradient towards it begins.
        infill_gradient_depth: f64 = 10.0, "Gradient depth", "mm", [1, 500];
        /// The direction of straight lines, honeycombs and Hilbert curves. Surfaces are never turned.
        infill_direction: f64 = 45.0, "Infill direction", "°", [0, 360].aka(&["fill_angle"]);
        /// Lays the infill of several layers as one thick layer, which saves time. Walls keep their thin layers.
        infill_combination: bool = false, "Combine infill layers", "";
        /// The thickest layer of combined infill. 0, and anything more than the nozzle's diameter, takes that.
        infill_combination_max_layer_height: f64 = 0.0, "Thickest infill layer", "mm", [0, 4];
        /// The longest join along the wall from one piece of infill to the next. 0 leaves the pieces apart.
        infill_anchor_max: f64 = 40.0, "Longest join", "mm", [0, 1000];
        /// How far infill and hidden solid layers reach into the wall, as a share of the line width.
        infill_wall_overlap: f64 = 10.0, "Overlap with walls", "%", [0, 40].aka(&["infill_overlap"]);
        /// How far the ends of lines reach into the wall on faces that stay in sight. Less leaves pinholes there.
        top_bottom_infill_wall_overlap: f64 = 36.0, "Face overlap with walls", "%", [0, 45];
        /// What fills upward faces. Monotonic lines are laid in one order across the face, for an even sheen.
        top_surface_pattern: SolidPattern = SolidPattern::Monotonic, "Top pattern", ""
            .aka(&["top_fill_pattern", "roofing_pattern"]);
        /// What fills downward faces, apart from bridges.
        bottom_surface_pattern: SolidPattern = SolidPattern::Zigzag, "Bottom pattern", ""
            .aka(&["bottom_fill_pattern", "top_bottom_pattern_0"]);
        /// What fills the solid layers that are hidden.
        internal_solid_infill_pattern: SolidPattern = SolidPattern::Zigzag, "Inner solid pattern", ""
            .aka(&["solid_fill_pattern", "top_bottom_pattern"]);
        /// The width of the lines of upward faces. Narrower ones give a finer finish. 0 takes the line width.
        top_surface_line_width: f64 = 0.0, "Top line width", "mm", [0, 4];
        /// The width of the lines of the other solid layers. 0 takes the line width.
        internal_solid_infill_line_width: f64 = 0.0, "Solid line width", "mm", [0, 4];
        /// Round strands as thick as the nozzle span further. Thin ones, of a layer's plastic, leave a flatter underside.
        thick_bridges: bool = true, "Thick bridges", "";
        /// The direction of solid lines on the first layer. It turns a right angle with each layer.
        solid_infill_direction: f64 = 45.0, "Solid direction", "°", [0, 360];
    }
}

group! {
    /// Moves that lay nothing.
    pub struct TravelConfig, "Travel".scope(Plate) {
        /// A travel shorter than this does not retract, unless it crosses the outline.
        retraction_minimum_travel: f64 = 1.5, "Least travel to retract", "mm", [0, 100]
            .aka(&["retract_before_travel", "retraction_min_travel"]);
        /// Leads travel round holes and gaps, inside the part, in place of retracting and crossing them.
        reduce_crossing_wall: bool = true, "Travel inside the part", "".aka(&["avoid_crossing_perimeters"]);
        /// The most that staying inside may add to a travel. 0 sets no limit.
        max_travel_detour_distance: f64 = 40.0, "Longest detour", "mm", [0, 10000]
            .aka(&["avoid_crossing_perimeters_max_detour"]);
    }
}

impl InfillConfig {
    /// The sparse pattern's formula, if it is a surface.
    pub(crate) fn surface(&self) -> Result<Option<Formula>, SettingsError> {
        if self.sparse_infill_pattern == SparsePattern::Formula {
            let refuse = |error| SettingsError::Conflict(format!("infill_formula: {error}"));
            Formula::parse(&self.infill_formula).map(Some).map_err(refuse)
        } else {
            Ok(tpms::named(self.sparse_infill_pattern.name()).map(tpms::Surface::formula))
        }
    }

    /// The length of path in one cell of one layer, in cells: the density is this times the width over the cell.
    /// For a honeycomb it holds only at full density. For a `surface` it is measured, on the cell round the origin.
    pub(crate) fn path_per_cell(&self, surface: Option<&Formula>) -> f64 {
        let Some(formula) = surface else {
            return match self.sparse_infill_pattern {
                SparsePattern::Grid | SparsePattern::Honeycomb => 2.0,
                SparsePattern::Triangles | SparsePattern::Cubic => 3.0,
                _ => 1.0,
            };
        };
        let nodes = Nodes::square(TAU, SURVEY_SAMPLES);
        let [xs, ys] = nodes.axes(DVec2::splat(-PI));
        let paths = survey_heights().flat_map(|z| nodes.contours(&formula.eval_grid(&xs, &ys, z)));
        let lengths = paths.map(|path| path.windows(2).map(|pair| pair[0].distance_mm(pair[1])).sum::<f64>());
        lengths.sum::<f64>() / TAU / f64::from(SURVEY_LAYERS)
    }
}

impl PathConfig {
    /// The most that a layer of combined infill may be thick, in mm.
    pub(crate) fn thickest_infill(&self) -> f64 {
        let (asked, nozzle) = (self.infill.infill_combination_max_layer_height, self.machine.nozzle_diameter);
        HEIGHT_ROUNDING + if asked > 0.0 { asked.min(nozzle) } else { nozzle }
    }

    /// How many layers share one of infill. Lightning's never do, since each leans out over the one below.
    pub(crate) fn combined_layers(&self) -> usize {
        let (infill, layers) = (&self.infill, &self.layers);
        let is_combined = infill.infill_combination && infill.sparse_infill_pattern != SparsePattern::Lightning;
        let usual = if layers.adaptive_layer_height { layers.max_layer_height } else { layers.layer_height };
        if is_combined { ((self.thickest_infill() / usual) as usize).max(1) } else { 1 }
    }
}

/// The heights at which a surface is measured, in its own units.
pub(crate) fn survey_heights() -> impl Iterator<Item = f64> {
    (0..SURVEY_LAYERS).map(|layer| TAU * (f64::from(layer) + 0.37) / f64::from(SURVEY_LAYERS) - PI)
}

pub(super) fn validate(settings: &PathConfig) -> Result<(), SettingsError> {
    let (infill, width) = (&settings.infill, settings.sparse_width());
    let (pattern, cell, surface) = (infill.sparse_infill_pattern, infill.infill_cell_size, infill.surface()?);
    let conflict = |message: String| Err(SettingsError::Conflict(message));
    let for_surfaces = [
        ("infill_sheet_thickness", infill.infill_sheet_thickness > width),
        ("infill_gradient", infill.infill_gradient != InfillGradient::None),
    ];
    if let Some((key, _)) = for_surfaces.into_iter().find(|&(_, set)| set && surface.is_none()) {
        let name = pattern.name();
        return conflict(format!("{key} needs a sparse_infill_pattern that is a surface, such as gyroid, not {name}"));
    }
    if cell == 0.0 && pattern != SparsePattern::Formula {
        return Ok(());
    }
    let smallest = infill.path_per_cell(surface.as_ref()) * width.max(infill.infill_sheet_thickness);
    if let Some(formula) = surface.filter(|_| smallest == 0.0) {
        let values = formula.interval(&Bounds { min: glam::DVec3::splat(-1e4), max: glam::DVec3::splat(1e4) });
        if formula.uses()[..2] == [false; 2] || values.low > 0.0 || values.high < 0.0 {
            return conflict("infill_formula draws nothing: it never changes sign across a layer".to_owned());
        } else if cell == 0.0 {
            let advice = "so no density can size it: set infill_cell_size (6.2832 makes x, y and z millimetres)";
            return conflict(format!("infill_formula does not change sign between -π and π, {advice}"));
        }
    }
    if cell > 0.0 && cell < smallest {
        let name = pattern.name();
        return conflict(format!(
            "infill_cell_size is {cell} mm, but {name} needs {smallest:.2} mm to leave room for its beads"
        ));
    }
    Ok(())
}

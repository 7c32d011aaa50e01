//! Infill, and the travel between beads.

use super::group::group;
use super::value::choices;
use super::{PathSettings, SettingsError};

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
    pub struct Infill, "Infill" {
        /// The share of the inside that is plastic. 0 leaves it hollow and 100 makes it solid, whatever else is set.
        sparse_infill_density: f64 = 20.0, "Infill density", "%", [0, 100];
        /// What fills the inside.
        sparse_infill_pattern: SparsePattern = SparsePattern::Grid, "Infill pattern", "";
        /// The distance at which the pattern repeats, in place of the density. 0 sizes it by the density.
        infill_cell_size: f64 = 0.0, "Cell size", "mm", [0, 500];
        /// The direction of straight lines, honeycombs and Hilbert curves. Surfaces are never turned.
        infill_direction: f64 = 45.0, "Infill direction", "°", [0, 360];
        /// The longest join along the wall from one piece of infill to the next. 0 leaves the pieces apart.
        infill_anchor_max: f64 = 40.0, "Longest join", "mm", [0, 1000];
        /// How far fills reach into the wall, as a share of the line width.
        infill_wall_overlap: f64 = 10.0, "Overlap with walls", "%", [0, 40];
        /// What fills upward faces. Monotonic lines are laid in one order across the face, for an even sheen.
        top_surface_pattern: SolidPattern = SolidPattern::Monotonic, "Top pattern", "";
        /// What fills downward faces, apart from bridges.
        bottom_surface_pattern: SolidPattern = SolidPattern::Zigzag, "Bottom pattern", "";
        /// What fills the solid layers that are hidden.
        internal_solid_infill_pattern: SolidPattern = SolidPattern::Zigzag, "Inner solid pattern", "";
        /// The direction of solid lines on the first layer. It turns a right angle with each layer.
        solid_infill_direction: f64 = 45.0, "Solid direction", "°", [0, 360];
    }
}

group! {
    /// Moves that lay nothing.
    pub struct Travel, "Travel" {
        /// A travel shorter than this does not retract, unless it crosses the outline.
        retraction_minimum_travel: f64 = 1.5, "Least travel to retract", "mm", [0, 100];
        /// Leads travel round holes and gaps, inside the part, in place of retracting and crossing them.
        reduce_crossing_wall: bool = true, "Travel inside the part", "";
        /// The most that staying inside may add to a travel. 0 sets no limit.
        max_travel_detour_distance: f64 = 40.0, "Longest detour", "mm", [0, 10000];
    }
}

pub(super) fn validate(_: &PathSettings) -> Result<(), SettingsError> {
    Ok(())
}

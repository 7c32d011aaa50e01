//! Toolpaths: from a layer's cross-section to the ordered beads that print it.

mod bead;
pub mod infill;
pub mod order;
pub mod seam;
pub mod support;
pub mod travel;
pub mod walls;

pub use bead::{Approach, Bead, BeadPoint, Layer, LayerPaths, Role, Spiral, Stroke};

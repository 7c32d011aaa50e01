//! Toolpaths: from a layer's cross-section to the ordered beads that print it.
//!
//! `planner` puts the steps together for one layer of a body. A layer's paths depend on the cross-sections round it and never
//! on another layer's paths, so any band of layers can be made anywhere, in any order.

pub(crate) mod adhesion;
pub(crate) mod band;
mod bead;
mod bridge;
pub(crate) mod brim;
pub(crate) mod diagnostics;
mod floor;
mod fuzzy;
pub(crate) mod heights;
pub mod infill;
pub(crate) mod ledges;
pub mod order;
mod overhang;
pub(crate) mod planner;
mod regions;
mod route;
mod seam;
pub(crate) mod seam_plan;
mod skins;
mod smooth;
pub mod support;
mod top_wall;
pub mod travel;
pub(crate) mod vase;
pub(crate) mod wall_cache;
pub mod walls;

pub use bead::{Approach, Bead, BeadPoint, Layer, LayerPaths, Role, Spiral, Stroke};
pub(crate) use bead::{Pass, PassPlace, Run};

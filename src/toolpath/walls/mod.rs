//! Walls: the beads that follow an island's outline, and the order in which they are printed.

mod classic;
mod compensation;
mod sequence;

pub use compensation::compensate;
pub use sequence::sequence;

use super::{Bead, Role};
use crate::geom::{Island, Point, Region};
use crate::settings::PathSettings;

/// The walls of one island.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct IslandWalls {
    /// The beads by depth, outermost first. No depth is empty.
    pub loops: Vec<Vec<Bead>>,
    /// What the walls leave for skins and infill.
    pub interior: Region,
    /// Whether the skeleton failed, so that these are fixed-width walls in place of variable ones.
    pub fallback: bool,
    /// The area, in mm², of features too thin to print.
    pub too_thin: f64,
}

/// Lays out an island's walls. Only the machine, layer and wall settings matter.
pub fn generate(island: &Island, settings: &PathSettings) -> IslandWalls {
    classic::walls(island, settings)
}

/// The arcs of an island's straight skeleton, and the traces of its motorcycles.
pub fn overlay(_: &Island, _: &PathSettings) -> (Vec<[Point; 2]>, Vec<[Point; 2]>) {
    (Vec::new(), Vec::new())
}

fn role_at(depth: usize) -> Role {
    if depth == 0 { Role::OuterWall } else { Role::InnerWall }
}

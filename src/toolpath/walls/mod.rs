//! Walls: the beads that follow an island's outline, and the order in which they are printed.
//!
//! Variable-width walls are read from the straight skeleton:
//!
//! ```text
//! skeleton -> ridges -> runs -> profiles -> loops, interior
//!                            \-> centre beads
//! ```
//!
//! `beading` alone decides counts and widths. The outer edge of the outer wall is always the outline, except where
//! a feature is thinner than the narrowest bead.

mod beading;
mod centre;
mod classic;
mod compensation;
mod loops;
mod profiles;
mod ridges;
mod runs;
mod sequence;
mod variable;

pub(crate) use compensation::{resized, without_foot};
pub(crate) use sequence::in_print_order;

#[allow(deprecated)]
pub use crate::compat::toolpath::walls::*;

use super::{Bead, Role};
use crate::geom::{Island, Point, Region};
use crate::settings::{PathConfig, WallGenerator};
use beading::Beading;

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
pub(crate) fn lay_out(island: &Island, settings: &PathConfig) -> IslandWalls {
    match (settings.walls.wall_loops, settings.walls.wall_generator) {
        (0, _) | (_, WallGenerator::Classic) => classic::walls(island, settings),
        (loops, WallGenerator::Skeleton) => variable::walls(island, &Beading::new(settings, loops))
            .unwrap_or_else(|_| IslandWalls { fallback: true, ..classic::walls(island, settings) }),
    }
}

/// The arcs of an island's straight skeleton and the traces of its motorcycles, to the depth that its walls need.
pub(crate) fn skeleton_lines(island: &Island, settings: &PathConfig) -> (Vec<[Point; 2]>, Vec<[Point; 2]>) {
    let Ok(skeleton) = variable::skeleton(island, &Beading::new(settings, settings.walls.wall_loops)) else {
        return (Vec::new(), Vec::new());
    };
    let arcs = skeleton.arcs().iter().map(|[low, high]| [low.at, high.at]).collect();
    (arcs, skeleton.traces().iter().map(|trace| [trace.from, trace.to]).collect())
}

fn role_at(depth: usize) -> Role {
    if depth == 0 { Role::OuterWall } else { Role::InnerWall }
}

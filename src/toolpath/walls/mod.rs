//! Walls: the beads that follow an island's outline, and the order in which they are printed.
//!
//! A *loop* is a closed bead that follows the outline. Its *inset* is its number from the outside, from 0. A *centre
//! bead* runs along the middle of a feature that has no room for one more loop. The outer side of the outer loop is
//! always the outline, except where a feature is thinner than the narrowest bead. A *stroke* is what the nozzle
//! lays without a break, and a *dab* is one too short to be worth its start and stop.
//!
//! Variable-width walls are read from the [straight skeleton](crate::skeleton). `variable` takes these steps:
//!
//! | File | Step |
//! |---|---|
//! | `central_edges` | Marks the arcs along the middle of thin features, and gives each a bead count |
//! | `zones` | Evens out counts that hold for only a short way |
//! | `propagation` | Shapes the transitions between counts, and gives every node a beading |
//! | `loops` | Traces each loop, and the border of the interior, as a contour among the nodes |
//! | `centre_beads` | Chains the central edges of odd count into strokes |
//!
//! `beading` says which count and widths suit a thickness, and is the place to start reading. `speck` replaces the
//! walls of a tiny island by one stroke. `classic` makes fixed-width walls, and `sequence` orders either kind.
//!
//! # Beside Arachne
//!
//! The steps and their names are those of Arachne: Kuipers, Doubrovski, Wu and Wang, *A framework for adaptive width
//! control of dense contour-parallel toolpaths in fused deposition modeling*, Computer-Aided Design 128, 2020. The
//! code is not, and the method differs:
//!
//! | | Arachne | Here |
//! |---|---|---|
//! | Skeleton | The medial axis, from a whole Voronoi diagram, with its parabolas divided | The straight skeleton, to the depth of the walls. Loops are mitred at reflex corners, not rounded |
//! | Ribs | Stored in the graph, which they divide into trapezoids | Worked out while tracing, and only where the beading varies |
//! | Spare width | Can be spread over several beads | Goes to the innermost bead or pair |
//! | Short changes of count | Filtered by their length | Weighed by the plastic that each count would misplace |
//! | Loops | Segments from each trapezoid, joined afterwards | Contours, which are closed by construction |

mod beading;
mod central_edges;
mod centre_beads;
mod classic;
mod compensation;
mod loops;
mod propagation;
mod samples;
mod sequence;
mod speck;
mod variable;
mod zones;

pub(crate) use compensation::{resized, without_foot};
pub(crate) use sequence::in_print_order;

#[allow(deprecated)]
pub use crate::compat::toolpath::walls::*;

use super::{Bead, Role};
use crate::geom::{Island, Point, Region};
use crate::settings::{PathConfig, WallGenerator};
use beading::BeadingStrategy;

/// The walls of one island.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct IslandWalls {
    /// The beads by inset, outermost first, centre beads among them. Gap fill comes last. No inset is empty.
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
        (loops, WallGenerator::Skeleton) => variable::walls(island, &BeadingStrategy::new(settings, loops))
            .unwrap_or_else(|_| IslandWalls { fallback: true, ..classic::walls(island, settings) }),
    }
}

/// The arcs of an island's straight skeleton and the traces of its motorcycles, to the depth that its walls need.
pub(crate) fn skeleton_lines(island: &Island, settings: &PathConfig) -> (Vec<[Point; 2]>, Vec<[Point; 2]>) {
    let Ok(skeleton) = variable::skeleton(island, &BeadingStrategy::new(settings, settings.walls.wall_loops)) else {
        return (Vec::new(), Vec::new());
    };
    let arcs = skeleton.arcs().iter().map(|[outer, inner]| [outer.at, inner.at]).collect();
    (arcs, skeleton.traces().iter().map(|trace| [trace.from, trace.to]).collect())
}

fn role_at(inset: u32) -> Role {
    if inset == 0 { Role::OuterWall } else { Role::InnerWall }
}

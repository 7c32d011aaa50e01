//! Variable-width walls: the steps from an island to its beads.

use super::beading::{BeadingStrategy, Widths};
use super::central_edges::CentralEdges;
use super::propagation::Beadings;
use super::samples::{Sample, straighten};
use super::{IslandWalls, centre_beads, loops, role_at, speck, zones};
use crate::geom::{Island, Region, Ring, from_mm};
use crate::skeleton::graph::{Node, SkeletonGraph, enclosed};
use crate::skeleton::{Skeleton, SkeletonError};
use crate::toolpath::{Bead, BeadPoint};

/// The wavefront is followed this far, in mm, past the radius from which a part is thick.
const DEPTH_MARGIN: f64 = 0.01;

/// A shorter bead would be a dab that the beads round it cover.
const DAB: Widths = Widths(0.5);

/// The skeleton to the depth that walls need.
pub(super) fn skeleton(island: &Island, strategy: &BeadingStrategy) -> Result<Skeleton, SkeletonError> {
    Skeleton::to_depth(island, from_mm(strategy.threshold(strategy.thick()) + DEPTH_MARGIN))
}

pub(super) fn walls(island: &Island, strategy: &BeadingStrategy) -> Result<IslandWalls, SkeletonError> {
    let mut graph = skeleton(island, strategy)?.graph;
    let mut walls = IslandWalls::default();
    let mut centres = Vec::new();
    let beadings = match CentralEdges::find(&mut graph, strategy) {
        Some(mut central) => {
            zones::settle(&mut central);
            walls.too_thin = zones::too_thin(&central);
            let beadings = Beadings::new(&mut central);
            centre_beads::trace(&central, |inset, samples, closed| {
                centres.extend(bead(central.graph, strategy, inset, samples, closed).map(|bead| (inset, bead)));
            });
            beadings
        }
        None => Beadings::all_thick(strategy, graph.nodes.len()),
    };

    // Only the loops that fit somewhere are traced: those of their usual widths, and one more that may be narrowed.
    let deeper = |deepest: f64, node: &Node| if node.depth > deepest { node.depth } else { deepest };
    let radius = graph.inner_nodes().iter().fold(0.0, deeper);
    let fitting = strategy.loops.min(strategy.loops_within(radius) + 1);
    walls.loops.resize_with(fitting as usize + 1, Vec::new);
    for (inset, beads) in (0..fitting).zip(&mut walls.loops) {
        loops::trace(&graph, strategy, &beadings, inset, &mut |ring| {
            beads.extend(bead(&graph, strategy, inset, ring, true));
        });
    }
    for (inset, bead) in centres {
        walls.loops[inset.min(fitting) as usize].push(bead);
    }
    walls.loops.retain(|beads| !beads.is_empty());
    if radius > strategy.covered_by(strategy.loops) {
        walls.interior = interior(&graph, strategy, &beadings);
    }

    if speck::is_speck(island, &walls.loops, strategy, radius) {
        walls.loops = speck::stroke(island, strategy, radius).map(|bead| vec![bead]).into_iter().collect();
    }
    if walls.loops.is_empty() && radius < strategy.outer_width {
        walls.too_thin = island.area();
    }
    Ok(walls)
}

fn interior(graph: &SkeletonGraph, strategy: &BeadingStrategy, beadings: &Beadings) -> Region {
    let mut rings: Vec<Ring> = Vec::new();
    loops::trace(graph, strategy, beadings, strategy.loops, &mut |samples| {
        straighten(samples, true);
        rings.push(samples.iter().map(|sample| graph.point(sample.at)).collect());
    });
    enclosed(rings)
}

/// None if it would be a dab.
fn bead(
    graph: &SkeletonGraph,
    strategy: &BeadingStrategy,
    inset: u32,
    samples: &mut Vec<Sample>,
    closed: bool,
) -> Option<Bead> {
    straighten(samples, closed);
    let points = samples.iter().map(|sample| BeadPoint::new(graph.point(sample.at), sample.width as f32)).collect();
    Some(Bead { role: role_at(inset), points, closed }).filter(|bead| bead.reaches(DAB.of(strategy.width)))
}

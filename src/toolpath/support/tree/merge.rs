//! How branches find each other and become one.
//!
//! Each leans towards its nearest neighbour. While their circles overlap they are drawn as one outline, and once the
//! smaller lies inside the larger, it is taken into that:
//!
//! ```text
//!    (  ) -->  <- (    )          (  (  )   )            ( (  ) )
//!        attracted                overlapping             merged
//! ```
//!
//! So no wall jumps aside when two become one.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use glam::DVec2;

use super::node::{BranchNode, NodeId};
use super::parameters::BranchParameters;
use crate::geom::{Coord, EdgeTree, from_mm};

/// Branches within this many radii attract each other, whatever the merge range. If they thickened into a clump, only
/// its outline would be drawn, and those in its middle would be left standing over its hollow.
const CROWDING_RADII: Coord = 3;

/// A node's wish to meet its nearest neighbour. The default is none.
#[derive(Clone, Copy, Default)]
pub(super) struct Attraction {
    /// From the node to the neighbour, in fixed-point units.
    offset: DVec2,
    /// The share of that way which is this node's to go. The lighter of the two goes farther.
    share: f64,
}

impl Attraction {
    /// This layer's move. The lighter node goes at full speed, and the heavier more slowly: a trunk hardly bends for a twig.
    /// `max_move` is in fixed-point units.
    pub fn movement(self, max_move: f64) -> DVec2 {
        (self.offset * self.share).clamp_length_max(max_move * (2.0 * self.share).min(1.0))
    }
}

/// Calls `visit` with each node and each other that is within its `range`, and with some that are a little farther.
fn for_neighbours(nodes: &[BranchNode], range: impl Fn(&BranchNode) -> Coord, mut visit: impl FnMut(NodeId, NodeId)) {
    // A tree of edges of no length serves as a tree of points.
    let centres = EdgeTree::new(nodes.iter().map(|node| (node.at, node.at)).collect());
    for (id, node) in NodeId::all(nodes.len()).zip(nodes) {
        let _ = centres.near_segment::<()>(node.at, node.at, range(node), |other| {
            if other != id.index() {
                visit(id, NodeId::new(other));
            }
            ControlFlow::Continue(())
        });
    }
}

/// For each node at the height `z`, its attraction to the nearest that is in range and has not landed.
pub(super) fn attractions(nodes: &[BranchNode], parameters: &BranchParameters, z: f64) -> Vec<Attraction> {
    // Two that are farther apart than this would reach the bed before they met, even at full lean.
    let meeting_range = from_mm(2.0 * z * parameters.lean);
    let merge_range = from_mm(parameters.merge_range);
    let range = |node: &BranchNode| merge_range.max(CROWDING_RADII * node.radius).min(meeting_range);
    // A tree's branches meet under the middle of their tips. Pillars meet under their centre of mass, since they are
    // more likely to stand on the part, which hardly grips them.
    let weight = |node: &BranchNode| if parameters.is_tree { node.tip_count.into() } else { node.carried_length };

    let mut attractions = vec![Attraction::default(); nodes.len()];
    let mut nearest_squared: Vec<i64> = nodes.iter().map(|node| i64::from(range(node)).pow(2)).collect();
    for_neighbours(nodes, range, |id, other| {
        let (node, other) = (&nodes[id], &nodes[other]);
        let distance_squared = node.at.distance_squared(other.at);
        if distance_squared < nearest_squared[id.index()] && !other.has_landed() {
            nearest_squared[id.index()] = distance_squared;
            let share = weight(other) / (weight(node) + weight(other));
            attractions[id.index()] = Attraction { offset: (other.at - node.at).to_units(), share };
        }
    });
    attractions
}

/// Takes each node that lies inside another, give or take `slack`, into it. Marks those that are left overlapping.
pub(super) fn merge(nodes: &mut Vec<BranchNode>, slack: Coord) {
    // Each pair is found once, from its larger node. Of two that are as large, the earlier counts as that.
    let mut overlapping = Vec::new();
    let rank = |id: NodeId| (nodes[id].radius, Reverse(id));
    let diameter = |node: &BranchNode| 2 * node.radius;
    for_neighbours(nodes, diameter, |large, small| {
        let (a, b) = (&nodes[large], &nodes[small]);
        if rank(large) > rank(small) && a.at.distance_squared(b.at) < i64::from(a.radius + b.radius).pow(2) {
            overlapping.push((large, small));
        }
    });

    let mut absorbed = vec![false; nodes.len()];
    let both_remain = |absorbed: &[bool], a: NodeId, b: NodeId| !absorbed[a.index()] && !absorbed[b.index()];
    for &(large, small) in &overlapping {
        let (twig, trunk) = (nodes[small], &mut nodes[large]);
        let is_inside = trunk.at.distance_squared(twig.at) <= i64::from(trunk.radius - twig.radius + slack).pow(2);
        // A landed trunk takes in nothing, and a twig that is sure of the bed does not give that up for one that is not.
        let is_as_safe = !trunk.has_landed() && (trunk.is_sure_of_bed || !twig.is_sure_of_bed);
        if is_inside && is_as_safe && both_remain(&absorbed, large, small) {
            // The radius stays. It grows to suit the new load over the layers below.
            trunk.top_z = trunk.top_z.max(twig.top_z);
            trunk.tip_count += twig.tip_count;
            trunk.carried_length += twig.carried_length;
            absorbed[small.index()] = true;
        }
    }

    nodes.iter_mut().for_each(|node| node.overlaps_another = false);
    for (large, small) in overlapping.into_iter().filter(|&(large, small)| both_remain(&absorbed, large, small)) {
        nodes[large].overlaps_another = true;
        nodes[small].overlaps_another = true;
    }
    let mut absorbed = absorbed.into_iter();
    nodes.retain(|_| absorbed.next() == Some(false));
}

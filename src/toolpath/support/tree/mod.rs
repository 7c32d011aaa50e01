//! Tree and gantry supports: hollow branches with a wall of one bead, planned from the overhangs down.
//!
//! ```text
//!   ###########################     the part's overhang
//!     =======================       a crown: beams, under an interface where the overhang is flat
//!     v      v       v      v       tips
//!      \    /         \    /
//!       \  /           \  /         branches lean towards their nearest neighbours, and merge
//!        ||             ||
//!        ||              \\         one that can reach the bed keeps out of the avoidance area
//!   #########       ####  ||
//!   #########       ####  ||        one that cannot lands on the part
//!   ______________________||___
//! ```
//!
//! It asks `areas` about two areas in each layer. In the *collision area* a bead would be too near the part. From the
//! larger *avoidance area* a branch cannot lean far enough to get past the part to the bed. Both are given as their
//! complements, `collision_free` and `reaches_bed`, on scanlines that are one *pitch* apart, under a third of a bead.
//!
//! The method is greedy. First `crown` places all the tips. Then one sweep goes from the top layer to the bed. It holds
//! a list of branch nodes, the circles in which the branches cut the layer in hand, and in each layer
//! ([`Forest::descend`]):
//!
//! 1. `merge` finds each node's attraction to its nearest neighbour.
//! 2. `descent` thickens each node and moves it: round the part first, and towards that neighbour with what is left.
//! 3. A new node starts at each tip. Every node then notes whether it is *sure of the bed*, with its centre outside the
//!    avoidance area, and whether the collision area clips its circle.
//! 4. `merge` takes each node that lies inside another into it.
//! 5. `outline` draws the nodes, and those that have wholly landed on the part end.
//!
//! Nothing is ever undone, so only the avoidance areas (`areas::avoidance`) find a way to the bed. A node that is inside
//! one does not look for a way out. A branch that lands badly may leave some wall in the air: `settle` trims that
//! afterwards, and `review` warns if an overhang is the worse for it.
//!
//! A gantry is the same with other `parameters`. Its branches, the pillars, merge only with close neighbours, and lean
//! only for that or to get past the part's side. It has avoidance areas only if it may not stand on the part.

pub(super) mod crown;
mod descent;
mod merge;
mod node;
mod outline;
mod parameters;

use std::sync::Arc;

use super::areas::{Avoidance, PartAreas};
use super::path::{LayerPaths, SupportPath};
use super::scanline::ScanlineRegion;
use crate::geom::{Point, from_mm};
use crown::Crowns;
use descent::Descent;
use node::{BranchNode, Stance};
use outline::{BranchShapes, Circles};
use parameters::BranchParameters;

/// The paths of each layer.
pub(super) fn plan(part: &PartAreas) -> Vec<LayerPaths> {
    let (parameters, tip_radius) = (BranchParameters::new(part), part.sizes.tip_radius);
    let bed_only = part.settings.support.support_on_build_plate_only;
    let avoidance =
        (parameters.is_tree || bed_only).then(|| Avoidance::new(part, tip_radius, parameters.avoidance_lean()));

    // A tip needs room for its loop, which is judged in its crown's top layer. If it may not stand on the part, it must
    // also be sure of the bed `depth` layers lower. The sweep does not check that again.
    let room_for_tips = |top: usize, depth: usize| {
        let room = part.collision_free(top).shrunk(tip_radius);
        match avoidance.as_ref().filter(|_| bed_only) {
            Some(avoidance) => room.and(&avoidance.reaches_bed(top.saturating_sub(depth).max(part.floor))),
            None => room,
        }
    };
    let crowns = Crowns::plan(part, from_mm(parameters.tip_spacing), room_for_tips);

    let mut forest = Forest { part, parameters, avoidance, circles: Circles::new(), nodes: Vec::new() };
    let mut plan = vec![LayerPaths::default(); part.layers.len()];
    for layer in (part.floor..part.layers.len()).rev() {
        let mut paths = forest.descend(layer, &crowns.tips(layer));
        paths.extend(crowns.paths(layer, part));
        plan[layer] = match plan.get(layer + 1) {
            Some(above) if **above == paths => Arc::clone(above),
            _ => paths.into(),
        };
    }
    plan
}

/// All the trees of a site, as far down as the sweep has come.
struct Forest<'a> {
    part: &'a PartAreas<'a>,
    parameters: BranchParameters,
    /// None for a gantry that may stand on the part.
    avoidance: Option<Avoidance<'a>>,
    circles: Circles,
    /// Those of the last layer that was planned.
    nodes: Vec<BranchNode>,
}

impl Forest<'_> {
    /// Takes every branch down into `layer`, starts new ones at the `tips`, and gives their walls.
    fn descend(&mut self, layer: usize, tips: &[Point]) -> Vec<SupportPath> {
        if self.nodes.is_empty() && tips.is_empty() {
            return Vec::new();
        }
        let (part, sizes, z) = (self.part, &self.part.sizes, self.part.layers[layer].z);
        let collision_free = part.collision_free(layer);
        let reaches_bed = self.avoidance.as_ref().map(|avoidance| avoidance.reaches_bed(layer));

        if !self.nodes.is_empty() {
            let descent = Descent {
                part,
                parameters: &self.parameters,
                layer,
                collision_free: &collision_free,
                reaches_bed: reaches_bed.as_deref(),
                max_forced_move: self.avoidance.as_ref().map_or(0, |avoidance| avoidance.max_forced_move(layer + 1)),
            };
            let attractions = merge::attractions(&self.nodes, &self.parameters, z);
            for (node, attraction) in self.nodes.iter_mut().zip(attractions) {
                descent.lower(node, attraction);
            }
        }
        self.nodes.extend(tips.iter().map(|&at| BranchNode::tip(at, sizes.tip_radius, &part.layers[layer])));

        // Less than half a pitch is lost in the scanlines, and counts neither as a collision nor as sticking out.
        let slack = sizes.pitch / 2;
        for node in &mut self.nodes {
            let is_sure = !node.has_landed() && reaches_bed.as_ref().is_some_and(|area| area.contains(node.at));
            debug_assert!(is_sure || !node.is_sure_of_bed, "a branch has strayed into the avoidance area");
            node.is_sure_of_bed = is_sure;
            node.is_clipped = collision_free.nearest_outside(node.at, node.radius - slack).is_some();
        }
        let tips_before = self.tip_count();
        merge::merge(&mut self.nodes, slack);
        debug_assert_eq!(self.tip_count(), tips_before, "merging has lost or doubled a load");

        let shapes = BranchShapes::new(&self.nodes, &self.circles, part, layer);
        self.end_landed(z, &shapes.landed, &collision_free);
        shapes.walls(sizes.width)
    }

    fn tip_count(&self) -> u32 {
        self.nodes.iter().map(|node| node.tip_count).sum()
    }

    /// Ends each landed branch that has nothing left in the layer at `z`, where the `landed` ones were cut to the part.
    /// One that is not used up within its landing depth hangs over an edge, and slides off to go on beside the part,
    /// or ends if all its circle is in the collision area.
    fn end_landed(&mut self, z: f64, landed: &ScanlineRegion, collision_free: &ScanlineRegion) {
        self.nodes.retain_mut(|node| match node.stance {
            Stance::Descending | Stance::SlidingOff => true,
            Stance::Landed { z: start } if start - z < node.landing_depth() => {
                landed.nearest_inside(node.at, node.radius).is_some()
            }
            Stance::Landed { .. } => {
                node.stance = Stance::SlidingOff;
                collision_free.nearest_inside(node.at, node.radius).is_some()
            }
        });
    }
}

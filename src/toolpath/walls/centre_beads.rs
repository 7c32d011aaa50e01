//! Centre beads: the central edges of odd count, chained into the longest and straightest strokes.
//!
//! They are first joined into *branches*, which end at forks. At each fork the two ends that make the straightest
//! line run on into each other, then the next two, and an end that is left over stops short. A node has at most
//! three arcs, but nodes that only a [`STUB`] parts are one fork.
//!
//! ```text
//!   ======o======          =============     one stroke runs through,
//!         |          =>
//!         |                      ‖           and the other is set back from it
//! ```

use glam::{DVec2, FloatExt};

use super::beading::{BeadCount, Widths};
use super::central_edges::CentralEdges;
use super::samples::Sample;
use crate::geom::Partition;
use crate::index::typed_index;
use crate::skeleton::graph::{ArcId, HalfEdgeId, NodeId};

/// A shorter branch lies within the bead that it branches from.
const STUB: Widths = Widths(0.75);

/// How far a bead runs on past the end of its central edge, as a share of its width. That edge ends half a width short
/// of the feature's end, and the bead's round end fills most of that.
const OVERRUN: f64 = 0.1;

/// How far a bead stops short of the centre line of one that it runs into.
const SETBACK: Widths = Widths(0.4);

/// A setback takes at most one of this many parts of a branch, so that something is left between two.
const SETBACK_PARTS: f64 = 3.0;

/// At a fork of very many branches only this many pairs are compared at a time, which keeps the work linear. It is
/// all the pairs of twelve.
const MAX_PAIRS: usize = 66;

/// A stretch of centre bead between forks or ends.
struct Branch {
    samples: Vec<Sample>,
    /// At its first sample and its last.
    nodes: [NodeId; 2],
    count: BeadCount,
    length: f64,
}

typed_index! {
    /// An end of a branch. Those of branch `i` are `2i`, at its first sample, and `2i + 1`.
    struct BranchEnd for Option<BranchEnd>;
}

impl BranchEnd {
    fn branch(self) -> usize {
        self.index() / 2
    }

    fn is_first(self) -> bool {
        self.index().is_multiple_of(2)
    }

    fn opposite(self) -> Self {
        Self::new(self.index() ^ 1)
    }
}

/// Calls `emit` with each stroke's inset, its samples, and whether it is closed.
pub(super) fn trace(central: &CentralEdges, mut emit: impl FnMut(u32, &mut Vec<Sample>, bool)) {
    let mut branches = branches(central);
    if branches.is_empty() {
        return;
    }
    let partners = pair_ends(central, &mut branches);
    let mut done = vec![false; branches.len()];
    let mut stroke: Vec<Sample> = Vec::new();
    // Strokes are started from their free ends, and what is then left is closed.
    for closed in [false, true] {
        for first in BranchEnd::all(partners.len()) {
            if done[first.branch()] || partners[first].is_some() != closed {
                continue;
            }
            stroke.clear();
            let mut next = Some(first);
            while let Some(end) = next.filter(|end| !done[end.branch()]) {
                done[end.branch()] = true;
                let from = stroke.len();
                stroke.extend(&branches[end.branch()].samples);
                if !end.is_first() {
                    stroke[from..].reverse();
                }
                next = partners[end.opposite()];
            }
            emit(branches[first.branch()].count.loops(), &mut stroke, closed);
        }
    }
}

fn branches(central: &CentralEdges) -> Vec<Branch> {
    let graph = &*central.graph;
    let (mut branches, mut path) = (Vec::new(), Vec::new());
    let mut seen = vec![false; graph.arc_count()];
    for &arc in central.arcs() {
        let Some(count) = central.count(arc).filter(|count| count.has_centre() && !seen[arc]) else { continue };
        // Back to the start of the branch, and then on to its end. A closed one is complete after the first.
        path.clear();
        path.push(arc.outward());
        extend_to_fork(central, &mut path, &mut seen);
        path.reverse();
        path.iter_mut().for_each(|half_edge| *half_edge = half_edge.twin());
        extend_to_fork(central, &mut path, &mut seen);

        let sample = |node: NodeId| {
            let node = &graph.nodes[node];
            Sample { at: node.at, width: central.strategy.innermost_width(count, node.depth) }
        };
        let nodes = [graph.tail(path[0]), graph.head(path[path.len() - 1])];
        let mut branch = Branch { samples: Vec::with_capacity(path.len() + 1), nodes, count, length: 0.0 };
        branch.samples.push(sample(nodes[0]));
        for half_edge in &path {
            branch.samples.push(sample(graph.head(*half_edge)));
            branch.length += graph.length(half_edge.arc());
        }
        branches.push(branch);
    }
    branches
}

/// Goes on from the last half-edge of a path for as long as there is just one way on with the same count.
fn extend_to_fork(central: &CentralEdges, path: &mut Vec<HalfEdgeId>, seen: &mut [bool]) {
    while let Some(&last) = path.last() {
        seen[last.arc()] = true;
        let (mut ways, mut onward) = (0, last);
        for next in central.graph.around(central.graph.head(last)) {
            if next != last.twin() && central.count(next.arc()) == central.count(last.arc()) {
                (ways, onward) = (ways + 1, next);
            }
        }
        if ways != 1 || seen[onward.arc()] {
            return;
        }
        path.push(onward);
    }
}

/// Drops the stubs, finishes each end to suit what it meets, and returns for each end the one that it runs on into.
fn pair_ends(central: &CentralEdges, branches: &mut Vec<Branch>) -> Vec<Option<BranchEnd>> {
    let strategy = central.strategy;
    let mut forks = drop_stubs(central, branches);
    let fork_of = |end: BranchEnd| (forks.first(branches[end.branch()].node(end).index()), end);
    let mut ends: Vec<(usize, BranchEnd)> = BranchEnd::all(2 * branches.len()).map(fork_of).collect();
    ends.sort_unstable();

    let mut partners = vec![None; ends.len()];
    // The ends at one fork that have no partner yet, with the directions in which they point.
    let mut waiting: Vec<(BranchEnd, DVec2)> = Vec::new();
    for fork in ends.chunk_by(|a, b| a.0 == b.0) {
        waiting.clear();
        waiting.extend(fork.iter().map(|&(_, end)| (end, branches[end.branch()].outwards(end, strategy.width))));
        let mut has_through_bead = false;
        while let Some((a, b)) = straightest_pair(&waiting) {
            let (b, a) = (waiting.swap_remove(b).0, waiting.swap_remove(a).0);
            (partners[a], partners[b]) = (Some(b), Some(a));
            // Only the first bead through a fork is at full width there.
            if has_through_bead {
                branches[a.branch()].set_back(a, Some(strategy.narrowest));
                branches[b.branch()].set_back(b, Some(strategy.narrowest));
            }
            has_through_bead = true;
        }
        let [(end, outwards)] = waiting[..] else { continue };
        let branch = &mut branches[end.branch()];
        let (around, count) = (|| central.graph.around(branch.node(end)), branch.count);
        if has_through_bead || around().any(|half_edge| central.leads_into_thicker(half_edge)) {
            // It runs into another centre bead, or into the loop of a thicker part.
            branch.set_back(end, None);
        } else if around().all(|half_edge| central.count(half_edge.arc()).is_none_or(|other| other == count)) {
            // The feature ends here. At a transition, by contrast, the bead is left as it is.
            let last = if end.is_first() { 0 } else { branch.samples.len() - 1 };
            let tip = &mut branch.samples[last];
            tip.at += outwards * OVERRUN * tip.width;
        }
    }
    partners
}

/// Removes the stubs at forks. Returns the sets of nodes that they joined, each of which counts as one fork.
fn drop_stubs(central: &CentralEdges, branches: &mut Vec<Branch>) -> Partition {
    let mut forks = Partition::new(central.graph.nodes.len());
    branches.retain(|&Branch { nodes: [first, last], count, length, .. }| {
        let is_same = |arc: ArcId| central.count(arc) == Some(count);
        let is_fork =
            |node: NodeId| central.graph.around(node).filter(|half_edge| is_same(half_edge.arc())).count() > 2;
        let is_stub = length < STUB.of(central.strategy.width) && (is_fork(first) || is_fork(last));
        if is_stub {
            forks.join(first.index(), last.index());
        }
        !is_stub
    });
    forks
}

/// The places of the two ends that point most nearly at each other, the lower first.
fn straightest_pair(ends: &[(BranchEnd, DVec2)]) -> Option<(usize, usize)> {
    let pairs = (1..ends.len()).flat_map(|b| (0..b).map(move |a| (a, b))).take(MAX_PAIRS);
    let cosine = |&(a, b): &(usize, usize)| ends[a].1.dot(ends[b].1);
    pairs.min_by(|p, q| cosine(p).total_cmp(&cosine(q)))
}

impl Branch {
    fn node(&self, end: BranchEnd) -> NodeId {
        self.nodes[usize::from(!end.is_first())]
    }

    /// The direction in which the last `reach` mm of the branch run out of an end.
    fn outwards(&self, end: BranchEnd, reach: f64) -> DVec2 {
        let last = self.samples.len() - 1;
        let at = |step: usize| self.samples[if end.is_first() { step } else { last - step }].at;
        let behind = (1..last).find(|&step| at(step).distance_squared(at(0)) > reach * reach).unwrap_or(last);
        (at(0) - at(behind)).normalize_or_zero()
    }

    /// Stops the branch short of an end, or from there narrows it to `width` at the end.
    fn set_back(&mut self, end: BranchEnd, width: Option<f64>) {
        if end.is_first() {
            self.samples.reverse();
        }
        let tip = self.samples[self.samples.len() - 1];
        let mut left = SETBACK.of(tip.width).min(self.length / SETBACK_PARTS);
        while let [.., before, last] = &mut self.samples[..] {
            let length = before.at.distance(last.at);
            if length > left {
                let share = left / length;
                *last = Sample { at: last.at.lerp(before.at, share), width: last.width.lerp(before.width, share) };
                break;
            }
            left -= length;
            self.samples.pop();
        }
        self.samples.extend(width.map(|width| Sample { width, ..tip }));
        if end.is_first() {
            self.samples.reverse();
        }
    }
}

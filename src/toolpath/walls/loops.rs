//! Loops, and the border of the interior, as contours over the skeleton.
//!
//! Each node's beading says at what depth a loop should lie there. The loop passes between the nodes that are deeper
//! than that and those that are not. So it is closed whatever the beadings are, and no point of it is nearer to the
//! outline than its depth. Where a feature gets too thin for it, it crosses the central edge and turns back.
//!
//! Between the two arcs that it crosses, a loop is straight if the beading is the same all round the face. Otherwise
//! each node of the face sets the loop's depth and width on its *rib*: the line from that node square to the outline.
//!
//! ```text
//!          *---------*------*             * nodes deeper than the loop
//!         /:         :      :\
//!      ~~+~+~~~..__  :      : \           : ribs
//!       /  :       ''+~~~~~~+~~+~~
//!      /   :         :      :   \         + samples of the loop
//!     o==========================o
//! ```

use glam::DVec2;

use super::beading::{BeadingStrategy, Placement, Widths};
use super::propagation::Beadings;
use super::samples::Sample;
use crate::skeleton::graph::{HalfEdgeId, NodeId, Passage, SkeletonGraph};

/// The length over which a loop gets back to its own placement after passing the root of a thin feature.
const RECOVERY: Widths = Widths(0.8);

/// Calls `emit` with each ring of the loop of this inset. One past the last loop gives the border of the interior.
pub(super) fn trace(
    graph: &SkeletonGraph,
    strategy: &BeadingStrategy,
    beadings: &Beadings,
    inset: u32,
    emit: &mut dyn FnMut(&mut Vec<Sample>),
) {
    let placements: Vec<Placement> = beadings.list.iter().map(|beading| strategy.placement(beading, inset)).collect();
    let varies = placements.iter().any(|placement| *placement != placements[0]);
    let tracer = Tracer { graph, beadings, placements: &placements, recovery: RECOVERY.of(strategy.width) };
    let mut inside = vec![false; graph.nodes.len()];
    for index in graph.edge_count()..graph.nodes.len() {
        let node = NodeId::new(index);
        inside[node] = graph.nodes[node].depth > tracer.placement(node).depth;
    }
    let mut ring = Vec::with_capacity(graph.arc_count());
    graph.contours(&inside, |passage| {
        let (at, placement) = tracer.crossing(passage.entry);
        ring.push(Sample { at, width: placement.width });
        if varies && tracer.varies_in(passage) {
            tracer.follow_ribs(passage, at, placement, &mut ring);
        }
        if passage.is_last {
            emit(&mut ring);
            ring.clear();
        }
    });
}

/// One loop's placements over the whole skeleton.
struct Tracer<'a> {
    graph: &'a SkeletonGraph,
    beadings: &'a Beadings,
    /// One for each of [`Beadings::list`].
    placements: &'a [Placement],
    /// [`RECOVERY`] in mm.
    recovery: f64,
}

impl Tracer<'_> {
    #[inline(always)]
    fn placement(&self, node: NodeId) -> Placement {
        self.placements[self.beadings.of(node).beading]
    }

    /// Where the loop crosses a half-edge, and its placement there. Along the half-edge both its own depth and the
    /// loop's are linear, and this is where they are equal.
    #[inline(always)]
    fn crossing(&self, half_edge: HalfEdgeId) -> (DVec2, Placement) {
        let (tail, head) = (self.graph.tail(half_edge), self.graph.head(half_edge));
        let (from, to) = (&self.graph.nodes[tail], &self.graph.nodes[head]);
        let (first, last) = (self.placement(tail), self.placement(head));
        let (first_excess, last_excess) = (from.depth - first.depth, to.depth - last.depth);
        let share = first_excess / (first_excess - last_excess);
        (from.at + (to.at - from.at) * share, first.lerp(last, share))
    }

    /// Whether the placements differ among the nodes of a passage. Those at the two ends of a jump along the stopped
    /// wavefront never do, so the heads are enough.
    #[inline(always)]
    fn varies_in(&self, Passage { entry, exit, .. }: Passage) -> bool {
        let (first, mut half_edge) = (self.placement(self.graph.tail(entry)), entry);
        while self.placement(self.graph.head(half_edge)) == first {
            if half_edge == exit {
                return false;
            }
            half_edge = self.graph.next(half_edge);
        }
        true
    }

    /// Adds the samples within one face, which the loop enters at `start` with the placement `entered`.
    #[inline(never)]
    fn follow_ribs(&self, passage: Passage, start: DVec2, entered: Placement, ring: &mut Vec<Sample>) {
        // A `station` is a distance from `start`, along the face's edge of the outline.
        let (along, recovery) = (self.graph.face_direction(passage.entry), self.recovery);
        let span = along.dot(self.crossing(passage.exit).0 - start);
        let mut add = |station: f64, Placement { depth, width }| {
            ring.push(Sample { at: start + along * station + along.perp() * (depth - entered.depth), width });
        };
        // The station of the last sample, and the rib before this one. There is none before the first.
        let (mut reached, mut before) = (0.0, (f64::MAX, entered));
        self.graph.nodes_passed(passage, |node| {
            let (station, rib) = (along.dot(self.graph.nodes[node].at - start), self.placement(node));
            // A face may widen inwards, so that ribs fall beyond the ends of the loop's way across it. For those
            // to count, a sample is interpolated between ribs at `recovery` from each end.
            if span > 2.0 * recovery {
                let mut add_between = |extra: f64| {
                    if before.0 < extra && reached < extra && extra < station {
                        add(extra, before.1.lerp(rib, (extra - before.0) / (station - before.0)));
                        reached = extra;
                    }
                };
                add_between(recovery);
                add_between(span - recovery);
            }
            // A copied beading close to either end would make the loop change abruptly there.
            let margin = if self.beadings.of(node).is_own { 0.0 } else { recovery };
            if margin < station && reached < station && station < span - margin {
                add(station, rib);
                reached = station;
            }
            before = (station, rib);
        });
    }
}

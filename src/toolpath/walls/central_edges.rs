//! Central edges: the arcs of the skeleton that run along the middle of a thin feature, each with its bead count.
//! The name is Arachne's: they are arcs, not edges of the outline.
//!
//! The depth of a central edge is the radius of its feature, and changes slowly along it. The other arcs are *steep*.
//! They lead inward from a corner of the outline, or from a thin feature into a thicker one.
//!
//! ```text
//!                           ______-------+
//!             ______-------'           / |      = central edges, cut at each threshold
//!    __------'  1       2        3   /   |
//!   <==0==o=========o=========o=====o    |      / \ steep arcs
//!    ''------.______                 \   |
//!                   '-------______     \ |      0 1 2 3 bead counts
//!                                 '------+
//! ```

use super::beading::{BeadCount, BeadingStrategy, Widths};
use crate::skeleton::graph::{ArcId, HalfEdgeId, NodeId, NodeKind, SkeletonGraph};

/// An arc is central if its depth grows by less than this for each unit of its length. That slope is the sine of half
/// the angle between the two edges of the outline that it parts, so those are under 50° apart. Loops of one width fill
/// any blunter corner well.
const CENTRAL_SLOPE: f64 = 0.42;

/// A steep step that gains less depth than this does not interrupt the central edges on either side of it.
const SMALL_STEP: Widths = Widths(0.2);

/// A skeleton with its central edges marked.
pub(super) struct CentralEdges<'a> {
    pub graph: &'a mut SkeletonGraph,
    pub strategy: &'a BeadingStrategy,
    /// For each arc, its count if it is central.
    counts: Vec<Option<BeadCount>>,
    /// The arcs that have a count, in order.
    arcs: Vec<ArcId>,
}

impl<'a> CentralEdges<'a> {
    /// Finds the central edges, and divides them so that each has one count. None if the whole island is thick.
    pub fn find(graph: &'a mut SkeletonGraph, strategy: &'a BeadingStrategy) -> Option<Self> {
        let thick_from = strategy.threshold(strategy.thick());
        let mut marks = Marks { arcs: vec![false; graph.arc_count()], nodes: vec![false; graph.nodes.len()], total: 0 };
        for arc in ArcId::all(graph.arc_count()) {
            let [outer, inner] = graph.ends(arc);
            let (from, to) = (&graph.nodes[outer], &graph.nodes[inner]);
            let (gain, run) = (to.depth - from.depth, to.at - from.at);
            // Squared, with its sign: rounding may make a level arc lose depth.
            if from.depth < thick_from && gain * gain.abs() < CENTRAL_SLOPE * CENTRAL_SLOPE * run.dot(run) {
                marks.add(graph, arc);
            }
        }
        // A small blob or a short neck is thin with no central edge.
        let mut inner_nodes = graph.inner_nodes().iter();
        if marks.total == 0 && !inner_nodes.any(|node| node.kind != NodeKind::Through && node.depth < thick_from) {
            return None;
        }
        marks.bridge_steps(graph, strategy);

        // Each cut adds an arc, and few arcs are cut more than once.
        let mut counts = Vec::with_capacity(graph.arc_count() + marks.total);
        counts.resize(graph.arc_count(), None);
        let mut arcs = Vec::with_capacity(2 * marks.total);
        arcs.extend(ArcId::all(graph.arc_count()).filter(|&arc| marks.arcs[arc]));
        let mut central = Self { graph, strategy, counts, arcs };
        for index in 0..central.arcs.len() {
            central.divide(central.arcs[index]);
        }
        debug_assert!(central.graph.is_linked());
        Some(central)
    }

    #[inline(always)]
    pub fn arcs(&self) -> &[ArcId] {
        &self.arcs
    }

    /// An arc's count, or None if it is steep.
    #[inline(always)]
    pub fn count(&self, arc: ArcId) -> Option<BeadCount> {
        self.counts[arc.index()]
    }

    #[inline(always)]
    pub fn set_count(&mut self, arc: ArcId, count: BeadCount) {
        self.counts[arc.index()] = Some(count);
    }

    /// Whether a half-edge leads inward along a steep arc, and so into something thicker.
    #[inline(always)]
    pub fn leads_into_thicker(&self, half_edge: HalfEdgeId) -> bool {
        half_edge.is_inward() && self.count(half_edge.arc()).is_none()
    }

    /// Cuts a central edge at each threshold that it passes, and gives each part its count.
    fn divide(&mut self, mut arc: ArcId) {
        let strategy = self.strategy;
        let [least, greatest] = self.graph.depths(arc);
        let mut count = strategy.count(least);
        loop {
            self.set_count(arc, count);
            // Widths are linear along an arc, so it is also cut where a lone bead starts to widen from the narrowest.
            if count == BeadCount::ONE {
                arc = self.cut_at_depth(arc, strategy.narrowest / 2.0);
            }
            if count == strategy.thick() {
                return;
            }
            count = count.more();
            let threshold = strategy.threshold(count);
            if greatest <= threshold {
                return;
            }
            arc = self.cut_at_depth(arc, threshold);
        }
    }

    /// Cuts an arc if it passes this depth, and returns its inner part.
    fn cut_at_depth(&mut self, arc: ArcId, depth: f64) -> ArcId {
        let [from, to] = self.graph.depths(arc);
        if from < depth && depth < to { self.cut(arc, (depth - from) / (to - from)) } else { arc }
    }

    /// Cuts a central edge `length` mm from the tail of one of its half-edges.
    pub fn cut_along(&mut self, half_edge: HalfEdgeId, length: f64) {
        let share = length / self.graph.length(half_edge.arc());
        self.cut(half_edge.arc(), if half_edge.is_inward() { share } else { 1.0 - share });
    }

    /// As [`SkeletonGraph::cut`]. Both parts have the count of the whole.
    fn cut(&mut self, arc: ArcId, share: f64) -> ArcId {
        debug_assert!(self.count(arc).is_some());
        let inner = self.graph.cut(arc, share);
        self.counts.push(self.count(arc));
        self.arcs.push(inner);
        inner
    }
}

/// The arcs that have been found to be central, and their nodes.
struct Marks {
    arcs: Vec<bool>,
    nodes: Vec<bool>,
    total: usize,
}

impl Marks {
    #[inline(always)]
    fn add(&mut self, graph: &SkeletonGraph, arc: ArcId) {
        let [outer, inner] = graph.ends(arc);
        (self.arcs[arc], self.nodes[outer], self.nodes[inner]) = (true, true, true);
        self.total += 1;
    }

    /// Whether a node is in the middle of a feature: on a central edge, or at a neck or an end of the skeleton.
    #[inline(always)]
    fn is_middle(&self, graph: &SkeletonGraph, node: NodeId) -> bool {
        self.nodes[node] || graph.nodes[node].kind != NodeKind::Through
    }

    /// Makes central the little steep steps where features of nearly one thickness meet.
    ///
    /// ```text
    ///   ------------+
    ///               +----------------       Without the step `\` the centre bead
    ///   ==========o                         would be two, with a gap between them.
    ///              \o================
    ///   -----------------------------
    /// ```
    fn bridge_steps(&mut self, graph: &SkeletonGraph, strategy: &BeadingStrategy) {
        let mut path = Vec::new();
        for first in graph.edge_count()..graph.arc_count() {
            let mut arc = ArcId::new(first);
            let [start, _] = graph.ends(arc);
            if self.arcs[arc] || !self.is_middle(graph, start) {
                continue;
            }
            let radius = graph.nodes[start].depth;
            let count = strategy.count(radius);
            // Centre beads of one count are joined however their widths differ.
            let next_threshold = if count.has_centre() { strategy.threshold(count.more()) } else { 0.0 };
            let limit = next_threshold.max(radius + SMALL_STEP.of(strategy.width)).min(graph.max_depth);
            // Follow the one way inward, until it comes to another middle or gets too deep.
            path.clear();
            while let reached = graph.head(arc.inward())
                && graph.nodes[reached].depth < limit
            {
                path.push(arc);
                if self.is_middle(graph, reached) {
                    path.iter().for_each(|&step| self.add(graph, step));
                    break;
                }
                arc = graph.nodes[reached].leaving.arc();
            }
        }
    }
}

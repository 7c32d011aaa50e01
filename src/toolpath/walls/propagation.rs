//! Gives every node of the skeleton a beading.
//!
//! A node in the middle of a feature gets its own, from its bead count and radius. Every other node has one arc that
//! leads inward, and copies the beading at the end of that. So beadings pass outward from the middle to the outline.
//! They are interpolated between nodes, which makes each loop continuous.
//!
//! A node where two counts meet is a *transition*. It takes the lesser count. Nodes are cut in beside it, to set the
//! length over which the beads change. These are their centre lines:
//!
//! ```text
//!       2 beads     :     3 beads                 3 beads   :   4 beads
//!             .-----------------             --------------------------------
//!   ---------'      :                                       :   .------------
//!                   o-----------             ---------------o<
//!   ---------.      :                                       :   '------------
//!             '-----------------             --------------------------------
//!            |------| RAMP                                  |---| SPREAD
//!
//!   The widened loop narrows again,          The centre bead ends where the
//!   to make room for the centre bead.        new loop turns back.
//! ```

use super::beading::{BeadCount, Beading, BeadingStrategy, Widths};
use super::central_edges::CentralEdges;
use crate::index::typed_index;
use crate::skeleton::graph::{HalfEdgeId, NodeId, NodeKind};

/// The length over which a loop returns to its usual width before a centre bead starts inside it.
const RAMP: Widths = Widths(1.0);

/// The length over which a centre bead spreads into a loop.
const SPREAD: Widths = Widths(0.6);

/// The length over which the interior opens to its full width. It is short, so the interior has a blunt end.
const BLUNT: Widths = Widths(0.05);

/// An arc is not cut if it is within this factor of the length wanted.
const NEAR_ENOUGH: f64 = 1.4;

typed_index! {
    pub(super) struct BeadingId for Beading, super::beading::Placement;
}

/// What a node has been given.
#[derive(Clone, Copy)]
pub(super) struct Assignment {
    pub beading: BeadingId,
    /// Whether the node is in the middle of a feature, so that the beading is not a copy.
    pub is_own: bool,
}

impl Assignment {
    const THICK: Self = Self { beading: BeadingId::new(0), is_own: false };
}

/// The beadings of a whole skeleton.
pub(super) struct Beadings {
    /// That of a thick part, then one for each other node that has its own. Some may be equal.
    pub list: Vec<Beading>,
    /// For each node.
    assignments: Vec<Assignment>,
}

impl Beadings {
    /// For a skeleton of so many nodes in which nothing is thin.
    pub fn all_thick(strategy: &BeadingStrategy, nodes: usize) -> Self {
        Self { list: vec![strategy.thick_beading()], assignments: vec![Assignment::THICK; nodes] }
    }

    pub fn new(central: &mut CentralEdges) -> Self {
        let meetings = shape_transitions(central);
        let (graph, strategy) = (&*central.graph, central.strategy);
        let mut beadings = Self::all_thick(strategy, graph.nodes.len());
        beadings.list.reserve(2 * central.arcs().len());
        // Only steep arcs are copied along, and they are never cut. So the node copied from has the higher number.
        for index in (0..graph.nodes.len()).rev() {
            let node = &graph.nodes[index];
            if node.depth >= graph.max_depth {
                // The wavefront is followed until every part is thick.
                continue;
            }
            let (count, eased, is_tip) = match meetings[index] {
                Some(Meeting { least, most, eased }) => (least, eased, most.loops() > least.loops()),
                None if node.kind == NodeKind::Through => {
                    let inner = graph.head(node.leaving);
                    debug_assert!(inner.index() > index);
                    beadings.assignments[index].beading = beadings.of(inner).beading;
                    continue;
                }
                None => (isolated_count(strategy, node.depth), 0.0, false),
            };
            beadings.assignments[index].is_own = true;
            if count < strategy.thick() {
                beadings.assignments[index].beading = BeadingId::new(beadings.list.len());
                beadings.list.push(strategy.beading(count, node.depth, eased, is_tip));
            }
        }
        beadings
    }

    #[inline(always)]
    pub fn of(&self, node: NodeId) -> Assignment {
        self.assignments[node.index()]
    }
}

/// The count at a neck or an end that is on no central edge. It is even, since a centre bead there would be a dab.
fn isolated_count(strategy: &BeadingStrategy, radius: f64) -> BeadCount {
    match strategy.count(radius) {
        BeadCount::ONE => BeadCount::TWO,
        count if !count.has_centre() => count,
        count if strategy.misfit(count.fewer(), radius) <= strategy.misfit(count.more(), radius) => count.fewer(),
        count => count.more(),
    }
}

/// The central edges that meet at a node.
#[derive(Clone, Copy)]
struct Meeting {
    /// Of their counts. These differ at a transition.
    least: BeadCount,
    most: BeadCount,
    /// How far the innermost loop has gone back to its usual width here, from 0 to 1.
    eased: f64,
}

/// Cuts in the nodes at which transitions end. Returns the meeting at each node that is on a central edge.
fn shape_transitions(central: &mut CentralEdges) -> Vec<Option<Meeting>> {
    // Cuts add nodes.
    let mut meetings = Vec::with_capacity(central.graph.nodes.len() + central.arcs().len());
    meetings.resize(central.graph.nodes.len(), None);
    for &arc in central.arcs() {
        let Some(count) = central.count(arc) else { continue };
        for node in central.graph.ends(arc) {
            let meeting = meetings[node.index()].get_or_insert(Meeting { least: count, most: count, eased: 0.0 });
            (meeting.least, meeting.most) = (meeting.least.min(count), meeting.most.max(count));
        }
    }
    let inner_nodes = central.graph.edge_count()..meetings.len();
    let mut shaper = Shaper { central, meetings, half_edges: Vec::new(), pending: Vec::new() };
    for index in inner_nodes {
        if let Some(Meeting { least, most, .. }) = shaper.meetings[index]
            && BeadCount::ZERO < least
            && least < most
        {
            shaper.spread(NodeId::new(index), least);
            if least.ends_in_pair() {
                shaper.ramp(NodeId::new(index), least);
            }
        }
    }
    shaper.meetings
}

struct Shaper<'a, 'b> {
    central: &'a mut CentralEdges<'b>,
    meetings: Vec<Option<Meeting>>,
    /// The half-edges round one node, with their counts. They are copied, since cuts change the graph.
    half_edges: Vec<(HalfEdgeId, BeadCount)>,
    /// Nodes that a ramp has reached, with their distances from its transition.
    pending: Vec<(NodeId, f64)>,
}

impl Shaper<'_, '_> {
    fn look_around(&mut self, node: NodeId) {
        self.half_edges.clear();
        for half_edge in self.central.graph.around(node) {
            if let Some(count) = self.central.count(half_edge.arc()) {
                self.half_edges.push((half_edge, count));
            }
        }
    }

    fn cut(&mut self, (half_edge, count): (HalfEdgeId, BeadCount), length: f64) {
        self.central.cut_along(half_edge, length);
        self.meetings.push(Some(Meeting { least: count, most: count, eased: 0.0 }));
    }

    /// The thicker side of a transition, where a loop or the interior starts: it has its full width at a new node.
    fn spread(&mut self, transition: NodeId, least: BeadCount) {
        let strategy = self.central.strategy;
        self.look_around(transition);
        for index in 0..self.half_edges.len() {
            let (half_edge, count) = self.half_edges[index];
            let is_interior = count == strategy.thick();
            let length = if is_interior { BLUNT } else { SPREAD }.of(strategy.width);
            let starts = count > least && (is_interior || least.has_centre());
            if starts && self.central.graph.length(half_edge.arc()) > NEAR_ENOUGH * length {
                self.cut((half_edge, count), length);
            }
        }
    }

    /// The thinner side of a transition from an even count: the loop is eased fully at the transition, and not at all
    /// a [`RAMP`] away from it, along every branch.
    fn ramp(&mut self, transition: NodeId, least: BeadCount) {
        let ramp = RAMP.of(self.central.strategy.width);
        self.pending.push((transition, 0.0));
        while let Some((node, distance)) = self.pending.pop() {
            let eased = 1.0 - distance / ramp;
            match &mut self.meetings[node.index()] {
                Some(meeting) if eased > meeting.eased => meeting.eased = eased,
                // It has been reached by a shorter way, or from a nearer transition.
                _ => continue,
            }
            self.look_around(node);
            for index in 0..self.half_edges.len() {
                let (half_edge, count) = self.half_edges[index];
                if count != least {
                    continue;
                }
                let (length, left) = (self.central.graph.length(half_edge.arc()), ramp - distance);
                if length <= left {
                    self.pending.push((self.central.graph.head(half_edge), distance + length));
                } else if length > left + (NEAR_ENOUGH - 1.0) * ramp {
                    self.cut((half_edge, count), left);
                }
            }
        }
    }
}

//! The skeleton as a half-edge graph, which the wavefront writes and the walls read.
//!
//! The skeleton's edges are called *arcs*, to tell them from the outline's. They divide the island into one *face*
//! for each edge of the outline. An arc is a pair of *half-edges*: one leads inward, as the wavefront went, and its
//! *twin* leads outward. Each has its face on its right, so from the start of an edge they lead clockwise round its
//! face to its end.
//!
//! ```text
//!      whole skeleton                 stopped at `max_depth`
//!
//!        o---------->o                  o . . . . . >o
//!       ^             \                ^              \        Where the wavefront was stopped, `next` jumps
//!      /     face      v              /      face      v       along it from the end of one arc to that of
//!     o=================o            o==================o      another.
//!       edge of outline                edge of outline
//! ```
//!
//! Nodes and arcs are numbered in the order in which the wavefront made them. So edge `i` of the outline starts at
//! node `i`, as arc `i` does, and an arc's inner node has a higher number than its outer one. Only
//! [`SkeletonGraph::cut`] departs from that order.

use glam::DVec2;

use super::outline::{Edge, EdgeId};
use crate::geom::{Point, Region, Ring, nest};
use crate::index::typed_index;

typed_index! {
    pub(crate) struct NodeId for Node, bool;
}

typed_index! {
    pub(crate) struct ArcId for bool;
}

typed_index! {
    /// Those of arc `i` are `2i`, which leads inward, and `2i + 1`.
    pub(crate) struct HalfEdgeId for HalfEdge;
}

impl ArcId {
    /// The arc that leaves the corner at the start of an edge.
    #[inline(always)]
    pub(super) const fn from_corner(edge: EdgeId) -> Self {
        Self::new(edge.index())
    }

    #[inline(always)]
    pub const fn inward(self) -> HalfEdgeId {
        HalfEdgeId(2 * self.0)
    }

    #[inline(always)]
    pub const fn outward(self) -> HalfEdgeId {
        HalfEdgeId(2 * self.0 + 1)
    }
}

impl HalfEdgeId {
    #[inline(always)]
    pub const fn arc(self) -> ArcId {
        ArcId(self.0 / 2)
    }

    #[inline(always)]
    pub const fn twin(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline(always)]
    pub const fn is_inward(self) -> bool {
        self.0 & 1 == 0
    }
}

/// How many arcs lead inward from a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// None: a part of the wavefront vanished here, or was stopped.
    End,
    /// One: a corner of the outline, an edge event or a cut.
    Through,
    /// Two: a split event, where the island is narrower than on either side.
    Neck,
}

/// A point where arcs end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    /// In mm from the graph's origin.
    pub at: DVec2,
    /// How far the wavefront had moved when it got here, in mm.
    pub depth: f64,
    /// A half-edge that starts here. It leads inward if any does.
    pub leaving: HalfEdgeId,
    pub kind: NodeKind,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct HalfEdge {
    /// The node that it leads to. Its *tail* is the head of its twin.
    head: NodeId,
    /// Its neighbours round its face. They are `NONE` at the outline.
    next: HalfEdgeId,
    previous: HalfEdgeId,
    /// The edge of the outline whose face it borders.
    face: EdgeId,
}

impl HalfEdge {
    #[inline(always)]
    const fn unlinked(head: NodeId, face: EdgeId) -> Self {
        Self { head, next: HalfEdgeId::NONE, previous: HalfEdgeId::NONE, face }
    }
}

/// A contour's way across one face. It comes in over the half-edge `entry` and goes out over `exit`.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    pub entry: HalfEdgeId,
    pub exit: HalfEdgeId,
    /// Whether this closes the contour.
    pub is_last: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct SkeletonGraph {
    origin: Point,
    /// Where the wavefront was stopped, in mm.
    pub max_depth: f64,
    /// That of each edge of the outline, as a unit vector.
    pub(super) directions: Vec<DVec2>,
    pub nodes: Vec<Node>,
    half_edges: Vec<HalfEdge>,
}

/// Building.
impl SkeletonGraph {
    /// A node for each corner of the outline, and an arc from it that has no end yet. There is room for `arcs`.
    pub(super) fn new(outline: &[Edge], origin: Point, max_depth: f64, arcs: usize) -> Self {
        let corner = |id: EdgeId| {
            let leaving = ArcId::from_corner(id).inward();
            Node { at: outline[id].start, depth: 0.0, leaving, kind: NodeKind::Through }
        };
        let half_edge = |id: HalfEdgeId| {
            let (node, edge) = (NodeId::new(id.arc().index()), EdgeId::new(id.arc().index()));
            let (head, face) = if id.is_inward() { (NodeId::NONE, edge) } else { (node, outline[edge].previous) };
            HalfEdge::unlinked(head, face)
        };
        let (mut nodes, mut half_edges) = (Vec::with_capacity(arcs), Vec::with_capacity(2 * arcs));
        nodes.extend(EdgeId::all(outline.len()).map(corner));
        half_edges.extend(HalfEdgeId::all(2 * outline.len()).map(half_edge));
        Self { origin, max_depth, directions: outline.iter().map(|edge| edge.along).collect(), nodes, half_edges }
    }

    /// Starts an arc between two faces, named as they lie when looking inward.
    #[inline(always)]
    pub(super) fn start_arc(&mut self, from: NodeId, left: EdgeId, right: EdgeId) -> ArcId {
        let arc = ArcId::new(self.arc_count());
        self.half_edges.push(HalfEdge::unlinked(NodeId::NONE, right));
        self.half_edges.push(HalfEdge::unlinked(from, left));
        self.nodes[from].leaving = arc.inward();
        arc
    }

    /// Ends an arc at a new node.
    #[inline(always)]
    pub(super) fn end_arc(&mut self, arc: ArcId, at: DVec2, depth: f64, kind: NodeKind) -> NodeId {
        let node = NodeId::new(self.nodes.len());
        self.nodes.push(Node { at, depth, leaving: arc.outward(), kind });
        self.join_arc(arc, node);
        node
    }

    /// Ends an arc at a node that is there already.
    #[inline(always)]
    pub(super) fn join_arc(&mut self, arc: ArcId, node: NodeId) {
        self.half_edges[arc.inward()].head = node;
    }

    /// Makes `next` follow `half_edge` round their face.
    #[inline(always)]
    pub(super) fn link(&mut self, half_edge: HalfEdgeId, next: HalfEdgeId) {
        debug_assert_eq!(self.half_edges[half_edge].face, self.half_edges[next].face);
        self.half_edges[half_edge].next = next;
        self.half_edges[next].previous = half_edge;
    }

    /// Puts a node a share of the way along an arc from its outer end. The arc keeps its outer part, and the inner
    /// part is returned as a new arc.
    ///
    /// ```text
    ///            arc.inward()                         arc.inward()      new.inward()
    ///         ----------------->  after              ------------->    ------------->  after
    ///   outer                    inner     =>   outer             middle              inner
    ///         <-----------------  before             <-------------    <-------------  before
    ///            arc.outward()                        arc.outward()     new.outward()
    /// ```
    pub fn cut(&mut self, arc: ArcId, share: f64) -> ArcId {
        let [outer, inner] = self.ends(arc);
        let (from, to) = (self.nodes[outer], self.nodes[inner]);
        let HalfEdge { next: after, face: right, .. } = self.half_edges[arc.inward()];
        let HalfEdge { previous: before, face: left, .. } = self.half_edges[arc.outward()];

        let (at, depth) = (from.at.lerp(to.at, share), from.depth + (to.depth - from.depth) * share);
        let middle = self.end_arc(arc, at, depth, NodeKind::Through);
        let new = self.start_arc(middle, left, right);
        self.join_arc(new, inner);
        self.link(arc.inward(), new.inward());
        self.link(new.inward(), after);
        self.link(before, new.outward());
        self.link(new.outward(), arc.outward());
        if to.leaving == arc.outward() {
            self.nodes[inner].leaving = new.outward();
        }
        new
    }

    /// Whether every arc has both its ends, and every half-edge leads on round its face. For debug assertions.
    pub fn is_linked(&self) -> bool {
        let leads_on = |id: HalfEdgeId| {
            let HalfEdge { head, next, .. } = self.half_edges[id];
            if next == HalfEdgeId::NONE {
                return head.index() < self.edge_count();
            }
            let is_stopped = |node: NodeId| self.nodes[node].depth == self.max_depth;
            self.half_edges[next].previous == id
                && (self.tail(next) == head || is_stopped(head) && is_stopped(self.tail(next)))
        };
        HalfEdgeId::all(self.half_edges.len()).all(leads_on)
            && NodeId::all(self.nodes.len()).all(|node| self.tail(self.nodes[node].leaving) == node)
    }
}

/// Reading.
impl SkeletonGraph {
    /// The number of the outline's edges, and so of the first nodes and arcs, which start on it.
    #[inline(always)]
    pub fn edge_count(&self) -> usize {
        self.directions.len()
    }

    #[inline(always)]
    pub fn arc_count(&self) -> usize {
        self.half_edges.len() / 2
    }

    /// All the nodes that are not corners of the outline, whichever end of an arc they are.
    #[inline(always)]
    pub fn inner_nodes(&self) -> &[Node] {
        &self.nodes[self.edge_count()..]
    }

    #[inline(always)]
    pub fn head(&self, half_edge: HalfEdgeId) -> NodeId {
        self.half_edges[half_edge].head
    }

    #[inline(always)]
    pub fn tail(&self, half_edge: HalfEdgeId) -> NodeId {
        self.head(half_edge.twin())
    }

    #[inline(always)]
    pub fn next(&self, half_edge: HalfEdgeId) -> HalfEdgeId {
        self.half_edges[half_edge].next
    }

    /// An arc's outer node, then its inner one.
    #[inline(always)]
    pub fn ends(&self, arc: ArcId) -> [NodeId; 2] {
        [self.head(arc.outward()), self.head(arc.inward())]
    }

    /// The depths of an arc's outer and inner node.
    #[inline(always)]
    pub fn depths(&self, arc: ArcId) -> [f64; 2] {
        let [outer, inner] = self.ends(arc);
        [self.nodes[outer].depth, self.nodes[inner].depth]
    }

    /// In mm.
    #[inline(always)]
    pub fn length(&self, arc: ArcId) -> f64 {
        let [outer, inner] = self.ends(arc);
        self.nodes[outer].at.distance(self.nodes[inner].at)
    }

    /// The direction of the outline's edge whose face a half-edge borders.
    #[inline(always)]
    pub fn face_direction(&self, half_edge: HalfEdgeId) -> DVec2 {
        self.directions[self.half_edges[half_edge].face]
    }

    /// A place of the graph in the island's own coordinates.
    #[inline(always)]
    pub fn point(&self, at: DVec2) -> Point {
        Point::from_mm(at) + self.origin
    }

    /// The half-edges that start at a node. There are at most three.
    #[inline(always)]
    pub fn around(&self, node: NodeId) -> impl Iterator<Item = HalfEdgeId> + use<'_> {
        let first = self.nodes[node].leaving;
        std::iter::successors(Some(first), move |half_edge| {
            let next = self.next(half_edge.twin());
            (next != first && next != HalfEdgeId::NONE && self.tail(next) == node).then_some(next)
        })
    }

    /// Follows each closed contour that parts the nodes that are `inside` it from the rest, with the inside on its
    /// left, and calls `pass` for each face on the way. No node of the outline may be inside, and every one at
    /// `max_depth` must be.
    ///
    /// ```text
    ///          *------>*              * inside
    ///         ^         \             o outside
    ///   ~~~~~/~~~~~~~~~~~\~~~~~>      ~ the contour, which goes on over the twin of `exit`
    ///       / entry  exit v
    ///      o===============o
    /// ```
    #[inline(always)]
    pub fn contours(&self, inside: &[bool], mut pass: impl FnMut(Passage)) {
        let mut crossed = vec![false; self.arc_count()];
        for arc in ArcId::all(self.arc_count()) {
            if crossed[arc] {
                continue;
            }
            let [outer, inner] = self.ends(arc);
            if inside[outer] == inside[inner] {
                continue;
            }
            let mut entry = if inside[inner] { arc.inward() } else { arc.outward() };
            while !crossed[entry.arc()] {
                crossed[entry.arc()] = true;
                let mut exit = self.next(entry);
                while inside[self.head(exit)] {
                    exit = self.next(exit);
                }
                pass(Passage { entry, exit, is_last: crossed[exit.arc()] });
                entry = exit.twin();
            }
        }
    }

    /// Visits the nodes that a contour leaves on its inside as it passes through a face, in order.
    #[inline(always)]
    pub fn nodes_passed(&self, Passage { entry, exit, .. }: Passage, mut visit: impl FnMut(NodeId)) {
        let (mut node, mut next) = (self.head(entry), self.next(entry));
        loop {
            visit(node);
            if self.tail(next) != node {
                // The jump along the stopped wavefront.
                node = self.tail(next);
            } else if next == exit {
                return;
            } else {
                (node, next) = (self.head(next), self.next(next));
            }
        }
    }
}

/// The region inside contours that do not cross.
pub(crate) fn enclosed(contours: Vec<Ring>) -> Region {
    nest(contours).unwrap_or_else(|contours| Region::from_positive_rings(&contours))
}

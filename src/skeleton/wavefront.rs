//! The second phase: the wavefront.
//!
//! Every edge of the outline moves inwards at unit speed, so time and depth are one number, in mm. The moving copy
//! of an edge is a *wavefront edge*. Two neighbouring ones meet in a *vertex*, which slides along their bisector and
//! leaves an arc of the skeleton behind it. Two kinds of event change the wavefront, and each makes a node:
//!
//! ```text
//!   Edge event: an edge shrinks to nothing.        Split event: a reflex vertex runs into an edge.
//!   Its two vertices become one.                   It becomes two vertices, and the edge two pieces.
//!
//!      #          |          #                         #######       #######
//!       #         o         #                                 ### ###
//!        #      /   \      #                                     #
//!         #   /       \   #                             -._      |      _.-
//!          #/           \#                                 '--.__o__.--'
//!           #############
//!                                                      #####################
//!   # the outline    o the event    lines: arcs
//! ```
//!
//! A split cuts a ring of the wavefront in two, or joins a hole's ring to another. A ring of three edges vanishes in
//! one edge event.
//!
//! The events are taken from a queue in order of time. An edge event is queued whenever an edge gets a new vertex.
//! Split events are all [queued at the start](schedule_splits), from what the [motorcycles](super::motorcycles) found.
//! No event is ever withdrawn: it is ignored when its time comes if its vertices are gone, or if its edge is no longer
//! there to be hit.
//!
//! The outline has been [perturbed](super::outline) so that no two events coincide. Then there are no other kinds of
//! event, and every vertex that an event makes is convex, so there are at most as many splits as reflex corners.
//! Where rounding breaks these assumptions a check fails, and the caller tries another perturbation.

use glam::DVec2;

use super::events::{Event, schedule_splits};
use super::graph::{ArcId, NodeId, NodeKind, SkeletonGraph};
use super::motorcycles::MotorcycleGraph;
use super::outline::{Edge, EdgeId};
use super::queue::Queue;
use super::{SLACK, SkeletonError};
use crate::index::typed_index;

/// A vertex whose slowness is less than this passes its events in nearly no time, so they are ordered by distance.
const FAST: f64 = 1e-3;

/// A vertex of the wavefront, as a ray that is measured by its length and not by time. The vertex between the two
/// sides of a corridor, whose speed has no bound, is then as well conditioned as any other.
#[derive(Clone, Copy)]
struct Vertex {
    /// Where and when it started.
    from: DVec2,
    born: f64,
    /// A unit vector.
    heading: DVec2,
    /// The time that it takes for each unit of length: the sine of half the angle between its edges.
    slowness: f64,
}

impl Vertex {
    /// The vertex between edges whose directions are `before` and `after`.
    #[inline(always)]
    fn new(from: DVec2, born: f64, [before, after]: [DVec2; 2], is_reflex: bool) -> Self {
        // Both lie along the bisector. The sum vanishes in a sharp corner, and the difference in a flat one.
        let bisector = if is_reflex || before.dot(after) > 0.0 { (before + after).perp() } else { after - before };
        let heading = bisector.normalize();
        Self { from, born, heading, slowness: before.perp_dot(heading) }
    }

    /// Where it is, and at what time, when it has gone this far.
    #[inline(always)]
    fn after_length(&self, length: f64) -> (DVec2, f64) {
        (self.from + self.heading * length, self.born + self.slowness * length)
    }

    /// The distance of `p` to the left of its track.
    #[inline(always)]
    fn side(&self, p: DVec2) -> f64 {
        self.heading.perp_dot(p - self.from)
    }
}

typed_index! {
    /// Wavefront edge `i` begins as the whole of edge `i` of the outline.
    struct WavefrontEdgeId for WavefrontEdge;
}

/// An edge of the wavefront, in a doubly linked ring, with the vertex at its start.
///
/// Events come in order of time, and so from all over the island: on a large one, they mostly wait for memory. That
/// is why an edge and its vertex share the size of one cache line, and a new vertex overwrites the old in place.
#[derive(Clone, Copy)]
struct WavefrontEdge {
    start: Vertex,
    /// The arc that `start` is tracing, which is also that vertex's name. `NONE` once the edge has collapsed.
    arc: ArcId,
    /// The edge of the outline that it is a piece of.
    source: EdgeId,
    previous: WavefrontEdgeId,
    next: WavefrontEdgeId,
}

struct Wavefront<'a> {
    edges: Vec<WavefrontEdge>,
    /// For each arc, the edge that starts at its vertex. `NONE` once that vertex is gone.
    edge_after: Vec<WavefrontEdgeId>,
    /// For each edge of the outline, its pieces in order. Empty until it is first split.
    pieces: Vec<Vec<WavefrontEdgeId>>,
    queue: Queue,
    graph: &'a mut SkeletonGraph,
}

/// How many arcs the skeleton of an outline can have, and about how many nodes. Each corner starts one arc. Each
/// edge event makes one more and uses up an edge. Each split makes two arcs, and one more edge.
pub(super) fn most_arcs(corners: usize, reflex_corners: usize) -> usize {
    2 * corners + 3 * reflex_corners
}

/// Moves the wavefront to the time `graph.max_depth`, and writes its track into that new graph.
pub(super) fn propagate(
    outline: &[Edge],
    motorcycles: &MotorcycleGraph,
    graph: &mut SkeletonGraph,
) -> Result<(), SkeletonError> {
    let max_depth = graph.max_depth;
    let mut wavefront = Wavefront::new(outline, motorcycles.count, graph);
    let mut deadlines = Vec::with_capacity(motorcycles.count);
    for corner in EdgeId::all(outline.len()) {
        wavefront.schedule_edge_event(WavefrontEdgeId::new(corner.index()));
        if let Some(velocity) = outline[corner].motorcycle
            && motorcycles.meets_anything(corner)
        {
            let deadline = schedule_splits(outline, motorcycles, corner, velocity, max_depth, &mut wavefront.queue)?;
            deadlines.push((ArcId::from_corner(corner), deadline));
        }
    }
    while let Some((time, numbers)) = wavefront.queue.pop() {
        wavefront.handle(Event::from_numbers(numbers), time)?;
    }
    wavefront.stop()?;
    // A split that was missed leaves a reflex vertex running on through the edge that should have stopped it.
    check(deadlines.iter().all(|&(arc, deadline)| graph.depths(arc)[1] <= deadline + SLACK))
}

#[inline(always)]
fn check(holds: bool) -> Result<(), SkeletonError> {
    if holds { Ok(()) } else { Err(SkeletonError::Inconsistent) }
}

impl<'a> Wavefront<'a> {
    /// The wavefront at time 0, which is the outline.
    fn new(outline: &[Edge], reflex_corners: usize, graph: &'a mut SkeletonGraph) -> Self {
        let whole = |edge: EdgeId| WavefrontEdgeId::new(edge.index());
        let at_start = |source: EdgeId| {
            let edge = &outline[source];
            let directions = [outline[edge.previous].along, edge.along];
            WavefrontEdge {
                start: Vertex::new(edge.start, 0.0, directions, edge.motorcycle.is_some()),
                arc: ArcId::from_corner(source),
                source,
                previous: whole(edge.previous),
                next: whole(edge.next),
            }
        };
        let mut edges = Vec::with_capacity(outline.len() + reflex_corners);
        edges.extend(EdgeId::all(outline.len()).map(at_start));
        let mut edge_after = Vec::with_capacity(most_arcs(outline.len(), reflex_corners));
        edge_after.extend(WavefrontEdgeId::all(outline.len()));
        Self { edges, edge_after, pieces: Vec::new(), queue: Queue::with_capacity(outline.len()), graph }
    }

    /// The vertices at the start and the end of an edge.
    #[inline(always)]
    fn vertices(&self, edge: WavefrontEdgeId) -> [&Vertex; 2] {
        let edge = &self.edges[edge];
        [&edge.start, &self.edges[edge.next].start]
    }

    /// How far each of an edge's two vertices goes until they meet, if they do.
    #[inline(always)]
    fn meeting(&self, edge: WavefrontEdgeId) -> Option<[f64; 2]> {
        let [start, end] = self.vertices(edge);
        let (sine, offset) = (start.heading.perp_dot(end.heading), end.from - start.from);
        if sine > 0.0 {
            Some([offset.perp_dot(end.heading) / sine, offset.perp_dot(start.heading) / sine])
        } else {
            None
        }
    }

    fn schedule_edge_event(&mut self, id: WavefrontEdgeId) {
        let Some([length, _]) = self.meeting(id) else { return };
        let edge = &self.edges[id];
        let (_, time) = edge.start.after_length(length);
        if time < self.graph.max_depth {
            self.queue.push(time, Event::Edge { start: edge.arc, end: self.edges[edge.next].arc }.to_numbers());
        }
    }

    /// Carries out an event, unless an earlier one has made it void.
    #[inline(always)]
    fn handle(&mut self, event: Event, time: f64) -> Result<(), SkeletonError> {
        let edge_after = |vertex: ArcId| self.edge_after[vertex.index()];
        match event {
            Event::Edge { start, end } => {
                let (edge, next) = (edge_after(start), edge_after(end));
                // Both vertices may live on with a split between them.
                if edge != WavefrontEdgeId::NONE && next != WavefrontEdgeId::NONE && self.edges[edge].next == next {
                    self.collapse(self.first_to_collapse(edge))?;
                }
            }
            Event::Split { vertex, target } => {
                let after = edge_after(vertex);
                if after != WavefrontEdgeId::NONE {
                    self.split(after, target, time);
                }
            }
        }
        Ok(())
    }

    /// The edge whose event is due, or its neighbour if the vertex between them is fast and gets there first.
    ///
    /// When the two sides of a corridor meet, the vertex between them runs its whole length in an instant. Rounding
    /// then decides the order of the times of its two events, but not of the lengths that it goes to reach them.
    #[inline(always)]
    fn first_to_collapse(&self, edge: WavefrontEdgeId) -> WavefrontEdgeId {
        let ([start, end], WavefrontEdge { previous, next, .. }) = (self.vertices(edge), self.edges[edge]);
        if start.slowness < FAST
            && let (Some([ours, _]), Some([_, theirs])) = (self.meeting(edge), self.meeting(previous))
            && theirs < ours
        {
            previous
        } else if end.slowness < FAST
            && let (Some([_, ours]), Some([theirs, _])) = (self.meeting(edge), self.meeting(next))
            && theirs < ours
        {
            next
        } else {
            edge
        }
    }

    /// An edge event: takes an edge out of its ring, and joins its neighbours by a new vertex.
    fn collapse(&mut self, edge: WavefrontEdgeId) -> Result<(), SkeletonError> {
        let [length, other_length] = self.meeting(edge).ok_or(SkeletonError::Inconsistent)?;
        check(length >= -SLACK && other_length >= -SLACK)?;
        let (at, time) = self.edges[edge].start.after_length(length);
        let WavefrontEdge { previous, next, .. } = self.edges[edge];
        let (start, end) = (self.retire_vertex(edge), self.retire_vertex(next));
        // That closes the edge's face.
        self.graph.link(start.inward(), end.outward());

        if self.edges[next].next == previous {
            // The ring is a triangle, which vanishes whole. Its third vertex must come to the same point.
            let third = self.retire_vertex(previous);
            // The newest arc becomes the node's `leaving`, whichever of the three edges was due first.
            let node = self.graph.end_arc(start.max(end).max(third), at, time, NodeKind::End);
            for arc in [start, end, third] {
                self.graph.join_arc(arc, node);
            }
            self.graph.link(end.inward(), third.outward());
            self.graph.link(third.inward(), start.outward());
            return check(self.edges[previous].start.side(at).abs() <= SLACK);
        }
        let node = self.graph.end_arc(start, at, time, NodeKind::Through);
        self.graph.join_arc(end, node);
        let new = self.launch_vertex(node, previous, next);
        // The faces of the two neighbours go on along the new arc.
        self.graph.link(new.outward(), start.outward());
        self.graph.link(end.inward(), new.inward());
        self.schedule_edge_event(previous);
        self.schedule_edge_event(next);
        Ok(())
    }

    /// A split event: the reflex vertex at the start of `after` hits a piece of `target`, if one is there to be hit.
    ///
    /// ```text
    ///      after     before                after         before
    ///   <--------.  .<--------          <--------.     .<--------
    ///             \/              =>              \   /
    ///   --------------------->          -----------a b---------->
    ///           first                      first         second
    /// ```
    fn split(&mut self, after: WavefrontEdgeId, target: EdgeId, time: f64) {
        let WavefrontEdge { start: reflex, previous: before, .. } = self.edges[after];
        // Every reflex vertex was born at time 0.
        let (at, time) = reflex.after_length(time / reflex.slowness);
        let Some((first, place)) = self.piece_at(target, at) else { return };
        let whole = self.edges[first];
        if whole.next == before || whole.previous == after {
            // Only one edge lies between the vertex and its target, and this is that edge's own event.
            return;
        }
        let second = WavefrontEdgeId::new(self.edges.len());
        self.edges.push(whole);
        self.edges[whole.next].previous = second;
        self.pieces.resize_with(self.graph.edge_count(), Vec::new);
        let pieces = &mut self.pieces[target.index()];
        if pieces.is_empty() {
            pieces.push(first);
        }
        pieces.insert(place + 1, second);

        let arc = self.retire_vertex(after);
        let node = self.graph.end_arc(arc, at, time, NodeKind::Neck);
        let b = self.launch_vertex(node, before, second);
        let a = self.launch_vertex(node, first, after);
        // The faces of `before`, of `after` and of the target, in turn.
        self.graph.link(b.outward(), arc.outward());
        self.graph.link(arc.inward(), a.inward());
        self.graph.link(a.outward(), b.inward());
        for edge in [before, second, first, after] {
            self.schedule_edge_event(edge);
        }
    }

    /// The piece of an outline's edge that holds the point `at` now, and its place among that edge's pieces.
    fn piece_at(&mut self, source: EdgeId, at: DVec2) -> Option<(WavefrontEdgeId, usize)> {
        let edges = &self.edges;
        let is_gone = |piece: WavefrontEdgeId| edges[piece].arc == ArcId::NONE;
        let starts_later = |piece: WavefrontEdgeId| edges[piece].start.side(at) > 0.0;
        let ends_sooner = |piece: WavefrontEdgeId| edges[edges[piece].next].start.side(at) < 0.0;
        let Some(pieces) = self.pieces.get_mut(source.index()).filter(|pieces| !pieces.is_empty()) else {
            let whole = WavefrontEdgeId::new(source.index());
            return (!is_gone(whole) && !starts_later(whole) && !ends_sooner(whole)).then_some((whole, 0));
        };
        // A binary search, which drops the collapsed pieces that it comes upon: they have no place to compare with.
        let (mut low, mut high) = (0, pieces.len());
        while low < high {
            let middle = (low + high) / 2;
            let piece = pieces[middle];
            if is_gone(piece) {
                pieces.remove(middle);
                high -= 1;
            } else if starts_later(piece) {
                high = middle;
            } else if ends_sooner(piece) {
                low = middle + 1;
            } else {
                return Some((piece, middle));
            }
        }
        None
    }

    /// Removes the vertex at the start of an edge, and returns its arc. The edge is gone unless it gets a new one.
    #[inline(always)]
    fn retire_vertex(&mut self, edge: WavefrontEdgeId) -> ArcId {
        let arc = std::mem::replace(&mut self.edges[edge].arc, ArcId::NONE);
        self.edge_after[arc.index()] = WavefrontEdgeId::NONE;
        arc
    }

    /// Makes two edges neighbours, with a new vertex between them that starts at `node`. Returns its arc.
    fn launch_vertex(&mut self, node: NodeId, before: WavefrontEdgeId, after: WavefrontEdgeId) -> ArcId {
        let (left, right) = (self.edges[before].source, self.edges[after].source);
        let (from, directions) = (&self.graph.nodes[node], &self.graph.directions);
        let start = Vertex::new(from.at, from.depth, [directions[left], directions[right]], false);
        let arc = self.graph.start_arc(node, left, right);
        self.edge_after.push(after);
        self.edges[before].next = after;
        let edge = &mut self.edges[after];
        (edge.start, edge.arc, edge.previous) = (start, arc, before);
        arc
    }

    /// Ends the arcs of the vertices that are left at `max_depth`, and closes the faces along the edges between them.
    fn stop(&mut self) -> Result<(), SkeletonError> {
        let (time, graph) = (self.graph.max_depth, &mut *self.graph);
        for &edge in &self.edge_after {
            if edge != WavefrontEdgeId::NONE {
                let WavefrontEdge { start, arc, .. } = &self.edges[edge];
                // A vertex that takes no time to move must have met something.
                if start.slowness <= 0.0 {
                    return Err(SkeletonError::Inconsistent);
                }
                let (at, _) = start.after_length((time - start.born) / start.slowness);
                graph.end_arc(*arc, at, time, NodeKind::End);
            }
        }
        for edge in &self.edges {
            if edge.arc != ArcId::NONE {
                let (start, end) = (edge.arc, self.edges[edge.next].arc);
                graph.link(start.inward(), end.outward());
                // An edge that is inside out has missed its edge event.
                let span = graph.nodes[graph.head(end.inward())].at - graph.nodes[graph.head(start.inward())].at;
                if span.dot(graph.directions[edge.source]) < -SLACK {
                    return Err(SkeletonError::Inconsistent);
                }
            }
        }
        Ok(())
    }
}

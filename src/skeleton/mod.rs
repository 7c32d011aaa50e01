//! The straight skeleton of a polygon with holes, after "Giddy Machinist".
//!
//! Let every edge of the outline move inwards at the same speed. The shrinking outline is the *wavefront*, and the
//! tracks of its corners are the skeleton's *arcs*. They meet in *nodes*, and each node's *depth* is how far the
//! wavefront had moved when it got there. A corner that juts into the inside is *reflex*. It can run into a distant
//! edge, so a first phase, the motorcycle graph, finds which edges each may hit. The second phase moves the wavefront.
//!
//! ```text
//!   +-------------------+
//!   | \               / |      outline  ->  motorcycle graph  ->  wavefront  ->  half-edge graph
//!   |   o-----------o   |
//!   | /               \ |      `outline`    `motorcycles`         `wavefront`    `graph`
//!   +-------------------+                   `box_tree`            `events`
//! ```
//!
//! Outlines and results are in fixed point, and events are solved in `f64` millimetres with no function but the square
//! root, so the result is the same on every platform. It is the skeleton of an outline within a few fixed-point units
//! (a tenth of a micrometre) of the one given, in which no two events coincide. Reflex corners that turn by more than
//! 96° are bevelled, and cracks and needles under a quarter of a micrometre wide are dropped.
//!
//! Edge events, the depths that reflex corners reach, and the final wavefront are checked. If a check fails the outline
//! is perturbed differently, then shrunk by up to 3 µm to rid it of slivers, and only then refused.
//!
//! ```
//! use isoslice::geom::{Region, from_mm};
//! use isoslice::skeleton::Skeleton;
//!
//! let plate = Region::polygon(&[[0.0, 0.0], [10.0, 0.0], [10.0, 4.0], [0.0, 4.0]]);
//! let skeleton = Skeleton::new(&plate.islands[0]).unwrap();
//! assert_eq!(skeleton.arcs().len(), 5);
//! assert!((skeleton.inset(from_mm(1.0)).area() - 16.0).abs() < 1e-3);
//! ```

mod box_tree;
mod events;
pub(crate) mod graph;
mod motorcycles;
mod outline;
mod queue;
mod wavefront;

use std::sync::OnceLock;

use crate::geom::{Coord, Island, MAX_COORD, Partition, Point, Region, Ring, UNITS_PER_MM, from_mm, to_mm};
use graph::{ArcId, HalfEdgeId, SkeletonGraph, enclosed};
use motorcycles::{MotorcycleGraph, Ride};
use outline::{Edge, EdgeId};

/// One fixed-point unit, in mm.
const UNIT: f64 = 1.0 / UNITS_PER_MM;

/// A reflex corner this little behind an edge may have been pushed through it by the cleaning of the outline.
const CLEARANCE: f64 = 24.0 * UNIT;

/// How far a check may be out before the skeleton is refused. Rounding alone stays far below it.
const SLACK: f64 = 8.0 * UNIT;

/// Events this close together are one event that the perturbation has taken apart.
const COINCIDENT: f64 = 32.0 * UNIT;

/// How far the outline is shrunk for each attempt, in units. Each attempt also has a perturbation of its own.
const ATTEMPTS: [Coord; 6] = [0, 0, 32, 56, 110, 200];

/// Shrinking should take about its distance times the perimeter from the area. It may take this many times as much.
const MOST_LOSS: f64 = 4.0;

/// Why there is no skeleton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SkeletonError {
    #[error("the outline crosses itself")]
    Crossing,
    #[error("the wavefront's events contradict each other: the outline may cross itself or run the wrong way")]
    Inconsistent,
}

/// A point of the skeleton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Node {
    pub at: Point,
    /// How far the wavefront had moved when it got there.
    pub depth: Coord,
}

/// What stopped a motorcycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crash {
    /// The outline.
    Edge,
    /// The trace of another that had passed earlier.
    Trace,
    /// Another that came to the same point at the same time, and rode on.
    Simultaneous,
    /// Another that came along the same line the other way. Both stop.
    HeadOn,
}

/// The track of the motorcycle from one reflex corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trace {
    pub from: Point,
    pub to: Point,
    /// None if it rode as long as the wavefront was followed.
    pub crash: Option<Crash>,
}

/// The straight skeleton of an island, whole or to some depth.
#[derive(Clone, Debug)]
pub struct Skeleton {
    pub(crate) graph: SkeletonGraph,
    outline: Vec<Edge>,
    rides: Vec<Ride>,
    traces: OnceLock<Vec<Trace>>,
}

impl Skeleton {
    /// The whole skeleton.
    pub fn new(island: &Island) -> Result<Self, SkeletonError> {
        Self::to_depth(island, MAX_COORD)
    }

    /// The part of the skeleton that is within `depth` of the outline.
    pub fn to_depth(island: &Island, depth: Coord) -> Result<Self, SkeletonError> {
        let mut error = SkeletonError::Inconsistent;
        for (seed, shrink) in (0..).zip(ATTEMPTS) {
            let shrunk = (shrink > 0).then(|| island.offset(-shrink));
            // Shrinking also mends an outline that was never valid, but then it is not the one that was asked about.
            let lost = |shrunk: &Region| (shrunk.area() - island.area()).abs();
            if shrunk.as_ref().is_some_and(|shrunk| lost(shrunk) > MOST_LOSS * to_mm(shrink) * island.perimeter()) {
                break;
            }
            let rings: Vec<&Ring> =
                shrunk.as_ref().map_or_else(|| island.rings.iter().collect(), |r| r.rings().collect());
            match Self::attempt(island, &rings, to_mm(depth.max(1)), seed) {
                Ok(skeleton) => return Ok(skeleton),
                Err(failure) => error = failure,
            }
        }
        Err(error)
    }

    fn attempt(island: &Island, rings: &[&Ring], depth: f64, seed: u64) -> Result<Self, SkeletonError> {
        let bounds = island.bounds();
        let origin = bounds.centre();
        let outline = outline::prepare(rings, origin, seed << 32);
        // By then the wavefront has vanished, and every motorcycle has met the outline.
        let forever = bounds.size().to_mm().length() + COINCIDENT;
        let max_depth = depth.min(forever);
        let motorcycles = MotorcycleGraph::new(&outline, max_depth);
        let most_arcs = wavefront::most_arcs(outline.len(), motorcycles.count);
        let mut graph = SkeletonGraph::new(&outline, origin, max_depth, most_arcs);
        wavefront::propagate(&outline, &motorcycles, &mut graph)?;

        // A ring that runs the wrong way grows for ever.
        let limit = bounds.size().to_mm() / 2.0 + COINCIDENT;
        if !graph.inner_nodes().iter().all(|node| node.at.x.abs() <= limit.x && node.at.y.abs() <= limit.y) {
            return Err(SkeletonError::Inconsistent);
        }
        debug_assert!(graph.is_linked());
        Ok(Self { graph, outline, rides: motorcycles.rides, traces: OnceLock::new() })
    }

    /// The motorcycle graph.
    pub fn traces(&self) -> &[Trace] {
        let trace = |(edge, ride): (&Edge, &Ride)| {
            let end = edge.start + edge.motorcycle? * ride.time;
            Some(Trace { from: self.graph.point(edge.start), to: self.graph.point(end), crash: ride.crash })
        };
        self.traces.get_or_init(|| self.outline.iter().zip(&self.rides).filter_map(trace).collect())
    }

    /// The arcs, each from its shallower end. Events that coincide are one node.
    ///
    /// Where two edges of the wavefront come to lie in one line, the border between their faces is not unique. It is
    /// then a doubled arc along the trace of the motorcycle that rode on.
    pub fn arcs(&self) -> Vec<[Node; 2]> {
        let nodes = self.merged_nodes();
        let arcs = ArcId::all(self.graph.arc_count()).map(|arc| self.graph.ends(arc).map(|end| nodes[end.index()]));
        arcs.filter(|[outer, inner]| outer != inner).collect()
    }

    /// The area that each edge swept, counter-clockwise. A face begins with the two ends of its edge, which for a
    /// bevel are the same point.
    pub fn faces(&self) -> Vec<Vec<Node>> {
        let (graph, nodes) = (&self.graph, self.merged_nodes());
        let face = |edge: EdgeId| {
            let mut corners = Vec::new();
            let mut half_edge = ArcId::from_corner(edge).inward();
            while half_edge != HalfEdgeId::NONE {
                corners.extend([graph.tail(half_edge), graph.head(half_edge)].map(|end| nodes[end.index()]));
                half_edge = graph.next(half_edge);
            }
            corners.dedup();
            corners[1..].reverse();
            corners
        };
        EdgeId::all(graph.edge_count()).map(face).collect()
    }

    /// What the wavefront encloses at `depth`: the island shrunk by that much. It is the wavefront where it was
    /// stopped if `depth` is more than the skeleton's.
    pub fn inset(&self, depth: Coord) -> Region {
        let graph = &self.graph;
        let depth = to_mm(depth).min(graph.max_depth - UNIT / 2.0).max(0.0);
        let inside: Vec<bool> = graph.nodes.iter().map(|node| node.depth > depth).collect();
        let (mut rings, mut ring) = (Vec::new(), Ring::new());
        graph.contours(&inside, |passage| {
            let (from, to) = (graph.nodes[graph.tail(passage.entry)], graph.nodes[graph.head(passage.entry)]);
            ring.push(graph.point(from.at.lerp(to.at, (depth - from.depth) / (to.depth - from.depth))));
            if passage.is_last {
                ring.dedup();
                rings.push(std::mem::take(&mut ring));
            }
        });
        enclosed(rings)
    }

    /// Each node of the graph in fixed point, with those that a very short arc joins made the same.
    fn merged_nodes(&self) -> Vec<Node> {
        let graph = &self.graph;
        let mut same = Partition::new(graph.nodes.len());
        for arc in ArcId::all(graph.arc_count()) {
            let [outer, inner] = graph.ends(arc);
            if graph.nodes[outer].at.distance_squared(graph.nodes[inner].at) < COINCIDENT * COINCIDENT {
                same.join(outer.index(), inner.index());
            }
        }
        let rounded = |node: &graph::Node| Node { at: graph.point(node.at), depth: from_mm(node.depth) };
        (0..graph.nodes.len()).map(|index| rounded(&graph.nodes[same.first(index)])).collect()
    }
}

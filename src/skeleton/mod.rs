//! The straight skeleton of a polygon with holes, after "Giddy Machinist": first the motorcycle graph, then the
//! wavefront.
//!
//! Outlines and results are in fixed point, and events are solved in `f64` with no function but the square root, so
//! the result is the same on every platform. It is the skeleton of an outline within a few units (a tenth of a
//! micrometre) of the one given, in which no two events coincide. Reflex corners sharper than 96° are bevelled, and
//! cracks and needles under a quarter of a micrometre wide are dropped.
//!
//! Every event and the final wavefront are checked. If a check fails the outline is shaken differently, then shrunk
//! by up to 3 µm to rid it of slivers, and only then refused.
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

mod motorcycles;
mod outline;
pub(crate) mod roof;
mod tree;
mod wavefront;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use crate::geom::{Coord, Island, MAX_COORD, Partition, Point, Region, Ring, UNITS_PER_MM, from_mm, to_mm};
use motorcycles::Ride;
use outline::Edge;
use roof::{Junction, NONE, Roof, enclosed, up};

/// One fixed-point unit, in mm.
const UNIT: f64 = 1.0 / UNITS_PER_MM;

/// A reflex corner this little behind an edge may have been pushed through it by the cleaning of the outline.
const CLEARANCE: f64 = 24.0 * UNIT;

/// How far a check may be out before the skeleton is refused. Rounding alone stays far below it.
const SLACK: f64 = 8.0 * UNIT;

/// Events this close together are one event that the shaking of the outline has taken apart.
const COINCIDENT: f64 = 32.0 * UNIT;

/// How far the outline is shrunk for each attempt, in units.
const ATTEMPTS: [Coord; 6] = [0, 0, 32, 56, 110, 200];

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
    pub(crate) roof: Roof,
    edges: Vec<Edge>,
    rides: Vec<Ride>,
    traces: OnceLock<Vec<Trace>>,
}

/// Events, earliest first. The order is total, so equal times cannot make runs differ.
#[derive(Default)]
struct Queue {
    /// The bits of a time that is not negative, which sort as the time does, and then the two numbers. Most events
    /// are known at the start, and sorting those is several times cheaper than a heap.
    early: Vec<u128>,
    /// How many of the early events have been taken.
    taken: usize,
    late: BinaryHeap<Reverse<u128>>,
}

impl Queue {
    #[inline]
    fn push(&mut self, time: f64, first: u32, second: u32) {
        let time = if time > 0.0 { time.to_bits() } else { 0 };
        let key = u128::from(time) << 64 | u128::from(first) << 32 | u128::from(second);
        if self.taken == 0 { self.early.push(key) } else { self.late.push(Reverse(key)) }
    }

    #[inline]
    fn pop(&mut self) -> Option<(f64, u32, u32)> {
        if self.taken == 0 {
            self.early.sort_unstable();
        }
        let key = match self.early.get(self.taken) {
            Some(&key) if self.late.peek().is_none_or(|late| key < late.0) => {
                self.taken += 1;
                key
            }
            _ => self.late.pop()?.0,
        };
        Some((f64::from_bits((key >> 64) as u64), (key >> 32) as u32, key as u32))
    }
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
            if shrunk.as_ref().is_some_and(|shrunk| lost(shrunk) > 4.0 * to_mm(shrink) * island.perimeter()) {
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
        let edges = outline::prepare(rings, origin, seed << 32);
        // By then the wavefront has vanished, and every motorcycle has met the outline.
        let forever = bounds.size().to_mm().length() + COINCIDENT;
        let mut roof = Roof {
            origin,
            depth: depth.min(forever),
            directions: edges.iter().map(|edge| edge.along).collect(),
            junctions: Vec::with_capacity(2 * edges.len() + 8),
            sides: Vec::with_capacity(4 * edges.len()),
        };
        let graph = motorcycles::ride(&edges, roof.depth);
        wavefront::propagate(&edges, &graph, &mut roof)?;

        // A ring that runs the wrong way grows for ever.
        let limit = bounds.size().to_mm() / 2.0 + COINCIDENT;
        for junction in &roof.junctions[edges.len()..] {
            if !(junction.at.x.abs() <= limit.x && junction.at.y.abs() <= limit.y) {
                return Err(SkeletonError::Inconsistent);
            }
        }
        Ok(Self { roof, edges, rides: graph.rides, traces: OnceLock::new() })
    }

    /// The motorcycle graph.
    pub fn traces(&self) -> &[Trace] {
        let trace = |(edge, ride): (&Edge, &Ride)| {
            let end = edge.start + edge.motorcycle? * ride.time;
            Some(Trace { from: self.roof.point(edge.start), to: self.roof.point(end), crash: ride.crash })
        };
        self.traces.get_or_init(|| self.edges.iter().zip(&self.rides).filter_map(trace).collect())
    }

    /// The arcs, each from its shallower end. Events that coincide are one node.
    ///
    /// Where two fronts come to lie in one line, the border between their faces is not unique. It is then a doubled
    /// arc along the trace of the motorcycle that rode on.
    pub fn arcs(&self) -> Vec<[Node; 2]> {
        let nodes = self.nodes();
        let arcs = (0..self.roof.arc_count()).map(|arc| self.roof.ends(up(arc)));
        arcs.map(|(low, high)| [nodes[low], nodes[high]]).filter(|[low, high]| low != high).collect()
    }

    /// The area that each edge's front swept, counter-clockwise. A face begins with the two ends of its edge, which
    /// for a bevel are the same point.
    pub fn faces(&self) -> Vec<Vec<Node>> {
        let nodes = self.nodes();
        let face = |edge: u32| {
            let mut corners = Vec::new();
            let mut side = up(edge);
            while side != NONE {
                let (tail, head) = self.roof.ends(side);
                corners.extend([nodes[tail], nodes[head]]);
                side = self.roof.sides[side as usize].next;
            }
            corners.dedup();
            corners[1..].reverse();
            corners
        };
        (0..self.roof.directions.len() as u32).map(face).collect()
    }

    /// What the wavefront encloses at `depth`: the island shrunk by that much. It is the wavefront where it was
    /// stopped if `depth` is more than the skeleton's.
    pub fn inset(&self, depth: Coord) -> Region {
        let roof = &self.roof;
        let time = to_mm(depth).min(roof.depth - UNIT / 2.0).max(0.0);
        let above: Vec<bool> = roof.junctions.iter().map(|junction| junction.time > time).collect();
        let (mut rings, mut ring) = (Vec::new(), Ring::new());
        roof.contours(&above, |sides, closes| {
            let (low, high) = (roof.tail(sides[0]), roof.head(sides[0]));
            ring.push(roof.point(low.at.lerp(high.at, (time - low.time) / (high.time - low.time))));
            if closes {
                ring.dedup();
                rings.push(std::mem::take(&mut ring));
            }
        });
        enclosed(rings)
    }

    /// Each junction as a node, with those that a very short arc joins made the same.
    fn nodes(&self) -> Vec<Node> {
        let roof = &self.roof;
        let mut same = Partition::new(roof.junctions.len());
        for arc in 0..roof.arc_count() {
            let (low, high) = roof.ends(up(arc));
            if roof.junctions[low].at.distance_squared(roof.junctions[high].at) < COINCIDENT * COINCIDENT {
                same.join(low, high);
            }
        }
        let node = |Junction { at, time }| Node { at: roof.point(at), depth: from_mm(time) };
        (0..roof.junctions.len()).map(|junction| node(roof.junctions[same.first(junction)])).collect()
    }
}

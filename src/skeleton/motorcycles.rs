//! The first phase: the motorcycle graph.
//!
//! A motorcycle leaves each reflex corner as that corner of the wavefront would, and rides until it meets the
//! outline or the trace of another. A reflex corner never outlives its motorcycle, so the traces bound where the
//! wavefront can be split.

use glam::DVec2;

use super::outline::Edge;
use super::tree::Tree;
use super::{CLEARANCE, Crash, Queue, SLACK, UNIT};

/// Motorcycles that pass this close to each other meet.
const TOUCH: f64 = 4.0 * UNIT;

/// The sine of the angle under which two traces count as parallel.
const PARALLEL: f64 = 1e-4;

/// How a motorcycle's ride ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ride {
    pub time: f64,
    pub crash: Option<Crash>,
    /// Where its share of [`Graph::fronts`] starts and ends.
    pub fronts: [u32; 2],
}

/// A crash that will happen unless `other` stops before the time `passed`.
#[derive(Clone, Copy)]
struct Threat {
    time: f64,
    crash: Crash,
    other: usize,
    passed: f64,
}

/// The motorcycle graph.
pub(super) struct Graph {
    /// The ride from each edge's start. Those of convex corners mean nothing.
    pub rides: Vec<Ride>,
    /// The edges whose fronts the motorcycles ride towards.
    pub fronts: Vec<u32>,
}

/// Rides up to the time `depth`.
pub(super) fn ride(edges: &[Edge], depth: f64) -> Graph {
    let tree = Tree::new(edges, depth);
    let mut graph =
        Graph { rides: vec![Ride { time: depth, crash: None, fronts: [0; 2] }; edges.len()], fronts: Vec::new() };
    let mut threats = Vec::new();
    let mut queue = Queue::default();
    let mut corners = 0..edges.len();
    // Each motorcycle has one threat in the queue. It looks for another only when a different one has stopped.
    loop {
        let corner = if let Some(corner) = corners.next() {
            corner
        } else if let Some((_, first, second)) = queue.pop() {
            let Threat { time, crash, other, passed } = threats[second as usize];
            if graph.rides[other].time >= passed {
                let ride = &mut graph.rides[first as usize];
                (ride.time, ride.crash) = (time, Some(crash));
                continue;
            }
            first as usize
        } else {
            return graph;
        };
        if let Some(velocity) = edges[corner].motorcycle
            && let Some(threat) = first_threat(edges, &tree, &mut graph, corner, velocity)
        {
            queue.push(threat.time, corner as u32, threats.len() as u32);
            threats.push(threat);
        }
    }
}

/// Also notes the fronts that the corner may meet before that threat.
#[inline(never)]
fn first_threat(edges: &[Edge], tree: &Tree, graph: &mut Graph, corner: usize, velocity: DVec2) -> Option<Threat> {
    let (from, Graph { rides, fronts }) = (edges[corner].start, graph);
    let (mut first, noted) = (None, fronts.len() as u32);
    tree.search(edges, (corner, velocity), rides[corner].time, |other, edge, until| {
        if edge.start == from {
            return;
        }
        let offset = edge.start - from;
        let (ahead, closing) = (offset.perp_dot(edge.along), velocity.perp_dot(edge.along));
        if ahead >= -CLEARANCE && ahead < (1.0 + closing) * (*until + SLACK) && edges[edge.next as usize].start != from
        {
            fronts.push(other as u32);
            let aside = offset.perp_dot(velocity);
            if ahead > 0.0 && ahead < *until * closing && aside >= 0.0 && aside <= edge.length * closing {
                *until = ahead / closing;
                first = Some(Threat { time: *until, crash: Crash::Edge, other, passed: 0.0 });
            }
        }
        if let Some(theirs) = edge.motorcycle
            && let Some((time, passed, crash)) = crossing(offset, velocity, theirs, *until)
            && passed <= rides[other].time
        {
            *until = time;
            first = Some(Threat { time, crash, other, passed });
        }
    });
    rides[corner].fronts = [noted, fronts.len() as u32];
    first
}

/// When a motorcycle meets the trace of one that starts `offset` away, if before `until`, and when that one passed.
#[inline(always)]
fn crossing(offset: DVec2, ours: DVec2, theirs: DVec2, until: f64) -> Option<(f64, f64, Crash)> {
    let sine = ours.perp_dot(theirs);
    if sine.abs() < PARALLEL && ours.dot(theirs) < 0.0 {
        let closing = ours - theirs;
        let time = offset.dot(closing) / closing.length_squared();
        if time > 0.0 && (offset - closing * time).length_squared() < TOUCH * TOUCH {
            return (time < until).then_some((time, time - TOUCH, Crash::HeadOn));
        }
    }
    let sign = 1f64.copysign(sine);
    let (time, passed) = (offset.perp_dot(theirs) * sign, offset.perp_dot(ours) * sign);
    if passed <= 0.0 || passed > time || time >= until * sine.abs() {
        return None;
    }
    let (time, passed) = (time / sine.abs(), passed / sine.abs());
    Some((time, passed, if time - passed < TOUCH { Crash::Simultaneous } else { Crash::Trace }))
}

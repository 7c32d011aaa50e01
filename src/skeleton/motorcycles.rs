//! The first phase: the motorcycle graph.
//!
//! A motorcycle leaves each reflex corner as that corner of the wavefront would, and rides until it meets the
//! outline or the trace of another. A reflex corner never outlives its motorcycle, so the traces bound where the
//! wavefront can be split.

use glam::DVec2;

use super::outline::Edge;
use super::tree::Tree;
use super::{Crash, Queue, Sweep, UNIT};

/// Motorcycles that pass this close to each other meet.
const TOUCH: f64 = 4.0 * UNIT;

/// The sine of the angle under which two traces count as parallel.
const PARALLEL: f64 = 1e-4;

/// How a motorcycle's ride ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ride {
    pub time: f64,
    pub crash: Option<Crash>,
}

/// A crash that will happen unless `other` stops before the time `passed`.
#[derive(Clone, Copy)]
struct Threat {
    time: f64,
    crash: Crash,
    other: usize,
    passed: f64,
}

/// The ride from each edge's start, up to the time `depth`. Those of convex corners mean nothing.
pub(super) fn ride(edges: &[Edge], tree: &Tree, depth: f64) -> Vec<Ride> {
    let mut rides = vec![Ride { time: depth, crash: None }; edges.len()];
    let mut threats = Vec::new();
    let mut queue = Queue::default();
    let mut corners = 0..edges.len();
    // Each motorcycle has one threat in the queue. It looks for another only when a different one has stopped.
    loop {
        let corner = if let Some(corner) = corners.next() {
            corner
        } else if let Some((_, first, second)) = queue.pop() {
            let Threat { time, crash, other, passed } = threats[second as usize];
            if rides[other].time >= passed {
                rides[first as usize] = Ride { time, crash: Some(crash) };
                continue;
            }
            first as usize
        } else {
            return rides;
        };
        if let Some(threat) = first_threat(edges, tree, &rides, corner) {
            queue.push(threat.time, corner as u32, threats.len() as u32);
            threats.push(threat);
        }
    }
}

fn first_threat(edges: &[Edge], tree: &Tree, rides: &[Ride], corner: usize) -> Option<Threat> {
    let (from, velocity) = (edges[corner].start, edges[corner].motorcycle?);
    let mut first = None;
    tree.search((corner, from, velocity), rides[corner].time, Sweep::Traces, |other, until| {
        let edge = &edges[other];
        if edge.start == from {
            return;
        }
        let offset = edge.start - from;
        let closing = velocity.perp_dot(edge.along);
        let (ahead, aside) = (offset.perp_dot(edge.along), offset.perp_dot(velocity));
        let within = ahead > 0.0 && ahead < *until * closing && aside >= 0.0 && aside <= edge.length * closing;
        if within && edges[edge.next as usize].start != from {
            *until = ahead / closing;
            first = Some(Threat { time: *until, crash: Crash::Edge, other, passed: 0.0 });
        }
        if let Some(theirs) = edge.motorcycle
            && let Some((time, passed, crash)) = crossing(offset, velocity, theirs, *until)
            && passed <= rides[other].time
        {
            *until = time;
            first = Some(Threat { time, crash, other, passed });
        }
    });
    first
}

/// When a motorcycle meets the trace of one that starts `offset` away, if before `until`, and when that one passed.
#[inline]
fn crossing(offset: DVec2, ours: DVec2, theirs: DVec2, until: f64) -> Option<(f64, f64, Crash)> {
    let sine = ours.perp_dot(theirs);
    if sine.abs() < PARALLEL && ours.dot(theirs) < 0.0 {
        let closing = ours - theirs;
        let time = offset.dot(closing) / closing.length_squared();
        if time > 0.0 && (offset - closing * time).length_squared() < TOUCH * TOUCH {
            return (time < until).then_some((time, time - TOUCH, Crash::HeadOn));
        }
    }
    let (time, passed) = (offset.perp_dot(theirs) * sine.signum(), offset.perp_dot(ours) * sine.signum());
    if passed <= 0.0 || passed > time || time >= until * sine.abs() {
        return None;
    }
    let (time, passed) = (time / sine.abs(), passed / sine.abs());
    Some((time, passed, if time - passed < TOUCH { Crash::Simultaneous } else { Crash::Trace }))
}

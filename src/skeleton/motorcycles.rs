//! The first phase: the motorcycle graph.
//!
//! A split event can involve parts of the outline that are far apart along it, and trying every reflex corner against
//! every edge would take quadratic time. The motorcycle graph says how far each corner can get, and so which few
//! edges it may hit.
//!
//! A *motorcycle* leaves each reflex corner at time 0, with the velocity of that vertex of the wavefront, and leaves
//! a *trace*. It crashes when it meets the outline, which stands still, or a trace that another has left earlier. A
//! reflex vertex never outlives its motorcycle, so it can split only the edges that move into the way of that ride.
//! Those are its *targets*.
//!
//! ```text
//!   ##########################
//!                  x                 `a` passes the crossing first, and rides on into the outline.
//!                  |
//!   #####          |                 `b` comes later, and crashes into the trace of `a`.
//!       b----------x
//!   #####          |                 Had something stopped `a` short of the crossing, `b` would have ridden on.
//!                  a
//!                 # #
//! ```
//!
//! So whether a crash happens depends on earlier crashes. Each motorcycle looks for the first that threatens it, and
//! the threats are taken in order of time. One whose trace was in the end not laid is void, and its motorcycle looks
//! again.

use std::ops::Range;

use glam::DVec2;

use super::box_tree::BoxTree;
use super::outline::{Edge, EdgeId};
use super::queue::Queue;
use super::{CLEARANCE, Crash, SLACK, UNIT};

/// Motorcycles that pass this close to each other, in mm, meet.
const TOUCH: f64 = 4.0 * UNIT;

/// Two traces count as parallel if the cross product of their velocities is less than this.
const PARALLEL: f64 = 1e-4;

/// Room is made for this many targets for each motorcycle. Most have fewer.
const USUAL_TARGETS: usize = 4;

/// How a motorcycle's ride ends.
#[derive(Clone, Debug)]
pub(super) struct Ride {
    pub time: f64,
    pub crash: Option<Crash>,
    /// Its share of [`MotorcycleGraph::targets`].
    targets: Range<u32>,
}

/// A crash that will happen at `time`, unless the motorcycle `other` stops before the time `passed`, when it
/// would lay that point of its trace. For a crash into the outline `other` is the edge and `passed` is 0.
#[derive(Clone, Copy)]
struct Threat {
    time: f64,
    crash: Crash,
    other: EdgeId,
    passed: f64,
}

/// A motorcycle is named by the edge that starts at its corner.
pub(super) struct MotorcycleGraph {
    /// One for each corner. Those of convex corners mean nothing.
    pub rides: Vec<Ride>,
    /// How many corners are reflex.
    pub count: usize,
    targets: Vec<EdgeId>,
}

impl MotorcycleGraph {
    /// Lets the motorcycles ride up to the time `until`.
    pub fn new(outline: &[Edge], until: f64) -> Self {
        let unhindered = Ride { time: until, crash: None, targets: 0..0 };
        let count = outline.iter().filter(|edge| edge.motorcycle.is_some()).count();
        let mut graph = Self { rides: vec![unhindered; outline.len()], count, targets: Vec::new() };
        if count == 0 {
            return graph;
        }
        let tree = BoxTree::new(outline, until);
        graph.targets.reserve(USUAL_TARGETS * count);
        let (mut threats, mut queue) = (Vec::with_capacity(count), Queue::with_capacity(count));
        // The queue holds one threat to each motorcycle, as its corner and its place in `threats`.
        let look_ahead = |graph: &mut Self, corner: EdgeId, threats: &mut Vec<Threat>, queue: &mut Queue| {
            if let Some(threat) = graph.first_threat(outline, &tree, corner) {
                queue.push(threat.time, [corner.index() as u32, threats.len() as u32]);
                threats.push(threat);
            }
        };
        for corner in EdgeId::all(outline.len()) {
            if outline[corner].motorcycle.is_some() {
                look_ahead(&mut graph, corner, &mut threats, &mut queue);
            }
        }
        while let Some((_, [corner, threat])) = queue.pop() {
            let (corner, Threat { time, crash, other, passed }) =
                (EdgeId::new(corner as usize), threats[threat as usize]);
            if graph.rides[other].time >= passed {
                (graph.rides[corner].time, graph.rides[corner].crash) = (time, Some(crash));
            } else {
                look_ahead(&mut graph, corner, &mut threats, &mut queue);
            }
        }
        graph
    }

    /// The edges that a corner may split: all that it can meet during its ride as they move, and some others.
    #[inline(always)]
    pub fn targets(&self, corner: EdgeId) -> &[EdgeId] {
        let Range { start, end } = self.rides[corner].targets;
        &self.targets[start as usize..end as usize]
    }

    /// Whether a corner's motorcycle crashes, or has any target.
    #[inline(always)]
    pub fn meets_anything(&self, corner: EdgeId) -> bool {
        let ride = &self.rides[corner];
        ride.crash.is_some() || ride.targets.start < ride.targets.end
    }

    /// The earliest crash that the traces, as far as they are known, leave possible. The same search notes the
    /// corner's targets.
    #[inline(never)]
    fn first_threat(&mut self, outline: &[Edge], tree: &BoxTree, corner: EdgeId) -> Option<Threat> {
        let (from, velocity) = (outline[corner].start, outline[corner].motorcycle?);
        let Self { rides, targets, .. } = self;
        let (mut first, first_target) = (None, targets.len() as u32);
        tree.search(outline, (corner, velocity), rides[corner].time, |other, edge, until| {
            // Edges and motorcycles that start at the corner itself cannot be met. A bevel has two such.
            if edge.start == from {
                return;
            }
            // The corner's distance in front of the edge, and its speed towards it. The edge comes to meet it at 1.
            let offset = edge.start - from;
            let (gap, speed) = (offset.perp_dot(edge.along), velocity.perp_dot(edge.along));
            if gap >= -CLEARANCE && gap < (1.0 + speed) * (*until + SLACK) && outline[edge.next].start != from {
                targets.push(other);
                // Where along the edge it would crash, times `speed`.
                let hit = offset.perp_dot(velocity);
                if gap > 0.0 && gap < *until * speed && hit >= 0.0 && hit <= edge.length * speed {
                    *until = gap / speed;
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
        rides[corner].targets = first_target..targets.len() as u32;
        first
    }
}

/// When a motorcycle meets the trace of one that starts `offset` away, if before `until`, and when that one passed.
#[inline(always)]
fn crossing(offset: DVec2, ours: DVec2, theirs: DVec2, until: f64) -> Option<(f64, f64, Crash)> {
    let cross = ours.perp_dot(theirs);
    if cross.abs() < PARALLEL && ours.dot(theirs) < 0.0 {
        // Traces along one line have no crossing to solve for, so the closest approach decides. Each counts as
        // having passed a little earlier, so that the first to stop still stops the other.
        let closing = ours - theirs;
        let time = offset.dot(closing) / closing.length_squared();
        if time > 0.0 && (offset - closing * time).length_squared() < TOUCH * TOUCH {
            return (time < until).then_some((time, time - TOUCH, Crash::HeadOn));
        }
    }
    // Both times are still to be divided by the cross product, which most pairs never need.
    let sign = 1f64.copysign(cross);
    let (time, passed) = (offset.perp_dot(theirs) * sign, offset.perp_dot(ours) * sign);
    if passed <= 0.0 || passed > time || time >= until * cross.abs() {
        return None;
    }
    let (time, passed) = (time / cross.abs(), passed / cross.abs());
    Some((time, passed, if time - passed < TOUCH { Crash::Simultaneous } else { Crash::Trace }))
}

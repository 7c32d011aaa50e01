//! The events of the [wavefront](super::wavefront) as they wait in its queue, and how splits are foreseen.

use glam::DVec2;

use super::graph::ArcId;
use super::motorcycles::MotorcycleGraph;
use super::outline::{Edge, EdgeId};
use super::queue::Queue;
use super::{SLACK, SkeletonError};

/// A reflex vertex that closes on an edge more slowly than this grazes it, and the time of the hit is not reliable.
const GRAZING: f64 = 1e-3;

/// Vertices are named by their arcs.
#[derive(Clone, Copy)]
pub(super) enum Event {
    Edge { start: ArcId, end: ArcId },
    Split { vertex: ArcId, target: EdgeId },
}

impl Event {
    /// Marks the second number of a split event in the queue.
    const SPLIT: usize = 1 << 31;

    #[inline(always)]
    pub fn to_numbers(self) -> [u32; 2] {
        match self {
            Self::Edge { start, end } => [start.index() as u32, end.index() as u32],
            Self::Split { vertex, target } => [vertex.index() as u32, (target.index() + Self::SPLIT) as u32],
        }
    }

    #[inline(always)]
    pub fn from_numbers([first, second]: [u32; 2]) -> Self {
        let (vertex, second) = (ArcId::new(first as usize), second as usize);
        match second.checked_sub(Self::SPLIT) {
            None => Self::Edge { start: vertex, end: ArcId::new(second) },
            Some(target) => Self::Split { vertex, target: EdgeId::new(target) },
        }
    }
}

/// Queues a split for each edge that a reflex corner may hit, and returns a time that its vertex cannot outlive.
///
/// Where an edge's pieces will be is not known yet. But they stay within the strip that is square to the edge,
/// widened at each reflex end by that corner's motorcycle, so hits outside it are left out:
///
/// ```text
///         :  :             :
///   crash x  :    strip    :
///          \ :             :
///           \:             :
///     reflex o=============o convex
/// ```
///
/// That time, the *deadline*, is the end of the corner's ride, or a hit within the unwidened strip if that is sooner.
/// No point is reached later than its distance from the outline, so if that piece of the edge is gone by then,
/// something else has stopped the vertex before.
pub(super) fn schedule_splits(
    outline: &[Edge],
    motorcycles: &MotorcycleGraph,
    corner: EdgeId,
    velocity: DVec2,
    max_depth: f64,
    queue: &mut Queue,
) -> Result<f64, SkeletonError> {
    let rides = &motorcycles.rides;
    let mut deadline = rides[corner].time + SLACK;
    for &target in motorcycles.targets(corner) {
        let edge = &outline[target];
        let offset = outline[corner].start - edge.start;
        // The corner's distance in front of the edge, and how fast the two together close that.
        let (gap, closing) = (edge.along.perp_dot(offset), 1.0 - edge.along.perp_dot(velocity));
        // A corner just behind the edge that heads further out has been pushed through it.
        if gap < 0.0 && closing > 1.0 && (0.0..edge.length).contains(&edge.along.dot(offset)) {
            return Err(SkeletonError::Crossing);
        } else if gap < 0.0 || gap >= closing * deadline {
            continue;
        }
        let time = gap / closing;
        // How far along the edge's line it hits.
        let hit = edge.along.dot(offset + velocity * time);
        // How far along the edge the motorcycle at one of its ends has gone by then.
        let drift = |end: EdgeId| {
            let ridden = rides[end].time + SLACK;
            let velocity = outline[end].motorcycle.unwrap_or(DVec2::ZERO);
            edge.along.dot(velocity) * if time < ridden { time } else { ridden }
        };
        let is_in_reach = hit >= drift(target) - SLACK && hit < edge.length + drift(edge.next) + SLACK;
        if is_in_reach && time < max_depth {
            queue.push(time, Event::Split { vertex: ArcId::from_corner(corner), target }.to_numbers());
            if closing > GRAZING && (0.0..edge.length).contains(&hit) {
                deadline = deadline.min(time + SLACK);
            }
        }
    }
    Ok(deadline)
}

//! The second phase: the wavefront.
//!
//! Each edge sends a *front* inwards at unit speed, and two neighbouring fronts meet in a *spoke*. A front
//! collapses when its two spokes meet, and is split when a reflex spoke runs into it. In general position those are
//! the only events and every spoke that they make is convex, so there are at most as many splits as motorcycles.
//!
//! A spoke is a ray measured by its length, not by time. The one between opposing fronts, whose speed has no bound,
//! is then as well conditioned as any other.

use glam::DVec2;

use super::motorcycles::{Graph, Ride};
use super::outline::Edge;
use super::roof::{Junction, NONE, Roof, Side, down, up};
use super::{Queue, SLACK, SkeletonError};

/// A spoke that rises less than this passes its events in nearly no time, so they are ordered by distance.
const FAST_RISE: f64 = 1e-3;

/// A motorcycle that closes on a front more slowly than this grazes it, and the time of the hit is not reliable.
const GRAZING: f64 = 1e-3;

const SPLIT: u32 = 1 << 31;

/// Spoke `i` leaves arc `i` of the roof behind it.
#[derive(Clone, Copy)]
struct Spoke {
    from: Junction,
    /// A unit vector.
    heading: DVec2,
    /// Time taken for each unit of length.
    rise: f64,
    before: u32,
    after: u32,
}

impl Spoke {
    #[inline(always)]
    fn after_length(&self, length: f64) -> Junction {
        Junction { at: self.from.at + self.heading * length, time: self.from.time + self.rise * length }
    }

    /// The distance of `p` to the left of the spoke.
    #[inline(always)]
    fn side(&self, p: DVec2) -> f64 {
        self.heading.perp_dot(p - self.from.at)
    }
}

/// A stretch of an edge's front, between two spokes. Front `i` begins as the whole of edge `i`.
#[derive(Clone, Copy)]
struct Front {
    edge: u32,
    /// [`NONE`] once it has collapsed.
    start: u32,
    end: u32,
}

struct Wavefront<'a> {
    edges: &'a [Edge],
    depth: f64,
    spokes: Vec<Spoke>,
    fronts: Vec<Front>,
    /// For each edge, its fronts in order. Empty until it is first split.
    pieces: Vec<Vec<u32>>,
    /// A collapse is queued as its two spokes, and a split as its spoke and its edge plus [`SPLIT`].
    queue: Queue,
    roof: &'a mut Roof,
}

/// Moves the wavefront to the time `roof.depth`, and leaves its track in the empty `roof`.
pub(super) fn propagate(edges: &[Edge], graph: &Graph, roof: &mut Roof) -> Result<(), SkeletonError> {
    let mut wave = Wavefront {
        edges,
        depth: roof.depth,
        spokes: Vec::with_capacity(2 * edges.len()),
        fronts: (0..).zip(edges).map(|(id, edge)| Front { edge: id, start: id, end: edge.next }).collect(),
        pieces: Vec::new(),
        queue: Queue::default(),
        roof,
    };
    for (id, edge) in (0..).zip(edges) {
        let node = wave.roof.add_junction(Junction { at: edge.start, time: 0.0 });
        wave.launch(node, edge.previous, id, edge.motorcycle.is_some());
    }
    let mut deadlines = Vec::new();
    for (id, edge) in (0..).zip(edges) {
        wave.schedule_collapse(id);
        if let Some(velocity) = edge.motorcycle
            && let Ride { crash, fronts: [first, end], .. } = graph.rides[id as usize]
            && (crash.is_some() || first < end)
        {
            deadlines.push((id, wave.schedule_splits(id, velocity, graph)?));
        }
    }
    while let Some((time, spoke, other)) = wave.queue.pop() {
        if !wave.is_moving(spoke) {
            continue;
        }
        let front = wave.spokes[spoke as usize].after;
        if other >= SPLIT {
            wave.split(spoke, other - SPLIT, time);
        } else if wave.fronts[front as usize].end == other {
            wave.collapse(wave.first_to_collapse(front))?;
        }
    }
    wave.stop()?;
    // A split that was missed leaves a reflex spoke running on through the front that should have stopped it.
    let on_time = deadlines.iter().all(|&(spoke, deadline)| roof.head(up(spoke)).time <= deadline + SLACK);
    if on_time { Ok(()) } else { Err(SkeletonError::Inconsistent) }
}

impl Wavefront<'_> {
    #[inline(always)]
    fn is_moving(&self, spoke: u32) -> bool {
        self.roof.sides[up(spoke) as usize].head == NONE
    }

    /// Starts a spoke at `node`, between two fronts.
    fn launch(&mut self, node: u32, before: u32, after: u32, reflex: bool) -> u32 {
        let id = self.spokes.len() as u32;
        let (left, right) = (self.fronts[before as usize].edge, self.fronts[after as usize].edge);
        let (first, second) = (self.edges[left as usize].along, self.edges[right as usize].along);
        let heading =
            if reflex || first.dot(second) > 0.0 { (first + second).perp() } else { second - first }.normalize();
        let from = self.roof.junctions[node as usize];
        self.spokes.push(Spoke { from, heading, rise: first.perp_dot(heading), before, after });
        self.roof.sides.push(Side { head: NONE, next: NONE, edge: right });
        self.roof.sides.push(Side { head: node, next: NONE, edge: left });
        self.fronts[before as usize].end = id;
        self.fronts[after as usize].start = id;
        id
    }

    #[inline(always)]
    fn end(&mut self, spoke: u32, node: u32) {
        self.roof.sides[up(spoke) as usize].head = node;
    }

    #[inline(always)]
    fn link(&mut self, side: u32, next: u32) {
        self.roof.sides[side as usize].next = next;
    }

    /// How far along each of a front's spokes they meet, if they do.
    #[inline(always)]
    fn meeting(&self, front: u32) -> Option<(f64, f64)> {
        let Front { start, end, .. } = self.fronts[front as usize];
        let (start, end) = (&self.spokes[start as usize], &self.spokes[end as usize]);
        let (sine, offset) = (start.heading.perp_dot(end.heading), end.from.at - start.from.at);
        if sine > 0.0 {
            Some((offset.perp_dot(end.heading) / sine, offset.perp_dot(start.heading) / sine))
        } else {
            None
        }
    }

    fn schedule_collapse(&mut self, front: u32) {
        let Front { start, end, .. } = self.fronts[front as usize];
        if let Some((length, _)) = self.meeting(front) {
            let time = self.spokes[start as usize].after_length(length).time;
            if time < self.depth {
                self.queue.push(time, start, end);
            }
        }
    }

    /// Queues each front that a reflex corner may split, and returns the time that the corner cannot outlive.
    ///
    /// A front stays within the strip square to its edge, widened by the traces of its own motorcycles. And no
    /// part of the wavefront is deeper than its distance from the outline, so a hit inside the strip is the last.
    fn schedule_splits(&mut self, corner: u32, velocity: DVec2, graph: &Graph) -> Result<f64, SkeletonError> {
        let (edges, rides, from) = (self.edges, &graph.rides, self.edges[corner as usize].start);
        let Ride { time, fronts: [first, end], .. } = rides[corner as usize];
        let mut deadline = time + SLACK;
        for &id in &graph.fronts[first as usize..end as usize] {
            let edge = &edges[id as usize];
            let offset = from - edge.start;
            let (gap, closing) = (edge.along.perp_dot(offset), 1.0 - edge.along.perp_dot(velocity));
            if gap < 0.0 && closing > 1.0 && (0.0..edge.length).contains(&edge.along.dot(offset)) {
                return Err(SkeletonError::Crossing);
            } else if gap < 0.0 || gap >= closing * deadline {
                continue;
            }
            let time = gap / closing;
            let place = edge.along.dot(offset + velocity * time);
            let drift = |corner: u32| {
                let ridden = rides[corner as usize].time + SLACK;
                let velocity = edges[corner as usize].motorcycle.unwrap_or(DVec2::ZERO);
                edge.along.dot(velocity) * if time < ridden { time } else { ridden }
            };
            if place >= drift(id) - SLACK && place < edge.length + drift(edge.next) + SLACK && time < self.depth {
                self.queue.push(time, corner, id + SPLIT);
                if closing > GRAZING && (0.0..edge.length).contains(&place) {
                    deadline = deadline.min(time + SLACK);
                }
            }
        }
        Ok(deadline)
    }

    /// The front, or the one across a fast spoke from it if that spoke reaches its end first.
    fn first_to_collapse(&self, front: u32) -> u32 {
        let Front { start, end, .. } = self.fronts[front as usize];
        let (start, end) = (&self.spokes[start as usize], &self.spokes[end as usize]);
        let sooner = |rival: u32, shared: fn((f64, f64), (f64, f64)) -> bool| {
            self.meeting(front).zip(self.meeting(rival)).is_some_and(|(ours, theirs)| shared(ours, theirs))
        };
        if start.rise < FAST_RISE && sooner(start.before, |ours, theirs| theirs.1 < ours.0) {
            start.before
        } else if end.rise < FAST_RISE && sooner(end.after, |ours, theirs| theirs.0 < ours.1) {
            end.after
        } else {
            front
        }
    }

    fn collapse(&mut self, front: u32) -> Result<(), SkeletonError> {
        let Front { start, end, .. } = self.fronts[front as usize];
        let forwards = |lengths: &(f64, f64)| lengths.0.min(lengths.1) >= -SLACK;
        let (length, _) = self.meeting(front).filter(forwards).ok_or(SkeletonError::Inconsistent)?;
        let junction = self.spokes[start as usize].after_length(length);
        let node = self.roof.add_junction(junction);
        let (before, after) = (self.spokes[start as usize].before, self.spokes[end as usize].after);
        self.end(start, node);
        self.end(end, node);
        self.link(up(start), down(end));
        self.fronts[front as usize].start = NONE;

        let third = self.fronts[after as usize].end;
        if third == self.fronts[before as usize].start {
            // A triangle vanishes whole.
            self.end(third, node);
            self.link(up(end), down(third));
            self.link(up(third), down(start));
            self.fronts[before as usize].start = NONE;
            self.fronts[after as usize].start = NONE;
            let meets = self.spokes[third as usize].side(junction.at).abs() <= SLACK;
            return if meets { Ok(()) } else { Err(SkeletonError::Inconsistent) };
        }
        let spoke = self.launch(node, before, after, false);
        self.link(down(spoke), down(start));
        self.link(up(end), up(spoke));
        self.schedule_collapse(before);
        self.schedule_collapse(after);
        Ok(())
    }

    /// The front of `edge` that holds the point `at` now, and its place among the edge's pieces.
    fn front_at(&mut self, edge: u32, at: DVec2) -> Option<(u32, usize)> {
        let (fronts, spokes) = (&self.fronts, &self.spokes);
        let is_before = |front: u32| spokes[fronts[front as usize].start as usize].side(at) > 0.0;
        let is_after = |front: u32| spokes[fronts[front as usize].end as usize].side(at) < 0.0;
        let Some(pieces) = self.pieces.get_mut(edge as usize).filter(|pieces| !pieces.is_empty()) else {
            return (fronts[edge as usize].start != NONE && !is_before(edge) && !is_after(edge)).then_some((edge, 0));
        };
        let (mut low, mut high) = (0, pieces.len());
        while low < high {
            let middle = (low + high) / 2;
            let front = pieces[middle];
            if fronts[front as usize].start == NONE {
                pieces.remove(middle);
                high -= 1;
            } else if is_before(front) {
                high = middle;
            } else if is_after(front) {
                low = middle + 1;
            } else {
                return Some((front, middle));
            }
        }
        None
    }

    /// Splits the front of `edge` with a reflex spoke, if any of that front is there to be hit.
    fn split(&mut self, spoke: u32, edge: u32, time: f64) {
        let reflex = self.spokes[spoke as usize];
        let junction = reflex.after_length(time / reflex.rise);
        let Some((first, place)) = self.front_at(edge, junction.at) else { return };
        let Front { start, end, .. } = self.fronts[first as usize];
        if self.spokes[end as usize].after == reflex.before || self.spokes[start as usize].before == reflex.after {
            // Only one front lies between them, and this is its collapse.
            return;
        }
        let second = self.fronts.len() as u32;
        self.fronts.push(Front { edge, start, end });
        self.spokes[end as usize].before = second;
        self.pieces.resize_with(self.edges.len(), Vec::new);
        let pieces = &mut self.pieces[edge as usize];
        if pieces.is_empty() {
            pieces.push(first);
        }
        pieces.insert(place + 1, second);

        let node = self.roof.add_junction(junction);
        self.end(spoke, node);
        let (left, right) =
            (self.launch(node, reflex.before, second, false), self.launch(node, first, reflex.after, false));
        self.link(down(left), down(spoke));
        self.link(up(spoke), up(right));
        self.link(down(right), up(left));
        for front in [reflex.before, second, first, reflex.after] {
            self.schedule_collapse(front);
        }
    }

    /// Ends the spokes that are still moving at the full depth.
    fn stop(&mut self) -> Result<(), SkeletonError> {
        for id in 0..self.spokes.len() as u32 {
            if self.is_moving(id) {
                let spoke = self.spokes[id as usize];
                if spoke.rise <= 0.0 {
                    return Err(SkeletonError::Inconsistent);
                }
                let at = spoke.after_length((self.depth - spoke.from.time) / spoke.rise).at;
                let node = self.roof.add_junction(Junction { at, time: self.depth });
                self.end(id, node);
            }
        }
        for index in 0..self.fronts.len() {
            let Front { edge, start, end } = self.fronts[index];
            if start != NONE {
                self.link(up(start), down(end));
                let span = self.roof.head(up(end)).at - self.roof.head(up(start)).at;
                if span.dot(self.edges[edge as usize].along) < -SLACK {
                    return Err(SkeletonError::Inconsistent);
                }
            }
        }
        Ok(())
    }
}

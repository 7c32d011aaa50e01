//! The zig-zag: parallel lines joined end to end, as a walk on the contour-filling link.
//!
//! The walk takes g along a line, then r or s along the track to the next line, and so on. Where the track turns
//! back it carries on in the other direction if it can. Every span is laid once, and no arc of the track twice.

use glam::DVec2;

use super::track::{Track, TrackPoint};
use super::wedges::Wedges;
use crate::geom::Point;
use crate::multilink::FillingLink;
use crate::toolpath::{Bead, BeadPoint, Role};

/// A family of parallel lines across a track.
pub(super) struct Sweep<'a> {
    pub track: &'a Track,
    pub link: FillingLink,
    pub direction: DVec2,
    pub spacing: f64,
    pub phase: f64,
    /// For each crossing, the number of its span.
    pub span_of: Vec<u32>,
}

/// One span of a stroke.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The crossing where the span is entered.
    pub entry: u32,
    /// The arc that leads there, named by the crossing where it starts in the ring's direction.
    pub arc: Option<u32>,
}

impl<'a> Sweep<'a> {
    pub fn new(track: &'a Track, angle: f64, spacing: f64, phase: f64) -> Self {
        let link = FillingLink::new(track.region.rings(), angle, spacing, phase);
        let mut span_of = vec![0; link.crossings().len()];
        for (span, &[a, b]) in link.spans().iter().enumerate() {
            (span_of[a as usize], span_of[b as usize]) = (span as u32, span as u32);
        }
        Self { track, link, direction: super::direction(angle), spacing, phase, span_of }
    }

    pub fn place(&self, e: u32) -> TrackPoint {
        let crossing = &self.link.crossings()[e as usize];
        TrackPoint { ring: crossing.ring, edge: crossing.edge, at: crossing.at }
    }

    /// Replaces `path` by the track from crossing `e` to the next.
    pub fn arc(&self, e: u32, path: &mut Vec<Point>) {
        let next = self.link.next(e);
        self.track.arc(&self.place(e), &self.place(next), next <= e, path);
    }

    fn arc_length(&self, e: u32) -> f64 {
        let (from, next) = (self.place(e), self.link.next(e));
        let round = if next <= e { self.track.length(from.ring) } else { 0.0 };
        self.track.position(&self.place(next)) + round - self.track.position(&from)
    }

    fn line(&self, e: u32) -> i32 {
        self.link.crossings()[e as usize].line
    }

    fn span(&self, e: u32) -> usize {
        self.span_of[e as usize] as usize
    }

    /// The step from `exit` along the track, through the strip above it or the one below.
    fn step(&self, exit: u32, upwards: bool) -> Step {
        let even = (self.line(exit) & 1 == 0) == upwards;
        let entry = if even { self.link.r(exit) } else { self.link.s(exit) };
        let forwards = self.link.crossings()[exit as usize].rising == upwards;
        Step { entry, arc: Some(if forwards { exit } else { entry }) }
    }

    /// Every span, in as few strokes as a greedy walk finds. No join is longer than `longest` mm.
    pub fn zigzag(&self, longest: f64) -> Vec<Step> {
        let mut laid = vec![false; self.link.spans().len()];
        let (mut steps, mut trial) = (Vec::with_capacity(laid.len()), Vec::new());
        for (span, &[left, right]) in self.link.spans().iter().enumerate() {
            if laid[span] {
                continue;
            }
            // Which end comes first decides on which side the stroke passes the next hole, so both are tried.
            trial.clear();
            self.walk(right, longest, &mut laid, &mut trial);
            trial.iter().for_each(|step| laid[self.span(step.entry)] = false);
            let start = steps.len();
            self.walk(left, longest, &mut laid, &mut steps);
            if trial.len() > steps.len() - start {
                steps.drain(start..).for_each(|step| laid[self.span(step.entry)] = false);
                trial.iter().for_each(|step| laid[self.span(step.entry)] = true);
                steps.append(&mut trial);
            }
        }
        steps
    }

    fn walk(&self, entry: u32, longest: f64, laid: &mut [bool], steps: &mut Vec<Step>) {
        let mut next = Some((Step { entry, arc: None }, true));
        while let Some((step, upwards)) = next {
            laid[self.span(step.entry)] = true;
            steps.push(step);
            let exit = self.link.across(step.entry);
            next = [upwards, !upwards].into_iter().find_map(|upwards| {
                let step = self.step(exit, upwards);
                let free = !laid[self.span(step.entry)] && step.arc.is_some_and(|arc| self.arc_length(arc) <= longest);
                free.then(|| (step, upwards != (self.line(step.entry) == self.line(exit))))
            });
        }
    }

    /// Every span, each after all that it touches on the line before. The strokes must be laid as they come.
    pub fn monotonic(&self, mut at: Point) -> Vec<Step> {
        let (spans, crossings) = (self.link.spans(), self.link.crossings());
        let extent = |span: usize| spans[span].map(|e| (self.line(e), crossings[e as usize].along));
        // The spans of the next line that lie beside each span, and how many spans each still waits for.
        let mut waits = vec![0u32; spans.len()];
        let mut followers = Vec::with_capacity(spans.len());
        let mut first = 0;
        for span in 0..spans.len() {
            let [from, to] = extent(span).map(|(line, along)| (line + 1, along));
            while first < spans.len() && extent(first)[1] < from {
                first += 1;
            }
            let end = (first..spans.len()).find(|&other| extent(other)[0] > to).unwrap_or(spans.len());
            waits[first..end].iter_mut().for_each(|count| *count += 1);
            followers.push(first..end);
        }
        let mut ready: Vec<usize> = (0..spans.len()).filter(|&span| waits[span] == 0).collect();
        let mut steps: Vec<Step> = Vec::with_capacity(spans.len());
        loop {
            let onward = steps.last().map(|last| self.step(self.link.across(last.entry), true));
            let onward = onward.filter(|step| ready.contains(&self.span(step.entry)));
            let nearest = || {
                let entries = ready.iter().flat_map(|&span| spans[span]);
                let entry = entries.min_by_key(|&e| crossings[e as usize].at.distance_squared(at))?;
                Some(Step { entry, arc: None })
            };
            let Some(step) = onward.or_else(nearest) else { return steps };
            ready.retain(|&span| span != self.span(step.entry));
            for follower in followers[self.span(step.entry)].clone() {
                waits[follower] -= 1;
                if waits[follower] == 0 {
                    ready.push(follower);
                }
            }
            at = crossings[self.link.across(step.entry) as usize].at;
            steps.push(step);
        }
    }

    /// The strokes as beads. With `wedges` they swell and taper to follow edges that they meet at a shallow angle.
    pub fn beads(&self, steps: &[Step], width: f64, role: Role, wedges: Option<&Wedges>) -> Vec<Bead> {
        let point = |at: Point| BeadPoint::new(at, width as f32);
        let join_width = wedges.map_or(width, |wedges| wedges.join_width(width));
        let (mut beads, mut path) = (Vec::new(), Vec::new());
        for stroke in steps.chunk_by(|_, step| step.arc.is_some()) {
            let mut points: Vec<BeadPoint> = Vec::with_capacity(4 * stroke.len() + 4);
            for step in stroke {
                if let Some(arc) = step.arc {
                    self.arc(arc, &mut path);
                    let start = points.len();
                    if !wedges.is_some_and(|wedges| wedges.join(self, arc, &path, &mut points)) {
                        points.extend(path.iter().map(|&at| BeadPoint::new(at, join_width as f32)));
                    }
                    if arc == step.entry {
                        points[start..].reverse();
                    }
                }
                let (span, start) = (self.span(step.entry), points.len());
                let [left, right] = self.link.spans()[span];
                points.push(point(self.place(left).at));
                if let Some(wedges) = wedges {
                    wedges.swell(self, span, &mut points);
                }
                points.push(point(self.place(right).at));
                if step.entry == right {
                    points[start..].reverse();
                }
            }
            // A point stays twice where the width changes in a step.
            points.dedup();
            if points.iter().any(|point| point.at != points[0].at) {
                beads.push(Bead { role, points, closed: false });
            }
        }
        beads
    }
}

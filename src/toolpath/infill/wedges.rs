//! Closing the wedges that solid lines leave where they meet an edge at a shallow angle.
//!
//! Between the last line and such an edge lies a wedge from nothing to nearly a bead wide. Where a join runs
//! along it, the join takes the wedge's width. Where none does, the line swells sideways into it. Where the edge or
//! the join takes some of the line's own room, the line narrows. So the area is covered once, with no further stroke.

use glam::DVec2;

use super::sweep::{Step, Sweep};
use crate::geom::Point;
use crate::sort::sort_keyed;
use crate::toolpath::BeadPoint;

/// Wedges shorter than this many widths are left to the round ends of the beads.
const SHORTEST: f64 = 2.0;
/// An edge that rises more than this against the lines is not shallow.
const STEEPEST: f64 = 0.6;
/// A swell of less than this share of a width is not worth a move.
const SLIGHTEST: f64 = 0.1;
/// No join or line is thinner than this share of a width, since the flow cannot follow a step of half as much again.
const THINNEST: f64 = 0.68;
/// But for those along a wedge on a face, which reach so far into the wall that any more would raise a ridge there.
const THINNEST_ON_FACE: f64 = 0.5;
/// A join reaches this share of a width past the edge, unless that would make it wider than the lines.
const JOIN_OVERLAP: f64 = 0.15;
/// A line comes back from a swell within this many widths.
const RAMP: f64 = 0.5;

/// Where the lines of one sweep swell.
pub(super) struct Wedges {
    /// How far the area's edge lies outside the track, in mm.
    margin: f64,
    /// The least width of a bead along a wedge, in mm.
    thinnest: f64,
    /// By span, then along it.
    swells: Vec<Swell>,
}

#[derive(Clone, Copy)]
struct Swell {
    span: u32,
    /// 1 on the line's left, and -1 on its right.
    side: f64,
    /// At each end: how far along the line it is, and the width added, which may be negative.
    ends: [(f64, f64); 2],
}

impl Swell {
    /// `along`, and the width added there or at the nearer end.
    fn at(&self, along: f64) -> (f64, f64) {
        let [(start, first), (end, last)] = self.ends;
        (along, first + (last - first) * ((along - start) / (end - start)).clamp(0.0, 1.0))
    }
}

impl Sweep<'_> {
    /// How far a point is along the lines, and to the left of line `line`.
    fn local(&self, p: Point, line: i32) -> DVec2 {
        let p = p.to_mm();
        DVec2::new(p.dot(self.direction), p.dot(self.direction.perp()) - self.phase - f64::from(line) * self.spacing)
    }

    fn global(&self, along: f64, across: f64, line: i32) -> Point {
        let across = across + self.phase + f64::from(line) * self.spacing;
        Point::from_mm(self.direction * along + self.direction.perp() * across)
    }

    /// If the arc from `e` is long: the line on its inner side, and 1 if it is left of that line or else -1.
    fn beside(&self, e: u32) -> Option<(i32, f64)> {
        let [from, to] = [e, self.link.next(e)].map(|e| &self.link.crossings()[e as usize]);
        let below = if from.rising { from.line } else { from.line - 1 };
        let run = to.along - from.along;
        (run.abs() >= SHORTEST * self.spacing).then_some(if run < 0.0 { (below, 1.0) } else { (below + 1, -1.0) })
    }
}

impl Wedges {
    /// `widest` is the most that a line may swell to, in mm.
    pub fn new(sweep: &Sweep, steps: &[Step], margin: f64, widest: f64) -> Self {
        let (spans, crossings, width) = (sweep.link.spans(), sweep.link.crossings(), sweep.spacing);
        let thinnest = (2.0 * margin).clamp(THINNEST_ON_FACE * width, THINNEST * width);
        let mut joined = vec![false; crossings.len()];
        steps.iter().filter_map(|step| step.arc).for_each(|arc| joined[arc as usize] = true);
        let place = |e: u32| (crossings[e as usize].line, crossings[e as usize].along);
        let (mut found, mut path) = (Vec::new(), Vec::new());
        for e in 0..crossings.len() as u32 {
            let Some((line, side)) = sweep.beside(e) else { continue };
            sweep.arc(e, &mut path);
            for pair in path.windows(2) {
                let [a, b] =
                    if side > 0.0 { [pair[1], pair[0]] } else { [pair[0], pair[1]] }.map(|p| sweep.local(p, line));
                let extra = |p: DVec2| {
                    let room = p.y * side + margin - width / 2.0;
                    let left = if joined[e as usize] { room - room.max(thinnest) } else { room };
                    left.min(widest - width).max(thinnest - width)
                };
                if (b.y - a.y).abs() >= STEEPEST * (b.x - a.x) || extra(a).abs().max(extra(b).abs()) < SLIGHTEST * width
                {
                    continue;
                }
                let middle = (line, a.x.midpoint(b.x));
                let span = spans.partition_point(|&[_, end]| place(end) < middle);
                if spans.get(span).is_some_and(|&[start, _]| place(start) <= middle) {
                    found.push(Swell { span: span as u32, side, ends: [(a.x, extra(a)), (b.x, extra(b))] });
                }
            }
        }
        // No two places on a plate are this far apart, in mm, so one key orders by span and then along it.
        const PLATE: f64 = 32768.0;
        let key = |(swell, i): (&Swell, u32)| (f64::from(swell.span) * PLATE + swell.ends[0].0, i);
        let mut order: Vec<(f64, u32)> = found.iter().zip(0..).map(key).collect();
        sort_keyed(&mut order);
        Self { margin, thinnest, swells: order.iter().map(|&(_, i)| found[i as usize]).collect() }
    }

    /// The width of an ordinary join between lines of this width. The further their ends reach into the wall, the
    /// more of the join's work they have done already.
    pub fn join_width(&self, width: f64) -> f64 {
        (2.0 * (self.margin + JOIN_OVERLAP * width)).clamp(THINNEST * width, width)
    }

    /// Adds the points that a span needs between its ends, in the lines' direction.
    pub fn swell(&self, sweep: &Sweep, span: usize, points: &mut Vec<BeadPoint>) {
        let first = self.swells.partition_point(|swell| (swell.span as usize) < span);
        let [start, end] = sweep.link.spans()[span].map(|e| &sweep.link.crossings()[e as usize]);
        let (width, ramp) = (sweep.spacing, RAMP * sweep.spacing);
        let mut reached = start.along;
        // Keeps points apart by a share of the ramp, which also drops a swell that overlaps the one before.
        let mut push = |along: f64, extra: f64, side: f64| {
            if along > reached + ramp / 2.0 && along < end.along - ramp / 2.0 {
                let at = sweep.global(along, side * extra / 2.0, start.line);
                points.push(BeadPoint::new(at, (width + extra) as f32));
                reached = along;
            }
        };
        let mut before: Option<(f64, f64)> = None;
        let settle = |(along, extra): (f64, f64), way: f64| (extra != 0.0).then_some(along + way * ramp);
        for swell in self.swells[first..].iter().take_while(|swell| swell.span as usize == span) {
            let [from, to] = swell.ends.map(|(along, _)| swell.at(along.max(start.along + ramp).min(end.along - ramp)));
            if before.is_none_or(|before| from.0 > before.0 + 2.0 * ramp) {
                let flat = before.and_then(|before| settle(before, 1.0)).into_iter().chain(settle(from, -1.0));
                flat.for_each(|along| push(along, 0.0, 0.0));
            }
            push(from.0, from.1, swell.side);
            push(to.0, to.1, swell.side);
            before = Some(to);
        }
        before.and_then(|before| settle(before, 1.0)).into_iter().for_each(|along| push(along, 0.0, 0.0));
    }

    /// If the arc from `e`, whose points are `path`, runs along a wedge: adds a join of the wedge's width.
    pub fn join(&self, sweep: &Sweep, e: u32, path: &[Point], points: &mut Vec<BeadPoint>) -> bool {
        let Some((line, side)) = sweep.beside(e) else { return false };
        let (width, last) = (sweep.spacing, path.len() - 1);
        for (i, &p) in path.iter().enumerate() {
            // The ends are drawn in a little, so that the step from the line to the join is not square.
            let inward = if i == 0 { path[1] } else { path[i - 1] };
            let share = if i == 0 || i == last { (RAMP * width / p.distance_mm(inward)).min(0.4) } else { 0.0 };
            let local = sweep.local(p.lerp(inward, share), line);
            let edge = local.y * side + self.margin;
            let wide = (edge - width / 2.0).max(self.thinnest);
            points.push(BeadPoint::new(sweep.global(local.x, (edge - wide / 2.0) * side, line), wide as f32));
        }
        true
    }
}

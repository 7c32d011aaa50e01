//! Travel: how the nozzle gets from the end of one stroke to the start of the next.
//!
//! Ooze inside a part is hidden, so a travel that stays inside need not retract. One that would cross the outline
//! is led round the rings in its way and then pulled taut. Every leg is tested exactly against the outline, and a
//! travel that still touches it goes straight and retracts. The way found is short but not always the shortest.

use std::cell::OnceCell;
use std::ops::ControlFlow;

#[allow(deprecated)]
pub use crate::compat::toolpath::travel::*;

use super::{Approach, Bead, Role, Stroke};
use crate::geom::{EdgeTree, Indexed, Point, Rect, UNITS_PER_MM, from_mm, segments_touch};
use crate::settings::PathConfig;
use crate::sort::sort_keyed;

/// A nozzle drains over a travel longer than this, in mm, and the next bead would start thin. So it retracts.
const LONGEST_UNRETRACTED: f64 = 30.0;
/// On the outer wall even a slightly thin start shows.
const LONGEST_BEFORE_OUTER_WALL: f64 = 3.0;
/// How far inside the outline a detour runs, in line widths: behind the outer wall if there is room.
const DEPTHS: [f64; 3] = [1.5, 0.5, 0.1];

/// The beads as strokes that are each reached by a straight, retracted move, until they are routed.
pub(crate) fn strokes(beads: Vec<Bead>, object: Option<u16>) -> impl Iterator<Item = Stroke> {
    let approach = || Approach { via: Vec::new(), retract: true };
    beads.into_iter().filter(|bead| bead.points.len() > 1).map(move |bead| Stroke {
        approach: approach(),
        bead,
        object,
    })
}

/// Works out each stroke's approach from the end of the one before. `section` is the part on this layer.
pub(crate) fn route_within(strokes: &mut [Stroke], section: &Indexed, on_bed: bool, settings: &PathConfig) {
    if strokes.len() < 2 {
        return;
    }
    let (outline, travel) = (Outline::new(section, settings.outer_wall_width()), &settings.travel);
    let longest_detour = Some(travel.max_travel_detour_distance).filter(|&limit| limit > 0.0).unwrap_or(f64::INFINITY);
    // The boxes round the tops that are finished.
    let mut tops: Vec<Rect> = Vec::new();
    for i in 1..strokes.len() {
        let (before, after) = (&strokes[i - 1].bead, &strokes[i].bead);
        if before.role == Role::TopSurface {
            tops.push(Rect::around(before.points.iter().map(|point| point.at)));
        }
        let (Some(from), Some(to)) = (before.points.last(), after.points.first()) else { continue };
        let (from, to) = (from.at, to.at);
        let inside = outline.tree.contains(from);
        let via = if !outline.tree.touches(from, to) {
            Some(Vec::new())
        } else if inside && travel.reduce_crossing_wall {
            outline.detour(from, to).filter(|via| length(from, via, to) - from.distance_mm(to) <= longest_detour)
        } else {
            None
        };
        // Ooze shows on a face that stays in sight, the underside too, and anywhere in a lattice that has no walls.
        let in_sight = |role: Role| matches!(role, Role::TopSurface | Role::Ironing | Role::Bridge);
        let hidden = inside && settings.walls.wall_loops > 0 && !in_sight(before.role) && !in_sight(after.role);
        let way = Rect::around(via.iter().flatten().copied().chain([from, to])).grown(from_mm(outline.width));
        let longest = match after.role {
            _ if hidden && tops.iter().any(|top| top.touches(&way)) => 0.0,
            _ if !hidden || on_bed => 0.0,
            Role::OuterWall => LONGEST_BEFORE_OUTER_WALL,
            _ => LONGEST_UNRETRACTED,
        };
        let limit = travel.retraction_minimum_travel.max(longest);
        strokes[i].approach = match via {
            Some(via) => Approach { retract: length(from, &via, to) > limit, via },
            None => Approach { via: Vec::new(), retract: true },
        };
    }
}

fn length(from: Point, via: &[Point], to: Point) -> f64 {
    via.iter().chain([&to]).fold((from, 0.0), |(at, sum), &next| (next, sum + at.distance_mm(next))).1
}

struct Outline<'a> {
    tree: &'a EdgeTree,
    /// The number of each ring's first edge, and lastly the number of edges.
    first_edges: Vec<usize>,
    /// The length of all edges before each, in mm.
    before: OnceCell<Vec<f64>>,
    width: f64,
}

/// A point that a detour may pass. Most are never looked at, so those beside the outline are placed only then.
#[derive(Clone, Copy)]
enum Stop {
    At(Point),
    /// Inside the part near a point where two edges meet.
    Behind(Point, [usize; 2]),
}

impl<'a> Outline<'a> {
    fn new(section: &'a Indexed, width: f64) -> Self {
        let mut first_edges = vec![0];
        section.region.rings().for_each(|ring| first_edges.push(first_edges[first_edges.len() - 1] + ring.len()));
        Self { tree: section.tree(), first_edges, before: OnceCell::new(), width }
    }

    /// The numbers of the edges in the same ring as `edge`.
    fn ring_of(&self, edge: usize) -> std::ops::Range<usize> {
        let ring = self.first_edges.partition_point(|&first| first <= edge);
        self.first_edges[ring - 1]..self.first_edges[ring]
    }

    /// The points to pass to get from `from`, which is inside, to `to` without touching the outline.
    fn detour(&self, from: Point, to: Point) -> Option<Vec<Point>> {
        let mut hits: Vec<(f64, u32)> = Vec::new();
        let _ = self.tree.near_segment::<()>(from, to, 0, |edge| {
            let (a, b) = self.tree.edges()[edge];
            let (before, after) = (from.side(a, b) as f64, to.side(a, b) as f64);
            if before != after && segments_touch(from, to, a, b) {
                hits.push((before / (before - after), edge as u32));
            }
            ControlFlow::Continue(())
        });
        sort_keyed(&mut hits);
        let (mut way, mut rest, mut reached) = (Vec::new(), &hits[..], 0.0);
        while let Some(&(leaves_at, leaves)) = rest.first() {
            // A ring that is left and never entered again has the goal on its other side.
            let ring = self.ring_of(leaves as usize);
            let last = rest.iter().rposition(|hit| ring.contains(&(hit.1 as usize))).filter(|&last| last > 0)?;
            let (returns_at, returns) = rest[last];
            let ends =
                [(leaves, leaves_at), (returns, returns_at)].map(|(edge, at)| (edge as usize, from.lerp(to, at)));
            // Points on the straight line, just short of the ring, can always be seen from the rest of that line.
            let clearance = DEPTHS[2] * self.width / from.distance_mm(to);
            rest = &rest[last + 1..];
            way.push(Stop::At(from.lerp(to, (leaves_at - clearance).max(leaves_at.midpoint(reached)))));
            self.round(ends, &mut way);
            reached = (returns_at + clearance).min(returns_at.midpoint(rest.first().map_or(1.0, |hit| hit.0)));
            way.push(Stop::At(from.lerp(to, reached)));
        }
        way.push(Stop::At(to));
        self.taut(from, &mut way)
    }

    /// Adds the shorter way along the inside of a ring, between two points on given edges of it.
    fn round(&self, [(first, start), (last, end)]: [(usize, Point); 2], way: &mut Vec<Stop>) {
        let (edges, ring) = (self.tree.edges(), self.ring_of(first));
        let before = self.before.get_or_init(|| {
            let sum =
                |total: &mut f64, (a, b): &(Point, Point)| Some(std::mem::replace(total, *total + a.distance_mm(*b)));
            edges.iter().chain(&edges[..1]).scan(0.0, sum).collect()
        });
        let whole = before[ring.end] - before[ring.start];
        let between = before[last] - before[first] + if last < first { whole } else { 0.0 };
        let forwards = between - edges[first].0.distance_mm(start) + edges[last].0.distance_mm(end) <= whole / 2.0;
        let ahead = (last + ring.len() - first) % ring.len();
        way.push(Stop::Behind(start, [first; 2]));
        let mut edge = first;
        for _ in 0..if forwards { ahead } else { ring.len() - ahead } {
            let next = if edge + 1 == ring.end { ring.start } else { edge + 1 };
            let previous = if edge == ring.start { ring.end - 1 } else { edge - 1 };
            let corner = if forwards { [edge, next] } else { [previous, edge] };
            way.push(Stop::Behind(edges[corner[1]].0, corner));
            edge = corner[usize::from(forwards)];
        }
        way.push(Stop::Behind(end, [last; 2]));
    }

    fn place(&self, stop: &mut Stop) -> Point {
        let at = match *stop {
            Stop::At(at) => at,
            Stop::Behind(at, [before, after]) => self.behind(at, before, after),
        };
        *stop = Stop::At(at);
        at
    }

    /// A point inside the part near `at`, which is where the edges `before` and `after` meet.
    fn behind(&self, at: Point, before: usize, after: usize) -> Point {
        let [a, b] =
            [before, after].map(|edge| self.tree.edges()[edge]).map(|(a, b)| (b - a).to_units().normalize_or_zero());
        let inward = (a + b).perp().normalize_or_zero() * self.width * UNITS_PER_MM;
        let point = |depth: f64| Point::from_units(at.to_units() + inward * depth);
        // There must be as much room beyond the point as before it, or it would graze the far side.
        let roomy = DEPTHS.into_iter().find(|&depth| !self.tree.touches(point(DEPTHS[2] / 2.0), point(1.9 * depth)));
        point(roomy.unwrap_or(DEPTHS[2] / 2.0))
    }

    /// The fewest of the points of `way` that a search by halving finds to keep clear, without its last.
    fn taut(&self, from: Point, way: &mut [Stop]) -> Option<Vec<Point>> {
        let (mut via, mut at, mut rest) = (Vec::new(), from, way);
        loop {
            let (mut seen, mut hidden) = (None, rest.len() - 1);
            let mut clear = |i: usize| self.is_clear(at, self.place(&mut rest[i]), i == 0);
            if clear(hidden) {
                return Some(via);
            }
            while seen.map_or(0, |seen| seen + 1) < hidden {
                let middle = seen.map_or(0, |seen: usize| seen + 1).midpoint(hidden);
                if clear(middle) { seen = Some(middle) } else { hidden = middle }
            }
            let next =
                seen.or_else(|| (1..rest.len().min(4)).find(|&i| !self.tree.touches(at, self.place(&mut rest[i]))))?;
            at = self.place(&mut rest[next]);
            rest = &mut rest[next + 1..];
            if rest.is_empty() {
                return Some(via);
            }
            via.push(at);
        }
    }

    /// Whether a leg stays off the outline. A short cut must also keep the nozzle's centre off the outer wall's
    /// outer half, or pulling taut would drag it over every corner.
    fn is_clear(&self, a: Point, b: Point, unavoidable: bool) -> bool {
        let margin = if unavoidable { 0.0 } else { 0.4 * self.width * UNITS_PER_MM };
        let blocks = |edge: usize| {
            let (c, d) = self.tree.edges()[edge];
            let grazes = (c.nearest_on_segment(a, b).distance_squared(c) as f64) < margin * margin;
            if grazes || segments_touch(a, b, c, d) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.tree.near_segment(a, b, margin as i32, blocks).is_continue()
    }
}

//! Fills that follow the outline: concentric loops, and the spiral that is made by chaining them.

use std::f64::consts::PI;
use std::iter::successors;
use std::ops::ControlFlow;

use super::track::{Piece, Track};
use crate::geom::{EdgeTree, Island, Point, Region, from_mm};
use crate::settings::PathConfig;
use crate::toolpath::order::{Tour, cut_nearest, nearest_first};
use crate::toolpath::seam::nearest_of;
use crate::toolpath::walls::{self, IslandWalls};
use crate::toolpath::{Bead, Role};

/// A spiral steps to the next loop if that starts within this many spacings. A right-angled corner needs √2.
const STEP_REACH: f64 = 1.9;

/// What lies inside the track of loops `spacing` mm apart, the first of them `first` mm inside `outline`. They follow
/// the outline rather than the track so that they still stack where a skin takes a bite out of the area.
pub(super) fn sparse(outline: &Island, track: &Track, first: f64, spacing: f64, width: f64) -> Vec<Bead> {
    let mut pieces = Vec::new();
    for depth in 0.. {
        let inner = outline.offset(-from_mm(first + f64::from(depth) * spacing));
        if !inner.bounds().touches(&track.bounds()) {
            break;
        }
        inner.rings().for_each(|ring| track.clip(&[ring, &ring[..1]].concat(), &mut pieces));
    }
    let bead = |Piece { points, ends }: &Piece| {
        let closed = *ends == [None; 2];
        Bead::uniform(Role::SparseInfill, &points[usize::from(closed)..], width, closed)
    };
    // A loop with no hole left in it would be a blob.
    pieces.iter().map(bead).filter(|bead| !bead.closed || bead.length() > 4.0 * width).collect()
}

/// Fills an island with walls, whose widths are fitted to it, outermost first. Most islands are narrow and a
/// shallow skeleton is cheap, so it takes as many loops as `settings` asks for, and more only where room is left.
pub(super) fn solid(island: &Island, role: Role, settings: &PathConfig) -> Vec<Bead> {
    let mut beads = Vec::new();
    let mut lay = |island: &Island, settings: &PathConfig| {
        let IslandWalls { loops, interior, .. } = walls::lay_out(island, settings);
        beads.extend(loops.into_iter().flatten().map(|bead| Bead { role, ..bead }));
        interior
    };
    for core in lay(island, settings).islands {
        // No circle inside an island has more area than the island.
        let mut deeper = settings.clone();
        deeper.walls.wall_loops = ((core.area() / PI).sqrt() / settings.inner_wall_width()) as u32 + 2;
        lay(&core, &deeper);
    }
    beads
}

/// Opens a loop at its point nearest to `from`, which may be along an edge.
fn cut_beside(bead: &Bead, from: Point) -> Bead {
    let mut bead_with_foot = bead.clone();
    if let Some((i, foot)) = nearest_of(bead.segments().map(|(a, b)| (a.at, b.at)), from)
        && let (a, b) = (&bead.points[i], &bead.points[(i + 1) % bead.points.len()])
        && foot != a.at
        && foot != b.at
    {
        bead_with_foot.points.insert(i + 1, a.lerp(b, a.at.distance_mm(foot) / a.at.distance_mm(b.at)));
    }
    cut_nearest(&bead_with_foot, from)
}

/// Takes `length` mm off the end of a bead, but never more than a quarter of it.
fn shorten(bead: &mut Bead, length: f64) {
    let mut left = length.min(bead.length() / 4.0);
    while let [.., before, last] = &mut bead.points[..] {
        let step = before.at.distance_mm(last.at);
        if step > left {
            *last = last.lerp(before, left / step);
            return;
        }
        left -= step;
        bead.points.pop();
    }
}

/// Beads that are still to be laid, found by any point of them.
struct Waiting {
    beads: Vec<Option<Bead>>,
    tree: EdgeTree,
    /// For each edge of the tree, its bead. An open bead is there only by its two ends.
    owners: Vec<u32>,
}

impl Waiting {
    fn new(beads: Vec<Bead>) -> Self {
        let (mut edges, mut owners) = (Vec::new(), Vec::new());
        for (bead, i) in beads.iter().zip(0..) {
            if bead.closed {
                bead.add_edges(&mut edges);
            } else {
                edges.extend(ends(bead).map(|end| (end, end)));
            }
            owners.resize(edges.len(), i);
        }
        Self { beads: beads.into_iter().map(Some).collect(), tree: EdgeTree::new(edges), owners }
    }

    /// The nearest of the beads before `limit` that is within `reach` mm, and its nearest point.
    fn near(&self, from: Point, reach: f64, limit: usize) -> Option<(usize, Point)> {
        let mut best = (reach, None);
        let _ = self.tree.near_segment::<()>(from, from, from_mm(reach), |edge| {
            let ((a, b), bead) = (self.tree.edges()[edge], self.owners[edge] as usize);
            let foot = from.nearest_on_segment(a, b);
            if bead < limit && self.beads[bead].is_some() && foot.distance_mm(from) < best.0 {
                best = (foot.distance_mm(from), Some((bead, foot)));
            }
            ControlFlow::Continue(())
        });
        best.1
    }

    /// Takes a bead, opened or turned so as to start near `from`.
    fn take(&mut self, index: usize, from: Point) -> Option<Bead> {
        let mut bead = self.beads[index].take()?;
        let [first, last] = ends(&bead);
        if bead.closed {
            bead = cut_beside(&bead, from);
        } else if last.distance_squared(from) < first.distance_squared(from) {
            bead.points.reverse();
        }
        Some(bead)
    }
}

fn ends(bead: &Bead) -> [Point; 2] {
    [bead.points[0].at, bead.points[bead.points.len() - 1].at]
}

/// Runs each of `beads`, which come outermost first, into the next that is one `spacing` away within `area`. A loop
/// then stops short of its start by the length of the step, so that the step adds no plastic. The strokes are in
/// print order from `at`, which moves to their end.
pub(super) fn spiral(beads: Vec<Bead>, area: &Region, spacing: f64, at: &mut Point) -> Vec<Bead> {
    if beads.len() < 2 {
        return nearest_first(beads, at, cut_nearest);
    }
    let (outline, reach) = (EdgeTree::of_rings(area.rings()), STEP_REACH * spacing);
    let mut tour = Tour::default();
    for bead in &beads {
        if bead.closed { tour.add(bead.points.iter().map(|point| point.at)) } else { tour.add(ends(bead).into_iter()) }
    }
    let (mut waiting, mut strokes) = (Waiting::new(beads), Vec::new());
    while let Some(nearest) = tour.take_nearest(*at) {
        while waiting.beads[nearest.0].is_some() {
            // A spiral that began among its loops would leave those on one side behind.
            let outermost = successors(Some(nearest), |&(bead, from)| waiting.near(from, reach, bead)).last();
            let Some(mut turn) = outermost.and_then(|(bead, from)| waiting.take(bead, from)) else { break };
            let mut stroke = Bead { role: turn.role, points: Vec::new(), closed: false };
            loop {
                let [first, end] = ends(&turn);
                let step = waiting.near(end, reach, usize::MAX).filter(|&(_, start)| !outline.touches(end, start));
                if let Some((_, start)) = step.filter(|_| first == end) {
                    let mut shorter = turn.clone();
                    shorten(&mut shorter, end.distance_mm(start).min(spacing));
                    if !outline.touches(ends(&shorter)[1], start) {
                        turn = shorter;
                    }
                }
                stroke.points.append(&mut turn.points);
                *at = end;
                let Some(next) = step.and_then(|(bead, start)| waiting.take(bead, start)) else { break };
                turn = next;
            }
            stroke.points.dedup_by_key(|point| point.at);
            strokes.push(stroke);
        }
    }
    strokes
}

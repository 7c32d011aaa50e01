//! Cracks: rims that were meant to meet, but for rounding or for faces that were meshed one by one.
//!
//! A rim is made of the edges that have an odd number of faces. Only its points are moved, nearest first, and only
//! for as long as some rim is left.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::topology::{Draft, Edges, ends, runs};
use super::{NONE, Report, doubles, orient, pair, unpair};
use crate::solid::Bounds;

/// The widest crack, in mm, and as a share of the model's diagonal. No printer can part bodies that are this near.
const CRACK: (f64, f64) = (0.02, 1e-3);

/// The same for a mesh that is a patchwork of sheets, and would otherwise have no inside.
const SEAM: (f64, f64) = (0.5, 1e-2);

/// A mesh is a patchwork if lids on its patches would come to this share of its area. For a dome it is a half.
const PATCHWORK: f64 = 0.6;

/// The shares of the widest crack that are tried in turn, so that a fine mesh keeps its short edges.
const STEPS: [f64; 4] = [0.001, 0.01, 0.1, 1.0];

/// How many of a cell's points a search looks at, which bounds the time where points crowd together.
const CELL_DEPTH: usize = 200;

/// Closes the cracks, and returns the new edges.
pub fn close(draft: &mut Draft, mut edges: Edges, report: &mut Report) -> Edges {
    let diagonal = Bounds::around(draft.points.iter().map(|p| p.as_dvec3())).size().length();
    for limit in [CRACK, SEAM] {
        if rim(&edges).next().is_none() || limit == SEAM && orient::lid_share(draft, &edges) < PATCHWORK {
            break;
        }
        let mut width = limit.0.min(limit.1 * diagonal);
        if limit == SEAM {
            width = width.min(mean_rim_edge(draft, &edges) / 4.0);
        }
        if weld_points(draft, &edges, width, report) {
            edges = doubles::merge(draft, report);
        }
        if split_edges(draft, &edges, width, report) {
            edges = doubles::merge(draft, report);
        }
    }
    edges
}

/// One corner for each edge of the rim.
fn rim(edges: &Edges) -> impl Iterator<Item = u32> {
    edges.irregular().filter(|edge| edge.len() % 2 == 1).map(|edge| edge[0] as u32)
}

fn mean_rim_edge(draft: &Draft, edges: &Edges) -> f64 {
    let length = |(a, b): (u32, u32)| position(draft, a).distance(position(draft, b));
    rim(edges).map(|edge| length(ends(&draft.triangles, edge))).sum::<f64>() / rim(edges).count() as f64
}

fn position(draft: &Draft, vertex: u32) -> DVec3 {
    draft.points[vertex as usize].as_dvec3()
}

/// The vertices at the ends of some edges, each once and in ascending order.
fn vertices(point_count: usize, edges: &mut dyn Iterator<Item = (u32, u32)>) -> Vec<u32> {
    let mut used = vec![false; point_count];
    edges.for_each(|(a, b)| (used[a as usize], used[b as usize]) = (true, true));
    (0..point_count as u32).filter(|&vertex| used[vertex as usize]).collect()
}

/// Merges points of the rim that lie within `width` of each other. True if any did.
fn weld_points(draft: &mut Draft, edges: &Edges, width: f64, report: &mut Report) -> bool {
    let mut open: Vec<(u32, u32)> = rim(edges).map(|edge| ends(&draft.triangles, edge)).collect();
    let mut target: Vec<u32> = (0..draft.points.len() as u32).collect();
    let before = report.welded;
    for reach in STEPS.map(|step| step * width) {
        // Points join one that stays where it is, so that a row of near points cannot creep together.
        let mut staying = Grid::new(4.0 * reach);
        for vertex in vertices(target.len(), &mut open.iter().copied()) {
            let at = position(draft, vertex);
            let mut nearest = (reach, NONE);
            staying.visit(at - reach, at + reach, &mut |other| {
                let distance = position(draft, other).distance(at);
                if distance < nearest.0 {
                    nearest = (distance, other);
                }
            });
            if nearest.1 == NONE {
                staying.insert(at, vertex);
            } else {
                target[vertex as usize] = nearest.1;
                report.welded += 1;
                report.widest_crack = report.widest_crack.max(nearest.0);
            }
        }
        let moved = open.iter().map(|&(a, b)| (target[a as usize], target[b as usize])).filter(|(a, b)| a != b);
        let mut keys: Vec<u64> = moved.map(|(a, b)| pair(a.min(b), a.max(b))).collect();
        keys.sort_unstable();
        open = keys.chunk_by(u64::eq).filter(|same| same.len() % 2 == 1).map(|same| unpair(same[0])).collect();
    }
    // A point only ever joins one with a lower index, which by now has its last target.
    (0..target.len()).for_each(|vertex| target[vertex] = target[target[vertex] as usize]);
    draft.triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = target[*vertex as usize]);
    let collapsed: Vec<bool> = draft.triangles.iter().map(|[a, b, c]| a == b || b == c || c == a).collect();
    report.degenerate += draft.remove(&collapsed);
    report.welded > before
}

/// Splits edges of the rim at the rim's points that lie within `width` of them: T-junctions. True if any did.
fn split_edges(draft: &mut Draft, edges: &Edges, width: f64, report: &mut Report) -> bool {
    let cell = mean_rim_edge(draft, edges).max(width);
    let mut grid = Grid::new(cell);
    for vertex in vertices(draft.points.len(), &mut rim(edges).map(|edge| ends(&draft.triangles, edge))) {
        grid.insert(position(draft, vertex), vertex);
    }
    // Each point goes into the one edge that is nearest, as its distance and the edge.
    let mut nearest = vec![(width as f32, NONE); draft.points.len()];
    for edge in edges.irregular().filter(|edge| edge.len() == 1).map(|edge| edge[0] as u32) {
        let (from, to) = ends(&draft.triangles, edge);
        let (start, end) = (position(draft, from), position(draft, to));
        let pieces = (start.distance(end) / cell).ceil();
        for piece in 0..pieces as u32 {
            let [a, b] = [piece, piece + 1].map(|i| start.lerp(end, f64::from(i) / pieces));
            grid.visit(a.min(b) - width, a.max(b) + width, &mut |vertex| {
                let share = share_along(draft, edge, vertex);
                let distance = start.lerp(end, share).distance(position(draft, vertex)) as f32;
                let is_own = draft.triangles[edge as usize / 3].contains(&vertex);
                if !is_own && share > 0.0 && share < 1.0 && distance < nearest[vertex as usize].0 {
                    nearest[vertex as usize] = (distance, edge);
                }
            });
        }
    }
    let mut splits = Vec::new();
    for (vertex, &(distance, edge)) in nearest.iter().enumerate().filter(|(_, found)| found.1 != NONE) {
        splits.push(pair(edge, vertex as u32));
        report.welded += 1;
        report.widest_crack = report.widest_crack.max(distance.into());
    }
    splits.sort_unstable();
    let stops = |on_edge: &[u64]| {
        let edge = unpair(on_edge[0]).0;
        let key = |&entry: &u64| pair((share_along(draft, edge, entry as u32) as f32).to_bits(), entry as u32);
        let mut stops: Vec<u64> = on_edge.iter().map(key).collect();
        stops.sort_unstable();
        (edge, stops)
    };
    let stops: Vec<(u32, Vec<u64>)> = runs(&splits).map(stops).collect();
    // The face that holds each of the current face's three edges, as it is cut up.
    for of_face in stops.chunk_by(|a, b| a.0 / 3 == b.0 / 3) {
        let mut holders = [of_face[0].0 as usize / 3; 3];
        for (edge, stops) in of_face {
            let (side, next) = (*edge as usize % 3, (*edge as usize + 1) % 3);
            for stop in stops.iter().map(|&entry| entry as u32) {
                let holder = holders[side];
                let mut rest = draft.triangles[holder];
                (rest[side], draft.triangles[holder][next]) = (stop, stop);
                holders[side] = draft.triangles.len();
                if holders[next] == holder {
                    holders[next] = holders[side];
                }
                draft.triangles.push(rest);
                draft.copies.push(draft.copies[holder]);
            }
        }
    }
    !splits.is_empty()
}

/// How far along the edge the point nearest to the vertex is.
fn share_along(draft: &Draft, edge: u32, vertex: u32) -> f64 {
    let (from, to) = ends(&draft.triangles, edge);
    let along = position(draft, to) - position(draft, from);
    along.dot(position(draft, vertex) - position(draft, from)) / along.length_squared()
}

/// Vertices in cubic cells.
struct Grid {
    cell: f64,
    /// The last entry in each cell.
    last: FxHashMap<[i32; 3], u32>,
    /// A vertex, and the entry before it in its cell.
    entries: Vec<(u32, u32)>,
}

impl Grid {
    fn new(cell: f64) -> Self {
        Self { cell, last: FxHashMap::default(), entries: Vec::new() }
    }

    fn key(&self, at: DVec3) -> [i32; 3] {
        (at / self.cell).floor().to_array().map(|c| c as i32)
    }

    fn insert(&mut self, at: DVec3, vertex: u32) {
        let before = self.last.insert(self.key(at), self.entries.len() as u32);
        self.entries.push((vertex, before.unwrap_or(NONE)));
    }

    /// Visits the vertices in the cells that a box touches. The box is at most three cells wide.
    fn visit(&self, min: DVec3, max: DVec3, visit: &mut dyn FnMut(u32)) {
        let (low, high) = (self.key(min), self.key(max));
        let range = |axis: usize| (low[axis]..=high[axis]).take(4);
        for key in range(0).flat_map(|x| range(1).flat_map(move |y| range(2).map(move |z| [x, y, z]))) {
            let last = self.last.get(&key).map(|&entry| self.entries[entry as usize]);
            let chain = std::iter::successors(last, |&(_, before)| self.entries.get(before as usize).copied());
            chain.take(CELL_DEPTH).for_each(|(vertex, _)| visit(vertex));
        }
    }
}

//! The order in which an island's walls are printed.
//!
//! Beads that lie against each other form a *cluster*, such as the loops round one hole. Clusters are finished one at
//! a time, each in the order of depths that the settings ask for.

use std::collections::hash_map::Entry;

use super::IslandWalls;
use crate::geom::{EdgeGrid, Point, from_mm};
use crate::settings::{PathSettings, SeamPosition, WallSequence};
use crate::skeleton::Partition;
use crate::toolpath::order::{Tour, nearest_first};
use crate::toolpath::{Bead, Layer, Role, seam};

/// Beads whose centre lines come within this many line widths lie against each other.
const BESIDE: f64 = 1.7;

/// A centre bead that ends within this many line widths of a loop of its own depth can be laid in one stroke with it.
const JOINABLE: f64 = 0.8;

/// How many points of a bead are tried for a neighbour.
const PROBES: usize = 6;

/// The walls as open beads in print order, starting near `at`, which moves to their end.
pub fn sequence(walls: &IslandWalls, at: &mut Point, layer: &Layer, settings: &PathSettings) -> Vec<Bead> {
    let gap = if settings.layers.spiral_mode { 0.0 } else { settings.walls.seam_gap };
    let cut = |bead: &Bead, from: Point| seam::cut(bead, seam::place(bead, from, layer, settings), gap);
    let mut clusters = clusters(&walls.loops, settings.line_width());
    let mut tour = Tour::default();
    for cluster in &clusters {
        tour.add(cluster[0].1.points.iter().map(|point| point.at));
    }
    let mut ordered = Vec::new();
    while let Some((index, _)) = tour.take_nearest(*at) {
        let cluster = std::mem::take(&mut clusters[index]);
        let mut depths: Vec<&[(usize, &Bead)]> = cluster.chunk_by(|a, b| a.0 == b.0).collect();
        // Gap fill goes last whatever the order, between walls that hold it in place.
        let count = depths.iter().take_while(|beads| beads[0].1.role != Role::GapFill).count();
        match settings.walls.wall_sequence {
            WallSequence::OuterInner => {}
            WallSequence::InnerOuterInner if count > 2 => {
                depths[..count].reverse();
                depths.swap(count - 2, count - 1);
            }
            _ => depths[..count].reverse(),
        }
        for beads in depths {
            let beads: Vec<&Bead> = beads.iter().map(|&(_, bead)| bead).collect();
            let (mut tails, beads) = with_tails(&beads, settings);
            // A loop keeps its direction, so one with a tail stands in the tour as the closed loop that it was.
            ordered.extend(nearest_first(beads, at, |bead, from| {
                let joined = tails.remove(&(bead.points[0].at, bead.points.len()));
                joined.map_or_else(|| cut(bead, from), |tail| run_into(bead, tail))
            }));
        }
    }
    ordered
}

/// The clusters, each as its beads with their depths, outermost first.
fn clusters(loops: &[Vec<Bead>], width: f64) -> Vec<Vec<(usize, &Bead)>> {
    let beads: Vec<(usize, &Bead)> =
        loops.iter().enumerate().flat_map(|(depth, beads)| beads.iter().map(move |bead| (depth, bead))).collect();
    if loops.first().is_none_or(|outer| outer.len() == 1) {
        return if beads.is_empty() { Vec::new() } else { vec![beads] };
    }
    let mut same = Partition::new(beads.len());
    let mut first = 0;
    for (depth, level) in loops.iter().enumerate() {
        let finder = Finder::new(level.iter());
        // Gap fill may lie beside a loop of any depth.
        let fills = loops.last().filter(|last| last[0].role == Role::GapFill).map_or(0, Vec::len);
        let outside = first - depth.checked_sub(1).map_or(0, |outer| loops[outer].len())..first;
        let inside = first + level.len()..first + level.len() + loops.get(depth + 1).map_or(0, Vec::len);
        for other in outside.chain(inside).chain(beads.len() - fills..beads.len()) {
            let points = &beads[other].1.points;
            for point in points.iter().step_by(points.len().div_ceil(PROBES)) {
                if let Some(near) = finder.nearest(point.at, BESIDE * width) {
                    same.join(first + near, other);
                }
            }
        }
        first += level.len();
    }
    let mut clusters = vec![Vec::new(); beads.len()];
    for (index, bead) in beads.into_iter().enumerate() {
        clusters[same.first(index)].push(bead);
    }
    clusters.retain(|cluster| !cluster.is_empty());
    clusters
}

/// Finds which of some beads is nearest to a point.
struct Finder {
    grid: EdgeGrid,
    owners: Vec<u32>,
}

impl Finder {
    fn new<'a>(beads: impl Iterator<Item = &'a Bead>) -> Self {
        let (mut edges, mut owners) = (Vec::new(), Vec::new());
        for (owner, bead) in (0..).zip(beads) {
            edges.extend(bead.segments().map(|(a, b)| (a.at, b.at)));
            owners.resize(edges.len(), owner);
        }
        Self { grid: EdgeGrid::new(edges), owners }
    }

    fn nearest(&self, p: Point, reach: f64) -> Option<usize> {
        self.grid.nearest(p, from_mm(reach)).map(|(edge, _)| self.owners[edge] as usize)
    }
}

/// Centre beads that start at a loop, by that loop's first point and its number of points.
type Tails = rustc_hash::FxHashMap<(Point, usize), Bead>;

/// Gives each loop the shortest centre bead that ends at it, if any does, and returns those and the other beads.
fn with_tails(beads: &[&Bead], settings: &PathSettings) -> (Tails, Vec<Bead>) {
    let (loops, mut open): (Vec<&Bead>, Vec<&Bead>) = beads.iter().partition(|bead| bead.closed);
    let mut tails = Tails::default();
    // A tail fixes the seam, at the root of a fin where it is well hidden. That must not overrule a seam on the
    // outside of the part that was asked for elsewhere.
    let free = matches!(settings.walls.seam_position, SeamPosition::Aligned | SeamPosition::Nearest);
    if !loops.is_empty()
        && !open.is_empty()
        && (free || loops[0].role != Role::OuterWall)
        && !settings.layers.spiral_mode
    {
        let finder = Finder::new(loops.iter().copied());
        let mut by_length: Vec<(u32, u32)> =
            (0..).zip(&open).map(|(id, bead)| (from_mm(bead.length()) as u32, id)).collect();
        by_length.sort_unstable();
        open = by_length.into_iter().map(|(_, id)| open[id as usize]).collect();
        open.retain(|bead| {
            for end in [0, bead.points.len() - 1] {
                let Some(near) = finder.nearest(bead.points[end].at, JOINABLE * settings.line_width()) else {
                    continue;
                };
                if let Entry::Vacant(slot) = tails.entry((loops[near].points[0].at, loops[near].points.len())) {
                    let tail = slot.insert(Bead::clone(bead));
                    if end > 0 {
                        tail.points.reverse();
                    }
                    return false;
                }
            }
            true
        });
    }
    (tails, loops.into_iter().chain(open).cloned().collect())
}

/// One stroke round the loop and out along its tail.
fn run_into(ring: &Bead, tail: Bead) -> Bead {
    let mut stroke = seam::cut(ring, tail.points[0].at, 0.0);
    let last = stroke.points[stroke.points.len() - 1].at;
    stroke.points.extend(tail.points.into_iter().skip_while(|point| point.at == last));
    stroke
}

//! The order in which an island's walls are printed.
//!
//! Beads that lie against each other form a *cluster*, such as the loops round one hole. Clusters are finished one at
//! a time, each in the order of depths that the settings ask for.

use super::IslandWalls;
use crate::geom::{EdgeTree, Partition, Point, from_mm};
use crate::settings::{PathConfig, SeamPosition, WallSequence};
use crate::toolpath::order::Tour;
use crate::toolpath::route::{self, Visit};
use crate::toolpath::{Bead, Layer, Role, seam};

/// Beads whose centre lines come within this many line widths lie against each other.
const BESIDE: f64 = 1.7;

/// A centre bead that ends within this many line widths of a loop of its own depth can be laid in one stroke with it.
const JOINABLE: f64 = 0.8;

/// The least length, in mm, over which a loop's width changes to that of its tail.
const WIDTH_STEP: f64 = 0.05;

/// A loop is opened at a seam that is within this many line widths, for each wall from the outline. The tip of a
/// sharp corner is that far from its bead.
const SEAM_REACH: f64 = 4.0;

/// A tail may move a loop's seam by this many mm.
const TAIL_SHIFT: f64 = 0.8;

/// How many points of a bead are tried for a neighbour.
const PROBES: usize = 6;

/// What is laid in one stroke: a bead, or a loop and a centre bead that starts at it.
struct Item<'a> {
    depth: usize,
    bead: &'a Bead,
    tail: Option<Bead>,
    /// Where a loop starts, unless that depends on the nozzle.
    seam: Option<Point>,
}

impl Item<'_> {
    /// About where it starts and ends, if the nozzle comes from `at`.
    fn ends(&self, at: Point) -> [Point; 2] {
        let points = &self.bead.points;
        if !self.bead.closed {
            return [points[0].at, points[points.len() - 1].at];
        }
        let nearest = || points.iter().map(|point| point.at).min_by_key(|point| point.distance_squared(at));
        [self.seam.or_else(nearest).unwrap_or(at); 2]
    }
}

fn wider_wall(settings: &PathConfig) -> f64 {
    settings.outer_wall_width().max(settings.inner_wall_width())
}

/// The walls as open beads in print order, starting near `at`, which moves to their end. `planned` are the places on
/// the island's outline where aligned seams are to go.
pub fn in_print_order(
    walls: &IslandWalls,
    planned: &[Point],
    at: &mut Point,
    layer: &Layer,
    settings: &PathConfig,
) -> Vec<Bead> {
    let gap = if settings.layers.spiral_mode { 0.0 } else { settings.walls.seam_gap };
    let is_aligned = settings.walls.seam_position == SeamPosition::Aligned;
    let (mut items, mut outer_seams) = (Vec::<Item>::new(), Vec::new());
    for (depth, beads) in walls.loops.iter().enumerate() {
        let first = items.len();
        // An inner wall ends beside the start of the outer one, which then begins with no travel.
        let wanted = if depth > 0 {
            &outer_seams
        } else if is_aligned {
            planned
        } else {
            &[]
        };
        add_items(depth, beads, wanted, settings, &mut items);
        for item in items[first..].iter_mut().filter(|item| item.bead.closed) {
            item.seam = item.tail.as_ref().map(|tail| tail.points[0].at).or(item.seam);
            if depth == 0 {
                item.seam = item.seam.or_else(|| seam::place(item.bead, layer, settings));
                outer_seams.extend(item.seam);
            }
        }
    }
    let clusters = clusters(&items, wider_wall(settings));
    let mut ordered = Vec::with_capacity(items.len());
    let ends: Vec<[Point; 2]> = clusters.iter().map(|cluster| cluster[0].ends(*at)).collect();
    for Visit { index: cluster, .. } in route::shortest(&ends, *at, None) {
        for items in by_depth(&clusters[cluster], settings.walls.wall_sequence) {
            let mut next_item = nearest_of(items.iter().copied());
            while let Some(item) = next_item(*at) {
                let Item { bead, tail, seam, .. } = items[item];
                let stroke = match (tail, &bead.points[..]) {
                    (Some(tail), _) => run_into(bead, tail),
                    _ if bead.closed => seam::cut(bead, seam.unwrap_or(*at), gap),
                    (_, [first, .., last]) if last.at.distance_squared(*at) < first.at.distance_squared(*at) => {
                        reversed(bead)
                    }
                    _ => Bead::clone(bead),
                };
                *at = stroke.points.last().map_or(*at, |point| point.at);
                ordered.push(stroke);
            }
        }
    }
    ordered
}

/// Gives the number of the nearest item that it has not yet given.
fn nearest_of<'a>(items: impl ExactSizeIterator<Item = &'a Item<'a>>) -> impl FnMut(Point) -> Option<usize> {
    let mut tour = Tour::default();
    let mut only = (items.len() == 1).then_some(0);
    for Item { bead, seam, .. } in items.filter(|_| only.is_none()) {
        if let Some(seam) = seam {
            tour.add([*seam].into_iter());
            continue;
        }
        let step = if bead.closed { bead.points.len().div_ceil(PROBES) } else { bead.points.len() - 1 };
        tour.add(bead.points.iter().step_by(step).map(|point| point.at));
    }
    move |from| only.take().or_else(|| tour.take_nearest(from).map(|(index, _)| index))
}

/// A cluster's items of each depth, in print order.
fn by_depth<'a>(cluster: &'a [&'a Item<'a>], order: WallSequence) -> Vec<&'a [&'a Item<'a>]> {
    let mut depths: Vec<_> = cluster.chunk_by(|a, b| a.depth == b.depth).collect();
    // Gap fill goes last whatever the order, between walls that hold it in place.
    let count = depths.iter().take_while(|items| items[0].bead.role != Role::GapFill).count();
    if order != WallSequence::OuterInner {
        depths[..count].reverse();
    }
    if order == WallSequence::InnerOuterInner && count > 2 {
        depths.swap(count - 2, count - 1);
    }
    depths
}

/// The clusters, each with its items outermost first.
fn clusters<'a>(items: &'a [Item<'a>], width: f64) -> Vec<Vec<&'a Item<'a>>> {
    let levels: Vec<&[Item]> = items.chunk_by(|a, b| a.depth == b.depth).collect();
    let mut same = Partition::new(items.len());
    if levels.first().is_some_and(|outer| outer.len() == 1) {
        return vec![items.iter().collect()];
    }
    let fills = items.iter().rev().take_while(|item| item.bead.role == Role::GapFill).count();
    let mut first = 0;
    for (depth, level) in levels.iter().enumerate() {
        let end = first + level.len();
        // Gap fill may lie beside a loop of any depth.
        let finder = Finder::new(level.iter().map(|item| item.bead));
        let outside = first - depth.checked_sub(1).map_or(0, |outer| levels[outer].len())..first;
        let inside = end..end + levels.get(depth + 1).map_or(0, |inner| inner.len());
        for other in outside.chain(inside).chain(items.len() - fills..items.len()) {
            let points = &items[other].bead.points;
            for point in points.iter().step_by(points.len().div_ceil(PROBES)) {
                if let Some(near) = finder.nearest(point.at, BESIDE * width) {
                    same.join(first + near, other);
                }
            }
        }
        first = end;
    }
    let mut clusters = vec![Vec::new(); items.len()];
    for (index, item) in items.iter().enumerate() {
        clusters[same.first(index)].push(item);
    }
    clusters.retain(|cluster| !cluster.is_empty());
    clusters
}

/// Finds which of some beads is nearest to a point.
struct Finder {
    tree: EdgeTree,
    /// Each bead's first edge.
    starts: Vec<usize>,
}

impl Finder {
    fn new<'a>(beads: impl Iterator<Item = &'a Bead>) -> Self {
        let (mut edges, mut starts) = (Vec::new(), Vec::new());
        for bead in beads {
            starts.push(edges.len());
            bead.add_edges(&mut edges);
        }
        Self { tree: EdgeTree::of_chains(edges, &starts), starts }
    }

    fn nearest(&self, p: Point, reach: f64) -> Option<usize> {
        self.tree.nearest(p, from_mm(reach)).map(|(edge, _)| self.starts.partition_point(|&start| start <= edge) - 1)
    }
}

/// Adds the beads of one depth. Each loop takes the nearest of the `seams`, and as its tail the shortest centre bead
/// that ends there, or anywhere on it if it has no seam.
fn add_items<'a>(depth: usize, beads: &'a [Bead], seams: &[Point], settings: &PathConfig, items: &mut Vec<Item<'a>>) {
    let first = items.len();
    let item = |bead| Item { depth, bead, tail: None, seam: None };
    items.extend(beads.iter().filter(|bead| bead.closed).map(item));
    let open = (0u64..).zip(beads).filter(|(_, bead)| !bead.closed);
    let mut by_length: Vec<u64> = open.map(|(id, bead)| (from_mm(bead.length()) as u64) << 32 | id).collect();
    by_length.sort_unstable();

    // A tail fixes the seam, at the root of a fin where it is well hidden. That must not overrule a seam on the
    // outside of the part that was asked for elsewhere.
    let free = depth > 0 || matches!(settings.walls.seam_position, SeamPosition::Aligned | SeamPosition::Nearest);
    let joins = free && !settings.layers.spiral_mode && items.len() > first && !by_length.is_empty();
    let finder = (joins || !seams.is_empty()).then(|| Finder::new(items[first..].iter().map(|item| item.bead)));
    let reach = (depth + 1) as f64 * SEAM_REACH * wider_wall(settings);
    for &seam in seams {
        if let Some(near) = finder.as_ref().and_then(|finder| finder.nearest(seam, reach)) {
            items[first + near].seam.get_or_insert(seam);
        }
    }
    let finder = finder.filter(|_| joins);
    for key in by_length {
        let bead = &beads[key as u32 as usize];
        let host = [0, bead.points.len() - 1].into_iter().find_map(|end| {
            let near = first + finder.as_ref()?.nearest(bead.points[end].at, JOINABLE * wider_wall(settings))?;
            let is_at_seam = items[near].seam.is_none_or(|seam| seam.distance_mm(bead.points[end].at) < TAIL_SHIFT);
            (items[near].tail.is_none() && is_at_seam).then_some((near, end))
        });
        match host {
            Some((near, end)) => items[near].tail = Some(if end == 0 { bead.clone() } else { reversed(bead) }),
            None => items.push(item(bead)),
        }
    }
}

fn reversed(bead: &Bead) -> Bead {
    Bead { points: bead.points.iter().rev().copied().collect(), ..*bead }
}

/// One stroke round the loop and out along its tail.
fn run_into(ring: &Bead, tail: &Bead) -> Bead {
    let mut stroke = seam::cut(ring, tail.points[0].at, 0.0);
    let last = stroke.points[stroke.points.len() - 1].at;
    let (first, second) = (tail.points[0], tail.points[1]);
    // The step from the loop's width to the tail's needs some length.
    let short = (WIDTH_STEP - last.distance_mm(first.at)).max(0.0);
    stroke.points.push(first.lerp(&second, (short / first.at.distance_mm(second.at)).min(0.5)));
    stroke.points.extend(&tail.points[1..]);
    stroke
}

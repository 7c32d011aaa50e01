//! The order in which an island's walls are printed.
//!
//! Beads that lie against each other form a *cluster*, such as the loops round one hole. Clusters are finished one at
//! a time, each in the order of insets that the settings ask for.

use std::cell::OnceCell;

use super::IslandWalls;
use super::beading::Widths;
use crate::geom::{EdgeTree, Partition, Point, from_mm};
use crate::settings::{PathConfig, SeamPosition, WallSequence};
use crate::sort::sorted;
use crate::toolpath::order::Tour;
use crate::toolpath::route::{self, Visit};
use crate::toolpath::{Bead, Layer, Role, seam};

/// Beads whose centre lines come this close lie against each other.
const BESIDE: Widths = Widths(1.7);

/// A centre bead that ends this close to a loop of its own inset can be laid in one stroke with it.
const JOINABLE: Widths = Widths(0.8);

/// The least length, in mm, over which a loop's width changes to that of its tail.
const WIDTH_STEP: f64 = 0.05;

/// A loop is opened at a seam that is within this distance, for each wall from the outline. The tip of a sharp corner
/// is that far from its bead.
const SEAM_REACH: Widths = Widths(4.0);

/// A tail may move a loop's seam by this many mm.
const TAIL_SHIFT: f64 = 0.8;

/// How many points of a bead are tried for a neighbour.
const PROBES: usize = 6;

/// What is laid in one stroke: a bead, or a loop and its *tail*, a centre bead that starts at it.
struct Item<'a> {
    inset: usize,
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
    let mut items = Vec::<Item>::with_capacity(walls.loops.iter().map(Vec::len).sum());
    let (mut outer_seams, mut finders) = (Vec::new(), Vec::with_capacity(walls.loops.len()));
    for (inset, beads) in walls.loops.iter().enumerate() {
        let first = items.len();
        // An inner wall ends beside the start of the outer one, which then begins with no travel.
        let wanted = if inset > 0 {
            &outer_seams
        } else if is_aligned {
            planned
        } else {
            &[]
        };
        finders.push(add_items(inset, beads, wanted, settings, &mut items));
        for item in items[first..].iter_mut().filter(|item| item.bead.closed) {
            item.seam = item.tail.as_ref().map(|tail| tail.points[0].at).or(item.seam);
            if inset == 0 {
                item.seam = item.seam.or_else(|| seam::place(item.bead, layer, settings));
                outer_seams.extend(item.seam);
            }
        }
    }
    let clusters = clusters(&items, finders, wider_wall(settings));
    let mut ordered = Vec::with_capacity(items.len());
    let ends: Vec<[Point; 2]> = clusters.iter().map(|cluster| cluster[0].ends(*at)).collect();
    for Visit { index: cluster, .. } in route::shortest(&ends, *at, None) {
        for items in by_inset(&clusters[cluster], settings.walls.wall_sequence) {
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

/// A cluster's items of each inset, in print order.
fn by_inset<'a>(cluster: &'a [&'a Item<'a>], order: WallSequence) -> Vec<&'a [&'a Item<'a>]> {
    let mut insets: Vec<_> = cluster.chunk_by(|a, b| a.inset == b.inset).collect();
    // Gap fill goes last whatever the order, between walls that hold it in place.
    let count = insets.iter().take_while(|items| items[0].bead.role != Role::GapFill).count();
    if order != WallSequence::OuterInner {
        insets[..count].reverse();
    }
    if order == WallSequence::InnerOuterInner && count > 2 {
        insets.swap(count - 2, count - 1);
    }
    insets
}

/// The clusters, each with its items outermost first. `finders` holds, for each inset, that of its loops.
fn clusters<'a>(items: &'a [Item<'a>], mut finders: Vec<Finder<'a>>, width: f64) -> Vec<Vec<&'a Item<'a>>> {
    let levels: Vec<&[Item]> = items.chunk_by(|a, b| a.inset == b.inset).collect();
    if levels.first().is_some_and(|outer| outer.len() == 1) {
        return vec![items.iter().collect()];
    }
    let mut same = Partition::new(items.len());
    let fills = items.iter().rev().take_while(|item| item.bead.role == Role::GapFill).count();
    let mut first = 0;
    for (index, level) in levels.iter().enumerate() {
        let end = first + level.len();
        let finder = &mut finders[level[0].inset];
        // It holds only the loops, and open beads must be found too.
        if finder.beads.len() < level.len() {
            *finder = Finder::new(level);
        }
        // A bead may lie beside those of the next inset out or in, and gap fill beside any.
        let outside = first - index.checked_sub(1).map_or(0, |outer| levels[outer].len())..first;
        let inside = end..end + levels.get(index + 1).map_or(0, |inner| inner.len());
        for other in outside.chain(inside).chain(items.len() - fills..items.len()) {
            let points = &items[other].bead.points;
            for point in points.iter().step_by(points.len().div_ceil(PROBES)) {
                if let Some(near) = finder.nearest(point.at, BESIDE.of(width)) {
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

/// Finds which of some items' beads is nearest to a point.
struct Finder<'a> {
    beads: Vec<&'a Bead>,
    /// The tree of their edges, and each bead's first edge in it. Most finders are never asked.
    index: OnceCell<(EdgeTree, Vec<usize>)>,
}

impl<'a> Finder<'a> {
    fn new(items: &[Item<'a>]) -> Self {
        Self { beads: items.iter().map(|item| item.bead).collect(), index: OnceCell::new() }
    }

    /// `reach` is in mm.
    fn nearest(&self, p: Point, reach: f64) -> Option<usize> {
        let (tree, starts) = self.index.get_or_init(|| {
            let mut edges = Vec::with_capacity(self.beads.iter().map(|bead| bead.points.len()).sum());
            let mut starts = Vec::with_capacity(self.beads.len());
            for bead in &self.beads {
                starts.push(edges.len());
                bead.add_edges(&mut edges);
            }
            (EdgeTree::of_chains(edges, &starts), starts)
        });
        tree.nearest(p, from_mm(reach)).map(|(edge, _)| starts.partition_point(|&start| start <= edge) - 1)
    }
}

/// Adds the beads of one inset, loops first, and returns the finder of those loops. Each takes as its tail the
/// shortest centre bead that ends at its seam, or anywhere on it if it has no seam.
fn add_items<'a>(
    inset: usize,
    beads: &'a [Bead],
    seams: &[Point],
    settings: &PathConfig,
    items: &mut Vec<Item<'a>>,
) -> Finder<'a> {
    let first = items.len();
    let item = |bead| Item { inset, bead, tail: None, seam: None };
    items.extend(beads.iter().filter(|bead| bead.closed).map(item));
    let finder = Finder::new(&items[first..]);
    hand_out_seams(&mut items[first..], &finder, seams, (inset + 1) as f64 * SEAM_REACH.of(wider_wall(settings)));

    // A tail fixes the seam, at the root of a fin where it is well hidden. That must not overrule a seam on the
    // outside of the part that was asked for elsewhere.
    let is_free = inset > 0 || matches!(settings.walls.seam_position, SeamPosition::Aligned | SeamPosition::Nearest);
    let may_join = is_free && !settings.layers.spiral_mode && items.len() > first;
    let centre_beads: Vec<&Bead> = beads.iter().filter(|bead| !bead.closed).collect();
    for bead in sorted(&centre_beads, |bead| from_mm(bead.length()).into()) {
        let host = [0, bead.points.len() - 1].into_iter().filter(|_| may_join).find_map(|end| {
            let near = first + finder.nearest(bead.points[end].at, JOINABLE.of(wider_wall(settings)))?;
            let is_at_seam = items[near].seam.is_none_or(|seam| seam.distance_mm(bead.points[end].at) < TAIL_SHIFT);
            (items[near].tail.is_none() && is_at_seam).then_some((near, end))
        });
        match host {
            Some((near, end)) => items[near].tail = Some(if end == 0 { bead.clone() } else { reversed(bead) }),
            None => items.push(item(bead)),
        }
    }
    finder
}

/// Offers each seam to the nearest loop within `reach` mm. A loop takes the first that it is offered.
fn hand_out_seams(loops: &mut [Item], finder: &Finder, seams: &[Point], reach: f64) {
    // Most islands have one loop at each inset, with a point well within reach of the first seam. That needs no tree.
    let well_within = i64::from(from_mm(reach / 2.0)).pow(2);
    if let ([only], [seam, ..]) = (&mut *loops, seams)
        && only.bead.points.iter().any(|point| point.at.distance_squared(*seam) < well_within)
    {
        only.seam = Some(*seam);
        return;
    }
    for &seam in seams {
        if let Some(near) = finder.nearest(seam, reach) {
            loops[near].seam.get_or_insert(seam);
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
    // The step from the loop's width to the tail's needs some length. It may take half the tail's first stretch.
    let short = (WIDTH_STEP - last.distance_mm(first.at)).max(0.0);
    stroke.points.push(first.lerp(&second, (short / first.at.distance_mm(second.at)).min(0.5)));
    stroke.points.extend(&tail.points[1..]);
    stroke
}

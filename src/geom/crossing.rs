//! Boolean operations on rings that cross cleanly or not at all, which is what nearly all slices and offsets give.
//!
//! The rings are cut where they cross. The winding numbers beside a ring change only there, so each arc between two
//! cuts bounds the result or not as a whole, and those that do are linked. That takes a fraction of the time of a
//! sweep. Wherever a corner or a crossing is so close to another edge that rounding could matter, there is no answer.

use super::edge_tree::close_side;
use super::{EdgeTree, MAX_COORD, Point, Rect, Region, Ring, least_point, nest, ring_area, ring_length, to_mm};

/// The winding number of the subject, plus that of the clip times [`CLIP`].
type Winding = i64;
const CLIP: Winding = 1 << 32;

/// Which part of the plane is wanted, by how the subject's rings and the clip's wind round it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keep {
    Wound,
    Positive,
    Inside,
    Outside,
}

impl Keep {
    fn holds(self, winding: Winding) -> bool {
        let subject = Winding::from(winding as i32);
        match self {
            Self::Wound => subject != 0,
            Self::Positive => subject > 0,
            Self::Inside => subject != 0 && winding != subject,
            Self::Outside => subject != 0 && winding == subject,
        }
    }
}

/// Crossings that are nearer than this along one edge, in squared units, may round to the wrong order.
const CROWDED: i64 = 16;

const NONE: usize = usize::MAX;

/// A ring's edges, which start at its least point, and what it adds to the winding on its left.
struct Loop {
    first: usize,
    end: usize,
    weight: Winding,
}

/// One edge's part in a crossing. Cuts `2k` and `2k + 1` are those of one crossing.
struct Cut {
    edge: usize,
    at: Point,
    /// What the winding beside the edge gains there.
    step: Winding,
}

/// A stretch of a ring between two cuts that bounds the result.
#[derive(Clone, Copy)]
struct Arc {
    ring: usize,
    from: usize,
    to: usize,
    /// It passes the ring's first point.
    wraps: bool,
    /// The result is on its right.
    backwards: bool,
}

/// The area to keep, unless anything touches.
pub(super) fn overlay(subject: &[&Ring], clip: &[&Ring], keep: Keep) -> Option<Region> {
    let filled = |winding| keep.holds(winding);
    let mut edges = Vec::with_capacity(subject.iter().chain(clip).map(|ring| ring.len()).sum());
    let mut loops = Vec::with_capacity(subject.len() + clip.len());
    for (index, ring) in subject.iter().chain(clip).enumerate().filter(|(_, ring)| ring.len() >= 3) {
        let first = edges.len();
        add_corners(ring, &mut edges)?;
        loops.push(Loop { first, end: edges.len(), weight: if index < subject.len() { 1 } else { CLIP } });
    }
    let tree = EdgeTree::new(edges);
    let (cuts, order) = cuts(&tree, &loops)?;
    let edges = tree.edges();

    let (mut rings, mut leaving) = (Vec::new(), vec![None; cuts.len() / 2]);
    let mut rest = &order[..];
    for (ring, own) in loops.iter().enumerate() {
        let on_ring;
        (on_ring, rest) = rest.split_at(rest.iter().take_while(|&&cut| cuts[cut].edge < own.end).count());
        let mut right = right_of_start(&tree, &loops, own);
        if on_ring.is_empty() && filled(right) != filled(right + own.weight) {
            let mut points = Ring::new();
            add_starts(&edges[own.first..own.end], &mut points);
            if filled(right) {
                points[1..].reverse();
            }
            rings.push(points);
        }
        for (index, &from) in on_ring.iter().enumerate() {
            right += cuts[from].step;
            if filled(right) != filled(right + own.weight) {
                let wraps = index + 1 == on_ring.len();
                let arc =
                    Arc { ring, from, to: on_ring[if wraps { 0 } else { index + 1 }], wraps, backwards: filled(right) };
                // Two arcs leave a crossing where the result touches itself.
                if leaving[if arc.backwards { arc.to } else { from } / 2].replace(arc).is_some() {
                    return None;
                }
            }
        }
    }
    for start in 0..leaving.len() {
        let (mut points, mut crossing) = (Ring::new(), NONE);
        while let Some(arc) = leaving[if crossing == NONE { start } else { crossing }].take() {
            let (from, to, own) = (&cuts[arc.from], &cuts[arc.to], &loops[arc.ring]);
            points.push(if arc.backwards { to.at } else { from.at });
            let corners = points.len();
            if arc.wraps {
                add_starts(&edges[from.edge + 1..own.end], &mut points);
            }
            add_starts(&edges[if arc.wraps { own.first } else { from.edge + 1 }..to.edge + 1], &mut points);
            if arc.backwards {
                points[corners..].reverse();
            }
            crossing = if arc.backwards { arc.from } else { arc.to } / 2;
        }
        if crossing != NONE && crossing != start {
            return None;
        }
        // Rounding can turn over a sliver between crossings.
        if points.len() > 4 || ring_area(&points).abs() > ring_length(&points) * to_mm(1) {
            rings.push(points);
        }
    }
    nest(rings).ok()
}

/// Adds the edges between a ring's true corners, from its least point on. None if it doubles back on itself.
fn add_corners(ring: &[Point], edges: &mut Vec<(Point, Point)>) -> Option<()> {
    let start = least_point(ring);
    let after = |index: usize| if index + 1 == ring.len() { 0 } else { index + 1 };
    let (first, least) = (edges.len(), ring[start]);
    let (mut kept, mut index) = (least, after(start));
    while index != start {
        let (corner, next) = (ring[index], ring[after(index)]);
        if next.side(kept, corner) != 0 {
            edges.push((kept, corner));
            kept = corner;
        } else if (corner - kept).dot(next - corner) < 0 {
            return None;
        }
        index = after(index);
    }
    edges.push((kept, least));
    (edges[first].1.side(kept, least) != 0).then_some(())
}

fn add_starts(edges: &[(Point, Point)], points: &mut Ring) {
    points.extend(edges.iter().map(|edge| edge.0));
}

fn loop_of(loops: &[Loop], edge: usize) -> &Loop {
    &loops[loops.partition_point(|ring| ring.end <= edge)]
}

/// The cuts, and their order along the rings.
fn cuts(tree: &EdgeTree, loops: &[Loop]) -> Option<(Vec<Cut>, Vec<usize>)> {
    let (mut cuts, mut order) = (Vec::new(), Vec::<(i64, u32)>::new());
    let touching = tree.any_pair(None, &mut |i, j| {
        let (i, j) = (i.min(j), i.max(j));
        let (ours, ((a, b), (c, d))) = (loop_of(loops, i), (tree.edges()[i], tree.edges()[j]));
        if i == ours.first && j + 1 == ours.end {
            return false;
        }
        let (from, to, left, right) = (a.side(c, d), b.side(c, d), c.side(a, b), d.side(a, b));
        if from.abs().min(to.abs()) <= close_side(c, d) || left.abs().min(right.abs()) <= close_side(a, b) {
            return true;
        }
        let share = |from: i64, to: i64| from as f64 / (from as f64 - to as f64);
        let at = a.lerp(b, share(from, to));
        for (edge, from, to, weight) in [(i, from, to, loop_of(loops, j).weight), (j, left, right, ours.weight)] {
            order
                .push(((edge as i64) << 32 | i64::from((share(from, to) * 4_294_967_296.0) as u32), cuts.len() as u32));
            cuts.push(Cut { edge, at, step: to.signum() * weight });
        }
        false
    });
    if touching {
        return None;
    }
    order.sort_unstable();
    let order: Vec<usize> = order.into_iter().map(|(_, cut)| cut as usize).collect();
    let crowded = |pair: &[usize]| {
        let (first, second) = (&cuts[pair[0]], &cuts[pair[1]]);
        first.edge == second.edge && first.at.distance_squared(second.at) < CROWDED
    };
    (!order.windows(2).any(crowded)).then_some((cuts, order))
}

/// The winding on the right of a ring as it leaves its least point, counted along a ray from there towards -x.
fn right_of_start(tree: &EdgeTree, loops: &[Loop], own: &Loop) -> Winding {
    let ((p, next), before) = (tree.edges()[own.first], tree.edges()[own.end - 1].0);
    let mut winding = if next.side(before, p) > 0 { 0 } else { -own.weight };
    tree.any_in(&Rect { min: Point::new(-2 * MAX_COORD, p.y), max: p }, |edge| {
        let (a, b) = tree.edges()[edge];
        let downwards = if a.y > p.y { 1 } else { -1 };
        if (a.y > p.y) != (b.y > p.y) && p.side(a, b).signum() == downwards {
            winding += downwards * loop_of(loops, edge).weight;
        }
        false
    });
    winding
}

//! Boolean operations on rings that cross cleanly or not at all, which is what nearly all slices and offsets give.
//!
//! The rings are cut where they cross. The winding numbers beside a ring change only there, so each arc between two
//! cuts bounds the result or not as a whole, and those that do are linked. That takes a fraction of the time of a
//! sweep. Wherever a corner or a crossing is so close to another edge that rounding could matter, there is no answer.

use super::edge_tree::is_close;
use super::{EdgeTree, Indexed, Point, Region, Ring, least_point, nest, ring_area, ring_length, to_mm};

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

/// Room for this many rings is enough for most pairs of regions.
const USUAL_LOOPS: usize = 16;

/// And room for this many corners for most rings that crossings make.
const USUAL_CORNERS: usize = 32;

/// A ring's edges, and the number of the first among those of all rings.
struct Loop<'a> {
    edges: &'a [(Point, Point)],
    first: usize,
    /// What it adds to the winding on its left.
    weight: Winding,
}

/// One edge's part in a crossing. Cuts `2k` and `2k + 1` are those of one crossing.
struct Cut {
    ring: usize,
    /// Counted within the ring.
    edge: usize,
    at: Point,
    /// What the winding beside the edge gains there.
    step: Winding,
}

/// A stretch of a ring between two cuts that bounds the result.
#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    /// It passes the ring's first point.
    wraps: bool,
    /// The result is on its right.
    backwards: bool,
}

/// The crossings that have been found.
#[derive(Default)]
struct Cuts {
    all: Vec<Cut>,
    /// Where each is along the rings, and its number.
    places: Vec<(i64, u32)>,
}

/// The area to keep, unless anything touches. The rings may cross themselves and each other.
pub(super) fn overlay(subject: &[&Ring], clip: &[&Ring], keep: Keep) -> Option<Region> {
    let mut edges = Vec::with_capacity(subject.iter().chain(clip).map(|ring| ring.len()).sum());
    let (mut starts, mut subjects) = (Vec::new(), 0);
    for (index, ring) in subject.iter().chain(clip).enumerate().filter(|(_, ring)| ring.len() >= 3) {
        starts.push(edges.len());
        subjects += usize::from(index < subject.len());
        add_corners(ring, &mut edges)?;
    }
    let tree = EdgeTree::of_chains(edges, &starts);
    let to_loop = |(ring, &first): (usize, &usize)| {
        let edges = &tree.edges()[first..starts.get(ring + 1).map_or(tree.edges().len(), |&end| end)];
        Loop { edges, first, weight: if ring < subjects { 1 } else { CLIP } }
    };
    let (loops, mut cuts) = (starts.iter().enumerate().map(to_loop).collect::<Vec<_>>(), Cuts::default());
    if tree.any_pair(None, &mut |i, j| !cuts.add(&loops, i.min(j), i.max(j))) {
        return None;
    }
    trace(&loops, cuts, keep, &|own| right_of_start(&tree, &loops, own))
}

/// The same for two regions. It takes on trust that neither crosses itself, and so looks only where they meet.
pub(super) fn between(subject: &Indexed, clip: &Indexed, keep: Keep) -> Option<Region> {
    let (offset, mut loops, mut first) = (subject.tree().edges().len(), Vec::with_capacity(USUAL_LOOPS), 0);
    for ring in subject.region.rings().filter(|ring| !ring.is_empty()) {
        loops.push(Loop { first, edges: &subject.tree().edges()[first..first + ring.len()], weight: 1 });
        first += ring.len();
    }
    for ring in clip.rings_near(&subject.tree().bounds()) {
        loops.push(Loop { first: offset + ring.start, edges: &clip.tree().edges()[ring], weight: CLIP });
    }
    let mut cuts = Cuts::default();
    if subject.tree().any_pair(Some(clip.tree()), &mut |i, j| !cuts.add(&loops, i, offset + j)) {
        return None;
    }
    trace(&loops, cuts, keep, &|own| {
        let (other, weight) = if own.weight == CLIP { (subject, 1) } else { (clip, CLIP) };
        if other.contains(own.edges[0].0) { weight } else { 0 }
    })
}

fn trace(loops: &[Loop], mut cuts: Cuts, keep: Keep, right_of_start: &dyn Fn(&Loop) -> Winding) -> Option<Region> {
    cuts.places.sort_unstable();
    let (order, cuts) = (cuts.places.iter().map(|&(_, cut)| cut as usize).collect::<Vec<_>>(), cuts.all);
    let (mut rings, mut leaving) = (Vec::new(), vec![None; cuts.len() / 2]);
    let mut rest = &order[..];
    for (ring, own) in loops.iter().enumerate() {
        let on_ring;
        (on_ring, rest) = rest.split_at(rest.iter().take_while(|&&cut| cuts[cut].ring == ring).count());
        let mut right = right_of_start(own);
        if on_ring.is_empty() && keep.holds(right) != keep.holds(right + own.weight) {
            let mut points = Ring::new();
            add_starts(own.edges, &mut points);
            if keep.holds(right) {
                points[1..].reverse();
            }
            rings.push(points);
        }
        for (index, &from) in on_ring.iter().enumerate() {
            let wraps = index + 1 == on_ring.len();
            let to = on_ring[if wraps { 0 } else { index + 1 }];
            if !wraps && cuts[from].edge == cuts[to].edge && cuts[from].at.distance_squared(cuts[to].at) < CROWDED {
                return None;
            }
            right += cuts[from].step;
            let arc = Arc { from, to, wraps, backwards: keep.holds(right) };
            // Two arcs leave a crossing where the result touches itself.
            if arc.backwards != keep.holds(right + own.weight)
                && leaving[if arc.backwards { to } else { from } / 2].replace(arc).is_some()
            {
                return None;
            }
        }
    }
    for start in 0..leaving.len() {
        if leaving[start].is_none() {
            continue;
        }
        let (mut points, mut crossing) = (Ring::with_capacity(USUAL_CORNERS), start);
        while let Some(arc) = leaving[crossing].take() {
            let (from, to) = (&cuts[arc.from], &cuts[arc.to]);
            points.push(if arc.backwards { to.at } else { from.at });
            let (corners, edges) = (points.len(), loops[from.ring].edges);
            if arc.wraps {
                add_starts(&edges[from.edge + 1..], &mut points);
            }
            add_starts(&edges[if arc.wraps { 0 } else { from.edge + 1 }..to.edge + 1], &mut points);
            if arc.backwards {
                points[corners..].reverse();
            }
            crossing = if arc.backwards { arc.from } else { arc.to } / 2;
        }
        if crossing != start {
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

fn ring_of(loops: &[Loop], edge: usize) -> usize {
    loops.partition_point(|ring| ring.first <= edge).saturating_sub(1)
}

impl Cuts {
    /// Takes a close pair of edges, the earlier first. False if they touch.
    fn add(&mut self, loops: &[Loop], i: usize, j: usize) -> bool {
        let rings = [ring_of(loops, i), ring_of(loops, j)];
        let (ours, theirs) = (&loops[rings[0]], &loops[rings[1]]);
        let (Some(&(a, b)), Some(&(c, d))) = (ours.edges.get(i - ours.first), theirs.edges.get(j - theirs.first))
        else {
            return false;
        };
        if i == ours.first && j + 1 == i + ours.edges.len() {
            return true;
        } else if is_close(a, c, d) || is_close(b, c, d) || is_close(c, a, b) || is_close(d, a, b) {
            return false;
        }
        let share = |from: i64, to: i64| from as f64 / (from as f64 - to as f64);
        let at = a.lerp(b, share(a.side(c, d), b.side(c, d)));
        let mut add = |ring: usize, edge: usize, from: i64, to: i64, weight: Winding| {
            let along = (share(from, to) * 4_294_967_296.0) as u32;
            self.places.push(((edge as i64) << 32 | i64::from(along), self.all.len() as u32));
            self.all.push(Cut { ring, edge: edge - loops[ring].first, at, step: to.signum() * weight });
        };
        add(rings[0], i, a.side(c, d), b.side(c, d), theirs.weight);
        add(rings[1], j, c.side(a, b), d.side(a, b), ours.weight);
        true
    }
}

/// The winding on the right of a ring as it leaves its least point, counted along a ray from there towards -x.
fn right_of_start(tree: &EdgeTree, loops: &[Loop], own: &Loop) -> Winding {
    let ((p, next), before) = (own.edges[0], own.edges[own.edges.len() - 1].0);
    let mut winding = if next.side(before, p) > 0 { 0 } else { -own.weight };
    tree.winding_edges(p, true, &mut |edge| {
        let (a, b) = tree.edges()[edge];
        let downwards = if a.y > p.y { 1 } else { -1 };
        if (a.y > p.y) != (b.y > p.y) && p.side(a, b).signum() == downwards {
            winding += downwards * loops[ring_of(loops, edge)].weight;
        }
    });
    winding
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geom::Rect;
    use crate::geom::boolean::sweep;

    /// Wavy rings of many corners, some of them holes, at places that follow from the seed.
    fn blobs(seed: u32) -> Vec<Ring> {
        let blob = |number: u32| {
            let random = |salt: f64| (f64::from(seed * 31 + number + 1) * salt).fract();
            let (x, y, radius) = (60.0 * random(0.754_877), 60.0 * random(0.569_840), 1.0 + 25.0 * random(0.618_034));
            let corner = |i: u32| {
                let angle = f64::from(i) / 90.0 * std::f64::consts::TAU * if number % 3 == 2 { -1.0 } else { 1.0 };
                let reach = radius * (1.0 + 0.3 * libm::sin(7.0 * angle));
                Point::mm(x + reach * libm::cos(angle), y + reach * libm::sin(angle))
            };
            (0..90).map(corner).collect()
        };
        (0..1 + seed % 9).map(blob).collect()
    }

    fn assert_alike(ours: &Region, swept: &Region) {
        let shape = |region: &Region| (region.islands.len(), region.rings().count());
        assert_eq!(shape(ours), shape(swept));
        for island in &ours.islands {
            assert!(swept.islands.iter().any(|other| (other.area() - island.area()).abs() < 0.002));
        }
    }

    #[test]
    fn following_crossings_gives_what_a_sweep_gives() {
        let mut answers = 0;
        for seed in 0..60 {
            let (first, second) = (blobs(seed), blobs(seed + 100));
            let (first, second): (Vec<_>, Vec<_>) = (first.iter().collect(), second.iter().collect());
            let regions = [&first, &second].map(|rings| sweep(rings, &[], Keep::Positive));
            let [subject, clip] = regions.each_ref().map(|region| region.rings().collect::<Vec<_>>());
            let mut cases = vec![(overlay(&first, &[], Keep::Positive), regions[0].clone())];
            cases.push((overlay(&first, &[], Keep::Wound), sweep(&first, &[], Keep::Wound)));
            for keep in [Keep::Inside, Keep::Outside] {
                let trusting = between(&Indexed::new(&regions[0]), &Indexed::new(&regions[1]), keep);
                cases.extend(
                    [overlay(&subject, &clip, keep), trusting].map(|ours| (ours, sweep(&subject, &clip, keep))),
                );
            }
            for (ours, swept) in cases {
                answers += ours.inspect(|ours| assert_alike(ours, &swept)).iter().count();
            }
        }
        assert!(answers > 300, "only {answers} of 360 had an answer");
    }

    #[test]
    fn there_is_no_answer_where_rings_touch() {
        let square = |x: i32, y: i32| Rect::spanning(Point::new(x, y), Point::new(x + 1000, y + 1000)).corners();
        for (x, y) in [(1000, 1000), (1000, 500), (500, 0), (1001, 500), (0, 0)] {
            assert_eq!(overlay(&[&square(0, 0), &square(x, y)], &[], Keep::Wound), None);
        }
    }
}

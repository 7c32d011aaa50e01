//! A tree of boxes over segments, for finding those near a point, a segment or the segments of another tree.
//!
//! Segments that follow each other in an outline are neighbours in the plane too, so only whole chains of them are
//! sorted. It suits short segments: very many long, slanted ones have boxes that all meet.

mod build;
mod pairs;

use std::ops::ControlFlow;
use std::sync::OnceLock;

pub(super) use pairs::is_close;

use super::extent::{Extent, Group, Window};
use super::region::crosses_ray;
use super::{Coord, MAX_COORD, Point, Rect, from_mm, segments_touch};

/// The boxes in a group.
const GROUP: usize = 8;

/// A segment that is longer than this along both axes leaves most of its box empty.
const SLANTED: Coord = from_mm(2.0);

/// The search for a nearest segment starts within this distance.
const FIRST_RADIUS: Coord = from_mm(1.0);

/// Trying this many edges takes about as long as a search of the tree.
const EDGES_AHEAD: usize = 12;

/// The levels of a tree that has more edges than a `u32` counts.
const MOST_LEVELS: usize = 12;

/// Segments, indexed by their boxes.
#[derive(Clone, Debug)]
pub struct EdgeTree {
    edges: Vec<(Point, Point)>,
    /// The first `leaves` hold edges, and the others hold groups. The last holds them all.
    nodes: Vec<Node>,
    leaves: usize,
    close_pairs: OnceLock<Vec<[u32; 2]>>,
}

/// Another name for [`EdgeTree`].
pub type EdgeGrid = EdgeTree;

#[derive(Clone, Copy, Debug)]
struct Node {
    boxes: Group,
    whole: Extent,
    /// The number of the edge or node in each box.
    members: [u32; GROUP],
    /// A bit for each member that is known to hold whole rings alone.
    whole_rings: u32,
}

/// A slanted segment that is searched along, and the margin round it.
type Line = (Point, Point, Coord);

/// Asks whether points are near a tree's edges. Points that walk along an outline mostly are near the edge that the last
/// one was near, or one soon after it, and then the tree is not searched.
pub(crate) struct Follower<'a> {
    tree: &'a EdgeTree,
    last: usize,
}

impl<'a> Follower<'a> {
    pub fn new(tree: &'a EdgeTree) -> Self {
        Self { tree, last: 0 }
    }

    /// Whether any edge is within `reach` of `p`.
    pub fn is_near(&mut self, p: Point, reach: Coord) -> bool {
        for edge in self.last..self.tree.edges.len().min(self.last + EDGES_AHEAD) {
            if self.tree.is_edge_near(edge, p, reach) {
                self.last = edge;
                return true;
            }
        }
        self.tree.nearest(p, reach).map(|(edge, _)| self.last = edge).is_some()
    }
}

impl EdgeTree {
    pub fn edges(&self) -> &[(Point, Point)] {
        &self.edges
    }

    /// The box round all the edges.
    pub(crate) fn bounds(&self) -> Rect {
        if self.edges.is_empty() { Rect::EMPTY } else { self.nodes[self.root()].whole.rect() }
    }

    /// Calls `visit` with the number of every edge within `margin` of the segment `ab`, and with some others,
    /// until it breaks.
    #[inline]
    pub fn near_segment<B>(
        &self,
        a: Point,
        b: Point,
        margin: Coord,
        mut visit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut flow = ControlFlow::Continue(());
        self.along(a, b, margin, &mut |edge| {
            flow = visit(edge);
            flow.is_break()
        });
        flow
    }

    /// Calls `found` with the number of each edge whose box meets `rect` until it gives true, and says whether it did.
    pub(crate) fn any_in(&self, rect: &Rect, found: &mut dyn FnMut(usize) -> bool) -> bool {
        !rect.is_empty() && self.search(Extent::spanning(rect.min, rect.max), 0, None, found)
    }

    /// Whether the segment `ab` shares a point with any edge.
    pub fn touches(&self, a: Point, b: Point) -> bool {
        self.along(a, b, 0, &mut |edge| segments_touch(a, b, self.edges[edge].0, self.edges[edge].1))
    }

    /// Whether any edge is within `reach` of `p`.
    pub(crate) fn is_near(&self, p: Point, reach: Coord) -> bool {
        self.along(p, p, reach, &mut |edge| self.is_edge_near(edge, p, reach))
    }

    #[inline(always)]
    fn is_edge_near(&self, edge: usize, p: Point, reach: Coord) -> bool {
        let (a, b) = self.edges[edge];
        p.nearest_on_segment(a, b).distance_squared(p) <= i64::from(reach) * i64::from(reach)
    }

    /// The nearest edge within `reach` of `p`, and the nearest point on it.
    pub fn nearest(&self, p: Point, reach: Coord) -> Option<(usize, Point)> {
        let mut radius = reach.min(FIRST_RADIUS);
        loop {
            let mut best = (i64::from(radius) * i64::from(radius) + 1, None);
            self.along(p, p, radius, &mut |edge| {
                let foot = p.nearest_on_segment(self.edges[edge].0, self.edges[edge].1);
                if foot.distance_squared(p) < best.0 {
                    best = (foot.distance_squared(p), Some((edge, foot)));
                }
                false
            });
            if best.1.is_some() || radius >= reach {
                return best.1;
            }
            radius = reach.min(radius.saturating_mul(2));
        }
    }

    /// Whether `p` is inside by the even-odd rule, for edges that form rings.
    pub fn contains(&self, p: Point) -> bool {
        // Rings meet a line an even number of times, so the ray may go to the nearer side.
        let bounds @ Rect { min, max } = self.bounds();
        if !bounds.contains(p) {
            return false;
        }
        let (mut inside, leftwards) = (false, p.x < min.x / 2 + max.x / 2);
        self.winding_edges(p, leftwards, &mut |edge| {
            let (a, b) = self.edges[edge];
            inside ^= (a.y > p.y) != (b.y > p.y) && crosses_ray(a, b, p) != leftwards;
        });
        inside
    }

    /// Calls `visit` with the edges that a ray along x from `p` may cross, but for some of rings that `p` is not within. Such a
    /// ring is left as often as it is entered, and in a lattice nearly all that the ray meets are of that kind.
    pub(super) fn winding_edges(&self, p: Point, leftwards: bool, visit: &mut dyn FnMut(usize)) {
        let end = Point::new(if leftwards { -MAX_COORD } else { MAX_COORD }, p.y);
        self.winding_edges_in(self.root(), &[p, end].map(|end| Extent::spanning(p, end).window(0)), visit);
    }

    fn winding_edges_in(&self, index: usize, windows @ [point, ray]: &[Window; 2], visit: &mut dyn FnMut(usize)) {
        let node = &self.nodes[index];
        let mut met = ray.meets(&node.boxes);
        if met & node.whole_rings != 0 {
            met &= !node.whole_rings | point.meets(&node.boxes);
        }
        while met != 0 {
            let member = node.take(&mut met);
            if index < self.leaves { visit(member) } else { self.winding_edges_in(member, windows, visit) }
        }
    }

    #[inline(always)]
    fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    #[inline(always)]
    fn along(&self, a: Point, b: Point, margin: Coord, found: &mut dyn FnMut(usize) -> bool) -> bool {
        let margin = margin.min(2 * MAX_COORD);
        let slanted = (a.x - b.x).abs() > SLANTED && (a.y - b.y).abs() > SLANTED;
        self.search(Extent::spanning(a, b), margin, slanted.then_some(&(a, b, margin)), found)
    }

    /// Calls `found` with each edge whose box is within `margin` of `extent`, and which the `line` passes if there is one,
    /// until it gives true. It goes depth first, with a stack of its own, since this is the hottest loop of a slice.
    #[inline(never)]
    fn search(&self, extent: Extent, margin: Coord, line: Option<&Line>, found: &mut dyn FnMut(usize) -> bool) -> bool {
        let (window, nodes) = (extent.window(margin), &self.nodes[..]);
        // Each entry is a node above this one, and its members that are still to be looked at.
        let (mut stack, mut depth) = ([(0u32, 0u32); MOST_LEVELS], 0);
        let mut index = self.root();
        let mut met = window.meets(&nodes[index].boxes);
        loop {
            if met == 0 {
                let Some(above) = usize::checked_sub(depth, 1) else { return false };
                (depth, index, met) = (above, stack[above].0 as usize, stack[above].1);
            }
            let (member, is_leaf) = (nodes[index].take(&mut met), index < self.leaves);
            if let Some(line) = line
                && self.is_aside(member, is_leaf, line)
            {
                continue;
            }
            if !is_leaf {
                stack[depth] = (index as u32, met);
                depth += usize::from(met != 0);
                (index, met) = (member, window.meets(&nodes[member].boxes));
            } else if found(member) {
                return true;
            }
        }
    }

    /// Whether all of an edge or a node lies more than `margin` to one side of the line through `a` and `b`.
    #[inline(never)]
    fn is_aside(&self, member: usize, is_edge: bool, &(a, b, margin): &Line) -> bool {
        let (c, d) = if is_edge {
            self.edges[member]
        } else {
            let Rect { min, max } = self.nodes[member].whole.rect();
            if (b.x > a.x) == (b.y > a.y) { (Point::new(min.x, max.y), Point::new(max.x, min.y)) } else { (min, max) }
        };
        beside(a, b, c, d, margin)
    }
}

impl Node {
    /// The first of the members whose bits are set. Its bit is cleared.
    #[inline(always)]
    fn take(&self, bits: &mut u32) -> usize {
        let member = self.members[bits.trailing_zeros() as usize % GROUP];
        *bits &= *bits - 1;
        member as usize
    }
}

/// Whether the segment `cd` lies more than `margin` to one side of the line through `a` and `b`.
#[inline(always)]
fn beside(a: Point, b: Point, c: Point, d: Point, margin: Coord) -> bool {
    // The way along the axes stands in for the length, which it is never less than.
    let reach = (i64::from((b.x - a.x).abs()) + i64::from((b.y - a.y).abs())) * i64::from(margin);
    let (first, second) = (c.side(a, b), d.side(a, b));
    (first > reach && second > reach) || (first < -reach && second < -reach)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geom::{Ring, ring_contains};

    #[test]
    fn a_lattice_contains_what_its_rings_say() {
        let ring = |centre: Point, radius: f64, corners: i32| -> Ring {
            let angle = |i: i32| f64::from(i) * std::f64::consts::TAU / f64::from(corners);
            (0..corners)
                .map(|i| centre + Point::mm(radius * libm::cos(angle(i)), radius * libm::sin(angle(i))))
                .collect()
        };
        let place = |i: i32, row: i32, step: f64| Point::mm(f64::from(i % row) * step, f64::from(i / row) * step);
        let mut rings: Vec<Ring> =
            (0..400).map(|i| ring(place(i, 20, 3.0), 1.4, [4, 3, 4, 9, 70][i as usize % 5])).collect();
        rings.push(ring(Point::mm(30.0, 30.0), 29.0, 300));
        let tree = EdgeTree::of_rings(&rings);
        // Rays also go through the rings' corners, and none starts on an edge.
        for p in (0..3600).map(|i| place(i, 60, 1.0) + Point::mm(0.013, 0.0)) {
            assert_eq!(tree.contains(p), rings.iter().filter(|ring| ring_contains(ring, p)).count() % 2 == 1, "{p:?}");
        }
    }

    #[test]
    fn a_follower_answers_as_trying_every_edge_does() {
        let on_wave = |i: i32, radius: f64| {
            let angle = f64::from(i) * 0.01;
            let reach = radius + libm::sin(angle * radius);
            Point::mm(reach * libm::cos(angle), reach * libm::sin(angle))
        };
        let tree = EdgeTree::of_rings(&[(0..628).map(|i| on_wave(i, 20.0)).collect()]);
        let (mut follower, reach, mut near) = (Follower::new(&tree), from_mm(0.5), 0);
        for p in (0..1300).step_by(3).map(|i| on_wave(i, 20.5)) {
            let slow = (0..tree.edges.len()).any(|edge| tree.is_edge_near(edge, p, reach));
            assert_eq!((follower.is_near(p, reach), tree.is_near(p, reach)), (slow, slow));
            near += usize::from(slow);
        }
        assert!((50..380).contains(&near), "{near} of 434 are near");
    }
}

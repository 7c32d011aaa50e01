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
}

/// A search for the edges whose boxes a window meets, and which a slanted line passes if there is one.
struct Search<'a> {
    window: Window,
    line: Option<(Point, Point, Coord)>,
    /// Says whether to stop.
    found: &'a mut dyn FnMut(usize) -> bool,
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
        let window = Extent::spanning(rect.min, rect.max).window(0);
        !rect.is_empty() && self.descend(self.root(), &mut Search { window, line: None, found })
    }

    /// Whether the segment `ab` shares a point with any edge.
    pub fn touches(&self, a: Point, b: Point) -> bool {
        self.along(a, b, 0, &mut |edge| segments_touch(a, b, self.edges[edge].0, self.edges[edge].1))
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
        let Rect { min, max } = self.bounds();
        let (mut inside, leftwards) = (false, p.x < min.x / 2 + max.x / 2);
        self.along(p, Point::new(if leftwards { -MAX_COORD } else { MAX_COORD }, p.y), 0, &mut |edge| {
            let (a, b) = self.edges[edge];
            inside ^= (a.y > p.y) != (b.y > p.y) && crosses_ray(a, b, p) != leftwards;
            false
        });
        inside
    }

    #[inline(always)]
    fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    fn along(&self, a: Point, b: Point, margin: Coord, found: &mut dyn FnMut(usize) -> bool) -> bool {
        let margin = margin.min(2 * MAX_COORD);
        let slanted = (a.x - b.x).abs() > SLANTED && (a.y - b.y).abs() > SLANTED;
        let (window, line) = (Extent::spanning(a, b).window(margin), slanted.then_some((a, b, margin)));
        self.descend(self.root(), &mut Search { window, line, found })
    }

    fn descend(&self, index: usize, search: &mut Search) -> bool {
        let (node, is_leaf) = (&self.nodes[index], index < self.leaves);
        let mut met = search.window.meets(&node.boxes);
        while met != 0 {
            let member = node.take(&mut met);
            if let Some(line) = &search.line
                && self.is_aside(member, is_leaf, line)
            {
                continue;
            }
            if if is_leaf { (search.found)(member) } else { self.descend(member, search) } {
                return true;
            }
        }
        false
    }

    /// Whether all of an edge or a node lies more than `margin` to one side of the line through `a` and `b`.
    #[inline(never)]
    fn is_aside(&self, member: usize, is_edge: bool, &(a, b, margin): &(Point, Point, Coord)) -> bool {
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

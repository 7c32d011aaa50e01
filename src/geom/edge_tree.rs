//! A tree of boxes over segments, for finding those near a point, a segment or the segments of another tree.
//!
//! Segments that follow each other in an outline are neighbours in the plane too, so only whole chains of them are
//! sorted. It suits short segments: very many long, slanted ones have boxes that all meet.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use super::extent::{Extent, Group, Window};
use super::locality::FEW;
use super::region::crosses_ray;
use super::{Coord, MAX_COORD, Point, Rect, Ring, from_mm, near_together, segments_touch};

/// The boxes in a group.
const GROUP: usize = 8;

/// A segment that is longer than this along both axes leaves most of its box empty.
const SLANTED: Coord = from_mm(2.0);

/// The search for a nearest segment starts within this distance.
const FIRST_RADIUS: Coord = from_mm(1.0);

/// Segments that pass within about this many units of each other are a close pair.
const CLOSE: Coord = 2;

/// The search for pairs is given up when each leaf meets this many others, on average.
const MOST_MEETINGS: u64 = 100;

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

/// A search for the close pairs of edges in two trees, or in one.
struct Pairs<'a> {
    trees: [&'a EdgeTree; 2],
    alone: bool,
    /// How many more pairs of leaves may be tried.
    budget: u64,
    /// Says whether to stop.
    found: &'a mut dyn FnMut(usize, usize) -> bool,
}

impl EdgeTree {
    pub fn new(edges: Vec<(Point, Point)>) -> Self {
        let (mut starts, mut end) = (Vec::new(), None);
        for (edge, &(a, b)) in edges.iter().enumerate() {
            if end.replace(b) != Some(a) {
                starts.push(edge);
            }
        }
        Self::of_chains(edges, &starts)
    }

    /// The edges of the rings, numbered in order.
    pub fn of_rings<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> Self {
        let (mut edges, mut starts) = (Vec::new(), Vec::new());
        for ring in rings {
            add_ring(ring, &mut edges, &mut starts);
        }
        Self::of_chains(edges, &starts)
    }

    /// `starts` are the first edges of runs that are known to hang together.
    #[inline(never)]
    pub(crate) fn of_chains(edges: Vec<(Point, Point)>, starts: &[usize]) -> Self {
        let sorted = starts.len() > FEW && edges.len() > GROUP;
        let order = if sorted {
            near_together(&starts.iter().map(|&edge| edges[edge.min(edges.len() - 1)].0).collect::<Vec<_>>())
        } else {
            Vec::new()
        };
        let mut builder = Builder::new(edges.len() / (GROUP - 1) + starts.len().min(edges.len() / 4) + 4);
        for index in 0..starts.len() {
            let chain = order.get(index).map_or(index, |&chain| chain);
            let (mut edge, end) = (starts[chain], starts.get(chain + 1).map_or(edges.len(), |&next| next));
            // A leaf with parts of two chains would span the way between them.
            if builder.count + (end - edge) > GROUP {
                builder.close();
            }
            while edge < end {
                builder.add(Extent::spanning(edges[edge].0, edges[edge].1), edge);
                edge += 1;
            }
        }
        builder.close();
        if builder.nodes.is_empty() {
            builder.add_node();
        }
        let (leaves, mut level) = (builder.nodes.len(), 0..builder.nodes.len());
        while level.len() > 1 {
            level.clone().for_each(|node| builder.add(builder.nodes[node].whole, node));
            builder.close();
            level = level.end..builder.nodes.len();
        }
        Self { edges, nodes: builder.nodes, leaves, close_pairs: OnceLock::new() }
    }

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

    /// Small sets of edge numbers, such that two edges that touch share one.
    pub fn crowded_cells(&self) -> impl Iterator<Item = &[u32]> {
        let pairs = self.close_pairs.get_or_init(|| {
            let joints = (1..self.edges.len()).filter(|&edge| self.edges[edge - 1].1 == self.edges[edge].0);
            let mut pairs: Vec<[u32; 2]> = joints.map(|edge| [edge as u32 - 1, edge as u32]).collect();
            self.pairs(None, u64::MAX, &mut |i, j| {
                pairs.push([i as u32, j as u32]);
                false
            });
            pairs
        });
        pairs.iter().map(|pair| &pair[..])
    }

    /// Calls `found` with the numbers of each edge here and each in `other` that cross or are close, until it gives
    /// true, and says whether it did. With no `other` the pairs are of its own edges, but for those that follow
    /// each other. It also gives up with true where so many boxes meet that another method would be quicker.
    pub(crate) fn any_pair(&self, other: Option<&Self>, found: &mut dyn FnMut(usize, usize) -> bool) -> bool {
        self.pairs(other, MOST_MEETINGS * (self.leaves + other.map_or(0, |other| other.leaves)) as u64, found)
    }

    fn pairs(&self, other: Option<&Self>, budget: u64, found: &mut dyn FnMut(usize, usize) -> bool) -> bool {
        let trees = [self, other.unwrap_or(self)];
        !self.edges.is_empty()
            && !trees[1].edges.is_empty()
            && Pairs { trees, alone: other.is_none(), budget, found }.between(self.root(), trees[1].root())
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

impl Pairs<'_> {
    /// Searches a node of the first tree against one of the second.
    fn between(&mut self, i: usize, j: usize) -> bool {
        let [first, second] = self.trees;
        let (ours, theirs, same) = (&first.nodes[i], &second.nodes[j], self.alone && i == j);
        let mut near = theirs.whole.window(CLOSE).meets(&ours.boxes);
        if i < first.leaves {
            if j < second.leaves {
                self.budget = self.budget.saturating_sub(1);
                return self.budget == 0 || near != 0 && self.between_leaves(ours, theirs, near, same);
            }
            let mut met = if near == 0 { 0 } else { ours.whole.window(CLOSE).meets(&theirs.boxes) };
            while met != 0 {
                if self.between(i, theirs.take(&mut met)) {
                    return true;
                }
            }
            return false;
        }
        while near != 0 {
            let (later, member) = (if same { near } else { !0 }, ours.take(&mut near));
            let mut met = first.nodes[member].whole.window(CLOSE).meets(&theirs.boxes) & later;
            while met != 0 {
                let is_leaf = j < second.leaves;
                if self.between(member, if is_leaf { j } else { theirs.take(&mut met) }) {
                    return true;
                } else if is_leaf {
                    break;
                }
            }
        }
        false
    }

    #[inline(never)]
    fn between_leaves(&mut self, ours: &Node, theirs: &Node, mut near: u32, same: bool) -> bool {
        let (first, second) = (&self.trees[0].edges[..], &self.trees[1].edges[..]);
        while near != 0 {
            let i = ours.take(&mut near);
            let (a, b) = first[i];
            let mut met = Extent::spanning(a, b).window(CLOSE).meets(&theirs.boxes) & if same { near } else { !0 };
            while met != 0 {
                let j = theirs.take(&mut met);
                let (c, d) = second[j];
                let follows = self.alone && ((j == i + 1 && b == c) || (i == j + 1 && a == d));
                if !follows && !beside(a, b, c, d, CLOSE) && !beside(c, d, a, b, CLOSE) && (self.found)(i, j) {
                    return true;
                }
            }
        }
        false
    }
}

/// Gathers boxes into nodes.
struct Builder {
    nodes: Vec<Node>,
    boxes: [Extent; GROUP],
    members: [u32; GROUP],
    count: usize,
}

impl Builder {
    fn new(nodes: usize) -> Self {
        Self { nodes: Vec::with_capacity(nodes), boxes: [Extent::EMPTY; GROUP], members: [0; GROUP], count: 0 }
    }

    #[inline(always)]
    fn add(&mut self, extent: Extent, member: usize) {
        (self.boxes[self.count % GROUP], self.members[self.count % GROUP]) = (extent, member as u32);
        self.count += 1;
        if self.count == GROUP {
            self.add_node();
        }
    }

    fn close(&mut self) {
        if self.count > 0 {
            self.add_node();
        }
    }

    #[inline(never)]
    fn add_node(&mut self) {
        self.boxes.iter_mut().skip(self.count).for_each(|unused| *unused = Extent::EMPTY);
        let (boxes, whole) = Group::new(&self.boxes);
        self.nodes.push(Node { boxes, whole, members: self.members });
        self.count = 0;
    }
}

/// Whether `p` is so close to the line through `a` and `b` that rounding could put it on the other side.
pub(super) fn is_close(p: Point, a: Point, b: Point) -> bool {
    !beside(a, b, p, p, CLOSE)
}

/// Whether the segment `cd` lies more than `margin` to one side of the line through `a` and `b`.
#[inline(always)]
fn beside(a: Point, b: Point, c: Point, d: Point, margin: Coord) -> bool {
    // The way along the axes stands in for the length, which it is never less than.
    let reach = (i64::from((b.x - a.x).abs()) + i64::from((b.y - a.y).abs())) * i64::from(margin);
    let (first, second) = (c.side(a, b), d.side(a, b));
    (first > reach && second > reach) || (first < -reach && second < -reach)
}

fn add_ring(ring: &[Point], edges: &mut Vec<(Point, Point)>, starts: &mut Vec<usize>) {
    let (Some(&first), Some(&last)) = (ring.first(), ring.last()) else { return };
    starts.push(edges.len());
    edges.reserve(ring.len());
    let mut from = first;
    edges.extend(ring[1..].iter().map(|&to| (std::mem::replace(&mut from, to), to)));
    edges.push((last, first));
}

//! A tree of boxes over segments, for finding those near a point, a segment or the segments of another tree.
//!
//! Segments that follow each other in an outline are neighbours in the plane too, so the tree is built in one pass,
//! with no sorting. It suits short segments: very many long, slanted ones have boxes that all meet.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use bytemuck::Zeroable;

use super::extent::{Extent, Group, Window};
use super::region::crosses_ray;
use super::{Coord, MAX_COORD, Point, Rect, Ring, from_mm, segments_touch};

/// The boxes in a group.
const GROUP: usize = 8;

/// More chains of segments than this are put in order by place, if there are enough segments for that to pay.
const FEW_CHAINS: usize = 16;
const FEW_EDGES: usize = 64;

/// A segment that is longer than this along both axes leaves most of its box empty.
const SLANTED: Coord = from_mm(2.0);

/// The search for a nearest segment starts within this distance.
const FIRST_RADIUS: Coord = from_mm(1.0);

/// Segments that pass within about this many units of each other are a close pair.
pub(super) const CLOSE: Coord = 2;

/// Segments, indexed by their boxes.
#[derive(Clone, Debug)]
pub struct EdgeTree {
    edges: Vec<(Point, Point)>,
    /// Boxes are numbered through the groups. The first `base` are those of the edges, and box `base + g` is
    /// `unions[g]`, which holds group `g`. The last holds them all.
    groups: Vec<Group>,
    unions: Vec<Extent>,
    base: usize,
    /// The x of the middle of the bounds.
    middle: Coord,
    /// The number of the edge in each box, unless they are in their own order.
    numbers: Vec<u32>,
    close_pairs: OnceLock<Vec<[u32; 2]>>,
}

/// Another name for [`EdgeTree`].
pub type EdgeGrid = EdgeTree;

/// A search for the boxes that a window meets, and that a slanted line does if there is one.
struct Search<'a> {
    window: Window,
    line: Option<(Point, Point, Coord)>,
    /// Boxes before this are passed over.
    first: usize,
    /// Boxes before this are not opened, but given to `found`, which says whether to stop.
    open_from: usize,
    found: &'a mut dyn FnMut(usize) -> bool,
}

impl EdgeTree {
    pub fn new(edges: Vec<(Point, Point)>) -> Self {
        // Each group makes one box of eight, and the edges' own boxes must fill whole groups.
        let base = GROUP + edges.len().saturating_sub(GROUP).next_multiple_of(GROUP * (GROUP - 1));
        let count = (base - 1) / (GROUP - 1);
        let numbers = if edges.len() > FEW_EDGES && has_many_chains(&edges) { by_place(&edges) } else { Vec::new() };
        let (mut groups, mut unions) = (vec![Group::zeroed(); count], Vec::with_capacity(count));
        let (mut boxes, mut slot) = ([Extent::EMPTY; GROUP], 0);
        while slot < GROUP * count {
            boxes[slot % GROUP] = match edges.get(if slot < numbers.len() { numbers[slot] as usize } else { slot }) {
                Some(&(a, b)) => Extent::spanning(a, b),
                None if slot < base => Extent::EMPTY,
                None => unions[slot - base],
            };
            slot += 1;
            if slot % GROUP == 0 {
                unions.push(groups[slot / GROUP - 1].set(&boxes));
            }
        }
        let Rect { min, max } = unions[count - 1].rect();
        Self { edges, groups, unions, base, middle: min.x / 2 + max.x / 2, numbers, close_pairs: OnceLock::new() }
    }

    /// The edges of the rings, numbered in order.
    pub fn of_rings<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> Self {
        let mut all = Vec::new();
        for ring in rings {
            add_ring(ring, &mut all);
        }
        Self::new(all)
    }

    pub fn edges(&self) -> &[(Point, Point)] {
        &self.edges
    }

    /// The box round all the edges.
    pub(crate) fn bounds(&self) -> Rect {
        if self.edges.is_empty() { Rect::EMPTY } else { self.unions[self.root()].rect() }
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
        self.along(a, b, margin, &mut |slot| {
            flow = visit(self.number(slot));
            flow.is_break()
        });
        flow
    }

    /// Calls `found` with the number of each edge whose box meets `rect` until it gives true, and says whether it did.
    #[inline]
    pub(crate) fn any_in(&self, rect: &Rect, mut found: impl FnMut(usize) -> bool) -> bool {
        self.within(Extent::spanning(rect.min, rect.max).window(0), None, &mut |slot| found(self.number(slot)))
    }

    /// Whether the segment `ab` shares a point with any edge.
    pub fn touches(&self, a: Point, b: Point) -> bool {
        self.along(a, b, 0, &mut |slot| {
            let (c, d) = self.edges[self.number(slot)];
            segments_touch(a, b, c, d)
        })
    }

    /// The nearest edge within `reach` of `p`, and the nearest point on it.
    pub fn nearest(&self, p: Point, reach: Coord) -> Option<(usize, Point)> {
        let mut radius = reach.min(FIRST_RADIUS);
        loop {
            let mut best = (i64::from(radius) * i64::from(radius) + 1, None);
            self.along(p, p, radius, &mut |slot| {
                let (a, b) = self.edges[self.number(slot)];
                let foot = p.nearest_on_segment(a, b);
                if foot.distance_squared(p) < best.0 {
                    best = (foot.distance_squared(p), Some((self.number(slot), foot)));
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
        let (mut inside, leftwards) = (false, p.x < self.middle);
        let end = Point::new(if leftwards { -2 * MAX_COORD } else { 2 * MAX_COORD }, p.y);
        self.within(Extent::spanning(p, end).window(0), None, &mut |slot| {
            let (a, b) = self.edges[self.number(slot)];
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
            self.any_pair(None, &mut |i, j| {
                pairs.push([i as u32, j as u32]);
                false
            });
            pairs
        });
        pairs.iter().map(|pair| &pair[..])
    }

    /// Calls `found` with the numbers of each edge here and each in `other` that cross or are close, until it gives
    /// true, and says whether it did. With no `other` the pairs are of its own edges, but for those that follow
    /// each other.
    pub(crate) fn any_pair(&self, other: Option<&Self>, found: &mut dyn FnMut(usize, usize) -> bool) -> bool {
        let (alone, other) = (other.is_none(), other.unwrap_or(self));
        (0..self.edges.len().div_ceil(GROUP)).any(|group| {
            let mut search = Search {
                window: self.unions[group].window(CLOSE),
                line: None,
                first: if alone { self.base + group } else { 0 },
                open_from: other.base + other.base / GROUP,
                found: &mut |theirs| self.pairs_between(group, other, theirs - other.base, alone, found),
            };
            if other.base == GROUP { (search.found)(GROUP) } else { other.descend(other.root(), &mut search) }
        })
    }

    fn pairs_between(
        &self,
        ours: usize,
        other: &Self,
        theirs: usize,
        alone: bool,
        found: &mut dyn FnMut(usize, usize) -> bool,
    ) -> bool {
        let their_boxes = &other.groups[theirs];
        let mut near = other.unions[theirs].window(CLOSE).meets(&self.groups[ours]);
        while near != 0 {
            let place = near.trailing_zeros() as usize;
            near &= near - 1;
            let i = self.number(GROUP * ours + place);
            let (a, b) = self.edges[i];
            let mut met = Extent::spanning(a, b).window(CLOSE).meets(their_boxes);
            if alone && ours == theirs {
                met &= !1 << place;
            }
            while met != 0 {
                let j = other.number(GROUP * theirs + met.trailing_zeros() as usize);
                met &= met - 1;
                let (c, d) = other.edges[j];
                let follows = alone && j == i + 1 && b == c;
                if !follows && !beside(a, b, c, d) && !beside(c, d, a, b) && found(i, j) {
                    return true;
                }
            }
        }
        false
    }

    #[inline(always)]
    fn number(&self, slot: usize) -> usize {
        if slot < self.numbers.len() { self.numbers[slot] as usize } else { slot }
    }

    /// The group that holds all others.
    #[inline(always)]
    fn root(&self) -> usize {
        self.groups.len() - 1
    }

    fn along(&self, a: Point, b: Point, margin: Coord, found: &mut dyn FnMut(usize) -> bool) -> bool {
        let margin = margin.min(2 * MAX_COORD);
        let slanted = (a.x - b.x).abs() > SLANTED && (a.y - b.y).abs() > SLANTED;
        self.within(Extent::spanning(a, b).window(margin), slanted.then_some((a, b, margin)), found)
    }

    #[inline(always)]
    fn within(
        &self,
        window: Window,
        line: Option<(Point, Point, Coord)>,
        found: &mut dyn FnMut(usize) -> bool,
    ) -> bool {
        self.descend(self.root(), &mut Search { window, line, first: 0, open_from: self.base, found })
    }

    /// Whether all that is in a box lies more than `margin` to one side of the line through `a` and `b`.
    #[inline(never)]
    fn is_aside(&self, index: usize, (a, b, margin): (Point, Point, Coord)) -> bool {
        let (c, d) = if index < self.base {
            self.edges[self.number(index)]
        } else {
            let Rect { min, max } = self.unions[index - self.base].rect();
            if (b.x > a.x) == (b.y > a.y) { (Point::new(min.x, max.y), Point::new(max.x, min.y)) } else { (min, max) }
        };
        let (first, second, reach) = (c.side(a, b), d.side(a, b), steps(a, b) * i64::from(margin));
        (first > reach && second > reach) || (first < -reach && second < -reach)
    }

    fn descend(&self, group: usize, search: &mut Search) -> bool {
        let mut met = search.window.meets(&self.groups[group]);
        while met != 0 {
            let index = GROUP * group + met.trailing_zeros() as usize;
            met &= met - 1;
            if search.line.is_some_and(|line| self.is_aside(index, line)) {
                continue;
            }
            let stop = if index >= search.open_from {
                self.descend(index - self.base, search)
            } else {
                index >= search.first && (search.found)(index)
            };
            if stop {
                return true;
            }
        }
        false
    }
}

/// How large [`Point::side`] is for a point that is close to the line through `a` and `b`, at most.
#[inline(always)]
pub(super) fn close_side(a: Point, b: Point) -> i64 {
    steps(a, b) * i64::from(CLOSE)
}

/// The way from `a` to `b` along the axes, which is at least their distance.
#[inline(always)]
fn steps(a: Point, b: Point) -> i64 {
    i64::from((b.x - a.x).abs()) + i64::from((b.y - a.y).abs())
}

/// Whether the segment `cd` lies well to one side of the line through `a` and `b`.
#[inline(always)]
fn beside(a: Point, b: Point, c: Point, d: Point) -> bool {
    let (first, second, close) = (c.side(a, b), d.side(a, b), close_side(a, b));
    (first > close && second > close) || (first < -close && second < -close)
}

fn add_ring(ring: &[Point], all: &mut Vec<(Point, Point)>) {
    let Some(&first) = ring.first() else { return };
    let start = all.len();
    all.resize(start + ring.len(), (first, first));
    let (added, mut at) = (&mut all[start..], 1);
    while let Some(&p) = ring.get(at) {
        (added[at - 1].1, added[at].0) = (p, p);
        at += 1;
    }
}

fn has_many_chains(edges: &[(Point, Point)]) -> bool {
    let (mut chains, mut end) = (0, Point::default());
    for &(a, b) in edges {
        (chains, end) = (chains + usize::from(a != end), b);
    }
    chains > FEW_CHAINS
}

/// The edges' numbers, chain by chain along a curve that fills the plane.
fn by_place(edges: &[(Point, Point)]) -> Vec<u32> {
    let continues = |edge: usize| edge > 0 && edge < edges.len() && edges[edge - 1].1 == edges[edge].0;
    let firsts: Vec<usize> = (0..edges.len()).filter(|&edge| !continues(edge)).collect();
    let mut numbers = Vec::with_capacity(edges.len());
    for chain in super::near_together(&firsts.iter().map(|&edge| edges[edge].0).collect::<Vec<_>>()) {
        numbers.extend(firsts[chain] as u32..firsts.get(chain + 1).map_or(edges.len(), |&next| next) as u32);
    }
    numbers
}

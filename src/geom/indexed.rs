//! A region that is asked many questions.
//!
//! Most of a layer lies wholly inside its neighbours. Seeing that takes a walk over two trees of boxes, where a boolean
//! operation would rebuild both.

use std::cell::OnceCell;
use std::ops::{ControlFlow, Range};

use super::boolean::clip;
use super::crossing::{self, Keep};
use super::{Coord, EdgeTree, Island, MAX_COORD, Point, Rect, Region, Ring, segments_touch};
use crate::sort::sort_numbers;

/// A step that takes edges off each other, whichever of the usual ways they run.
const ASIDE: Point = Point::new(19, 11);

/// A region with a spatial index, which is built when it is first needed.
pub struct Indexed<'a> {
    pub region: &'a Region,
    tree: OnceCell<EdgeTree>,
    /// Each ring's edges, and the diagonals of the rings' boxes.
    rings: OnceCell<(Vec<Range<usize>>, EdgeTree)>,
}

/// Where an island lies in relation to a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Inside,
    Outside,
    /// Partly inside, or touching the outline.
    Mixed,
}

impl<'a> Indexed<'a> {
    pub fn new(region: &'a Region) -> Self {
        Self { region, tree: OnceCell::new(), rings: OnceCell::new() }
    }

    /// The edges of its rings, in order.
    pub(crate) fn tree(&self) -> &EdgeTree {
        self.tree.get_or_init(|| EdgeTree::of_rings(self.region.rings()))
    }

    fn rings(&self) -> &(Vec<Range<usize>>, EdgeTree) {
        self.rings.get_or_init(|| {
            let (mut spans, mut diagonals, mut end) = (Vec::new(), Vec::new(), 0);
            for ring in self.region.rings().filter(|ring| !ring.is_empty()) {
                let Rect { min, max } = Rect::of(ring);
                diagonals.push((min, max));
                spans.push(end..end + ring.len());
                end += ring.len();
            }
            (spans, EdgeTree::new(diagonals))
        })
    }

    /// The edges of each ring that matters inside `rect`, in order.
    pub(super) fn rings_near(&self, rect: &Rect) -> impl Iterator<Item = Range<usize>> + use<'_, 'a> {
        let ((spans, boxes), mut near) = (self.rings(), Vec::new());
        boxes.any_in(rect, &mut |ring| {
            near.push(ring as u64);
            false
        });
        near.sort_unstable();
        near.into_iter().map(|ring| spans[ring as usize].clone())
    }

    pub fn contains(&self, p: Point) -> bool {
        self.tree().contains(p)
    }

    /// Whether `p` is inside, or no more than `reach` from the outline.
    pub fn reaches(&self, p: Point, reach: Coord) -> bool {
        self.tree().is_near(p, reach) || self.contains(p)
    }

    /// The number of the island whose outline is nearest to `p`.
    pub fn nearest_island(&self, p: Point) -> Option<usize> {
        let (edge, _) = self.tree().nearest(p, MAX_COORD)?;
        let mut passed = 0;
        self.region.islands.iter().position(|island| {
            passed += island.rings.iter().map(Vec::len).sum::<usize>();
            passed > edge
        })
    }

    pub fn relation(&self, island: &Island) -> Relation {
        match island.outer().first() {
            _ if self.parts(&EdgeTree::of_rings(&island.rings)) => Relation::Mixed,
            Some(&p) if self.contains(p) => Relation::Inside,
            _ => Relation::Outside,
        }
    }

    /// Whether any of this region's outline is on or inside the area with these edges.
    fn parts(&self, area: &EdgeTree) -> bool {
        let (own, (rings, boxes), bounds) = (self.tree(), self.rings(), area.bounds());
        let mut touch = |i: usize, j: usize| {
            let ((a, b), (c, d)) = (area.edges()[i], own.edges()[j]);
            segments_touch(a, b, c, d)
        };
        // Where no edges meet, only a whole ring can lie inside.
        let mut enclosed = |ring: usize| {
            let (min, max) = boxes.edges()[ring];
            bounds.contains(min) && bounds.contains(max) && area.contains(own.edges()[rings[ring].start].0)
        };
        // The search by pairs may also have given up.
        let touches = area.any_pair(Some(own), &mut touch) && area.edges().iter().any(|&(a, b)| own.touches(a, b));
        touches || boxes.any_in(&bounds, &mut enclosed)
    }

    /// The part of `area` that is inside this region.
    pub fn inside(&self, area: Region) -> Region {
        self.select(&Indexed::new(&area), Keep::Inside)
    }

    /// The part of `area` that is outside this region.
    pub fn outside(&self, area: Region) -> Region {
        self.select(&Indexed::new(&area), Keep::Outside)
    }

    /// The part of this region that is inside `other`, as near as skins need it: see [`Self::less`].
    pub(crate) fn within(&self, other: &Indexed) -> Region {
        self.roughly(other, Keep::Inside)
    }

    /// The part of this region that is outside `other`. Neither may cross itself, and where their edges touch, this
    /// one may move by a third of a micron. That is several times quicker than a boolean, and can leave slivers.
    pub(crate) fn less(&self, other: &Indexed) -> Region {
        self.roughly(other, Keep::Outside)
    }

    fn roughly(&self, other: &Indexed, keep: Keep) -> Region {
        crossing::between(self, other, keep).unwrap_or_else(|| {
            let moved = self.region.translated(ASIDE);
            crossing::between(&Indexed::new(&moved), other, keep).unwrap_or_else(|| other.select(self, keep))
        })
    }

    fn select(&self, area: &Indexed, keep: Keep) -> Region {
        if !self.parts(area.tree()) {
            let is_kept =
                |island: &&Island| island.outer().first().is_some_and(|&p| self.contains(p)) == (keep == Keep::Inside);
            return Region { islands: area.region.islands.iter().filter(is_kept).cloned().collect() };
        }
        let points = |ring: Range<usize>| self.tree().edges()[ring].iter().map(|edge| edge.0).collect();
        let near: Vec<Ring> = self.rings_near(&area.tree().bounds()).map(points).collect();
        clip(area.region, &near.iter().collect::<Vec<_>>(), keep)
    }

    /// Fills `shares` with how far along the segment `ab` it meets the outline, in ascending order.
    pub fn crossings(&self, a: Point, b: Point, shares: &mut Vec<f64>) {
        let tree = self.tree();
        shares.clear();
        let _ = tree.near_segment::<()>(a, b, 0, |edge| {
            let (c, d) = tree.edges()[edge];
            let (from, to) = (a.side(c, d), b.side(c, d));
            if (from > 0) != (to > 0) && c.side(a, b).signum() * d.side(a, b).signum() <= 0 {
                shares.push(from as f64 / (from as f64 - to as f64));
            }
            ControlFlow::Continue(())
        });
        if shares.len() > 1 {
            sort_numbers(shares);
            shares.dedup();
        }
    }
}

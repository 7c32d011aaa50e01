//! The edges that cross or nearly do, found by walking down two trees together.

use super::{EdgeTree, GROUP, Node, beside};
use crate::geom::{Coord, Extent, Point};

/// Segments that pass within about this many units of each other are a close pair.
const CLOSE: Coord = 2;

/// The search for pairs is given up when each leaf meets this many others, on average.
const MOST_MEETINGS: u64 = 100;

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
        if same && is_monotone(ours, near, first) {
            return false;
        }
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

/// Whether the edges of a leaf, which has those `members`, follow each other and all make headway along one axis. Then none
/// is close to any but its neighbours. Most leaves of a smooth outline are so.
#[inline(always)]
fn is_monotone(leaf: &Node, members: u32, edges: &[(Point, Point)]) -> bool {
    let (first, last) = (leaf.members[0] as usize, leaf.members[GROUP - 1] as usize);
    let Some(chain) = edges.get(first..=last).filter(|chain| chain.len() == GROUP && members == 0xff) else {
        return false;
    };
    let (mut at, mut ways, mut is_broken) = (chain[0].0, !0, false);
    for &(a, b) in chain {
        (is_broken, ways, at) = (is_broken | (a != at), ways & Extent::headway(a, b, CLOSE), b);
    }
    ways != 0 && !is_broken
}

/// Whether `p` is so close to the line through `a` and `b` that rounding could put it on the other side.
pub(in crate::geom) fn is_close(p: Point, a: Point, b: Point) -> bool {
    !beside(a, b, p, p, CLOSE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geom::segments_touch;

    #[test]
    fn a_ring_finds_where_it_crosses_itself_as_trying_every_pair_does() {
        // Long, smooth stretches between curls, some of which lie within one leaf.
        for corners in [90, 141, 400] {
            let on_curls = |i: i32| {
                let angle = f64::from(i) * std::f64::consts::TAU / f64::from(corners);
                let on_circle =
                    |turns: f64, radius: f64| (radius * libm::cos(turns * angle), radius * libm::sin(turns * angle));
                let ((x, y), (dx, dy)) = (on_circle(1.0, 20.0), on_circle(9.0, 4.0));
                Point::mm(x + dx, y + dy)
            };
            let tree = EdgeTree::of_rings(&[(0..corners).map(on_curls).collect()]);
            let cross = |i: usize, j: usize| {
                let ((a, b), (c, d)) = (tree.edges[i], tree.edges[j]);
                b != c && a != d && segments_touch(a, b, c, d)
            };
            let mut found = 0;
            tree.any_pair(None, &mut |i, j| {
                found += usize::from(cross(i, j));
                false
            });
            let all = (0..tree.edges.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
            assert_eq!((found, all.filter(|&(i, j)| cross(i, j)).count()), (8, 8));
        }
    }
}

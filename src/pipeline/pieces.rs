//! The separate pieces of a body as it grows: which islands of a layer hang together through the layers below.
//!
//! Pieces are connected components, found by union-find. Two islands in neighbouring layers are joined if they meet.
//! Their boxes settle that, unless an island's box lies over several pieces: only then are the outlines compared.

use std::cell::OnceCell;

use crate::geom::{EdgeTree, Island, Partition, Rect, Region, segments_touch};

/// An island of the last layer, or of the one that is being added.
struct BoxedIsland<'a> {
    island: &'a Island,
    bounds: Rect,
    edges: OnceCell<EdgeTree>,
}

impl<'a> BoxedIsland<'a> {
    fn new(island: &'a Island) -> Self {
        Self { island, bounds: island.bounds(), edges: OnceCell::new() }
    }

    fn edges(&self) -> &EdgeTree {
        self.edges.get_or_init(|| EdgeTree::of_rings(&self.island.rings))
    }

    fn meets(&self, other: &Self) -> bool {
        let (own, theirs) = (self.edges(), other.edges());
        let starts_in = |boxed: &Self, area: &EdgeTree| boxed.island.outer().first().is_some_and(|&p| area.contains(p));
        let mut touch = |i: usize, j: usize| {
            let ((a, b), (c, d)) = (own.edges()[i], theirs.edges()[j]);
            segments_touch(a, b, c, d)
        };
        starts_in(self, theirs) || starts_in(other, own) || own.any_pair(Some(theirs), &mut touch)
    }
}

/// The pieces that reach the last layer so far, each with a `T` that sums it up.
pub(super) struct Pieces<'a, T> {
    islands: Vec<BoxedIsland<'a>>,
    /// Which of the `pieces` each island of that layer belongs to.
    pub owners: Vec<usize>,
    pub pieces: Vec<T>,
}

impl<'a, T: Default> Pieces<'a, T> {
    pub fn new() -> Self {
        Self { islands: Vec::new(), owners: Vec::new(), pieces: Vec::new() }
    }

    /// Adds a layer. Pieces that it joins are `merged`, those that it does not touch are finished and dropped, and an
    /// island that rests on nothing starts a piece.
    pub fn grow(&mut self, section: &'a Region, merge: impl Fn(&mut T, T)) {
        let islands: Vec<BoxedIsland> = section.islands.iter().map(BoxedIsland::new).collect();
        // The new islands are numbered first, so a set that has any is known by one of them.
        let mut sets = Partition::new(islands.len() + self.pieces.len());
        let boxes = EdgeTree::new(self.islands.iter().map(|boxed| (boxed.bounds.min, boxed.bounds.max)).collect());
        let mut under = Vec::new();
        for (number, boxed) in islands.iter().enumerate() {
            under.clear();
            boxes.any_in(&boxed.bounds, &mut |lower| {
                under.push(lower);
                false
            });
            let is_plain = under.iter().all(|&lower| self.owners[lower] == self.owners[under[0]]);
            for &lower in &under {
                let piece = islands.len() + self.owners[lower];
                if sets.first(piece) != sets.first(number) && (is_plain || boxed.meets(&self.islands[lower])) {
                    sets.join(number, piece);
                }
            }
        }
        let below = std::mem::take(&mut self.pieces);
        self.owners.clear();
        for number in 0..islands.len() {
            let first = sets.first(number);
            self.owners.push(if first == number { self.pieces.len() } else { self.owners[first] });
            self.pieces.extend((first == number).then(T::default));
        }
        let mut started = vec![false; self.pieces.len()];
        for (number, piece) in below.into_iter().enumerate() {
            match self.owners.get(sets.first(islands.len() + number)) {
                Some(&owner) if started[owner] => merge(&mut self.pieces[owner], piece),
                Some(&owner) => (self.pieces[owner], started[owner]) = (piece, true),
                None => {}
            }
        }
        self.islands = islands;
    }
}

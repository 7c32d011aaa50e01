//! Choosing the joins that leave the fewest strokes.
//!
//! Pieces that do not cross cut an area into faces, each bounded by arcs and pieces in turn. A choice of arcs is
//! good if no end has two, and no face has all of its own, which would be a loop. Without holes the faces form a
//! tree, and dynamic programming finds the most arcs, and of those the shortest, in linear time. A hole closes a
//! cycle of faces: one piece of it is made to carry on a zig-zag, and both hands of that are offered.

use super::join::Ends;

/// What a join is worth, in mm of arc. It outweighs the length of any choice.
const JOIN_WORTH: f64 = 1e5;
const IMPOSSIBLE: f64 = f64::NEG_INFINITY;

/// The states after an arc: it is unused; it is used, as all before it are; it is used, and one before is not.
const UNUSED: usize = 0;
const ALL_USED: usize = 1;
const USED: usize = 2;

/// Whether a face may use its first arc, and its last.
type Leave = [bool; 2];

struct Face {
    /// Where its arcs are in [`Tree::arcs`].
    arcs: std::ops::Range<usize>,
    /// Set for the root of a tree that starts beyond a piece with nothing else behind it.
    unhindered: bool,
    /// Its worth with all that lies beyond it, by [`Leave`].
    worth: [[f64; 2]; 2],
}

struct Tree<'a> {
    ends: &'a Ends,
    /// Parents come before their children.
    faces: Vec<Face>,
    /// Face by face: an arc, and the child that lies beyond the piece before it.
    arcs: Vec<(u32, Option<u32>)>,
    seen: Vec<bool>,
    has_cycle: bool,
}

/// One or two choices of arcs. A choice may still hold a loop round a hole.
pub(super) fn choices(ends: &Ends) -> Vec<Vec<bool>> {
    let count = ends.next.len();
    let mut tree = Tree { ends, faces: Vec::new(), arcs: Vec::new(), seen: vec![false; count], has_cycle: false };
    for leaf in 0..count {
        if ends.partner[leaf] == Some(ends.next[leaf]) && !tree.seen[leaf] {
            tree.seen[leaf] = true;
            tree.grow(ends.next[leaf], true);
        }
    }
    (0..count as u32).for_each(|arc| tree.grow(arc, false));
    let hands = if tree.has_cycle { &[false, true][..] } else { &[false] };
    hands.iter().map(|&hand| tree.solve(hand)).collect()
}

impl Tree<'_> {
    /// Adds the face that starts with the arc `first`, unless it is known.
    fn add(&mut self, first: u32, unhindered: bool) -> Option<u32> {
        let (start, mut arc) = (self.arcs.len(), first);
        while !std::mem::replace(&mut self.seen[arc as usize], true) {
            self.arcs.push((arc, None));
            let end = self.ends.next[arc as usize];
            arc = self.ends.partner[end as usize].unwrap_or(end);
        }
        (start < self.arcs.len()).then(|| {
            self.faces.push(Face { arcs: start..self.arcs.len(), unhindered, worth: [[0.0; 2]; 2] });
            self.faces.len() as u32 - 1
        })
    }

    fn grow(&mut self, first: u32, unhindered: bool) {
        let Some(root) = self.add(first, unhindered) else { return };
        self.has_cycle |= !unhindered;
        let mut face = root as usize;
        while face < self.faces.len() {
            for i in self.faces[face].arcs.clone().skip(1) {
                // The face beyond a piece starts with the arc that leaves the end where this face reaches it.
                self.arcs[i].1 = self.add(self.ends.next[self.arcs[i - 1].0 as usize], false);
                self.has_cycle |= self.arcs[i].1.is_none();
            }
            face += 1;
        }
    }

    fn solve(&mut self, hand: bool) -> Vec<bool> {
        let mut trail = Vec::new();
        for face in (0..self.faces.len()).rev() {
            for first in [false, true] {
                let last = self.run(face, first, hand, &mut trail);
                self.faces[face].worth[usize::from(first)] = [last[UNUSED], last[UNUSED].max(last[USED])];
            }
        }
        let mut used = vec![false; self.seen.len()];
        let mut leaves: Vec<Leave> =
            self.faces.iter().map(|face| if face.unhindered { [true; 2] } else { [hand, !hand] }).collect();
        for face in 0..self.faces.len() {
            let last = self.run(face, leaves[face][0], hand, &mut trail);
            let mut state = if leaves[face][1] && last[USED] > last[UNUSED] { USED } else { UNUSED };
            for (&(arc, child), from) in self.arcs[self.faces[face].arcs.clone()].iter().zip(&trail).rev() {
                used[arc as usize] = state != UNUSED;
                let before = usize::from(from[state]);
                if let Some(child) = child {
                    leaves[child as usize] = [before == UNUSED, state == UNUSED];
                }
                state = before;
            }
        }
        used
    }

    /// The best worth of a face for each state of its last arc. `trail` gets each state's best predecessor.
    fn run(&self, face: usize, may_use_first: bool, hand: bool, trail: &mut Vec<[u8; 3]>) -> [f64; 3] {
        let arcs = &self.arcs[self.faces[face].arcs.clone()];
        let gain = |arc: u32| JOIN_WORTH - self.ends.lengths[arc as usize];
        let mut best = [0.0, if may_use_first { gain(arcs[0].0) } else { IMPOSSIBLE }, IMPOSSIBLE];
        trail.clear();
        trail.push([0; 3]);
        for &(arc, child) in &arcs[1..] {
            let beyond = |before: bool, after: bool| match child {
                Some(child) => self.faces[child as usize].worth[usize::from(!before)][usize::from(!after)],
                None if (before && hand) || (after && !hand) => IMPOSSIBLE,
                None => 0.0,
            };
            let (mut next, mut from) = ([IMPOSSIBLE; 3], [0; 3]);
            for before in [UNUSED, ALL_USED, USED] {
                for after in [UNUSED, if before == ALL_USED { ALL_USED } else { USED }] {
                    let own = if after == UNUSED { 0.0 } else { gain(arc) };
                    let worth = best[before] + beyond(before != UNUSED, after != UNUSED) + own;
                    if worth > next[after] {
                        (next[after], from[after]) = (worth, before as u8);
                    }
                }
            }
            best = next;
            trail.push(from);
        }
        best
    }
}

//! Triangles that fill a flat face with holes, using every one of its vertices so that it seals against its
//! neighbours.
//!
//! A line sweeps the vertices in order. Each stretch of the line that is inside the face keeps the chain of
//! vertices behind it that still lack triangles. Predicates are exact. Outlines must not touch or cross.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Point;
use crate::sort::sorted;

/// Each vertex is looked for among all the stretches. The sweep gives up after this many looks, a second or two.
const MAX_STEPS: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq)]
struct Vertex {
    at: Point,
    number: u32,
}

struct Stretch {
    /// From the start of the lower edge to the start of the upper one.
    chain: VecDeque<Vertex>,
    /// Where those two edges end.
    lower: Vertex,
    upper: Vertex,
}

impl Stretch {
    fn holds(&self, p: Point) -> bool {
        let (first, last) = (self.chain[0], self.chain[self.chain.len() - 1]);
        p.side(first.at, self.lower.at) > 0 && p.side(last.at, self.upper.at) < 0
    }

    /// Moves the lower edge on to run from `v` to `end`.
    fn advance_lower(&mut self, v: Vertex, end: Vertex, triangles: &mut Vec<[u32; 3]>) {
        while self.chain.len() > 1 && self.chain[1].at.side(self.chain[0].at, v.at) > 0 {
            triangles.push([self.chain[0].number, v.number, self.chain[1].number]);
            self.chain.pop_front();
        }
        self.chain.push_front(v);
        self.lower = end;
    }

    fn advance_upper(&mut self, v: Vertex, end: Vertex, triangles: &mut Vec<[u32; 3]>) {
        while let Some(i) = self.chain.len().checked_sub(2) {
            if self.chain[i + 1].at.side(self.chain[i].at, v.at) <= 0 {
                break;
            }
            triangles.push([self.chain[i].number, v.number, self.chain[i + 1].number]);
            self.chain.pop_back();
        }
        self.chain.push_back(v);
        self.upper = end;
    }
}

/// Fills the area on the left of the directed `edges`, whose ends `place` puts in the plane. None if they are not
/// the outline of an area.
pub fn fill(edges: &[[u32; 2]], place: &dyn Fn(u32) -> Point) -> Option<Vec<[u32; 3]>> {
    let vertex = |number| Vertex { at: place(number), number };
    let before: FxHashMap<u32, u32> = edges.iter().map(|&[from, to]| (to, from)).collect();
    if before.len() != edges.len() {
        return None;
    }
    let order = sorted(edges, |edge| place(edge[0]).sort_key());
    let (mut stretches, mut triangles) = (Vec::<Stretch>::new(), Vec::new());
    let mut steps_left = MAX_STEPS;
    for [number, next] in order {
        steps_left = steps_left.checked_sub(stretches.len())?;
        let (previous, v, next) = (vertex(*before.get(&number)?), vertex(number), vertex(next));
        // Lower edges run with the sweep, and upper edges against it.
        let above = stretches.iter().position(|stretch| stretch.lower == v);
        let below = stretches.iter().position(|stretch| stretch.upper == v);
        match (above, below) {
            (Some(above), None) => stretches[above].advance_lower(v, next, &mut triangles),
            (None, Some(below)) => stretches[below].advance_upper(v, previous, &mut triangles),
            (Some(above), Some(below)) => {
                stretches[above].advance_lower(v, v, &mut triangles);
                if above != below {
                    let (rest, end) = (stretches[above].chain.split_off(1), stretches[above].upper);
                    stretches[below].advance_upper(v, end, &mut triangles);
                    stretches[below].chain.extend(rest);
                } else if stretches[above].chain.len() > 2 {
                    return None;
                }
                stretches.swap_remove(above);
            }
            (None, None) if next.at.side(previous.at, v.at) > 0 => {
                stretches.push(Stretch { chain: [v].into(), lower: next, upper: previous });
            }
            (None, None) => {
                let low = stretches.iter_mut().find(|stretch| stretch.holds(v.at))?;
                let latest = (0..low.chain.len()).max_by_key(|&i| low.chain[i].at)?;
                let mut high = Stretch { chain: low.chain.split_off(latest), ..*low };
                low.chain.push_back(high.chain[0]);
                low.advance_upper(v, previous, &mut triangles);
                high.advance_lower(v, next, &mut triangles);
                stretches.push(high);
            }
        }
    }
    stretches.is_empty().then_some(triangles)
}

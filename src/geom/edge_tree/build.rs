//! Building the tree: runs of edges make its leaves, and runs of nodes the level above.

use std::sync::OnceLock;

use super::{EdgeTree, GROUP, Node};
use crate::geom::extent::{Extent, Group};
use crate::geom::locality::FEW;
use crate::geom::{Point, Ring, near_together};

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

fn add_ring(ring: &[Point], edges: &mut Vec<(Point, Point)>, starts: &mut Vec<usize>) {
    let (Some(&first), Some(&last)) = (ring.first(), ring.last()) else { return };
    starts.push(edges.len());
    edges.reserve(ring.len());
    let mut from = first;
    edges.extend(ring[1..].iter().map(|&to| (std::mem::replace(&mut from, to), to)));
    edges.push((last, first));
}

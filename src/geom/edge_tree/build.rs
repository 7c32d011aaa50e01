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
        let mut are_rings = sorted;
        for index in 0..starts.len() {
            let chain = order.get(index).map_or(index, |&chain| chain);
            let (mut edge, end) = (starts[chain], starts.get(chain + 1).map_or(edges.len(), |&next| next));
            // A leaf with parts of two chains would span the way between them.
            if builder.count + (end - edge) > GROUP {
                builder.close();
            }
            if sorted && edge < end {
                are_rings &= edges[edge].0 == edges[end - 1].1;
                if builder.count == 0 {
                    builder.ring_starts.push(builder.nodes.len());
                }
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
        if are_rings {
            builder.mark_whole_rings(leaves);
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
    /// The leaves that start with the first edge of a ring, if there are many rings.
    ring_starts: Vec<usize>,
}

impl Builder {
    fn new(nodes: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(nodes),
            boxes: [Extent::EMPTY; GROUP],
            members: [0; GROUP],
            count: 0,
            ring_starts: Vec::new(),
        }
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
        self.nodes.push(Node { boxes, whole, members: self.members, whole_rings: 0 });
        self.count = 0;
    }

    /// A node holds whole rings alone if both it and the next of its level start with a ring.
    fn mark_whole_rings(&mut self, leaves: usize) {
        let mut starts_ring = vec![false; leaves];
        self.ring_starts.iter().for_each(|&leaf| starts_ring[leaf] = true);
        let mut parents = self.nodes[leaves..].iter_mut();
        while starts_ring.len() > 1 {
            let is_whole =
                |node: usize| starts_ring.get(node) == Some(&true) && starts_ring.get(node + 1) != Some(&false);
            for (first, parent) in (0..starts_ring.len()).step_by(GROUP).zip(&mut parents) {
                parent.whole_rings = (0..GROUP).map(|member| u32::from(is_whole(first + member)) << member).sum();
            }
            starts_ring = starts_ring.into_iter().step_by(GROUP).collect();
        }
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

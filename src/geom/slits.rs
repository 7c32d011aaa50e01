//! Hairline slits: what rounding leaves between bodies that touch.

use std::ops::ControlFlow;

use super::{Coord, EdgeTree, Region};

impl Region {
    /// The region with every slit closed that is narrower than `width`. One that has none is left exactly as it is.
    pub(crate) fn sealed(self, width: Coord) -> Self {
        if has_slit(&self, width) { self.closed(width / 2).simplified(width / 16) } else { self }
    }
}

/// Whether two stretches of the outline face each other across less than `width` of air. Two segments that do not
/// cross are nearest at an end of one, so it is enough to look round each vertex.
fn has_slit(region: &Region, width: Coord) -> bool {
    let (tree, most) = (EdgeTree::of_rings(region.rings()), i64::from(width) * i64::from(width));
    tree.edges().iter().any(|&(vertex, next)| {
        let faces = |edge: usize| {
            let (a, b) = tree.edges()[edge];
            // The inside is on an edge's left, and the two sides of a slit run opposite ways.
            let is_across = a != vertex && b != vertex && vertex.side(a, b) <= 0 && (b - a).dot(next - vertex) < 0;
            if is_across && vertex.nearest_on_segment(a, b).distance_squared(vertex) < most {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        tree.near_segment(vertex, vertex, width, faces).is_break()
    })
}

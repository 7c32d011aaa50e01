//! How deep inside the part each point is, for lattices that are graded towards the surface.
//!
//! It is a distance transform on voxels, so tops, bottoms and sides all count. It is good to half a voxel, and a
//! hole narrower than one may be missed.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::geom::contour::Nodes;
use crate::geom::{Rect, Region};
use crate::multilink::FillingLink;
use crate::toolpath::Layer;

/// Voxels in the depth over which the density changes.
const VOXELS_IN_DEPTH: f64 = 8.0;
/// The most voxels along the part's longest side.
const MOST_VOXELS: f64 = 128.0;

/// One layer's depths.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Depths {
    nodes: Nodes,
    /// From 0 at the surface to 255 at the full depth.
    values: Vec<u8>,
}

impl Depths {
    /// The depth at `p`, as a share of the full depth.
    pub fn at(&self, p: DVec2) -> f64 {
        let Nodes { origin, step, columns, rows } = self.nodes;
        if self.values.is_empty() {
            return 1.0;
        }
        let place = (p - origin) / step;
        let (column, row) = ((place.x as usize).min(columns - 2), (place.y as usize).min(rows - 2));
        let share = (place - DVec2::new(column as f64, row as f64)).clamp(DVec2::ZERO, DVec2::ONE);
        let along = |row: usize| {
            let [left, right] = [0, 1].map(|i| f64::from(self.values[row * columns + column + i]));
            left + (right - left) * share.x
        };
        (along(row) + (along(row + 1) - along(row)) * share.y) / 255.0
    }
}

/// Which nodes are inside a region.
pub(super) fn inside(nodes: &Nodes, region: &Region) -> Vec<bool> {
    let link = FillingLink::new(region.rings(), 0.0, nodes.step, nodes.origin.y);
    let mut mask = vec![false; nodes.count()];
    for span in link.spans() {
        let ends = span.map(|e| &link.crossings()[e as usize]);
        let [from, to] =
            ends.map(|end| (((end.along - nodes.origin.x) / nodes.step).ceil() as usize).min(nodes.columns));
        if let Some(row) = mask.chunks_mut(nodes.columns).nth(ends[0].line as usize) {
            row[from.min(to)..to].fill(true);
        }
    }
    mask
}

/// A box round every section.
pub(super) fn footprint(sections: &[Region]) -> Option<[DVec2; 2]> {
    let bounds = sections.iter().fold(Rect::EMPTY, |bounds, section| bounds.union(&section.bounds()));
    (!bounds.is_empty()).then(|| [bounds.min.to_mm(), bounds.max.to_mm()])
}

/// Each layer's depths, up to `full` mm.
pub(super) fn plan(sections: &[Region], layers: &[Layer], full: f64) -> Vec<Depths> {
    let (Some([min, max]), Some(top)) = (footprint(sections), layers.last()) else { return Vec::new() };
    let step = (full / VOXELS_IN_DEPTH).max((max - min).max_element().max(top.z) / MOST_VOXELS);
    let nodes = Nodes::around(min, max, step);
    // Level k is at height (k - ½) steps, so the first is under the bed and the last above the part.
    let levels = (top.z / step) as usize + 3;
    let reach = (full / step) as usize + 2;
    let far = (reach * reach) as u8;
    let mut squares: Vec<u8> = Vec::with_capacity(levels * nodes.count());
    for level in 0..levels {
        let layer = layers.partition_point(|layer| layer.z < (level as f64 - 0.5) * step);
        let section = sections.get(layer).filter(|_| level > 0).unwrap_or(const { &Region::EMPTY });
        squares.extend(inside(&nodes, section).into_iter().map(|inside| if inside { far } else { 0 }));
    }
    // A search that runs off the end of a row passes an outside voxel first, so rows need no bounds of their own.
    for stride in [1, nodes.columns, nodes.count()] {
        let before = squares.clone();
        for (voxel, square) in squares.iter_mut().enumerate() {
            for away in 1..reach {
                if (away * away) as u8 >= *square {
                    break;
                }
                let sides = [voxel.wrapping_sub(away * stride), voxel + away * stride];
                let nearer = sides.map(|other| before.get(other).copied().unwrap_or(0));
                *square = (*square).min(nearer[0].min(nearer[1]) + (away * away) as u8);
            }
        }
    }
    let depths = |layer: &Layer| {
        let place = layer.middle() / step + 0.5;
        let level = (place as usize).min(levels - 2);
        let value = |node: usize| {
            let [low, high] = [level, level + 1].map(|level| f64::from(squares[level * nodes.count() + node]).sqrt());
            (255.0 * (low + (high - low) * (place - level as f64) - 0.5) * step / full) as u8
        };
        Depths { nodes, values: (0..nodes.count()).map(value).collect() }
    };
    layers.iter().map(depths).collect()
}

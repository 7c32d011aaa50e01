//! Lightning infill: branches that grow out from the walls only to hold up the top skins.
//!
//! The layers are visited from the top down. Where a skin begins, points one cell apart are each tied to the
//! nearest branch or wall, the most widely spaced first, which gives a few trunks and many short twigs. On each
//! layer below, every tip draws back by the layer's height, so nothing overhangs by more than 45°.

use super::depth::{footprint, inside};
use crate::geom::contour::Nodes;
use crate::geom::{EdgeTree, MAX_COORD, Point, Region, from_mm, simplify_path};
use crate::settings::PathConfig;
use crate::sort::sort_keyed;
use crate::toolpath::Layer;

/// A bend straightens by this share of the layer's height on each layer.
const STRAIGHTENING: f64 = 0.5;
/// Bends of less than this are left out of the paths, in mm: a small share of any bead.
const PATH_TOLERANCE: f64 = 0.02;

#[derive(Clone, Copy)]
struct Joint {
    at: Point,
    /// The next joint towards the wall. A root has none, and lies on the outline.
    parent: Option<u32>,
}

struct Forest {
    joints: Vec<Joint>,
    /// The points that may need holding up.
    nodes: Nodes,
    width: f64,
}

/// Each layer's branches, with points of support `cell` mm apart.
pub(super) fn plan(sections: &[Region], layers: &[Layer], settings: &PathConfig, cell: f64) -> Vec<Vec<Vec<Point>>> {
    let mut branches = vec![Vec::new(); sections.len()];
    let (width, skin) = (settings.sparse_width(), settings.skins.top_shell_layers);
    let Some([min, max]) = footprint(sections).filter(|_| skin > 0) else { return branches };
    let mut forest = Forest { joints: Vec::new(), nodes: Nodes::around(min, max, cell), width };
    let held_by_wall = settings.wall_thickness() + cell / 2.0;
    // For each node, how many layers in a row it has been inside the part.
    let mut depths = vec![0; forest.nodes.count()];
    for ((section, layer), branches) in sections.iter().zip(layers).zip(&mut branches).rev() {
        let mask = inside(&forest.nodes, section);
        depths.iter_mut().zip(mask).for_each(|(depth, inside)| *depth = if inside { *depth + 1 } else { 0 });
        let needy: Vec<usize> = (0..depths.len()).filter(|&node| depths[node] == skin + 1).collect();
        if !(needy.is_empty() && forest.joints.is_empty()) {
            let outline = EdgeTree::of_rings(section.rings());
            forest.descend(&outline, layer.height);
            forest.hold(&needy, &outline, held_by_wall);
            *branches = forest.paths();
        }
    }
    branches
}

/// The point at most `most` mm from `from` on the way to `to`.
fn towards(from: Point, to: Point, most: f64) -> Point {
    if from.distance_mm(to) <= most { to } else { from.lerp(to, most / from.distance_mm(to)) }
}

impl Forest {
    /// For each joint, how many children it has, and the last of them.
    fn children(&self) -> Vec<(u32, usize)> {
        let mut children = vec![(0, 0); self.joints.len()];
        for (i, joint) in self.joints.iter().enumerate() {
            if let Some(parent) = joint.parent {
                children[parent as usize] = (children[parent as usize].0 + 1, i);
            }
        }
        children
    }

    /// Carries the branches down to a layer with this outline.
    fn descend(&mut self, outline: &EdgeTree, height: f64) {
        let (children, above) = (self.children(), std::mem::take(&mut self.joints));
        let mut numbers = vec![None; above.len()];
        for (i, &Joint { at, parent }) in above.iter().enumerate() {
            let parent_at = parent.map(|parent| above[parent as usize].at);
            let moved = match (parent_at, children[i]) {
                (None, (0, _)) => None,
                (None, _) => Some(at),
                (Some(to), (0, _)) => Some(towards(at, to, height)).filter(|&moved| moved != to),
                (Some(to), (1, child)) => {
                    Some(towards(at, at.nearest_on_segment(to, above[child].at), STRAIGHTENING * height))
                }
                _ => Some(at),
            };
            if let Some(at) = moved.filter(|&at| parent.is_none() || outline.contains(at)) {
                numbers[i] = Some(self.joints.len() as u32);
                self.joints.push(Joint { at, parent });
            }
        }
        self.joints
            .iter_mut()
            .for_each(|joint| joint.parent = joint.parent.and_then(|parent| numbers[parent as usize]));
        for i in 0..self.joints.len() {
            let Joint { at, parent: None } = self.joints[i] else { continue };
            let Some((_, wall)) = outline.nearest(at, MAX_COORD) else { continue };
            if at.distance_mm(wall) <= self.width || !outline.contains(at) {
                self.joints[i].at = wall;
            } else {
                let root = self.push(wall, None);
                self.joints[i].parent = Some(self.reach(root, at));
            }
        }
    }

    fn push(&mut self, at: Point, parent: Option<u32>) -> u32 {
        self.joints.push(Joint { at, parent });
        self.joints.len() as u32 - 1
    }

    /// Adds joints about a cell apart from the joint `from` up to but without `to`, and gives the last.
    fn reach(&mut self, from: u32, to: Point) -> u32 {
        let start = self.joints[from as usize].at;
        let count = (start.distance_mm(to) / self.nodes.step).round() as u32;
        (1..count).fold(from, |parent, i| self.push(start.lerp(to, f64::from(i) / f64::from(count)), Some(parent)))
    }

    fn node_near(&self, p: Point) -> usize {
        let place = (p.to_mm() - self.nodes.origin) / self.nodes.step + 0.5;
        (place.y as usize).min(self.nodes.rows - 1) * self.nodes.columns
            + (place.x as usize).min(self.nodes.columns - 1)
    }

    /// Grows a branch to each of the `needy` nodes that has none, and is over `held_by_wall` mm from the outline.
    fn hold(&mut self, needy: &[usize], outline: &EdgeTree, held_by_wall: f64) {
        let columns = self.nodes.columns;
        let coarseness = |node: usize| ((node % columns) | (node / columns)).trailing_zeros().min(16);
        let mut order: Vec<_> = needy.iter().map(|&node| (-f64::from(coarseness(node)), node as u32)).collect();
        sort_keyed(&mut order);
        let (mut owners, mut known) = (vec![None; self.nodes.count()], 0);
        for (_, node) in order {
            (known..self.joints.len()).for_each(|i| owners[self.node_near(self.joints[i].at)] = Some(i as u32));
            known = self.joints.len();
            let at = Point::from_mm(self.nodes.position(node as usize));
            if owners[node as usize].is_some() || outline.nearest(at, from_mm(held_by_wall)).is_some() {
                continue;
            }
            if let Some(anchor) = self.anchor(node as usize, at, &owners, outline) {
                let parent = self.reach(anchor, at);
                self.push(at, Some(parent));
            }
        }
    }

    /// The joint nearest to a node that it can see, or a new root if a wall is nearer.
    fn anchor(&mut self, node: usize, at: Point, owners: &[Option<u32>], outline: &EdgeTree) -> Option<u32> {
        let Nodes { columns, rows, step, .. } = self.nodes;
        let (column, row) = (node % columns, node / columns);
        // The outline is within the grid, so the doubling ends there at the latest.
        for radius in (0..u32::BITS - 1).map(|doublings| 1usize << doublings).take_while(|&r| r < 2 * (columns + rows))
        {
            let near = |middle: usize, count: usize| middle.saturating_sub(radius)..(middle + radius + 1).min(count);
            let joints =
                near(row, rows).flat_map(|y| near(column, columns).filter_map(move |x| owners[y * columns + x]));
            let joint = joints.map(|joint| (self.joints[joint as usize].at.distance_squared(at), joint)).min();
            let reach = joint.map_or(radius as f64 * step, |(_, joint)| self.joints[joint as usize].at.distance_mm(at));
            if let Some((_, wall)) = outline.nearest(at, from_mm(reach)) {
                return Some(self.push(wall, None));
            } else if let Some((_, joint)) = joint {
                return Some(joint);
            }
        }
        None
    }

    /// Each tip's path to the wall, or to the side of a path before it.
    fn paths(&self) -> Vec<Vec<Point>> {
        let (mut paths, mut drawn) = (Vec::new(), vec![false; self.joints.len()]);
        for (tip, _) in self.children().iter().enumerate().filter(|(_, children)| children.0 == 0) {
            let (mut path, mut joint) = (vec![self.joints[tip].at], tip);
            while let Some(parent) = self.joints[joint].parent.map(|parent| parent as usize) {
                let (from, to) = (self.joints[joint].at, self.joints[parent].at);
                if std::mem::replace(&mut drawn[parent], true) {
                    path.push(towards(to, from, self.width / 2.0));
                    break;
                }
                path.push(to);
                joint = parent;
            }
            if path.first() != path.last() {
                paths.push(simplify_path(&path, from_mm(PATH_TOLERANCE)));
            }
        }
        paths
    }
}

//! A tree's cross-sections, read straight from its nodes at any orientation.

use glam::{DAffine3, DVec3};

use super::{Tree, upright_axis};
use crate::geom::{Coord, Point, Region, Ring};
use crate::solid::node::Node3;
use crate::solid::outline::without_flat_points;
use crate::solid::{MAX_LAYER_ELEMENTS, SolidError};
use crate::sort::sorted;

/// Points along one straight side stray from it by rounding alone: this many fixed-point units.
const ROUNDING: Coord = 2;
/// Nodes this many mm clear of the plane are still entered, so that rounding cannot lose a cube.
const NEAR: f64 = 1e-6;

impl Tree {
    /// The exact cross-section at each height.
    pub fn sections(&self, placement: &DAffine3, heights: &[f64]) -> Result<Vec<Region>, SolidError> {
        let (lattice, axis) = (self.lattice(placement), upright_axis(placement));
        let mut regions: Vec<Region> = Vec::with_capacity(heights.len());
        let mut patterns = Vec::with_capacity(heights.len());
        for &z in heights {
            let pattern = axis.map(|axis| self.pattern(&lattice, axis, z));
            let earlier = pattern.as_ref().and_then(|_| patterns.iter().position(|earlier| *earlier == pattern));
            regions.push(match earlier {
                Some(index) => regions[index].clone(),
                None => self.section(&lattice, z)?,
            });
            patterns.push(pattern);
        }
        Ok(regions)
    }

    /// Which storey of terminal cubes an upright tree has at this height, by the same rule as [`Self::section`].
    pub(super) fn storey(&self, lattice: &DAffine3, axis: usize, z: f64) -> Option<i32> {
        let above = |floor: i32| height(lattice, Node3::AXES[axis] * floor) > z;
        let guess = ((z - lattice.translation.z) / lattice.matrix3.col(axis).z).clamp(0.0, self.root().len.into());
        let storeys = (guess as i32 - 1).max(0)..(guess as i32 + 2).min(self.root().len);
        storeys.into_iter().find(|&storey| above(storey) != above(storey + 1))
    }

    /// The children that the plane passes through at each level. That alone decides an upright tree's section.
    fn pattern(&self, lattice: &DAffine3, axis: usize, z: f64) -> Option<Vec<bool>> {
        let (storey, stride) = (self.storey(lattice, axis, z)?, 3usize.pow(axis as u32));
        let set = |len: i32| (0..27).filter(move |child| child / stride % 3 == (storey / len % 3) as usize);
        Some(self.nodes[..self.level()].iter().flat_map(|node| set(node.len)).map(|child| self.mask[child]).collect())
    }

    fn section(&self, lattice: &DAffine3, z: f64) -> Result<Region, SolidError> {
        let rise = lattice.matrix3.row(2);
        let (down, up) = (rise.min(DVec3::ZERO).element_sum(), rise.max(DVec3::ZERO).element_sum());
        let spans = |corner: Node3, len: i32| {
            let (base, len) = (height(lattice, corner), f64::from(len));
            base + down * len - NEAR <= z && z <= base + up * len + NEAR
        };
        // Both faces at an edge work its crossing out from the lower end, and so agree on it exactly.
        let crossing = |low: Node3, high: Node3| {
            let [from, to] = [low, high].map(|end| lattice.transform_point3(end.real()));
            Point::from_mm(from.truncate() + (to - from).truncate() * ((z - from.z) / (to.z - from.z)))
        };
        let (mut sides, mut cubes) = (Vec::new(), 0);
        self.traverse(self.root(), Node3::ZERO, &spans, &mut |cube| {
            for face in self.open_faces(cube) {
                let above = face.map(|corner| height(lattice, corner) > z);
                let edge = |from: bool| (0..4).find(|&i| above[i] == from && above[(i + 1) % 4] != from);
                if let (Some(falling), Some(rising)) = (edge(true), edge(false)) {
                    let start = crossing(face[(falling + 1) % 4], face[falling]);
                    sides.push((start, crossing(face[rising], face[(rising + 1) % 4])));
                }
            }
            cubes += 1;
            if cubes > MAX_LAYER_ELEMENTS { Err(SolidError::TooDetailed) } else { Ok(()) }
        })?;
        Ok(Region::from_rings(&chain(sides)))
    }
}

fn height(lattice: &DAffine3, corner: Node3) -> f64 {
    lattice.transform_point3(corner.real()).z
}

/// Joins sides end to start. Where cubes touch at a corner it takes the sharpest left turn, which keeps them apart.
fn chain(mut sides: Vec<(Point, Point)>) -> Vec<Ring> {
    sides.retain(|(start, end)| start != end);
    let sides = sorted(&sides, |(start, _)| start.sort_key());
    let mut used = vec![false; sides.len()];
    let mut rings = Vec::new();
    for first in 0..sides.len() {
        let (mut ring, mut next) = (Ring::new(), Some(first).filter(|&first| !used[first]));
        while let Some(side) = next {
            let (start, end) = sides[side];
            used[side] = true;
            ring.push(start);
            let onward = (sides.partition_point(|side| side.0 < end)..sides.len()).take_while(|&i| sides[i].0 == end);
            next = onward.filter(|&i| !used[i]).max_by_key(|&i| sides[i].1.side(start, end).signum());
        }
        if !ring.is_empty() {
            rings.push(without_flat_points(&ring, ROUNDING));
        }
    }
    rings
}

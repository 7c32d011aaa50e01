//! Values on a lattice that fills a box, a drum or a ball, and the surface where they change sign.

use glam::DVec3;

use super::Clip;
use crate::solid::Bounds;
use crate::solid::cubes::{Cubes, on_edge};
use crate::solid::node::Node3;

/// The fewest cells along any side, so that a flat solid still has its shape.
const LEAST_CELLS: f64 = 16.0;
/// Halvings of an edge in the search for its crossing.
const HALVINGS: usize = 6;
/// Across a zero, those halvings shrink the difference in value to less than this share. Across a jump they do not.
const JUMP: f64 = 0.6;

/// A value at every point.
pub(super) type Field<'a> = &'a mut dyn FnMut(DVec3) -> f64;

/// The part of space that is looked at.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub bounds: Bounds,
    pub clip: Clip,
}

impl Frame {
    pub fn boxed(bounds: Bounds) -> Self {
        Self { bounds, clip: Clip::Box }
    }

    /// For a point of the cube from -1 to 1. A round frame is that cube bent, so its rim is as clean as a box's.
    pub fn place(&self, p: DVec3) -> DVec3 {
        let DVec3 { x, y, z } = p * p;
        let both = |a: f64, b: f64| 1.0 - a / 2.0 - b / 2.0 + a * b / 3.0;
        let shrink = match self.clip {
            Clip::Box => return self.bounds.centre() + p * self.bounds.size() / 2.0,
            Clip::Drum => DVec3::new(both(y, 0.0), both(x, 0.0), 1.0),
            Clip::Ball => DVec3::new(both(y, z), both(x, z), both(x, y)),
        };
        self.bounds.centre() + p * shrink.map(f64::sqrt) * self.bounds.size() / 2.0
    }
}

/// A node is inside where its value is negative.
pub(super) struct Lattice {
    pub frame: Frame,
    /// Along each axis, within the frame.
    pub cells: [usize; 3],
    /// With z changing fastest. A layer of nodes that are outside goes all round, so each true one has six neighbours.
    pub values: Vec<f64>,
}

impl Lattice {
    /// With about so many cells along each axis. The counts are odd, so that no node lies in a plane of symmetry.
    pub fn sampled(frame: Frame, cells: DVec3, field: Field) -> Self {
        let cells = cells.max(DVec3::splat(LEAST_CELLS)).to_array().map(|count| count.ceil() as usize | 1);
        let values = vec![f64::INFINITY; cells.iter().map(|count| count + 3).product()];
        let mut lattice = Self { frame, cells, values };
        for (x, y) in (0..=cells[0]).flat_map(|x| (0..=cells[1]).map(move |y| (x, y))) {
            let first = lattice.index([x, y, 0]);
            for z in 0..=cells[2] {
                lattice.values[first + z] = field(lattice.place(DVec3::new(x as f64, y as f64, z as f64)));
            }
        }
        lattice
    }

    pub fn strides(&self) -> [usize; 3] {
        [(self.cells[1] + 3) * (self.cells[2] + 3), self.cells[2] + 3, 1]
    }

    #[inline]
    pub fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        ((x + 1) * (self.cells[1] + 3) + y + 1) * (self.cells[2] + 3) + z + 1
    }

    /// Where a node is, in cells.
    pub fn node(&self, index: usize) -> DVec3 {
        let [x, y, _] = self.strides();
        DVec3::new((index / x) as f64, (index % x / y) as f64, (index % y) as f64) - 1.0
    }

    #[inline]
    pub fn counts(&self) -> DVec3 {
        DVec3::new(self.cells[0] as f64, self.cells[1] as f64, self.cells[2] as f64)
    }

    /// From cells to the frame's coordinates.
    #[inline]
    pub fn place(&self, at: DVec3) -> DVec3 {
        self.frame.place(at / self.counts() * 2.0 - 1.0)
    }

    #[inline]
    pub fn is_inside(&self, index: usize) -> bool {
        self.values[index] < 0.0
    }

    /// Whether there are negative values, and whether there are others, on the faces across the listed axes.
    pub fn signs_on_faces(&self, axes: &[usize]) -> [bool; 2] {
        let mut signs = [false; 2];
        for (index, value) in self.values.iter().enumerate().filter(|(_, value)| value.is_finite()) {
            let node = self.node(index);
            if axes.iter().any(|&axis| node[axis] == 0.0 || node[axis] == self.cells[axis] as f64) {
                signs[usize::from(*value >= 0.0)] = true;
            }
        }
        signs
    }

    /// The closed surface round the inside. Given the `field`, its points are put on the true boundary.
    pub fn surface(&self, field: Option<Field>) -> Cubes {
        self.march(true, field)
    }

    /// The surface where the field passes through zero. It is open at the frame, at poles and at jumps.
    pub fn skin(&self, field: Field) -> Vec<[DVec3; 3]> {
        let Cubes { points, triangles, .. } = self.march(false, Some(field));
        let corners = triangles.iter().map(|triangle| triangle.map(|point| points[point as usize]));
        corners.filter(|corners| corners.iter().all(|p| p.is_finite())).collect()
    }

    fn march(&self, closed: bool, mut field: Option<Field>) -> Cubes {
        let (strides, mut cubes) = (self.strides(), Cubes::default());
        let index = |node: Node3| {
            (node.x + 1) as usize * strides[0] + (node.y + 1) as usize * strides[1] + (node.z + 1) as usize
        };
        let mut crossing = |node: Node3, axis: usize| {
            let mut ends = [(0.0, self.values[index(node)]), (1.0, self.values[index(node) + strides[axis]])];
            let before = (ends[0].1 - ends[1].1).abs();
            let is_at_frame = !(0.0..self.cells[axis] as f64).contains(&node.real()[axis]);
            if is_at_frame {
                return on_edge(node, axis, if ends[0].1 < 0.0 { 0.0 } else { 1.0 });
            }
            if let Some(field) = &mut field {
                for _ in 0..HALVINGS {
                    let middle = (ends[0].0 + ends[1].0) / 2.0;
                    let value = field(self.place(node.real() + DVec3::AXES[axis] * middle));
                    ends[usize::from((value < 0.0) != (ends[0].1 < 0.0))] = (middle, value);
                }
            }
            let (after, share) = (ends[0].1 - ends[1].1, ends[0].1 / (ends[0].1 - ends[1].1));
            if !closed && (after.is_nan() || after.abs() >= JUMP * before) {
                return DVec3::NAN;
            }
            on_edge(node, axis, ends[0].0 + (ends[1].0 - ends[0].0) * if share.is_finite() { share } else { 0.5 })
        };
        let [xs, ys, zs] = self.cells.map(|count| -i32::from(closed)..count as i32 + i32::from(closed));
        for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
            let square = |z: i32| {
                let at = index(Node3::new(x, y, z));
                let bit = |offset: usize| u8::from(self.values[at + offset] < 0.0);
                bit(0) | bit(strides[0]) << 1 | bit(strides[1]) << 2 | bit(strides[0] + strides[1]) << 3
            };
            let mut below = square(zs.start);
            for z in zs.clone() {
                let above = square(z + 1);
                let corners = below | above << 4;
                if corners != 0 && corners != u8::MAX {
                    cubes.add(Node3::new(x, y, z), corners, &mut crossing);
                }
                below = above;
            }
        }
        cubes.points.iter_mut().for_each(|p| *p = self.place(*p));
        cubes
    }
}

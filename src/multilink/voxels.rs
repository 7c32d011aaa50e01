//! Voxel lattices: a cubic link with a projection that says which cubes are filled.
//!
//! The grid has an empty border one voxel thick, so the surface of the filled ones is always closed.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::maps::{BrokenLaw, Index, MultiLink};
use super::{CubicLink, FillingLink, SquarePatch};
use crate::geom::Region;

/// The most voxels in a lattice, its border included. Each takes 37 bytes.
pub const MAX_VOXELS: usize = 4_200_000;

/// A box that is this share of a voxel too long for a whole number of them is so by rounding alone.
const ROUNDING: f64 = 1e-4;

/// Why a lattice cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum VoxelError {
    #[error("the size of a voxel must be at least 0.01 mm")]
    BadSize,
    #[error("voxels of {0} mm are too small for this solid: there would be more than {MAX_VOXELS} of them")]
    TooMany(f64),
}

/// Equal cubes, each filled or empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Voxels {
    /// Its points are the cubes' centres.
    link: CubicLink,
    filled: Vec<bool>,
    counts: [usize; 3],
    size: f64,
}

impl Voxels {
    /// Empty cubes of `size` mm that cover the box from `min` to `max`, starting at `min`.
    pub fn new(min: DVec3, max: DVec3, size: f64) -> Result<Self, VoxelError> {
        if !(0.01..f64::INFINITY).contains(&size) {
            return Err(VoxelError::BadSize);
        }
        let counts = ((max - min) / size - ROUNDING).ceil().max(DVec3::ONE) + 2.0;
        if !(0.0..=MAX_VOXELS as f64).contains(&counts.element_product()) {
            return Err(VoxelError::TooMany(size));
        }
        let counts = counts.to_array().map(|count| count as usize);
        let mut points = Vec::with_capacity(counts.iter().product());
        for z in 0..counts[2] {
            for y in 0..counts[1] {
                points.extend((0..counts[0]).map(|x| min + (DVec3::new(x as f64, y as f64, z as f64) - 0.5) * size));
            }
        }
        Ok(Self { filled: vec![false; points.len()], link: CubicLink::grid(counts, [false; 3], points), counts, size })
    }

    /// The height of the middle of each layer of cubes, ascending.
    pub fn heights(&self) -> Vec<f64> {
        (1..self.counts[2] - 1).map(|z| self.link.points[z * self.counts[0] * self.counts[1]].z).collect()
    }

    /// Fills the cubes whose centres are inside a solid, given its cross-section at each of [`Self::heights`].
    pub fn fill_sections<'a>(&mut self, sections: impl IntoIterator<Item = &'a Region>) {
        let ([columns, rows, layers], origin) = (self.counts, self.link.points[0]);
        for (z, section) in (1..layers - 1).zip(sections) {
            let sweep = FillingLink::new(section.rings(), 0.0, self.size, origin.y);
            for span in sweep.spans() {
                let [from, to] = span.map(|e| sweep.crossings()[e as usize]);
                let column = |x: f64| (((x - origin.x) / self.size).ceil() as usize).clamp(1, columns - 1);
                if (1..rows as i32 - 1).contains(&from.line) {
                    let row = (z * rows + from.line as usize) * columns;
                    self.filled[row + column(from.along)..row + column(to.along.max(from.along))].fill(true);
                }
            }
        }
    }

    /// Fills every cube that cannot be reached from the border without passing a centre at which `wall` is true.
    pub(crate) fn fill_enclosed(&mut self, wall: &mut dyn FnMut(DVec3) -> bool) {
        let [columns, rows, _] = self.counts;
        self.filled.fill(true);
        self.filled[0] = false;
        let mut asked = vec![false; self.filled.len()];
        let mut open = vec![0usize];
        while let Some(a) = open.pop() {
            for (axis, stride) in [1, columns, columns * rows].into_iter().enumerate() {
                let before = a.checked_sub(stride).filter(|&before| self.link.step(axis, before) == a);
                for next in [before.unwrap_or(a), self.link.step(axis, a)] {
                    let new = !std::mem::replace(&mut asked[next], true);
                    if new && (self.on_border(next) || !wall(self.link.points[next])) {
                        self.filled[next] = false;
                        open.push(next);
                    }
                }
            }
        }
    }

    fn on_border(&self, a: usize) -> bool {
        let [columns, rows, _] = self.counts;
        let place = [a % columns, a / columns % rows, a / (columns * rows)];
        place.into_iter().zip(self.counts).any(|(i, count)| i == 0 || i + 1 == count)
    }

    /// Fills a third cube wherever two meet along an edge alone. Such a joint has no strength, and no STL file
    /// can say which of its four faces belong together.
    fn join_edges(&mut self) {
        let Self { link, filled, counts, .. } = self;
        let strides = [1, counts[0], counts[0] * counts[1]];
        let mut recheck = Vec::new();
        for start in 0..filled.len() {
            recheck.push(start);
            // Each repeat fills a cube, so this ends.
            while let Some(a) = recheck.pop() {
                for (u, v) in [(0, 1), (1, 2), (2, 0)] {
                    let (b, d) = (link.step(u, a), link.step(v, a));
                    if filled[a] != filled[b] && filled[b] == filled[d] && filled[a] == filled[link.step(u, d)] {
                        let added = if filled[a] { b } else { a };
                        filled[added] = true;
                        let back =
                            |corner: usize| (0..3).map(|axis| (corner >> axis & 1) * strides[axis]).sum::<usize>();
                        recheck.extend((0..7).map(|corner| added - back(corner)));
                    }
                }
            }
        }
    }

    /// The faces between filled and empty cubes, once cubes that meet only along an edge have been joined by a
    /// third. [`SquarePatch::triangulation`] makes a watertight mesh of it.
    pub fn surface(mut self) -> SquarePatch {
        self.join_edges();
        let strides = [1, self.counts[0], self.counts[0] * self.counts[1]];
        let mut patch = SquarePatch::default();
        // A vertex is named by the cube whose highest corner it is.
        let mut vertices = FxHashMap::<usize, Index>::default();
        for a in 0..self.filled.len() {
            for axis in (0..3).filter(|&axis| self.filled[a] != self.filled[self.link.step(axis, a)]) {
                let (u, v) = (strides[(axis + 1) % 3], strides[(axis + 2) % 3]);
                let cubes = if self.filled[a] { [a, a - u, a - u - v, a - v] } else { [a, a - v, a - u - v, a - u] };
                let square = cubes.map(|cube| {
                    *vertices.entry(cube).or_insert_with(|| {
                        patch.points.push(self.link.points[cube] + self.size / 2.0);
                        patch.points.len() as Index - 1
                    })
                });
                patch.squares.push(square);
            }
        }
        patch
    }
}

impl MultiLink for Voxels {
    fn check(&self) -> Result<(), BrokenLaw> {
        self.link.check()
    }
}

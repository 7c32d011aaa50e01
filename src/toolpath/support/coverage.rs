//! A coarse map of the greatest height at which there has been support, for asking whether any is near an overhang.

use rustc_hash::FxHashMap;

use super::path::samples;
use crate::geom::{Coord, Point};

pub(super) struct Coverage {
    cell: Coord,
    /// The last point that was added in each cell, and its height in mm.
    cells: FxHashMap<(i32, i32), (Point, f32)>,
}

impl Coverage {
    /// Distances are true to about one `cell`.
    pub fn new(cell: Coord) -> Self {
        Self { cell, cells: FxHashMap::default() }
    }

    /// Paths must be added from the bed up.
    pub fn add(&mut self, path: &[Point], z: f64) {
        for p in samples(path, self.cell) {
            self.cells.insert((p.x.div_euclid(self.cell), p.y.div_euclid(self.cell)), (p, z as f32));
        }
    }

    /// Whether there is support within `radius` of `p` and no lower than `z`.
    pub fn any_near(&self, p: Point, radius: Coord, z: f64) -> bool {
        let around = |centre: Coord| (centre - radius).div_euclid(self.cell)..=(centre + radius).div_euclid(self.cell);
        let own = (p.x.div_euclid(self.cell), p.y.div_euclid(self.cell));
        // Its own cell comes first, as it mostly has the answer.
        let cells = std::iter::once(own).chain(around(p.y).flat_map(|y| around(p.x).map(move |x| (x, y))));
        let mut points = cells.filter_map(|cell| self.cells.get(&cell));
        points.any(|&(at, height)| height >= z as f32 && at.distance_squared(p) <= i64::from(radius).pow(2))
    }
}

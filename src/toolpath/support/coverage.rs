//! A coarse map of the greatest height at which there has been support, for asking whether any is near.

use rustc_hash::FxHashMap;

use crate::geom::{Coord, Point};

pub(super) struct Marks {
    cell: Coord,
    /// The last point marked in each cell, and its height in mm.
    cells: FxHashMap<(i32, i32), (Point, f32)>,
}

impl Marks {
    /// Distances are true to about one `cell`.
    pub fn new(cell: Coord) -> Self {
        Self { cell, cells: FxHashMap::default() }
    }

    /// Marks must be made from the bed up.
    pub fn mark(&mut self, path: &[Point], z: f64) {
        for p in samples(path, self.cell) {
            self.cells.insert((p.x.div_euclid(self.cell), p.y.div_euclid(self.cell)), (p, z as f32));
        }
    }

    /// Whether there is a mark within `radius` of `p` and no lower than `z`.
    pub fn any_near(&self, p: Point, radius: Coord, z: f64) -> bool {
        let around = |centre: Coord| (centre - radius).div_euclid(self.cell)..=(centre + radius).div_euclid(self.cell);
        let own = (p.x.div_euclid(self.cell), p.y.div_euclid(self.cell));
        let cells = std::iter::once(own).chain(around(p.y).flat_map(|y| around(p.x).map(move |x| (x, y))));
        let mut marks = cells.filter_map(|cell| self.cells.get(&cell));
        marks.any(|&(at, height)| height >= z as f32 && at.distance_squared(p) <= i64::from(radius).pow(2))
    }
}

/// The path's points, with others between them so that none is more than `spacing` from the next.
pub(super) fn samples(path: &[Point], spacing: Coord) -> impl Iterator<Item = Point> + '_ {
    let stretches = path.windows(2).flat_map(move |pair| {
        let count = ((pair[1] - pair[0]).to_units().length() / f64::from(spacing)) as u32 + 1;
        (0..count).map(move |k| pair[0].lerp(pair[1], f64::from(k) / f64::from(count)))
    });
    stretches.chain(path.last().copied())
}

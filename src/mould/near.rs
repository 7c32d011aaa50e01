//! Finding the points of a set that are near a place.

use glam::DVec3;
use rustc_hash::FxHashMap;

const END: u32 = u32::MAX;

/// Numbered points in cubic cells as wide as the reach of a search.
pub(super) struct Near {
    reach: f64,
    /// The last entry of each cell.
    cells: FxHashMap<[i32; 3], u32>,
    /// A point, its number and the entry before it in its cell.
    entries: Vec<(DVec3, u32, u32)>,
}

impl Near {
    pub fn new(points: impl Iterator<Item = (usize, DVec3)>, reach: f64) -> Self {
        let mut near = Self { reach, cells: FxHashMap::default(), entries: Vec::new() };
        for (number, point) in points {
            let before = near.cells.insert(near.cell(point), near.entries.len() as u32);
            near.entries.push((point, number as u32, before.unwrap_or(END)));
        }
        near
    }

    fn cell(&self, point: DVec3) -> [i32; 3] {
        (point / self.reach).floor().to_array().map(|coordinate| coordinate as i32)
    }

    /// Visits each point within reach, with its number and its distance, always in the same order.
    pub fn visit(&self, place: DVec3, mut visit: impl FnMut(usize, DVec3, f64)) {
        let [x, y, z] = self.cell(place);
        for i in 0..27 {
            let mut entry = self.cells.get(&[x + i % 3 - 1, y + i / 3 % 3 - 1, z + i / 9 - 1]).copied().unwrap_or(END);
            while let Some(&(point, number, before)) = self.entries.get(entry as usize) {
                let squared = point.distance_squared(place);
                if squared < self.reach * self.reach {
                    visit(number as usize, point, squared.sqrt());
                }
                entry = before;
            }
        }
    }
}

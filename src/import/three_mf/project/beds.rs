//! Which bed an object of a PrusaSlicer project is on. The file does not say: it is the first that it touches.

use glam::DVec2;

use crate::solid::Bounds;

/// From version 2.9, copies of the bed lie on a grid. These are their columns and rows, in their order.
const GRID: [[f64; 2]; 9] = [[0., 0.], [1., 0.], [0., 1.], [1., 1.], [2., 0.], [2., 1.], [0., 2.], [1., 2.], [2., 2.]];

/// The gap between them is this share of a bed's diagonal, up to so many mm.
const GAP: (f64, f64) = (0.3, 100.0);

pub struct Beds {
    /// The box round the first.
    first: Bounds,
    count: usize,
}

impl Beds {
    pub fn new(outline: &[[f64; 2]], has_grid: bool) -> Option<Self> {
        let first = Bounds::around(outline.iter().map(|&corner| DVec2::from(corner).extend(0.0)));
        (first.size().truncate().min_element() > 0.0)
            .then_some(Self { first, count: if has_grid { GRID.len() } else { 1 } })
    }

    /// The bed, from 0, that something with these bounds is over.
    pub fn under(&self, bounds: &Bounds) -> Option<u32> {
        let size = self.first.size().truncate();
        let pitch = size + (GAP.0 * size.length()).min(GAP.1);
        let touches = |&cell: &[f64; 2]| {
            let min = self.first.min.truncate() + pitch * DVec2::from(cell);
            (bounds.max.truncate().cmpge(min) & bounds.min.truncate().cmple(min + size)).all()
        };
        GRID[..self.count].iter().position(touches).map(|bed| bed as u32)
    }
}

/// Whether a text names a version of PrusaSlicer that has several beds, as `PrusaSlicer-2.9.0` does.
pub fn has_grid(signature: &str) -> bool {
    let version = signature.split_once("PrusaSlicer").map_or("", |(_, rest)| rest.trim_start_matches(['-', ' ']));
    let mut numbers = version.split(|c: char| !c.is_ascii_digit()).map(|number| number.parse().unwrap_or(0));
    (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0)) >= (2, 9u32)
}

//! Heights on a square lattice over the bed, with a bilinear surface between them.

use std::f64::consts::SQRT_2;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::solid::Bounds;

/// The side of a cell in mm, about a bead, unless that would take more than `MOST_CELLS` along a side.
const CELL: f64 = 0.5;
const MOST_CELLS: f64 = 320.0;

/// The lattice reaches this many cells beyond the part.
const BORDER: f64 = 4.0;

/// A surface whose steps to its eight neighbours keep within a slope may be this many times steeper between them.
pub const OCTAGON: f64 = 1.083;

/// Where the nodes are. They are numbered row by row.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Lattice {
    origin: DVec2,
    pub cell: f64,
    columns: usize,
    rows: usize,
}

impl Lattice {
    pub fn over(bounds: &Bounds) -> Self {
        let size = bounds.size().truncate();
        let cell = CELL.max(size.max_element() / MOST_CELLS);
        // A node lies on the centre, so that what is symmetric stays so.
        let half = (size / (2.0 * cell)).ceil() + BORDER;
        let [columns, rows] = half.to_array().map(|half| 2 * half as usize + 1);
        Self { origin: bounds.centre().truncate() - half * cell, cell, columns, rows }
    }

    pub fn count(&self) -> usize {
        self.columns * self.rows
    }

    pub fn place(&self, node: usize) -> DVec2 {
        self.origin + DVec2::new((node % self.columns) as f64, (node / self.columns) as f64) * self.cell
    }

    /// The nodes in a box.
    pub fn within(&self, min: DVec2, max: DVec2) -> impl Iterator<Item = usize> {
        let (first, end) = (((min - self.origin) / self.cell).ceil(), ((max - self.origin) / self.cell).floor() + 1.0);
        let (columns, across) = (self.columns, first.x as usize..(end.x as usize).min(self.columns));
        (first.y as usize..(end.y as usize).min(self.rows))
            .flat_map(move |row| across.clone().map(move |column| row * columns + column))
    }

    /// Up to eight nodes round one, each with its distance in mm.
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        const STEPS: [(isize, isize); 8] = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)];
        let Self { cell, columns, rows, .. } = *self;
        let (column, row) = (node % columns, node / columns);
        STEPS.into_iter().filter_map(move |(x, y)| {
            let column = column.checked_add_signed(x).filter(|&column| column < columns)?;
            let row = row.checked_add_signed(y).filter(|&row| row < rows)?;
            Some((row * columns + column, if x * y == 0 { cell } else { SQRT_2 * cell }))
        })
    }

    /// Lowers heights until none is above a neighbour by more than the `slope`. It is a chamfer distance transform:
    /// one sweep forwards and one back carry every height as far as it matters.
    pub fn cut_down(&self, heights: &mut [f64], slope: f64) {
        for node in (0..self.count()).chain((0..self.count()).rev()) {
            let limits = self.neighbours(node).map(|(other, distance)| heights[other] + slope * distance);
            heights[node] = limits.fold(heights[node], f64::min);
        }
    }
}

/// A surface over the whole plane. Beyond the lattice it keeps the height of the edge.
#[derive(Clone, Serialize, Deserialize)]
pub struct HeightGrid {
    lattice: Lattice,
    heights: Vec<f32>,
}

impl HeightGrid {
    pub fn new(lattice: Lattice, heights: impl Iterator<Item = f64>) -> Self {
        Self { lattice, heights: heights.map(|height| height as f32).collect() }
    }

    pub fn moved(mut self, by: DVec2) -> Self {
        self.lattice.origin += by;
        self
    }

    pub fn cell(&self) -> f64 {
        self.lattice.cell
    }

    /// The corners of the cell whose first node is `node`: its first row, then its second.
    fn corners(&self, node: usize) -> [f64; 4] {
        let (heights, next) = (&self.heights, node + self.lattice.columns);
        [heights[node].into(), heights[node + 1].into(), heights[next].into(), heights[next + 1].into()]
    }

    pub fn at(&self, place: DVec2) -> f64 {
        let Lattice { origin, cell, columns, rows } = self.lattice;
        let last = DVec2::new((columns - 1) as f64, (rows - 1) as f64);
        let at = ((place - origin) / cell).clamp(DVec2::ZERO, last);
        let (column, row) = ((at.x as usize).min(columns - 2), (at.y as usize).min(rows - 2));
        let (x, y) = (at.x - column as f64, at.y - row as f64);
        let [a, b, c, d] = self.corners(row * columns + column);
        (a + (b - a) * x) * (1.0 - y) + (c + (d - c) * x) * y
    }

    /// From its lowest point to its highest, in mm.
    pub fn range(&self) -> f64 {
        let heights = || self.heights.iter().copied();
        (heights().fold(f32::MIN, f32::max) - heights().fold(f32::MAX, f32::min)).into()
    }

    /// The greatest rise over run, across a cell or along its side.
    pub fn steepest(&self) -> f64 {
        let Lattice { cell, columns, rows, .. } = self.lattice;
        let cells = (0..rows - 1).flat_map(|row| (0..columns - 1).map(move |column| row * columns + column));
        let rise = |[a, b, c, d]: [f64; 4]| {
            (DVec2::new(b - a + d - c, c - a + d - b).length() / 2.0).max((b - a).abs()).max((c - a).abs())
        };
        cells.map(|node| rise(self.corners(node))).fold(0.0, f64::max) / cell
    }
}

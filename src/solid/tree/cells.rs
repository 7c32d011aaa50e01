//! The paper's own toolpath: each terminal cube is N × N cells in a layer, with N = round(len / δ) for a bead δ
//! wide, and one bead runs through every cell exactly once.
//!
//! Cells that lack a neighbour are walked round as contours, and the rest are filled in a raster. Beads are len / N
//! wide, so they lay exactly the layer's area.

use glam::{DAffine3, DVec2};

use super::{Tree, upright_axis};
use crate::geom::Point;
use crate::solid::node::{Node2, Node3};
use crate::solid::{DirectPath, MAX_LAYER_ELEMENTS, SolidError};

/// How far from square a cell may be, as a share of its side.
const SQUARE: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cell {
    Void,
    Waiting,
    Laid,
}

/// One layer of cells, in rows, and the paths laid through them so far.
struct Layer {
    cells: Vec<Cell>,
    side: i32,
    /// The lowest corner, and the steps from one cell and one row to the next, in mm.
    origin: DVec2,
    steps: [DVec2; 2],
    paths: Vec<DirectPath>,
}

impl Tree {
    /// The paths at height `z` for beads about `tool` mm wide.
    pub fn cell_paths(&self, placement: &DAffine3, z: f64, tool: f64) -> Result<Vec<DirectPath>, SolidError> {
        let (lattice, up) = (self.lattice(placement), upright_axis(placement).ok_or(SolidError::NoCells)?);
        let mut axes = [(up + 1) % 3, (up + 2) % 3];
        let [u, v] = axes.map(|axis| lattice.matrix3.col(axis).truncate());
        let len = u.length();
        if u.perp().distance(v).min(u.perp().distance(-v)) > SQUARE * len {
            return Err(SolidError::NoCells);
        }
        let per_cube = (len / tool).round().max(1.0);
        let side = per_cube * f64::from(self.root().len);
        if side * side > MAX_LAYER_ELEMENTS as f64 {
            return Err(SolidError::TooDetailed);
        }
        let Some(storey) = self.storey(&lattice, up, z) else { return Ok(Vec::new()) };
        // The raster turns with each layer of cells, so that its beads cross.
        if ((z - lattice.translation.z).abs() * per_cube / len) as u32 % 2 == 1 {
            axes.reverse();
        }
        let (side, n) = (side as i32, per_cube as i32);
        let cell = |index: i32| {
            let across = Node3::AXES[axes[0]] * (index % side / n) + Node3::AXES[axes[1]] * (index / side / n);
            if self.is_filled(across + Node3::AXES[up] * storey) { Cell::Waiting } else { Cell::Void }
        };
        let mut layer = Layer {
            cells: (0..side * side).map(cell).collect(),
            side,
            origin: lattice.translation.truncate(),
            steps: axes.map(|axis| lattice.matrix3.col(axis).truncate() / per_cube),
            paths: Vec::new(),
        };
        layer.lay_contours();
        layer.lay_raster();
        Ok(layer.paths)
    }
}

impl Layer {
    fn index(&self, cell: Node2) -> usize {
        (cell.y * self.side + cell.x) as usize
    }

    fn get(&self, cell: Node2) -> Cell {
        if !cell.is_within(self.side) { Cell::Void } else { self.cells[self.index(cell)] }
    }

    /// Marks the cell as laid. False if it was not waiting.
    fn take(&mut self, cell: Node2) -> bool {
        let waiting = self.get(cell) == Cell::Waiting;
        if waiting {
            let index = self.index(cell);
            self.cells[index] = Cell::Laid;
        }
        waiting
    }

    fn rows(&self) -> impl Iterator<Item = Node2> + use<> {
        let side = self.side;
        (0..side * side).map(move |index| Node2::new(index % side, index / side))
    }

    /// The circular traversal: round each boundary with the void on the right, until the start comes again.
    fn lay_contours(&mut self) {
        let mut passed = vec![false; self.cells.len()];
        for start in self.rows() {
            if self.get(start) == Cell::Void || self.get(start - Node2::Y) != Cell::Void || passed[self.index(start)] {
                continue;
            }
            let (mut cell, mut heading, mut round) = (start, Node2::X, Vec::new());
            loop {
                passed[self.index(cell)] |= heading == Node2::X;
                if self.get(cell + heading) == Cell::Void {
                    heading = heading.perp();
                } else {
                    cell = cell + heading;
                    round.push(cell);
                    if self.get(cell - heading.perp()) != Cell::Void {
                        heading = -heading.perp();
                        cell = cell + heading;
                        round.push(cell);
                    }
                }
                if (cell, heading) == (start, Node2::X) {
                    break;
                }
            }
            // A strip one cell wide is passed from both sides. It is laid once, which opens the contour.
            let fresh: Vec<(Node2, bool)> = round.iter().map(|&cell| (cell, self.take(cell))).collect();
            if fresh.len() >= 4 && fresh.iter().all(|&(_, fresh)| fresh) {
                self.push(&round, true);
            } else {
                for run in fresh.split(|&(_, fresh)| !fresh).filter(|run| !run.is_empty()) {
                    self.push(&run.iter().map(|&(cell, _)| cell).collect::<Vec<_>>(), false);
                }
            }
        }
    }

    /// The raster traversal: along a row, up one, and back, for as long as there are cells waiting.
    fn lay_raster(&mut self) {
        for mut cell in self.rows() {
            let (mut heading, mut run) = (Node2::X, Vec::new());
            while self.take(cell) {
                run.push(cell);
                if self.get(cell + heading) == Cell::Waiting {
                    cell = cell + heading;
                } else {
                    (cell, heading) = (cell + Node2::Y, -heading);
                }
            }
            if !run.is_empty() {
                self.push(&run, false);
            }
        }
    }

    /// Adds a path through the centres of the cells. An open one goes on to the far sides of its end cells.
    fn push(&mut self, cells: &[Node2], closed: bool) {
        let place = |cell: Node2, on: Node2| {
            let at = cell.real() + (on.real() + 1.0) / 2.0;
            Point::from_mm(self.origin + self.steps[0] * at.x + self.steps[1] * at.y)
        };
        let count = cells.len();
        let mut points = Vec::new();
        for (i, &cell) in cells.iter().enumerate() {
            let (from, to) = (cell - cells[(i + count - 1) % count], cells[(i + 1) % count] - cell);
            if count == 1 {
                points.extend([place(cell, -Node2::X), place(cell, Node2::X)]);
            } else if !closed && (i == 0 || i == count - 1) {
                points.push(place(cell, if i == 0 { -to } else { from }));
            } else if from != to {
                points.push(place(cell, Node2::ZERO));
            }
        }
        self.paths.push(DirectPath { points, contour: closed, width: self.steps[0].length() });
    }
}

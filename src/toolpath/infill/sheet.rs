//! Lattices whose sheets are thicker than a bead, or graded in thickness.
//!
//! A sheet is all within half its thickness of the surface, measured in space as |f| / |∇f|, so it is as thick
//! where it lies flat as where it stands. The cell stays the same throughout a graded lattice, which keeps it in
//! one piece.

use std::f64::consts::TAU;

use glam::DVec2;

use super::depth::Depths;
use super::surface::{Surface, nodes_over};
use crate::geom::contour::Nodes;
use crate::geom::{Coord, Region, simplify_ring};
use crate::settings::{InfillGradient, PathConfig, survey_heights};
use crate::solid::Bounds;
use crate::solid::formula::Formula;
use crate::sort::sort_keyed;

/// Samples along a cell's side when measuring how much of it lies near the surface. A prime shares no symmetry.
const SURVEY_SAMPLES: usize = 23;
/// The distance over which slopes are taken, in the formula's own units: far below any printable feature.
const SLOPE_STEP: f64 = 1e-4;

/// The thickness of a lattice's sheets.
pub(super) struct Sheet {
    /// For each whole percent, the thickness at which the sheets fill that much, in cells.
    thicknesses: Vec<f64>,
    /// In mm.
    thinnest: f64,
    gradient: InfillGradient,
    /// In percent, at the start of the gradient and at its end.
    densities: [f64; 2],
    part: Bounds,
}

/// The distance from each node to the surface, to first order.
fn distances(field: &Formula, nodes: &Nodes, z: f64) -> Vec<f64> {
    let ([xs, ys], [moved_xs, moved_ys]) = (nodes.axes(DVec2::ZERO), nodes.axes(DVec2::splat(SLOPE_STEP)));
    let mut values = field.eval_grid(&xs, &ys, z);
    let mut slopes = vec![0.0; values.len()];
    for (xs, ys, z) in [(&moved_xs, &ys, z), (&xs, &moved_ys, z), (&xs, &ys, z + SLOPE_STEP)] {
        for ((sum, moved), value) in slopes.iter_mut().zip(field.eval_grid(xs, ys, z)).zip(&values) {
            *sum += (moved - value) * (moved - value);
        }
    }
    // `min` also turns an undefined point into a far one.
    values.iter_mut().zip(slopes).for_each(|(value, sum)| *value = (value.abs() * SLOPE_STEP / sum.sqrt()).min(1e3));
    values
}

impl Sheet {
    /// None if the sheets are single beads.
    pub fn new(formula: &Formula, settings: &PathConfig, part: Bounds) -> Option<Self> {
        let infill = &settings.infill;
        let (gradient, width) = (infill.infill_gradient, settings.sparse_width());
        if gradient == InfillGradient::None && infill.infill_sheet_thickness <= width {
            return None;
        }
        let step = TAU / SURVEY_SAMPLES as f64;
        let nodes = Nodes { origin: DVec2::new(-3.1, -3.0), step, columns: SURVEY_SAMPLES, rows: SURVEY_SAMPLES };
        let mut all: Vec<(f64, u32)> = survey_heights().flat_map(|z| distances(formula, &nodes, z)).zip(0..).collect();
        sort_keyed(&mut all);
        let end = if gradient == InfillGradient::None {
            infill.sparse_infill_density
        } else {
            infill.infill_gradient_density
        };
        Some(Self {
            thicknesses: (0..=100).map(|percent| 2.0 * all[percent * (all.len() - 1) / 100].0 / TAU).collect(),
            thinnest: infill.infill_sheet_thickness.max(width),
            gradient,
            densities: [infill.sparse_infill_density, end],
            part,
        })
    }

    /// The thickness, in cells, at which the sheets fill `percent` of the space.
    fn thickness(&self, percent: f64) -> f64 {
        let below = (percent as usize).min(99);
        let [low, high] = [self.thicknesses[below], self.thicknesses[below + 1]];
        low + (high - low) * (percent - below as f64)
    }

    /// The cell, in mm, at which the thinnest sheet gives the lowest density.
    pub fn cell_size(&self) -> f64 {
        self.thinnest / self.thickness(self.densities[0].min(self.densities[1]))
    }

    /// The part of `area` that the sheets fill at height `z`.
    pub fn section(
        &self,
        surface: &Surface,
        cell: f64,
        area: &Region,
        z: f64,
        depths: &Depths,
        tolerance: Coord,
    ) -> Region {
        // Both faces of a sheet must not fall between the same two samples.
        let nodes = nodes_over(area.bounds(), (2.0 * surface.step).min(self.thinnest / 2.2));
        let mut values = distances(&surface.field, &nodes, z);
        for (node, value) in values.iter_mut().enumerate() {
            let at = nodes.position(node).extend(z);
            let along = (at - self.part.min) / self.part.size();
            let share = match self.gradient {
                InfillGradient::None => None,
                InfillGradient::X => Some(along.x),
                InfillGradient::Y => Some(along.y),
                InfillGradient::Z => Some(along.z),
                InfillGradient::Surface => Some(1.0 - depths.at(at.truncate())),
            };
            let [start, end] = self.densities;
            let graded =
                share.map_or(0.0, |share| cell * self.thickness(start + (end - start) * share.clamp(0.0, 1.0)));
            let (column, row) = (node % nodes.columns, node / nodes.columns);
            let on_border = column == 0 || row == 0 || column + 1 == nodes.columns || row + 1 == nodes.rows;
            *value = if on_border { 1.0 } else { *value - graded.max(self.thinnest) / 2.0 };
        }
        let rings: Vec<_> = nodes.contours(&values).iter().map(|ring| simplify_ring(ring, tolerance)).collect();
        Region::from_positive_rings(&rings).intersection(area)
    }
}

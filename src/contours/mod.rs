//! Level curves on a solid's surface: those of a formula (`field`), or of the distance along the surface (`geodesic`).
//!
//! Users reach this through [`mould::contours`](crate::mould::contours()), which is its released path.

mod bands;
mod field;
mod geodesic;

use std::ops::RangeInclusive;

use glam::DVec3;

use crate::multilink::{ColouredLink, LevelCurve, curve};
use crate::solid::formula::{Formula, FormulaError};
use crate::solid::{Solid, SolidError};

/// How far, in mm, a curve may stray from the true one between its points, unless the caller says otherwise.
pub const DEFAULT_TOLERANCE: f64 = 0.01;

const TOLERANCES: RangeInclusive<f64> = 1e-4..=10.0;

/// Points are left out only where the curve then keeps this many times closer than the tolerance.
const THINNING: f64 = 10.0;

/// The most levels, and the most points on all of them together. More would not fit in a browser's memory.
const MAX_LEVELS: usize = 5000;
const MAX_POINTS: usize = 6_000_000;

/// The most triangles that refining a surface may add.
const MAX_ADDED: usize = 3_000_000;

/// Why there are no contours.
#[derive(Debug, thiserror::Error)]
pub enum ContourError {
    #[error(transparent)]
    Solid(#[from] SolidError),
    #[error(transparent)]
    Formula(#[from] FormulaError),
    #[error("the step must be a number above 0, not {0}")]
    Step(f64),
    #[error("the tolerance must be from {} to {} mm, not {given}", TOLERANCES.start(), TOLERANCES.end())]
    Tolerance { given: f64 },
    #[error("the field has no value anywhere on the model's surface")]
    NoValue,
    #[error("the model has no height along which to space contours")]
    NoHeight,
    #[error("the step must be at least {least:.4} mm for a model of this size")]
    StepTooFine { least: f64 },
    #[error(
        "the field runs from {least:.3} to {most:.3} on this model, which at a step of {step} is more than \
         {MAX_LEVELS} levels: use a larger step"
    )]
    TooManyLevels { least: f64, most: f64, step: f64 },
    #[error("the contours would have more than {MAX_POINTS} points: use a larger step or tolerance")]
    TooManyPoints,
    #[error(
        "following this field within {tolerance} mm would take more than {MAX_ADDED} extra triangles: use a larger \
         tolerance or step"
    )]
    TooManyTriangles { tolerance: f64 },
}

/// The curves at which `field` is a multiple of `step`, lowest level first, each within `tolerance` mm of the true one.
pub fn find(solid: &Solid, field: &str, step: f64, tolerance: f64) -> Result<Vec<LevelCurve>, ContourError> {
    if !(step > 0.0 && step.is_finite()) {
        return Err(ContourError::Step(step));
    }
    if !TOLERANCES.contains(&tolerance) {
        return Err(ContourError::Tolerance { given: tolerance });
    }
    let formula = (!field.trim().eq_ignore_ascii_case("geodesic")).then(|| Formula::parse(field)).transpose()?;
    let (surface, mut curves) = (solid.surface()?, Curves { link: ColouredLink::default(), tolerance });
    match formula {
        Some(formula) => field::slice(&surface, &formula, step, &mut curves)?,
        None => geodesic::slice(&surface, step, &mut curves)?,
    }
    Ok(curves.link.level_curves())
}

/// Contours as they are found: a link, coloured by level.
struct Curves {
    link: ColouredLink<f64>,
    tolerance: f64,
}

impl Curves {
    /// Adds a curve without the points that it does not need. One that is no more than a point is left out.
    fn add(&mut self, points: &[DVec3], closed: bool, level: f64) {
        let path = [points, &points[..points.len().min(usize::from(closed))]].concat();
        let mut kept: Vec<_> =
            curve::needed_points(&path, self.tolerance / THINNING).iter().map(|&i| path[i]).collect();
        if closed {
            kept.pop();
        }
        if kept.len() > 1 + usize::from(closed) && curve::length(&kept) > self.tolerance {
            // Adding zero turns -0 into 0.
            self.link.push(&kept, closed, level + 0.0);
        }
    }
}

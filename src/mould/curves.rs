//! Level curves on a solid's surface: checking what is asked for, and gathering what `field` or `geodesic` finds.

use glam::DVec3;

use super::{MouldError, field, geodesic};
use crate::multilink::{ColouredLink, LevelCurve, curve};
use crate::solid::Solid;
use crate::solid::formula::Formula;

/// How far, in mm, a curve may stray from the true one between its points, unless the caller says otherwise.
pub const DEFAULT_TOLERANCE: f64 = 0.01;

/// The curves on a solid's surface at which `field` is a multiple of `step`, lowest level first.
///
/// The field is a formula in x, y and z, or `geodesic` for the distance along the surface from its base. A curve
/// keeps within `tolerance` mm of the true one.
pub fn contours(solid: &Solid, field: &str, step: f64, tolerance: Option<f64>) -> Result<Vec<LevelCurve>, MouldError> {
    let tolerance = tolerance.unwrap_or(DEFAULT_TOLERANCE);
    if !(step > 0.0 && step.is_finite()) {
        return Err(MouldError::Sizes(format!("the step must be a number above 0, not {step}")));
    }
    if !(1e-4..=10.0).contains(&tolerance) {
        return Err(MouldError::Sizes(format!("the tolerance must be from 0.0001 to 10 mm, not {tolerance}")));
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
pub(super) struct Curves {
    link: ColouredLink<f64>,
    pub tolerance: f64,
}

impl Curves {
    /// Adds a curve without the points that it does not need. One that is no more than a point is left out.
    pub fn add(&mut self, points: &[DVec3], closed: bool, level: f64) {
        let path = [points, &points[..points.len().min(usize::from(closed))]].concat();
        let mut kept: Vec<_> = curve::needed_points(&path, self.tolerance / 10.0).iter().map(|&i| path[i]).collect();
        if closed {
            kept.pop();
        }
        if kept.len() > 1 + usize::from(closed) && curve::length(&kept) > self.tolerance {
            // Adding zero turns -0 into 0.
            self.link.push(&kept, closed, level + 0.0);
        }
    }
}

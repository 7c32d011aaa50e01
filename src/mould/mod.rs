//! Level curves on any surface, and moulds with conformal cooling channels.
//!
//! [`contours`] cuts a solid's surface by a formula ([`field`]) or by distance along it ([`geodesic`]).
//!
//! [`build`] turns a part into a [`cavity`], lays [`rings`] of channel behind its wall, joins them into a
//! [`circuit`], sweeps that into a [`skin`] and closes it all in a [`block`]. No mesh booleans are needed, since
//! [`relax`] keeps the channels clear of everything else.

mod bands;
mod block;
mod cap;
mod cavity;
mod circuit;
mod distance;
mod field;
mod gate;
mod geodesic;
mod halve;
mod near;
mod relax;
mod rings;
mod sets;
mod sheet;
mod sizes;
mod skin;

use glam::DVec3;

pub use block::{Circuit, Mould, build};
pub use sizes::{MIN_WALL, MouldOptions, Section};

pub use crate::multilink::LevelCurve;
use crate::multilink::{ColouredLink, curve};
use crate::solid::formula::{Formula, FormulaError};
use crate::solid::{Solid, SolidError};

/// How far, in mm, a curve may stray from the true one between its points, unless the caller says otherwise.
pub const DEFAULT_TOLERANCE: f64 = 0.01;

/// The most levels, and the most points on all of them together. More would not fit in a browser's memory.
const MAX_LEVELS: usize = 5000;
const MAX_POINTS: usize = 6_000_000;

/// Why there are no contours, or no mould.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum MouldError {
    #[error(transparent)]
    Solid(#[from] SolidError),
    #[error("the field is neither \"geodesic\" nor a formula: {0}")]
    Formula(#[from] FormulaError),
    /// Sizes that cannot work. The message gives the reason.
    #[error("{0}")]
    Sizes(String),
    /// The part cannot be made into a cavity.
    #[error("cannot make a mould of this part: {0}")]
    Part(String),
    /// The work would pass a stated limit.
    #[error("{0}")]
    Limit(String),
    /// The last check found a fault, so the mould is not handed out.
    #[error("the mould failed its last check, as {0}: slightly different sizes may work")]
    Unsound(&'static str),
}

impl MouldError {
    /// Whether a stated limit was passed, as opposed to the input being wrong.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::Limit(_))
    }

    fn too_many_points() -> Self {
        Self::Limit(format!("the contours would have more than {MAX_POINTS} points: use a larger step or tolerance"))
    }
}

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
struct Curves {
    link: ColouredLink<f64>,
    tolerance: f64,
}

impl Curves {
    /// Adds a curve without the points that it does not need. One that is no more than a point is left out.
    fn add(&mut self, points: &[DVec3], closed: bool, level: f64) {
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

//! Moulds with conformal cooling channels, and the way to level curves on any surface, [`contours()`].
//!
//! [`build`] turns a part into a `cavity`, lays `rings` of channel behind its wall, joins them into a `circuit`,
//! sweeps that into a `skin` and closes it all in a `block`. No mesh booleans are needed, since `relax` keeps the
//! channels clear of everything else.
//!
//! [`halves`] makes a mould that opens. It finds the `parting` by how each face can `draw`, and makes two `blank`s with
//! `runs` for the gate and vents, a parting `face` and `fittings`. Each then gets a circuit as above, with `ports`.
//!
//! ```
//! use glam::DVec3;
//! use isoslice::mould::{self, MouldOptions, Section};
//! use isoslice::solid::{Bounds, Solid};
//!
//! let part = Solid::cuboid(&Bounds { min: DVec3::ZERO, max: DVec3::new(20.0, 20.0, 10.0) })?;
//!
//! let curves = mould::contours(&part, "z - 1", 4.0, None)?;
//! assert_eq!(curves.iter().map(|curve| curve.level).collect::<Vec<_>>(), [0.0, 4.0, 8.0]);
//!
//! let options = MouldOptions { pitch: 8.0, diameter: 3.0, depth: 5.0, section: Section::Round, parting: None };
//! let mould = mould::build(&part, &options)?;
//! assert!(mould.parts[0].1.is_watertight() && mould.circuits[0].least_depth >= 5.0);
//! # Ok::<(), mould::MouldError>(())
//! ```

mod blank;
mod block;
mod cavity;
mod circuit;
mod cooling;
mod distance;
mod draw;
mod face;
mod fittings;
mod gate;
mod halves;
mod near;
mod parting;
mod ports;
mod refine;
mod relax;
mod rings;
mod runs;
mod sheet;
mod sizes;
mod skin;

pub use block::{Circuit, Mould, build};
pub use halves::{Half, HalfKind, Halves, halves};
pub use sizes::{MIN_WALL, MouldOptions, Section};

pub use crate::contours::DEFAULT_TOLERANCE;
use crate::contours::{self, ContourError};
pub use crate::multilink::LevelCurve;
use crate::solid::formula::FormulaError;
use crate::solid::{Solid, SolidError};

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
}

impl From<ContourError> for MouldError {
    fn from(error: ContourError) -> Self {
        use ContourError::*;
        match error {
            Solid(error) => error.into(),
            Formula(error) => error.into(),
            Step(_) | Tolerance { .. } | NoValue | NoHeight => Self::Sizes(error.to_string()),
            StepTooFine { .. } | TooManyLevels { .. } | TooManyPoints | TooManyTriangles { .. } => {
                Self::Limit(error.to_string())
            }
        }
    }
}

/// The curves on a solid's surface at which `field` is a multiple of `step`, lowest level first.
///
/// The field is a formula in x, y and z, or `geodesic` for the distance along the surface from its base. A curve
/// keeps within `tolerance` mm of the true one.
pub fn contours(solid: &Solid, field: &str, step: f64, tolerance: Option<f64>) -> Result<Vec<LevelCurve>, MouldError> {
    Ok(contours::find(solid, field, step, tolerance.unwrap_or(DEFAULT_TOLERANCE))?)
}

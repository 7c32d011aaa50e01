//! Why a solid is refused, and the limits on solids.

/// The deepest level of a radial-blossoming tree. There a sponge of 4 m has cubes of 0.07 mm.
pub const MAX_LEVEL: u32 = 10;
/// The most iterations of a Julia set, the Mandelbrot set or the Mandelbulb.
pub const MAX_ITERATIONS: u32 = 64;
/// The highest power of the Mandelbulb.
pub const MAX_POWER: u32 = 16;
/// The most maps in an iterated function system.
pub const MAX_MAPS: usize = 64;
/// The deepest level of an iterated function system.
pub const MAX_IFS_LEVEL: u32 = 32;
/// The most copies of its seed that an iterated function system may make.
pub const MAX_PIECES: usize = 500_000;
/// The most points that span the seed of an iterated function system.
pub const MAX_SEED_POINTS: usize = 96;
/// How far from the origin any part of a described solid may reach, in mm: half of the fixed-point range.
pub const MAX_REACH: f64 = 4000.0;
/// The most cubes, cells, partly-in blocks or boundary points in one cross-section.
pub const MAX_LAYER_ELEMENTS: usize = 4_000_000;
/// The most triangles in the surface made for a solid.
pub const MAX_SURFACE_TRIANGLES: usize = 8_000_000;

/// Why a solid cannot be made or cut.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolidError {
    #[error("the solid is empty")]
    Empty,
    #[error("{what} is past the limit of {limit}")]
    OverLimit { what: &'static str, limit: usize },
    #[error("the solid reaches past the limit of {MAX_REACH} mm from the origin")]
    TooLarge,
    #[error(
        "the solid has detail past the limit of {MAX_LAYER_ELEMENTS} elements in one layer: \
         make it simpler or smaller, or the resolution coarser"
    )]
    TooDetailed,
    #[error("maps[{map}] does not contract: it multiplies some lengths by {stretch:.3}, and that must be under 1")]
    NotContracting { map: usize, stretch: f64 },
    #[error("maps[{0}] flattens space, so its pieces have no volume: give it a small scale in place of 0")]
    FlatMap(usize),
    #[error("the seed has no volume: give \"seed\" at least four points that are not in one plane")]
    FlatSeed,
    #[error(
        "sponge_toolpath \"cells\" needs a sponge that stands on a face, with square cubes, \
         and is not cut or combined with another solid"
    )]
    NoCells,
}

impl SolidError {
    /// Whether the solid was refused for passing a stated limit, rather than for a fault.
    pub fn is_limit(&self) -> bool {
        matches!(self, Self::OverLimit { .. } | Self::TooLarge | Self::TooDetailed)
    }

    pub(super) fn check(what: &'static str, count: usize, limit: usize) -> Result<(), Self> {
        if count > limit { Err(Self::OverLimit { what, limit }) } else { Ok(()) }
    }
}

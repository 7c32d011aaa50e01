//! Multi-links: shapes stored as flat arrays of indices, and iso-slicing over them.
//!
//! The structures are those of "The notion of multi-link, its applications and examples" by N. Martins-Ferreira.
//! Each implements [`MultiLink`], which checks its laws.

mod cube;
pub(crate) mod curve;
mod filling;
pub mod isoslice;
mod link;
mod maps;
mod surface;
mod triangulation;
mod voxels;

pub use cube::{CubeLink, CubicLink, SquareLink};
pub use filling::{FillingLink, LineCrossing};
pub use link::{ColouredLink, LevelCurve, Link};
pub use maps::{BrokenLaw, Index, MultiLink, orbits, quotient};
pub(crate) use maps::{sort_key, sorted};
pub use surface::{DoubleLink, SquarePatch};
pub use triangulation::{Corner, OPEN, Triangulation};
pub use voxels::{MAX_VOXELS, VoxelError, Voxels};

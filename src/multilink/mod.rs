//! Multi-links: shapes stored as flat arrays of indices, and iso-slicing over them.
//!
//! The structures are those of "The notion of multi-link, its applications and examples" by N. Martins-Ferreira.
//! Each implements [`MultiLink`], which checks its laws.
//!
//! ```
//! use glam::Vec3;
//! use isoslice::multilink::{MultiLink, Triangulation, isoslice::iso_slice};
//!
//! let points = vec![Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
//! let tetrahedron = Triangulation::new(points, vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]);
//! tetrahedron.check()?;
//!
//! // Any function of the vertices can be cut. This one is their height.
//! let heights = [0.0, 0.0, 0.0, 1.0];
//! let levels: Vec<_> = iso_slice(&tetrahedron, &heights, &[0.25], |crossing| crossing.t).collect();
//! assert!(levels[0][0].closed);
//! assert_eq!(levels[0][0].points, [0.25; 3]);
//! # Ok::<(), isoslice::multilink::BrokenLaw>(())
//! ```

pub(crate) mod crossing;
mod cube;
pub(crate) mod curve;
mod filling;
pub(crate) mod halving;
pub mod isoslice;
mod link;
mod maps;
pub(crate) mod pairing;
mod surface;
mod triangulation;
mod voxels;

pub use cube::{CubeLink, CubicLink, SquareLink};
pub use filling::{FillingLink, LineCrossing};
pub use link::{ColouredLink, LevelCurve, Link};
pub use maps::{BrokenLaw, Index, MultiLink, orbits, quotient};
pub use surface::{DoubleLink, SquarePatch};
pub use triangulation::{Corner, OPEN, Triangulation};
pub use voxels::{MAX_VOXELS, VoxelError, Voxels};

//! Multi-links: shapes stored as flat arrays of indices, and iso-slicing over them.
//!
//! The structures are those of "The notion of multi-link, its applications and examples" by N. Martins-Ferreira.
//! Each implements [`MultiLink`], which checks its laws.

mod filling;
pub mod isoslice;
mod link;
mod maps;
mod triangulation;

pub use filling::{FillingLink, LineCrossing};
pub use link::{ColouredLink, LevelCurve, Link};
pub use maps::{BrokenLaw, Index, MultiLink, orbits, quotient};
pub use triangulation::{Corner, OPEN, Triangulation};

//! Multi-links: shapes stored as flat arrays of indices, and iso-slicing over them.

pub mod isoslice;
mod triangulation;

pub use triangulation::{Corner, OPEN, Triangulation};

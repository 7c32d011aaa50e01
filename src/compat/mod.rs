//! Released types and functions that could not grow, as thin adapters over those that took their place.
//!
//! Each is exported at the path where it was released. Nothing else in the crate uses them, and they hold no algorithm.
#![allow(deprecated)]

mod groups;
pub mod output;
pub mod pipeline;
pub mod settings;
pub mod toolpath;

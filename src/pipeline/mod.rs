//! The pipeline, from a [`Plate`](crate::scene::Plate) of objects to G-code.
//!
//! | Stage | Makes | Runs |
//! |---|---|---|
//! | `job` | objects placed on the bed, each with its settings and its layers | once |
//! | `cut` | each object's cross-sections, a band of layers at a time | in parallel |
//! | `stack` | what needs the whole height: each `body` with its `regions`, the plate's `supports`, the `schedule` | once |
//! | `paths` | the beads and the G-code of a band of passes | in parallel |
//! | `report` | the header, progress lines, footer and [`Report`] | once |
//!
//! A task owns all that it needs but the settings, and can be serialised, so workers share no memory. How the layers
//! are parted into bands never shows in the result. [`slice_plate`] runs the stages on threads; the wasm binding hands
//! the same tasks to Web Workers. Before any of it, [`arrange`] and [`gather`] put objects on plates.

mod arrange;
mod balance;
mod bed;
mod body;
mod curving;
pub(crate) mod cut;
mod error;
mod explain;
mod footing;
pub(crate) mod job;
mod path_cache;
mod paths;
mod pieces;
pub(crate) mod placing;
mod regions;
mod report;
mod schedule;
mod stability;
pub(crate) mod stack;
mod standing;
mod supports;
pub(crate) mod tasks;
#[cfg(not(target_arch = "wasm32"))]
mod threads;

#[allow(deprecated)]
pub use crate::compat::pipeline::*;
pub use arrange::{Arranged, arrange};
pub use error::Error;
pub use explain::Explanation;
pub use job::MAX_LAYERS;
pub use path_cache::PathCache;
pub use placing::{MAX_OBJECTS, Spot, gather, orient, scale_to_fit};
pub use report::{Offer, Report};
pub use tasks::{BandSummary, MAX_MOVES};
#[cfg(not(target_arch = "wasm32"))]
pub use threads::{Options, Print, Timings, slice_plate};

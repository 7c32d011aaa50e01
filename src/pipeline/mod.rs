//! The pipeline, from solids on a plate to G-code.
//!
//! | Stage | Makes | Runs |
//! |---|---|---|
//! | [`Job::new`] | solids placed on the bed, and the layers' heights | once |
//! | [`CutTask::run`] | a [`Cut`]: the cross-sections of a band of layers | in parallel |
//! | [`Stack::new`] | what needs the whole height: dust, supports, lightning | once |
//! | [`PathTask::run`] | the paths and the G-code of a band of layers | in parallel |
//! | [`Job::finish`] | the header, progress lines, footer and [`Report`] | once |
//!
//! A task owns all that it needs but the settings, and can be serialised, so workers share no memory. How the layers are parted
//! into bands never shows in the result. [`slice`] runs the stages on threads; the wasm binding hands the same tasks
//! to Web Workers.

mod arrange;
mod cut;
mod error;
mod explain;
mod job;
mod paths;
mod plate;
mod report;
mod stack;
#[cfg(not(target_arch = "wasm32"))]
mod threads;

pub use cut::{Cut, CutTask};
pub use error::Error;
pub use explain::Explanation;
pub use job::{Job, MAX_LAYERS};
pub use paths::{BandSummary, MAX_MOVES, PathCache, PathTask};
pub use plate::{Item, MAX_OBJECTS, positions};
pub use report::Report;
pub use stack::Stack;
#[cfg(not(target_arch = "wasm32"))]
pub use threads::{Options, Print, Timings, slice};

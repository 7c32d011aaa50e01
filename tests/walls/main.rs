//! The straight skeleton, and the walls that are read from it.
#![allow(deprecated, reason = "these reach the engine through its released types")]
#![cfg(not(target_arch = "wasm32"))]

mod beads;
mod degenerate;
mod invariants;
mod properties;
mod seams;
mod shapes;

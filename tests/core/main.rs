//! Geometry, iso-slicing, settings, layers and the pipeline.
#![allow(deprecated, reason = "these reach the engine through its released types")]
#![cfg(not(target_arch = "wasm32"))]

#[path = "../common/mod.rs"]
mod common;

mod cli;
mod features;
mod finish;
mod geometry;
mod iso_slice;
mod options;
mod plate;
mod settings;
mod skins;

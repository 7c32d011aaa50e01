//! Geometry, iso-slicing, settings, layers and the pipeline.
#![cfg(not(target_arch = "wasm32"))]

#[path = "../common/mod.rs"]
mod common;

mod cli;
mod features;
mod geometry;
mod iso_slice;
mod plate;
mod settings;
mod skins;

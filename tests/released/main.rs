//! A program written against release 0.1.0. It must go on compiling, unchanged, and meaning the same.
//!
//! Its struct literals name every field and its matches have no wildcard, so a released type that grows fails here.
//! It shares no code with the other tests, which move with the crate.
#![allow(deprecated)]

mod geometry;
mod pipeline;
mod settings;
mod toolpaths;

use isoslice::import::{self, Model};

/// An L, 24 x 12 x 8 mm.
fn bracket() -> Model {
    import::load(include_bytes!("examples/bracket.obj"), "bracket.obj").unwrap().remove(0)
}

/// Amounts may drift by a few percent as paths improve.
#[track_caller]
fn assert_near(value: f64, released: f64) {
    assert!((value - released).abs() <= 0.05 * released.abs(), "{value} is not within 5% of {released}");
}

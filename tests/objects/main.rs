//! Plates of objects: their own settings, regions, supports, order and places.
#![cfg(not(target_arch = "wasm32"))]

#[path = "../common/mod.rs"]
mod common;

mod arranging;
mod brims;
mod commands;
mod copies;
mod regions;
mod sequence;
mod standing;
mod supports;

use glam::{DVec2, DVec3};
use isoslice::import;
use isoslice::pipeline::{self, Error, Options};
use isoslice::scene::{Object, Plate, Shape, Volume, VolumeKind};
use isoslice::settings::{Config, Overrides};
use serde_json::Value;

use common::*;

fn overrides(json: Value) -> Overrides {
    json.as_object().unwrap().clone()
}

/// The reference settings, with `changes`.
fn config(changes: Value) -> Config {
    let mut all: Overrides = serde_json::from_str(include_str!("../../benches/reference.json")).unwrap();
    all.extend(overrides(changes));
    Config::resolve(&all).unwrap()
}

fn object(name: &str, triangles: &[Triangle]) -> Object {
    import::load(&stl(triangles), name).unwrap().remove(0).into()
}

fn at(mut object: Object, x: f64, y: f64) -> Object {
    object.position = Some(DVec2::new(x, y));
    object
}

fn with(mut object: Object, settings: Value) -> Object {
    object.settings = overrides(settings);
    object
}

/// A box between two corners, in the object's own coordinates.
fn volume(kind: VolumeKind, min: [f64; 3], max: [f64; 3], settings: Value) -> Volume {
    let (min, max) = (DVec3::from(min), DVec3::from(max));
    let mut volume = Volume::of_shape(kind, Shape::Box, max - min, min.midpoint(max)).unwrap();
    volume.settings = overrides(settings);
    volume
}

fn try_plate(plate: &Plate, changes: Value) -> Result<Sliced, Error> {
    let print = pipeline::slice_plate(plate, &config(changes), Options { threads: 1, ..Options::default() })?;
    let gcode = print.gcode();
    Ok(Sliced { moves: replay(&gcode), gcode, report: print.report })
}

fn print(objects: Vec<Object>, changes: Value) -> Sliced {
    try_plate(&Plate::new(objects), changes).unwrap()
}

fn refusal(objects: Vec<Object>, changes: Value) -> String {
    try_plate(&Plate::new(objects), changes).err().expect("a refusal").to_string()
}

/// The plastic of the part, in mm³, in the moves whose middles pass the test.
fn plastic(sliced: &Sliced, test: impl Fn(DVec3) -> bool) -> f64 {
    sliced.part().filter(|m| test(m.from.midpoint(m.to).extend(m.z))).map(|m| m.volume).sum()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value / expected - 1.0).abs() <= share, "{value} is not within {share} of {expected}");
}

//! Fractals, formulas and their descriptions.
#![allow(deprecated, reason = "these reach the engine through its released types")]

#[path = "../common/mod.rs"]
mod common;

mod combining;
mod descriptions;
mod equations;
mod flat;
mod formulas;
mod grid;
mod notation;
mod printable;
mod sponges;

use glam::DVec3;
use isoslice::geom::{Region, convex_hull, edges};
use isoslice::import::description::{self, DescriptionError};
use isoslice::solid::{Detail, Solid};
use serde_json::{Value, json};

fn try_read(description: &Value) -> Result<Solid, DescriptionError> {
    description::read(description, &|_| None).map(|(solid, _)| solid)
}

fn read(description: Value) -> Solid {
    try_read(&description).unwrap()
}

/// The description of a formula's solid within `reach` of the origin.
fn formula(expression: &str, reach: f64) -> Value {
    json!({ "solid": "formula", "expression": expression, "bounds": [[-reach, -reach, -reach], [reach, reach, reach]] })
}

/// The description with further keys.
fn with(mut description: Value, more: Value) -> Value {
    description.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    description
}

/// The middles of the solid's layers.
fn heights(solid: &Solid, layer: f64) -> Vec<f64> {
    let bounds = solid.bounds();
    (0..(bounds.size().z / layer).round() as u32).map(|i| bounds.min.z + layer * (f64::from(i) + 0.5)).collect()
}

fn cut(solid: &Solid, heights: &[f64]) -> Vec<Region> {
    solid.slabs(heights, &Detail::default()).unwrap().into_iter().map(|slab| slab.region).collect()
}

fn section(solid: &Solid, z: f64) -> Region {
    cut(solid, &[z]).remove(0)
}

/// How far the centre of mass is inside the hull of the first layer, in mm.
fn footing(solid: &Solid) -> f64 {
    let layers = cut(solid, &heights(solid, 2.0));
    let sides = layers.iter().flat_map(Region::rings).flat_map(|ring| edges(ring)).map(|(a, b)| (a.to_mm(), b.to_mm()));
    let moment: DVec3 = sides.map(|(a, b)| ((a + b) / 3.0).extend(1.0) * a.perp_dot(b)).sum();
    let hull = convex_hull(section(solid, solid.bounds().min.z + 0.1).rings().flatten().copied());
    let depths =
        edges(&hull).map(|(a, b)| (b - a).to_mm().normalize().perp_dot(moment.truncate() / moment.z - a.to_mm()));
    depths.reduce(f64::min).unwrap_or(0.0)
}

/// The area that is in one of the regions only.
fn mismatch(a: &Region, b: &Region) -> f64 {
    a.difference(b).area() + b.difference(a).area()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, slack: f64) {
    assert!((value - expected).abs() <= slack, "{value} is not within {slack} of {expected}");
}

#[track_caller]
fn assert_bounds(solid: &Solid, min: [f64; 3], max: [f64; 3], slack: f64) {
    let bounds = solid.bounds();
    assert!(bounds.min.abs_diff_eq(DVec3::from(min), slack) && bounds.max.abs_diff_eq(max.into(), slack), "{bounds:?}");
}

/// Seeded numbers from 0 to 1.
fn random(mut seed: u64) -> impl FnMut() -> f64 {
    move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 11) as f64 / (1u64 << 53) as f64
    }
}

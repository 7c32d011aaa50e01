//! Infill and travel, on areas whose right answers are known.
#![allow(deprecated, reason = "these reach the engine through its released types")]

#[path = "../common/mod.rs"]
mod common;
mod lattices;
mod prints;
mod solid;
mod sparse;
mod travel;

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use isoslice::geom::{EdgeGrid, Point, Region, from_mm};
use isoslice::settings::{PathSettings, Settings, SettingsError};
use isoslice::solid::Bounds;
use isoslice::toolpath::infill::{Fill, Filler, Guide};
use isoslice::toolpath::{Bead, Layer};
use serde_json::Value;

const WIDTH: f64 = 0.45;
const SURFACES: [&str; 5] = ["gyroid", "schwarz_p", "diamond", "iwp", "double_gyroid"];

fn resolve(overrides: Value) -> Result<PathSettings, SettingsError> {
    Settings::resolve(overrides.as_object().unwrap()).map(|settings| settings.paths)
}

fn layer(index: u32) -> Layer {
    Layer { index, z: 0.2 * f64::from(index + 1), height: 0.2 }
}

fn rectangle([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> Region {
    Region::polygon(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
}

fn disc([x, y]: [f64; 2], radius: f64) -> Region {
    let corner = |i: i32| libm::sincos(TAU * f64::from(i) / 72.0);
    Region::polygon(&(0..72).map(corner).map(|(sin, cos)| [x + radius * cos, y + radius * sin]).collect::<Vec<_>>())
}

fn turned(region: &Region, degrees: f64) -> Region {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    let turn = |p: &Point| Point::from_mm(DVec2::new(cos, sin).rotate(p.to_mm()));
    Region::from_rings(&region.rings().map(|ring| ring.iter().map(turn).collect()).collect::<Vec<_>>())
}

/// A plate with holes and a slot.
fn drilled() -> Region {
    let cuts = [disc([9.0, 9.0], 4.0), disc([22.0, 20.0], 5.5), rectangle([14.0, -1.0], [17.0, 11.0])];
    rectangle([0.0, 0.0], [32.0, 30.0]).difference(&Region::union_all(&cuts))
}

/// A filler for a part that is a 60 mm cube at the origin.
fn filler(overrides: Value) -> Filler {
    Filler::new(&resolve(overrides).unwrap(), Bounds { min: DVec3::ZERO, max: DVec3::splat(60.0) })
}

fn fill_guided(filler: &Filler, area: &Region, kind: Fill, layer: Layer, guide: &Guide) -> Vec<Bead> {
    let outline = area.offset(from_mm(2.0 * WIDTH));
    let beads = filler.fill(area, kind, &layer, &outline.islands[0], guide, &mut Point::default());
    assert!(beads.iter().all(|bead| !bead.closed && bead.points.len() >= 2));
    beads
}

fn fill(filler: &Filler, area: &Region, kind: Fill, layer: Layer) -> Vec<Bead> {
    fill_guided(filler, area, kind, layer, &Guide::default())
}

/// In mm².
fn plastic(beads: &[Bead]) -> f64 {
    beads.iter().map(Bead::area).sum()
}

/// The middles of stretches of about `step` mm, each with the area that it lays.
fn samples(beads: &[Bead], step: f64) -> impl Iterator<Item = (Point, f64)> {
    beads.iter().flat_map(Bead::segments).flat_map(move |(a, b)| {
        let length = a.at.distance_mm(b.at);
        let count = (length / step).ceil();
        let points = (0..count as u32).map(move |i| a.lerp(b, (f64::from(i) + 0.5) / count));
        points.map(move |point| (point.at, f64::from(point.width) * length / count))
    })
}

fn centre_lines(beads: &[Bead]) -> EdgeGrid {
    EdgeGrid::new(beads.iter().flat_map(Bead::segments).map(|(a, b)| (a.at, b.at)).collect())
}

/// Asserts that every centre line is inside `area`, and at least `margin` mm from its edge.
fn assert_inside(beads: &[Bead], area: &Region, margin: f64, what: &str) {
    let outline = EdgeGrid::of_rings(area.rings());
    for (p, _) in samples(beads, 0.3) {
        assert!(outline.contains(p) && outline.nearest(p, from_mm(margin)).is_none(), "{what} at {}", p.to_mm());
    }
}

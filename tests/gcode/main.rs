//! G-code as a printer would read it: layers, estimates, custom code, the last check, printers and vendor code.
#![allow(deprecated, reason = "these reach the engine through its released types")]

#[path = "../common/mod.rs"]
mod common;

mod calibration;
mod containers;
mod custom;
mod estimate;
mod faults;
mod imported;
mod layers;
mod printers;
mod strict;
mod templates;
mod thumbnails;
mod vendor;

use isoslice::geom::Point;
use isoslice::output::{Frame, LayerCode, ObjectLabel, OutputError, PrintInfo, Writer};
use isoslice::pipeline::{self, Error, Options};
use isoslice::settings::{Config, Settings};
use isoslice::toolpath::{Approach, Bead, Layer, LayerPaths, Role, Stroke};
use serde_json::Value;

use common::{Sliced, Triangle};

fn resolve(overrides: &Value) -> Settings {
    Settings::resolve(overrides.as_object().unwrap()).unwrap()
}

/// Slices with a printer's own bed, where the shared helper would put the reference bed in its place.
fn slice_for(triangles: &[Triangle], overrides: &Value) -> Result<Sliced, Error> {
    let (items, settings) =
        (common::items(&common::stl(triangles))?, Settings::resolve(overrides.as_object().unwrap())?);
    let print = pipeline::slice(&items, &settings, Options { threads: 1, ..Options::default() })?;
    let gcode = print.gcode();
    strict::judge(&gcode, &settings);
    Ok(Sliced { moves: common::replay(&gcode), gcode, report: print.report })
}

/// Slices a block of 20 by 20 by 1 mm, with the newer settings too.
fn slice_block(overrides: &Value) -> Result<Sliced, Error> {
    let block = common::stl(&common::cuboid([0.0; 3], [20.0, 20.0, 1.0]));
    let scenes = isoslice::import::open(&block, "block", &|_| None)?;
    let settings = Config::resolve(overrides.as_object().unwrap())?;
    let print = pipeline::slice_plate(&scenes[0].plates[0], &settings, Options { threads: 1, ..Options::default() })?;
    Ok(Sliced { moves: Vec::new(), gcode: print.gcode(), report: print.report })
}

/// A folder to run the command line in.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with_cube() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("cube.stl", &common::stl(&common::cube(2.0)));
        folder
    }

    /// The exit code, and what was printed.
    fn run(&self, line: &str) -> (i32, String) {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_isoslice"));
        let output = command.args(line.split(' ')).current_dir(&self.0).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
    }
}

/// A bead 0.45 mm wide, reached by a retracted travel.
fn stroke(role: Role, points: &[[f64; 2]]) -> Stroke {
    let points: Vec<_> = points.iter().map(|&[x, y]| Point::mm(x, y)).collect();
    let approach = Approach { via: Vec::new(), retract: true };
    Stroke { approach, bead: Bead::uniform(role, &points, 0.45, false), object: None }
}

fn layer(index: u32, strokes: Vec<Stroke>) -> LayerPaths {
    LayerPaths { layer: Layer { index, z: 0.2 * f64::from(index + 1), height: 0.2 }, strokes, spiral: None }
}

/// A wall round a regular polygon whose centre is at (100, 100).
fn polygon(radius: f64, corners: usize) -> Stroke {
    let ring = common::circle(radius, corners);
    stroke(Role::OuterWall, &ring.iter().chain(&ring[..1]).map(|&[x, y]| [x + 100.0, y + 100.0]).collect::<Vec<_>>())
}

/// A file that was written from given paths.
struct Written {
    gcode: String,
    layers: Vec<LayerCode>,
    frame: Frame,
}

impl Written {
    fn text(&self, layer: usize) -> &str {
        std::str::from_utf8(&self.layers[layer].text).unwrap()
    }

    fn before(&self, layer: usize) -> &str {
        std::str::from_utf8(&self.frame.before_layer[layer]).unwrap()
    }

    fn beads(&self, layer: usize) -> Vec<common::Move> {
        common::replay(&self.gcode).into_iter().filter(|m| m.layer == layer && m.volume > 1e-9).collect()
    }

    fn warns_of(&self, code: &str) -> bool {
        self.frame.notices.iter().any(|notice| notice.code == code)
    }
}

fn write_objects(paths: &[LayerPaths], objects: Vec<ObjectLabel>, overrides: &Value) -> Result<Written, OutputError> {
    let writer = Writer::new(&resolve(overrides), &PrintInfo { layer_count: paths.len() as u32, objects, date: None })?;
    let layers = paths.iter().map(|paths| writer.layer(paths, true)).collect::<Result<Vec<_>, _>>()?;
    let frame = writer.finish(&layers.iter().map(|layer| layer.summary.clone()).collect::<Vec<_>>(), &[], &[])?;
    let middle = frame.before_layer.iter().zip(&layers).flat_map(|(before, layer)| [before, &layer.text]);
    let bytes: Vec<u8> = [&frame.header].into_iter().chain(middle).chain([&frame.footer]).flatten().copied().collect();
    Ok(Written { gcode: String::from_utf8(bytes).unwrap(), layers, frame })
}

fn try_write(paths: &[LayerPaths], overrides: &Value) -> Result<Written, OutputError> {
    write_objects(paths, Vec::new(), overrides)
}

/// Writes a file that must also satisfy the strict reader.
fn write(paths: &[LayerPaths], overrides: &Value) -> Written {
    let written = try_write(paths, overrides).unwrap();
    strict::judge(&written.gcode, &resolve(overrides));
    written
}

/// Layers of one square wall.
fn tower(layers: u32) -> Vec<LayerPaths> {
    (0..layers).map(|index| layer(index, vec![polygon(20.0, 4)])).collect()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value - expected).abs() <= share * expected.abs(), "{value} is not within {share} of {expected}");
}

/// Each piece is found after the one before it.
#[track_caller]
fn assert_in_order(text: &str, pieces: &[&str]) {
    let mut rest = text;
    for piece in pieces {
        rest = rest.split_once(piece).unwrap_or_else(|| panic!("{piece:?} is missing or out of order in:\n{text}")).1;
    }
}

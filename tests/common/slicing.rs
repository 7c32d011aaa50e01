//! Slicing through the library, with the settings that the manual's figures use.

use isoslice::import;
use isoslice::pipeline::{self, Error, Item, Options, Report};
use isoslice::settings::Settings;
use serde_json::Value;

use super::{Move, Triangle, replay, stl};

/// The middle of the reference bed, where a lone model's bounding box is centred.
pub const MIDDLE: glam::DVec2 = glam::DVec2::splat(125.0);

pub struct Sliced {
    pub gcode: String,
    pub report: Report,
    pub moves: Vec<Move>,
}

impl Sliced {
    /// The moves that lay the part.
    pub fn part(&self) -> impl Iterator<Item = &Move> {
        self.moves.iter().filter(|m| m.is_part())
    }

    /// In mm³.
    pub fn volume(&self) -> f64 {
        self.part().map(|m| m.volume).sum()
    }

    pub fn warns_of(&self, code: &str) -> bool {
        self.report.notices.iter().any(|notice| notice.code == code)
    }
}

/// The reference settings, with `changes`.
pub fn settings(changes: Value) -> Settings {
    let mut all: Value = serde_json::from_str(include_str!("../../benches/reference.json")).unwrap();
    all.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    Settings::resolve(all.as_object().unwrap()).unwrap()
}

pub fn items(file: &[u8]) -> Result<Vec<Item>, Error> {
    Ok(import::load(file, "model")?.into_iter().map(Item::from).collect())
}

pub fn slice_items(items: &[Item], changes: Value) -> Result<Sliced, Error> {
    let print = pipeline::slice(items, &settings(changes), Options { threads: 1, ..Options::default() })?;
    let gcode = print.gcode();
    Ok(Sliced { moves: replay(&gcode), gcode, report: print.report })
}

pub fn slice_file(file: &[u8], changes: Value) -> Result<Sliced, Error> {
    slice_items(&items(file)?, changes)
}

pub fn slice(triangles: &[Triangle], changes: Value) -> Sliced {
    slice_file(&stl(triangles), changes).unwrap()
}

//! `Metadata/isoslice.json`, as `docs/project-format.md` gives it. These types are the stored format: a change to one
//! needs a new [`VERSION`], and the old one must still be read.

use serde::{Deserialize, Serialize};

use crate::scene::{EventKind, Shape, VolumeKind};
use crate::settings::Overrides;

pub const PATH: &str = "Metadata/isoslice.json";

pub const VERSION: u32 = 1;

/// No length in mm and no factor of a transform has a use beyond this, and products of a few stay far from overflow.
pub const MAX_NUMBER: f64 = 1e9;

/// A matrix column by column, and then a translation: the order of a 3MF's own transforms.
pub type Transform = [f64; 12];

/// The least corner, and the greatest.
pub type Corners = [[f64; 3]; 2];

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Project {
    pub version: u32,
    /// Of the model part that this was written with.
    pub model_crc32: u32,
    pub name: String,
    pub settings: Overrides,
    /// Of fractals, formulas and boxes, with none of the keys that place them.
    pub descriptions: Vec<serde_json::Value>,
    pub plates: Vec<Plate>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plate {
    pub name: String,
    pub settings: Overrides,
    pub events: Vec<Event>,
    pub objects: Vec<Object>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Event {
    pub kind: EventKind,
    pub height: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Object {
    pub name: String,
    /// Column by column.
    pub transform: [f64; 9],
    pub position: Option<[f64; 2]>,
    pub sink: f64,
    pub settings: Overrides,
    pub ranges: Vec<Range>,
    pub volumes: Vec<Volume>,
}

/// An end that is not given is open.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Range {
    pub from: Option<f64>,
    pub to: Option<f64>,
    pub settings: Overrides,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Volume {
    pub name: String,
    pub kind: VolumeKind,
    pub transform: Transform,
    pub settings: Overrides,
    pub solid: Node,
}

/// A solid. Bounds that were found by cutting are stored, since the same bytes of G-code need the very same bounds.
#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Node {
    /// Only as the whole of a volume.
    Shape {
        kind: Shape,
        size: [f64; 3],
    },
    /// `object` is an id in the model part.
    Mesh {
        object: u32,
        transform: Transform,
    },
    /// `description` counts from 0.
    Described {
        description: u32,
        transform: Transform,
        bounds: Corners,
    },
    Boolean {
        operation: Operation,
        parts: Vec<Node>,
        bounds: Option<Corners>,
    },
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    Union,
    Intersection,
    Difference,
}

/// Whether a project may hold these numbers.
pub fn are_in_range(numbers: &[f64]) -> bool {
    numbers.iter().all(|number| number.abs() <= MAX_NUMBER)
}

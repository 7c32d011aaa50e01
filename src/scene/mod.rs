//! The scene: what is to be printed, as the user has laid it out.
//!
//! ```text
//! Scene -> Plate -> Object -> Volume (part, negative, modifier, blocker, enforcer)
//!                \          \-> HeightRange
//!                 \-> LayerEvent
//! ```
//!
//! A plate, an object, a height range and a volume can each have settings of their own, as far as each setting's
//! [`Scope`](crate::settings::Scope) allows. They apply in that order, and later volumes after earlier ones.
//! Nothing is checked until a plate is sliced.

mod object;
mod volume;

pub use object::{HeightRange, Object};
pub use volume::{Shape, Volume, VolumeKind};

use crate::notice::Notice;
use crate::settings::Overrides;

/// What one file holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    pub name: String,
    /// In the file's order. A project may have empty ones, which keep the numbers of the others.
    pub plates: Vec<Plate>,
    /// The settings that the file was saved with. They are for offering to the user, and never apply by themselves.
    pub settings: Overrides,
    /// Whether isoslice saved it. Its positions are then the printer's own, and its settings are complete. The
    /// objects of another slicer's plate only keep their places among each other.
    pub is_ours: bool,
    /// About the file as a whole, such as what it held that is not used.
    pub notices: Vec<Notice>,
}

/// What is printed in one go.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Plate {
    pub name: String,
    pub objects: Vec<Object>,
    pub events: Vec<LayerEvent>,
    pub settings: Overrides,
    /// They are repeated in the report of a print.
    pub notices: Vec<Notice>,
}

impl Plate {
    pub fn new(objects: Vec<Object>) -> Self {
        Self { objects, ..Self::default() }
    }
}

/// A stop between two layers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LayerEvent {
    pub kind: EventKind,
    /// It comes before the first layer whose top is this many mm above the bed, or more.
    pub height: f64,
}

impl LayerEvent {
    pub fn new(kind: EventKind, height: f64) -> Self {
        Self { kind, height }
    }
}

/// What the printer stops for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EventKind {
    Pause,
    /// The user swaps the filament by hand.
    FilamentChange,
}

/// Why something in a scene cannot be used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    #[error("the transform of {0} flattens it, or holds something that is not a number")]
    Flattened(String),
    #[error("{0} has no part to print")]
    NoPart(String),
    #[error("a {0} needs a size above 0 along every axis, and of no more than 10 m")]
    BadSize(&'static str),
}

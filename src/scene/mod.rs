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

pub(crate) mod cut;
mod object;
mod split;
mod volume;

pub use object::{HeightRange, Object};
pub use split::MAX_PIECES;
pub use volume::{Shape, Volume, VolumeKind};

use glam::{DAffine3, DMat3, DVec2, DVec3};

use crate::notice::Notice;
use crate::settings::Overrides;
use crate::solid::{Operation, Solid};

/// The most objects on one plate.
pub(crate) const MAX_OBJECTS: u32 = 256;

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

impl Scene {
    /// Adds a notice about the file, which each of its plates repeats.
    pub(crate) fn warn(&mut self, notice: Notice) {
        self.plates.iter_mut().for_each(|plate| plate.notices.push(notice.clone()));
        self.notices.push(notice);
    }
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
    /// The height of the bed in the coordinates of the file that it came from, in mm. It has no effect on a print.
    pub(crate) bed_height: f64,
}

impl Plate {
    pub fn new(objects: Vec<Object>) -> Self {
        Self { objects, ..Self::default() }
    }

    /// All that the plates hold, on one, with no object moved. Events and settings of any of them then hold for all,
    /// with a warning.
    pub fn joined<'a>(plates: impl IntoIterator<Item = &'a Self>) -> Self {
        let (mut all, mut filled, mut has_own) = (Self::default(), 0, false);
        for (index, plate) in plates.into_iter().enumerate() {
            if !plate.objects.is_empty() {
                filled += 1;
                has_own |= !plate.events.is_empty() || !plate.settings.is_empty();
            }
            all.name = if index == 0 { plate.name.clone() } else { String::new() };
            all.objects.extend_from_slice(&plate.objects);
            all.events.extend(&plate.events);
            all.settings.extend(plate.settings.clone());
            all.notices.extend_from_slice(&plate.notices);
        }
        if filled > 1 && has_own {
            let message = "A project's pauses, changes of filament and plate settings hold for the other models too.";
            all.notices.push(Notice::new("plates_joined", message));
        }
        all
    }

    /// Warns, if it has events or height ranges, that its objects have been changed under them.
    pub fn doubt_heights(&mut self) {
        if !self.events.is_empty() || self.objects.iter().any(|object| !object.ranges.is_empty()) {
            let message = "The project's pauses, changes of filament and height ranges were set for its models as they \
                stood. Check that they are still at the right heights.";
            self.notices.push(Notice::new("heights_in_doubt", message));
        }
    }

    /// The bodies of all its objects as one solid, each where it stands.
    pub fn solid(&self) -> Result<Solid, SceneError> {
        let placed = |object: &Object| {
            let solid = object.solid()?;
            Ok(solid.transformed(&DAffine3::from_translation(object.placement(&solid.bounds()).translation)))
        };
        let mut solids: Vec<Solid> = self.objects.iter().map(placed).collect::<Result<_, SceneError>>()?;
        Ok(if solids.len() == 1 { solids.remove(0) } else { Solid::boolean(Operation::Union, solids) })
    }

    /// Turns, scales or mirrors all its objects together, about the origin. Events and height ranges stay with the
    /// layers that they were meant for. If it tilts the objects they cannot, which gives a warning, and the lowest
    /// object then rests on the bed.
    pub fn transform(&mut self, matrix: DMat3) -> Result<(), SceneError> {
        if matrix == DMat3::IDENTITY {
            return Ok(());
        }
        let stays_upright = matrix.row(2).truncate() == DVec2::ZERO && matrix.z_axis.z > 0.0;
        if stays_upright {
            let ranges = self.objects.iter_mut().flat_map(|object| &mut object.ranges);
            let heights = ranges.flat_map(|range| [&mut range.from, &mut range.to]);
            heights.chain(self.events.iter_mut().map(|event| &mut event.height)).for_each(|z| *z *= matrix.z_axis.z);
        } else {
            self.doubt_heights();
        }
        let is_alone = self.objects.len() == 1;
        for object in &mut self.objects {
            let placed = !is_alone && object.position.is_some();
            let origin = if placed { object.placement(&object.solid()?.bounds()).translation } else { DVec3::ZERO };
            object.transform = matrix * object.transform;
            if placed {
                let (bounds, origin) = (object.solid()?.bounds(), matrix * origin);
                object.position = Some((bounds.centre() + origin).truncate());
                object.sink = -bounds.min.z - origin.z;
            } else {
                object.sink *= if stays_upright { matrix.z_axis.z } else { 0.0 };
            }
        }
        let placed = |object: &&mut Object| !stays_upright && object.position.is_some();
        let deepest =
            self.objects.iter_mut().filter(placed).map(|object| object.sink).fold(f64::NEG_INFINITY, f64::max);
        self.objects.iter_mut().filter(placed).for_each(|object| object.sink -= deepest);
        Ok(())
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
    #[error("{0} would split into more than {MAX_PIECES} objects, which is the limit")]
    TooManyPieces(String),
    #[error("a plane needs a point, and a normal that is not zero, each of three numbers")]
    BadPlane,
    #[error("the plane does not cut {0}: all of it lies on one side")]
    PlaneMisses(String),
}

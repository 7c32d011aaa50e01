//! An object: volumes that are moved as one.

use glam::{DAffine3, DMat3, DVec2};

use super::{SceneError, Volume, VolumeKind};
use crate::notice::Notice;
use crate::settings::Overrides;
use crate::solid::{Bounds, Operation, Solid};

/// One thing on a plate. Its volumes are in its own coordinates, whose origin means nothing: it is placed by the
/// bounding box of its [body](Self::body).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    pub name: String,
    pub volumes: Vec<Volume>,
    /// Rotation, scale and mirroring.
    pub transform: DMat3,
    /// Where the centre of its bounding box goes, after `transform`. With none, it gets a free place.
    pub position: Option<DVec2>,
    /// How far its lowest point is under the bed, in mm. What is under the bed is not printed. Below 0 it is held
    /// above the bed, as a piece that stands on another is.
    pub sink: f64,
    pub settings: Overrides,
    pub ranges: Vec<HeightRange>,
    /// What was repaired, and doubts about the unit.
    pub notices: Vec<Notice>,
}

/// Settings for the layers of an object whose middles lie between two heights above the bed, or above the raft.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HeightRange {
    pub from: f64,
    pub to: f64,
    pub settings: Overrides,
}

impl HeightRange {
    pub fn new(from: f64, to: f64, settings: Overrides) -> Self {
        Self { from, to, settings }
    }

    pub fn holds(&self, height: f64) -> bool {
        (self.from..self.to).contains(&height)
    }
}

impl Object {
    /// An object of one part.
    pub fn new(name: &str, solid: Solid) -> Self {
        Self::of_volumes(name, vec![Volume::new(VolumeKind::Part, solid)])
    }

    pub fn of_volumes(name: &str, volumes: Vec<Volume>) -> Self {
        Self {
            name: name.to_owned(),
            volumes,
            transform: DMat3::IDENTITY,
            position: None,
            sink: 0.0,
            settings: Overrides::new(),
            ranges: Vec::new(),
            notices: Vec::new(),
        }
    }

    /// Whether it is no more than a shape: it has no settings, ranges, modifiers, blockers or enforcers.
    pub(crate) fn is_plain(&self) -> bool {
        let is_shape = |volume: &Volume| matches!(volume.kind, VolumeKind::Part | VolumeKind::Negative);
        let volumes_are_plain = self.volumes.iter().all(|volume| is_shape(volume) && volume.settings.is_empty());
        volumes_are_plain && self.settings.is_empty() && self.ranges.is_empty()
    }

    /// What is printed, in its own coordinates: its parts less its negative volumes.
    pub fn body(&self) -> Result<Solid, SceneError> {
        let of_kind = |kind| self.volumes.iter().filter(move |volume| volume.kind == kind).map(Volume::placed);
        let mut parts: Vec<Solid> = of_kind(VolumeKind::Part).collect();
        let added = match parts.len() {
            0 => return Err(SceneError::NoPart(self.name.clone())),
            1 => parts.remove(0),
            _ => Solid::boolean(Operation::Union, parts),
        };
        let mut operands: Vec<Solid> = [added].into_iter().chain(of_kind(VolumeKind::Negative)).collect();
        let body =
            if operands.len() > 1 { Solid::boolean(Operation::Difference, operands) } else { operands.remove(0) };
        if body.bounds().is_empty() { Err(SceneError::NoPart(self.name.clone())) } else { Ok(body) }
    }

    /// Its body after its transform.
    pub fn solid(&self) -> Result<Solid, SceneError> {
        let is_sound = |matrix: &DMat3| matrix.determinant().is_normal();
        let volumes_are_sound = self.volumes.iter().all(|v| v.transform.is_finite() && is_sound(&v.transform.matrix3));
        if !is_sound(&self.transform) || !volumes_are_sound {
            return Err(SceneError::Flattened(self.name.clone()));
        }
        let body = self.body()?;
        Ok(if self.transform == DMat3::IDENTITY {
            body
        } else {
            body.transformed(&DAffine3::from_mat3(self.transform))
        })
    }

    /// From its own coordinates to the plate's. `bounds` are those of [`Self::solid`]. With no position, it stays
    /// where its own coordinates have it, seen from above.
    pub fn placement(&self, bounds: &Bounds) -> DAffine3 {
        let across = self.position.map_or(DVec2::ZERO, |position| position - bounds.centre().truncate());
        DAffine3::from_mat3_translation(self.transform, across.extend(-self.sink - bounds.min.z))
    }
}

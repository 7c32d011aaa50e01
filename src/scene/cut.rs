//! Cutting an object in two by a plane. Its parts are clipped. Its other volumes go whole to each piece that they reach.

use glam::{DAffine3, DMat3, DVec3};

use super::{HeightRange, Object, SceneError, Shape, Volume, VolumeKind};
use crate::notice::Notice;
use crate::settings::{Config, Holder};
use crate::solid::{Bounds, Clipped, HalfSpace, Solid};

/// A plane whose normal leans less than this many radians is level: 0.01 mm across 100 mm.
const LEVEL: f64 = 1e-4;

/// A modifier that stands for a range of heights reaches this many mm past its piece, so that no faces coincide.
const MARGIN: f64 = 1.0;

impl Object {
    /// The pieces on the two sides of the plane through `point`, which is in the plate's coordinates as
    /// [`Self::placement`] has them. The upper piece is the one that `normal` points to.
    ///
    /// The lower piece stays as it stood. The upper one lies on its cut face, with no position and no sink. Its
    /// ranges of heights move with it, and become modifiers if it has been tilted. What of it was under the bed is
    /// printed again.
    pub fn cut(&self, point: DVec3, normal: DVec3) -> Result<[Self; 2], SceneError> {
        let normal = normal.try_normalize().filter(|_| point.is_finite()).ok_or(SceneError::BadPlane)?;
        let placement = self.placement(&self.solid()?.bounds());
        let below = HalfSpace { normal, offset: normal.dot(point) };
        let piece = |kept: HalfSpace, side: &str| {
            let parts = self.volumes.iter().map(|volume| clipped_part(volume, kept.before(&placement))).collect();
            let piece = self.piece(parts, &placement).ok_or_else(|| SceneError::PlaneMisses(self.name.clone()))?;
            let bounds = piece.solid()?.bounds();
            let on_plate = Bounds { min: bounds.min + placement.translation, max: bounds.max + placement.translation };
            let mut piece = Self { name: format!("{} {side}", self.name), ..piece };
            piece.ranges.retain(|range| range.from < on_plate.max.z && range.to > on_plate.min.z);
            Ok((piece, on_plate))
        };
        let ((lower, _), (mut upper, on_plate)) = (piece(below, "lower")?, piece(below.opposite(), "upper")?);

        if normal.truncate().length() < LEVEL {
            for HeightRange { from, to, .. } in &mut upper.ranges {
                let (low, high) = (*from - point.z, *to - point.z);
                (*from, *to) = if normal.z > 0.0 { (low.max(0.0), high) } else { ((-high).max(0.0), -low) };
            }
        } else {
            upper.turn_ranges_into_modifiers(&on_plate, &placement)?;
        }
        Ok([lower, Self { transform: upright(normal) * self.transform, position: None, sink: 0.0, ..upper }])
    }

    /// `bounds` are the object's on the plate, where `placement` puts it.
    fn turn_ranges_into_modifiers(&mut self, bounds: &Bounds, placement: &DAffine3) -> Result<(), SceneError> {
        let (mut modifiers, mut lost) = (Vec::new(), Vec::new());
        for HeightRange { from, to, mut settings } in std::mem::take(&mut self.ranges) {
            settings.retain(|key, _| {
                let is_kept = Config::declaration(key).is_none_or(|setting| Holder::Modifier.may_set(setting));
                lost.extend((!is_kept && !lost.contains(key)).then(|| key.clone()));
                is_kept
            });
            let mut slab = bounds.grown(MARGIN);
            (slab.min.z, slab.max.z) = (slab.min.z.max(from), slab.max.z.min(to));
            if !settings.is_empty() && from < to {
                let modifier = Volume::of_shape(VolumeKind::Modifier, Shape::Box, slab.size(), slab.centre())?;
                modifiers.push(Volume { transform: placement.inverse() * modifier.transform, settings, ..modifier });
            }
        }
        // Ranges apply before volumes.
        self.volumes.splice(..0, modifiers);
        if !lost.is_empty() {
            let message =
                format!("{} is tilted, so its ranges of heights no longer set {}.", self.name, lost.join(", "));
            self.notices.push(Notice::new("left_out", message));
        }
        Ok(())
    }
}

/// What of a solid lies above a height, if anything does. A mesh is closed again.
pub(crate) fn above(solid: &Solid, z: f64) -> Option<Solid> {
    solid.clipped(HalfSpace { normal: DVec3::NEG_Z, offset: -z }).of(solid)
}

/// What of a volume is printed within `kept`, which is in the object's coordinates.
fn clipped_part(volume: &Volume, kept: HalfSpace) -> Option<Volume> {
    match (volume.kind == VolumeKind::Part).then(|| volume.solid.clipped(kept.before(&volume.transform)))? {
        Clipped::Nothing => None,
        Clipped::Whole => Some(volume.clone()),
        Clipped::Piece(solid) => Some(Volume { solid, shape: None, ..volume.clone() }),
    }
}

/// A rotation that takes a unit vector to +z: the shortest one, after half a turn about x if it points down.
fn upright(normal: DVec3) -> DMat3 {
    let flip = DMat3::from_diagonal(if normal.z < 0.0 { DVec3::new(1.0, -1.0, -1.0) } else { DVec3::ONE });
    let DVec3 { x, y, z } = flip * normal;
    // Rodrigues' formula, written out.
    let k = 1.0 / (1.0 + z);
    DMat3::from_cols_array(&[1.0 - k * x * x, -k * x * y, x, -k * x * y, 1.0 - k * y * y, y, -x, -y, z]) * flip
}

//! Splitting an object into its separate bodies.

use glam::DAffine3;

use super::{Object, SceneError, Volume, VolumeKind};
use crate::solid::Bounds;

/// The most objects that one is split into.
pub const MAX_PIECES: usize = 256;

/// Heights closer than this, in mm, are the same: the bounds of a described solid are found no better.
const SAME_HEIGHT: f64 = 2e-3;

impl Object {
    /// An object for each separate body, with this one's settings and ranges, and those of its other volumes whose
    /// boxes meet the body's. If this one has a position, each stays where it was. If not, none is held in the air.
    ///
    /// Parts come apart even where they overlap, and so do the shells of a mesh, but a cavity stays with the body
    /// round it. A union comes apart into its operands. Any other described solid is one body.
    pub fn split(&self) -> Result<Vec<Self>, SceneError> {
        let placement = self.placement(&self.solid()?.bounds());
        let mut pieces = Vec::new();
        for (index, part) in self.volumes.iter().enumerate().filter(|(_, volume)| volume.kind == VolumeKind::Part) {
            let bodies = part.solid.bodies(MAX_PIECES - pieces.len());
            let bodies = bodies.ok_or_else(|| SceneError::TooManyPieces(self.name.clone()))?;
            let name = Some(&part.name).filter(|name| bodies.len() == 1 && !name.is_empty());
            for solid in bodies {
                let mut parts = vec![None; self.volumes.len()];
                parts[index] = Some(Volume { solid, ..part.clone() });
                // A negative volume may leave nothing of it.
                let Some(mut piece) = self.piece(parts, &placement) else { continue };
                piece.name = name.cloned().unwrap_or_else(|| format!("{} {}", self.name, pieces.len() + 1));
                if self.position.is_none() {
                    piece.sink = piece.sink.max(0.0);
                }
                pieces.push(piece);
            }
        }
        Ok(if pieces.len() > 1 { pieces } else { vec![self.clone()] })
    }

    /// What is left with other parts, standing where they are under `placement`. `parts` has an entry for each volume.
    pub(super) fn piece(&self, parts: Vec<Option<Volume>>, placement: &DAffine3) -> Option<Self> {
        let own = parts.iter().flatten().fold(Bounds::EMPTY, |all, part| all.union(&part.placed().bounds()));
        let touches = |volume: &Volume| {
            volume.kind != VolumeKind::Part
                && !volume.placed().bounds().intersection(&own.grown(SAME_HEIGHT)).is_empty()
        };
        let volumes = parts.into_iter().zip(&self.volumes);
        let volumes = volumes.filter_map(|(part, volume)| part.or_else(|| touches(volume).then(|| volume.clone())));
        let mut piece = Self { volumes: volumes.collect(), ..self.clone() };
        // A doubt about the unit was about the size of the whole.
        piece.notices.retain(|notice| notice.fix.is_none());

        let bounds = piece.solid().ok()?.bounds();
        piece.position = self.position.map(|_| (bounds.centre() + placement.translation).truncate());
        let sink = -(bounds.min.z + placement.translation.z);
        piece.sink = [self.sink, 0.0].into_iter().find(|same| (sink - same).abs() < SAME_HEIGHT).unwrap_or(sink);
        Some(piece)
    }
}

//! Cutting: the cross-sections of a band of layers.

use serde::{Deserialize, Serialize};

use super::{Error, Job, bands};
use crate::geom::{Ring, convex_hull};
use crate::solid::{Detail, Slab, Solid};

/// Bands for each worker. Parting a mesh has a cost of its own, so meshes get few; solids with no mesh part for
/// free and vary more from band to band.
const MESH_BANDS: usize = 3;
const DESCRIBED_BANDS: usize = 12;

/// A band of heights, with as little of each object as is needed to cut it there.
#[derive(Serialize, Deserialize)]
pub struct CutTask {
    pieces: Vec<Solid>,
    heights: Vec<f64>,
    detail: Detail,
}

/// What a [`CutTask`] gives, for each object.
#[derive(Clone, Serialize, Deserialize)]
pub struct Cut {
    pub(super) slabs: Vec<Vec<Slab>>,
    /// A convex ring round all its slabs.
    pub(super) hulls: Vec<Ring>,
}

impl Job {
    /// The cutting, parted for this many workers, from the bed up.
    pub fn cut_tasks(&self, workers: usize) -> Vec<CutTask> {
        let described = self.objects.iter().any(|object| object.solid.is_described());
        let count = if workers <= 1 { 1 } else { workers * if described { DESCRIBED_BANDS } else { MESH_BANDS } };
        let heights: Vec<&[f64]> = bands(self.cut_heights.len(), count).map(|band| &self.cut_heights[band]).collect();
        let mut pieces: Vec<_> = self.objects.iter().map(|object| object.solid.pieces(&heights).into_iter()).collect();
        let task = |heights: &&[f64]| CutTask {
            pieces: pieces.iter_mut().filter_map(Iterator::next).collect(),
            heights: heights.to_vec(),
            detail: self.settings.paths.detail(),
        };
        heights.iter().map(task).collect()
    }

    /// Equal for two jobs of the same models and transforms exactly when their cuts are.
    pub fn cut_signature(&self) -> impl Serialize {
        let places: Vec<_> = self.objects.iter().map(|object| object.bounds).collect();
        (places, &self.cut_heights, self.settings.paths.detail())
    }
}

impl CutTask {
    pub fn run(&self) -> Result<Cut, Error> {
        let slabs = self.pieces.iter().map(|piece| piece.slabs(&self.heights, &self.detail));
        let slabs: Vec<Vec<Slab>> = slabs.collect::<Result<_, _>>()?;
        let hull = |slabs: &Vec<Slab>| {
            let islands = slabs.iter().flat_map(|slab| &slab.region.islands);
            convex_hull(islands.flat_map(|island| island.outer()).copied())
        };
        Ok(Cut { hulls: slabs.iter().map(hull).collect(), slabs })
    }
}

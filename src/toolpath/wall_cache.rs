//! Walls that have been made before: for an equal island in another layer, a copy beside it, or the last slice.
//!
//! An island is always moved to the origin before its walls are made, so the result is the same with or without
//! the cache.

use rustc_hash::FxHashMap;

use super::walls::{self, IslandWalls};
use crate::geom::{Island, Point};
use crate::settings::{LayerConfig, MachineConfig, PathConfig, WallConfig};

/// The cache starts afresh once it holds this many points, which take about 50 MB.
const MAX_POINTS: usize = 3_000_000;

#[derive(Default)]
pub struct WallCache {
    settings: (MachineConfig, LayerConfig, WallConfig),
    known: FxHashMap<Island, IslandWalls>,
    points: usize,
}

impl WallCache {
    /// Forgets everything unless these settings give the same walls as the last ones.
    pub fn prepare(&mut self, settings: &PathConfig) {
        let settings = (settings.machine.clone(), settings.layers.clone(), settings.walls.clone());
        if settings != self.settings {
            *self = Self { settings, ..Self::default() };
        }
    }

    pub fn walls(&mut self, island: &Island, settings: &PathConfig) -> IslandWalls {
        let corner = island.bounds().min;
        let mut key = island.clone();
        key.translate(Point::default() - corner);
        if self.points > MAX_POINTS {
            (self.known, self.points) = (FxHashMap::default(), 0);
        }
        let made = self.known.entry(key).or_insert_with_key(|key| {
            let made = walls::lay_out(key, settings);
            self.points += key.rings.iter().map(Vec::len).sum::<usize>();
            self.points += made.loops.iter().flatten().map(|bead| bead.points.len()).sum::<usize>();
            made
        });
        let mut placed = made.clone();
        for bead in placed.loops.iter_mut().flatten() {
            for point in &mut bead.points {
                point.at = point.at + corner;
            }
        }
        placed.interior.islands.iter_mut().for_each(|island| island.translate(corner));
        placed
    }
}

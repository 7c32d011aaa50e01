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

/// Or once it has seen this many different settings.
const MAX_KINDS: usize = 64;

/// All the settings that walls depend on.
type Kind = (MachineConfig, LayerConfig, WallConfig);

#[derive(Default)]
pub struct WallCache {
    known: Vec<(Kind, FxHashMap<Island, IslandWalls>)>,
    points: usize,
}

impl WallCache {
    pub fn walls(&mut self, island: &Island, settings: &PathConfig) -> IslandWalls {
        let (made, corner) = self.at_origin(island, settings);
        let mut placed = made.clone();
        for bead in placed.loops.iter_mut().flatten() {
            for point in &mut bead.points {
                point.at = point.at + corner;
            }
        }
        placed.interior.translate(corner);
        placed
    }

    /// Makes an island's walls before they are asked for.
    pub fn prepare(&mut self, island: &Island, settings: &PathConfig) {
        self.at_origin(island, settings);
    }

    /// The walls of the island at the origin, and how far it is from there.
    fn at_origin(&mut self, island: &Island, settings: &PathConfig) -> (&IslandWalls, Point) {
        let corner = island.bounds().min;
        let mut key = island.clone();
        key.translate(Point::default() - corner);
        if self.points > MAX_POINTS || self.known.len() > MAX_KINDS {
            *self = Self::default();
        }
        let PathConfig { machine, layers, walls, .. } = settings;
        let kind = self.known.iter().position(|(kind, _)| (&kind.0, &kind.1, &kind.2) == (machine, layers, walls));
        let kind = kind.unwrap_or_else(|| {
            self.known.push(((machine.clone(), layers.clone(), walls.clone()), FxHashMap::default()));
            self.known.len() - 1
        });
        let made = self.known[kind].1.entry(key).or_insert_with_key(|key| {
            let made = walls::lay_out(key, settings);
            self.points += key.rings.iter().map(Vec::len).sum::<usize>();
            self.points += made.loops.iter().flatten().map(|bead| bead.points.len()).sum::<usize>();
            made
        });
        (made, corner)
    }
}

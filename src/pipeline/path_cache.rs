//! Walls and finished layers, kept by what they depend on. So changing one object makes that object's paths alone.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::toolpath::planner::BodyLayer;
use crate::toolpath::wall_cache::WallCache;

/// A worker keeps no more than this many points of finished paths, about 80 MB.
const MAX_KEPT_POINTS: usize = 5_000_000;

/// What a worker keeps from one task to the next.
#[derive(Default)]
pub struct PathCache {
    walls: WallCache,
    /// None if no paths are to be kept.
    key: Option<u64>,
    /// By the key of a body, and the number of its layer.
    layers: FxHashMap<(u64, usize), Arc<BodyLayer>>,
    points: usize,
}

impl PathCache {
    /// Keeps finished paths from now on, and uses those of an object again for as long as nothing that they depend on
    /// has changed. Another key forgets them all.
    pub fn keep_paths(&mut self, key: u64) {
        if self.key != Some(key) {
            (self.key, self.layers, self.points) = (Some(key), FxHashMap::default(), 0);
        }
    }

    pub(super) fn forget_all_but(&mut self, bodies: &[u64]) {
        self.layers.retain(|(body, _), _| bodies.contains(body));
        self.points = self.layers.values().map(|layer| layer.findings.moves as usize).sum();
    }

    /// The layer that is kept under this key, or else a new one.
    pub(super) fn layer(
        &mut self,
        key: (u64, usize),
        make: impl FnOnce(&mut WallCache) -> BodyLayer,
    ) -> Arc<BodyLayer> {
        if let Some(kept) = self.layers.get(&key) {
            return Arc::clone(kept);
        }
        let layer = Arc::new(make(&mut self.walls));
        if self.key.is_some() && self.points < MAX_KEPT_POINTS {
            self.points += layer.findings.moves as usize;
            self.layers.insert(key, Arc::clone(&layer));
        }
        layer
    }
}

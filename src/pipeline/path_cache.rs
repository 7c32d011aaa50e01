//! Walls and finished layers, kept by what they depend on. So changing one object makes that object's paths alone,
//! and copies and equal layers are made once.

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
    /// By the key of a prototype, and the twin key of its layer.
    layers: FxHashMap<(u64, u64), Arc<BodyLayer>>,
    points: usize,
    /// For each prototype, the last layer that was not kept, with its twin key. It serves the copies in the same pass.
    latest: FxHashMap<u64, (u64, Arc<BodyLayer>)>,
}

impl PathCache {
    /// Keeps finished paths from now on, and uses those of an object again for as long as nothing that they depend on
    /// has changed. Another key forgets them all.
    pub fn keep_paths(&mut self, key: u64) {
        if self.key != Some(key) {
            *self = Self { key: Some(key), walls: std::mem::take(&mut self.walls), ..Self::default() };
        }
    }

    pub(super) fn forget_all_but(&mut self, prototypes: &[u64]) {
        self.latest.clear();
        self.layers.retain(|(prototype, _), _| prototypes.contains(prototype));
        self.points = self.layers.values().map(|layer| layer.diagnostics.moves as usize).sum();
    }

    /// The layer that is kept under this key, or else a new one.
    pub(super) fn layer(&mut self, key: (u64, u64), make: impl FnOnce(&mut WallCache) -> BodyLayer) -> Arc<BodyLayer> {
        let latest = self.latest.get(&key.0).filter(|latest| latest.0 == key.1).map(|latest| &latest.1);
        if let Some(kept) = self.layers.get(&key).or(latest) {
            return Arc::clone(kept);
        }
        let layer = Arc::new(make(&mut self.walls));
        if self.key.is_some() && self.points < MAX_KEPT_POINTS {
            self.points += layer.diagnostics.moves as usize;
            self.layers.insert(key, Arc::clone(&layer));
        } else {
            self.latest.insert(key.0, (key.1, Arc::clone(&layer)));
        }
        layer
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;
    use serde_json::{Value, json};

    use super::*;
    use crate::import::Model;
    use crate::pipeline::cut::SectionStore;
    use crate::pipeline::job::Job;
    use crate::pipeline::stack::Stack;
    use crate::scene::{Object, Plate, Shape, Volume, VolumeKind};
    use crate::settings::Config;
    use crate::solid::{Operation, Solid};

    /// A post with a shelf every 18 layers: overhangs, floors and tops that come again.
    fn shelves() -> Object {
        let block =
            |size: DVec3, z| Volume::of_shape(VolumeKind::Part, Shape::Box, size, DVec3::Z * z).unwrap().placed();
        let shelves = (0..5).map(|level| block(DVec3::new(14.0, 12.0, 3.0), 1.5 + 5.4 * f64::from(level)));
        let solid =
            Solid::boolean(Operation::Union, shelves.chain([block(DVec3::new(7.0, 12.0, 27.0), 13.5)]).collect());
        Model { name: "shelves".to_owned(), solid, notices: Vec::new() }.into()
    }

    /// How many different layers the shelves have with one setting changed, unless that is refused. Its G-code must be the same
    /// as if each layer were made.
    fn different_layers(key: &str, value: Value) -> Option<usize> {
        let mut settings = json!({ "layer_height": 0.3, "initial_layer_print_height": 0.3 });
        settings[key] = value.clone();
        let settings = Config::resolve(settings.as_object().unwrap()).ok()?;
        let (job, mut store) = (Job::new(&Plate::new(vec![shelves()]), &settings, None).ok()?, SectionStore::default());
        let cuts = job.cut_tasks(1, 1, &store).iter().map(|task| task.run(&settings.paths).unwrap()).collect();
        store.fill(&job, cuts).unwrap();
        let stack = Stack::new(&job, &store).unwrap();
        let gcode = |cache: &mut PathCache, workers: usize| {
            let mut text = Vec::new();
            for band in stack.bands(workers) {
                job.path_task(&stack, band)
                    .run(&settings, cache, false, |_, _, code, _| text.append(&mut code.text))
                    .ok()?;
            }
            Some(text)
        };
        let mut keeping = PathCache::default();
        keeping.keep_paths(0);
        assert!(gcode(&mut keeping, 3) == gcode(&mut PathCache::default(), 1), "{key} = {value}");
        Some(keeping.layers.len())
    }

    #[test]
    fn twins_have_the_same_paths_under_every_choice_and_switch() {
        let made = different_layers("sparse_infill_pattern", json!("grid")).unwrap();
        assert!(made < 60, "{made} of 90 layers were made");
        for setting in
            Config::schema().iter().filter(|setting| ["object", "region"].contains(&setting["scope"].as_str().unwrap()))
        {
            let choices = setting["choices"].as_array().into_iter().flatten().map(|choice| choice["value"].clone());
            let switched = setting["default"].as_bool().map(|on| json!(!on));
            for value in choices.chain(switched).filter(|value| *value != setting["default"]) {
                different_layers(setting["key"].as_str().unwrap(), value);
            }
        }
    }
}

//! Walls and finished layers, kept by what they depend on. So changing one object makes that object's paths alone,
//! and copies and equal layers are made once.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geom::Region;
use crate::settings::PathConfig;
use crate::toolpath::planner::{BodyLayer, TwinKeys};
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
    /// The sections that it has made a layer of, if it serves one job alone.
    seen: Option<FxHashSet<u64>>,
    /// For each prototype, the last layer that was not kept, with its twin key. It serves the copies in its pass, and a twin in the next.
    latest: FxHashMap<u64, (u64, Arc<BodyLayer>)>,
}

impl PathCache {
    /// With no later job to serve, it keeps only the layers whose sections come again, since no other has a twin.
    #[cfg(not(target_arch = "wasm32"))]
    pub(super) fn for_one_job() -> Self {
        Self { key: Some(0), seen: Some(FxHashSet::default()), ..Self::default() }
    }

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

    /// Makes the walls of a section, for the task that will need them.
    pub(crate) fn prepare(&mut self, section: &Region, settings: &PathConfig) {
        section.islands.iter().for_each(|island| self.walls.prepare(island, settings));
    }

    /// A twin that is kept of a `prototype`'s layer, or else a new one.
    pub(super) fn layer(
        &mut self,
        prototype: u64,
        keys: TwinKeys,
        make: impl FnOnce(&mut WallCache) -> BodyLayer,
    ) -> Arc<BodyLayer> {
        let kept = |key: u64| {
            let latest = self.latest.get(&prototype).filter(|latest| latest.0 == key).map(|latest| &latest.1);
            self.layers.get(&(prototype, key)).or(latest)
        };
        if let Some(kept) = kept(keys.any).or_else(|| kept(keys.all_walls?)) {
            return Arc::clone(kept);
        }
        let layer = Arc::new(make(&mut self.walls));
        let key = keys.all_walls.filter(|_| !layer.has_interior).unwrap_or(keys.any);
        let is_new = self.seen.as_mut().is_some_and(|seen| seen.insert(keys.outline));
        if self.key.is_some() && !is_new && self.points < MAX_KEPT_POINTS {
            self.points += layer.diagnostics.moves as usize;
            self.layers.insert((prototype, key), Arc::clone(&layer));
        } else {
            self.latest.insert(prototype, (key, Arc::clone(&layer)));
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

    /// A post with a shelf every 18 layers: overhangs, floors and tops that come again. Its `depth` is in mm.
    fn shelves(depth: f64) -> Object {
        let block =
            |size: DVec3, z| Volume::of_shape(VolumeKind::Part, Shape::Box, size, DVec3::Z * z).unwrap().placed();
        let shelves = (0..5).map(|level| block(DVec3::new(14.0, depth, 3.0), 1.5 + 5.4 * f64::from(level)));
        let solid =
            Solid::boolean(Operation::Union, shelves.chain([block(DVec3::new(7.0, depth, 27.0), 13.5)]).collect());
        Model { name: "shelves".to_owned(), solid, notices: Vec::new() }.into()
    }

    /// How many different layers the shelves have with one setting changed, unless that is refused. Its G-code must be the same
    /// as if each layer were made.
    fn different_layers(depth: f64, key: &str, value: Value) -> Option<usize> {
        let mut settings = json!({ "layer_height": 0.3, "initial_layer_print_height": 0.3 });
        settings[key] = value.clone();
        let settings = Config::resolve(settings.as_object().unwrap()).ok()?;
        let job = Job::new(&Plate::new(vec![shelves(depth)]), &settings, None).ok()?;
        let mut store = SectionStore::default();
        let cuts = job.cut_tasks(1, 1, &store).iter().map(|task| task.run(&settings.paths).unwrap()).collect();
        store.fill(&job, cuts).unwrap();
        let stack = Stack::new(&job, &store).unwrap();
        let gcode = |band, cache: &mut PathCache| {
            let (task, mut text) = (job.path_task(&stack, band), Vec::new());
            task.run(&settings, cache, false, |_, _, code, _| text.append(&mut code.text)).ok().map(|_| text)
        };
        let mut keeping = PathCache::default();
        keeping.keep_paths(0);
        let kept: Option<Vec<_>> = stack.bands(3).into_iter().map(|band| gcode(band, &mut keeping)).collect();
        let made: Option<Vec<_>> =
            (0..stack.layers().len()).map(|pass| gcode(pass..pass + 1, &mut PathCache::default())).collect();
        assert!(kept.map(|texts| texts.concat()) == made.map(|texts| texts.concat()), "{key} = {value}");
        Some(keeping.layers.len())
    }

    fn under_every_choice_and_switch(depth: f64) {
        for setting in
            Config::schema().iter().filter(|setting| ["object", "region"].contains(&setting["scope"].as_str().unwrap()))
        {
            let choices = setting["choices"].as_array().into_iter().flatten().map(|choice| choice["value"].clone());
            let switched = setting["default"].as_bool().map(|on| json!(!on));
            for value in choices.chain(switched).filter(|value| *value != setting["default"]) {
                different_layers(depth, setting["key"].as_str().unwrap(), value);
            }
        }
    }

    #[test]
    fn twins_have_the_same_paths() {
        let made = different_layers(12.0, "sparse_infill_pattern", json!("grid")).unwrap();
        assert!(made < 60, "{made} of 90 layers were made");
        under_every_choice_and_switch(12.0);
    }

    #[test]
    fn layers_that_are_all_walls_are_twins_whatever_the_infill() {
        let made = different_layers(1.6, "sparse_infill_pattern", json!("gyroid")).unwrap();
        assert!(made < 15, "{made} of 90 layers were made");
        under_every_choice_and_switch(1.6);
    }
}

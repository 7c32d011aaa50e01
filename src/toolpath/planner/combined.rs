//! Combined infill: the layers of a group leave out what is sparse in all of them, and the last lays that as one
//! thick layer. What is sparse in only some is laid in each, as usual.
//!
//! Groups are counted from the bed, and every layer of one works the same area out, so bands need not agree on anything.

use std::ops::Range;
use std::rc::Rc;

use super::Planner;
use crate::geom::Region;
use crate::toolpath::band::{LayerPlan, RegionId};
use crate::toolpath::skins::Neighbours;
use crate::toolpath::wall_cache::WallCache;
use crate::toolpath::{Layer, floor};

/// Layers whose infill is combined.
pub(super) struct Group {
    /// Of the body.
    layers: Range<usize>,
    /// The thick layer. Its index counts groups, so that a pattern which turns with each layer still turns.
    pub thick: Layer,
}

impl Group {
    pub fn ends_with(&self, plan: &LayerPlan) -> bool {
        self.layers.end == plan.layer.index as usize + 1
    }
}

/// The first layer of a group, and what is sparse in all its layers.
pub(super) type Shared = (usize, Rc<Region>);

impl Planner<'_> {
    /// The group that a layer belongs to in a region, if its infill is combined.
    pub(super) fn group(&self, plan: &LayerPlan, region: RegionId) -> Option<Group> {
        let (settings, first) = (self.settings(region), self.band.first_of_part as usize + 1);
        let size = Some(settings.combined_layers()).filter(|&size| size > 1)?;
        let number = (plan.layer.index as usize).checked_sub(first)? / size;
        let layers = first + number * size..first + (number + 1) * size;
        let regions =
            |plan: &LayerPlan| (plan.base, plan.regions.iter().map(|placed| placed.region).collect::<Vec<_>>());
        let (under, mut height) = (self.band.plan(layers.start - 1)?, 0.0);
        for layer in layers.clone() {
            let plan = self.band.plan(layer)?;
            // A floor reaches out over the infill beside it, which must then be there, and leave it room.
            let neighbours = Neighbours::new(&self.sections, &self.band.heights, self.index(plan), settings);
            if regions(plan) != regions(under) || neighbours.starts_top(floor::LEAST_WIDTH) {
                return None;
            }
            height += plan.layer.height;
        }
        let thick = Layer { index: number as u32 + 1, z: self.band.plan(layers.end - 1)?.layer.z, height };
        (height <= settings.thickest_infill()).then_some(Group { layers, thick })
    }

    /// What is sparse in all the layers of a group.
    pub(super) fn shared(&self, group: &Group, region: RegionId, cache: &mut WallCache) -> Rc<Region> {
        let mut last = self.shared[region.index()].borrow_mut();
        if let Some((_, area)) = last.as_ref().filter(|(first, _)| *first == group.layers.start) {
            return Rc::clone(area);
        }
        let sparse = |plan: &LayerPlan| {
            let own = self.areas_by_region(plan, cache).into_iter().filter(|part| part.1 == region);
            Region { islands: own.flat_map(|(areas, _)| areas.sparse.islands).collect() }
        };
        let each = group.layers.clone().filter_map(|layer| self.band.plan(layer)).map(sparse);
        let area = each.reduce(|all, next| if all == next { all } else { all.intersection(&next) });
        Rc::clone(&last.insert((group.layers.start, Rc::new(area.unwrap_or_default()))).1)
    }
}

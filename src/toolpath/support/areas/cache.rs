//! One area for each layer, made on demand and kept within a memory budget.

use std::cell::RefCell;
use std::rc::Rc;

use crate::toolpath::support::scanline::ScanlineRegion;

/// The bytes that a cache may gain before it drops the areas far from the layer in hand.
const BUDGET: usize = 12 << 20;
/// The areas of this many layers above and below are never dropped: planners look a few millimetres up and down.
const NEAR_LAYERS: usize = 32;

pub(super) struct LayerCache(RefCell<Slots>);

struct Slots {
    areas: Vec<Option<Rc<ScanlineRegion>>>,
    bytes: usize,
    limit: usize,
    has_checkpoints: bool,
}

impl LayerCache {
    pub fn new(layers: usize) -> Self {
        Self(RefCell::new(Slots { areas: vec![None; layers], bytes: 0, limit: BUDGET, has_checkpoints: false }))
    }

    /// For areas that each build on the one below. One in every [`NEAR_LAYERS`] is never dropped, so that none has to
    /// be made again all the way from the bed.
    pub fn with_checkpoints(layers: usize) -> Self {
        let mut cache = Self::new(layers);
        cache.0.get_mut().has_checkpoints = true;
        cache
    }

    pub fn get(&self, layer: usize) -> Option<Rc<ScanlineRegion>> {
        self.0.borrow().areas[layer].clone()
    }

    pub fn get_or_make(&self, layer: usize, make: impl FnOnce() -> ScanlineRegion) -> Rc<ScanlineRegion> {
        self.get(layer).unwrap_or_else(|| self.insert(layer, make()))
    }

    pub fn insert(&self, layer: usize, area: ScanlineRegion) -> Rc<ScanlineRegion> {
        let slots = &mut *self.0.borrow_mut();
        if slots.bytes > slots.limit {
            for (other, slot) in slots.areas.iter_mut().enumerate() {
                let is_checkpoint = slots.has_checkpoints && other.is_multiple_of(NEAR_LAYERS);
                if other.abs_diff(layer) > NEAR_LAYERS && !is_checkpoint {
                    *slot = None;
                }
            }
            slots.bytes = slots.areas.iter().flatten().map(|area| area.bytes()).sum();
            slots.limit = slots.bytes + BUDGET;
        }
        slots.bytes += area.bytes();
        Rc::clone(slots.areas[layer].insert(Rc::new(area)))
    }
}

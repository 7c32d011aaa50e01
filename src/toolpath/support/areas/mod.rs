//! The part as supports see it: for each layer, where a support may go, where it may stand and what it must hold.
//!
//! Masks are made on demand and kept within a memory budget. Unless it says otherwise, a mask is of the places for
//! a bead's centre line.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use super::mask::Mask;
use super::{Choice, Site, Sizes};
use crate::geom::{Coord, Point, Rect, Region, from_mm};
use crate::settings::PathConfig;
use crate::toolpath::Layer;

/// Outlines are only true to the slicing tolerance, so a slope at the threshold gets this much grace, in mm.
const SLOPE_GRACE: f64 = 0.02;
/// How far beyond the part's bounds a support may spread: this much, in mm, and a share of the part's height.
const SPREAD: f64 = 12.0;
const SPREAD_BY_HEIGHT: f64 = 0.05;
/// How far below an overhang, in mm, it may come clear of the side gap and still be worth holding.
const DEEPEST_CLEARING: f64 = 3.0;
/// What steps out by more than this in one layer, in mm, is a ledge, whatever the threshold.
const LEDGE: f64 = 1.0;
/// Within an enforcer, what leans out by more than this from the vertical is held: the tangent of 10°.
const ENFORCED_LEAN: f64 = 0.176;
/// The bytes that one kind of mask may take before those far from the layer in hand are dropped.
const BUDGET: usize = 12 << 20;
/// Of masks that each build on the one below, every this many is kept, for the others to be made again from.
const CHECKPOINT: usize = 32;

/// One kind of mask for each layer.
struct Store {
    masks: Vec<Option<Rc<Mask>>>,
    bytes: usize,
    limit: usize,
    chained: bool,
}

impl Store {
    fn new(layers: usize, chained: bool) -> RefCell<Self> {
        RefCell::new(Self { masks: vec![None; layers], bytes: 0, limit: BUDGET, chained })
    }

    fn put(&mut self, layer: usize, mask: Rc<Mask>) -> Rc<Mask> {
        if self.bytes > self.limit {
            for (other, slot) in self.masks.iter_mut().enumerate() {
                if other.abs_diff(layer) > CHECKPOINT && !(self.chained && other.is_multiple_of(CHECKPOINT)) {
                    *slot = None;
                }
            }
            self.bytes = self.masks.iter().flatten().map(|mask| mask.bytes()).sum();
            self.limit = self.bytes + BUDGET;
        }
        self.bytes += mask.bytes();
        self.masks[layer].insert(mask).clone()
    }
}

fn stored(store: &RefCell<Store>, layer: usize, make: &dyn Fn() -> Rc<Mask>) -> Rc<Mask> {
    let found = store.borrow().masks[layer].clone();
    found.unwrap_or_else(|| {
        let mask = make();
        store.borrow_mut().put(layer, mask)
    })
}

pub(super) struct Terrain<'a> {
    pub settings: &'a PathConfig,
    pub sizes: Sizes,
    pub layers: &'a [Layer],
    /// The lowest layer that supports reach: the one on the bed or on the raft.
    pub floor: usize,
    /// The part's first layer.
    pub base: usize,
    /// Where beads stay on the bed.
    pub bed: Mask,
    sections: &'a [Region],
    choices: Option<&'a [Choice]>,
    /// For each layer, the lowest of the unbroken run with the same section.
    twins: Vec<usize>,
    /// For each layer, how many layers lie below the gap under it: its support's top is the last of them.
    under_gap: Vec<usize>,
    bodies: RefCell<Store>,
    shells: RefCell<Store>,
    margins: RefCell<Store>,
    floaters: RefCell<Store>,
    overhangs: RefCell<Store>,
    ledges: RefCell<Store>,
    frees: RefCell<Store>,
}

impl<'a> Terrain<'a> {
    /// There must be a section for each layer, and more layers than `base`. Other supports stand on what is `taken`.
    pub fn new(site: &Site<'a>, base: usize, taken: &Region) -> Self {
        let Site { settings, layers, sections, choices } = *site;
        let (sizes, support) = (Sizes::new(settings), &settings.support);
        let mut twins = vec![0; layers.len()];
        let mut under_gap = vec![0; layers.len()];
        for layer in 1..layers.len() {
            twins[layer] = if sections[layer] == sections[layer - 1] { twins[layer - 1] } else { layer };
            under_gap[layer] = gap_start(layers, layer, support.support_top_z_distance).max(under_gap[layer - 1]);
        }
        let raft = if base > 0 { support.raft_expansion } else { 0.0 };
        let spread = SPREAD + SPREAD_BY_HEIGHT * layers[layers.len() - 1].z + support.support_object_xy_distance;
        let spread = from_mm(spread + raft + support.raft_first_layer_expansion);
        let window = sections.iter().fold(Rect::EMPTY, |rect, section| rect.union(&section.bounds())).grown(spread);
        let bed =
            settings.machine.bed().difference(taken).offset(-sizes.shell).intersection(&Region::rectangle(window));
        let store = || Store::new(layers.len(), false);
        Self {
            settings,
            sizes,
            layers,
            floor: support.raft_layers as usize,
            base,
            bed: Mask::around(sizes.pitch, bed.rings(), 0),
            sections,
            choices,
            twins,
            under_gap,
            bodies: store(),
            shells: store(),
            margins: store(),
            floaters: store(),
            overhangs: store(),
            ledges: store(),
            frees: store(),
        }
    }

    pub fn nothing(&self) -> Mask {
        Mask::empty(self.sizes.pitch)
    }

    /// The section, grown by `margin`.
    fn around(&self, layer: usize, margin: Coord) -> Mask {
        Mask::around(self.sizes.pitch, self.sections[layer].rings(), margin)
    }

    fn grown_section(&self, store: &RefCell<Store>, layer: usize, margin: Coord) -> Rc<Mask> {
        stored(store, self.twins[layer], &|| Rc::new(self.around(layer, margin)))
    }

    /// The part itself, grown just enough that nothing slips between two rows.
    pub fn body(&self, layer: usize) -> Rc<Mask> {
        self.grown_section(&self.bodies, layer, self.sizes.pitch / 2)
    }

    /// Where a bead would be within the side gap of the part.
    pub fn margin(&self, layer: usize) -> Rc<Mask> {
        self.grown_section(&self.margins, layer, self.sizes.clearance)
    }

    /// The part's layers that a support may not overlap in `layer`: its own, and those of the gaps above and below.
    fn gap_window(&self, layer: usize) -> Range<usize> {
        let low = gap_start(self.layers, layer, self.settings.support.support_bottom_z_distance);
        low..self.under_gap.partition_point(|&count| count <= layer).max(layer + 1)
    }

    /// Takes from `area` what would touch the part in the `layers`.
    fn without_shells(&self, area: Mask, layers: impl Iterator<Item = usize>) -> Mask {
        layers.fold(area, |area, layer| area.minus(&self.grown_section(&self.shells, layer, self.sizes.shell)))
    }

    /// What of `area` keeps the gaps above and below, and does not touch the part's sides. It ignores the side gap.
    pub fn not_touching(&self, area: &Mask, layer: usize) -> Mask {
        self.without_shells(area.and(&self.bed), self.gap_window(layer))
    }

    /// Where a support keeps every gap.
    pub fn free(&self, layer: usize) -> Rc<Mask> {
        stored(&self.frees, layer, &|| {
            let others = self.gap_window(layer).filter(|&other| self.twins[other] != self.twins[layer]);
            Rc::new(self.without_shells(self.bed.minus(&self.margin(layer)), others))
        })
    }

    /// The part's layers that a support's bead in `layer` can come to rest on.
    pub fn footing(&self, layer: usize) -> Range<usize> {
        let end = self.gap_window(layer).start;
        gap_start(self.layers, end, self.sizes.sag)..end
    }

    /// Whether a support's bead at `p` rests on the part.
    pub fn lands(&self, p: Point, layer: usize) -> bool {
        self.footing(layer).any(|below| self.body(below).contains(p))
    }

    /// What of `area` has the part under it for a support's bead to rest on.
    pub fn landed(&self, area: &Mask, layer: usize) -> Mask {
        area.minus(&self.footing(layer).fold(area.clone(), |rest, below| rest.minus(&self.body(below))))
    }

    /// The islands of a layer that start in mid-air.
    pub fn floating(&self, layer: usize) -> Rc<Mask> {
        stored(&self.floaters, layer, &|| {
            if layer <= self.base || self.twins[layer] != layer {
                return Rc::new(self.nothing());
            }
            let below = self.body(layer - 1);
            let floating = self.body(layer).parts_where(&|island| !island.meets(&below));
            Rc::new(match self.choices.map(|choices| &choices[layer]) {
                Some(choice) => floating.and(&self.covering(&choice.automatic).or(&self.covering(&choice.enforced))),
                None => floating,
            })
        })
    }

    /// An area within a section, grown as the body is.
    fn covering(&self, area: &Region) -> Mask {
        Mask::around(self.sizes.pitch, area.rings(), self.sizes.pitch / 2)
    }

    /// What of a layer of the part is to get support.
    pub fn overhang(&self, layer: usize) -> Rc<Mask> {
        stored(&self.overhangs, layer, &|| {
            if layer <= self.base || self.twins[layer] != layer {
                return Rc::new(self.nothing());
            }
            let rise = self.layers[layer].middle() - self.layers[layer - 1].middle();
            let mut hanging = self.hanging(layer, from_mm(self.settings.free_step(rise)));
            if let Some(choice) = self.choices.map(|choices| &choices[layer]) {
                let enforced = self.covering(&choice.enforced);
                hanging = hanging.and(&self.covering(&choice.automatic).or(&enforced));
                if !enforced.is_empty() {
                    hanging = hanging.or(&self.hanging(layer, from_mm(rise * ENFORCED_LEAN)).and(&enforced));
                }
            }
            Rc::new(hanging.or(&self.floating(layer)))
        })
    }

    /// What of a layer steps out by more than `step`. Ledges that stay within the side gap hold themselves.
    fn hanging(&self, layer: usize, step: Coord) -> Mask {
        let borne = self.around(layer - 1, step + from_mm(SLOPE_GRACE) + self.sizes.pitch / 2);
        let beyond = self.body(layer).minus(&borne);
        if beyond.is_empty() {
            beyond
        } else if step > self.sizes.clearance {
            // What steps out too far is held all the way back, however gentle a slope the threshold lets pass.
            self.body(layer).minus(&self.margin(layer - 1)).parts_where(&|ledge| ledge.meets(&beyond))
        } else {
            let clearing = 1 + (self.sizes.clearance / step.max(1)) as usize;
            let deep = layer.saturating_sub(clearing).max(gap_start(self.layers, layer, DEEPEST_CLEARING));
            beyond.minus(&beyond.and(&self.margin(layer - 1)).and(&self.margin(deep.max(self.base))))
        }
    }

    /// Where supports must not spread to, as there is a blocker in one of these layers.
    pub fn blocked(&self, layers: Range<usize>) -> Mask {
        let choices = self.choices.map_or(&[][..], |choices| &choices[layers]);
        let cover = |choice: &Choice| Mask::around(self.sizes.pitch, choice.blocked.rings(), self.sizes.width / 2);
        choices.chunk_by(|a, b| a.blocked == b.blocked).fold(self.nothing(), |all, alike| all.or(&cover(&alike[0])))
    }

    /// What of a layer above the first steps out so far that it is no slope.
    pub fn ledges(&self, layer: usize) -> Rc<Mask> {
        stored(&self.ledges, layer, &|| Rc::new(self.body(layer).minus(&self.around(layer - 1, from_mm(LEDGE)))))
    }

    /// The part's layers for which `layer` is the top of the support.
    pub fn served_by(&self, layer: usize) -> Range<usize> {
        let first_over = |count: usize| self.under_gap.partition_point(|&under| under <= count);
        first_over(layer)..first_over(layer + 1)
    }

    /// The overhangs that a support with its top in `layer` holds.
    pub fn load(&self, layer: usize) -> Mask {
        self.served_by(layer).fold(self.nothing(), |load, above| load.or(&self.overhang(above)))
    }
}

/// The lowest of the layers just under `layer` that make up a gap of about `gap` mm. Any gap takes at least one.
fn gap_start(layers: &[Layer], layer: usize, gap: f64) -> usize {
    let (mut start, mut left) = (layer, gap);
    while start > 0 && gap > 0.0 && (start == layer || left > layers[start - 1].height / 2.0 + 1e-9) {
        start -= 1;
        left -= layers[start].height;
    }
    start
}

/// For each layer, the places from which a support can get down to the bed without meeting the part.
pub(super) struct Routes<'a> {
    terrain: &'a Terrain<'a>,
    /// The room that the support takes beyond one bead.
    radius: Coord,
    /// How far it may move on the way from each layer to the one below.
    steps: Vec<Coord>,
    store: RefCell<Store>,
}

impl<'a> Routes<'a> {
    /// `lean` is the tangent of the greatest angle from the vertical.
    pub fn new(terrain: &'a Terrain<'a>, radius: Coord, lean: f64) -> Self {
        // A step shorter than a pitch could not change rows, so thin layers save theirs up.
        let mut saved = 0;
        let step = |layer: &Layer| {
            saved += from_mm(layer.height * lean);
            if saved < terrain.sizes.pitch { 0 } else { std::mem::take(&mut saved).min(terrain.sizes.stride) }
        };
        let steps = terrain.layers.iter().map(step).collect();
        Self { terrain, radius, steps, store: Store::new(terrain.layers.len(), true) }
    }

    pub fn step(&self, layer: usize) -> Coord {
        self.steps[layer]
    }

    /// Whatever is in it can reach that of the layer below within [`Self::step`].
    pub fn at(&self, layer: usize) -> Rc<Mask> {
        let mut store = self.store.borrow_mut();
        let floor = self.terrain.floor;
        let room = |layer: usize| self.terrain.free(layer).shrunk(self.radius);
        let known = (floor..=layer).rev().find_map(|below| Some((below, store.masks[below].clone()?)));
        let (from, first) = known.unwrap_or_else(|| (floor, store.put(floor, Rc::new(room(floor)))));
        (from + 1..=layer)
            .fold(first, |below, next| store.put(next, Rc::new(below.grown(self.steps[next]).and(&room(next)))))
    }
}

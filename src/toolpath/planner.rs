//! One layer of a body, from its cross-section to its strokes.
//!
//! It goes island by island: the walls, then all the `fills` inside them, and lastly ironing.

mod combined;
mod fills;
mod spiral;
mod twins;

use std::borrow::Cow;
use std::cell::{OnceCell, RefCell};
use std::ops::Range;

use self::combined::Shared;
use self::fills::Patch;
pub use self::twins::TwinKeys;
use super::band::{Band, LayerPlan, RegionId};
use super::diagnostics::{Diagnostics, direct_paths_hang, judge_footing};
use super::infill::Filler;
use super::order::{Tour, cut_nearest, nearest_first};
use super::skins::{self, Areas, Neighbours};
use super::wall_cache::WallCache;
use super::{Bead, Role, Spiral, Stroke, bridge, fuzzy, overhang, regions, smooth, top_wall, travel, walls};
use crate::geom::{Indexed, Island, Point, Region, Relation};
use crate::settings::PathConfig;
use crate::solid::DirectPath;

/// Makes the layers of one band.
pub struct Planner<'a> {
    band: &'a Band,
    /// Those of each region.
    settings: Vec<&'a PathConfig>,
    fillers: Vec<OnceCell<Filler>>,
    /// The last area of combined infill that was worked out.
    shared: Vec<RefCell<Option<Shared>>>,
    sections: Vec<Indexed<'a>>,
    /// Hashes for each of the sections: of itself, of its plan, and of all that its paths depend on.
    outline_keys: Vec<OnceCell<u64>>,
    plan_keys: Vec<OnceCell<u64>>,
    twin_keys: Vec<OnceCell<TwinKeys>>,
}

/// A body's layer, in the order in which it is laid.
#[derive(Clone, Default)]
pub struct BodyLayer {
    /// Their objects are counted within the body.
    pub strokes: Vec<Stroke>,
    /// The strokes, in stretches that are each of one region.
    pub runs: Vec<(Range<usize>, RegionId)>,
    /// For each run of combined infill, its first stroke and its thickness in mm.
    pub thick: Vec<(usize, f64)>,
    pub spiral: Option<Spiral>,
    /// Whether any island's walls leave room inside them.
    pub has_interior: bool,
    pub diagnostics: Diagnostics,
}

impl BodyLayer {
    pub fn translated(&self, by: Point) -> Self {
        let mut moved = self.clone();
        for Stroke { approach, bead, .. } in &mut moved.strokes {
            approach.via.iter_mut().for_each(|at| *at = *at + by);
            bead.points.iter_mut().for_each(|point| point.at = point.at + by);
        }
        moved
    }

    /// How thick a run is, in mm, if it is thicker than its layer.
    pub fn thickness(&self, run: &Range<usize>) -> Option<f64> {
        self.thick.iter().find(|thick| thick.0 == run.start).map(|thick| thick.1)
    }
}

/// A layer as it is being laid.
struct Draft<'a, 'b> {
    plan: &'a LayerPlan,
    /// The layer's place among the band's sections.
    index: usize,
    /// For each region.
    neighbours: Vec<OnceCell<Neighbours<'a, 'b>>>,
    starts_top: Vec<OnceCell<bool>>,
    laid: BodyLayer,
    /// What is made of the present island, and not yet laid.
    patches: Vec<Patch>,
    at: Point,
    object: Option<u16>,
}

impl Draft<'_, '_> {
    fn push(&mut self, beads: Vec<Bead>, region: RegionId) {
        self.push_thick(beads, region, None);
    }

    fn push_thick(&mut self, beads: Vec<Bead>, region: RegionId, thickness: Option<f64>) {
        let goes_on =
            self.laid.runs.last().is_some_and(|(run, last)| (*last, self.laid.thickness(run)) == (region, thickness));
        let BodyLayer { strokes, runs, thick, .. } = &mut self.laid;
        let start = strokes.len();
        strokes.extend(travel::strokes(beads, self.object));
        match runs.last_mut() {
            Some((run, _)) if goes_on => run.end = strokes.len(),
            _ if strokes.len() == start => {}
            _ => {
                runs.push((start..strokes.len(), region));
                thick.extend(thickness.map(|thickness| (start, thickness)));
            }
        }
    }

    fn push_unordered(&mut self, beads: Vec<Bead>, region: RegionId) {
        let beads = nearest_first(beads, &mut self.at, cut_nearest);
        self.push(beads, region);
    }
}

impl<'a> Planner<'a> {
    /// There are `settings` for each of the band's regions.
    pub fn new(band: &'a Band, settings: Vec<&'a PathConfig>) -> Self {
        let sections = band.sections.iter().map(Indexed::new).collect();
        let fillers = settings.iter().map(|_| OnceCell::new()).collect();
        let (count, shared) = (band.sections.len(), vec![RefCell::default(); settings.len()]);
        let [outline_keys, plan_keys] = [(); 2].map(|()| vec![OnceCell::new(); count]);
        let twin_keys = vec![OnceCell::new(); count];
        Self { band, settings, fillers, shared, sections, outline_keys, plan_keys, twin_keys }
    }

    fn settings(&self, region: RegionId) -> &'a PathConfig {
        self.settings[region.index()]
    }

    /// The settings that hold for the whole body.
    fn own(&self) -> &'a PathConfig {
        self.settings[0]
    }

    fn index(&self, plan: &LayerPlan) -> usize {
        plan.layer.index as usize - self.band.first
    }

    /// Those of the band.
    pub fn sections(&self) -> &[Indexed<'a>] {
        &self.sections
    }

    /// Does some work with the settings as they are for a layer: that on the bed has its own.
    fn for_layer<T>(&self, plan: &LayerPlan, work: impl FnOnce(&Planner) -> T) -> T {
        if plan.layer.index > 0 {
            return work(self);
        }
        let settings: Vec<PathConfig> = self.settings.iter().map(|settings| settings.on_bed()).collect();
        work(&Planner::new(self.band, settings.iter().collect()))
    }

    /// A layer's solid and sparse areas.
    pub fn areas(&self, plan: &LayerPlan) -> Areas {
        let mut all = Areas::default();
        for (areas, _) in self.for_layer(plan, |planner| planner.areas_by_region(plan, &mut WallCache::default())) {
            all.solid.islands.extend(areas.solid.islands);
            all.sparse.islands.extend(areas.sparse.islands);
        }
        all
    }

    fn areas_by_region(&self, plan: &LayerPlan, cache: &mut WallCache) -> Vec<(Areas, RegionId)> {
        let (mut all, index) = (Vec::new(), self.index(plan));
        for island in self.outline(plan).islands.iter().filter(|_| !self.spirals(plan)) {
            for (piece, own) in self.pieces(island, plan) {
                let interior =
                    top_wall::walls(&piece, self.sections.get(index + 1), self.settings(own), cache).interior;
                for (area, region) in regions::by_fill(&interior, own, plan, &self.band.wall_regions) {
                    let neighbours = Neighbours::new(&self.sections, &self.band.heights, index, self.settings(region));
                    all.push((skins::split(&area, &neighbours, self.settings(region)), region));
                }
            }
        }
        all
    }

    pub fn layer(&self, plan: &LayerPlan, cache: &mut WallCache) -> BodyLayer {
        self.for_layer(plan, |planner| planner.lay(plan, cache))
    }

    fn lay(&self, plan: &LayerPlan, cache: &mut WallCache) -> BodyLayer {
        let mut draft = Draft {
            plan,
            index: self.index(plan),
            neighbours: self.settings.iter().map(|_| OnceCell::new()).collect(),
            starts_top: vec![OnceCell::new(); self.settings.len()],
            laid: BodyLayer::default(),
            patches: Vec::new(),
            at: self.band.start,
            object: None,
        };
        if self.spirals(plan) {
            draft.laid.spiral = self.vase(&mut draft);
        } else {
            self.islands(cache, &mut draft);
        }
        let mut laid = draft.laid;
        if laid.spiral.is_none() {
            laid.strokes.iter_mut().for_each(|stroke| smooth::thin_out(&mut stroke.bead, self.own().layers.resolution));
        }
        travel::route_within(
            &mut laid.strokes,
            &self.sections[draft.index],
            self.is_base(plan),
            self.settings(plan.base),
        );
        laid.diagnostics.has_part = !laid.strokes.is_empty();
        laid.diagnostics.moves = laid.strokes.iter().map(|stroke| stroke.bead.points.len() as u32).sum();
        laid
    }

    /// The section as it is to be printed.
    pub fn outline(&self, plan: &LayerPlan) -> Cow<'a, Region> {
        let section = self.sections[self.index(plan)].region;
        if plan.layer.index > 0 {
            return Cow::Borrowed(section);
        }
        Cow::Owned(walls::without_foot(section, self.own()))
    }

    fn pieces<'b>(&self, island: &'b Island, plan: &LayerPlan) -> Vec<(Cow<'b, Island>, RegionId)> {
        if plan.regions.is_empty() {
            return vec![(Cow::Borrowed(island), plan.base)];
        }
        let pieces = regions::by_walls(island, plan, &self.band.wall_regions, self.settings(plan.base).line_width());
        pieces.into_iter().map(|(piece, region)| (Cow::Owned(piece), region)).collect()
    }

    fn neighbours<'b, 'c>(&'b self, draft: &'c Draft<'b, 'a>, region: RegionId) -> &'c Neighbours<'b, 'a> {
        draft.neighbours[region.index()]
            .get_or_init(|| Neighbours::new(&self.sections, &self.band.heights, draft.index, self.settings(region)))
    }

    fn islands<'b>(&'b self, cache: &mut WallCache, draft: &mut Draft<'b, 'a>) {
        let plan = draft.plan;
        draft.laid.diagnostics.unheld |=
            !self.is_base(plan) && direct_paths_hang(plan, &self.sections[draft.index - 1], self.own());
        for (object, paths) in &plan.direct {
            let bead = |path: &DirectPath| {
                let role = if path.contour { Role::OuterWall } else { Role::SolidInfill };
                Bead::uniform(role, &path.points, path.width, path.contour)
            };
            draft.object = Some(*object);
            for contours in [true, false] {
                draft.push_unordered(paths.iter().filter(|p| p.contour == contours).map(bead).collect(), plan.base);
            }
        }
        let outline = self.outline(plan);
        let mut tour = Tour::default();
        outline.islands.iter().for_each(|island| tour.add(island.outer().iter().copied()));
        let mut left = outline.islands.len();
        while let Some((number, point)) = tour.take_nearest(draft.at) {
            left -= 1;
            let unchanged = plan.layer.index > 0;
            let in_section = if unchanged { Some(number) } else { self.sections[draft.index].nearest_island(point) };
            draft.object = in_section.and_then(|number| plan.owners.get(number).copied());
            if !plan.direct.iter().any(|(direct, _)| Some(*direct) == draft.object) {
                let seams = in_section.and_then(|number| plan.seams.get(number)).map_or(&[][..], Vec::as_slice);
                for (piece, region) in self.pieces(&outline.islands[number], plan) {
                    self.island(&piece, region, seams, left == 0, cache, draft);
                }
            }
        }
    }

    /// An island, or a piece of one, whose walls are those of the region `own`.
    fn island<'b>(
        &'b self,
        island: &Island,
        own: RegionId,
        seams: &[Point],
        is_last: bool,
        cache: &mut WallCache,
        draft: &mut Draft<'b, 'a>,
    ) {
        let (settings, plan) = (self.settings(own), draft.plan);
        let width = settings.solid_width();
        let mut walls = top_wall::walls(island, self.sections.get(draft.index + 1), settings, cache);
        draft.laid.has_interior |= !walls.interior.is_empty();
        let diagnostics = &mut draft.laid.diagnostics;
        diagnostics.islands += 1;
        diagnostics.fallbacks += u32::from(walls.fallback);
        diagnostics.too_thin += walls.too_thin * plan.layer.height;

        // Beads beyond the last loop fill slivers, and are laid on the way with the other fills.
        let slivers = walls.loops.split_off(walls.loops.len().min(settings.walls.wall_loops as usize)).concat();
        let mut slivers = nearest_first(slivers, &mut draft.at.clone(), cut_nearest);
        let mut beads = walls::in_print_order(&walls, seams, &mut draft.at, &plan.layer, settings);
        let split = |(area, region): &(Region, RegionId)| {
            (skins::split(area, self.neighbours(draft, *region), self.settings(*region)), *region)
        };
        let rooms = regions::by_fill(&walls.interior, own, plan, &self.band.wall_regions);
        let mut parts: Vec<(Areas, RegionId)> = rooms.iter().map(split).collect();
        let mut gaps = Vec::new();
        if let Some(below) = self.neighbours(draft, own).changed_below.filter(|_| !self.is_base(plan)) {
            beads.iter_mut().chain(&mut slivers).for_each(|bead| overhang::mark(bead, below));
            if parts.iter().any(|(areas, _)| !areas.solid.is_empty()) {
                gaps = bridge::gaps(island, &walls.interior, settings.wall_thickness(), below, width);
            }
            // With supports on, their planner reports what it could not hold.
            let is_enforced = Indexed::new(&plan.enforced).relation(island) != Relation::Outside;
            if !settings.support.enable_support && !is_enforced {
                judge_footing(island, &beads, &gaps, below, settings, &mut draft.laid.diagnostics);
            }
        }
        fuzzy::roughen(&mut beads, island, &plan.layer, self.is_base(plan), &settings.walls);
        // The marks of overhangs hold for one direction only.
        beads.extend(slivers.extract_if(.., |bead| bead.points.iter().any(|point| point.overhangs)));
        draft.push(beads, own);
        draft.add(slivers, own);
        let bridges = bridge::take(parts.iter_mut().map(|(areas, _)| &mut areas.solid).collect(), &gaps, width);
        bridges.iter().for_each(|bridge| self.bridge(bridge, &gaps[bridge.gap], own, draft));
        for ((mut areas, region), (room, _)) in parts.into_iter().zip(&rooms) {
            self.floors(&mut areas, room, &bridges, island, region, draft);
            self.sparse(&areas.sparse, island, region, cache, draft);
            self.skins(areas.solid, island, region, draft);
        }
        // The next layer will start about where this one did.
        draft.lay_patches(draft.laid.strokes.first().filter(|_| is_last).map(|first| first.bead.points[0].at));
        for &(_, region) in &rooms {
            draft.push_unordered(self.ironing(island, plan, region, self.sections.get(draft.index + 1)), region);
        }
    }

    fn is_base(&self, plan: &LayerPlan) -> bool {
        plan.layer.index <= self.band.first_of_part
    }
}

//! One layer of a body, from its cross-section to its strokes.
//!
//! It goes island by island: walls, bridges, and then for each region sparse infill, skins and ironing.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::band::{Band, LayerPlan, RegionId};
use super::bridge::Bridge;
use super::findings::{Findings, direct_paths_hang};
use super::infill::{self, Fill, Filler};
use super::order::{Tour, cut_nearest, nearest_first};
use super::skins::{self, Areas, Neighbours};
use super::wall_cache::WallCache;
use super::{Bead, Role, Spiral, Stroke, bridge, floor, overhang, regions, smooth, travel, vase, walls};
use crate::geom::{Indexed, Island, Point, Region, Relation, Ring, from_mm, ring_contains};
use crate::settings::{Ironing, PathConfig, SparsePattern};
use crate::solid::DirectPath;

/// An overhang is warned of if strands cannot cross this much of it, in mm², with both ends anchored.
const NOTABLE_OVERHANG: f64 = 20.0;

/// Makes the layers of one band.
pub struct Planner<'a> {
    band: &'a Band,
    /// Those of each region.
    settings: Vec<&'a PathConfig>,
    fillers: Vec<OnceCell<Filler>>,
    sections: Vec<Indexed<'a>>,
}

/// A body's layer, in the order in which it is laid.
#[derive(Clone, Default)]
pub struct BodyLayer {
    /// Their objects are counted within the body.
    pub strokes: Vec<Stroke>,
    /// The strokes, in stretches that are each of one region.
    pub runs: Vec<(Range<usize>, RegionId)>,
    pub spiral: Option<Spiral>,
    pub findings: Findings,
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
    at: Point,
    object: Option<u16>,
}

impl Draft<'_, '_> {
    fn push(&mut self, beads: Vec<Bead>, region: RegionId) {
        let BodyLayer { strokes, runs, .. } = &mut self.laid;
        let start = strokes.len();
        strokes.extend(travel::strokes(beads, self.object));
        match runs.last_mut() {
            Some((run, last)) if *last == region => run.end = strokes.len(),
            _ => runs.push((start..strokes.len(), region)),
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
        Self { band, fillers: settings.iter().map(|_| OnceCell::new()).collect(), settings, sections }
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

    /// The cross-section of one of the body's layers, if the band has it.
    pub fn section(&self, layer: usize) -> Option<&Indexed<'a>> {
        self.sections.get(layer.checked_sub(self.band.first)?)
    }

    /// A layer's solid and sparse areas.
    pub fn areas(&self, plan: &LayerPlan) -> Areas {
        let mut all = Areas::default();
        let outline = self.outline(plan);
        for island in outline.islands.iter().filter(|_| !self.spirals(plan)) {
            for (piece, own) in self.pieces(island, plan) {
                let interior = walls::lay_out(&piece, self.settings(own)).interior;
                for (area, region) in regions::by_fill(&interior, own, plan, &self.band.wall_regions) {
                    let neighbours =
                        Neighbours::new(&self.sections, &self.band.heights, self.index(plan), self.settings(region));
                    let areas = skins::split(&area, &neighbours, self.settings(region));
                    all.solid.islands.extend(areas.solid.islands);
                    all.sparse.islands.extend(areas.sparse.islands);
                }
            }
        }
        all
    }

    pub fn layer(&self, plan: &LayerPlan, cache: &mut WallCache) -> BodyLayer {
        let mut draft = Draft {
            plan,
            index: self.index(plan),
            neighbours: self.settings.iter().map(|_| OnceCell::new()).collect(),
            starts_top: vec![OnceCell::new(); self.settings.len()],
            laid: BodyLayer::default(),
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
        laid.findings.has_part = !laid.strokes.is_empty();
        laid.findings.moves = laid.strokes.iter().map(|stroke| stroke.bead.points.len() as u32).sum();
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
        draft.laid.findings.unheld |=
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
        while let Some((number, point)) = tour.take_nearest(draft.at) {
            let unchanged = plan.layer.index > 0;
            let in_section = if unchanged { Some(number) } else { self.sections[draft.index].nearest_island(point) };
            draft.object = in_section.and_then(|number| plan.owners.get(number).copied());
            if !plan.direct.iter().any(|(direct, _)| Some(*direct) == draft.object) {
                let seams = in_section.and_then(|number| plan.seams.get(number)).map_or(&[][..], Vec::as_slice);
                for (piece, region) in self.pieces(&outline.islands[number], plan) {
                    self.island(&piece, region, seams, cache, draft);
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
        cache: &mut WallCache,
        draft: &mut Draft<'b, 'a>,
    ) {
        let (settings, plan) = (self.settings(own), draft.plan);
        let width = settings.line_width();
        let walls = cache.walls(island, settings);
        let findings = &mut draft.laid.findings;
        findings.islands += 1;
        findings.fallbacks += u32::from(walls.fallback);
        findings.too_thin += walls.too_thin * plan.layer.height;

        let mut beads = walls::in_print_order(&walls, seams, &mut draft.at, &plan.layer, settings);
        let split = |(area, region): &(Region, RegionId)| {
            (skins::split(area, self.neighbours(draft, *region), self.settings(*region)), *region)
        };
        let rooms = regions::by_fill(&walls.interior, own, plan, &self.band.wall_regions);
        let mut parts: Vec<(Areas, RegionId)> = rooms.iter().map(split).collect();
        let mut bridges = Vec::new();
        if let Some(below) = self.neighbours(draft, own).changed_below.filter(|_| !self.is_base(plan)) {
            beads.iter_mut().for_each(|bead| overhang::mark(bead, below));
            let depth = f64::from(settings.walls.wall_loops) * width;
            let has_skin = parts.iter().any(|(areas, _)| !areas.solid.is_empty());
            let gaps = if has_skin { bridge::gaps(island, &walls.interior, depth, below, width) } else { Vec::new() };
            bridges = bridge::take(parts.iter_mut().map(|(areas, _)| &mut areas.solid).collect(), &gaps, width);
            // With supports on, their planner reports what it could not hold.
            let is_enforced = Indexed::new(&plan.enforced).relation(island) != Relation::Outside;
            if !settings.support.enable_support && !is_enforced {
                judge_footing(island, &beads, &gaps, below, settings, &mut draft.laid.findings);
            }
        }
        draft.push(beads, own);
        for bridge in &bridges {
            self.fill(&bridge.area, Fill::Bridge { angle: bridge.angle }, island, own, draft);
        }
        for ((mut areas, region), (room, _)) in parts.into_iter().zip(&rooms) {
            self.floors(&mut areas, room, &bridges, island, region, draft);
            self.fill_region(areas, island, region, draft);
        }
    }

    /// Lays what of the solid area is the first over sparse infill, and takes that out of the `areas`. It stays in
    /// `room`, and out of the bridges that are `laid`.
    fn floors<'b>(
        &'b self,
        areas: &mut Areas,
        room: &Region,
        laid: &[Bridge],
        island: &Island,
        region: RegionId,
        draft: &mut Draft<'b, 'a>,
    ) {
        let plan = draft.plan;
        let below = self.band.plan((plan.layer.index as usize).wrapping_sub(1));
        let Some(below) = below.filter(|_| !self.is_base(plan) && !areas.solid.is_empty()) else { return };
        let goes_on = below.regions.iter().any(|placed| placed.region == region);
        let under = if goes_on { region } else { below.base };
        let (settings, width) = (self.settings(under), self.settings(region).line_width());
        let starts_top = || self.neighbours(draft, region).starts_top(floor::LEAST_WIDTH);
        if settings.infill.sparse_infill_density >= floor::DENSE
            || (under == region && !*draft.starts_top[region.index()].get_or_init(starts_top))
        {
            return;
        }
        // The layer below is made by another task, so its infill is worked out again, within this layer's walls.
        let neighbours = Neighbours::new(&self.sections, &self.band.heights, draft.index - 1, settings);
        let sparse = skins::split(room, &neighbours, settings).sparse;
        let floors =
            Indexed::new(&areas.solid).within(&Indexed::new(&sparse)).opened(from_mm(floor::LEAST_WIDTH / 2.0));
        if floors.is_empty() {
            return;
        }
        let guide = below.guide(under);
        let infill =
            self.filler(under).fill(&sparse, Fill::Sparse, &below.layer, island, &guide, &mut Point::default());
        let room = laid.iter().fold(room.clone(), |room, bridge| room.difference(&bridge.area));
        let floor = floor::bridge(&floors, &sparse, &infill, &room, settings);
        for rest in [&mut areas.solid, &mut areas.sparse] {
            *rest = rest.difference(&floor.area).opened(from_mm(width / 4.0));
        }
        draft.push_unordered(floor.beads, region);
    }

    fn filler(&self, region: RegionId) -> &Filler {
        self.fillers[region.index()].get_or_init(|| Filler::with(self.settings(region), self.band.part))
    }

    fn is_base(&self, plan: &LayerPlan) -> bool {
        plan.layer.index <= self.band.first_of_part
    }

    fn fill_region<'b>(&'b self, areas: Areas, island: &Island, region: RegionId, draft: &mut Draft<'b, 'a>) {
        let (settings, above) = (self.settings(region), self.neighbours(draft, region).above);
        let infill = &settings.infill;
        if infill.sparse_infill_density > 0.0 && infill.sparse_infill_pattern != SparsePattern::Lightning {
            draft.laid.findings.sparse_room += areas.sparse.area() * draft.plan.layer.height;
        }
        self.fill(&areas.sparse, Fill::Sparse, island, region, draft);
        if areas.solid.is_empty() {
            return;
        }
        if self.is_base(draft.plan) && above.is_some() {
            self.fill(&areas.solid, Fill::Bottom, island, region, draft);
        } else {
            let (top, rest) = skins::top_and_rest(areas.solid, above, settings.line_width());
            self.fill(&rest, Fill::Solid, island, region, draft);
            self.fill(&top, Fill::Top, island, region, draft);
        }
        draft.push_unordered(self.ironing(island, draft.plan, region, above), region);
    }

    fn fill(&self, area: &Region, kind: Fill, island: &Island, region: RegionId, draft: &mut Draft) {
        if area.is_empty() {
            return;
        }
        let plan = draft.plan;
        let beads = self.filler(region).fill(area, kind, &plan.layer, island, &plan.guide(region), &mut draft.at);
        draft.laid.findings.has_infill |= kind == Fill::Sparse && !beads.is_empty();
        draft.push(beads, region);
    }

    fn ironing(&self, island: &Island, plan: &LayerPlan, region: RegionId, above: Option<&Indexed>) -> Vec<Bead> {
        let (skins, width) = (&self.settings(region).skins, self.settings(region).line_width());
        let wanted = match skins.ironing_type {
            Ironing::None => false,
            Ironing::Top => true,
            Ironing::Topmost => plan.layer.index + 1 == self.band.layer_count,
        };
        if !wanted || skins.top_shell_layers == 0 {
            return Vec::new();
        }
        let face = above.map_or_else(|| island.clone().into(), |above| above.outside(island.clone().into()));
        // Keep half a bead from the edge, and leave out the narrow steps of a slope.
        let area = face.offset(-from_mm(1.5 * width)).offset(from_mm(width));
        let area = regions::within(area, region, plan);
        let laid = skins.ironing_spacing * skins.ironing_flow / 100.0;
        infill::lines(&area, FRAC_PI_2, skins.ironing_spacing, laid, Role::Ironing)
    }

    fn spirals(&self, plan: &LayerPlan) -> bool {
        let base = self.own().skins.bottom_shell_layers;
        self.own().layers.spiral_mode && plan.layer.index >= self.band.first_of_part + base
    }

    fn vase_loops(&self, layer: Option<u32>) -> Vec<Ring> {
        let plan = layer.and_then(|layer| self.band.plan(layer as usize)).filter(|plan| self.spirals(plan));
        plan.map_or_else(Vec::new, |plan| {
            vase::loops(&self.outline(plan), plan.mark, self.settings(plan.base).line_width())
        })
    }

    fn vase(&self, draft: &mut Draft) -> Option<Spiral> {
        let (plan, findings) = (draft.plan, &mut draft.laid.findings);
        let (layer, width) = (plan.layer.index, self.settings(plan.base).line_width());
        let [below, here, above] = [layer.checked_sub(1), Some(layer), Some(layer + 1)].map(|i| self.vase_loops(i));
        // Even with no base, the layer on the bed is flat.
        let from_bed = layer - self.band.first_of_part;
        let below = if from_bed > 1 { below } else { Vec::new() };
        let spiral =
            Spiral { continues: vase::joins(&below, &here), continued: from_bed > 0 && vase::joins(&here, &above) };
        findings.spiral_broken = here.len() > 1 || !(spiral.continues || below.is_empty() || here.is_empty());
        for island in &self.sections[draft.index].region.islands {
            if !here.iter().any(|ring| ring_contains(island.outer(), ring[0]) || ring_contains(ring, island.outer()[0]))
            {
                findings.too_thin += island.area() * plan.layer.height;
            } else if from_bed > 0 {
                findings.floating += u32::from(floats(island, &self.sections[draft.index - 1], width));
            }
        }
        draft.object = plan.owners.first().copied();
        if !spiral.continues && !spiral.continued {
            let beads = here.iter().map(|ring| Bead::uniform(Role::OuterWall, ring, width, true)).collect();
            draft.push_unordered(beads, plan.base);
            return None;
        }
        draft.push(vec![vase::turn(&here[0], spiral.continues.then(|| below[0][0]), width)], plan.base);
        Some(spiral)
    }
}

/// Notes whatever of an island is laid in the air.
fn judge_footing(
    island: &Island,
    walls: &[Bead],
    gaps: &[bridge::Gap],
    below: &Indexed,
    settings: &PathConfig,
    findings: &mut Findings,
) {
    let hanging = |bead: &&Bead| bead.points.iter().skip(1).all(|point| point.overhangs);
    if gaps.is_empty() && !walls.is_empty() && !walls.iter().any(|bead| hanging(&bead)) {
        return;
    }
    if floats(island, below, settings.line_width()) {
        findings.floating += u32::from(!walls.is_empty() || settings.walls.wall_loops == 0);
        return;
    }
    let loose_loop =
        |bead: &Bead| !bead.points.iter().any(|point| below.reaches(point.at, from_mm(2.0 * settings.line_width())));
    findings.unheld |= walls.iter().filter(hanging).any(loose_loop)
        || gaps.iter().any(|gap| gap.area.area() * (1.0 - gap.anchored) > NOTABLE_OVERHANG && gap.anchored < 0.7);
}

fn floats(island: &Island, below: &Indexed, width: f64) -> bool {
    // A thin sloping feature moves on by less than a bead, and sticks to the layer below sideways.
    let reach = from_mm(width / 2.0);
    below.relation(island) == Relation::Outside && !island.outer().iter().any(|&p| below.reaches(p, reach))
}

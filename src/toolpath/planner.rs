//! One layer from its cross-section to its strokes.
//!
//! The order is skirt and brim, supports, and then island by island: walls, bridges, sparse infill, skins, ironing.

use std::borrow::Cow;
use std::f64::consts::FRAC_PI_2;

use super::band::{Band, Brief};
use super::findings::Findings;
use super::infill::{self, Fill, Filler};
use super::order::{Tour, cut_nearest, nearest_first};
use super::skins::{self, Areas, Neighbours};
use super::wall_cache::WallCache;
use super::{
    Approach, Bead, LayerPaths, Role, Spiral, Stroke, adhesion, bridge, overhang, support, travel, vase, walls,
};
use crate::geom::{Indexed, Island, Point, Region, Relation, Ring, from_mm, ring_contains};
use crate::settings::{Ironing, PathConfig};
use crate::solid::DirectPath;

/// An overhang is warned of if strands cannot cross this much of it, in mm², with both ends anchored.
const NOTABLE_OVERHANG: f64 = 20.0;

/// Makes the layers of one band.
pub struct Planner<'a> {
    band: &'a Band,
    settings: &'a PathConfig,
    sections: Vec<Indexed<'a>>,
    filler: Filler,
}

/// A layer as it is being laid.
struct Draft {
    strokes: Vec<Stroke>,
    at: Point,
    findings: Findings,
}

impl Draft {
    fn push(&mut self, beads: Vec<Bead>, object: Option<u16>) {
        let beads = beads.into_iter().filter(|bead| bead.points.len() > 1);
        self.strokes.extend(beads.map(|bead| Stroke { approach: Approach::default(), bead, object }));
    }

    fn push_unordered(&mut self, beads: Vec<Bead>, object: Option<u16>) {
        let beads = nearest_first(beads, &mut self.at, cut_nearest);
        self.push(beads, object);
    }
}

impl<'a> Planner<'a> {
    pub fn new(band: &'a Band, settings: &'a PathConfig) -> Self {
        let sections = band.sections.iter().map(Indexed::new).collect();
        Self { band, settings, sections, filler: Filler::with(settings, band.part) }
    }

    /// The solid and sparse areas of the band's first layer.
    pub fn areas(&self) -> Areas {
        let mut all = Areas::default();
        for (index, brief) in self.own().take(1).filter(|(_, brief)| !self.spirals(brief)) {
            let neighbours = Neighbours::new(&self.sections, index, self.settings);
            for island in &self.outline(index, brief).islands {
                let interior = walls::lay_out(island, self.settings).interior;
                let areas = skins::split(&interior, &neighbours, self.settings);
                all.solid.islands.extend(areas.solid.islands);
                all.sparse.islands.extend(areas.sparse.islands);
            }
        }
        all
    }

    /// The band's own layers in order, each with its index among the sections.
    pub fn own(&self) -> impl Iterator<Item = (usize, &'a Brief)> + use<'a> {
        let band = self.band;
        band.own.clone().filter_map(move |index| Some((index, band.brief(index)?)))
    }

    /// `cache` must have been prepared for the settings.
    pub fn layer(&self, index: usize, brief: &Brief, cache: &mut WallCache) -> (LayerPaths, Findings) {
        let layer = brief.layer;
        let mut draft = Draft { strokes: Vec::new(), at: self.start(brief), findings: Findings::default() };
        let outline = self.outline(index, brief);
        if layer.index == 0 {
            let laid = adhesion::lay(&outline.union(&brief.support.footprint()), &mut draft.at, self.settings);
            (draft.findings.skirt_clipped, draft.findings.brim_clipped) = (laid.skirt_clipped, laid.brim_clipped);
            draft.push(laid.beads, None);
        }
        if !brief.support.is_empty() {
            draft.push_unordered(support::lay(&brief.support, self.settings), None);
        }
        let aids = draft.strokes.len();
        let mut spiral = None;
        if self.spirals(brief) {
            spiral = self.vase(index, brief, &mut draft);
        } else {
            self.islands(&outline, index, brief, cache, &mut draft);
        }
        travel::route_within(&mut draft.strokes, &self.sections[index], self.settings);
        draft.findings.has_part = draft.strokes.len() > aids;
        draft.findings.moves = draft.strokes.iter().map(|stroke| stroke.bead.points.len() as u32).sum();
        (LayerPaths { layer, strokes: draft.strokes, spiral }, draft.findings)
    }

    /// Layers start at either end of the plate in turn, so each tends to start near where the one below ended.
    fn start(&self, brief: &Brief) -> Point {
        let part = &self.band.part;
        let end = if brief.layer.index.is_multiple_of(2) { part.min } else { part.max };
        let (size, centre) = (part.size(), part.centre());
        if size.x >= size.y { Point::mm(end.x, centre.y) } else { Point::mm(centre.x, end.y) }
    }

    /// The section as it is to be printed.
    fn outline(&self, index: usize, brief: &Brief) -> Cow<'a, Region> {
        let section = self.sections[index].region;
        if brief.layer.index > 0 {
            return Cow::Borrowed(section);
        }
        Cow::Owned(walls::without_foot(section, self.settings))
    }

    fn islands(&self, outline: &Region, index: usize, brief: &Brief, cache: &mut WallCache, draft: &mut Draft) {
        for (object, paths) in &brief.direct {
            let bead = |path: &DirectPath| {
                let role = if path.contour { Role::OuterWall } else { Role::SolidInfill };
                Bead::uniform(role, &path.points, path.width, path.contour)
            };
            for contours in [true, false] {
                draft.push_unordered(paths.iter().filter(|p| p.contour == contours).map(bead).collect(), Some(*object));
            }
        }
        let neighbours = Neighbours::new(&self.sections, index, self.settings);
        let mut tour = Tour::default();
        outline.islands.iter().for_each(|island| tour.add(island.outer().iter().copied()));
        while let Some((number, point)) = tour.take_nearest(draft.at) {
            let unchanged = brief.layer.index > 0;
            let number_in_section = if unchanged { Some(number) } else { self.sections[index].nearest_island(point) };
            let object = number_in_section.and_then(|number| brief.owners.get(number).copied());
            if !brief.direct.iter().any(|(direct, _)| Some(*direct) == object) {
                self.island(&outline.islands[number], &neighbours, brief, object, cache, draft);
            }
        }
    }

    fn island(
        &self,
        island: &Island,
        neighbours: &Neighbours,
        brief: &Brief,
        object: Option<u16>,
        cache: &mut WallCache,
        draft: &mut Draft,
    ) {
        let (settings, layer, width) = (self.settings, &brief.layer, self.settings.line_width());
        let is_base = layer.index <= self.band.first_of_part;
        let walls = cache.walls(island, settings);
        draft.findings.islands += 1;
        draft.findings.fallbacks += u32::from(walls.fallback);
        draft.findings.too_thin += walls.too_thin * layer.height;

        let mut beads = walls::in_print_order(&walls, &mut draft.at, layer, settings);
        let Areas { mut solid, sparse } = skins::split(&walls.interior, neighbours, settings);
        let mut bridges = Vec::new();
        if let Some(below) = neighbours.changed_below.filter(|_| !is_base) {
            beads.iter_mut().for_each(|bead| overhang::mark(bead, below));
            let depth = f64::from(settings.walls.wall_loops) * width;
            let gaps =
                if solid.is_empty() { Vec::new() } else { bridge::gaps(island, &walls.interior, depth, below, width) };
            bridges = bridge::take(&mut solid, &gaps, width);
            self.judge_footing(island, &beads, &gaps, below, &mut draft.findings);
        }
        draft.push(beads, object);

        draft.findings.sparse_room += sparse.area() * layer.height;
        let mut fill = |area: &Region, kind: Fill| {
            if !area.is_empty() {
                let beads = self.filler.fill(area, kind, layer, island, &brief.guide, &mut draft.at);
                draft.findings.has_infill |= kind == Fill::Sparse && !beads.is_empty();
                draft.push(beads, object);
            }
        };
        for bridge in &bridges {
            fill(&bridge.area, Fill::Bridge { angle: bridge.angle });
        }
        fill(&sparse, Fill::Sparse);
        let has_top = !solid.is_empty();
        if is_base && neighbours.above.is_some() {
            fill(&solid, Fill::Bottom);
        } else {
            let (top, rest) = skins::top_and_rest(solid, neighbours.above, width);
            fill(&rest, Fill::Solid);
            fill(&top, Fill::Top);
        }
        if has_top {
            draft.push_unordered(self.ironing(island, brief, neighbours.above), object);
        }
    }

    /// Notes whatever of an island is laid in the air.
    fn judge_footing(
        &self,
        island: &Island,
        walls: &[Bead],
        gaps: &[bridge::Gap],
        below: &Indexed,
        findings: &mut Findings,
    ) {
        let hanging = |bead: &&Bead| bead.points.iter().skip(1).all(|point| point.overhangs);
        // With supports on, their planner reports what it could not hold.
        let all_rest = gaps.is_empty() && !walls.is_empty() && !walls.iter().any(|bead| hanging(&bead));
        if all_rest || self.settings.support.enable_support {
            return;
        }
        if self.floats(island, below) {
            findings.floating += u32::from(!walls.is_empty() || self.settings.walls.wall_loops == 0);
            return;
        }
        let loose_loop = |bead: &Bead| {
            !bead.points.iter().any(|point| below.reaches(point.at, from_mm(2.0 * self.settings.line_width())))
        };
        findings.unheld |= walls.iter().filter(hanging).any(loose_loop)
            || gaps.iter().any(|gap| gap.area.area() * (1.0 - gap.anchored) > NOTABLE_OVERHANG && gap.anchored < 0.7);
    }

    fn floats(&self, island: &Island, below: &Indexed) -> bool {
        // A thin sloping feature moves on by less than a bead, and sticks to the layer below sideways.
        let reach = from_mm(self.settings.line_width() / 2.0);
        below.relation(island) == Relation::Outside && !island.outer().iter().any(|&p| below.reaches(p, reach))
    }

    fn ironing(&self, island: &Island, brief: &Brief, above: Option<&Indexed>) -> Vec<Bead> {
        let (skins, width) = (&self.settings.skins, self.settings.line_width());
        let wanted = match skins.ironing_type {
            Ironing::None => false,
            Ironing::Top => true,
            Ironing::Topmost => brief.layer.index + 1 == self.band.layer_count,
        };
        if !wanted || skins.top_shell_layers == 0 {
            return Vec::new();
        }
        let face = above.map_or_else(|| island.clone().into(), |above| above.outside(island.clone().into()));
        // Keep half a bead from the edge, and leave out the narrow steps of a slope.
        let area = face.offset(-from_mm(1.5 * width)).offset(from_mm(width));
        let laid = skins.ironing_spacing * skins.ironing_flow / 100.0;
        infill::lines(&area, FRAC_PI_2, skins.ironing_spacing, laid, Role::Ironing)
    }

    fn spirals(&self, brief: &Brief) -> bool {
        let base = self.settings.skins.bottom_shell_layers;
        self.settings.layers.spiral_mode && brief.layer.index >= self.band.first_of_part + base
    }

    fn vase_loops(&self, index: Option<usize>) -> Vec<Ring> {
        let brief =
            index.and_then(|index| Some((index, self.band.brief(index)?))).filter(|(_, brief)| self.spirals(brief));
        let width = self.settings.line_width();
        brief.map_or_else(Vec::new, |(index, brief)| vase::loops(&self.outline(index, brief), brief.mark, width))
    }

    fn vase(&self, index: usize, brief: &Brief, draft: &mut Draft) -> Option<Spiral> {
        let (width, object) = (self.settings.line_width(), brief.owners.first().copied());
        let [below, here, above] = [index.checked_sub(1), Some(index), Some(index + 1)].map(|i| self.vase_loops(i));
        // Even with no base, the layer on the bed is flat.
        let from_bed = brief.layer.index - self.band.first_of_part;
        let below = if from_bed > 1 { below } else { Vec::new() };
        let spiral =
            Spiral { continues: vase::joins(&below, &here), continued: from_bed > 0 && vase::joins(&here, &above) };
        draft.findings.spiral_broken = here.len() > 1 || !(spiral.continues || below.is_empty() || here.is_empty());
        let section = self.sections[index].region;
        for island in &section.islands {
            if !here.iter().any(|ring| ring_contains(island.outer(), ring[0]) || ring_contains(ring, island.outer()[0]))
            {
                draft.findings.too_thin += island.area() * brief.layer.height;
            } else if from_bed > 0 {
                draft.findings.floating += u32::from(self.floats(island, &self.sections[index - 1]));
            }
        }
        if !spiral.continues && !spiral.continued {
            let beads = here.iter().map(|ring| Bead::uniform(Role::OuterWall, ring, width, true)).collect();
            draft.push_unordered(beads, object);
            return None;
        }
        draft.push(vec![vase::turn(&here[0], spiral.continues.then(|| below[0][0]), width)], object);
        Some(spiral)
    }
}

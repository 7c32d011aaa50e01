//! What lies inside an island's walls: bridges, floors, sparse infill, skins and ironing.
//!
//! None of the fills rests on another of its layer, so they are made as patches and laid along one short route.

use std::f64::consts::FRAC_PI_2;

use super::{Draft, Planner};
use crate::geom::{Indexed, Island, Point, Region, from_mm};
use crate::settings::{Ironing, SparsePattern};
use crate::toolpath::band::{LayerPlan, RegionId};
use crate::toolpath::bridge::{Bridge, Gap};
use crate::toolpath::infill::{self, Fill, Filler};
use crate::toolpath::route::{self, Visit};
use crate::toolpath::skins::{self, Areas, Neighbours};
use crate::toolpath::wall_cache::WallCache;
use crate::toolpath::{Bead, Layer, Role, floor, regions};

/// Open beads that are laid together: in their order, or wholly in reverse.
pub(super) struct Patch {
    beads: Vec<Bead>,
    region: RegionId,
    /// In mm, if it is combined infill.
    thickness: Option<f64>,
}

impl Draft<'_, '_> {
    /// Adds each bead as a patch of its own.
    pub(super) fn add(&mut self, beads: Vec<Bead>, region: RegionId) {
        self.patches.extend(beads.into_iter().map(|bead| Patch { beads: vec![bead], region, thickness: None }));
    }

    /// Lays the patches, on the way `to` the point where the nozzle is wanted next, if that is known.
    pub(super) fn lay_patches(&mut self, to: Option<Point>) {
        let mut patches = std::mem::take(&mut self.patches);
        let ends =
            |patch: &Patch| Some([patch.beads.first()?.points.first()?.at, patch.beads.last()?.points.last()?.at]);
        patches.retain(|patch| ends(patch).is_some());
        let ends: Vec<[Point; 2]> = patches.iter().filter_map(ends).collect();
        for Visit { index, reversed, .. } in route::shortest(&ends, self.at, to) {
            let mut beads = std::mem::take(&mut patches[index].beads);
            if reversed {
                beads.reverse();
                beads.iter_mut().for_each(|bead| bead.points.reverse());
            }
            self.at = ends[index][usize::from(!reversed)];
            self.push_thick(beads, patches[index].region, patches[index].thickness);
        }
    }
}

impl<'a> Planner<'a> {
    pub(super) fn bridge(&self, bridge: &Bridge, gap: &Gap, region: RegionId, draft: &mut Draft) {
        let settings = self.settings(region);
        let is_thick = settings.infill.thick_bridges && !self.is_shallow(gap, draft.index, settings.free_diameter());
        let (thin, mut at) = ((!is_thick).then_some(draft.plan.layer.height), draft.at);
        draft.add(self.filler(region).bridge(&bridge.area, bridge.angle, thin, &mut at), region);
    }

    /// Whether most of a gap is less than `depth` mm deep, so that thick strands would fill it up.
    fn is_shallow(&self, gap: &Gap, index: usize, mut depth: f64) -> bool {
        let area = Region::from(gap.area.clone());
        for open in (0..index).rev() {
            depth -= self.band.heights[open];
            if depth <= 0.0 {
                break;
            }
            let is_on_bed = self.band.first + open <= self.band.first_of_part as usize;
            let is_floor = |under: usize| Indexed::new(&area).within(&self.sections[under]).area() > area.area() / 2.0;
            if is_on_bed || open.checked_sub(1).is_some_and(is_floor) {
                return true;
            }
        }
        false
    }

    /// Lays what of the solid area is the first over sparse infill, and takes that out of the `areas`. It stays in
    /// `room`, and out of the bridges that are `laid`.
    pub(super) fn floors<'b>(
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
        let (settings, width) = (self.settings(under), self.settings(region).solid_width());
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
        let (guide, layer) = (below.guide(under), self.group(below, under).map_or(below.layer, |group| group.thick));
        let infill = self.filler(under).fill(&sparse, Fill::Sparse, &layer, island, &guide, &mut Point::default());
        let room = laid.iter().fold(room.clone(), |room, bridge| room.difference(&bridge.area));
        let floor = floor::bridge(&floors, &sparse, &infill, &room, settings);
        // What the strands leave of a floor is slivers, which would hang, and which the next layer closes.
        let taken = floor.area.union(&floors.offset(from_mm(floor::WELD)));
        for rest in [&mut areas.solid, &mut areas.sparse] {
            *rest = rest.difference(&taken).opened(from_mm(width / 4.0));
        }
        draft.add(floor.beads, region);
    }

    fn filler(&self, region: RegionId) -> &Filler {
        self.fillers[region.index()].get_or_init(|| Filler::with(self.settings(region), self.band.part))
    }

    pub(super) fn sparse(
        &self,
        area: &Region,
        island: &Island,
        region: RegionId,
        cache: &mut WallCache,
        draft: &mut Draft,
    ) {
        let (settings, plan) = (self.settings(region), draft.plan);
        let infill = &settings.infill;
        if area.is_empty() || infill.sparse_infill_density == 0.0 {
            return;
        } else if infill.sparse_infill_pattern != SparsePattern::Lightning {
            draft.laid.diagnostics.sparse_room += area.area() * plan.layer.height;
        }
        let mut lay = |area: &Region, layer: &Layer, thickness: Option<f64>| {
            let filler = self.filler(region);
            let beads = filler.fill(area, Fill::Sparse, layer, island, &plan.guide(region), &mut draft.at.clone());
            draft.laid.diagnostics.has_infill |= !beads.is_empty();
            draft.laid.diagnostics.too_fine |= !beads.is_empty() && filler.is_too_fine();
            draft.patches.extend(beads.into_iter().map(|bead| Patch { beads: vec![bead], region, thickness }));
        };
        let Some(group) = self.group(plan, region) else { return lay(area, &plan.layer, None) };
        let shared = self.shared(&group, region, cache);
        // The strip that a slope adds to one layer is too narrow for a pattern.
        lay(&area.difference(&shared).opened(from_mm(settings.sparse_width())), &plan.layer, None);
        if group.ends_with(plan) {
            lay(&area.intersection(&shared), &group.thick, Some(group.thick.height));
        }
    }

    pub(super) fn skins(&self, area: Region, island: &Island, region: RegionId, draft: &mut Draft) {
        let above = self.sections.get(draft.index + 1);
        if self.is_base(draft.plan) && above.is_some() {
            return self.skin(&area, Fill::Bottom, island, region, draft);
        }
        let (top, rest) = skins::top_and_rest(area, above, self.settings(region).top_width());
        self.skin(&rest, Fill::Solid, island, region, draft);
        self.skin(&top, Fill::Top, island, region, draft);
    }

    fn skin(&self, area: &Region, kind: Fill, island: &Island, region: RegionId, draft: &mut Draft) {
        if area.is_empty() {
            return;
        }
        let (plan, filler, mut at) = (draft.plan, self.filler(region), draft.at);
        let mut fill = |area: &Region| filler.fill(area, kind, &plan.layer, island, &plan.guide(region), &mut at);
        if filler.keeps_order(kind) {
            let patch = |piece: &Island| Patch { beads: fill(&piece.clone().into()), region, thickness: None };
            return draft.patches.extend(area.islands.iter().map(patch));
        }
        draft.add(fill(area), region);
    }

    pub(super) fn ironing(
        &self,
        island: &Island,
        plan: &LayerPlan,
        region: RegionId,
        above: Option<&Indexed>,
    ) -> Vec<Bead> {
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
}

//! The layers of a spiral vase above its base.

use super::{Draft, Planner};
use crate::geom::{Island, Ring, ring_contains};
use crate::toolpath::band::LayerPlan;
use crate::toolpath::diagnostics::floats;
use crate::toolpath::{Bead, Role, Spiral, fuzzy, vase};

impl Planner<'_> {
    pub(super) fn spirals(&self, plan: &LayerPlan) -> bool {
        let base = self.own().skins.bottom_shell_layers;
        self.own().layers.spiral_mode && plan.layer.index >= self.band.first_of_part + base
    }

    fn vase_loops(&self, layer: Option<u32>) -> Vec<Ring> {
        let plan = layer.and_then(|layer| self.band.plan(layer as usize)).filter(|plan| self.spirals(plan));
        plan.map_or_else(Vec::new, |plan| {
            vase::loops(&self.outline(plan), plan.mark, self.settings(plan.base).outer_wall_width())
        })
    }

    pub(super) fn vase(&self, draft: &mut Draft) -> Option<Spiral> {
        let (plan, diagnostics) = (draft.plan, &mut draft.laid.diagnostics);
        let (layer, width) = (plan.layer.index, self.settings(plan.base).outer_wall_width());
        let [below, here, above] = [layer.checked_sub(1), Some(layer), Some(layer + 1)].map(|i| self.vase_loops(i));
        // Even with no base, the layer on the bed is flat.
        let from_bed = layer - self.band.first_of_part;
        let below = if from_bed > 1 { below } else { Vec::new() };
        let spiral =
            Spiral { continues: vase::joins(&below, &here), continued: from_bed > 0 && vase::joins(&here, &above) };
        diagnostics.spiral_broken = here.len() > 1 || !(spiral.continues || below.is_empty() || here.is_empty());
        for island in &self.sections[draft.index].region.islands {
            if !here.iter().any(|ring| ring_contains(island.outer(), ring[0]) || ring_contains(ring, island.outer()[0]))
            {
                diagnostics.too_thin += island.area() * plan.layer.height;
            } else if from_bed > 0 {
                diagnostics.floating += u32::from(floats(island, &self.sections[draft.index - 1], width));
            }
        }
        draft.object = plan.owners.first().copied();
        if !spiral.continues && !spiral.continued {
            let beads = here.iter().map(|ring| Bead::uniform(Role::OuterWall, ring, width, true)).collect();
            draft.push_unordered(beads, plan.base);
            return None;
        }
        let mut turn = vec![vase::turn(&here[0], spiral.continues.then(|| below[0][0]), width)];
        let outline = Island { rings: vec![here[0].clone()] };
        fuzzy::roughen(&mut turn, &outline, &plan.layer, from_bed == 0, &self.settings(plan.base).walls);
        draft.push(turn, plan.base);
        Some(spiral)
    }
}

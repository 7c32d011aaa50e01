//! Twins: layers of a body that get exactly the same strokes, which are then made once.
//!
//! Two layers are twins if all is alike as far as a band's `Reach` goes round each of them, and if what the settings vary
//! from layer to layer has come round again. So are every other layer of a prism, and the like levels of a sponge.

use super::Planner;
use crate::geom::Digest;
use crate::settings::{FuzzySkin, PathConfig, SeamPosition, SparsePattern};
use crate::toolpath::band::LayerPlan;

impl Planner<'_> {
    /// Equal for twins, and for no other layers of the body. A layer that can have none has its own number.
    pub fn twin_key(&self, plan: &LayerPlan) -> u64 {
        let (band, layer, index) = (self.band, plan.layer.index as usize, self.index(plan));
        let [below, above] = band.reach.sections;
        let is_clear_of_bed = layer > band.first_of_part as usize + below;
        let period = self.settings.iter().try_fold(1, |longest, settings| Some(period(settings)?.max(longest)));
        let Some(period) = period.filter(|_| is_clear_of_bed) else { return layer as u64 };

        let mut digest = Digest::default();
        let around = index - below..band.sections.len().min(index + above + 1);
        digest.add(&(layer % period, &band.heights[around.clone()]));
        let outlines: Vec<u64> = around.map(|index| self.outline_key(index)).collect();
        digest.add(&outlines);
        for plan in (layer - band.reach.plans..=layer + band.reach.plans).filter_map(|layer| band.plan(layer)) {
            // The mark is for a vase alone, which has no twins.
            let LayerPlan { layer: _, mark: _, owners, direct, base, regions, guides, enforced, seams } = plan;
            digest.add(&(owners, direct, base, regions, guides, enforced, seams));
        }
        digest.finish()
    }

    fn outline_key(&self, index: usize) -> u64 {
        *self.outline_keys[index].get_or_init(|| {
            let mut digest = Digest::default();
            digest.add_region(&self.band.sections[index]);
            digest.finish()
        })
    }
}

/// After how many layers these settings fill the same outline in the same way again, if they ever do. Each period divides
/// the longer ones.
fn period(settings: &PathConfig) -> Option<usize> {
    use SparsePattern::*;

    let is_random =
        settings.walls.fuzzy_skin != FuzzySkin::None || settings.walls.seam_position == SeamPosition::Random;
    match settings.infill.sparse_infill_pattern {
        _ if is_random || settings.layers.spiral_mode || settings.combined_layers() > 1 => None,
        // Solid infill turns with every layer.
        Grid | Line | Zigzag | Triangles | Concentric | Spiral | Hilbert | Lightning => Some(2),
        Honeycomb => Some(6),
        Cubic | Gyroid | SchwarzP | Diamond | Iwp | DoubleGyroid | Formula => None,
    }
}

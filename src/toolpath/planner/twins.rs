//! Twins: layers of a body that get exactly the same strokes, which are then made once.
//!
//! Two layers are twins if all is alike as far as a band's `Reach` goes round each of them, and if what the settings vary
//! from layer to layer has come round again. So are every other layer of a prism, and the like levels of a sponge.
//!
//! A layer that turns out to be all walls needs far less to be alike: itself, and the section under it. So the layers of a
//! lattice or of a thin box are twins whatever lies above them, and whatever the infill.

use super::Planner;
use crate::geom::Digest;
use crate::settings::{FuzzySkin, Ironing, PathConfig, SeamPosition, SparsePattern};
use crate::toolpath::band::LayerPlan;

/// Keys that are equal for twins, and for no other layers of the body.
#[derive(Clone, Copy)]
pub struct TwinKeys {
    /// A layer that can have no twin has its own number.
    pub any: u64,
    /// This one holds only for layers that are all walls.
    pub all_walls: Option<u64>,
    /// That of its section alone, which many share that are not twins.
    pub outline: u64,
}

impl Planner<'_> {
    pub fn twin_keys(&self, plan: &LayerPlan) -> TwinKeys {
        *self.twin_keys[self.index(plan)].get_or_init(|| {
            let repeats = self.settings.iter().all(|settings| walls_repeat(settings));
            TwinKeys {
                any: repeats.then(|| self.key_of_any(plan)).flatten().unwrap_or(plan.layer.index.into()),
                all_walls: repeats.then(|| self.key_of_all_walls(plan)).flatten(),
                outline: self.outline_key(self.index(plan)),
            }
        })
    }

    fn key_of_any(&self, plan: &LayerPlan) -> Option<u64> {
        let (band, layer, index) = (self.band, plan.layer.index as usize, self.index(plan));
        let [below, above] = band.reach.sections;
        let is_clear_of_bed = layer > band.first_of_part as usize + below;
        let period = self.settings.iter().try_fold(1, |longest, settings| Some(period(settings)?.max(longest)));
        let period = period.filter(|_| is_clear_of_bed)?;

        let mut digest = Digest::default();
        let around = index - below..band.sections.len().min(index + above + 1);
        let outlines: Vec<u64> = around.clone().map(|index| self.outline_key(index)).collect();
        let plans = (layer - band.reach.plans..=layer + band.reach.plans).filter_map(|layer| band.plan(layer));
        let plans: Vec<u64> = plans.map(|plan| self.plan_key(plan)).collect();
        digest.add(&(Some(layer % period), &band.heights[around], outlines, plans));
        Some(digest.finish())
    }

    fn key_of_all_walls(&self, plan: &LayerPlan) -> Option<u64> {
        let looks_up = |own: &&PathConfig| own.walls.only_one_wall_top || own.skins.ironing_type != Ironing::None;
        if self.is_base(plan) || self.settings.iter().any(looks_up) {
            return None;
        }
        let (mut digest, index) = (Digest::default(), self.index(plan));
        let outlines = [index - 1, index].map(|index| self.outline_key(index));
        digest.add(&(None::<usize>, plan.layer.height, outlines, self.plan_key(plan)));
        Some(digest.finish())
    }

    fn outline_key(&self, index: usize) -> u64 {
        *self.outline_keys[index].get_or_init(|| Digest::of_regions(&self.band.sections[index..=index]))
    }

    fn plan_key(&self, plan: &LayerPlan) -> u64 {
        *self.plan_keys[self.index(plan)].get_or_init(|| {
            // The mark is for a vase alone, which has no twins.
            let LayerPlan { layer: _, mark: _, owners, direct, base, regions, guides, enforced, seams } = plan;
            let mut digest = Digest::default();
            digest.add(&(owners, direct, base, regions, guides, enforced));
            digest.add_rings(seams);
            digest.finish()
        })
    }
}

/// Whether these settings give the same outline the same walls in every layer.
fn walls_repeat(settings: &PathConfig) -> bool {
    let (walls, layers) = (&settings.walls, &settings.layers);
    walls.fuzzy_skin == FuzzySkin::None && walls.seam_position != SeamPosition::Random && !layers.spiral_mode
}

/// After how many layers these settings fill the same outline in the same way again, if they ever do. Each period divides
/// the longer ones.
fn period(settings: &PathConfig) -> Option<usize> {
    use SparsePattern::*;

    match settings.infill.sparse_infill_pattern {
        _ if settings.combined_layers() > 1 => None,
        // Solid infill turns with every layer.
        Grid | Line | Zigzag | Triangles | Concentric | Spiral | Hilbert | Lightning => Some(2),
        Honeycomb => Some(6),
        Cubic | Gyroid | SchwarzP | Diamond | Iwp | DoubleGyroid | Formula => None,
    }
}

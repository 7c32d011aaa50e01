//! A band of one body's layers, with all that is needed to make its paths and nothing from the rest of the print.

use std::borrow::Cow;
use std::iter::repeat;

use serde::{Deserialize, Serialize};

use super::Layer;
use super::infill::Guide;
use super::seam_plan::Seams;
use crate::geom::{Point, Region, packed};
use crate::settings::PathConfig;
use crate::solid::{Bounds, DirectPath};

/// One of a body's sets of settings. The first is that of the object itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct RegionId(pub u16);

impl RegionId {
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// Where a region lies in one layer. It may reach beyond the section.
#[derive(Clone, Serialize, Deserialize)]
pub struct LayerRegion {
    pub region: RegionId,
    pub area: Region,
}

/// What the passes over the whole height have settled for one layer, apart from its cross-section.
#[derive(Clone, Serialize, Deserialize)]
pub struct LayerPlan {
    pub layer: Layer,
    /// Which of the body's objects each island of the section belongs to.
    pub owners: Vec<u16>,
    /// Paths that solids lay out themselves, for each object that has any. Its islands get no walls or infill.
    pub direct: Vec<(u16, Vec<DirectPath>)>,
    /// The region of all that is in none of `regions`, which do not overlap.
    pub base: RegionId,
    pub regions: Vec<LayerRegion>,
    /// For each region whose infill is planned over the whole height.
    pub guides: Vec<(RegionId, Guide)>,
    /// Where overhangs get support, even if the body's own settings have it off.
    pub enforced: Region,
    /// For each island of the section, where the seam of each of its rings is to go, if any seams are aligned.
    pub seams: Seams,
    /// Where a spiral vase passes from one turn to the next.
    pub mark: Point,
}

impl LayerPlan {
    pub fn guide(&self, region: RegionId) -> Cow<'_, Guide> {
        self.guides.iter().find(|guide| guide.0 == region).map_or_else(Cow::default, |guide| Cow::Borrowed(&guide.1))
    }
}

/// Consecutive layers, with enough of those on either side for their skins.
#[derive(Clone, Serialize, Deserialize)]
pub struct Band {
    /// The body's layer that is the first of `sections`.
    pub first: usize,
    #[serde(with = "packed")]
    pub sections: Vec<Region>,
    /// The thickness of each of them, in mm.
    pub heights: Vec<f64>,
    /// For the wanted layers, and for one more on either side where there is one.
    pub plans: Vec<LayerPlan>,
    /// For each region, the first that has the same walls. No wall runs between two such regions.
    pub wall_regions: Vec<RegionId>,
    /// The first layer above the raft, and the number of the body's layers.
    pub first_of_part: u32,
    pub layer_count: u32,
    /// The box round the body.
    pub part: Bounds,
    /// The nozzle enters each layer near here.
    pub start: Point,
    pub reach: Reach,
}

/// How many layers beyond its own a band must hold. The paths of a layer depend on nothing farther away.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Reach {
    /// Of sections, below and above.
    pub sections: [usize; 2],
    pub plans: usize,
}

impl Reach {
    /// Enough for a region with these settings too, if no layer is thinner than `thinnest` mm.
    pub fn with(self, settings: &PathConfig, thinnest: f64) -> Self {
        let [bottom, top] = settings.skins.shells().map(|shell| shell.layers(repeat(thinnest)).max(1));
        // A bridge looks for what lies within a strand's thickness under it.
        let bottom = bottom.max((settings.free_diameter() / thinnest).ceil() as usize);
        // A floor is anchored on the infill of the layer below, which has skins of its own, and may be combined.
        let combined = settings.combined_layers();
        let plans = if combined > 1 { combined + 1 } else { 1 };
        let [below, above] = self.sections;
        Self { sections: [below.max(bottom + plans), above.max(top + plans - 1)], plans: self.plans.max(plans) }
    }
}

impl Band {
    /// The plan of one of the body's layers.
    pub fn plan(&self, layer: usize) -> Option<&LayerPlan> {
        self.plans.get(layer.checked_sub(self.plans.first()?.layer.index as usize)?)
    }
}

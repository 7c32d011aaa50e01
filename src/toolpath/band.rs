//! A band of layers, with all that is needed to make its paths and nothing from the rest of the print.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Layer;
use super::infill::Guide;
use super::support::SupportLayer;
use crate::geom::{Point, Region, packed};
use crate::settings::PathConfig;
use crate::solid::{Bounds, DirectPath};

/// What the passes over the whole height have settled for one layer, apart from its cross-section.
#[derive(Clone, Serialize, Deserialize)]
pub struct Brief {
    pub layer: Layer,
    /// The object that each island of the section belongs to.
    pub owners: Vec<u16>,
    /// Paths that solids lay out themselves, for each object that has any. Its islands get no walls or infill.
    pub direct: Vec<(u16, Vec<DirectPath>)>,
    pub support: SupportLayer,
    pub guide: Guide,
    /// Where a spiral vase passes from one turn to the next.
    pub mark: Point,
}

/// Consecutive layers, with enough of those on either side for their skins.
#[derive(Clone, Serialize, Deserialize)]
pub struct Band {
    /// The layers whose paths are wanted, as indices into `sections`.
    pub own: Range<usize>,
    #[serde(with = "packed")]
    pub sections: Vec<Region>,
    /// For the wanted layers, and for one more on either side where there is one.
    pub briefs: Vec<Brief>,
    /// The first layer above the raft, and the number of layers in the whole print.
    pub first_of_part: u32,
    pub layer_count: u32,
    /// The box round everything on the plate.
    pub part: Bounds,
}

impl Band {
    /// The layers whose sections the layers `own` depend on.
    pub fn reach(own: &Range<usize>, layer_count: usize, settings: &PathConfig) -> Range<usize> {
        let (below, above) = (settings.skins.bottom_shell_layers.max(1), settings.skins.top_shell_layers.max(1));
        own.start.saturating_sub(below as usize)..layer_count.min(own.end + above as usize)
    }

    /// The brief for the section with this index.
    pub fn brief(&self, index: usize) -> Option<&Brief> {
        self.briefs.get(index.checked_sub(self.own.start.saturating_sub(1))?)
    }
}

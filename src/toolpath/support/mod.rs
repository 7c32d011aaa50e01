//! Supports and the raft.

mod orient;

use serde::{Deserialize, Serialize};

pub use orient::least_support_rotation;

use super::{Bead, Layer, Role};
use crate::geom::{Point, Region, from_mm};
use crate::notice::Notice;
use crate::settings::PathSettings;

/// One layer's share of the supports and the raft.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct SupportLayer {
    area: Region,
}

impl SupportLayer {
    pub fn is_empty(&self) -> bool {
        self.area.is_empty()
    }

    /// The area that it covers.
    pub fn footprint(&self) -> Region {
        self.area.clone()
    }

    /// Whether there is support at this point.
    pub fn holds(&self, at: Point) -> bool {
        self.area.contains(at)
    }
}

/// The height of each layer that lies under the part, from the bed up.
pub fn raft_heights(settings: &PathSettings) -> Vec<f64> {
    let layers = &settings.layers;
    let height = |index| if index == 0 { layers.initial_layer_print_height } else { layers.layer_height };
    (0..settings.support.raft_layers).map(height).collect()
}

/// Plans every layer's supports. `layers` starts with those of [`raft_heights`], whose sections are empty.
pub fn plan(sections: &[Region], layers: &[Layer], settings: &PathSettings) -> (Vec<SupportLayer>, Vec<Notice>) {
    let mut plan = vec![SupportLayer::default(); layers.len()];
    let raft = raft_heights(settings).len();
    if settings.support.enable_support {
        let gap = from_mm(settings.support.support_object_xy_distance);
        for index in (raft..layers.len().saturating_sub(2)).rev() {
            let hanging = sections[index + 2].difference(&sections[index + 1].offset(gap));
            plan[index].area = plan[index + 1].area.union(&hanging).difference(&sections[index].offset(gap));
        }
    }
    if raft > 0 && raft < layers.len() {
        let base = sections[raft].union(&plan[raft].area).offset(from_mm(settings.support.raft_expansion));
        plan[..raft].fill(SupportLayer { area: base.intersection(&settings.machine.bed()) });
    }
    (plan, Vec::new())
}

/// The beads of one layer's supports, in no order.
pub fn beads(support: &SupportLayer, section: &Region, _layer: &Layer, settings: &PathSettings) -> Vec<Bead> {
    let (width, mut beads) = (settings.line_width(), Vec::new());
    let mut area = support.area.difference(section).offset(from_mm(-width / 2.0));
    while !area.is_empty() {
        beads.extend(area.rings().map(|ring| Bead::uniform(Role::Support, ring, width, true)));
        area = area.offset(from_mm(-width - settings.support.support_base_pattern_spacing));
    }
    beads
}

//! The steps of a layer that were released taking [`PathSettings`].

use glam::{DMat3, Vec3};

use super::settings::PathSettings;
use crate::geom::{Indexed, Island, Point, Region};
use crate::toolpath::{Bead, Layer};

pub mod walls {
    use super::*;
    use crate::toolpath::walls::{self, IslandWalls};

    /// Lays out an island's walls. Only the machine, layer and wall settings matter.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn generate(island: &Island, settings: &PathSettings) -> IslandWalls {
        walls::lay_out(island, &settings.config())
    }

    /// The arcs of an island's straight skeleton and the traces of its motorcycles.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn overlay(island: &Island, settings: &PathSettings) -> (Vec<[Point; 2]>, Vec<[Point; 2]>) {
        walls::skeleton_lines(island, &settings.config())
    }

    /// The walls as open beads in print order, starting near `at`, which moves to their end.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn sequence(walls: &IslandWalls, at: &mut Point, layer: &Layer, settings: &PathSettings) -> Vec<Bead> {
        walls::in_print_order(walls, &[], at, layer, &settings.config())
    }

    /// The section with its outlines and holes moved by their compensations.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn compensate_size(section: &Region, settings: &PathSettings) -> Region {
        walls::resized(section, &settings.config())
    }

    /// The section less its elephant's foot.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn compensate_foot(section: &Region, settings: &PathSettings) -> Region {
        walls::without_foot(section, &settings.config())
    }
}

pub mod infill {
    use super::*;
    use crate::solid::Bounds;
    use crate::toolpath::infill::{self, Filler, Guide};

    /// The guide for each layer.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn plan(sections: &[Region], layers: &[Layer], settings: &PathSettings) -> Vec<Guide> {
        infill::guides(sections, layers, &settings.config())
    }

    impl Filler {
        /// `part` bounds all that is filled.
        #[deprecated(note = "slice a scene::Plate")]
        pub fn new(settings: &PathSettings, part: Bounds) -> Self {
            Self::with(&settings.config(), part)
        }
    }
}

pub mod support {
    use super::*;
    use crate::notice::Notice;
    use crate::toolpath::support::{self, Site, SupportLayer};

    /// Plans every layer's supports and raft, and warns of overhangs that could not be held. There is a section for
    /// each layer. They start with the layers of [`raft_heights`], whose sections are empty.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn plan(sections: &[Region], layers: &[Layer], settings: &PathSettings) -> (Vec<SupportLayer>, Vec<Notice>) {
        let settings = &settings.config();
        let (base, site) =
            (support::raft_layer_heights(settings).len(), Site { settings, layers, sections, choices: None });
        let is_wanted = (settings.support.enable_support || base > 0) && sections.len() == layers.len();
        let grown = (is_wanted && layers.len() > base).then(|| support::grow(&[site], settings).pop()).flatten();
        let (supports, notice) = grown.unwrap_or_else(|| (vec![SupportLayer::default(); layers.len()], None));
        (supports, notice.into_iter().collect())
    }

    /// The beads of one layer's supports, in no order.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn beads(support: &SupportLayer, settings: &PathSettings) -> Vec<Bead> {
        support::lay(support, &settings.config())
    }

    /// The height of each layer that lies under the part, from the bed up.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn raft_heights(settings: &PathSettings) -> Vec<f64> {
        support::raft_layer_heights(&settings.config())
    }

    /// The rotation after which a mesh needs the least support.
    #[deprecated(note = "use pipeline::orient")]
    pub fn least_support_rotation(points: &[Vec3], triangles: &[[u32; 3]], settings: &PathSettings) -> DMat3 {
        support::best_way_up(points, triangles, &settings.config())
    }
}

pub mod travel {
    use super::*;
    use crate::toolpath::{Stroke, travel};

    /// Works out each stroke's approach from the end of the one before. `section` is the part on this layer.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn route(strokes: &mut [Stroke], section: &Region, settings: &PathSettings) {
        travel::route_within(strokes, &Indexed::new(section), false, &settings.config());
    }
}

//! A branch where it passes through one layer.

use crate::geom::{Coord, Point, to_mm};
use crate::index::typed_index;
use crate::toolpath::Layer;

/// How far under a branch's centre, in mm, the part may be and still count as something to stand on.
pub(super) const STANDING_DEPTH: f64 = 2.0;

typed_index! {
    /// One of the nodes of the layer in hand. Merging numbers them anew.
    pub(super) struct NodeId for BranchNode;
}

/// A circle, and what it knows of the branches above it. Nodes have no links: a layer is drawn as soon as it is
/// planned, and never looked at again.
#[derive(Clone, Copy)]
pub(super) struct BranchNode {
    pub at: Point,
    /// Of its wall's centre line. It never shrinks on the way down.
    pub radius: Coord,
    /// The height of its highest tip, in mm.
    pub top_z: f64,
    /// How many tips it carries.
    pub tip_count: u32,
    /// Its length down to here and that of all the branches that it carries, in mm. It stands for their weight.
    pub carried_length: f64,
    pub stance: Stance,
    /// Whether its centre is outside the avoidance area. Once it is, it stays so. Never, if there is no such area.
    pub is_sure_of_bed: bool,
    /// Whether its circle reaches into the collision area, and so is drawn with a piece cut off.
    pub is_clipped: bool,
    /// Whether its circle overlaps that of another node.
    pub overlaps_another: bool,
}

/// How a branch stands to the part under it.
///
/// ```text
///                its centre meets            some of its circle is
///                the collision area          still left at landing_depth
///   Descending ------------------->  Landed  ---------------------------> SlidingOff
///       ^                              | nothing is left: it ends             |
///       +---------------------------------------------------------------------+
///                             its centre is in the clear again
/// ```
///
/// Not every node that meets the collision area lands: see `Descent::land_or_slide`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stance {
    Descending,
    /// It has stood on the part from the height `z` down. It no longer moves or grows, and is cut to the part's surface.
    Landed {
        z: f64,
    },
    /// It landed on a pin, a ridge or a cliff, which gave it too little to stand on, and is moving off to go on beside
    /// that. If it finds no way off, it lands again.
    SlidingOff,
}

impl BranchNode {
    /// The top of a new branch.
    pub fn tip(at: Point, radius: Coord, layer: &Layer) -> Self {
        Self {
            at,
            radius,
            top_z: layer.z,
            tip_count: 1,
            carried_length: layer.height,
            stance: Stance::Descending,
            is_sure_of_bed: false,
            is_clipped: false,
            overlaps_another: false,
        }
    }

    pub fn has_landed(&self) -> bool {
        matches!(self.stance, Stance::Landed { .. })
    }

    /// How far down, in mm, a landed branch may go before all its circle has met the part. Its diameter is added since
    /// on a slope of 45° the downhill side lands that much lower than the uphill one.
    pub fn landing_depth(&self) -> f64 {
        STANDING_DEPTH + 2.0 * to_mm(self.radius)
    }
}

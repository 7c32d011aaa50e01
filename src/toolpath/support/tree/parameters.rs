//! How branches lean and thicken, in a tree and in a gantry. The other differences go by `is_tree`.

use crate::geom::to_mm;
use crate::settings::SupportType;
use crate::toolpath::support::areas::PartAreas;

/// The largest radius of a branch, in mm. A wall of one bead buckles beyond it.
const MAX_RADIUS: f64 = 12.0;
/// The greatest ratio of a branch's height to its diameter. A more slender one sways when the nozzle drags on it.
const SLENDERNESS: f64 = 16.0;
/// How far apart two branches of a tree may be and still make for each other, in mm. Thick ones reach farther: see
/// `merge::CROWDING_RADII`.
const TREE_MERGE_RANGE: f64 = 16.0;
/// Avoidance areas are found with this share of a tree's lean, which leaves a branch the rest to keep its distance with.
const AVOIDANCE_LEAN_SHARE: f64 = 0.8;
/// A pillar's outer diameter, in bead widths.
const PILLAR_WIDTHS: f64 = 5.0;
/// The tangent of the angle at which a pillar steps aside: 40°, safely under the 45° that walls are trusted with.
const PILLAR_LEAN: f64 = 0.84;
/// Pillars merge within this share of their spacing, or within their diameter if that is more. It is under a half, since
/// a beam that is too long for one span is parted evenly, into spans of at least half the spacing.
const PILLAR_MERGE_SHARE: f64 = 0.48;

/// Lengths are in mm, and radii are of the wall's centre line.
pub(super) struct BranchParameters {
    /// A tree leans to reach the bed. A gantry, whose branches are called pillars, would rather stand on the part.
    pub is_tree: bool,
    /// How far apart tips are set along a beam, at most. Those of a rail are moved afterwards, and may end up farther.
    pub tip_spacing: f64,
    /// The tangent of the greatest angle from the vertical.
    pub lean: f64,
    /// Branches that are nearer to each other than this lean together.
    pub merge_range: f64,
    /// Of a branch that carries one tip, before any taper. It starts at the tip's radius, and flares to this.
    radius: f64,
    /// Radius gained over depth.
    taper: f64,
}

impl BranchParameters {
    pub fn new(part: &PartAreas) -> Self {
        let (support, width) = (&part.settings.support, to_mm(part.sizes.width));
        let tan = |degrees: f64| libm::tan(degrees.to_radians());
        if support.support_type == SupportType::Tree {
            Self {
                is_tree: true,
                tip_spacing: support.tree_support_branch_distance,
                lean: tan(support.tree_support_branch_angle),
                merge_range: TREE_MERGE_RANGE,
                radius: ((support.tree_support_branch_diameter - width) / 2.0).max(to_mm(part.sizes.tip_radius)),
                taper: tan(support.tree_support_branch_diameter_angle),
            }
        } else {
            Self {
                is_tree: false,
                tip_spacing: support.support_pillar_spacing,
                lean: PILLAR_LEAN,
                merge_range: (PILLAR_MERGE_SHARE * support.support_pillar_spacing).max(PILLAR_WIDTHS * width),
                radius: (PILLAR_WIDTHS - 1.0) * width / 2.0,
                taper: 0.0,
            }
        }
    }

    /// The lean that a branch is trusted to get round the part with.
    pub fn avoidance_lean(&self) -> f64 {
        if self.is_tree { AVOIDANCE_LEAN_SHARE * self.lean } else { 0.0 }
    }

    /// The radius that a branch should have `depth` below its highest tip, when it carries so many tips.
    pub fn wanted_radius(&self, depth: f64, tip_count: u32) -> f64 {
        let tapered = self.radius + depth * self.taper;
        let steady = depth / SLENDERNESS / 2.0;
        // A thin tube's stiffness grows with the cube of its radius, so this is as stiff as one branch for each tip.
        let loaded = self.radius * libm::cbrt(tip_count.into());
        tapered.max(steady).max(loaded).min(MAX_RADIUS)
    }
}

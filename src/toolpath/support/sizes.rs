//! The lengths that every kind of support is built to. Nearly all follow from the width of its bead.

use crate::geom::{Coord, from_mm};
use crate::settings::{PathConfig, SupportType};

/// How many scanlines there are, at least, to a bead's width. Gaps are true to one, and time grows with their number.
const ROWS_PER_BEAD: f64 = 3.5;
/// A bead that is this many widths beside the one below still has 30% of itself on it, which is enough to stick.
const REST_OFFSET_WIDTHS: f64 = 0.7;
/// Between two lines whose centres are farther than this many widths to either side, a bead falls through.
const MAX_CATCH_WIDTHS: f64 = 1.5;
/// A branch moves by at most this many widths in a layer, so that half of each bead lies on the one below.
const MAX_MOVE_WIDTHS: f64 = 0.5;
/// The radius, in widths, of the smallest loop that has a hole. Any tighter, and it is a blob that the nozzle drags.
const TIP_RADIUS_WIDTHS: f64 = 0.65;
/// A bridge may be this many times the spacing of what carries it: a cross beam that is left out beside a rim, or a
/// slanting fold of a lamella, makes it longer than that spacing.
const BRIDGE_SPACINGS: f64 = 1.5;
/// How far a bead droops, in nozzle diameters, and still sticks to what it then meets.
const SAG_NOZZLES: f64 = 1.5;

/// Distances to a bead are to its centre line.
#[derive(Clone, Copy)]
pub(super) struct Sizes {
    /// Of a bead.
    pub width: Coord,
    /// From one scanline to the next. It divides the spacing of lamellae, so that each lies on a scanline.
    pub pitch: Coord,
    /// How many scanlines there are from one lamella to the next.
    pub lamella_rows: i32,
    /// From one line of an interface to the next.
    pub interface_spacing: Coord,
    /// From the part to a bead that surely does not touch it.
    pub contact_distance: Coord,
    /// From the part to a bead that keeps the side gap, `support_object_xy_distance`.
    pub xy_distance: Coord,
    /// How far a bead may be beside the one that it rests on.
    pub rest_offset: Coord,
    /// The same on an interface or a foot, where a bead is caught between two lines.
    pub catch_offset: Coord,
    /// The farthest that a branch moves in one layer, whatever its angle.
    pub max_move: Coord,
    /// Of the loop at the top of a branch.
    pub tip_radius: Coord,
    pub max_bridge: Coord,
    /// How far beyond the bottom gap, in mm, the part may be under a bead, as on a slope, and still catch it.
    pub max_sag: f64,
}

impl Sizes {
    pub fn new(settings: &PathConfig) -> Self {
        let (support, width) = (&settings.support, settings.support_width());
        let lamella_spacing = width + support.support_base_pattern_spacing;
        let interface_spacing = width + support.support_interface_spacing;
        let lamella_rows = (lamella_spacing * ROWS_PER_BEAD / width).ceil();
        let pitch = lamella_spacing / lamella_rows;
        let bearer_spacing = match support.support_type {
            SupportType::Lamella => lamella_spacing,
            SupportType::Gantry => support.support_pillar_spacing,
            SupportType::Tree => support.tree_support_branch_distance,
        };
        let rest_offset = REST_OFFSET_WIDTHS * width;
        // A bead can always cross one missing line of what lies under it.
        let max_bridge = (BRIDGE_SPACINGS * bearer_spacing).max(2.0 * lamella_spacing).max(2.0 * interface_spacing);
        // Where a pitch is added, it is for the error of the scanlines.
        Self {
            width: from_mm(width),
            pitch: from_mm(pitch),
            lamella_rows: lamella_rows as i32,
            interface_spacing: from_mm(interface_spacing),
            contact_distance: from_mm(width / 2.0 + pitch),
            xy_distance: from_mm(width / 2.0 + pitch / 2.0 + support.support_object_xy_distance.max(pitch)),
            rest_offset: from_mm(rest_offset),
            catch_offset: from_mm((interface_spacing / 2.0 + pitch).clamp(rest_offset, MAX_CATCH_WIDTHS * width)),
            max_move: from_mm(MAX_MOVE_WIDTHS * width),
            tip_radius: from_mm(TIP_RADIUS_WIDTHS * width),
            max_bridge: from_mm(max_bridge),
            max_sag: SAG_NOZZLES * settings.machine.nozzle_diameter,
        }
    }

    /// From one lamella to the next.
    pub fn lamella_spacing(&self) -> Coord {
        self.lamella_rows * self.pitch
    }
}

//! Sparse infill: each pattern's size, and its strokes in an area.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_3};

use super::join::{Joining, join};
use super::sweep::Sweep;
use super::track::Track;
use super::{Filler, Guide, curves, loops};
use crate::geom::{Point, Region, from_mm};
use crate::settings::{PathSettings, SparsePattern};
use crate::toolpath::order::{cut_nearest, nearest_first};
use crate::toolpath::{Bead, Layer, Role};

/// The largest cell, in mm, however low the density.
const LARGEST_CELL: f64 = 500.0;
/// Joins between straight lines are at most this many cells long. A longer one saves too little for its plastic.
const STRAIGHT_JOIN: f64 = 1.5;

/// The distance at which the pattern repeats, in mm.
pub(super) fn cell_size(settings: &PathSettings) -> f64 {
    let (infill, width) = (&settings.infill, settings.line_width());
    let density = infill.sparse_infill_density / 100.0;
    let by_density = match infill.sparse_infill_pattern {
        _ if infill.infill_cell_size > 0.0 => infill.infill_cell_size,
        SparsePattern::Grid => 2.0 * width / density,
        SparsePattern::Triangles | SparsePattern::Cubic => 3.0 * width / density,
        SparsePattern::Honeycomb => curves::honeycomb_cell(density, width),
        _ => width / density,
    };
    by_density.min(LARGEST_CELL)
}

impl Filler {
    pub(super) fn sparse(&self, area: &Region, layer: &Layer, _guide: &Guide, at: &mut Point) -> Vec<Bead> {
        let pattern = self.settings.infill.sparse_infill_pattern;
        let mut beads = match pattern {
            _ if self.settings.infill.sparse_infill_density == 0.0 => Vec::new(),
            SparsePattern::Concentric | SparsePattern::Spiral => loops::sparse(area, self.cell, self.width),
            _ => self.across(&Track::new(area.offset(-from_mm(self.inset))), layer),
        };
        self.drop_dabs(&mut beads);
        if pattern == SparsePattern::Spiral {
            loops::spiral(beads, area, self.cell, at)
        } else {
            nearest_first(beads, at, cut_nearest)
        }
    }

    /// The patterns that run across an area and are joined along its edge.
    fn across(&self, track: &Track, layer: &Layer) -> Vec<Bead> {
        if track.region.is_empty() {
            return Vec::new();
        }
        let (infill, cell) = (&self.settings.infill, self.cell);
        let angle = infill.infill_direction.to_radians();
        let alternating = angle + f64::from(layer.index % 2) * FRAC_PI_2;
        // With no wall to run along, joins would close the faces of a bare lattice.
        let longest = if self.settings.walls.wall_loops == 0 { 0.0 } else { infill.infill_anchor_max };
        let mut pieces = Vec::new();
        let mut families = |count: u32, first: f64, turn: f64, phase: f64| {
            (0..count).for_each(|i| curves::straight(track, first + f64::from(i) * turn, cell, phase, &mut pieces));
            (Joining::Nearest, longest.min(STRAIGHT_JOIN * cell))
        };
        let (joining, longest) = match infill.sparse_infill_pattern {
            SparsePattern::Line => families(1, alternating, 0.0, 0.0),
            SparsePattern::Grid => families(2, angle, FRAC_PI_2, 0.0),
            SparsePattern::Triangles => families(3, angle, FRAC_PI_3, 0.0),
            // The faces of a cube that stands on a corner move sideways by 1/√2 of the height.
            SparsePattern::Cubic => families(3, angle, 2.0 * FRAC_PI_3, layer.middle() * FRAC_1_SQRT_2),
            SparsePattern::Honeycomb => {
                curves::honeycomb(track, angle + f64::from(layer.index % 3) * FRAC_PI_3, cell, self.width, &mut pieces);
                (Joining::Fewest, longest)
            }
            SparsePattern::Hilbert => {
                curves::hilbert(track, angle, cell, &mut pieces);
                (Joining::Fewest, longest)
            }
            _ => {
                let sweep = Sweep::new(track, alternating, cell, 0.0);
                return sweep.beads(&sweep.zigzag(longest), self.width, Role::SparseInfill, None);
            }
        };
        let strokes = join(track, &pieces, joining, self.width, longest);
        strokes.iter().map(|stroke| Bead::uniform(Role::SparseInfill, stroke, self.width, false)).collect()
    }
}

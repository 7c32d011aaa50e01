//! Sparse infill: each pattern's size, and its strokes in an area.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_3};

use glam::DVec3;

use super::join::{Joining, Lines, join, untie};
use super::perch::Perch;
use super::sheet::Sheet;
use super::surface::Surface;
use super::sweep::Sweep;
use super::track::Track;
use super::{Filler, Guide, curves, loops};
use crate::geom::{Coord, Island, Point, Region, from_mm};
use crate::settings::{PathConfig, SparsePattern};
use crate::solid::Bounds;
use crate::solid::formula::Formula;
use crate::toolpath::order::{cut_nearest, nearest_first};
use crate::toolpath::{Bead, Layer, Role};

/// A cell is held within these, in mm, whatever the density and the formula ask for.
const SMALLEST_CELL: f64 = 0.01;
const LARGEST_CELL: f64 = 500.0;
/// Joins between straight lines are at most this many cells long. A longer one saves too little for its plastic.
const STRAIGHT_JOIN: f64 = 1.5;
/// A loop keeps this far inside the track, in mm, so that the noise of offsets does not cut it to pieces.
const CLEAR: f64 = 0.03;
/// Straightening takes at most this of the 0.05 mm that a path may stray from its surface, in mm. Less would give
/// moves too short for a printer to keep its speed.
const SURFACE_TOLERANCE: f64 = 0.025;
/// The densities at which a surface is tried. Up to the first of them, beads can draw any cell.
const TRIAL_DENSITIES: [f64; 6] = [0.5, 0.6, 0.7, 0.8, 0.9, 1.0];
/// A surface passes if it lays this share of the density. Even a large cell loses a few percent to straightening.
const LEAST_DRAWN: f64 = 0.92;

/// The sparse pattern at its size.
pub(super) struct Pattern {
    pub kind: SparsePattern,
    /// The distance at which it repeats, in mm.
    pub cell: f64,
    surface: Option<Surface>,
    sheet: Option<Sheet>,
}

impl Pattern {
    pub fn new(settings: &PathConfig, part: Bounds) -> Self {
        let (infill, width) = (&settings.infill, settings.sparse_width());
        let (kind, density) = (infill.sparse_infill_pattern, infill.sparse_infill_density / 100.0);
        // Settings that have been validated hold a sound formula.
        let formula = infill.surface().ok().flatten();
        let sheet = formula.as_ref().and_then(|formula| Sheet::new(formula, settings, part));
        let path = infill.path_per_cell(formula.as_ref());
        let cell = match &sheet {
            _ if infill.infill_cell_size > 0.0 => infill.infill_cell_size,
            Some(sheet) => sheet.cell_size(),
            None if kind == SparsePattern::Honeycomb => curves::honeycomb_cell(density, width),
            None => path * width / density,
        };
        let cell = cell.clamp(SMALLEST_CELL, LARGEST_CELL);
        let origin = (kind == SparsePattern::Formula).then(|| part.centre());
        let is_by_density = sheet.is_none() && infill.infill_cell_size == 0.0;
        let too_fine = |formula: &Formula| is_too_fine(formula, origin.is_none(), path, density, width);
        if is_by_density && formula.as_ref().is_some_and(too_fine) {
            // Lines lay the plastic that was asked for, and lay it evenly.
            return Self { kind: SparsePattern::Zigzag, cell: width / density, surface: None, sheet: None };
        }
        Self { kind, cell, surface: formula.map(|formula| Surface::new(&formula, cell, cell / path, origin)), sheet }
    }
}

/// Whether beads cannot draw a surface at this density. `path` is its path in a cell, in cells. The trials are the
/// same for every density, so a surface that fails at one density fails at all that are higher.
fn is_too_fine(formula: &Formula, is_periodic: bool, path: f64, density: f64, width: f64) -> bool {
    TRIAL_DENSITIES.windows(2).take_while(|range| range[0] < density).any(|range| {
        let cell = (path * width / range[1]).clamp(SMALLEST_CELL, LARGEST_CELL);
        let surface = Surface::new(formula, cell, cell / path, (!is_periodic).then_some(DVec3::ZERO));
        surface.density_drawn(cell, width, from_mm(SURFACE_TOLERANCE)) < LEAST_DRAWN * range[1]
    })
}

impl Filler {
    pub(super) fn sparse(
        &self,
        area: &Region,
        layer: &Layer,
        outline: &Island,
        guide: &Guide,
        at: &mut Point,
    ) -> Vec<Bead> {
        let (pattern, cell) = (self.pattern.kind, self.pattern.cell);
        if self.pen.settings.infill.sparse_infill_density == 0.0 {
            return Vec::new();
        } else if let (Some(surface), Some(sheet)) = (&self.pattern.surface, &self.pattern.sheet) {
            return self.thick(surface, sheet, area, layer, guide, at);
        }
        let track = Track::new(area.offset(-from_mm(self.pen.inset)));
        let mut beads = match pattern {
            _ if track.region.is_empty() => Vec::new(),
            SparsePattern::Concentric | SparsePattern::Spiral => {
                // Half a cell from the walls gives each loop an equal share to fill.
                let first = self.walls + (cell / 2.0).max(self.pen.inset + CLEAR);
                loops::sparse(outline, &track, first, cell, self.pen.width)
            }
            _ => self.across(&track, layer, guide),
        };
        self.pen.drop_dabs(&mut beads);
        if pattern == SparsePattern::Spiral {
            loops::spiral(beads, area, cell, at)
        } else {
            nearest_first(beads, at, cut_nearest)
        }
    }

    fn thick(
        &self,
        surface: &Surface,
        sheet: &Sheet,
        area: &Region,
        layer: &Layer,
        guide: &Guide,
        at: &mut Point,
    ) -> Vec<Bead> {
        let anchored = area.offset(from_mm(self.pen.width / 2.0 - self.pen.inset));
        let section =
            sheet.section(surface, self.pattern.cell, &anchored, layer.middle(), &guide.depths, self.tolerance());
        let beads = section.islands.iter().flat_map(|island| self.pen.lengthwise(island, Role::SparseInfill));
        loops::spiral(beads.collect(), &section, self.pen.width, at)
    }

    /// How far a surface's paths may be straightened.
    fn tolerance(&self) -> Coord {
        from_mm(SURFACE_TOLERANCE.min(2.0 * self.pen.settings.layers.resolution))
    }

    /// The patterns that run across an area and are joined along its edge.
    fn across(&self, track: &Track, layer: &Layer, guide: &Guide) -> Vec<Bead> {
        let (infill, cell) = (&self.pen.settings.infill, self.pattern.cell);
        let angle = infill.infill_direction.to_radians();
        let alternating = angle + f64::from(layer.index % 2) * FRAC_PI_2;
        // With no wall to run along, joins would close the faces of a bare lattice.
        let longest = if self.walls == 0.0 { 0.0 } else { infill.infill_anchor_max };
        let mut pieces = Vec::new();
        let mut families = |count: u32, first: f64, turn: f64, phase: f64| {
            (0..count).for_each(|i| curves::straight(track, first + f64::from(i) * turn, cell, phase, &mut pieces));
            let normals = [0, 1, 2].map(|i| super::direction(first + f64::from(i % count) * turn).perp());
            (Joining::Lines(Lines { normals, spacing: cell, phase }), longest.min(STRAIGHT_JOIN * cell))
        };
        let (joining, longest) = match self.pattern.kind {
            SparsePattern::Line => (families(1, alternating, 0.0, 0.0).0, 0.0),
            SparsePattern::Grid => families(2, angle, FRAC_PI_2, 0.0),
            SparsePattern::Triangles => families(3, angle, FRAC_PI_3, 0.0),
            // The faces of a cube that stands on a corner move sideways by 1/√2 of the height.
            SparsePattern::Cubic => families(3, angle, 2.0 * FRAC_PI_3, layer.middle() * FRAC_1_SQRT_2),
            SparsePattern::Honeycomb => {
                curves::honeycomb(
                    track,
                    angle + f64::from(layer.index % 3) * FRAC_PI_3,
                    cell,
                    self.pen.width,
                    &mut pieces,
                );
                (Joining::Fewest, longest)
            }
            SparsePattern::Hilbert => {
                curves::hilbert(track, angle, cell, &mut pieces);
                (Joining::Fewest, longest)
            }
            SparsePattern::Lightning => {
                guide.branches.iter().for_each(|branch| track.clip(branch, &mut pieces));
                (Joining::Nearest, longest.min(STRAIGHT_JOIN * cell))
            }
            SparsePattern::Zigzag => {
                let sweep = Sweep::new(track, alternating, cell, 0.0);
                return sweep.beads(&sweep.zigzag(longest), self.pen.width, Role::SparseInfill, None);
            }
            _ => {
                let tolerance = self.tolerance();
                if let Some(surface) = &self.pattern.surface {
                    surface.pieces(track, layer.middle(), self.pen.width, tolerance, &mut pieces);
                    Perch { field: &surface.field, cell, width: self.pen.width, layer }.settle(&mut pieces);
                }
                (Joining::Fewest, longest)
            }
        };
        let mut strokes = join(track, &pieces, joining, self.pen.width, longest);
        if matches!(joining, Joining::Lines(_)) {
            strokes.iter_mut().for_each(|stroke| untie(stroke, self.pen.width));
        }
        strokes.iter().map(|stroke| Bead::uniform(Role::SparseInfill, stroke, self.pen.width, false)).collect()
    }
}

//! Infill: the beads that fill what the walls leave, sparse or solid.
//!
//! A pattern is cut into pieces by a track that runs just inside the area's edge, and the pieces are joined along
//! that track into strokes. Beads reach past the area only by the overlap that is set, and no stretch is laid twice,
//! though the lines of grids cross.

mod curves;
mod depth;
mod faces;
mod join;
mod lightning;
mod loops;
mod perch;
mod sheet;
mod solid;
mod sparse;
mod surface;
mod sweep;
mod track;
mod wedges;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

#[allow(deprecated)]
pub use crate::compat::toolpath::infill::*;

use self::depth::Depths;
use self::solid::Skin;
use self::sparse::Pattern;
use self::sweep::Sweep;
use self::track::Track;
use super::{Bead, Layer, Role};
use crate::geom::{Island, Point, Region, from_mm};
use crate::settings::{
    Config, InfillGradient, MAX_BEAD_SECTION, PathConfig, SettingsError, SolidPattern, SparsePattern, WallConfig,
};
use crate::solid::Bounds;

/// A stroke shorter than this many widths is a dab: it costs a travel, and leaves a blob or nothing.
const DAB: f64 = 1.5;
/// In squares of the nozzle's diameter. It leaves room to round.
const FATTEST_SECTION: f64 = 0.95 * MAX_BEAD_SECTION;
/// The loops that fill nearly any narrow island.
const LENGTHWISE_LOOPS: u32 = 4;
/// The side of the square that [`sample`] fills, in mm.
const SAMPLE_SIDE: f64 = 20.0;

/// What an area is filled with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fill {
    Sparse,
    /// Solid and hidden.
    Solid,
    Top,
    Bottom,
    /// Strands in free air, at this angle in radians.
    Bridge {
        angle: f64,
    },
}

/// A layer's share of what only the whole height can tell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Guide {
    /// Lightning's paths, before they are cut to the area.
    branches: Vec<Vec<Point>>,
    depths: Depths,
}

/// Whether the infill is planned over the whole height: lightning, and gradients towards the surface.
pub(crate) fn needs_guides(settings: &PathConfig) -> bool {
    let infill = &settings.infill;
    let is_sparse = infill.sparse_infill_density > 0.0 && infill.sparse_infill_density < 100.0;
    is_sparse
        && (infill.sparse_infill_pattern == SparsePattern::Lightning
            || infill.infill_gradient == InfillGradient::Surface)
}

/// The guide for each layer.
pub(crate) fn guides(sections: &[Region], layers: &[Layer], settings: &PathConfig) -> Vec<Guide> {
    let (infill, mut guides) = (&settings.infill, vec![Guide::default(); sections.len()]);
    if !needs_guides(settings) {
        return guides;
    }
    if infill.sparse_infill_pattern == SparsePattern::Lightning {
        let branches = lightning::plan(sections, layers, settings, Pattern::new(settings, Bounds::EMPTY).cell);
        guides.iter_mut().zip(branches).for_each(|(guide, branches)| guide.branches = branches);
    } else {
        let depths = depth::plan(sections, layers, infill.infill_gradient_depth);
        guides.iter_mut().zip(depths).for_each(|(guide, depths)| guide.depths = depths);
    }
    guides
}

/// Fills areas. What it lays in one depends on no other.
pub struct Filler {
    /// For sparse infill, for tops, and for all other solid areas.
    pen: Pen,
    top: Pen,
    solid: Pen,
    pattern: Pattern,
    /// How thick the walls round its areas are, in mm.
    walls: f64,
}

/// Lays beads of one usual width.
struct Pen {
    /// The settings under which walls of this width fill an island along its length. The others are the region's.
    settings: PathConfig,
    width: f64,
    /// How far inside an area's edge its track runs, in mm: for hidden fills, and for faces.
    inset: f64,
    face_inset: f64,
}

impl Filler {
    /// `part` bounds the object.
    pub(crate) fn with(settings: &PathConfig, part: Bounds) -> Self {
        let [pen, top, solid] = [settings.sparse_width(), settings.top_width(), settings.solid_width()]
            .map(|width| Pen::new(settings, width));
        Self { pen, top, solid, pattern: Pattern::new(settings, part), walls: settings.wall_thickness() }
    }

    /// Open beads that fill `area`, in print order. They start near `at`, which moves to their end.
    /// `outline` is the island whose walls surround the area.
    pub fn fill(
        &self,
        area: &Region,
        kind: Fill,
        layer: &Layer,
        outline: &Island,
        guide: &Guide,
        at: &mut Point,
    ) -> Vec<Bead> {
        let mut beads = match (kind, self.skin(kind)) {
            _ if area.is_empty() => Vec::new(),
            (_, Some((pen, skin))) => pen.solid(area, skin, layer, at),
            (Fill::Bridge { angle }, _) => self.bridge(area, angle, None, at),
            _ => self.sparse(area, layer, outline, guide, at),
        };
        let widest = self.pen.widest(layer) as f32;
        for bead in &mut beads {
            bead.points.iter_mut().filter(|point| point.width > widest).for_each(|point| point.width = widest);
        }
        beads
    }

    /// Spans an area with strands at `angle`. They are thick unless they are to have the plastic of a layer of
    /// `thin` mm.
    pub(crate) fn bridge(&self, area: &Region, angle: f64, thin: Option<f64>, at: &mut Point) -> Vec<Bead> {
        self.solid.bridge(area, angle, thin, at)
    }

    /// Whether the beads of each island must stay in their order, or its exact reverse.
    pub(crate) fn keeps_order(&self, kind: Fill) -> bool {
        self.skin(kind).is_some_and(|(_, skin)| skin.pattern != SolidPattern::Zigzag)
    }

    /// Whether the surface that was asked for is too fine to draw, so that it lays a zig-zag.
    pub(crate) fn is_too_fine(&self) -> bool {
        self.pattern.kind != self.pen.settings.infill.sparse_infill_pattern
    }

    /// How an area is filled, if that is with a solid pattern.
    fn skin(&self, kind: Fill) -> Option<(&Pen, Skin)> {
        let (infill, top, solid) = (&self.pen.settings.infill, &self.top, &self.solid);
        let (pen, pattern, role, inset) = match kind {
            Fill::Bridge { .. } => return None,
            Fill::Sparse if infill.sparse_infill_density < 100.0 => return None,
            Fill::Sparse | Fill::Solid => (solid, infill.internal_solid_infill_pattern, Role::SolidInfill, solid.inset),
            Fill::Top => (top, infill.top_surface_pattern, Role::TopSurface, top.face_inset),
            Fill::Bottom => (solid, infill.bottom_surface_pattern, Role::SolidInfill, solid.face_inset),
        };
        Some((pen, Skin { pattern, role, inset }))
    }
}

impl Pen {
    fn new(settings: &PathConfig, width: f64) -> Self {
        let inset = |percent: f64| width * (0.5 - if settings.walls.wall_loops == 0 { 0.0 } else { percent / 100.0 });
        let walls = WallConfig {
            wall_loops: LENGTHWISE_LOOPS,
            outer_wall_line_width: width,
            inner_wall_line_width: width,
            ..WallConfig::default()
        };
        Self {
            settings: PathConfig { walls, ..settings.clone() },
            width,
            inset: inset(settings.infill.infill_wall_overlap),
            face_inset: inset(settings.infill.top_bottom_infill_wall_overlap),
        }
    }

    /// The widest bead that firmware accepts on this layer, in mm.
    fn widest(&self, layer: &Layer) -> f64 {
        let nozzle = self.settings.machine.nozzle_diameter;
        FATTEST_SECTION * nozzle * nozzle / layer.height
    }

    fn drop_dabs(&self, beads: &mut Vec<Bead>) {
        beads.retain(|bead| bead.reaches(DAB * self.width));
    }
}

/// A zig-zag of beads `width` wide and `spacing` apart that stays inside `area`, in no order. Its lines are fixed
/// to the origin, so those of different layers stack.
pub fn lines(area: &Region, angle: f64, spacing: f64, width: f64, role: Role) -> Vec<Bead> {
    let track = Track::new(area.offset(-from_mm(width / 2.0)));
    let sweep = Sweep::new(&track, angle, spacing, 0.0);
    sweep.beads(&sweep.zigzag(f64::INFINITY), width, role, None)
}

/// One layer of a sparse pattern at the default density, in the square from (0, 0) to (20, 20).
pub fn sample(pattern: &str) -> Result<Vec<Vec<Point>>, SettingsError> {
    let mut settings = Config::default();
    settings.set("sparse_infill_pattern", &pattern.into())?;
    let side = SAMPLE_SIDE;
    let square = Region::polygon(&[[0.0, 0.0], [side, 0.0], [side, side], [0.0, side]]);
    // The lowest of a few layers, so that lightning has a top to hold up.
    let layers: Vec<Layer> =
        (0..8).map(|index| Layer { index, z: 0.4 + 0.2 * f64::from(index), height: 0.2 }).collect();
    let guides = guides(&vec![square.clone(); layers.len()], &layers, &settings.paths);
    let filler = Filler::with(&settings.paths, Bounds { min: DVec3::ZERO, max: DVec3::splat(side) });
    let beads = filler.sparse(&square, &layers[0], &square.islands[0], &guides[0], &mut Point::default());
    Ok(beads.iter().map(|bead| bead.points.iter().map(|point| point.at).collect()).collect())
}

fn direction(angle: f64) -> DVec2 {
    DVec2::new(libm::cos(angle), libm::sin(angle))
}

//! Z contouring, after Song, Ray, Sokolov and Lefebvre, "Anti-aliasing for fused filament deposition" (2017).
//!
//! A layer is cut at its middle, so wherever it shows from above, the true surface is within half a layer of its top.
//! Those beads are moved up or down to meet it. What lies under them is covered, and so is flat:
//!
//! ```text
//!                 ___....---'''|            flat               contoured
//!       ___...---'  |__________|             ______              ___...--
//!   .--'  |_________|__________|        ____|______        _..--'_______
//! ```

use glam::{DVec3, Vec3};

use super::{Gap, each_face, height_over, surfaces};
use crate::geom::{EdgeTree, Indexed, Point, Rect};
use crate::settings::PathConfig;
use crate::solid::{Solid, SolidError};

/// A level face that is this near a layer's top, in mm, is on it.
const ON_TOP: f64 = 0.005;

/// A triangle of a shallow top, in the printer's coordinates.
pub(crate) type Facet = [Vec3; 3];

/// The faces of a solid whose steps would be wider than a bead. On steeper ones the next layer rests on the outer
/// wall, which must then stay where it is.
pub(crate) fn shallow_facets(solid: &Solid, settings: &PathConfig) -> Result<Vec<Facet>, SolidError> {
    let (steepest, mut facets) = (settings.layers.layer_height / settings.line_width(), Vec::new());
    each_face(&surfaces(solid)?, |corners, normal| {
        if normal.z > 0.0 && normal.truncate().length() <= steepest * normal.z {
            facets.push(corners.map(|corner| corner.as_vec3()));
        }
    });
    Ok(facets)
}

/// The shallow tops that show in one layer.
pub(crate) struct Tops<'a> {
    facets: Vec<[DVec3; 3]>,
    /// The diagonal of each facet's box.
    boxes: EdgeTree,
    /// The sections of the next layer. A face under one of them is inside another shell.
    above: Vec<&'a Indexed<'a>>,
    /// The flat layer, and how far a bead may fall and rise.
    flat: Gap,
    reach: [f64; 2],
}

impl<'a> Tops<'a> {
    /// For a layer that lies in the `flat` gap, under one that is `next` mm thick. None if no bead would move.
    pub fn new(facets: &[Facet], flat: Gap, next: f64, above: Vec<&'a Indexed<'a>>) -> Option<Self> {
        let reach = [(flat.floor - flat.nozzle) / 2.0, next / 2.0];
        let matters = |corners: &[DVec3; 3]| {
            let [a, b, c] = corners.map(|corner| corner.z - flat.nozzle);
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            high >= reach[0] && low <= reach[1] + ON_TOP && (low < -ON_TOP || high > ON_TOP)
        };
        let facets: Vec<_> = facets.iter().map(|facet| facet.map(|corner| corner.as_dvec3())).filter(matters).collect();
        let diagonal = |corners: &[DVec3; 3]| {
            let Rect { min, max } = Rect::around(corners.map(|corner| Point::from_mm(corner.truncate())));
            (min, max)
        };
        let boxes = EdgeTree::new(facets.iter().map(diagonal).collect());
        (!facets.is_empty()).then_some(Self { facets, boxes, above, flat, reach })
    }

    /// The top of the flat layer.
    pub fn level(&self) -> f64 {
        self.flat.nozzle
    }

    pub fn is_near(&self, from: Point, to: Point) -> bool {
        self.boxes.near_segment(from, to, 0, |_| std::ops::ControlFlow::Break(())).is_break()
    }

    pub fn gap(&self, at: Point) -> Gap {
        let mut top = f64::MIN;
        self.boxes.any_in(&Rect::spanning(at, at), &mut |facet| {
            top = top.max(height_over(self.facets[facet], at.to_mm()).unwrap_or(f64::MIN));
            false
        });
        let shift = top - self.flat.nozzle;
        let shows = (self.reach[0] - ON_TOP..=self.reach[1] + ON_TOP).contains(&shift)
            && !self.above.iter().any(|section| section.contains(at));
        Gap {
            nozzle: self.flat.nozzle + if shows { shift.clamp(self.reach[0], self.reach[1]) } else { 0.0 },
            ..self.flat
        }
    }
}

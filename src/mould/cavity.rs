//! The cavity: the part's surface, opened downwards so that it can be filled.
//!
//! A part with a flat base is left open there, level with the underside of the block. Any other gets a [`gate`]
//! at its lowest point, with a straight sprue down through the block.

use glam::{DVec3, Vec3};

use super::distance::TriangleTree;
use super::sheet::{CUT_PLAY, Sheet, on_grid};
use super::{MouldError, gate};
use crate::geom::{Point, Region};
use crate::multilink::crossing::place;
use crate::multilink::curve::plan_area;
use crate::multilink::isoslice::{Crossing, iso_slice};
use crate::multilink::{OPEN, Triangulation};
use crate::notice::Notice;
use crate::solid::{Bounds, Operation, Solid};

/// A base is flat if it has at least half the area of the cross-section this far above it, in mm.
const BASE_RISE: f64 = 1.0;

/// How many cross-sections are looked at to find overlapping shells.
const SAMPLED_SECTIONS: usize = 48;

/// Where in its slab each is taken. It is no round number, to miss a model's own heights.
const IN_SLAB: f64 = 0.437;

/// Shells overlap if they cover more than this share of a cross-section twice.
const OVERLAP: f64 = 1e-3;

/// The farthest that a part may be from the origin, in mm, so that its block stays within fixed-point range.
const MAX_REACH: f64 = 4000.0;

pub(super) struct Cavity {
    /// Round the part.
    pub bounds: Bounds,
    /// The height of the block's underside.
    pub floor: f32,
    /// Open at the floor. It faces outwards, as the part does.
    pub surface: Sheet,
    /// The whole cavity, closed, and the sprue alone.
    pub wall: TriangleTree,
    pub gate: TriangleTree,
}

impl Cavity {
    /// `margin` is the length of a sprue, if one is needed.
    pub fn new(part: &Solid, diameter: f64, margin: f64, notices: &mut Vec<Notice>) -> Result<Self, MouldError> {
        from_outer_surface(part, diameter, notices, &|outer, notices| Self::round(outer, margin, notices))
    }

    /// None if the surface cannot be opened cleanly.
    fn round(outer: OuterSurface, margin: f64, notices: &mut Vec<Notice>) -> Option<Self> {
        let OuterSurface { sheet: whole, linked, bounds } = outer;
        let base = bounds.min.z + 2.0 * CUT_PLAY;
        let areas = section_areas(&linked, &[base, base + BASE_RISE.min(bounds.size().z / 2.0)]);
        let (mut surface, gate_height) = if areas[0].0 > areas[1].0 / 2.0 {
            (whole.beyond(whole.cut_height(base, &[1.0])?, 1.0), None)
        } else {
            gate::open(&whole, bounds.size()).map(|(surface, height)| (surface, Some(height)))?
        };
        let floor = on_grid(if gate_height.is_some() { (bounds.min - margin).floor() } else { bounds.min }).z;
        let first_of_sprue = surface.triangles.len();
        for edge in surface.rim() {
            let [from, to] = edge.map(|v| surface.points[v as usize]);
            surface.add(&[from, to, to.with_z(floor), from.with_z(floor)]);
        }
        let mut closed = surface.clone();
        closed.cap(&surface.rim(), 2, false)?;
        if let Some(height) = gate_height {
            let message = format!(
                "The part has no flat base, so a sprue through the underside of the block joins it at its lowest \
                 point, covering up to {height:.1} mm of its height there. Turn the mould over to fill it."
            );
            notices.push(Notice::new("mould_gate", message));
        }
        let sprue = &surface.triangles[gate_height.map_or(surface.triangles.len(), |_| first_of_sprue)..];
        let (wall, gate) = (closed.tree(), TriangleTree::new(&surface.points, sprue));
        Some(Self { bounds, floor, surface, wall, gate })
    }
}

/// A part's outer surface, which is watertight and encloses nothing twice.
pub(super) struct OuterSurface {
    pub sheet: Sheet,
    pub linked: Triangulation,
    pub bounds: Bounds,
}

/// What `make` makes of a part's own surface or, failing that, of a resampled copy.
pub(super) fn from_outer_surface<T>(
    part: &Solid,
    diameter: f64,
    notices: &mut Vec<Notice>,
    make: &dyn Fn(OuterSurface, &mut Vec<Notice>) -> Option<T>,
) -> Result<T, MouldError> {
    let surface = part.surface()?;
    let bounds = Bounds::of_vertices(surface.points());
    let size = bounds.size();
    if size.max_element() < diameter || size.min_element() < 10.0 * CUT_PLAY {
        return Err(MouldError::Sizes(format!(
            "the part is only {:.3} × {:.3} × {:.3} mm, too small for channels {diameter} mm wide: if it is in \
             metres or inches, scale it first",
            size.x, size.y, size.z
        )));
    }
    if bounds.min.abs().max(bounds.max.abs()).max_element() > MAX_REACH {
        return Err(MouldError::Limit(format!("the part must lie within {MAX_REACH} mm of the origin")));
    }
    let attempt = |surface: &Triangulation, notices: &mut Vec<Notice>| {
        let ((sheet, is_hollow), bounds) = (outer_shells(surface), Bounds::of_vertices(surface.points()));
        let linked = Some(sheet.linked()).filter(|linked| is_one_surface(linked, bounds))?;
        let first_own = notices.len();
        let made = make(OuterSurface { sheet, linked, bounds }, notices)?;
        if is_hollow {
            let message = "The part has sealed hollows, which a casting will not have.";
            notices.insert(first_own, Notice::new("mould_hollow", message));
        }
        Some(made)
    };
    if let Some(made) = attempt(&surface, notices) {
        return Ok(made);
    }
    let message = "The part's shells overlap or touch, so the cavity is a resampled copy of their union.";
    notices.push(Notice::new("mould_resampled", message));
    attempt(&Solid::Boolean(Operation::Union, vec![part.clone()]).surface()?, notices)
        .ok_or_else(|| MouldError::Part("its surface has holes, or touches or crosses itself".to_owned()))
}

/// The triangles and the signed volume of each connected surface.
pub(super) fn shells(mesh: &Triangulation) -> Vec<(Vec<u32>, f64)> {
    let mut seen = vec![false; mesh.triangles().len()];
    let mut shells = Vec::new();
    for first in 0..seen.len() as u32 {
        if std::mem::replace(&mut seen[first as usize], true) {
            continue;
        }
        let (mut members, mut volume, mut done) = (vec![first], 0.0, 0);
        while let Some(&triangle) = members.get(done) {
            let corners = [0, 1, 2].map(|i| 3 * triangle + i);
            let [a, b, c] = corners.map(|a| mesh.position(a).as_dvec3() - mesh.position(3 * first).as_dvec3());
            volume += a.dot(b.cross(c)) / 6.0;
            let neighbours = corners.into_iter().map(|a| mesh.across(a)).filter(|&a| a != OPEN).map(|a| a / 3);
            members.extend(neighbours.filter(|&next| !std::mem::replace(&mut seen[next as usize], true)));
            done += 1;
        }
        shells.push((members, volume));
    }
    shells
}

/// The surface without its sealed hollows, which no mould could hold in place, and whether it had any.
fn outer_shells(surface: &Triangulation) -> (Sheet, bool) {
    let mut sheet = Sheet::default();
    let (outer, hollows): (Vec<_>, Vec<_>) = shells(surface).into_iter().partition(|shell| shell.1 > 0.0);
    for triangle in outer.into_iter().flat_map(|shell| shell.0) {
        sheet.add(&[0, 1, 2].map(|i| surface.position(3 * triangle + i)));
    }
    (sheet, hollows.iter().any(|shell| shell.1 < 0.0))
}

/// At each of the ascending `heights`: the area of the cross-section, and the sum of the areas of its rings.
fn section_areas(mesh: &Triangulation, heights: &[f64]) -> Vec<(f64, f64)> {
    let z: Vec<f64> = mesh.points().iter().map(|p: &Vec3| f64::from(p.z)).collect();
    let sections = iso_slice(mesh, &z, heights, |crossing: Crossing| place(mesh, &crossing));
    let flat = |points: &[DVec3]| points.iter().map(|p| Point::from_mm(p.truncate())).collect();
    sections
        .map(|contours| {
            let rings: Vec<_> = contours.iter().map(|contour| flat(&contour.points)).collect();
            (Region::from_rings(&rings).area(), contours.iter().map(|c| plan_area(&c.points)).sum::<f64>().abs())
        })
        .collect()
}

/// Whether a surface can be turned inside out to make a cavity: it is watertight, and encloses nothing twice.
fn is_one_surface(mesh: &Triangulation, bounds: Bounds) -> bool {
    let height = |i: usize| bounds.min.z + bounds.size().z * (i as f64 + IN_SLAB) / SAMPLED_SECTIONS as f64;
    let areas = || section_areas(mesh, &(0..SAMPLED_SECTIONS).map(height).collect::<Vec<_>>());
    let single = |&(area, summed): &(f64, f64)| (summed - area).abs() <= OVERLAP * (area + 1.0);
    !mesh.triangles().is_empty() && mesh.is_watertight() && areas().iter().all(single)
}

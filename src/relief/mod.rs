//! Layers that are not flat. Paths are always made in plan, and the writer drapes them over a [`Relief`].
//!
//! There are two kinds. *Z contouring* (Song and others, 2017) keeps flat layers, and moves only the beads of shallow
//! tops: see `contour`. A *layer map* bends whole layers into the level surfaces of a field: see `map`.

mod contour;
mod grid;
mod map;
mod suggest;
mod top;
mod warp;

use glam::DVec3;

pub(crate) use contour::{Facet, Tops, shallow_facets};
pub(crate) use map::LayerMap;
pub(crate) use suggest::suggestions;

use crate::geom::Point;
use crate::settings::SettingsError;
use crate::solid::{Mesh, Operation, Solid, SolidError};

/// Why layers cannot be bent as asked.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReliefError {
    #[error(transparent)]
    Settings(#[from] SettingsError),
    #[error(transparent)]
    Solid(#[from] SolidError),
}

/// Where one layer lies in space.
pub(crate) enum Relief<'a> {
    /// Between the level surfaces of a map at two flat heights.
    Bent {
        map: &'a LayerMap,
        bottom: f64,
        top: f64,
    },
    Contoured(Tops<'a>),
}

/// What a bead lies on and where the nozzle is, in mm above the bed.
#[derive(Clone, Copy)]
pub(crate) struct Gap {
    pub floor: f64,
    pub nozzle: f64,
}

impl Relief<'_> {
    /// Paths are draped at steps of this many mm. It is about half a bead, finer than a nozzle can follow.
    pub const STEP: f64 = 0.25;

    pub fn gap(&self, at: Point) -> Gap {
        match self {
            Self::Bent { map, bottom, top } => {
                let column = map.column(at.to_mm());
                Gap { floor: column.height(*bottom), nozzle: column.height(*top) }
            }
            Self::Contoured(tops) => tops.gap(at),
        }
    }

    /// How high a travel must be to clear the layer's beads, and all that is under them.
    pub fn clear_height(&self, at: Point) -> f64 {
        match self {
            Self::Bent { map, top, .. } => map.column(at.to_mm()).height(*top),
            // A lowered bead has others beside it that are not.
            Self::Contoured(tops) => tops.gap(at).nozzle.max(tops.level()),
        }
    }

    /// False if it is known to be level all the way between two points.
    pub fn may_vary(&self, from: Point, to: Point) -> bool {
        match self {
            Self::Bent { .. } => true,
            Self::Contoured(tops) => tops.is_near(from, to),
        }
    }
}

/// A solid's surface as meshes, which may overlap. Whatever is not made of meshes alone is sampled on a lattice.
fn surfaces(solid: &Solid) -> Result<Vec<Mesh>, SolidError> {
    match solid.bare() {
        Solid::Mesh(mesh) => Ok(vec![mesh.clone()]),
        Solid::Boolean(Operation::Union, parts) => {
            Ok(parts.iter().map(surfaces).collect::<Result<Vec<_>, _>>()?.concat())
        }
        _ => Ok(vec![Mesh::new(solid.surface()?)]),
    }
}

/// Calls `visit` with the corners of each triangle, and its outward normal, whose length is twice its area.
fn each_face(meshes: &[Mesh], mut visit: impl FnMut([DVec3; 3], DVec3)) {
    for mesh in meshes {
        let points: Vec<DVec3> = mesh.points().collect();
        for [a, b, c] in mesh.triangles().map(|corners| corners.map(|vertex| points[vertex as usize])) {
            visit([a, b, c], (b - a).cross(c - a));
        }
    }
}

/// The height of a triangle over a point, unless that is outside it. It must face upwards.
fn height_over([a, b, c]: [DVec3; 3], at: glam::DVec2) -> Option<f64> {
    /// A point on an edge belongs to both triangles, whatever the rounding.
    const ON_EDGE: f64 = -1e-9;
    let [p, q, r] = [a, b, c].map(|corner| corner.truncate() - at);
    let weights = DVec3::new(q.perp_dot(r), r.perp_dot(p), p.perp_dot(q));
    let area = weights.element_sum();
    (area > 0.0 && weights.min_element() >= ON_EDGE).then(|| weights.dot(DVec3::new(a.z, b.z, c.z)) / area)
}

//! Closed surfaces that are swept from a plane region: prisms, cones and twisted walls.

use glam::{DAffine3, DMat3, DVec3};

use super::surface::Triangles;
use super::{Mesh, Solid, cap};
use crate::geom::Region;
use crate::multilink::Triangulation;

/// Adds the surface through copies of the region, each in one of the `rows` of level places. They ascend.
pub(super) fn add(region: &Region, rows: &[DAffine3], (points, triangles): &mut Triangles) {
    let (mut outline, mut rim) = (Vec::<DVec3>::new(), Vec::new());
    for ring in region.rings() {
        let (first, count) = (outline.len() as u32, ring.len() as u32);
        rim.extend((0..count).map(|i| [first + i, first + (i + 1) % count]));
        outline.extend(ring.iter().map(|p| p.to_mm().extend(0.0)));
    }
    let (first, count) = (points.len() as u32, outline.len() as u32);
    let last = first + count * (rows.len() as u32 - 1);
    points.extend(rows.iter().flat_map(|row| outline.iter().map(|&p| row.transform_point3(p).as_vec3())));
    for low in (first..last).step_by(outline.len().max(1)) {
        let high = low + count;
        triangles.extend(rim.iter().flat_map(|&[a, b]| [[low + a, low + b, high + b], [low + a, high + b, high + a]]));
    }
    for [a, b, c] in cap::fill(&rim, &outline, &DMat3::IDENTITY) {
        triangles.extend([[first + a, first + c, first + b], [last + a, last + b, last + c]]);
    }
}

/// The place of a row at this height, as it is.
pub(super) fn at_height(z: f64) -> DAffine3 {
    DAffine3::from_translation(DVec3::Z * z)
}

pub(super) fn solid((points, triangles): Triangles) -> Solid {
    Solid::Mesh(Mesh::new(Triangulation::new(points, triangles)))
}

//! Convex polyhedra, and their cross-sections as half-planes.

use glam::{DAffine3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::Bounds;
use super::grid::Class;

/// Points closer to a plane than this share of the polyhedron's size lie in it.
const COPLANAR: f64 = 1e-7;
/// A face whose slope is under this is level.
const LEVEL: f64 = 1e-9;
/// Faces are moved out by this many mm, so that polyhedra which share a face leave no seam.
const WELD: f64 = 1e-7;

/// The points p with `normal · p ≤ offset` for every face.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Polyhedron {
    /// It is the convex hull of these.
    pub points: Vec<DVec3>,
    faces: Vec<(DVec3, f64)>,
}

/// The points p with `normal · p ≤ offset`. The normal has unit length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct HalfPlane {
    normal: DVec2,
    offset: f64,
}

impl Polyhedron {
    /// The hull of a few dozen points, by trying every three. None if it has no volume.
    pub fn hull(points: Vec<DVec3>) -> Option<Self> {
        let size = Bounds::around(points.iter().copied()).size().max_element();
        let slack = COPLANAR * size;
        let mut faces: Vec<(DVec3, f64)> = Vec::new();
        for (i, &a) in points.iter().enumerate() {
            for (j, &b) in points[..i].iter().enumerate() {
                for &c in &points[..j] {
                    let across = (b - a).cross(c - a);
                    if across.length() <= slack * size {
                        continue;
                    }
                    for normal in [across.normalize(), -across.normalize()] {
                        if points.iter().all(|&p| normal.dot(p - a) <= slack)
                            && !faces.iter().any(|face| face.0.abs_diff_eq(normal, COPLANAR))
                        {
                            faces.push((normal, normal.dot(a)));
                        }
                    }
                }
            }
        }
        (faces.len() >= 4).then_some(Self { points, faces })
    }

    pub fn cuboid(bounds: &Bounds) -> Self {
        let faces =
            DVec3::AXES.into_iter().flat_map(|axis| [(axis, axis.dot(bounds.max)), (-axis, -axis.dot(bounds.min))]);
        Self { points: bounds.corners().to_vec(), faces: faces.collect() }
    }

    pub fn bounds(&self, placement: &DAffine3) -> Bounds {
        Bounds::around(self.points.iter().map(|&p| placement.transform_point3(p)))
    }

    /// Adds to `sides` the half-planes that bound the cross-section at height `z`, where `to_local` undoes the
    /// placement. If a level face shuts the plane out, it adds nothing and returns false.
    pub fn section(&self, to_local: &DAffine3, z: f64, sides: &mut Vec<HalfPlane>) -> bool {
        let first = sides.len();
        for &(normal, offset) in &self.faces {
            let placed = to_local.matrix3.transpose() * normal;
            let offset = offset - normal.dot(to_local.translation) - placed.z * z;
            let length = placed.truncate().length();
            if length > LEVEL * placed.z.abs() {
                sides.push(HalfPlane { normal: placed.truncate() / length, offset: offset / length + WELD });
            } else if offset < -WELD * placed.z.abs() {
                sides.truncate(first);
                return false;
            }
        }
        true
    }
}

/// Negative inside all the half-planes, where it is the distance to the nearest. Outside it is at most the distance.
#[inline]
pub(super) fn signed_distance(sides: &[HalfPlane], at: DVec2) -> f64 {
    let beyond = sides.iter().map(|side| side.normal.dot(at) - side.offset);
    beyond.fold(f64::MIN, |most, distance| if distance > most { distance } else { most })
}

/// Where a square lies with respect to the area inside all the half-planes.
pub(super) fn classify(sides: &[HalfPlane], centre: DVec2, half: f64) -> Class {
    let mut class = Class::In;
    for side in sides {
        let (beyond, reach) = (side.normal.dot(centre) - side.offset, half * side.normal.abs().element_sum());
        if beyond > reach {
            return Class::Out;
        } else if beyond >= -reach {
            class = Class::PartIn;
        }
    }
    class
}

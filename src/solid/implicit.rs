//! The solid of a formula: where it is negative, inside a box.

use glam::{DAffine3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::Bounds;
use super::convex::{HalfPlane, Polyhedron, classify, signed_distance};
use super::formula::{Formula, Sampler};
use super::grid::{Class, Field};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Implicit {
    pub formula: Formula,
    pub cuboid: Polyhedron,
}

/// The solid in one plane. Equal slices have equal outlines.
#[derive(PartialEq)]
pub(super) struct Slice {
    /// In the plane's own x and y.
    sampler: Sampler,
    sides: Vec<HalfPlane>,
}

impl Implicit {
    /// None where the plane misses the box.
    pub fn slice(&self, to_local: &DAffine3, z: f64) -> Option<Slice> {
        let mut sides = Vec::new();
        self.cuboid.section(to_local, z, &mut sides).then(|| {
            let mut plane = *to_local * DAffine3::from_translation(DVec3::Z * z);
            plane.matrix3.z_axis = DVec3::ZERO;
            Slice { sampler: self.formula.after(&plane).sampler(), sides }
        })
    }
}

impl Field for Slice {
    fn value(&mut self, at: DVec2) -> f64 {
        let value = self.sampler.eval(at.extend(0.0));
        if value.is_nan() { f64::INFINITY } else { value.max(signed_distance(&self.sides, at)) }
    }

    fn class(&mut self, centre: DVec2, half: f64) -> Class {
        let in_box = classify(&self.sides, centre, half);
        if in_box == Class::Out {
            return Class::Out;
        }
        let range =
            self.sampler.interval(&Bounds { min: (centre - half).extend(0.0), max: (centre + half).extend(0.0) });
        if range.low >= 0.0 {
            Class::Out
        } else if range.high < 0.0 && !range.gaps {
            in_box
        } else {
            Class::PartIn
        }
    }
}

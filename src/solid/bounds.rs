//! Axis-aligned boxes in space.

use glam::{BVec3, DVec3, Vec3};
use serde::{Deserialize, Serialize};
use wide::f32x4;

/// A box in millimetres.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };

    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, p| bounds.union(&Self { min: p, max: p }))
    }

    /// The box round a mesh's points.
    pub(crate) fn of_vertices(points: &[Vec3]) -> Self {
        points.iter().fold(PointBox::EMPTY, |bounds, &p| bounds.with(p)).into()
    }

    pub fn is_empty(&self) -> bool {
        !self.min.cmple(self.max).all()
    }

    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub fn size(&self) -> DVec3 {
        (self.max - self.min).max(DVec3::ZERO)
    }

    pub fn centre(&self) -> DVec3 {
        (self.min + self.max) / 2.0
    }

    pub(crate) fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub(crate) fn contains(&self, p: DVec3) -> bool {
        self.min.cmple(p).all() && p.cmple(self.max).all()
    }

    pub(super) fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|i| DVec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min))
    }

    /// How far it reaches from the origin along any axis.
    pub(super) fn reach(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.max.max(-self.min).max_element() }
    }
}

/// The box round points of a mesh, as two SIMD vectors.
#[derive(Clone, Copy)]
pub(crate) struct PointBox([f32x4; 2]);

impl PointBox {
    pub const EMPTY: Self = Self([f32x4::new([f32::INFINITY; 4]), f32x4::new([f32::NEG_INFINITY; 4])]);

    #[inline(always)]
    pub fn with(self, p: Vec3) -> Self {
        let lanes = f32x4::new([p.x, p.y, p.z, 0.0]);
        Self([self.0[0].fast_min(lanes), self.0[1].fast_max(lanes)])
    }
}

impl From<PointBox> for Bounds {
    fn from(PointBox(corners): PointBox) -> Self {
        let [min, max] = corners.map(|corner| Vec3::from_slice(&corner.to_array()).as_dvec3());
        Self { min, max }
    }
}

//! Fixed-point coordinates, points and rectangles.

use std::ops::{Add, Sub};

use bytemuck::{Pod, Zeroable};
use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::extent::Extent;

/// A length in Q16.16 millimetres: one unit is about 15 nm.
pub type Coord = i32;

pub const UNITS_PER_MM: f64 = 65536.0;

/// The largest coordinate, 8.19 m. Products of differences then fit 64 bits with room to add them.
pub const MAX_COORD: Coord = 1 << 29;

/// The nearest fixed-point length, held within [`MAX_COORD`].
#[inline(always)]
pub const fn from_mm(mm: f64) -> Coord {
    round_units(mm * UNITS_PER_MM)
}

#[inline(always)]
pub const fn to_mm(length: Coord) -> f64 {
    length as f64 / UNITS_PER_MM
}

/// Rounds half away from zero with a cast, since `f64::round` is a library call in wasm.
#[inline(always)]
const fn round_units(units: f64) -> Coord {
    let rounded = (units + 0.5f64.copysign(units)) as Coord;
    if rounded > MAX_COORD {
        MAX_COORD
    } else if rounded < -MAX_COORD {
        -MAX_COORD
    } else {
        rounded
    }
}

/// A point, or a vector, in the plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, Pod, Zeroable)]
#[repr(C)]
pub struct Point {
    pub x: Coord,
    pub y: Coord,
}

impl Point {
    #[inline(always)]
    pub const fn new(x: Coord, y: Coord) -> Self {
        Self { x, y }
    }

    /// The point nearest to `(x, y)` in millimetres.
    #[inline(always)]
    pub const fn mm(x: f64, y: f64) -> Self {
        Self::new(from_mm(x), from_mm(y))
    }

    #[inline(always)]
    pub const fn from_mm(at: DVec2) -> Self {
        Self::mm(at.x, at.y)
    }

    #[inline(always)]
    pub const fn to_mm(self) -> DVec2 {
        DVec2::new(to_mm(self.x), to_mm(self.y))
    }

    /// The point nearest to `at`, which is in fixed-point units.
    #[inline(always)]
    pub const fn from_units(at: DVec2) -> Self {
        Self::new(round_units(at.x), round_units(at.y))
    }

    #[inline(always)]
    pub const fn to_units(self) -> DVec2 {
        DVec2::new(self.x as f64, self.y as f64)
    }

    #[inline(always)]
    pub const fn cross(self, other: Self) -> i64 {
        self.x as i64 * other.y as i64 - self.y as i64 * other.x as i64
    }

    #[inline(always)]
    pub const fn dot(self, other: Self) -> i64 {
        self.x as i64 * other.x as i64 + self.y as i64 * other.y as i64
    }

    /// Positive when this point is left of the line from `a` to `b`, and zero exactly when it is on it.
    #[inline(always)]
    pub fn side(self, a: Self, b: Self) -> i64 {
        (b - a).cross(self - a)
    }

    /// An integer that sorts as points do: by x, and then by y.
    #[inline(always)]
    pub(crate) fn sort_key(self) -> i64 {
        (i64::from(self.x) << 32) + i64::from(self.y)
    }

    /// In squared units.
    #[inline(always)]
    pub fn distance_squared(self, other: Self) -> i64 {
        (self - other).dot(self - other)
    }

    #[inline(always)]
    pub fn distance_mm(self, other: Self) -> f64 {
        (self.distance_squared(other) as f64).sqrt() / UNITS_PER_MM
    }

    /// The point a share `t` of the way to `other`.
    #[inline(always)]
    pub fn lerp(self, other: Self, t: f64) -> Self {
        Self::from_units(self.to_units() + (other - self).to_units() * t)
    }

    /// The point of the segment from `a` to `b` that is nearest to this one.
    #[inline(always)]
    pub fn nearest_on_segment(self, a: Self, b: Self) -> Self {
        let (along, whole) = ((self - a).dot(b - a), a.distance_squared(b));
        if along <= 0 {
            a
        } else if along >= whole {
            b
        } else {
            a.lerp(b, along as f64 / whole as f64)
        }
    }
}

impl Add for Point {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

/// Whether the closed segments `ab` and `cd` share a point. Exact.
#[inline(always)]
pub fn segments_touch(a: Point, b: Point, c: Point, d: Point) -> bool {
    let apart = |p: i64, q: i64| (p > 0 && q > 0) || (p < 0 && q < 0);
    !apart(c.side(a, b), d.side(a, b))
        && !apart(a.side(c, d), b.side(c, d))
        && Rect::spanning(a, b).touches(&Rect::spanning(c, d))
}

/// An axis-aligned rectangle that includes its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rect {
    pub min: Point,
    pub max: Point,
}

impl Rect {
    /// Holds no point, and leaves any rectangle that it is united with unchanged.
    pub const EMPTY: Self = Self { min: Point::new(MAX_COORD, MAX_COORD), max: Point::new(-MAX_COORD, -MAX_COORD) };

    #[inline(always)]
    pub fn spanning(a: Point, b: Point) -> Self {
        Self { min: Point::new(a.x.min(b.x), a.y.min(b.y)), max: Point::new(a.x.max(b.x), a.y.max(b.y)) }
    }

    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let mut rect = Self::EMPTY;
        for p in points {
            rect = rect.union(&Self { min: p, max: p });
        }
        rect
    }

    /// As [`Self::around`], and several times as fast.
    pub(crate) fn of(points: &[Point]) -> Self {
        let mut extent = Extent::EMPTY;
        for &p in points {
            extent = extent.union(Extent::spanning(p, p));
        }
        if points.is_empty() { Self::EMPTY } else { extent.rect() }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.min.x > self.max.x || self.min.y > self.max.y
    }

    #[inline(always)]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: Point::new(self.min.x.min(other.min.x), self.min.y.min(other.min.y)),
            max: Point::new(self.max.x.max(other.max.x), self.max.y.max(other.max.y)),
        }
    }

    #[inline(always)]
    pub fn grown(&self, margin: Coord) -> Self {
        let margin = Point::new(margin, margin);
        Self { min: self.min - margin, max: self.max + margin }
    }

    #[inline(always)]
    pub fn touches(&self, other: &Self) -> bool {
        self.min.x <= other.max.x && other.min.x <= self.max.x && self.min.y <= other.max.y && other.min.y <= self.max.y
    }

    #[inline(always)]
    pub fn contains(&self, p: Point) -> bool {
        self.min.x <= p.x && p.x <= self.max.x && self.min.y <= p.y && p.y <= self.max.y
    }

    pub fn size(&self) -> Point {
        self.max - self.min
    }

    pub fn centre(&self) -> Point {
        self.min.lerp(self.max, 0.5)
    }

    /// Counter-clockwise.
    pub fn corners(&self) -> Vec<Point> {
        vec![self.min, Point::new(self.max.x, self.min.y), self.max, Point::new(self.min.x, self.max.y)]
    }
}

//! Volumes: the shapes that an object is made of, and those that change how it is printed.

use std::f32::consts::{PI, TAU};

use glam::{DAffine3, DVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::SceneError;
use crate::multilink::Triangulation;
use crate::settings::Overrides;
use crate::solid::{Mesh, Solid};

/// Round shapes have this many sides. One of 60 mm is then within 0.02 mm of a circle.
const SIDES: u32 = 96;

/// The longest side of a shape, in mm.
const MAX_SIZE: f64 = 10_000.0;

/// What a volume is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VolumeKind {
    /// It is printed.
    Part,
    /// It is cut out of the object's parts.
    Negative,
    /// What of the object lies within it takes its settings.
    Modifier,
    /// Overhangs within it get no support.
    Blocker,
    /// Overhangs within it get support, however slight they are, even with supports off.
    Enforcer,
}

/// A shape within an object.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Volume {
    pub name: String,
    pub kind: VolumeKind,
    pub solid: Solid,
    /// From the solid's coordinates to the object's.
    pub transform: DAffine3,
    /// Those of a modifier, or of one part among several.
    pub settings: Overrides,
    /// The ready-made shape that `solid` is, with its size, if it is one.
    pub shape: Option<(Shape, DVec3)>,
}

impl Volume {
    pub fn new(kind: VolumeKind, solid: Solid) -> Self {
        let (name, settings) = (String::new(), Overrides::new());
        Self { name, kind, solid, transform: DAffine3::IDENTITY, settings, shape: None }
    }

    /// A ready-made shape that fills a box of this `size` round `centre`.
    pub fn of_shape(kind: VolumeKind, shape: Shape, size: DVec3, centre: DVec3) -> Result<Self, SceneError> {
        if !(size.cmpgt(DVec3::ZERO) & size.cmple(DVec3::splat(MAX_SIZE))).all() {
            return Err(SceneError::BadSize(shape.name()));
        }
        let solid = Solid::Mesh(Mesh::new(shape.unit_surface()).transformed(&DAffine3::from_scale(size)));
        Ok(Self { transform: DAffine3::from_translation(centre), shape: Some((shape, size)), ..Self::new(kind, solid) })
    }

    /// The solid in the object's coordinates.
    pub fn placed(&self) -> Solid {
        if self.transform == DAffine3::IDENTITY { self.solid.clone() } else { self.solid.transformed(&self.transform) }
    }
}

/// A ready-made shape for a volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shape {
    Box,
    /// Upright.
    Cylinder,
    Ball,
}

impl Shape {
    pub const ALL: &[Self] = &[Self::Box, Self::Cylinder, Self::Ball];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Box => "box",
            Self::Cylinder => "cylinder",
            Self::Ball => "ball",
        }
    }

    /// The shape in a box of side 1 round the origin.
    fn unit_surface(self) -> Triangulation {
        let circle = (0..SIDES).map(|i| TAU * i as f32 / SIDES as f32).map(|a| (libm::cosf(a), libm::sinf(a)));
        let square = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)];
        let outline: Vec<(f32, f32)> = if self == Self::Box { square.into() } else { circle.collect() };
        let latitudes = (1..SIDES / 2).map(|i| PI * i as f32 / (SIDES / 2) as f32);
        // The radius and the height of each ring of vertices, from the bottom up.
        let rings: Vec<(f32, f32)> = match self {
            Self::Ball => latitudes.map(|angle| (libm::sinf(angle), -libm::cosf(angle))).collect(),
            _ => vec![(1.0, -1.0), (1.0, 1.0)],
        };
        let ring = |&(radius, z): &(f32, f32)| outline.iter().map(move |&(x, y)| Vec3::new(x * radius, y * radius, z));
        let points = rings.iter().flat_map(ring).chain([Vec3::NEG_Z, Vec3::Z]).map(|point| point / 2.0);

        let (sides, last) = (outline.len() as u32, rings.len() as u32 - 1);
        let (bottom, top) = ((last + 1) * sides, (last + 1) * sides + 1);
        let mut triangles = Vec::new();
        for (i, next) in (0..sides).map(|i| (i, (i + 1) % sides)) {
            triangles.extend([[bottom, next, i], [top, last * sides + i, last * sides + next]]);
            for (low, high) in (0..last).map(|ring| (ring * sides, (ring + 1) * sides)) {
                triangles.extend([[low + i, low + next, high + next], [low + i, high + next, high + i]]);
            }
        }
        Triangulation::new(points.collect(), triangles)
    }
}

//! Outlines to test with.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2};
use isoslice::geom::{Island, Point, Region, Ring};

pub fn ring(corners: &[[f64; 2]]) -> Ring {
    corners.iter().map(|&[x, y]| Point::mm(x, y)).collect()
}

/// Exactly these corners, which run counter-clockwise.
pub fn polygon(corners: &[[f64; 2]]) -> Island {
    Island { rings: vec![ring(corners)] }
}

pub fn rectangle(x0: f64, y0: f64, x1: f64, y1: f64) -> Island {
    polygon(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
}

/// A polygon round `centre` whose radius is a function of the angle.
pub fn polar(centre: [f64; 2], corners: usize, radius: impl Fn(f64) -> f64) -> Island {
    let corner = |i: usize| {
        let angle = TAU * i as f64 / corners as f64;
        Point::from_mm(DVec2::from(centre) + DVec2::from_angle(angle) * radius(angle))
    };
    Island { rings: vec![(0..corners).map(corner).collect()] }
}

pub fn with_holes(mut island: Island, holes: impl IntoIterator<Item = Island>) -> Island {
    island.rings.extend(holes.into_iter().map(|hole| hole.outer().iter().rev().copied().collect()));
    island
}

pub fn cross(arm: f64, half: f64) -> Island {
    let quarter = [[arm, -half], [arm, half], [half, half]];
    let turns = std::iter::successors(Some(quarter), |corners| Some(corners.map(|[x, y]| [-y, x])));
    polygon(&turns.take(4).flatten().collect::<Vec<_>>())
}

pub fn united(parts: impl IntoIterator<Item = Island>) -> Region {
    Region::from_rings(&parts.into_iter().flat_map(|part| part.rings).collect::<Vec<_>>())
}

pub fn moved(island: &Island, transform: DAffine2) -> Island {
    let ring = |ring: &Ring| {
        let mut ring: Ring = ring.iter().map(|p| Point::from_mm(transform.transform_point2(p.to_mm()))).collect();
        if transform.matrix2.determinant() < 0.0 {
            ring.reverse();
        }
        ring
    };
    Island { rings: island.rings.iter().map(ring).collect() }
}

/// Turns, each plain and mirrored, that also move a shape to the middle of a bed.
pub fn poses() -> impl Iterator<Item = DAffine2> {
    [0.0, 90.0, 180.0, 45.0, 30.0, 11.0, 5.0, 0.001f64].into_iter().flat_map(|degrees| {
        [1.0, -1.0].map(|mirror| {
            DAffine2::from_scale_angle_translation(DVec2::new(mirror, 1.0), degrees.to_radians(), DVec2::splat(125.0))
        })
    })
}

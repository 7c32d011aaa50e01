//! Multi-links, contours, moulds and exports.
#![allow(deprecated, reason = "these reach the engine through its released types")]

#[path = "../common/mod.rs"]
mod common;

mod commands;
mod contours;
mod exports;
mod halves;
mod links;
mod moulds;

use std::f64::consts::FRAC_PI_2;

use common::{Triangle, lathe, stl};
use isoslice::import;
use isoslice::solid::Solid;

fn solid(triangles: &[Triangle]) -> Solid {
    load(&stl(triangles))
}

fn load(file: &[u8]) -> Solid {
    import::load(file, "model").unwrap().remove(0).solid
}

fn hemisphere(radius: f64, corners: usize) -> Vec<Triangle> {
    let angles = (0..corners / 4).map(|i| FRAC_PI_2 * i as f64 / (corners / 4) as f64);
    let arc = angles.map(|angle| [radius * libm::cos(angle), radius * libm::sin(angle)]);
    lathe(&[[0.0, 0.0]].into_iter().chain(arc).chain([[0.0, radius]]).collect::<Vec<_>>(), corners)
}

fn cone(radius: f64, height: f64, corners: usize) -> Vec<Triangle> {
    lathe(&[[0.0, 0.0], [radius, 0.0], [0.0, height]], corners)
}

fn torus(major: f64, minor: f64, corners: usize) -> Vec<Triangle> {
    lathe(&common::circle(minor, corners / 2).iter().map(|&[r, z]| [major + r, z]).collect::<Vec<_>>(), corners)
}

/// A Y, 10 mm thick, with upright arms that end flat at heights 50 and 40.
fn fork() -> Vec<Triangle> {
    let outline = [
        [0.0, 20.0],
        [-16.0, 30.0],
        [-16.0, 50.0],
        [-26.0, 50.0],
        [-26.0, 24.0],
        [-6.0, 10.0],
        [-6.0, 0.0],
        [6.0, 0.0],
        [6.0, 10.0],
        [26.0, 24.0],
        [26.0, 40.0],
        [16.0, 40.0],
        [16.0, 30.0],
    ];
    let faces = [[0, 1, 4], [1, 2, 3], [1, 3, 4], [0, 4, 5], [0, 5, 8], [5, 6, 7], [5, 7, 8], [0, 8, 9], [0, 9, 12]];
    let mut triangles = common::sides(&outline, 0.0, 10.0);
    for [a, b, c] in faces.into_iter().chain([[9, 10, 11], [9, 11, 12]]) {
        let at = |corners: [usize; 3], z| corners.map(|i| [outline[i][0], outline[i][1], z]);
        triangles.extend([at([a, b, c], 10.0), at([a, c, b], 0.0)]);
    }
    common::mapped(&triangles, |[x, y, z]| [x, -z, y])
}

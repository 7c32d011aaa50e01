//! Meshes for tests, as lists of triangles that face outwards.

use std::f64::consts::TAU;

pub type Triangle = [[f64; 3]; 3];

/// The side walls over a counter-clockwise outline. Over a clockwise one they face inwards.
pub fn sides(outline: &[[f64; 2]], bottom: f64, top: f64) -> Vec<Triangle> {
    let wall = |i: usize| {
        let ([ax, ay], [bx, by]) = (outline[i], outline[(i + 1) % outline.len()]);
        [[[ax, ay, bottom], [bx, by, bottom], [bx, by, top]], [[ax, ay, bottom], [bx, by, top], [ax, ay, top]]]
    };
    (0..outline.len()).flat_map(wall).collect()
}

/// A prism over a counter-clockwise outline, all of which can be seen from its first corner.
pub fn prism(outline: &[[f64; 2]], bottom: f64, top: f64) -> Vec<Triangle> {
    let mut triangles = sides(outline, bottom, top);
    for pair in outline[1..].windows(2) {
        triangles.push([outline[0], pair[0], pair[1]].map(|[x, y]| [x, y, top]));
        triangles.push([outline[0], pair[1], pair[0]].map(|[x, y]| [x, y, bottom]));
    }
    triangles
}

pub fn cuboid([x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]) -> Vec<Triangle> {
    prism(&[[x0, y0], [x1, y0], [x1, y1], [x0, y1]], z0, z1)
}

pub fn cube(side: f64) -> Vec<Triangle> {
    cuboid([0.0; 3], [side; 3])
}

pub fn circle(radius: f64, corners: usize) -> Vec<[f64; 2]> {
    let at = |angle: f64| [radius * libm::cos(angle), radius * libm::sin(angle)];
    (0..corners).map(|i| at(TAU * i as f64 / corners as f64)).collect()
}

pub fn cylinder(radius: f64, height: f64, corners: usize) -> Vec<Triangle> {
    prism(&circle(radius, corners), 0.0, height)
}

/// The solid swept round the z axis by a closed, counter-clockwise profile of `[radius, z]` points.
pub fn lathe(profile: &[[f64; 2]], corners: usize) -> Vec<Triangle> {
    let ways = circle(1.0, corners);
    let at = |i: usize, j: usize| {
        let ([radius, z], [x, y]) = (profile[i % profile.len()], ways[j % corners]);
        [radius * x + 0.0, radius * y + 0.0, z]
    };
    let quads = (0..profile.len()).flat_map(|i| (0..corners).map(move |j| (i, j)));
    quads
        .flat_map(|(i, j)| [[at(i, j), at(i, j + 1), at(i + 1, j + 1)], [at(i, j), at(i + 1, j + 1), at(i + 1, j)]])
        .filter(|[a, b, c]| a != b && b != c && c != a)
        .collect()
}

pub fn sphere(radius: f64, corners: usize) -> Vec<Triangle> {
    let mut profile: Vec<[f64; 2]> = circle(radius, corners)[..=corners / 2].iter().map(|&[z, r]| [r, -z]).collect();
    profile[corners / 2][0] = 0.0;
    lathe(&profile, corners)
}

/// Moves every corner. The map must not mirror.
pub fn mapped(triangles: &[Triangle], map: impl Fn([f64; 3]) -> [f64; 3]) -> Vec<Triangle> {
    triangles.iter().map(|triangle| triangle.map(&map)).collect()
}

/// Turned about the z axis.
pub fn turned(triangles: &[Triangle], degrees: f64) -> Vec<Triangle> {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    mapped(triangles, |[x, y, z]| [x * cos - y * sin, x * sin + y * cos, z])
}

pub fn inside_out(triangles: &[Triangle]) -> Vec<Triangle> {
    triangles.iter().map(|&[a, b, c]| [a, c, b]).collect()
}

/// A binary STL file.
pub fn stl(triangles: &[Triangle]) -> Vec<u8> {
    let mut bytes = vec![0; 80];
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for triangle in triangles {
        bytes.extend([0; 12]);
        bytes.extend(triangle.iter().flatten().flat_map(|&c| (c as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

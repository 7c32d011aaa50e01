//! The paper's structures and examples, and their laws.

use std::f64::consts::TAU;

use glam::{DVec3, dvec3};
use isoslice::geom::{Point, Region};
use isoslice::multilink::{
    BrokenLaw, ColouredLink, CubeLink, DoubleLink, FillingLink, MultiLink, SquareLink, SquarePatch, Triangulation,
    VoxelError, Voxels, orbits, quotient,
};
use serde_json::json;

use crate::common::{circle, slice_file};

#[test]
fn the_papers_cylinder_is_a_square_link() {
    let at = |a: usize| {
        let angle = TAU * (a % 360 + 1) as f64 / 360.0;
        dvec3(libm::cos(angle), libm::sin(angle), (a / 360) as f64)
    };
    let mut cylinder = SquareLink::grid([360, 2], [true, false], (0..720).map(at).collect());
    cylinder.check().unwrap();
    // The paper counts from 1.
    let [alpha, beta] = [0, 1].map(|axis| (0..720).map(|a| cylinder.step(axis, a) + 1).collect::<Vec<_>>());
    assert_eq!([alpha[0], alpha[359], alpha[360], alpha[719]], [2, 1, 362, 361]);
    assert_eq!([beta[0], beta[359], beta[360], beta[719]], [361, 720, 361, 720]);
    assert_eq!(orbits(&cylinder.maps[0]).iter().map(Vec::len).collect::<Vec<_>>(), [360, 360]);
    assert!(((0..720).map(|a| cylinder.square(a).0).sum::<f64>() - TAU).abs() < 1e-3);

    cylinder.maps[1].swap(10, 11);
    assert_eq!(cylinder.check(), Err(BrokenLaw { law: "αβ = βα", at: 9 }));
}

#[test]
fn stacked_contours_commute_wherever_they_start() {
    let ring = |z: f64, corners: usize, start: usize| {
        let mut ring: Vec<DVec3> = circle(10.0, corners).iter().map(|&[x, y]| dvec3(x, y, z)).collect();
        ring.rotate_left(start);
        ring
    };
    let rings = [ring(0.0, 90, 0), ring(1.0, 200, 77), ring(2.0, 131, 100)];
    let link = SquareLink::stack(rings.iter().map(Vec::as_slice), 100);
    link.check().unwrap();
    assert!((0..200).all(|a| (link.points[a].distance(link.points[link.step(1, a)]) - 1.0).abs() < 1e-3));
}

#[test]
fn the_maps_of_a_four_cube_link_commute() {
    let link = CubeLink::grid([2, 3, 4, 5], [true, false, true, false], vec![DVec3::ZERO; 120]);
    link.check().unwrap();
    assert_eq!(link.maps.each_ref().map(|map| orbits(map).len()), [60, 40, 30, 24]);
}

/// The convex hull of a few points, with each face whole.
fn hull(points: Vec<DVec3>) -> DoubleLink {
    let count = points.len();
    let mut faces: Vec<Vec<u32>> = Vec::new();
    for i in 0..count * count * count {
        let [a, b, c] = [i % count, i / count % count, i / count / count].map(|v| points[v]);
        let Some(normal) = (b - a).cross(c - a).try_normalize() else { continue };
        if points.iter().all(|&p| (p - a).dot(normal) < 1e-9) {
            let mut face: Vec<u32> =
                (0..count as u32).filter(|&v| (points[v as usize] - a).dot(normal) > -1e-9).collect();
            let right = points[face[0] as usize].reject_from(normal);
            let angle =
                |v: &u32| libm::atan2(points[*v as usize].dot(normal.cross(right)), points[*v as usize].dot(right));
            if !faces.iter().any(|known| face.iter().all(|v| known.contains(v))) {
                face.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
                faces.push(face);
            }
        }
    }
    DoubleLink::new(points, &faces)
}

/// Every cyclic order of the seeds' coordinates, with every choice of signs.
fn symmetric(seeds: &[[f64; 3]]) -> Vec<DVec3> {
    let mut points = Vec::new();
    for (seed, i) in seeds.iter().flat_map(|seed| (0..24).map(move |i| (seed, i))) {
        let p = DVec3::from([0, 1, 2].map(|k| seed[(k + i / 8) % 3] * if i >> k & 1 == 0 { 1.0 } else { -1.0 }));
        if !points.contains(&p) {
            points.push(p);
        }
    }
    points
}

fn tetrahedron() -> DoubleLink {
    hull(symmetric(&[[1.0; 3]]).into_iter().filter(|p| p.element_product() > 0.0).collect())
}

#[test]
fn the_papers_tetrahedron_is_a_double_link() {
    let mut link = tetrahedron();
    link.check().unwrap();
    assert_eq!(link.alpha.len(), 12);
    for map in [&link.alpha, &link.beta] {
        assert_eq!(orbits(map).iter().map(Vec::len).collect::<Vec<_>>(), [3; 4]);
    }
    assert_eq!(link.face, quotient(&link.alpha));
    link.vertex[0] = link.vertex[1];
    assert_eq!(link.check().unwrap_err().law, "vβ = v");
    link.beta.swap(0, 1);
    assert_eq!(link.check().unwrap_err().law, "αβαβ = 1");
}

#[test]
fn the_laws_hold_on_each_platonic_solid() {
    let golden = (1.0 + 5f64.sqrt()) / 2.0;
    let solids = [
        (tetrahedron(), [4, 4], 8.0 / 3.0),
        (hull(symmetric(&[[1.0; 3]])), [6, 8], 8.0),
        (hull(symmetric(&[[1.0, 0.0, 0.0]])), [8, 6], 4.0 / 3.0),
        (hull(symmetric(&[[1.0; 3], [0.0, 1.0 / golden, golden]])), [12, 20], 14.4721),
        (hull(symmetric(&[[0.0, 1.0, golden]])), [20, 12], 17.4536),
    ];
    for (link, counts, volume) in solids {
        link.check().unwrap();
        assert_eq!([orbits(&link.alpha).len(), orbits(&link.beta).len()], counts);
        assert_eq!(link.euler_characteristic(), 2);
        let mesh = link.triangulation();
        mesh.check().unwrap();
        assert!(mesh.is_watertight() && (mesh.volume() - volume).abs() < 1e-4);

        let (points, triangles) = mesh.into_parts();
        let open = Triangulation::new(points, triangles[1..].to_vec());
        assert_eq!(open.check().unwrap_err().law, "φ is a bijection");
    }
}

#[test]
fn a_cube_is_a_square_patch() {
    let cube = hull(symmetric(&[[1.0; 3]]));
    let mut patch = SquarePatch { points: cube.points, squares: cube.vertex.as_chunks().0.to_vec() };
    patch.check().unwrap();
    assert_eq!(orbits(&patch.phi_map()).len(), 8);
    patch.squares[2].reverse();
    assert!(patch.check().is_err());
}

#[test]
fn a_coloured_link_keeps_its_curves_and_their_colours() {
    let mut link = ColouredLink::default();
    link.push(&[DVec3::X, DVec3::Y, DVec3::Z], true, 2.0);
    link.push(&[DVec3::Z, DVec3::Y], false, -1.0);
    link.check().and(link.link.check()).unwrap();
    let curves: Vec<_> = link.level_curves().iter().map(|c| (c.level, c.closed, c.points[0], c.points.len())).collect();
    assert_eq!(curves, [(-1.0, false, [0.0, 0.0, 1.0], 2), (2.0, true, [1.0, 0.0, 0.0], 3)]);
    link.colours[1] = 7.0;
    assert_eq!(link.check(), Err(BrokenLaw { law: "cφ = c", at: 0 }));
    link.link.next[4] = 5;
    assert!(link.link.check().is_err());
}

#[test]
fn the_filling_link_obeys_its_laws_and_covers_the_area() {
    // Corners lie exactly on lines, and the hole touches the outline.
    let diamond = Region::polygon(&[[0.0, -4.0], [4.0, 0.0], [0.0, 10.0], [-4.0, 0.0]]);
    let region = Region::polygon(&[[-10.0, -10.0], [10.0, -10.0], [10.0, 10.0], [-10.0, 10.0]]).difference(&diamond);
    for angle in (0..24).map(|i| TAU * f64::from(i) / 24.0) {
        let link = FillingLink::new(region.rings(), angle, 0.125, 0.0);
        link.check().unwrap();
        let spans = || link.spans().iter().map(|span| span.map(|e| link.crossings()[e as usize]));
        assert!(spans().all(|[from, to]| !from.rising && to.rising && to.along >= from.along - 1e-9));
        let covered: f64 = spans().map(|[from, to]| 0.125 * from.at.distance_mm(to.at)).sum();
        assert!((covered / region.area() - 1.0).abs() < 0.01, "{covered} at {angle}");
    }
    assert!(FillingLink::new([&[] as &[Point]], 0.0, 1.0, 0.0).spans().is_empty());
}

#[test]
fn voxels_that_meet_along_an_edge_are_joined() {
    let square = |x: f64, y: f64| Region::polygon(&[[x, y], [x + 1.0, y], [x + 1.0, y + 1.0], [x, y + 1.0]]);
    let chequer = |odd: i32| {
        let squares: Vec<_> =
            (0..25).filter(|i| i % 2 == odd).map(|i| square(f64::from(i % 5), f64::from(i / 5))).collect();
        Region::union_all(&squares)
    };
    let mut voxels = Voxels::new(DVec3::ZERO, dvec3(5.0, 5.0, 3.0), 1.0).unwrap();
    assert_eq!(voxels.heights(), [0.5, 1.5, 2.5]);
    voxels.fill_sections(&[chequer(0), chequer(1), chequer(0)]);
    voxels.check().unwrap();
    let patch = voxels.surface();
    patch.check().unwrap();
    assert!(patch.triangulation().is_watertight() && (38.0..=75.0).contains(&patch.triangulation().volume()));
    assert_eq!(Voxels::new(DVec3::ZERO, DVec3::splat(100.0), 0.1), Err(VoxelError::TooMany(0.1)));
    assert_eq!(Voxels::new(DVec3::ZERO, DVec3::ONE, f64::NAN), Err(VoxelError::BadSize));
}

#[test]
fn a_voxel_gyroid_can_be_exported_and_printed() {
    let gyroid = json!({"solid": "formula", "expression": "gyroid(x*tau/12, y*tau/12, z*tau/12)",
        "bounds": [[0, 0, 0], [12, 12, 12]]});
    let file = json!({"solid": "voxels", "voxel": 1, "of": gyroid}).to_string();
    let surface = crate::load(file.as_bytes()).surface().unwrap();
    assert!(surface.is_watertight() && (surface.volume() / 1728.0 - 0.5).abs() < 0.05, "{}", surface.volume());
    let printed = slice_file(file.as_bytes(), json!({"sparse_infill_density": 100})).unwrap().volume();
    assert!((printed / surface.volume() - 1.0).abs() < 0.15, "{printed}");
}

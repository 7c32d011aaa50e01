//! The triangulation multi-link, and cutting it with planes.

use isoslice::geom::Region;
use isoslice::multilink::isoslice::iso_slice;
use isoslice::multilink::{OPEN, Triangulation};
use isoslice::solid::Mesh;

use crate::common::*;

/// Welds equal corners, with no repair.
fn link(triangles: &[Triangle]) -> Triangulation {
    let mut points = Vec::new();
    let mut index = |corner: [f64; 3]| {
        let point = glam::DVec3::from(corner).as_vec3();
        points.iter().position(|&p| p == point).unwrap_or_else(|| {
            points.push(point);
            points.len() - 1
        }) as u32
    };
    let triangles = triangles.iter().map(|triangle| triangle.map(&mut index)).collect();
    Triangulation::new(points, triangles)
}

fn section(triangles: &[Triangle], z: f64) -> Region {
    Mesh::new(link(triangles)).sections(&[z], 0.001).remove(0)
}

#[test]
fn theta_and_phi_obey_their_laws() {
    let torus = lathe(&circle(2.0, 7).iter().map(|[r, z]| [r + 5.0, *z]).collect::<Vec<_>>(), 9);
    for mesh in [cube(1.0), sphere(5.0, 12), torus].map(|triangles| link(&triangles)) {
        let (theta_map, phi_map) = (mesh.theta_map(), mesh.phi_map());
        let (theta, phi) = (|a: u32| theta_map[a as usize], |a: u32| phi_map[a as usize]);
        for a in 0..theta_map.len() as u32 {
            assert_eq!(theta(theta(theta(a))), a);
            assert_eq!(theta(theta(a)), phi(theta(phi(a))));
            assert_eq!(mesh.position(phi(a)), mesh.position(a));
        }
        let mut images = phi_map.to_vec();
        images.sort_unstable();
        assert!(images.into_iter().eq(0..theta_map.len() as u32), "φ is a bijection");
    }
}

#[test]
fn a_rim_is_open_and_its_contour_runs_from_end_to_end() {
    let mesh = link(&sides(&circle(5.0, 6), 0.0, 1.0)[2..]);
    assert_eq!(mesh.phi_map().iter().filter(|&&a| a == OPEN).count(), 12);
    let heights: Vec<f64> = mesh.points().iter().map(|p| p.z.into()).collect();
    let contours: Vec<_> = iso_slice(&mesh, &heights, &[0.5], |crossing| crossing).flatten().collect();
    assert_eq!(contours.iter().map(|c| (c.closed, c.points.len())).collect::<Vec<_>>(), [(false, 11)]);
}

#[test]
fn a_vertex_on_a_level_counts_as_below_it() {
    let mesh = link(&cube(1.0));
    let heights: Vec<f64> = mesh.points().iter().map(|p| p.z.into()).collect();
    let found: Vec<usize> =
        iso_slice(&mesh, &heights, &[-0.5, 0.0, 0.5, 1.0], |c| c).map(|level| level.len()).collect();
    assert_eq!(found, [0, 1, 1, 0]);
}

#[test]
fn each_crossing_is_made_once_and_only_on_levels_that_its_edge_spans() {
    let mesh = link(&sphere(5.0, 16));
    let heights: Vec<f64> = mesh.points().iter().map(|p| p.z.into()).collect();
    let levels: Vec<f64> = (0..50).map(|i| f64::from(i) * 0.2 - 4.9).collect();
    for (level, contours) in levels.iter().zip(iso_slice(&mesh, &heights, &levels, |crossing| crossing)) {
        let spanning = mesh
            .triangles()
            .iter()
            .filter(|corners| (1..3).contains(&corners.iter().filter(|&&v| heights[v as usize] > *level).count()));
        assert_eq!((contours.len(), contours[0].points.len()), (1, spanning.count()));
        assert!(contours[0].closed && contours[0].points.iter().all(|c| (0.0..1.0).contains(&c.t)));
    }
}

#[test]
fn overlapping_shells_unite() {
    let region = section(&[cube(10.0), cuboid([5.0, 5.0, 0.0], [15.0, 15.0, 10.0])].concat(), 5.0);
    assert_eq!((region.islands.len(), region.area()), (1, 175.0));
}

#[test]
fn a_sealed_cavity_stays_open() {
    let hollow = [cube(10.0), inside_out(&cuboid([3.0; 3], [7.0; 3]))].concat();
    assert_eq!([2.0, 5.0, 8.0].map(|z| section(&hollow, z).area()), [100.0, 84.0, 100.0]);
}

#[test]
fn cubes_that_share_only_an_edge_both_come_out() {
    assert_eq!(section(&[cube(10.0), cuboid([10.0, 10.0, 0.0], [20.0, 20.0, 10.0])].concat(), 5.0).area(), 200.0);
}

#[test]
fn a_band_gets_only_its_own_triangles_and_the_same_sections() {
    let mesh = Mesh::new(link(&sphere(5.0, 24)));
    let heights: Vec<f64> = (0..50).map(|i| f64::from(i) * 0.2 - 4.9).collect();
    let bands: Vec<&[f64]> = heights.chunks(10).collect();
    let pieces = mesh.pieces(&bands);
    assert!(pieces.iter().all(|piece| piece.surface().triangles().len() < mesh.surface().triangles().len() / 2));
    let apart: Vec<Region> = pieces.iter().zip(&bands).flat_map(|(piece, band)| piece.sections(band, 0.01)).collect();
    assert_eq!(apart, mesh.sections(&heights, 0.01));
}

//! Level curves of formulas, and of the distance along a surface.

use std::f64::consts::TAU;

use glam::DVec3;
use isoslice::mould::{LevelCurve, MouldError, contours};
use isoslice::solid::Solid;
use isoslice::solid::formula::Formula;

use crate::common::{circle, cuboid, lathe, sides, sphere, stl};
use crate::{cone, fork, hemisphere, solid, torus};

fn cube() -> Solid {
    solid(&cuboid([-10.0, -10.0, 0.0], [10.0, 10.0, 20.0]))
}

fn segments(curve: &LevelCurve) -> impl Iterator<Item = (DVec3, DVec3)> + '_ {
    let count = curve.points.len();
    (0..count - usize::from(!curve.closed)).map(move |i| (curve.points[i].into(), curve.points[(i + 1) % count].into()))
}

#[test]
fn a_cube_of_twelve_triangles_is_cut_truly_by_curved_fields() {
    let fields = [
        "sqrt(x^2 + y^2 + z^2)",
        "sqrt(x^2 + y^2 + (z - 10)^2)",
        "sqrt((x - 3.3)^2 + (y + 1.7)^2 + (z - 26)^2)",
        "sqrt(x^2 + y^2)",
        "sqrt((y - 2.5)^2 + (z - 7)^2)",
        "(sqrt(x^2 + y^2) - z) / sqrt(2)",
        "(x + 2*y + 2*z) / 3",
    ];
    for field in fields {
        let (formula, curves) = (Formula::parse(field).unwrap(), contours(&cube(), field, 1.0, None).unwrap());
        assert!(curves.len() > 12 && curves.is_sorted_by_key(|curve| curve.level), "{field}");
        for curve in &curves {
            assert!(curve.closed && curve.level.fract() == 0.0, "{field}");
            for (a, b) in segments(curve) {
                assert!((formula.eval(a) - curve.level).abs() < 1e-6, "{field}");
                assert!((formula.eval(a.midpoint(b)) - curve.level).abs() < 0.01, "{field}");
                assert!(((a.midpoint(b) - 10.0 * DVec3::Z).abs().max_element() - 10.0).abs() < 0.002, "{field}");
            }
        }
    }
}

#[test]
fn a_sphere_that_just_breaks_the_faces_gives_six_circles_within_the_tolerance() {
    let radius = (10.05f64 * 10.05 - 100.0).sqrt();
    for tolerance in [0.01, 0.001] {
        let curves = contours(&cube(), "sqrt(x^2 + y^2 + (z - 10)^2)", 10.05, Some(tolerance)).unwrap();
        assert_eq!(curves.len(), 6);
        for curve in &curves {
            let length: f64 = segments(curve).map(|(a, b)| a.distance(b)).sum();
            assert!((length / TAU - radius).abs() < tolerance / 2.0, "{length}");
        }
    }
}

#[test]
fn curves_break_where_the_field_jumps_or_has_no_value() {
    for field in ["atan2(y, x)", "sqrt(x) + z / 5"] {
        let (formula, curves) = (Formula::parse(field).unwrap(), contours(&cube(), field, 1.0, None).unwrap());
        assert!(curves.iter().any(|curve| !curve.closed), "{field}");
        for curve in &curves {
            assert!(curve.points.iter().all(|&p| (formula.eval(p.into()) - curve.level).abs() < 1e-4), "{field}");
        }
    }
}

#[test]
fn curves_on_an_open_surface_end_at_its_rim() {
    let wall = stl(&sides(&circle(10.0, 32), 0.0, 10.0)[..32]);
    let wall = isoslice::import::load_surface(&wall, "wall", &|_| None).unwrap().remove(0).solid;
    for field in ["z", "geodesic"] {
        let curves = contours(&wall, field, 3.0, None).unwrap();
        assert_eq!(curves.len(), 4, "{field}");
        assert!(curves.iter().all(|curve| !curve.closed && (curve.points[0][2] - curve.level).abs() < 0.01), "{field}");
    }
}

#[test]
fn a_hole_in_the_mesh_does_not_upset_geodesic_spacing() {
    let mut dome = hemisphere(20.0, 128);
    dome.retain(|triangle| triangle.iter().any(|p| p[0] < 12.0 || p[2] < 4.0));
    let dome = isoslice::import::load_surface(&stl(&dome), "dome", &|_| None).unwrap().remove(0).solid;
    let curves = contours(&dome, "geodesic", 3.0, None).unwrap();
    assert!(curves.len() == 11 && curves.iter().any(|curve| !curve.closed));
    assert!(curves.iter().all(|curve| (20.0 * libm::asin(curve.points[0][2] / 20.0) - curve.level).abs() < 0.1));
}

#[test]
fn bad_requests_are_refused() {
    let refusal = |field, step, tolerance| contours(&cube(), field, step, tolerance).unwrap_err();
    assert!(matches!(refusal("x +", 1.0, None), MouldError::Formula(_)));
    for step in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(refusal("z", step, None).to_string().contains("step"));
    }
    assert!(refusal("z", 1.0, Some(0.0)).to_string().contains("tolerance"));
    assert!(refusal("sqrt(-1 - x^2)", 1.0, None).to_string().contains("no value"));
    assert!(refusal("z", 1e-9, None).is_limit() && refusal("geodesic", 1e-9, None).is_limit());
    assert!(refusal("exp(x^2)", 1.0, None).is_limit());
}

/// Geodesic contours on a solid of revolution are `step` apart, as measured by `along` from a radius and a height.
fn assert_even(part: &Solid, step: f64, count: usize, along: impl Fn(f64, f64) -> f64) {
    let curves = contours(part, "geodesic", step, None).unwrap();
    assert_eq!(curves.len(), count);
    let distances = |curve: &LevelCurve| -> Vec<f64> {
        assert!(curve.closed && curve.points.iter().all(|p| (p[2] - curve.points[0][2]).abs() < 1e-9));
        curve.points.iter().map(|&[x, y, z]| along(libm::hypot(x, y), z)).collect()
    };
    for pair in curves.windows(2) {
        let lower = distances(&pair[0])[0];
        for upper in distances(&pair[1]) {
            assert!(((upper - lower) / step - 1.0).abs() < 0.015, "{lower} to {upper} at {}", pair[1].level);
        }
    }
}

#[test]
fn geodesic_contours_are_evenly_spaced_right_up_to_a_pole() {
    let latitude = |r: f64, z: f64| 20.0 * libm::atan2(z, r);
    assert_even(&solid(&hemisphere(20.0, 128)), 3.0, 11, latitude);
    assert_even(&solid(&cone(30.0, 40.0, 128)), 3.0, 17, |_, z| 1.25 * z);
    let ball = solid(&sphere(20.0, 128));
    assert_even(&ball, 3.0, 21, |r, z| latitude(r, z - ball.bounds().centre().z));
}

#[test]
fn geodesic_contours_carry_on_across_steps_ceilings_and_flat_tops() {
    let cake = lathe(&[[0.0, 0.0], [20.0, 0.0], [20.0, 7.0], [10.0, 7.0], [10.0, 14.0], [0.0, 14.0]], 128);
    assert_even(&solid(&cake), 3.0, 12, |r, z| z + 20.0 - r);
    let mushroom = lathe(&[[0.0, 0.0], [5.0, 0.0], [5.0, 7.0], [15.0, 7.0], [15.0, 14.0], [0.0, 14.0]], 128);
    assert_even(&solid(&mushroom), 3.5, 12, |r, z| if z > 13.99 { 39.0 - r } else { z + r - 5.0 });
}

#[test]
fn geodesic_contours_follow_each_branch() {
    let curves = contours(&solid(&fork()), "geodesic", 2.0, None).unwrap();
    for (side, top) in [(-1.0, 50.0), (1.0, 40.0)] {
        let on_arm = curves.iter().filter(|curve| curve.points.iter().all(|p| p[0] * side > 15.9 && p[2] > 30.0));
        let (upright, flat): (Vec<f64>, Vec<f64>) =
            on_arm.map(|curve| curve.points[0][2]).partition(|&z| z < top - 0.01);
        assert!(
            upright.len() >= 4 && upright.windows(2).all(|pair| (pair[1] - pair[0] - 2.0).abs() < 0.02),
            "{upright:?}"
        );
        assert!((2..=3).contains(&flat.len()), "{flat:?}");
    }
    // A wheel on edge splits into two legs that merge again.
    let wheel = crate::common::mapped(&torus(20.0, 5.0, 64), |[x, y, z]| [x, -z, y]);
    let curves = contours(&solid(&wheel), "geodesic", 3.0, None).unwrap();
    let mut counts: Vec<usize> = curves.chunk_by(|a, b| a.level == b.level).map(<[_]>::len).collect();
    counts.dedup();
    assert_eq!(counts, [1, 2, 1]);
}

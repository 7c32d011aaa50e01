//! The slab grid, and the formulas and fractals on it.

use std::f64::consts::PI;

use glam::{DVec2, DVec3, DVec4};
use isoslice::geom::{EdgeGrid, Point, Region, edges, from_mm};
use isoslice::solid::{Detail, EscapeRule, Solid};
use serde_json::json;

use super::{assert_bounds, assert_near, cut, formula, heights, mismatch, random, read, section, with};

/// The farthest that any outline strays from its circle on a ball about the origin, and the most points in one.
fn error_on_ball(ball: &Solid, radius: f64) -> (f64, usize) {
    let heights = heights(ball, 0.2);
    let (mut worst, mut points) = (0.0f64, 0);
    for (region, z) in cut(ball, &heights).iter().zip(heights) {
        assert_eq!(region.rings().count(), 1, "at {z}");
        for (a, b) in edges(region.islands[0].outer()) {
            for p in [a, Point::default().nearest_on_segment(a, b)] {
                worst = worst.max((p.to_mm().length() - (radius * radius - z * z).sqrt()).abs());
            }
        }
        points = points.max(region.islands[0].outer().len());
    }
    (worst, points)
}

#[test]
fn a_formula_sphere_has_true_circles_with_few_points() {
    let ball = read(formula("x^2 + y^2 + z^2 - 400", 20.0));
    assert_bounds(&ball, [-20.0; 3], [20.0; 3], 1e-9);
    let (error, points) = error_on_ball(&ball, 20.0);
    assert!(error <= 0.0125 && points <= 80, "{error} mm, {points} points");
    assert_near(ball.volume() / (4.0 / 3.0 * PI * 8000.0), 1.0, 0.002);
}

#[test]
fn a_julia_set_with_c_zero_is_a_ball() {
    let ball = read(json!({ "solid": "julia", "c": [0, 0, 0, 0], "iterations": 8, "size": 20 }));
    assert_bounds(&ball, [-10.0; 3], [10.0; 3], 1e-3);
    assert!(error_on_ball(&ball, 10.0).0 <= 0.0125);
}

#[test]
fn corners_stay_sharp_and_equal_layers_are_equal() {
    for angle in [0, 10, 45] {
        let frame = "max(max(abs(x), abs(y)) - 10, 4 - abs(x) - abs(y))";
        let solid = read(with(formula(frame, 15.0), json!({ "rotate": [0, 0, angle] })));
        let region = section(&solid, 1.0);
        assert_eq!(region.rings().map(Vec::len).collect::<Vec<_>>(), [4, 4], "{angle}°");
        assert_near(region.area(), 400.0 - 32.0, 0.02);
        assert_eq!(region, section(&solid, -14.9));
    }
}

#[test]
fn poles_steps_and_undefined_places_give_the_right_area() {
    for (expression, area) in [
        ("1/x", 200.0),
        ("1/(x^2 + y^2 - 25)", 25.0 * PI),
        ("-sqrt(36 - x^2 - y^2)", 36.0 * PI),
        ("ln(x) - 1", 20.0 * std::f64::consts::E),
        ("tan(x*pi/10)", 200.0),
        ("floor(x) - 3", 260.0),
        ("min(sqrt(-x - 5) - 1, 5 - x)", 120.0),
        ("1e-9*(x^8 + y^8 - 5^8)^3", 97.85),
        ("min(abs(x + 2), abs(x - 2)) - 2", 160.0),
        ("-1", 400.0),
    ] {
        assert_near(section(&read(formula(expression, 10.0)), 0.5).area(), area, 0.3);
    }
}

#[test]
fn no_printable_feature_falls_between_samples() {
    let mut next = random(1);
    let keep_as_is = Detail { nozzle: 0.01, ..Detail::default() };
    for _ in 0..12 {
        let (x, y) = (80.0 * next() - 40.0, 80.0 * next() - 40.0);
        // A pin, and a hole beside it, in a formula whose value is no guide to where they are.
        let [pin, hole] =
            [(x, y, 0.06), (x / 4.0, 47.0, 0.06)].map(|(x, y, r)| format!("sign(hypot(x - {x}, y - {y}) - {r})"));
        let solid = read(formula(&format!("min({pin}, max(44 - max(abs(x), abs(y)), -{hole}))"), 50.0));
        let region = solid.slabs(&[0.0], &keep_as_is).unwrap().remove(0).region;
        assert!(region.contains(Point::mm(x, y)) && !region.contains(Point::mm(x / 4.0, 47.0)));
        assert_eq!(region.rings().count(), 4);
    }
}

/// The definitions, written the slow and obvious way.
fn stays_bounded(rule: EscapeRule, iterations: u32, p: DVec3) -> bool {
    let times = |a: DVec4, b: DVec4| {
        let (u, v) = (DVec3::new(a.y, a.z, a.w), DVec3::new(b.y, b.z, b.w));
        let vector = v * a.x + u * b.x + u.cross(v);
        DVec4::new(a.x * b.x - u.dot(v), vector.x, vector.y, vector.z)
    };
    let mut q = p.extend(if let EscapeRule::Julia { w, .. } | EscapeRule::Mandelbrot { w } = rule { w } else { 0.0 });
    for _ in 0..iterations {
        q = match rule {
            EscapeRule::Julia { c, .. } => times(q, q) + c,
            EscapeRule::Mandelbrot { w } => times(q, q) + p.extend(w),
            EscapeRule::Mandelbulb { power } => {
                let n = f64::from(power);
                let (theta, phi) = (n * libm::acos(q.z / q.length()), n * libm::atan2(q.y, q.x));
                let way =
                    DVec3::new(libm::sin(theta) * libm::cos(phi), libm::sin(theta) * libm::sin(phi), libm::cos(theta));
                (way * libm::pow(q.length(), n) + p).extend(0.0)
            }
        };
    }
    q.length() < 2.0
}

/// Checks the region against a test of single points, away from its outline.
fn assert_matches(region: &Region, reach: f64, is_inside: impl Fn(DVec2) -> bool) {
    let (grid, mut next) = (EdgeGrid::of_rings(region.rings()), random(9));
    let points = (0..3000).map(|_| (DVec2::new(next(), next()) * 2.0 - 1.0) * reach);
    let clear: Vec<DVec2> = points.filter(|&p| grid.nearest(Point::from_mm(p), from_mm(0.1)).is_none()).collect();
    let wrong = clear.iter().filter(|&&p| grid.contains(Point::from_mm(p)) != is_inside(p)).count();
    assert!(wrong <= 1 && clear.iter().filter(|&&p| is_inside(p)).count() > 30, "{wrong} points are wrong");
}

#[test]
fn escape_time_fractals_match_their_definitions() {
    let keep_as_is = Detail { nozzle: 0.001, ..Detail::default() };
    let placement = glam::DAffine3::from_rotation_x(0.4) * glam::DAffine3::from_scale(DVec3::splat(20.0));
    for (rule, iterations) in [
        (EscapeRule::Julia { c: DVec4::new(-0.2, 0.8, 0.0, 0.0), w: 0.0 }, 8),
        (EscapeRule::Julia { c: DVec4::new(-0.3, 0.4, 0.3, -0.2), w: 0.1 }, 10),
        (EscapeRule::Mandelbrot { w: 0.1 }, 9),
        (EscapeRule::Mandelbulb { power: 8 }, 3),
        (EscapeRule::Mandelbulb { power: 3 }, 4),
    ] {
        let solid = Solid::escape_time(rule, iterations).unwrap().transformed(&placement);
        for z in [-7.0, 2.0] {
            let region = solid.slabs(&[z], &keep_as_is).unwrap().remove(0).region;
            let to_local = placement.inverse();
            assert_matches(&region, 30.0, |p| stays_bounded(rule, iterations, to_local.transform_point3(p.extend(z))));
        }
    }
}

#[test]
fn a_users_maps_make_the_sierpinski_tetrahedron() {
    let corners = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]];
    let maps = corners.map(|corner| json!({ "matrix": [[0.5, 0, 0], [0, 0.5, 0], [0, 0, 0.5]], "translate": corner }));
    let solid = read(json!({ "solid": "ifs", "maps": maps, "level": 3, "size": 40 }));
    assert_bounds(&solid, [0.0; 3], [40.0; 3], 1e-6);
    assert_near(solid.volume() / (64_000.0 / 6.0 / 8.0), 1.0, 0.02);
    // In cells of 5 mm, the pieces are those whose three indices share no bit.
    assert_matches(&section(&solid, 11.0), 40.0, |p| {
        let (cell, rest) = ((p / 5.0).floor(), (p / 5.0).fract_gl());
        let (i, j) = (cell.x as i32, cell.y as i32);
        (0..8).contains(&i) && (0..8).contains(&j) && i & j == 0 && (i | j) & 2 == 0 && rest.x + rest.y < 0.8
    });
}

#[test]
fn a_slab_depends_on_its_height_alone_and_survives_postcard() {
    let ball = formula("hypot(x, y, z) - 9", 10.0);
    for description in [
        json!({ "solid": "julia", "c": [-0.2, 0.8], "size": 25 }),
        json!({ "solid": "ifs", "preset": "tree", "size": 25 }),
        json!({ "solid": "intersection", "parts": [{ "solid": "menger", "level": 2, "size": 15 }, ball] }),
    ] {
        let solid = read(description);
        let (heights, detail) = (heights(&solid, 1.3), Detail::default());
        let whole = solid.slabs(&heights, &detail).unwrap();
        let bands: Vec<&[f64]> = heights.chunks(3).collect();
        let by_band = solid.pieces(&bands).into_iter().zip(&bands).flat_map(|(piece, band)| {
            let sent: Solid = postcard::from_bytes(&postcard::to_stdvec(&piece).unwrap()).unwrap();
            sent.slabs(band, &detail).unwrap()
        });
        assert_eq!(by_band.collect::<Vec<_>>(), whole);
    }
}

#[test]
fn a_finer_resolution_moves_outlines_by_no_more_than_the_coarser() {
    let solid = read(json!({ "solid": "julia", "c": [-0.2, 0.8], "iterations": 6, "size": 60 }));
    let [coarse, fine] = [0.025, 0.003].map(|tolerance| {
        solid.slabs(&[3.0], &Detail { tolerance, nozzle: 0.001, ..Detail::default() }).unwrap().remove(0).region
    });
    let outline = EdgeGrid::of_rings(coarse.rings());
    assert!(fine.rings().flatten().all(|&p| outline.nearest(p, from_mm(0.03)).is_some()));
    let perimeter: f64 = coarse.islands.iter().map(|island| island.perimeter()).sum();
    assert!(mismatch(&coarse, &fine) < 0.025 / 2.0 * perimeter, "the mean distance is over half the tolerance");
}

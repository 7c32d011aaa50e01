//! The figures of equations, curves and surfaces.

use std::f64::consts::PI;

use isoslice::geom::{Point, ring_area};
use isoslice::solid::Solid;
use isoslice::solid::figure::{Clip, Form};
use serde_json::{Value, json};

use super::{assert_bounds, assert_near, common, cut, footing, heights, read, section, try_read, with};

fn equation(text: &str) -> Value {
    json!({ "solid": "equation", "equation": text })
}

fn as_written(text: &str) -> Solid {
    read(with(equation(text), json!({ "stand": "none" })))
}

/// The islands, and the holes of more than 1 mm², at a share of the height.
fn rings_at(solid: &Solid, share: f64) -> (usize, usize) {
    let region = section(solid, solid.bounds().min.z + share * solid.bounds().size().z);
    (region.islands.len(), region.rings().filter(|ring| ring_area(ring) < -1.0).count())
}

#[test]
fn a_ball_is_found_however_it_is_written() {
    for text in [
        "1 = x² + y² + z²",
        "(x − 1000)² + (y + 250)² + z² = 1e-4",
        "x² + y² + z² = 10^10",
        "ρ = 2 cos φ",
        "(x² + y² + z² − 1)² = 0",
        "(x² + y² + z²)² + 1 = 2(x² + y² + z²)",
    ] {
        let ball = as_written(text);
        assert_bounds(&ball, [-30.0; 3], [30.0; 3], 0.15);
        assert_near(ball.volume() / (36_000.0 * PI), 1.0, 0.01);
    }
}

#[test]
fn each_kind_of_surface_gets_its_form_and_stands() {
    for (text, form, rings) in [
        ("(R − √(x² + y²))² + z² = r²", Form::Filled, (1, 1)),
        ("x^(2/3) + y^(2/3) + z^(2/3) = 1", Form::Filled, (1, 0)),
        ("1 < r < 2", Form::Filled, (1, 1)),
        ("(x − 3)² + y² = (z − 40)² + 1", Form::Sheet, (1, 1)),
        ("x² + y² = z², 0 ≤ z ≤ 5", Form::Sheet, (1, 1)),
        ("r = cos 2θ", Form::Sheet, (1, 4)),
        ("f(x, y) = x² − y²", Form::Graph, (2, 0)),
        ("z = sin(r)/r", Form::Graph, (1, 0)),
    ] {
        let solid = read(equation(text));
        assert_eq!((solid.reading().unwrap().form, rings_at(&solid, 0.7)), (form, rings), "{text}");
        assert_near(solid.bounds().size().max_element(), 60.0, 1e-6);
        assert!(footing(&solid) >= 4.0, "{text}");
    }
}

#[test]
fn cones_are_joined_at_their_tips_and_loose_pieces_get_posts() {
    assert!(section(&as_written("x² + y² = z²"), 0.0).area() > 10.0);
    let cusp = as_written("x² + y² = (1 − z)z⁴");
    assert!(cut(&cusp, &heights(&cusp, 1.0)).iter().all(|layer| !layer.is_empty()));
    let two_sheets = with(equation("z² − x² − y² = 1"), json!({ "up": "z", "size": 30 }));
    assert_eq!(rings_at(&read(two_sheets.clone()), 0.5), (1, 0));
    assert_eq!(rings_at(&read(with(two_sheets.clone(), json!({ "stand": "cut" }))), 0.5), (0, 0));
    let report = common::slice_file(two_sheets.to_string().as_bytes(), json!({})).unwrap().report;
    assert!(report.notices.iter().all(|notice| !["mid_air", "empty_layer"].contains(&&*notice.code)), "{report:?}");
}

#[test]
fn the_users_choices_are_kept() {
    let chosen = |keys: Value| read(with(with(equation("x² + y² = a²"), json!({ "size": 20, "stand": "none" })), keys));
    let tube = chosen(json!({ "thickness": 3 }));
    assert_near(section(&tube, 0.0).area(), PI * (100.0 - 49.0), 2.0);
    assert!(!section(&tube, 0.0).contains(Point::mm(0.0, 0.0)));
    assert_near(section(&chosen(json!({ "side": "less" })), 0.0).area(), PI * 100.0, 2.0);
    let plate = chosen(json!({ "side": "more", "range": 4, "parameters": { "a": 2 }, "clip": "box" }));
    assert_near(section(&plate, 0.0).area(), 400.0 - PI * 25.0, 3.0);
    assert_eq!((plate.reading().unwrap().range, plate.reading().unwrap().clip), (Some(4.0), Some(Clip::Box)));
}

#[test]
fn curves_and_surfaces_are_in_millimetres_as_written() {
    for thickness in [6.0, 1.5] {
        let ring = json!({ "solid": "curve", "x": "20cos(t)", "y": "20sin(t)", "z": "0", "t": [0, "2pi"], "thickness": thickness });
        let (ring, radius) = (read(ring), thickness / 2.0);
        assert_near(ring.volume() / (40.0 * PI * PI * radius * radius), 1.0, 0.015);
        assert_bounds(&ring, [-20.0 - radius, -20.0 - radius, -radius], [20.0 + radius, 20.0 + radius, radius], 0.05);
    }
    let tube = read(json!({
        "solid": "surface", "x": "15cos(u)", "y": "15sin(u)", "z": "v", "u": [0, "2pi"], "v": [0, 30], "thickness": 2,
    }));
    assert_near(tube.volume() / (1800.0 * PI), 1.0, 0.01);
    assert_bounds(&tube, [-16.0, -16.0, 0.0], [16.0, 16.0, 30.0], 0.05);
    assert!(tube.surface().unwrap().is_closed() && rings_at(&tube, 0.5) == (1, 1));
}

#[test]
fn what_has_no_surface_is_told_what_to_try() {
    for (description, words) in [
        (equation("x² + y² + z² = −1"), "no point was found"),
        (equation("e^x + y² + z² = 0"), "no point was found"),
        (equation("z = √(−1 − x²)"), "no point was found"),
        (equation("x² + y² + z² = 0"), "only one point"),
        (equation("x² + y² + z² > −1"), "every point"),
        (with(equation("x² + y² = z² + 4"), json!({ "range": 0.5 })), "larger range"),
        (equation("x² + y² + z² = 1, x > 5"), "meets its conditions"),
        (with(equation("x = y"), json!({ "thickness": 70 })), "smaller thickness"),
        (json!({ "solid": "curve", "x": "t", "y": "√(−t)", "t": [1, 2] }), "no value"),
        (json!({ "solid": "surface", "x": "u", "y": "u²", "z": 0 }), "both u and v"),
    ] {
        let error = try_read(&description).unwrap_err().to_string();
        assert!(error.contains(words), "{description}: {error}");
    }
}

//! Layers, amounts and skins.

use glam::DVec2;
use serde_json::json;

use crate::common::*;

/// Whether a solid bead of this layer covers the point.
fn is_skin(sliced: &Sliced, layer: usize, at: DVec2) -> bool {
    let solid = |m: &&Move| m.layer == layer && m.role != "Internal infill";
    sliced.part().filter(solid).any(|m| m.distance_to(at) < 0.33)
}

#[test]
fn a_20_mm_cube_takes_the_plastic_that_it_should() {
    let sparse = slice(&cube(20.0), json!({}));
    assert_eq!(sparse.report.layers, 100);
    assert!((3050.0..3350.0).contains(&sparse.volume()), "{}", sparse.volume());
    assert_eq!(sparse.report.warnings, [""; 0]);
    let full = slice(&cube(20.0), json!({ "sparse_infill_density": 100 })).volume();
    assert!((full / 8000.0 - 1.0).abs() < 0.02, "{full}");
}

#[test]
fn the_outer_wall_is_inset_half_a_width() {
    let sliced = slice(&cube(10.0), json!({}));
    let reach = sliced.part().map(|m| (m.to - MIDDLE).abs().max_element()).fold(0.0, f64::max);
    assert!((reach - 4.775).abs() < 0.002, "{reach}");
}

#[test]
fn every_upward_face_has_its_layers_under_it_and_no_more() {
    // A step 3 mm high on the left, beside a block 6 mm high.
    let sliced =
        slice(&[cuboid([0.0; 3], [20.0, 20.0, 3.0]), cuboid([19.0, 0.0, 0.0], [40.0, 20.0, 6.0])].concat(), json!({}));
    let skins =
        |x: f64| (0..30).filter(|&layer| is_skin(&sliced, layer, MIDDLE + DVec2::new(x, 0.3))).collect::<Vec<_>>();
    assert_eq!(skins(-10.0), [0, 1, 2, 3, 11, 12, 13, 14]);
    assert_eq!(skins(10.0), [0, 1, 2, 3, 26, 27, 28, 29]);
}

#[test]
fn every_downward_face_has_its_layers_over_it() {
    let hollow =
        [cuboid([0.0; 3], [20.0, 20.0, 8.0]), inside_out(&cuboid([5.0, 5.0, 2.0], [15.0, 15.0, 4.0]))].concat();
    let sliced = slice(&hollow, json!({ "top_shell_layers": 2, "bottom_shell_layers": 3 }));
    let skins: Vec<usize> = (0..40).filter(|&layer| is_skin(&sliced, layer, MIDDLE)).collect();
    assert_eq!(skins, [0, 1, 2, 8, 9, 20, 21, 22, 38, 39]);
}

#[test]
fn no_sparse_infill_shows_on_a_shallow_slope() {
    for degrees in [5.0f64, 10.0, 15.0] {
        let top = |x: f64| 2.0 + x * libm::tan(degrees.to_radians());
        let wedge = mapped(&cuboid([0.0; 3], [40.0, 10.0, 1.0]), |[x, y, z]| [x, y, z * top(x)]);
        let sliced = slice(&wedge, json!({}));
        for x in (10..390).map(|tenths| f64::from(tenths) / 10.0) {
            let highest = ((top(x) - 0.1) / 0.2).floor() as usize;
            let at = MIDDLE + DVec2::new(x - 20.0, 0.0);
            assert!((highest - 3..=highest).all(|layer| is_skin(&sliced, layer, at)), "{degrees}° at {x}");
        }
    }
}

#[test]
fn a_print_ends_within_half_a_layer_of_its_model() {
    for (height, first, layers) in
        [(0.2, 0.2, 1), (0.6, 0.2, 3), (0.69, 0.2, 3), (0.71, 0.2, 4), (1.0, 0.3, 4), (1.01, 0.3, 5)]
    {
        let sliced = slice(&cuboid([0.0; 3], [5.0, 5.0, height]), json!({ "initial_layer_print_height": first }));
        assert_eq!(sliced.report.layers, layers, "{height}");
        assert!((sliced.part().last().unwrap().z - height).abs() <= 0.1 + 1e-9);
    }
}

#[test]
fn a_finely_divided_cylinder_gets_only_the_moves_that_the_resolution_needs() {
    let sliced = slice(&cylinder(10.0, 0.4, 3600), json!({}));
    let wall: Vec<&Move> = sliced.part().filter(|m| m.layer == 1 && m.role == "External perimeter").collect();
    assert!(wall.len() <= 130, "{}", wall.len());
    let length: f64 = wall.iter().map(|m| m.length()).sum();
    assert!((length - std::f64::consts::TAU * 9.775).abs() < 0.15, "the wall is {length} mm long");
    assert!(wall.iter().all(|m| (m.from.midpoint(m.to).distance(MIDDLE) - 9.775).abs() < 0.02));
}

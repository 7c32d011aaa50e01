//! Fractals of the plane.

use serde_json::json;

use super::{assert_near, mismatch, read, section, try_read, with};

#[test]
fn the_koch_snowflake_has_its_area_and_can_be_a_vase() {
    let flake = json!({ "solid": "ifs", "preset": "koch", "size": 150, "thickness": 4 });
    let solid = read(flake.clone());
    assert_near(solid.bounds().size().y, 150.0, 0.3);
    assert_near(solid.bounds().size().z, 4.0, 1e-6);
    // 8/5 of the triangle that it starts from. The pen adds 0.45 mm round an outline of over a metre.
    assert_near(section(&solid, 1.0).area() / (1.2 * 3f64.sqrt() * 75.0 * 75.0), 1.04, 0.02);

    let vase = read(with(flake, json!({ "size": 30, "thickness": 40, "twist": 60, "wall": 1 })));
    assert_near(vase.bounds().size().z, 40.0, 1e-6);
    assert_eq!([1.0, 20.0].map(|z| section(&vase, z).rings().count()), [1, 2]);
    assert!(mismatch(&section(&vase, 2.0), &section(&vase, 20.0)) > 50.0);
}

#[test]
fn the_fern_is_one_piece_however_its_maps_are_written() {
    let rows = [
        [0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01],
        [0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85],
        [0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07],
        [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07],
    ];
    let preset = section(&read(json!({ "solid": "ifs", "preset": "fern" })), 1.0);
    assert_eq!(preset.islands.len(), 1);
    for maps in [
        json!(rows),
        json!(rows.map(|[a, b, c, d, e, f, p]| json!({ "matrix": [[a, b], [c, d]], "translate": [e, f], "p": p }))),
        json!(rows.map(
            |[a, b, c, d, e, f, _]| json!({ "matrix": [[a, b, 0], [c, d, 0], [0, 0, 0]], "translate": [e, f, 0] })
        )),
    ] {
        assert_eq!(section(&read(json!({ "solid": "ifs", "maps": maps })), 1.0), preset);
    }
    let error = try_read(&json!({ "solid": "ifs", "preset": "tree", "thickness": 3 })).unwrap_err();
    assert!(error.to_string().contains("keep to a plane"), "{error}");
}

//! Reading descriptions, refusing bad ones, and the gallery.

use isoslice::import::description::{MAX_NESTING, MAX_SOLIDS, check, gallery};
use isoslice::solid::{MAX_ITERATIONS, MAX_LEVEL};
use serde_json::{Value, json};

use super::{assert_near, common, footing, formula, read, try_read, with};

#[test]
fn size_is_the_longest_side_and_numbers_may_be_quoted() {
    for description in [
        json!({ "solid": "menger", "level": "3", "size": " 54 ", "version": 1 }),
        json!({ "solid": "julia", "c": ["-0.2", 0.8, 0, 0], "iterations": 8.0, "size": 54 }),
        json!({ "solid": "mandelbrot", "size": 54 }),
        json!({ "solid": "ifs", "preset": "sierpinski", "size": 54 }),
        with(formula("hypot(x, y, z) - r", 9.0), json!({ "size": 54, "parameters": { "r": "2" } })),
    ] {
        assert_near(read(description).bounds().size().max_element(), 54.0, 1e-9);
    }
}

#[test]
fn faults_are_refused_by_name() {
    let halving = |translate: [f64; 3]| json!({ "scale": 0.5, "translate": translate });
    let apart = [formula("x + 2", 5.0), formula("2 - x", 5.0)];
    for (description, words) in [
        (json!([1]), "an object"),
        (json!({}), "\"solid\" is missing"),
        (json!({ "solid": "sponge" }), "one of menger"),
        (json!({ "solid": "menger", "levels": 2 }), "unknown key \"levels\": did you mean \"level\"?"),
        (json!({ "solid": "menger", "level": 2.5 }), "\"level\" must be a whole number"),
        (json!({ "solid": "menger", "level": -1 }), "\"level\" must be"),
        (json!({ "solid": "menger", "size": "NaN" }), "\"size\" must be"),
        (json!({ "solid": "menger", "size": 0 }), "\"size\" must be"),
        (json!({ "solid": "menger", "scale": [1, 0, 1] }), "\"scale\" must be"),
        (json!({ "solid": "menger", "mask": "101" }), "26 ones and zeros"),
        (json!({ "solid": "menger", "mask": "0".repeat(26) }), "empty"),
        (json!({ "solid": "menger", "cut": "100%" }), "empty"),
        (json!({ "solid": "menger", "version": 2, "new": 1 }), "format version 2"),
        (json!({ "solid": "julia", "c": [0, 0], "w": 3 }), "empty"),
        (json!({ "solid": "ifs", "preset": "tree", "maps": [] }), "cannot both"),
        (json!({ "solid": "ifs", "maps": [halving([0.0; 3]), { "rotate": [0, 0, 30] }] }), "maps[1] does not contract"),
        (json!({ "solid": "ifs", "maps": [{ "matrix": [[0.5, 0.9, 0], [0, 0.5, 0], [0, 0, 0.5]] }] }), "by 1.123"),
        (json!({ "solid": "ifs", "maps": [{ "scale": [0.5, 0.5, 0] }] }), "maps[0] flattens"),
        (json!({ "solid": "ifs", "maps": [halving([0.0; 3]), halving([1.0; 3])] }), "seed has no volume"),
        (
            json!({ "solid": "union", "parts": [{ "solid": "ifs", "maps": [{ "shift": 1 }] }] }),
            "parts[0].maps[0]: unknown key",
        ),
        (json!({ "solid": "intersection", "parts": apart }), "empty"),
        (
            json!({ "solid": "difference", "parts": [formula("hypot(x, y, z) - 3", 5.0), formula("hypot(x, y, z) - 3", 4.0)] }),
            "empty",
        ),
        (json!({ "solid": "mesh", "base64": "not base64!" }), "\"base64\" must be"),
        (formula("x^2 + y^2 + z^2 + 1", 20.0), "empty"),
        (formula("sqrt(-1 - x^2)", 20.0), "empty"),
        (formula("x^2 + * y", 20.0), "at character 7"),
        (formula("x", -20.0), "\"bounds\" must be"),
    ] {
        let error = try_read(&description).unwrap_err();
        assert!(error.to_string().contains(words) && !error.is_limit(), "{description}: {error}");
    }
}

#[test]
fn what_is_past_a_limit_is_refused_as_such() {
    let cube = json!({ "solid": "menger", "level": 0 });
    let nested = |depth: usize| (0..depth).fold(cube.clone(), |part, _| json!({ "solid": "union", "parts": [part] }));
    assert!(try_read(&nested(MAX_NESTING)).is_ok());
    for description in [
        nested(MAX_NESTING + 1),
        json!({ "solid": "union", "parts": vec![cube.clone(); MAX_SOLIDS] }),
        json!({ "solid": "menger", "level": MAX_LEVEL + 1 }),
        json!({ "solid": "menger", "level": 1_000_000_000_000_u64 }),
        json!({ "solid": "menger", "size": 1e6 }),
        json!({ "solid": "ifs", "preset": "menger", "level": 20 }),
        json!({ "solid": "julia", "c": [0, 0], "iterations": MAX_ITERATIONS + 1 }),
        json!({ "solid": "mandelbulb", "power": 100 }),
        formula(&"(".repeat(500), 1.0),
    ] {
        let error = try_read(&description).unwrap_err();
        assert!(error.is_limit() && error.to_string().contains("limit"), "{description}: {error}");
    }
}

#[test]
fn every_gallery_entry_stands_and_slices_with_no_warning() {
    assert!(gallery().len() >= 20);
    for entry in gallery() {
        let (id, description) = (&entry["id"], entry["description"].to_string());
        let solid = read(entry["description"].clone());
        assert!(solid.bounds().size().max_element() <= 100.0 && footing(&solid) >= 4.0, "{id}");
        let report = common::slice_file(description.as_bytes(), entry["settings"].clone()).unwrap().report;
        assert!(report.warnings.is_empty(), "{id}: {:?}", report.warnings);
        assert!(report.filament_g < 25.0 && report.time_s < 3.0 * 3600.0, "{id}: {report:?}");
        for parameter in entry["parameters"].as_array().unwrap() {
            let path = parameter["path"].as_array().unwrap().iter();
            let value = path.fold(&entry["description"], |json, step| match step {
                Value::String(key) => &json[key],
                index => &json[index.as_u64().unwrap() as usize],
            });
            let [min, value, max] = [&parameter["min"], value, &parameter["max"]].map(|n| n.as_f64().unwrap());
            assert!((min..=max).contains(&value), "{parameter}");
        }
    }
}

#[test]
fn the_sponge_and_the_tetrahedron_are_offered_a_rewrite_that_cures_them() {
    for description in [
        json!({ "solid": "menger", "level": 2, "size": 60 }),
        json!({ "solid": "ifs", "preset": "sierpinski", "size": 40 }),
    ] {
        let rewrite = check(&description).rewrite.unwrap();
        let faults = |description: &Value| {
            let notices = common::slice_file(description.to_string().as_bytes(), json!({})).unwrap().report.notices;
            notices.into_iter().filter(|notice| rewrite.cures.contains(&&*notice.code)).collect::<Vec<_>>()
        };
        let before = faults(&description);
        assert!(!before.is_empty() && before.iter().all(|n| n.fix.is_none() && n.message.contains(rewrite.label)));
        let cured = with(description, rewrite.keys.clone());
        assert_eq!((faults(&cured), check(&cured).rewrite), (Vec::new(), None));
    }
}

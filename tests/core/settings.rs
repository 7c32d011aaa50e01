//! Reading, checking and describing settings.

use isoslice::settings::Settings;
use serde_json::{Value, json};

fn resolve(json: Value) -> Result<Settings, String> {
    Settings::resolve(json.as_object().unwrap()).map_err(|error| error.to_string())
}

#[test]
fn a_refusal_names_the_key_and_what_is_expected() {
    for (given, expected) in [
        (json!({ "layer_hieght": 0.1 }), "unknown setting \"layer_hieght\": did you mean layer_height?"),
        (json!({ "layer_height": 9 }), "layer_height must be from 0.02 to 1.6 mm, not 9"),
        (json!({ "layer_height": "0,1" }), "layer_height must be a number, with a point for decimals"),
        (json!({ "layer_height": "NaN" }), "layer_height must be a number"),
        (json!({ "layer_height": 0.5 }), "layer_height is 0.5 mm, more than a nozzle_diameter of 0.4 mm"),
        (json!({ "skirt_loops": 1.5 }), "skirt_loops must be a whole number"),
        (json!({ "skirt_loops": -1 }), "skirt_loops must be a whole number"),
        (json!({ "spiral_mode": "maybe" }), "spiral_mode must be true or false"),
        (json!({ "ironing_type": "all" }), "ironing_type must be one of no ironing, top, topmost"),
        (json!({ "printable_area": [[0, 0], [9, 9]] }), "printable_area encloses no area"),
        (json!({ "printable_area": [[0, 0], [9e9, 0], [0, 9]] }), "must stay within 2000 mm"),
        (json!({ "version": 99 }), "format version 99"),
    ] {
        let message = resolve(given).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn values_may_be_spelled_as_text() {
    let plain = json!({ "layer_height": 0.1, "skirt_loops": 2, "spiral_mode": true, "sparse_infill_density": 15,
        "ironing_type": "top", "printable_area": [[0, 0], [90, 0], [90, 90], [0, 90]], "version": 1 });
    let text = json!({ "layer_height": " 0.1", "skirt_loops": "2", "spiral_mode": "1", "sparse_infill_density": "15%",
        "ironing_type": "Top", "printable_area": ["0x0", "90x0", "90x90", "0x90"], "version": "1" });
    assert_eq!(resolve(text).unwrap(), resolve(plain).unwrap());
}

#[test]
fn settings_survive_a_file_and_the_way_to_a_worker() {
    let settings = resolve(json!({ "printer": "generic-delta", "material": "petg", "line_width": 0.1 + 0.2 })).unwrap();
    assert_eq!(Settings::resolve(&settings.to_overrides()).unwrap(), settings);
    assert_eq!(Settings::from_message(&settings.to_message()).unwrap(), settings);
}

#[test]
fn every_setting_is_described_once_and_takes_its_own_default() {
    let schema = Settings::schema();
    for entry in &schema {
        assert_eq!(schema.iter().filter(|other| other["key"] == entry["key"]).count(), 1, "{entry}");
        assert!(entry["label"] != "" && entry["help"].as_str().unwrap().ends_with('.'), "{entry}");
        Settings::default().set(entry["key"].as_str().unwrap(), &entry["default"]).unwrap();
    }
}

#[test]
fn the_flow_matched_width_is_the_free_section_over_the_height() {
    let settings = resolve(json!({ "flow_matched_width": true, "nozzle_diameter": 0.35 })).unwrap();
    assert!((settings.paths.line_width() - 0.726).abs() < 0.001);
}

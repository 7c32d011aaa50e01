//! Our part of a project, when it is newer, stale, damaged or hostile.

use isoslice::import::{ImportError, Limit};
use isoslice::output::project::save;
use isoslice::output::zip::Zip;
use isoslice::solid::Detail;
use serde_json::{Value as Json, json};

use crate::common::cube;
use crate::fixtures::*;

const DIE: &str = "/plates/0/objects/1";
const DIE_SOLID: &str = "/plates/0/objects/1/volumes/0/solid";

/// The workshop, with another value at one place in our part.
fn changed(pointer: &str, value: Json) -> Vec<u8> {
    let file = save(&workshop()).unwrap();
    let mut json: Json = serde_json::from_str(&part(&file, OUR_PART)).unwrap();
    *json.pointer_mut(pointer).unwrap() = value;
    with_part(&file, OUR_PART, Some(&json.to_string()))
}

/// A cube's project with its model part edited, and our part made to agree.
fn with_model(edit: impl Fn(&str) -> String) -> Vec<u8> {
    let file = save(&scene(vec![mesh(&cube(10.0))])).unwrap();
    let (model, mut json) = (edit(&part(&file, MODEL_PART)), part(&file, OUR_PART).parse::<Json>().unwrap());
    json["model_crc32"] = crc32fast::hash(model.as_bytes()).into();
    with_part(&with_part(&file, MODEL_PART, Some(&model)), OUR_PART, Some(&json.to_string()))
}

#[test]
fn a_newer_version_is_refused() {
    let file = with_part(&save(&workshop()).unwrap(), OUR_PART, Some(r#"{"version": 2, "all": "different"}"#));
    let message = "the project is in format version 2, and this release reads up to 1: update isoslice";
    assert_eq!(open(&file).unwrap_err().to_string(), message);
}

#[test]
fn a_stale_part_is_not_trusted() {
    let file = save(&scene(vec![mesh(&cube(10.0))])).unwrap();
    let taller = part(&file, MODEL_PART).replace("z=\"10\"", "z=\"25\"");
    let scene = open(&with_part(&file, MODEL_PART, Some(&taller))).unwrap();
    assert!(!scene.is_ours && scene.notices[0].message.contains("another program has changed the model"));
    assert_eq!(scene.plates[0].objects[0].solid().unwrap().volume().round(), 2500.0);
}

#[test]
fn damage_is_named() {
    let identity = json!([1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0]);
    let die = json!({ "mesh": { "object": 2, "transform": identity } });
    let boolean = |operation, parts| json!({ "boolean": { "operation": operation, "parts": parts, "bounds": null } });
    let sponge = "/plates/2/objects/0/volumes/0/solid/described";
    let cases = [
        ("/version".to_owned(), json!("one"), "states no version"),
        ("/model_crc32".into(), json!(null), "cannot be read"),
        ("/plates/0/events/0".into(), json!({ "kind": "pause", "height": 1, "gcode": "M112" }), "unknown field"),
        (format!("{DIE}/volumes"), json!([]), "no part"),
        (format!("{DIE}/sink"), json!(1e300), "out of range"),
        (format!("{DIE}/transform/0"), json!(0), "flattens"),
        (format!("{DIE_SOLID}/mesh/object"), json!(99), "object 99"),
        (DIE_SOLID.into(), json!({ "shape": { "kind": "ball", "size": [1, -1, 1] } }), "a ball needs a size"),
        (DIE_SOLID.into(), boolean("union", json!([])), "boolean of nothing"),
        (DIE_SOLID.into(), boolean("difference", json!([die, die])), "no bounds"),
        (format!("{sponge}/description"), json!(7), "lacks description 7"),
        (format!("{sponge}/bounds/0/0"), json!(100), "bounds that are empty"),
        (
            "/descriptions/0".into(),
            json!({ "solid": "mesh", "file": "/etc/hostname" }),
            "a fractal, a formula or a box",
        ),
        ("/descriptions/0/version".into(), json!(2), "format version 2"),
        ("/descriptions/0/level".into(), json!(99), "limit of 10"),
        ("/plates".into(), json!([]), "nothing to print"),
    ];
    for (pointer, value, words) in cases {
        let message = open(&changed(&pointer, value)).unwrap_err().to_string();
        assert!(message.contains(words), "{pointer}: {message}");
    }
    let file = save(&workshop()).unwrap();
    for text in ["", "[]", "{\"version\": 1", &"[".repeat(100_000)] {
        assert!(matches!(open(&with_part(&file, OUR_PART, Some(text))), Err(ImportError::Damaged(_))));
    }
}

#[test]
fn the_limits_hold() {
    let ours: Json = part(&save(&workshop()).unwrap(), OUR_PART).parse().unwrap();
    let copies = |pointer: &str, count: usize| Json::from(vec![ours.pointer(pointer).unwrap().clone(); count]);
    let union = |parts| json!({ "boolean": { "operation": "union", "parts": parts, "bounds": null } });
    let wrap = |inner, _| union(json!([inner]));
    let cases = [
        ("/plates", copies("/plates/1", 501), Limit::Models),
        ("/descriptions", copies("/descriptions/0", 257), Limit::Descriptions),
        (DIE_SOLID, (0..33).fold(ours.pointer(DIE_SOLID).unwrap().clone(), wrap), Limit::Nesting),
        (DIE_SOLID, union(copies(DIE_SOLID, 100_001)), Limit::Instances),
        (DIE_SOLID, union(copies("/plates/2/objects/0/volumes/0/solid", 2049)), Limit::Described),
        ("/name", "n".repeat(17_000_000).into(), Limit::JsonBytes),
    ];
    for (pointer, value, limit) in cases {
        assert_eq!(open(&changed(pointer, value)).unwrap_err(), ImportError::Limit(limit));
    }
}

#[test]
fn the_projects_in_a_zip_share_the_limits() {
    let zipped = |name_length: usize| {
        let (project, mut zip) = (changed("/name", "n".repeat(name_length).into()), Zip::new());
        ["a.3mf", "b.3mf"].iter().for_each(|name| zip.add(name, &project));
        zip.finish()
    };
    assert!(open(&zipped(1)).unwrap().is_ours);
    assert_eq!(open(&zipped(9_000_000)).unwrap_err(), ImportError::Limit(Limit::JsonBytes));
}

#[test]
fn a_mesh_that_is_not_sound_is_repaired() {
    let with_hole = with_model(|model| model.replacen("<triangle ", "<gone ", 1));
    let with_stray = with_model(|model| model.replace("</vertices>", r#"<vertex x="1e99" y="0" z="0"/></vertices>"#));
    for (file, notices) in [(with_hole, 1), (with_stray, 0)] {
        let object = open(&file).unwrap().plates.remove(0).objects.remove(0);
        assert_box(object.solid().unwrap().bounds(), [0.0; 3], [10.0; 3]);
        assert_eq!((object.solid().unwrap().volume().round(), object.notices.len()), (1000.0, notices));
    }
}

/// The places of all the numbers under `pointer`.
fn numbers_in(json: &Json, pointer: String) -> Vec<String> {
    match json {
        Json::Number(_) => vec![pointer],
        Json::Array(list) => (0..).zip(list).flat_map(|(i, item)| numbers_in(item, format!("{pointer}/{i}"))).collect(),
        Json::Object(map) => map.iter().flat_map(|(key, item)| numbers_in(item, format!("{pointer}/{key}"))).collect(),
        _ => Vec::new(),
    }
}

#[test]
fn the_fuzzers_seed_reaches_our_part() {
    let mut zip = Zip::new();
    for file in include_str!("../../fuzz/seeds/project/union.txt").split('@').skip(1) {
        let (path, content) = file.split_once('\n').unwrap();
        zip.add(path, content.as_bytes());
    }
    assert!(open(&zip.finish()).unwrap().is_ours);
}

#[test]
fn no_number_leads_to_a_panic_or_to_endless_bounds() {
    let sponge = described(json!({ "solid": "menger", "level": 1, "size": 9 }));
    let mut objects = vec![mesh(&cube(10.0)), described(rod()), transformed(sponge, turn([0.0, 0.0, 20.0]))];
    objects[1] = objects[1].cut([3.0; 3].into(), [1.0, 0.0, 0.2].into()).unwrap()[0].clone();
    let file = save(&scene(objects)).unwrap();
    let ours: Json = part(&file, OUR_PART).parse().unwrap();
    let (mut opened, mut refused) = (0, 0);
    for pointer in numbers_in(&ours, String::new()) {
        for number in [-1e9, 1e-300, 1e9] {
            let mut json = ours.clone();
            *json.pointer_mut(&pointer).unwrap() = number.into();
            let Ok(scene) = open(&with_part(&file, OUR_PART, Some(&json.to_string()))) else {
                refused += 1;
                continue;
            };
            for solid in scene.plates[0].objects.iter().filter_map(|object| object.solid().ok()) {
                assert!(solid.bounds().size().is_finite(), "{pointer} = {number}");
                opened += usize::from(solid.slabs(&[solid.bounds().centre().z], &Detail::default()).is_ok());
            }
        }
    }
    assert!(opened > 100 && refused > 10, "{opened} solids were cut, and {refused} files refused");
}

//! The warning for what may topple, and its cures.

use isoslice::notice::{Fix, Notice};
use serde_json::json;

use super::*;

/// Walls alone and thick layers are quick to slice, and stand or fall like any others.
fn quick(changes: Value) -> Value {
    let mut all = json!({ "layer_height": 0.3, "sparse_infill_density": 0, "wall_loops": 1 });
    all.as_object_mut().unwrap().extend(overrides(changes));
    all
}

fn warnings(objects: Vec<Object>, changes: Value) -> Vec<Notice> {
    print(objects, quick(changes)).report.notices.into_iter().filter(|notice| notice.code == "unstable").collect()
}

fn warning(shape: &[Triangle], changes: Value) -> Option<Notice> {
    warnings(vec![object("part", shape)], changes).pop()
}

/// Asserts that the shape is warned of in these words, and that the setting offered has this key and cures it.
#[track_caller]
fn assert_cured(shape: &[Triangle], mut changes: Value, words: &str, by: &str) {
    let notice = warning(shape, changes.clone()).expect("a warning");
    let Some(Fix::Setting { key, value }) = &notice.fix else { panic!("no cure: {}", notice.message) };
    assert!(notice.message.contains(words) && !notice.message.contains('_') && key == by, "{notice:?}");
    changes[key] = value.as_str().into();
    assert_eq!(warning(shape, changes), None);
}

fn top() -> Vec<Triangle> {
    lathe(&[[0.0, 0.0], [0.5, 0.0], [10.0, 20.0], [0.0, 20.0]], 24)
}

fn rod(side: f64, height: f64) -> Vec<Triangle> {
    cuboid([0.0; 3], [side, side, height])
}

fn leaning(height: f64, slope: f64) -> Vec<Triangle> {
    mapped(&rod(10.0, height), |[x, y, z]| [x + slope * z, y, z])
}

#[test]
fn each_cause_is_named_and_its_cure_removes_the_warning() {
    let gallows = [rod(8.0, 20.0), cuboid([0.0, 0.0, 14.0], [60.0, 8.0, 20.0])].concat();
    for degrees in [0.0, 37.0] {
        assert_cured(&turned(&top(), degrees), json!({}), "tiny foot", "brim_width");
        assert_cured(&turned(&leaning(30.0, 0.6), degrees), json!({}), "centre of mass", "brim_width");
        assert_cured(&turned(&gallows, degrees), json!({}), "centre of mass", "enable_support");
        assert_cured(&turned(&rod(4.0, 160.0), degrees), json!({}), "tall and thin", "brim_width");
        assert_cured(&turned(&cuboid([0.0; 3], [40.0, 2.0, 50.0]), degrees), json!({}), "2.0 mm wide", "brim_width");
    }
    for radius in [5.0, 12.0] {
        assert_cured(&sphere(radius, 32), json!({}), "tiny foot", "brim_width");
    }
    let parasol = lathe(&[[0.0, 0.0], [1.5, 0.0], [1.5, 6.0], [15.0, 6.0], [15.0, 8.0], [0.0, 8.0]], 24);
    for kind in ["lamella", "gantry", "tree"] {
        assert_cured(&parasol, json!({ "support_type": kind }), "tiny foot", "enable_support");
        assert_cured(&gallows, json!({ "support_type": kind }), "centre of mass", "enable_support");
    }
    assert_cured(&rod(4.0, 160.0), json!({ "brim_width": 1 }), "tall and thin", "brim_width");
    assert_cured(&top(), json!({ "brim_width": 6, "brim_type": "inner_only" }), "all round", "brim_type");
}

#[test]
fn sound_shapes_get_no_warning() {
    let leg = |x: f64, y: f64| cuboid([x, y, 0.0], [x + 3.0, y + 3.0, 20.0]);
    let table = [leg(0.0, 0.0), leg(37.0, 0.0), leg(0.0, 37.0), cuboid([0.0, 0.0, 19.0], [40.0, 40.0, 22.0])];
    let goblet = lathe(&[[0.0, 0.0], [5.0, 0.0], [5.0, 5.0], [25.0, 30.0], [0.0, 30.0]], 24);
    let wall = cuboid([0.0; 3], [40.0, 0.9, 20.0]);
    for shape in [cube(5.0), rod(2.0, 15.0), rod(12.0, 100.0), leaning(20.0, 0.4), table.concat(), goblet, wall] {
        assert_eq!(warning(&shape, json!({})), None);
    }
}

#[test]
fn a_piece_must_stand_before_it_joins_the_rest() {
    // The legs of an arch, and a post that stands free inside a ring.
    let other = mapped(&leaning(30.0, -0.6), |[x, y, z]| [x + 44.0, y, z]);
    let ring = lathe(&[[15.0, 0.0], [20.0, 0.0], [20.0, 45.0], [15.0, 45.0]], 24);
    for (shape, height) in [([leaning(30.0, 0.6), other].concat(), 16.7), ([ring, rod(3.0, 45.0)].concat(), 30.0)] {
        let notice = warning(&shape, json!({})).expect("a warning");
        assert!(notice.message.starts_with("A piece of it"), "{}", notice.message);
        assert_near(0.3 * f64::from(notice.layer.unwrap()), height, 0.03);
    }
}

#[test]
fn rafts_supports_and_ears_are_footing_but_a_loose_brim_is_not() {
    assert_eq!(warning(&top(), json!({ "raft_layers": 2 })), None);
    for kind in ["lamella", "gantry", "tree"] {
        assert_eq!(warning(&sphere(12.0, 32), json!({ "enable_support": true, "support_type": kind })), None, "{kind}");
    }
    assert_eq!(warning(&rod(4.0, 60.0), json!({ "brim_width": 5, "brim_type": "brim_ears" })), None);
    // The top is too steep to get any supports.
    assert!(warning(&top(), json!({ "enable_support": true })).is_some());
    assert!(warning(&top(), json!({ "brim_width": 5, "brim_object_gap": 1 })).unwrap().message.contains("no gap"));
}

#[test]
fn what_no_setting_cures_is_offered_none() {
    let notice = warning(&leaning(90.0, 0.6), json!({})).unwrap();
    assert!(notice.fix.is_none() && notice.message.ends_with("Turn it on to a larger face, or cut it in two."));
    let own = with(object("top", &top()), json!({ "brim_width": 0 }));
    assert_eq!(warnings(vec![own], json!({}))[0].fix, None);
}

#[test]
fn each_object_has_its_own_warning_and_copies_share_one() {
    let shapes = [("cube", cube(10.0)), ("top", top()), ("rod", rod(3.0, 40.0)), ("copy", top())];
    let objects = shapes.iter().zip(1..).map(|((name, shape), i)| at(object(name, shape), 40.0 * f64::from(i), 99.0));
    let all = warnings(objects.collect(), json!({}));
    let names: Vec<&str> = all.iter().map(|notice| notice.message.split(':').next().unwrap()).collect();
    assert_eq!(names, ["top and 1 more", "rod"]);
}

#[test]
fn an_uneven_base_is_not_warned_of_twice() {
    let nub = [cuboid([0.0, 0.0, 0.5], [30.0, 30.0, 8.0]), cuboid([2.0, 2.0, 0.0], [4.0, 4.0, 0.6])].concat();
    let sliced = print(vec![object("lid", &nub)], quick(json!({})));
    assert!(sliced.warns_of("uneven_base") && !sliced.warns_of("unstable"));
}

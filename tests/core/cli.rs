//! `isoslice slice`, `info` and `settings`, run as a user runs them.

use std::fs;

use serde_json::Value;

use crate::common::*;

impl Folder {
    /// The size of what a slice with these flags lays.
    fn printed_size(&self, flags: &str) -> [f64; 3] {
        let (code, _, message) = self.run(&format!("slice a.stl -o out.gcode {flags}"));
        assert_eq!(code, 0, "{message}");
        let moves = replay(&self.read("out.gcode"));
        let bounds = isoslice::solid::Bounds::around(moves.iter().filter(|m| m.is_part()).map(|m| m.to.extend(m.z)));
        [bounds.size().x + 0.45, bounds.size().y + 0.45, bounds.max.z].map(f64::round)
    }
}

#[test]
fn set_overrides_the_file_and_the_report_has_the_totals() {
    let file = br#"{"layer_height": 0.1, "initial_layer_print_height": 0.25}"#;
    let folder = Folder::with(&[("a.stl", &stl(&cube(5.0))), ("s.json", file)]);
    assert_eq!(folder.run("slice a.stl -o out.gcode --set layer_height=0.25 --settings s.json --report r.json").0, 0);
    let report: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    assert_eq!((&report["layers"], &report["skeleton_fallbacks"]), (&20.into(), &0.into()));
    assert!(["time_s", "filament_mm", "filament_g"].iter().all(|key| report[key].as_f64().unwrap() > 0.0));
    assert!(report["warnings"].is_array());
    assert_eq!(folder.read("out.gcode").matches(";LAYER_CHANGE").count(), 20);
}

#[test]
fn a_refusal_is_one_line_and_leaves_the_output_as_it_was() {
    let good = stl(&sphere(5.0, 12));
    let big = stl(&cube(400.0));
    let files: [(&str, &[u8]); 6] = [
        ("a.stl", &good),
        ("cut.stl", &good[..900]),
        ("empty.stl", b""),
        ("text.stl", b"Dear all"),
        ("big.stl", &big),
        ("out.gcode", b"old"),
    ];
    let folder = Folder::with(&files);
    for (arguments, expected) in [
        ("cut.stl", "cut.stl"),
        ("empty.stl", "empty"),
        ("text.stl", "text.stl"),
        ("missing.stl", "cannot read missing.stl"),
        ("big.stl", "400 x 400 x 400 mm"),
        ("a.stl --set wall_lops=2", "wall_lops"),
        ("a.stl --set wall_loops", "KEY=VALUE"),
        ("a.stl --printer nope", "nope"),
        ("a.stl --settings text.stl", "text.stl"),
        ("a.stl --report no/such/folder.json", "cannot write no/such/folder.json: there is no such folder"),
        ("out.gcode", "named twice"),
        ("a.stl --report out.gcode", "named twice"),
    ] {
        let (code, _, message) = folder.run(&format!("slice -o out.gcode {arguments}"));
        assert!(code == 1 && message.lines().count() == 1 && message.contains(expected), "{arguments}: {message}");
        assert_eq!(folder.read("out.gcode"), "old");
    }
    let (code, _, message) = folder.run("slice a.stl -o new.gcode --report ./new.gcode");
    assert!(code == 1 && message.contains("named twice"), "{message}");
    assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), files.len(), "no draft is left behind");
}

#[test]
fn models_are_scaled_turned_and_fitted_only_when_asked() {
    let folder = Folder::with(&[("a.stl", &stl(&cuboid([0.0; 3], [12.0, 6.0, 3.0])))]);
    assert_eq!(folder.printed_size("--fit"), [12.0, 6.0, 3.0]);
    assert_eq!(folder.printed_size("--scale 200%"), [24.0, 12.0, 6.0]);
    assert_eq!(folder.printed_size("--scale 1,2,1 --rotate 90,0,0"), [12.0, 3.0, 12.0]);
    assert_eq!(folder.printed_size("--rotate -90 --mirror x"), [6.0, 12.0, 3.0]);
    assert_eq!(folder.printed_size("--scale 100,1,100 --fit --set printable_height=210")[0], 209.0);
    for more in ["raft_layers=3", "layer_height=0.3"] {
        assert!(
            folder.printed_size(&format!("--scale 1,1,4 --fit --set printable_height=12.1 --set {more}"))[2] <= 12.0
        );
    }
    assert_eq!(folder.run("slice a.stl -o out.gcode --scale 0").0, 2);
}

#[test]
fn orient_turns_a_mushroom_on_to_its_cap() {
    let mushroom = [cuboid([8.0, 8.0, 0.0], [12.0, 12.0, 5.0]), cuboid([0.0, 0.0, 4.0], [20.0, 20.0, 6.0])].concat();
    let folder = Folder::with(&[("a.stl", &stl(&mushroom))]);
    assert!(folder.run("slice a.stl -o out.gcode").2.contains("--set enable_support=true"));
    assert!(!folder.run("slice a.stl -o out.gcode --orient").2.contains("warning"));
}

#[test]
fn info_gives_the_size_volume_and_triangles() {
    let folder = Folder::with(&[("a.stl", &stl(&cuboid([5.0; 3], [25.0, 15.0, 10.0])))]);
    let info: Value = serde_json::from_str(&folder.run("info a.stl --json").1).unwrap();
    assert_eq!(info["size"], serde_json::json!([20.0, 10.0, 5.0]));
    assert_eq!(
        (&info["volume"], &info["triangles"], &info["warnings"]),
        (&1000.0.into(), &12.into(), &Value::Array(vec![]))
    );
}

#[test]
fn settings_are_listed_with_their_ranges() {
    assert!(Folder::with(&[]).run("settings").1.contains("layer_height = 0.2  (0.02 to 1.6 mm)"));
}

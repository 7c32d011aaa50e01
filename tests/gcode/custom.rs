//! Start, end and pause code, and the last check of it.

use serde_json::json;

use super::*;

const HEAT: &str = "G28\nM109 S210\n";

#[track_caller]
fn assert_refused(overrides: &Value, words: &[&str]) {
    let error = try_write(&tower(3), overrides).err().expect("it was handed out").to_string();
    assert_in_order(&error, words);
}

#[test]
fn placeholders_are_filled_in() {
    let start = "G28\\nM109 S[first_layer_temperature]\r\nM190 S{first_layer_bed_temperature[0]} ; {any} [thing]\n\
        M117 {filament_type} { nozzle_diameter } {total_layer_count} {wipe} {{x}} [x] {print_min_x} {print_size_x}";
    let overrides = json!({ "machine_start_gcode": start, "filament_type": "é\nM104", "nozzle_temperature": 205 });
    let expected = "G28\nM109 S205\nM190 S60 ; {any} [thing]\nM117 __M104 0.4 3 0 {x} [x] 74.989 50.022\nG90\n";
    assert_in_order(&write(&tower(3), &overrides).gcode, &[expected]);
    for (code, name) in [("M104 S{nozzle}", "{nozzle}"), ("G1 Z{lift + 1}", "{lift}"), ("M117 {é", "{é}")] {
        assert_refused(&json!({ "machine_end_gcode": code }), &["machine_end_gcode", "unknown placeholder", name]);
    }
}

#[test]
fn harmful_start_code_is_refused() {
    let cases = [
        ("G28\nM104 S210\nG1 E5 F300".to_owned(), "before waiting for a hot nozzle"),
        ("G28\nM109 S150\nG1 E5 F300".to_owned(), "before waiting for a hot nozzle"),
        (format!("{HEAT}M104 S0\ng1x10e5"), "before waiting for a hot nozzle"),
        ("M109 S300".to_owned(), "max_nozzle_temperature"),
        ("N3 m0104 r300".to_owned(), "max_nozzle_temperature"),
        ("START_PRINT EXTRUDER_TEMP=300".to_owned(), "max_nozzle_temperature"),
        ("SET_HEATER_TEMPERATURE HEATER=heater_bed TARGET=150".to_owned(), "max_bed_temperature"),
        ("M190 S130".to_owned(), "max_bed_temperature"),
        ("M109 S(hot)".to_owned(), "not a plain number"),
        (format!("{HEAT}G1 X1e-7 E1"), "not a plain number"),
        (format!("{HEAT}G1 X1,5"), "not a plain number"),
        (format!("{HEAT}G1 X300"), "build volume"),
        (format!("{HEAT}G1 Z-1"), "build volume"),
        (format!("{HEAT}G1 Z200\nG91\nG1 Z51"), "build volume"),
        (format!("{HEAT}G1 X1 F0"), "feed"),
        (format!("{HEAT}G1 E201"), "200 mm"),
        (format!("{HEAT}G20"), "inches"),
        (format!("M117 {}", "x".repeat(95)), "95 characters"),
    ];
    for (code, cause) in cases {
        assert_refused(&json!({ "machine_start_gcode": code }), &["last check", "machine_start_gcode", cause]);
    }
    for (code, cause) in [("G1 E51", "50 mm"), ("G1 X60 Y1\nG1 X100 E12.5", "max_extrude_cross_section")] {
        let code = format!("{HEAT}{code}");
        assert_refused(&json!({ "printer": "generic-klipper", "machine_start_gcode": code }), &[cause]);
        write(&tower(3), &json!({ "machine_start_gcode": code }));
    }
}

#[test]
fn harmful_end_code_is_refused() {
    let cases = [
        ("", "leaves the nozzle hot: add M104 S0"),
        ("M104 S0", "leaves the bed hot: add M140 S0"),
        ("M104 T1 S0\nM140 S0 ; M104 S0", "leaves the nozzle hot"),
        ("M104 S0\nM140 S0\nM104 S180", "leaves the nozzle hot"),
        ("M141 S50\nM104 S0\nM140 S0", "leaves the chamber hot"),
        ("G1 Z0.3\nM104 S0\nM140 S0", "below the top of the print"),
        ("G91\nG1 Z250\nM104 S0\nM140 S0", "build volume"),
    ];
    for (code, cause) in cases {
        assert_refused(&json!({ "machine_end_gcode": code }), &["machine_end_gcode", cause]);
    }
    assert_refused(&json!({ "before_layer_change_gcode": "M104 S100" }), &["layer 2", "cold nozzle"]);
    assert_refused(&json!({ "pause_layers": [2], "machine_pause_gcode": "M104 S0\nM0\nM104 S210" }), &["cold nozzle"]);
}

#[test]
fn heat_is_waited_for_whatever_the_start_code_says() {
    let header = |code: &str| write(&tower(1), &json!({ "machine_start_gcode": code })).gcode;
    assert_in_order(&header("G28\nG1 X50 E5 F600"), &["M190 S60\nM109 S210\nG28"]);
    assert_in_order(&header("G28\nM104 S210"), &["M104 S210\nM190 S60\nM109 S210\n"]);
    assert_in_order(&header("G28\nM190 S50\nM109 S200"), &["M109 S200\nM190 S60\nM109 S210\n"]);
    assert_in_order(&header("PRINT_START EXTRUDER=210 BED=60"), &["BED=60\nM190 S60\nM109 S210\n"]);
    assert_eq!(header("G28\nM190 S60\nM109 S210").matches("M109").count(), 1);
    assert!(try_write(&tower(1), &json!({ "machine_start_gcode": "PRINT_START EXTRUDER=210\nG1 E5" })).is_ok());
}

#[test]
fn heat_is_waited_for_again_after_a_macro_that_may_have_cooled() {
    let header = |code: &str| write(&tower(1), &json!({ "machine_start_gcode": code })).gcode;
    assert_in_order(&header("PRINT_START"), &["M109 S210\nPRINT_START\nM190 S60\nM109 S210\n"]);
    assert_in_order(&header("M109 S220\nPROBE\nG1 X9 E1"), &["PROBE\nM109 S220\nG1 X9 E1\n", "M109 S210\n"]);
    assert_eq!(header("M190 S60\nM109 S210\nSET_VELOCITY_LIMIT ACCEL=900").matches("M109").count(), 1);
}

#[test]
fn start_code_for_absolute_extrusion_is_run_that_way() {
    let filament = |purge: &str| {
        let written = try_write(&tower(1), &json!({ "machine_start_gcode": format!("{HEAT}{purge}") })).unwrap();
        let bare = write(&tower(1), &json!({ "machine_start_gcode": HEAT }));
        (
            (written.frame.totals.filament_mm - bare.frame.totals.filament_mm).round(),
            written.warns_of("absolute_start_code"),
        )
    };
    assert_eq!(filament("G92 E0\nG1 X1 Y200 E15\nG1 X2\nG1 Y20 E30\nG92 E0"), (30.0, true));
    assert_eq!(filament("M109 S{material_print_temperature_layer_0, 0}\nG1 X9 E9\nG1 E8"), (8.0, true));
    assert_eq!(filament("M83\nG92 E0\nG1 X1 Y200 E15\nG1 Y20 E30"), (45.0, false));
    assert_eq!(filament("G92 E0\nG1 X1 Y200 E15\nG1 Y20 E15"), (30.0, false));
    assert_eq!(filament("G92 E0\nG1 X1 Y200 E15\nG1 E-1"), (14.0, false));
}

#[test]
fn heaters_are_switched_off_after_a_macro() {
    for code in ["END_PRINT", "SET_HEATER_TEMPERATURE HEATER=extruder TARGET=0"] {
        let written = write(&tower(1), &json!({ "printer": "generic-klipper", "machine_end_gcode": code }));
        assert_in_order(&written.gcode, &[&format!("{code}\nM104 S0\nM140 S0\n")]);
    }
    // Common end code retracts after the heater is off.
    write(&tower(1), &json!({ "machine_end_gcode": "M104 S0\nM140 S0\nG91\nG1 E-2 Z0.2 F2400\nG1 X5 Y5\nG90" }));
}

#[test]
fn doubtful_settings_are_warned_of() {
    assert_eq!(write(&tower(3), &json!({})).frame.notices, []);
    let cases = [
        (json!({ "machine_start_gcode": "M109 S210" }), "no_homing"),
        (json!({ "machine_start_gcode": "G28\nG1 Y-3" }), "custom_gcode_off_bed"),
        (json!({ "filament_change_layers": [4] }), "pause_above_print"),
        (json!({ "printable_area": [[79, 79], [121, 79], [121, 121], [79, 121]] }), "no_purge_line"),
        (json!({ "layer_height": 0.33 }), "layer_height_range"),
        (json!({ "layer_height": 0.07 }), "layer_height_range"),
        (json!({ "initial_layer_print_height": 0.35 }), "layer_height_range"),
        (json!({ "adaptive_layer_height": true, "min_layer_height": 0.05 }), "layer_height_range"),
    ];
    for (overrides, code) in cases {
        assert!(write(&tower(3), &overrides).warns_of(code), "{overrides}");
    }
    for height in [0.08, 0.32] {
        assert_eq!(write(&tower(3), &json!({ "layer_height": height })).frame.notices, []);
    }
}

#[test]
fn each_dialect_pauses_and_changes_filament_before_the_layer_asked_for() {
    let dialects = [
        ("generic-marlin", "M0", "M600"),
        ("generic-klipper", "PAUSE", "PAUSE"),
        ("generic-reprapfirmware", "M226", "M600"),
        ("prusa-mk4", "M601", "M600"),
        ("ultimaker-s5", "M0", "M0"),
    ];
    for (printer, pause, change) in dialects {
        let written =
            write(&tower(5), &json!({ "printer": printer, "pause_layers": [1, 3], "filament_change_layers": "5" }));
        let has = |layer, command| written.before(layer).lines().any(|line| line == command);
        assert!(has(0, pause) && has(2, pause) && has(4, change) && !has(1, pause) && !has(3, pause), "{printer}");
        assert_in_order(written.before(2), &[pause, "G90", "G92 E0", "G0 X120 Y100"]);
    }
}

#[test]
fn code_between_layers_cannot_leak_its_modes() {
    let code = "M117 layer {layer_num} at {max_layer_z}\nG91\nG1 Z1";
    let written = write(&tower(3), &json!({ "before_layer_change_gcode": code }));
    assert_in_order(written.before(2), &["M117 layer 2 at 0.4\n", "G90\nM83\n"]);
    assert!(!written.before(0).contains("M117"));
    let ends =
        |written: &Written| written.beads(2).iter().map(|bead| (bead.to, bead.z, bead.volume)).collect::<Vec<_>>();
    assert_eq!(ends(&written), ends(&write(&tower(3), &json!({}))));
}

#[test]
fn the_purge_line_and_the_parking_place_follow_the_bed() {
    let beds = [
        json!([[78, 78], [200, 78], [200, 200], [78, 200]]),
        json!([[70, 60], [130, 60], [130, 122], [70, 122]]),
        json!([[0, 0], [200, 0], [200, 200], [60, 200], [60, 130], [0, 130]]),
    ];
    for bed in beds {
        let overrides = json!({ "printable_area": bed });
        // A layer's marker at the top has the start code's moves replayed too.
        let gcode = write(&tower(1), &overrides).gcode;
        let purge: Vec<_> = common::replay(&format!(";LAYER_CHANGE\n{gcode}"));
        let purge: Vec<_> = purge.iter().filter(|m| m.role == "Custom" && m.volume > 0.0).collect();
        let bed = resolve(&overrides).paths.machine.bed();
        assert_eq!(purge.len(), 3);
        for end in purge.iter().flat_map(|m| [m.from, m.to]) {
            assert!(bed.contains(Point::from_mm(end)) && (end - 100.0).abs().max_element() > 22.0);
        }
    }
}

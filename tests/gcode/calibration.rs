//! Calibration prints: each band is printed with the value that is engraved on it.

use isoslice::calibration::{Calibration, Kind, Request, make};
use isoslice::geom::Region;
use isoslice::output::project;
use isoslice::settings::profiles;
use serde_json::json;

use super::*;

fn config(overrides: &Value) -> Config {
    Config::resolve(overrides.as_object().unwrap()).unwrap()
}

fn ranged(kind: Kind, [from, to, step]: [f64; 3]) -> Request {
    let mut request = Request::new(kind);
    (request.from, request.to, request.step) = (Some(from), Some(to), Some(step));
    request
}

/// Slices the print as the page does: saved as a project, and opened again.
fn sliced(request: &Request, overrides: &Value) -> (Calibration, Sliced) {
    let settings = config(overrides);
    let test = make(request, &settings).unwrap();
    let file = project::save(&test.scene(Default::default())).unwrap();
    let plate = &isoslice::import::open(&file, "test", &|_| None).unwrap()[0].plates[0];
    let print = pipeline::slice_plate(plate, &settings, Options { threads: 1, ..Options::default() }).unwrap();
    let gcode = print.gcode();
    strict::judge(&gcode, &resolve(overrides));
    let others: Vec<_> = print.report.notices.iter().filter(|notice| notice.code != "tuning").collect();
    assert!(others.is_empty(), "{request:?} {overrides}: {others:?}");
    (test, Sliced { moves: common::replay(&gcode), gcode, report: print.report })
}

#[test]
fn a_temperature_tower_heats_each_floor_as_it_is_marked() {
    let overrides = json!({ "nozzle_temperature_initial_layer": 215 });
    let (_, print) = sliced(&ranged(Kind::Temperature, [230.0, 220.0, 5.0]), &overrides);
    let order = [
        "M104 S210\n",
        ";Z:1\n",
        "M109 S230\n",
        ";Z:1.2\n",
        ";Z:8\n",
        "M104 S225\n",
        ";Z:8.2\n",
        ";Z:15\n",
        "M104 S220\n",
        ";Z:15.2\n",
    ];
    assert_in_order(&print.gcode, &order);
    assert_in_order(&print.report.notices[0].message, &["nozzle_temperature", "230", "220"]);
}

#[test]
fn the_numbers_read_from_the_front() {
    let test = make(&ranged(Kind::Retraction, [7.0, 4.0, 3.0]), &Config::default()).unwrap();
    let solid = test.plate.objects[0].solid().unwrap();
    let front = solid.bounds().min.y + 0.2;
    let row = |z: f64| {
        let section: Region = solid.meshes()[0].sections(&[z], 0.01).remove(0);
        [2.5, 3.5, 4.5]
            .map(|x| if section.contains(Point::mm(x, front)) { ' ' } else { '#' })
            .iter()
            .collect::<String>()
    };
    assert_eq!([13.5, 12.5, 11.5, 10.5, 9.5].map(row), ["# #", "# #", "###", "  #", "  #"]);
    assert_eq!([6.5, 5.5, 4.5, 3.5, 2.5].map(row), ["###", "  #", "  #", "  #", "  #"]);
}

#[test]
fn each_band_retracts_by_its_own_length_and_no_filament_is_lost() {
    for relative in [true, false] {
        // The strict reader refuses a bead that starts with the filament drawn back, or with a blob.
        let (_, print) =
            sliced(&ranged(Kind::Retraction, [0.0, 3.0, 3.0]), &json!({ "use_relative_e_distances": relative }));
        let bands: Vec<_> = print.gcode.split("; calibration band").collect();
        assert_in_order(&print.gcode, &["band 1", "G1 E2 F", "band 2", "G1 E-3 F"]);
        assert!(!relative || (!bands[1].contains("E-") && bands[2].matches("G1 E-3").count() > 70));
    }
}

#[test]
fn each_step_is_topped_with_its_own_flow() {
    let (_, print) = sliced(&ranged(Kind::Flow, [0.8, 1.2, 0.4]), &json!({}));
    let section = |z: f64| {
        let beads = print
            .moves
            .iter()
            .filter(|m| m.z == z && m.volume > 1e-9 && m.length() > 15.0 && m.from.x != m.to.x && m.from.y != m.to.y);
        beads.map(|m| m.volume / m.length()).fold(0.0, f64::max)
    };
    assert_near(section(8.0) / section(7.0), 1.5, 0.03);
}

#[test]
fn pressure_advance_is_set_in_the_printers_dialect_even_to_nothing() {
    let (_, print) =
        sliced(&ranged(Kind::PressureAdvance, [0.0, 0.025, 0.025]), &json!({ "printer": "generic-klipper" }));
    assert_in_order(
        &print.gcode,
        &["SET_PRESSURE_ADVANCE ADVANCE=0\n", ";Z:8\n", "SET_PRESSURE_ADVANCE ADVANCE=0.025\n"],
    );
}

#[test]
fn the_patches_and_the_gauges_print_on_odd_beds() {
    for printer in ["generic-delta", "ultimaker-3-extended", "voron-0"] {
        let (_, print) = sliced(&Request::new(Kind::FirstLayer), &json!({ "printer": printer }));
        assert_eq!((print.report.layers, print.report.islands), (1, 5));
    }
    assert_eq!(sliced(&Request::new(Kind::Clearance), &json!({ "printer": "voron-0" })).1.report.layers, 60);
}

#[test]
fn the_usual_values_keep_within_every_printer_and_others_are_refused() {
    for printer in profiles::printers() {
        let material = printer["materials"].as_array().unwrap().last().unwrap();
        let settings = config(&json!({ "printer": printer["id"], "material": material }));
        for kind in [Kind::FirstLayer, Kind::Temperature] {
            let height = make(&Request::new(kind), &settings).unwrap().plate.solid().unwrap().bounds().max.z;
            assert!(height < settings.paths.machine.printable_height);
        }
    }
    let cases = [
        (ranged(Kind::Temperature, [280.0, 200.0, 10.0]), "generic-marlin", "max_nozzle_temperature"),
        (ranged(Kind::Temperature, [200.0, 150.0, 10.0]), "generic-marlin", "min_extrude_temperature"),
        (ranged(Kind::Temperature, [210.0, 200.0, 2.5]), "generic-marlin", "whole number"),
        (ranged(Kind::Flow, [1.0, 1.0, 0.0]), "generic-marlin", "2 to 20 values"),
        (ranged(Kind::Flow, [1.0, 1.1, 0.0]), "generic-marlin", "2 to 20 values"),
        (ranged(Kind::Flow, [90.0, 110.0, 5.0]), "generic-marlin", "0.5 to 1.5"),
        (ranged(Kind::Retraction, [-1.0, 1.0, 1.0]), "generic-marlin", "from must be"),
        (ranged(Kind::Retraction, [0.0, 19.0, 1.0]), "voron-0", "try fewer values"),
        (ranged(Kind::FirstLayer, [0.0, 1.0, 1.0]), "generic-marlin", "no values to try"),
        (Request::new(Kind::PressureAdvance), "ultimaker-s5", "not known to take"),
    ];
    for (request, printer, cause) in cases {
        assert_in_order(&make(&request, &config(&json!({ "printer": printer }))).unwrap_err().to_string(), &[cause]);
    }
}

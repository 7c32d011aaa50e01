//! The printers and materials, and their dialects.

use std::collections::BTreeMap;

use isoslice::settings::profiles;
use serde_json::json;

use super::*;

#[test]
fn every_printer_slices_in_every_material_or_says_why_not() {
    let (printers, materials) = (profiles::printers(), profiles::materials());
    assert_eq!((printers.len(), materials.len()), (75, 7));
    let block = common::cuboid([0.0; 3], [20.0, 5.0, 0.6]);
    for (printer, material) in printers.iter().flat_map(|printer| materials.iter().map(move |each| (printer, each))) {
        let mut overrides = json!({ "printer": printer["id"], "material": material["id"], "thumbnails": "" });
        if !printer["materials"].as_array().unwrap().contains(&material["id"]) {
            assert_in_order(&slice_for(&block, &overrides).err().unwrap().to_string(), &["above the printer's max_"]);
            assert_ne!(material["id"], "pla");
            continue;
        }
        let settings = resolve(&overrides);
        let material = &settings.output.material;
        if printer["needs_vendor_gcode"] == true {
            let file = vendor::sliced_file(printer["name"].as_str().unwrap(), &material.filament_type);
            overrides.as_object_mut().unwrap().extend(isoslice::output::vendor::read(file.as_bytes()).unwrap());
        }
        let sliced = slice_for(&block, &overrides).unwrap_or_else(|error| panic!("{overrides}: {error}"));
        let others: Vec<_> = sliced.report.notices.iter().filter(|notice| notice.code != "vendor_gcode").collect();
        assert!(others.is_empty(), "{overrides}: {others:?}");
        let to_true = material.filament_diameter * material.filament_diameter / (1.75 * 1.75);
        assert_near(sliced.volume() * to_true, 60.0, 0.1);
        let flows = sliced.part().filter(|m| m.length() > 1.0).map(|m| m.volume * to_true / m.length() * m.speed);
        assert!(flows.fold(0.0, f64::max) < material.filament_max_volumetric_speed * 1.001, "{overrides}");
        assert!(printer["source"].as_str().unwrap().ends_with("has not been tried on a printer."));
    }
}

#[test]
fn every_nozzle_comes_with_layers_that_suit_it() {
    for nozzle in profiles::nozzles() {
        let mut settings = nozzle["settings"].clone();
        settings["adaptive_layer_height"] = true.into();
        assert_eq!(slice_block(&settings).unwrap().report.notices, [], "{nozzle}");
    }
    assert_eq!(Config::resolve(&profiles::nozzle(0.4)).unwrap(), Config::default());
}

#[test]
fn a_printer_that_is_not_listed_is_made_from_a_few_facts() {
    let describe = |changes: Value| {
        let mut facts = json!({ "name": "Mine", "firmware": "klipper", "bed": [300, 200], "height": 150 });
        facts.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        profiles::new_printer(facts.as_object().unwrap())
    };
    let centred =
        describe(json!({ "origin": "centre", "extruder": "bowden", "levelling": "probe", "maxBed": 0, "nozzle": 0.6 }))
            .unwrap();
    assert_eq!(centred["printable_area"], json!([[-150, -100], [150, -100], [150, 100], [-150, 100]]));
    let gcode = slice_block(&centred.into()).unwrap().gcode;
    assert_in_order(
        &gcode,
        &["M190 S0\nG28\nBED_MESH_CALIBRATE\n", "M109 S210", "G1 E-5 ", ";Z:0.3\n", "model = Mine"],
    );
    let delta = slice_block(&describe(json!({ "bed": 180, "firmware": "marlin" })).unwrap().into()).unwrap().gcode;
    assert_in_order(&delta, &[" X-9.", "M140 S0\nG28\n"]);

    let cases = [
        (json!({ "bed": [22, 22] }), "bed must be"),
        (json!({ "name": " " }), "name is missing"),
        (json!({ "firmware": "sailfish" }), "firmware must be one of"),
        (json!({ "height": 0 }), "height must be from 1"),
        (json!({ "maxNozzle": 150 }), "max_nozzle_temperature"),
        (json!({ "leveling": "probe" }), "leveling"),
    ];
    for (changes, cause) in cases {
        assert_in_order(&describe(changes).unwrap_err().to_string(), &[cause]);
    }
}

#[test]
fn the_defaults_are_a_generic_marlin_printer_and_pla() {
    assert_eq!(resolve(&json!({ "printer": "Generic-Marlin", "material": "pla" })), Settings::default());
    let error = Settings::resolve(json!({ "printer": "ender" }).as_object().unwrap()).unwrap_err().to_string();
    assert_in_order(&error, &["printer must be one of", "creality-ender-3", "ender"]);
}

#[test]
fn exported_profiles_give_the_same_settings_alone_or_together() {
    for printer in profiles::printers().iter().map(|printer| printer["id"].as_str()) {
        // A printer without a heated bed takes no PETG.
        let Ok(expected) = Settings::resolve(json!({ "printer": printer, "material": "petg" }).as_object().unwrap())
        else {
            assert_eq!(
                Settings::resolve(&profiles::export(printer, None).unwrap()).unwrap(),
                resolve(&json!({ "printer": printer }))
            );
            continue;
        };
        assert_eq!(Settings::resolve(&profiles::export(printer, Some("petg")).unwrap()).unwrap(), expected);
        let [machine, material] = [(printer, None), (None, Some("petg"))].map(|(p, m)| profiles::export(p, m).unwrap());
        for files in [[machine.clone(), material.clone()], [material, machine]] {
            assert_eq!(Settings::resolve(&files.into_iter().flatten().collect()).unwrap(), expected);
        }
    }
}

#[test]
fn settings_that_cannot_go_together_are_refused() {
    let cases = [
        (json!({ "nozzle_temperature": 280 }), "max_nozzle_temperature"),
        (json!({ "nozzle_temperature_initial_layer": 100 }), "min_extrude_temperature"),
        (json!({ "hot_plate_temp_initial_layer": 120 }), "max_bed_temperature"),
        (json!({ "gcode_flavor": "griffin" }), "use_relative_e_distances"),
        (json!({ "pause_layers": [0] }), "count from 1"),
        (json!({ "thumbnails": "9999x9/PNG" }), "thumbnails"),
        (json!({ "thumbnails": "32x32/GIF" }), "thumbnails"),
    ];
    for (overrides, cause) in cases {
        assert_in_order(&Settings::resolve(overrides.as_object().unwrap()).unwrap_err().to_string(), &[cause]);
    }
}

#[test]
fn a_griffin_header_has_its_seventeen_keys_with_true_values() {
    let overrides = json!({ "printer": "ultimaker-3-extended", "material": "abs" });
    let sliced = slice_for(&common::cube(20.0), &overrides).unwrap();
    let header = sliced.gcode.strip_prefix(";START_OF_HEADER\n").unwrap().split_once(";END_OF_HEADER\n").unwrap().0;
    assert!(header.lines().all(|line| line.matches(':').count() == 1));
    let values: BTreeMap<_, _> = header.lines().map(|line| line[1..].split_once(':').unwrap()).collect();
    let texts = [
        ("HEADER_VERSION", "0.1"),
        ("FLAVOR", "Griffin"),
        ("GENERATOR.NAME", "isoslice"),
        ("GENERATOR.VERSION", env!("CARGO_PKG_VERSION")),
        ("GENERATOR.BUILD_DATE", "1970-01-01"),
        ("TARGET_MACHINE.NAME", "Ultimaker 3 Extended"),
        ("EXTRUDER_TRAIN.0.INITIAL_TEMPERATURE", "250"),
        ("EXTRUDER_TRAIN.0.NOZZLE.DIAMETER", "0.4"),
        ("BUILD_PLATE.INITIAL_TEMPERATURE", "100"),
    ];
    for (key, text) in texts {
        assert_eq!(values[key], text);
    }
    let number = |key: &str| values[key].parse::<f64>().unwrap();
    let beads = || sliced.moves.iter().filter(|m| m.volume > 1e-9);
    let volume = beads().map(|m| m.volume).sum::<f64>() * 2.85 * 2.85 / (1.75 * 1.75);
    assert_near(number("EXTRUDER_TRAIN.0.MATERIAL.VOLUME_USED"), volume, 2e-4);
    let elapsed = sliced.gcode.lines().rev().find_map(|line| line.strip_prefix(";TIME_ELAPSED:")).unwrap();
    assert_eq!(number("PRINT.TIME"), elapsed.parse::<f64>().unwrap().round());
    for (axis, name) in ["X", "Y", "Z"].into_iter().enumerate() {
        let all = || beads().flat_map(|m| [m.from, m.to].map(|end| end.extend(m.z)[axis]));
        assert_eq!(number(&format!("PRINT.SIZE.MIN.{name}")), all().fold(f64::MAX, f64::min));
        assert_eq!(number(&format!("PRINT.SIZE.MAX.{name}")), all().fold(f64::MIN, f64::max));
    }
    assert!(!sliced.gcode.contains("M83") && !sliced.gcode.contains("M73"));
}

#[test]
fn dialects_differ_where_their_firmwares_do() {
    let gcode = |printer: &str| write(&tower(3), &json!({ "printer": printer, "default_acceleration": 900 })).gcode;
    assert_in_order(&gcode("generic-marlin"), &["G28", "M204 P900 T900\n"]);
    assert_in_order(
        &gcode("generic-klipper"),
        &["TOTAL_LAYER=3\n", "M204 S900\n", "CURRENT_LAYER=1\n", "CURRENT_LAYER=3\n"],
    );
    assert_in_order(&gcode("generic-reprapfirmware"), &["\nT0\n", "M109"]);
    assert_in_order(&gcode("prusa-mk4s"), &["M862.3 P \"MK4S\"\nM862.1 P0.4\n", "M555 X", "G29 A"]);
    assert_in_order(&gcode("creality-k1"), &["START_PRINT EXTRUDER_TEMP=210 BED_TEMP=60\n", "END_PRINT\n"]);
    assert!(!write(&tower(3), &json!({ "disable_m73": true })).gcode.contains("M73"));
}

#[test]
fn printers_get_what_their_makers_give_them() {
    let cases: [(&str, &str, &[&str]); 9] = [
        (
            "prusa-mk4s",
            "pla",
            &["M201 X4000", "G1 E-2 ", "G29 P9", "M109 S220", "M572 S0.036\n", "M204 P500 ", "M204 P4000 "],
        ),
        ("prusa-mk4", "tpu", &["M109 R210", "M572 S0\n", "; filament_type = FLEX\n"]),
        ("prusa-core-one", "abs", &["M141 S55", "G29 G", "Y-2.5", "M572 S0.02\n", "M141 S0"]),
        ("prusa-mini", "pla", &["M572 S0.27\n"]),
        ("prusa-mk3s", "petg", &["M900 K0.08\n"]),
        ("sovol-sv06", "pla", &["M201 X1000", "M204 P1000", "\nM0\n"]),
        ("creality-ender-3-v2", "pla", &["\nM25\n"]),
        ("creality-ender-3-v3-se", "pla", &["\nM25\n"]),
        ("flashforge-adventurer-5m", "pla", &["\nM25\n"]),
    ];
    for (printer, material, lines) in cases {
        let overrides = json!({ "printer": printer, "material": material, "pause_layers": [3] });
        assert_in_order(&slice_block(&overrides).unwrap().gcode, lines);
    }
    let mut p1s = isoslice::output::vendor::read(vendor::sliced_file("Bambu Lab P1S", "PLA").as_bytes()).unwrap();
    p1s.insert("printer".to_owned(), "bambu-p1s".into());
    assert_in_order(&slice_block(&p1s.into()).unwrap().gcode, &[";LAYER_CHANGE", "M106 P2 S178", "M106 P2 S0"]);
}

#[test]
fn the_first_layers_acceleration_is_in_the_estimate() {
    let time = |first| slice_block(&json!({ "default_acceleration": 4000, "initial_layer_acceleration": first }));
    assert!(time(50).unwrap().report.time_s > 1.1 * time(0).unwrap().report.time_s);
}

#[test]
fn hosts_find_the_height_and_one_extruder() {
    let vase = slice_block(&json!({ "spiral_mode": true, "bottom_shell_layers": 1 })).unwrap().gcode;
    assert_in_order(&vase, &[";BEFORE_LAYER_CHANGE\n;1\n", "; filament used [m]"]);
    assert!(!slice_block(&json!({ "printer": "generic-reprapfirmware" })).unwrap().gcode.contains("used [m]"));
}

#[test]
fn a_date_is_written_as_given() {
    let dates =
        [(951_868_799, "2000-02-29 at 23:59:59"), (1_798_761_599, "2026-12-31 at 23:59:59"), (i64::MIN, "1970-01-01")];
    for (seconds, text) in dates {
        let info = PrintInfo { layer_count: 1, objects: Vec::new(), date: Some(seconds) };
        let writer = Writer::new(&Settings::default(), &info).unwrap();
        let frame = writer.finish(&[writer.layer(&tower(1)[0], false).unwrap().summary], &[], &[]).unwrap();
        assert_in_order(&String::from_utf8(frame.header).unwrap(), &["; generated by isoslice ", " on ", text]);
    }
}

#[test]
fn the_command_line_lists_exports_and_imports() {
    let folder = Folder::with_cube();
    let (run, read) = (|line| folder.run(line), |name| folder.read(name));
    folder.write("old.gcode", vendor::sliced_file("Bambu Lab A1", "PLA").as_bytes());

    assert_in_order(&run("printers").1, &["generic-marlin", "bambu-a1", "experimental", "ultimaker-3-extended"]);
    assert_in_order(&run("materials --json").1, &["pla", "petg", "abs", "tpu"]);
    assert_in_order(&run("materials").1, &["nylon", "265 °C"]);
    assert_in_order(&run("profile --material pc").1, &["\"nozzle_temperature\": 275"]);
    assert_eq!(run("new-printer --name Mine --firmware marlin --bed 150x100 --height 90 -o new.json").0, 0);
    assert_in_order(
        &run("calibrate first-layer -o a.gcode --settings new.json --nozzle 0.6").1,
        &["1 layers", "Patch 1"],
    );
    assert_eq!(run("profile --printer prusa-mini --material petg -o mine.json").0, 0);
    assert_eq!(run("slice cube.stl -o a.gcode --settings mine.json").0, 0);
    assert_eq!(run("slice cube.stl -o b.gcode --printer prusa-mini --material petg").0, 0);
    assert_eq!(read("a.gcode"), read("b.gcode"));

    assert_eq!(run("slice cube.stl -o a.gcode --printer bambu-a1").0, 1);
    assert_eq!(run("vendor-gcode cube.stl -o vendor.json").0, 1);
    assert_eq!(run("vendor-gcode old.gcode -o old.gcode").0, 1);
    assert_eq!(run("vendor-gcode old.gcode -o vendor.json").0, 0);
    assert_eq!(run("slice cube.stl -o a.gcode --printer bambu-a1 --settings vendor.json").0, 0);
}

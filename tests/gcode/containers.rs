//! The files that hold G-code for Bambu Lab's, Ultimaker's, Flashforge's and Dremel's printers.

use std::collections::BTreeMap;

use isoslice::import::profile::{self, ProfileError};
use isoslice::output::container::pack;
use isoslice::settings::FileFormat;
use serde_json::json;

use super::*;

fn packed(overrides: &Value, format: FileFormat) -> (Sliced, Vec<u8>) {
    let sliced = slice_block(overrides).unwrap();
    let settings = Config::resolve(overrides.as_object().unwrap()).unwrap();
    let file = pack(sliced.gcode.as_bytes(), &settings, format).unwrap();
    (sliced, file)
}

/// The files of a zip, under their names as they are stored.
fn parts(zip: &[u8]) -> BTreeMap<String, Vec<u8>> {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(zip)).unwrap();
    let count = archive.len();
    let part = |index| {
        let (mut file, mut deflated) = (archive.by_index_raw(index).unwrap(), Vec::new());
        std::io::copy(&mut file, &mut deflated).unwrap();
        (
            String::from_utf8(file.name_raw().to_vec()).unwrap(),
            miniz_oxide::inflate::decompress_to_vec(&deflated).unwrap(),
        )
    };
    (0..count).map(part).collect()
}

#[test]
fn a_bambu_project_lists_the_slot_that_its_code_loads() {
    let old = vendor::sliced_file("Bambu Lab P1S", "PETG")
        .replace("PETG;PETG", "ASA;PETG")
        .replace("M620 S0A", "M620 S1A\nT1");
    let mut overrides = isoslice::output::vendor::read(old.replace("222,222", "260,222").as_bytes()).unwrap();
    overrides.extend([("printer".to_owned(), "bambu-p1s".into()), ("material".to_owned(), "petg".into())]);
    let (sliced, file) = packed(&overrides.into(), FileFormat::Bambu);
    assert_in_order(&sliced.gcode, &["; filament: 2\n", "\nT1\n"]);
    assert!(!sliced.gcode.contains("S222"));

    let parts = parts(&file);
    let text = |name: &str| std::str::from_utf8(&parts[name]).unwrap();
    assert_eq!(text("Metadata/plate_1.gcode"), sliced.gcode);
    assert_eq!(text("Metadata/plate_1.gcode.md5"), format!("{:x}", md5::compute(&sliced.gcode)).to_uppercase());
    let time = format!("\"prediction\" value=\"{}\"", sliced.report.time_s.round());
    assert_in_order(text("Metadata/slice_info.config"), &["\"C12\"", &time, "<filament id=\"2\"", "type=\"PETG\""]);
    let settings: Value = serde_json::from_str(text("Metadata/project_settings.config")).unwrap();
    assert_eq!(settings["nozzle_temperature"], json!(["240", "240"]));
    let layout: Value = serde_json::from_str(text("Metadata/plate_1.json")).unwrap();
    for (edge, expected) in [118.0, 118.0, 138.0, 138.0].into_iter().enumerate() {
        assert_near(layout["bbox_all"][edge].as_f64().unwrap(), expected, 0.005);
    }
    for list in ["_rels/.rels", "Metadata/_rels/model_settings.config.rels", "Metadata/model_settings.config"] {
        let named: Vec<_> =
            text(list).split('"').filter(|word| word.contains("Metadata/") || word.starts_with("/3D")).collect();
        assert!(
            !named.is_empty() && named.iter().all(|name| parts.contains_key(name.trim_start_matches('/'))),
            "{named:?}"
        );
    }
    assert_eq!(profile::read(&file, &[]), Err(ProfileError::Ours));
}

#[test]
fn an_ultimaker_package_has_the_names_that_its_reader_looks_for() {
    let (sliced, file) = packed(&json!({ "printer": "ultimaker-s5" }), FileFormat::Ufp);
    let parts = parts(&file);
    let names = [
        "/3D/_rels/model.gcode.rels",
        "/3D/model.gcode",
        "/Metadata/thumbnail.png",
        "/[Content_Types].xml",
        "/_rels/.rels",
    ];
    assert!(parts.keys().eq(names));
    assert_eq!(parts["/3D/model.gcode"], sliced.gcode.as_bytes());
    assert!(parts["/Metadata/thumbnail.png"].starts_with(b"\x89PNG"));
}

#[test]
fn flashforges_and_dremels_headers_state_the_print() {
    let cases = [
        (FileFormat::Gx, b"xgcode 1.0\n\0\0\0\0\0", [1, 200, 0, 2, 55, 60, 210, 0, 0x0101]),
        (FileFormat::G3drem, b"g3drem 1.0      ", [5, 200, 20, 2, 55, 60, 210, 0, 0xff01]),
    ];
    for (format, magic, shorts) in cases {
        let (Sliced { gcode, report, .. }, file) = packed(&json!({}), format);
        let longs = [58, 14512, 14512, report.time_s.round() as u32, report.filament_mm.ceil() as u32, 0];
        let header =
            [magic, longs.map(u32::to_le_bytes).as_flattened(), shorts.map(u16::to_le_bytes).as_flattened(), b"BM"]
                .concat();
        assert_eq!((&file[..60], &file[14512..]), (&header[..], gcode.as_bytes()));
        let pixel = |x: usize, y: usize| &file[58 + 54 + 3 * (80 * y + x)..][..3];
        assert_eq!((pixel(0, 0), pixel(40, 30)), (&[0, 0, 0][..], &[48, 146, 255][..]));
    }
}

#[test]
fn only_whole_gcode_is_packed_and_for_its_own_printer() {
    let gcode = slice_block(&json!({})).unwrap().gcode;
    let other = Config::resolve(json!({ "printer": "prusa-mini" }).as_object().unwrap()).unwrap();
    let cases = [
        (&gcode[..gcode.len() / 2], &Config::default(), FileFormat::Gx, "only whole G-code"),
        (&gcode, &other, FileFormat::Bambu, "is for the Generic Marlin"),
        (&gcode, &Config::default(), FileFormat::Ufp, "needs an Ultimaker"),
    ];
    for (gcode, settings, format, cause) in cases {
        assert_in_order(&pack(gcode.as_bytes(), settings, format).unwrap_err().to_string(), &[cause]);
    }
}

#[test]
fn the_ending_picks_the_file_and_a_zip_has_the_printers_own() {
    let folder = Folder::with_cube();
    assert_eq!(folder.run("slice cube.stl -o a.b.GCODE.3mf --plate all").0, 0);
    assert!(parts(&folder.read("a.b-1.GCODE.3mf")).contains_key("Metadata/plate_1.gcode.md5"));
    assert_eq!(folder.run("slice cube.stl -o all.zip --printer ultimaker-s3").0, 0);
    assert_eq!(folder.run("slice cube.stl -o one.ufp --printer ultimaker-s3").0, 0);
    let zipped: Vec<_> = parts(&folder.read("all.zip")).into_iter().collect();
    assert!(zipped[0].0.ends_with(".ufp") && zipped[0].1 == folder.read("one.ufp"));
    assert_eq!(folder.run("slice cube.stl -o other.ufp").0, 1);
}

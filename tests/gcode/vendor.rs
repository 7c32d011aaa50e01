//! Start and end code taken from a file in the layout of Bambu Studio's. The file is made up.

use std::io::{Cursor, Write};

use isoslice::output::vendor::read;
use serde_json::json;

use super::*;

/// A print 0.4 mm high, with the nozzle at 222 °C and the bed at 55 °C.
pub fn sliced_file(printer: &str, filament: &str) -> String {
    format!(
        "; HEADER_BLOCK_START\n; HEADER_BLOCK_END\n; CONFIG_BLOCK_START\n\
         ; layer_change_gcode = ; CHANGE_LAYER\\n; FEATURE: Custom\n; filament_type = {filament};{filament}\n\
         ; nozzle_temperature_initial_layer = 222,222\n; printer_model = {printer}\n; CONFIG_BLOCK_END\n\
         ; EXECUTABLE_BLOCK_START\nM73 P0 R7\n; FEATURE: Custom\nM140 S55 ; bed\nM190 S55\nG28\nM620 S0A\nM109 S250\n\
         G1 X-48 Y300 F9000\nM83\nG1 E50 F200\nM621 S0A\nM109 S140\nG1 Z-1\nG29 A X11 Y12 I13 J14\nM117 {{odd}}\n\
         M109 S222\nM981 S1 P20000\n\
         ; CHANGE_LAYER\n; FEATURE: Outer wall\nG1 X11 Y12 Z.2 E.5\n; CHANGE_LAYER\nG1 X24 Y26 Z.4 E.5\n\
         ; FEATURE: Custom\n; MACHINE_END_GCODE_START\nG1 E-0.8 F1800\nG1 Z0.9 F900\nG1 X65 Y265\nM140 S0\nM104 S0\n\
         G91\nG1 Z1\nG90\nG1Z100.4F600\nM73 P100 R0\n; EXECUTABLE_BLOCK_END\n"
    )
}

fn with_vendor_code(printer: &str, material: &str) -> Value {
    let mut overrides = read(sliced_file("Bambu Lab P1S", "PLA").as_bytes()).unwrap();
    overrides.extend([("printer".to_owned(), printer.into()), ("material".to_owned(), material.into())]);
    overrides.into()
}

#[test]
fn vendor_code_is_adapted_to_the_new_print() {
    let written = write(&tower(600), &with_vendor_code("bambu-p1s", "pla"));
    let order = [
        "; HEADER_BLOCK_START\n",
        "; total layer number: 600\n",
        "; CONFIG_BLOCK_END\n; EXECUTABLE_BLOCK_START\n",
        "M140 S60\nM190 S60\nG28\nM620 S0A\nM109 S250\nG1 X-48 Y300 F9000\n",
        "M109 S140\nG1 Z-1\nG29 A X77.996 Y69.2 I44.009 J50.8\nM117 {odd}\nM109 S210\nG90\n",
        "M73 L600\n",
        "M106 P1 S255\n",
        "G1 Z130 F900\nG1 X65 Y265\nM140 S0\nM104 S0\nG91\nG1 Z1\nG90\nG1 Z130 F600\n; EXECUTABLE_BLOCK_END\n",
    ];
    assert_in_order(&written.gcode, &order);
    assert!(written.warns_of("vendor_gcode"));
}

#[test]
fn missing_or_foreign_vendor_code_is_refused() {
    let mut too_hot = with_vendor_code("bambu-p1s", "pla");
    too_hot["max_nozzle_temperature"] = 240.into();
    let cases = [
        (json!({ "printer": "bambu-p1s" }), "needs its maker's start and end code"),
        (with_vendor_code("bambu-a1", "pla"), "written for the Bambu Lab P1S"),
        (with_vendor_code("generic-marlin", "pla"), "written for the Bambu Lab P1S"),
        (with_vendor_code("bambu-p1s", "petg"), "written for PLA"),
        (too_hot, "max_nozzle_temperature"),
    ];
    for (overrides, cause) in cases {
        assert_in_order(&try_write(&tower(1), &overrides).err().unwrap().to_string(), &[cause]);
    }
}

#[test]
fn projects_and_other_line_ends_are_read() {
    let file = sliced_file("Bambu Lab A1", "PLA");
    let zipped = |name: &str| {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(file.as_bytes()).unwrap();
        zip.finish().unwrap().into_inner()
    };
    let expected = read(file.as_bytes()).unwrap();
    assert_eq!(read(&zipped("Metadata/plate_2.gcode")).unwrap(), expected);
    assert_eq!(read(file.replace('\n', "\r\n").as_bytes()).unwrap(), expected);
    assert_in_order(&read(&zipped("3D/3dmodel.model")).unwrap_err().to_string(), &["holds no G-code"]);
    for length in 0..file.len() - 1 {
        assert!(read(&file.as_bytes()[..length]).is_err());
    }
    assert!(read(file.replace("; FEATURE: Custom\n; MACHINE_END_GCODE_START\n", "").as_bytes()).is_err());
}

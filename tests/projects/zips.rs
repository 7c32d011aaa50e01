//! The zip that holds several plates' G-code.

use isoslice::output::zip::{Zip, plate_file_name};

use crate::fixtures::unzipped;

#[test]
fn files_come_back_smaller() {
    let gcode: String = (0..50_000).map(|i| format!("G1 X{} Y{} E0.{:05}\n", i % 220, i % 97, i % 811)).collect();
    let files = [("plate-1-größe.gcode", gcode.as_bytes()), ("empty", b"")];
    let mut zip = Zip::new();
    files.iter().for_each(|(name, bytes)| zip.add(name, bytes));
    let bytes = zip.finish();
    assert!(bytes.len() < gcode.len() / 2);
    assert!(unzipped(&bytes) == files.map(|(name, bytes)| (name.to_owned(), bytes.to_vec())));
}

#[test]
fn no_name_leads_out_of_the_archive() {
    let mut zip = Zip::new();
    for name in ["../../a", "/b/./c", "C:\\..\\d\0", ".. /", &"é".repeat(70_000)] {
        zip.add(name, b"");
    }
    let names: Vec<String> = unzipped(&zip.finish()).into_iter().map(|file| file.0).collect();
    assert_eq!(names, ["a", "b/c", "C_/d_", "file", &"é".repeat(512)]);
}

#[test]
fn a_plate_is_named_by_its_number_and_its_letters() {
    let names = ["Lids", "", "Plate 2", "../..\\x.exe\0", "Große Teile, 2×"].map(|name| plate_file_name(2, name));
    let expected = ["plate-2-lids", "plate-2", "plate-2", "plate-2-x-exe", "plate-2-große-teile-2"];
    assert_eq!(names, expected.map(|stem| format!("{stem}.gcode")));
    assert!(plate_file_name(500, &"𐐀".repeat(999)).len() < 255);
}

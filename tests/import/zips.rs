//! Plain zips of models.

use isoslice::import::{self, ImportError};

use crate::common::{cube, sphere, stl};
use crate::fixtures::*;

#[test]
fn every_model_in_a_zip_is_opened_and_the_rest_passed_over() {
    let file = zip(&[
        ("README.txt", b"solid infill is best.\nv 2 fixes the hinge.\n"),
        ("images/a.png", b"\x89PNG\r\n"),
        ("files/Würfel.STL", &stl(&cube(10.0))),
        ("__MACOSX/files/._Würfel.STL", b"\0\x05\x16\x07"),
        ("files/b.obj", obj(&cube(20.0)).as_bytes()),
        ("files/c.3mf", &three_mf(&cube(30.0))),
        ("more.zip", &zip(&[("no ending", &stl(&sphere(20.0, 32)))])),
        ("settings.json", b"{}"),
    ]);
    let models = import::load(&file, "thing.zip").unwrap();
    let found: Vec<_> = models.iter().map(|model| (model.name.as_str(), model.info().size[2])).collect();
    assert_eq!(found, [("Würfel.STL", 10.0), ("b.obj", 20.0), ("c.3mf", 30.0), ("no ending", 40.0)]);
    assert!(models.iter().all(|model| model.notices.is_empty()));
}

#[test]
fn a_step_file_in_a_zip_is_named_as_left_out() {
    let model = open(zip(&[("a.STEP", b"ISO-10303-21;\nHEADER;"), ("a.stl", &stl(&cube(10.0)))]));
    let message = &model.notices[0].message;
    assert!(message.starts_with("Left out a.STEP in the zip: the file is a STEP file"), "{message}");
}

#[test]
fn a_zip_that_cannot_be_unpacked_says_why() {
    let whole = zip(&[("a.stl", &stl(&sphere(10.0, 16)))]);
    let entry = whole.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
    for (at, bits, cause) in [(entry + 8, 1, "password"), (entry + 10, 6, "compression"), (200, 255, "checksum")] {
        let mut file = whole.clone();
        file[at] ^= bits;
        assert!(refusal(file).to_string().contains(cause), "{cause}");
    }
}

#[test]
fn a_broken_model_is_named_and_the_others_open() {
    let broken = &stl(&cube(10.0))[..400];
    let model = open(zip(&[("a.stl", broken), ("b.stl", &stl(&cube(10.0)))]));
    assert!(model.notices[0].message.starts_with("Left out a.stl in the zip: the file is truncated"));
    assert!(refusal(zip(&[("a.stl", broken)])).to_string().starts_with("a.stl in the zip: the file is truncated"));
    assert_eq!(refusal(zip(&[("notes.txt", b"none here")])), ImportError::NoModels);
    assert_eq!(refusal(zip(&[])), ImportError::NoModels);
}

#[test]
fn a_model_of_another_kind_is_named() {
    let model = open(zip(&[("Lid.f3d", b"PK"), ("a.stl", &stl(&cube(10.0))), ("scan.ply", b"ply\n"), ("a.png", b"")]));
    assert_eq!(codes(&model), ["left_out"]);
    assert!(model.notices[0].message.ends_with(": Lid.f3d (a Fusion design), scan.ply (a PLY mesh)."));
    assert!(refusal(zip(&[("a.glb", b"glTF")])).to_string().starts_with("a.glb in the zip: the file is a glTF scene"));
}

#[test]
fn a_refusal_names_the_kind_of_file() {
    let no_build = model_xml("millimeter", "", "");
    for (file, kind) in [
        (br#"{"asset": {"version": "2.0"}, "meshes": []}"#.to_vec(), "glTF"),
        (br#"{"asset": {"version": "2.0"}, "buffers": [{"uri": "data:"#.to_vec(), "glTF"),
        (zip(&[("Manifest.dat", b""), ("FusionAssetName[Active]/Manifest.dat", b"")]), "Fusion"),
        (zip(&[("Document.xml", b"<Document/>"), ("PartShape.brp", b"")]), "FreeCAD"),
        (package(&no_build, &[("Metadata/plate_1.gcode", "G28")]), "a sliced file"),
        (zip(&[("/3D/model.gcode", b";START_OF_HEADER")]), "a sliced file"),
        (b"M140 S60\nG28\nG1 X10\n".to_vec(), "a sliced file"),
    ] {
        assert!(matches!(refusal(file), ImportError::OtherFormat(found) if found.contains(kind)), "{kind}");
    }
    // A project may hold its G-code too.
    assert_measures(&open(package(&cube_xml(), &[("Metadata/plate_1.gcode", "G28")])), [20.0; 3], 8000.0);
}

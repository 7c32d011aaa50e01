//! Opening, measuring and exporting solids, and making moulds of them.

use isoslice::import::{self, ImportError, Model, ModelInfo};
use isoslice::mould::{self, Circuit, Mould, MouldOptions, Section};
use isoslice::output::export::{self, ExportError, Format};
use isoslice::output::vendor;
use isoslice::solid::{Operation, Solid};

use crate::settings::written_out;
use crate::{assert_near, bracket};

fn described(text: &str) -> Solid {
    let files = |name: &str| (name == "bracket.obj").then(|| include_bytes!("examples/bracket.obj").to_vec());
    import::load_with(text.as_bytes(), "solid", &files).unwrap().remove(0).solid
}

#[test]
fn a_model_is_measured_cut_and_combined() {
    let Model { name, solid, notices } = bracket();
    let (min, size, warnings) = ([0.0; 3], [24.0, 12.0, 8.0], Vec::new());
    let info = Model { name, solid: solid.clone(), notices: notices.clone() }.info();
    assert_eq!(info, ModelInfo { min, max: size, size, volume: info.volume, triangles: 20, warnings, notices });
    assert_near(info.volume, 1104.0);
    assert_near(described(r#"{"solid": "mesh", "file": "bracket.obj", "scale": 2}"#).volume(), 8.0 * 1104.0);

    let upright = Solid::boolean(
        Operation::Difference,
        vec![solid, described(r#"{"solid": "box", "bounds": [[4, -1, -1], [30, 20, 9]]}"#)],
    );
    let slabs = upright.slabs(&[1.0], &written_out().paths.detail()).unwrap();
    assert_near(slabs[0].region.area(), 48.0);
    assert_eq!(import::load(b"", "empty").unwrap_err(), ImportError::Empty);
}

#[test]
fn a_solid_is_exported_in_each_format() {
    let (solid, paths) = (bracket().solid, written_out().paths);
    for name in ["stl", "svg", "ssl"] {
        let format: Format = name.parse().unwrap();
        let bytes = export::solid(&solid, "bracket", format, &paths).unwrap();
        match format {
            Format::Stl => assert_near(import::load(&bytes, name).unwrap()[0].info().volume, 1104.0),
            Format::Svg => assert_eq!(String::from_utf8(bytes).unwrap().matches("<g ").count(), 32),
            Format::Ssl => assert!(bytes.is_ascii() && !bytes.is_empty()),
        }
    }
    match export::solid_in_layers(&solid, "bracket", Format::Svg, -1.0, &paths).unwrap_err() {
        ExportError::BadThickness(thickness) => assert_eq!(thickness, -1.0),
        other @ (ExportError::Solid(_)
        | ExportError::UnknownFormat(_)
        | ExportError::Sml
        | ExportError::TooManyLayers(_)
        | ExportError::NothingCut(_)) => panic!("{other}"),
    }
}

#[test]
fn contours_and_a_mould_follow_the_part() {
    let solid = bracket().solid;
    let curves = mould::contours(&solid, "z - 1", 5.0, None).unwrap();
    assert_eq!(Vec::from_iter(curves.iter().map(|curve| (curve.level, curve.closed))), [(0.0, true), (5.0, true)]);
    assert!(export::contours_obj(&curves).starts_with(b"o ") && export::contours_json(&curves).starts_with(b"{"));

    let options = MouldOptions { pitch: 8.0, diameter: 3.0, depth: 5.0, section: Section::Round, parting: None };
    let Mould { parts, channels, circuits, notices: _ } = mould::build(&solid, &options).unwrap();
    let Circuit { centre_line, length, least_depth, at_depth: _, coverage: _ } = &circuits[0];
    assert!(parts[0].0 == "mould" && centre_line.len() > 2 && *length > 24.0 && *least_depth > 4.0);
    assert!(import::load(&export::stl(&channels), "channels").unwrap()[0].info().volume > 0.0);
}

#[test]
fn start_code_is_taken_from_a_vendors_file() {
    let settings = vendor::read(include_bytes!("examples/vendor.gcode")).unwrap();
    assert_eq!(settings["vendor_printer_model"], "Bambu Lab A1");
}

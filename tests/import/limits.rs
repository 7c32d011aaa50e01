//! Each limit is refused by name, from a small file.

use isoslice::import::{ImportError, Limit, MAX_FACE_CORNERS, MAX_JSON_BYTES, MAX_MODELS, MAX_NESTING, text};

use crate::common::{cube, sphere, stl};
use crate::fixtures::*;

/// A 3MF in which each of `levels` objects holds so many copies of the one before.
fn nested(mesh: &str, levels: u32, copies: usize) -> Vec<u8> {
    let level = |id: u32| {
        let component = format!(r#"<component objectid="{}"/>"#, id - 1);
        object(id, &format!("<components>{}</components>", component.repeat(copies)))
    };
    let objects = object(0, mesh) + &(1..=levels).map(level).collect::<String>();
    package(&model_xml("millimeter", &objects, &format!(r#"<item objectid="{levels}"/>"#)), &[])
}

#[test]
fn components_cannot_multiply_without_bound() {
    let small = mesh_xml(&cube(10.0));
    assert_eq!(open(nested(&small, MAX_NESTING as u32, 1)).info().triangles, 12);
    assert_eq!(refusal(nested(&small, MAX_NESTING as u32 + 1, 1)), ImportError::Limit(Limit::Nesting));
    assert_eq!(refusal(nested(&small, 30, 10)), ImportError::Limit(Limit::Instances));
    assert_eq!(refusal(nested("", 30, 10)), ImportError::Limit(Limit::Instances));
    let error = refusal(nested(&mesh_xml(&sphere(10.0, 64)), 4, 10));
    assert!(error.is_limit());
    assert_eq!(error.to_string(), "the file is over the limit of 20,000,000 triangles");
}

#[test]
fn nothing_is_unpacked_past_the_stated_size_or_the_limit() {
    let stating = |size: u32| {
        let mut file = zip(&[("a.stl", &stl(&sphere(10.0, 32)))]);
        let entry = file.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap();
        file[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
        refusal(file)
    };
    assert_eq!(stating(3_000_000_000), ImportError::Limit(Limit::UnpackedBytes));
    assert!(matches!(stating(684), ImportError::InZip { .. }));
}

#[test]
fn zips_and_xml_nest_only_so_deep() {
    let zips = (0..=MAX_NESTING).fold(stl(&cube(10.0)), |inner, _| zip(&[("a.zip", &inner)]));
    assert_eq!(refusal(zips), ImportError::Limit(Limit::Nesting));
    assert_eq!(refusal("<model>".repeat(100_000)), ImportError::Limit(Limit::Nesting));
}

#[test]
fn the_other_limits_are_named() {
    let names: Vec<String> = (0..=MAX_MODELS).map(|i| format!("{i}.stl")).collect();
    let file = stl(&cube(10.0));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let many = zip_with(stored, &Vec::from_iter(names.iter().map(|name| (name.as_str(), &file[..]))));
    assert_eq!(refusal(many), ImportError::Limit(Limit::Models));
    let face = format!("v 0 0 0\nf{}\n", " 1".repeat(MAX_FACE_CORNERS as usize + 1));
    assert_eq!(refusal(face), ImportError::Limit(Limit::FaceCorners));
    assert_eq!(text::json(&vec![b' '; MAX_JSON_BYTES as usize + 1]), Err(ImportError::Limit(Limit::JsonBytes)));
    assert!(!refusal("").is_limit());
}

#[test]
fn ranges_and_volumes_cannot_multiply_without_bound() {
    let range = r#"<range min_z="0" max_z="1"><option opt_key="wall_loops">3</option></range>"#;
    let ranges = format!(r#"<objects><object id="1">{}</object></objects>"#, range.repeat(1000));
    let copies = cube_xml().replace(ITEM, &ITEM.repeat(1000));
    let file = package(&copies, &[("Metadata/layer_config_ranges.xml", &ranges)]);
    assert_eq!(refusal(file), ImportError::Limit(Limit::ProjectValues));

    let modifier = metadata(&[("modifier", "1"), ("perimeters", "5")]);
    let modifiers = format!(r#"<volume firstid="0" lastid="11">{modifier}</volume>"#).repeat(1000);
    let list = format!(r#"<config><object id="1"><volume firstid="0" lastid="11"/>{modifiers}</object></config>"#);
    let list = [("Metadata/Slic3r_PE_model.config", &*list)];
    assert_eq!(refusal(package(&copies, &list)), ImportError::Limit(Limit::Instances));
    let one = scene(package(&cube_xml(), &list));
    assert_eq!(one.plates[0].objects[0].volumes.len(), 258);
    assert!(left_out(&one).contains("wall_loops"));
}

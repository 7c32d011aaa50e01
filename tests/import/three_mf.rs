//! 3MF, and slicers' projects as models.

use isoslice::import::{self, ImportError};
use zip::write::SimpleFileOptions;

use crate::common::{cube, cuboid, prism};
use crate::fixtures::*;

/// A volume that covers a quarter of the 20 mm cube's plan, and reaches as far again beyond it.
fn volume() -> Vec<crate::common::Triangle> {
    cuboid([10.0, 10.0, -5.0], [30.0, 30.0, 25.0])
}

#[test]
fn the_unit_applies_to_transforms_too() {
    for (unit, mm) in [("meter", 1000.0), ("foot", 304.8), ("inch", 25.4), ("centimeter", 10.0), ("micron", 0.001)] {
        let pair = components(1, &[moved("component", 2, 0.0), moved("component", 2, 20.0 / mm)]);
        let objects = object(2, &mesh_xml(&cube(10.0 / mm))) + &pair;
        let model = open(package(&model_xml(unit, &objects, &moved("item", 1, 5.0 / mm)), &[]));
        assert_measures(&model, [30.0, 10.0, 10.0], 2000.0);
        assert_near(model.info().min[0], 5.0);
        assert!(model.notices.is_empty());
    }
}

#[test]
fn a_mirroring_transform_is_kept() {
    let shape = object(1, &mesh_xml(&prism(&L_SHAPE, 0.0, 5.0)));
    let mirrored = r#"<item objectid="1" transform="0 1 0 1 0 0 0 0 1 50 0 0"/>"#;
    let model = open(package(&model_xml("millimeter", &shape, mirrored), &[]));
    assert_eq!((model.info().min, model.info().max), ([50.0, 0.0, 0.0], [68.0, 25.0, 5.0]));
    assert_near(model.info().volume, 1500.0);
    // Were it inside out, it would cancel a copy where they overlap.
    let both = open(package(&model_xml("millimeter", &shape, &(moved("item", 1, 50.0) + mirrored)), &[]));
    assert_near(area(&both, 2.0), 600.0 - (18.0 * 8.0 + 10.0 * 2.0 + 8.0 * 8.0));
}

#[test]
fn transforms_compose_from_the_inside_out() {
    let objects = object(2, &mesh_xml(&cube(10.0))) + &components(1, &[moved("component", 2, 20.0)]);
    let quarter_turn = r#"<item objectid="1" transform="0 1 0 -1 0 0 0 0 2 0 0 0"/>"#;
    let info = open(package(&model_xml("millimeter", &objects, quarter_turn), &[])).info();
    assert_eq!((info.min, info.max), ([-10.0, 20.0, 0.0], [0.0, 30.0, 20.0]));
}

#[test]
fn meshes_may_be_in_other_parts() {
    for (stated, stored) in [("a", "a"), ("A", "a"), ("立方 &amp; 1", "立方 & 1"), ("a%20b", "a b"), ("é", "%C3%A9")]
    {
        let path = format!(r#"p:path="/3D/Objects/{stated}.model" objectid="1""#);
        let more = [(&*format!("3D/Objects/{stored}.model"), &*cube_xml())].map(|(a, b)| (a.to_owned(), b.to_owned()));
        let through_component = (components(1, &[format!("<component {path}/>")]), ITEM.to_owned());
        for (objects, items) in [through_component, (String::new(), format!("<item {path}/>"))] {
            let model = open(package(&model_xml("millimeter", &objects, &items), &[(&more[0].0, &more[0].1)]));
            assert_measures(&model, [20.0; 3], 8000.0);
        }
    }
}

#[test]
fn the_package_may_be_written_in_any_way() {
    let xml = cube_xml();
    let utf16: Vec<u8> = format!("\u{FEFF}{xml}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = xml.replace("type=", "name=\"?\" type=").replace("\"?\"", "\"\x01\"");
    let latin1: Vec<u8> = latin1.bytes().map(|byte| if byte == 1 { 0xE9 } else { byte }).collect();
    let prefixed = xml.replace('<', "<m:").replace("<m:/", "</m:").replace("<m:?", "<?").replace("xmlns=", "xmlns:m=");
    let foreign = xml.replace("</vertices>", r#"<s:vertex x="900" y="0"/></vertices>"#).replace('"', "'");
    let options = SimpleFileOptions::default();
    let files = [
        zip_with(options.large_file(true), &[("3D/3dmodel.model", xml.as_bytes())]),
        zip_with(options.compression_method(zip::CompressionMethod::Stored), &[("3D/3dmodel.model", &utf16)]),
        zip(&[("_rels/.rels", relationships("/any/where.xml").as_bytes()), ("any/where.xml", &latin1)]),
        zip_with(options, &[("unpacked/3D\\3DModel.model", format!("\u{FEFF}{prefixed}").as_bytes())]),
        package(&foreign, &[]),
        xml.into_bytes(),
    ];
    for file in files {
        let model = open(file);
        assert_measures(&model, [20.0; 3], 8000.0);
        assert!(model.notices.is_empty());
    }
}

#[test]
fn prusaslicer_volumes_have_their_roles() {
    let xml = model_xml("millimeter", &object(1, &mesh_xml(&[cube(20.0), volume()].concat())), ITEM);
    for (key, value, expected) in [
        ("volume_type", "ModelPart", 700.0),
        ("volume_type", "NegativeVolume", 300.0),
        ("volume_type", "ParameterModifier", 400.0),
        ("volume_type", "SupportBlocker", 400.0),
        ("volume_type", "SupportEnforcer", 400.0),
        ("modifier", "1", 400.0),
    ] {
        let config = format!(
            r#"<config><object id="1"><volume firstid="0" lastid="11"/><volume firstid="12" lastid="23">
            <metadata type="volume" key="{key}" value="{value}"/></volume></object></config>"#
        );
        let model = open(package(&xml, &[("Metadata/Slic3r_PE_model.config", &config)]));
        assert_near(area(&model, 10.0), expected);
        assert_eq!(codes(&model).contains(&"left_out"), expected == 400.0);
        assert_near(model.info().size[2], if expected == 700.0 { 30.0 } else { 20.0 });
    }
}

#[test]
fn bambu_parts_have_a_role_for_each_object() {
    let roles = ["normal_part", "negative_part", "modifier_part", "support_blocker", "support_enforcer"];
    let meshes = model_xml("millimeter", &(object(1, &mesh_xml(&cube(20.0))) + &object(2, &mesh_xml(&volume()))), "");
    let parts = [1, 2].map(|id| format!(r#"<component p:path="/3D/Objects/a.model" objectid="{id}"/>"#));
    let (mut objects, mut items, mut config) = (String::new(), String::new(), String::new());
    for (id, role) in (1..).zip(roles) {
        objects += &components(id, &parts);
        items += &moved("item", id, 40.0 * f64::from(id));
        config += &format!(
            r#"<object id="{id}"><part id="1" subtype="normal_part"/><part id="2" subtype="{role}"/></object>"#
        );
    }
    let more =
        [("3D/Objects/a.model", &*meshes), ("Metadata/model_settings.config", &format!("<config>{config}</config>"))];
    let model = open(package(&model_xml("millimeter", &objects, &items), &more));
    assert_near(area(&model, 10.0), 700.0 + 300.0 + 3.0 * 400.0);
}

#[test]
fn a_negative_volume_cuts_only_its_own_object() {
    let objects = object(1, &mesh_xml(&cube(20.0)))
        + &object(2, &mesh_xml(&volume()))
        + &components(3, &[moved("component", 1, 0.0), moved("component", 2, 0.0)]);
    let config = r#"<config><object id="3"><part id="2" subtype="negative_part"/></object></config>"#;
    let xml = model_xml("millimeter", &objects, &(moved("item", 3, 0.0) + &moved("item", 1, 25.0)));
    assert_near(area(&open(package(&xml, &[("Metadata/model_settings.config", config)])), 10.0), 700.0);
}

#[test]
fn cura_helper_meshes_and_switched_off_items_are_left_out() {
    let with = |setting: &str, item: &str| {
        let objects = object(1, &mesh_xml(&cube(20.0))) + &object(2, &(setting.to_owned() + &mesh_xml(&volume())));
        area(&open(package(&model_xml("millimeter", &objects, &(ITEM.to_owned() + item)), &[])), 10.0)
    };
    for key in ["infill_mesh", "cutting_mesh", "anti_overhang_mesh", "support_mesh"] {
        for (value, expected) in [("True", 400.0), ("False", 700.0)] {
            let setting = format!(r#"<metadatagroup><metadata name="cura:{key}">{value}</metadata></metadatagroup>"#);
            assert_near(with(&setting, r#"<item objectid="2"/>"#), expected);
        }
    }
    assert_near(with("", r#"<item objectid="2" printable="0"/>"#), 400.0);
}

#[test]
fn each_plate_of_a_project_is_a_model() {
    let plate = |instance: u32| {
        format!(
            r#"<plate><model_instance><metadata key="object_id" value="1"/>
            <metadata key="instance_id" value="{instance}"/></model_instance></plate>"#
        )
    };
    let xml = cube_xml().replace(ITEM, &(moved("item", 1, 0.0) + &moved("item", 1, 300.0)));
    let config = format!("<config>{}{}</config>", plate(1), plate(0));
    let models = import::load(&package(&xml, &[("Metadata/model_settings.config", &config)]), "kit").unwrap();
    let found: Vec<_> = models.iter().map(|model| (model.name.as_str(), model.info().min[0])).collect();
    assert_eq!(found, [("kit, plate 1", 300.0), ("kit, plate 2", 0.0)]);
}

#[test]
fn faults_are_named() {
    let xml = cube_xml();
    for (from, to, message) in [
        ("v3=\"35\"", "v3=\"36\"", "names vertex 36, but there are 36"),
        ("objectid=\"1\"", "objectid=\"7\"", "places object 7"),
        ("objectid=\"1\"", "objectid=\"1\" p:path=\"/3D/gone.model\"", "3d/gone.model"),
        ("objectid=\"1\"", "objectid=\"1\" transform=\"1 0 0\"", "12 numbers"),
        ("millimeter", "cubit", "\"cubit\""),
        ("x=\"20\"", "x=\"twenty\"", "\"twenty\""),
        ("</mesh>", "</mesh><components><component objectid=\"1\"/></components>", "component of itself"),
        ("</mesh>", "<b:beamlattice/></mesh>", "beam lattice"),
        ("</build></model>", "", "truncated"),
        (ITEM, "", "nothing to print"),
    ] {
        let error = refusal(package(&xml.replace(from, to), &[])).to_string();
        assert!(error.contains(message), "{error}");
    }
    let whole = package(&xml, &[]);
    assert!(matches!(refusal(&whole[..whole.len() / 2]), ImportError::Truncated(_)));
}

#[test]
fn a_changed_byte_fails_the_checksum() {
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let mut file = zip_with(stored, &[("3D/3dmodel.model", cube_xml().as_bytes())]);
    let at = file.windows(4).position(|window| window == b"\"20\"").unwrap();
    file[at + 1] = b'9';
    assert!(matches!(refusal(file), ImportError::Damaged(_)));
}

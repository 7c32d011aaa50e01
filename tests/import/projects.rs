//! The projects of PrusaSlicer and SuperSlicer, and of Bambu Studio and OrcaSlicer.

use isoslice::scene::{EventKind, HeightRange, LayerEvent, Scene, VolumeKind};
use isoslice::settings::Overrides;
use serde_json::{Value as Json, json};

use crate::common::{cube, cuboid};
use crate::fixtures::*;

const PRUSA_LIST: &str = "Metadata/Slic3r_PE_model.config";
const PRUSA_SETTINGS: &str = "Metadata/Slic3r_PE.config";
const ORCA_LIST: &str = "Metadata/model_settings.config";

fn overrides(json: Json) -> Overrides {
    json.as_object().unwrap().clone()
}

fn counts(scene: &Scene) -> Vec<usize> {
    scene.plates.iter().map(|plate| plate.objects.len()).collect()
}

/// A PrusaSlicer object of one 10 mm cube for each volume, in a row.
fn prusa_object(own: &[(&str, &str)], volumes: &[&[(&str, &str)]]) -> (String, String) {
    let cubes =
        (0..volumes.len()).flat_map(|i| cuboid([5.0 * i as f64, 0.0, 0.0], [5.0 * i as f64 + 10.0, 10.0, 10.0]));
    let volume = |(i, pairs): (usize, &&[(&str, &str)])| {
        format!(r#"<volume firstid="{}" lastid="{}">{}</volume>"#, 12 * i, 12 * i + 11, metadata(pairs))
    };
    let listed: String = volumes.iter().enumerate().map(volume).collect();
    let list = format!(r#"<config><object id="1">{}{listed}</object></config>"#, metadata(own));
    (model_xml("millimeter", &object(1, &mesh_xml(&cubes.collect::<Vec<_>>())), ITEM), list)
}

/// An OrcaSlicer plate of these copies of object 1.
fn orca_plate(own: &[(&str, &str)], copies: &[&str]) -> String {
    let instance = |copy: &&str| {
        format!("<model_instance>{}</model_instance>", metadata(&[("object_id", "1"), ("instance_id", copy)]))
    };
    format!("<plate>{}{}</plate>", metadata(own), copies.iter().map(instance).collect::<String>())
}

fn cubes_at(places: &[[f64; 2]]) -> String {
    cube_xml().replace(ITEM, &places.iter().map(|&[x, y]| placed("item", 1, [x, y, 0.0])).collect::<String>())
}

#[test]
fn volumes_keep_their_kinds_and_settings() {
    let kind = |kind| ("volume_type", kind);
    let (xml, list) = prusa_object(
        &[("name", "Bracket"), ("layer_height", "0.1"), ("extruder", "1")],
        &[
            &[kind("ModelPart"), ("source_file", "a.stl"), ("matrix", "1 0 0 0")],
            &[kind("ModelPart"), ("perimeters", "5")],
            &[kind("ModelPart")],
            &[kind("NegativeVolume")],
            &[kind("ParameterModifier"), ("name", "Dense"), ("fill_density", "90%"), ("extruder", "0")],
            &[kind("SupportBlocker")],
            &[kind("SupportEnforcer")],
        ],
    );
    // SuperSlicer writes the list twice.
    let project = scene(package(&xml, &[("Metadata/SuperSlicer_model.config", &list), (PRUSA_LIST, &list)]));
    assert_eq!(project.notices, []);
    let object = &project.plates[0].objects[0];
    assert_eq!((&*object.name, &object.settings), ("Bracket", &overrides(json!({ "layer_height": 0.1 }))));
    let volumes: Vec<_> =
        object.volumes.iter().map(|volume| (volume.kind, Json::from(volume.settings.clone()))).collect();
    let expected = [
        (VolumeKind::Part, json!({})),
        (VolumeKind::Part, json!({ "wall_loops": 5 })),
        (VolumeKind::Negative, json!({})),
        (VolumeKind::Modifier, json!({ "sparse_infill_density": 90 })),
        (VolumeKind::Blocker, json!({})),
        (VolumeKind::Enforcer, json!({})),
    ];
    assert_eq!(volumes, expected);
    assert_eq!((&*object.volumes[3].name, object.volumes[3].placed().bounds().min.x), ("Dense", 20.0));
    assert_near(object.position.unwrap().x, 7.5);
}

#[test]
fn a_setting_out_of_its_scope_or_range_is_named_and_not_kept() {
    let (xml, list) = prusa_object(
        &[("skirts", "3"), ("wipe_into_infill", "1")],
        &[&[("brim_width", "4")], &[("modifier", "1"), ("layer_height", "0.1"), ("perimeters", "-4")]],
    );
    let project = scene(package(&xml, &[(PRUSA_LIST, &list)]));
    let object = &project.plates[0].objects[0];
    // That of its only part is the object's.
    assert_eq!(object.settings, overrides(json!({ "brim_width": 4 })));
    assert!(object.volumes.iter().all(|volume| volume.settings.is_empty()));
    let named = "(layer_height, perimeters, skirt_loops, wipe_into_infill)";
    assert_eq!(left_out(&project), format!("Left out 4 settings that cannot be applied here {named}."));
}

#[test]
fn ranges_go_by_the_order_of_objects_and_reach_every_copy() {
    let meshes = object(7, &mesh_xml(&cube(20.0)))
        + &components(8, &[moved("component", 7, 0.0)])
        + &object(9, &mesh_xml(&cube(10.0)));
    let xml = model_xml("millimeter", &meshes, &[7, 8, 9].map(|id| moved("item", id, 30.0 * f64::from(id))).concat());
    let list = format!(r#"<config><object id="7">{}</object></config>"#, metadata(&[("perimeters", "4")]));
    let range = |id: u32, key: &str, value: &str| {
        format!(
            r#"<object id="{id}"><range min_z="2" max_z="6.5"><option opt_key="extruder">0</option>
            <option opt_key="{key}">{value}</option></range></object>"#
        )
    };
    for (path, density) in [
        ("Metadata/Prusa_Slicer_layer_config_ranges.xml", "fill_density"),
        ("Metadata/layer_config_ranges.xml", "sparse_infill_density"),
    ] {
        let ranges = format!("<objects>{}{}</objects>", range(1, "layer_height", "0.1"), range(2, density, "60%"));
        let project = scene(package(&xml, &[(PRUSA_LIST, &list), (path, &ranges)]));
        let objects = &project.plates[0].objects;
        let only = |json: Json| vec![HeightRange::new(2.0, 6.5, overrides(json))];
        let (fine, dense) = (only(json!({ "layer_height": 0.1 })), only(json!({ "sparse_infill_density": 60 })));
        assert_eq!([&objects[0].ranges, &objects[1].ranges, &objects[2].ranges], [&fine, &fine, &dense]);
        assert_eq!(objects.iter().map(|object| object.settings.len()).collect::<Vec<_>>(), [1, 1, 0]);
    }
}

#[test]
fn orca_plates_have_their_objects_settings_and_events() {
    let plates = [
        orca_plate(&[("plater_id", "1"), ("locked", "false"), ("print_sequence", "by default")], &["0"]),
        orca_plate(&[], &[]),
        orca_plate(&[("print_sequence", "by object")], &["1", "3"]),
    ];
    let list =
        format!(r#"<config><object id="1">{}</object>{}</config>"#, metadata(&[("name", "Die")]), plates.concat());
    let events = r#"<custom_gcodes_per_layer><plate><plate_info id="3"/><layer top_z="5.0000000745" type="1"/>
        <layer top_z="7" type="2" extruder="2"/><layer top_z="8" type="4" extra="M104 S400"/></plate>
        </custom_gcodes_per_layer>"#;
    let xml = cubes_at(&[[0.0, 0.0], [300.0, 0.0], [-90.0, 0.0], [350.0, 0.0]]);
    let project = scene(package(&xml, &[(ORCA_LIST, &list), ("Metadata/custom_gcode_per_layer.xml", events)]));
    assert_eq!(counts(&project), [1, 0, 2]);
    let (first, third) = (&project.plates[0], &project.plates[2]);
    assert!(first.events.is_empty() && first.settings.is_empty());
    assert_eq!(third.events, [LayerEvent::new(EventKind::Pause, 5.0), LayerEvent::new(EventKind::FilamentChange, 7.0)]);
    assert_eq!((&*third.name, &third.settings["print_sequence"]), ("model, plate 3", &json!("by object")));
    assert_eq!(left_out(&project), "Left out custom G-code between layers; 1 object parked off every plate (Die).");
}

#[test]
fn prusaslicer_has_several_beds_from_version_2_9() {
    // The gap between beds of 180 mm is 76.4 mm.
    let xml = cubes_at(&[[80.0, 80.0], [270.0, 80.0], [80.0, 410.0], [200.0, 80.0], [-50.0, 0.0]]);
    let events = r#"<custom_gcodes_per_print_z bed_idx="0"><code print_z="3" gcode="M600"/></custom_gcodes_per_print_z>
        <custom_gcodes_per_print_z bed_idx="2"><code print_z="4" type="1" gcode="M601"/></custom_gcodes_per_print_z>"#;
    let more = [
        (PRUSA_SETTINGS, "; bed_shape = 0x0,180x0,180x180,0x180"),
        ("Metadata/Prusa_Slicer_custom_gcode_per_print_z.xml", events),
    ];
    let new = scene(package(&saved_by("PrusaSlicer-2.9.2", &xml), &more));
    assert_eq!(counts(&new), [1, 1, 1]);
    assert_eq!(new.plates[0].events, [LayerEvent::new(EventKind::FilamentChange, 3.0)]);
    assert_eq!(new.plates[2].events, [LayerEvent::new(EventKind::Pause, 4.0)]);
    assert!(left_out(&new).contains("2 objects parked"));
    let old = scene(package(&saved_by("PrusaSlicer-2.8.1", &xml), &more));
    assert_eq!(counts(&old), [1]);
    assert!(left_out(&old).contains("4 objects parked"));
    // With nothing on the bed, nothing is parked.
    assert_eq!(counts(&scene(package(&cubes_at(&[[-50.0, 0.0]]), &more))), [1]);
}

#[test]
fn only_the_print_settings_are_offered() {
    let ini = "; generated by PrusaSlicer 2.1.0\n; layer_height = 0.12\n; perimeters = 4\n; temperature = 250\n\
               ; perimeter_speed = 200\n; start_gcode = M104 S400\n; colorprint_heights = 2.4,6\n; no_equal = 1";
    let prusa = scene(package(&cube_xml(), &[(PRUSA_SETTINGS, ini)]));
    assert_eq!(prusa.plates[0].events, [2.4, 6.0].map(|height| LayerEvent::new(EventKind::FilamentChange, height)));
    assert_eq!(prusa.notices, []);
    let json = json!({
        "layer_height": "0.12", "wall_loops": "4", "nozzle_temperature": ["250"], "inner_wall_speed": "300",
        "machine_start_gcode": "M104 S400", "no_equal": "1", "nor_this": "1",
        "different_settings_to_system": ["wall_loops;inner_wall_speed;no_equal", "", ""],
    });
    let orca = scene(package(&cube_xml(), &[("Metadata/project_settings.config", &json.to_string())]));
    assert_eq!(left_out(&orca), "Left out 1 setting that cannot be applied here (no_equal).");
    for project in [prusa, orca] {
        assert_eq!(project.settings, overrides(json!({ "layer_height": 0.12, "wall_loops": 4 })));
        assert!(project.plates[0].settings.is_empty() && !project.is_ours);
    }
}

#[test]
fn one_notice_names_all_that_is_not_used() {
    let (xml, list) = prusa_object(&[], &[&[], &[("extruder", "2")], &[("volume_type", "SeamPosition")]]);
    let paint = r#"<triangle slic3rpe:custom_supports="4" paint_seam="4" paint_color="8" paint_fuzzy_skin="4" "#;
    let xml =
        xml.replacen("<triangle ", paint, 1).replace(ITEM, &format!(r#"{ITEM}<item objectid="1" printable="0"/>"#));
    let more = [
        (PRUSA_LIST, &*list),
        ("Metadata/Slic3r_PE_layer_heights_profile.txt", "object_id=1|0;0.2;10;0.1"),
        ("Metadata/brim_ear_points.txt", "object_id=1|1 2 0 5"),
        ("Metadata/layer_config_ranges.xml", "<objects><object"),
    ];
    assert_eq!(
        left_out(&scene(package(&xml, &more))),
        "Left out painted supports; painted seams; painted colours; painted fuzzy skin; seam markers; the use of \
         several extruders or filaments; variable layer height; brim ears; 1 object marked as not printable (model, \
         object 2); 1 part of the file that cannot be read (layer_config_ranges.xml)."
    );
    assert_eq!(scene(cube_xml().replace("<triangle ", r#"<triangle paint_color="" pid="1" "#)).notices, []);
}

//! Cura's projects.

use isoslice::scene::{EventKind, LayerEvent, VolumeKind};
use serde_json::{Value as Json, json};

use crate::common::{Triangle, cube, cuboid};
use crate::fixtures::*;

fn mesh(id: u32, faces: &[Triangle], settings: &[(&str, &str)]) -> String {
    let setting = |(key, value): &(&str, &str)| format!(r#"<metadata name="cura:{key}">{value}</metadata>"#);
    let settings: String = settings.iter().map(setting).collect();
    object(id, &format!("<metadatagroup>{settings}</metadatagroup>{}", mesh_xml(faces)))
}

#[test]
fn helper_meshes_act_on_what_they_overlap() {
    let bar = cuboid([15.0, 5.0, 0.0], [35.0, 10.0, 30.0]);
    let infill = [("infill_mesh", "True"), ("infill_sparse_density", "80"), ("wall_thickness", "0")];
    let meshes = [
        mesh(1, &cube(20.0), &[("support_enable", "True"), ("print_order", "1"), ("extruder_nr", "0")]),
        mesh(2, &bar, &infill),
        mesh(3, &bar, &[("cutting_mesh", "True"), ("wall_line_count", "6")]),
        mesh(4, &cube(5.0), &[("anti_overhang_mesh", "True")]),
        mesh(5, &cube(5.0), &[("support_mesh", "True"), ("support_mesh_drop_down", "True")]),
    ];
    let turned = r#"<item objectid="1" transform="0 1 0 -1 0 0 0 0 1 50 0 0"/>"#;
    let helpers = [2, 3, 4, 5].map(|id| moved("item", id, 0.0)).concat();
    let items = [ITEM, turned, &moved("item", 1, 90.0), &helpers].concat();
    let project = scene(model_xml("millimeter", &meshes.concat(), &items));
    assert_eq!(left_out(&project), "Left out ready-made supports.");
    let objects = &project.plates[0].objects;
    let kinds: Vec<Vec<_>> = objects.iter().map(|object| object.volumes.iter().map(|v| v.kind).collect()).collect();
    let all = [VolumeKind::Part, VolumeKind::Modifier, VolumeKind::Modifier, VolumeKind::Blocker];
    assert_eq!(kinds, [&all[..], &all[..3], &all[..1]]);

    let turned = &objects[1];
    assert_eq!(Json::from(turned.settings.clone()), json!({ "enable_support": true }));
    assert_eq!(Json::from(turned.volumes[1].settings.clone()), json!({ "sparse_infill_density": 80 }));
    assert_eq!(Json::from(turned.volumes[2].settings.clone()), json!({ "wall_loops": 6 }));
    let on_plate = turned.volumes[1].placed().transformed(&turned.placement(&turned.solid().unwrap().bounds()));
    assert_eq!(on_plate.bounds().min.to_array(), [15.0, 5.0, 0.0]);
}

#[test]
fn a_group_is_one_object() {
    let meshes = mesh(1, &cube(20.0), &[("wall_line_count", "6")])
        + &mesh(2, &cube(10.0), &[])
        + &mesh(3, &cube(5.0), &[("anti_overhang_mesh", "True")])
        + &components(4, &[moved("component", 1, 0.0), moved("component", 2, 20.0), moved("component", 3, 1.0)]);
    let project = scene(model_xml("millimeter", &meshes, &moved("item", 4, 50.0)));
    let [group] = &project.plates[0].objects[..] else { panic!("not one object") };
    let volumes: Vec<_> = group.volumes.iter().map(|v| (v.kind, v.settings.len(), v.placed().bounds().min.x)).collect();
    assert_eq!(volumes, [(VolumeKind::Part, 0, 20.0), (VolumeKind::Part, 1, 0.0), (VolumeKind::Blocker, 0, 1.0)]);
}

#[test]
fn the_stacks_give_the_settings_and_the_pauses() {
    let machine = [
        "[metadata]",
        r"post_processing_scripts = [PauseAtHeight]\\\npause_at = height\\\npause_height = 5.0\\\n\\\n",
        concat!("\t", r"[PauseAtHeight]\\\npause_at = layer_no\\\npause_height = 5.0\\\npause_layer = 10\\\n"),
        concat!("\t", r"[FilamentChange]\\\nlayer_number = 3, 20\\\n"),
        concat!("\t", r"[TimeLapse]\\\ntrigger_command = M240\\\n"),
        "[containers]\n0 = Mine #2_user\n1 = empty_quality_changes\n3 = standard",
    ];
    let more = [
        ("Cura/Mine #2.global.cfg", &*machine.join("\n")),
        ("Cura/Mine #2_user.inst.cfg", "[values]\nlayer_height = 0.25\nmold_enabled = True"),
        ("Cura/standard.inst.cfg", "[values]\nlayer_height = 0.2\nlayer_height_0 = 0.3\nwall_thickness = =line_width"),
        ("Cura/a.extruder.cfg", "[metadata]\nposition = 1\n[containers]\n0 = a_user"),
        ("Cura/a_user.inst.cfg", "[values]\ninfill_sparse_density = 5"),
        ("Cura/b.extruder.cfg", "[metadata]\nposition = 0\n[containers]\n0 = b_user"),
        ("Cura/b_user.inst.cfg", "[values]\ninfill_sparse_density = 50\nspeed_print = 15"),
    ];
    let project = scene(package(&cube_xml().replace(ITEM, &placed("item", 1, [0.0, 0.0, -2.0])), &more));
    let expected = json!({ "layer_height": 0.25, "initial_layer_print_height": 0.3, "sparse_infill_density": 50 });
    assert_eq!(Json::from(project.settings.clone()), expected);
    let (pause, change) = (EventKind::Pause, EventKind::FilamentChange);
    let events = [(pause, 5.0), (pause, 2.8), (change, 0.8), (change, 5.05)];
    assert_eq!(project.plates[0].events, events.map(|(kind, height)| LayerEvent::new(kind, height)));
    assert_eq!(project.plates[0].objects[0].sink, 2.0);
    assert!(
        left_out(&project).contains("post-processing scripts; 1 setting that cannot be applied here (mold_enabled)")
    );
}

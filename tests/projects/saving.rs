//! A saved project opens as it was.

use glam::{DVec2, DVec3};
use isoslice::import::{self, Intake, Limit};
use isoslice::output::project::{ProjectError, save};
use isoslice::pipeline::{Options, slice_plate};
use isoslice::scene::{EventKind, HeightRange, LayerEvent, Object, Plate, Scene, SceneError, Volume, VolumeKind};
use isoslice::settings::Config;
use isoslice::solid::formula::Formula;
use isoslice::solid::{Bounds, Solid};
use serde_json::json;

use crate::common::{cube, cuboid, sphere};
use crate::fixtures::*;

/// All that a scene holds but its solids and its notices, with the solids' bounds.
fn summary(scene: &Scene) -> String {
    let volume = |v: &Volume| {
        format!("{:?}", (&v.name, v.kind, v.transform, &v.settings, v.shape, v.solid.bounds(), v.solid.is_described()))
    };
    let object = |o: &Object| {
        let volumes: Vec<_> = o.volumes.iter().map(volume).collect();
        format!("{:?}", (&o.name, o.transform, o.position, o.sink, &o.settings, &o.ranges, volumes))
    };
    let plate = |p: &Plate| {
        format!("{:?}", (&p.name, &p.events, &p.settings, p.objects.iter().map(object).collect::<Vec<_>>()))
    };
    format!("{:?}", (&scene.name, &scene.settings, scene.plates.iter().map(plate).collect::<Vec<_>>()))
}

fn gcode(scene: &Scene) -> Vec<String> {
    let config = Config::resolve(&scene.settings).unwrap();
    let plates = scene.plates.iter().filter(|plate| !plate.objects.is_empty());
    plates.map(|plate| slice_plate(plate, &config, Options::default()).unwrap().gcode()).collect()
}

#[track_caller]
fn assert_comes_back(mut scene: Scene) {
    scene.name += " project";
    let file = save(&scene).unwrap();
    let again = open(&file).unwrap();
    assert!(again.is_ours && again.notices.is_empty());
    assert_eq!(summary(&again), summary(&scene));
    assert!(gcode(&again) == gcode(&scene), "it slices differently");
    assert!(save(&again).unwrap() == file, "it is saved differently");
}

#[test]
fn everything_comes_back_and_slices_the_same() {
    assert_comes_back(workshop());
}

#[test]
fn each_kind_of_solid_comes_back() {
    let cube = json!({ "solid": "mesh", "file": "cube.stl" });
    let solids = [
        json!({ "solid": "julia", "c": [-0.2, 0.6], "iterations": 4, "size": 12, "cut": "40%" }),
        json!({ "solid": "ifs", "preset": "sierpinski", "level": 1, "size": 12 }),
        json!({ "solid": "difference", "parts": [cube, ball()], "rotate": [0, 0, 10] }),
        json!({ "solid": "voxels", "of": ball(), "voxel": 2 }),
        json!({ "solid": "box", "bounds": [[1, 2, 3], [9, 7, 5]] }),
    ];
    assert_comes_back(scene(solids.map(described).into()));
}

#[test]
fn pieces_come_back() {
    let sponge = json!({ "solid": "menger", "level": 1, "size": 9, "translate": [20, 0, 0] });
    let mut objects = described(json!({ "solid": "union", "parts": [sponge, ball()] })).split().unwrap();
    for whole in [objects.remove(1), mesh(&sphere(6.0, 24))] {
        objects.extend(whole.cut(DVec3::Z * 7.0, DVec3::new(0.2, 0.1, 1.0)).unwrap());
    }
    objects.extend(mesh(&[cube(5.0), cuboid([5.0, 5.0, 0.0], [9.0; 3])].concat()).split().unwrap());
    assert_comes_back(scene(objects));
}

#[test]
fn a_project_opens_piece_by_piece_too() {
    let file = save(&workshop()).unwrap();
    let mut intake = Intake::new(file.len());
    file.chunks(1000).for_each(|piece| intake.push(piece));
    assert_eq!(summary(&intake.open("project.3mf", &|_| None, false).unwrap()[0]), summary(&workshop()));
}

#[test]
fn a_formula_with_no_description_comes_back_as_its_surface() {
    let within = Bounds { min: DVec3::splat(-7.0), max: DVec3::splat(7.0) };
    let solid = Solid::formula(Formula::parse("hypot(x, y, z) < 6").unwrap(), &within).unwrap();
    let again = open(&save(&scene(vec![Object::new("ball", solid)])).unwrap()).unwrap();
    assert_eq!(again.name, "project.3mf");
    assert_box(again.plates[0].objects[0].solid().unwrap().bounds(), [-6.0; 3], [6.0; 3]);
}

#[test]
fn a_flat_model_is_still_known_to_be_flat() {
    let again = open(&save(&scene(vec![mesh(&cube(10.0)[..2])])).unwrap()).unwrap();
    assert_eq!(again.plates[0].objects[0].notices[0].code, "no_volume");
}

#[test]
fn names_stay_text() {
    let name = "\"><item objectid=\"1\"/> & <!-- \u{0}\n\u{FFFF} größe 部品 // “x”";
    let mut scene = workshop();
    (scene.name, scene.plates[0].name, scene.plates[0].objects[0].name) = (name.into(), name.into(), name.into());
    scene.plates[0].objects[0].volumes[1].name = name.into();
    let file = save(&scene).unwrap();
    assert_eq!(summary(&open(&file).unwrap()), summary(&scene));
    for (path, content) in unzipped(&file).into_iter().filter(|file| file.0 != OUR_PART) {
        let text = String::from_utf8(content).unwrap();
        assert!(!text.contains(['\0', '\u{FFFF}']) && !text.contains("<!--") && !text.contains("& "), "{path}");
    }
    assert_eq!(part(&file, MODEL_PART).matches("<item ").count(), 4);
}

#[test]
fn what_could_not_be_opened_again_is_not_saved() {
    let refusal = |change: &dyn Fn(&mut Object)| {
        let mut object = mesh(&cube(10.0));
        change(&mut object);
        save(&scene(vec![object])).unwrap_err()
    };
    let bad_number = ProjectError::BadNumber("part".into());
    assert_eq!(refusal(&|object| object.sink = f64::NAN), bad_number);
    assert_eq!(refusal(&|object| object.position = Some(DVec2::INFINITY)), bad_number);
    assert_eq!(refusal(&|o| o.transform = scale([1.0, 1.0, 0.0])), SceneError::Flattened("part".into()).into());
    assert_eq!(refusal(&|object| object.volumes.clear()), SceneError::NoPart("part".into()).into());
    let long_name = "n".repeat(import::MAX_JSON_BYTES as usize);
    assert_eq!(refusal(&|object| object.name = long_name.clone()), ProjectError::Limit(Limit::JsonBytes));
    assert_eq!(save(&scene(vec![])), Err(ProjectError::Empty));
}

/// The file is frozen: every later release must open it.
#[test]
fn a_project_of_version_1_opens() {
    let frozen = open(include_bytes!("../released/examples/project-1.3mf")).unwrap();
    let [meshes, empty, solids] = &frozen.plates[..] else { panic!("it has three plates") };
    assert!(frozen.is_ours && empty.objects.is_empty());
    assert_eq!((&frozen.name[..], &frozen.settings["material"]), ("Workshop", &json!("petg")));
    assert_eq!((&meshes.name[..], &meshes.settings["layer_height"]), ("Meshes", &json!(0.25)));
    assert_eq!(
        meshes.events,
        [LayerEvent::new(EventKind::Pause, 2.0), LayerEvent::new(EventKind::FilamentChange, 3.5)]
    );

    let block = &meshes.objects[0];
    assert_box(on_plate(block).bounds(), [50.0, 64.0, -1.0], [70.0, 76.0, 5.0]);
    assert_box(on_plate(&meshes.objects[2]).bounds(), [123.73, 63.07, 0.0], [136.27, 76.93, 3.85]);
    assert_eq!(block.ranges, [HeightRange::new(2.0, f64::INFINITY, settings(json!({ "sparse_infill_density": 40 })))]);
    assert_eq!([&block.settings["wall_loops"], &block.volumes[1].settings["wall_loops"]], [4, 1]);
    let kinds: Vec<_> = block.volumes.iter().map(|volume| volume.kind).collect();
    use VolumeKind::*;
    assert_eq!(kinds, [Part, Modifier, Negative, Blocker, Enforcer]);
    assert_box(block.volumes[2].placed().bounds(), [12.0, 4.0, 3.0], [16.0, 8.0, 7.0]);

    // A sponge, and a rod with its end cut off.
    let measure = |object: &Object| object.solid().map(|solid| (solid.is_described(), solid.volume().round())).unwrap();
    assert_eq!(solids.objects.iter().map(measure).collect::<Vec<_>>(), [(true, 540.0), (true, 119.0)]);
    assert_eq!(gcode(&frozen).len(), 2);
}

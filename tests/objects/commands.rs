//! The flags for objects and plates.

use crate::*;

fn folder() -> Folder {
    Folder::with(&[("a.stl", &stl(&cube(10.0))), ("b.stl", &stl(&cuboid([0.0; 3], [120.0, 120.0, 0.4])))])
}

fn sliced(folder: &Folder, flags: &str) -> Vec<Move> {
    let (code, _, message) = folder.run(&format!("slice -o out.gcode {flags}"));
    assert_eq!(code, 0, "{message}");
    replay(&folder.read("out.gcode")).into_iter().filter(|m| m.volume > 0.0).collect()
}

fn error(folder: &Folder, flags: &str) -> String {
    let (code, _, message) = folder.run(&format!("slice -o out.gcode {flags}"));
    assert!(code != 0 && !folder.0.path().join("out.gcode").exists(), "{message}");
    message
}

#[test]
fn objects_ranges_and_modifiers_take_their_settings() {
    let folder = folder();
    let sparse =
        |flags: &str| sliced(&folder, flags).into_iter().filter(|m| m.role == "Internal infill").collect::<Vec<_>>();
    let all = sparse("a.stl a.stl").len();
    assert_near(sparse("a.stl a.stl --set-object 2:sparse_infill_density=100").len() as f64, all as f64 / 2.0, 0.3);
    assert!(sparse("a.stl a.stl --set-object a.stl:sparse_infill_density=100").is_empty());
    let upper = sparse("a.stl --range 0..5:sparse_infill_density=0");
    assert!(!upper.is_empty() && upper.iter().all(|m| m.z > 5.0));
    // The shape is placed on the object as it stands, after it has been turned.
    let left = sparse("a.stl --rotate 90 --scale 2 --modifier box=10x30x40@5,0,10:sparse_infill_density=0");
    assert!(!left.is_empty() && left.iter().all(|m| m.to.x < 110.1));
}

#[test]
fn sink_and_pause_go_by_heights() {
    let folder = folder();
    assert_eq!(sliced(&folder, "a.stl --sink 4 --pause 3 --set gcode_flavor=klipper").last().unwrap().z, 6.0);
    assert!(
        folder.read("out.gcode").split("\nPAUSE\n").next().unwrap().rsplit(";Z:").next().unwrap().starts_with("2.8\n")
    );
}

#[test]
fn models_that_need_several_plates_are_sliced_one_file_each() {
    let folder = folder();
    assert!(error(&folder, "b.stl a.stl b.stl").contains("--plate all"));
    assert!(error(&folder, "b.stl a.stl b.stl --plate 3").contains("there is no plate 3: the last is plate 2"));
    assert_eq!(folder.run("slice b.stl a.stl b.stl --plate all -o out.gcode --report r.json").0, 0);
    let reports: Value = serde_json::from_str(&folder.read("r.json")).unwrap();
    assert_eq!([&reports[0]["layers"], &reports[1]["layers"]], [50, 2]);
    sliced(&folder, "b.stl a.stl b.stl --plate 2");
    assert!(folder.read("out.gcode") == folder.read("out-2.gcode"));
}

#[test]
fn a_mistake_in_a_flag_is_named() {
    let folder = folder();
    for (flags, cause) in [
        ("--set-object 2:wall_loops=3", "there is no object \"2\""),
        ("--set-object wall_loops=3", "such as 2:wall_loops=4"),
        ("--range 5..2:wall_loops=3", "must end above where it starts"),
        ("--range 0..5:brim_width=3", "brim_width cannot be set for a range of heights"),
        ("--modifier cone=5@0,0,0:wall_loops=3", "expected a box, cylinder or ball"),
        ("--blocker box=0@0,0,0", "needs a size above 0"),
        ("--sink 1,5", "with a point for decimals"),
        ("--plate 0", "from 1"),
    ] {
        let message = error(&folder, &format!("a.stl {flags}"));
        assert!(message.contains(cause), "{flags}: {message}");
    }
}

#[test]
fn an_object_is_split_where_it_stands_and_cut_pieces_are_arranged() {
    let pair = stl(&[cube(10.0), cuboid([20.0, 0.0, 0.0], [30.0, 10.0, 4.0])].concat());
    let folder = Folder::with(&[("pair.stl", &pair)]);
    let volume = |moves: &[Move]| moves.iter().filter(|m| m.is_part()).map(|m| m.volume).sum::<f64>();
    let split = sliced(&folder, "pair.stl --split --set-object 2:top_shell_layers=0");
    assert!(split.iter().filter(|m| m.role == "Top solid infill").all(|m| (95.0..105.0).contains(&m.to.x)));
    for (plane, top) in [("6", 6.0), ("0,0,0:0,1,0", 10.0)] {
        let cut = sliced(&folder, &format!("pair.stl --cut {plane} --set sparse_infill_density=100"));
        assert_eq!(cut.last().unwrap().z, top);
        assert_near(volume(&cut), 1400.0, 0.03);
    }
    assert!(folder.run("slice pair.stl -o x.gcode --cut 30").2.contains("does not cut pair.stl"));
}

#[test]
fn a_project_keeps_its_plates_and_settings_but_asks_before_using_its_gcode() {
    let folder = folder();
    let models = "b.stl a.stl b.stl --set wall_loops=3 --range 2:0..5:layer_height=0.1 --pause 0.4";
    assert_eq!(folder.run(&format!("project {models} -o p.3mf")).0, 0);
    assert!(
        folder
            .run("info p.3mf")
            .1
            .contains("plate 1, pause at 0.4 mm\n    1  b.stl, 120.0 x 120.0 x 0.4 mm\n    2  a.stl")
    );
    assert!(error(&folder, "p.3mf").contains("--plate N"));
    assert_eq!(folder.run(&format!("slice {models} -o direct.gcode --plate 1")).0, 0);
    assert_eq!(folder.run("slice p.3mf -o all.zip").0, 0);
    let mut zip = zip::ZipArchive::new(std::fs::File::open(folder.0.path().join("all.zip")).unwrap()).unwrap();
    assert!(zip.len() == 2 && zip.by_index_raw(1).is_ok());
    sliced(&folder, "p.3mf --plate 1");
    assert!(folder.read("out.gcode") == folder.read("direct.gcode"));

    assert_eq!(folder.run("project a.stl -o own.3mf --set before_layer_change_gcode=M240").0, 0);
    assert!(folder.run("slice own.3mf -o x.gcode").2.contains("sets before_layer_change_gcode"));
    for (flags, has_code) in [("--project-settings", true), ("--printer prusa-mini", false)] {
        sliced(&folder, &format!("own.3mf {flags}"));
        assert_eq!(folder.read("out.gcode").contains("M240"), has_code);
    }
}

#[test]
fn a_projects_stops_reach_other_models_only_on_its_own_plate_and_with_a_warning() {
    let folder = folder();
    assert_eq!(folder.run("project b.stl -o p.3mf --change-filament 0.3").0, 0);
    let (_, _, said) = folder.run("slice p.3mf b.stl a.stl --plate all -o out.gcode");
    assert!(folder.read("out-1.gcode").contains("M600") && !folder.read("out-2.gcode").contains("M600"));
    assert!(said.contains("plate 1: A project's pauses") && !said.contains("plate 2: A project's"), "{said}");
    assert_eq!(
        sliced(&folder, "a.stl a.stl --sink 2:4").iter().filter(|m| m.z > 6.1).map(|m| m.z).next_back(),
        Some(10.0)
    );
}

#[test]
fn a_file_of_more_objects_than_a_plate_holds_is_printed_as_one() {
    let vertices =
        [[0, 0, 0], [2, 0, 0], [0, 2, 0], [0, 0, 2]].map(|[x, y, z]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#));
    let faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]
        .map(|[a, b, c]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/>"#));
    let item =
        |i: u32| format!(r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 {} {} 0"/>"#, 4 * (i % 20), 4 * (i / 20));
    let (vertices, faces, items) = (vertices.concat(), faces.concat(), (0..300).map(item).collect::<String>());
    let mesh = format!("<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>");
    let model =
        format!(r#"<model><resources><object id="1">{mesh}</object></resources><build>{items}</build></model>"#);
    let (code, _, said) = Folder::with(&[("many.model", model.as_bytes())]).run("slice many.model -o out.gcode");
    assert!(code == 0 && said.contains("Its 300 objects are more than the 256 of a plate"), "{said}");
}

//! `isoslice contours`, `mould`, `channels` and `export`.

use std::fs;
use std::process::Command;

use isoslice::import;
use serde_json::Value;

use crate::common::stl;
use crate::{hemisphere, load};

#[test]
fn the_commands_write_their_files_and_a_refusal_leaves_them_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("dome.stl"), stl(&hemisphere(15.0, 24))).unwrap();
    let run = |line: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_isoslice"));
        let output = command.args(line.split(' ')).current_dir(&folder).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();

    assert_eq!(run("contours dome.stl --field -z --step 4 -o out.json").0, 0);
    let file: Value = serde_json::from_slice(&read("out.json")).unwrap();
    assert_eq!((&file["contours"][0]["level"], &file["contours"][0]["closed"]), (&(-12.0).into(), &true.into()));
    assert_eq!(run("contours dome.stl --field geodesic --step 3 -o out.obj").0, 0);
    assert!(read("out.obj").starts_with(b"o contour_1_level_0\nv "));

    assert_eq!(run("channels dome.stl --pitch 8 --diameter 3 --depth 5 -o mould.stl").0, 0);
    let mould = read("mould.stl");
    assert_eq!(run("channels dome.stl --pitch 8 --diameter 3 --depth 5 --parting 7 -o split.stl").0, 0);
    let halves = ["split-lower.stl", "split-upper.stl"].map(|name| load(&read(name)).volume());
    assert!(((halves[0] + halves[1]) / load(&mould).volume() - 1.0).abs() < 0.02);
    let (code, message) = run("channels dome.stl --pitch 3 --diameter 3 --depth 5 -o mould.stl");
    assert!(code == 1 && message.lines().count() == 1 && message.contains("pitch must be"), "{message}");
    assert_eq!(read("mould.stl"), mould);

    let (code, message) = run("mould dome.stl --pitch 8 --diameter 3 --depth 5 -o two.stl --project two.3mf");
    assert!(code == 0 && message.contains("parted at z = 0.0") && !message.contains("warning"), "{message}");
    let scene = import::open(&read("two.3mf"), "two", &|_| None).unwrap().remove(0);
    for (plate, (file, up)) in scene.plates.iter().zip([("two-lower.stl", 1.0), ("two-upper.stl", -1.0)]) {
        let half = &plate.objects[0];
        assert!((half.solid().unwrap().volume() / load(&read(file)).volume() - 1.0).abs() < 1e-4);
        assert_eq!((half.transform.z_axis.z, &half.settings["enable_support"]), (up, &false.into()));
    }
    assert_eq!(scene.plates.len(), 2);

    assert_eq!(run("export dome.stl --scale 2 --thickness 3 -o stack.svg").0, 0);
    assert_eq!(String::from_utf8(read("stack.svg")).unwrap().matches("<g ").count(), 10);
    assert_eq!(run("export dome.stl -o dome.sml").0, 1);

    let dome = read("dome.stl");
    for line in [
        "contours dome.stl --field z --step 4 -o dome.stl",
        "channels dome.stl --pitch 8 --diameter 3 --depth 5 -o ./dome.stl",
        "channels dome.stl --pitch 8 --diameter 3 --depth 5 -o new.stl --coolant ./new.stl",
        "mould dome.stl --pitch 8 --diameter 3 --depth 5 -o new.stl --undercuts dome.stl",
        "export dome.stl --format svg -o dome.stl",
    ] {
        let (code, message) = run(line);
        assert!(code == 1 && message.contains("named twice") && read("dome.stl") == dome, "{line}: {message}");
    }
    assert_eq!(run("export dome.stl --scale 2 -o dome.stl").0, 0);
    assert!((load(&read("dome.stl")).volume() / load(&dome).volume() - 8.0).abs() < 1e-3);
}

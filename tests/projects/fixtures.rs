//! Objects and scenes, and ways to look into what is made of them.

use std::io::{Cursor, Read};

use glam::{DMat3, DVec2, DVec3};
use isoslice::geom::rotation;
use isoslice::import::{self, ImportError};
use isoslice::output::zip::Zip;
use isoslice::scene::{EventKind, HeightRange, LayerEvent, Object, Plate, Scene, Shape, Volume, VolumeKind};
use isoslice::settings::Overrides;
use isoslice::solid::{Bounds, Solid};
use serde_json::{Value as Json, json};

use crate::common::{Triangle, cube, cuboid, inside_out, stl};

pub const OUR_PART: &str = "Metadata/isoslice.json";
pub const MODEL_PART: &str = "3D/3dmodel.model";

pub fn mesh(triangles: &[Triangle]) -> Object {
    import::load(&stl(triangles), "part").unwrap().remove(0).into()
}

/// It may name the file `cube.stl`, which is 10 mm.
pub fn described(json: Json) -> Object {
    let files = |name: &str| (name == "cube.stl").then(|| stl(&cube(10.0)));
    import::load_with(json.to_string().as_bytes(), "solid", &files).unwrap().remove(0).into()
}

/// Of radius 6, round the origin.
pub fn ball() -> Json {
    json!({ "solid": "formula", "expression": "hypot(x, y, z) < r", "parameters": { "r": 6 }, "bounds": [[-7, -7, -7], [7, 7, 7]] })
}

/// Of radius 1, and 40 long round the origin.
pub fn rod() -> Json {
    json!({ "solid": "formula", "expression": "hypot(y, z) < 1", "bounds": [[-20, -2, -2], [20, 2, 2]] })
}

/// A 20 mm cube with walls of 5.
pub fn hollow_cube() -> Vec<Triangle> {
    [cube(20.0), inside_out(&cuboid([5.0; 3], [15.0; 3]))].concat()
}

pub fn settings(json: Json) -> Overrides {
    json.as_object().unwrap().clone()
}

pub fn shape(kind: VolumeKind, shape: Shape, size: f64, centre: [f64; 3]) -> Volume {
    Volume::of_shape(kind, shape, DVec3::splat(size), centre.into()).unwrap()
}

pub fn at(mut object: Object, x: f64, y: f64) -> Object {
    object.position = Some(DVec2::new(x, y));
    object
}

pub fn transformed(mut object: Object, transform: DMat3) -> Object {
    object.transform = transform;
    object
}

pub fn turn(degrees: [f64; 3]) -> DMat3 {
    rotation(DVec3::from(degrees).map(f64::to_radians))
}

pub fn scale(factors: [f64; 3]) -> DMat3 {
    DMat3::from_diagonal(factors.into())
}

/// What it prints, in the plate's coordinates.
pub fn on_plate(object: &Object) -> Solid {
    object.body().unwrap().transformed(&object.placement(&object.solid().unwrap().bounds()))
}

#[track_caller]
pub fn assert_box(bounds: Bounds, min: [f64; 3], max: [f64; 3]) {
    let is_near = bounds.min.abs_diff_eq(min.into(), 0.02) && bounds.max.abs_diff_eq(max.into(), 0.02);
    assert!(is_near, "{bounds:?} is not from {min:?} to {max:?}");
}

pub fn scene(objects: Vec<Object>) -> Scene {
    let mut scene = Scene::default();
    scene.plates.push(Plate::new(objects));
    scene
}

/// Three plates, of which the second is empty, with some of everything that a scene can hold.
pub fn workshop() -> Scene {
    let mut block = at(mesh(&cuboid([0.1, 0.2, 0.3], [20.1, 12.2, 6.3])), 60.0, 70.0);
    (block.name, block.sink, block.settings) = ("Block".into(), 1.0, settings(json!({ "wall_loops": 4 })));
    block.ranges.push(HeightRange::new(2.0, f64::INFINITY, settings(json!({ "sparse_infill_density": 40 }))));
    let mut modifier = shape(VolumeKind::Modifier, Shape::Box, 8.0, [2.0, 2.0, 3.0]);
    (modifier.name, modifier.settings) = ("Corner".into(), settings(json!({ "wall_loops": 1 })));
    block.volumes.extend([
        modifier,
        shape(VolumeKind::Negative, Shape::Cylinder, 4.0, [14.0, 6.0, 5.0]),
        shape(VolumeKind::Blocker, Shape::Box, 5.0, [20.0, 12.0, 6.0]),
        shape(VolumeKind::Enforcer, Shape::Box, 5.0, [20.0, 0.0, 6.0]),
    ]);
    let die = mesh(&cube(7.7));
    let mirrored = transformed(die.clone(), turn([0.0, 0.0, 31.0]) * scale([-1.0, 1.5, 0.5]));
    let mut first = Plate::new(vec![block, at(die, 100.0, 70.0), at(mirrored, 130.0, 70.0)]);
    (first.name, first.settings) = ("Meshes".into(), settings(json!({ "layer_height": 0.25 })));
    first.events = vec![LayerEvent::new(EventKind::Pause, 2.0), LayerEvent::new(EventKind::FilamentChange, 3.5)];

    let sponge = described(json!({ "solid": "menger", "level": 1, "size": 9 }));
    let mut third = Plate::new(vec![transformed(sponge, turn([0.0, 0.0, 20.0]))]);
    third.name = "Solids".into();

    let mut scene = Scene::default();
    (scene.name, scene.settings) = ("Workshop".into(), settings(json!({ "material": "petg" })));
    scene.plates = vec![first, Plate::default(), third];
    scene
}

pub fn open(bytes: &[u8]) -> Result<Scene, ImportError> {
    import::open(bytes, "project.3mf", &|_| None).map(|mut scenes| scenes.remove(0))
}

/// The paths and contents of a zip's files, by another library's reader.
pub fn unzipped(bytes: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let file = |index| {
        let (mut file, mut packed) = (archive.by_index_raw(index).unwrap(), Vec::new());
        file.read_to_end(&mut packed).unwrap();
        let plain = miniz_oxide::inflate::decompress_to_vec(&packed).unwrap();
        assert_eq!((crc32fast::hash(&plain), plain.len() as u64), (file.crc32(), file.size()));
        (String::from_utf8(file.name_raw().to_vec()).unwrap(), plain)
    };
    (0..zip::ZipArchive::new(Cursor::new(bytes)).unwrap().len()).map(file).collect()
}

pub fn part(bytes: &[u8], path: &str) -> String {
    String::from_utf8(unzipped(bytes).into_iter().find(|file| file.0 == path).unwrap().1).unwrap()
}

/// The zip with other text for one file, or without it.
pub fn with_part(bytes: &[u8], path: &str, text: Option<&str>) -> Vec<u8> {
    let mut zip = Zip::new();
    for (own, content) in unzipped(bytes) {
        if let Some(content) = if own == path { text.map(str::as_bytes) } else { Some(&content[..]) } {
            zip.add(&own, content);
        }
    }
    zip.finish()
}

//! What the fuzz targets share. `docs/files.md` says how to run them.

use std::io::{Cursor, Write};

use isoslice::import::{self, Model};
use isoslice::pipeline::{self, Options};
use isoslice::scene::Scene;
use isoslice::settings::Config;
use isoslice::solid::Detail;
use zip::write::SimpleFileOptions;

/// A mesh is cut only up to this many triangles, and anything only up to this size in mm, to keep runs quick.
const CUT_UP_TO: (u32, f64) = (5000, 300.0);

/// Opens a file, and checks what must hold for whatever opens.
pub fn open(bytes: &[u8]) {
    import::open(bytes, "fuzz", &|_| None).iter().flatten().filter(|scene| !scene.is_ours).for_each(check_scene);
    match import::load(bytes, "fuzz") {
        Ok(models) => {
            assert!(!models.is_empty());
            models.iter().for_each(check);
        }
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

/// Opens a file as scenes. Each object that has a solid is checked as a model is, and can be split.
pub fn open_project(bytes: &[u8]) {
    let scenes = import::open(bytes, "fuzz", &|_| None).unwrap_or_default();
    for object in scenes.iter().flat_map(|scene| &scene.plates).flat_map(|plate| &plate.objects) {
        if let Ok(solid) = object.solid() {
            check(&Model { name: object.name.clone(), solid, notices: object.notices.clone() });
            assert!(!object.split().is_ok_and(|pieces| pieces.is_empty()));
        }
    }
}

/// What comes from another program must be fit to slice.
fn check_scene(scene: &Scene) {
    let objects = || scene.plates.iter().flat_map(|plate| &plate.objects);
    assert!(objects().count() > 0);
    let mut settings: Vec<_> = scene.plates.iter().map(|plate| &plate.settings).chain([&scene.settings]).collect();
    for object in objects() {
        assert!(object.solid().is_ok() && object.sink.is_finite() && object.position.is_none_or(|at| at.is_finite()));
        settings.push(&object.settings);
        settings.extend(object.volumes.iter().map(|volume| &volume.settings));
        settings.extend(object.ranges.iter().map(|range| &range.settings));
    }
    settings.into_iter().flatten().for_each(|(key, value)| Config::default().set(key, value).unwrap());
}

fn check(model: &Model) {
    let bounds = model.solid.bounds();
    assert!(bounds.min.is_finite() && bounds.max.is_finite(), "{bounds:?}");
    if model.check_printable().is_err() {
        return;
    }
    let meshes = model.solid.meshes();
    assert!(meshes.iter().all(|mesh| mesh.surface().is_closed()));
    let triangles: usize = meshes.iter().map(|mesh| mesh.surface().triangles().len()).sum();
    if triangles <= CUT_UP_TO.0 as usize && bounds.min.abs().max(bounds.max.abs()).max_element() <= CUT_UP_TO.1 {
        let coarse = Detail { tool: 2.0, tolerance: 0.2, ..Detail::default() };
        let _ = model.solid.slabs(&[bounds.centre().z], &coarse);
    }
}

/// Zips a text in which a line of `@` and a path starts each file. Mutating that, unlike mutating a zip, keeps the
/// checksums right and so reaches the files' contents.
pub fn zipped(listing: &[u8]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for line in listing.split_inclusive(|&byte| byte == b'\n') {
        // A repeated path, or text before the first, is left out.
        let _ = match line.strip_prefix(b"@") {
            Some(path) => zip.start_file(String::from_utf8_lossy(path).trim(), stored).is_ok(),
            None => zip.write_all(line).is_ok(),
        };
    }
    zip.finish().map(Cursor::into_inner).unwrap_or_default()
}

/// Slices a speck of two layers, which is quick and runs all the custom code.
pub fn slice_speck(mut settings: Config) {
    let obj = b"v 0 0 0\nv 9 0 0\nv 0 9 0\nv 0 0 0.5\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
    let scenes = import::open(obj, "speck", &|_| None).unwrap();
    settings.output.extras.thumbnails.clear();
    if let Err(error) =
        pipeline::slice_plate(&scenes[0].plates[0], &settings, Options { threads: 1, ..Options::default() })
    {
        assert!(!error.to_string().is_empty());
    }
}

//! Writers of files, and ways to look at what was read.

use std::fmt::Write as _;
use std::io::{Cursor, Write};

use isoslice::geom::Region;
use isoslice::import::{self, ImportError, Model};
use isoslice::scene::Scene;
use isoslice::solid::Detail;
use zip::write::SimpleFileOptions;

use crate::common::{Triangle, cube, stl};

/// An L of 300 mm², all of which can be seen from its first corner, and which has no symmetry.
pub const L_SHAPE: [[f64; 2]; 6] = [[0.0, 0.0], [25.0, 0.0], [25.0, 8.0], [10.0, 8.0], [10.0, 18.0], [0.0, 18.0]];

#[track_caller]
pub fn open(file: impl AsRef<[u8]>) -> Model {
    let mut models = import::load(file.as_ref(), "model").unwrap();
    assert_eq!(models.len(), 1);
    let model = models.remove(0);
    assert!(model.check_printable().is_err() || model.solid.meshes().iter().all(|mesh| mesh.surface().is_closed()));
    model
}

#[track_caller]
pub fn scene(file: impl AsRef<[u8]>) -> Scene {
    let mut scenes = import::open(file.as_ref(), "model", &|_| None).unwrap();
    assert_eq!(scenes.len(), 1);
    scenes.remove(0)
}

/// The message of a scene's one notice, which each of its plates must have too.
#[track_caller]
pub fn left_out(scene: &Scene) -> &str {
    let [notice] = &scene.notices[..] else { panic!("{:?}", scene.notices) };
    assert!(notice.code == "left_out" && scene.plates.iter().all(|plate| plate.notices.contains(notice)));
    &notice.message
}

#[track_caller]
pub fn repaired(triangles: &[Triangle]) -> Model {
    open(stl(triangles))
}

#[track_caller]
pub fn refusal(file: impl AsRef<[u8]>) -> ImportError {
    import::load(file.as_ref(), "model").map(|models| models[0].info()).unwrap_err()
}

pub fn codes(model: &Model) -> Vec<&str> {
    model.notices.iter().map(|notice| notice.code.as_str()).collect()
}

pub fn section(model: &Model, z: f64) -> Region {
    model.solid.slabs(&[z], &Detail { tolerance: 0.001, ..Detail::default() }).unwrap().remove(0).region
}

/// In mm².
pub fn area(model: &Model, z: f64) -> f64 {
    section(model, z).area()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-3 * expected.abs() + 1e-9, "{found} is not {expected}");
}

#[track_caller]
pub fn assert_measures(model: &Model, size: [f64; 3], volume: f64) {
    let info = model.info();
    (0..3).for_each(|axis| assert_near(info.size[axis], size[axis]));
    assert_near(info.volume, volume);
}

pub fn ascii_stl(triangles: &[Triangle]) -> String {
    let mut text = "solid part\n".to_owned();
    for triangle in triangles {
        text += "  facet normal 0 0 0\n    outer loop\n";
        triangle.iter().for_each(|[x, y, z]| writeln!(text, "      vertex {x:.6e} {y:.6} {z:.6}").unwrap());
        text += "    endloop\n  endfacet\n";
    }
    text + "endsolid part\n"
}

pub fn obj(triangles: &[Triangle]) -> String {
    let vertices = triangles.iter().flatten().map(|[x, y, z]| format!("v {x:.6} {y:.6} {z:.6}\n"));
    let faces = (0..triangles.len()).map(|i| format!("f {} {} {}\n", 3 * i + 1, 3 * i + 2, 3 * i + 3));
    vertices.chain(faces).collect()
}

/// A 3MF mesh in which no vertex is shared, as Cura writes them.
pub fn mesh_xml(triangles: &[Triangle]) -> String {
    let vertex = |[x, y, z]: &[f64; 3]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#);
    let face = |i: usize| format!(r#"<triangle v1="{}" v2="{}" v3="{}"/>"#, 3 * i, 3 * i + 1, 3 * i + 2);
    let vertices: String = triangles.iter().flatten().map(vertex).collect();
    let faces: String = (0..triangles.len()).map(face).collect();
    format!("<mesh><vertices>{vertices}</vertices><triangles>{faces}</triangles></mesh>")
}

pub fn object(id: u32, content: &str) -> String {
    format!(r#"<object id="{id}" type="model">{content}</object>"#)
}

pub fn model_xml(unit: &str, objects: &str, items: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<model unit="{unit}" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
 xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06">
<resources>{objects}</resources><build>{items}</build></model>"#
    )
}

pub const ITEM: &str = r#"<item objectid="1"/>"#;

pub fn moved(tag: &str, id: u32, x: f64) -> String {
    placed(tag, id, [x, 0.0, 0.0])
}

pub fn placed(tag: &str, id: u32, [x, y, z]: [f64; 3]) -> String {
    format!(r#"<{tag} objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {x} {y} {z}"/>"#)
}

pub fn components(id: u32, list: &[String]) -> String {
    object(id, &format!("<components>{}</components>", list.concat()))
}

pub fn cube_xml() -> String {
    model_xml("millimeter", &object(1, &mesh_xml(&cube(20.0))), ITEM)
}

/// A zip of stored files, from another writer.
pub fn zip_with(options: SimpleFileOptions, files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, bytes) in files {
        zip.start_file(*path, options).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// A zip of deflated files whose sizes follow their data, as programs that stream them write it.
pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = rawzip::ZipArchiveWriter::new(Vec::new());
    for (path, bytes) in files {
        let file = zip.new_file(*path).compression_method(rawzip::CompressionMethod::DEFLATE);
        let (mut entry, config) = file.start().unwrap();
        let mut counter = config.wrap(std::io::sink());
        counter.write_all(bytes).unwrap();
        entry.write_all(&miniz_oxide::deflate::compress_to_vec(bytes, 1)).unwrap();
        entry.finish(counter.finish().unwrap().1).unwrap();
    }
    zip.finish().unwrap()
}

pub fn relationships(root: &str) -> String {
    let kind = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";
    format!(r#"<Relationships><Relationship Target="{root}" Id="r" Type="{kind}"/></Relationships>"#)
}

/// A model part that says which program wrote it.
pub fn saved_by(application: &str, xml: &str) -> String {
    xml.replace("<resources>", &format!(r#"<metadata name="Application">{application}</metadata><resources>"#))
}

/// Keys and values, as a project's list has them.
pub fn metadata(pairs: &[(&str, &str)]) -> String {
    pairs.iter().map(|(key, value)| format!(r#"<metadata key="{key}" value="{value}"/>"#)).collect()
}

/// A 3MF with this root part, and some more files.
pub fn package(root: &str, more: &[(&str, &str)]) -> Vec<u8> {
    let relationships = relationships("/3D/3dmodel.model");
    let files = [&[("_rels/.rels", relationships.as_str()), ("3D/3dmodel.model", root)], more].concat();
    zip(&files.iter().map(|(path, text)| (*path, text.as_bytes())).collect::<Vec<_>>())
}

pub fn three_mf(triangles: &[Triangle]) -> Vec<u8> {
    package(&model_xml("millimeter", &object(1, &mesh_xml(triangles)), r#"<item objectid="1"/>"#), &[])
}

/// A small seeded generator (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    /// Between -1 and 1.
    pub fn noise(&mut self) -> f64 {
        self.below(2001) as f64 / 1000.0 - 1.0
    }
}

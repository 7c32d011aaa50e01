//! What other programs see of a project: its core 3MF and PrusaSlicer's list of volumes.

use isoslice::import;
use isoslice::output::project::save;
use isoslice::scene::{Plate, Scene};
use isoslice::solid::Solid;
use serde_json::json;

use crate::common::cube;
use crate::fixtures::*;

/// All that is printed, by a reader that has only the common parts.
fn as_others_see_it(scene: &Scene) -> Solid {
    let mut models = import::load(&with_part(&save(scene).unwrap(), OUR_PART, None), "project").unwrap();
    assert_eq!(models.len(), 1);
    models.remove(0).solid
}

#[test]
fn objects_are_in_their_places() {
    let sheared = transformed(mesh(&cube(10.0)), scale([2.0, 1.0, 1.0]) * turn([0.0, 0.0, 30.0]));
    for object in workshop().plates.remove(0).objects.into_iter().chain([at(sheared, 40.0, 50.0)]) {
        let (expected, seen) = (on_plate(&object), as_others_see_it(&scene(vec![object])));
        assert!((seen.bounds().centre() - expected.bounds().centre()).truncate().length() < 0.01);
        assert!((seen.bounds().size() - expected.bounds().size()).length() < 0.01);
        assert!((seen.volume() / expected.volume() - 1.0).abs() < 1e-3);
    }
}

#[test]
fn plates_stand_side_by_side_and_loose_objects_in_rows() {
    let mut two = scene(vec![mesh(&cube(100.0)); 3]);
    assert_box(as_others_see_it(&two).bounds(), [7.0, 7.0, 0.0], [213.0, 213.0, 100.0]);
    two.plates.push(Plate::new(vec![at(mesh(&cube(10.0)), 5.0, 5.0)]));
    assert_box(as_others_see_it(&two).bounds(), [7.0, 0.0, 0.0], [274.0, 213.0, 100.0]);
}

#[test]
fn copies_share_a_mesh() {
    let counts = |scene: &Scene| {
        let model = part(&save(scene).unwrap(), MODEL_PART);
        ["<mesh>", "<item "].map(|tag| model.matches(tag).count())
    };
    assert_eq!(counts(&scene(vec![mesh(&cube(10.0)), transformed(mesh(&cube(10.0)), turn([5.0; 3]))])), [1, 2]);
    // The block's own mesh, and the one that holds all its volumes.
    assert_eq!(counts(&scene(vec![workshop().plates[0].objects[0].clone(); 3])), [2, 3]);
}

#[test]
fn each_volume_is_listed_with_its_kind() {
    let list = part(&save(&workshop()).unwrap(), "Metadata/Slic3r_PE_model.config");
    let kinds = ["ModelPart", "ParameterModifier", "NegativeVolume", "SupportBlocker", "SupportEnforcer"];
    assert_eq!(kinds.map(|kind| list.matches(kind).count()), [3, 1, 1, 1, 1]);
}

#[test]
fn a_described_solid_is_a_mesh_of_bounded_size() {
    let gyroid = "abs(sin(x) * cos(y) + sin(y) * cos(z) + sin(z) * cos(x)) < 0.5";
    let gyroid = json!({ "solid": "formula", "expression": gyroid, "bounds": [[0, 0, 0], [30, 30, 30]] });
    for json in [json!({ "solid": "menger", "level": 6, "size": 30 }), gyroid] {
        let seen = as_others_see_it(&scene(vec![described(json)]));
        assert!((10_000..=100_000).contains(&seen.meshes()[0].surface().triangles().len()));
        assert!((seen.bounds().size() - 30.0).abs().max_element() < 0.1);
    }
}

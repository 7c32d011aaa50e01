//! An object for each body.

use isoslice::scene::{HeightRange, MAX_PIECES, Object, SceneError, Shape, VolumeKind};
use serde_json::json;

use crate::common::{Triangle, cube, cuboid, inside_out, lathe};
use crate::fixtures::*;

fn volumes(pieces: &[Object]) -> Vec<f64> {
    pieces.iter().map(|piece| piece.solid().unwrap().volume().round()).collect()
}

fn row_of_cubes(count: usize) -> Vec<Triangle> {
    (0..count).flat_map(|i| cuboid([2.0 * i as f64, 0.0, 0.0], [2.0 * i as f64 + 1.0, 1.0, 1.0])).collect()
}

#[test]
fn bodies_stay_where_they_were() {
    let two = mesh(&[cube(10.0), cuboid([20.0, 0.0, 4.0], [30.0, 5.0, 8.0])].concat());
    let mut object = at(transformed(two, turn([0.0, 0.0, 90.0]) * scale([-1.0, 1.0, 1.0])), 100.0, 50.0);
    (object.sink, object.settings) = (1.0, settings(json!({ "wall_loops": 5 })));
    object.ranges.push(HeightRange::new(1.0, 2.0, settings(json!({ "wall_loops": 1 }))));
    let pieces = object.split().unwrap();
    assert_eq!(pieces.iter().map(|piece| &piece.name[..]).collect::<Vec<_>>(), ["part 1", "part 2"]);
    assert_box(on_plate(&pieces[0]).bounds(), [95.0, 55.0, -1.0], [105.0, 65.0, 9.0]);
    assert_box(on_plate(&pieces[1]).bounds(), [100.0, 35.0, 3.0], [105.0, 45.0, 7.0]);
    assert!(pieces.iter().all(|piece| piece.settings == object.settings && piece.ranges == object.ranges));

    object.position = None;
    let places: Vec<_> = object.split().unwrap().iter().map(|piece| (piece.position, piece.sink)).collect();
    assert_eq!(places, [(None, 1.0), (None, 0.0)]);
}

#[test]
fn one_body_gives_itself() {
    for object in [mesh(&hollow_cube()), described(json!({ "solid": "menger", "level": 2 }))] {
        let pieces = object.split().unwrap();
        assert_eq!((volumes(&pieces), &pieces[0].name), (volumes(std::slice::from_ref(&object)), &object.name));
    }
}

#[test]
fn a_cavity_stays_with_the_body_round_it() {
    // A hollow bead rattles in a hollow cube.
    let bead = [cuboid([7.0; 3], [13.0; 3]), inside_out(&cuboid([9.0; 3], [11.0; 3]))].concat();
    assert_eq!(volumes(&mesh(&[bead, hollow_cube()].concat()).split().unwrap()), [208.0, 7000.0]);

    // A thin ring's box holds the cavity too, and the ring is the smaller body.
    let ring = lathe(&[[40.0, 0.0], [40.5, 0.0], [40.5, 20.0], [40.0, 20.0]], 24);
    assert_eq!(volumes(&mesh(&[ring, hollow_cube()].concat()).split().unwrap())[1..], [7000.0]);
}

#[test]
fn overlapping_shells_and_parts_come_apart() {
    let mut object = mesh(&[cube(10.0), cuboid([5.0; 3], [13.0; 3])].concat());
    object.volumes.push(shape(VolumeKind::Part, Shape::Box, 4.0, [0.0; 3]));
    object.volumes[1].name = "Knob".into();
    let pieces = object.split().unwrap();
    assert_eq!(volumes(&pieces), [1000.0, 512.0, 64.0]);
    assert_eq!((&pieces[2].name[..], pieces[2].volumes[0].shape), ("Knob", object.volumes[1].shape));
}

#[test]
fn other_volumes_go_with_the_bodies_that_they_touch() {
    let mut object = mesh(&row_of_cubes(3));
    object.volumes.extend([
        shape(VolumeKind::Modifier, Shape::Ball, 2.0, [1.5, 0.5, 0.5]),
        shape(VolumeKind::Blocker, Shape::Box, 0.5, [0.5; 3]),
        shape(VolumeKind::Negative, Shape::Box, 1.5, [4.5, 0.5, 0.5]),
    ]);
    let kinds = |piece: &Object| piece.volumes[1..].iter().map(|volume| volume.kind).collect::<Vec<_>>();
    let kinds: Vec<_> = object.split().unwrap().iter().map(kinds).collect();
    // Nothing is left of the third cube.
    assert_eq!(kinds, [vec![VolumeKind::Modifier, VolumeKind::Blocker], vec![VolumeKind::Modifier]]);
}

#[test]
fn a_union_gives_its_parts() {
    let sponge = json!({ "solid": "menger", "level": 1, "size": 9, "translate": [30, 0, 0] });
    let union = described(json!({ "solid": "union", "parts": [sponge, { "solid": "mesh", "file": "cube.stl" }] }));
    let pieces = union.split().unwrap();
    assert_eq!(volumes(&pieces), [540.0, 1000.0]);
    assert!(pieces[0].volumes[0].solid.is_described() && !pieces[1].volumes[0].solid.is_described());
}

#[test]
fn too_many_pieces_are_refused_by_name() {
    assert_eq!(mesh(&row_of_cubes(MAX_PIECES)).split().unwrap().len(), 256);
    let error = mesh(&row_of_cubes(MAX_PIECES + 1)).split().unwrap_err();
    assert_eq!(error.to_string(), "part would split into more than 256 objects, which is the limit");

    let mut two_parts = mesh(&row_of_cubes(MAX_PIECES));
    two_parts.volumes.push(shape(VolumeKind::Part, Shape::Box, 1.0, [0.0; 3]));
    assert!(matches!(two_parts.split(), Err(SceneError::TooManyPieces(_))));
}

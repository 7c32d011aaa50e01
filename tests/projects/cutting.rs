//! Cutting an object in two by a plane.

use std::f64::consts::PI;

use glam::{DMat3, DVec3};
use isoslice::import;
use isoslice::output::export;
use isoslice::output::project::save;
use isoslice::scene::{HeightRange, Object, SceneError, Shape, Volume, VolumeKind};
use isoslice::solid::{Detail, Mesh, Solid};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::json;

use crate::common::{Triangle, cube, cuboid, inside_out, lathe, mapped, prism, sphere, stl};
use crate::fixtures::*;

fn level_cut(object: &Object, z: f64) -> [Object; 2] {
    object.cut(DVec3::Z * z, DVec3::Z).unwrap()
}

fn volume(object: &Object) -> f64 {
    object.solid().unwrap().volume()
}

fn area_at(solid: &Solid, z: f64) -> f64 {
    solid.slabs(&[z], &Detail { tolerance: 1e-4, ..Detail::default() }).unwrap()[0].region.area()
}

/// Cubes of 4 mm on the dark squares of a board, which touch along edges.
fn chequers() -> Vec<Triangle> {
    let cells = (0..18).map(|i| [i % 3, i / 3 % 3, i / 9]).filter(|[x, y, z]| (x + y + z) % 2 == 0);
    cells.flat_map(|cell| cuboid(cell.map(|c| 4.0 * f64::from(c)), cell.map(|c| 4.0 * f64::from(c + 1)))).collect()
}

/// Meshes whose vertices are mostly at whole numbers, so that planes through such points meet many.
fn samples() -> Vec<Object> {
    let sponge = described(json!({ "solid": "menger", "level": 2, "size": 18 })).volumes.remove(0).solid;
    let notched = [[4.0, 4.0], [0.0, 8.0], [0.0, 0.0], [8.0, 0.0], [8.0, 8.0]];
    let crossing_tubes = {
        let tube = lathe(&[[3.0, -9.0], [5.0, -9.0], [5.0, 9.0], [3.0, 9.0]], 12);
        [mapped(&tube, |[x, y, z]| [z + 0.5, x + 0.25, y]), tube].concat()
    };
    let mut samples: Vec<Object> = [
        cube(10.0),
        sphere(8.0, 16),
        prism(&notched, 0.0, 6.0),
        lathe(&[[4.0, 0.0], [8.0, -4.0], [12.0, 0.0], [8.0, 4.0]], 8),
        [hollow_cube(), cuboid([7.0; 3], [13.0; 3]), inside_out(&cuboid([9.0; 3], [11.0; 3]))].concat(),
        [cube(10.0), cuboid([5.0; 3], [13.0; 3])].concat(),
        crossing_tubes,
        chequers(),
    ]
    .iter()
    .map(|triangles| mesh(triangles))
    .collect();
    samples.push(Object::new("sponge", Solid::Mesh(Mesh::new(sponge.surface().unwrap()))));
    samples
}

/// The area of the faces that lie on the bed and face up, which a sound cap has none of.
fn area_turned_over(solid: &Solid) -> f64 {
    let area = |mesh: &&Mesh| {
        let points: Vec<DVec3> = mesh.points().collect();
        let faces = mesh.triangles().map(|corners| corners.map(|vertex| points[vertex as usize]));
        let on_bed = faces.filter(|corners| corners.iter().all(|corner| corner.z.abs() < 1e-4));
        on_bed.map(|[a, b, c]| (b - a).cross(c - a).z.max(0.0) / 2.0).sum::<f64>()
    };
    solid.meshes().iter().map(area).sum()
}

/// The plane is in the object's own coordinates.
fn check_cut(object: &Object, point: DVec3, normal: DVec3) -> Result<(), TestCaseError> {
    let placement = object.placement(&object.solid().unwrap().bounds());
    let point = placement.transform_point3(point);
    let normal = (placement.matrix3.inverse().transpose() * normal).normalize();
    let heights = |solid: &Solid| {
        let heights = solid.meshes().into_iter().flat_map(Mesh::points).map(|p| normal.dot(p - point));
        heights.fold((f64::MAX, f64::MIN), |(low, high), height| (low.min(height), high.max(height)))
    };
    let (low, high) = heights(&on_plate(object));
    let Ok(pieces) = object.cut(point, normal) else {
        prop_assert!(low > -1e-4 || high < 1e-4, "refused, though it reaches from {low} to {high}");
        return Ok(());
    };
    let [lower, upper] = pieces.each_ref().map(on_plate);
    prop_assert!(lower.meshes().iter().chain(&upper.meshes()).all(|mesh| mesh.surface().is_closed()));
    prop_assert!(lower.volume() > 0.0 && upper.volume() > 0.0);
    prop_assert!((lower.volume() + upper.volume() - volume(object)).abs() < 1e-5 * volume(object));
    prop_assert!((heights(&lower).0 - low).abs() < 3e-3 && heights(&lower).1 < 3e-3);
    prop_assert!(upper.bounds().size().z < high + 1e-4);
    prop_assert!(area_turned_over(&upper) < 1e-3, "{} mm² of the cap is turned over", area_turned_over(&upper));
    Ok(())
}

#[test]
fn pieces_are_closed_and_add_up() {
    let config = Config { cases: 3000, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() };
    let whole = |reach: i32| prop::array::uniform3((-reach..=reach).prop_map(f64::from));
    let any = |reach: f64| prop::array::uniform3(-reach..reach);
    let plane = prop_oneof![(whole(6), whole(1)), (whole(6), whole(2)), (any(6.0), any(1.0))];
    let scales = prop::sample::select(vec![[1.0; 3], [-1.0, 1.0, 1.0], [2.0, 0.5, -1.0]]);
    let samples = samples();
    proptest!(config, |(sample in 0..samples.len(), (offset, normal) in plane, angles in any(180.0), scales in scales)| {
        let object = at(transformed(samples[sample].clone(), turn(angles) * scale(scales)), 90.0, 110.0);
        let point = object.body().unwrap().bounds().centre().round() + DVec3::from(offset);
        if normal != [0.0; 3] {
            check_cut(&object, point, normal.into())?;
        }
    });
}

#[test]
fn the_lower_piece_stays_and_the_upper_lies_on_its_cut() {
    let mut object = at(mesh(&cuboid([0.0; 3], [30.0, 20.0, 10.0])), 100.0, 100.0);
    object.sink = 2.0;
    let [lower, upper] = object.cut(DVec3::new(110.0, 0.0, 0.0), DVec3::X * 3.0).unwrap();
    assert_box(on_plate(&lower).bounds(), [85.0, 90.0, -2.0], [110.0, 110.0, 8.0]);
    assert_box(on_plate(&at(upper.clone(), 0.0, 0.0)).bounds(), [-5.0, -10.0, 0.0], [5.0, 10.0, 5.0]);
    assert_eq!((lower.sink, upper.sink, upper.position), (2.0, 0.0, None));
    assert_eq!([lower.name, upper.name], ["part lower", "part upper"]);
}

#[test]
fn a_face_in_the_plane_goes_to_the_piece_that_it_bounds() {
    let step = [[4.0, 4.0], [4.0, 10.0], [0.0, 10.0], [0.0, 0.0], [10.0, 0.0], [10.0, 4.0]];
    let object = transformed(mesh(&prism(&step, 0.0, 5.0)), turn([90.0, 0.0, 0.0]));
    let [lower, upper] = level_cut(&object, 4.0);
    assert_eq!([volume(&lower).round(), volume(&upper).round()], [200.0, 120.0]);
    assert!(upper.solid().unwrap().bounds().size().abs_diff_eq(DVec3::new(4.0, 5.0, 6.0), 1e-5));
}

#[test]
fn a_piece_needs_no_repair() {
    for piece in mesh(&hollow_cube()).cut(DVec3::splat(10.0), DVec3::new(1.0, 2.0, 3.0)).unwrap() {
        let file = export::stl(&piece.solid().unwrap().surface().unwrap());
        let info = import::load(&file, "piece").unwrap()[0].info();
        assert_eq!((info.volume.round(), info.warnings), (3500.0, vec![]));
    }
}

#[test]
fn a_shell_that_passes_through_itself_slices_as_before() {
    let star = [0, 2, 4, 1, 3].map(|i| libm::sincos(0.4 * PI * f64::from(i))).map(|(y, x)| [10.0 * x, 10.0 * y]);
    let object = mesh(&prism(&star, 0.0, 10.0));
    for piece in level_cut(&object, 4.0).each_ref().map(on_plate) {
        assert!(piece.meshes()[0].surface().is_closed());
        assert!((area_at(&piece, 2.0) - area_at(&on_plate(&object), 2.0)).abs() < 0.01);
    }
}

#[test]
fn a_plane_that_misses_is_refused() {
    let sponge = described(json!({ "solid": "menger", "level": 1, "size": 10 }));
    for (object, z) in [mesh(&cube(10.0)), sponge].iter().flat_map(|o| [-1.0, 0.0, 10.0, 1e300].map(|z| (o, z))) {
        assert_eq!(object.cut(DVec3::Z * z, DVec3::Z).unwrap_err(), SceneError::PlaneMisses(object.name.clone()));
    }
    // This one cuts the ball's box, but not the ball.
    let past_ball = described(ball()).cut(DVec3::new(4.0, 4.0, 10.0), DVec3::ONE).unwrap_err();
    assert_eq!(past_ball.to_string(), "the plane does not cut solid: all of it lies on one side");
    for (point, normal) in [(DVec3::ONE, DVec3::ZERO), (DVec3::NAN, DVec3::Z), (DVec3::ONE, DVec3::INFINITY)] {
        assert_eq!(mesh(&cube(10.0)).cut(point, normal).unwrap_err(), SceneError::BadPlane);
    }
}

#[test]
fn a_described_solid_stays_described() {
    let object = at(transformed(described(ball()), scale([-1.0, 1.0, 1.0])), 50.0, 50.0);
    let normal = DVec3::new(2.0, -1.0, 2.0) / 3.0;
    let [lower, upper] = object.cut(DVec3::new(50.0, 50.0, 6.0) + 2.0 * normal, normal).unwrap();
    let (whole, cap) = (288.0 * PI, PI * 16.0 * (18.0 - 4.0) / 3.0);
    for (piece, expected) in [(&lower, whole - cap), (&upper, cap)] {
        assert!(piece.volumes[0].solid.is_described());
        assert!((volume(piece) / expected - 1.0).abs() < 0.01, "{} for {expected}", volume(piece));
    }
    assert_eq!(lower.sink, 0.0);
    assert!((area_at(&on_plate(&upper), 0.01) / (32.0 * PI) - 1.0).abs() < 0.01);
}

#[test]
fn parts_are_cut_and_other_volumes_follow() {
    let mut object = Object::of_volumes("tower", vec![shape(VolumeKind::Part, Shape::Box, 20.0, [0.0, 0.0, 10.0])]);
    object.volumes.extend([
        shape(VolumeKind::Part, Shape::Box, 4.0, [0.0, 0.0, 22.0]),
        shape(VolumeKind::Negative, Shape::Box, 10.0, [0.0, 0.0, 10.0]),
        shape(VolumeKind::Modifier, Shape::Ball, 4.0, [0.0, 0.0, 2.0]),
    ]);
    let [lower, upper] = level_cut(&object, 10.0);
    let summary = |volume: &Volume| (volume.kind, volume.shape.is_some());
    let [below, above] = [&lower, &upper].map(|piece| piece.volumes.iter().map(summary).collect::<Vec<_>>());
    assert_eq!(below, [(VolumeKind::Part, false), (VolumeKind::Negative, true), (VolumeKind::Modifier, true)]);
    assert_eq!(above, [(VolumeKind::Part, false), (VolumeKind::Part, true), (VolumeKind::Negative, true)]);
    assert_eq!([volume(&lower).round(), volume(&upper).round()], [3500.0, 3564.0]);
}

#[test]
fn height_ranges_follow_their_piece() {
    let mut object = mesh(&cube(20.0));
    let own = settings(json!({ "wall_loops": 5, "layer_height": 0.1 }));
    object.ranges = [(1.0, 3.0), (6.0, 12.0)].map(|(from, to)| HeightRange::new(from, to, own.clone())).into();
    let spans = |piece: &Object| piece.ranges.iter().map(|range| (range.from, range.to)).collect::<Vec<_>>();

    let [lower, upper] = level_cut(&object, 8.0);
    assert_eq!((spans(&lower), spans(&upper)), (vec![(1.0, 3.0), (6.0, 12.0)], vec![(0.0, 4.0)]));
    assert_eq!(upper.transform, DMat3::IDENTITY);
    let [held_up, turned_over] = object.cut(DVec3::Z * 8.0, DVec3::NEG_Z).unwrap();
    assert_eq!((held_up.sink, spans(&turned_over)), (-8.0, vec![(5.0, 7.0), (0.0, 2.0)]));

    // On its side, the same plastic is no longer a range of heights.
    let [_, tilted] = object.cut(DVec3::X * 10.0, DVec3::X).unwrap();
    assert_eq!((spans(&tilted), &tilted.volumes[1].settings), (vec![], &settings(json!({ "wall_loops": 5 }))));
    assert_box(tilted.volumes[1].placed().bounds(), [9.0, -1.0, 6.0], [21.0, 21.0, 12.0]);
    assert_eq!(tilted.notices[0].message, "part upper is tilted, so its ranges of heights no longer set layer_height.");
}

#[test]
fn a_surface_that_is_not_closed_is_cut_without_a_fault() {
    let open_box = import::load_surface(&stl(&cube(10.0)[2..]), "box", &|_| None).unwrap().remove(0).into();
    let sheet = mesh(&cube(10.0)[..2]);
    for object in [open_box, sheet] {
        let [lower, upper] = level_cut(&object, 4.0).map(|piece| on_plate(&piece).bounds().size().z);
        assert_eq!([lower, upper], [4.0, 6.0]);
    }
}

#[test]
fn a_described_solid_can_be_cut_again_and_again() {
    let mut object = described(json!({ "solid": "menger", "level": 1, "size": 45 }));
    for cuts in 1..=35 {
        [object, _] = level_cut(&object, 45.0 - f64::from(cuts));
    }
    let again = open(&save(&scene(vec![object])).unwrap()).unwrap();
    assert_eq!(volume(&again.plates[0].objects[0]).round(), 8.0 * 15.0 * 15.0 * 10.0);
}

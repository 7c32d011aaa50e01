//! Files as scenes: their objects, and where those stand.

use isoslice::scene::Object;

use crate::common::{Triangle, cube, cuboid, sphere, stl};
use crate::fixtures::*;

fn place(object: &Object) -> (&str, Option<[f64; 2]>, f64) {
    (&object.name, object.position.map(Into::into), object.sink)
}

#[test]
fn a_plain_mesh_is_one_object_with_no_place() {
    let file = stl(&cuboid([5.0, 5.0, -3.0], [15.0, 15.0, 7.0]));
    assert_eq!(scene(&file).plates[0].objects.iter().map(place).collect::<Vec<_>>(), [("model", None, 0.0)]);
    assert_eq!(open(&file).info().min, [5.0, 5.0, -3.0]);
}

#[test]
fn the_lowest_item_of_a_plain_3mf_rests_on_the_bed() {
    let named = object(2, &mesh_xml(&cube(10.0))).replace("type=", r#"name="Würfel &amp; 100%C3%A9" type="#);
    let items = placed("item", 1, [30.0, 0.0, -7.0]) + &placed("item", 2, [35.0, 5.0, 13.0]);
    let file = package(&model_xml("millimeter", &(object(1, &mesh_xml(&cube(20.0))) + &named), &items), &[]);
    let expected = [("model, object 1", Some([40.0, 10.0]), 0.0), ("Würfel & 100%C3%A9", Some([40.0, 10.0]), -20.0)];
    assert_eq!(scene(&file).plates[0].objects.iter().map(place).collect::<Vec<_>>(), expected);
    let info = open(&file).info();
    assert_eq!((info.min, info.max, info.volume), ([30.0, 0.0, -7.0], [50.0, 20.0, 23.0], 9000.0));
}

#[test]
fn a_project_is_cut_at_its_bed() {
    let hollow: Vec<Triangle> = cuboid([5.0; 3], [15.0; 3]).into_iter().map(|[a, b, c]| [a, c, b]).collect();
    let meshes = object(1, &mesh_xml(&[cube(20.0), hollow].concat())) + &object(2, &mesh_xml(&cube(10.0)));
    let items = [(1, [0.0, 0.0, -8.0]), (2, [30.0, 0.0, 1e-5]), (2, [50.0, 0.0, -10.0])];
    let items: String = items.map(|(id, at)| placed("item", id, at)).concat();
    let file = package(&saved_by("PrusaSlicer-2.5.0", &model_xml("millimeter", &meshes, &items)), &[]);
    let project = scene(&file);
    assert_eq!(project.plates[0].objects.iter().map(|object| object.sink).collect::<Vec<_>>(), [8.0, 0.0]);
    assert_eq!(left_out(&project), "Left out 1 object wholly under the bed (model, object 3).");
    let model = open(&file);
    assert_measures(&model, [40.0, 20.0, 12.0], 4800.0 - 700.0 + 1000.0);
    assert_near(area(&model, 1.0), 300.0 + 100.0);
}

#[test]
fn a_project_in_the_air_is_lowered() {
    let xml = saved_by("OrcaSlicer", &cube_xml().replace(ITEM, &placed("item", 1, [0.0, 0.0, 4.0])));
    assert_eq!((scene(&xml).plates[0].objects[0].sink, open(&xml).info().min[2]), (0.0, 4.0));
}

#[test]
fn copies_differ_only_in_their_transform_and_position() {
    let ball = mesh_xml(&sphere(5.0, 12));
    // By a second item, by an object that only places the first, and written out again.
    let meshes = object(1, &ball) + &components(2, &[moved("component", 1, 0.0)]) + &object(3, &ball);
    let turned = r#"<item objectid="1" transform="0 2 0 -2 0 0 0 0 2 20 0 0"/>"#;
    let items = [ITEM, turned, &moved("item", 2, 40.0), &moved("item", 3, 60.0)].concat();
    let objects = scene(model_xml("millimeter", &meshes, &items)).plates.remove(0).objects;
    assert_eq!((objects.len(), objects[1].transform.determinant()), (4, 8.0));
    for object in &objects {
        let (first, own) = (&objects[0].volumes[0], &object.volumes[0]);
        let (a, b) = (first.solid.meshes()[0], own.solid.meshes()[0]);
        assert!(std::ptr::eq(a.surface(), b.surface()) && a.placement() == b.placement());
        assert_eq!(first.transform, own.transform);
    }
}

/// The faces of a square cup of 8000 - 16 × 16 × 18 mm³: those that are seen from outside, and those within.
fn cup() -> [Vec<Triangle>; 2] {
    let without_top =
        |faces: Vec<Triangle>| faces.into_iter().filter(|face| face.iter().any(|corner| corner[2] < 20.0));
    let inside = without_top(cuboid([2.0; 3], [18.0, 18.0, 20.0])).map(|[a, b, c]| [a, c, b]).collect();
    let mut outside: Vec<Triangle> = without_top(cube(20.0)).collect();
    let corner = |i: usize, inset: f64| {
        let [x, y] = [[0, 0], [1, 0], [1, 1], [0, 1]][i % 4].map(|far| [inset, 20.0 - inset][far]);
        [x, y, 20.0]
    };
    for i in 0..4 {
        let (a, b, c, d) = (corner(i, 0.0), corner(i + 1, 0.0), corner(i + 1, 2.0), corner(i, 2.0));
        outside.extend([[a, b, c], [a, c, d]]);
    }
    [outside, inside]
}

#[test]
fn a_surface_split_by_colour_is_closed_as_one() {
    let [outside, inside] = cup();
    let shifted: Vec<Triangle> = inside.iter().map(|face| face.map(|[x, y, z]| [x - 7.3, y, z])).collect();
    let meshes = object(1, &mesh_xml(&outside)) + &object(2, &mesh_xml(&shifted));
    let both = |tag: &str| [moved(tag, 1, 0.0), moved(tag, 2, 7.3)];
    for xml in [
        model_xml("millimeter", &meshes, &both("item").concat()),
        model_xml("millimeter", &(meshes.clone() + &components(3, &both("component"))), &moved("item", 3, 50.0)),
    ] {
        assert_eq!(scene(&xml).plates[0].objects.len(), 1);
        let model = open(&xml);
        assert_measures(&model, [20.0; 3], 8000.0 - 4608.0);
        assert_near(area(&model, 10.0), 400.0 - 256.0);
        assert!(!codes(&model).contains(&"closed_holes"));
    }
}

#[test]
fn flat_faces_in_items_of_their_own_make_a_body() {
    let faces = cube(20.0);
    let meshes: String = (0..).zip(&faces).map(|(id, &face)| object(id, &mesh_xml(&[face]))).collect();
    let model = open(model_xml("millimeter", &meshes, &(0..12).map(|id| moved("item", id, 0.0)).collect::<String>()));
    assert_measures(&model, [20.0; 3], 8000.0);
    assert!(model.notices.is_empty());
}

#[test]
fn meshes_with_holes_of_their_own_stay_apart() {
    let items = [0.0, 0.0, 20.0, 50.0].map(|x| moved("item", 1, x)).concat();
    let xml = model_xml("millimeter", &object(1, &mesh_xml(&cube(20.0)[1..])), &items);
    assert_eq!(scene(&xml).plates[0].objects.len(), 4);
    assert_eq!(codes(&open(&xml)), ["closed_holes"]);
}

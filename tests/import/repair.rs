//! Each kind of flaw, what comes of it, and what is said.

use isoslice::import;

use crate::common::*;
use crate::fixtures::*;

#[track_caller]
fn assert_cube(triangles: &[Triangle], said: &[&str]) {
    let model = repaired(triangles);
    assert_eq!(codes(&model), said);
    assert_measures(&model, [20.0; 3], 8000.0);
    assert_near(area(&model, 7.0), 400.0);
}

fn hollow_cube() -> Vec<Triangle> {
    [cube(20.0), inside_out(&cuboid([5.0; 3], [15.0; 3]))].concat()
}

/// The 20 mm cube with each side cut into its own number of squares, and `inset` from its edges.
fn patchwork(cuts: [u32; 6], inset: f64) -> Vec<Triangle> {
    let mut triangles = Vec::new();
    for (side, cuts) in cuts.into_iter().enumerate() {
        let at = |i: u32, j: u32| {
            let [u, v] = [i, j].map(|k| inset + (20.0 - 2.0 * inset) * f64::from(k) / f64::from(cuts));
            let mut point = if side < 3 { [20.0, u, v] } else { [0.0, v, u] };
            point.rotate_right(side % 3);
            point
        };
        for (i, j) in (0..cuts).flat_map(|i| (0..cuts).map(move |j| (i, j))) {
            triangles.extend([[at(i, j), at(i + 1, j), at(i + 1, j + 1)], [at(i, j), at(i + 1, j + 1), at(i, j + 1)]]);
        }
    }
    triangles
}

#[test]
fn sound_meshes_are_left_alone() {
    let touching = [cube(10.0), cuboid([10.0, 10.0, 0.0], [20.0, 20.0, 10.0])].concat();
    let foil = cuboid([0.0; 3], [200.0, 200.0, 0.01]);
    let on_one_base = [cube(20.0), cuboid([0.0; 3], [20.0, 20.0, 10.0])].concat();
    for triangles in [hollow_cube(), touching, foil, on_one_base] {
        let model = repaired(&triangles);
        assert_eq!((model.info().triangles as usize, codes(&model)), (triangles.len(), vec![]));
    }
}

#[test]
fn cracks_are_welded() {
    let mut random = Random(3);
    for width in [1e-5, 1e-3] {
        let shaken: Vec<_> = cube(20.0).iter().map(|t| t.map(|p| p.map(|c| c + width * random.noise()))).collect();
        assert_cube(&shaken, &["welded_cracks"]);
    }
    assert_cube(&patchwork([1, 2, 3, 5, 4, 7], 0.0), &["welded_cracks"]);
}

#[test]
fn a_patchwork_with_wide_seams_still_has_an_inside() {
    let model = repaired(&patchwork([1, 2, 3, 5, 4, 7], 0.05));
    assert!((area(&model, 7.0) - 400.0).abs() < 4.0);
    assert!((model.info().volume - 8000.0).abs() < 80.0);
}

#[test]
fn clearances_stay_open() {
    for (gap, missing) in [(0.005, 0), (0.05, 1), (0.15, 2)] {
        let neighbour = cuboid([10.0 + gap, 0.0, 0.0], [20.0, 10.0, 10.0]);
        let model = repaired(&[&cube(10.0)[..12 - missing], &neighbour[..12 - missing]].concat());
        assert_eq!(section(&model, 9.9).islands.len(), 2);
        assert_near(area(&model, 0.1), 200.0 - 10.0 * gap);
    }
}

#[test]
fn flipped_faces_and_bodies_are_turned() {
    let whole = cube(20.0);
    assert_cube(&[&inside_out(&whole[..3]), &whole[3..]].concat(), &["flipped_faces"]);
    assert_cube(&inside_out(&whole), &["inside_out"]);
}

#[test]
fn cavities_stay_even_in_a_model_that_is_inside_out() {
    let with_core = [hollow_cube(), cuboid([8.0; 3], [12.0; 3])].concat();
    for triangles in [inside_out(&with_core), with_core] {
        let model = repaired(&triangles);
        assert_near(model.info().volume, 8000.0 - 1000.0 + 64.0);
        assert_near(area(&model, 10.0), 400.0 - 100.0 + 16.0);
    }
    // This one is within the ring's bounds, but not within the ring.
    let ring = lathe(&[[8.0, -5.0], [12.0, -5.0], [12.0, 5.0], [8.0, 5.0]], 32);
    let model = repaired(&[ring.clone(), inside_out(&cube(2.0))].concat());
    assert_near(model.info().volume, repaired(&ring).info().volume + 8.0);
}

#[test]
fn holes_are_closed_and_edges_restored() {
    let whole = cube(20.0);
    for (first, second) in (0..12).flat_map(|first| (first..12).map(move |second| (first, second))) {
        let kept = (0..12).filter(|&i| i != first && i != second).map(|i| whole[i]);
        let model = repaired(&Vec::from_iter(kept));
        assert_measures(&model, [20.0; 3], 8000.0);
        assert!(codes(&model).contains(&"closed_holes"));
    }
}

#[test]
fn large_holes_are_closed_whether_flat_or_winding() {
    let ball = sphere(10.0, 96);
    let dome: Vec<_> = ball.iter().copied().filter(|t| t.iter().all(|p| p[2] > -1e-9)).collect();
    assert_near(repaired(&dome).info().volume, repaired(&ball).info().volume / 2.0);
    let in_slit = |t: &Triangle| t.iter().all(|p| p[2] > -1e-9 && p[2] < 0.7 && p[0] > -8.0);
    let slit: Vec<_> = ball.iter().copied().filter(|t| !in_slit(t)).collect();
    assert_near(area(&repaired(&slit), 0.3), area(&repaired(&ball), 0.3));
}

#[test]
fn doubled_and_degenerate_faces_are_dropped() {
    let whole = cube(20.0);
    assert_cube(&[&whole[..], &whole[..2]].concat(), &["doubled_faces"]);
    assert_cube(&whole.repeat(3), &["doubled_faces"]);
    assert_cube(&[inside_out(&whole), whole.clone()].concat(), &["doubled_faces"]);
    assert_cube(&[whole, vec![[[0.0; 3], [0.0; 3], [90.0; 3]]]].concat(), &["degenerate_faces"]);
}

#[test]
fn walls_between_touching_bodies_go() {
    let eighth = |i: u32| {
        let low = [i & 1, i >> 1 & 1, i >> 2].map(|bit| 10.0 * f64::from(bit));
        cuboid(low, low.map(|c| c + 10.0))
    };
    assert_cube(&Vec::from_iter((0..8).flat_map(eighth)), &["doubled_faces"]);
    assert_cube(&[hollow_cube(), cuboid([5.0; 3], [15.0; 3])].concat(), &["doubled_faces"]);
}

#[test]
fn fins_partitions_and_stray_sheets_go() {
    let fin = [[20.0, 0.0, 0.0], [20.0, 0.0, 20.0], [40.0, -9.0, 10.0]];
    let stray = [[10.0, 10.0, -30.0], [50.0, 10.0, 10.0], [10.0, 50.0, 10.0]];
    assert_cube(&[cube(20.0), vec![fin, stray]].concat(), &["loose_patches"]);
    let lower = cuboid([0.0; 3], [20.0, 20.0, 10.0]);
    let upper = cuboid([0.0, 0.0, 10.0], [20.0; 3]).into_iter().filter(|t| t.iter().any(|p| p[2] > 10.0));
    assert_cube(&Vec::from_iter(upper.chain(lower)), &["loose_patches"]);
}

#[test]
fn a_surface_can_be_had_with_its_holes() {
    let models = import::load_surface(&stl(&cube(20.0)[2..]), "box", &|_| None).unwrap();
    assert_eq!((models[0].info().triangles, codes(&models[0])), (10, vec![]));
}

#[test]
fn loose_specks_do_not_set_the_size() {
    let specks = [cuboid([300.0, 10.0, 5.0], [300.05, 10.05, 5.05]), cuboid([9.0, 9.0, -3.0], [9.1, 9.1, -2.9])];
    let all = [cube(20.0), specks.concat()].concat();
    let meshes =
        object(1, &mesh_xml(&cube(20.0))) + &object(2, &mesh_xml(&specks[0])) + &object(3, &mesh_xml(&specks[1]));
    let each = |tag: &str| [1, 2, 3].map(|id| moved(tag, id, 0.0));
    let as_items = model_xml("millimeter", &meshes, &each("item").concat());
    let as_components = model_xml("millimeter", &(meshes + &components(4, &each("component"))), &moved("item", 4, 0.0));
    for model in [repaired(&all), open(three_mf(&all)), open(as_items), open(as_components)] {
        assert_measures(&model, [20.0; 3], 8000.0);
        assert_eq!(model.info().warnings, ["Left out 2 loose specks, too small to print."]);
    }
}

#[test]
fn what_is_merely_small_is_no_speck() {
    let beside =
        |body: f64, small: f64| [cube(body), cuboid([2.0 * body, 0.0, 0.0], [2.0 * body + small, small, small])];
    // A small part, a model in metres, and a bump that touches its body.
    for parts in [beside(100.0, 0.5), beside(0.2, 0.001), [cube(20.0), cuboid([20.0, 5.0, 5.0], [20.1, 5.1, 5.1])]] {
        assert_eq!(repaired(&parts.concat()).info().triangles, 24);
    }
    let in_inches = object(1, &mesh_xml(&beside(8.0, 0.05).concat()));
    let enlarged = r#"<item objectid="1" transform="25.4 0 0 0 25.4 0 0 0 25.4 0 0 0"/>"#;
    assert_eq!(open(model_xml("millimeter", &in_inches, enlarged)).info().triangles, 24);
    // A rod of grains.
    let grain = |i: u32| cuboid([70.0 + 0.25 * f64::from(i), 0.0, 0.0], [70.3 + 0.25 * f64::from(i), 0.3, 0.3]);
    assert_eq!(repaired(&[cube(60.0), (0..400).flat_map(grain).collect()].concat()).info().triangles, 12 * 401);
}

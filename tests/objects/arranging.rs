//! Arranging over several plates, and keeping a group together.

use glam::DMat3;
use isoslice::pipeline::{Arranged, Spot};
use serde_json::json;

use crate::*;

fn bed(side: f64) -> Value {
    json!({ "printable_area": [[0, 0], [side, 0], [side, side], [0, side]] })
}

fn slab(width: f64, depth: f64) -> Object {
    object("slab", &cuboid([0.0; 3], [width, depth, 0.4]))
}

/// Arranges, and sees that every plate prints all its objects whole and apart.
fn arranged(objects: &[Object], changes: Value) -> Vec<Vec<Arranged>> {
    let plates = pipeline::arrange(objects, &config(changes.clone())).unwrap();
    let mut indices: Vec<usize> = plates.iter().flatten().map(|placed| placed.index).collect();
    indices.sort_unstable();
    assert_eq!(indices, Vec::from_iter(0..objects.len()));
    for plate in &plates {
        let sliced = print(plate.iter().map(|placed| placed.object.clone()).collect(), changes.clone());
        assert_near(
            sliced.volume(),
            plate.iter().map(|placed| objects[placed.index].solid().unwrap().volume()).sum(),
            0.05,
        );
        assert!(sliced.report.notices.iter().all(|notice| notice.code == "no_purge_line"));
    }
    plates
}

fn is_turned(placed: &Arranged) -> bool {
    placed.object.transform != DMat3::IDENTITY
}

#[test]
fn what_does_not_fit_goes_on_the_next_plate_and_nothing_is_turned_for_no_gain() {
    let plates = arranged(&vec![slab(25.0, 24.0); 25], bed(90.0));
    assert_eq!(plates.iter().map(Vec::len).collect::<Vec<_>>(), [9, 9, 7]);
    assert!(!plates.iter().flatten().any(is_turned));
}

#[test]
fn parts_are_turned_where_that_saves_a_plate() {
    let askew = object("bar", &turned(&cuboid([0.0; 3], [80.0, 10.0, 0.4]), 40.0));
    assert_eq!(arranged(&vec![askew; 5], bed(90.0)).len(), 1);
    assert_eq!(arranged(&[slab(80.0, 40.0), slab(40.0, 80.0)], bed(90.0)).len(), 1);
}

#[test]
fn a_part_that_is_longer_than_the_bed_goes_on_the_diagonal() {
    let plates = arranged(&[slab(130.0, 5.0)], bed(110.0));
    assert!((plates[0][0].object.transform.x_axis.x.abs() - 0.707).abs() < 0.02);
    let error = pipeline::arrange(&[slab(160.0, 5.0)], &config(bed(110.0))).unwrap_err();
    assert!(error.code() == "fit" && error.to_string().starts_with("slab does not fit"));
}

#[test]
fn round_beds_and_corners_to_keep_clear_are_kept_to() {
    let disc = object("disc", &cylinder(38.0, 0.4, 48));
    let round = json!({ "printable_area": circle(40.0, 64) });
    assert_eq!(arranged(&[disc, slab(20.0, 20.0), slab(20.0, 20.0)], round).len(), 2);
    let mut notched = bed(90.0);
    notched["bed_exclude_area"] = json!([[0, 0], [18, 0], [18, 28], [0, 28]]);
    assert_eq!(arranged(&vec![slab(25.0, 25.0); 6], notched).len(), 1);
}

#[test]
fn a_group_keeps_its_places_when_it_is_turned_and_gathered() {
    let mut raised = at(slab(10.0, 10.0), 530.0, 500.0);
    raised.sink = -2.0;
    let mut group = Plate::new(vec![at(slab(10.0, 10.0), 500.0, 500.0), raised]);
    group.transform(DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z) * 2.0).unwrap();
    let plate = pipeline::gather(vec![(group, Spot::Free)], &config(json!({}))).unwrap();
    let places: Vec<_> = plate.objects.iter().map(|object| (object.position.unwrap().round(), object.sink)).collect();
    assert_eq!(places, [(DVec2::new(125.0, 95.0), 0.0), (DVec2::new(125.0, 155.0), -4.0)]);
}

#[test]
fn a_border_is_left_for_the_skirt_and_the_purge_line_unless_it_costs_a_plate() {
    let mut changes = bed(100.0);
    changes["skirt_loops"] = 1.into();
    let plates = pipeline::arrange(&vec![slab(21.0, 21.0); 18], &config(changes.clone())).unwrap();
    assert_eq!(plates.iter().map(Vec::len).collect::<Vec<_>>(), [9, 9]);
    let sliced = print(plates[0].iter().map(|placed| placed.object.clone()).collect(), changes.clone());
    assert_eq!(sliced.report.warnings, [""; 0]);
    assert_eq!(pipeline::arrange(&vec![slab(21.0, 21.0); 16], &config(changes)).unwrap().len(), 1);
}

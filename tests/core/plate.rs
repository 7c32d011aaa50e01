//! Placing models, refusing jobs, and giving the same bytes however a job is parted.

use glam::{DMat3, DVec2, DVec3};
use isoslice::notice::Fix;
use isoslice::pipeline::{self, Item, Options};
use serde_json::{Value, json};

use crate::common::*;

fn item(triangles: &[Triangle]) -> Item {
    items(&stl(triangles)).unwrap().remove(0)
}

fn refusal(items: &[Item], changes: Value) -> pipeline::Error {
    slice_items(items, changes).err().expect("a refusal")
}

#[test]
fn the_number_of_threads_never_shows() {
    let stalk = lathe(&[[0.0, 0.0], [3.0, 0.0], [3.0, 4.0], [9.0, 5.0], [4.0, 9.0], [0.0, 9.0]], 24);
    let plate = [item(&stalk), item(&sphere(5.0, 20))];
    for changes in [
        json!({ "brim_width": 2, "ironing_type": "top", "adaptive_layer_height": true }),
        json!({ "enable_support": true, "support_type": "tree", "raft_layers": 2, "sparse_infill_pattern": "gyroid" }),
        json!({ "sparse_infill_pattern": "lightning", "printer": "generic-klipper" }),
        json!({ "spiral_mode": true }),
    ] {
        let plate = if changes["spiral_mode"] == true { &plate[..1] } else { &plate[..] };
        let settings = settings(changes);
        let [one, two, five] = [1, 2, 5]
            .map(|threads| pipeline::slice(plate, &settings, Options { threads, ..Options::default() }).unwrap());
        assert!(one.gcode() == two.gcode() && one.gcode() == five.gcode());
        assert!(one.report == two.report && one.report == five.report);
    }
}

#[test]
fn a_model_is_dropped_on_to_the_middle_of_the_bed() {
    let (here, there) =
        (slice(&cube(4.0), json!({})), slice(&cuboid([500.0, -90.0, 33.0], [504.0, -86.0, 37.0]), json!({})));
    assert!(here.gcode == there.gcode);
}

#[test]
fn a_model_that_is_too_big_is_refused_with_both_sizes_and_a_scale_that_fits() {
    let mut plank = [item(&cuboid([0.0; 3], [300.0, 20.5, 1.0]))];
    let error = refusal(&plank, json!({}));
    assert_eq!(
        error.to_string(),
        "model does not fit: it is 300 x 20.5 x 1 mm, and the printer's build volume is 250 x 250 x 250 mm"
    );
    let Some(Fix::Scale(scale)) = error.fix() else { panic!("no fix") };
    plank[0].transform *= scale;
    assert!(scale > 0.75 && slice_items(&plank, json!({})).is_ok());
}

#[test]
fn a_round_bed_takes_a_disc_but_not_the_square_round_it() {
    let bed = json!({ "printable_area": circle(30.0, 64) });
    assert!(slice_items(&[item(&cylinder(28.0, 0.4, 32))], bed.clone()).is_ok());
    let error = refusal(&[item(&cuboid([0.0; 3], [56.0, 56.0, 0.4]))], bed);
    assert!(error.code() == "fit" && matches!(error.fix(), Some(Fix::Scale(scale)) if scale * 56.0 < 42.5));
}

#[test]
fn the_last_layer_and_the_raft_count_towards_the_height() {
    let post = [item(&cuboid([0.0; 3], [4.0, 4.0, 10.0]))];
    assert!(slice_items(&post, json!({ "printable_height": 10 })).is_ok());
    assert_eq!(refusal(&post, json!({ "printable_height": 10, "raft_layers": 3 })).code(), "fit");
}

#[test]
fn a_model_off_the_bed_or_with_a_broken_placement_is_refused() {
    let at = |position: DVec2| [Item { position: Some(position), ..item(&cube(10.0)) }];
    assert_eq!(refusal(&at(DVec2::new(3.0, 100.0)), json!({})).code(), "fit");
    assert_eq!(refusal(&at(DVec2::splat(1e12)), json!({})).code(), "fit");
    assert_eq!(refusal(&at(DVec2::NAN), json!({})).code(), "usage");
    assert_eq!(refusal(&[Item { transform: DMat3::ZERO, ..item(&cube(10.0)) }], json!({})).code(), "usage");
    assert_eq!(refusal(&[], json!({})).code(), "usage");
}

#[test]
fn a_speck_is_refused_with_the_scale_for_its_unit() {
    let error = refusal(&[item(&cube(0.02))], json!({}));
    assert!(error.to_string().contains("0.02 x 0.02 x 0.02 mm"), "{error}");
    assert_eq!(error.fix(), Some(Fix::Scale(1000.0)));
}

#[test]
fn too_many_layers_or_objects_are_refused_by_name() {
    let thin = json!({ "layer_height": 0.02, "printable_height": 1000 });
    assert_eq!(
        refusal(&[item(&cuboid([0.0; 3], [5.0, 5.0, 900.0]))], thin).to_string(),
        "the job has more than 20000 layers, which is the limit"
    );
    assert!(refusal(&vec![item(&cube(1.0)); 257], json!({})).to_string().contains("256 objects"));
}

#[test]
fn models_are_arranged_apart_until_the_bed_is_full() {
    let tile = item(&cuboid([0.0; 3], [55.0, 55.0, 1.0]));
    let paths = settings(json!({})).paths;
    for count in [2, 5, 16] {
        let centres = pipeline::positions(&vec![tile.clone(); count], &paths).unwrap();
        for (i, centre) in centres.iter().enumerate() {
            assert!((*centre - MIDDLE).abs().max_element() <= 97.501);
            assert!(centres[..i].iter().all(|other| (*other - *centre).abs().max_element() > 58.99));
        }
    }
    assert_eq!(pipeline::positions(&vec![tile; 17], &paths).unwrap_err().code(), "fit");
}

#[test]
fn models_that_overlap_are_laid_once() {
    let at = |x: f64| Item { position: Some(DVec2::new(x, 100.0)), ..item(&cuboid([0.0; 3], [10.0, 10.0, 1.0])) };
    let sliced = slice_items(&[at(100.0), at(105.0)], json!({})).unwrap();
    assert!(sliced.warns_of("objects_overlap") && (sliced.volume() / 150.0 - 1.0).abs() < 0.02);
}

#[test]
fn a_mirrored_model_is_printed_mirrored() {
    let wedge = item(&prism(&[[0.0, 0.0], [20.0, 0.0], [0.0, 10.0]], 0.0, 1.0));
    let mirrored = Item { transform: DMat3::from_diagonal(DVec3::new(-1.0, 1.0, 1.0)), ..wedge.clone() };
    let [left, right] = [wedge, mirrored].map(|item| {
        let sliced = slice_items(&[item], json!({})).unwrap();
        sliced.part().map(|m| m.from.midpoint(m.to).x * m.volume).sum::<f64>() / sliced.volume() - 125.0
    });
    assert!((left + 3.33).abs() < 0.2 && (right - 3.33).abs() < 0.2, "{left} {right}");
}

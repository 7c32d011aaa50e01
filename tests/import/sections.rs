//! Shapes whose sections other slicers have got wrong.

use serde_json::json;

use crate::common::*;
use crate::fixtures::*;

fn layer_middles(height: f64) -> impl Iterator<Item = f64> {
    (0..(height / 0.2).round() as u32).map(|layer| 0.1 + 0.2 * f64::from(layer))
}

#[test]
fn a_face_on_the_cutting_plane_is_all_in_or_all_out() {
    for seed in 0..8 {
        let mut random = Random(seed);
        let jitter = [(); 4].map(|()| 1e-6 * random.noise());
        let shake =
            |[x, y, z]: [f64; 3]| [x, y, z + z.min(1.0) * jitter[usize::from(x > 0.0) + 2 * usize::from(y > 0.0)]];
        let slab = mapped(&cuboid([0.0; 3], [20.0, 20.0, 1.1]), shake);
        let found = area(&repaired(&[slab, cuboid([5.0, 5.0, 0.0], [15.0, 15.0, 3.0])].concat()), 1.1);
        assert!((found - 100.0).abs() < 0.01 || (found - 400.0).abs() < 0.01, "{found}");
    }
}

#[test]
fn no_layer_vanishes_at_the_tips_of_a_hole() {
    // Two halves in the xz plane, which touch above and below a diamond.
    let left = [[8.0, 4.1], [10.0, 6.1], [10.0, 8.0], [0.0, 8.0], [0.0, 0.0], [10.0, 0.0], [10.0, 2.1]];
    let half = mapped(&prism(&left, 0.0, 10.0), |[x, y, z]| [x, -z, y]);
    let model = repaired(&[inside_out(&mapped(&half, |[x, y, z]| [20.0 - x, y, z])), half].concat());
    for z in layer_middles(8.0) {
        assert_near(area(&model, z), 200.0 - 20.0 * (2.0 - (z - 4.1).abs()).max(0.0));
    }
}

#[test]
fn pads_keep_their_last_layers() {
    let pad = |i: f64| cuboid([20.0 * i, 0.0, 0.0], [20.0 * i + 10.0, 10.0, 0.2 * (i + 1.0)]);
    let sliced = slice(&[pad(0.0), pad(1.0), pad(2.0)].concat(), json!({}));
    for (x, layers) in [(-20.0, 1), (0.0, 2), (20.0, 3)] {
        let on_pad = sliced.part().filter(|m| (m.to.x - MIDDLE.x - x).abs() < 6.0);
        assert_eq!(on_pad.map(|m| m.layer + 1).max(), Some(layers));
    }
}

#[test]
fn overlapping_shells_unite_however_they_are_wound() {
    let other = cuboid([5.0, 5.0, 0.0], [15.0, 15.0, 10.0]);
    for other in [inside_out(&other), other] {
        assert_near(area(&repaired(&[cube(10.0), other].concat()), 5.0), 175.0);
    }
}

#[test]
fn a_bore_stays_open_however_its_wall_is_wound() {
    for height in [2.0, 10.0, 100.0] {
        let tube = lathe(&[[8.0, 0.0], [10.0, 0.0], [10.0, height], [8.0, height]], 48);
        let is_inner = |triangle: &Triangle| triangle.iter().all(|p| p[0] * p[0] + p[1] * p[1] < 81.0);
        let (inner, outer): (Vec<_>, Vec<_>) = tube.iter().partition(|triangle| is_inner(triangle));
        let expected = area(&repaired(&tube), 1.0);
        assert!((expected - 113.0).abs() < 1.0);
        let backwards = repaired(&[outer, inside_out(&inner)].concat());
        assert_near(area(&backwards, 1.0), expected);
        assert_eq!(codes(&backwards), ["flipped_faces"]);
        let without_ends = [sides(&circle(10.0, 48), 0.0, height), inner].concat();
        assert_near(area(&repaired(&without_ends), 1.0), expected);
        let two_cylinders = [cylinder(10.0, height, 48), inside_out(&cylinder(8.0, height, 48))].concat();
        assert_near(area(&repaired(&two_cylinders), 1.0), expected);
    }
}

#[test]
fn a_cube_survives_a_baseless_pyramid_in_its_side() {
    let clean = repaired(&cube(20.0));
    for (base, apex) in [(18.0, 28.0), (24.0, 12.0), (20.0, 10.0), (20.0, 30.0), (20.5, 5.0), (15.0, 5.0)] {
        let rim = [[5.0, 5.0], [15.0, 5.0], [15.0, 15.0], [5.0, 15.0]].map(|[y, z]| [base, y, z]);
        let pyramid: Vec<Triangle> = (0..4).map(|i| [rim[i], rim[(i + 1) % 4], [apex, 10.0, 10.0]]).collect();
        for pyramid in [inside_out(&pyramid), pyramid] {
            let model = repaired(&[cube(20.0), pyramid].concat());
            for z in layer_middles(20.0).step_by(7) {
                assert!(section(&clean, z).difference(&section(&model, z)).area() < 0.01, "{base} {apex} {z}");
            }
        }
    }
}

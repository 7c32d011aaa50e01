//! Z contouring and bent layers, judged by replaying the G-code in space.

use glam::DVec2;
use isoslice::scene::HeightRange;
use proptest::prelude::*;
use proptest::test_runner::{Config as Cases, RngSeed};
use serde_json::json;

use super::common::{MIDDLE, cuboid, cylinder, lathe, mapped};
use super::*;

/// The head that these tests have measured: degrees, and mm.
const FREE_ANGLE: f64 = 25.0;
const FREE_HEIGHT: f64 = 6.0;

fn with_head(mut changes: Value) -> Value {
    changes["nozzle_clearance_angle"] = FREE_ANGLE.into();
    changes["nozzle_clearance_height"] = FREE_HEIGHT.into();
    changes
}

fn dome_top(radius: f64) -> f64 {
    3.5 - 0.012 * radius * radius
}

fn dome() -> Vec<Triangle> {
    let top = (0..=20).rev().map(|step| f64::from(step) / 2.0).map(|radius| [radius, dome_top(radius)]);
    lathe(&[[0.0, 0.0], [10.0, 0.0]].into_iter().chain(top).collect::<Vec<_>>(), 48)
}

/// A stem under a brim that leans out at 15° to the bed.
fn mushroom() -> Vec<Triangle> {
    lathe(&[[0.0, 0.0], [3.0, 0.0], [3.0, 4.0], [10.0, 5.9], [10.0, 7.0], [0.0, 7.0]], 48)
}

fn along(step: &Step, spacing: f64) -> impl Iterator<Item = DVec3> {
    let count = (step.across() / spacing).ceil().max(1.0);
    (1..=count as u32).map(move |piece| step.from.lerp(step.to, f64::from(piece) / count))
}

/// The highest bead's centre in each square of a side, as the print grows.
struct Deposit {
    side: f64,
    tops: std::collections::BTreeMap<(i32, i32), DVec3>,
}

impl Deposit {
    fn new(side: f64) -> Self {
        Self { side, tops: Default::default() }
    }

    fn lay(&mut self, step: &Step) {
        for point in along(step, self.side / 2.0).filter(|_| step.volume > 0.0) {
            let top = self.tops.entry(((point.x / self.side) as i32, (point.y / self.side) as i32)).or_insert(point);
            *top = if point.z > top.z { point } else { *top };
        }
    }
}

/// How far the print ever reaches up into the head.
fn deepest_collision(printed: &Printed) -> f64 {
    let (mut deposit, mut deepest, slope) = (Deposit::new(1.0), 0.0f64, libm::tan(FREE_ANGLE.to_radians()));
    for step in &printed.steps {
        for tip in along(step, 3.0) {
            let room = |top: &DVec3| ((*top - tip).truncate().length() * slope).min(FREE_HEIGHT);
            let higher = deposit.tops.values().filter(|top| top.z > tip.z);
            deepest = higher.map(|top| top.z - tip.z - room(top)).fold(deepest, f64::max);
        }
        deposit.lay(step);
    }
    deepest
}

/// The mean distance from the highest beads to the dome.
fn top_error(printed: &Printed) -> f64 {
    let mut deposit = Deposit::new(0.5);
    printed.beads().for_each(|step| deposit.lay(step));
    let inner = deposit.tops.values().map(|top| (top.truncate().distance(MIDDLE), top.z)).filter(|top| top.0 < 9.0);
    let errors: Vec<f64> = inner.map(|(radius, z)| (z - dome_top(radius)).abs()).collect();
    errors.iter().sum::<f64>() / errors.len() as f64
}

/// Holds a print to what every curved one must keep.
fn assert_sound(printed: &Printed) {
    assert!(deepest_collision(printed) < 0.1, "{} mm into the head", deepest_collision(printed));
    for step in &printed.steps {
        assert!((step.to.z - step.from.z).abs() / step.from.distance(step.to) * step.speed < 10.01, "{step:?}");
    }
    for step in printed.beads().filter(|step| step.role != "Bridge infill" && step.across() > 0.2) {
        assert!((0.09..0.315).contains(&step.thickness()), "{step:?}");
        assert!(step.layer > 0 || (step.from.z, step.to.z) == (0.2, 0.2), "the first layer is flat");
    }
}

#[test]
fn contouring_and_following_the_top_both_smooth_a_dome() {
    let flat = print(&dome(), json!({}));
    assert!(top_error(&flat) > 0.04);
    assert_eq!(flat.report.suggestions[0].code, "try_contouring");
    for changes in [json!({ "zaa_enabled": true }), json!({ "layer_surface": "top" })] {
        let curved = print(&dome(), with_head(changes));
        assert!(top_error(&curved) < 0.012, "{}", top_error(&curved));
        assert!(curved.report.time_s < 1.1 * flat.report.time_s && curved.report.suggestions.is_empty());
        assert_sound(&curved);
    }
}

#[test]
fn a_followed_top_is_one_unbroken_layer() {
    let printed = print(&dome(), with_head(json!({ "layer_surface": "top" })));
    let last = printed.report.layers as usize - 1;
    assert!(printed.beads().all(|step| step.role != "Top solid infill" || step.layer == last));
    assert!(printed.outer_wall(last).iter().all(|step| step.to.truncate().distance(MIDDLE) > 9.6));
}

#[test]
fn layers_bend_only_near_the_top_that_they_follow() {
    let profile = [[0.0, 0.0], [8.0, 0.0], [8.0, 6.0], [2.0, 7.0], [2.0, 12.0], [0.0, 12.0]];
    let printed = print(&lathe(&profile, 32), with_head(json!({ "layer_surface": "top" })));
    let bent = || printed.beads().filter(|step| step.from.z != step.to.z).map(|step| step.to.z);
    assert!(bent().count() > 0 && bent().all(|z| (1.9..10.5).contains(&z)));
    assert!((printed.beads().map(|step| step.to.z).fold(0.0, f64::max) - 12.0).abs() <= 0.1);
    let level = print(&cuboid([0.0; 3], [10.0, 10.0, 1.0]), json!({ "layer_surface": "top" }));
    assert_eq!(level.report.notices[0].code, "no_top_to_follow");
}

#[test]
fn on_a_contoured_slope_the_lower_wall_goes_first() {
    let printed = print(&dome(), json!({ "zaa_enabled": true }));
    for layer in 13..16 {
        let first = printed.beads().find(|step| step.layer == layer).unwrap();
        assert!(first.is_outer_wall() && first.to.z < 0.2 * (layer + 1) as f64 - 0.02, "{first:?}");
    }
}

#[test]
fn a_cone_holds_up_what_flat_layers_lay_in_the_air() {
    // Each stretch of outer wall must have a bead of the layer before within a bead's width, and just under it.
    let in_air = |printed: &Printed| {
        let mut length = 0.0;
        for layer in 1..printed.report.layers as usize {
            let below = printed.beads().filter(|step| step.layer + 1 == layer).flat_map(|step| along(step, 0.1));
            let below: Vec<DVec3> = below.collect();
            let rests =
                |at: DVec3| below.iter().any(|under| (at - *under).truncate().length() < 0.42 && at.z - under.z < 0.3);
            length +=
                printed.outer_wall(layer).iter().filter(|step| !rests(step.to)).map(|step| step.across()).sum::<f64>();
        }
        length
    };
    let (flat, cone) =
        (print(&mushroom(), with_head(json!({}))), print(&mushroom(), with_head(json!({ "layer_surface": "cone" }))));
    assert!(in_air(&flat) > 200.0 && in_air(&cone) == 0.0, "{} {}", in_air(&flat), in_air(&cone));
    assert_eq!(flat.report.suggestions[0].code, "try_cone");
    assert_sound(&cone);
}

#[test]
fn solid_prints_take_the_plastic_of_flat_ones_with_any_number_of_threads() {
    let plate = Plate::new(vec![object(&dome())]);
    let volume = isoslice::import::load(&common::stl(&dome()), "dome").unwrap()[0].solid.volume();
    let kinds = [
        json!({ "zaa_enabled": true }),
        json!({ "layer_surface": "top" }),
        json!({ "layer_surface": "cone" }),
        json!({ "layer_surface": "cone", "layer_cone_angle": -15 }),
        json!({ "layer_surface": "formula" }),
    ];
    for mut changes in kinds.map(with_head) {
        changes["sparse_infill_density"] = 100.into();
        let [one, five] = [1, 5].map(|threads| try_plate(&plate, &changes, threads).unwrap());
        assert_near(one.volume(), volume, 0.03);
        assert!(one.gcode == five.gcode, "{changes}");
    }
}

#[test]
fn a_solid_with_no_mesh_is_bent_too() {
    let file = br#"{"solid": "menger", "level": 1, "size": 9}"#;
    let plate = &import::open(file, "sponge", &|_| None).unwrap()[0].plates[0];
    let printed =
        try_plate(plate, &with_head(json!({ "layer_surface": "formula", "sparse_infill_density": 100 })), 1).unwrap();
    assert_near(printed.volume(), 540.0, 0.08);
    assert_sound(&printed);
}

#[test]
fn too_little_clearance_is_refused_with_a_slope_that_does() {
    for head in [
        json!({ "nozzle_clearance_angle": 12, "nozzle_clearance_height": 20 }),
        json!({ "nozzle_clearance_height": 1 }),
    ] {
        let mut changes = head;
        changes["layer_surface"] = "cone".into();
        let error = try_print(&mushroom(), changes.clone()).err().unwrap();
        let message = error.to_string();
        assert_eq!(error.code(), "unsafe");
        let steepest = message.split_once("would do is ").unwrap().1.split_once('°').unwrap().0;
        changes["layer_cone_angle"] = steepest.into();
        assert!(steepest.parse::<f64>().unwrap() > 4.0, "{message}");
        try_print(&mushroom(), changes).unwrap();
    }
}

#[test]
fn what_needs_flat_layers_is_refused_by_name() {
    let block = || object(&cuboid([0.0; 3], [10.0, 10.0, 2.0]));
    let mut ranged = block();
    ranged.ranges.push(HeightRange::new(0.0, 1.0, json!({ "wall_loops": 3 }).as_object().unwrap().clone()));
    let cases = [
        (vec![block(), block()], json!({}), "several objects"),
        (vec![ranged], json!({}), "height ranges"),
        (vec![block()], json!({ "enable_support": true }), "enable_support"),
        (vec![block()], json!({ "raft_layers": 2 }), "raft_layers"),
        (vec![block()], json!({ "spiral_mode": true }), "spiral_mode"),
        (vec![block()], json!({ "layer_formula": "z" }), "x and y alone"),
        (vec![block()], json!({ "layer_formula": "sqrt(x)" }), "no value at x = -"),
        (vec![block()], json!({ "layer_formula": "sin(" }), "layer_formula cannot be used"),
        (vec![block()], json!({ "layer_formula": "3 * x" }), "multiply layer_formula by"),
        (vec![block()], json!({ "layer_formula": "exp(30 * x)" }), "under 10000 mm"),
        (vec![block()], json!({ "min_layer_height": 0.2, "max_layer_height": 0.2 }), "must vary in thickness"),
    ];
    for (objects, mut changes, cause) in cases {
        changes["layer_surface"] = "formula".into();
        let message = try_plate(&Plate::new(objects), &changes, 1).err().expect(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn contouring_works_with_supports_a_raft_and_several_objects() {
    let plate = Plate::new(vec![object(&dome()), object(&mushroom())]);
    let changes = with_head(json!({ "zaa_enabled": true, "enable_support": true, "raft_layers": 2, "wipe": true }));
    let printed = try_plate(&plate, &changes, 1).unwrap();
    assert!(printed.beads().any(|step| step.from.z != step.to.z));
    assert!(printed.beads().all(|step| !step.role.starts_with("Support") || step.from.z == step.to.z));
    assert!(deepest_collision(&printed) < 0.1);
}

proptest! {
    #![proptest_config(Cases { cases: 10, rng_seed: RngSeed::Fixed(18), failure_persistence: None, max_shrink_iters: 0, ..Cases::default() })]

    #[test]
    fn no_shape_on_any_surface_meets_the_head(
        (gap, tilt, height) in (1.0..6.0, -0.3..0.3, 2.0..4.0),
        (kind, angle, wave) in (0..3usize, -24.0..24.0, 1.5..4.0),
        (hop, wipe, pause) in (prop::sample::select(vec![0.0, 0.4]), any::<bool>(), 2..10u32),
    ) {
        let wedge = mapped(&cuboid([0.0; 3], [8.0, 6.0, height]), |[x, y, z]| [x, y, z + tilt * (x - 4.0) * z / height]);
        let post = mapped(&cylinder(2.0, 5.0, 12), |[x, y, z]| [x + 10.0 + gap, y, z]);
        let changes = json!({
            "layer_surface": (["cone", "formula", "top"][kind]),
            "layer_cone_angle": angle,
            "layer_formula": format!("{} * sin(x / {wave}) * cos(y / {wave})", 0.4 * wave),
            "z_hop": hop,
            "wipe": wipe,
            "pause_layers": [pause],
        });
        let printed = print(&[wedge, post].concat(), with_head(changes));
        prop_assert!(deepest_collision(&printed) < 0.1);
        prop_assert!(printed.beads().all(|step| step.to.truncate().cmpgt(DVec2::ZERO).all() && step.to.z >= 0.2));
    }
}

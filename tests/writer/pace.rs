//! Speeds, accelerations, the fan, scarf joints, and sizes.

use serde_json::json;

use super::common::{cuboid, cylinder, lathe, mapped};
use super::*;

/// A block whose sides in x lean over by `run` mm on each layer.
fn leaning(run: f64) -> Vec<Triangle> {
    mapped(&cuboid([0.0; 3], [20.0, 20.0, 2.0]), |[x, y, z]| [x + z * run / 0.2, y, z])
}

#[test]
fn a_wall_slows_and_gets_more_fan_the_more_of_it_hangs() {
    let changes =
        json!({ "outer_wall_speed": 80, "fan_min_speed": 30, "fan_max_speed": 30, "slow_down_layer_time": 0 });
    let found = [0.05, 0.15, 0.19, 0.35].map(|run| {
        let printed = print(&leaning(run), changes.clone());
        let wall = printed.outer_wall(6);
        for pair in wall.windows(2) {
            let ratio = pair[0].speed / pair[1].speed;
            assert!(ratio.max(1.0 / ratio) < 1.31, "a step from {} to {} mm/s", pair[0].speed, pair[1].speed);
        }
        let slowest = wall.iter().min_by(|a, b| a.speed.total_cmp(&b.speed)).unwrap();
        assert!(wall.iter().any(|step| step.speed > 60.0), "the other sides keep their speed");
        (slowest.speed, slowest.fan)
    });
    assert!(found.windows(2).all(|pair| pair[0].0 > pair[1].0 && pair[0].1 < pair[1].1), "{found:?}");
    assert_eq!((found[0].1, found[3]), (77.0, (20.0, 255.0)));
}

#[test]
fn each_role_has_its_acceleration_and_the_estimate_follows() {
    let block = cuboid([0.0; 3], [20.0, 20.0, 3.0]);
    let own = json!({ "outer_wall_acceleration": 200, "top_surface_acceleration": 300, "travel_acceleration": 4000 });
    let (usual, printed) = (print(&block, json!({})), print(&block, own));
    assert!(!usual.gcode.contains("M204") && printed.report.notices[0].code == "acceleration_assumed");
    for step in printed.steps.iter().filter(|step| step.across() > 0.0) {
        let expected = match step.role.as_str() {
            _ if step.volume == 0.0 => 4000.0,
            "External perimeter" => 200.0,
            "Top solid infill" => 300.0,
            _ => 1000.0,
        };
        assert_eq!(step.acceleration, expected, "{step:?}");
    }
    let ratio = |role: &str| printed.report.time_by_role[role] / usual.report.time_by_role[role];
    assert!(ratio("outer_wall") > 1.1 && ratio("travel") < 0.98);
    assert_near(ratio("sparse_infill"), 1.0, 0.01);
}

#[test]
fn small_loops_are_slower() {
    let speed = |radius: f64, mut changes: Value| {
        changes["slow_down_layer_time"] = 0.into();
        changes["max_moves_per_second"] = 10_000.into();
        print(&cylinder(radius, 1.0, 32), changes).outer_wall(2)[0].speed
    };
    assert_eq!([speed(2.0, json!({})), speed(10.0, json!({}))], [17.5, 35.0]);
    assert_eq!([6.0, 8.0].map(|radius| speed(radius, json!({ "small_perimeter_speed": 12 }))), [12.0, 35.0]);
    assert_eq!(speed(2.0, json!({ "small_perimeter_threshold": 0 })), 35.0);
}

#[test]
fn fine_curves_keep_to_the_move_rate_of_a_small_board() {
    let rate = |radius: f64, flavor: &str| {
        let changes = json!({ "resolution": 0.001, "slow_down_layer_time": 0, "gcode_flavor": flavor });
        let printed = print(&cylinder(radius, 1.0, 256), changes);
        let wall = printed.outer_wall(2);
        wall.len() as f64 / wall.iter().map(|step| step.across() / step.speed).sum::<f64>()
    };
    // Loops of 38, 41, 60 and 87 mm. The rate rises with no leap, and a speed is up to one step of 12% under it.
    for (radius, most) in [(6.3, 44.2), (6.8, 44.9), (9.8, 54.7), (14.0, 65.0)] {
        let found = rate(radius, "marlin2");
        assert!((0.87 * most..=most).contains(&found), "{found} moves a second at a radius of {radius}");
    }
    assert!(rate(8.0, "klipper") > 80.0);
}

#[test]
fn the_fan_comes_on_over_the_first_layers() {
    let printed = print(&cuboid([0.0; 3], [20.0, 20.0, 1.2]), json!({}));
    assert_eq!([0, 1, 2, 3, 4].map(|layer| printed.outer_wall(layer)[0].fan), [0.0, 85.0, 170.0, 255.0, 255.0]);
}

#[test]
fn a_tip_gets_time_to_set() {
    let least = |changes: Value| {
        let printed = print(&cylinder(1.0, 2.0, 16), changes);
        printed
            .steps
            .iter()
            .filter(|step| step.layer == 5)
            .map(|step| step.from.distance(step.to) / step.speed)
            .sum::<f64>()
    };
    let parked = print(&cylinder(1.0, 2.0, 16), json!({ "before_layer_change_gcode": "G1 X7" }));
    assert!(
        parked.steps.iter().filter(|step| step.to.x == 7.0).all(|step| step.speed >= 10.0),
        "no crawl is left over"
    );
    assert!(least(json!({})) > 3.5 && least(json!({ "lift_to_cool": false })) < 2.0);
}

#[test]
fn a_scarf_joint_ramps_up_and_lays_the_plastic_of_a_plain_loop() {
    let tube = lathe(&[[6.0, 0.0], [10.0, 0.0], [10.0, 1.0], [6.0, 1.0]], 64);
    let plain = print(&tube, json!({ "seam_gap": 0 }));
    let ramps = |kind: &str| {
        let printed = print(&tube, json!({ "seam_slope_type": kind }));
        assert!(printed.outer_wall(0).iter().all(|step| step.from.z == 0.2), "none on the bed");
        let wall = printed.outer_wall(2);
        let volume = |wall: &[&Step]| wall.iter().map(|step| step.volume).sum::<f64>();
        assert_near(volume(&wall), volume(&plain.outer_wall(2)), 0.005);
        let rising: Vec<&Step> = wall.iter().copied().filter(|step| step.to.z > step.from.z).collect();
        for step in &rising {
            assert_near(step.thickness(), step.from.z.midpoint(step.to.z) - 0.4, 0.05);
            assert!(step.from.z >= 0.42 && step.to.z <= 0.6);
        }
        let radii = rising.iter().map(|step| step.to.truncate().distance(common::MIDDLE));
        (rising.iter().map(|step| step.across()).sum::<f64>().round(), radii.fold(f64::MAX, f64::min).round())
    };
    assert_eq!([ramps("external"), ramps("all")], [(10.0, 10.0), (20.0, 6.0)]);
}

#[test]
fn bridge_flow_changes_the_strands_alone() {
    let block = cuboid([0.0; 3], [20.0, 20.0, 3.0]);
    let split = |changes: Value| {
        let printed = print(&block, changes);
        let strands: f64 = printed.beads().filter(|step| step.role == "Bridge infill").map(|step| step.volume).sum();
        (strands, printed.volume() - strands)
    };
    let (usual, lean) = (split(json!({})), split(json!({ "bridge_flow": 0.8 })));
    assert_near(lean.0, 0.8 * usual.0, 0.001);
    assert_near(lean.1, usual.1, 0.0001);
}

#[test]
fn a_z_offset_moves_every_layer_and_never_into_the_bed() {
    let block = cuboid([0.0; 3], [20.0, 20.0, 1.0]);
    let (usual, low) = (print(&block, json!({})), print(&block, json!({ "z_offset": -0.05 })));
    assert_eq!(usual.beads().count(), low.beads().count());
    for (usual, low) in usual.beads().zip(low.beads()) {
        assert!((usual.to.z - 0.05 - low.to.z).abs() < 1e-9 && usual.volume == low.volume);
    }
    let refusal = try_print(&block, json!({ "z_offset": -0.2 })).err().unwrap().to_string();
    assert!(refusal.contains("z_offset") && refusal.contains("under the bed"), "{refusal}");
}

#[test]
fn a_model_is_enlarged_by_what_it_will_shrink() {
    let changes = json!({ "filament_shrink": "98%", "filament_shrinkage_compensation_z": 95 });
    let printed = print(&cuboid([0.0; 3], [49.0, 4.9, 3.8]), changes);
    let right = printed.beads().map(|step| step.to.x).fold(0.0, f64::max);
    assert_near(right + 0.225 - 125.0, 25.0, 0.001);
    assert_eq!(printed.report.layers, 20);
}

#[test]
fn arcs_leave_a_scarf_its_taper_and_a_raft_gets_none() {
    let printed = print(&cylinder(10.0, 1.0, 128), json!({ "seam_slope_type": "all", "enable_arc_fitting": true }));
    assert!(printed.gcode.contains("\nG3 "));
    // Arcs are not among the steps, so these are the straight moves of the wedge.
    let level = printed.outer_wall(2).into_iter().filter(|step| step.from.z == step.to.z);
    assert!(level.count() >= 10);
    let rafted = print(&cylinder(10.0, 1.0, 32), json!({ "seam_slope_type": "all", "raft_layers": 2 }));
    let first = rafted.steps.iter().find(|step| step.is_outer_wall()).unwrap().layer;
    let rises = |layer: usize| rafted.outer_wall(layer).iter().any(|step| step.to.z > step.from.z);
    assert!(!rises(first) && rises(first + 1));
}

//! One object after another, and the head.

use isoslice::scene::{EventKind, LayerEvent};
use serde_json::json;

use crate::*;

const RADIUS: f64 = 40.0;
const GANTRY: f64 = 12.0;

fn in_turn(more: Value) -> Value {
    let mut all = overrides(json!({
        "print_sequence": "by object", "extruder_clearance_radius": RADIUS, "extruder_clearance_height_to_rod": GANTRY,
    }));
    all.extend(overrides(more));
    all.into()
}

fn post(name: &str, height: f64) -> Object {
    object(name, &cuboid([0.0; 3], [8.0, 8.0, height]))
}

/// Holds every move against all that is laid before it, the slow and obvious way.
fn assert_no_collision(sliced: &Sliced, cone_height: f64) {
    let mut laid: Vec<DVec3> = Vec::new();
    let mut top = 0.0f64;
    for step in &sliced.moves {
        for point in laid.iter().filter(|point| top > step.z + 0.01 && point.z > step.z + 0.01) {
            let (rise, distance) = (point.z - step.z, step.distance_to(point.truncate()));
            let room = if distance >= RADIUS { GANTRY } else { distance.min(cone_height) };
            assert!(rise <= room, "{step:?} meets {point}");
        }
        if step.volume > 0.0 && step.role != "Internal infill" {
            laid.push(step.to.extend(step.z));
            top = top.max(step.z);
        }
    }
}

#[test]
fn objects_are_finished_in_turn_with_the_tall_one_last_and_never_touched() {
    let objects = vec![post("tall", 15.0), post("middle", 9.0), post("low", 3.0)];
    let changes = json!({
        "brim_width": 2, "skirt_loops": 1, "z_hop": 0.4, "nozzle_temperature_initial_layer": 220, "pause_layers": [48],
    });
    let sliced = print(objects, in_turn(changes));
    let mut order: Vec<&str> =
        sliced.gcode.lines().filter_map(|line| line.strip_prefix("; printing object ")).collect();
    order.dedup();
    assert_eq!(order, ["middle_2 id:1 copy 0", "low_3 id:2 copy 0", "tall_1 id:0 copy 0"]);
    assert_eq!(sliced.report.layers, 75 + 45 + 15);
    assert_no_collision(&sliced, 2.0);
    // Each starts as a first layer does.
    assert!(sliced.part().filter(|m| m.z == 0.2).all(|m| m.speed <= 20.0));
    assert_eq!([sliced.gcode.matches("M109 S220").count(), sliced.gcode.matches("M104 S210").count()], [3, 3]);
    assert!(sliced.warns_of("head_clearance"));
}

#[test]
fn the_end_code_starts_above_the_tallest_object_and_not_the_last() {
    let end = json!({ "machine_end_gcode": "G91\nG0 Z1\nG90\nG0 X0 Y125 F3000\nM104 S0\nM140 S0" });
    let sliced = print(vec![at(post("a", 10.0), 60.0, 125.0), at(post("b", 2.0), 160.0, 125.0)], in_turn(end));
    assert_eq!(sliced.moves.last().unwrap().z, 13.0);
    assert!(sliced.gcode.contains("; max_layer_z = 10\n"));
    assert_no_collision(&sliced, 2.0);
}

#[test]
fn a_collision_is_refused_with_both_names() {
    let pair =
        |height: f64, apart: f64| vec![at(post("a", height), 60.0, 60.0), at(post("b", height), 68.0 + apart, 60.0)];
    let message = refusal(pair(6.0, 30.0), in_turn(json!({})));
    assert!(message.contains("the print head would hit a while printing b. They are 30.4 mm apart"), "{message}");
    assert!(refusal(pair(13.0, 100.0), in_turn(json!({}))).contains("the gantry would hit a while printing b"));
    // What is lower than the carriage need only clear the nozzle's cone.
    assert_no_collision(&print(pair(2.0, 3.0), in_turn(json!({}))), 2.0);
    assert!(refusal(pair(2.0, 1.0), in_turn(json!({}))).contains("the head needs 2 mm"));
    // A brim takes the nozzle nearer than the object does.
    assert!(try_plate(&Plate::new(pair(6.0, 41.0)), in_turn(json!({}))).is_ok());
    assert!(refusal(pair(6.0, 41.0), in_turn(json!({ "brim_width": 4 }))).contains("would hit"));
}

#[test]
fn each_object_has_its_own_raft_or_spiral() {
    let cups = || vec![object("a", &cylinder(5.0, 5.0, 24)), object("b", &cylinder(5.0, 4.0, 24))];
    let rafts = print(cups(), in_turn(json!({ "raft_layers": 2 })));
    assert_eq!(rafts.gcode.matches(";Z:0.2\n").count(), 2);
    assert_no_collision(&rafts, 2.0);
    let vases = print(cups(), in_turn(json!({ "spiral_mode": true })));
    assert!(!vases.warns_of("spiral_broken"));
    assert_no_collision(&vases, 2.0);
}

#[test]
fn a_pause_comes_for_each_object_and_a_change_of_filament_is_refused() {
    let mut plate = Plate::new(vec![post("a", 8.0), post("b", 2.0), post("c", 5.0)]);
    plate.events.push(LayerEvent::new(EventKind::Pause, 3.0));
    let sliced = try_plate(&plate, in_turn(json!({}))).unwrap();
    assert_eq!(sliced.gcode.matches("\nM0\n").count(), 2);
    assert_no_collision(&sliced, 2.0);
    plate.events[0].kind = EventKind::FilamentChange;
    assert!(try_plate(&plate, in_turn(json!({}))).err().unwrap().to_string().contains("one after another"));
}

#[test]
fn whatever_is_arranged_passes_the_check() {
    let mut seed = 7u32;
    let mut random = |most: f64| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        most * f64::from(seed >> 8) / f64::from(1 << 24)
    };
    let shape =
        |_| turned(&cuboid([0.0; 3], [3.0 + random(40.0), 3.0 + random(8.0), 1.0 + random(16.0)]), random(90.0));
    let objects: Vec<Object> = (0..12).map(shape).map(|triangles| object("bar", &triangles)).collect();
    let changes =
        in_turn(json!({ "brim_width": 3, "skirt_loops": 2, "layer_height": 0.3, "sparse_infill_density": 0 }));
    let plates = pipeline::arrange(&objects, &config(changes.clone())).unwrap();
    assert!(plates.len() > 1);
    for plate in plates {
        assert_no_collision(&print(plate.into_iter().map(|placed| placed.object).collect(), changes.clone()), 2.0);
    }
}

#[test]
fn a_vase_can_pause_beside_a_taller_one() {
    let cups = vec![object("a", &cylinder(5.0, 8.0, 24)), object("b", &cylinder(5.0, 6.0, 24))];
    let mut plate = Plate::new(cups);
    plate.events.push(LayerEvent::new(EventKind::Pause, 3.0));
    assert_no_collision(&try_plate(&plate, in_turn(json!({ "spiral_mode": true }))).unwrap(), 2.0);
}

#[test]
fn a_makers_macro_runs_above_a_taller_object() {
    let maker =
        json!({ "gcode_flavor": "klipper", "vendor_printer_model": "Generic Marlin", "layer_change_gcode": "SNAP" });
    let sliced = print(vec![post("a", 10.0), post("b", 2.0)], in_turn(maker));
    let last = sliced.gcode.rsplit_once("\nSNAP\n").unwrap().0;
    assert!(last.lines().next_back().unwrap().starts_with("G0 Z12 "));
}

#[test]
fn no_object_is_printed_across_a_wide_skirt_or_within_a_wide_cone() {
    let wide = || in_turn(json!({ "skirt_loops": 1, "skirt_distance": 45 }));
    assert!(
        refusal(vec![at(post("a", 3.0), 80.0, 125.0), at(post("b", 3.0), 130.0, 125.0)], wide()).contains("would hit")
    );
    for changes in [wide(), in_turn(json!({ "nozzle_clearance_angle": 10, "nozzle_clearance_height": 10 }))] {
        assert_eq!(print(vec![post("a", 3.0), post("b", 3.0)], changes).report.layers, 30);
    }
}

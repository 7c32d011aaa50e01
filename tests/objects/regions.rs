//! Settings for one object, for a range of heights and within a modifier; sinking; layer events.

use isoslice::scene::{EventKind, HeightRange, LayerEvent};
use serde_json::json;

use crate::*;

fn block() -> Object {
    at(object("block", &cuboid([0.0; 3], [30.0, 20.0, 6.0])), 125.0, 125.0)
}

fn modified(modifiers: Vec<Volume>) -> Object {
    let mut block = block();
    block.volumes.extend(modifiers);
    block
}

/// It covers the block's right half, and is flush with its other faces.
fn right_half(settings: Value) -> Volume {
    volume(VolumeKind::Modifier, [15.0, 0.0, 0.0], [30.0, 20.0, 6.0], settings)
}

fn heights(sliced: &Sliced, test: impl Fn(&Move) -> bool) -> Vec<f64> {
    let mut all: Vec<f64> = sliced.part().filter(|m| test(m)).map(|m| m.z).collect();
    all.dedup();
    all
}

#[test]
fn each_object_is_printed_as_it_would_be_alone_with_its_settings() {
    let own = json!({ "sparse_infill_density": 100, "wall_loops": 3, "outer_wall_speed": 22 });
    let (left, right) = (at(block(), 80.0, 125.0), at(block(), 170.0, 125.0));
    let both = print(vec![with(left.clone(), own.clone()), right.clone()], json!({ "slow_down_layer_time": 0 }));
    assert_near(plastic(&both, |p| p.x < 125.0), print(vec![left], own).volume(), 1e-4);
    assert_near(plastic(&both, |p| p.x > 125.0), print(vec![right], json!({})).volume(), 1e-4);
    for wall in both.part().filter(|m| m.role == "External perimeter" && m.layer > 0) {
        assert_eq!(wall.speed, if wall.to.x < 125.0 { 22.0 } else { 35.0 });
    }
    for label in ["block_1", "block_2"] {
        assert_eq!(both.gcode.matches(&format!("; printing object {label} ")).count(), 30);
    }
}

#[test]
fn objects_with_different_layer_heights_share_the_plate() {
    let solid = json!({ "sparse_infill_density": 100 });
    let fine = with(at(block(), 80.0, 125.0), json!({ "layer_height": 0.08 }));
    let sliced = print(vec![fine, at(block(), 170.0, 125.0)], solid);
    assert_eq!(heights(&sliced, |m| m.to.x < 125.0).len(), 73);
    assert_eq!(heights(&sliced, |m| m.to.x > 125.0).len(), 30);
    assert!(heights(&sliced, |_| true).is_sorted_by(|a, b| a < b));
    assert_near(plastic(&sliced, |p| p.x < 125.0), 3600.0, 0.03);
    assert_near(plastic(&sliced, |p| p.x > 125.0), 3600.0, 0.03);
}

#[test]
fn a_height_range_changes_its_layers_alone() {
    let mut block = block();
    block.ranges.push(HeightRange::new(
        2.0,
        4.0,
        overrides(json!({ "layer_height": 0.1, "sparse_infill_density": 100 })),
    ));
    let sliced = print(vec![block], json!({}));
    assert_eq!(sliced.report.layers, 10 + 20 + 10);
    // Its first layer is a bridge over the infill below.
    assert!(sliced.part().any(|m| m.z == 2.1 && m.role == "Bridge infill"));
    assert_near(plastic(&sliced, |p| p.z > 2.11 && p.z < 4.01), 1140.0, 0.03);
    assert!(plastic(&sliced, |p| p.z > 1.01 && p.z < 2.01) < 0.4 * 600.0);
}

#[test]
fn a_modifier_of_the_infill_adds_no_walls() {
    let plain = print(vec![block()], json!({}));
    let sliced = print(vec![modified(vec![right_half(json!({ "sparse_infill_density": 100 }))])], json!({}));
    let walls = |sliced: &Sliced| sliced.part().filter(|m| m.role.ends_with("erimeter")).map(|m| m.volume).sum::<f64>();
    assert_near(walls(&sliced), walls(&plain), 1e-6);
    assert_near(sliced.volume(), plain.volume() / 2.0 + 1800.0, 0.04);
    assert!(sliced.part().filter(|m| m.role == "Internal infill").all(|m| m.to.x < 125.1));
}

#[test]
fn a_modifier_of_the_walls_parts_the_island_and_lays_nothing_twice() {
    let solid = json!({ "sparse_infill_density": 100 });
    let sliced = print(vec![modified(vec![right_half(json!({ "wall_loops": 5 }))])], solid);
    assert_near(sliced.volume(), 3600.0, 0.03);
    // Along the front, each wall crosses a line through its own half once.
    let walls_at = |x: f64| {
        let crosses = |m: &&Move| (m.from.x < x) != (m.to.x < x) && m.to.y < 125.0;
        sliced.part().filter(|m| m.layer == 15 && m.role.ends_with("erimeter")).filter(crosses).count()
    };
    assert_eq!([walls_at(117.0), walls_at(133.0)], [2, 5]);
}

#[test]
fn where_modifiers_meet_the_later_comes_on_top_of_the_earlier() {
    let first = right_half(json!({ "sparse_infill_density": 0, "top_shell_layers": 0 }));
    let second =
        volume(VolumeKind::Modifier, [-5.0, 10.0, -5.0], [35.0, 25.0, 9.0], json!({ "sparse_infill_density": 100 }));
    let sliced = print(vec![modified(vec![first, second])], json!({}));
    let fills = |layer: usize, p: [f64; 2]| sliced.part().any(|m| m.layer == layer && m.distance_to(p.into()) < 0.3);
    assert!(fills(15, [132.0, 130.0]) && fills(15, [117.0, 130.0]));
    assert!(!fills(15, [132.0, 120.0]) && !fills(29, [132.0, 120.0]) && fills(29, [117.0, 120.0]));
}

#[test]
fn a_modifier_turns_with_its_object_and_leaves_a_neighbour_alone() {
    let mut turned = modified(vec![volume(
        VolumeKind::Modifier,
        [15.0, -50.0, 0.0],
        [90.0, 50.0, 6.0],
        json!({ "sparse_infill_density": 100 }),
    )]);
    turned.transform = isoslice::geom::rotation(DVec3::Z * std::f64::consts::FRAC_PI_2);
    let sliced = print(vec![turned, at(block(), 125.0, 160.0)], json!({}));
    let sparse = |test: fn(f64) -> bool| sliced.part().any(|m| m.role == "Internal infill" && test(m.to.y));
    assert!(sparse(|y| y < 125.0) && sparse(|y| y > 150.0) && !sparse(|y| y > 125.2 && y < 145.0));
}

#[test]
fn a_bridge_runs_across_the_border_of_a_modifier() {
    let legs = [cuboid([0.0; 3], [4.0, 10.0, 2.0]), cuboid([20.0, 0.0, 0.0], [24.0, 10.0, 2.0])];
    let mut table = object("table", &[&legs.concat()[..], &cuboid([0.0, 0.0, 2.0], [24.0, 10.0, 4.0])].concat());
    table.volumes.push(volume(
        VolumeKind::Modifier,
        [12.0, -1.0, 0.0],
        [30.0, 11.0, 5.0],
        json!({ "sparse_infill_density": 60 }),
    ));
    let sliced = print(vec![table], json!({}));
    let strands: Vec<&Move> =
        sliced.part().filter(|m| m.layer == 10 && m.role == "Bridge infill" && m.length() > 2.0).collect();
    assert!(strands.len() > 10 && strands.iter().all(|m| m.length() > 16.0));
}

#[test]
fn a_setting_outside_its_scope_is_refused_by_name() {
    let message = refusal(vec![with(block(), json!({ "nozzle_temperature": 200 }))], json!({}));
    assert_eq!(message, "block: nozzle_temperature cannot be set for one object: it holds for the whole material");
    let message = refusal(vec![modified(vec![right_half(json!({ "layer_height": 0.1 }))])], json!({}));
    assert_eq!(message, "block: layer_height cannot be set for a modifier: it holds for the whole object");
    assert!(refusal(vec![with(block(), json!({ "perimeters": 3 }))], json!({})).ends_with("did you mean wall_loops?"));
    assert!(
        refusal(vec![with(block(), json!({ "layer_height": 0.6 }))], json!({}))
            .starts_with("block: layer_height is 0.6")
    );
}

#[test]
fn a_modifier_or_a_range_that_misses_is_reported() {
    let mut block = modified(vec![volume(VolumeKind::Modifier, [50.0; 3], [60.0; 3], json!({ "wall_loops": 4 }))]);
    block.ranges.push(HeightRange::new(40.0, 50.0, overrides(json!({ "wall_loops": 4 }))));
    let sliced = print(vec![block], json!({}));
    assert!(sliced.warns_of("volume_misses") && sliced.warns_of("range_misses"));
}

#[test]
fn objects_that_touch_are_one_body_and_keep_their_settings() {
    let pair = |own: Value| vec![at(block(), 110.0, 125.0), with(at(block(), 140.0, 125.0), own)];
    let sliced = print(pair(json!({ "sparse_infill_density": 100 })), json!({}));
    assert_eq!(sliced.report.islands, 30);
    assert_near(plastic(&sliced, |p| p.x > 125.0), 3600.0, 0.04);
    assert!(plastic(&sliced, |p| p.x < 125.0) < 0.55 * 3600.0, "the left one is still sparse");
    assert!(
        sliced.part().filter(|m| m.role == "Internal infill").all(|m| m.to.x < 125.1)
            && !sliced.warns_of("objects_overlap")
    );
    assert!(
        refusal(pair(json!({ "layer_height": 0.1 })), json!({})).contains("touch, so they need the same layer heights")
    );
}

#[test]
fn a_brim_goes_round_its_own_object_and_keeps_off_the_next() {
    let objects = vec![with(at(block(), 100.0, 125.0), json!({ "brim_width": 6 })), at(block(), 133.0, 125.0)];
    let sliced = print(objects, json!({}));
    let brim: Vec<&Move> = sliced.moves.iter().filter(|m| m.volume > 0.0 && m.role.starts_with("Skirt")).collect();
    assert!(brim.iter().any(|m| m.to.x < 79.8) && brim.iter().all(|m| m.to.x < 122.0));
    assert!(brim.iter().all(|m| m.distance_to([119.0, 125.0].into()) > 1.0));
}

#[test]
fn what_is_sunk_into_the_bed_is_not_printed() {
    let mut ball = object("ball", &sphere(10.0, 64));
    ball.sink = 4.0;
    let sliced = print(vec![ball.clone()], json!({ "sparse_infill_density": 100 }));
    assert_eq!(sliced.report.layers, 80);
    assert_near(sliced.volume(), std::f64::consts::PI * 16.0 * 16.0 * (10.0 - 16.0 / 3.0), 0.03);
    ball.sink = 25.0;
    assert_eq!(refusal(vec![ball], json!({})), "ball is sunk by 25 mm, so all of it is under the bed");
}

#[test]
fn a_nearly_flat_base_is_named_and_the_offered_sink_cures_it() {
    let nub = [cuboid([0.0, 0.0, 0.4], [30.0, 30.0, 5.0]), cuboid([14.0, 14.0, 0.0], [16.0, 16.0, 0.5])].concat();
    let tilted = mapped(&cuboid([0.0; 3], [40.0, 30.0, 5.0]), |[x, y, z]| [x, y, z + x / 60.0]);
    for (shape, sink) in [(nub, 0.4), (tilted, 0.6)] {
        let mut objects = vec![block(), at(object("lid", &shape), 60.0, 60.0)];
        let report = print(objects.clone(), json!({})).report;
        let [offer] = &report.offers[..] else { panic!("{:?}", report.warnings) };
        assert_eq!((offer.object, offer.sink, &*report.notices[offer.notice].code), (1, sink, "uneven_base"));
        assert!(report.notices.len() == 1 && report.warnings[0].starts_with("lid: Its base is not quite flat"));
        objects[1].sink = offer.sink;
        assert_eq!(print(objects, json!({})).report.warnings, [""; 0]);
    }
    assert!(!print(vec![object("ball", &sphere(15.0, 48))], json!({})).warns_of("uneven_base"));
}

#[test]
fn an_object_that_is_too_small_to_print_is_named() {
    let sliced = print(vec![block(), at(object("crumb", &cube(0.05)), 50.0, 50.0)], json!({}));
    assert!(sliced.report.notices.iter().any(|n| n.code == "object_not_printed" && n.message.starts_with("crumb: ")));
}

#[test]
fn an_event_comes_before_the_first_layer_that_reaches_its_height() {
    let mut plate = Plate::new(vec![block()]);
    plate.events = [(EventKind::Pause, 5.0), (EventKind::FilamentChange, 2.1), (EventKind::Pause, 9.0)]
        .map(|(kind, height)| LayerEvent::new(kind, height))
        .into();
    let sliced = try_plate(&plate, json!({ "gcode_flavor": "prusa" })).unwrap();
    for (command, height) in [("M601\n", ";Z:5\n"), ("M600\n", ";Z:2.2\n")] {
        let [_, after] = sliced.gcode.split(command).collect::<Vec<_>>()[..] else { panic!("{command}") };
        assert!(after[after.find(";Z:").unwrap()..].starts_with(height));
    }
    assert!(sliced.warns_of("pause_above_print"));
}

#[test]
fn the_number_of_threads_never_shows() {
    let mut ball =
        with(at(object("ball", &sphere(6.0, 24)), 60.0, 60.0), json!({ "enable_support": true, "layer_height": 0.15 }));
    ball.ranges.push(HeightRange::new(3.0, 6.0, overrides(json!({ "sparse_infill_pattern": "lightning" }))));
    let plate = Plate::new(vec![ball, modified(vec![right_half(json!({ "wall_loops": 4, "top_shell_layers": 9 }))])]);
    for sequence in ["by layer", "by object"] {
        let settings = config(json!({ "print_sequence": sequence, "brim_width": 2, "extruder_clearance_radius": 40 }));
        let [one, two, five] = [1, 2, 5].map(|threads| {
            pipeline::slice_plate(&plate, &settings, Options { threads, ..Options::default() }).unwrap()
        });
        assert!(one.gcode() == two.gcode() && one.gcode() == five.gcode() && one.report == five.report);
    }
}

#[test]
fn what_an_objects_own_settings_cannot_do_is_reported() {
    let mut short = block();
    short.ranges.push(HeightRange::new(1.05, 1.15, overrides(json!({ "layer_height": 0.08 }))));
    assert!(print(vec![short], json!({})).warns_of("range_misses"));
    assert!(print(vec![with(block(), json!({ "layer_height": 0.39 }))], json!({})).warns_of("layer_height_range"));
    assert!(
        print(vec![modified(vec![right_half(json!({ "wall_loops": 3 }))])], json!({ "spiral_mode": true }))
            .warns_of("vase_ignores")
    );
}

#[test]
fn events_and_ranges_scale_with_their_plate_and_are_doubted_when_it_tilts() {
    let mut plate = Plate::new(vec![block()]);
    plate.events.push(LayerEvent::new(EventKind::Pause, 3.0));
    plate.objects[0].ranges.push(HeightRange::new(1.0, 2.0, Overrides::new()));
    plate.transform(glam::DMat3::IDENTITY * 2.0).unwrap();
    assert_eq!((plate.events[0].height, plate.objects[0].ranges[0].to, plate.notices.len()), (6.0, 4.0, 0));
    plate.transform(isoslice::geom::rotation(DVec3::X)).unwrap();
    assert_eq!(plate.notices[0].code, "heights_in_doubt");
}

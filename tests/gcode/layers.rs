//! What the writer makes of given strokes.

use std::f64::consts::PI;

use glam::DVec2;
use isoslice::geom::Point;
use isoslice::output::{ObjectLabel, PrintInfo, Writer};
use isoslice::toolpath::{Role, Spiral};
use serde_json::json;

use super::*;

const LINE: [[f64; 2]; 2] = [[10.0, 10.0], [210.0, 10.0]];

/// Two layers of these strokes, so that the second is free of the first layer's rules.
fn twice(strokes: Vec<Stroke>) -> [LayerPaths; 2] {
    [layer(0, strokes.clone()), layer(1, strokes)]
}

fn flow(bead: &common::Move) -> f64 {
    bead.volume / bead.length() * bead.speed
}

#[test]
fn plastic_follows_from_the_section() {
    let paths = twice(vec![stroke(Role::OuterWall, &LINE), stroke(Role::Bridge, &LINE)]);
    for relative in [true, false] {
        let beads = write(&paths, &json!({ "use_relative_e_distances": relative })).beads(1);
        assert_near(beads[0].volume, 200.0 * 0.45 * 0.2, 1e-5);
        assert_near(beads[1].volume, 200.0 * PI * 0.45 * 0.45 / 4.0, 1e-5);
    }
    assert_near(write(&paths, &json!({ "filament_flow_ratio": 0.9 })).beads(1)[0].volume, 0.9 * 18.0, 1e-5);
}

#[test]
fn roles_have_their_speeds_and_fans_and_the_first_layer_is_slow() {
    let mut wall = stroke(Role::OuterWall, &[[10.0, 20.0], [110.0, 20.0], [210.0, 20.0]]);
    wall.bead.points[2].overhangs = true;
    let paths = twice(vec![wall, stroke(Role::SparseInfill, &LINE), stroke(Role::Bridge, &LINE)]);
    let written = write(&paths, &json!({ "fan_min_speed": 40, "fan_max_speed": 40, "overhang_fan_speed": 80 }));
    let speeds = |layer| written.beads(layer).iter().map(|bead| bead.speed.round()).collect::<Vec<_>>();
    assert!(speeds(0).iter().all(|&speed| speed == 20.0));
    assert_eq!(speeds(1), [35.0, 29.0, 24.0, 20.0, 70.0, 25.0], "the wall slows in steps before its overhang");
    assert!(written.text(0).lines().filter(|line| line.starts_with("M106")).eq(["M106 S0"]));
    let fans = ["M106 S102", "Overhang perimeter\nM106 S204", "Internal infill\nM106 S102", "Bridge infill\nM106 S204"];
    assert_in_order(written.text(1), &fans);
}

#[test]
fn the_fan_rises_as_layers_get_quicker() {
    let fan = |speed: f64| {
        let overrides = json!({ "fan_min_speed": 0.3, "fan_max_speed": 100, "retraction_length": 0,
            "slow_down_layer_time": 10, "fan_cooling_layer_time": 30, "outer_wall_speed": speed });
        let written = write(&twice(vec![stroke(Role::OuterWall, &LINE)]), &overrides);
        written.text(1).lines().find_map(|line| line.strip_prefix("M106 S")).unwrap().to_owned()
    };
    assert_eq!([fan(5.0), fan(10.0), fan(40.0)], ["2", "128", "255"]);
}

#[test]
fn flow_and_melting_power_cap_the_speed() {
    let paths = twice(vec![stroke(Role::SparseInfill, &LINE)]);
    let fastest = |most: f64, watts: f64| {
        let overrides = json!({ "sparse_infill_speed": 300, "slow_down_layer_time": 0,
            "filament_max_volumetric_speed": most, "hotend_melting_power": watts });
        flow(&write(&paths, &overrides).beads(1)[0])
    };
    assert_near(fastest(8.0, 100.0), 8.0, 0.001);
    // The table's trapezoids from 20 to 210 °C come to 358,901 J/kg.
    let joules_per_mm3 = 358_901.0 * 1.24e-6;
    assert_near(fastest(100.0, 3.0), 3.0 / joules_per_mm3, 0.001);
    assert_near(fastest(100.0, 100.0), 300.0 * 0.09, 0.001);

    let info = PrintInfo { layer_count: 2, objects: Vec::new(), date: None };
    let joules = |overrides| Writer::new(&resolve(&overrides), &info).unwrap().joules_per_mm3(&paths[1].layer);
    assert_near(joules(json!({})), joules_per_mm3, 1e-5);
    assert_near(joules(json!({ "nozzle_temperature": 240 })), (358_901.0 + 42_010.0 + 21_140.0) * 1.24e-6, 1e-5);
    assert_near(joules(json!({ "filament_specific_heat": 2000 })), 2000.0 * 190.0 * 1.24e-6, 1e-9);
}

#[test]
fn a_quick_layer_is_slowed_from_its_fastest_beads_down() {
    let paths = twice(vec![stroke(Role::OuterWall, &LINE), stroke(Role::SparseInfill, &[LINE[1], LINE[0]])]);
    let speeds = |least: f64| {
        let written = write(&paths, &json!({ "slow_down_layer_time": least, "retraction_length": 0 }));
        let beads = written.beads(1);
        assert!(written.layers[1].summary.time_s >= least.min(40.0));
        [beads[0].speed, beads[1].speed]
    };
    assert_eq!(speeds(5.0), [35.0, 70.0]);
    assert_eq!(speeds(10.0)[0], 35.0);
    assert_near(speeds(10.0)[1], 200.0 / (10.0 - 200.0 / 35.0), 0.001);
    assert_eq!(speeds(20.0), [20.0, 20.0]);
    assert_eq!(speeds(500.0), [10.0, 10.0]);
}

#[test]
fn a_travel_wipes_retracts_lifts_and_comes_back() {
    let mut second = stroke(Role::OuterWall, &[[50.0, 50.0], [60.0, 50.0]]);
    second.approach.via.push(Point::mm(30.0, 40.0));
    let paths = twice(vec![stroke(Role::OuterWall, &LINE), second]);
    let written = write(&paths, &json!({ "wipe": true, "wipe_distance": 1, "z_hop": 0.5 }));
    let travel = "G1 E-1.3\n;WIPE_START\nG1 X209 Y10 E-0.7 F3000\n;WIPE_END\n\
        G1 Z0.9 F600\nG1 X30 Y40 F9000\nG1 X50 Y50\nG1 Z0.4 F600\nG1 E2 F2100\n";
    assert_in_order(written.text(1), &["G1 Z0.9 F600\nG1 X10 Y10 F9000\nG1 Z0.4 F600\nG1 E2 F2100\n", travel]);
    // There is no room to hop at the top of the build volume.
    let near_top = write(&[layer(48, vec![polygon(20.0, 4)])], &json!({ "z_hop": 2, "printable_height": 10 }));
    assert_in_order(near_top.text(0), &["G1 Z10 ", "G1 Z9.8 "]);
}

#[test]
fn a_taper_is_cut_into_steps_and_keeps_its_volume() {
    let mut taper = stroke(Role::InnerWall, &LINE);
    (taper.bead.points[0].width, taper.bead.points[1].width) = (0.9, 0.3);
    let beads = write(&twice(vec![taper]), &json!({})).beads(1);
    assert_near(beads.iter().map(|bead| bead.volume).sum(), 200.0 * 0.6 * 0.2, 1e-4);
    for bead in beads {
        let true_width = 0.9 - 0.6 * (bead.to.x - 10.0) / 200.0;
        assert!((bead.volume / bead.length() / 0.2 - true_width).abs() < 0.021);
    }
}

#[test]
fn a_long_thick_bead_is_cut_into_moves_that_marlin_takes() {
    let mut paths = layer(0, vec![stroke(Role::OuterWall, &[[10.0, 10.0], [910.0, 10.0]])]);
    (paths.layer.z, paths.layer.height) = (0.8, 0.8);
    paths.strokes[0].bead.points.iter_mut().for_each(|point| point.width = 1.5);
    let overrides = json!({ "nozzle_diameter": 1.2, "printable_area": [[0, 0], [999, 0], [999, 99], [0, 99]] });
    let beads = write(&[paths], &overrides).beads(0);
    assert_eq!(beads.len(), 5);
    assert_near(beads.iter().map(|bead| bead.volume).sum(), 900.0 * 1.5 * 0.8, 1e-6);
}

#[test]
fn the_preview_points_at_the_lines_of_its_moves() {
    let paths = twice(vec![stroke(Role::TopSurface, &LINE), polygon(20.0, 7)]);
    let written = write(&paths, &json!({ "wipe": true, "z_hop": 0.2, "slow_down_layer_time": 0 }));
    let (lines, preview): (Vec<_>, _) = (written.text(1).lines().collect(), &written.layers[1].preview);
    for step in preview.chunks(6) {
        let start = format!("G1 X{} Y{}", step[0], step[1]);
        assert!(lines[step[5] as usize / 16].starts_with(&start), "{start}");
    }
    assert_eq!(preview.len() / 6, lines.iter().filter(|line| line.starts_with("G1 X")).count());
    assert_eq!([preview[5] % 16.0, preview[11] % 16.0], [13.0, 5.0]);
    assert_eq!(preview[6..10], [210.0, 10.0, 0.45, 35.0]);
    assert_near(preview[10].into(), 35.0 * 0.09, 1e-4);
}

#[test]
fn empty_layers_are_marked_and_an_empty_print_is_refused() {
    let mut paths = tower(4);
    paths[0].strokes.clear();
    paths[1].strokes.clear();
    let written =
        write(&paths, &json!({ "nozzle_temperature_initial_layer": 220, "hot_plate_temp_initial_layer": 70 }));
    assert_eq!(written.gcode.matches(";LAYER_CHANGE\n").count(), 4);
    assert_in_order(&written.gcode, &["M190 S70", "M109 S220", ";Z:0.4", "M104 S210", "M140 S60", ";Z:0.6"]);
    assert_eq!(try_write(&paths[..2], &json!({})).err(), Some(OutputError::Empty));
}

fn spiral(turns: u32) -> Vec<LayerPaths> {
    let mut paths: Vec<_> = (0..=turns).map(|index| layer(index, vec![polygon(20.0, 50)])).collect();
    for (index, turn) in (0..).zip(&mut paths).skip(1) {
        turn.spiral = Some(Spiral { continues: index > 1, continued: index < turns });
    }
    paths
}

#[test]
fn a_spiral_rises_without_a_break_and_fills_its_wall() {
    let overrides = json!({ "use_relative_e_distances": false, "z_hop": 0.4, "wipe": true });
    let written = write(&spiral(4), &overrides);
    let moves: Vec<_> = common::replay(&written.gcode).into_iter().filter(|m| m.layer > 0).collect();
    let turns = &moves[moves.iter().position(|m| m.volume > 0.0).unwrap()..][..250];
    assert!(turns.iter().all(|m| m.volume > 0.0));
    for (index, step) in turns.iter().enumerate() {
        assert!((step.z - (0.2 + 0.004 * (index + 1) as f64).min(1.0)).abs() < 0.0011);
    }
    // The first turn and the level one at the end share one turn's plastic.
    assert_near(turns.iter().map(|m| m.volume).sum(), 4.0 * polygon(20.0, 50).bead.area() * 0.2, 1e-3);
}

#[test]
fn a_pause_in_a_spiral_retracts_and_comes_back() {
    let written = write(&spiral(4), &json!({ "pause_layers": [4], "use_relative_e_distances": false }));
    let order = ["G1 E-2 ", "G0 Z10.6", "M0\n", "G0 X120 Y100", "G0 Z0.6", "G1 E2 "];
    assert_in_order(written.before(3), &order);
}

#[test]
fn a_spiral_that_does_not_join_is_refused() {
    let mut paths = spiral(4);
    paths[3].strokes[0] = polygon(25.0, 50);
    let error = try_write(&paths, &json!({})).err().unwrap().to_string();
    assert!(error.contains("layer 4 does not start where the spiral"), "{error}");
}

#[test]
fn arcs_follow_curves_and_leave_corners_alone() {
    let mut backwards = polygon(8.0, 90);
    backwards.bead.points.reverse();
    let paths = twice(vec![polygon(20.0, 200), backwards, polygon(30.0, 8)]);
    let plain = write(&paths, &json!({}));
    let written = write(&paths, &json!({ "enable_arc_fitting": true }));
    let (mut at, mut swept) = (DVec2::ZERO, [0.0; 2]);
    for line in written.text(1).lines().filter(|line| line.starts_with('G') && line.contains('X')) {
        let value = |letter| line.split(' ').find_map(|word| word.strip_prefix(letter)?.parse::<f64>().ok()).unwrap();
        let to = DVec2::new(value('X'), value('Y'));
        if !line.starts_with("G1") {
            let (centre, clockwise) = (at + DVec2::new(value('I'), value('J')), line.starts_with("G2"));
            assert!(centre.distance(DVec2::splat(100.0)) < 0.02, "{line}");
            assert!((centre.distance(at) - centre.distance(to)).abs() < 0.002, "{line}");
            let turn = libm::atan2((at - centre).perp_dot(to - centre), (at - centre).dot(to - centre));
            swept[usize::from(clockwise)] +=
                centre.distance(at) * if clockwise { -turn } else { turn }.rem_euclid(2.0 * PI);
        }
        at = to;
    }
    assert_near(swept[0], 2.0 * PI * 20.0, 0.002);
    assert_near(swept[1], 2.0 * PI * 8.0, 0.002);
    assert_eq!(written.beads(1).len(), 2 + 2 + 8);
    let volume = |written: &Written| written.beads(1).iter().map(|bead| bead.volume).sum::<f64>();
    assert_near(volume(&written), volume(&plain), 1e-9);
}

#[test]
fn objects_are_labelled_in_each_dialect_and_names_stay_text() {
    let mut strokes = vec![polygon(20.0, 4), polygon(10.0, 4)];
    (strokes[0].object, strokes[1].object, strokes[1].approach.retract) = (Some(0), Some(1), false);
    let outline = vec![Point::mm(80.0, 80.0), Point::mm(120.0, 80.0), Point::mm(120.0, 120.0)];
    let objects =
        ["a b;\nM104 S300 <i>", "é"].map(|name| ObjectLabel { name: name.to_owned(), outline: outline.clone() });
    let gcode = |printer: &str| {
        let overrides = json!({ "printer": printer, "exclude_object": true, "z_hop": 1, "wipe": false });
        write_objects(&twice(strokes.clone()), objects.to_vec(), &overrides).unwrap().gcode
    };
    let klipper = [
        "EXCLUDE_OBJECT_DEFINE NAME=a_b__M104_S300__i__1 CENTER=100,100 POLYGON=[[80,80],[120,80],[120,120]]\n",
        "G28",
        "G1 Z1.2 F600\n; printing object a_b__M104_S300__i__1 id:0 copy 0\nEXCLUDE_OBJECT_START NAME=a_b__M104_S300__i__1\n",
        "G1 E-1 F2100\n; stop printing",
        "EXCLUDE_OBJECT_END NAME=a_b__M104_S300__i__1\nG1 Z1.2 F600\n",
        "EXCLUDE_OBJECT_START NAME=__2\nG1 X110 Y100 F9000\nG1 Z0.2 F600\nG1 E1",
    ];
    assert_in_order(&gcode("generic-klipper"), &klipper);
    for printer in ["generic-marlin", "generic-reprapfirmware", "prusa-mk4"] {
        assert_in_order(&gcode(printer), &["M486 T2\n", ";LAYER_CHANGE", "M486 S0\n", "M486 S-1\n", "M486 S1\n"]);
    }
}

#[test]
fn travels_go_round_an_area_that_must_stay_clear() {
    let (a, b) = ([[5.0, 40.0], [5.0, 35.0]], [[25.0, 5.0], [30.0, 5.0]]);
    let paths = twice(vec![stroke(Role::OuterWall, &a), stroke(Role::OuterWall, &b)]);
    let overrides = json!({ "bed_exclude_area": [[0, 0], [18, 0], [18, 28], [0, 28]] });
    let moves = common::replay(&write(&paths, &overrides).gcode);
    let points = moves.iter().flat_map(|m| (0..=50).map(|step| m.from.lerp(m.to, f64::from(step) / 50.0)));
    assert_eq!(points.filter(|point| point.x < 18.0 && point.y < 28.0).count(), 0);
}

#[test]
fn the_last_check_refuses_bad_layers_and_names_the_cause() {
    let refusal = |change: &dyn Fn(&mut LayerPaths), overrides| {
        let mut paths = tower(2);
        change(&mut paths[1]);
        match try_write(&paths, &overrides) {
            Err(OutputError::Unsafe(cause)) => cause,
            other => panic!("{:?}", other.err()),
        }
    };
    let off_bed = refusal(&|paths| paths.strokes[0].bead.points[2].at = Point::mm(220.002, 5.0), json!({}));
    assert_eq!(
        off_bed,
        "on layer 2, the move to X220.002 Y5 Z0.4 leaves the bed: see printable_area and bed_exclude_area"
    );
    let island = json!({ "bed_exclude_area": [[109, 109], [111, 109], [111, 111], [109, 111]] });
    assert!(refusal(&|_| {}, island).contains("leaves the bed"));
    assert!(refusal(&|paths| paths.layer.z = 250.001, json!({})).contains("printable_height"));
    assert!(refusal(&|paths| paths.layer.z = 0.2, json!({})).contains("not above"));
    assert!(refusal(&|paths| paths.layer.height = 1.5, json!({})).contains("max_extrude_cross_section"));
    assert!(refusal(&|paths| paths.strokes[0].bead.points[2].width = f32::NAN, json!({})).contains("no definite size"));
    // The very edge is still on the bed.
    write(&[layer(0, vec![stroke(Role::Skirt, &[[0.0, 0.0], [220.0, 0.0], [220.0, 220.0]])])], &json!({}));
}

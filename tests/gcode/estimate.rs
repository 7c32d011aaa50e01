//! The time estimate against closed forms, and the totals.

use std::f64::consts::PI;

use isoslice::toolpath::Role;
use serde_json::json;

use super::*;

const ACCELERATION: f64 = 500.0;
const CORNER: f64 = 8.0;

/// The time of one stroke at this speed.
fn time(stroke: Stroke, speed: f64) -> f64 {
    time_on(stroke, speed, "marlin2")
}

fn time_on(stroke: Stroke, speed: f64, flavor: &str) -> f64 {
    let overrides = json!({ "gcode_flavor": flavor, "initial_layer_speed": speed, "outer_wall_speed": speed,
        "slow_down_layer_time": 0, "filament_max_volumetric_speed": 100, "hotend_melting_power": 100,
        "machine_acceleration_xy": ACCELERATION, "square_corner_velocity": CORNER });
    write(&[layer(0, vec![stroke])], &overrides).frame.totals.time_by_role["outer_wall"]
}

/// What it costs, over cruising, to change between a speed and a lower one.
fn change(speed: f64, lower: f64) -> f64 {
    (speed - lower) * (speed - lower) / (2.0 * ACCELERATION * speed)
}

#[test]
fn a_line_is_a_trapezoid_however_it_is_cut() {
    for pieces in [1, 7, 2000] {
        let points: Vec<_> = (0..=pieces).map(|i| [10.0 + 200.0 * f64::from(i) / f64::from(pieces), 10.0]).collect();
        assert_near(time(stroke(Role::OuterWall, &points), 100.0), 2.0 + 2.0 * change(100.0, 0.0), 1e-6);
    }
    let short = stroke(Role::OuterWall, &[[10.0, 10.0], [15.0, 10.0]]);
    assert_near(time(short, 100.0), 2.0 * (5.0 / ACCELERATION).sqrt(), 1e-6);
}

#[test]
fn klipper_cruises_for_half_of_a_short_run_however_it_is_cut() {
    for (flavor, ratio, pieces) in [("marlin2", 0.0, 1), ("klipper", 0.5, 1), ("klipper", 0.5, 2), ("klipper", 0.5, 25)]
    {
        // Two sides of 10 mm, with a right angle between them. Neither reaches the speed that is asked for.
        let place = |i: u32| 10.0 + 10.0 * f64::from(i) / f64::from(pieces);
        let points: Vec<_> =
            (0..=2 * pieces).map(|i| [place(i.min(pieces)), place(i.saturating_sub(pieces))]).collect();
        let top = ((1.0 - ratio) * ACCELERATION * 10.0 + CORNER * CORNER / 2.0).sqrt();
        let expected = 2.0 * (10.0 / top + change(top, 0.0) + change(top, CORNER));
        assert_near(time_on(stroke(Role::OuterWall, &points), 100.0, flavor), expected, 1e-6);
    }
    let long = stroke(Role::OuterWall, &[[10.0, 10.0], [210.0, 10.0]]);
    assert_near(time_on(long, 100.0, "klipper"), 2.0 + 2.0 * change(100.0, 0.0), 1e-6);
}

#[test]
fn a_square_slows_to_the_corner_speed() {
    let square = [[10.0, 10.0], [50.0, 10.0], [50.0, 50.0], [10.0, 50.0], [10.0, 10.0]];
    let expected = 1.6 + 2.0 * change(100.0, 0.0) + 6.0 * change(100.0, CORNER);
    assert_near(time(stroke(Role::OuterWall, &square), 100.0), expected, 1e-6);
}

#[test]
fn a_reversal_stops() {
    let there_and_back = stroke(Role::OuterWall, &[[10.0, 10.0], [110.0, 10.0], [10.0, 10.0]]);
    assert_near(time(there_and_back, 100.0), 2.0 + 4.0 * change(100.0, 0.0), 1e-6);
}

#[test]
fn a_fine_circle_is_held_by_its_feed_or_by_the_pull_to_its_centre() {
    for (radius, corners, asked) in [(20.0, 360, 50.0), (20.0, 720, 50.0), (20.0, 180, 200.0), (5.0, 120, 200.0)] {
        let speed = f64::min(asked, (ACCELERATION * radius).sqrt());
        assert_near(time(polygon(radius, corners), asked), 2.0 * PI * radius / speed + 2.0 * change(speed, 0.0), 0.01);
    }
}

#[test]
fn totals_agree_with_the_text() {
    let sliced = slice_for(&common::cube(10.0), &json!({ "filament_cost": 30, "z_hop": 0.4 })).unwrap();
    let (report, gcode) = (serde_json::to_value(&sliced.report).unwrap(), &sliced.gcode);
    let figure = |key: &str| report[key].as_f64().unwrap();
    let words = gcode.lines().filter(|line| line.starts_with("G1 X")).flat_map(|line| line.split(' '));
    let filament: f64 = words.filter_map(|word| word.strip_prefix('E')?.parse::<f64>().ok()).sum();
    assert_near(figure("filament_mm"), filament, 1e-9);
    assert_near(figure("filament_g"), filament * PI * 1.75 * 1.75 / 4.0 * 1.24e-3, 1e-9);
    assert_near(figure("filament_cost"), figure("filament_g") * 0.03, 1e-9);
    let roles = report["time_by_role"].as_object().unwrap();
    assert_near(roles.values().map(|time| time.as_f64().unwrap()).sum(), figure("time_s"), 1e-9);
    let cruising: f64 = sliced.moves.iter().filter(|m| m.role != "Custom").map(|m| m.length() / m.speed).sum();
    assert!(figure("time_s") > cruising && figure("time_s") < 1.5 * cruising);

    let stated = |key: &str| gcode.lines().find_map(|line| line.strip_prefix(&format!("; {key} = "))).unwrap();
    let seconds = figure("time_s").round() as u32;
    assert_eq!(stated("estimated printing time (normal mode)"), format!("{}m {}s", seconds / 60, seconds % 60));
    assert_near(stated("filament used [mm]").parse().unwrap(), filament, 1e-5);
    assert_eq!([stated("total layers count"), stated("filament_diameter")], ["50", "1.75"]);
    let progress = gcode.lines().filter_map(|line| line.strip_prefix("M73 P")?.split(' ').next()?.parse().ok());
    let progress: Vec<u32> = progress.collect();
    assert!(progress.is_sorted() && progress.len() > 40 && progress[0] == 0 && progress.ends_with(&[100]));
}

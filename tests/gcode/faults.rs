//! Kinds of fault that users of other slicers have reported in their G-code.

use serde_json::json;

use super::common::{cube, cuboid, cylinder};
use super::*;

fn posts() -> Vec<Triangle> {
    [cuboid([0.0, 20.0, 0.0], [4.0, 24.0, 18.0]), cuboid([20.0, 0.0, 0.0], [24.0, 4.0, 3.0])].concat()
}

#[test]
fn a_round_bed_has_its_origin_in_the_middle() {
    let sliced = slice_for(&cube(10.0), &json!({ "printer": "generic-delta", "skirt_loops": 0 })).unwrap();
    let reach = sliced.moves.iter().map(|m| m.to.abs().max_element()).fold(0.0, f64::max);
    assert!((4.7..=5.0).contains(&reach), "{reach}");
}

#[test]
fn no_short_move_gets_an_absurd_section() {
    // A loop that tapers from 0.9 mm to nothing, in steps from a hundredth of a micron to a millimetre.
    let mut ring = polygon(20.0, 4);
    let (mut angle, mut seed) = (0.0, 1u32);
    ring.bead.points.clear();
    while angle < 6.0 {
        let at = Point::mm(100.0 + 20.0 * libm::cos(angle), 100.0 + 20.0 * libm::sin(angle));
        ring.bead.points.push(isoslice::toolpath::BeadPoint::new(at, (0.9 - 0.15 * angle) as f32));
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        angle += libm::pow(10.0, -5.0 * f64::from(seed) / f64::from(u32::MAX)) / 20.0;
    }
    let dots = [0.0, 0.0004, 0.0011].map(|length| stroke(Role::GapFill, &[[50.0, 50.0], [50.0 + length, 50.0]]));
    let strokes = [vec![ring.clone()], dots.to_vec(), vec![ring.clone()]].concat();
    let overrides = json!({ "use_relative_e_distances": false, "wipe": true });
    let written = write(&[layer(0, strokes.clone()), layer(1, strokes)], &overrides);
    let beads = written.beads(1);
    assert!(beads.iter().all(|bead| bead.volume / bead.length() < 0.19));
    assert_near(beads.iter().map(|bead| bead.volume).sum(), 2.0 * 0.2 * ring.bead.area(), 0.002);

    let outer = cylinder(10.0, 1.0, 200);
    let bore = common::inside_out(&common::mapped(&cylinder(9.55, 1.0, 200), |[x, y, z]| [x + 0.449, y, z]));
    let sliced = slice_for(&[outer, bore].concat(), &overrides).unwrap();
    assert!(sliced.part().count() > 200 && sliced.part().all(|m| m.volume / m.length() < 0.2));
}

#[test]
fn no_state_leaks_from_the_start_code() {
    for relative in [true, false] {
        let beads = |end: &str| {
            let start = format!("G28\nM109 S210\nM82\nG1 X50 Y5 Z0.3 E10 F900\n{end}");
            let overrides = json!({ "machine_start_gcode": start, "use_relative_e_distances": relative });
            let sliced = slice_for(&cube(2.0), &overrides).unwrap();
            sliced.part().map(|m| (m.to, m.z, (m.volume * 1e6).round())).collect::<Vec<_>>()
        };
        let clean = beads("G92 E0");
        for end in ["", "G91", "M83", "G91\nM82"] {
            assert_eq!(beads(end), clean, "{end}");
        }
    }
}

#[test]
fn numbers_are_plain_decimals() {
    let near_zero = stroke(Role::OuterWall, &[[-1e-7, 0.5], [-0.05, -0.0004], [10.0, 1e-7]]);
    let written = write(&[layer(0, vec![near_zero])], &json!({ "printer": "generic-delta" }));
    assert_in_order(written.text(0), &["G1 X0 Y0.5 ", "G1 X-0.05 Y0 E0.0188 ", "G1 X10 Y0 E0.37605\n"]);
}

#[test]
fn the_end_code_lifts_clear_before_it_parks() {
    for (height, lifted) in [(250, 28.0), (20, 20.0)] {
        let sliced = slice_for(&posts(), &json!({ "printable_height": height })).unwrap();
        let park = sliced.moves.last().unwrap();
        assert_eq!((park.role.as_str(), park.z, park.to.to_array()), ("Custom", lifted, [5.0, 215.0]));
    }
}

#[test]
fn no_arc_is_written_unless_asked_for() {
    let posts =
        [cylinder(3.0, 1.0, 90), common::mapped(&cylinder(3.0, 1.0, 90), |[x, y, z]| [x + 20.0, y, z])].concat();
    let arcs = |overrides| {
        let gcode = slice_for(&posts, &overrides).unwrap().gcode;
        gcode.lines().filter(|line| line.starts_with("G2 ") || line.starts_with("G3 ")).count()
    };
    assert_eq!(arcs(json!({ "z_hop": 0.4 })), 0);
    assert!(arcs(json!({ "z_hop": 0.4, "enable_arc_fitting": true })) >= 20);
}

#[test]
fn printing_starts_on_the_bed_wherever_the_start_code_ends() {
    let sliced = slice_for(&cube(2.0), &json!({ "machine_start_gcode": "G28\nM109 S210\nG1 Z50 F600" })).unwrap();
    assert_eq!(sliced.moves.iter().find(|m| m.volume > 0.0).unwrap().z, 0.2);
}

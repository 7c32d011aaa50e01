//! Bridges, overhangs, adhesion, ironing, the vase and adaptive layers.

use glam::DVec2;
use serde_json::json;

use crate::common::*;

/// A roof on two legs that run along y, `gap` apart.
fn tunnel(gap: f64, length: f64) -> Vec<Triangle> {
    let far = gap + 4.0;
    [
        cuboid([0.0; 3], [4.0, length, 2.5]),
        cuboid([far, 0.0, 0.0], [far + 4.0, length, 2.5]),
        cuboid([0.0, 0.0, 2.0], [far + 4.0, length, 4.0]),
    ]
    .concat()
}

fn with_role<'a>(sliced: &'a Sliced, role: &str) -> Vec<&'a Move> {
    sliced.moves.iter().filter(|m| m.volume > 0.0 && m.role == role).collect()
}

#[test]
fn a_bridge_runs_between_its_anchors_with_the_free_section() {
    // The second roof is shorter the other way, but has no anchors there.
    for (gap, length, degrees) in [(3.0, 60.0, 0.0), (3.0, 60.0, 30.0), (3.0, 60.0, 77.0), (25.0, 6.0, 20.0f64)] {
        let sliced = slice(&turned(&tunnel(gap, length), degrees), json!({}));
        // The first of the four top layers is a bridge too, over the infill.
        let is_floor = |m: &Move| m.layer + 4 == sliced.report.layers as usize;
        let strands: Vec<&Move> =
            with_role(&sliced, "Bridge infill").into_iter().filter(|m| m.length() > 2.0 && !is_floor(m)).collect();
        assert!(strands.len() as f64 > (length - 3.0) / 0.55, "{} strands", strands.len());
        for strand in strands {
            assert_eq!(strand.layer, 10);
            assert!((strand.to - strand.from).normalize().dot(DVec2::from_angle(degrees.to_radians())).abs() > 0.999);
            assert!(strand.length() > gap + 0.5, "both ends reach on to the legs");
            assert!((strand.volume / strand.length() / 0.181 - 1.0).abs() < 0.1);
        }
        assert_eq!(sliced.report.warnings, [""; 0]);
    }
}

#[test]
fn walls_are_overhangs_only_over_air_and_slow_down_there() {
    let sliced = slice(&tunnel(10.0, 10.0), json!({ "slow_down_layer_time": 0 }));
    let (hanging, outer) = (with_role(&sliced, "Overhang perimeter"), with_role(&sliced, "External perimeter"));
    assert!((hanging.iter().map(|m| m.length()).sum::<f64>() - 40.0).abs() < 0.5);
    let resting = outer.iter().find(|m| m.layer == 10).unwrap();
    assert!(hanging.iter().all(|m| m.layer == 10 && (m.to.x - 125.0).abs() < 5.01 && m.speed < resting.speed));
}

#[test]
fn whatever_starts_in_mid_air_is_warned_of_at_its_layer() {
    let hook = [tunnel(20.0, 10.0), cuboid([12.0, 3.0, 1.0], [16.0, 7.0, 3.0])].concat();
    let shelf = [cube(6.0), cuboid([0.0, 0.0, 4.0], [20.0, 6.0, 6.0])].concat();
    let holed = [tunnel(20.0, 12.0), cuboid([0.0, 0.0, 2.0], [28.0, 12.0, 4.0])].concat();
    let mut holed = items(&stl(&holed)).unwrap();
    let drill = items(&stl(&cuboid([12.0, 4.0, 0.0], [16.0, 8.0, 9.0]))).unwrap().remove(0).model.solid;
    holed[0].model.solid = isoslice::solid::Solid::boolean(
        isoslice::solid::Operation::Difference,
        vec![holed[0].model.solid.clone(), drill],
    );
    for (items, code, layer) in [
        (items(&stl(&hook)).unwrap(), "mid_air", 5),
        (items(&stl(&shelf)).unwrap(), "overhang", 20),
        (holed, "overhang", 10),
    ] {
        let notices = slice_items(&items, json!({})).unwrap().report.notices;
        let notice = notices.iter().find(|notice| notice.code == code).unwrap_or_else(|| panic!("{code}: {notices:?}"));
        assert!(notice.layer == Some(layer) && notice.fix.is_some(), "{notice:?}");
        assert!(!slice_items(&items, json!({ "enable_support": true })).unwrap().warns_of(code));
    }
}

#[test]
fn the_skirt_and_brim_lie_where_they_are_asked_for() {
    let sliced = slice(&cube(10.0), json!({ "skirt_loops": 2, "skirt_distance": 3, "brim_width": 1.8 }));
    let loops = with_role(&sliced, "Skirt/Brim");
    let mut reaches: Vec<i64> =
        loops.iter().map(|m| ((m.to - MIDDLE).abs().max_element() * 1000.0).round() as i64).collect();
    reaches.dedup();
    assert_eq!(reaches, [10_475, 10_025, 6_575, 6_125, 5_675, 5_225]);
    assert!(loops.iter().all(|m| m.layer == 0));
}

#[test]
fn a_brim_that_would_leave_the_bed_is_clipped() {
    let bed = json!({ "printable_area": "0x0,220x0,220x220,0x220", "brim_width": 5, "skirt_loops": 1 });
    let sliced = slice(&cuboid([0.0; 3], [218.0, 100.0, 0.2]), bed);
    assert!(sliced.warns_of("brim_clipped") && sliced.warns_of("skirt_clipped"));
    assert!(sliced.moves.iter().all(|m| m.to.min_element() >= 0.0 && m.to.max_element() <= 220.0));
    assert!(with_role(&sliced, "Skirt/Brim").iter().map(|m| m.length()).sum::<f64>() > 11.0 * 2.0 * 218.0);
}

#[test]
fn ironing_passes_over_the_chosen_tops_with_little_plastic() {
    let steps = [cuboid([0.0; 3], [20.0, 10.0, 2.0]), cuboid([0.0; 3], [10.0, 10.0, 4.0])].concat();
    for (kind, expected) in [("no ironing", vec![]), ("top", vec![9, 19]), ("topmost", vec![19])] {
        let sliced = slice(&steps, json!({ "ironing_type": kind }));
        let passes = with_role(&sliced, "Ironing");
        let mut layers: Vec<usize> = passes.iter().map(|m| m.layer).collect();
        layers.dedup();
        assert_eq!(layers, expected);
        let wanted = 9.55 * 9.55 * 0.2 * 0.1 * expected.len() as f64;
        assert!((passes.iter().map(|m| m.volume).sum::<f64>() - wanted).abs() <= 0.1 * wanted);
    }
}

#[test]
fn a_vase_never_travels_or_retracts_above_its_base() {
    let ribbed = [
        cylinder(10.0, 8.0, 64),
        cuboid([9.0, -1.0, 3.0], [11.0, 1.0, 5.0]),
        cuboid([-1.0, 9.0, 4.0], [1.0, 11.0, 6.0]),
    ]
    .concat();
    let flared = lathe(&[[0.0, 0.0], [8.0, 0.0], [14.0, 8.0], [0.0, 8.0]], 5);
    for (model, base) in [(ribbed, 3), (flared, 0)] {
        let sliced = slice(&model, json!({ "spiral_mode": true, "bottom_shell_layers": base }));
        let start = sliced.moves.iter().position(|m| m.layer == base.max(1) && m.volume > 0.0).unwrap();
        let spiral = &sliced.moves[start..=sliced.moves.iter().rposition(Move::is_part).unwrap()];
        assert!(spiral.iter().all(|m| m.volume > 0.0 && !m.retracted && m.role == "External perimeter"));
        assert!(spiral.windows(2).all(|pair| pair[1].z >= pair[0].z && pair[1].z - pair[0].z < 0.06));
        assert_eq!(spiral.last().unwrap().z, 8.0);
        assert!(!sliced.warns_of("spiral_broken"));
    }
}

#[test]
fn a_vase_of_two_bodies_prints_both_and_says_that_it_breaks() {
    let sliced =
        slice(&[cube(4.0), cuboid([10.0, 0.0, 0.0], [14.0, 4.0, 4.0])].concat(), json!({ "spiral_mode": true }));
    assert!(sliced.warns_of("spiral_broken"));
    assert!([-1.0, 1.0].iter().all(|side| sliced.part().any(|m| m.layer == 15 && (m.to.x - 125.0) * side > 2.0)));
}

#[test]
fn adaptive_layers_are_thick_on_walls_and_thin_on_gentle_slopes() {
    let tent = lathe(&[[0.0, 0.0], [10.0, 0.0], [10.0, 6.0], [2.0, 8.05], [0.0, 8.05]], 16);
    let sliced = slice(&tent, json!({ "adaptive_layer_height": true, "sparse_infill_density": 100 }));
    let mut tops: Vec<f64> = sliced.part().map(|m| m.z).collect();
    tops.dedup();
    let height_at = |z: f64| tops.windows(2).find(|pair| pair[1] > z).map(|pair| pair[1] - pair[0]).unwrap();
    assert!((height_at(2.0) - 0.3).abs() < 1e-6 && (height_at(7.0) - 0.08).abs() < 1e-6);
    assert!((tops[tops.len() - 1] - 8.05).abs() <= 0.04);
    let volume = items(&stl(&tent)).unwrap()[0].model.info().volume;
    assert!((sliced.volume() / volume - 1.0).abs() < 0.02);
}

#[test]
fn whatever_a_setting_leaves_out_or_in_the_air_is_warned_of() {
    let blade = [cuboid([0.0; 3], [10.0, 10.0, 1.0]), cuboid([1.0, 4.0, 0.0], [9.0, 4.4, 3.0])].concat();
    let parted = [cube(4.0), cuboid([0.0, 0.0, 6.0], [4.0, 4.0, 8.0])].concat();
    assert!(slice(&blade, json!({ "spiral_mode": true })).warns_of("too_thin"));
    assert!(slice(&blade, json!({ "xy_contour_compensation": -0.3 })).warns_of("detail_dropped"));
    assert!(slice(&parted, json!({ "spiral_mode": true })).warns_of("mid_air"));
    assert!(slice(&parted, json!({})).warns_of("empty_layer"));
    assert_eq!(slice(&blade, json!({ "resolution": 0.5 })).part().last().unwrap().z, 3.0);
}

#[test]
fn a_compensated_part_is_printed_as_a_part_of_that_size() {
    let grown = slice(&cuboid([0.0; 3], [10.0, 10.0, 3.0]), json!({ "xy_contour_compensation": 1, "brim_width": 1 }));
    let plain = slice(&cuboid([0.0; 3], [12.0, 12.0, 3.0]), json!({ "brim_width": 1 }));
    for role in ["External perimeter", "Overhang perimeter", "Top solid infill", "Skirt/Brim"] {
        let [a, b] = [&grown, &plain].map(|sliced| with_role(sliced, role).iter().map(|m| m.volume).sum::<f64>());
        assert!((a - b).abs() < 0.01, "{role}: {a} and {b}");
    }
    let footed = slice(&cube(10.0), json!({ "elefant_foot_compensation": 0.5, "brim_width": 0.45 }));
    let brim = with_role(&footed, "Skirt/Brim");
    assert!(brim.iter().all(|m| ((m.to - MIDDLE).abs().max_element() - 4.725).abs() < 0.002));
    assert!((brim.iter().map(|m| m.length()).sum::<f64>() - 8.0 * 4.725).abs() < 0.6, "it goes all round");
}

//! Supports, rafts, and turning a model for the least support.
#![allow(deprecated, reason = "these reach the engine through its released types")]

mod check;
#[path = "../common/mod.rs"]
mod common;
mod orient;

use check::{KINDS, Plan, solid};
use common::*;
use glam::{DAffine3, DVec2, DVec3};
use isoslice::geom::{Point, Rect};
use isoslice::notice::Fix;
use isoslice::solid::{Operation, Solid};
use isoslice::toolpath::Role;
use serde_json::json;

fn table() -> Vec<Vec<Triangle>> {
    vec![cuboid([-4.0, -4.0, 0.0], [4.0, 4.0, 15.0]), cuboid([-15.0, -15.0, 15.0], [15.0, 15.0, 18.0])]
}

/// A roof over a floor that reaches `margin` beyond it.
fn shelf(margin: f64) -> Vec<Vec<Triangle>> {
    let floor = cuboid([-margin, -margin, 0.0], [20.0 + margin, 14.0 + margin, 2.0]);
    vec![floor, cuboid([0.0; 3], [4.0, 14.0, 14.0]), cuboid([0.0, 0.0, 12.0], [20.0, 14.0, 14.0])]
}

fn moved(shell: &[Triangle], by: [f64; 3]) -> Vec<Triangle> {
    mapped(shell, |[x, y, z]| [x + by[0], y + by[1], z + by[2]])
}

fn all_turned(shells: &[Vec<Triangle>], degrees: f64) -> Solid {
    solid(&shells.iter().map(|shell| turned(shell, degrees)).collect::<Vec<_>>())
}

fn at(x: f64, y: f64) -> Point {
    Point::from_mm(MIDDLE + DVec2::new(x, y))
}

#[test]
fn a_table_is_held_with_little_plastic() {
    for (kind, usual) in KINDS.into_iter().zip([3330.0, 1270.0, 1330.0]) {
        for degrees in [0.0, 30.0] {
            let plan = Plan::new(&all_turned(&table(), degrees), kind, json!({}));
            plan.assert_sound(kind);
            assert!((plan.volume() / usual - 1.0).abs() < 0.1, "{kind} takes {} mm³", plan.volume());
        }
    }
}

#[test]
fn gaps_and_interface_layers_are_as_set() {
    let changes = json!({ "support_top_z_distance": 0.4, "support_bottom_z_distance": 0.6,
        "support_object_xy_distance": 1, "support_interface_top_layers": 3 });
    for kind in KINDS {
        let plan = Plan::new(&solid(&shelf(20.0)), kind, changes.clone());
        plan.assert_sound(kind);
        let used: Vec<usize> = (0..plan.beads.len()).filter(|&layer| !plan.beads[layer].is_empty()).collect();
        // The floor's last layer is 9, and the roof's first is 60.
        assert_eq!(used, Vec::from_iter(13..=57), "{kind}");
        assert!(plan.points().all(|(layer, p)| !plan.near_part(layer, p, 1.0 + 0.225 - 0.13)), "{kind}");
        let laid = |layer: usize| plan.beads[layer].iter().map(|bead| bead.length()).sum::<f64>();
        assert!(plan.beads[55..].iter().flatten().all(|bead| bead.role == Role::SupportInterface), "{kind}");
        assert!(laid(55) == laid(57) && laid(54) < 0.7 * laid(55), "{kind}");
    }
}

#[test]
fn lamellae_take_few_strokes() {
    let plan = Plan::new(&solid(&[cuboid([0.0, 0.0, 5.0], [25.0, 25.0, 6.0])]), "lamella", json!({}));
    assert!(plan.beads[1..22].iter().all(|beads| beads.len() == 1));
}

#[test]
fn the_threshold_angle_decides_what_is_held() {
    // Its underside rises at 40°.
    let funnel = solid(&[lathe(&[[0.0, 0.0], [3.0, 0.0], [12.534, 8.0], [0.0, 8.0]], 48)]);
    for kind in KINDS {
        assert_eq!(Plan::new(&funnel, kind, json!({ "support_threshold_angle": 38 })).volume(), 0.0, "{kind}");
        let plan = Plan::new(&funnel, kind, json!({ "support_threshold_angle": 45 }));
        plan.assert_sound(kind);
        assert!((26..38).any(|layer| plan.near_support(layer, at(0.0, 11.0), 2.5)), "{kind}");
    }
}

#[test]
fn from_the_bed_only_trees_steer_round_and_the_others_warn() {
    let only = json!({ "support_on_build_plate_only": true });
    let cap = solid(&[cuboid([-4.0, -4.0, 0.0], [4.0, 4.0, 3.0]), cuboid([-3.0, -3.0, 20.0], [3.0, 3.0, 21.0])]);
    let tree = Plan::new(&cap, "tree", only.clone());
    tree.assert_sound("tree");
    for kind in KINDS {
        let plan = Plan::new(&solid(&shelf(20.0)), kind, only.clone());
        assert_eq!(plan.volume(), 0.0, "{kind}");
        let [notice] = &plan.notices[..] else { panic!("{kind}: {:?}", plan.notices) };
        assert_eq!((notice.code.as_str(), notice.layer), ("overhang_not_supported", Some(60)));
        assert!(matches!(&notice.fix, Some(Fix::Setting { key, .. }) if key == "support_on_build_plate_only"));
    }
}

#[test]
fn branches_merge_and_lean_no_more_than_allowed() {
    let slab = solid(&[cuboid([-8.0, -8.0, 40.0], [8.0, 8.0, 41.0])]);
    let plan = Plan::new(&slab, "tree", json!({ "tree_support_branch_angle": 20 }));
    plan.assert_sound("tree");
    assert!(plan.beads[5].len() * 4 <= plan.beads[194].len());
    // Over 4 mm of height, with a little for the rows of the masks.
    let most = 4.0 * libm::tan(20f64.to_radians()) + 0.2;
    let within = |layer: usize, p: Point| {
        let ring = |bead: &isoslice::toolpath::Bead| bead.points.iter().map(|point| point.at).collect::<Vec<_>>();
        plan.near_support(layer, p, most)
            || plan.beads[layer].iter().any(|b| isoslice::geom::ring_contains(&ring(b), p))
    };
    assert!(plan.points().filter(|(layer, _)| (21..194).contains(layer)).all(|(layer, p)| within(layer - 20, p)));
}

#[test]
fn a_tip_in_mid_air_gets_a_steady_column() {
    let tip = solid(&[lathe(&[[0.0, 80.0], [2.0, 85.0], [0.0, 85.0]], 16)]);
    for kind in KINDS {
        let plan = Plan::new(&tip, kind, json!({}));
        plan.assert_sound(kind);
        assert!(plan.near_support(398, at(0.0, 0.0), 0.55), "{kind}");
        for layer in [1, 200] {
            let size = Rect::around(plan.beads[layer].iter().flat_map(|b| &b.points).map(|p| p.at)).size().to_mm();
            assert!(size.min_element() * 17.0 > 80.0 - plan.layers[layer].z, "{kind} is {size} at layer {layer}");
        }
    }
}

#[test]
fn what_floats_beside_a_wall_is_held_at_any_threshold() {
    let part = solid(&[cuboid([0.0; 3], [4.0, 4.0, 8.0]), cuboid([5.0, 0.0, 5.0], [9.0, 4.0, 6.0])]);
    for kind in KINDS {
        Plan::new(&part, kind, json!({ "support_threshold_angle": 1, "support_interface_top_layers": 0 }))
            .assert_sound(kind);
    }
}

#[test]
fn a_ledge_above_a_bulge_is_held_by_support_that_rests_on_something() {
    for (bulge, degrees) in [(0.5, 0.0), (0.9, 90.0), (1.3, 20.0)] {
        let wall = cuboid([-3.0, -5.0, 0.0], [0.0, 5.0, 14.0]);
        let swell = lathe(&[[0.0, 1.0], [10.0, 1.0], [10.0 + bulge, 4.0], [10.0, 7.0], [0.0, 7.0]], 64);
        let ledge = cuboid([-3.0, -5.0, 12.0], [1.0, 5.0, 14.0]);
        let base = moved(&cylinder(10.0, 1.0, 64), [-10.0, 0.0, 0.0]);
        let part = all_turned(&[wall, moved(&swell, [-10.0, 0.0, 0.0]), base, ledge], degrees);
        for kind in KINDS {
            let plan = Plan::new(&part, kind, json!({}));
            plan.assert_sound(&format!("{kind} {bulge}"));
            for y in [-4.0, 0.0, 4.0] {
                let p = DVec2::from_angle(degrees.to_radians()).rotate(DVec2::new(0.9, y));
                assert!(plan.near_support(58, at(p.x, p.y), 0.6), "{kind} {bulge} {y}");
            }
        }
    }
}

#[test]
fn a_steep_threshold_does_not_leave_a_ledge_to_the_rail_of_a_lower_one() {
    let wall = cuboid([-4.0, -7.0, 0.0], [0.0, 7.0, 10.0]);
    let part = solid(&[wall, cuboid([-4.0, -7.0, 6.0], [1.3, 7.0, 6.4]), cuboid([-4.0, -7.0, 8.6], [1.5, 7.0, 10.0])]);
    for kind in KINDS {
        let plan = Plan::new(&part, kind, json!({ "support_threshold_angle": 65 }));
        plan.assert_sound(kind);
        // The upper ledge's first layer is 43.
        assert!([-5.0, 0.0, 5.0].iter().all(|&y| plan.near_support(41, at(1.2, y), 0.8)), "{kind}");
    }
}

#[test]
fn a_hole_in_the_middle_of_a_span_is_held_or_warned_of() {
    let legs = [cuboid([-14.0, -6.0, 0.0], [-10.0, 6.0, 6.0]), cuboid([10.0, -6.0, 0.0], [14.0, 6.0, 6.0])];
    let slab = solid(&[cuboid([-14.0, -6.0, 6.0], [14.0, 6.0, 8.0])]);
    let drilled = Solid::Boolean(Operation::Difference, vec![slab, solid(&[cylinder(2.0, 9.0, 32)])]);
    let part = Solid::Boolean(Operation::Union, vec![drilled, solid(&legs)]);
    for kind in KINDS {
        let plan = Plan::new(&part, kind, json!({}));
        plan.assert_sound(kind);
        assert!(circle(2.25, 16).iter().all(|&[x, y]| plan.near_support(28, at(x, y), 0.6)), "{kind}");
    }
    let model = isoslice::import::Model { name: "span".into(), solid: part, notices: Vec::new() };
    let bare = slice_items(&[model.into()], json!({})).unwrap();
    assert!(
        bare.report.notices.iter().any(|n| matches!(&n.fix, Some(Fix::Setting { key, .. }) if key == "enable_support"))
    );
}

#[test]
fn supports_stand_on_slopes_of_every_steepness() {
    for degrees in [15.0f64, 35.0, 48.0, 55.0, 62.0, 75.0] {
        let height = 9.0 * libm::tan(degrees.to_radians());
        let hill = lathe(&[[0.0, 0.0], [9.0, 0.0], [0.0, height]], 40);
        let part = solid(&[hill, cuboid([1.0, 1.0, height + 4.0], [4.0, 4.0, height + 5.0])]);
        for kind in KINDS {
            Plan::new(&part, kind, json!({})).assert_sound(&format!("{kind} {degrees}"));
        }
    }
}

#[test]
fn a_column_that_meets_a_pin_goes_on_past_it() {
    let part = solid(&[cylinder(0.4, 10.0, 12), lathe(&[[0.0, 55.0], [1.0, 58.0], [0.0, 58.0]], 12)]);
    for kind in KINDS {
        Plan::new(&part, kind, json!({})).assert_sound(kind);
    }
}

#[test]
fn tall_pillars_that_thicken_into_each_other_still_hold_the_middle() {
    let dish = solid(&[lathe(&[[0.0, 230.0], [25.0, 233.0], [0.0, 233.0]], 24)]);
    for kind in ["gantry", "tree"] {
        let plan = Plan::new(&dish, kind, json!({ "layer_height": 0.3 }));
        assert!(plan.notices.is_empty() && plan.unheld_share() <= 0.02, "{kind}: {:?}", plan.notices);
    }
}

#[test]
fn supports_and_rafts_stay_on_the_bed() {
    let tight = json!([[109.8, 109.8], [140.2, 109.8], [140.2, 140.2], [109.8, 140.2]]);
    let keep_clear = json!([[109, 109], [114, 109], [114, 114], [109, 114]]);
    for (kind, raft) in KINDS.into_iter().flat_map(|kind| [(kind, 0), (kind, 3)]) {
        let changes = json!({ "printable_area": tight, "bed_exclude_area": keep_clear, "raft_layers": raft });
        let plan = Plan::new(&solid(&table()), kind, changes);
        plan.assert_printable(false, kind);
        assert!(plan.unheld_share() < 0.03, "{kind}");
    }
}

#[test]
fn a_raft_lies_under_the_part_and_its_supports() {
    for (kind, layers) in KINDS.into_iter().zip([1, 2, 5]) {
        let plan = Plan::new(&solid(&table()), kind, json!({ "raft_layers": layers }));
        plan.assert_sound(kind);
        assert_eq!(plan.layers[layers].height, 0.1);
        let under_part = circle(3.9, 12).into_iter().chain([[0.0, 0.0], [5.2, 0.0]]).map(|[x, y]| at(x, y));
        let under_support = plan.points().filter(|(layer, _)| *layer == layers).map(|(_, p)| p);
        assert!(under_part.chain(under_support).all(|p| plan.near_support(layers - 1, p, 0.35)), "{kind}");
    }
    let print = slice(&cube(6.0), json!({ "raft_layers": 3, "raft_contact_distance": 0.15 }));
    assert!((print.part().next().unwrap().z - 0.95).abs() < 1e-6);
    let raft: Vec<f64> = print.moves.iter().filter(|m| m.volume > 0.0 && !m.is_part()).map(|m| m.z).collect();
    assert_eq!((raft[0], raft[raft.len() - 1]), (0.2, 0.6));
}

#[test]
fn layers_may_differ_in_height() {
    let ball = moved(&sphere(6.0, 32), [24.0, 0.0, 12.0]);
    let part = solid(&[shelf(0.0), vec![ball]].concat());
    for kind in KINDS {
        Plan::with_heights(&part, kind, json!({}), Some(|z| 0.19 + 0.11 * libm::sin(z))).assert_sound(kind);
    }
}

#[test]
fn a_heap_of_shapes_with_any_settings_gives_printable_supports() {
    let mut warned = 0;
    // 22 has a shallow face just above a rail, at a steep threshold.
    for seed in (0..12u64).chain([22]) {
        let mut state = seed;
        let mut random = |low: f64, high: f64| {
            state = xxhash_rust::xxh3::xxh3_64(&state.to_le_bytes());
            low + (high - low) * (state >> 11) as f64 / (1u64 << 53) as f64
        };
        let mut shape = |k: u32| {
            let size = [random(0.3, 12.0), random(0.3, 12.0), random(0.3, 5.0)];
            let shell = if k.is_multiple_of(3) { sphere(size[2] + 1.0, 16) } else { cuboid([0.0; 3], size) };
            let tilt =
                DAffine3::from_rotation_z(random(0.0, 6.0)) * DAffine3::from_rotation_x(random(-0.7, 1.0).max(0.0));
            let place = DVec3::new(random(-7.0, 7.0), random(-7.0, 7.0), random(0.0, 14.0));
            mapped(&shell, |p| (tilt.transform_point3(p.into()) + place).into())
        };
        let part = solid(&(0..6).map(&mut shape).collect::<Vec<_>>());
        let part = part.transformed(&DAffine3::from_translation(DVec3::NEG_Z * part.bounds().min.z));
        let (bed_only, nozzle) = (random(0.0, 1.0) < 0.3, [0.4, 0.4, 0.25, 0.8][random(0.0, 4.0) as usize]);
        let changes = json!({
            "nozzle_diameter": nozzle, "line_width": 0, "layer_height": nozzle * random(0.3, 0.75),
            "support_on_build_plate_only": bed_only, "support_threshold_angle": random(10.0, 70.0),
            "support_top_z_distance": random(-0.1, 0.4).max(0.0), "support_bottom_z_distance": random(-0.1, 0.4).max(0.0),
            "support_object_xy_distance": random(-0.2, 1.0).max(0.0), "support_interface_spacing": random(-0.2, 1.0).max(0.0),
            "support_interface_top_layers": random(0.0, 4.0) as u32, "support_base_pattern_spacing": random(0.5, 3.0),
            "tree_support_branch_angle": random(0.0, 60.0), "raft_layers": random(-8.0, 5.0) as u32,
            "raft_first_layer_expansion": random(-1.0, 3.0).max(0.0), "raft_expansion": random(-1.0, 3.0).max(0.0),
        });
        let kind = KINDS[seed as usize % 3];
        let plan = Plan::new(&part, kind, changes.clone());
        let case = format!("seed {seed}, {kind}, {changes}");
        plan.assert_printable(true, &case);
        // A warning excuses a cramped corner, but not a planner that gives up.
        assert!(plan.unheld_share() <= if plan.notices.is_empty() { 0.02 } else { 0.2 }, "{case}");
        warned += usize::from(!plan.notices.is_empty());
        let (loose, _) = plan.unheld(2.6, 1.0);
        assert!(loose < 4.0 || !plan.notices.is_empty(), "{loose} mm² pass in silence: {case}");
    }
    assert!(warned <= 3, "{warned} of the heaps are not wholly held");
}

#[test]
fn supported_prints_are_the_same_for_any_number_of_threads() {
    use isoslice::pipeline::{self, Options};
    let items = items(&stl(&moved(&sphere(6.0, 24), [0.0, 0.0, 6.0]))).unwrap();
    for kind in KINDS {
        let settings = settings(json!({ "enable_support": true, "support_type": kind, "raft_layers": 2 }));
        let gcode =
            |threads| pipeline::slice(&items, &settings, Options { threads, ..Options::default() }).unwrap().gcode();
        let one = gcode(1);
        assert!(one.contains(";TYPE:Support material interface") && one == gcode(3), "{kind}");
    }
}

#[test]
fn a_pillar_on_a_slope_has_its_foot_under_its_weight() {
    let slope = mapped(&cuboid([0.0; 3], [14.0, 10.0, 1.0]), |[x, y, z]| [x, y, z * (1.0 + 1.1 * x)]);
    let plan = Plan::new(&solid(&[slope, cuboid([9.0, 4.0, 24.0], [11.0, 6.0, 25.0])]), "gantry", json!({}));
    let middle = |layers: std::ops::Range<usize>| {
        let places: Vec<f64> =
            plan.points().filter(|(layer, _)| layers.contains(layer)).map(|(_, p)| p.to_mm().x).collect();
        places.iter().sum::<f64>() / places.len() as f64
    };
    let lowest = plan.beads.iter().position(|beads| !beads.is_empty()).unwrap();
    let (foot, whole) = (middle(lowest + 10..lowest + 15), middle(0..plan.beads.len()));
    assert!((foot - whole).abs() < 0.5, "{foot} {whole}");
}

//! What decides how a part looks: seams, time to set, floors over infill, shells, and smooth motion.

use glam::DVec2;
use isoslice::pipeline::{self, Options};
use isoslice::scene::{Object, Plate};
use isoslice::settings::Config;
use serde_json::{Value, json};

use crate::common::*;

/// Where the outer wall starts, in each layer that has one stroke of it.
fn seams(sliced: &Sliced) -> Vec<DVec2> {
    let is_outer = |m: &Move| m.volume > 0.0 && ["External perimeter", "Overhang perimeter"].contains(&&*m.role);
    let strokes = sliced.moves.chunk_by(|a, b| a.volume > 0.0 && b.volume > 0.0);
    let outer = strokes.filter(|stroke| is_outer(&stroke[0]) && stroke.iter().any(|m| m.role == "External perimeter"));
    outer.map(|stroke| stroke[0].from).collect()
}

fn jumps(seams: &[DVec2]) -> usize {
    seams.windows(2).filter(|pair| pair[0].distance(pair[1]) > 1.0).count()
}

/// With the defaults, and not the reference settings, which give their numbers of layers.
fn with_defaults(triangles: &[Triangle], changes: Value) -> Vec<Move> {
    let object: Object = isoslice::import::load(&stl(triangles), "part").unwrap().remove(0).into();
    let settings = Config::resolve(changes.as_object().unwrap()).unwrap();
    replay(&pipeline::slice_plate(&Plate::new(vec![object]), &settings, Options::default()).unwrap().gcode())
}

#[test]
fn a_seam_runs_on_up_a_twisted_part_and_stays_in_its_corner() {
    let rings: Vec<[f64; 2]> = (0..=40).map(|i| [8.0, 0.5 * f64::from(i)]).collect();
    let column = lathe(&[&[[0.0, 0.0]], &rings[..], &[[0.0, 20.0]]].concat(), 4);
    let twisted = mapped(&column, |[x, y, z]| {
        let (sin, cos) = (libm::sin(0.08 * z), libm::cos(0.08 * z));
        [x * cos - y * sin, x * sin + y * cos, z]
    });
    let seams = seams(&slice(&twisted, json!({})));
    assert_eq!((seams.len(), jumps(&seams)), (100, 0));
    assert!(seams.iter().all(|seam| seam.distance(MIDDLE) > 7.4));
}

#[test]
fn a_seam_keeps_off_an_overhang_whichever_way_it_faces() {
    for lean in [DVec2::Y, DVec2::NEG_X, DVec2::new(0.6, -0.8)] {
        let leaning = mapped(&cylinder(6.0, 6.0, 48), |[x, y, z]| [x + 1.4 * z * lean.x, y + 1.4 * z * lean.y, z]);
        let seams = seams(&slice(&leaning, json!({ "wall_loops": 1 })));
        for (layer, seam) in seams.iter().enumerate().skip(1) {
            let centre = MIDDLE + lean * 1.4 * (0.2 * layer as f64 + 0.1 - 3.0);
            assert!((*seam - centre).normalize().dot(lean) < 0.7, "{lean} {layer}");
        }
        assert!(seams.len() == 30 && jumps(&seams) <= 1);
    }
}

#[test]
fn a_seam_finds_a_rounded_corner_and_the_inner_wall_ends_beside_it() {
    let corner =
        |(i, p): (usize, [f64; 2])| [p[0] + [8.0, -8.0, -8.0, 8.0][i / 8], p[1] + [8.0, 8.0, -8.0, -8.0][i / 8]];
    let outline: Vec<[f64; 2]> = circle(2.0, 32).into_iter().enumerate().map(corner).collect();
    let sliced = slice(&prism(&outline, 0.0, 2.0), json!({}));
    assert!(seams(&sliced).iter().all(|seam| (*seam - MIDDLE).abs().min_element() > 8.0));
    let walls: Vec<&Move> = sliced.part().collect();
    let handovers = walls.windows(2).filter(|pair| pair[0].role == "Perimeter" && pair[1].role == "External perimeter");
    assert_eq!(handovers.filter(|pair| pair[0].to.distance(pair[1].from) < 0.7).count(), 10);
}

#[test]
fn islands_are_laid_in_the_same_order_in_every_layer() {
    let pins: Vec<Triangle> =
        (0..4).flat_map(|i| mapped(&cylinder(2.0, 2.0, 16), |[x, y, z]| [x + 12.0 * f64::from(i), y, z])).collect();
    let sliced = slice(&pins, json!({}));
    let order = |layer: usize| {
        let mut order: Vec<i32> =
            sliced.part().filter(|m| m.layer == layer).map(|m| ((m.to.x - 101.0) / 12.0) as i32).collect();
        order.dedup();
        order
    };
    assert!((0..10).all(|layer| order(layer) == [0, 1, 2, 3]));
}

#[test]
fn travel_retracts_on_the_bed_and_before_an_outer_wall() {
    let holes =
        [[5.0, 5.0], [22.0, 6.0], [14.0, 14.0]].map(|[x, y]| inside_out(&cuboid([x, y, 0.0], [x + 3.0, y + 3.0, 2.0])));
    let sliced = slice(&[cuboid([0.0; 3], [30.0, 20.0, 2.0]), holes.concat()].concat(), json!({ "wall_loops": 1 }));
    let mut oozed = 0.0;
    for step in &sliced.moves {
        if step.volume > 0.0 {
            assert!(
                oozed
                    <= if step.layer == 0 {
                        1.5
                    } else if step.role == "External perimeter" {
                        3.0
                    } else {
                        30.0
                    } + 0.01
            );
        }
        oozed = if step.volume > 0.0 || step.retracted { 0.0 } else { oozed + step.length() };
    }
}

#[test]
fn the_first_layer_over_infill_is_a_bridge_that_is_held_at_both_ends() {
    // A small pocket, whose floor is narrower than the gaps in the infill.
    let pocket = inside_out(&cuboid([13.2, 14.1, 3.0], [15.7, 16.6, 5.0]));
    for pattern in ["grid", "gyroid", "triangles", "lightning"] {
        let changes = json!({ "sparse_infill_density": 10, "sparse_infill_pattern": pattern });
        let sliced = slice(&[cuboid([0.0; 3], [30.0, 30.0, 5.0]), pocket.clone()].concat(), changes);
        for floor in [11, 21] {
            let below: Vec<&Move> = sliced.part().filter(|m| m.layer == floor - 1).collect();
            let walls = sliced.part().filter(|m| m.layer == floor && m.role == "Perimeter");
            let anchors: Vec<&Move> = below.into_iter().chain(walls).collect();
            let strands: Vec<&Move> =
                sliced.part().filter(|m| m.layer == floor && m.role == "Bridge infill" && m.length() > 2.5).collect();
            let is_held = |end: DVec2| anchors.iter().any(|anchor| anchor.distance_to(end) < 0.7);
            let held = strands.iter().filter(|m| is_held(m.from) && is_held(m.to) && m.speed <= 25.0).count();
            assert!(strands.len() >= 4 && held == strands.len(), "{pattern} {floor}: {held} of {}", strands.len());
        }
        assert!(!sliced.part().any(|m| m.layer == 22 && m.role == "Bridge infill"));
    }
}

#[test]
fn thin_layers_keep_the_shell_thick_unless_their_number_is_given() {
    let sparse = |changes: Value| {
        let heights: Vec<f64> = with_defaults(&cube(6.0), changes)
            .iter()
            .filter(|m| m.role == "Internal infill" && m.volume > 0.0)
            .map(|m| m.z)
            .collect();
        [heights[0], heights[heights.len() - 1]]
    };
    assert_eq!(sparse(json!({ "layer_height": 0.1 })), [0.7, 5.2]);
    assert_eq!(sparse(json!({ "layer_height": 0.1, "top_shell_layers": 2 })), [0.7, 5.8]);
    assert_eq!(sparse(json!({ "layer_height": 0.1, "top_shell_layers": 2, "top_shell_thickness": 0.8 })), [0.7, 5.2]);
    assert_eq!(sparse(json!({ "layer_height": 0.1, "top_shell_layers": 0, "top_shell_thickness": 0.8 })), [0.7, 6.0]);
}

#[test]
fn a_slope_is_as_thick_as_a_top_at_every_angle() {
    for degrees in [15.0f64, 30.0, 40.0, 48.0, 56.0] {
        let (sin, cos) = (libm::sin(degrees.to_radians()), libm::cos(degrees.to_radians()));
        let run = 6.0 * cos / sin;
        let ramp = mapped(&cuboid([0.0; 3], [run + 6.0, 12.0, 6.0]), |[x, y, z]| {
            [x - if x > 0.0 { z * cos / sin } else { 0.0 }, y, z]
        });
        let sliced = slice(&ramp, json!({}));
        let foot = MIDDLE.x + (run + 6.0) / 2.0;
        let depth = |m: &Move| (foot - m.to.x.max(m.from.x) - 0.225) * sin - m.z * cos;
        let least = sliced.part().filter(|m| m.role == "Internal infill").map(depth).fold(f64::MAX, f64::min);
        assert!((0.7..1.4).contains(&least), "{degrees}: {least}");
    }
}

#[test]
fn bodies_that_touch_are_one_at_every_angle_and_a_clearance_stays_open() {
    for degrees in (0..90).step_by(7).map(f64::from) {
        for (gap, islands) in [(0.0, 1), (0.05, 2)] {
            let pair = [cuboid([0.0; 3], [10.0, 10.0, 0.2]), cuboid([10.0 + gap, 3.0, 0.0], [17.0, 8.0, 0.2])].concat();
            assert_eq!(slice(&turned(&pair, degrees), json!({})).report.islands, islands, "{degrees} {gap}");
        }
    }
}

#[test]
fn hardly_any_move_is_tiny() {
    let lumpy =
        mapped(&sphere(9.0, 90), |[x, y, z]| [x + 0.4 * libm::sin(2.0 * y), y + 0.4 * libm::sin(1.7 * x + z), z]);
    let sliced = slice(&lumpy, json!({}));
    assert!(sliced.part().filter(|m| m.length() < 0.1).count() * 50 < sliced.part().count());
}

#[test]
fn the_flow_of_a_top_changes_by_no_great_step() {
    let sliced = slice(&turned(&cuboid([0.0; 3], [15.0, 11.0, 0.2]), 10.0), json!({}));
    let section = |m: &Move| m.volume / m.length();
    let laid = sliced.moves.windows(2).filter(|pair| pair.iter().all(|m| m.volume > 0.0 && m.length() > 0.05));
    let ratios: Vec<f64> = laid.map(|pair| section(&pair[0]) / section(&pair[1])).collect();
    assert!(ratios.len() > 50 && ratios.iter().all(|ratio| ratio.max(1.0 / ratio) < 1.5), "{ratios:.2?}");
}

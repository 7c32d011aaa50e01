//! What a maker can ask of the paths: widths by role, one wall on top, combined infill, fuzzy skin, and bridges.

use glam::DVec2;
use isoslice::pipeline::{self, Options};
use isoslice::scene::{Object, Plate};
use isoslice::settings::Config;
use serde_json::{Value, json};

use crate::common::*;

/// With the defaults on the reference bed, and `changes`.
fn print_on(threads: usize, triangles: &[Triangle], changes: Value) -> Sliced {
    let mut all = json!({ "printable_area": [[0, 0], [250, 0], [250, 250], [0, 250]], "skirt_loops": 0 });
    all.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    let object: Object = isoslice::import::load(&stl(triangles), "part").unwrap().remove(0).into();
    let settings = Config::resolve(all.as_object().unwrap()).unwrap();
    let options = Options { threads, ..Options::default() };
    let print = pipeline::slice_plate(&Plate::new(vec![object]), &settings, options).unwrap();
    let gcode = print.gcode();
    Sliced { moves: replay(&gcode), gcode, report: print.report }
}

fn print(triangles: &[Triangle], changes: Value) -> Sliced {
    print_on(1, triangles, changes)
}

fn moves<'a>(sliced: &'a Sliced, layer: usize, role: &'a str) -> impl Iterator<Item = &'a Move> {
    sliced.moves.iter().filter(move |m| m.volume > 0.0 && m.layer == layer && m.role == role)
}

/// The section in mm² of the longest move of a role.
fn section(sliced: &Sliced, layer: usize, role: &str) -> f64 {
    let longest = moves(sliced, layer, role).max_by(|a, b| a.length().total_cmp(&b.length())).unwrap();
    longest.volume / longest.length()
}

fn assert_width(sliced: &Sliced, layer: usize, role: &str, width: f64) {
    let laid = section(sliced, layer, role) / 0.2;
    assert!((laid / width - 1.0).abs() < 0.03, "{role} in layer {layer} is {laid} wide");
}

/// How far a move's end is from the middle of a square.
fn reach(m: &Move) -> f64 {
    (m.to - MIDDLE).abs().max_element()
}

#[test]
fn each_role_has_its_width_and_the_part_keeps_its_size() {
    let block = cuboid([0.0; 3], [16.0, 16.0, 2.4]);
    for generator in ["skeleton", "classic"] {
        let changes = json!({ "wall_generator": generator, "outer_wall_line_width": 0.35, "inner_wall_line_width": 0.6,
            "sparse_infill_line_width": 0.7, "internal_solid_infill_line_width": 0.5, "top_surface_line_width": 0.3,
            "initial_layer_line_width": 0.55, "skirt_loops": 1 });
        let sliced = print(&block, changes);
        let roles = [("External perimeter", 5, 0.35), ("Perimeter", 5, 0.6), ("Internal infill", 5, 0.7)];
        for (role, layer, width) in roles.into_iter().chain([("Solid infill", 2, 0.5), ("Top solid infill", 11, 0.3)]) {
            assert_width(&sliced, layer, role, width);
        }
        for role in ["External perimeter", "Perimeter", "Solid infill", "Skirt/Brim"] {
            assert_width(&sliced, 0, role, 0.55);
        }
        for (role, depth) in [("External perimeter", 0.175), ("Perimeter", 0.65)] {
            assert!(moves(&sliced, 5, role).all(|m| (reach(m) + depth - 8.0).abs() < 0.01), "{generator} {role}");
        }
    }
    let refusal = Config::resolve(json!({ "top_surface_line_width": 2 }).as_object().unwrap()).unwrap_err();
    assert!(refusal.to_string().starts_with("top_surface_line_width gives a bead 2.00 mm wide"));
}

#[test]
fn walls_of_two_widths_fill_a_wedge() {
    let wedge = prism(&[[0.0, -0.2], [40.0, -1.6], [40.0, 1.6], [0.0, 0.2]], 0.0, 0.4);
    for (outer, inner) in [(0.3, 0.7), (0.7, 0.3), (0.42, 0.45)] {
        let sliced = print(&wedge, json!({ "outer_wall_line_width": outer, "inner_wall_line_width": inner }));
        assert!((sliced.volume() / (72.0 * 0.4) - 1.0).abs() < 0.03, "{outer} {inner}: {}", sliced.volume());
    }
}

#[test]
fn the_first_layer_is_wider_unless_a_width_is_given() {
    let slab = cuboid([0.0; 3], [8.0, 8.0, 0.4]);
    for (changes, widths) in [(json!({}), [0.5, 0.45]), (json!({ "line_width": 0.42 }), [0.42; 2])] {
        let sliced = print(&slab, changes);
        (0..2).for_each(|layer| assert_width(&sliced, layer, "External perimeter", widths[layer]));
    }
}

#[test]
fn a_top_has_one_wall_and_what_stands_on_it_keeps_the_others() {
    let stepped = [cuboid([0.0; 3], [20.0, 20.0, 1.0]), cuboid([6.0, 6.0, 0.5], [14.0, 14.0, 2.0])].concat();
    let changes = json!({ "only_one_wall_top": true, "only_one_wall_first_layer": true, "sparse_infill_density": 100 });
    let sliced = print(&stepped, changes);
    let inner = |layer: usize| moves(&sliced, layer, "Perimeter").map(reach).fold(0.0, f64::max);
    assert!(inner(0) == 0.0 && inner(3) > 9.0 && (3.0..3.6).contains(&inner(4)) && inner(9) == 0.0);
    assert!(moves(&sliced, 4, "Top solid infill").any(|m| reach(m) > 9.4));
    let laid: f64 = sliced.part().filter(|m| m.layer == 4).map(|m| m.volume).sum();
    assert!((laid / 80.0 - 1.0).abs() < 0.03, "{laid}");
}

#[test]
fn combined_infill_lays_the_same_plastic_in_fewer_layers() {
    let cone = lathe(&[[0.0, 0.0], [12.0, 0.0], [10.0, 6.0], [0.0, 6.0]], 24);
    for pattern in ["grid", "zigzag", "gyroid"] {
        let changes = |combined: bool| {
            json!({ "layer_height": 0.1, "sparse_infill_pattern": pattern, "infill_combination": combined,
                "infill_combination_max_layer_height": 0.3 })
        };
        let [plain, combined] = [false, true].map(|combined| print(&cone, changes(combined)));
        let layers: Vec<usize> =
            (20..30).filter(|&layer| moves(&combined, layer, "Internal infill").count() > 0).collect();
        assert_eq!(layers, [21, 24, 27]);
        assert!((section(&combined, 24, "Internal infill") - 0.45 * 0.3).abs() < 0.003);
        assert!((combined.volume() / plain.volume() - 1.0).abs() < 0.03, "{pattern}");
        assert!(combined.gcode == print_on(3, &cone, changes(true)).gcode);
    }
}

#[test]
fn fuzzy_skin_strays_as_far_as_is_set_on_the_walls_that_are_named() {
    let frame = [cuboid([0.0; 3], [20.0, 20.0, 0.6]), inside_out(&cuboid([5.0, 5.0, 0.0], [15.0, 15.0, 0.6]))].concat();
    for (kind, rough) in [("external", [true, false]), ("hole", [false, true]), ("all", [true; 2])] {
        let sliced = print(&frame, json!({ "fuzzy_skin": kind, "fuzzy_skin_thickness": 0.2, "line_width": 0.4 }));
        let strays = |layer: usize, wall: f64| {
            let off = moves(&sliced, layer, "External perimeter").map(|m| (reach(m) - wall).abs());
            off.filter(|&off| off < 1.0).fold(0.0, f64::max)
        };
        for (wall, rough) in [9.8, 5.2].into_iter().zip(rough) {
            assert!(strays(0, wall) < 0.002);
            assert!(if rough { 0.15..0.202 } else { 0.0..0.002 }.contains(&strays(1, wall)), "{kind} {wall}");
        }
        let ends = |layer: usize| moves(&sliced, layer, "External perimeter").map(|m| m.to).collect::<Vec<_>>();
        assert_ne!(ends(1), ends(2));
        assert!(!sliced.gcode.contains("Overhang perimeter"));
    }
}

/// A block with a bore 7 mm wide and 1 mm deep, under one that is 3.4 mm wide.
fn counterbore() -> Vec<Triangle> {
    lathe(&[[3.5, 0.0], [8.0, 0.0], [8.0, 3.0], [1.7, 3.0], [1.7, 1.0], [3.5, 1.0], [3.5, 0.0]], 48)
}

/// The farthest that the end of a wall's move is from every bead of the layer below, in mm.
fn farthest_turn_in_air(sliced: &Sliced, layer: usize) -> f64 {
    let gap = |p: DVec2| sliced.part().filter(|m| m.layer == layer - 1).map(|m| m.distance_to(p)).fold(9.0, f64::min);
    moves(sliced, layer, "Overhang perimeter").map(|m| gap(m.to)).fold(0.0, f64::max)
}

#[test]
fn a_counterbore_is_bridged_in_steps_and_its_hole_stays_open() {
    let nearest = |sliced: &Sliced| sliced.part().map(|m| m.distance_to(MIDDLE)).fold(9.0, f64::min);
    let plain = print(&counterbore(), json!({ "counterbore_hole_bridging": "none" }));
    assert!(plain.warns_of("overhang") && farthest_turn_in_air(&plain, 5) > 1.5);
    for degrees in [0.0, 17.0] {
        let stepped = print(&turned(&counterbore(), degrees), json!({}));
        assert!(!stepped.warns_of("overhang") && nearest(&stepped) > 1.85);
        assert!((5..9).all(|layer| farthest_turn_in_air(&stepped, layer) < 0.65), "{degrees}");
    }
    let sealed = print(&counterbore(), json!({ "counterbore_hole_bridging": "sacrificiallayer" }));
    assert!(sealed.part().filter(|m| m.distance_to(MIDDLE) < 1.0).all(|m| m.layer == 5) && nearest(&sealed) < 0.3);
}

#[test]
fn a_ledge_that_no_bridge_would_close_is_left_as_it_is() {
    // Two shelves that face each other across a slot, which stays open to the top.
    let side = [cuboid([2.5, 0.0, 0.0], [6.0, 8.0, 2.0]), cuboid([0.5, 0.0, 1.0], [5.0, 8.0, 2.0])].concat();
    let pair = [side.clone(), turned(&mapped(&side, |[x, y, z]| [x, y - 8.0, z]), 180.0)].concat();
    let volumes =
        ["none", "partiallybridge"].map(|kind| print(&pair, json!({ "counterbore_hole_bridging": kind })).volume());
    assert_eq!(volumes[0], volumes[1]);
}

#[test]
fn a_bridge_over_a_shallow_recess_has_only_a_layers_plastic() {
    for (floor, depth, thick, wanted) in
        [(0.0, 0.2, true, 0.09), (0.6, 0.4, true, 0.09), (0.0, 1.0, true, 0.181), (0.0, 1.0, false, 0.09)]
    {
        let recess = inside_out(&cuboid([3.0, 3.0, floor], [11.0, 11.0, floor + depth]));
        let sliced = print(&[cuboid([0.0; 3], [14.0, 14.0, 1.6]), recess].concat(), json!({ "thick_bridges": thick }));
        let laid = section(&sliced, ((floor + depth) / 0.2).round() as usize, "Bridge infill");
        assert!((laid / wanted - 1.0).abs() < 0.05, "{floor} {depth}: {laid}");
    }
}

#[test]
fn a_surface_that_gives_way_to_a_zig_zag_is_warned_of() {
    let warns = |density: u32| {
        let changes = json!({ "sparse_infill_pattern": "schwarz_p", "sparse_infill_density": density });
        print(&cuboid([0.0; 3], [8.0, 8.0, 2.0]), changes).warns_of("infill_too_fine")
    };
    assert!(warns(90) && !warns(40) && !warns(100));
}

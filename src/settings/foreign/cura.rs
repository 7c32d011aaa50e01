//! What differs in Cura. Its beads are rectangles, as ours are.
//!
//! Its files hold only what a user changed, and most settings follow a parent unless they are given. The parents that
//! users change most are followed here. A value that is a formula (`=...`) is not used.

use super::Converter;
use crate::settings::value::Value;

pub(super) fn convert(from: &mut Converter) {
    for key in ["nozzle_diameter", "layer_height", "line_width"] {
        let theirs = from.name_of(key);
        from.put(key, from.number(theirs), &[theirs]);
    }
    for (key, theirs) in [
        ("outer_wall_line_width", "wall_line_width_0"),
        ("inner_wall_line_width", "wall_line_width_x"),
        ("sparse_infill_line_width", "infill_line_width"),
        ("internal_solid_infill_line_width", "skin_line_width"),
    ] {
        from.put(key, from.number(theirs), &[theirs]);
    }
    machine(from);
    shells(from);
    supports(from);
    adhesion(from);
    motion(from);
}

/// Sets what Cura works out from a parent, unless it is given itself.
fn follow(from: &mut Converter, key: &'static str, value: Option<f64>, parent: &str) {
    if value.is_some() && from.number(from.name_of(key)).is_none() {
        from.put(key, value, &[parent]);
    }
}

/// Sets to 0 what a switch turns off. Where the switch is on, the value is taken as it is.
fn unless_off(from: &mut Converter, key: &'static str, switch: &str) {
    let theirs = from.name_of(key);
    let value = from.switch(switch).and_then(|on| if on { from.number(theirs) } else { Some(0.0) });
    if value.is_some() {
        from.put(key, value, &[theirs, switch]);
    }
}

fn machine(from: &mut Converter) {
    let keys = ["machine_width", "machine_depth", "machine_center_is_zero"];
    let round = from.text("machine_shape").as_deref() == Some("elliptic");
    if let (Some(x), Some(y), false) = (from.positive(keys[0]), from.positive(keys[1]), round) {
        let shift = if from.switch(keys[2]) == Some(true) { 0.5 } else { 0.0 };
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]].map(|[u, v]| [(u - shift) * x, (v - shift) * y]);
        from.put("printable_area", Some(corners.to_vec().write()), &keys);
    }
    let speeds = ["machine_max_feedrate_x", "machine_max_feedrate_y"];
    from.put("machine_max_speed_xy", from.least(&speeds), &speeds);
    from.choose("print_sequence", "print_sequence", &[("all_at_once", "by layer"), ("one_at_a_time", "by object")]);
    from.put("filament_flow_ratio", from.number("material_flow").map(|percent| percent / 100.0), &["material_flow"]);
    // Theirs are millimetres.
    let nozzle = from.trial.paths.machine.nozzle_diameter;
    for key in ["min_feature_size", "min_bead_width"] {
        from.put(key, from.number(key).map(|mm| 100.0 * mm / nozzle), &[key]);
    }
}

fn shells(from: &mut Converter) {
    let (width, height) = (from.trial.paths.line_width(), from.trial.paths.layers.layer_height);
    let loops = from.number("wall_thickness").map(|mm| if mm > 0.0 { (mm / width).round().max(1.0) } else { 0.0 });
    follow(from, "wall_loops", loops, "wall_thickness");
    for (key, own) in [("top_shell_layers", "top_thickness"), ("bottom_shell_layers", "bottom_thickness")] {
        let parent = if from.number(own).is_some() { own } else { "top_bottom_thickness" };
        follow(from, key, from.number(parent).map(|mm| (mm / height - 1e-6).ceil().max(0.0)), parent);
    }
    for key in ["top_surface_pattern", "bottom_surface_pattern", "internal_solid_infill_pattern"] {
        from.choose(key, from.name_of(key), &[("lines", "zigzag")]);
    }
    let order = [("inside_out", "inner wall/outer wall"), ("outside_in", "outer wall/inner wall")];
    from.choose("wall_sequence", "inset_direction", &order);
    from.choose("seam_position", "z_seam_type", &[("shortest", "nearest"), ("sharpest_corner", "aligned")]);
    let faces = if from.switch("ironing_only_highest_layer") == Some(true) { "topmost" } else { "top" };
    let ironing = from.switch("ironing_enabled").map(|on| if on { faces } else { "no ironing" });
    from.put("ironing_type", ironing, &["ironing_enabled", "ironing_only_highest_layer"]);
    // Theirs grows the plastic, which shrinks holes.
    let (grown, holes) = (from.number("xy_offset"), from.number("hole_xy_offset"));
    from.put("xy_contour_compensation", grown, &["xy_offset"]);
    let holes = grown.or(holes).map(|_| holes.unwrap_or(0.0) - grown.unwrap_or(0.0));
    from.put("xy_hole_compensation", holes, &["hole_xy_offset"]);
    let foot = from.number("xy_offset_layer_0").map(|mm| grown.unwrap_or(0.0) - mm);
    from.put("elefant_foot_compensation", foot, &["xy_offset_layer_0"]);
}

fn supports(from: &mut Converter) {
    from.choose("support_type", "support_structure", &[("normal", "lamella")]);
    from.choose("support_on_build_plate_only", "support_type", &[("buildplate", "true"), ("everywhere", "false")]);
    // Theirs is from the vertical.
    from.put("support_threshold_angle", from.number("support_angle").map(|angle| 90.0 - angle), &["support_angle"]);
    for key in ["support_top_z_distance", "support_bottom_z_distance"] {
        follow(from, key, from.number("support_z_distance"), "support_z_distance");
    }
}

fn adhesion(from: &mut Converter) {
    /// What Cura lays when it is told no more than the kind.
    const BRIM_WIDTH: f64 = 8.0;
    const RAFT_LAYERS: u32 = 4;
    const PLACES: [(&str, &str); 3] =
        [("outside", "outer_only"), ("inside", "inner_only"), ("everywhere", "outer_and_inner")];
    let place = from.switch("brim_outside_only").map(|outside| if outside { "outer_only" } else { "outer_and_inner" });
    from.put("brim_type", place, &["brim_outside_only"]);
    from.choose("brim_type", "brim_location", &PLACES);
    let kind = from.text("adhesion_type").filter(|kind| ["skirt", "brim", "raft", "none"].contains(&kind.as_str()));
    let Some(kind) = kind else { return };
    let width = if kind == "brim" { from.number("brim_width").unwrap_or(BRIM_WIDTH) } else { 0.0 };
    from.put("brim_width", Some(width), &["brim_width", "adhesion_type"]);
    from.put("raft_layers", Some(if kind == "raft" { RAFT_LAYERS } else { 0 }), &[]);
    if kind != "skirt" {
        from.put("skirt_loops", Some(0), &["skirt_line_count"]);
    }
}

fn motion(from: &mut Converter) {
    let print = from.number("speed_print");
    let half = print.map(|speed| speed / 2.0);
    let wall = if from.number("speed_wall").is_some() { "speed_wall" } else { "speed_print" };
    let wall_speed = from.number("speed_wall").or(half);
    follow(from, "outer_wall_speed", wall_speed, wall);
    follow(from, "inner_wall_speed", wall_speed.map(|speed| 2.0 * speed), wall);
    follow(from, "top_surface_speed", from.number("speed_topbottom").or(half), "speed_print");
    for (key, speed) in [
        ("sparse_infill_speed", print),
        ("support_speed", print),
        ("internal_solid_infill_speed", half),
        ("initial_layer_speed", half),
    ] {
        follow(from, key, speed, "speed_print");
    }
    for key in ["fan_min_speed", "fan_max_speed"] {
        follow(from, key, from.number("cool_fan_speed"), "cool_fan_speed");
        unless_off(from, key, "cool_fan_enabled");
    }
    unless_off(from, "retraction_length", "retraction_enable");
    unless_off(from, "z_hop", "retraction_hop_enabled");
    let by_role = from.trial.output.speeds.role_accelerations().map(|(key, _)| key);
    for key in by_role.into_iter().chain(["default_acceleration", "initial_layer_acceleration"]) {
        unless_off(from, key, "acceleration_enabled");
    }
    let combing = from.text("retraction_combing").filter(|mode| !mode.starts_with('='));
    from.put("reduce_crossing_wall", combing.map(|mode| mode != "off"), &["retraction_combing"]);
}

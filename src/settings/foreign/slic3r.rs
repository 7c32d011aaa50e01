//! What differs in Slic3r's family: PrusaSlicer and SuperSlicer, and OrcaSlicer and Bambu Studio, which renamed most keys.
//!
//! A conversion names the keys of both branches where they mean the same, since a file has only one branch's.

use std::f64::consts::FRAC_PI_4;

use super::{Converter, Dialect, equal_of, values};
use crate::settings::value::Value;

/// Their patterns that are one of ours under another name, or differ from it only in how the lines are joined.
const PATTERNS: [(&str, &str); 6] = [
    ("monotonicline", "monotonic"),
    ("monotoniclines", "monotonic"),
    ("monotonicgapfill", "monotonic"),
    ("rectilineargapfill", "zigzag"),
    ("concentricgapfill", "concentric"),
    ("archimedeanchords", "spiral"),
];

/// What `curr_bed_type` may be, and the key of that plate's temperature.
pub(crate) const PLATES: [(&str, &str); 6] = [
    ("Cool Plate", "cool_plate_temp"),
    ("Engineering Plate", "eng_plate_temp"),
    ("High Temp Plate", "hot_plate_temp"),
    ("Textured PEI Plate", "textured_plate_temp"),
    ("Textured Cool Plate", "textured_cool_plate_temp"),
    ("Supertack Plate", "supertack_plate_temp"),
];

/// Their width of a bead where it is 0, in nozzle diameters.
const USUAL_WIDTH: f64 = 1.125;

/// Each role's width, under our key, which is OrcaSlicer's, and under PrusaSlicer's. The inner wall's comes first.
const ROLE_WIDTHS: [[&str; 2]; 7] = [
    ["inner_wall_line_width", "perimeter_extrusion_width"],
    ["outer_wall_line_width", "external_perimeter_extrusion_width"],
    ["sparse_infill_line_width", "infill_extrusion_width"],
    ["internal_solid_infill_line_width", "solid_infill_extrusion_width"],
    ["top_surface_line_width", "top_infill_extrusion_width"],
    ["support_line_width", "support_material_extrusion_width"],
    ["initial_layer_line_width", "first_layer_extrusion_width"],
];

pub(super) fn convert(from: &mut Converter, dialect: Dialect) {
    for key in ["nozzle_diameter", "layer_height"] {
        from.put(key, from.number(key), &[key]);
    }
    machine(from);
    beads(from, dialect);
    shells(from, dialect);
    supports(from);
    speeds(from, dialect);
    accelerations(from, dialect);
    finish(from, dialect);
    filament(from);
    cooling(from);
    output(from);
}

/// Sets a length or a speed that may be given as a percentage of `whole`.
fn share(from: &mut Converter, key: &'static str, whole: f64) {
    let theirs = from.name_of(key);
    from.put(key, from.share(theirs, whole), &[theirs]);
}

fn machine(from: &mut Converter) {
    for key in ["printable_area", "bed_exclude_area"] {
        let theirs = from.name_of(key);
        let corners = from.values.get(theirs).and_then(|value| values::points(value));
        // A lone point stands for no area.
        let corners = corners.map(|corners| if corners.len() < 3 { Vec::new() } else { corners });
        let usable = corners.filter(|corners| key == "bed_exclude_area" || !corners.is_empty());
        from.put(key, usable.map(|corners| corners.write()), &[theirs]);
    }
    // A taller printer is used as far as we can.
    let (height, most) = (from.name_of("printable_height"), equal_of("printable_height").and_then(|ours| ours.range));
    from.put("printable_height", from.number(height).zip(most).map(|(mm, range)| mm.min(range.1)), &[height]);
    let radii = ["extruder_clearance_radius", "extruder_clearance_max_radius"];
    from.put(radii[0], radii.iter().filter_map(|key| from.positive(key)).reduce(f64::max), &radii);
    let speeds = ["machine_max_feedrate_x", "machine_max_feedrate_y", "machine_max_speed_x", "machine_max_speed_y"];
    from.put("machine_max_speed_xy", from.least(&speeds), &speeds);
    let speeds = [from.name_of("machine_max_speed_z"), "travel_speed_z"];
    from.put("machine_max_speed_z", from.least(&speeds), &speeds);
    let limits = ["machine_max_acceleration_x", "machine_max_acceleration_y", "machine_max_acceleration_extruding"];
    from.put("machine_acceleration_xy", from.least(&limits), &limits);
    let jerks = ["machine_max_jerk_x", "machine_max_jerk_y"];
    from.put("square_corner_velocity", from.least(&jerks), &jerks);
}

/// Gives the width of their inner wall.
fn widths(from: &mut Converter, dialect: Dialect) -> f64 {
    let (nozzle, layers) = (from.trial.paths.machine.nozzle_diameter, from.trial.paths.layers.clone());
    // Only PrusaSlicer itself takes a width as a share of the layer's height.
    let of_height = dialect == Dialect::Prusa && !from.values.contains_key("extrusion_spacing");
    let given = |from: &Converter, keys: &[&str], height: f64| {
        let widths = keys.iter().filter_map(|key| from.share(key, if of_height { height } else { nozzle }));
        widths.reduce(|first, next| if first > 0.0 { first } else { next })
    };
    // Their bead has round sides. A rectangle of the same section, which is ours, is as wide as their spacing.
    // With the width so converted the flow ratio carries over.
    let knows_nozzle = from.settings.contains_key("nozzle_diameter");
    let spacing = |width: f64, height: f64| {
        let spacing = ((width - height * (1.0 - FRAC_PI_4)) * 1000.0).round() / 1000.0;
        // A share of the wrong whole gives a bead that the nozzle cannot lay.
        Some(spacing).filter(|spacing| !knows_nozzle || (0.5 * nozzle..=3.0 * nozzle).contains(spacing))
    };
    let or_usual = |width: f64| if width > 0.0 { width } else { USUAL_WIDTH * nozzle };

    let (usual, height) = (["extrusion_width", "line_width"], layers.layer_height);
    from.put("line_width", given(from, &usual, height).and_then(|width| spacing(or_usual(width), height)), &usual);
    for keys in ROLE_WIDTHS {
        let height = if keys[0] == "initial_layer_line_width" { layers.initial_layer_print_height } else { height };
        let width =
            given(from, &keys, height).and_then(|width| if width > 0.0 { spacing(width, height) } else { Some(0.0) });
        from.put(keys[0], width, &keys);
    }
    or_usual(given(from, &[ROLE_WIDTHS[0], usual].concat(), height).unwrap_or(0.0))
}

fn beads(from: &mut Converter, dialect: Dialect) {
    let (nozzle, height) = (from.trial.paths.machine.nozzle_diameter, from.trial.paths.layers.layer_height);
    share(from, "initial_layer_print_height", height);
    let width = widths(from, dialect);
    share(from, "seam_gap", nozzle);
    share(from, "infill_anchor_max", width);
    share(from, "support_object_xy_distance", width);
    for key in ["support_top_z_distance", "support_bottom_z_distance"] {
        share(from, key, nozzle);
    }
    if dialect == Dialect::Prusa {
        // Theirs thins the mesh's sections, where ours is their `gcode_resolution`.
        from.claim(&["resolution"]);
        for (key, whole) in [("min_feature_size", nozzle), ("min_bead_width", nozzle), ("infill_wall_overlap", width)] {
            let theirs = from.name_of(key);
            from.put(key, from.share(theirs, whole).map(|mm| 100.0 * mm / whole), &[theirs]);
        }
        // Slic3r wrote a fraction.
        if let Some(fraction) = from.number("fill_density").filter(|&fraction| fraction <= 1.0) {
            from.put("sparse_infill_density", Some(100.0 * fraction), &["fill_density"]);
        }
    }
}

fn shells(from: &mut Converter, dialect: Dialect) {
    for key in
        ["sparse_infill_pattern", "top_surface_pattern", "bottom_surface_pattern", "internal_solid_infill_pattern"]
    {
        from.choose(key, from.name_of(key), &PATTERNS);
    }
    from.choose(
        "seam_position",
        "seam_position",
        &[("cost", "aligned"), ("hidden", "aligned"), ("aligned_back", "back")],
    );
    let order = from.switch("external_perimeters_first");
    let order = order.map(|outer| if outer { "outer wall/inner wall" } else { "inner wall/outer wall" });
    from.put("wall_sequence", order, &["external_perimeters_first"]);
    if dialect == Dialect::Prusa {
        let faces = from.text("ironing_type").unwrap_or("top".to_owned());
        let ironing = from.switch("ironing").map(|on| if on { faces } else { "no ironing".to_owned() });
        from.put("ironing_type", ironing, &["ironing", "ironing_type"]);
        from.put("solid_infill_direction", from.number("fill_angle"), &[]);
    }
    // Theirs grows the plastic, which shrinks holes. SuperSlicer has a value of its own for those.
    let (outer, inner) = ("xy_size_compensation", "xy_inner_size_compensation");
    from.put("xy_contour_compensation", from.number(outer), &[outer]);
    from.put("xy_hole_compensation", from.number(inner).or(from.number(outer)).map(|mm| -mm), &[inner]);
    let foot = "first_layer_size_compensation";
    from.put("elefant_foot_compensation", from.number(foot).map(|mm| -mm), &[foot]);

    // Bambu Studio and PrusaSlicer have a choice where we have a switch.
    for key in ["top_one_wall_type", "top_one_perimeter_type"] {
        from.put("only_one_wall_top", from.text(key).map(|faces| ["all top", "top"].contains(&faces.as_str())), &[key]);
    }
    let key = "only_one_perimeter_first_layer";
    from.put("only_one_wall_first_layer", from.switch(key), &[key]);
    let (key, paths) = ("infill_every_layers", &from.trial.paths);
    let (thickest, nozzle) =
        (from.number(key).map(|count| count * paths.layers.layer_height), paths.machine.nozzle_diameter);
    from.put("infill_combination", from.number(key).map(|count| count > 1.0), &[key]);
    share(from, "infill_combination_max_layer_height", nozzle);
    if from.number(key) > Some(1.0) {
        from.put("infill_combination_max_layer_height", thickest.map(|mm| mm.min(nozzle)), &[]);
    }

    brim(from);
    let sequence = from.switch("complete_objects").map(|apart| if apart { "by object" } else { "by layer" });
    from.put("print_sequence", sequence, &["complete_objects"]);
}

fn brim(from: &mut Converter) {
    // No brim is a width of 0, so that giving it a width is enough to get one.
    match from.text("brim_type").as_deref() {
        Some("no_brim") => from.put("brim_width", Some(0), &["brim_width", "brim_type"]),
        // An automatic brim is seldom laid, and painted ears are not read.
        Some("auto_brim" | "painted") => from.put("brim_width", Some(0), &["brim_width"]),
        // SuperSlicer has switches in place of a type.
        None if from.switch("brim_ears") == Some(true) => from.put("brim_type", Some("brim_ears"), &["brim_ears"]),
        _ => {}
    }
}

fn supports(from: &mut Converter) {
    let styles = [("organic", "tree"), ("grid", "lamella"), ("snug", "lamella")];
    from.choose("support_type", "support_material_style", &styles);
    let kind = from.text("support_type");
    let ours = kind.as_ref().map(|kind| if kind.starts_with("normal") { "lamella" } else { "tree" });
    from.put("support_type", ours.filter(|_| kind.iter().any(|kind| kind.contains('('))), &["support_type"]);
    // Supports that are not automatic stand only in enforcers, which here need no switch.
    if from.switch("support_material_auto") == Some(false) || kind.is_some_and(|kind| kind.ends_with("(manual)")) {
        from.put("enable_support", Some(false), &["enable_support", "support_material", "support_material_auto"]);
    } else {
        let key = from.name_of("enable_support");
        from.put("enable_support", from.switch(key), &[key, "support_material_auto"]);
    }
    // Below a support, PrusaSlicer's 0 stands for the gap above.
    let (above, below) = ("support_material_contact_distance", "support_material_bottom_contact_distance");
    if from.number(below) == Some(0.0) {
        from.settings.remove("support_bottom_z_distance");
        from.put("support_bottom_z_distance", from.number(above), &[below]);
    }
}

fn speeds(from: &mut Converter, dialect: Dialect) {
    // Each may be a share of one before it, and 0 is as fast as the flow allows.
    let shares = [
        ("inner_wall_speed", ""),
        ("sparse_infill_speed", ""),
        ("support_speed", ""),
        ("outer_wall_speed", "inner_wall_speed"),
        ("internal_solid_infill_speed", "sparse_infill_speed"),
        ("top_surface_speed", "internal_solid_infill_speed"),
        ("support_interface_speed", "support_speed"),
        ("initial_layer_speed", "outer_wall_speed"),
    ];
    for (key, of) in shares {
        let (theirs, whole) = (from.name_of(key), from.settings.get(of).and_then(|whole| whole.as_f64()));
        let speed = whole.map_or(from.number(theirs), |whole| from.share(theirs, whole));
        from.put(key, if speed == Some(0.0) { from.positive("max_print_speed") } else { speed }, &[theirs]);
    }
    // Their speed for a bead that is half in the air.
    for (key, switch) in
        [("overhang_speed_1", "enable_dynamic_overhang_speeds"), ("overhang_3_4_speed", "enable_overhang_speed")]
    {
        if from.switch(switch) == Some(true) {
            let speed = from.share(key, from.trial.output.speeds.outer_wall_speed);
            from.put("overhang_wall_speed", speed, &[key, switch]);
        }
    }
    let (key, speeds) = ("small_perimeter_speed", &from.trial.output.speeds);
    let whole = if dialect == Dialect::Prusa { speeds.inner_wall_speed } else { speeds.outer_wall_speed };
    share(from, key, whole);
}

fn accelerations(from: &mut Converter, dialect: Dialect) {
    // Each with the one that it may be a share of, and the one that PrusaSlicer takes where it is 0.
    const USUAL: &str = "default_acceleration";
    let keys = [
        (USUAL, USUAL, USUAL),
        ("initial_layer_acceleration", USUAL, USUAL),
        ("travel_acceleration", USUAL, USUAL),
        ("inner_wall_acceleration", USUAL, USUAL),
        ("outer_wall_acceleration", "inner_wall_acceleration", "inner_wall_acceleration"),
        ("bridge_acceleration", if dialect == Dialect::Orca { "outer_wall_acceleration" } else { USUAL }, USUAL),
        ("sparse_infill_acceleration", USUAL, USUAL),
        ("internal_solid_infill_acceleration", USUAL, "sparse_infill_acceleration"),
        ("top_surface_acceleration", USUAL, "internal_solid_infill_acceleration"),
    ];
    let is_off = from.number(USUAL) == Some(0.0);
    for (key, whole, instead) in keys {
        let taken = |key: &str| from.settings.get(key).and_then(|value| value.as_f64()).filter(|&value| value > 0.0);
        let theirs = from.name_of(key);
        let own = taken(whole).or(taken(USUAL)).map_or(from.number(theirs), |whole| from.share(theirs, whole));
        let inherited = taken(instead).filter(|_| dialect == Dialect::Prusa && instead != USUAL);
        let value = own.filter(|&own| own > 0.0).or(inherited).or(own);
        // OrcaSlicer keeps to the printer's limit, which on Klipper a higher value would replace.
        let limit = if key == "travel_acceleration" { "travel" } else { "extruding" };
        let limit = from.positive(&format!("machine_max_acceleration_{limit}")).filter(|_| dialect == Dialect::Orca);
        from.put(key, value.map(|value| if is_off { 0.0 } else { value.min(limit.unwrap_or(value)) }), &[theirs]);
    }
}

fn finish(from: &mut Converter, dialect: Dialect) {
    let places = [("nowhere", "none"), ("contours", "external"), ("everywhere", "all")];
    // In Bambu Studio the filament decides, unless the print overrules it.
    let by_filament = from.switch("override_filament_scarf_seam_setting") == Some(false);
    from.claim(&["seam_slope_type"]);
    from.choose(
        "seam_slope_type",
        if by_filament { "filament_scarf_seam_type" } else { from.name_of("seam_slope_type") },
        &places,
    );
    // PrusaSlicer states how much a plastic shrinks, and the others what is left of it.
    if dialect == Dialect::Prusa {
        let upwards = "filament_shrinkage_compensation_z";
        for (key, theirs) in [("filament_shrink", "filament_shrinkage_compensation_xy"), (upwards, upwards)] {
            from.put(key, from.share(theirs, 100.0).map(|lost| 100.0 - lost), &[theirs]);
        }
    }
}

fn filament(from: &mut Converter) {
    from.put("filament_type", from.text("filament_type"), &["filament_type"]);
    let plate = from.text("curr_bed_type").and_then(|name| PLATES.iter().find(|plate| plate.0 == name));
    if let Some((_, key)) = plate {
        for suffix in ["", "_initial_layer"] {
            let (ours, theirs) = (format!("hot_plate_temp{suffix}"), format!("{key}{suffix}"));
            from.claim(&[&ours]);
            from.put(&ours, from.number(&theirs), &[&theirs, "curr_bed_type"]);
        }
    }
    // In PrusaSlicer a temperature of 0 leaves the first layer's as it is.
    for (ours, theirs) in [("nozzle_temperature", "temperature"), ("hot_plate_temp", "bed_temperature")] {
        if from.number(theirs) == Some(0.0) {
            from.put(ours, from.number(&format!("first_layer_{theirs}")).or(Some(0.0)), &[theirs]);
        }
    }
    let (advance, switch) = ("pressure_advance", "enable_pressure_advance");
    let value = if from.switch(switch) == Some(true) { from.number(advance) } else { from.switch(switch).map(|_| 0.0) };
    from.put(advance, value, &[advance, switch]);
    let flows = ["filament_max_volumetric_speed", "max_volumetric_speed"];
    from.put(flows[0], from.least(&flows), &flows);
    let ratio = from.name_of("filament_flow_ratio");
    if let (Some(filament), Some(print)) = (from.number(ratio), from.number("print_flow_ratio")) {
        from.put("filament_flow_ratio", Some(filament * print), &[ratio, "print_flow_ratio"]);
    }
    // A filament may overrule its printer.
    for key in ["retraction_length", "retraction_speed", "deretraction_speed", "z_hop", "wipe", "wipe_distance"] {
        let names = equal_of(key).map_or(&[][..], |setting| setting.other_names);
        for name in names.iter().chain([&key]) {
            let overruling = format!("filament_{name}");
            if let Some(value) = from.text(&overruling) {
                from.put(key, Some(value), &[&overruling, name]);
            }
        }
    }
}

fn cooling(from: &mut Converter) {
    let off = |from: &Converter, keys: &[&str]| keys.iter().any(|key| from.switch(key) == Some(false));
    let (always, least, most) =
        (["fan_always_on", "reduce_fan_stop_start_freq"], from.name_of("fan_min_speed"), from.name_of("fan_max_speed"));
    let idle = if off(from, &always) { Some(0.0) } else { from.number(least) };
    from.put("fan_min_speed", idle, &[least, always[0], always[1]]);
    // Without PrusaSlicer's `cooling`, a layer's time changes neither fan nor speed.
    from.put("fan_max_speed", if off(from, &["cooling"]) { idle } else { from.number(most) }, &[most]);
    for (key, switches) in [
        ("slow_down_layer_time", &["cooling", "slow_down_for_layer_cooling"][..]),
        ("overhang_fan_speed", &["enable_overhang_bridge_fan"]),
    ] {
        let theirs = from.name_of(key);
        from.put(
            key,
            if off(from, switches) { Some(0.0) } else { from.number(theirs) },
            &[&[theirs], switches].concat(),
        );
    }
}

fn output(from: &mut Converter) {
    from.put("disable_m73", from.switch("remaining_times").map(|wanted| !wanted), &["remaining_times"]);
    let labels = "gcode_label_objects";
    if let Some(kind @ ("firmware" | "octoprint" | "disabled")) = from.text(labels).as_deref() {
        from.put("exclude_object", Some(kind == "firmware"), &[]);
        from.put(labels, Some(kind != "disabled"), &[labels]);
    }
    // Pictures in a format that is not written here are left out.
    let Some(listed) = from.values.get("thumbnails").map(|value| values::items(value).join(",")) else { return };
    let format = from.text("thumbnails_format").unwrap_or("PNG".to_owned());
    let mut trial = from.trial.output.extras.clone();
    let mut kept = Vec::new();
    for item in listed.split(',').map(str::trim).filter(|item| !item.is_empty()).take(64) {
        kept.push(if item.contains('/') { item.to_owned() } else { format!("{item}/{format}") });
        trial.thumbnails = kept.join(", ");
        if trial.thumbnail_list().is_err() {
            kept.pop();
        }
    }
    let usable = !kept.is_empty() || listed.trim().is_empty();
    from.put("thumbnails", usable.then(|| kept.join(", ")), &["thumbnails", "thumbnails_format"]);
}

use serde_json::{Value as Json, json};

use super::*;

fn converted(dialect: Dialect, ini: &str) -> (Json, Vec<String>) {
    let Converted { settings, unused } = convert(dialect, &from_ini(&ini.replace(" | ", "\n")));
    (settings.into(), unused)
}

#[track_caller]
fn gives(dialect: Dialect, ini: &str, settings: Json) {
    assert_eq!(converted(dialect, ini), (settings, Vec::new()));
}

#[test]
fn one_key_gives_one_setting() {
    gives(Dialect::Prusa, "fill_density = 90%", json!({ "sparse_infill_density": 90 }));
    gives(Dialect::Prusa, "; perimeters = 5", json!({ "wall_loops": 5 }));
    gives(Dialect::Orca, "sparse_infill_density = 100%", json!({ "sparse_infill_density": 100 }));
    gives(Dialect::Cura, "infill_sparse_density = 50.0", json!({ "sparse_infill_density": 50 }));
    for dialect in [Dialect::Prusa, Dialect::Orca, Dialect::Cura] {
        gives(dialect, "", json!({}));
    }
}

#[test]
fn a_width_keeps_its_section() {
    gives(Dialect::Prusa, "extrusion_width = 0.45", json!({ "line_width": 0.407 }));
    gives(
        Dialect::Prusa,
        "extrusion_width = 200% | layer_height = 0.3",
        json!({ "line_width": 0.536, "layer_height": 0.3 }),
    );
    gives(
        Dialect::Orca,
        "line_width = 100% | nozzle_diameter = 0.6",
        json!({ "line_width": 0.557, "nozzle_diameter": 0.6 }),
    );
    let ini = "first_layer_height = 0.3 | first_layer_extrusion_width = 200% | top_infill_extrusion_width = 0";
    let first =
        json!({ "initial_layer_print_height": 0.3, "initial_layer_line_width": 0.536, "top_surface_line_width": 0 });
    gives(Dialect::Prusa, ini, first);
    gives(Dialect::Orca, "outer_wall_line_width = 105%", json!({ "outer_wall_line_width": 0.377 }));
    gives(Dialect::Cura, "wall_line_width_0 = 0.35", json!({ "outer_wall_line_width": 0.35 }));
    gives(Dialect::Cura, "line_width = 0.45", json!({ "line_width": 0.45 }));
}

#[test]
fn shares_are_worked_out() {
    gives(Dialect::Orca, "seam_gap = 10%", json!({ "seam_gap": 0.04 }));
    gives(Dialect::Prusa, "min_bead_width = 0.3", json!({ "min_bead_width": 75 }));
    let speeds = json!({ "sparse_infill_speed": 80, "internal_solid_infill_speed": 40, "top_surface_speed": 20 });
    gives(Dialect::Prusa, "infill_speed = 80 | solid_infill_speed = 50% | top_solid_infill_speed = 50%", speeds);
}

#[test]
fn accelerations_follow_each_other_as_their_slicer_has_it() {
    let ini = "default_acceleration = 9000 | outer_wall_acceleration = 3000 | bridge_acceleration = 50% | \
               sparse_infill_acceleration = 100% | machine_max_acceleration_extruding = 8000,1000";
    let settings = json!({
        "default_acceleration": 8000, "outer_wall_acceleration": 3000, "bridge_acceleration": 1500,
        "sparse_infill_acceleration": 8000, "machine_acceleration_xy": 8000,
    });
    gives(Dialect::Orca, ini, settings);
    let ini = "default_acceleration = 1000 | perimeter_acceleration = 800 | external_perimeter_acceleration = 0";
    let settings =
        json!({ "default_acceleration": 1000, "inner_wall_acceleration": 800, "outer_wall_acceleration": 800 });
    gives(Dialect::Prusa, ini, settings);
    let off = json!({ "default_acceleration": 0, "travel_acceleration": 0 });
    gives(Dialect::Orca, "default_acceleration = 0 | travel_acceleration = 5000", off);
}

#[test]
fn small_loops_scarfs_and_shrinkage_keep_their_meaning() {
    let speeds = json!({ "outer_wall_speed": 200, "small_perimeter_speed": 100 });
    gives(Dialect::Orca, "outer_wall_speed = 200 | small_perimeter_speed = 50%", speeds);
    gives(Dialect::Prusa, "scarf_seam_placement = contours", json!({ "seam_slope_type": "external" }));
    gives(Dialect::Orca, "filament_shrink = 99.5%", json!({ "filament_shrink": 99.5 }));
    let ini = "filament_shrinkage_compensation_xy = 0.5% | filament_shrinkage_compensation_z = 0%";
    gives(Dialect::Prusa, ini, json!({ "filament_shrink": 99.5, "filament_shrinkage_compensation_z": 100 }));
}

#[test]
fn switches_and_kinds_are_folded_in() {
    gives(Dialect::Prusa, "ironing = 0 | ironing_type = top", json!({ "ironing_type": "no ironing" }));
    let combined =
        json!({ "infill_combination": true, "infill_combination_max_layer_height": 0.3, "layer_height": 0.1 });
    gives(Dialect::Prusa, "infill_every_layers = 3 | layer_height = 0.1", combined);
    gives(
        Dialect::Orca,
        "infill_combination_max_layer_height = 80%",
        json!({ "infill_combination_max_layer_height": 0.32 }),
    );
    gives(Dialect::Orca, "top_one_wall_type = all top", json!({ "only_one_wall_top": true }));
    gives(Dialect::Prusa, "complete_objects = 1", json!({ "print_sequence": "by object" }));
    gives(Dialect::Prusa, "support_material = 1 | support_material_auto = 0", json!({ "enable_support": false }));
    gives(Dialect::Orca, "brim_type = no_brim | brim_width = 5", json!({ "brim_width": 0 }));
    for kind in ["outer_only", "inner_only", "outer_and_inner", "brim_ears"] {
        let ini = format!("brim_type = {kind} | brim_width = 5");
        gives(Dialect::Orca, &ini, json!({ "brim_type": kind, "brim_width": 5 }));
    }
    gives(Dialect::Prusa, "brim_ears = 1", json!({ "brim_type": "brim_ears" }));
    gives(Dialect::Cura, "brim_outside_only = False", json!({ "brim_type": "outer_and_inner" }));
    gives(Dialect::Orca, "support_type = tree(auto)", json!({ "support_type": "tree" }));
    gives(
        Dialect::Orca,
        "retraction_length = 0.8 | filament_retraction_length = 2,nil",
        json!({ "retraction_length": 2 }),
    );
    let supports = json!({ "support_threshold_angle": 40, "support_on_build_plate_only": true });
    gives(Dialect::Cura, "support_angle = 50 | support_type = buildplate", supports);
    gives(Dialect::Cura, "retraction_enable = False | retraction_amount = 5", json!({ "retraction_length": 0 }));
}

#[test]
fn the_chosen_plate_gives_the_temperature() {
    let plates = "curr_bed_type = Cool Plate | cool_plate_temp = 35,40 | hot_plate_temp = 60,70";
    assert_eq!(converted(Dialect::Orca, plates), (json!({ "hot_plate_temp": 35 }), vec!["hot_plate_temp".to_owned()]));
}

#[test]
fn what_cannot_be_used_is_named() {
    let ini = "fill_pattern = octagramspiral | layer_height = 90 | perimeters = many | post_process = x | \
               resolution = 0.1 | start_gcode = G28";
    let keys = ["fill_pattern", "layer_height", "perimeters", "post_process", "resolution", "start_gcode"];
    assert_eq!(converted(Dialect::Prusa, ini), (json!({}), keys.map(str::to_owned).to_vec()));
    assert_eq!(converted(Dialect::Cura, "wall_thickness = =line_width*2").1, ["wall_thickness"]);
}

#[test]
fn lists_and_texts_come_back_from_json() {
    let texts = ["a;b", "", "line\n\"two\" \\"];
    let values = from_json(&json!({ "code": texts[2], "texts": texts, "bed": ["0x0", "9x0", "9X9"], "none": null }));
    assert_eq!(values::text(&values["code"]), texts[2]);
    assert_eq!(values::items(&values["texts"]), texts);
    assert_eq!(values::points(&values["bed"]), Some(vec![[0.0, 0.0], [9.0, 0.0], [9.0, 9.0]]));
    assert_eq!(values.len(), 3);
}

#[test]
fn a_name_belongs_to_one_setting() {
    for setting in Config::declarations() {
        for name in setting.other_names {
            assert_eq!(equal_of(name).map(|found| found.key), Some(setting.key));
        }
    }
}

//! Settings, written out field by field and matched variant by variant.

use isoslice::settings::*;
use serde_json::json;

fn paths() -> PathSettings {
    PathSettings {
        machine: Machine {
            printable_area: vec![[0.0, 0.0], [220.0, 0.0], [220.0, 220.0], [0.0, 220.0]],
            bed_exclude_area: Vec::new(),
            printable_height: 250.0,
            nozzle_diameter: 0.4,
        },
        layers: Layers {
            layer_height: 0.25,
            initial_layer_print_height: 0.25,
            line_width: 0.0,
            flow_matched_width: false,
            adaptive_layer_height: false,
            min_layer_height: 0.08,
            max_layer_height: 0.3,
            resolution: 0.0125,
            spiral_mode: false,
        },
        solids: Solids {
            fine_detail: FineDetail::Thicken,
            remove_dust: true,
            dust_volume: 10.0,
            sponge_toolpath: SpongeToolpath::Walls,
        },
        walls: Walls {
            wall_loops: 3,
            wall_generator: WallGenerator::Skeleton,
            wall_sequence: WallSequence::InnerOuter,
            seam_position: SeamPosition::Aligned,
            seam_gap: 0.04,
            min_feature_size: 25.0,
            min_bead_width: 75.0,
            elefant_foot_compensation: 0.0,
            xy_hole_compensation: 0.0,
            xy_contour_compensation: 0.0,
        },
        skins: Skins {
            top_shell_layers: 4,
            bottom_shell_layers: 4,
            ironing_type: Ironing::None,
            ironing_flow: 10.0,
            ironing_spacing: 0.15,
        },
        infill: Infill {
            sparse_infill_density: 20.0,
            sparse_infill_pattern: SparsePattern::Grid,
            infill_cell_size: 0.0,
            infill_formula: "3*(cos(x) + cos(y) + cos(z)) + 4*cos(x)*cos(y)*cos(z)".to_owned(),
            infill_sheet_thickness: 0.0,
            infill_gradient: InfillGradient::None,
            infill_gradient_density: 50.0,
            infill_gradient_depth: 10.0,
            infill_direction: 45.0,
            infill_anchor_max: 40.0,
            infill_wall_overlap: 10.0,
            top_bottom_infill_wall_overlap: 40.0,
            top_surface_pattern: SolidPattern::Monotonic,
            bottom_surface_pattern: SolidPattern::Zigzag,
            internal_solid_infill_pattern: SolidPattern::Zigzag,
            solid_infill_direction: 45.0,
        },
        travel: Travel { retraction_minimum_travel: 1.5, reduce_crossing_wall: true, max_travel_detour_distance: 40.0 },
        support: Support {
            enable_support: false,
            support_type: SupportType::Lamella,
            support_threshold_angle: 30.0,
            support_on_build_plate_only: false,
            support_top_z_distance: 0.2,
            support_bottom_z_distance: 0.2,
            support_object_xy_distance: 0.35,
            support_interface_top_layers: 2,
            support_interface_spacing: 0.5,
            support_base_pattern_spacing: 2.5,
            support_pillar_spacing: 8.0,
            tree_support_branch_angle: 40.0,
            tree_support_branch_distance: 5.0,
            tree_support_branch_diameter: 2.0,
            tree_support_branch_diameter_angle: 3.0,
            raft_layers: 0,
            raft_contact_distance: 0.1,
            raft_expansion: 1.5,
            raft_first_layer_density: 90.0,
            raft_first_layer_expansion: 2.0,
        },
        adhesion: Adhesion { skirt_loops: 1, skirt_distance: 3.0, brim_width: 0.0, brim_object_gap: 0.0 },
    }
}

fn output() -> OutputSettings {
    OutputSettings {
        material: Material {
            filament_type: "PLA".to_owned(),
            filament_diameter: 1.75,
            nozzle_temperature: 215,
            nozzle_temperature_initial_layer: 0,
            hot_plate_temp: 55,
            hot_plate_temp_initial_layer: 0,
            filament_flow_ratio: 1.0,
            filament_max_volumetric_speed: 15.0,
            filament_specific_heat: 0.0,
            filament_density: 1.24,
            filament_cost: 20.0,
        },
        speeds: Speeds {
            outer_wall_speed: 35.0,
            inner_wall_speed: 55.0,
            overhang_wall_speed: 20.0,
            sparse_infill_speed: 70.0,
            internal_solid_infill_speed: 55.0,
            top_surface_speed: 35.0,
            gap_infill_speed: 30.0,
            bridge_speed: 25.0,
            ironing_speed: 20.0,
            support_speed: 50.0,
            support_interface_speed: 35.0,
            initial_layer_speed: 20.0,
            travel_speed: 150.0,
            default_acceleration: 0.0,
        },
        retraction: Retraction {
            retraction_length: 2.0,
            retraction_speed: 35.0,
            deretraction_speed: 0.0,
            z_hop: 0.0,
            wipe: false,
            wipe_distance: 1.5,
        },
        cooling: Cooling {
            fan_min_speed: 100.0,
            fan_max_speed: 100.0,
            fan_cooling_layer_time: 30.0,
            overhang_fan_speed: 100.0,
            close_fan_the_first_x_layers: 1,
            slow_down_layer_time: 6.0,
            slow_down_min_speed: 10.0,
        },
        firmware: Firmware {
            printer_model: "Generic Marlin".to_owned(),
            gcode_flavor: Flavor::Marlin2,
            use_relative_e_distances: true,
            enable_arc_fitting: false,
            max_nozzle_temperature: 260,
            max_bed_temperature: 110,
            min_extrude_temperature: 170,
            max_extrude_cross_section: 0.0,
            hotend_melting_power: 6.0,
            machine_max_speed_xy: 300.0,
            machine_max_speed_z: 10.0,
            machine_max_speed_e: 60.0,
            machine_acceleration_xy: 1000.0,
            machine_max_acceleration_z: 100.0,
            machine_max_acceleration_retracting: 1500.0,
            square_corner_velocity: 7.0,
        },
        extras: Extras {
            machine_start_gcode: "G28\nM190 S{hot_plate_temp_initial_layer}\nM109 S{nozzle_temperature_initial_layer}"
                .to_owned(),
            machine_end_gcode: "M104 S0\nM140 S0".to_owned(),
            before_layer_change_gcode: String::new(),
            pause_layers: Vec::new(),
            filament_change_layers: Vec::new(),
            machine_pause_gcode: String::new(),
            change_filament_gcode: String::new(),
            thumbnails: "32x32/PNG".to_owned(),
            disable_m73: false,
            gcode_label_objects: true,
            exclude_object: false,
            vendor_printer_model: String::new(),
            vendor_filament_type: String::new(),
        },
    }
}

/// Three walls in layers of 0.25 mm, at 215 °C on a bed of 55 °C.
pub fn written_out() -> Settings {
    Settings { paths: paths(), output: output() }
}

/// Matches every variant with no wildcard, and holds each against its name and its place in `ALL`.
macro_rules! names {
    ($choice:ident: $($variant:ident = $name:literal),+) => {
        assert_eq!($choice::ALL, [$($choice::$variant),+]);
        for &value in $choice::ALL {
            assert_eq!(value.name(), match value { $($choice::$variant => $name),+ });
        }
    };
}

#[test]
fn choices_keep_their_variants() {
    names!(Ironing: None = "no ironing", Top = "top", Topmost = "topmost");
    names!(FineDetail: Thicken = "thicken", Drop = "drop");
    names!(SpongeToolpath: Walls = "walls", Cells = "cells");
    names!(WallGenerator: Skeleton = "skeleton", Classic = "classic");
    names!(WallSequence: InnerOuter = "inner wall/outer wall", OuterInner = "outer wall/inner wall",
        InnerOuterInner = "inner-outer-inner wall");
    names!(SeamPosition: Aligned = "aligned", Back = "back", Nearest = "nearest", Random = "random");
    names!(SparsePattern: Grid = "grid", Line = "line", Zigzag = "zigzag", Triangles = "triangles",
        Cubic = "cubic", Honeycomb = "honeycomb", Concentric = "concentric", Spiral = "spiral",
        Hilbert = "hilbertcurve", Lightning = "lightning", Gyroid = "gyroid", SchwarzP = "schwarz_p",
        Diamond = "diamond", Iwp = "iwp", DoubleGyroid = "double_gyroid", Formula = "formula");
    names!(InfillGradient: None = "none", X = "x", Y = "y", Z = "z", Surface = "surface");
    names!(SolidPattern: Monotonic = "monotonic", Zigzag = "zigzag", Concentric = "concentric",
        Spiral = "spiral", Hilbert = "hilbertcurve");
    names!(SupportType: Lamella = "lamella", Gantry = "gantry", Tree = "tree");
    names!(Flavor: Marlin = "marlin", Marlin2 = "marlin2", Klipper = "klipper",
        RepRapFirmware = "reprapfirmware", Prusa = "prusa", Griffin = "griffin", Bambu = "bambu");
}

#[test]
fn settings_survive_being_written_and_read() {
    let settings = written_out();
    settings.validate().unwrap();
    assert_eq!(Settings::resolve(&settings.to_overrides()).unwrap(), settings);
    assert_eq!(Settings::from_message(&settings.to_message()).unwrap(), settings);
}

#[test]
fn a_profile_is_resolved_and_then_changed_by_key() {
    let mut profile: Overrides = profiles::export(Some("generic-klipper"), Some("petg")).unwrap();
    profile.insert("version".to_owned(), FORMAT_VERSION.into());
    let mut settings = Settings::resolve(&profile).unwrap();
    assert_eq!(settings.output.firmware.gcode_flavor, Flavor::Klipper);
    assert_eq!(settings.output.material.filament_type, "PETG");
    settings.set("seam_position", &json!("rear")).unwrap();
    assert!(settings.paths.walls.set("wall_loops", &json!("5")).unwrap());
    assert_eq!((settings.paths.walls.seam_position, settings.paths.walls.wall_loops), (SeamPosition::Back, 5));
    assert!(profiles::printers().iter().any(|printer| printer["id"] == "generic-klipper"));
    assert!(profiles::materials().iter().any(|material| material["id"] == "petg"));
}

#[test]
fn groups_describe_their_fields() {
    let settings = written_out();
    let _: ([&dyn Group; 9], [&dyn Group; 6]) = (settings.paths.groups(), settings.output.groups());
    let mut fields = settings.groups().flat_map(|group| group.fields().iter().zip(group.values()));
    let (field, value) = fields.find(|(field, _)| field.key == "layer_height").unwrap();
    let Field { key, label, unit, help, range, kind } = *field;
    let copy = Field { key, label, unit, help, range, kind };
    assert_eq!((copy.unit, (copy.kind)()["type"].clone(), value), ("mm", json!("number"), json!(0.25)));
    assert!(Settings::schema().iter().any(|entry| entry["key"] == key && entry["label"] == label));
}

#[test]
fn refusals_keep_their_kinds() {
    let refusal = |file: serde_json::Value| match Settings::resolve(file.as_object().unwrap()).unwrap_err() {
        SettingsError::UnknownKey { key, nearest } => format!("{key} for {}", nearest.unwrap()),
        SettingsError::BadValue { key, expected: _, given } => format!("{key} = {given}"),
        SettingsError::Conflict(_) => "conflict".to_owned(),
        SettingsError::NewerFormat(version) => format!("version {version}"),
    };
    assert_eq!(refusal(json!({ "wall_lops": 2 })), "wall_lops for wall_loops");
    assert_eq!(refusal(json!({ "layer_height": -1 })), "layer_height = -1");
    assert_eq!(refusal(json!({ "layer_height": 0.6, "nozzle_diameter": 0.4 })), "conflict");
    assert_eq!(refusal(json!({ "version": 1000 })), "version 1000");
}

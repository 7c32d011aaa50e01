//! The groups of settings as they were released. These lists never change: a new setting goes in `settings` alone.

use std::sync::LazyLock;

use serde_json::Value as Json;

use crate::settings::group::ConfigGroup;
use crate::settings::{
    AdhesionConfig, CoolingConfig, FineDetail, FirmwareConfig, Flavor, GcodeConfig, InfillConfig, InfillGradient,
    Ironing, LayerConfig, MachineConfig, MaterialConfig, RetractionConfig, SeamPosition, SettingsError, SkinConfig,
    SolidConfig, SolidPattern, SparsePattern, SpeedConfig, SpongeToolpath, SupportConfig, SupportType, TravelConfig,
    WallConfig, WallGenerator, WallSequence,
};

/// What is known about one setting, apart from its value.
#[derive(Debug)]
#[deprecated(note = "use Config::schema")]
pub struct Field {
    pub key: &'static str,
    pub label: &'static str,
    pub unit: &'static str,
    /// The doc comment, with its lines run together.
    pub help: &'static str,
    pub range: Option<(f64, f64)>,
    pub kind: fn() -> Json,
}

/// Settings that belong together.
#[deprecated(note = "use Config::schema, Config::set and Config::to_overrides")]
pub trait Group {
    fn title(&self) -> &'static str;

    fn fields(&self) -> &'static [Field];

    /// The values, in the order of the fields.
    fn values(&self) -> Vec<Json>;

    /// Sets the setting of this key. False if it is not in this group.
    fn set(&mut self, key: &str, json: &Json) -> Result<bool, SettingsError>;
}

fn fields_of(group: &dyn ConfigGroup, keys: &[&str]) -> Vec<Field> {
    let declared = keys.iter().filter_map(|key| group.declarations().iter().find(|setting| setting.key == *key));
    declared
        .map(|s| Field { key: s.key, label: s.label, unit: s.unit, help: s.help, range: s.range, kind: s.kind })
        .collect()
}

/// Declares a released group by the fields that it shares with the present one, which has their defaults and checks.
macro_rules! frozen {
    ($(#[$meta:meta])* $name:ident of $config:ident { $($key:ident: $type:ty,)+ }) => {
        $(#[$meta])*
        #[doc = concat!("\n\n[`", stringify!($config), "`] describes each field.")]
        #[derive(Clone, Debug, PartialEq)]
        #[deprecated(note = "use the group of Config, which has the newer settings too")]
        pub struct $name { $(pub $key: $type,)+ }

        impl $name {
            pub(super) fn of(config: &$config) -> Self {
                Self { $($key: Clone::clone(&config.$key),)+ }
            }

            pub(super) fn config(&self) -> $config {
                let mut config = $config::default();
                $(Clone::clone_from(&mut config.$key, &self.$key);)+
                config
            }
        }

        impl Default for $name {
            fn default() -> Self {
                Self::of(&$config::default())
            }
        }

        impl Group for $name {
            fn title(&self) -> &'static str {
                $config::default().title()
            }

            fn fields(&self) -> &'static [Field] {
                static FIELDS: LazyLock<Vec<Field>> =
                    LazyLock::new(|| fields_of(&$config::default(), &[$(stringify!($key),)+]));
                &FIELDS
            }

            fn values(&self) -> Vec<Json> {
                vec![$(crate::settings::value::Value::write(&self.$key),)+]
            }

            fn set(&mut self, key: &str, json: &Json) -> Result<bool, SettingsError> {
                let mut config = self.config();
                let is_own = self.fields().iter().any(|field| field.key == key) && config.set(key, json)?;
                *self = Self::of(&config);
                Ok(is_own)
            }
        }
    };
}

frozen! {
    /// What fills the inside.
    Infill of InfillConfig {
        sparse_infill_density: f64,
        sparse_infill_pattern: SparsePattern,
        infill_cell_size: f64,
        infill_formula: String,
        infill_sheet_thickness: f64,
        infill_gradient: InfillGradient,
        infill_gradient_density: f64,
        infill_gradient_depth: f64,
        infill_direction: f64,
        infill_anchor_max: f64,
        infill_wall_overlap: f64,
        top_bottom_infill_wall_overlap: f64,
        top_surface_pattern: SolidPattern,
        bottom_surface_pattern: SolidPattern,
        internal_solid_infill_pattern: SolidPattern,
        solid_infill_direction: f64,
    }
}

frozen! {
    /// Moves that lay nothing.
    Travel of TravelConfig {
        retraction_minimum_travel: f64,
        reduce_crossing_wall: bool,
        max_travel_detour_distance: f64,
    }
}

frozen! {
    /// The size of a bead.
    Layers of LayerConfig {
        layer_height: f64,
        initial_layer_print_height: f64,
        line_width: f64,
        flow_matched_width: bool,
        adaptive_layer_height: bool,
        min_layer_height: f64,
        max_layer_height: f64,
        resolution: f64,
        spiral_mode: bool,
    }
}

frozen! {
    /// The solid layers that close a part.
    Skins of SkinConfig {
        top_shell_layers: u32,
        bottom_shell_layers: u32,
        ironing_type: Ironing,
        ironing_flow: f64,
        ironing_spacing: f64,
    }
}

frozen! {
    /// What holds the first layer down.
    Adhesion of AdhesionConfig {
        skirt_loops: u32,
        skirt_distance: f64,
        brim_width: f64,
        brim_object_gap: f64,
    }
}

frozen! {
    /// What the printer can reach, and with what nozzle.
    Machine of MachineConfig {
        printable_area: Vec<[f64; 2]>,
        bed_exclude_area: Vec<[f64; 2]>,
        printable_height: f64,
        nozzle_diameter: f64,
    }
}

frozen! {
    /// The filament.
    Material of MaterialConfig {
        filament_type: String,
        filament_diameter: f64,
        nozzle_temperature: u32,
        nozzle_temperature_initial_layer: u32,
        hot_plate_temp: u32,
        hot_plate_temp_initial_layer: u32,
        filament_flow_ratio: f64,
        filament_max_volumetric_speed: f64,
        filament_specific_heat: f64,
        filament_density: f64,
        filament_cost: f64,
    }
}

frozen! {
    /// How fast each kind of bead is laid, unless flow, heat or cooling asks for less.
    Speeds of SpeedConfig {
        outer_wall_speed: f64,
        inner_wall_speed: f64,
        overhang_wall_speed: f64,
        sparse_infill_speed: f64,
        internal_solid_infill_speed: f64,
        top_surface_speed: f64,
        gap_infill_speed: f64,
        bridge_speed: f64,
        ironing_speed: f64,
        support_speed: f64,
        support_interface_speed: f64,
        initial_layer_speed: f64,
        travel_speed: f64,
        default_acceleration: f64,
    }
}

frozen! {
    /// What keeps the nozzle from oozing while it travels.
    Retraction of RetractionConfig {
        retraction_length: f64,
        retraction_speed: f64,
        deretraction_speed: f64,
        z_hop: f64,
        wipe: bool,
        wipe_distance: f64,
    }
}

frozen! {
    /// The part fan, and the time that a layer gets to set.
    Cooling of CoolingConfig {
        fan_min_speed: f64,
        fan_max_speed: f64,
        fan_cooling_layer_time: f64,
        overhang_fan_speed: f64,
        close_fan_the_first_x_layers: u32,
        slow_down_layer_time: f64,
        slow_down_min_speed: f64,
    }
}

frozen! {
    /// What the printer's firmware reads, and what it can bear.
    Firmware of FirmwareConfig {
        printer_model: String,
        gcode_flavor: Flavor,
        use_relative_e_distances: bool,
        enable_arc_fitting: bool,
        max_nozzle_temperature: u32,
        max_bed_temperature: u32,
        min_extrude_temperature: u32,
        max_extrude_cross_section: f64,
        hotend_melting_power: f64,
        machine_max_speed_xy: f64,
        machine_max_speed_z: f64,
        machine_max_speed_e: f64,
        machine_acceleration_xy: f64,
        machine_max_acceleration_z: f64,
        machine_max_acceleration_retracting: f64,
        square_corner_velocity: f64,
    }
}

frozen! {
    /// What the file holds besides the layers.
    Extras of GcodeConfig {
        machine_start_gcode: String,
        machine_end_gcode: String,
        before_layer_change_gcode: String,
        pause_layers: Vec<u32>,
        filament_change_layers: Vec<u32>,
        machine_pause_gcode: String,
        change_filament_gcode: String,
        thumbnails: String,
        disable_m73: bool,
        gcode_label_objects: bool,
        exclude_object: bool,
        vendor_printer_model: String,
        vendor_filament_type: String,
    }
}

frozen! {
    /// Settings for solids that are described, not meshed.
    Solids of SolidConfig {
        fine_detail: FineDetail,
        remove_dust: bool,
        dust_volume: f64,
        sponge_toolpath: SpongeToolpath,
    }
}

frozen! {
    /// What holds overhangs up, and the raft.
    Support of SupportConfig {
        enable_support: bool,
        support_type: SupportType,
        support_threshold_angle: f64,
        support_on_build_plate_only: bool,
        support_top_z_distance: f64,
        support_bottom_z_distance: f64,
        support_object_xy_distance: f64,
        support_interface_top_layers: u32,
        support_interface_spacing: f64,
        support_base_pattern_spacing: f64,
        support_pillar_spacing: f64,
        tree_support_branch_angle: f64,
        tree_support_branch_distance: f64,
        tree_support_branch_diameter: f64,
        tree_support_branch_diameter_angle: f64,
        raft_layers: u32,
        raft_contact_distance: f64,
        raft_expansion: f64,
        raft_first_layer_density: f64,
        raft_first_layer_expansion: f64,
    }
}

frozen! {
    /// The beads that follow the outline.
    Walls of WallConfig {
        wall_loops: u32,
        wall_generator: WallGenerator,
        wall_sequence: WallSequence,
        seam_position: SeamPosition,
        seam_gap: f64,
        min_feature_size: f64,
        min_bead_width: f64,
        elefant_foot_compensation: f64,
        xy_hole_compensation: f64,
        xy_contour_compensation: f64,
    }
}

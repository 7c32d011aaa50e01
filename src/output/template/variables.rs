//! What a name in a template stands for.
//!
//! In this order: a fact about the print, under our name or another slicer's; a value that came with an imported
//! profile; one of our settings, by its key or another of its names; and what other slicers' settings usually are,
//! for a printer that was imported without its filament.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_4;

use serde_json::Value as Json;

use super::value::Value::{self, List, Real, Switch, Text, Whole};
use super::{Moment, Outline, places};
use crate::geom::{Point, Rect, from_mm, to_mm};
use crate::import::profile::FINAL_HOP;
use crate::output::Writer;
use crate::output::metadata::{calendar, duration, filament_name, plain};
use crate::output::number::round;
use crate::output::units::{Microns, mm};
use crate::settings::foreign::{equal_of, from_ini, values};
use crate::settings::{Flavor, OutputConfig, Overrides, PrintSequence};

/// How far the nozzle rises above the print before it parks.
const LIFT: Microns = Microns(10_000);

/// How much hotter than it prints a filament may be flushed, in °C.
const FLUSH_MARGIN: u32 = 20;

/// How Bambu Lab runs the side fan for PLA, in %.
const SIDE_FAN_FOR_PLA: i32 = 70;

/// A larger width was a percentage.
const MAX_WIDTH: f64 = 10.0;

/// More than any printer has.
const MAX_TOOLS: i32 = 32;

/// The build plate of a printer that was imported without one.
pub const DEFAULT_PLATE: &str = "High Temp Plate";

/// What other slicers' settings and variables are for one object in one filament, with nothing special switched on.
const USUAL: &[(&str, &str)] = &[
    (
        "0",
        "zhop retract_restart_extra total_toolchanges current_object_idx \
         has_wipe_tower enable_prime_tower wipe_tower has_single_extruder_multi_material_priming \
         single_extruder_multi_material single_extruder_multi_material_priming timelapse_type scan_first_layer \
         chamber_temperatures chamber_minimal_temperature activate_chamber_temp_control \
         activate_air_filtration support_air_filtration additional_cooling_fan_speed \
         during_print_exhaust_fan_speed complete_print_exhaust_fan_speed close_additional_fan_first_x_layers \
         first_x_layer_fan_speed additional_fan_full_speed_layer hold_chamber_temp_for_flat_print \
         cooling_filter_enabled filament_abrasive filament_soluble filament_is_support filament_multitool_ramming \
         nozzle_high_flow long_retractions_when_cut \
         long_retraction_when_ec retraction_distance_when_ec in_head_wrap_detect_zone enable_high_low_temp_mix \
         enable_wrapping_detection initial_nozzle_id current_nozzle_id most_used_physical_extruder_id \
         physical_extruder_map adaptive_bed_mesh_margin wipe_tower_x wipe_tower_y enable_long_retraction_when_cut bbl_bed_temperature_gcode \
         ooze_prevention idle_temperature total_wipe_tower_cost total_wipe_tower_filament wipe_tower_center_pos_valid \
         wipe_tower_center_pos_x wipe_tower_center_pos_y has_timelapse_safe_pos timelapse_pos_x timelapse_pos_y \
         curr_physical_extruder_id support_filament support_interface_filament",
    ),
    (
        "1",
        "num_objects num_instances num_extruders num_printing_extruders filament_map plate_number \
         parallel_printheads_count wall_filament sparse_infill_filament solid_infill_filament print_flow_ratio",
    ),
    ("Standard", "nozzle_volume_type"),
    ("-1", "initial_no_support_hotend current_hotend"),
    ("-5", "standby_temperature_delta"),
    ("18", "retraction_distances_when_cut"),
    ("50,50", "bed_mesh_probe_distance"),
    ("-99999,-99999", "bed_mesh_min"),
    ("99999,99999", "bed_mesh_max"),
    (DEFAULT_PLATE, "curr_bed_type"),
    ("#FFFFFF", "filament_colour extruder_colour"),
    ("part", "input_filename input_filename_base model_name"),
    (
        "",
        "plate_name notes printer_notes filament_notes filament_vendor print_settings_id user start_filament_gcode \
         filament_ids physical_printer_preset",
    ),
];

/// A variable, and the names that stand for it. They are too loose to convert a profile by.
const NEAR: &[(&str, &str)] = &[
    ("nozzle_temperature", "print_temperature default_material_print_temperature"),
    (
        "nozzle_temperature_initial_layer",
        "material_initial_print_temperature material_final_print_temperature nozzle_temperature_range_low",
    ),
    (
        "hot_plate_temp",
        "print_bed_temperature cool_plate_temp eng_plate_temp textured_plate_temp textured_cool_plate_temp supertack_plate_temp",
    ),
    (
        "hot_plate_temp_initial_layer",
        "bed_temperature_initial_layer bed_temperature_initial_layer_single bed_temperature_initial_layer_vector \
         cool_plate_temp_initial_layer eng_plate_temp_initial_layer textured_plate_temp_initial_layer \
         textured_cool_plate_temp_initial_layer supertack_plate_temp_initial_layer",
    ),
    ("filament_max_volumetric_speed", "flush_volumetric_speeds"),
    ("filament_type", "filament_settings_id material_type material_name initial_filament_type printing_filament_types"),
    ("printer_model", "printer_settings_id machine_name"),
    ("filament_settings_id", "filament_preset filament_name"),
    ("printer_settings_id", "printer_preset"),
    ("print_settings_id", "print_preset"),
    ("nozzle_diameter", "nozzle_diameter_at_nozzle_id"),
    ("nozzle_temperature_range_high", "flush_temperatures"),
    ("chamber_temperature", "overall_chamber_temperature"),
    ("chamber_temperatures", "chamber_temperature"),
    ("additional_cooling_fan_speed", "max_additional_fan"),
    ("long_retractions_when_cut", "long_retraction_when_cut"),
    ("retraction_distances_when_cut", "retraction_distance_when_cut"),
    ("temperature_vitrification", "min_vitrification_temperature"),
    ("initial_layer_speed", "initial_layer_infill_speed"),
    ("machine_max_speed_z", "travel_speed_z"),
    ("travel_speed", "initial_layer_travel_speed"),
    ("retraction_length", "filament_retraction_length"),
    ("retraction_speed", "filament_retraction_speed"),
    ("deretraction_speed", "filament_deretraction_speed"),
    ("z_hop", "filament_z_hop"),
    ("used_filament_length", "used_filament"),
];

fn listed<'a>(table: &[(&'a str, &str)], name: &str) -> Option<&'a str> {
    table.iter().find(|row| row.1.split(' ').any(|listed| listed == name)).map(|row| row.0)
}

pub struct Variables<'a> {
    writer: &'a Writer,
    outline: Outline,
    settings: Overrides,
    imported: BTreeMap<String, Value>,
    /// Round the print and its purge line.
    area: Rect,
    /// None where the bed has no room for one.
    purge: Option<String>,
    pub purge_missed: bool,
    pub tool: i32,
}

/// To the micron.
fn length(mm: f64) -> Value {
    Real(f64::from(round(mm * 1000.0)) / 1000.0)
}

fn pair(point: Point) -> Value {
    List(vec![length(to_mm(point.x)), length(to_mm(point.y))])
}

/// A value as a profile has it. Its type is not written, so that follows from its looks and its name.
fn read(name: &str, written: &str) -> Value {
    let counts =
        ["temp", "layers", "extruder", "tool", "_map", "count", "fan_speed"].iter().any(|part| name.contains(part));
    let number = |item: &String| match item.trim_end_matches('%').parse::<f64>() {
        Ok(number) if counts && number.fract() == 0.0 => Value::whole(number).ok(),
        Ok(number) => Value::real(number).ok(),
        Err(_) => (item == "nil").then_some(Value::Nil),
    };
    // A name or a note stays on its line.
    let text = |text: &String| Text(text.replace(char::is_control, " "));
    let items = values::items(written);
    match items.iter().map(number).collect::<Option<Vec<_>>>() {
        Some(numbers) if !numbers.is_empty() => List(numbers),
        _ if written.starts_with('"') => List(items.iter().map(text).collect()),
        _ => text(&values::text(written)),
    }
}

/// The extruder or filament slot that an imported printer's code prints from, counted from 0.
pub fn initial_tool(settings: &OutputConfig) -> i32 {
    let tool = from_ini(&settings.extras.printer_variables).get("initial_tool").and_then(|tool| tool.parse().ok());
    tool.unwrap_or(0).clamp(0, MAX_TOOLS - 1)
}

impl<'a> Variables<'a> {
    pub fn new(writer: &'a Writer, outline: Outline) -> Self {
        let (purge, strip) = places::purge_line(writer, outline.extent).unzip();
        let output = &writer.settings.output;
        let entries =
            [&output.extras.printer_variables, &output.material.filament_variables].map(|text| from_ini(text));
        let mut imported = BTreeMap::new();
        imported.extend(entries.iter().flatten().map(|(name, written)| (name.clone(), read(name, written))));
        Self {
            writer,
            outline,
            settings: writer.settings.to_overrides(),
            imported,
            area: outline.extent.union(&strip.unwrap_or(Rect::EMPTY)),
            purge,
            purge_missed: false,
            tool: initial_tool(output),
        }
    }

    pub fn get(&mut self, name: &str, moment: Moment, in_comment: bool) -> Option<Value> {
        if name == "purge_line" && !in_comment {
            self.purge_missed = self.purge.is_none();
            return Some(Text(self.purge.as_deref().unwrap_or("; no room for a purge line").to_owned()));
        }
        self.progress(name, moment).or_else(|| self.lasting(name))
    }

    /// What stays the same throughout the print.
    fn lasting(&self, name: &str) -> Option<Value> {
        let known = self.place(name).or_else(|| self.job(name)).or_else(|| self.imported.get(name).cloned());
        let known = known.or_else(|| self.setting(name)).or_else(|| self.worked_out(name));
        known.or_else(|| self.lasting(listed(NEAR, name)?)).or_else(|| Some(read(name, listed(USUAL, name)?)))
    }

    fn progress(&self, name: &str, moment: Moment) -> Option<Value> {
        let (writer, material) = (self.writer, &self.writer.settings.output.material);
        let volume = moment.filament * material.filament_area();
        // In end code other slicers give the last layer's number, where ours has always been the count.
        let last = writer.info.layer_count.saturating_sub(writer.has_vendor_code().into());
        Some(match name {
            "layer_num" => Whole(moment.layer.min(last as usize) as i32),
            "layer_z" if moment.layer == writer.info.layer_count as usize => {
                let hop = self.imported.get(FINAL_HOP).and_then(|hop| hop.number().ok());
                length(mm(moment.layer_z) + hop.unwrap_or(0.0))
            }
            "layer_z" => Real(mm(moment.layer_z)),
            "max_layer_z" => Real(mm(moment.top)),
            "lift_z" => Real(mm((moment.top + LIFT).min(writer.rates.ceiling))),
            "park_x" => length(to_mm(places::park(writer, moment.at.point()).x)),
            "park_y" => length(to_mm(places::park(writer, moment.at.point()).y)),
            "position" => List([moment.at.x, moment.at.y, moment.at.z].map(|axis| Real(mm(axis))).to_vec()),
            "extruded_volume" | "extruded_volume_total" => Real(volume),
            "extruded_weight" | "extruded_weight_total" => Real(volume * material.filament_density / 1000.0),
            _ => return None,
        })
    }

    /// Round the edges of the first layer's beads.
    fn first_layer(&self) -> Rect {
        self.outline.first_layer.grown(from_mm(self.writer.settings.paths.first_layer_width() / 2.0))
    }

    /// Where the print and the bed lie.
    fn place(&self, name: &str) -> Option<Value> {
        let (area, first, bed) = (self.area, self.first_layer(), self.writer.bed.bounds);
        let axis = |units| length(to_mm(units));
        Some(match name {
            "print_min_x" => axis(area.min.x),
            "print_min_y" => axis(area.min.y),
            "print_max_x" => axis(area.max.x),
            "print_max_y" => axis(area.max.y),
            "print_size_x" => axis(area.size().x),
            "print_size_y" => axis(area.size().y),
            "first_layer_print_min" => pair(first.min),
            "first_layer_print_max" => pair(first.max),
            "first_layer_print_size" => pair(first.size()),
            "first_layer_center_no_wipe_tower" => pair(first.centre()),
            "print_bed_min" => pair(bed.min),
            "print_bed_max" => pair(bed.max),
            "print_bed_size" => pair(bed.size()),
            "machine_width" => axis(bed.size().x),
            "machine_depth" => axis(bed.size().y),
            "max_print_z" => Whole(self.outline.height.ceil() as i32),
            "adaptive_bed_mesh_min" => List(self.mesh()?.map(|axis| length(axis[0])).to_vec()),
            "adaptive_bed_mesh_max" => List(self.mesh()?.map(|axis| length(axis[1])).to_vec()),
            "bed_mesh_probe_count" => List(self.mesh()?.map(|axis| Whole(axis[2] as i32)).to_vec()),
            "bed_mesh_algo" => {
                Text(if self.mesh()?.iter().all(|axis| axis[2] < 4.0) { "lagrange" } else { "bicubic" }.into())
            }
            _ => return None,
        })
    }

    /// For X and Y: the ends of the stretch to probe, and the number of points along it.
    fn mesh(&self) -> Option<[[f64; 3]; 2]> {
        let Rect { min, max } = self.first_layer();
        let along = |axis: usize, low, high| {
            let given = |name: &str| match self.lasting(name)? {
                List(items) => items.get(axis).or(items.first())?.number().ok(),
                _ => None,
            };
            let margin = given("adaptive_bed_mesh_margin")?;
            let low = (to_mm(low) - margin).max(given("bed_mesh_min")?);
            let high = (to_mm(high) + margin).min(given("bed_mesh_max")?);
            Some([low, high, (((high - low) / given("bed_mesh_probe_distance")?.max(1.0)).ceil() + 1.0).max(3.0)])
        };
        let mut axes = [along(0, min.x, max.x)?, along(1, min.y, max.y)?];
        // Klipper's bicubic mesh needs four points each way, and its other kind takes few.
        if axes.iter().any(|axis| axis[2] > 3.0) {
            axes.iter_mut().for_each(|axis| axis[2] = axis[2].max(4.0));
        }
        Some(axes)
    }

    /// What is printed, with what, and when.
    fn job(&self, name: &str) -> Option<Value> {
        const CLOCK: [&str; 6] = ["year", "month", "day", "hour", "minute", "second"];
        let (writer, material) = (self.writer, &self.writer.settings.output.material);
        let grams = self.outline.filament * material.filament_area() * material.filament_density / 1000.0;
        Some(match name {
            "total_layer_count" => Whole(writer.info.layer_count as i32),
            "print_time_sec" | "total_print_time" => Whole(round(self.outline.time_s)),
            "print_time" | "normal_print_time" => Text(duration(self.outline.time_s)),
            "total_weight" => length(grams),
            "total_cost" => length(grams * material.filament_cost / 1000.0),
            "used_filament_length" => length(self.outline.filament / 1000.0),
            "initial_tool"
            | "initial_extruder"
            | "initial_extruder_nr"
            | "initial_filament_id"
            | "current_extruder"
            | "initial_no_support_tool"
            | "initial_no_support_extruder"
            | "initial_no_support_filament_id"
            | "current_filament_id"
            | "filament_extruder_id"
            | "next_extruder"
            | "previous_extruder" => Whole(self.tool),
            "first_tools" | "first_filaments" | "first_non_support_tools" | "first_non_support_filaments" => {
                List(vec![Whole(self.tool), Whole(-1)])
            }
            "is_extruder_used" => List((0..MAX_TOOLS).map(|tool| Switch(tool == self.tool)).collect()),
            "e_position" | "e_retracted" | "e_restart_extra" => List(vec![Real(0.0); MAX_TOOLS as usize]),
            "has_tpu_in_first_layer" => Switch(material.filament_type.starts_with("TPU")),
            "enable_pressure_advance" => Switch(material.pressure_advance > 0.0),
            "timestamp" => {
                let (date, time) = calendar(writer.info.date.unwrap_or(0));
                Text(format!("{}-{}", date.replace('-', ""), time.replace(':', "")))
            }
            _ => {
                let part = CLOCK.iter().position(|&part| part == name)?;
                let (date, time) = calendar(writer.info.date.unwrap_or(0));
                Whole(date.split('-').chain(time.split(':')).nth(part)?.parse().ok()?)
            }
        })
    }

    fn setting(&self, name: &str) -> Option<Value> {
        let (setting, output) = (equal_of(name)?, &self.writer.settings.output);
        // Here 0 stands for the usual value, which is worked out. Our own code has always been given these two as set.
        let is_as_set = ["default_acceleration", "initial_layer_acceleration"].contains(&setting.key)
            && !self.writer.has_vendor_code();
        let has_usual = setting.key.ends_with("_line_width") || (setting.key.ends_with("_acceleration") && !is_as_set);
        Some(match (setting.key, self.settings.get(setting.key)?) {
            (_, number) if has_usual && number.as_f64() == Some(0.0) => return None,
            ("nozzle_temperature_initial_layer", _) => Whole(output.material.nozzle_temperature_on(0) as i32),
            ("hot_plate_temp_initial_layer", _) => Whole(output.material.bed_temperature_on(0) as i32),
            ("filament_type", _) if self.writer.has_vendor_code() => Text(filament_name(output)),
            // Other slicers put it in as it is, so it must need no filling in.
            ("filament_start_gcode", Json::String(code)) if !code.contains(['[', '{']) => Text(code.clone()),
            (key, Json::String(text)) if !key.ends_with("_gcode") && !key.ends_with("_variables") => Text(plain(text)),
            (_, Json::Bool(on)) => Whole((*on).into()),
            // PrusaSlicer's fan speeds are whole numbers.
            (key, number) if (setting.kind)()["type"] == "integer" || (name != key && name.ends_with("fan_speed")) => {
                Value::whole(number.as_f64()?).ok()?
            }
            (_, number) => Real(number.as_f64()?),
        })
    }

    /// Other slicers' settings that follow from ours.
    fn worked_out(&self, name: &str) -> Option<Value> {
        let (paths, output) = (&self.writer.settings.paths, &self.writer.settings.output);
        let (material, firmware, width) = (&output.material, &output.firmware, paths.line_width());
        let flush = (material.nozzle_temperature_on(0) + FLUSH_MARGIN).min(firmware.max_nozzle_temperature);
        let given = |name: &str| self.imported.get(name)?.number().ok().filter(|&number| number > 0.0);
        Some(match name {
            "flush_temperatures" => Value::whole(given("filament_flush_temp")?).ok()?,
            "flush_volumetric_speeds" => Real(given("filament_flush_volumetric_speed")?),
            "nozzle_temperature_range_high" => Whole(flush as i32),
            "material_standby_temperature" => Whole(firmware.min_extrude_temperature as i32),
            // Below this, makers' code airs the chamber.
            "temperature_vitrification" => Whole(match material.filament_type.get(..3) {
                Some("PLA" | "PVA") => 45,
                Some("TPU") => 30,
                Some("PET" | "PCT") => 70,
                _ => 100,
            }),
            "during_print_exhaust_fan_speed_num" => {
                Value::whole(self.lasting("during_print_exhaust_fan_speed")?.number().ok()? / 100.0 * 255.0).ok()?
            }
            "outer_wall_volumetric_speed" => {
                // Their bead has round sides.
                let (height, theirs) = (paths.layers.layer_height, given("outer_wall_line_width"));
                let spacing = theirs.filter(|&mm| mm < MAX_WIDTH).map_or(width, |mm| mm - height * (1.0 - FRAC_PI_4));
                Real((output.speeds.outer_wall_speed * spacing * height).min(material.filament_max_volumetric_speed))
            }
            "is_all_bbl_filament" => Switch(*self.lasting("filament_vendor")?.single() == Text("Bambu Lab".to_owned())),
            "additional_cooling_fan_speed"
                if firmware.gcode_flavor == Flavor::Bambu && material.filament_type == "PLA" =>
            {
                Whole(SIDE_FAN_FOR_PLA)
            }
            "complete_objects" => Switch(paths.layers.print_sequence == PrintSequence::ByObject),
            "initial_layer_line_width" | "first_layer_extrusion_width" => Real(paths.first_layer_width()),
            _ if name.ends_with("_line_width") || name.ends_with("extrusion_width") => Real(width),
            _ if name.ends_with("_jerk") => Real(firmware.square_corner_velocity),
            _ if name.ends_with("_acceleration") => {
                Real(output.speeds.acceleration_on(1).unwrap_or(firmware.machine_acceleration_xy))
            }
            _ => return None,
        })
    }
}

//! The settings that turn paths into G-code. The defaults are those of a generic Marlin printer and PLA.

use std::f64::consts::FRAC_PI_4;

use super::group::{ConfigGroup, group};
use super::value::choices;
use super::{Config, CoolingConfig, FinishConfig, RetractionConfig, SettingsError, SpeedConfig, TuningConfig};

/// The longest side of a thumbnail in pixels, and the most thumbnails in a file.
const MAX_THUMBNAIL_SIDE: usize = 640;
const MAX_THUMBNAILS: usize = 8;

const START_GCODE: &str = "\
M140 S{hot_plate_temp_initial_layer}
M104 S150
G28
G0 Z10 F600
M190 S{hot_plate_temp_initial_layer}
M109 S{nozzle_temperature_initial_layer}
{purge_line}";

const END_GCODE: &str = "\
G0 Z{lift_z} F600
G0 X{park_x} Y{park_y} F3000
M104 S0
M140 S0
M84";

group! {
    /// The filament.
    pub struct MaterialConfig, "Material".scope(Material) {
        /// The kind of plastic, which some printers compare with what is loaded.
        filament_type: String = "PLA".to_owned(), "Filament type", "";
        /// The diameter of the filament.
        filament_diameter: f64 = 1.75, "Filament diameter", "mm", [1, 3.5].aka(&["material_diameter"]);
        /// The temperature of the nozzle.
        nozzle_temperature: u32 = 210, "Nozzle temperature", "°C", [100, 500]
            .aka(&["temperature", "material_print_temperature"]);
        /// The temperature of the nozzle on the first layer. 0 keeps that of the other layers.
        nozzle_temperature_initial_layer: u32 = 0, "First layer nozzle temperature", "°C", [0, 500]
            .aka(&["first_layer_temperature", "material_print_temperature_layer_0"]);
        /// The temperature of the bed. 0 leaves it cold.
        hot_plate_temp: u32 = 60, "Bed temperature", "°C", [0, 200]
            .aka(&["bed_temperature", "material_bed_temperature"]);
        /// The temperature of the bed on the first layer. 0 keeps that of the other layers.
        hot_plate_temp_initial_layer: u32 = 0, "First layer bed temperature", "°C", [0, 200]
            .aka(&["first_layer_bed_temperature", "material_bed_temperature_layer_0"]);
        /// Multiplies the plastic in every bead.
        filament_flow_ratio: f64 = 1.0, "Flow ratio", "", [0.5, 1.5].aka(&["extrusion_multiplier"]);
        /// The fastest that this plastic flows well. Moves slow down to keep within it.
        filament_max_volumetric_speed: f64 = 15.0, "Greatest flow", "mm³/s", [0.1, 500];
        /// The mean specific heat up to the nozzle's temperature. 0 takes the measured curve of PLA.
        filament_specific_heat: f64 = 0.0, "Specific heat", "J/(kg·K)", [0, 10000];
        /// For the weight of a print, and the heat that melting takes.
        filament_density: f64 = 1.24, "Density", "g/cm³", [0.1, 20];
        /// The price of a kilogram, in any currency.
        filament_cost: f64 = 20.0, "Price", "per kg", [0, 100_000_000];
        /// Tells the firmware how far ahead to push this filament as the head speeds up. 0 leaves the printer's own.
        pressure_advance: f64 = 0.0, "Pressure advance", "s", [0, 2];
        /// Runs after the printer's start code.
        filament_start_gcode: String = String::new(), "Filament start code", "".consent().aka(&["start_filament_gcode"]);
        /// Runs before the printer's end code.
        filament_end_gcode: String = String::new(), "Filament end code", "".consent().aka(&["end_filament_gcode"]);
        /// Values that go with this filament and that code can name, one `name = value` a line. An import sets them.
        filament_variables: String = String::new(), "Filament variables", "".consent();
    }
}

impl MaterialConfig {
    /// The filament's cross-section in mm².
    pub fn filament_area(&self) -> f64 {
        FRAC_PI_4 * self.filament_diameter * self.filament_diameter
    }

    /// The nozzle's temperature on a layer, counted from 0.
    pub fn nozzle_temperature_on(&self, layer: u32) -> u32 {
        on_layer(layer, self.nozzle_temperature_initial_layer, self.nozzle_temperature)
    }

    /// The bed's temperature on a layer, counted from 0.
    pub fn bed_temperature_on(&self, layer: u32) -> u32 {
        on_layer(layer, self.hot_plate_temp_initial_layer, self.hot_plate_temp)
    }
}

fn on_layer(layer: u32, first: u32, others: u32) -> u32 {
    if layer == 0 && first > 0 { first } else { others }
}

choices! {
    /// The dialect of G-code that a printer reads.
    pub enum Flavor {
        Marlin = "marlin", "Marlin 1";
        Marlin2 = "marlin2", "Marlin 2";
        Klipper = "klipper", "Klipper";
        RepRapFirmware = "reprapfirmware", "RepRapFirmware";
        Prusa = "prusa", "Prusa";
        Griffin = "griffin", "Ultimaker Griffin";
        Bambu = "bambu", "Bambu Lab (experimental)";
    }
}

choices! {
    /// The kind of file that a printer takes. Its name is the file's ending.
    #[non_exhaustive]
    pub enum FileFormat {
        Gcode = "gcode", "Plain G-code";
        Bambu = "gcode.3mf", "Bambu Lab (.gcode.3mf)";
        Ufp = "ufp", "Ultimaker (.ufp)";
        Gx = "gx", "Flashforge (.gx)";
        G3drem = "g3drem", "Dremel (.g3drem)";
    }
}

impl FileFormat {
    /// What comes before the ending of a file's name, and the format that has that ending, if any has.
    pub fn split_name(name: &str) -> Option<(&str, Self)> {
        Self::ALL.iter().find_map(|&format| {
            let (stem, ending) = name.split_at_checked(name.len().checked_sub(format.name().len())?)?;
            Some((stem.strip_suffix('.')?, format)).filter(|_| ending.eq_ignore_ascii_case(format.name()))
        })
    }
}

group! {
    /// What the printer's firmware reads, and what it can bear.
    pub struct FirmwareConfig, "Firmware".scope(Printer).consent() {
        /// The printer's name, for the file's header.
        printer_model: String = "Generic Marlin".to_owned(), "Printer model", "";
        /// The dialect of G-code.
        gcode_flavor: Flavor = Flavor::Marlin2, "Dialect", "";
        /// Gives each move's own filament, rather than a running total. Griffin needs the running total.
        use_relative_e_distances: bool = true, "Relative extrusion", "".aka(&["relative_extrusion"]);
        /// Writes curves as G2 and G3 arcs. A firmware without arcs skips them and ruins the print.
        enable_arc_fitting: bool = false, "Arcs", "";
        /// G-code that asks for a hotter nozzle is refused.
        max_nozzle_temperature: u32 = 260, "Hottest nozzle", "°C", [100, 500];
        /// G-code that asks for a hotter bed is refused.
        max_bed_temperature: u32 = 110, "Hottest bed", "°C", [0, 200];
        /// G-code that moves filament through a colder nozzle is refused.
        min_extrude_temperature: u32 = 170, "Coldest extrusion", "°C", [100, 500];
        /// G-code with a thicker bead is refused. 0 takes four times the nozzle's diameter squared, as Klipper does.
        max_extrude_cross_section: f64 = 0.0, "Thickest bead", "mm²", [0, 100];
        /// The heat that the hot end can put into the plastic, which is far less than its heater's rating.
        hotend_melting_power: f64 = 6.0, "Melting power", "W", [0.1, 500];
        /// No move across the bed is faster.
        machine_max_speed_xy: f64 = 300.0, "Top speed in X and Y", "mm/s", [1, 2000];
        /// The speed of moves up and down.
        machine_max_speed_z: f64 = 10.0, "Top speed in Z", "mm/s", [0.5, 1000].aka(&["machine_max_feedrate_z"]);
        /// No retraction is faster.
        machine_max_speed_e: f64 = 60.0, "Top filament speed", "mm/s", [1, 500].aka(&["machine_max_feedrate_e"]);
        /// The printer's own acceleration in X and Y, for the time estimate.
        machine_acceleration_xy: f64 = 1000.0, "Acceleration in X and Y", "mm/s²", [10, 100_000]
            .aka(&["machine_acceleration"]);
        /// The printer's acceleration in Z, for the time estimate.
        machine_max_acceleration_z: f64 = 100.0, "Acceleration in Z", "mm/s²", [1, 100_000];
        /// The printer's acceleration of the filament, for the time estimate.
        machine_max_acceleration_retracting: f64 = 1500.0, "Retraction acceleration", "mm/s²", [10, 100_000];
        /// The speed at which the printer takes a right angle, for the time estimate.
        square_corner_velocity: f64 = 7.0, "Corner speed", "mm/s", [0, 100];
    }
}

group! {
    /// What the file holds besides the layers.
    pub struct GcodeConfig, "G-code".scope(Printer) {
        /// Runs before the first layer. A name in braces, such as {nozzle_temperature}, stands for its value.
        machine_start_gcode: String = START_GCODE.to_owned(), "Start code", "".consent().aka(&["start_gcode"]);
        /// Runs after the last layer. It must switch the heaters off.
        machine_end_gcode: String = END_GCODE.to_owned(), "End code", "".consent().aka(&["end_gcode"]);
        /// Runs before every layer but the first, for instance to take a picture.
        before_layer_change_gcode: String = String::new(), "Code between layers", "".consent()
            .aka(&["before_layer_gcode"]);
        /// Runs before every layer, the first too.
        layer_change_gcode: String = String::new(), "Code before each layer", "".consent().aka(&["layer_gcode"]);
        /// The printer waits before each of these layers, counted from 1.
        pause_layers: Vec<u32> = Vec::new(), "Pause before layers", "".scope(Plate);
        /// The printer asks for new filament before each of these layers, counted from 1.
        filament_change_layers: Vec<u32> = Vec::new(), "Change filament before layers", "".scope(Plate);
        /// Makes the printer wait. Empty takes the dialect's own command.
        machine_pause_gcode: String = String::new(), "Pause code", "".consent().aka(&["pause_print_gcode"]);
        /// Makes the printer ask for new filament. Empty takes the dialect's own command.
        change_filament_gcode: String = String::new(), "Filament change code", "".consent()
            .aka(&["color_change_gcode"]);
        /// The kind of file that the page and a zip of plates give. On the command line the output's ending decides.
        file_format: FileFormat = FileFormat::Gcode, "File format", "";
        /// Pictures of the print for the printer's screen, each as WIDTHxHEIGHT/PNG or /QOI, parted by commas.
        thumbnails: String = "32x32/PNG, 220x220/PNG".to_owned(), "Thumbnails", "";
        /// Leaves out the M73 commands that tell the printer its progress.
        disable_m73: bool = false, "No progress commands", "";
        /// Marks each object's moves with comments, so that OctoPrint can cancel one.
        gcode_label_objects: bool = true, "Label objects", "";
        /// Marks each object's moves with the firmware's own commands, so that the printer can cancel one.
        exclude_object: bool = false, "Cancellable objects", "";
        /// The printer whose maker's slicer wrote the start and end code. It is set when they are read from a file.
        vendor_printer_model: String = String::new(), "Vendor code is for printer", "".consent();
        /// The kind of plastic that the maker's start code was written for. It is set when that is read from a file.
        vendor_filament_type: String = String::new(), "Vendor code is for filament", "".consent();
        /// Values that go with this printer and that code can name, one `name = value` a line. An import sets them.
        printer_variables: String = String::new(), "Printer variables", "".consent();
    }
}

/// One picture that the `thumbnails` setting asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Thumbnail {
    pub width: usize,
    pub height: usize,
    /// QOI, or else PNG.
    pub qoi: bool,
}

impl GcodeConfig {
    pub(crate) fn thumbnail_list(&self) -> Result<Vec<Thumbnail>, SettingsError> {
        let side = |text: &str| text.trim().parse().ok().filter(|side| (8..=MAX_THUMBNAIL_SIDE).contains(side));
        let read = |item: &str| {
            let (size, format) = item.split_once('/').unwrap_or((item, "png"));
            let (width, height) = size.split_once('x')?;
            let qoi = ["png", "qoi"].iter().position(|&known| known == format.trim())? == 1;
            Some(Thumbnail { width: side(width)?, height: side(height)?, qoi })
        };
        let text = self.thumbnails.to_ascii_lowercase();
        let list: Option<Vec<_>> = text.split(',').filter(|item| !item.trim().is_empty()).map(read).collect();
        list.filter(|list| list.len() <= MAX_THUMBNAILS).ok_or_else(|| {
            let expected = format!(
                "up to {MAX_THUMBNAILS} sizes from 8 to {MAX_THUMBNAIL_SIDE} pixels, such as \"32x32/PNG, 220x124/QOI\""
            );
            SettingsError::bad_value("thumbnails", &self.thumbnails.as_str().into(), expected)
        })
    }
}

/// The settings that cannot change where plastic goes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct OutputConfig {
    pub material: MaterialConfig,
    pub speeds: SpeedConfig,
    pub retraction: RetractionConfig,
    pub cooling: CoolingConfig,
    pub firmware: FirmwareConfig,
    pub extras: GcodeConfig,
    pub finish: FinishConfig,
    pub tuning: TuningConfig,
}

impl OutputConfig {
    pub(crate) fn groups(&self) -> [&dyn ConfigGroup; 8] {
        let Self { material, speeds, retraction, cooling, firmware, extras, finish, tuning } = self;
        [finish, material, speeds, retraction, cooling, firmware, extras, tuning]
    }

    pub(super) fn groups_mut(&mut self) -> [&mut dyn ConfigGroup; 8] {
        let Self { material, speeds, retraction, cooling, firmware, extras, finish, tuning } = self;
        [finish, material, speeds, retraction, cooling, firmware, extras, tuning]
    }

    /// Why the printer cannot reach or bear the material's temperatures, if it cannot.
    pub(crate) fn temperature_conflict(&self) -> Option<String> {
        let (material, firmware) = (&self.material, &self.firmware);
        let nozzle = (firmware.min_extrude_temperature, firmware.max_nozzle_temperature, "max_nozzle_temperature");
        let bed = (0, firmware.max_bed_temperature, "max_bed_temperature");
        let wanted = [
            ("nozzle_temperature", material.nozzle_temperature, nozzle),
            ("nozzle_temperature_initial_layer", material.nozzle_temperature_on(0), nozzle),
            ("hot_plate_temp", material.hot_plate_temp, bed),
            ("hot_plate_temp_initial_layer", material.bed_temperature_on(0), bed),
        ];
        wanted.into_iter().find_map(|(key, degrees, (least, most, limit))| {
            if degrees > most {
                Some(format!("{key} is {degrees} °C, above the printer's {limit} of {most} °C"))
            } else if degrees < least {
                Some(format!("{key} is {degrees} °C, below the printer's min_extrude_temperature of {least} °C"))
            } else {
                None
            }
        })
    }
}

pub(super) fn validate(settings: &Config) -> Result<(), SettingsError> {
    let OutputConfig { firmware, extras, .. } = &settings.output;
    let conflict = |message: &str| Err(SettingsError::Conflict(message.to_owned()));
    if let Some(message) = settings.output.temperature_conflict() {
        return conflict(&message);
    }
    if firmware.gcode_flavor == Flavor::Griffin && firmware.use_relative_e_distances {
        return conflict("gcode_flavor griffin needs use_relative_e_distances to be false");
    }
    if firmware.gcode_flavor == Flavor::Griffin && firmware.enable_arc_fitting {
        return conflict(
            "enable_arc_fitting cannot be used with gcode_flavor griffin, which is not known to read arcs",
        );
    }
    if extras.pause_layers.contains(&0) || extras.filament_change_layers.contains(&0) {
        return conflict("pause_layers and filament_change_layers count from 1: there is no layer 0");
    }
    extras.thumbnail_list().map(drop)
}

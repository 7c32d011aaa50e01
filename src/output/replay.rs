//! The last check of everything outside the layers: start, end and pause code is read back as a printer would run it.
//!
//! What a macro does cannot be seen. One that is handed a nozzle temperature is trusted to reach it, and after any
//! the position is unknown. Code from a printer's maker drives the head off the bed and uses commands of its own, so
//! only its temperatures can refuse it, and between layers a move into the print. The rest is noted.

use std::collections::BTreeMap;

use super::check::Limits;
use super::line::{NOZZLE_NAMES, Words, argument, is_named, split};
use super::moves::Position;
use super::number::decimal;
use super::units::{Microns, mm};
use super::{OutputError, Writer};
use crate::geom::to_mm;
use crate::settings::Flavor;

pub const START: &str = "machine_start_gcode";
pub const END: &str = "machine_end_gcode";
pub const LAYER: &str = "layer_change_gcode";
pub const FILAMENT_START: &str = "filament_start_gcode";
pub const FILAMENT_END: &str = "filament_end_gcode";

/// How Klipper's own commands start that neither heat nor cool. `SET_HEATER_TEMPERATURE` is read for what it is.
const NEVER_HEAT: [&str; 7] = [
    "SET_PRINT_STATS",
    "SET_PRESSURE_",
    "SET_VELOCITY_",
    "SET_GCODE_",
    "BED_MESH_PROFILE",
    "EXCLUDE_OBJECT",
    "RESPOND",
];

/// Higher numbers after T are a maker's own commands.
const TOOLS: std::ops::Range<u8> = 0..32;

/// How far beyond the bed's rectangle custom code may go, in mm. Wipers and purge buckets sit there.
const BESIDE_BED: f64 = 25.0;

/// Marlin's buffer holds this many characters, with the one that ends the line.
const COMMAND_BUFFER: usize = 96;

/// Positions are written to the micron.
const ROUNDING: f64 = 0.001;

/// What is known of the printer after the code so far.
#[derive(Clone)]
pub struct Printer<'a> {
    writer: &'a Writer,
    /// The temperatures that were last asked for.
    pub nozzle: f64,
    pub bed: f64,
    pub chamber: f64,
    /// The temperatures that they are sure to have.
    pub nozzle_reached: f64,
    pub bed_reached: f64,
    /// Whether a macro that was not handed the temperature may have changed it since it was waited for.
    pub nozzle_in_doubt: bool,
    pub bed_in_doubt: bool,
    /// The tool that a maker's code has picked, and what the others were asked for and have reached.
    tool: u8,
    other_tools: BTreeMap<u8, [f64; 2]>,
    /// Whether a macro has been trusted to heat the nozzle.
    trusted: bool,
    coldest_extrusion: f64,
    pub at: [Option<f64>; 3],
    /// The top of what has been printed.
    top: f64,
    relative: bool,
    relative_e: bool,
    e: f64,
    /// The filament that the code has pushed, less what it has drawn back, in mm.
    pub filament: f64,
    pub homed: bool,
    /// What the last piece of code did: call a macro, move, or change how moves are read.
    pub called_macro: bool,
    pub moved: bool,
    pub changed_modes: bool,
    /// The first move that went beside the bed, and the setting that it is in.
    pub strayed: Option<(&'static str, String)>,
    /// The first thing that a maker's code did and ours may not.
    pub unusual: Option<String>,
}

/// What is wrong with a line.
enum Fault {
    /// It goes beside the bed, where a wiper or a bucket may be.
    BesideBed,
    /// It moves the filament through a nozzle that is not hot.
    Cold,
    /// It goes below the top of the print.
    IntoPrint,
    /// It shifts the coordinates under the print.
    Shift,
    /// It moves as only a maker's code may.
    Bold(String),
    /// No code may do it.
    Harmful(String),
}

const NOT_PLAIN: &str = "holds something that is not a plain number";

impl<'a> Printer<'a> {
    pub fn new(writer: &'a Writer) -> Self {
        let firmware = &writer.settings.output.firmware;
        Self {
            writer,
            nozzle: 0.0,
            bed: 0.0,
            chamber: 0.0,
            nozzle_reached: 0.0,
            bed_reached: 0.0,
            nozzle_in_doubt: false,
            bed_in_doubt: false,
            tool: 0,
            other_tools: BTreeMap::new(),
            trusted: false,
            coldest_extrusion: firmware.min_extrude_temperature.into(),
            at: [None; 3],
            top: 0.0,
            relative: false,
            relative_e: false,
            e: 0.0,
            filament: 0.0,
            homed: firmware.gcode_flavor == Flavor::Griffin,
            called_macro: false,
            moved: false,
            changed_modes: false,
            strayed: None,
            unusual: None,
        }
    }

    /// Takes in a layer that ended at `end`, and whose highest bead is at `top`.
    pub fn after_layer(&mut self, end: Position, top: Microns) {
        self.at = [end.x, end.y, end.z].map(|axis| Some(mm(axis)));
        self.top = self.top.max(mm(top));
    }

    pub fn is_hot(&self) -> bool {
        self.trusted || self.nozzle_reached >= self.coldest_extrusion
    }

    /// Whether the nozzle is on its way to a temperature at which it can extrude.
    pub fn is_heating(&self) -> bool {
        self.nozzle >= self.coldest_extrusion
    }

    pub fn other_hot_tools(&self) -> impl Iterator<Item = u8> {
        self.other_tools.iter().filter(|(_, [asked, _])| *asked > 0.0).map(|(&tool, _)| tool)
    }

    /// Whether the code of this setting came from another slicer's profile.
    pub fn is_vendors(&self, key: &str) -> bool {
        self.writer.has_vendor_code() && [START, END, LAYER, FILAMENT_START, FILAMENT_END].contains(&key)
    }

    /// Whether a line of the start code needs a wait for heat put before it. A maker's gets one where it has none.
    /// Any other is refused for that, and gets one only where a macro may have undone its own.
    pub fn must_wait_before(&self, key: &'static str, line: &str) -> bool {
        let vendor = self.is_vendors(key);
        let suspect = if vendor { !self.is_hot() } else { self.is_hot() && self.nozzle_in_doubt };
        let cold = || Self { trusted: false, nozzle_reached: -1.0, ..self.clone() };
        suspect && matches!(cold().command(line, vendor), Err(Fault::Cold))
    }

    /// Runs code that comes from the setting `key`.
    pub fn run(&mut self, key: &'static str, code: &str) -> Result<(), OutputError> {
        (self.called_macro, self.moved, self.changed_modes) = (false, false, false);
        let vendor = self.is_vendors(key);
        for line in code.lines() {
            let Err(fault) = self.command(line, vendor) else { continue };
            let shown: String = line.split(';').next().unwrap_or("").trim().chars().take(60).collect();
            let is_grave = matches!(fault, Fault::IntoPrint);
            let (cause, only_noted) = match fault {
                Fault::BesideBed if !vendor => {
                    self.strayed.get_or_insert((key, shown));
                    continue;
                }
                Fault::BesideBed => ("goes beside the bed".to_owned(), true),
                // After the print a maker may unload a nozzle that is cooling.
                Fault::Cold => ("moves the filament before waiting for a hot nozzle with M109".to_owned(), key == END),
                Fault::IntoPrint => {
                    (format!("goes below the top of the print, at Z{}: use {{lift_z}}", decimal(self.top)), key == END)
                }
                Fault::Shift => ("shifts the coordinates of a print that has begun".to_owned(), key == END),
                Fault::Bold(cause) => (cause, true),
                Fault::Harmful(cause) => (cause, false),
            };
            let what = format!("in {key}, \"{shown}\" {cause}");
            if !(vendor && only_noted) {
                return Err(OutputError::Unsafe(what));
            } else if self.unusual.is_none() || is_grave {
                self.unusual = Some(what);
            }
        }
        // A maker's firmware has branches and moves of its own.
        if vendor && self.moved {
            self.at = [None; 3];
        }
        Ok(())
    }

    fn command(&mut self, line: &str, vendor: bool) -> Result<(), Fault> {
        let flavor = self.writer.settings.output.firmware.gcode_flavor;
        let (command, rest) = split(line);
        // A maker's own flags have no numbers.
        let numbered = || rest.split_whitespace().filter(|word| word.len() > 1).collect::<String>();
        let read = || Words::read(&rest).or_else(|| vendor.then(|| Words::read(&numbered()))?);
        let words = || read().ok_or_else(|| Fault::Bold(NOT_PLAIN.to_owned()));
        let temperatures = || read().ok_or_else(|| Fault::Harmful(NOT_PLAIN.to_owned()));
        let short_lines = matches!(flavor, Flavor::Marlin | Flavor::Marlin2 | Flavor::Prusa);
        if short_lines && !vendor && command.len() + rest.len() >= COMMAND_BUFFER {
            let most = COMMAND_BUFFER - 1;
            return Err(Fault::Harmful(format!("is longer than the {most} characters that the firmware reads")));
        }
        match command.as_str() {
            "G0" | "G1" | "G2" | "G3" => {
                let words = words().inspect_err(|_| (self.at, self.moved) = ([None; 3], true))?;
                self.go(&words, matches!(command.as_str(), "G2" | "G3"))?;
            }
            "G20" => return Err(Fault::Harmful("switches to inches".to_owned())),
            "G28" | "G29" | "G80" | "G12" | "G27" | "G32" | "G280" => {
                self.homed |= command == "G28";
                (self.at, self.moved) = ([None; 3], true);
            }
            "G90" | "G91" => {
                (self.relative, self.changed_modes) = (command == "G91", true);
                if matches!(flavor, Flavor::Marlin | Flavor::Marlin2 | Flavor::Griffin) {
                    self.relative_e = self.relative;
                }
            }
            "M82" | "M83" => (self.relative_e, self.changed_modes) = (command == "M83", true),
            "G92" => {
                let words = words()?;
                self.e = words.get(b'E').unwrap_or(self.e);
                if self.top > 0.0 && b"XYZ".iter().any(|&axis| words.get(axis).is_some()) {
                    return Err(Fault::Shift);
                }
            }
            "M104" | "M109" | "M140" | "M190" | "M141" | "M191" => self.heat(&command, &temperatures()?, vendor)?,
            "G10" | "M568" if rest.contains('S') && flavor == Flavor::RepRapFirmware => {
                self.heat("M104", &temperatures()?, vendor)?;
            }
            "M116" => (self.nozzle_reached, self.bed_reached) = (self.nozzle, self.bed),
            "M302" => self.coldest_extrusion = words()?.get(b'S').unwrap_or(self.coldest_extrusion),
            "M98" => self.call(true),
            "M0" | "M568" if flavor == Flavor::RepRapFirmware => self.call(true),
            name if is_named(name) => self.named(name, &rest)?,
            name if vendor => self.pick(name.strip_prefix('T').and_then(|tool| tool.parse().ok())),
            _ => {}
        }
        Ok(())
    }

    /// A tool that was heated by its number has a nozzle of its own. Any other may share the one in hand.
    fn pick(&mut self, tool: Option<u8>) {
        let Some(tool) = tool.filter(|tool| TOOLS.contains(tool)) else { return };
        if let Some([asked, reached]) = self.other_tools.remove(&tool) {
            self.other_tools.insert(self.tool, [self.nozzle, self.nozzle_reached]);
            (self.nozzle, self.nozzle_reached, self.trusted) = (asked, reached, false);
        }
        self.tool = tool;
    }

    /// A macro, or one of Klipper's own commands. Neither is believed to switch a heater off.
    fn named(&mut self, name: &str, rest: &str) -> Result<(), Fault> {
        self.call(!NEVER_HEAT.iter().any(|start| name.starts_with(start)));
        if let Some(degrees) = argument(rest, &["BED"]) {
            (self.bed, self.bed_reached) = (self.within_bed_limit(degrees)?.max(self.bed), 0.0);
        }
        if let Some(degrees) = argument(rest, &NOZZLE_NAMES) {
            let waits = name != "SET_HEATER_TEMPERATURE" || self.is_hot();
            (self.nozzle, self.nozzle_reached) = (self.within_nozzle_limit(degrees)?.max(self.nozzle), 0.0);
            (self.trusted, self.nozzle_in_doubt) = (waits && degrees >= self.coldest_extrusion, false);
        } else if name == "TEMPERATURE_WAIT" && rest.contains("EXTRUDER") {
            (self.trusted, self.nozzle_in_doubt) = (self.is_heating(), false);
        }
        Ok(())
    }

    fn call(&mut self, may_heat: bool) {
        (self.called_macro, self.homed, self.at) = (true, true, [None; 3]);
        self.nozzle_in_doubt |= may_heat;
        self.bed_in_doubt |= may_heat;
    }

    fn within_nozzle_limit(&self, degrees: f64) -> Result<f64, Fault> {
        within(degrees, self.writer.settings.output.firmware.max_nozzle_temperature, "max_nozzle_temperature")
    }

    fn within_bed_limit(&self, degrees: f64) -> Result<f64, Fault> {
        within(degrees, self.writer.settings.output.firmware.max_bed_temperature, "max_bed_temperature")
    }

    fn heat(&mut self, command: &str, words: &Words, vendor: bool) -> Result<(), Fault> {
        let Some(degrees) = [b'S', b'R'].into_iter().filter_map(|letter| words.get(letter)).reduce(f64::max) else {
            return Ok(());
        };
        match command {
            "M104" | "M109" => {
                self.within_nozzle_limit(degrees)?;
                let reached = |before: f64| if command == "M109" { degrees } else { before.min(degrees) };
                match words.get(b'T').filter(|&tool| tool != f64::from(self.tool)) {
                    None => {
                        (self.nozzle, self.nozzle_reached) = (degrees, reached(self.nozzle_reached));
                        self.trusted &= degrees >= self.coldest_extrusion;
                        self.nozzle_in_doubt &= command != "M109";
                    }
                    Some(tool) if vendor && TOOLS.contains(&(tool as u8)) && tool >= 0.0 => {
                        let other = self.other_tools.entry(tool as u8).or_default();
                        *other = [degrees, reached(other[1])];
                    }
                    Some(_) => {}
                }
            }
            "M140" | "M190" => {
                self.bed = self.within_bed_limit(degrees)?;
                self.bed_reached = if command == "M190" { degrees } else { self.bed_reached.min(degrees) };
                self.bed_in_doubt &= command != "M190";
            }
            _ => self.chamber = degrees,
        }
        Ok(())
    }

    fn go(&mut self, words: &Words, curved: bool) -> Result<(), Fault> {
        let settings = &self.writer.settings;
        let flavor = settings.output.firmware.gcode_flavor;
        let (from, given) = (self.at, [b'X', b'Y', b'Z'].map(|axis| words.get(axis)));
        let mut shift = [Some(0.0); 3];
        for (axis, value) in given.into_iter().enumerate().filter_map(|(axis, value)| Some((axis, value?))) {
            self.at[axis] = if self.relative { from[axis].map(|from| from + value) } else { Some(value) };
            shift[axis] = if self.relative { Some(value) } else { from[axis].map(|from| value - from) };
            self.moved = true;
        }

        let follows_axes = self.relative && flavor == Flavor::Klipper;
        let pushed = words.get(b'E').map_or(0.0, |e| if self.relative_e || follows_axes { e } else { e - self.e });
        (self.e, self.filament) = (self.e + pushed, self.filament + pushed);
        // A nozzle that has printed stays hot long enough to retract after its heater is off.
        let too_cold = pushed > 0.0 || (pushed < 0.0 && self.top == 0.0 && flavor == Flavor::Klipper);
        if too_cold && !self.is_hot() {
            return Err(Fault::Cold);
        }
        let z = self.at[2].unwrap_or(self.top);
        if given.iter().any(Option::is_some) && self.top > 0.0 && z < self.top - ROUNDING {
            return Err(Fault::IntoPrint);
        } else if words.get(b'F').is_some_and(|feed| feed <= 0.0) {
            return Err(Fault::Bold("has a feed of 0 or less".to_owned()));
        }
        let (limits, length) = (Limits::new(settings), shift[0].zip(shift[1]).map(|(x, y)| (x * x + y * y).sqrt()));
        let most = if pushed < 0.0 || length == Some(0.0) { limits.filament_alone } else { limits.filament };
        if pushed.abs() > most {
            return Err(Fault::Bold(format!(
                "moves the filament further than the {} mm that the firmware allows",
                decimal(most)
            )));
        }
        // Only Klipper stops at a thick bead, and elsewhere purge lines often are.
        let volume = pushed * settings.output.material.filament_area();
        let thick =
            |length: f64| length > 0.0 && volume > limits.section * length.max(settings.paths.machine.nozzle_diameter);
        if flavor == Flavor::Klipper && !curved && length.is_some_and(thick) {
            return Err(Fault::Bold(format!(
                "lays a bead above the max_extrude_cross_section of {} mm²",
                decimal(limits.section)
            )));
        }

        let bed = self.writer.bed.bounds;
        let beyond = |axis: usize, low: i32, high: i32| {
            self.at[axis].map_or(0.0, |value| (to_mm(low) - value).max(value - to_mm(high)))
        };
        let outside = beyond(0, bed.min.x, bed.max.x).max(beyond(1, bed.min.y, bed.max.y));
        if outside > BESIDE_BED || z < 0.0 || z > mm(self.writer.rates.ceiling) + ROUNDING {
            return Err(Fault::Bold("leaves the build volume: see printable_area and printable_height".to_owned()));
        }
        if outside > ROUNDING { Err(Fault::BesideBed) } else { Ok(()) }
    }
}

fn within(degrees: f64, most: u32, key: &str) -> Result<f64, Fault> {
    let refusal = || Fault::Harmful(format!("is above the printer's {key} of {most} °C"));
    if degrees > most.into() { Err(refusal()) } else { Ok(degrees) }
}

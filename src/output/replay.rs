//! The last check of everything outside the layers: start, end and pause code is read back as a printer would run it.
//!
//! What a macro does cannot be seen. One that is handed a nozzle temperature is trusted to reach it, and after any
//! the position is unknown. Code from a printer's maker drives the head off the bed and uses commands of its own, so
//! only its temperatures are judged.

use super::check::Limits;
use super::moves::{Spot, mm};
use super::number::decimal;
use super::{OutputError, Writer};
use crate::geom::to_mm;
use crate::settings::Flavor;

pub const START: &str = "machine_start_gcode";
pub const END: &str = "machine_end_gcode";

/// How far beyond the bed's rectangle custom code may go, in mm. Wipers and purge buckets sit there.
const BESIDE_BED: f64 = 25.0;

/// Marlin's buffer holds this many characters, with the one that ends the line.
const COMMAND_BUFFER: usize = 96;

/// What a macro's argument for the nozzle's temperature has in its name.
const NOZZLE_NAMES: [&str; 3] = ["EXTRUDER", "HOTEND", "NOZZLE"];

/// A smaller number in such an argument is a tool or a diameter.
const LEAST_TEMPERATURE: f64 = 20.0;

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
}

/// A line without its comment, in upper case, as its command and the rest. A macro's name is its command.
pub fn split(line: &str) -> (String, String) {
    let code = line.split(';').next().unwrap_or("").trim().to_ascii_uppercase();
    let numbered = |text: &str, letters: &[char]| {
        let digits = text.strip_prefix(letters)?;
        let count = digits.find(|c: char| !c.is_ascii_digit() && c != '.' && c != '-').unwrap_or(digits.len());
        (count > 0).then_some(count + 1)
    };
    let code = code[numbered(&code, &['N']).unwrap_or(0)..].trim_start();
    match numbered(code, &['G', 'M', 'T']) {
        Some(end) => {
            let number = code[1..end].trim_start_matches('0');
            (format!("{}{}", &code[..1], if number.is_empty() { "0" } else { number }), code[end..].to_owned())
        }
        None => {
            let (name, rest) = code.split_once(char::is_whitespace).unwrap_or((code, ""));
            (name.to_owned(), rest.to_owned())
        }
    }
}

/// The numbers after a command, by their letters.
pub struct Words([Option<f64>; 26]);

impl Words {
    /// None if there is anything but letters with plain decimals, or a letter comes twice.
    pub fn read(text: &str) -> Option<Self> {
        let (mut words, mut rest) = ([None; 26], text.trim_start());
        while let Some(letter) = rest.bytes().next() {
            let word = words.get_mut(usize::from(letter.checked_sub(b'A')?))?;
            let end = rest[1..].find(|c: char| c.is_ascii_alphabetic()).map_or(rest.len(), |end| end + 1);
            if word.replace(rest[1..end].trim().parse::<f64>().ok().filter(|value| value.is_finite())?).is_some() {
                return None;
            }
            rest = &rest[end..];
        }
        Some(Self(words))
    }

    pub fn get(&self, letter: u8) -> Option<f64> {
        self.0[usize::from(letter - b'A')]
    }
}

fn is_named(command: &str) -> bool {
    let numbered = command.strip_prefix(['G', 'M', 'T']).is_some_and(|number| number.parse::<f64>().is_ok());
    !command.is_empty() && !numbered
}

/// The temperature that a macro is handed in an argument whose name holds one of `names`.
fn argument(rest: &str, names: &[&str]) -> Option<f64> {
    let pairs = || rest.split_whitespace().filter_map(|pair| pair.split_once('='));
    let about = |text: &str| names.iter().any(|name| text.contains(name));
    let heater = pairs().any(|(key, value)| key == "HEATER" && about(value));
    let wanted = |key: &str| if heater { key == "TARGET" } else { about(key) };
    pairs()
        .filter(|pair| wanted(pair.0))
        .filter_map(|pair| pair.1.parse().ok())
        .reduce(f64::max)
        .filter(|&number| heater || number >= LEAST_TEMPERATURE)
}

/// Whether the code says anything about the nozzle's temperature.
pub fn heats_nozzle(code: &str) -> bool {
    code.lines().map(split).any(|(command, rest)| match command.as_str() {
        "M104" | "M109" | "M568" => true,
        "G10" => rest.contains('P') && rest.contains('S'),
        name => is_named(name) && argument(&rest, &NOZZLE_NAMES).is_some(),
    })
}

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
        }
    }

    /// Takes in a layer that ended at `end`.
    pub fn after_layer(&mut self, end: Spot) {
        self.at = [end.x, end.y, end.z].map(|microns| Some(mm(microns)));
        self.top = self.top.max(mm(end.z));
    }

    pub fn is_hot(&self) -> bool {
        self.trusted || self.nozzle_reached >= self.coldest_extrusion
    }

    /// Runs code that comes from the setting `key`.
    pub fn run(&mut self, key: &'static str, code: &str) -> Result<(), OutputError> {
        (self.called_macro, self.moved, self.changed_modes) = (false, false, false);
        let vendor = [START, END].contains(&key) && !self.writer.settings.output.extras.vendor_printer_model.is_empty();
        for line in code.lines() {
            let shown = || line.split(';').next().unwrap_or("").trim().chars().take(60).collect::<String>();
            let strayed = self.command(line, vendor);
            if strayed.map_err(|cause| OutputError::Unsafe(format!("in {key}, \"{}\" {cause}", shown())))? {
                self.strayed.get_or_insert((key, shown()));
            }
        }
        Ok(())
    }

    /// Whether the command goes beside the bed, or else what is wrong with it.
    fn command(&mut self, line: &str, vendor: bool) -> Result<bool, String> {
        let flavor = self.writer.settings.output.firmware.gcode_flavor;
        let (command, rest) = split(line);
        let words = || Words::read(&rest).ok_or_else(|| "holds something that is not a plain number".to_owned());
        let short_lines = matches!(flavor, Flavor::Marlin | Flavor::Marlin2 | Flavor::Prusa);
        if short_lines && !vendor && command.len() + rest.len() >= COMMAND_BUFFER {
            return Err(format!("is longer than the {} characters that the firmware reads", COMMAND_BUFFER - 1));
        }
        match command.as_str() {
            "G0" | "G1" | "G2" | "G3" if vendor => (self.at, self.moved) = ([None; 3], true),
            "G0" | "G1" | "G2" | "G3" => return self.go(&words()?, matches!(command.as_str(), "G2" | "G3")),
            "G20" => return Err("switches to inches".to_owned()),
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
            "G92" if !vendor => {
                let words = words()?;
                self.e = words.get(b'E').unwrap_or(self.e);
                if self.top > 0.0 && b"XYZ".iter().any(|&axis| words.get(axis).is_some()) {
                    return Err("shifts the coordinates of a print that has begun".to_owned());
                }
            }
            "M104" | "M109" | "M140" | "M190" | "M141" | "M191" => {
                // A maker's own flags have no numbers.
                let numbered = |word: &&str| !vendor || word.len() > 1;
                let words = Words::read(&rest.split_whitespace().filter(numbered).collect::<String>());
                self.heat(&command, &words.ok_or("holds something that is not a plain number")?)?;
            }
            "G10" | "M568" if rest.contains('S') && flavor == Flavor::RepRapFirmware => self.heat("M104", &words()?)?,
            "M116" => (self.nozzle_reached, self.bed_reached) = (self.nozzle, self.bed),
            "M302" => self.coldest_extrusion = words()?.get(b'S').unwrap_or(self.coldest_extrusion),
            "M98" => self.call(),
            "M0" | "M568" if flavor == Flavor::RepRapFirmware => self.call(),
            name if is_named(name) => self.named(name, &rest)?,
            _ => {}
        }
        Ok(false)
    }

    /// A macro, or one of Klipper's own commands. Neither is believed to switch a heater off.
    fn named(&mut self, name: &str, rest: &str) -> Result<(), String> {
        self.call();
        if let Some(degrees) = argument(rest, &["BED"]) {
            (self.bed, self.bed_reached) = (self.within_bed_limit(degrees)?.max(self.bed), 0.0);
        }
        if let Some(degrees) = argument(rest, &NOZZLE_NAMES) {
            let waits = name != "SET_HEATER_TEMPERATURE" || self.is_hot();
            (self.nozzle, self.nozzle_reached) = (self.within_nozzle_limit(degrees)?.max(self.nozzle), 0.0);
            self.trusted = waits && degrees >= self.coldest_extrusion;
        } else if name == "TEMPERATURE_WAIT" && rest.contains("EXTRUDER") {
            self.trusted = self.nozzle >= self.coldest_extrusion;
        }
        Ok(())
    }

    fn call(&mut self) {
        (self.called_macro, self.homed, self.at) = (true, true, [None; 3]);
    }

    fn within_nozzle_limit(&self, degrees: f64) -> Result<f64, String> {
        within(degrees, self.writer.settings.output.firmware.max_nozzle_temperature, "max_nozzle_temperature")
    }

    fn within_bed_limit(&self, degrees: f64) -> Result<f64, String> {
        within(degrees, self.writer.settings.output.firmware.max_bed_temperature, "max_bed_temperature")
    }

    fn heat(&mut self, command: &str, words: &Words) -> Result<(), String> {
        let Some(degrees) = [b'S', b'R'].into_iter().filter_map(|letter| words.get(letter)).reduce(f64::max) else {
            return Ok(());
        };
        match command {
            "M104" | "M109" => {
                self.within_nozzle_limit(degrees)?;
                if words.get(b'T').is_none_or(|tool| tool == 0.0) {
                    self.nozzle = degrees;
                    self.nozzle_reached = if command == "M109" { degrees } else { self.nozzle_reached.min(degrees) };
                    self.trusted &= degrees >= self.coldest_extrusion;
                }
            }
            "M140" | "M190" => {
                self.bed = self.within_bed_limit(degrees)?;
                self.bed_reached = if command == "M190" { degrees } else { self.bed_reached.min(degrees) };
            }
            _ => self.chamber = degrees,
        }
        Ok(())
    }

    fn go(&mut self, words: &Words, curved: bool) -> Result<bool, String> {
        let settings = &self.writer.settings;
        let flavor = settings.output.firmware.gcode_flavor;
        if words.get(b'F').is_some_and(|feed| feed <= 0.0) {
            return Err("has a feed of 0 or less".to_owned());
        }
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
            return Err("moves the filament before waiting for a hot nozzle with M109".to_owned());
        }
        let (limits, length) = (Limits::new(settings), shift[0].zip(shift[1]).map(|(x, y)| (x * x + y * y).sqrt()));
        let most = if pushed < 0.0 || length == Some(0.0) { limits.filament_alone } else { limits.filament };
        if pushed.abs() > most {
            return Err(format!("moves the filament further than the {} mm that the firmware allows", decimal(most)));
        }
        // Only Klipper stops at a thick bead, and elsewhere purge lines often are.
        let volume = pushed * settings.output.material.filament_area();
        let thick =
            |length: f64| length > 0.0 && volume > limits.section * length.max(settings.paths.machine.nozzle_diameter);
        if flavor == Flavor::Klipper && !curved && length.is_some_and(thick) {
            return Err(format!("lays a bead above the max_extrude_cross_section of {} mm²", decimal(limits.section)));
        }

        let bed = self.writer.bed.bounds;
        let beyond = |axis: usize, low: i32, high: i32| {
            self.at[axis].map_or(0.0, |value| (to_mm(low) - value).max(value - to_mm(high)))
        };
        let outside = beyond(0, bed.min.x, bed.max.x).max(beyond(1, bed.min.y, bed.max.y));
        let z = self.at[2].unwrap_or(self.top);
        if outside > BESIDE_BED || z < 0.0 || z > mm(self.writer.rates.ceiling) + ROUNDING {
            return Err("leaves the build volume: see printable_area and printable_height".to_owned());
        }
        if given.iter().any(Option::is_some) && z < self.top - ROUNDING {
            return Err(format!("goes below the top of the print, at Z{}: use {{lift_z}}", decimal(self.top)));
        }
        Ok(outside > ROUNDING)
    }
}

fn within(degrees: f64, most: u32, key: &str) -> Result<f64, String> {
    if degrees > most.into() { Err(format!("is above the printer's {key} of {most} °C")) } else { Ok(degrees) }
}

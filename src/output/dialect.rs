//! The commands in which firmwares differ.

use super::number::{decimal, round};
use super::{ObjectLabel, Writer};
use crate::geom::{Coord, Point, Rect, from_mm, simplify_ring, to_mm};
use crate::settings::{Flavor, OutputConfig};

/// The most characters of a name that are kept. A command must stay under 96.
const MAX_NAME: usize = 40;

/// An outline only shows which object is which, so it may be coarse.
const OUTLINE_TOLERANCE: Coord = from_mm(0.5);

impl Writer {
    /// The lines that state how moves are read. G90 comes first, since on Marlin it cancels M83.
    pub(super) fn modes(&self) -> &'static str {
        if self.settings.output.firmware.use_relative_e_distances { "G90\nM83\nG92 E0\n" } else { "G90\nM82\nG92 E0\n" }
    }
}

/// Sets the part fan to the value that follows.
pub fn fan_command(flavor: Flavor) -> &'static str {
    if flavor == Flavor::Bambu { "M106 P1 S" } else { "M106 S" }
}

/// The lines round an object's moves.
pub struct Label {
    pub start: Vec<String>,
    pub end: Vec<String>,
}

/// An object's name in letters, digits and underscores, which no firmware or host takes for anything else. Its number
/// keeps it apart from others of the same name. A lone object needs no name of its own, so a model gives the same
/// bytes whatever its file is called.
fn object_name(objects: &[ObjectLabel], index: usize) -> String {
    if objects.len() == 1 {
        return "part".to_owned();
    }
    let plain = objects[index].name.chars().take(MAX_NAME).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    format!("{}_{}", plain.collect::<String>(), index + 1)
}

/// A label for each object, or none if objects are not marked.
pub fn labels(settings: &OutputConfig, objects: &[ObjectLabel]) -> Vec<Label> {
    let label = |index: usize| {
        let name = object_name(objects, index);
        let mut label = Label { start: Vec::new(), end: Vec::new() };
        if settings.extras.gcode_label_objects {
            label.start.push(format!("; printing object {name} id:{index} copy 0"));
            label.end.push(format!("; stop printing object {name} id:{index} copy 0"));
        }
        let flavor = settings.firmware.gcode_flavor;
        if settings.extras.exclude_object && flavor == Flavor::Klipper {
            label.start.push(format!("EXCLUDE_OBJECT_START NAME={name}"));
            label.end.push(format!("EXCLUDE_OBJECT_END NAME={name}"));
        } else if settings.extras.exclude_object && reads_m486(flavor) {
            label.start.push(format!("M486 S{index}"));
            label.end.push("M486 S-1".to_owned());
        }
        (!label.start.is_empty()).then_some(label)
    };
    (0..objects.len()).filter_map(label).collect()
}

/// What is said about the objects before the start code, and what after it. Klipper's start macros read the outlines
/// to probe only under the print, while Prusa's checks in the start code must come within the first 200 commands.
pub fn object_list(settings: &OutputConfig, objects: &[ObjectLabel]) -> [String; 2] {
    let [mut before, mut after] = [String::new(), String::new()];
    let flavor = settings.firmware.gcode_flavor;
    for (index, object) in objects.iter().enumerate().filter(|_| settings.extras.exclude_object) {
        let name = object_name(objects, index);
        if index == 0 && reads_m486(flavor) {
            after += &format!("M486 T{}\n", objects.len());
        }
        match flavor {
            Flavor::Klipper => before += &format!("EXCLUDE_OBJECT_DEFINE NAME={name}{}\n", footprint(&object.outline)),
            Flavor::Prusa => after += &format!("M486 S{index}\nM486 A{name}\nM486 S-1\n"),
            Flavor::RepRapFirmware => after += &format!("M486 S{index} A\"{name}\"\nM486 S-1\n"),
            _ => {}
        }
    }
    [before, after]
}

/// Klipper's arguments for an outline.
fn footprint(outline: &[Point]) -> String {
    let pair = |point: &Point| {
        let [x, y] = [point.x, point.y].map(|units| decimal(f64::from(round(to_mm(units) * 10.0)) / 10.0));
        format!("{x},{y}")
    };
    let fewer = simplify_ring(outline, OUTLINE_TOLERANCE);
    let corners: Vec<_> = if fewer.len() < 3 { outline } else { &fewer }.iter().map(pair).collect();
    if corners.is_empty() {
        return String::new();
    }
    format!(" CENTER={} POLYGON=[[{}]]", pair(&Rect::of(outline).centre()), corners.join("],["))
}

fn reads_m486(flavor: Flavor) -> bool {
    matches!(flavor, Flavor::Marlin2 | Flavor::Prusa | Flavor::RepRapFirmware)
}

/// Sets the acceleration of all moves across the bed. Klipper ignores M204 with P alone, and Marlin 1 may know only S.
pub fn acceleration(flavor: Flavor, value: i32) -> String {
    match flavor {
        Flavor::Marlin2 | Flavor::Prusa | Flavor::RepRapFirmware => format!("M204 P{value} T{value}\n"),
        _ => format!("M204 S{value}\n"),
    }
}

/// Sets how far ahead the filament is pushed, in seconds. Griffin has no such command.
pub fn pressure_advance(flavor: Flavor, seconds: f64) -> String {
    let seconds = f64::from(round(seconds * 1e4)) / 1e4;
    match flavor {
        Flavor::Klipper => format!("SET_PRESSURE_ADVANCE ADVANCE={seconds}\n"),
        Flavor::RepRapFirmware => format!("M572 D0 S{seconds}\n"),
        Flavor::Griffin => String::new(),
        _ => format!("M900 K{seconds}\n"),
    }
}

/// The template of a pause, or of a change of filament.
pub fn pause(flavor: Flavor, change_filament: bool) -> &'static str {
    match flavor {
        Flavor::Klipper => "PAUSE",
        Flavor::Griffin => "M0",
        Flavor::Bambu => "M400 U1",
        _ if change_filament => "M600",
        Flavor::Prusa => "M601",
        Flavor::RepRapFirmware => "M226",
        // M0 neither parks the nozzle nor keeps the motors holding.
        Flavor::Marlin | Flavor::Marlin2 => "G0 Z{lift_z} F600\nG0 X{park_x} Y{park_y} F3000\nM84 S0\nM0",
    }
}

/// Tells the printer how far the print has come.
pub struct Progress {
    flavor: Flavor,
    m73: bool,
    total_s: f64,
    /// The percentage and the minutes left that were last stated.
    stated: Option<(u32, u32)>,
}

impl Progress {
    pub fn new(settings: &OutputConfig, total_s: f64) -> Self {
        let flavor = settings.firmware.gcode_flavor;
        Self { flavor, m73: !settings.extras.disable_m73 && flavor != Flavor::Griffin, total_s, stated: None }
    }

    /// The lines before the start code.
    pub fn open(&mut self, layers: usize) -> String {
        let total = if self.flavor == Flavor::Klipper {
            format!("SET_PRINT_STATS_INFO TOTAL_LAYER={layers}\n")
        } else {
            String::new()
        };
        total + &self.time(0.0)
    }

    /// The lines before a layer, counted from 0.
    pub fn layer(&mut self, index: usize, elapsed_s: f64) -> String {
        let lines = self.time(elapsed_s);
        match self.flavor {
            Flavor::Klipper => format!("{lines}SET_PRINT_STATS_INFO CURRENT_LAYER={}\n", index + 1),
            Flavor::Bambu if self.m73 => format!("{lines}M73 L{}\n", index + 1),
            _ => lines,
        }
    }

    /// The lines after the last layer.
    pub fn close(&mut self) -> String {
        self.time(self.total_s)
    }

    fn time(&mut self, elapsed_s: f64) -> String {
        if self.flavor == Flavor::Griffin && elapsed_s > 0.0 {
            return format!(";TIME_ELAPSED:{}\n", decimal(elapsed_s));
        }
        let now = ((elapsed_s / self.total_s * 100.0) as u32, ((self.total_s - elapsed_s) / 60.0).ceil() as u32);
        if self.m73 && self.stated.replace(now) != Some(now) {
            format!("M73 P{} R{}\n", now.0, now.1)
        } else {
            String::new()
        }
    }
}

//! Placeholders in start, end and pause code.
//!
//! `{name}` stands for a setting's value or for a fact about the print, and `{{` and `}}` for braces. There are no
//! formulas or conditions. A name that is not known is an error, unless it is in a comment. So that code from other
//! slicers can be pasted in, `[name]`, an index as in `{name[0]}` and their names for the temperatures are read too.

use serde_json::Value as Json;

use super::metadata::plain;
use super::moves::{Spot, feed, greatest_flow, mm};
use super::number::decimal;
use super::{OutputError, Writer};
use crate::geom::{Point, Rect, from_mm, to_mm};
use crate::settings::{Overrides, SettingsError};

/// How far the nozzle rises above the print before it parks, in microns.
const LIFT: i32 = 10_000;

/// The parking place keeps this far from the bed's edge, in mm, where there may be clips.
const PARK_MARGIN: f64 = 5.0;

/// The gaps between the print and the purge line that are tried, in mm.
const PURGE_GAPS: [f64; 3] = [10.0, 5.0, 2.5];

/// One leg of the purge line, in mm, before it is lengthened to make up for the last print's retraction.
const PURGE_LENGTH: f64 = 40.0;

/// In mm/s.
const PURGE_SPEED: f64 = 20.0;

/// What placeholders stand for in one print.
pub struct Template<'a> {
    writer: &'a Writer,
    settings: Overrides,
    /// Round the print and its purge line.
    area: Rect,
    /// None where the bed has no room for one.
    purge: Option<String>,
    pub purge_missed: bool,
}

/// How far the print has come when some code runs.
#[derive(Clone, Copy)]
pub struct Moment {
    /// The layer that comes next, from 0.
    pub layer: usize,
    /// Where the last layer ended.
    pub at: Spot,
    /// The top of all that is printed, in microns. An earlier object may be taller than the one in hand.
    pub top: i32,
}

impl<'a> Template<'a> {
    /// For a print whose beads lie in `extent`.
    pub fn new(writer: &'a Writer, extent: Rect) -> Self {
        let (purge, strip) = purge_line(writer, extent).unzip();
        let area = extent.union(&strip.unwrap_or(Rect::EMPTY));
        Self { writer, settings: writer.settings.to_overrides(), area, purge, purge_missed: false }
    }

    /// The code of the setting `key` with its placeholders filled in. Every line ends in a line feed.
    pub fn fill(&mut self, key: &str, code: &str, moment: Moment) -> Result<String, OutputError> {
        let mut out = String::new();
        // A command line cannot easily give a line break, so it may be spelt out.
        for line in code.replace("\\n", "\n").split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()) {
            let (mut rest, mut in_comment) = (line, false);
            while let Some(at) = rest.find(['{', '}', '[']) {
                in_comment |= rest[..at].contains(';');
                out += &rest[..at];
                let (mark, after) = rest[at..].split_at(1);
                let inside = after.split_once(if mark == "{" { '}' } else { ']' }).filter(|_| mark != "}");
                let value = inside.and_then(|(name, _)| self.value(name, moment, in_comment));
                rest = match (value, inside) {
                    (Some(value), Some((_, after))) => {
                        out += &value;
                        after
                    }
                    _ if mark == "{" && !after.starts_with('{') && !in_comment => {
                        let name: String = inside.map_or(after, |inside| inside.0).chars().take(60).collect();
                        let message = format!("{key} has the unknown placeholder {{{name}}}");
                        return Err(SettingsError::Conflict(message).into());
                    }
                    _ => {
                        out += mark;
                        after.strip_prefix(mark).filter(|_| mark != "[").unwrap_or(after)
                    }
                };
            }
            out += rest;
            out.push('\n');
        }
        Ok(out)
    }

    fn value(&mut self, name: &str, moment: Moment, in_comment: bool) -> Option<String> {
        let (writer, area) = (self.writer, self.area);
        let material = &writer.settings.output.material;
        let name = name.strip_suffix(']').and_then(|name| name.split_once('[')).map_or(name, |indexed| indexed.0);
        let number = match name.trim() {
            "purge_line" if !in_comment => {
                self.purge_missed = self.purge.is_none();
                return Some(self.purge.as_deref().unwrap_or("; no room for a purge line").to_owned());
            }
            "nozzle_temperature_initial_layer" | "first_layer_temperature" | "material_print_temperature_layer_0" => {
                material.nozzle_temperature_on(0).into()
            }
            "hot_plate_temp_initial_layer"
            | "bed_temperature_initial_layer_single"
            | "first_layer_bed_temperature"
            | "material_bed_temperature_layer_0" => material.bed_temperature_on(0).into(),
            "print_min_x" => to_mm(area.min.x),
            "print_min_y" => to_mm(area.min.y),
            "print_max_x" => to_mm(area.max.x),
            "print_max_y" => to_mm(area.max.y),
            "print_size_x" => to_mm(area.size().x),
            "print_size_y" => to_mm(area.size().y),
            "total_layer_count" => writer.info.layer_count.into(),
            "layer_num" => moment.layer as f64,
            "max_layer_z" => mm(moment.top),
            "lift_z" => mm((moment.top + LIFT).min(writer.rates.ceiling)),
            "park_x" => to_mm(park(writer, moment.at.point()).x),
            "park_y" => to_mm(park(writer, moment.at.point()).y),
            key => match self.settings.get(key)? {
                Json::String(text) if !key.ends_with("_gcode") => return Some(plain(text)),
                Json::Bool(on) => u8::from(*on).into(),
                other => other.as_f64()?,
            },
        };
        Some(decimal(number))
    }
}

/// As near to the bed's back left corner as the nozzle can go straight from `from`. On a printer whose bed moves in
/// Y, that brings the print to the front.
fn park(writer: &Writer, from: Point) -> Point {
    let (bed, margin) = (&writer.bed, from_mm(PARK_MARGIN));
    let corner = Point::new(bed.bounds.min.x + margin, bed.bounds.max.y - margin);
    let mut places = (0..20).map(|step| corner.lerp(bed.bounds.centre(), f64::from(step) / 20.0));
    let roomy = |place: Point| bed.holds_all(Rect::spanning(place, place).grown(margin / 2));
    places.find(|&place| roomy(place) && bed.holds(from, place)).unwrap_or(from)
}

/// A line out and back beside the print, where the bed has been probed, and the strip that it covers.
fn purge_line(writer: &Writer, print: Rect) -> Option<(String, Rect)> {
    let (settings, rates, bed) = (&writer.settings.output, &writer.rates, &writer.bed);
    let nozzle = writer.settings.paths.machine.nozzle_diameter;
    let (width, height, area) = (2.0 * nozzle, 0.75 * nozzle, settings.material.filament_area());
    let section = width * height;
    let length = PURGE_LENGTH + (settings.retraction.retraction_length * area / section / 2.0).min(PURGE_LENGTH);
    let (half, across) = (from_mm(length / 2.0), from_mm(width));
    // Beside a print in a corner, the line slides along to stay on the bed.
    let (room, centre) = (bed.bounds.grown(-half - 2 * across), print.centre());
    let centre = Point::new(centre.x.max(room.min.x).min(room.max.x), centre.y.max(room.min.y).min(room.max.y));
    // The middle of a leg, half of the way along it, and the way to the other leg.
    let sides = |gap: i32| {
        [
            (Point::new(centre.x, print.min.y - gap - across), Point::new(half, 0), Point::new(0, across)),
            (Point::new(print.min.x - gap - across, centre.y), Point::new(0, half), Point::new(across, 0)),
            (Point::new(centre.x, print.max.y + gap + across), Point::new(half, 0), Point::new(0, -across)),
            (Point::new(print.max.x + gap + across, centre.y), Point::new(0, half), Point::new(-across, 0)),
        ]
    };
    let corners = |(middle, along, over): (Point, Point, Point)| {
        [middle - along, middle + along, middle + along + over, middle - along + over]
    };
    let mut choices = PURGE_GAPS.into_iter().flat_map(|gap| sides(from_mm(gap))).map(corners);
    let corners = choices.find(|&corners| bed.holds_all(Rect::around(corners).grown(across)))?;

    let place = |point: Point| format!("X{} Y{}", decimal(to_mm(point.x)), decimal(to_mm(point.y)));
    let relative = settings.firmware.use_relative_e_distances;
    let speed = PURGE_SPEED.min(greatest_flow(settings, 0) / section).min(settings.firmware.machine_max_speed_xy);
    let mut code = format!(
        "{}G0 {} F{}\nG0 Z{} F{}",
        writer.modes(),
        place(corners[0]),
        rates.travel,
        decimal(height),
        rates.lift
    );
    let mut e = 0.0;
    for leg in corners.windows(2) {
        e = if relative { 0.0 } else { e } + leg[0].distance_mm(leg[1]) * section / area;
        code += &format!("\nG1 {} E{} F{}", place(leg[1]), decimal(e), feed(speed));
    }
    Some((code, Rect::around(corners)))
}

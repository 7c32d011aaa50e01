//! Everything in the file but the layers: the header and start code, what comes between layers, and the end.
//!
//! Custom code may leave the printer in any state. After it the modes are stated again, and the nozzle is brought to
//! the state in which a layer starts. Every line here that heats or moves is run through [`Printer`] as it is added.

mod start;
mod tuning;

use std::collections::BTreeMap;

use super::dialect::{self, Progress};
use super::estimate::{ROLE_NAMES, RoleTimes, TRAVEL};
use super::metadata::Facts;
use super::moves::Position;
use super::number::{decimal, round};
use super::replay::{END, FILAMENT_END, LAYER, Printer};
use super::template::{Moment, Outline, Template};
use super::units::{Filament, Microns, mm};
use super::{Frame, LayerSummary, OutputError, Totals, Writer};
use crate::geom::{Point, Rect};
use crate::notice::Notice;
use crate::settings::{Config, Flavor};

/// After custom code the nozzle crosses to the next layer's start at least this far above it.
const CROSSING: Microns = Microns(2000);

/// The heights that a nozzle lays well, as shares of its diameter ("Giddy Machinist", 2.3.2).
const GOOD_HEIGHTS: [f64; 2] = [0.2, 0.8];

/// Stands in for a setting's key where the lines are the writer's own.
const OWN: &str = "the moves between layers";

struct Builder<'a> {
    writer: &'a Writer,
    printer: Printer<'a>,
    template: Template<'a>,
    /// The piece of the file that is being written.
    text: String,
    /// The last that was set.
    acceleration: Option<f64>,
    /// Whether the start code was taken to give E as a running total, in a file that does not.
    absolute_start: bool,
    /// The band of a calibration print that the printer was last told of.
    band: Option<u32>,
}

pub fn build(writer: &Writer, summaries: &[LayerSummary], pictures: &str) -> Result<Frame, OutputError> {
    let settings = &writer.settings.output;
    let material = &settings.material;
    let [start, first_end] = summaries.iter().find_map(|summary| summary.ends).ok_or(OutputError::Empty)?;
    let extent = summaries.iter().fold(Rect::EMPTY, |extent, summary| extent.union(&summary.extent));
    let (times, clock) = timetable(writer, summaries);
    let time_s = times.iter().sum();
    let mut progress = Progress::new(settings, time_s);
    let [objects_before, objects_after] = dialect::object_list(settings, &writer.info.objects);
    let template = Template::new(writer, outline(summaries, extent, time_s));
    let (printer, text) = (Printer::new(writer), progress.open(summaries.len()));
    let mut builder =
        Builder { writer, printer, template, text, acceleration: None, absolute_start: false, band: None };

    let top = Microns::ZERO;
    let mut moment = Moment { layer: 0, at: Position { z: top, ..start }, top, layer_z: first_end.z, filament: 0.0 };
    builder.text += &objects_before;
    let purged = builder.start(moment, start)?;
    let opening = std::mem::take(&mut builder.text) + &objects_after;

    let (mut before_layer, mut last) = (Vec::with_capacity(summaries.len()), None);
    for (index, summary) in summaries.iter().enumerate() {
        builder.text = progress.layer(index, clock[index]);
        (moment.layer, moment.layer_z) = (index, summary.top.unwrap_or(moment.layer_z));
        builder.between(moment, last, summary)?;
        before_layer.push(std::mem::take(&mut builder.text).into_bytes());
        moment.filament += summary.filament_mm;
        if let Some([_, end]) = summary.ends {
            (moment.at, moment.top, last) = (end, moment.top.max(moment.layer_z), Some(summary));
            builder.printer.after_layer(end, moment.layer_z);
        }
        if index > 0 && summary.place.level <= 1 && material.hot_plate_temp != material.bed_temperature_on(0) {
            builder.printer.bed = material.bed_temperature_on(summary.place.level).into();
        }
    }
    builder.text = progress.close();
    builder.end(Moment { layer: summaries.len(), layer_z: moment.top, ..moment })?;

    let filament_mm = purged + summaries.iter().map(|summary| summary.filament_mm).sum::<f64>();
    let filament_g = filament_mm * material.filament_area() * material.filament_density / 1000.0;
    let mut time_by_role = BTreeMap::new();
    time_by_role.extend(ROLE_NAMES.into_iter().zip(times).filter(|entry| entry.1 > 0.0));
    let totals = Totals {
        time_s,
        filament_mm,
        filament_g,
        filament_cost: filament_g * material.filament_cost / 1000.0,
        time_by_role,
    };
    let facts = Facts { writer, totals: &totals, extent, heights: [mm(first_end.z), mm(moment.top)] };
    Ok(Frame {
        header: (facts.head(pictures) + &opening).into_bytes(),
        before_layer,
        notices: builder.notices(summaries.len()),
        footer: (builder.text + &facts.tail()).into_bytes(),
        totals,
    })
}

fn outline(summaries: &[LayerSummary], extent: Rect, time_s: f64) -> Outline {
    let on_bed = summaries.iter().filter(|summary| summary.place.level == 0 && summary.ends.is_some());
    Outline {
        extent,
        first_layer: on_bed.map(|summary| summary.extent).reduce(|a, b| a.union(&b)).unwrap_or(extent),
        height: mm(summaries.iter().filter_map(|summary| summary.top).max().unwrap_or_default()),
        filament: summaries.iter().map(|summary| summary.filament_mm).sum(),
        time_s,
    }
}

/// The time of each role with the moves between layers added, and the time at which each layer is reached.
fn timetable(writer: &Writer, summaries: &[LayerSummary]) -> (RoleTimes, Vec<f64>) {
    let (mut times, mut clock, mut at) = (RoleTimes::default(), Vec::new(), None::<Position>);
    for summary in summaries {
        clock.push(times.iter().sum());
        times.iter_mut().zip(summary.times).for_each(|(total, time)| *total += time);
        if let (Some(at), Some([start, _])) = (at, summary.ends) {
            times[TRAVEL] += writer.crossing_time(at, start, summary);
        }
        at = summary.ends.map(|ends| ends[1]).or(at);
    }
    (times, clock)
}

impl Builder<'_> {
    fn add(&mut self, key: &'static str, code: &str) -> Result<(), OutputError> {
        self.text += code;
        self.printer.run(key, code)
    }

    /// Sets the acceleration of a layer, counted from its object's first, unless that has been done.
    fn accelerate(&mut self, level: u32) {
        let settings = &self.writer.settings.output;
        let wanted = settings.speeds.acceleration_on(level);
        if let Some(value) = wanted.filter(|_| std::mem::replace(&mut self.acceleration, wanted) != wanted) {
            self.text += &dialect::acceleration(settings.firmware.gcode_flavor, round(value));
        }
    }

    /// Retracts for a `sign` of -1, and undoes that for 1. E must stand at 0.
    fn filament(&mut self, sign: i32) -> Result<(), OutputError> {
        let rates = &self.writer.rates;
        if rates.retraction == Filament::ZERO {
            return Ok(());
        }
        let feed = if sign < 0 { rates.retract } else { rates.unretract };
        self.add(OWN, &format!("G1 E{} F{feed}\nG92 E0\n", decimal(f64::from(sign) * rates.retraction.mm())))
    }

    fn lift(&mut self, z: Microns) -> Result<(), OutputError> {
        self.add(OWN, &format!("G0 Z{} F{}\n", decimal(mm(z)), self.writer.rates.lift))
    }

    fn travel(&mut self, to: Position) -> Result<(), OutputError> {
        self.add(OWN, &self.travel_line(to))
    }

    fn travel_line(&self, to: Position) -> String {
        format!("G0 X{} Y{} F{}\n", decimal(mm(to.x)), decimal(mm(to.y)), self.writer.rates.travel)
    }

    /// Goes to the height of the next layer's start. That is not replayed, as an earlier object may be higher: the
    /// layer's own checks cover it.
    fn go_to_layer(&mut self, z: Microns) {
        self.text += &format!("G0 Z{} F{}\n", decimal(mm(z)), self.writer.rates.lift);
    }

    fn rise_above(&mut self, z: Microns) -> Result<(), OutputError> {
        let height = (z + CROSSING).min(self.writer.rates.ceiling);
        if self.printer.at[2].is_none_or(|z| z < mm(height)) { self.lift(height) } else { Ok(()) }
    }

    /// Before code that may take the nozzle anywhere, lifts it over any earlier object that is taller than it is high.
    fn clear_earlier_objects(&mut self, moment: Moment) -> Result<(), OutputError> {
        if moment.top > moment.at.z { self.rise_above(moment.top) } else { Ok(()) }
    }

    /// Goes from wherever custom code left the nozzle to above `to`, clear of a print that is `top` tall.
    fn cross_to(&mut self, to: Position, top: Microns) -> Result<(), OutputError> {
        self.rise_above(to.z.max(top))?;
        if let [Some(x), Some(y), _] = self.printer.at
            && let Some(via) = self.writer.bed.detour(Point::mm(x, y), to.point())
        {
            self.travel(Position::new(via, Microns::ZERO))?;
        }
        self.travel(to)
    }

    /// Writes what comes before a layer. `last` is the last one that laid anything.
    fn between(&mut self, moment: Moment, last: Option<&LayerSummary>, next: &LayerSummary) -> Result<(), OutputError> {
        // The nozzle is still laying if that was a turn of a spiral.
        let laying = last.is_some_and(|last| last.continued);
        let is_next_object = next.ends.is_some() && last.is_some_and(|last| last.place.turn != next.place.turn);
        let refuse = |cause: &str| Err(OutputError::Unsafe(format!("layer {} {cause}", moment.layer + 1)));
        let interrupted = self.interlude(moment, laying)?;
        self.accelerate(next.place.level);
        self.tune(&next.place)?;
        if !self.printer.is_hot() {
            return refuse("would be laid with a cold nozzle: the code before it must wait for heat with M109");
        }
        let (at, [start, _]) = (moment.at, next.ends.unwrap_or([moment.at; 2]));
        if last.is_some_and(|last| !next.is_above(last)) && !is_next_object {
            return refuse("is not above the layer before it");
        }
        // The bottom of a turn and the top of the one below may be rounded apart.
        let joins = at.distance(start) == 0.0 && (start.z - at.z).0.abs() <= 1;
        if next.continues != laying || (laying && !joins) {
            return refuse("does not start where the spiral below it ends");
        }
        if interrupted || is_next_object {
            self.cross_to(start, moment.top)?;
            if laying {
                self.go_to_layer(start.z);
                self.filament(1)?;
            }
            return Ok(());
        }
        let Some((height, stops)) = self.writer.crossing(at, start, next) else {
            return refuse("cannot be reached without leaving the bed: see printable_area and bed_exclude_area");
        };
        if !stops.is_empty() {
            self.go_to_layer(height);
        }
        for stop in stops {
            self.text += &self.travel_line(stop);
        }
        Ok(())
    }

    /// Writes the custom code that is due before a layer. If that may take the nozzle away, the filament is retracted
    /// for it, and the result is true.
    fn interlude(&mut self, moment: Moment, laying: bool) -> Result<bool, OutputError> {
        let settings = &self.writer.settings.output;
        let (extras, number) = (&settings.extras, moment.layer as u32 + 1);
        let (pauses, changes) =
            (extras.pause_layers.contains(&number), extras.filament_change_layers.contains(&number));
        let pause = |code: &String, change: bool| match code.trim() {
            "" => dialect::pause(settings.firmware.gcode_flavor, change).to_owned(),
            code => code.to_owned(),
        };
        let every_layer = Some(&extras.before_layer_change_gcode).filter(|code| number > 1 && !code.trim().is_empty());
        let due = [
            ("before_layer_change_gcode", every_layer.cloned(), false),
            (LAYER, Some(extras.layer_change_gcode.clone()).filter(|code| !code.is_empty()), false),
            ("machine_pause_gcode", pauses.then(|| pause(&extras.machine_pause_gcode, false)), true),
            ("change_filament_gcode", changes.then(|| pause(&extras.change_filament_gcode, true)), true),
        ];
        let mut interrupted = false;
        for (key, code, waits) in due {
            let Some(code) = code else { continue };
            let code = self.template.fill(key, &code, moment)?;
            if key == LAYER && code.is_empty() {
                continue;
            }
            self.text += ";TYPE:Custom\n";
            self.add(OWN, "G92 E0\n")?;
            let mut trial = self.printer.clone();
            trial.at[2] = trial.at[2].map(|z| z.max(mm(moment.top)));
            trial.run(key, &code)?;
            // A maker's slicer goes straight on after the macros that it calls on every layer. Beside a taller object,
            // one that parks the head would hit it.
            let may_park = !self.printer.is_vendors(key) || moment.top > moment.at.z;
            let leaves = waits || trial.moved || (trial.called_macro && may_park);
            if leaves && laying && !interrupted {
                self.filament(-1)?;
            }
            if leaves {
                self.clear_earlier_objects(moment)?;
            }
            interrupted |= leaves;
            self.add(key, &code)?;
            if leaves || trial.changed_modes || trial.called_macro {
                self.add(OWN, self.writer.modes())?;
            }
        }
        Ok(interrupted)
    }

    fn end(&mut self, moment: Moment) -> Result<(), OutputError> {
        let settings = &self.writer.settings.output;
        let filament_code = self.template.fill(FILAMENT_END, &settings.material.filament_end_gcode, moment)?;
        let code = self.template.fill(END, &settings.extras.machine_end_gcode, moment)?;
        self.text += ";TYPE:Custom\n";
        self.add(OWN, &format!("{}0\nG92 E0\n", dialect::fan_command(settings.firmware.gcode_flavor)))?;
        self.clear_earlier_objects(moment)?;
        self.add(FILAMENT_END, &filament_code)?;
        self.add(END, &code)?;
        let printer = &self.printer;
        let heaters =
            [(printer.nozzle, "nozzle", "M104"), (printer.bed, "bed", "M140"), (printer.chamber, "chamber", "M141")];
        for (_, name, command) in heaters.into_iter().filter(|heater| heater.0 > 0.0) {
            // On a Prusa the chamber's temperature only steers its fans, and our own start code sets it.
            let is_ours = name == "chamber" && settings.firmware.gcode_flavor == Flavor::Prusa;
            if !printer.called_macro && !printer.is_vendors(END) && !is_ours {
                return Err(OutputError::Unsafe(format!("{END} leaves the {name} hot: add {command} S0")));
            }
            // The macro may well do this, but one that is missing is skipped without a word.
            self.text += &format!("{command} S0\n");
        }
        self.text.extend(printer.other_hot_tools().map(|tool| format!("M104 T{tool} S0\n")));
        Ok(())
    }

    fn notices(&self, layer_count: usize) -> Vec<Notice> {
        let extras = &self.writer.settings.output.extras;
        let mut notices: Vec<_> = layer_height_notice(&self.writer.settings).into_iter().collect();
        if self.writer.has_vendor_code() {
            let unusual = self.printer.unusual.as_ref().map_or(String::new(), |what| format!(" For instance, {what}."));
            let message = format!(
                "This uses start and end code from another slicer's profile. It is held to the printer's temperatures, \
                 but may move as isoslice's own may not.{unusual} Stay with the printer until the first layer is down."
            );
            notices.push(Notice::new("vendor_gcode", message));
        } else if !self.printer.homed {
            notices.push(Notice::new("no_homing", "The start code never homes the printer with G28."));
        }
        if self.absolute_start && !self.writer.has_vendor_code() {
            let message = "The start code seems to give E as a running total, as Cura's does, and is run that way. \
                Begin it with M82 to confirm that, or with M83 if each move gives its own filament.";
            notices.push(Notice::new("absolute_start_code", message));
        }
        if let Some((key, line)) = &self.printer.strayed {
            let message =
                format!("In {key}, \"{line}\" goes beside the bed. Make sure that the printer can reach there.");
            notices.push(Notice::new("custom_gcode_off_bed", message));
        }
        if self.template.purge_missed() {
            let message = "The bed has no room for a purge line, so the first few millimetres may be thin.";
            notices.push(Notice::new("no_purge_line", message));
        }
        notices.extend(self.tuning_notice());
        let mut stops = extras.pause_layers.iter().chain(&extras.filament_change_layers);
        if let Some(number) = stops.find(|&&number| number as usize > layer_count) {
            let message = format!("The printer will not stop before layer {number}: there are only {layer_count}.");
            notices.push(Notice::new("pause_above_print", message));
        }
        notices
    }
}

pub(crate) fn layer_height_notice(settings: &Config) -> Option<Notice> {
    let (layers, nozzle) = (&settings.paths.layers, settings.paths.machine.nozzle_diameter);
    let [least, most] = GOOD_HEIGHTS.map(|share| f64::from(round(share * nozzle * 1000.0)) / 1000.0);
    let used: &[_] = if layers.adaptive_layer_height {
        &[("min_layer_height", layers.min_layer_height), ("max_layer_height", layers.max_layer_height)]
    } else {
        &[("layer_height", layers.layer_height)]
    };
    let first = [("initial_layer_print_height", layers.initial_layer_print_height)];
    let &(key, height) = used.iter().chain(&first).find(|entry| !(least..=most).contains(&entry.1))?;
    let message = format!(
        "A layer height of {} mm ({key}) is outside 20 to 80% of the nozzle's diameter. This nozzle lays {} to {} mm well.",
        decimal(height),
        decimal(least),
        decimal(most)
    );
    Some(Notice::new("layer_height_range", message).with_setting(key, &decimal(height.clamp(least, most))))
}

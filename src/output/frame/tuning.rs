//! The change from one band of a calibration print to the next.

use super::{Builder, OWN};
use crate::notice::Notice;
use crate::output::number::decimal;
use crate::output::units::microns;
use crate::output::{OutputError, Writer, dialect};
use crate::settings::{Config, Tuned};
use crate::toolpath::PassPlace;

/// A greater change of temperature than this, in °C, is waited for. A smaller one is over within a layer or two, and the
/// nozzle would ooze while it waited.
const WAITED_FOR: f64 = 10.0;

impl Writer {
    /// The writer for a layer that lies in a band.
    pub(in crate::output) fn in_band(&self, place: &PassPlace) -> Result<Option<Self>, OutputError> {
        band_of(&self.settings, place).map(|band| Self::with(&self.settings.in_band(band)?, &self.info)).transpose()
    }
}

/// The first two layers are in none: the second changes from the first layer's temperatures to the usual ones.
fn band_of(settings: &Config, place: &PassPlace) -> Option<u32> {
    settings.output.tuning.band_at(place.layer.z - place.layer.height / 2.0).filter(|_| place.level > 1)
}

impl Builder<'_> {
    /// Tells the printer the value of the next layer's band, if it has not been told.
    pub(super) fn tune(&mut self, next: &PassPlace) -> Result<(), OutputError> {
        let settings = &self.writer.settings;
        let Some(band) = band_of(settings, next).filter(|&band| self.band != Some(band)) else { return Ok(()) };
        let (tuning, output) = (&settings.output.tuning, &settings.output);
        let (value, last) = (tuning.value(band), self.band.replace(band).map(|band| tuning.value(band)));
        self.text += &format!("; calibration band {}: {} {value}\n", band + 1, tuning.tuning_setting.name());
        match tuning.tuning_setting {
            Tuned::Temperature => {
                let waits = (value - self.printer.nozzle).abs() > WAITED_FOR;
                if waits {
                    self.rise_above(microns(next.layer.z))?;
                }
                self.add(OWN, &format!("{} S{value}\n", if waits { "M109" } else { "M104" }))
            }
            // A layer starts with its own retraction, and the one before it ended with another.
            Tuned::Retraction => {
                let change = last.unwrap_or(self.writer.rates.retraction.mm()) - value;
                self.add(OWN, &format!("G92 E0\nG1 E{} F{}\nG92 E0\n", decimal(change), self.writer.rates.retract))
            }
            Tuned::PressureAdvance => self.add(OWN, &dialect::pressure_advance(output.firmware.gcode_flavor, value)),
            Tuned::Flow | Tuned::Nothing => Ok(()),
        }
    }

    /// Says that a setting has varied, since that would ruin a print that was not meant as a test.
    pub(super) fn tuning_notice(&self) -> Option<Notice> {
        let tuning = &self.writer.settings.output.tuning;
        let (key, first, last) = (tuning.tuning_setting.name(), tuning.value(0), tuning.value(self.band?));
        let message =
            format!("This is a calibration print: {key} goes from {first} at the bottom to {last} at the top.");
        Some(Notice::new("tuning", message))
    }
}

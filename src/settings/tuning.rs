//! A setting that changes with height, as Klipper's `TUNING_TOWER` has it. Calibration prints are made of this.

use super::group::group;
use super::value::{Value, choices};
use super::{Config, FileFormat, Flavor, LayerSurface, PrintSequence, SettingsError};

choices! {
    /// The settings that can change with height. Each one's name is its key.
    #[non_exhaustive]
    pub enum Tuned {
        Nothing = "none", "Nothing";
        Temperature = "nozzle_temperature", "Nozzle temperature";
        Retraction = "retraction_length", "Retraction length";
        Flow = "filament_flow_ratio", "Flow ratio";
        PressureAdvance = "pressure_advance", "Pressure advance";
    }
}

group! {
    /// Bands of height, in each of which one setting has another value.
    pub struct TuningConfig, "Calibration".scope(Plate) {
        /// The setting that changes from band to band. A calibration print sets this and the rest.
        tuning_setting: Tuned = Tuned::Nothing, "Setting to vary", "";
        /// Its value in the lowest band.
        tuning_start: f64 = 0.0, "First value", "", [0, 500];
        /// What each band adds to that.
        tuning_step: f64 = 0.0, "Step", "", [-500, 500];
        /// Above the last band its value stays.
        tuning_bands: u32 = 1, "Bands", "", [1, 100];
        /// Below this, and on the first layer, the setting has its usual value.
        tuning_base_height: f64 = 1.0, "Height below the bands", "mm", [0, 2000];
        /// A layer is in the band that holds its middle.
        tuning_band_height: f64 = 5.0, "Band height", "mm", [0.1, 2000];
    }
}

/// Pressure advance shows only at speed, so its layers are not slowed to last more than this many seconds.
const QUICK_LAYER: f64 = 2.0;

/// A number without the digits that arithmetic leaves.
pub(crate) fn tidy(value: f64) -> f64 {
    (value * 1e5).round() / 1e5
}

impl TuningConfig {
    pub(crate) fn value(&self, band: u32) -> f64 {
        tidy(self.tuning_start + self.tuning_step * f64::from(band))
    }

    /// The band that holds a height, counted from 0, if anything varies there.
    pub(crate) fn band_at(&self, height: f64) -> Option<u32> {
        let bands = (height - self.tuning_base_height) / self.tuning_band_height;
        (self.tuning_setting != Tuned::Nothing && bands >= 0.0).then(|| (bands as u32).min(self.tuning_bands - 1))
    }
}

impl Config {
    /// The settings within a band, where nothing varies.
    pub(crate) fn in_band(&self, band: u32) -> Result<Self, SettingsError> {
        let (mut settings, tuning) = (self.clone(), &self.output.tuning);
        settings.output.tuning = TuningConfig::default();
        settings.set(tuning.tuning_setting.name(), &tuning.value(band).write())?;
        if tuning.tuning_setting == Tuned::Temperature {
            // The second layer would otherwise change from the first layer's temperature to this, once more.
            settings.output.material.nozzle_temperature_initial_layer = 0;
        } else if tuning.tuning_setting == Tuned::PressureAdvance {
            let least = &mut settings.output.cooling.slow_down_layer_time;
            *least = least.min(QUICK_LAYER);
        }
        Ok(settings)
    }
}

pub(super) fn validate(settings: &Config) -> Result<(), SettingsError> {
    let (output, layers) = (&settings.output, &settings.paths.layers);
    let conflict = |message: String| Err(SettingsError::Conflict(message));
    let is_flashforge = matches!(output.extras.file_format, FileFormat::Gx | FileFormat::G3drem);
    let is_flat = settings.paths.surface.layer_surface == LayerSurface::Flat;
    match output.tuning.tuning_setting {
        Tuned::Nothing => Ok(()),
        Tuned::PressureAdvance if is_flashforge || output.firmware.gcode_flavor == Flavor::Griffin => {
            conflict(format!("the {} is not known to take a pressure advance", output.firmware.printer_model))
        }
        _ if layers.spiral_mode || layers.print_sequence == PrintSequence::ByObject || !is_flat => conflict(
            "tuning_setting needs flat layers, and cannot be used in a vase or with one object after another"
                .to_owned(),
        ),
        _ => (0..output.tuning.tuning_bands).try_for_each(|band| {
            let checked = settings.in_band(band).and_then(|settings| super::output::validate(&settings));
            checked.or_else(|error| conflict(format!("in band {} of the calibration, {error}", band + 1)))
        }),
    }
}

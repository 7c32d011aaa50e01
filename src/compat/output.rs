//! The writer and the exports, as they were released.

use super::settings::{PathSettings, Settings};
use crate::output::{LayerCode, OutputError, PrintInfo, Writer};
use crate::settings::{Config, OutputConfig};
use crate::toolpath::{LayerPaths, Pass, PassPlace, Run};

impl Writer {
    /// It lays paths at the speeds and with the fan that `settings` give: what they cannot switch off is left out.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn new(settings: &Settings, info: &PrintInfo) -> Result<Self, OutputError> {
        let mut settings = Config::from(settings);
        let OutputConfig { speeds, cooling, .. } = &mut settings.output;
        (speeds.small_perimeter_threshold, speeds.max_moves_per_second) = (0.0, u32::MAX);
        (cooling.full_fan_speed_layer, cooling.lift_to_cool) = (0, false);
        Self::with(&settings, info)
    }

    /// Writes and checks one layer. The result depends on no other layer.
    #[deprecated(note = "slice a scene::Plate")]
    pub fn layer(&self, paths: &LayerPaths, preview: bool) -> Result<LayerCode, OutputError> {
        let LayerPaths { layer, strokes, spiral } = paths;
        let objects: Vec<u16> = (0..=strokes.iter().filter_map(|stroke| stroke.object).max().unwrap_or(0)).collect();
        let run =
            Run { strokes, height: layer.height, settings: &self.config().output, below: None, objects: &objects };
        let place = PassPlace { layer: *layer, level: layer.index, turn: None, tool: 0 };
        self.pass(&Pass { place, runs: vec![run], spiral: *spiral, relief: None }, preview).map(|(code, _)| code)
    }
}

pub mod export {
    use super::PathSettings;
    use crate::output::export::{ExportError, Format, to_file};
    use crate::solid::Solid;

    /// A solid as a file, in its own coordinates. Layers are as thick as `layer_height`.
    #[deprecated(note = "use to_file")]
    pub fn solid(solid: &Solid, name: &str, format: Format, settings: &PathSettings) -> Result<Vec<u8>, ExportError> {
        solid_in_layers(solid, name, format, settings.layers.layer_height, settings)
    }

    /// The same with layers of any `thickness`.
    #[deprecated(note = "use to_file")]
    pub fn solid_in_layers(
        solid: &Solid,
        name: &str,
        format: Format,
        thickness: f64,
        settings: &PathSettings,
    ) -> Result<Vec<u8>, ExportError> {
        to_file(solid, name, format, thickness, &settings.config())
    }
}

//! [`Settings`]: the released settings, as a view of [`Config`].

use serde_json::Value as Json;

pub use super::groups::*;
use crate::geom::Region;
use crate::settings::group::Owner;
use crate::settings::{Config, OutputConfig, Overrides, PathConfig, SettingsError, SkinConfig};
use crate::solid::Detail;

/// Everything that decides the G-code for a plate.
#[derive(Clone, Debug, Default, PartialEq)]
#[deprecated(note = "use Config, which has the newer settings too")]
pub struct Settings {
    pub paths: PathSettings,
    pub output: OutputSettings,
}

/// The settings that decide where plastic goes.
#[derive(Clone, Debug, Default, PartialEq)]
#[deprecated(note = "use PathConfig")]
pub struct PathSettings {
    pub machine: Machine,
    pub layers: Layers,
    pub solids: Solids,
    pub walls: Walls,
    pub skins: Skins,
    pub infill: Infill,
    pub travel: Travel,
    pub support: Support,
    pub adhesion: Adhesion,
}

/// The settings that cannot change where plastic goes.
#[derive(Clone, Debug, Default, PartialEq)]
#[deprecated(note = "use OutputConfig")]
pub struct OutputSettings {
    pub material: Material,
    pub speeds: Speeds,
    pub retraction: Retraction,
    pub cooling: Cooling,
    pub firmware: Firmware,
    pub extras: Extras,
}

/// The newer settings take their defaults.
impl From<&Settings> for Config {
    fn from(settings: &Settings) -> Self {
        let OutputSettings { material, speeds, retraction, cooling, firmware, extras } = &settings.output;
        let output = OutputConfig {
            finish: Default::default(),
            material: material.config(),
            speeds: speeds.config(),
            retraction: retraction.config(),
            cooling: cooling.config(),
            firmware: firmware.config(),
            extras: extras.config(),
            tuning: Default::default(),
        };
        Self { paths: settings.paths.config(), output }
    }
}

impl Settings {
    fn of(Config { paths, output }: &Config) -> Self {
        let paths = PathSettings {
            machine: Machine::of(&paths.machine),
            layers: Layers::of(&paths.layers),
            solids: Solids::of(&paths.solids),
            walls: Walls::of(&paths.walls),
            skins: Skins::of(&paths.skins),
            infill: Infill::of(&paths.infill),
            travel: Travel::of(&paths.travel),
            support: Support::of(&paths.support),
            adhesion: Adhesion::of(&paths.adhesion),
        };
        let output = OutputSettings {
            material: Material::of(&output.material),
            speeds: Speeds::of(&output.speeds),
            retraction: Retraction::of(&output.retraction),
            cooling: Cooling::of(&output.cooling),
            firmware: Firmware::of(&output.firmware),
            extras: Extras::of(&output.extras),
        };
        Self { paths, output }
    }

    /// The view of `config`, unless that would lose what one of the `keys` asks of the print. Newer facts about the
    /// printer and the material are passed over, so that an exported profile still opens.
    fn keeping<'a>(config: &Config, keys: impl IntoIterator<Item = &'a str>) -> Result<Self, SettingsError> {
        let settings = Self::of(config);
        let [wanted, kept] = [config, &Config::from(&settings)].map(Config::to_overrides);
        let mut lost = keys.into_iter().filter(|&key| wanted.get(key) != kept.get(key));
        match lost.find(|key| Config::declaration(key).is_some_and(|setting| setting.owner == Owner::Print)) {
            Some(key) => Err(SettingsError::Conflict(format!("{key} is newer than the type Settings: use Config"))),
            None => Ok(settings),
        }
    }

    /// The defaults, then the profiles that the keys `printer` and `material` name, then the other keys.
    pub fn resolve(overrides: &Overrides) -> Result<Self, SettingsError> {
        Self::keeping(&Config::resolve(overrides)?, overrides.keys().map(String::as_str))
    }

    /// Sets one setting by its key. Only its own range is checked: [`Self::validate`] holds it against the others.
    pub fn set(&mut self, key: &str, json: &Json) -> Result<(), SettingsError> {
        let mut config = Config::from(&*self);
        config.set(key, json)?;
        *self = Self::keeping(&config, [key])?;
        Ok(())
    }

    /// Refuses values that cannot go together.
    pub fn validate(&self) -> Result<(), SettingsError> {
        Config::from(self).validate()
    }

    pub fn groups(&self) -> impl Iterator<Item = &dyn Group> {
        self.paths.groups().into_iter().chain(self.output.groups())
    }

    /// Every key with its value. Resolving this gives the same settings again.
    pub fn to_overrides(&self) -> Overrides {
        let keyed = |group: &dyn Group| group.fields().iter().map(|field| field.key.to_owned()).zip(group.values());
        self.groups().flat_map(keyed).collect()
    }

    /// Every setting's key, group, label, unit, help, type, range and default, in the order of the form.
    pub fn schema() -> Vec<Json> {
        let (mut schema, own) = (Config::schema(), Self::default().to_overrides());
        schema.retain(|entry| entry["key"].as_str().is_some_and(|key| own.contains_key(key)));
        schema
    }

    /// The JSON text of the settings that differ from the defaults.
    pub fn to_message(&self) -> String {
        let (mut changed, defaults) = (self.to_overrides(), Self::default().to_overrides());
        changed.retain(|key, value| defaults.get(key) != Some(value));
        Json::Object(changed).to_string()
    }

    pub fn from_message(message: &str) -> Result<Self, SettingsError> {
        Ok(Self::of(&Config::from_message(message)?))
    }
}

impl PathSettings {
    pub(super) fn config(&self) -> PathConfig {
        PathConfig {
            surface: Default::default(),
            shrinkage: Default::default(),
            machine: self.machine.config(),
            layers: self.layers.config(),
            solids: self.solids.config(),
            walls: self.walls.config(),
            // A program that knows only the numbers of layers gets just those.
            skins: SkinConfig { top_shell_thickness: 0.0, bottom_shell_thickness: 0.0, ..self.skins.config() },
            infill: self.infill.config(),
            travel: self.travel.config(),
            support: self.support.config(),
            adhesion: self.adhesion.config(),
        }
    }

    pub fn groups(&self) -> [&dyn Group; 9] {
        let Self { machine, layers, solids, walls, skins, infill, travel, support, adhesion } = self;
        [layers, walls, skins, infill, support, adhesion, travel, solids, machine]
    }

    /// The diameter, in mm, of a strand that is extruded into free air.
    pub fn free_diameter(&self) -> f64 {
        self.config().free_diameter()
    }

    /// The width of an ordinary bead, in mm.
    pub fn line_width(&self) -> f64 {
        self.config().line_width()
    }

    /// How finely solids are cut.
    pub fn detail(&self) -> Detail {
        self.config().detail()
    }
}

impl OutputSettings {
    pub fn groups(&self) -> [&dyn Group; 6] {
        let Self { material, speeds, retraction, cooling, firmware, extras } = self;
        [material, speeds, retraction, cooling, firmware, extras]
    }
}

impl Machine {
    /// Where plastic may go.
    pub fn bed(&self) -> Region {
        self.config().bed()
    }
}

impl Material {
    /// The filament's cross-section in mm².
    pub fn filament_area(&self) -> f64 {
        self.config().filament_area()
    }

    /// The nozzle's temperature on a layer, counted from 0.
    pub fn nozzle_temperature_on(&self, layer: u32) -> u32 {
        self.config().nozzle_temperature_on(layer)
    }

    /// The bed's temperature on a layer, counted from 0.
    pub fn bed_temperature_on(&self, layer: u32) -> u32 {
        self.config().bed_temperature_on(layer)
    }
}

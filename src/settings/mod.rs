//! Settings: one typed struct with flat keys, and the printers and materials that fill it in.
//!
//! A key has OrcaSlicer's name where it has OrcaSlicer's meaning. An unknown key or a value out of range is an
//! error that names it. The groups are parted by what they can affect, so that results can be kept: nothing
//! outside [`PathConfig`] can change where plastic goes.
//!
//! ```
//! use isoslice::settings::Config;
//!
//! let file = serde_json::json!({ "material": "petg", "layer_height": "0.1" });
//! let mut settings = Config::resolve(file.as_object().unwrap())?;
//! assert_eq!(settings.paths.layers.layer_height, 0.1);
//!
//! let refusal = settings.set("wall_lops", &3.into()).unwrap_err();
//! assert_eq!(refusal.to_string(), r#"unknown setting "wall_lops": did you mean wall_loops?"#);
//! # Ok::<(), isoslice::settings::SettingsError>(())
//! ```

pub(crate) mod foreign;
pub(crate) mod group;
mod infill;
mod layers;
mod machine;
mod motion;
mod output;
pub mod profiles;
mod scope;
mod solids;
mod support;
mod surface;
mod tuning;
pub(crate) mod value;
mod walls;

use std::sync::LazyLock;

use serde_json::{Map, Value as Json};

#[allow(deprecated)]
pub use crate::compat::settings::*;
use group::{ConfigGroup, Declaration, Owner};
pub use infill::*;
pub use layers::*;
pub use machine::*;
pub use motion::*;
pub use output::*;
pub(crate) use scope::Holder;
pub use scope::Scope;
pub use solids::*;
pub use support::*;
pub use surface::*;
pub use tuning::*;
pub use walls::*;

use crate::spelling::nearest_name;

/// Setting keys and their values, as a user gives them.
pub type Overrides = Map<String, Json>;

/// The version of the settings file format. A file may state it under the key `version`.
pub const FORMAT_VERSION: u32 = 1;

/// The most characters of a user's key or value that go into a message.
const MAX_QUOTE: usize = 80;

/// Everything that decides the G-code for a plate.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Config {
    pub paths: PathConfig,
    pub output: OutputConfig,
}

/// The settings that decide where plastic goes.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PathConfig {
    pub machine: MachineConfig,
    pub layers: LayerConfig,
    pub solids: SolidConfig,
    pub walls: WallConfig,
    pub skins: SkinConfig,
    pub infill: InfillConfig,
    pub travel: TravelConfig,
    pub support: SupportConfig,
    pub adhesion: AdhesionConfig,
    pub surface: SurfaceConfig,
    pub shrinkage: ShrinkageConfig,
}

/// Why settings were refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SettingsError {
    #[error("unknown setting \"{key}\"{}", .nearest.map(|key| format!(": did you mean {key}?")).unwrap_or_default())]
    UnknownKey { key: String, nearest: Option<&'static str> },
    #[error("{key} must be {expected}, not {given}")]
    BadValue { key: String, expected: String, given: String },
    /// Values that are each in range but cannot go together. The message names the keys.
    #[error("{0}")]
    Conflict(String),
    #[error("these settings are in format version {0}, and this release reads up to {FORMAT_VERSION}: update isoslice")]
    NewerFormat(u32),
}

impl SettingsError {
    pub(crate) fn bad_value(key: &str, given: &Json, expected: impl ToString) -> Self {
        Self::BadValue {
            key: key.to_owned(),
            expected: expected.to_string(),
            given: given.to_string().chars().take(MAX_QUOTE).collect(),
        }
    }
}

impl PathConfig {
    pub(crate) fn groups(&self) -> [&dyn ConfigGroup; 11] {
        let Self { machine, layers, solids, walls, skins, infill, travel, support, adhesion, surface, shrinkage } =
            self;
        [layers, walls, skins, infill, support, adhesion, travel, surface, solids, machine, shrinkage]
    }

    fn groups_mut(&mut self) -> [&mut dyn ConfigGroup; 11] {
        let Self { machine, layers, solids, walls, skins, infill, travel, support, adhesion, surface, shrinkage } =
            self;
        [layers, walls, skins, infill, support, adhesion, travel, surface, solids, machine, shrinkage]
    }
}

impl Config {
    /// The defaults, then the profiles that the keys `printer` and `material` name, then the other keys.
    pub fn resolve(overrides: &Overrides) -> Result<Self, SettingsError> {
        let settings = Self::combine(overrides)?;
        settings.validate()?;
        Ok(settings)
    }

    /// As [`Self::resolve`], but each value is held only against its own range.
    pub(crate) fn combine(overrides: &Overrides) -> Result<Self, SettingsError> {
        if let Some(version) = overrides.get("version") {
            match value::Value::read(version) {
                Ok(0..=FORMAT_VERSION) => {}
                Ok(newer) => return Err(SettingsError::NewerFormat(newer)),
                Err(expected) => return Err(SettingsError::bad_value("version", version, expected)),
            }
        }
        let mut settings = profiles::base(overrides)?;
        for (key, json) in
            overrides.iter().filter(|(key, _)| !["version", "printer", "material"].contains(&key.as_str()))
        {
            settings.set(key, json)?;
        }
        settings.imply(overrides)?;
        Ok(settings)
    }

    /// Sets one setting by its key. Only its own range is checked: [`Self::validate`] holds it against the others.
    pub fn set(&mut self, key: &str, json: &Json) -> Result<(), SettingsError> {
        for group in self.paths.groups_mut().into_iter().chain(self.output.groups_mut()) {
            if group.set(key, json)? {
                return Ok(());
            }
        }
        let elsewhere = Self::declarations().find(|setting| setting.other_names.contains(&key));
        let keys = Self::declarations().map(|setting| setting.key);
        let nearest = elsewhere.map(|setting| setting.key).or_else(|| nearest_name(key, keys));
        Err(SettingsError::UnknownKey { key: key.chars().take(MAX_QUOTE).collect(), nearest })
    }

    /// Refuses values that cannot go together.
    pub fn validate(&self) -> Result<(), SettingsError> {
        let checks = [machine::validate, layers::validate, infill::validate, support::validate, surface::validate];
        checks.iter().try_for_each(|check| check(&self.paths))?;
        motion::validate(self)?;
        output::validate(self)?;
        tuning::validate(self)
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = &dyn ConfigGroup> {
        self.paths.groups().into_iter().chain(self.output.groups())
    }

    /// Every setting, in the order of the form.
    pub(crate) fn declarations() -> impl Iterator<Item = &'static Declaration> {
        static GROUPS: LazyLock<Vec<&[Declaration]>> =
            LazyLock::new(|| Config::default().groups().map(ConfigGroup::declarations).collect());
        GROUPS.iter().copied().flatten()
    }

    pub(crate) fn declaration(key: &str) -> Option<&'static Declaration> {
        Self::declarations().find(|setting| setting.key == key)
    }

    /// Every key with its value. Resolving this gives the same settings again.
    pub fn to_overrides(&self) -> Overrides {
        let mut all = Overrides::new();
        for group in self.groups() {
            all.extend(group.declarations().iter().map(|field| field.key.to_owned()).zip(group.values()));
        }
        all
    }

    /// Every setting's key, group, label, unit, help, type, range and default, in the order of the form. With them
    /// go its `scope`, the `owner` that its value is kept with, its `other_names`, whether it `needs_consent` in a
    /// link, and whether it can vary `by_height`.
    pub fn schema() -> Vec<Json> {
        let describe = |group: &str, field: &Declaration, default: Json| {
            let mut entry = (field.kind)();
            let texts = [("key", field.key), ("group", group), ("label", field.label), ("unit", field.unit)];
            for (name, text) in texts.into_iter().chain([("help", field.help.trim())]) {
                entry[name] = text.into();
            }
            entry["default"] = default;
            entry["scope"] = field.scope.name().into();
            entry["owner"] = match field.owner {
                Owner::Printer => "printer".into(),
                Owner::Material => "material".into(),
                Owner::Print => Json::Null,
            };
            entry["other_names"] = field.other_names.into();
            entry["needs_consent"] = field.needs_consent.into();
            entry["by_height"] = Holder::HeightRange.may_set(field).into();
            if let Some((min, max)) = field.range {
                (entry["min"], entry["max"]) = (min.into(), max.into());
            }
            entry
        };
        let defaults = Self::default();
        let entries = defaults.groups().flat_map(|group| {
            group
                .declarations()
                .iter()
                .zip(group.values())
                .map(move |(field, value)| describe(group.title(), field, value))
        });
        entries.collect()
    }
}

/// Between workers, settings travel as the JSON text of those that differ from the defaults.
impl Config {
    #[cfg(target_arch = "wasm32")]
    pub(crate) fn to_message(&self) -> String {
        let (mut changed, defaults) = (self.to_overrides(), Self::default().to_overrides());
        changed.retain(|key, value| defaults.get(key) != Some(value));
        let (all, unsaid) = (self.to_overrides(), layers::implied(&changed).map(|(key, _)| key).collect::<Vec<_>>());
        changed.extend(unsaid.into_iter().map(|key| (key.to_owned(), all[key].clone())));
        Json::Object(changed).to_string()
    }

    pub(crate) fn from_message(message: &str) -> Result<Self, SettingsError> {
        Self::default().with_message(message)
    }

    /// The settings with those of a message on top.
    pub(crate) fn with_message(&self, message: &str) -> Result<Self, SettingsError> {
        match serde_json::from_str(message).map_err(|error| SettingsError::Conflict(error.to_string()))? {
            Json::Object(changed) => self.with(&changed),
            _ => Ok(self.clone()),
        }
    }
}

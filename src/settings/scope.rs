//! Where a setting may have a value of its own.

use super::group::Declaration;
use super::{Config, Overrides, SettingsError};

/// The smallest thing that can have its own value of a setting. Each is within those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Scope {
    Printer,
    Material,
    Plate,
    Object,
    /// A part of an object: a modifier, or a range of heights.
    Region,
}

impl Scope {
    /// As the schema has it.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Printer => "printer",
            Self::Material => "material",
            Self::Plate => "plate",
            Self::Object => "object",
            Self::Region => "region",
        }
    }
}

/// What in a scene has settings of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Holder {
    Plate,
    Object,
    HeightRange,
    Modifier,
}

impl Holder {
    pub fn may_set(self, setting: &Declaration) -> bool {
        match self {
            Self::Plate => setting.scope >= Scope::Plate,
            Self::Object => setting.scope >= Scope::Object,
            Self::HeightRange => setting.scope == Scope::Region || setting.by_height,
            Self::Modifier => setting.scope == Scope::Region,
        }
    }

    fn noun(self) -> &'static str {
        match self {
            Self::Plate => "one plate",
            Self::Object => "one object",
            Self::HeightRange => "a range of heights",
            Self::Modifier => "a modifier",
        }
    }
}

impl Config {
    /// The settings with a plate's own on top.
    pub fn for_plate(&self, own: &Overrides) -> Result<Self, SettingsError> {
        let mut settings = self.clone();
        settings.narrow(own, Holder::Plate)?;
        settings.validate()?;
        Ok(settings)
    }

    /// The settings with some on top that have been checked already.
    pub(crate) fn with(&self, own: &Overrides) -> Result<Self, SettingsError> {
        let mut settings = self.clone();
        own.iter().try_for_each(|(key, json)| settings.set(key, json))?;
        settings.imply(own)?;
        Ok(settings)
    }

    /// Sets what follows from the settings that were `given`.
    pub(super) fn imply(&mut self, given: &Overrides) -> Result<(), SettingsError> {
        super::layers::implied(given).try_for_each(|(key, json)| self.set(key, &json))
    }

    /// Applies the settings of a plate, an object or a region, and refuses any that it cannot have. Each value is
    /// held only against its own range.
    pub(crate) fn narrow(&mut self, overrides: &Overrides, holder: Holder) -> Result<(), SettingsError> {
        for (key, json) in overrides {
            let scope = match Self::declaration(key) {
                Some(setting) => (!holder.may_set(setting)).then_some(setting.scope),
                None => [Scope::Printer, Scope::Material].into_iter().find(|scope| scope.name() == key),
            };
            if let Some(scope) = scope {
                let (holder, whole) = (holder.noun(), scope.name());
                return Err(SettingsError::Conflict(format!(
                    "{key} cannot be set for {holder}: it holds for the whole {whole}"
                )));
            }
            self.set(key, json)?;
        }
        self.imply(overrides)
    }
}

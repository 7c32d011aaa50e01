//! The settings that turn paths into G-code.

use super::group::{Group, group};
use super::{Settings, SettingsError};

group! {
    /// The filament.
    pub struct Material, "Material" {
        /// The diameter of the filament.
        filament_diameter: f64 = 1.75, "Filament diameter", "mm", [1, 3.5];
    }
}

/// The settings that cannot change where plastic goes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct OutputSettings {
    pub material: Material,
}

impl OutputSettings {
    pub fn groups(&self) -> [&dyn Group; 1] {
        [&self.material]
    }

    pub(super) fn groups_mut(&mut self) -> [&mut dyn Group; 1] {
        [&mut self.material]
    }
}

pub(super) fn validate(_: &Settings) -> Result<(), SettingsError> {
    Ok(())
}

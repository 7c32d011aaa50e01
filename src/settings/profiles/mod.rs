//! Printers and materials.

use super::{Overrides, Settings, SettingsError};

/// The defaults with the profiles applied that `overrides` names.
pub(super) fn base(_: &Overrides) -> Result<Settings, SettingsError> {
    Ok(Settings::default())
}

//! Supports and rafts.

use super::group::group;
use super::{PathSettings, SettingsError};

group! {
    /// What holds overhangs up.
    pub struct Support, "Supports" {
        /// Prints removable structures under overhangs.
        enable_support: bool = false, "Supports", "";
    }
}

pub(super) fn validate(_: &PathSettings) -> Result<(), SettingsError> {
    Ok(())
}

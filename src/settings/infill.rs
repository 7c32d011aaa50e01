//! Infill, and the travel between beads.

use super::group::group;
use super::{PathSettings, SettingsError};

group! {
    /// What fills the inside.
    pub struct Infill, "Infill" {
        /// The share of the inside that is plastic.
        sparse_infill_density: f64 = 20.0, "Infill density", "%", [0, 100];
    }
}

group! {
    /// Moves that lay nothing.
    pub struct Travel, "Travel" {
        /// A travel shorter than this never retracts.
        retraction_minimum_travel: f64 = 1.5, "Least travel to retract", "mm", [0, 100];
    }
}

pub(super) fn validate(_: &PathSettings) -> Result<(), SettingsError> {
    Ok(())
}

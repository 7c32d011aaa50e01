//! Walls and seams.

use super::group::group;
use super::{PathSettings, SettingsError};

group! {
    /// The beads that follow the outline.
    pub struct Walls, "Walls" {
        /// Beads side by side along the outline. More make a stronger part.
        wall_loops: u32 = 2, "Wall loops", "", [0, 1000];
    }
}

pub(super) fn validate(_: &PathSettings) -> Result<(), SettingsError> {
    Ok(())
}

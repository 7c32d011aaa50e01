//! How fractals and formulas are made printable.

use super::PathSettings;
use super::group::group;
use crate::solid::Detail;

group! {
    /// Settings for solids that are described, not meshed.
    pub struct Solids, "Fractals and formulas" {
        /// Leaves out specks that are joined to neither the bed nor the main body.
        remove_dust: bool = true, "Remove loose dust", "";
    }
}

impl PathSettings {
    /// How finely solids are cut.
    pub fn detail(&self) -> Detail {
        Detail { tool: self.line_width(), tolerance: self.layers.resolution }
    }
}

//! How fractals and formulas are made printable.

use super::PathConfig;
use super::group::group;
use super::value::choices;
use crate::solid::Detail;

choices! {
    /// What becomes of detail that is finer than the nozzle.
    pub enum FineDetail {
        Thicken = "thicken", "Thicken";
        Drop = "drop", "Drop";
    }
}

choices! {
    /// How a sponge's layers are laid.
    pub enum SpongeToolpath {
        Walls = "walls", "Walls and infill";
        Cells = "cells", "Cell by cell";
    }
}

group! {
    /// Settings for solids that are described, not meshed.
    pub struct SolidConfig, "Fractals and formulas".scope(Object) {
        /// Whether parts of a fractal or formula that are narrower than the nozzle are widened to it or left out.
        fine_detail: FineDetail = FineDetail::Thicken, "Fine detail", "";
        /// Leaves out specks that are joined to neither the bed nor the main body.
        remove_dust: bool = true, "Remove loose dust", "";
        /// A loose piece smaller than this is dust.
        dust_volume: f64 = 10.0, "Largest speck of dust", "mm³", [0, 1000000];
        /// Cell by cell, an upright sponge is filled solid with one bead through each cell, in place of walls and infill.
        sponge_toolpath: SpongeToolpath = SpongeToolpath::Walls, "Sponge toolpath", "";
    }
}

impl PathConfig {
    /// How finely solids are cut.
    pub fn detail(&self) -> Detail {
        let solids = &self.solids;
        Detail {
            tool: self.line_width(),
            tolerance: self.layers.resolution,
            nozzle: self.machine.nozzle_diameter,
            drop_fine: solids.fine_detail == FineDetail::Drop,
            cell_paths: solids.sponge_toolpath == SpongeToolpath::Cells,
            dust: if solids.remove_dust { solids.dust_volume } else { 0.0 },
        }
    }
}

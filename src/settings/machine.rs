//! The printer's geometry.

use super::group::group;
use super::{PathSettings, SettingsError};
use crate::geom::Region;

/// How far from the origin a bed may reach, in mm. It keeps every path well inside the fixed-point range.
const MAX_BED_REACH: f64 = 2000.0;

group! {
    /// What the printer can reach, and with what nozzle.
    pub struct Machine, "Printer" {
        /// The corners of the bed, in the printer's own coordinates.
        printable_area: Vec<[f64; 2]> = vec![[0.0, 0.0], [220.0, 0.0], [220.0, 220.0], [0.0, 220.0]], "Bed shape", "mm";
        /// The corners of a part of the bed that must stay clear, if there is one.
        bed_exclude_area: Vec<[f64; 2]> = Vec::new(), "Area to keep clear", "mm";
        /// The tallest print that fits.
        printable_height: f64 = 250.0, "Build height", "mm", [1, 2000];
        /// The diameter of the nozzle's opening.
        nozzle_diameter: f64 = 0.4, "Nozzle diameter", "mm", [0.1, 2];
    }
}

impl Machine {
    /// Where plastic may go.
    pub fn bed(&self) -> Region {
        Region::polygon(&self.printable_area).difference(&Region::polygon(&self.bed_exclude_area))
    }
}

pub(super) fn validate(settings: &PathSettings) -> Result<(), SettingsError> {
    let machine = &settings.machine;
    if machine.printable_area.iter().chain(&machine.bed_exclude_area).flatten().any(|c| c.abs() > MAX_BED_REACH) {
        let message = format!("printable_area and bed_exclude_area must stay within {MAX_BED_REACH} mm of the origin");
        return Err(SettingsError::Conflict(message));
    }
    if machine.bed().is_empty() {
        return Err(SettingsError::Conflict("printable_area encloses no area outside bed_exclude_area".to_owned()));
    }
    Ok(())
}

//! The printer's geometry.

use super::group::group;
use super::{PathConfig, SettingsError};
use crate::geom::Region;

/// How far from the origin a bed may reach, in mm. It keeps every path well inside the fixed-point range.
pub(crate) const MAX_BED_REACH: f64 = 2000.0;

/// The largest cross-section of a bead, in squares of the nozzle's diameter. Klipper stops at a thicker one unless its
/// `max_extrude_cross_section` allows it, so the last check refuses one, and walls and infill stay under it.
pub(crate) const MAX_BEAD_SECTION: f64 = 4.0;

group! {
    /// What the printer can reach, and with what nozzle.
    pub struct MachineConfig, "Printer".scope(Printer) {
        /// The corners of the bed, in the printer's own coordinates.
        printable_area: Vec<[f64; 2]> = vec![[0.0, 0.0], [220.0, 0.0], [220.0, 220.0], [0.0, 220.0]], "Bed shape", "mm".consent()
            .aka(&["bed_shape"]);
        /// The corners of a part of the bed that must stay clear, if there is one.
        bed_exclude_area: Vec<[f64; 2]> = Vec::new(), "Area to keep clear", "mm".consent();
        /// The tallest print that fits.
        printable_height: f64 = 250.0, "Build height", "mm", [1, 2000].consent()
            .aka(&["max_print_height", "machine_height"]);
        /// The diameter of the nozzle's opening.
        nozzle_diameter: f64 = 0.4, "Nozzle diameter", "mm", [0.1, 2].aka(&["machine_nozzle_size"]);
        /// How far the carriage, with its fans and ducts, reaches from the nozzle.
        extruder_clearance_radius: f64 = 65.0, "Carriage radius", "mm", [0, 500].consent();
        /// How far the lowest rod or beam of the gantry is above the nozzle's tip.
        extruder_clearance_height_to_rod: f64 = 20.0, "Gantry height", "mm", [0, 2000].consent()
            .aka(&["extruder_clearance_height", "gantry_height"]);
        /// The slope, from the horizontal, of the free cone round the nozzle's tip.
        nozzle_clearance_angle: f64 = 45.0, "Nozzle clearance angle", "°", [1, 89].consent();
        /// How far the lowest part of the carriage is above the nozzle's tip.
        nozzle_clearance_height: f64 = 2.0, "Nozzle clearance height", "mm", [0, 100].consent().aka(&["nozzle_height"]);
    }
}

impl MachineConfig {
    /// How far the free cone round the nozzle's tip reaches at the height of the carriage, in mm.
    pub(crate) fn cone_radius(&self) -> f64 {
        self.nozzle_clearance_height / libm::tan(self.nozzle_clearance_angle.to_radians())
    }

    /// Where plastic may go.
    pub fn bed(&self) -> Region {
        Region::polygon(&self.printable_area).difference(&Region::polygon(&self.bed_exclude_area))
    }
}

pub(super) fn validate(settings: &PathConfig) -> Result<(), SettingsError> {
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

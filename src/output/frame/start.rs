//! The start of the file: the printer's code, and the heating and modes that it leaves out.

use super::{Builder, OWN};
use crate::output::line::{Words, heats_bed, heats_nozzle, split};
use crate::output::moves::Position;
use crate::output::number::decimal;
use crate::output::replay::{FILAMENT_START, START};
use crate::output::template::Moment;
use crate::output::units::Microns;
use crate::output::{OutputError, dialect};
use crate::settings::Flavor;

impl Builder<'_> {
    /// Writes the start, and gives the filament that its code takes.
    pub(super) fn start(&mut self, moment: Moment, first: Position) -> Result<f64, OutputError> {
        let (settings, vendor) = (&self.writer.settings.output, self.writer.has_vendor_code());
        let (firmware, template) = (&settings.firmware, &settings.extras.machine_start_gcode);
        let code = self.template.fill(START, template, moment)?;
        self.text += ";TYPE:Custom\n";
        if matches!(firmware.gcode_flavor, Flavor::RepRapFirmware | Flavor::Griffin) {
            self.text += "T0\n";
        }
        self.add(OWN, self.writer.modes())?;
        // Other slicers heat the bed first if the code does not, so that it is probed hot.
        self.heat([!heats_nozzle(&code) || (vendor && !heats_bed(&code)), !heats_nozzle(&code)])?;
        self.absolute_start = firmware.use_relative_e_distances && is_absolute(&code, template.contains("{material_"));
        if self.absolute_start {
            self.add(OWN, "M82\n")?;
        }
        self.add_heated(START, &code)?;
        let code = self.template.fill(FILAMENT_START, &settings.material.filament_start_gcode, moment)?;
        self.add_heated(FILAMENT_START, &code)?;
        // A maker's code has branches that only the firmware can follow.
        let purged = if vendor { 0.0 } else { self.printer.filament.max(0.0) };
        self.heat([true; 2])?;
        self.add(OWN, self.writer.modes())?;
        if settings.material.pressure_advance > 0.0 {
            self.text += &dialect::pressure_advance(firmware.gcode_flavor, settings.material.pressure_advance);
        }
        self.accelerate(0);
        match self.template.retracted() {
            0.0 => self.filament(-1)?,
            already => {
                let rest = decimal(already - self.writer.rates.retraction.mm());
                self.add(OWN, &format!("G1 E{rest} F{}\nG92 E0\n", self.writer.rates.retract))?;
            }
        }
        self.cross_to(first, Microns::ZERO)?;
        Ok(purged)
    }

    /// Adds code, and a wait for heat before any line that moves the filament when the nozzle may be too cold.
    fn add_heated(&mut self, key: &'static str, code: &str) -> Result<(), OutputError> {
        for line in code.split_inclusive('\n') {
            if self.printer.must_wait_before(key, line) {
                let first = self.writer.settings.output.material.nozzle_temperature_on(0);
                let degrees = if self.printer.is_heating() { self.printer.nozzle } else { first.into() };
                self.add(OWN, &format!("M109 S{}\n", decimal(degrees)))?;
            }
            self.add(key, line)?;
        }
        Ok(())
    }

    /// Waits for the first layer's temperature of the bed and of the nozzle, unless the code so far is seen to have.
    fn heat(&mut self, [for_bed, for_nozzle]: [bool; 2]) -> Result<(), OutputError> {
        let (material, printer) = (&self.writer.settings.output.material, &self.printer);
        let (bed, nozzle) = (material.bed_temperature_on(0), material.nozzle_temperature_on(0));
        let mut code = String::new();
        if for_bed && ([printer.bed, printer.bed_reached] != [f64::from(bed); 2] || (printer.bed_in_doubt && bed > 0)) {
            code += &format!("{} S{bed}\n", if bed > 0 { "M190" } else { "M140" });
        }
        if for_nozzle && ([printer.nozzle, printer.nozzle_reached] != [f64::from(nozzle); 2] || printer.nozzle_in_doubt)
        {
            code += &format!("M109 S{nozzle}\n");
        }
        self.add(OWN, &code)
    }
}

/// Whether code that moves the filament before it states a mode was written for absolute E, as Cura's is.
///
/// Such code resets E with G92, and between resets each bead ends at more than the one before. Read as relative, its
/// second purge line would take the filament of both. Code with Cura's placeholders needs no such evidence.
fn is_absolute(code: &str, from_cura: bool) -> bool {
    let (mut last, mut relative_axes, mut resets, mut extrudes, mut runs_on) = (0.0, false, false, false, false);
    for (command, rest) in code.lines().map(split) {
        let words = Words::read(&rest);
        let word = |letter| words.as_ref().and_then(|words| words.get(letter));
        match (command.as_str(), word(b'E')) {
            ("M82" | "M83", _) => break,
            ("G90" | "G91", _) => relative_axes = command == "G91",
            ("G92", Some(e)) => (last, resets) = (e, true),
            ("G0" | "G1" | "G2" | "G3", Some(e)) if !relative_axes => {
                let is_bead = word(b'X').or(word(b'Y')).is_some();
                if !from_cura && last > 0.0 && (e <= 0.0 || (is_bead && e <= last)) {
                    return false;
                }
                (extrudes, runs_on, last) = (true, runs_on || last > 0.0, e);
            }
            _ => {}
        }
    }
    (from_cura && extrudes) || (resets && runs_on)
}

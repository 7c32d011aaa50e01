//! The files that some printers want their G-code in.
//!
//! A container holds finished G-code byte for byte. Its pictures and totals are read back from that G-code (`job`), so
//! it can be made at any time after slicing, and cannot disagree with what is printed.
//!
//! ```
//! use isoslice::output::container;
//! use isoslice::settings::{Config, FileFormat};
//! use isoslice::{import, pipeline};
//!
//! let scenes = import::open(br#"{"solid": "menger", "level": 0, "size": 3}"#, "cube", &|_| None)?;
//! let settings = Config::default();
//! let print = pipeline::slice_plate(&scenes[0].plates[0], &settings, Default::default())?;
//! assert!(container::pack(print.gcode().as_bytes(), &settings, FileFormat::Gx)?.starts_with(b"xgcode 1.0"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bambu;
mod flashforge;
mod job;
mod opc;
mod picture;
mod ufp;

use super::zip::plate_file_name;
use crate::settings::{Config, FileFormat, Flavor, SettingsError};
use job::Job;

/// The file of this format for G-code that was sliced with these settings.
pub fn pack(gcode: &[u8], settings: &Config, format: FileFormat) -> Result<Vec<u8>, SettingsError> {
    check(settings, format)?;
    let write = match format {
        FileFormat::Gcode => return Ok(gcode.to_vec()),
        FileFormat::Bambu => bambu::write,
        FileFormat::Ufp => ufp::write,
        FileFormat::Gx => flashforge::gx,
        FileFormat::G3drem => flashforge::g3drem,
    };
    Ok(write(&Job::read(gcode, settings)?))
}

/// Refuses a format that nothing could open with this printer's G-code in it.
pub fn check(settings: &Config, format: FileFormat) -> Result<(), SettingsError> {
    if format == FileFormat::Ufp && settings.output.firmware.gcode_flavor != Flavor::Griffin {
        let message = "a .ufp file needs an Ultimaker's header: choose one as the printer, or write .gcode";
        return Err(SettingsError::Conflict(message.to_owned()));
    }
    Ok(())
}

/// The name of a plate's file in a zip, such as `plate-2-lids.gcode.3mf`.
pub fn plate_name(number: usize, name: &str, format: FileFormat) -> String {
    let plain = plate_file_name(number, name);
    format!("{}{}", plain.strip_suffix(FileFormat::Gcode.name()).unwrap_or(&plain), format.name())
}

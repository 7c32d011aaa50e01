//! Flashforge's `.gx`, and the `.g3drem` of the printers that it built for Dremel: a little-endian header of 58 bytes,
//! a small bitmap, and the G-code.

use super::job::Job;
use crate::output::image;
use crate::output::number::round;

const HEADER_BYTES: u32 = 58;

/// The firmware takes no other size.
const PICTURE: [usize; 2] = [80, 60];

/// The header's flags. A `.gx` has only the first.
const RIGHT_EXTRUDER: u16 = 1;
const HEATED_BED: u16 = 4;
const SUPPORTS: u16 = 8;

/// The header's kinds of plastic.
const ABS: u8 = 0;
const PLA: u8 = 1;
const NO_PLASTIC: u8 = 0xff;

pub fn gx(job: &Job) -> Vec<u8> {
    file(job, b"xgcode 1.0\n\0\0\0\0\0", RIGHT_EXTRUDER, 0, [PLA; 2])
}

pub fn g3drem(job: &Job) -> Vec<u8> {
    let (material, infill) = (&job.settings.output.material, job.settings.paths.infill.sparse_infill_density);
    let flags = [(true, RIGHT_EXTRUDER), (material.hot_plate_temp > 0, HEATED_BED), (job.has_support, SUPPORTS)];
    let flags = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).sum();
    let plastic = if material.filament_type == "ABS" { ABS } else { PLA };
    file(job, b"g3drem 1.0      ", flags, round(infill) as u16, [plastic, NO_PLASTIC])
}

/// Where the header has a pair, the right extruder comes first. It is the only one that is used.
fn file(job: &Job, magic: &[u8; 16], flags: u16, infill: u16, plastics: [u8; 2]) -> Vec<u8> {
    let (paths, output) = (&job.settings.paths, &job.settings.output);
    let bitmap = image::bmp(&job.painting().scaled(PICTURE[0], PICTURE[1]), PICTURE[0]);
    // The offsets of the bitmap, of a second picture that is empty, and of the G-code.
    let gcode_at = HEADER_BYTES + bitmap.len() as u32;
    let longs = [HEADER_BYTES, gcode_at, gcode_at, job.time_s as u32, job.filament_mm.ceil() as u32, 0];
    let shorts = [
        flags,
        round(paths.layers.layer_height * 1000.0) as u16,
        infill,
        paths.walls.wall_loops as u16,
        round(output.speeds.inner_wall_speed) as u16,
        output.material.bed_temperature_on(0) as u16,
        output.material.nozzle_temperature_on(0) as u16,
        0,
    ];
    let (longs, shorts) = (longs.map(u32::to_le_bytes), shorts.map(u16::to_le_bytes));
    [magic, longs.as_flattened(), shorts.as_flattened(), &plastics, &bitmap, job.gcode].concat()
}

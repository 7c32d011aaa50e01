//! The last check of curved layers: the head must never touch what has been printed.
//!
//! Each layer lies on or above the one before. So if every bead lies on its layer, all that is printed is under that
//! surface, and if every move stays on or over it and it is nowhere steeper than the free cone round the nozzle, the
//! cone is clear. Both are checked on the moves as they are written. The carriage and the gantry may well be lower than
//! the surface somewhere, so they are held against a coarse map of what has been printed so far.

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::moves::Path;
use super::number::decimal;
use super::units::{Microns, microns, mm};
use super::{LayerSummary, OutputError, Writer};
use crate::relief::{LayerMap, Relief};
use crate::settings::{LayerSurface, PathConfig};

/// Moves are held against the surface at steps of this many mm.
const STEP: f64 = 1.0;

/// How far a move may be off the surface, in mm. It cuts a crease between two of the points that it was draped on.
const OFF_SURFACE: f64 = 0.07;

/// A slope that is sampled may come out this many degrees over the one that was asked for.
const SLOPE_ROUNDING: f64 = 0.1;

/// The side of a cell of the coarse map, in mm.
const CELL: f64 = 3.0;

/// Of a layer's moves in one cell.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Cell {
    at: [i16; 2],
    lowest_nozzle: Microns,
    highest_bead: Microns,
}

/// Refuses a shape that is steeper than the cone round the nozzle.
pub fn check_slope(map: &LayerMap, settings: &PathConfig) -> Result<(), OutputError> {
    let (slope, free) = (libm::atan(map.slope).to_degrees(), settings.machine.nozzle_clearance_angle);
    if slope <= free + SLOPE_ROUNDING {
        return Ok(());
    }
    let need = format!("the layers slope by {slope:.1}°, and the nozzle is known to clear only {}°", decimal(free));
    Err(refusal(&need, map, settings))
}

/// Says what the layers `need`, and the steepest slope that is sure to do.
fn refusal(need: &str, map: &LayerMap, settings: &PathConfig) -> OutputError {
    let head = &settings.machine;
    // The carriage is clear if the whole shape fits under it, or if the part of it that the carriage covers does.
    let fits_under = |room: f64| map.slope * room / map.rise;
    let covered = head.nozzle_clearance_height / (head.extruder_clearance_radius + 3.0 * CELL);
    let carriage = fits_under(head.nozzle_clearance_height).max(covered);
    let slope = carriage
        .min(fits_under(head.extruder_clearance_height_to_rod))
        .min(libm::tan(head.nozzle_clearance_angle.to_radians()));
    let degrees = decimal((libm::atan(slope).to_degrees() * 10.0).floor() / 10.0);
    let change = match settings.surface.layer_surface {
        LayerSurface::Formula => {
            format!("multiply layer_formula by {}", decimal((slope / map.slope * 1000.0).floor() / 1000.0))
        }
        _ => "lower layer_cone_angle".to_owned(),
    };
    OutputError::Unsafe(format!(
        "the print head would hit the print: {need}. The steepest slope that would do is {degrees}°. Either {change}, or \
         measure the head and set nozzle_clearance_angle and nozzle_clearance_height"
    ))
}

/// Holds a layer's moves against its surface. Gives their cells, unless the carriage is clear of the whole shape.
pub fn check_layer(writer: &Writer, path: &Path, relief: &Relief, number: u32) -> Result<Vec<Cell>, OutputError> {
    let Relief::Bent { map, .. } = relief else { return Ok(Vec::new()) };
    let is_mapped = map.whole_rise > writer.settings.paths.machine.room_below();
    let (mut cells, mut from) = (BTreeMap::new(), path.start);
    for step in &path.moves {
        let (lays, count) = (step.lays(), (from.distance(step.to) / STEP).ceil().max(1.0));
        for t in (1..=count as u32).map(|sample| f64::from(sample) / count) {
            let (at, z) = (from.point().lerp(step.to.point(), t), mm(from.z) + mm(step.to.z - from.z) * t);
            let above = z - writer.settings.output.finish.z_offset - relief.gap(at).nozzle;
            if above < -OFF_SURFACE || (lays && above > OFF_SURFACE) {
                let (x, y) = (decimal(mm(step.to.x)), decimal(mm(step.to.y)));
                return Err(OutputError::Unsafe(format!(
                    "on layer {number}, the move to X{x} Y{y} leaves its surface"
                )));
            } else if is_mapped {
                let (at, z) = ((at.to_mm() / CELL).floor().to_array().map(|index| index as i16), microns(z));
                let cell = cells.entry(at).or_insert(Cell { at, lowest_nozzle: z, highest_bead: Microns::ZERO });
                cell.lowest_nozzle = cell.lowest_nozzle.min(z);
                cell.highest_bead = cell.highest_bead.max(if lays { z } else { Microns::ZERO });
            }
        }
        from = step.to;
    }
    Ok(cells.into_values().collect())
}

/// Refuses a print that would reach up into the carriage or the gantry. A layer's own beads count as printed before it.
pub fn check_carriage(writer: &Writer, layers: &[LayerSummary]) -> Result<(), OutputError> {
    let (Some(map), head) = (&writer.map, &writer.settings.paths.machine) else { return Ok(()) };
    let (carriage, gantry) = (microns(head.nozzle_clearance_height), microns(head.extruder_clearance_height_to_rod));
    // Two points of two cells may be a diagonal nearer than the cells' corners are.
    let reach = head.extruder_clearance_radius / CELL + SQRT_2;
    let place = |at: [i16; 2]| DVec2::from(at.map(f64::from));
    let (mut printed, mut top) = (BTreeMap::<[i16; 2], Microns>::new(), Microns::ZERO);
    for layer in layers {
        for cell in &layer.cells {
            printed.entry(cell.at).and_modify(|z| *z = cell.highest_bead.max(*z)).or_insert(cell.highest_bead);
            top = top.max(cell.highest_bead);
        }
        for cell in layer.cells.iter().filter(|cell| top - cell.lowest_nozzle > carriage.min(gantry)) {
            let [x, cells] = [cell.at[0], reach.ceil() as i16];
            let columns = printed.range([x - cells, i16::MIN]..=[x + cells, i16::MAX]);
            let near = columns.filter(|(at, _)| place(**at).distance(place(cell.at)) <= reach).map(|(_, z)| *z).max();
            let (part, room) = match near.unwrap_or_default() - cell.lowest_nozzle {
                rise if rise > carriage => ("carriage", carriage),
                _ if top - cell.lowest_nozzle > gantry => ("gantry", gantry),
                _ => continue,
            };
            let (number, room) = (layer.place.layer.index + 1, decimal(mm(room)));
            let need = format!("on layer {number} it stands over {room} mm above the nozzle, as high as the {part}");
            return Err(refusal(&need, map, &writer.settings.paths));
        }
    }
    Ok(())
}

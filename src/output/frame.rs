//! The header, what comes between layers, and the footer.

use super::estimate::{ROLE_NAMES, RoleTimes, TRAVEL, lone_move};
use super::moves::mm;
use super::number::decimal;
use super::{Frame, LayerSummary, OutputError, Totals, Writer};
use crate::geom::Region;
use crate::toolpath::Layer;

pub fn build(writer: &Writer, summaries: &[LayerSummary], _: &[Region], _: &[Layer]) -> Result<Frame, OutputError> {
    let (settings, rates) = (&writer.settings.output, &writer.rates);
    let material = &settings.material;
    let (mut times, mut at) = (RoleTimes::default(), None::<super::Spot>);
    for summary in summaries {
        times.iter_mut().zip(summary.times).for_each(|(total, time)| *total += time);
        if let (Some(at), Some([start, _])) = (at, summary.ends) {
            times[TRAVEL] += lone_move(at.distance(start), rates.travel, writer.kinematics.across)
                + lone_move(mm(start.z - at.z), rates.lift, writer.kinematics.up);
        }
        at = summary.ends.map(|ends| ends[1]).or(at);
    }
    let top = at.ok_or(OutputError::Empty)?.z;
    let filament_mm: f64 = summaries.iter().map(|summary| summary.filament_mm).sum();
    let filament_g = filament_mm * material.filament_area() * material.filament_density / 1000.0;
    let totals = Totals {
        time_s: times.iter().sum(),
        filament_mm,
        filament_g,
        filament_cost: filament_g * material.filament_cost / 1000.0,
        time_by_role: ROLE_NAMES.into_iter().zip(times).filter(|entry| entry.1 > 0.0).collect(),
    };
    let header = format!(
        ";TYPE:Custom\nM140 S{bed}\nG28\nM190 S{bed}\nM109 S{}\nG90\n{}\nG92 E0\nG1 E-{} F{}\n",
        material.nozzle_temperature_on(0),
        if settings.firmware.use_relative_e_distances { "M83" } else { "M82" },
        decimal(settings.retraction.retraction_length),
        rates.retract,
        bed = material.bed_temperature_on(0),
    );
    let lifted = decimal(mm((top + 10_000).min(rates.ceiling)));
    let footer = format!(";TYPE:Custom\nG0 Z{lifted} F{}\nM106 S0\nM104 S0\nM140 S0\n", rates.lift);
    let before_layer = vec![Vec::new(); summaries.len()];
    Ok(Frame { header: header.into(), before_layer, footer: footer.into(), totals, notices: Vec::new() })
}

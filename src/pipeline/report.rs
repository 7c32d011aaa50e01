//! The last stage: what goes round the layers, and the report.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{BandSummary, Error, Job, Stack};
use crate::notice::Notice;
use crate::output::{Frame, Writer};
use crate::toolpath::findings::{self, Findings};

/// What a print takes, and what the user should know about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub layers: u32,
    pub time_s: f64,
    pub filament_mm: f64,
    pub filament_g: f64,
    pub filament_cost: f64,
    pub time_by_role: BTreeMap<&'static str, f64>,
    /// The messages of `notices`.
    pub warnings: Vec<String>,
    pub notices: Vec<Notice>,
    /// Islands that got walls.
    pub islands: u32,
    /// Those of them whose skeleton failed, and which got plain offsets instead.
    pub skeleton_fallbacks: u32,
    /// Added to detail finer than the nozzle.
    pub thickened_mm3: f64,
    /// Left out as finer than the nozzle.
    pub dropped_mm3: f64,
    /// Left out as loose dust.
    pub dust_mm3: f64,
}

impl Job {
    /// `bands` are the results of all the job's path tasks, in order.
    pub fn finish(&self, stack: &Stack, bands: &[BandSummary]) -> Result<(Frame, Report), Error> {
        self.finish_with(stack, bands, &self.thumbnails(stack)?)
    }

    pub(crate) fn thumbnails(&self, stack: &Stack) -> Result<String, Error> {
        Ok(Writer::with(&self.settings, &self.info(stack))?.thumbnails(&stack.sections, &stack.layers)?)
    }

    /// As [`Self::finish`], with the thumbnails drawn already.
    pub(crate) fn finish_with(
        &self,
        stack: &Stack,
        bands: &[BandSummary],
        thumbnails: &str,
    ) -> Result<(Frame, Report), Error> {
        bands.iter().try_fold(0, |moves, band| band.count_moves(moves))?;
        let findings: Vec<Findings> = bands.iter().flat_map(|band| &band.findings).copied().collect();
        if !findings.iter().any(|layer| layer.has_part) {
            return Err(self.nothing_to_print());
        }
        let summaries: Vec<_> = bands.iter().flat_map(|band| &band.layers).cloned().collect();
        let frame = Writer::with(&self.settings, &self.info(stack))?.frame(&summaries, thumbnails)?;

        let from_paths = findings::notices(&findings, self.first_of_part() as u32, &self.settings.paths);
        let notices = [&self.notices[..], &from_paths, &stack.notices, &detail_notices(stack), &frame.notices].concat();
        let totals = &frame.totals;
        let report = Report {
            layers: stack.layers.len() as u32,
            time_s: totals.time_s,
            filament_mm: totals.filament_mm,
            filament_g: totals.filament_g,
            filament_cost: totals.filament_cost,
            time_by_role: totals.time_by_role.clone(),
            warnings: notices.iter().map(|notice| notice.message.clone()).collect(),
            notices,
            islands: findings.iter().map(|layer| layer.islands).sum(),
            skeleton_fallbacks: findings.iter().map(|layer| layer.fallbacks).sum(),
            thickened_mm3: stack.thickened,
            dropped_mm3: findings.iter().fold(stack.dropped, |sum, layer| sum + layer.too_thin),
            dust_mm3: stack.dust,
        };
        Ok((frame, report))
    }
}

/// What was done to make fractals and formulas printable.
fn detail_notices(stack: &Stack) -> Vec<Notice> {
    let changes = [
        ("detail_thickened", stack.thickened, "was added to thicken detail that is finer than the nozzle"),
        ("detail_dropped", stack.dropped, "of detail that is finer than the nozzle was left out"),
        ("dust_removed", stack.dust, "of loose dust was left out"),
    ];
    let notable = changes.into_iter().filter(|&(_, volume, _)| volume >= findings::NOTABLE_VOLUME);
    notable.map(|(code, volume, what)| Notice::new(code, format!("{volume:.1} mm³ {what}."))).collect()
}

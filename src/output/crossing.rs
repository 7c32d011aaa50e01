//! The way from the end of one layer to the start of the next. Neither layer knows of the other, so it is found last.

use super::estimate::lone_move;
use super::moves::Position;
use super::units::{Microns, microns, mm};
use super::{LayerSummary, Writer};
use crate::geom::Point;
use crate::relief::Relief;

impl Writer {
    /// How the nozzle gets from the end of one layer to the `start` of the `next`: the height, and the places
    /// to go to at that height. There are none if the layer's own first moves will do, and no way if it leaves the bed.
    pub(super) fn crossing(
        &self,
        at: Position,
        start: Position,
        next: &LayerSummary,
    ) -> Option<(Microns, Vec<Position>)> {
        let mut stops: Vec<Point> = Vec::new();
        if !self.bed.holds(at.point(), start.point()) {
            stops.push(self.bed.detour(at.point(), start.point())?);
        }
        let mut height = start.z;
        if let Some(relief) = self.bent(&next.place.layer).filter(|_| next.ends.is_some()) {
            stops.push(start.point());
            let lift = self.settings.output.finish.z_offset + self.settings.output.retraction.z_hop;
            for (&from, &to) in [at.point()].iter().chain(&stops).zip(&stops) {
                let count = (from.distance_mm(to) / Relief::STEP).ceil().max(1.0);
                let heights =
                    (0..=count as u32).map(|step| relief.clear_height(from.lerp(to, f64::from(step) / count)));
                height = height.max(microns(heights.fold(0.0, f64::max) + lift).min(self.rates.ceiling));
            }
        }
        Some((height, stops.into_iter().map(|stop| Position::new(stop, height)).collect()))
    }

    /// In seconds.
    pub(super) fn crossing_time(&self, at: Position, start: Position, next: &LayerSummary) -> f64 {
        let height = self.crossing(at, start, next).map_or(start.z, |way| way.0);
        let lift = |from: Microns, to: Microns| lone_move(mm(to - from).abs(), self.rates.lift, self.kinematics.up);
        let across = lone_move(at.distance(start), self.rates.travel, self.kinematics.across);
        lift(at.z, height) + across + lift(height, start.z)
    }
}

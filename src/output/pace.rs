//! How fast each kind of bead is laid and how hard the head speeds up for it, before cooling has its say.

use std::f64::consts::TAU;

use glam::FloatExt;

use super::course::Course;
use super::moves::Move;
use super::units::{Acceleration, Feed, feed};
use crate::settings::{Flavor, OutputConfig, SpeedConfig};
use crate::toolpath::Role;

/// Left to itself, a small loop is slowed until it takes this many seconds, but to no less than this share of the outer
/// wall's speed. Any quicker, and the bead is dragged into the hole before it has stuck.
const SMALL_LOOP_TIME: f64 = 1.0;
const SMALL_LOOP_SHARE: f64 = 0.5;

/// Even an 8-bit board that also drives a display is trusted to plan this many moves a second.
const LEAST_MOVE_RATE: f64 = 65.0;

/// A bead under this many mm turns tightly, so the board must plan its whole queue again for each move. It gets this
/// share of the rate. From there the share rises evenly, to the whole rate for a wide bead: a step would show as a band
/// on a tapering part.
const TIGHT_BEAD: f64 = 40.0;
const WIDE_BEAD: f64 = 80.0;
const TIGHT_SHARE: f64 = 0.68;

/// A board is trusted to plan moves of this many mm at the inner wall's speed.
const FAST_MOVE: f64 = 1.25;

/// A small board looks this many moves ahead, so a run of half as many small moves passes unnoticed.
const LOOK_AHEAD: usize = 16;

/// A speed that is held to the move rate goes down by steps of this factor, so that it stays even along a curve.
const RATE_STEP: f64 = 0.88;

/// The speeds and accelerations of one pass.
#[derive(Clone, Copy)]
pub struct Pace<'a> {
    /// The job's settings. A region has speeds of its own.
    pub settings: &'a OutputConfig,
    /// How many passes lie under this one.
    pub level: u32,
}

impl Pace<'_> {
    /// A bead's speed in mm/s, and its speed where it overhangs.
    pub fn speeds(self, speeds: &SpeedConfig, role: Role, course: &Course) -> [f64; 2] {
        let overhang = speeds.overhang_wall_speed.min(speeds.outer_wall_speed);
        let speed = match role {
            Role::OuterWall => round_loop(speeds.outer_wall_speed, speeds, course),
            Role::InnerWall => round_loop(speeds.inner_wall_speed, speeds, course),
            Role::OverhangWall => overhang,
            Role::SparseInfill => speeds.sparse_infill_speed,
            Role::SolidInfill => speeds.internal_solid_infill_speed,
            Role::TopSurface => speeds.top_surface_speed,
            Role::Bridge => speeds.bridge_speed,
            Role::GapFill => speeds.gap_infill_speed,
            Role::Ironing => speeds.ironing_speed,
            Role::Skirt | Role::Support => speeds.support_speed,
            Role::SupportInterface => speeds.support_interface_speed,
        };
        let on_bed = if self.level == 0 { self.settings.speeds.initial_layer_speed } else { speed };
        let usual = speed.min(on_bed).min(self.settings.firmware.machine_max_speed_xy);
        [usual, overhang.min(usual)]
    }

    /// For a bead, or with no role for a travel.
    pub fn acceleration(self, role: Option<Role>) -> Acceleration {
        let speeds = &self.settings.speeds;
        if speeds.role_accelerations().iter().all(|entry| entry.1 == 0.0) {
            return Acceleration::OF_LAYER;
        }
        let own = match role {
            _ if self.level == 0 && speeds.initial_layer_acceleration > 0.0 => speeds.initial_layer_acceleration,
            None => speeds.travel_acceleration,
            Some(Role::OuterWall | Role::OverhangWall) => speeds.outer_wall_acceleration,
            Some(Role::InnerWall | Role::GapFill) => speeds.inner_wall_acceleration,
            Some(Role::SparseInfill) => speeds.sparse_infill_acceleration,
            Some(Role::SolidInfill) => speeds.internal_solid_infill_acceleration,
            Some(Role::TopSurface | Role::Ironing) => speeds.top_surface_acceleration,
            Some(Role::Bridge) => speeds.bridge_acceleration,
            Some(Role::Skirt | Role::Support | Role::SupportInterface) => 0.0,
        };
        let usual = speeds.acceleration_on(self.level).unwrap_or(self.settings.firmware.machine_acceleration_xy);
        Acceleration(if own > 0.0 { own } else { usual }.round() as u32)
    }
}

/// The speed of a wall, which is less if it is a small loop.
fn round_loop(speed: f64, speeds: &SpeedConfig, course: &Course) -> f64 {
    let length = if course.is_loop() { course.length() } else { f64::INFINITY };
    if length > TAU * speeds.small_perimeter_threshold {
        speed
    } else if speeds.small_perimeter_speed > 0.0 {
        speed.min(speeds.small_perimeter_speed)
    } else {
        (length / SMALL_LOOP_TIME).max(SMALL_LOOP_SHARE * speeds.outer_wall_speed).min(speed)
    }
}

/// Slows runs of short moves to what the printer's board can plan. One that falls behind stops, and leaves a blob.
pub fn keep_to_move_rate(moves: &mut [Move], settings: &OutputConfig) {
    let OutputConfig { speeds, firmware, .. } = settings;
    let may_be_slow = matches!(firmware.gcode_flavor, Flavor::Marlin | Flavor::Marlin2 | Flavor::Prusa);
    let rate = match speeds.max_moves_per_second {
        // A printer that is meant to run its walls fast has the board for it.
        0 if may_be_slow && !firmware.enable_arc_fitting => (speeds.inner_wall_speed / FAST_MOVE).max(LEAST_MOVE_RATE),
        0 => return,
        given => given.into(),
    };
    for bead in moves.chunk_by_mut(|a, b| a.lays() && b.lays()).filter(|bead| bead.len() > LOOK_AHEAD / 2) {
        let wideness = (bead.iter().map(|step| step.length).sum::<f64>() - TIGHT_BEAD) / (WIDE_BEAD - TIGHT_BEAD);
        let rate = rate * TIGHT_SHARE.lerp(1.0, wideness.clamp(0.0, 1.0));
        let (mut window, mut length) = (0..0, 0.0);
        for index in 0..bead.len() {
            while window.end < bead.len().min(index + LOOK_AHEAD) {
                (length, window.end) = (length + bead[window.end].length, window.end + 1);
            }
            if window.start + LOOK_AHEAD < index {
                (length, window.start) = (length - bead[window.start].length, window.start + 1);
            }
            let (most, step) = (feed(rate * length / window.len() as f64), &mut bead[index]);
            while step.feed > most {
                step.feed = Feed(((f64::from(step.feed.0) * RATE_STEP) as u32).max(1));
            }
        }
    }
}

//! How long moves take, from acceleration and cornering.
//!
//! Each move speeds up, cruises and slows down at one acceleration. A corner is taken as by Marlin's junction
//! deviation and Klipper's square corner velocity: on an arc that stays a fixed distance from it, and that uses no
//! more than half of either move. The second rule makes a fine polygon behave as the circle that it follows. The
//! head stops for every move of Z or of the filament alone. Look-ahead has no limit here, as it has in a small
//! firmware, and input shaping is not modelled.

use std::f64::consts::SQRT_2;

use glam::DVec3;

use super::moves::{Action, Move, Path};
use super::units::{Acceleration, Feed, mm};
use crate::settings::OutputConfig;

/// The roles by their numbers, and then everything that lays nothing.
pub const ROLE_NAMES: [&str; 13] = [
    "outer_wall",
    "inner_wall",
    "overhang_wall",
    "sparse_infill",
    "solid_infill",
    "top_surface",
    "bridge",
    "gap_fill",
    "ironing",
    "skirt",
    "support",
    "support_interface",
    "travel",
];
pub const TRAVEL: usize = ROLE_NAMES.len() - 1;

/// Seconds for each of [`ROLE_NAMES`].
pub type RoleTimes = [f64; ROLE_NAMES.len()];

/// Accelerations in mm/s².
pub struct Kinematics {
    pub across: f64,
    pub up: f64,
    filament: f64,
    /// The acceleration times the junction deviation, in mm²/s².
    cornering: f64,
}

/// Quicker than `f64::min`, which must look out for what is not a number.
#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The time of a move that enters and leaves at speeds which its length allows.
#[inline(always)]
fn trapezoid(length: f64, entry: f64, cruise: f64, exit: f64, acceleration: f64) -> f64 {
    let reachable = acceleration * length + (entry * entry + exit * exit) / 2.0;
    let peak = if reachable < cruise * cruise { reachable.sqrt() } else { cruise };
    ((2.0 * peak - entry - exit) * peak + reachable - peak * peak) / (acceleration * peak)
}

/// The time of a move that starts and ends at rest.
pub fn lone_move(length: f64, feed: Feed, acceleration: f64) -> f64 {
    if length > 0.0 {
        trapezoid(length, 0.0, f64::from(feed.0) / Feed::SECONDS_PER_MINUTE, 0.0, acceleration)
    } else {
        0.0
    }
}

impl Kinematics {
    /// For a layer, counted from 0.
    pub fn on_layer(settings: &OutputConfig, layer: u32) -> Self {
        let firmware = &settings.firmware;
        Self {
            across: settings.speeds.acceleration_on(layer).unwrap_or(firmware.machine_acceleration_xy),
            up: firmware.machine_max_acceleration_z,
            filament: firmware.machine_max_acceleration_retracting,
            cornering: firmware.square_corner_velocity * firmware.square_corner_velocity * (SQRT_2 - 1.0),
        }
    }

    /// The square of the greatest speed, up to that of `limit`, at a corner whose turn has this cosine. `gain` is
    /// the acceleration times the length of whichever of its two moves has less.
    #[inline(always)]
    fn corner(&self, cos_turn: f64, gain: f64, limit: f64) -> f64 {
        // The sine and cosine are of half the corner's inner angle. Each rule is tried without its division first.
        let (sin2, cos2) = (((1.0 + cos_turn) / 2.0).abs(), ((1.0 - cos_turn) / 2.0).abs());
        let sin = sin2.sqrt();
        let mut limit = limit;
        if self.cornering * sin < limit * (1.0 - sin) {
            limit = self.cornering * sin / (1.0 - sin);
        }
        let centripetal = gain / 2.0 * sin;
        if centripetal * centripetal < limit * limit * cos2 {
            limit = centripetal / cos2.sqrt();
        }
        limit
    }

    /// The acceleration along a move that rises or falls by `rise` mm. A firmware holds each axis to its own limit.
    #[inline(always)]
    fn along(&self, step: &Move, rise: f64) -> f64 {
        let across = if step.acceleration == Acceleration::OF_LAYER { self.across } else { step.acceleration.0.into() };
        match step.action {
            Action::Filament => self.filament,
            Action::Lift => self.up,
            _ if rise == 0.0 => across,
            _ => lesser(across, self.up * step.length / rise.abs()),
        }
    }

    pub fn times(&self, path: &Path) -> RoleTimes {
        let moves = &path.moves;
        let crosses = |action| !matches!(action, Action::Filament | Action::Lift);
        let running = |on: bool, speed: Option<f64>| speed.filter(|_| on).map_or(0.0, |speed| speed * speed);

        // The square of the speed at each joint: what the corner allows, and what can be reached from the one before.
        let mut joints = Vec::with_capacity(moves.len());
        let mut reach = running(path.continues, moves.first().map(|step| step.speed()));
        let (mut from, mut before) = (path.start, None::<(DVec3, &Move, f64)>);
        for step in moves {
            let way = DVec3::new(mm(step.to.x - from.x), mm(step.to.y - from.y), mm(step.to.z - from.z));
            let acceleration = self.along(step, way.z);
            if crosses(step.action) && step.length > 0.0 {
                let gain = acceleration * step.length;
                if let Some((last_way, last, last_gain)) = before {
                    let cos_turn = way.dot(last_way) / (step.length * last.length);
                    let slower = lesser(step.speed(), last.speed());
                    reach = self.corner(cos_turn, lesser(gain, last_gain), lesser(reach, slower * slower));
                }
                joints.push((reach, acceleration));
                reach += 2.0 * gain;
                before = Some((way, step, gain));
            } else {
                joints.push((0.0, acceleration));
                (reach, before) = (0.0, None);
            }
            from = step.to;
        }

        // Backwards, each joint is also held to what the next can be slowed down to.
        let mut times = RoleTimes::default();
        let mut exit2 = running(path.continued, moves.last().map(|step| step.speed())).min(reach);
        let mut exit = exit2.sqrt();
        for (step, (joint, acceleration)) in moves.iter().zip(joints).rev() {
            let entry2 = lesser(joint, exit2 + 2.0 * acceleration * step.length);
            let entry = entry2.sqrt();
            let slot = if let Action::Lay(role) = step.action { role as usize } else { TRAVEL };
            if step.length > 0.0 {
                times[slot] += trapezoid(step.length, entry, step.speed(), exit, acceleration);
            }
            (exit2, exit) = (entry2, entry);
        }
        times
    }
}

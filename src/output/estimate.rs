//! How long moves take, from acceleration and cornering.
//!
//! Each move speeds up, cruises and slows down at one acceleration. A corner is taken as by Marlin's junction
//! deviation and Klipper's square corner velocity: on an arc that stays a fixed distance from it, and that uses no
//! more than half of either move. The second rule makes a fine polygon behave as the circle that it follows. The
//! head stops for every move of Z or of the filament alone. Look-ahead has no limit here, as it has in a small
//! firmware, and input shaping is not modelled. Klipper also cuts the top speed of a short run: see [`flatten`].

use std::f64::consts::SQRT_2;

use glam::DVec3;

use super::moves::{Action, Move, Path};
use super::units::{Acceleration, Feed, mm};
use crate::settings::{Flavor, OutputConfig};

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

/// Klipper's `minimum_cruise_ratio`, unless a printer's configuration changes it.
const KLIPPER_CRUISE_SHARE: f64 = 0.5;

/// Accelerations in mm/s².
pub struct Kinematics {
    pub across: f64,
    pub up: f64,
    filament: f64,
    /// The acceleration times the junction deviation, in mm²/s².
    cornering: f64,
    /// The least share of a run between two slow corners that is taken at a steady speed.
    cruise_share: f64,
}

/// A move as it is planned. A name that ends in 2 is the square of a speed.
struct Leg {
    /// What the corner before it allows, and the move before that can reach.
    entry2: f64,
    cruise: f64,
    acceleration: f64,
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

/// The square of the greatest speed, up to that of `limit`, at a corner whose turn has this cosine. `gain` is the
/// acceleration times the length, and `cornering` is it times the junction deviation, of whichever move has less.
#[inline(always)]
fn corner(cos_turn: f64, gain: f64, cornering: f64, limit: f64) -> f64 {
    // The sine and cosine are of half the corner's inner angle. Each rule is tried without its division first.
    let (sin2, cos2) = (((1.0 + cos_turn) / 2.0).abs(), ((1.0 - cos_turn) / 2.0).abs());
    let sin = sin2.sqrt();
    let mut limit = limit;
    if cornering * sin < limit * (1.0 - sin) {
        limit = cornering * sin / (1.0 - sin);
    }
    let centripetal = gain / 2.0 * sin;
    if centripetal * centripetal < limit * limit * cos2 {
        limit = centripetal / cos2.sqrt();
    }
    limit
}

/// Lowers cruising speeds as Klipper's minimum cruise ratio does, so that a zigzag does not shake the printer.
///
/// The path is planned once more at a gentler acceleration, by which each move adds its entry of `gains` to the square
/// of the speed. That plan is a row of hills, with a valley wherever a corner holds it down. The head speeds up and
/// slows down at its full acceleration, but goes no faster than the top of the hill that it is on.
///
/// ```text
///   speed    /\           full acceleration alone
///           /__\          as it is run
///          /.'`.\         the gentle plan
/// ```
fn flatten(legs: &mut [Leg], gains: &[f64], exit2: f64) {
    let mut reach = f64::INFINITY;
    let reaches = |(leg, gain): (&Leg, &f64)| {
        let is_reached = leg.entry2 <= reach;
        reach = lesser(reach, leg.entry2) + gain;
        is_reached
    };
    let reached: Vec<bool> = legs.iter().zip(gains).map(reaches).collect();
    // From `fall2`, the gentle plan could still slow down for the next valley, which is at `end`.
    let (mut end, mut fall2) = (legs.len(), lesser(exit2, reach));
    for start in (0..legs.len()).rev() {
        fall2 += gains[start];
        let entry2 = legs[start].entry2;
        if start == 0 || reached[start] && entry2 <= fall2 {
            let top = entry2.midpoint(fall2).sqrt();
            legs[start..end].iter_mut().for_each(|leg| leg.cruise = lesser(leg.cruise, top));
            (end, fall2) = (start, entry2);
        }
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
            cruise_share: if firmware.gcode_flavor == Flavor::Klipper { KLIPPER_CRUISE_SHARE } else { 0.0 },
        }
    }

    /// The acceleration that the firmware is set to during a move.
    #[inline(always)]
    fn stated(&self, step: &Move) -> f64 {
        if step.acceleration == Acceleration::OF_LAYER { self.across } else { step.acceleration.0.into() }
    }

    /// The acceleration along a move that rises or falls by `rise` mm. A firmware holds each axis to its own limit.
    #[inline(always)]
    fn along(&self, step: &Move, rise: f64) -> f64 {
        match step.action {
            Action::Filament => self.filament,
            Action::Lift => self.up,
            _ if rise == 0.0 => self.stated(step),
            _ => lesser(self.stated(step), self.up * step.length / rise.abs()),
        }
    }

    pub fn times(&self, path: &Path) -> RoleTimes {
        let moves = &path.moves;
        let crosses = |action| !matches!(action, Action::Filament | Action::Lift);
        let running = |on: bool, speed: Option<f64>| speed.filter(|_| on).map_or(0.0, |speed| speed * speed);

        // The square of the speed at each joint: what the corner allows, and what can be reached from the one before.
        let mut legs = Vec::with_capacity(moves.len());
        let mut reach = running(path.continues, moves.first().map(|step| step.speed()));
        let (mut from, mut before) = (path.start, None::<(DVec3, &Move, f64, f64)>);
        for step in moves {
            let way = DVec3::new(mm(step.to.x - from.x), mm(step.to.y - from.y), mm(step.to.z - from.z));
            let acceleration = self.along(step, way.z);
            if crosses(step.action) && step.length > 0.0 {
                let gain = acceleration * step.length;
                // A move that Z holds back has that much less acceleration for its corners too.
                let cornering = self.cornering * if way.z == 0.0 { 1.0 } else { acceleration / self.stated(step) };
                if let Some((last_way, last, last_gain, last_cornering)) = before {
                    let cos_turn = way.dot(last_way) / (step.length * last.length);
                    let slower = lesser(step.speed(), last.speed());
                    let limit = lesser(reach, slower * slower);
                    reach = corner(cos_turn, lesser(gain, last_gain), lesser(cornering, last_cornering), limit);
                }
                legs.push(Leg { entry2: reach, cruise: step.speed(), acceleration });
                reach += 2.0 * gain;
                before = Some((way, step, gain, cornering));
            } else {
                legs.push(Leg { entry2: 0.0, cruise: step.speed(), acceleration });
                (reach, before) = (0.0, None);
            }
            from = step.to;
        }

        let mut exit2 = running(path.continued, moves.last().map(|step| step.speed())).min(reach);
        if self.cruise_share > 0.0 {
            let gain = |(step, leg): (&Move, &Leg)| {
                2.0 * step.length * lesser(leg.acceleration, (1.0 - self.cruise_share) * self.stated(step))
            };
            let gains: Vec<f64> = moves.iter().zip(&legs).map(gain).collect();
            flatten(&mut legs, &gains, exit2);
        }

        // Backwards, each joint is also held to what the next can be slowed down to.
        let mut times = RoleTimes::default();
        let mut exit = exit2.sqrt();
        for (step, Leg { entry2, cruise, acceleration }) in moves.iter().zip(legs).rev() {
            let entry2 = lesser(lesser(entry2, cruise * cruise), exit2 + 2.0 * acceleration * step.length);
            let entry = entry2.sqrt();
            let slot = if let Action::Lay(role) = step.action { role as usize } else { TRAVEL };
            if step.length > 0.0 {
                times[slot] += trapezoid(step.length, entry, cruise, exit, acceleration);
            }
            (exit2, exit) = (entry2, entry);
        }
        times
    }
}

#[cfg(test)]
mod tests {
    use super::super::moves::Position;
    use super::super::overhang::Grade;
    use super::super::units::{Filament, feed, microns};
    use super::*;

    #[test]
    fn a_corner_between_slopes_is_slower_by_as_much_as_z_holds_them_back() {
        let (speed, flat_corner, up) = (20.0, 8.0, 100.0);
        let cornering = flat_corner * flat_corner * (SQRT_2 - 1.0);
        let kinematics = Kinematics { across: 1000.0, up, filament: 1000.0, cornering, cruise_share: 0.0 };
        // Up and down a roof of 45°, whose ridge is a right angle.
        let (length, acceleration) = (10.0 * SQRT_2, up * SQRT_2);
        let moves = [(10.0, 10.0), (20.0, 0.0)].map(|(x, z)| Move {
            action: Action::Travel { retracted: true },
            to: Position { x: microns(x), y: microns(0.0), z: microns(z) },
            e: Filament::ZERO,
            feed: feed(speed),
            acceleration: Acceleration::OF_LAYER,
            length,
            width: 0.0,
            grade: Grade::NONE,
            object: None,
        });
        let path = Path { start: Position::default(), moves: moves.into(), continues: false, continued: false };
        let lost = speed - flat_corner * (acceleration / kinematics.across).sqrt();
        let expected = 2.0 * length / speed + (speed * speed + lost * lost) / (acceleration * speed);
        assert!((kinematics.times(&path)[TRAVEL] - expected).abs() < 1e-9);
    }
}

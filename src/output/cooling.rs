//! The least layer time, and the fan.
//!
//! Time is taken here as length over feed. Acceleration only adds to that, so the layer is never too quick.

use super::moves::{Action, Move, Path, feed};
use super::number::round;
use crate::settings::CoolingConfig;

/// Fan values from 0 to 255.
#[derive(Clone, Copy)]
pub struct Fan {
    pub layer: u32,
    /// Over bridges and overhanging walls.
    pub overhang: u32,
}

fn seconds(step: &Move) -> f64 {
    step.length * 60.0 / f64::from(step.feed)
}

fn lays(step: &Move) -> bool {
    matches!(step.action, Action::Lay(_))
}

/// Slows a layer that would be too quick, and chooses its fan.
pub fn cool(path: &mut Path, layer: u32, cooling: &CoolingConfig) -> Fan {
    let (least, long) = (cooling.slow_down_layer_time, cooling.fan_cooling_layer_time);
    let mut time = 0.0;
    for step in &path.moves {
        time += seconds(step);
        if time >= least.max(long) {
            break;
        }
    }
    if time < least {
        slow_down(&mut path.moves, least, feed(cooling.slow_down_min_speed));
    }
    if layer < cooling.close_fan_the_first_x_layers {
        return Fan { layer: 0, overhang: 0 };
    }
    let haste = if time <= least { 1.0 } else { (long - time).max(0.0) / (long - least).max(f64::MIN_POSITIVE) };
    // A most below the least is taken as the limit: someone who turns it down wants less fan.
    let gentle = cooling.fan_min_speed.min(cooling.fan_max_speed);
    let percent = gentle + (cooling.fan_max_speed - gentle) * haste;
    Fan { layer: fan_value(percent), overhang: fan_value(percent.max(cooling.overhang_fan_speed)) }
}

/// Never 1, which RepRapFirmware reads as full speed.
fn fan_value(percent: f64) -> u32 {
    match round(percent * 255.0 / 100.0) {
        1 => 2,
        value => value as u32,
    }
}

/// Finds the one feed at which capping every bead makes the layer last `least` seconds. The fastest beads give way
/// first, so that the outer wall keeps its speed, and its sheen, for as long as it can.
fn slow_down(moves: &mut [Move], least: f64, floor: u32) {
    let (mut slow, mut fast) = (floor, moves.iter().filter(|step| lays(step)).map(|step| step.feed).max().unwrap_or(0));
    // Runs of one feed are summed first, which leaves the bisection few terms.
    let (mut runs, mut other_time) = (Vec::<(u32, f64)>::new(), 0.0);
    for step in moves.iter() {
        match runs.last_mut() {
            _ if !lays(step) => other_time += seconds(step),
            Some(run) if run.0 == step.feed => run.1 += step.length,
            _ => runs.push((step.feed, step.length)),
        }
    }
    while slow + 1 < fast {
        let cap = slow.midpoint(fast);
        let time: f64 = runs.iter().map(|&(feed, length)| length * 60.0 / f64::from(feed.min(cap))).sum();
        if other_time + time >= least { slow = cap } else { fast = cap }
    }
    for step in moves.iter_mut().filter(|step| lays(step)) {
        step.feed = step.feed.min(slow);
    }
}

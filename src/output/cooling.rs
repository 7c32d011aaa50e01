//! The least layer time, and the fan.
//!
//! Time is taken here as length over feed. Acceleration only adds to that, so the layer is never too quick.

use super::moves::{Action, Move, Path, Position, Rates};
use super::number::round;
use super::overhang::Grade;
use super::units::{Feed, Filament, feed, microns};
use crate::settings::CoolingConfig;

/// A resting nozzle lifts this far, in mm, to take its heat away. Half way, it creeps up this much more.
const REST_LIFT: f64 = 2.0;
const REST_CREEP: f64 = 0.5;

/// A rest is no shorter than this, in seconds, and no longer than this share of the least layer time: the nozzle oozes.
const SHORTEST_REST: f64 = 1.0;
const LONGEST_REST: f64 = 0.5;

/// Fan values from 0 to 255.
#[derive(Clone, Copy)]
pub struct Fan {
    pub layer: u32,
    /// Over bridges and overhanging walls.
    pub overhang: u32,
}

impl Fan {
    pub fn at(self, Grade(grade): Grade) -> u32 {
        let [layer, overhang] = [self.layer, self.overhang].map(f64::from);
        fan_value((layer + (overhang - layer) * f64::from(grade)) * 100.0 / 255.0)
    }
}

fn seconds(step: &Move) -> f64 {
    step.feed.seconds_for(step.length)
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
    let ramp = cooling.full_fan_speed_layer.saturating_sub(cooling.close_fan_the_first_x_layers).max(1);
    let share = (f64::from(layer + 1 - cooling.close_fan_the_first_x_layers) / f64::from(ramp)).min(1.0);
    Fan { layer: fan_value(share * percent), overhang: fan_value(percent.max(cooling.overhang_fan_speed)) }
}

/// Lets a layer set that is too quick even at the least speed. The wait is a slow move, which every host's estimate
/// counts, and for which no firmware empties its queue.
pub fn rest(path: &mut Path, cooling: &CoolingConfig, rates: &Rates) {
    let Some(&last) = path.moves.last().filter(|_| cooling.lift_to_cool && !path.continued) else { return };
    let (least, mut lacking) = (cooling.slow_down_layer_time, cooling.slow_down_layer_time);
    let is_short = path.moves.iter().all(|step| {
        lacking -= seconds(step);
        lacking >= SHORTEST_REST
    });
    if !is_short || last.to.z + microns(REST_LIFT + REST_CREEP) > rates.ceiling {
        return;
    }
    let (creep, mut to) = (feed(REST_CREEP / lacking.min(LONGEST_REST * least)).min(rates.lift), last.to);
    // It ends on a quick move, as custom code that states no feed would take over the last one.
    for (length, feed) in [(REST_LIFT / 2.0, rates.lift), (REST_CREEP, creep), (REST_LIFT / 2.0, rates.lift)] {
        to = Position { z: to.z + microns(length), ..to };
        path.moves.push(Move { action: Action::Lift, to, e: Filament::ZERO, feed, length, object: None, ..last });
    }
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
fn slow_down(moves: &mut [Move], least: f64, floor: Feed) {
    let (mut slow, mut fast) =
        (floor.0, moves.iter().filter(|step| step.lays()).map(|step| step.feed.0).max().unwrap_or(0));
    // Runs of one feed are summed first, which leaves the bisection few terms.
    let (mut runs, mut other_time) = (Vec::<(Feed, f64)>::new(), 0.0);
    for step in moves.iter() {
        match runs.last_mut() {
            _ if !step.lays() => other_time += seconds(step),
            Some(run) if run.0 == step.feed => run.1 += step.length,
            _ => runs.push((step.feed, step.length)),
        }
    }
    while slow + 1 < fast {
        let cap = slow.midpoint(fast);
        let time: f64 = runs.iter().map(|&(feed, length)| feed.min(Feed(cap)).seconds_for(length)).sum();
        if other_time + time >= least { slow = cap } else { fast = cap }
    }
    for step in moves.iter_mut().filter(|step| step.lays()) {
        step.feed = step.feed.min(Feed(slow));
    }
}

//! The graph of z = f(x, y): how much of it to show, and how tall.
//!
//! A square about the centre is grown until the graph has waved a few times, gone level at the rim or run out of its
//! domain. If it does none of these, the square holds all its hills and valleys, and is about as wide as it is tall.

use glam::DVec3;

use super::lattice::Frame;
use super::probe::{Probe, scattered};
use super::window::{BETTER_CENTRE, USUAL_RANGE, rounded, rungs, tidy};
use super::{Clip, FigureError, Options};
use crate::solid::Bounds;
use crate::solid::formula::Formula;
use crate::sort::sort_numbers;

/// A square is looked at along this many lines each way, at this many points of each.
const LINES: usize = 7;
const POINTS: usize = 64;
/// So many crests and troughs along a line show a wave. Rings need more, since each is met twice.
const WAVES: [usize; 2] = [5, 7];
/// A crest or a trough counts if it is this share of the whole relief.
const NOTABLE: f64 = 0.004;
/// The rim, which is what lies past this share of the range, is level if it varies by less than this of the relief.
const RIM: (f64, f64) = (0.8, 0.025);
/// The range over the distance of the last hill or valley.
const PAST_LAST: f64 = 1.4;
/// A graph is about as tall as it is wide once its relief is this many ranges.
const STEEP: f64 = 1.9;
/// A relief within these shares of the width is kept true. Any other is brought to the share that follows.
const TRUE_RELIEF: (f64, f64) = (0.24, 1.01);
const STRETCHED_RELIEF: (f64, f64) = (0.33, 0.7);
/// The thickness of the base under the lowest point, in mm.
const BASE: f64 = 3.0;
/// A pole is cut off where it passes the bulk of the heights, which is all but this share at either end, by so many
/// times their spread.
const POLE: (f64, f64) = (0.04, 1.0);

/// Where a graph is drawn.
pub(super) struct Chart {
    /// From under the base to over the top.
    pub frame: Frame,
    /// The heights that it is held between.
    pub heights: [f64; 2],
    pub stretch: f64,
    pub has_pole: bool,
}

/// The graph over one square.
struct Survey {
    relief: f64,
    /// The most crests and troughs along a line.
    turns: usize,
    has_level_rim: bool,
    /// Whether it is defined somewhere, but nowhere on the rim.
    is_whole: bool,
    /// Where it is farthest from its height at the rim.
    summit: DVec3,
}

/// The `i`th of so many numbers from -1 to 1.
fn evenly(i: usize, count: usize) -> f64 {
    2.0 * i as f64 / (count - 1) as f64 - 1.0
}

fn spread(heights: impl Iterator<Item = f64>) -> f64 {
    Bounds::around(heights.filter(|z| z.is_finite()).map(DVec3::splat)).size().x
}

impl Survey {
    fn new(probe: &mut Probe, centre: DVec3, range: f64) -> Self {
        let place = |i: usize| {
            let (along, across) = (evenly(i % POINTS, POINTS), evenly(i / POINTS % LINES, LINES));
            if i < LINES * POINTS { DVec3::new(along, across, 0.0) } else { DVec3::new(across, along, 0.0) }
        };
        let heights: Vec<f64> = (0..2 * LINES * POINTS).map(|i| probe.value(centre + place(i) * range)).collect();
        let rim = || (0..heights.len()).filter(|&i| place(i).abs().max_element() > RIM.0).map(|i| heights[i]);
        // Rounding is no relief.
        let noise = 1e-9 * heights.iter().find(|z| z.is_finite()).map_or(0.0, |z| z.abs());
        let relief = spread(heights.iter().copied());
        let turns = heights.chunks(POINTS).map(|line| turns(line, (NOTABLE * relief).max(noise))).max().unwrap_or(0);
        let away = |i: &usize| Some((heights[*i] - heights[0]).abs()).filter(|z| z.is_finite()).unwrap_or(0.0);
        let summit = (0..heights.len()).max_by(|a, b| away(a).total_cmp(&away(b))).map_or(DVec3::ZERO, place);
        let is_whole = !rim().any(f64::is_finite) && relief > 0.0;
        Self { relief, turns, has_level_rim: spread(rim()) < RIM.1 * relief, is_whole, summit: centre + summit * range }
    }
}

/// How often the heights turn back by more than `least`.
fn turns(heights: &[f64], least: f64) -> usize {
    let (mut count, mut way, mut farthest) = (0, 0.0, f64::NAN);
    for &z in heights.iter().filter(|z| z.is_finite()) {
        if farthest.is_nan() || (z - farthest) * way > 0.0 {
            farthest = z;
        } else if (z - farthest).abs() > least {
            count += usize::from(way != 0.0);
            (way, farthest) = ((z - farthest).signum(), z);
        }
    }
    count
}

/// Whether the graph is the same all round this centre.
fn is_round(probe: &mut Probe, centre: DVec3, range: f64) -> bool {
    let pair = |p: DVec3| [p, DVec3::X * p.truncate().length()].map(|p| probe.value(centre + p * range));
    let pairs: Vec<[f64; 2]> = (0..24).map(scattered).map(pair).collect();
    let slack = 1e-3 * spread(pairs.iter().map(|pair| pair[0]));
    slack > 0.0 && pairs.iter().all(|[a, b]| (a - b).abs() < slack || (a.is_nan() && b.is_nan()))
}

/// The range about a centre, and the summit if the graph is a hill on a plain.
fn range_about(probe: &mut Probe, centre: DVec3) -> (f64, Option<DVec3>) {
    let waves = WAVES[usize::from(is_round(probe, centre, 1.0))];
    let (mut last_turn, mut steep, mut before): (f64, Option<f64>, Option<(f64, Survey)>) = (0.0, None, None);
    let mut most_turns = 0;
    // Only a change counts: what holds at the smallest range holds at a pole or a cone's tip, and tells no size.
    for range in rungs() {
        let now = Survey::new(probe, centre, range);
        if let Some((last_range, last)) = &before {
            if now.is_whole || (now.turns >= waves && most_turns < waves) {
                return (range, None);
            } else if now.has_level_rim && !last.has_level_rim {
                return (range, Some(now.summit));
            } else if now.turns > most_turns {
                last_turn = PAST_LAST * range;
            }
            let is_steep = |survey: &Survey, range: f64| survey.relief > STEEP * range;
            steep = steep.or((is_steep(&now, range) && !is_steep(last, *last_range)).then_some(range));
        }
        most_turns = most_turns.max(now.turns);
        before = Some((range, now));
    }
    (last_turn.max(steep.unwrap_or(if last_turn > 0.0 { 0.0 } else { USUAL_RANGE })), None)
}

/// The centre and the range that show the graph best.
fn view(probe: &mut Probe) -> (DVec3, f64) {
    let (range, summit) = range_about(probe, DVec3::ZERO);
    let centre = tidy(probe.flattest(summit.unwrap_or_default(), range), range);
    let other = if centre == DVec3::ZERO { range } else { range_about(probe, centre).0 };
    let is_better = other < BETTER_CENTRE * range || is_round(probe, centre, other);
    if is_better { (centre, rounded(other)) } else { (DVec3::ZERO, rounded(range)) }
}

/// The box in plan that conditions on x and y leave. An axis that they leave free is made as long as the other.
fn domain(conditions: &Formula) -> Option<Bounds> {
    let mut probe = Probe::new(conditions, true);
    let bounds = probe.extent(&mut |_| true)?.bounds?;
    let free = (1.0 - probe.axes) * bounds.size().max_element() / 2.0;
    let is_outside = probe.value(bounds.max + bounds.size()) >= 0.0;
    is_outside.then_some(Bounds { min: bounds.min - free, max: bounds.max + free })
}

impl Chart {
    pub fn new(
        height: &Formula,
        conditions: Option<&Formula>,
        options: &Options,
        size: f64,
    ) -> Result<Self, FigureError> {
        let mut probe = Probe::new(height, false);
        let stated = options.bounds.or_else(|| domain(conditions?).filter(|_| options.range.is_none()));
        let mut frame = stated.map(Frame::boxed).unwrap_or_else(|| {
            let (centre, range) = view(&mut probe);
            let range = options.range.unwrap_or(range);
            let clip = if is_round(&mut probe, centre, range) { Clip::Drum } else { Clip::Box };
            Frame { bounds: Bounds { min: centre - range, max: centre + range }, clip }
        });
        frame.clip = options.clip.map_or(frame.clip, |clip| if clip == Clip::Box { clip } else { Clip::Drum });

        // On so fine a grid that no crest falls far between its points.
        const SIDE: usize = 2 * POINTS;
        let across = |i: usize| evenly(i, SIDE);
        let places = (0..SIDE * SIDE).map(|i| frame.place(DVec3::new(across(i / SIDE), across(i % SIDE), 0.0)));
        let allowed = places.filter(|&p| conditions.is_none_or(|conditions| conditions.eval(p) <= 0.0));
        let points: Vec<DVec3> = allowed.map(|p| p.with_z(probe.value(p))).filter(|p| p.is_finite()).collect();
        let mut heights: Vec<f64> = points.iter().map(|p| p.z).collect();
        sort_numbers(&mut heights);
        let [lowest, .., highest] = heights[..] else { return Err(FigureError::NoSurface) };
        let plan = Bounds::around(points.iter().map(|p| p.with_z(0.0)));
        if frame.clip == Clip::Box {
            frame.bounds = frame.bounds.intersection(&plan.grown(2.0 * frame.bounds.size().x / SIDE as f64));
        }

        // A peak that is smooth has neighbours nearly as high. At a pole, heights go on rising to the last sample.
        let ranked = |share: f64| heights[((heights.len() - 1) as f64 * share) as usize];
        let (low, high) = (ranked(POLE.0), ranked(1.0 - POLE.0));
        let is_pole =
            |end: f64, near: f64, bulk: f64| (end - near).abs() > (near - bulk).abs().max(high - low) && high > low;
        let poles = [is_pole(lowest, ranked(POLE.0 / 8.0), low), is_pole(highest, ranked(1.0 - POLE.0 / 8.0), high)];
        let mut heights = [
            if poles[0] { low - POLE.1 * (high - low) } else { lowest },
            if poles[1] { high + POLE.1 * (high - low) } else { highest },
        ];
        if let Some(bounds) = options.bounds {
            heights = heights.map(|z| z.clamp(bounds.min.z, bounds.max.z));
        }

        let width = plan.size().truncate().max_element();
        let relief = (heights[1] - heights[0]) / width;
        let stretch = options.stretch.unwrap_or(match relief {
            _ if relief > TRUE_RELIEF.1 => rounded(STRETCHED_RELIEF.1 / relief),
            _ if relief < TRUE_RELIEF.0 && heights[1] - heights[0] > 1e-9 * highest.abs() => {
                rounded(STRETCHED_RELIEF.0 / relief)
            }
            _ => 1.0,
        });
        let base = BASE / size * width * (relief * stretch).max(1.0) / stretch;
        (frame.bounds.min.z, frame.bounds.max.z) = (heights[0] - base, heights[1] + base);
        // Only a pole is held down: a crest between the samples may pass the highest of them.
        let slack = poles.map(|is_pole| if is_pole { 0.0 } else { base / 2.0 });
        Ok(Self {
            frame,
            heights: [heights[0] - slack[0], heights[1] + slack[1]],
            stretch,
            has_pole: poles.contains(&true),
        })
    }
}

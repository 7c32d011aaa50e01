//! A bead as the nozzle will run it: each of its points gets a height, and the room that lies under it.

use super::overhang::Grade;
use crate::geom::Point;
use crate::relief::Relief;
use crate::toolpath::{Bead, Role};

/// A draped bead strays from its surface by no more than this, in mm.
const DRAPE_TOLERANCE: f64 = 0.005;

/// A scarf starts this share of a layer thick, so that the nozzle does not scrape the layer below.
const SCARF_EDGE: f64 = 0.1;

/// Each ramp of a scarf is laid in at least this many moves, as a move has one flow.
const SCARF_STEPS: f64 = 10.0;

/// A wall whose ends are nearer than this, in mm, is a whole loop, which can be gone round again.
const CLOSED_LOOP: f64 = 1.0;

/// A point of a course. Its numbers change linearly from one to the next.
#[derive(Clone, Copy)]
pub struct Station {
    pub at: Point,
    /// All in mm: the bead's width, the nozzle's height, and the bead's thickness under it.
    pub width: f32,
    pub z: f64,
    pub thickness: f64,
    /// These two are of the stretch that ends here.
    pub overhangs: bool,
    pub grade: Grade,
}

impl Station {
    /// The station a share `t` of the way to `next`.
    pub fn lerp(&self, next: &Self, t: f64) -> Self {
        Self {
            at: self.at.lerp(next.at, t),
            width: self.width + (next.width - self.width) * t as f32,
            z: self.z + (next.z - self.z) * t,
            thickness: self.thickness + (next.thickness - self.thickness) * t,
            ..*next
        }
    }

    pub fn distance(&self, other: &Self) -> f64 {
        self.at.distance_mm(other.at)
    }

    /// The stations that part the way to `next` into equal pieces of at most `step` mm, without its two ends.
    pub fn towards(&self, next: &Self, step: f64) -> impl Iterator<Item = Self> {
        let pieces = (self.distance(next) / step).ceil() as u32;
        (1..pieces).map(move |piece| self.lerp(next, f64::from(piece) / f64::from(pieces)))
    }
}

/// One unbroken extrusion, of at least two stations.
#[derive(Default)]
pub struct Course(pub Vec<Station>);

impl Course {
    /// Starts again, with a bead of a flat layer.
    pub fn follow(&mut self, bead: &Bead, z: f64, thickness: f64) {
        self.0.clear();
        self.0.extend(bead.points.iter().map(|point| Station {
            at: point.at,
            width: point.width,
            z,
            thickness,
            overhangs: point.overhangs,
            grade: Grade::NONE,
        }));
    }

    pub fn length(&self) -> f64 {
        self.0.windows(2).map(|pair| pair[0].distance(&pair[1])).sum()
    }

    pub fn is_loop(&self) -> bool {
        self.0.len() > 3 && self.0[0].distance(&self.0[self.0.len() - 1]) < CLOSED_LOOP
    }

    /// Whether a loop goes round an outline. Those round holes run the other way.
    pub fn runs_anticlockwise(&self) -> bool {
        let first = self.0[0].at;
        self.0.windows(2).map(|pair| first.side(pair[0].at, pair[1].at) as f64).sum::<f64>() > 0.0
    }

    /// Has the nozzle start `drop` mm low and rise evenly, while the thickness goes from one share of itself to another.
    pub fn ramp(&mut self, drop: f64, [first, last]: [f64; 2]) {
        let (whole, mut gone, mut before) = (self.length().max(f64::MIN_POSITIVE), 0.0, self.0[0]);
        for station in &mut self.0 {
            gone += std::mem::replace(&mut before, *station).distance(station);
            station.z -= drop * (1.0 - gone / whole);
            station.thickness *= first + (last - first) * gone / whole;
        }
    }

    /// Lays the course over the relief of a layer that would be `height` mm thick if it were flat.
    pub fn drape(&mut self, relief: &Relief, height: f64, role: Role) {
        let placed = |station: Station| {
            let gap = relief.gap(station.at);
            // Ironing lays the same film whatever is under it.
            let share = if role == Role::Ironing { 1.0 } else { (gap.nozzle - gap.floor) / height };
            Station { z: gap.nozzle, thickness: share * station.thickness, ..station }
        };
        let (flat, mut samples) = (std::mem::take(&mut self.0), Vec::new());
        self.0.push(placed(flat[0]));
        for pair in flat.windows(2) {
            if relief.may_vary(pair[0].at, pair[1].at) {
                samples.clear();
                samples.push(self.0[self.0.len() - 1]);
                samples.extend(pair[0].towards(&pair[1], Relief::STEP).chain([pair[1]]).map(placed));
                keep_bends(&samples, &mut self.0);
            } else {
                self.0.push(pair[1]);
            }
        }
    }

    /// Turns a loop's seam into a scarf joint of up to `length` mm. The loop starts on a ramp, and ends by filling the
    /// wedge over that ramp, so the flow never starts or stops abruptly:
    ///
    /// ```text
    ///    ----------------------------
    ///     end  ____....----''''
    ///    ---'''            start
    /// ```
    pub fn scarf(&mut self, length: f64) {
        let (first, last) = (self.0[0], self.0[self.0.len() - 1]);
        let length = length.min(self.length() / 2.0);
        let (mut ramp, mut gone) = (Self(vec![first]), 0.0);
        let mut rest = &self.0[1..];
        let mut from = first;
        while let [next, later @ ..] = rest
            && gone < length
        {
            let stretch = from.distance(next);
            let to = if gone + stretch > length { from.lerp(next, (length - gone) / stretch) } else { *next };
            ramp.0.extend(from.towards(&to, length / SCARF_STEPS).chain([to]));
            if gone + stretch <= length {
                rest = later;
            }
            (from, gone) = (to, gone + stretch);
        }
        // Half a bead has too little to hold on to over air.
        if ramp.0.iter().any(|station| station.overhangs) {
            return;
        }
        let mut wedge = Self(ramp.0.clone());
        wedge.0[0] = Station { overhangs: last.overhangs, grade: last.grade, ..first };
        wedge.ramp(0.0, [1.0 - SCARF_EDGE, 0.0]);
        ramp.ramp(0.0, [SCARF_EDGE, 1.0]);
        for (low, full) in ramp.0.iter_mut().zip(&wedge.0) {
            low.z -= full.thickness;
        }
        self.0 = [&ramp.0, rest, &wedge.0].concat();
    }
}

/// Adds those of some evenly spaced samples that the others lie between, without the first. This is the method of
/// Douglas and Peucker, on the heights of the nozzle and of the floor.
fn keep_bends(samples: &[Station], kept: &mut Vec<Station>) {
    let last = samples.len() - 1;
    let (from, to) = (&samples[0], &samples[last]);
    let (mut worst, mut bend) = (DRAPE_TOLERANCE, 0);
    for (index, sample) in samples.iter().enumerate().take(last).skip(1) {
        let t = index as f64 / last as f64;
        let nozzle = from.z + (to.z - from.z) * t - sample.z;
        let thickness = from.thickness + (to.thickness - from.thickness) * t - sample.thickness;
        let error = nozzle.abs().max(thickness.abs());
        if error > worst {
            (worst, bend) = (error, index);
        }
    }
    if bend == 0 {
        kept.push(*to);
    } else {
        keep_bends(&samples[..=bend], kept);
        keep_bends(&samples[bend..], kept);
    }
}

/// The corners, after its start, of the lowest taut way between two spots that stays over a relief. That is the upper
/// hull of the heights along it, by Andrew's monotone chain.
pub fn way_over(relief: &Relief, from: (Point, f64), to: (Point, f64), hop: f64) -> Vec<(Point, f64)> {
    let steps = if relief.may_vary(from.0, to.0) { (from.0.distance_mm(to.0) / Relief::STEP).ceil() } else { 1.0 };
    let between = (1..steps as u32).map(|step| f64::from(step) / steps);
    let samples = between.map(|t| (t, relief.clear_height(from.0.lerp(to.0, t)) + hop));
    let mut hull = vec![(0.0, from.1)];
    for (t, z) in samples.chain([(1.0, to.1)]) {
        while let [.., (t0, z0), (t1, z1)] = hull[..]
            && z1 <= z0 + (z - z0) * (t1 - t0) / (t - t0)
        {
            hull.pop();
        }
        hull.push((t, z));
    }
    // A dome would keep every sample. Corners go for as long as the way sags by no more than a bead does when draped.
    let (mut way, mut anchor) = (Vec::new(), 0);
    for next in 2..hull.len() {
        let ((t0, z0), (t1, z1)) = (hull[anchor], hull[next]);
        let sags = |&(t, z): &(f64, f64)| z > z0 + (z1 - z0) * (t - t0) / (t1 - t0) + 2.0 * DRAPE_TOLERANCE;
        if hull[anchor + 1..next].iter().any(sags) {
            anchor = next - 1;
            way.push((from.0.lerp(to.0, hull[anchor].0), hull[anchor].1));
        }
    }
    way.push(to);
    way
}

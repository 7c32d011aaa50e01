//! Centre lines as they are read from the skeleton, and dropping the points that they do not need.

use glam::DVec2;

/// A sample is dropped if the bead's centre line and sides pass within this of it anyway, in mm.
const STRAIGHT: f64 = 0.003;

/// At most this many samples in a row are dropped, which keeps the work linear.
const MAX_DROPPED: usize = 12;

/// A point of a centre line, in the millimetres of the skeleton's graph.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub at: DVec2,
    pub width: f64,
}

/// Keeps only the samples that matter to the shape of a bead. The first stays, and so does the last of an open one.
pub(super) fn straighten(all: &mut Vec<Sample>, closed: bool) {
    let samples = &mut all[..];
    if samples.len() < 2 {
        return;
    }
    // The `count` that stay move to the front. `kept` is the old place of the last, and all from there on are intact.
    let (mut count, mut kept) = (1, 0);
    for index in 1..samples.len() {
        let is_last = index + 1 == samples.len();
        let (from, to) = (&samples[kept], &samples[if is_last { 0 } else { index + 1 }]);
        let (chord, offset) = (to.at - from.at, samples[index].at - from.at);
        // Most samples are plainly off the line, which is quick to see.
        let is_needless = chord.perp_dot(offset) * chord.perp_dot(offset) <= STRAIGHT * STRAIGHT * chord.dot(chord)
            && (closed || !is_last)
            && index - kept <= MAX_DROPPED
            && lie_between(&samples[kept + 1..index + 1], from, to);
        if !is_needless {
            samples[count] = samples[index];
            (count, kept) = (count + 1, index);
        }
    }
    all.truncate(count);
}

/// Whether the bead from `from` straight to `to` is within [`STRAIGHT`] of each sample.
fn lie_between(samples: &[Sample], from: &Sample, to: &Sample) -> bool {
    let chord = to.at - from.at;
    let inverse = 1.0 / (chord.dot(chord) + f64::MIN_POSITIVE);
    for sample in samples {
        let offset = sample.at - from.at;
        let share = (offset.dot(chord) * inverse).clamp(0.0, 1.0);
        let aside = offset - chord * share;
        let wider = (sample.width - from.width - (to.width - from.width) * share) / 2.0;
        if aside.dot(aside) + wider * wider >= STRAIGHT * STRAIGHT {
            return false;
        }
    }
    true
}

//! The first solid layer over sparse infill. It is a bridge, and each of its strands ends on something.
//!
//! ```text
//!    |     |     |     |       The skin's own outline ends in the air between two lines of infill. So each
//!    |  .--+-----+--.  |       strand is drawn out at both ends, until it meets a line of the infill below,
//!    |==|==|=====|==|==|       a wall or a skin. Of a few directions, the one with the shortest free spans
//!    |  '--+-----+--'  |       is taken.
//! ```

use std::f64::consts::FRAC_PI_4;
use std::ops::ControlFlow;

use glam::DVec2;

use super::{Bead, Role};
use crate::geom::{EdgeTree, Indexed, Island, Point, Region, Ring, edges, from_mm};
use crate::multilink::FillingLink;
use crate::settings::PathConfig;
use crate::sort::{sort_key, sort_numbers, sorted};

/// A strip of skin that is narrower than this, in mm, is carried by the skin beside it.
pub const LEAST_WIDTH: f64 = 0.7;

/// Infill of this density, in percent, leaves no gap that an ordinary bead cannot cross.
pub const DENSE: f64 = 50.0;

/// Strands are as thick as the nozzle, and lie this many of their diameters apart. They only carry the next layer,
/// and any more plastic would show through the top.
const SPACING: f64 = 1.2;

/// A strand is drawn out by at most this many mm.
const LONGEST_REACH: f64 = 40.0;

/// A strand runs on this many of its diameters past the middle of what it rests on, and stops that far from a wall.
const OVERSHOOT: f64 = 0.3;

/// Neighbours are joined into one stroke where their ends are within this many spacings.
const LONGEST_JOIN: f64 = 2.5;

/// A direction is judged by about this many lines.
const TRIAL_LINES: f64 = 12.0;

/// Areas that should meet overlap by this, in mm, so that rounding leaves no slit between them.
pub const WELD: f64 = 0.01;

/// The bridge over some floors.
pub struct Floor {
    /// In no order.
    pub beads: Vec<Bead>,
    /// What they cover.
    pub area: Region,
}

/// Parallel lines. Each is known by its number, and a point on it by how far `along` that is from the origin.
#[derive(Clone, Copy)]
struct Lines {
    angle: f64,
    along: DVec2,
    spacing: f64,
}

/// A stretch of one of the lines.
#[derive(Clone, Copy)]
struct Span {
    line: i32,
    /// Where that line passes the origin.
    foot: DVec2,
    ends: [f64; 2],
}

impl Lines {
    fn new(angle: f64, spacing: f64) -> Self {
        Self { angle, along: DVec2::new(libm::cos(angle), libm::sin(angle)), spacing }
    }

    fn spans<'a>(self, rings: impl IntoIterator<Item = &'a Ring>) -> Vec<Span> {
        let link = FillingLink::new(rings, self.angle, self.spacing, 0.0);
        let span = |ends: &[u32; 2]| {
            let [a, b] = ends.map(|end| &link.crossings()[end as usize]);
            let [from, to] = [a, b].map(|crossing| crossing.at.to_mm().dot(self.along));
            Span { line: a.line, foot: a.at.to_mm() - self.along * from, ends: [from.min(to), from.max(to)] }
        };
        link.spans().iter().map(span).collect()
    }

    fn point(self, span: &Span, along: f64) -> DVec2 {
        span.foot + self.along * along
    }

    /// Where a span that is drawn out to its anchors starts, rests on the way, and ends. An end that is no more than
    /// `near` past a line rests on it already.
    fn rests(self, span: &Span, anchors: &EdgeTree, near: f64) -> Vec<f64> {
        let [from, to] = span.ends;
        let all = crossings(span.foot, self.along, [from - LONGEST_REACH, to + LONGEST_REACH], anchors);
        let near = near.min((to - from) / 2.0);
        let start = all.iter().copied().rfind(|&rest| rest <= from + near).unwrap_or(from);
        let end = all.iter().copied().find(|&rest| rest >= to - near && rest > start).unwrap_or(to);
        [start].into_iter().chain(all.into_iter().filter(|&rest| rest > start && rest < end)).chain([end]).collect()
    }
}

/// Bridges the `floors`. `below` is the sparse area of the layer under them, and `infill` what is laid in it. The
/// strands stay within `room`.
pub fn bridge(floors: &Region, below: &Region, infill: &[Bead], room: &Region, settings: &PathConfig) -> Floor {
    let mut anchors: Vec<(Point, Point)> = below.rings().flat_map(|ring| edges(ring)).collect();
    infill.iter().for_each(|bead| bead.add_edges(&mut anchors));
    let (anchors, diameter) = (EdgeTree::new(anchors), settings.machine.nozzle_diameter);
    let (spacing, past) = (SPACING * diameter, OVERSHOOT * diameter);

    // One direction serves them all, since floors that are drawn out often run into each other. Strands sag by the
    // squares of their free spans.
    let sag = |angle: f64| {
        let of_floor = |floor: &Island| {
            let trial = (floor.bounds().size().to_mm().length() / TRIAL_LINES).min(floor.mean_width()).max(spacing);
            let lines = Lines::new(angle, trial);
            let squares = |span: &Span| {
                let rests = lines.rests(span, &anchors, diameter / 2.0);
                rests.windows(2).map(|pair| (pair[1] - pair[0]) * (pair[1] - pair[0])).sum::<f64>()
            };
            trial * lines.spans(&floor.rings).iter().map(squares).sum::<f64>()
        };
        (floors.islands.iter().map(of_floor).sum::<f64>(), angle)
    };
    let first = settings.infill.infill_direction.to_radians();
    let trials = [0.0, 2.0, 1.0, 3.0].map(|eighths| sag(first + eighths * FRAC_PI_4));
    let lines = Lines::new(trials.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).map_or(first, |best| best.1), spacing);

    // The strands of each line, from the first that meets a floor.
    let spans = lines.spans(floors.rings());
    let first = spans.iter().map(|span| span.line).min().unwrap_or(0);
    let mut wanted = vec![Vec::new(); spans.iter().map(|span| (span.line - first) as usize + 1).max().unwrap_or(0)];
    for span in spans {
        let rests = lines.rests(&span, &anchors, diameter / 2.0);
        wanted[(span.line - first) as usize].push([rests[0] - past, rests[rests.len() - 1] + past]);
    }
    wanted.iter_mut().for_each(merge);
    let mut strands = vec![Vec::new(); wanted.len()];
    for open in lines.spans(room.offset(-from_mm(past)).rings()) {
        let Some(line) = usize::try_from(open.line - first).ok().filter(|&line| line < wanted.len()) else { continue };
        let clipped = |&[from, to]: &[f64; 2]| Span { ends: [from.max(open.ends[0]), to.min(open.ends[1])], ..open };
        strands[line].extend(wanted[line].iter().map(clipped).filter(|own| own.ends[1] - own.ends[0] > diameter));
    }

    // Simplifying takes off the steps between the strips.
    let across = lines.along.perp() * (spacing / 2.0 + WELD);
    let strip = |strand: &Span| {
        let [start, end] = [strand.ends[0] - past, strand.ends[1] + past].map(|along| lines.point(strand, along));
        [start - across, end - across, end + across, start + across].map(Point::from_mm).into()
    };
    let area = Region::from_rings(&strands.iter().flatten().map(strip).collect::<Vec<Ring>>());
    let area = area.closed(from_mm(spacing)).simplified(from_mm(spacing / 2.0));
    Floor { beads: joined(strands, lines, &Indexed::new(room), diameter), area }
}

/// Makes one of the stretches that overlap.
pub fn merge(stretches: &mut Vec<[f64; 2]>) {
    *stretches = sorted(stretches, |stretch| sort_key(stretch[0]));
    stretches.dedup_by(|later, earlier| {
        let overlaps = later[0] <= earlier[1];
        earlier[1] = if overlaps { earlier[1].max(later[1]) } else { earlier[1] };
        overlaps
    });
}

/// The strands as zig-zags. One turns into the next only where both end on the same anchor.
fn joined(mut strands: Vec<Vec<Span>>, lines: Lines, room: &Indexed, diameter: f64) -> Vec<Bead> {
    let mut beads = Vec::new();
    for line in 0..strands.len() {
        for mut strand in std::mem::take(&mut strands[line]) {
            let mut later = strands[line + 1..].iter_mut();
            let (mut points, mut exit) = (Vec::new(), 1);
            loop {
                points.extend([1 - exit, exit].map(|end| Point::from_mm(lines.point(&strand, strand.ends[end]))));
                let at = points[points.len() - 1];
                let is_beside = |next: &Span| {
                    let entry = Point::from_mm(lines.point(next, next.ends[exit]));
                    entry.distance_mm(at) <= LONGEST_JOIN * lines.spacing && room.contains(at.lerp(entry, 0.5))
                };
                let Some(next) = later.next() else { break };
                let Some(index) = next.iter().position(is_beside) else { break };
                (strand, exit) = (next.remove(index), 1 - exit);
            }
            beads.push(Bead::uniform(Role::Bridge, &points, diameter, false));
        }
    }
    beads
}

/// How far from `from` a line meets the anchors, between two distances, in ascending order.
fn crossings(from: DVec2, along: DVec2, range: [f64; 2], anchors: &EdgeTree) -> Vec<f64> {
    let ([start, end], mut found) = (range.map(|distance| Point::from_mm(from + along * distance)), Vec::new());
    let _ = anchors.near_segment::<()>(start, end, 0, |edge| {
        let [a, b] = <[Point; 2]>::from(anchors.edges()[edge]).map(|point| point.to_mm() - from);
        let (left_a, left_b) = (along.perp_dot(a), along.perp_dot(b));
        if (left_a > 0.0) != (left_b > 0.0) {
            found.push(a.lerp(b, left_a / (left_a - left_b)).dot(along));
        }
        ControlFlow::Continue(())
    });
    found.retain(|distance| (range[0]..=range[1]).contains(distance));
    sort_numbers(&mut found);
    found
}

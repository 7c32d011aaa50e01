//! Joining pieces into strokes, by arcs of the track between neighbouring ends.
//!
//! An end takes at most one arc and no arcs close a loop, so nothing is laid twice. Arcs that are too long, or
//! that run on top of a piece, are barred.

use glam::DVec2;

use super::faces;
use super::track::{Piece, Track, TrackPoint};
use crate::geom::{EdgeTree, Point, from_mm, segments_touch};
use crate::sort::sort_keyed;

/// Within this many widths of its ends an arc is bound to be near the pieces that it joins.
const CORNER: f64 = 2.0;

/// Arcs that differ by less than this, in mm, are taken in their order round the ring. If rounding decided, evenly
/// spaced ends would pair up out of step and leave some unjoined.
const SAME_LENGTH: f64 = 0.05;

/// A line that is this close to the track, in mm, may have been cut on either side of it.
const ON_TRACK: f64 = 0.0001;

/// A loop that is less than this many widths across is a knot.
const KNOT: f64 = 2.5;

/// How hard to try for few strokes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Joining {
    /// The shortest arcs first. It spends little plastic, and suits pieces that cross or branch.
    Nearest,
    /// The same, for pieces of these families of straight lines.
    Lines(Lines),
    /// The fewest strokes, for pieces that run from the track to the track and never cross.
    Fewest,
}

/// Families of lines `spacing` mm apart, each `phase` mm to the left of the origin.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Lines {
    /// Unit vectors to the left of each family. With fewer than three families, one is repeated.
    pub normals: [DVec2; 3],
    pub spacing: f64,
    pub phase: f64,
}

impl Lines {
    /// Whether a line is laid within `reach` of `p`, which is on a track that has the inside towards `inwards`.
    fn pass_within(&self, p: Point, inwards: DVec2, reach: f64) -> bool {
        self.normals.iter().any(|normal| {
            let lines = (p.to_mm().dot(*normal) - self.phase) / self.spacing;
            let to_line = ((lines + 0.5).floor() - lines) * self.spacing;
            to_line.abs() <= reach && to_line * normal.dot(inwards) > -ON_TRACK
        })
    }
}

/// The ends of pieces, in their order round the rings. Arc `i` runs from end `i` to end `next[i]`.
pub(super) struct Ends {
    pub next: Vec<u32>,
    /// The other end of the same piece, if that is on the track.
    pub partner: Vec<Option<u32>>,
    /// The length of each arc in mm, or infinity where it is barred.
    pub lengths: Vec<f64>,
    /// For each end, twice its piece's number, plus one if it is the last point.
    tips: Vec<u32>,
    places: Vec<TrackPoint>,
    /// The inverse of `tips`.
    end_of: Vec<Option<u32>>,
}

impl Ends {
    fn new(track: &Track, pieces: &[Piece]) -> Self {
        // No ring is this long, in mm, so one key orders by ring and then round it.
        const RING: f64 = 4_194_304.0;
        let place = |tip: u32| pieces[tip as usize / 2].ends[tip as usize % 2];
        let key = |place: TrackPoint| f64::from(place.ring) * RING + track.position(&place);
        let mut order: Vec<(f64, u32)> =
            (0..2 * pieces.len() as u32).filter_map(|tip| Some((key(place(tip)?), tip))).collect();
        sort_keyed(&mut order);
        let tips: Vec<u32> = order.iter().map(|&(_, tip)| tip).collect();
        let places: Vec<TrackPoint> = tips.iter().filter_map(|&tip| place(tip)).collect();
        let mut end_of = vec![None; 2 * pieces.len()];
        tips.iter().zip(0..).for_each(|(&tip, end)| end_of[tip as usize] = Some(end));
        let (mut next, mut lengths) = (Vec::new(), Vec::new());
        for ring in places.chunk_by(|a, b| a.ring == b.ring) {
            let first = next.len();
            for end in first..first + ring.len() {
                let wraps = end + 1 == first + ring.len();
                let (to, round) = if wraps { (first, track.length(ring[0].ring)) } else { (end + 1, 0.0) };
                next.push(to as u32);
                lengths.push(if to == end { f64::INFINITY } else { order[to].0 + round - order[end].0 });
            }
        }
        let partner = tips.iter().map(|&tip| end_of[tip as usize ^ 1]).collect();
        Self { next, partner, lengths, tips, places, end_of }
    }

    fn arc(&self, track: &Track, arc: usize, path: &mut Vec<Point>) {
        let to = self.next[arc] as usize;
        track.arc(&self.places[arc], &self.places[to], to <= arc, path);
    }

    /// Bars the arcs that are longer than `longest`, or that lie half on a piece for more than a width.
    fn bar(&mut self, track: &Track, pieces: &[Piece], joining: Joining, width: f64, longest: f64) {
        let (mut laid, mut path) = (None, Vec::new());
        let mut is_covered = |at: Point, inwards: DVec2| {
            if let Joining::Lines(lines) = &joining {
                return lines.pass_within(at, inwards, width / 2.0);
            }
            let segments = || pieces.iter().flat_map(|piece| piece.points.windows(2)).map(|pair| (pair[0], pair[1]));
            laid.get_or_insert_with(|| EdgeTree::new(segments().collect())).nearest(at, from_mm(width / 2.0)).is_some()
        };
        for arc in 0..self.lengths.len() {
            let length = self.lengths[arc];
            if length > longest {
                self.lengths[arc] = f64::INFINITY;
            } else if length > (2.0 * CORNER + 1.0) * width {
                self.arc(track, arc, &mut path);
                let (mut probe, mut reached, mut covered) = (CORNER * width, 0.0, 0);
                for pair in path.windows(2) {
                    let step = pair[0].distance_mm(pair[1]);
                    while probe < reached + step && probe < length - CORNER * width {
                        let at = pair[0].lerp(pair[1], (probe - reached) / step);
                        covered += u32::from(is_covered(at, (pair[1] - pair[0]).to_mm().perp() / step));
                        probe += width;
                    }
                    reached += step;
                }
                if covered > 1 {
                    self.lengths[arc] = f64::INFINITY;
                }
            }
        }
    }

    /// Takes the `wanted` arcs and then the others, shortest first, as far as each joins two different strokes.
    /// Gives the arc at each end.
    fn take(&self, wanted: &[bool]) -> Vec<Option<u32>> {
        let key = |arc: usize| {
            if wanted.get(arc) == Some(&true) { -1.0 } else { (self.lengths[arc] / SAME_LENGTH + 0.5).floor() }
        };
        let open = (0..self.lengths.len()).filter(|&arc| self.lengths[arc].is_finite());
        let mut order: Vec<(f64, u32)> = open.map(|arc| (key(arc), arc as u32)).collect();
        sort_keyed(&mut order);
        let mut arcs = vec![None; self.tips.len()];
        // For an end of a stroke, the stroke's other end.
        let mut far = self.partner.clone();
        for (_, arc) in order {
            let (a, b) = (arc as usize, self.next[arc as usize] as usize);
            if arcs[a].is_none() && arcs[b].is_none() && far[a] != Some(b as u32) {
                (arcs[a], arcs[b]) = (Some(arc), Some(arc));
                for (end, other) in [(far[a], far[b]), (far[b], far[a])] {
                    if let Some(end) = end {
                        far[end as usize] = other;
                    }
                }
            }
        }
        arcs
    }
}

/// The pieces as strokes, joined by arcs of at most `longest` mm.
pub(super) fn join(track: &Track, pieces: &[Piece], joining: Joining, width: f64, longest: f64) -> Vec<Vec<Point>> {
    let mut ends = Ends::new(track, pieces);
    ends.bar(track, pieces, joining, width, if longest > 0.0 { longest } else { -1.0 });
    let arcs = if joining == Joining::Fewest {
        let joins = |arcs: &Vec<Option<u32>>| arcs.iter().flatten().count();
        faces::choices(&ends).iter().map(|wanted| ends.take(wanted)).max_by_key(joins).unwrap_or_default()
    } else {
        ends.take(&[])
    };
    let arc_at = |tip: usize| ends.end_of[tip].and_then(|end| Some((end as usize, arcs[end as usize]? as usize)));
    let (mut strokes, mut laid, mut path) = (Vec::new(), vec![false; pieces.len()], Vec::new());
    for first in (0..2 * pieces.len()).filter(|&tip| arc_at(tip).is_none()) {
        let (mut stroke, mut tip) = (Vec::new(), first);
        while !laid[tip / 2] {
            laid[tip / 2] = true;
            append(&mut stroke, &pieces[tip / 2].points, tip % 2 == 1);
            let Some((end, arc)) = arc_at(tip ^ 1) else { break };
            ends.arc(track, arc, &mut path);
            append(&mut stroke, &path, arc != end);
            tip = ends.tips[if arc == end { ends.next[arc] as usize } else { arc }] as usize;
        }
        stroke.dedup();
        if stroke.len() > 1 {
            strokes.push(stroke);
        }
    }
    strokes
}

/// Where two lines cross just before they are joined, the stroke would tie a knot that is too small to have a hole,
/// and leave a blob. It turns once on the track instead.
pub(super) fn untie(stroke: &mut Vec<Point>, width: f64) {
    for index in (3..stroke.len()).rev() {
        let [from, first, second, to] = [3, 2, 1, 0].map(|back| stroke[index - back]);
        let across = first.distance_mm(second);
        if across > 0.0 && across < KNOT * width && segments_touch(from, first, second, to) {
            // Each line keeps its course, on the line below it, until shortly before the crossing.
            let bend = |end: Point, far: Point| end.lerp(far, ((across + width) / end.distance_mm(far)).min(0.5));
            stroke.splice(index - 2..index, [bend(first, from), first.lerp(second, 0.5), bend(second, to)]);
        }
    }
}

fn append(stroke: &mut Vec<Point>, points: &[Point], backwards: bool) {
    let start = stroke.len();
    stroke.extend_from_slice(points);
    if backwards {
        stroke[start..].reverse();
    }
}

//! Variable-width walls, from the times of the straight skeleton.

use glam::DVec2;

use super::beading::Beading;
use super::loops::Sample;
use super::profiles::Profiles;
use super::ridges::Ridges;
use super::{IslandWalls, centre, loops, role_at, runs};
use crate::geom::{Island, Point, Region, Ring, edges, from_mm, ring_area};
use crate::multilink::FillingLink;
use crate::skeleton::roof::{Junction, Roof, enclosed};
use crate::skeleton::{Skeleton, SkeletonError};
use crate::toolpath::{Bead, BeadPoint};

/// The wavefront is followed this far, in mm, past the radius from which a part has an interior.
const DEPTH_MARGIN: f64 = 0.01;

/// A point is dropped if the bead's centre line and sides pass within this of it anyway, in mm.
const STRAIGHT: f64 = 0.003;

/// At most this many points in a row are dropped, which keeps the work linear.
const MAX_DROPPED: usize = 12;

/// A bead shorter than this, in line widths, would be a dab that the beads round it cover.
const DAB: f64 = 0.5;

/// An island of less than this many square line widths may be a single short stroke.
const SPECK: f64 = 5.0;
/// Its stroke takes at most this share of the way across it, so that the nozzle stays over it.
const SPECK_REACH: f64 = 0.9;

/// The skeleton to the depth that walls need.
pub(super) fn skeleton(island: &Island, beading: &Beading) -> Result<Skeleton, SkeletonError> {
    Skeleton::to_depth(island, from_mm(beading.threshold(beading.open()) + DEPTH_MARGIN))
}

pub(super) fn walls(island: &Island, beading: &Beading) -> Result<IslandWalls, SkeletonError> {
    let mut roof = skeleton(island, beading)?.roof;
    let mut walls = IslandWalls::default();
    let mut centres = Vec::new();
    let profiles = match Ridges::find(&mut roof, beading) {
        Some(mut ridges) => {
            walls.too_thin = runs::settle(&mut ridges);
            let profiles = Profiles::new(&mut ridges);
            centre::trace(&ridges, |depth, samples, closed| {
                centres.extend(bead(ridges.roof, beading, depth, samples, closed).map(|bead| (depth, bead)));
            });
            profiles
        }
        None => Profiles::open(beading, roof.junctions.len()),
    };

    let later = |deepest: f64, junction: &Junction| if junction.time > deepest { junction.time } else { deepest };
    let deepest = roof.junctions[roof.directions.len()..].iter().fold(0.0, later);
    let reached = beading.loops.min(beading.loops_within(deepest) + 1);
    walls.loops.resize_with(reached as usize + 1, Vec::new);
    for (index, beads) in (0..reached).zip(&mut walls.loops) {
        loops::trace(&roof, beading, &profiles, index, &mut |ring| {
            beads.extend(bead(&roof, beading, index as usize, ring, true))
        });
    }
    for (depth, bead) in centres {
        walls.loops[depth.min(reached as usize)].push(bead);
    }
    walls.loops.retain(|beads| !beads.is_empty());
    walls.interior = interior(&roof, beading, &profiles);

    let laid = || walls.loops.iter().flatten().map(Bead::area).sum::<f64>();
    if deepest < beading.outer {
        let area = island.area();
        if area < SPECK * beading.outer * beading.outer && deepest >= beading.least_radius && laid() < area * 0.6 {
            walls.loops = speck(island, beading, deepest).map(|bead| vec![bead]).into_iter().collect();
        }
        if walls.loops.is_empty() {
            walls.too_thin = area;
        }
    }
    Ok(walls)
}

fn interior(roof: &Roof, beading: &Beading, profiles: &Profiles) -> Region {
    let mut rings: Vec<Ring> = Vec::new();
    loops::trace(roof, beading, profiles, beading.loops, &mut |samples| {
        rings.push(straightened(roof, samples, true).iter().map(|point| point.at).collect());
    });
    enclosed(rings)
}

fn bead(roof: &Roof, beading: &Beading, depth: usize, samples: &[Sample], closed: bool) -> Option<Bead> {
    let points = straightened(roof, samples, closed);
    Some(Bead { role: role_at(depth), points, closed }).filter(|bead| bead.reaches(DAB * beading.width))
}

/// The samples that matter to the shape of a bead.
fn straightened(roof: &Roof, samples: &[Sample], closed: bool) -> Vec<BeadPoint> {
    let mut points = vec![BeadPoint::new(Point::default(), 0.0); samples.len()];
    let (mut count, mut kept, mut index) = (0, 0, 0);
    while let Some(sample) = samples.get(index) {
        let last = index + 1 == samples.len();
        let (from, to) = (&samples[kept], &samples[if last { 0 } else { index + 1 }]);
        let (chord, offset) = (to.at - from.at, sample.at - from.at);
        // Most samples are plainly off the line.
        let idle = chord.perp_dot(offset) * chord.perp_dot(offset) <= STRAIGHT * STRAIGHT * chord.dot(chord)
            && index > 0
            && (closed || !last)
            && index - kept <= MAX_DROPPED
            && lie_between(&samples[kept + 1..index + 1], from, to);
        if !idle {
            points[count] = BeadPoint::new(roof.point(sample.at), sample.width as f32);
            (count, kept) = (count + 1, index);
        }
        index += 1;
    }
    points.truncate(count);
    points
}

/// Whether the bead from `from` straight to `to` is within [`STRAIGHT`] of each sample.
fn lie_between(samples: &[Sample], from: &Sample, to: &Sample) -> bool {
    let chord = to.at - from.at;
    let inverse = 1.0 / (chord.dot(chord) + f64::MIN_POSITIVE);
    for sample in samples {
        let offset = sample.at - from.at;
        let share = (offset.dot(chord) * inverse).clamp(0.0, 1.0);
        let (aside, wider) =
            (offset - chord * share, (sample.width - from.width - (to.width - from.width) * share) / 2.0);
        if aside.dot(aside) + wider * wider >= STRAIGHT * STRAIGHT {
            return false;
        }
    }
    true
}

/// One stroke with the plastic of a whole tiny island, along its longest direction. The tip of a spike is such an
/// island, and so is every layer of a pin.
fn speck(island: &Island, beading: &Beading, radius: f64) -> Option<Bead> {
    let outer = island.outer();
    let farthest = |from: Point| outer.iter().copied().max_by_key(|p| p.distance_squared(from));
    let tip = farthest(island.bounds().centre())?;
    let way = (tip - farthest(tip)?).to_mm();
    // The stroke lies on the longest chord through the centroid, and no further than that reaches.
    let moment =
        |(a, b): (Point, Point)| ((a - tip) + (b - tip)).to_mm() * (a - tip).to_mm().perp_dot((b - tip).to_mm());
    let centroid = tip.to_mm() + edges(outer).map(moment).sum::<DVec2>() / (6.0 * ring_area(outer));
    let (angle, across) = (libm::atan2(way.y, way.x), way.normalize_or_zero().perp());
    let link = FillingLink::new(&island.rings, angle, 2.0 * way.length(), centroid.dot(across));
    let chords = link.spans().iter().map(|ends| ends.map(|e| link.crossings()[e as usize].at));
    let [from, to] = chords.max_by_key(|[from, to]| from.distance_squared(*to))?;
    let chord = from.distance_mm(to);
    let length = (island.area() / (2.0 * radius).clamp(beading.narrowest, beading.outer)).min(SPECK_REACH * chord);
    let ends = [-1.0, 1.0].map(|side| from.lerp(to, 0.5 + side * length / chord / 2.0));
    let width = (island.area() / length).min(beading.widest);
    (length >= beading.least_radius).then(|| Bead::uniform(role_at(0), &ends, width, false))
}

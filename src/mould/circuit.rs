//! Joining rings into one circuit with an inlet and an outlet.
//!
//! Two closed lines become one when a gap is cut in each and the loose ends are joined by a pair of U-turns. Doing
//! that until one line is left works however the rings branch, and leaves no fork and no dead end: coolant goes out
//! through one side of each ring and comes back through the other. A last gap is led out through a side of the block.

use std::f64::consts::PI;

use glam::DVec3;

use super::ports;
use super::relax::{CentreLine, Site, Station};
use super::sizes::Sizes;
use crate::multilink::curve;

/// How many places are tried for each joint, and for each width of the pair of ports.
const TRIES: usize = 12;

/// Ports are this many channel widths apart where there is room, so that hose fittings go side by side.
const PORT_WIDTHS: f64 = 2.5;

/// In spacings: the least that ports are apart where there is room, and what they are apart where there is not.
const WIDE_PORTS: f64 = 1.5;
const NARROW_PORTS: f64 = 1.2;

/// A step along the offset surface leads nearer if it gains this share of its length.
const PROGRESS: f64 = 0.1;

/// A lead that must swerve to its port counts as this much longer for each millimetre of that.
const DETOUR_COST: f64 = 2.0;

/// One open centre line from face to face, through as many of the rings as can be joined.
pub(super) fn join(site: &Site, mut rings: Vec<Vec<DVec3>>) -> Option<Vec<DVec3>> {
    // The rings before this one have been tried, and can still be joined by others.
    let mut tried = 0;
    while let Some(shortest) = (tried..rings.len()).min_by_key(|&i| rings[i].len()) {
        let ring = rings.remove(shortest);
        match attach(site, &ring, &rings) {
            Some((host, joined)) => rings[host] = joined,
            None => {
                rings.insert(tried, ring);
                tried += 1;
            }
        }
    }
    for _ in 0..rings.len().min(TRIES) {
        let longest = (0..rings.len()).max_by_key(|&i| rings[i].len())?;
        if let Some(line) = lead_out(site, &rings.swap_remove(longest)) {
            return Some(line);
        }
    }
    None
}

/// A gap of `half` stations to each side of one station of a ring.
#[derive(Clone, Copy)]
struct Gap<'a> {
    ring: &'a [DVec3],
    middle: usize,
    half: usize,
}

impl Gap<'_> {
    fn at(&self, by: isize) -> DVec3 {
        self.ring[(self.middle as isize + by).rem_euclid(self.ring.len() as isize) as usize]
    }

    /// From one side of the gap to the other.
    fn across(&self) -> DVec3 {
        self.at(self.half as isize) - self.at(-(self.half as isize))
    }

    /// 0 where the ring runs straight past the gap, and up to 1 where it turns back, as it does at another joint.
    fn crookedness(&self) -> f64 {
        let reach = 2 * self.half as isize;
        let span = self.at(reach).distance(self.at(-reach));
        1.0 - span / (2.0 * reach as f64 * self.at(0).distance(self.at(1)))
    }

    /// The ring without the gap, free to move near its two ends.
    fn rest(&self, sizes: &Sizes) -> Vec<Station> {
        let (count, loose) = (self.ring.len() + 1 - 2 * self.half, sizes.steps(2.0 * sizes.bend + sizes.spacing));
        let station =
            |i: usize| Station { at: self.at((self.half + i) as isize), free: i < loose || i + loose >= count };
        (0..count).map(station).collect()
    }
}

fn gaps<'a>(ring: &'a [DVec3], width: f64, sizes: &Sizes) -> impl Iterator<Item = Gap<'a>> + use<'a> {
    let half = sizes.steps(width / 2.0).min(ring.len() / 4);
    (0..ring.len()).step_by(sizes.steps(sizes.spacing)).map(move |middle| Gap { ring, middle, half })
}

/// The numbers of the cheapest few candidates, each a cost and a place, that are not all in one spot.
fn shortlist(mut candidates: Vec<(f64, DVec3)>, apart: f64) -> Vec<usize> {
    let mut chosen = Vec::new();
    for _ in 0..TRIES {
        let left = (0..candidates.len()).filter(|&i| candidates[i].0.is_finite());
        let Some(best) = left.min_by(|&a, &b| candidates[a].0.total_cmp(&candidates[b].0)) else { break };
        let spot = candidates[best].1;
        for candidate in candidates.iter_mut().filter(|candidate| candidate.1.distance(spot) < apart) {
            candidate.0 = f64::INFINITY;
        }
        chosen.push(best);
    }
    chosen
}

/// Joins `ring` to one of the `others`, and gives that one's number and the joined line.
fn attach(site: &Site, ring: &[DVec3], others: &[Vec<DVec3>]) -> Option<(usize, Vec<DVec3>)> {
    let sizes = site.sizes;
    let hosts = others.iter().enumerate();
    let places: Vec<(DVec3, usize, Gap)> = hosts
        .flat_map(|(host, other)| gaps(other, sizes.spacing, sizes).map(move |gap| (gap.at(0), host, gap)))
        .collect();
    let (mut joints, mut candidates) = (Vec::new(), Vec::new());
    for own in gaps(ring, sizes.spacing, sizes) {
        let here = own.at(0);
        let nearer = |a: DVec3, b: DVec3| a.distance_squared(here).total_cmp(&b.distance_squared(here));
        let &(_, host, rough) = places.iter().min_by(|a, b| nearer(a.0, b.0))?;
        let reach = sizes.steps(sizes.spacing) as isize;
        let by = (-reach..=reach).min_by(|&a, &b| nearer(rough.at(a), rough.at(b)))?;
        let theirs =
            Gap { middle: (rough.middle as isize + by).rem_euclid(rough.ring.len() as isize) as usize, ..rough };
        let askew = 1.0 - own.across().normalize_or_zero().dot(theirs.across().normalize_or_zero()).abs();
        let awkward = askew + own.crookedness() + theirs.crookedness();
        candidates.push((here.distance(theirs.at(0)) + 2.0 * sizes.pitch * awkward, here));
        joints.push((own, host, theirs));
    }
    shortlist(candidates, sizes.spacing).into_iter().find_map(|choice| {
        let (own, host, theirs) = joints[choice];
        let (first, mut second) = (theirs.rest(sizes), own.rest(sizes));
        if own.across().dot(theirs.across()) > 0.0 {
            second.reverse();
        }
        let there = crossing(site, first.last()?.at, second[0].at);
        let back = crossing(site, second.last()?.at, first[0].at);
        let mut line = CentreLine { stations: [first, there, second, back].concat(), closed: true };
        let rest = others.iter().enumerate().filter(|&(i, _)| i != host);
        let obstacles: Vec<&[DVec3]> = rest.map(|(_, other)| other.as_slice()).collect();
        site.settle(&mut line, &obstacles, true).ok().map(|()| (host, line.points()))
    })
}

/// The stations between two points: along the offset surface for as long as that leads nearer, and then straight.
fn crossing(site: &Site, from: DVec3, to: DVec3) -> Vec<Station> {
    let (sizes, mut path) = (site.sizes, vec![from]);
    let mut at = from;
    for _ in 0..sizes.steps(PI * from.distance(to)) {
        let outwards = (at - site.wall.foot(at)).normalize_or_zero();
        let heading = (to - at).reject_from_normalized(outwards).normalize_or_zero();
        let next = site.wall.project(at + heading * sizes.step, sizes.depth);
        if next.distance(to) > at.distance(to) - PROGRESS * sizes.step {
            break;
        }
        at = next;
        path.push(at);
    }
    let is_through_part = |p: &DVec3| site.wall.is_within(*p, sizes.depth / 2.0);
    if let Some(shape) = site.shape
        && curve::resample(&[at, to], sizes.steps(at.distance(to))).iter().any(is_through_part)
    {
        path = draped(site, from, to, shape.draw);
    }
    path.push(to);
    let points = curve::resample(&path, sizes.steps(curve::length(&path)));
    CentreLine::new(&points[1..points.len() - 1], false, true).stations
}

/// A way from one point towards another that is straight as seen from above, and dips to pass behind the cavity, as
/// from a core round the rim of a cup. A half has nothing in the way on the side to which it is drawn.
fn draped(site: &Site, from: DVec3, to: DVec3, draw: f64) -> Vec<DVec3> {
    let sizes = site.sizes;
    let is_clear = |p: &DVec3| {
        !site.wall.is_within(*p, sizes.least_depth - sizes.step)
            && site.cover_to_spare(*p) > sizes.least_cover - sizes.cover
    };
    let dipped = |p: DVec3| {
        let mut way = (0..sizes.steps(site.block.size().z)).map(|i| p + DVec3::Z * draw * sizes.step * i as f64);
        way.find(is_clear).unwrap_or(p)
    };
    let straight = curve::resample(&[from, to], sizes.steps(from.distance(to)));
    [from].into_iter().chain(straight[1..straight.len() - 1].iter().copied().map(dipped)).collect()
}

/// Opens a ring and leads both ends out to the nearest side of the block that they can reach.
fn lead_out(site: &Site, ring: &[DVec3]) -> Option<Vec<DVec3>> {
    let sizes = site.sizes;
    let usual = site.shape.map_or(PORT_WIDTHS * 2.0 * sizes.reach, |shape| shape.socket.spacing());
    [usual.max(WIDE_PORTS * sizes.spacing), NARROW_PORTS * sizes.spacing].into_iter().find_map(|width| {
        let (mut exits, mut candidates) = (Vec::new(), Vec::new());
        for gap in gaps(ring, width, sizes) {
            for (axis, face) in [0, 1].into_iter().flat_map(|i| [(i, site.block.min[i]), (i, site.block.max[i])]) {
                let (across, length) = (gap.across(), (face - gap.at(0)[axis]).abs());
                if across.reject_from_normalized(DVec3::AXES[axis]).length() > sizes.spacing {
                    let ends = [1, -1].map(|side| gap.at(side * gap.half as isize));
                    let Some((ports, detour)) = ports::place(site, ends, axis, face) else { continue };
                    let awkward = across[axis].abs() + sizes.pitch * gap.crookedness() + DETOUR_COST * detour;
                    candidates.push((length + awkward, gap.at(0)));
                    exits.push((gap, axis, ports));
                }
            }
        }
        shortlist(candidates, sizes.spacing).into_iter().find_map(|choice| {
            let (gap, axis, [first, last]) = exits[choice];
            let rest = gap.rest(sizes);
            let mut inlet = ports::lead(site, rest[0].at, first, axis)?;
            let outlet = ports::lead(site, rest.last()?.at, last, axis)?;
            inlet.reverse();
            let mut line = CentreLine { stations: [inlet, rest, outlet].concat(), closed: false };
            site.settle(&mut line, &[], false).ok()?;
            Some(line.points()).filter(|points| ports::are_clear(site, points, axis))
        })
    })
}

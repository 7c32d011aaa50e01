//! Horizontal contours that are evenly spaced along the surface, as in section 6 of the multi-link paper.
//!
//! The surface is cut into thin bands, and their mean widths are summed from the base along each branch. A level
//! lies where that sum is a multiple of the step. A flat face has no planar contours, so there they go on as offsets
//! within the face. A contour is horizontal, so where its slope varies round it, only the mean spacing is the step.

use std::collections::VecDeque;

use glam::DVec3;

use super::bands::{Band, Stack};
use super::{ContourError, Curves, MAX_LEVELS};
use crate::geom::{Point, Region, from_mm, simplify_ring};
use crate::multilink::Triangulation;
use crate::multilink::crossing::place;
use crate::multilink::isoslice::iso_slice;
use crate::solid::Bounds;
use crate::sort::{sort_key, sorted};

const FIRST_PLANES: usize = 128;

/// Bands are cut into up to this many, this many times over, until they are narrow or flat.
const MAX_CUTS: f64 = 8.0;
const MAX_ROUNDS: usize = 7;

/// Bands are made no wider than this share of the step, as a level's height is interpolated across one.
const FINENESS: f64 = 1.0 / 8.0;

/// A band that rises less than this, in mm, is flat. The outermost planes keep a quarter of it from the ends.
const FLAT: f64 = 0.002;

pub(super) fn slice(mesh: &Triangulation, step: f64, curves: &mut Curves) -> Result<(), ContourError> {
    let bounds = Bounds::of_vertices(mesh.points());
    let finest = bounds.size().length() / MAX_LEVELS as f64;
    if step < finest {
        return Err(ContourError::StepTooFine { least: finest });
    }
    if bounds.size().z < FLAT {
        return Err(ContourError::NoHeight);
    }
    let z: Vec<f64> = mesh.points().iter().map(|p| f64::from(p.z)).collect();
    let narrow = (FINENESS * step).max(2.0 * finest);
    let stack = narrow_bands(mesh, &z, bounds, narrow)?;

    // The height, level and band of each contour that is cut by a plane.
    let mut wanted = Vec::new();
    for (number, band, entry, distance) in walk(&stack) {
        let [low, high] = band.heights;
        if band.width > narrow && high - low <= FLAT {
            if !band.torn {
                across_flat(&stack, band, entry, distance, step, curves);
            }
            continue;
        }
        let start = if entry == 0 { distance } else { distance - band.width };
        let levels =
            ((start / step).ceil() as i64..((start + band.width) / step).ceil() as i64).map(|k| k as f64 * step);
        wanted
            .extend(levels.map(|level| (low + (high - low) * ((level - start) / band.width).max(0.0), level, number)));
    }
    let wanted = sorted(&wanted, |contour| sort_key(contour.0));
    let groups = || wanted.chunk_by(|a, b| a.0 == b.0);
    let heights: Vec<f64> = groups().map(|group| group[0].0).collect();
    for (contours, group) in iso_slice(mesh, &z, &heights, |crossing| crossing).zip(groups()) {
        for contour in contours {
            let band = stack.band_at(&contour.points[0], group[0].0);
            if let Some(&(_, level, _)) = group.iter().find(|wanted| wanted.2 == band) {
                let points: Vec<DVec3> = contour.points.iter().map(|crossing| place(mesh, crossing)).collect();
                curves.add(&points, contour.closed, level);
            }
        }
    }
    Ok(())
}

/// Cuts the surface until every band is either `narrow` or flat.
fn narrow_bands(mesh: &Triangulation, z: &[f64], bounds: Bounds, narrow: f64) -> Result<Stack, ContourError> {
    let (bottom, top) = (bounds.min.z + FLAT / 4.0, bounds.max.z - FLAT / 4.0);
    // A little uneven, so that no plane falls among the rounding noise of a flat face at a round height.
    let first = |i: usize| bottom + (top - bottom) * libm::pow(i as f64 / FIRST_PLANES as f64, 1.013);
    let mut stack = Stack::new(mesh, z, (0..=FIRST_PLANES).map(first).collect(), narrow)?;
    for _ in 0..MAX_ROUNDS {
        let mut cuts = vec![1; stack.planes.len()];
        for band in stack.bands.iter().filter(|band| band.heights[1] - band.heights[0] > FLAT) {
            let count = &mut cuts[stack.planes.partition_point(|&plane| plane < band.heights[0])];
            *count = (*count).max((band.width / narrow).ceil().min(MAX_CUTS) as usize);
        }
        let mut planes = vec![stack.planes[0]];
        for (ends, count) in stack.planes.windows(2).zip(cuts) {
            planes.extend((1..count).map(|i| ends[0] + (ends[1] - ends[0]) * i as f64 / count as f64));
            planes.push(ends[1]);
        }
        if planes.len() == stack.planes.len() {
            break;
        }
        stack = Stack::new(mesh, z, planes, narrow)?;
    }
    Ok(stack)
}

/// Every band but those under a body's base, with its number, the edge by which it is reached (0 for the lower), and
/// the distance at that edge. Distance starts at 0 on the base, grows upwards, and falls down what hangs from above.
fn walk(stack: &Stack) -> Vec<(usize, &Band, usize, f64)> {
    let mut distances: Vec<Option<f64>> = vec![None; stack.rings.len()];
    let (mut seen, mut reached) = (vec![false; stack.bands.len()], Vec::new());
    for plane in stack.rings.chunk_by(|a, b| a.plane == b.plane) {
        // What has not been reached by now is the base of a body.
        let mut queue = VecDeque::new();
        for band in plane.iter().map(|ring| ring.bands[0]) {
            if !std::mem::replace(&mut seen[band], true) {
                for &ring in &stack.bands[band].rings[1] {
                    distances[ring] = Some(0.0);
                    queue.push_back((stack.rings[ring].bands[1], 0));
                }
            }
        }
        while let Some((number, entry)) = queue.pop_front() {
            if std::mem::replace(&mut seen[number], true) {
                continue;
            }
            let band = &stack.bands[number];
            // Where branches merge, the longer way counts, so that no level comes twice on either.
            let distance = band.rings[entry].iter().filter_map(|&ring| distances[ring]).fold(f64::MIN, f64::max);
            reached.push((number, band, entry, distance));
            for (edge, rings) in band.rings.iter().enumerate() {
                for &ring in rings {
                    distances[ring].get_or_insert(distance + (edge as f64 - entry as f64) * band.width);
                    queue.push_back((stack.rings[ring].bands[edge], 1 - edge));
                }
            }
        }
    }
    reached
}

/// Adds the contours on a flat band. They are offsets of the edge by which it is reached for as long as those stay
/// clear of its other edge, and after that offsets of the face's whole outline, so all of them are closed.
fn across_flat(stack: &Stack, band: &Band, entry: usize, distance: f64, step: f64, curves: &mut Curves) {
    let [near, far] = [entry, 1 - entry].map(|edge| {
        // A plane so near a corner leaves minute edges there, whose directions are noise that an offset would enlarge.
        let outline = |&ring: &usize| {
            let points: Vec<_> = stack.rings[ring].points.iter().map(|p| Point::from_mm(p.truncate())).collect();
            simplify_ring(&points, from_mm(FLAT))
        };
        Region::from_rings(&band.rings[edge].iter().map(outline).collect::<Vec<_>>())
    });
    let (onwards, z) = (if entry == 0 { 1.0 } else { -1.0 }, (band.heights[0] + band.heights[1]) / 2.0);
    let (shrinks, face) = (near.area() > far.area(), near.difference(&far).union(&far.difference(&near)));
    let first = (onwards * distance / step).ceil();
    for count in (0..MAX_LEVELS).map(|i| first + i as f64) {
        let run = from_mm(count * step - onwards * distance);
        let front = near.offset(if shrinks { -run } else { run });
        let clear = if shrinks { far.difference(&front) } else { front.difference(&far) }.is_empty();
        let front = if clear { front } else { face.offset(-run) };
        if front.is_empty() {
            break;
        }
        for ring in front.rings() {
            curves.add(&ring.iter().map(|p| p.to_mm().extend(z)).collect::<Vec<_>>(), true, onwards * count * step);
        }
    }
}

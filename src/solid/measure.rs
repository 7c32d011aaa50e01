//! Bounds and volumes of solids that have no closed form for them, found by cutting.
//!
//! Each side of a box is found by moving a plane in from outside until it meets the solid, and then by bisection.
//! That is done with the solid scaled to a standard size, so it is as good for a fractal one unit across as for a
//! print. Anything thinner than the plane's step can be passed over, unless it lies at the side of the loose box.

use glam::{DAffine3, DMat3, DVec3};

use super::described::without_turn_noise;
use super::mesh::PLANE_LIFT;
use super::{Bounds, Detail, MAX_REACH, Solid};
use crate::geom::Island;
use crate::sort::sort_numbers;

/// The standard size, in mm. The lengths that follow are at this size.
const SIZE: f64 = 64.0;
/// The plane's longest step, and its shortest.
const STEPS: (f64, f64) = (0.25, 0.05);
/// A solid that is met this close to the side of its loose box reaches it.
const FLUSH: f64 = 1e-3;
/// How closely a side is found.
const PRECISION: f64 = 1e-4;
/// The finest block in which the tip of a described solid is looked for.
const FINEST: f64 = 2e-3;
/// The tolerance of outlines from the slab grid, and of exact ones.
const TOLERANCES: (f64, f64) = (0.025, 2e-4);
/// An island whose area is under this many tolerances times its perimeter is a sliver between two outlines.
const SLIVER: f64 = 0.75;
/// The tolerance and the pixel of the slab grid for a volume. Its outlines keep their area, so they can be coarse.
const VOLUME_GRID: (f64, f64) = (0.06, 1.1);
/// At its true size a plane's step is just under the usual layer height, in mm.
const PRINTABLE: f64 = 0.19;
/// The most planes that are cut at once. Each call passes over a whole mesh.
const BATCH: usize = 16;
/// A box that shrinks by more than this factor is measured again, at its own scale.
const REMEASURE: f64 = 4.0;
/// A volume is summed over this many equal slices, with two planes in each. Thirds suit sponges.
const VOLUME_SLICES: usize = 54;

/// The bounds after `transform`, if it keeps the axes along the axes.
pub(super) fn moved_bounds(bounds: &Bounds, transform: &DAffine3) -> Option<Bounds> {
    let entries = without_turn_noise(&transform.matrix3).to_cols_array();
    (entries.iter().filter(|&&entry| entry != 0.0).count() <= 3).then(|| match bounds.is_empty() {
        true => Bounds::EMPTY,
        false => Bounds::around([bounds.min, bounds.max].map(|corner| transform.transform_point3(corner))),
    })
}

/// The smallest box round a solid that lies in `loose`. `within` gives the solid, taking a box for its bounds.
pub(super) fn tighten(mut loose: Bounds, within: &dyn Fn(Bounds) -> Solid) -> Bounds {
    for _ in 0..3 {
        let tight = closed_in_on(&within(loose), &loose);
        if tight.is_empty() || tight.size().max_element() * REMEASURE > loose.size().max_element() {
            return tight;
        }
        let margin = loose.size().max_element() * STEPS.0 / SIZE;
        loose = loose.intersection(&tight.grown(margin));
    }
    loose
}

/// What brings a solid with these bounds to the origin at the standard size, or as near to that size as keeps all
/// its parts in range. And its scale.
fn standardising(solid: &Solid, bounds: &Bounds) -> (DAffine3, f64) {
    let centring = DAffine3::from_translation(-bounds.centre());
    let scale = (SIZE / bounds.size().max_element()).min(MAX_REACH / solid.transformed(&centring).reach());
    (DAffine3::from_scale(DVec3::splat(scale)) * centring, scale)
}

fn closed_in_on(solid: &Solid, loose: &Bounds) -> Bounds {
    if loose.size().min_element() <= 0.0 || !loose.size().is_finite() {
        return Bounds::EMPTY;
    }
    let (standard, scale) = standardising(solid, loose);
    let mut tight = *loose;
    for (axis, sign) in [(2, 1.0), (2, -1.0), (1, 1.0), (1, -1.0), (0, 1.0), (0, -1.0)] {
        let [x, y, z] = [1, 2, 0].map(|turn| DVec3::AXES[(axis + turn) % 3]);
        let view = DAffine3::from_mat3(DMat3::from_cols(x, y, z * sign).transpose()) * standard;
        let depth = loose.size()[axis] * scale;
        let step = (PRINTABLE * scale).clamp(STEPS.1, STEPS.0).min(depth / 16.0);
        let Some(gap) = gap_under(&solid.transformed(&view), depth, step) else { return Bounds::EMPTY };
        (if sign > 0.0 { &mut tight.min } else { &mut tight.max })[axis] += sign * gap / scale;
    }
    tight
}

/// How far above `-depth / 2` the solid starts, if it does within `depth`.
fn gap_under(solid: &Solid, depth: f64, step: f64) -> Option<f64> {
    let tolerance = if solid.is_gridded() { TOLERANCES.0 } else { TOLERANCES.1 };
    let detail = Detail { tolerance, ..Detail::default() };
    let first_met = |gaps: &[f64]| {
        let heights: Vec<f64> = gaps.iter().map(|gap| gap - depth / 2.0 - PLANE_LIFT).collect();
        if let Solid::Described(described) = solid {
            return heights.iter().position(|&z| described.is_found_at(z, 2.0 * STEPS.0, FINEST));
        }
        // What is too detailed to cut is certainly there. Faces that coincide leave slivers, which are not.
        let Ok(slabs) = solid.sections(&heights, &detail) else { return Some(0) };
        let is_real = |island: &Island| island.area() > island.perimeter() * tolerance * SLIVER;
        slabs.iter().position(|slab| slab.region.islands.iter().any(is_real))
    };
    let gaps: Vec<f64> = (0..(depth / step).ceil() as usize).map(|i| FLUSH.min(step / 2.0) + i as f64 * step).collect();
    let mut tried = 0;
    let met = loop {
        let batch =
            gaps.get(tried..(tried + tried.clamp(1, BATCH)).min(gaps.len())).filter(|batch| !batch.is_empty())?;
        match first_met(batch) {
            Some(index) => break tried + index,
            None => tried += batch.len(),
        }
    };
    if met == 0 {
        return Some(0.0);
    }
    let (mut outside, mut inside) = (gaps[met - 1], gaps[met]);
    while inside - outside > PRECISION {
        let middle = (outside + inside) / 2.0;
        *(if first_met(&[middle]).is_some() { &mut inside } else { &mut outside }) = middle;
    }
    Some(inside)
}

/// The volume by Gauss's two-point rule over cross-sections. 0 for a solid that is too detailed to cut.
pub(super) fn summed_volume(solid: &Solid) -> f64 {
    let bounds = solid.bounds();
    if bounds.size().min_element() <= 0.0 {
        return 0.0;
    }
    let (standard, scale) = standardising(solid, &bounds);
    let (solid, half) = (solid.transformed(&standard), bounds.size().z * scale / 2.0);
    // The area jumps where a part starts or ends.
    let ends = solid.leaves().into_iter().map(Solid::bounds).flat_map(|part| [part.min.z, part.max.z]);
    let even = (0..=VOLUME_SLICES).map(|i| half * (2.0 * i as f64 / VOLUME_SLICES as f64 - 1.0));
    let mut breaks: Vec<f64> = even.chain(ends.filter(|z| z.abs() < half)).collect();
    sort_numbers(&mut breaks);
    let (offset, slices) = (0.5 / 3f64.sqrt(), breaks.windows(2).map(|pair| (pair[0], pair[1] - pair[0])));
    let heights = slices.clone().flat_map(|(low, depth)| [0.5 - offset, 0.5 + offset].map(|at| low + depth * at));
    let tolerance = if solid.is_gridded() { VOLUME_GRID.0 } else { TOLERANCES.1 };
    let detail = Detail { tolerance, tool: VOLUME_GRID.1, nozzle: STEPS.0 / 2.0, ..Detail::default() };
    let slabs = solid.sections(&heights.collect::<Vec<_>>(), &detail).unwrap_or_default();
    let areas = slabs.chunks(2).map(|pair| pair.iter().map(|slab| slab.region.area()).sum::<f64>() / 2.0);
    areas.zip(slices).map(|(area, (_, depth))| area * depth).sum::<f64>() / (scale * scale * scale)
}

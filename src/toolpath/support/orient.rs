//! Which way up a model needs the least support.
//!
//! A few dozen ways to lie are tried: on each axis, on the largest flat faces, and on faces of the convex hull.
//! Each is scored on a sample of the surface. The score is an estimate: it counts every support down to the bed,
//! which also tells against supports that would stand on the part and mark it.

use glam::{DMat3, DQuat, DVec3, Vec3};

use crate::settings::PathConfig;

/// How many triangles, and how many points, stand in for a large mesh.
const SAMPLES: usize = 16_384;
/// Normals are sorted into this many bins along each side of a cube.
const BINS: usize = 24;
const FLAT_CANDIDATES: usize = 20;
const HULL_CANDIDATES: usize = 32;
/// How many directions give the extreme points that stand in for the hull.
const HULL_POINTS: usize = 160;
/// The share of the space under an overhang that its support fills.
const SUPPORT_DENSITY: f64 = 0.15;
/// What a supported surface costs in finish and work, as a thickness of plastic in mm.
const SCAR: f64 = 1.0;
/// What having no face on the bed costs, as a thickness of plastic in mm over the whole surface.
const LOOSE: f64 = 0.1;
/// A model is turned only if that leaves less than this share of the cost, which is more than the sampling error.
const WORTH_TURNING: f64 = 0.92;
/// A face that lies just at the threshold angle needs no support, though its cosine may come out this much over.
const COSINE_GRACE: f64 = 1e-4;
/// A cube, with one of this many faces on the bed, stands as well as anything needs to.
const CUBE_FACES: f64 = 6.0;
/// Directions whose cosine is within this of 1 are the same.
const SAME_DIRECTION: f64 = 1e-9;
/// An entry of a rotation that is this near to a whole number is that number.
const FLOAT_ERROR: f64 = 1e-12;
/// A point whose distance from an axis has a square under this, in mm², lies on it.
const ON_AXIS: f64 = 1e-8;

/// A piece of surface.
#[derive(Clone, Copy, Default)]
struct Facet {
    centre: DVec3,
    normal: DVec3,
    area: f64,
}

/// The rotation after which the mesh needs the least support and stands well. It is exactly the identity when the
/// mesh already lies as well as any way that was tried. A way that does not fit the printer is a last resort.
pub fn best_way_up(points: &[Vec3], triangles: &[[u32; 3]], settings: &PathConfig) -> DMat3 {
    let facets = || triangles.iter().filter_map(|triangle| facet(points, triangle));
    let (flats, surface) = flat_directions(facets());
    if surface == 0.0 {
        return DMat3::IDENTITY;
    }
    let sample = sample(facets(), surface);
    let hull = extreme_points(points);
    let bed = settings.machine.bed().bounds().size().to_mm();
    let steepest =
        libm::cos(libm::atan2(settings.layers.layer_height, settings.free_step(settings.layers.layer_height)));

    // Whether the model is too big for the printer, and then the cost in mm³ of plastic. The lesser pair is the better.
    let cost = |down: DVec3| {
        let narrow = down.as_vec3();
        let floor = f64::from(points.iter().fold(f32::MIN, |low, point| low.max(point.dot(narrow))));
        let (mut support, mut contact) = (0.0, 0.0);
        for facet in sample.iter().filter(|facet| facet.normal.dot(down) > steepest + COSINE_GRACE) {
            let (height, shadow) = (floor - facet.centre.dot(down), facet.area * facet.normal.dot(down));
            if height < settings.layers.initial_layer_print_height / 2.0 {
                contact += shadow;
            } else {
                support += shadow * (SCAR + SUPPORT_DENSITY * height);
            }
        }
        let loose = LOOSE * surface * (1.0 - (CUBE_FACES * contact / surface).min(1.0).sqrt());
        let turn = rotation(down);
        let (low, high) = hull.iter().fold((DVec3::MAX, DVec3::MIN), |(l, h), &p| (l.min(turn * p), h.max(turn * p)));
        let size = high - low;
        let fits = size.z <= settings.machine.printable_height && size.x <= bed.x && size.y <= bed.y;
        (!fits, support + loose)
    };

    let (too_big, as_given) = cost(DVec3::NEG_Z);
    let mut best = ((too_big, as_given * WORTH_TURNING), DMat3::IDENTITY);
    let mut tried = vec![DVec3::NEG_Z];
    let axes = [DVec3::Z, DVec3::X, DVec3::NEG_X, DVec3::Y, DVec3::NEG_Y];
    let faces = spread(HULL_CANDIDATES).filter_map(|towards| hull_face(&hull, towards));
    for down in axes.into_iter().chain(flats).chain(faces) {
        if tried.iter().all(|other| other.dot(down) < 1.0 - SAME_DIRECTION) {
            tried.push(down);
            let cost = cost(down);
            if cost < best.0 {
                best = (cost, rotation(down));
            }
        }
    }
    best.1
}

/// The shortest turn that makes `down` point at the bed. Quarter turns are exact.
fn rotation(down: DVec3) -> DMat3 {
    let entries = DMat3::from_quat(DQuat::from_rotation_arc(down, DVec3::NEG_Z)).to_cols_array();
    DMat3::from_cols_array(
        &entries.map(|entry| if (entry - entry.round()).abs() < FLOAT_ERROR { entry.round() } else { entry }),
    )
}

fn facet(points: &[Vec3], triangle: &[u32; 3]) -> Option<Facet> {
    let corner = |k: usize| points.get(triangle[k] as usize).map(|point| point.as_dvec3());
    let (a, b, c) = (corner(0)?, corner(1)?, corner(2)?);
    let across = (b - a).cross(c - a);
    let doubled = across.length();
    doubled.is_normal().then(|| Facet { centre: (a + b + c) / 3.0, normal: across / doubled, area: doubled / 2.0 })
}

/// The normals that the most area shares, and the whole area.
fn flat_directions(facets: impl Iterator<Item = Facet>) -> (Vec<DVec3>, f64) {
    // For each bin, the area of its facets and the largest of them, whose normal stands for them all.
    let mut bins = vec![(0.0, Facet::default()); BINS * BINS * BINS];
    for facet in facets {
        let on_cube = facet.normal / facet.normal.abs().max_element();
        let cell = (on_cube + 1.0) * ((BINS - 2) as f64 / 2.0) + 0.5;
        let (area, largest) = &mut bins[(cell.x as usize * BINS + cell.y as usize) * BINS + cell.z as usize];
        *area += facet.area;
        if facet.area > largest.area {
            *largest = facet;
        }
    }
    bins.retain(|bin| bin.0 > 0.0);
    let surface = bins.iter().map(|bin| bin.0).sum();
    let take_largest = || {
        let largest = (0..bins.len()).max_by(|&a, &b| bins[a].0.total_cmp(&bins[b].0))?;
        Some(bins.swap_remove(largest).1.normal)
    };
    (std::iter::from_fn(take_largest).take(FLAT_CANDIDATES).collect(), surface)
}

/// Every large facet as it is, and small ones in proportion to their area.
fn sample(facets: impl Iterator<Item = Facet>, surface: f64) -> Vec<Facet> {
    let (share, mut owed) = (surface / SAMPLES as f64, 0.0);
    let pick = |facet: Facet| {
        if facet.area >= share {
            return Some(facet);
        }
        owed += facet.area;
        (owed >= share).then(|| {
            owed -= share;
            Facet { area: share, ..facet }
        })
    };
    facets.filter_map(pick).collect()
}

/// Directions spread evenly over the sphere, on a golden spiral.
fn spread(count: usize) -> impl Iterator<Item = DVec3> {
    (0..count).map(move |k| {
        let z = 1.0 - (2 * k + 1) as f64 / count as f64;
        let (sine, cosine) = libm::sincos(k as f64 * std::f64::consts::PI * (3.0 - 5f64.sqrt()));
        (DVec3::new(cosine, sine, 0.0) * (1.0 - z * z).sqrt()).with_z(z)
    })
}

fn extreme_points(points: &[Vec3]) -> Vec<DVec3> {
    let few: Vec<Vec3> = points.iter().step_by(points.len().div_ceil(SAMPLES).max(1)).copied().collect();
    let farthest = |towards: Vec3| few.iter().max_by(|a, b| a.dot(towards).total_cmp(&b.dot(towards)));
    spread(HULL_POINTS).filter_map(|towards| farthest(towards.as_vec3())).map(|point| point.as_dvec3()).collect()
}

/// The normal of a face of the hull near the direction `towards`: the plane that touches the hull there is tipped
/// about its point until it meets a second, then about their edge until it meets a third.
fn hull_face(hull: &[DVec3], towards: DVec3) -> Option<DVec3> {
    let pivot = *hull.iter().max_by(|a, b| a.dot(towards).total_cmp(&b.dot(towards)))?;
    let tip = |normal: DVec3, axis: DVec3| {
        let flat = hull.iter().filter_map(|&point| {
            let arm = point - pivot;
            let across = arm - axis * arm.dot(axis);
            (across.length_squared() > ON_AXIS).then(|| (arm, across.normalize()))
        });
        let (arm, across) = flat.max_by(|a, b| a.1.dot(normal).total_cmp(&b.1.dot(normal)))?;
        Some(((normal - across * normal.dot(across)).try_normalize()?, arm.normalize()))
    };
    let (normal, edge) = tip(towards, towards.any_orthonormal_vector())?;
    Some(tip(normal, edge)?.0)
}

//! Iterated function systems in descriptions: the user's own maps, and the presets.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DVec3};

use super::fields::{Fields, flag, number, numbers, point, points};
use super::{Result, flat};
use crate::geom::rotation;
use crate::solid::{IfsRule, Solid, child_offset, menger_mask};

pub(super) const KEYS: [&str; 9] =
    ["preset", "maps", "level", "seed", "overlap", "keep_levels", "thickness", "twist", "wall"];

type Preset = (&'static str, fn() -> IfsRule);

static PRESETS: [Preset; 5] =
    [("sierpinski", sierpinski), ("menger", menger), ("tree", tree), ("koch", flat::koch), ("fern", flat::fern)];

pub(super) fn read(fields: &Fields) -> Result<Solid> {
    fields.not_both("preset", "maps")?;
    let base = if fields.has("preset") {
        fields.choice("preset", &PRESETS, |preset| preset.0)?.1()
    } else {
        IfsRule { maps: maps(fields)?, ..IfsRule::default() }
    };
    let seed = fields.read("seed", "a list of four or more points, each as [x, y, z]", |json| {
        points(json).filter(|points| points.len() >= 4)
    })?;
    let overlap = fields.read("overlap", "from 0 to 1", |json| number(json).filter(|n| (0.0..=1.0).contains(n)))?;
    let rule = IfsRule {
        level: fields.whole("level", 0)?.or(base.level),
        seed: seed.unwrap_or(base.seed),
        overlap: overlap.unwrap_or(base.overlap),
        keep_levels: fields.read("keep_levels", "true or false", flag)?.unwrap_or(base.keep_levels),
        maps: base.maps,
    };
    match flat::in_plane(&rule.maps).filter(|_| rule.seed.is_empty()) {
        Some(_) if fields.has("overlap") || rule.keep_levels => Err(fields.bad_value(
            if rule.keep_levels { "keep_levels" } else { "overlap" },
            "left out of a flat fractal with no seed",
        )),
        Some(maps) => flat::read(fields, maps, rule.level),
        None => match flat::KEYS.into_iter().find(|key| fields.has(key)) {
            Some(key) => Err(fields.bad_value(key, "left out, unless the maps keep to a plane and there is no seed")),
            None => Solid::ifs(rule).map_err(|error| fields.error(error)),
        },
    }
}

fn maps(fields: &Fields) -> Result<Vec<DAffine3>> {
    let expected = "a list of affine maps, or of rows [a, b, c, d, e, f], unless \"preset\" is given";
    // A seventh number is the map's probability in the chaos game, which does not change the attractor.
    let row = |json| Some(flat::row(*numbers(json).filter(|row| row.len() <= 7)?.first_chunk()?));
    match fields
        .require("maps", expected, |json| json.as_array().filter(|list| !list.is_empty()))?
        .iter()
        .map(row)
        .collect()
    {
        Some(rows) => Ok(rows),
        None => fields.objects("maps", expected)?.iter().map(map).collect(),
    }
}

/// What is written for the plane, with two numbers or one angle, leaves z alone.
fn map(fields: &Fields) -> Result<DAffine3> {
    fields.allow(&["matrix", "scale", "rotate", "translate", "probability", "p"])?;
    let vector = |json, z: f64| match numbers(json)?[..] {
        [x, y] => Some(DVec3::new(x, y, z)),
        [x, y, z] => Some(DVec3::new(x, y, z)),
        _ => None,
    };
    let matrix = fields.read("matrix", "three rows of three numbers, or two of two", |json| {
        let rows =
            json.as_array().filter(|rows| rows.iter().all(|row| row.as_array().map(Vec::len) == Some(rows.len())))?;
        let row = |i: usize| rows.get(i).map_or(Some(DVec3::Z), |row| vector(row, 0.0));
        Some(DMat3::from_cols(vector(rows.first()?, 0.0)?, row(1)?, row(2)?).transpose())
    })?;
    let scale = fields
        .read("scale", "a number, or one for each axis", |json| vector(json, 1.0).or(number(json).map(DVec3::splat)))?;
    let angles = fields.read("rotate", "three angles as [x, y, z], or one", |json| {
        point(json).or(number(json).map(|z| DVec3::Z * z))
    })?;
    let shift = fields.read("translate", "three numbers as [x, y, z], or two", |json| vector(json, 0.0))?;
    let turn = rotation(angles.unwrap_or_default().map(f64::to_radians));
    let linear = turn * DMat3::from_diagonal(scale.unwrap_or(DVec3::ONE)) * matrix.unwrap_or(DMat3::IDENTITY);
    Ok(DAffine3::from_mat3_translation(linear, shift.unwrap_or_default()))
}

/// The map that shrinks space by `share` towards a point.
pub(super) fn towards(point: DVec3, share: f64) -> DAffine3 {
    DAffine3::from_mat3_translation(DMat3::IDENTITY * share, point * (1.0 - share))
}

/// The point at a share of a turn round the z axis.
pub(super) fn around(turn: f64, radius: f64, z: f64) -> DVec3 {
    DVec3::new(radius * libm::cos(turn * TAU), radius * libm::sin(turn * TAU), z)
}

/// A regular tetrahedron on a face, with its centroid at the origin.
fn sierpinski() -> IfsRule {
    let base = (0..3).map(|i| around(0.25 + f64::from(i) / 3.0, 8f64.sqrt(), -1.0));
    let seed: Vec<DVec3> = base.chain([DVec3::Z * 3.0]).collect();
    IfsRule {
        maps: seed.iter().map(|&corner| towards(corner, 0.5)).collect(),
        seed,
        level: Some(4),
        ..IfsRule::default()
    }
}

fn menger() -> IfsRule {
    let places = (0..27).filter(|&child| menger_mask()[child]).map(|child| child_offset(child).real() - 1.0);
    let maps = places.clone().map(|place| towards(place, 1.0 / 3.0)).collect();
    let seed = places.filter(|place| place.abs().min_element() == 1.0).collect();
    IfsRule { maps, seed, level: Some(3), ..IfsRule::default() }
}

/// A tapering trunk with three boughs. They are sheared outwards rather than turned, so each has a level foot on
/// its parent's top, and they thin faster than they shorten, so the lean stays printable however often it adds up.
fn tree() -> IfsRule {
    const RADIUS: f64 = 0.2;
    const THINNING: f64 = 0.62;
    const SHORTENING: f64 = 0.72;
    const LEAN: f64 = 0.32;
    let ring = |radius: f64, z: f64| (0..12).map(move |i| around(f64::from(i) / 12.0, radius, z));
    let bough = DMat3::from_cols(DVec3::X * THINNING, DVec3::Y * THINNING, DVec3::new(LEAN, 0.0, SHORTENING));
    let map = |i: u32| {
        let matrix = rotation(DVec3::Z * f64::from(i) * TAU / 3.0) * bough * rotation(DVec3::Z * TAU / 6.0);
        DAffine3::from_mat3_translation(matrix, DVec3::Z)
    };
    let seed = ring(RADIUS, 0.0).chain(ring(RADIUS * THINNING, 1.0)).collect();
    IfsRule { maps: (0..3).map(map).collect(), seed, level: Some(4), keep_levels: true, overlap: 0.0 }
}

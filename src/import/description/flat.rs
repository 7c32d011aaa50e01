//! Function systems of the plane in descriptions: telling them from those of space, and the presets.

use std::f64::consts::TAU;

use glam::{DAffine2, DAffine3, DMat2, DVec2, DVec3};

use super::Result;
use super::fields::Fields;
use super::ifs::{around, towards};
use crate::geom::rotation;
use crate::solid::figure::SIZE;
use crate::solid::{Bounds, FlatRule, IfsRule, Solid, Upright};

/// The keys that only a flat system takes.
pub(super) const KEYS: [&str; 3] = ["thickness", "twist", "wall"];

/// In mm.
const THICKNESS: f64 = 3.0;
/// An attractor is flat if it is thinner than this share of its width.
const FLAT: f64 = 1e-9;

/// The map x' = ax + by + e, y' = cx + dy + f, from the row of a table as Barnsley prints them.
pub(super) fn row([a, b, c, d, e, f]: [f64; 6]) -> DAffine3 {
    DAffine3::from_cols(DVec3::new(a, c, 0.0), DVec3::new(b, d, 0.0), DVec3::ZERO, DVec3::new(e, f, 0.0))
}

/// Six copies a third of the size, round one that is turned by 30°.
pub(super) fn koch() -> IfsRule {
    let tips = (0..6).map(|i| towards(around(0.25 + f64::from(i) / 6.0, 1.0, 0.0), 1.0 / 3.0));
    let middle = DAffine3::from_mat3(rotation(DVec3::Z * TAU / 12.0) / 3f64.sqrt());
    IfsRule { maps: tips.chain([middle]).collect(), ..IfsRule::default() }
}

pub(super) fn fern() -> IfsRule {
    let rows = [
        [0.0, 0.0, 0.0, 0.16, 0.0, 0.0],
        [0.85, 0.04, -0.04, 0.85, 0.0, 1.6],
        [0.2, -0.26, 0.23, 0.22, 0.0, 1.6],
        [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44],
    ];
    IfsRule { maps: rows.map(row).into(), ..IfsRule::default() }
}

/// The maps within the plane that their attractor lies in, if it lies in one that is square to an axis.
pub(super) fn in_plane(maps: &[DAffine3]) -> Option<Vec<DAffine2>> {
    [(0, 1, 2), (0, 2, 1), (1, 2, 0)].into_iter().find_map(|(x, y, across)| {
        let size = Bounds::around(maps.iter().map(|map| map.translation)).size().max_element();
        let keeps_plane = |map: &DAffine3| {
            let row = map.matrix3.row(across);
            row[x].abs() < FLAT && row[y].abs() < FLAT && map.translation[across].abs() <= FLAT * size
        };
        let flat = |p: DVec3| DVec2::new(p[x], p[y]);
        let restricted = |map: &DAffine3| {
            DAffine2::from_mat2_translation(
                DMat2::from_cols(flat(map.matrix3.col(x)), flat(map.matrix3.col(y))),
                flat(map.translation),
            )
        };
        (maps.len() > 1 && maps.iter().all(keeps_plane)).then(|| maps.iter().map(restricted).collect())
    })
}

pub(super) fn read(fields: &Fields, maps: Vec<DAffine2>, level: Option<u32>) -> Result<Solid> {
    let upright = Upright {
        thickness: fields.length("thickness")?.unwrap_or(THICKNESS),
        twist: fields.number("twist")?.unwrap_or(0.0).to_radians(),
        wall: fields.length("wall")?,
    };
    let size = fields.length("size")?.unwrap_or(SIZE);
    Solid::flat_ifs(&FlatRule { maps, level, size }, &upright).map_err(|error| fields.error(error))
}

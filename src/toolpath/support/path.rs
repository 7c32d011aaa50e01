//! The centre lines of a support's beads.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::scanline::{Rasterizer, ScanlineRegion};
use crate::geom::{Coord, Point};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum PathKind {
    /// The body of a support: a lamella, or the wall of a branch.
    Wall,
    /// Bridged from tip to tip.
    Beam,
    /// Close lines that carry the part. The manual calls them a support's roof.
    Interface,
    /// Close lines on the bed.
    Foot,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SupportPath {
    pub kind: PathKind,
    /// At least two. A loop repeats its first.
    pub points: Vec<Point>,
}

/// One layer's paths. Neighbouring layers that are alike share them, so work on the second can be skipped.
pub(super) type LayerPaths = Arc<[SupportPath]>;

impl SupportPath {
    pub fn all(kind: PathKind, paths: Vec<Vec<Point>>) -> Vec<Self> {
        debug_assert!(paths.iter().all(|points| points.len() > 1));
        paths.into_iter().map(|points| Self { kind, points }).collect()
    }

    /// What is within about `radius` of the paths.
    pub fn cover(paths: &[Self], radius: Coord, pitch: Coord) -> ScanlineRegion {
        let mut rasterizer = Rasterizer::new(pitch);
        paths.iter().for_each(|path| rasterizer.add_stroke(&path.points, radius));
        rasterizer.finish()
    }

    pub fn is_loop(&self) -> bool {
        self.points.len() > 3 && self.points.first() == self.points.last()
    }
}

/// The path's points, with others between them so that none is more than `spacing` from the next.
pub(super) fn samples(path: &[Point], spacing: Coord) -> impl Iterator<Item = Point> + '_ {
    let stretches = path.windows(2).flat_map(move |pair| {
        let count = ((pair[1] - pair[0]).to_units().length() / f64::from(spacing)) as u32 + 1;
        (0..count).map(move |k| pair[0].lerp(pair[1], f64::from(k) / f64::from(count)))
    });
    stretches.chain(path.last().copied())
}

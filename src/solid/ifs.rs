//! Iterated function systems: a convex seed, replaced by its images under contracting affine maps, again and again.
//!
//! The pieces are never stored. For each layer the system is descended afresh, past every branch whose bounding
//! ball misses the plane, and the pieces that the plane cuts become a field for the slab grid.

use std::ops::{ControlFlow, Range};

use glam::{DAffine3, DMat3, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::convex::{HalfPlane, Polyhedron, classify, signed_distance};
use super::grid::{Class, Field, Window};
use super::node::Node2;
use super::{Bounds, MAX_IFS_LEVEL, MAX_MAPS, MAX_PIECES, MAX_SEED_POINTS, SolidError, child_offset};

/// With no level given, pieces are replaced until they are this share of the whole: 2.4 mm of a 60 mm print.
const FINEST_SHARE: f64 = 0.04;
/// A map that leaves less than this share of a volume has flattened it.
const FLAT: f64 = 1e-12;
/// Rounds of mapping the attractor's outermost points, to find its hull.
const HULL_ROUNDS: usize = 60;
/// The most bins along a side of a slice.
const MAX_BINS: f64 = 256.0;
/// A piece is listed in the bins within this many mm of it, so that the field is smooth just outside it too.
const BIN_MARGIN: f64 = 0.15;

/// What an iterated function system is made from.
#[derive(Clone, Debug, Default)]
pub struct IfsRule {
    pub maps: Vec<DAffine3>,
    /// How many times the maps are applied. If not given, until the pieces are small.
    pub level: Option<u32>,
    /// The seed is the convex hull of these points. If there are none, it is the hull of the attractor.
    pub seed: Vec<DVec3>,
    /// The share by which the seed is enlarged about its middle, so that pieces which only touch overlap.
    pub overlap: f64,
    /// Whether the pieces of every level stay, as the trunk and boughs of a tree do.
    pub keep_levels: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Ifs {
    /// Each with the most that it multiplies a length by.
    maps: Vec<(DAffine3, f64)>,
    seed: Polyhedron,
    level: u32,
    /// A piece this small, as a share of the whole, is not replaced.
    finest: f64,
    keep_levels: bool,
    /// The centre and radius of a ball that holds the seed and its own images.
    ball: (DVec3, f64),
}

impl Ifs {
    pub fn new(rule: IfsRule) -> Result<Self, SolidError> {
        SolidError::check("the number of maps", rule.maps.len(), MAX_MAPS)?;
        SolidError::check("the number of points in the seed", rule.seed.len(), MAX_SEED_POINTS)?;
        let level = rule.level.unwrap_or(MAX_IFS_LEVEL);
        SolidError::check("the level", level as usize, MAX_IFS_LEVEL as usize)?;
        let maps = contracting(&rule.maps)?;
        if let Some(map) = rule.maps.iter().position(|map| map.matrix3.determinant().abs() < FLAT) {
            return Err(SolidError::FlatMap(map));
        }
        let points = if rule.seed.is_empty() { outermost_points(&rule.maps) } else { rule.seed };
        let centre = points.iter().sum::<DVec3>() / points.len() as f64;
        let seed = Polyhedron::hull(points.iter().map(|&p| p + (p - centre) * rule.overlap).collect());
        let seed = seed.ok_or(SolidError::FlatSeed)?;
        let invariant =
            maps.iter().map(|(map, stretch)| map.transform_point3(centre).distance(centre) / (1.0 - stretch));
        let radius = seed.points.iter().map(|p| p.distance(centre)).chain(invariant).fold(0.0, f64::max);
        let finest = if rule.level.is_some() { 0.0 } else { FINEST_SHARE };
        let mut ifs = Self { maps, seed, level, finest, keep_levels: rule.keep_levels, ball: (centre, radius) };
        while ifs.has_too_many_pieces() {
            if rule.level.is_some() {
                return Err(SolidError::OverLimit { what: "the number of pieces at this level", limit: MAX_PIECES });
            }
            ifs.finest *= 2.0;
        }
        Ok(ifs)
    }

    fn has_too_many_pieces(&self) -> bool {
        let mut count = 0;
        let mut tally = |_: &DAffine3| {
            count += 1;
            if count > MAX_PIECES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        self.descend(&DAffine3::IDENTITY, (0, 1.0), None, &mut tally).is_break()
    }

    /// Calls `visit` with the placement of each piece under the one at this level and share of the whole. Given a
    /// height, it leaves out pieces that are far from it.
    fn descend(
        &self,
        placement: &DAffine3,
        (level, share): (u32, f64),
        height: Option<f64>,
        visit: &mut dyn FnMut(&DAffine3) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let reach = || self.ball.1 * placement.matrix3.row(2).length();
        if height.is_some_and(|z| (placement.transform_point3(self.ball.0).z - z).abs() > reach()) {
            return ControlFlow::Continue(());
        } else if level == self.level || share <= self.finest {
            return visit(placement);
        } else if self.keep_levels {
            visit(placement)?;
        }
        let mut children = self.maps.iter();
        children.try_for_each(|&(map, stretch)| {
            self.descend(&(*placement * map), (level + 1, share * stretch), height, visit)
        })
    }

    pub fn bounds(&self, placement: &DAffine3) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        let _ = self.descend(placement, (0, 1.0), None, &mut |piece| {
            bounds = bounds.union(&self.seed.bounds(piece));
            ControlFlow::Continue(())
        });
        bounds
    }

    /// None where the plane cuts no piece.
    pub fn slice(&self, placement: &DAffine3, z: f64, window: &Window) -> Option<Slice> {
        let (mut sides, mut pieces) = (Vec::new(), Vec::new());
        let _ = self.descend(placement, (0, 1.0), Some(z), &mut |piece| {
            let (bounds, first) = (self.seed.bounds(piece), sides.len());
            let (to_local, spans) = (|| piece.inverse(), bounds.min.z <= z && z <= bounds.max.z);
            if spans && to_local().is_finite() && self.seed.section(&to_local(), z, &mut sides) {
                pieces.push((first..sides.len(), bounds));
            }
            ControlFlow::Continue(())
        });
        (!pieces.is_empty()).then(|| Slice::new(sides, &pieces, window))
    }
}

/// Each map with the most that it multiplies a length by, which must be under 1.
fn contracting(maps: &[DAffine3]) -> Result<Vec<(DAffine3, f64)>, SolidError> {
    let maps: Vec<(DAffine3, f64)> = maps.iter().map(|map| (*map, stretch(&map.matrix3))).collect();
    match maps.iter().position(|map| map.1 >= 1.0 - FLAT) {
        Some(map) => Err(SolidError::NotContracting { map, stretch: maps[map].1 }),
        None if maps.is_empty() => Err(SolidError::Empty),
        None => Ok(maps),
    }
}

/// Points whose hull is about that of the attractor.
pub(super) fn hull_points(maps: &[DAffine3]) -> Result<Vec<DVec3>, SolidError> {
    contracting(maps).map(|_| outermost_points(maps))
}

/// The most that the matrix multiplies a length by: the least s for which s² − MᵀM is positive definite.
pub(super) fn stretch(matrix: &DMat3) -> f64 {
    let gram = matrix.transpose() * *matrix;
    let (mut low, mut high) = (0.0, gram.x_axis.x + gram.y_axis.y + gram.z_axis.z);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = (low + high) / 2.0;
        let m = DMat3::IDENTITY * middle - gram;
        let definite = m.x_axis.x > 0.0 && m.x_axis.x * m.y_axis.y > m.x_axis.y * m.y_axis.x && m.determinant() > 0.0;
        *(if definite { &mut high } else { &mut low }) = middle;
    }
    high.sqrt()
}

/// The maps' fixed points, and the points of the attractor that lie farthest in each of 26 directions.
fn outermost_points(maps: &[DAffine3]) -> Vec<DVec3> {
    let fixed: Vec<DVec3> =
        maps.iter().map(|map| (DMat3::IDENTITY - map.matrix3).inverse() * map.translation).collect();
    let directions = (0..27).filter(|&i| i != 13).map(|i| child_offset(i).real() - 1.0);
    let mut points = fixed.clone();
    for _ in 0..HULL_ROUNDS {
        let images: Vec<DVec3> = maps.iter().flat_map(|map| points.iter().map(|&p| map.transform_point3(p))).collect();
        let farthest = |way: DVec3| images.iter().copied().max_by(|a, b| a.dot(way).total_cmp(&b.dot(way)));
        points = directions.clone().filter_map(farthest).collect();
    }
    let mut distinct = fixed;
    let same = FLAT.sqrt() * Bounds::around(points.iter().copied()).size().max_element();
    for p in points {
        if !distinct.iter().any(|known| known.abs_diff_eq(p, same)) {
            distinct.push(p);
        }
    }
    distinct
}

/// The pieces that one plane cuts, sorted into square bins. Equal slices have equal outlines.
#[derive(PartialEq)]
pub(super) struct Slice {
    sides: Vec<HalfPlane>,
    origin: DVec2,
    /// The side of a bin, in mm.
    pitch: f64,
    columns: i32,
    /// For each bin, the sides of each piece in or near it.
    bins: Vec<Vec<Range<usize>>>,
}

impl Slice {
    fn new(sides: Vec<HalfPlane>, pieces: &[(Range<usize>, Bounds)], window: &Window) -> Self {
        let width = (window.max - window.min).max_element() + 2.0 * BIN_MARGIN;
        let columns = (2.0 * (pieces.len() as f64).sqrt()).min(MAX_BINS) as i32;
        let (origin, pitch) = (window.min - BIN_MARGIN, width / f64::from(columns));
        let mut slice = Self { sides, origin, pitch, columns, bins: vec![Vec::new(); (columns * columns) as usize] };
        for (piece, bounds) in pieces {
            let low = slice.bin(bounds.min.truncate() - BIN_MARGIN);
            let high = slice.bin(bounds.max.truncate() + BIN_MARGIN);
            for bin in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| Node2::new(x, y))) {
                let centre = origin + (bin.real() + 0.5) * pitch;
                if classify(&slice.sides[piece.clone()], centre, pitch / 2.0 + BIN_MARGIN) != Class::Out {
                    slice.bins[(bin.y * columns + bin.x) as usize].push(piece.clone());
                }
            }
        }
        slice
    }

    /// The bin that holds the point, or the nearest one.
    #[inline]
    fn bin(&self, at: DVec2) -> Node2 {
        let DVec2 { x, y } = (at - self.origin) / self.pitch;
        Node2::new((x as i32).clamp(0, self.columns - 1), (y as i32).clamp(0, self.columns - 1))
    }

    #[inline]
    fn pieces_in(&self, bin: Node2) -> impl Iterator<Item = &[HalfPlane]> {
        self.bins[(bin.y * self.columns + bin.x) as usize].iter().map(|piece| &self.sides[piece.clone()])
    }
}

impl Field for Slice {
    fn value(&mut self, at: DVec2) -> f64 {
        self.pieces_in(self.bin(at)).map(|piece| signed_distance(piece, at)).fold(self.pitch, f64::min)
    }

    fn class(&mut self, centre: DVec2, half: f64) -> Class {
        if 2.0 * half > self.pitch.max(2.0 * BIN_MARGIN) {
            return Class::PartIn;
        }
        // The centre's bin lists every piece within the margin, so only a larger block needs its neighbours.
        let reach = (half - BIN_MARGIN).max(0.0);
        let (low, high) = (self.bin(centre - reach), self.bin(centre + reach));
        let mut class = Class::Out;
        for bin in (low.y..high.y + 1).flat_map(|y| (low.x..high.x + 1).map(move |x| Node2::new(x, y))) {
            for piece in self.pieces_in(bin) {
                match classify(piece, centre, half) {
                    Class::In => return Class::In,
                    Class::PartIn => class = Class::PartIn,
                    Class::Out => {}
                }
            }
        }
        class
    }
}

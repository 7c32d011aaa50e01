//! Function systems of the plane, such as the Koch snowflake and the Barnsley fern, raised to a thickness.
//!
//! The hull of the attractor is mapped down to its pieces, and each is drawn with a round pen on a grid of distances.
//! So a map may flatten the plane, as that of the fern's stem does, and pieces that meet at a point hold together.

use glam::{DAffine2, DAffine3, DMat3, DVec2, DVec3};

use super::ifs::{hull_points, stretch};
use super::surface::Triangles;
use super::{Bounds, MAX_IFS_LEVEL, MAX_MAPS, MAX_PIECES, MAX_REACH, Operation, Solid, SolidError, loft};
use crate::geom::contour::Nodes;
use crate::geom::{Point, Region, convex_hull, from_mm, rotation};
use crate::multilink::curve::nearest_share;

/// The pen's radius in mm. Its line is two beads wide.
const PEN: f64 = 0.45;
/// The grid's step in mm, and the most steps along a side.
const STEP: f64 = 0.15;
const MAX_STEPS: f64 = 1500.0;
/// With no level given, pieces are replaced until they are this many steps long.
const FINEST_STEPS: f64 = 4.0;
/// The most distances that are worked out, which takes some seconds.
const MAX_WORK: usize = 400_000_000;
/// How far the outline may stray from the grid's contour, and the least hole or speck, in mm and mm².
const TOLERANCE: f64 = 0.03;
const LEAST_AREA: f64 = 0.3;
/// The height of a row of a twisted wall, and the thickness of a vase's floor, in mm.
const ROW: f64 = 1.5;
const FLOOR: f64 = 1.6;
const MAX_ROWS: f64 = 200.0;
/// The size, in mm, at which the hull is found in fixed point.
const HULL_SIZE: f64 = 1000.0;

pub(crate) struct FlatRule {
    pub maps: Vec<DAffine2>,
    pub level: Option<u32>,
    /// The width of the figure, in mm.
    pub size: f64,
}

/// How a plane figure rises. Lengths are in mm.
pub(crate) struct Upright {
    pub thickness: f64,
    /// From the bottom to the top, in radians.
    pub twist: f64,
    /// Hollows it to a vase with a wall this thick.
    pub wall: Option<f64>,
}

impl Solid {
    pub(crate) fn flat_ifs(rule: &FlatRule, upright: &Upright) -> Result<Self, SolidError> {
        if rule.size.max(upright.thickness) > MAX_REACH {
            return Err(SolidError::TooLarge);
        }
        let region = outline(rule)?;
        let swept = |region: &Region, top: f64| {
            let count = if upright.twist == 0.0 { 1.0 } else { (top / ROW).ceil().min(MAX_ROWS) };
            let row = |i: u32| {
                let z = top * f64::from(i) / count;
                loft::at_height(z) * DAffine3::from_mat3(rotation(DVec3::Z * upright.twist * z / upright.thickness))
            };
            let mut surface = Triangles::default();
            loft::add(region, &(0..=count as u32).map(row).collect::<Vec<_>>(), &mut surface);
            loft::solid(surface)
        };
        let Some(wall) = upright.wall.filter(|_| upright.thickness > FLOOR) else {
            return swept(&region, upright.thickness).unless_empty();
        };
        let hollow = region.offset(from_mm(-wall)).simplified(from_mm(TOLERANCE)).without_specks(LEAST_AREA);
        let parts = vec![swept(&region.difference(&hollow), upright.thickness), swept(&region, FLOOR)];
        Self::boolean(Operation::Union, parts).unless_empty()
    }
}

fn in_space(map: &DAffine2) -> DAffine3 {
    let matrix = DMat3::from_cols(map.x_axis.extend(0.0), map.y_axis.extend(0.0), DVec3::ZERO);
    DAffine3::from_mat3_translation(matrix, map.translation.extend(0.0))
}

/// The figure, about the origin.
fn outline(rule: &FlatRule) -> Result<Region, SolidError> {
    SolidError::check("the number of maps", rule.maps.len(), MAX_MAPS)?;
    SolidError::check("the level", rule.level.unwrap_or(0) as usize, MAX_IFS_LEVEL as usize)?;
    let points = hull_points(&rule.maps.iter().map(in_space).collect::<Vec<_>>())?;
    let bounds = Bounds::around(points.iter().copied());
    let (centre, width) = (bounds.centre().truncate(), bounds.size().max_element());
    if !width.is_normal() || rule.size <= 2.0 * PEN {
        return Err(SolidError::Empty);
    }
    let hull = convex_hull(points.iter().map(|p| Point::from_mm((p.truncate() - centre) * (HULL_SIZE / width))));
    let seed: Vec<DVec2> = hull.iter().map(|p| p.to_mm() * (width / HULL_SIZE) + centre).collect();

    let scale = (rule.size - 2.0 * PEN) / width;
    let step = STEP.max(rule.size / MAX_STEPS);
    let reach = bounds.size().truncate() * scale / 2.0 + rule.size / 16.0 + PEN;
    let nodes = Nodes::around(-reach, reach, step);
    let mut drawing = Drawing { nodes, distances: vec![step; nodes.count()], work: 0 };
    let mut waiting = vec![(DAffine2::from_scale(DVec2::splat(scale)) * DAffine2::from_translation(-centre), 0)];
    let mut count = 0;
    while let Some((piece, level)) = waiting.pop() {
        if Some(level) == rule.level || stretch(&in_space(&piece).matrix3) * width < FINEST_STEPS * step {
            count += 1;
            SolidError::check("the number of pieces", count, MAX_PIECES)?;
            drawing.draw(&seed.iter().map(|&p| piece.transform_point2(p)).collect::<Vec<_>>())?;
        } else {
            waiting.extend(rule.maps.iter().map(|map| (piece * *map, level + 1)));
            SolidError::check("the number of pieces", waiting.len(), MAX_PIECES)?;
        }
    }
    let rings = nodes.contours(&drawing.distances);
    Ok(Region::from_rings(&rings).simplified(from_mm(TOLERANCE)).without_specks(LEAST_AREA))
}

struct Drawing {
    nodes: Nodes,
    /// From the edge of the ink, at each node.
    distances: Vec<f64>,
    work: usize,
}

impl Drawing {
    /// Inks a convex polygon, which may have no area.
    fn draw(&mut self, corners: &[DVec2]) -> Result<(), SolidError> {
        let Nodes { origin, step, columns, rows } = self.nodes;
        let last = DVec2::new(columns as f64, rows as f64) - 2.0;
        let node = |p: DVec2| ((p - origin) / step).clamp(DVec2::ONE, last);
        let Bounds { min, max } = Bounds::around(corners.iter().map(|p| p.extend(0.0))).grown(PEN).grown(step);
        let (low, high) = (node(min.truncate()), node(max.truncate()));
        for y in low.y as usize..=high.y as usize {
            for at in y * columns + low.x as usize..=y * columns + high.x as usize {
                self.work += 1;
                if self.distances[at] > -step {
                    self.work += corners.len();
                    self.distances[at] = self.distances[at].min(distance(corners, self.nodes.position(at)) - PEN);
                }
            }
        }
        if self.work > MAX_WORK { Err(SolidError::TooDetailed) } else { Ok(()) }
    }
}

/// From a point to a convex polygon that runs either way round. It is 0 inside.
fn distance(corners: &[DVec2], p: DVec2) -> f64 {
    let (mut nearest, mut left, mut right) = (f64::MAX, 0, 0);
    for (i, &a) in corners.iter().enumerate() {
        let (along, offset) = (corners[(i + 1) % corners.len()] - a, p - a);
        nearest = nearest.min(offset.distance_squared(along * nearest_share(offset, along)));
        left += usize::from(along.perp_dot(offset) > f64::EPSILON);
        right += usize::from(along.perp_dot(offset) < -f64::EPSILON);
    }
    if left.max(right) == corners.len() { 0.0 } else { nearest.sqrt() }
}

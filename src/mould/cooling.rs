//! How far each place on a cavity is from coolant. The farthest sets how long a casting must stay in the mould.

use glam::{DVec3, Vec3};

use super::distance::TriangleTree;
use super::draw::{pieces, written};
use super::sheet::{Sheet, area, centroid, normal};
use super::sizes::{MIN_WALL, MouldOptions};
use crate::multilink::{Triangulation, curve};
use crate::notice::Notice;

/// A warning is given if more than this share of a cavity is hot.
const HOT_SHARE: f64 = 0.02;

/// The finest channel that is worth advising, in mm, and the half width of mould that a loop of it needs.
const FINE_DIAMETER: f64 = 2.0;
const FINE_ROOM: f64 = 1.5 * FINE_DIAMETER + 2.0 * MIN_WALL + 0.5;

/// There is room for such a loop if the part keeps this share of that width from it: facets bend towards it.
const CLEAR_SHARE: f64 = 0.95;

/// A cavity in small triangles, and the distance from each of their points to the skin of a round channel.
pub(super) fn distances(cavity: &Sheet, centre_line: &[DVec3], diameter: f64) -> (Triangulation, Vec<f32>) {
    let mut fine = Sheet::default();
    pieces(cavity).into_iter().for_each(|piece| fine.add(&piece.map(|p| p.as_vec3())));
    let needed = curve::needed_points(centre_line, diameter / 100.0);
    let points: Vec<Vec3> = needed.into_iter().map(|i| centre_line[i].as_vec3()).collect();
    // A segment is a triangle with two corners at one place.
    let line = TriangleTree::new(&points, &(1..points.len() as u32).map(|i| [i - 1, i, i]).collect::<Vec<_>>());
    let distance = |p: &Vec3| (line.foot(p.as_dvec3()).distance(p.as_dvec3()) - diameter / 2.0) as f32;
    (fine.linked(), fine.points.iter().map(distance).collect())
}

/// A warning if much of a half's cavity is more than a pitch farther from coolant than was asked.
pub(super) fn hot_spot(
    name: &str,
    (cavity, distances): (&Triangulation, &[f32]),
    part: &TriangleTree,
    options: &MouldOptions,
) -> Option<Notice> {
    let limit = options.depth - options.diameter / 2.0 + options.pitch;
    let facet = |triangle: &[u32; 3]| triangle.map(|v| cavity.points()[v as usize].as_dvec3());
    let distance = |triangle: &[u32; 3]| triangle.iter().map(|&v| f64::from(distances[v as usize])).sum::<f64>() / 3.0;
    let hot: Vec<&[u32; 3]> = cavity.triangles().iter().filter(|triangle| distance(triangle) > limit).collect();
    let hot_area: f64 = hot.iter().map(|triangle| area(facet(triangle))).sum();
    let share = hot_area / cavity.triangles().iter().map(facet).map(area).sum::<f64>();
    let hottest = hot.iter().max_by(|a, b| distance(a).total_cmp(&distance(b))).filter(|_| share > HOT_SHARE)?;
    let has_room = |&facet: &[DVec3; 3]| {
        !part.is_within(centroid(facet) + normal(facet).normalize_or_zero() * FINE_ROOM, CLEAR_SHARE * FINE_ROOM)
    };
    let roomy: f64 = hot.iter().map(|triangle| facet(triangle)).filter(has_room).map(area).sum();
    let can_be_finer = options.diameter > FINE_DIAMETER || options.depth > FINE_DIAMETER;
    let advice = if can_be_finer && roomy > hot_area / 2.0 {
        "A smaller depth, diameter and pitch would reach more of it."
    } else {
        "The mould is too slender there for a channel, so allow longer for cooling."
    };
    let place = written(centroid(facet(hottest)));
    let message = format!(
        "In the {name} half, {:.0}% of the cavity is over {limit:.0} mm from coolant, and up to {:.0} mm near x, y, z = \
         {place}. {advice}",
        100.0 * share,
        distance(hottest)
    );
    Some(Notice::new("mould_hot_spot", message))
}

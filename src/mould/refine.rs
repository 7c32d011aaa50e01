//! Making sheets finer where they are about to be cut.

use glam::DVec3;

use super::distance::nearest_on_triangle;
use super::sheet::{Sheet, on_grid};
use crate::multilink::halving::{MAX_ROUNDS, halve, long_edges, marked_edges};

/// For [`refined`]: the edges that are longer than `grain`, of triangles within `reach` of a place.
pub(super) fn near_edges(place: DVec3, reach: f64, grain: f64) -> impl Fn([DVec3; 3]) -> [bool; 3] {
    move |corners| {
        let is_near = nearest_on_triangle(place, &corners.map(|p| p.as_vec3())).distance(place) < reach;
        let (lengths, long) = long_edges(corners);
        [0, 1, 2].map(|i| is_near && long[i] && lengths[i] > grain)
    }
}

/// The same sheets with edges halved until `choose` picks no more of any triangle's. Where they met, they still do.
pub(super) fn refined<const N: usize>(sheets: [&Sheet; N], choose: &dyn Fn([DVec3; 3]) -> [bool; 3]) -> [Sheet; N] {
    let mut all = Sheet::default();
    // Each one's triangles, and how many of them have been found good.
    let mut lists = sheets.map(|sheet| (sheet.corners().map(|corners| corners.map(|p| all.number(p))).collect(), 0));
    let mut points: Vec<DVec3> = all.points.iter().map(|p| p.as_dvec3()).collect();
    for _ in 0..MAX_ROUNDS {
        let mut chosen = Vec::new();
        for &triangle in lists.iter().flat_map(|(triangles, tested): &(Vec<[u32; 3]>, usize)| &triangles[*tested..]) {
            chosen.extend(marked_edges(triangle, choose(triangle.map(|v| points[v as usize]))));
        }
        if chosen.is_empty() {
            break;
        }
        let known = points.len();
        for (triangles, tested) in &mut lists {
            // Each sheet gets the same new points, under the same numbers.
            points.truncate(known);
            *tested = halve(&mut points, triangles, &chosen);
        }
    }
    lists.map(|(triangles, _)| {
        let mut sheet = Sheet::default();
        for triangle in triangles {
            sheet.add(&triangle.map(|v| on_grid(points[v as usize])));
        }
        sheet
    })
}

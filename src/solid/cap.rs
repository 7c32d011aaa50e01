//! The cap that closes a body where a plane has cut it.
//!
//! The rim's edges are chained into loops, the loops are sorted into islands with their holes, and each island is
//! filled by a sweep. The cap's boundary is always exactly the rim, so the body is closed.
//!
//! The sweep needs loops that do not touch. Where they do, it is shown their corners moved a little into the area:
//!
//! ```text
//!   ##\ /##        ##\   /##
//!   ###X###   ->   ###> <###
//!   ##/ \##        ##/   \##
//! ```
//!
//! Where loops cross, as those of a shell that passes through itself do, each is filled alone, a hole with faces
//! that are turned over. Those cancel under the winding rule, so the body still slices as it should.

use glam::{DMat3, DVec2, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::Bounds;
use crate::geom::{MAX_COORD, Point, Ring, monotone, owners, polygon, ring_area};

/// How far the sweep's corners are moved, in turn, until it succeeds. The cap is [`MAX_COORD`] units across, so these
/// go from nothing, through the noise of an `f32`, to a few micrometres on a cap that fills a bed.
const NUDGES: [f64; 4] = [0.0, 8.0, 256.0, 8192.0];

/// A sharp corner is moved at most this many times as far as its edges.
const MITRE_LIMIT: f64 = 16.0;

/// Of the edges that leave one vertex, no more than this many are compared. A pleated disc can have thousands.
const MAX_CHOICES: usize = 64;

/// Triangles whose boundary is the directed edges of `rim`. They face along the third of the `axes`.
pub(super) fn fill(rim: &[[u32; 2]], points: &[DVec3], axes: &DMat3) -> Vec<[u32; 3]> {
    let in_plan = |vertex: u32| axes.transpose() * points[vertex as usize];
    let bounds = Bounds::around(rim.iter().map(|edge| in_plan(edge[0])));
    let scale = f64::from(MAX_COORD) / bounds.size().max_element();
    let place = |vertex: u32| Point::from_units(((in_plan(vertex) - bounds.centre()) * scale).truncate());

    let loops = loops(rim, &place);
    let rings: Vec<Ring> = loops.iter().map(|vertices| vertices.iter().map(|&v| place(v)).collect()).collect();
    let areas: Vec<f64> = rings.iter().map(|ring| ring_area(ring)).collect();
    let owners = owners(&rings, &areas).unwrap_or_else(|| vec![0; rings.len()]);
    let mut islands = vec![Vec::new(); rings.len()];
    owners.iter().enumerate().for_each(|(ring, &island)| islands[island].push(ring));

    let mut triangles = Vec::new();
    for island in islands.iter().filter(|island| !island.is_empty()) {
        let vertices: Vec<u32> = island.iter().flat_map(|&ring| &loops[ring]).copied().collect();
        let outline: Vec<&Ring> = island.iter().map(|&ring| &rings[ring]).collect();
        if let Some(filled) = NUDGES.iter().find_map(|&nudge| swept(&outline, nudge)) {
            triangles.extend(filled.iter().map(|corners| corners.map(|corner| vertices[corner as usize])));
            continue;
        }
        for vertices in island.iter().map(|&ring| &loops[ring]) {
            let corners: Vec<Vec3> = vertices.iter().map(|&vertex| points[vertex as usize].as_vec3()).collect();
            polygon::triangulate(&corners, &mut |corners| triangles.push(corners.map(|corner| vertices[corner])));
        }
    }
    // Two corners of a loop may be one vertex.
    triangles.retain(|&[a, b, c]| a != b && b != c && c != a);
    triangles
}

/// The rim as loops of vertices. Where several edges leave a vertex the sharpest left turn is taken, which keeps to
/// one wedge of the area. The rim of an open surface has loose ends, which are joined.
fn loops(rim: &[[u32; 2]], place: &dyn Fn(u32) -> Point) -> Vec<Vec<u32>> {
    // An edge that is run both ways is a ridge that only touches the plane.
    let mut leaving: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
    for &[from, to] in rim {
        let back = leaving.entry(to).or_default();
        match back.iter().position(|&end| end == from) {
            Some(reverse) => drop(back.remove(reverse)),
            None => leaving.entry(from).or_default().push(to),
        }
    }
    let mut loops = Vec::new();
    for &[first, second] in rim {
        if !leaving[&first].contains(&second) {
            continue;
        }
        // The first edge is used up last, when the walk chooses it again.
        let (mut vertices, mut from, mut at) = (Vec::new(), first, second);
        loop {
            vertices.push(at);
            let (ends, heading) = (leaving.entry(at).or_default(), place(at) - place(from));
            let turn = |end: usize| {
                let onward = place(ends[end]) - place(at);
                libm::atan2(heading.cross(onward) as f64, heading.dot(onward) as f64)
            };
            let Some(choice) = (0..ends.len().min(MAX_CHOICES)).max_by(|&a, &b| turn(a).total_cmp(&turn(b))) else {
                vertices.push(first);
                leaving.entry(first).or_default().retain(|&end| end != second);
                break;
            };
            (from, at) = (at, ends.remove(choice));
            if (from, at) == (first, second) {
                break;
            }
        }
        loops.extend((vertices.len() > 2).then_some(vertices));
    }
    loops
}

/// Triangles over the rings' corners, which are numbered right through. Each edge is first moved `nudge` to its left.
fn swept(rings: &[&Ring], nudge: f64) -> Option<Vec<[u32; 3]>> {
    let (mut corners, mut edges) = (Vec::new(), Vec::new());
    for ring in rings {
        let (first, count) = (corners.len(), ring.len());
        let left = |i: usize| (ring[(i + 1) % count] - ring[i % count]).to_units().normalize_or_zero().perp();
        for (i, corner) in ring.iter().enumerate() {
            let between: DVec2 = (left(i + count - 1) + left(i)) / 2.0;
            let mitre = between.normalize_or_zero() / between.length().max(1.0 / MITRE_LIMIT);
            corners.push(Point::from_units(corner.to_units() + mitre * nudge));
            edges.push([i, (i + 1) % count].map(|corner| (first + corner) as u32));
        }
    }
    monotone::fill(&edges, &|corner| corners[corner as usize])
}

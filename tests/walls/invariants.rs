//! What holds for every skeleton, checked the slow and obvious way.

use clipper2_rust::{EndType, FillRule, JoinType, Paths64, Point64, area, difference_64, inflate_paths_64};
use isoslice::geom::{Island, Point, Region, Ring, UNITS_PER_MM, edges, from_mm, ring_area, to_mm};
use isoslice::skeleton::Skeleton;

/// How far a node may be from its true place, in mm. Events within half a micrometre are one node, and an outline
/// with slivers is shrunk by up to three.
pub const TOLERANCE: f64 = 0.004;

/// No corner of the wavefront is faster than this.
const MITRE_LIMIT: f64 = 1.490_712;

fn distance_to_outline(island: &Island, p: Point) -> f64 {
    let distances =
        island.rings.iter().flat_map(|ring| edges(ring)).map(|(a, b)| p.distance_mm(p.nearest_on_segment(a, b)));
    distances.fold(f64::MAX, f64::min)
}

/// The whole skeleton, after checking it.
pub fn checked(island: &Island) -> Skeleton {
    let skeleton = Skeleton::new(island).unwrap_or_else(|error| panic!("{error}: {island:?}"));
    let slack = TOLERANCE * island.perimeter();

    let mut total = 0.0;
    for face in skeleton.faces() {
        let area = ring_area(&face.iter().map(|node| node.at).collect::<Ring>());
        assert!(area > -slack, "a face is inside out");
        total += area;
        let (a, b) = (face[0].at, face[1.min(face.len() - 1)].at);
        let length = a.distance_mm(b);
        for node in face.iter().filter(|_| length > 0.1) {
            let height = node.at.side(a, b) as f64 / UNITS_PER_MM / UNITS_PER_MM / length;
            let lever = 1.0 + node.at.distance_mm(a) / length / 4.0;
            assert!((height - to_mm(node.depth)).abs() < TOLERANCE * lever, "{node:?} is off its face's plane");
        }
    }
    assert!((total - island.area()).abs() < slack, "the faces cover {total} of {} mm²", island.area());

    let arcs = skeleton.arcs();
    for (index, &[low, high]) in arcs.iter().enumerate() {
        let (depth, distance) = (to_mm(high.depth), distance_to_outline(island, high.at));
        assert!(to_mm(low.depth) < depth + TOLERANCE, "an arc leads down");
        assert!(depth < distance + TOLERANCE, "{high:?} is deeper than its distance, {distance}");
        assert!(distance < depth * MITRE_LIMIT + 2.0 * TOLERANCE, "{high:?} was reached too fast");
        assert!(distance < TOLERANCE || island.contains(high.at), "{high:?} is outside");
        for other in &arcs[..index] {
            let straddles = |[a, b]: [Point; 2], ends: [Point; 2]| {
                let [c, d] = ends.map(|p| p.side(a, b) as f64 / UNITS_PER_MM / UNITS_PER_MM / a.distance_mm(b));
                c * d < 0.0 && c.abs().min(d.abs()) > TOLERANCE
            };
            let (ours, theirs) = ([low.at, high.at], other.map(|node| node.at));
            assert!(!(straddles(ours, theirs) && straddles(theirs, ours)), "{ours:?} crosses {theirs:?}");
        }
    }
    for trace in skeleton.traces() {
        assert!(trace.crash.is_some(), "a motorcycle never stopped");
        // The arc of a reflex corner lies on its motorcycle's trace.
        let covers = |p: Point| p.distance_mm(p.nearest_on_segment(trace.from, trace.to)) < TOLERANCE;
        let mut leaving = arcs.iter().filter(|[low, _]| low.at == trace.from && low.depth == 0).peekable();
        let touching = island
            .rings
            .iter()
            .flat_map(|ring| edges(ring))
            .filter(|&(a, b)| trace.from.distance_mm(trace.from.nearest_on_segment(a, b)) < TOLERANCE);
        assert!(
            leaving.peek().is_none() || touching.count() > 2 || leaving.any(|[_, high]| covers(high.at)),
            "{trace:?} is too short"
        );
    }
    skeleton
}

fn paths<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> Paths64 {
    rings.into_iter().map(|ring| ring.iter().map(|p| Point64::new(p.x.into(), p.y.into())).collect()).collect()
}

fn library_inset(island: &Island, depth: f64, join: JoinType) -> Paths64 {
    let arc_tolerance = TOLERANCE * UNITS_PER_MM / 2.0;
    inflate_paths_64(&paths(&island.rings), -depth * UNITS_PER_MM, join, EndType::Polygon, MITRE_LIMIT, arc_tolerance)
}

/// The area of `a` outside `b`, in mm².
fn excess(a: &Paths64, b: &Paths64) -> f64 {
    difference_64(a, b, FillRule::NonZero).iter().map(area).sum::<f64>() / UNITS_PER_MM / UNITS_PER_MM
}

fn insets(island: &Island, skeleton: &Skeleton, depth: f64) -> [Region; 2] {
    [skeleton.inset(from_mm(depth)), Skeleton::to_depth(island, from_mm(depth)).unwrap().inset(from_mm(depth))]
}

/// Any inset lies between the library's round insets by its depth and by the mitre limit times that.
pub fn inset_is_bounded(island: &Island, skeleton: &Skeleton, depth: f64) {
    let [outer, inner] = [depth, depth * MITRE_LIMIT].map(|depth| library_inset(island, depth, JoinType::Round));
    for inset in insets(island, skeleton, depth) {
        let (ours, slack) = (paths(inset.rings()), TOLERANCE * island.perimeter());
        assert!(
            excess(&ours, &outer) < slack && excess(&inner, &ours) < slack,
            "the inset by {depth} is out of bounds"
        );
    }
}

/// A mitred offset is the same thing as the wavefront before its first event, and at any depth if every corner is
/// square.
pub fn inset_is_mitred(island: &Island, skeleton: &Skeleton, depth: f64) {
    let theirs = library_inset(island, depth, JoinType::Miter);
    for inset in insets(island, skeleton, depth) {
        let ours = paths(inset.rings());
        let error = excess(&ours, &theirs) + excess(&theirs, &ours);
        assert!(error < TOLERANCE * island.perimeter(), "the inset by {depth} is out by {error} mm²");
    }
}

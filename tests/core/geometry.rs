//! The fast geometry, against slow and obvious versions of it.

use isoslice::geom::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Half of these are on a coarse grid, where edges touch and overlap.
fn point() -> impl Strategy<Value = Point> {
    prop_oneof![
        (-20.0..20.0, -20.0..20.0).prop_map(|(x, y)| Point::mm(x, y)),
        (-4..5, -4..5).prop_map(|(x, y)| Point::new(x << 18, y << 18)),
    ]
}

fn rings() -> impl Strategy<Value = Vec<Ring>> {
    prop::collection::vec(prop::collection::vec(point(), 3..9), 1..4)
}

fn region() -> impl Strategy<Value = Region> {
    rings().prop_map(|rings| Region::from_rings(&rings))
}

fn all_edges(region: &Region) -> Vec<(Point, Point)> {
    region.rings().flat_map(|ring| edges(ring)).collect()
}

fn distance(edges: &[(Point, Point)], p: Point) -> f64 {
    edges.iter().map(|&(a, b)| p.nearest_on_segment(a, b).distance_mm(p)).fold(f64::INFINITY, f64::min)
}

fn winding(rings: &[Ring], p: Point) -> i64 {
    let crossing = |(a, b): (Point, Point)| match (a.y <= p.y, b.y <= p.y) {
        (true, false) => i64::from(p.side(a, b) > 0),
        (false, true) => -i64::from(p.side(a, b) < 0),
        _ => 0,
    };
    rings.iter().flat_map(|ring| edges(ring)).map(crossing).sum()
}

fn probes() -> impl Iterator<Item = Point> {
    (0..225).map(|i| Point::mm(f64::from(i % 15) * 3.17 - 22.0, f64::from(i / 15) * 3.13 - 22.0))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_region_is_where_its_rings_wind(rings in rings()) {
        let (nonzero, positive) = (Region::from_rings(&rings), Region::from_positive_rings(&rings));
        let sides: Vec<_> = rings.iter().flat_map(|ring| edges(ring)).collect();
        for p in probes().filter(|&p| distance(&sides, p) > 0.001) {
            prop_assert_eq!(nonzero.contains(p), winding(&rings, p) != 0);
            prop_assert_eq!(positive.contains(p), winding(&rings, p) > 0);
        }
        for island in &nonzero.islands {
            prop_assert!(ring_area(island.outer()) > 0.0 && island.holes().iter().all(|hole| ring_area(hole) < 0.0));
        }
    }

    #[test]
    fn booleans_agree_point_by_point(a in region(), b in region()) {
        let (union, both, only_a) = (a.union(&b), a.intersection(&b), a.difference(&b));
        let (inside, outside) = (Indexed::new(&b).inside(a.clone()), Indexed::new(&b).outside(a.clone()));
        let any = a.intersection_with_any(&[b.clone(), b.clone()]);
        let sides = [all_edges(&a), all_edges(&b)].concat();
        for p in probes().filter(|&p| distance(&sides, p) > 0.001) {
            let (in_a, in_b) = (a.contains(p), b.contains(p));
            prop_assert_eq!(union.contains(p), in_a || in_b);
            prop_assert_eq!([both.contains(p), inside.contains(p), any.contains(p)], [in_a && in_b; 3]);
            prop_assert_eq!([only_a.contains(p), outside.contains(p)], [in_a && !in_b; 2]);
        }
    }

    #[test]
    fn an_offset_keeps_its_distance(region in region(), mm in -4.0..4.0f64) {
        let (moved, sides) = (region.offset(from_mm(mm)), all_edges(&region));
        for p in probes() {
            // Outside is positive. A corner may stand out by half as much again as a round one.
            let signed = distance(&sides, p) * if region.contains(p) { -1.0 } else { 1.0 };
            if signed < mm.min(1.5 * mm) - 0.01 {
                prop_assert!(moved.contains(p), "{p:?} at {signed}");
            } else if signed > mm.max(1.5 * mm) + 0.01 {
                prop_assert!(!moved.contains(p), "{p:?} at {signed}");
            }
        }
    }

    #[test]
    fn the_tree_finds_what_a_search_finds(region in region(), a in point(), b in point()) {
        let (tree, sides) = (EdgeTree::of_rings(region.rings()), all_edges(&region));
        prop_assert_eq!(tree.touches(a, b), sides.iter().any(|&(c, d)| segments_touch(a, b, c, d)));
        for p in probes().chain([a, b]).filter(|&p| distance(&sides, p) > 0.001) {
            prop_assert_eq!(tree.contains(p), region.contains(p));
            let found = tree.nearest(p, from_mm(200.0)).map_or(f64::INFINITY, |(_, foot)| foot.distance_mm(p));
            prop_assert_eq!(found, distance(&sides, p));
        }
    }

    #[test]
    fn edges_that_touch_share_a_cell(sides in prop::collection::vec((point(), point()), 0..90), chained: bool) {
        let onward = |pair: &[(Point, Point)]| (pair[0].0, pair[1].0);
        let sides: Vec<_> = if chained { sides.windows(2).map(onward).collect() } else { sides };
        let tree = EdgeGrid::new(sides.clone());
        let mut shared = vec![vec![false; sides.len()]; sides.len()];
        for cell in tree.crowded_cells() {
            cell.iter().for_each(|&i| cell.iter().for_each(|&j| shared[i as usize][j as usize] = true));
        }
        for (i, &(a, b)) in sides.iter().enumerate() {
            for (j, &(c, d)) in sides[..i].iter().enumerate() {
                prop_assert!(shared[i][j] || !segments_touch(a, b, c, d), "{i} and {j}");
            }
        }
    }

    #[test]
    fn a_simplified_ring_stays_within_tolerance(ring in prop::collection::vec(point(), 3..40), turn in 0..40usize) {
        let simple = simplify_ring(&ring, from_mm(3.0));
        let sides: Vec<_> = edges(&simple).collect();
        prop_assert!(ring.iter().all(|&p| distance(&sides, p) <= 3.001));
        let mut turned = ring.clone();
        turned.rotate_left(turn % ring.len());
        prop_assert_eq!(simplify_ring(&turned, from_mm(3.0)), simple);
    }

    #[test]
    fn a_hull_is_convex_and_holds_every_point(points in prop::collection::vec(point(), 3..40)) {
        let hull = convex_hull(points.iter().copied());
        prop_assert!(hull.iter().all(|p| points.contains(p)));
        prop_assert!(edges(&hull).all(|(a, b)| points.iter().all(|p| p.side(a, b) >= 0)));
    }
}

#[test]
fn a_square_offsets_to_a_square() {
    let square = Region::rectangle(Rect::spanning(Point::mm(0.0, 0.0), Point::mm(10.0, 10.0)));
    assert_eq!(square.offset(from_mm(-1.0)).area(), 64.0);
    assert_eq!(square.offset(from_mm(1.0)).area(), 144.0);
    assert!(square.offset(from_mm(-5.5)).is_empty());
}

#[test]
fn far_and_broken_numbers_are_held_in_range() {
    assert_eq!([from_mm(1e30), from_mm(f64::NEG_INFINITY), from_mm(f64::NAN)], [MAX_COORD, -MAX_COORD, 0]);
}

#[test]
fn very_many_long_slanted_slats_are_still_cut_rightly() {
    let slat = |i: i32| {
        let x = f64::from(i) * 0.02;
        [(x, 0.0), (x + 0.01, 0.0), (x + 200.01, 200.0), (x + 200.0, 200.0)].map(|(x, y)| Point::mm(x, y)).to_vec()
    };
    let slats = Region::from_rings(&(0..1000).map(slat).collect::<Vec<_>>());
    let lower_half = Region::rectangle(Rect::spanning(Point::mm(-1.0, -1.0), Point::mm(300.0, 100.0)));
    assert_eq!(slats.islands.len(), 1000);
    assert!((Indexed::new(&slats).inside(lower_half).area() - slats.area() / 2.0).abs() < 1.0);
}

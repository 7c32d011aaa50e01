//! Seeded random outlines. `PROPTEST_CASES` sets how many of each kind.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2};
use isoslice::geom::{Island, Point, Region, Ring, edges, to_mm};
use isoslice::skeleton::Skeleton;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::beads::{assert_sound, walls_of};
use crate::invariants::{checked, inset_is_bounded, inset_is_mitred};
use crate::shapes::{moved, polygon, poses, rectangle, united, with_holes};

fn config() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 200, ..Config::default() }
}

/// Whether a reflex corner is a needle thin enough to be cleaned away.
fn has_crack(ring: &[Point]) -> bool {
    edges(ring).zip(ring.iter().cycle().skip(2)).any(|((a, b), &c)| {
        let longer = (b - a).to_units().length().max((c - b).to_units().length());
        (b - a).dot(c - b) < 0 && (-16.0 * longer..=0.0).contains(&((b - a).cross(c - b) as f64))
    })
}

fn check(region: &Region, depth: f64, square: bool) {
    for island in &region.islands {
        assert_sound(island, &walls_of(island, &[]));
        if island.rings.iter().any(|ring| has_crack(ring)) {
            // The skeleton is then rightly that of another outline.
            assert!(Skeleton::new(island).is_ok());
            continue;
        }
        let skeleton = checked(island);
        inset_is_bounded(island, &skeleton, depth);
        let first_event = skeleton.arcs().iter().map(|[_, high]| to_mm(high.depth)).fold(depth, f64::min);
        inset_is_mitred(island, &skeleton, if square { depth } else { first_event * 0.9 });
    }
}

fn turned(region: &Region, degrees: u32) -> Region {
    let turn = DAffine2::from_angle(f64::from(degrees).to_radians());
    Region { islands: region.islands.iter().map(|island| moved(island, turn)).collect() }
}

/// The cells of a square board that are set. Diagonal neighbours touch at a point.
fn board(cells: &[bool], size: f64) -> Region {
    let side = cells.len().isqrt();
    let cell = |i: usize| {
        let (x, y) = ((i % side) as f64, (i / side) as f64);
        rectangle(x * size, y * size, (x + 1.0) * size, (y + 1.0) * size)
    };
    united((0..cells.len()).filter(|&i| cells[i]).map(cell))
}

/// Once failed: every central edge of this speck is a stub at a fork, so next to nothing was laid.
#[test]
fn a_speck_of_stubs() {
    let cells: Vec<bool> = (0..49).map(|cell| [4, 5, 10, 11, 12, 18, 19, 20, 26].contains(&cell)).collect();
    for pose in poses() {
        check(&moved(&board(&cells, 0.25).islands[0], pose).into(), 0.05, true);
    }
}

/// Once failed: edges that all but meet at one point leave a hole a tenth of a micrometre wide, which is dropped.
#[test]
fn a_hole_thinner_than_light() {
    let sliver = polygon(&[[3.0, 3.0], [3.003, 3.0], [3.001, 3.0001]]);
    let island = with_holes(rectangle(0.0, 0.0, 10.0, 10.0), [sliver]);
    assert_eq!(Skeleton::new(&island).unwrap().faces().len(), 4);
    check(&island.into(), 0.05, false);
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn random_outlines(corners in vec([0.0..12.0, 0.0..12.0], 3..20), depth in 0.05..1.5) {
        check(&united([polygon(&corners)]), depth, false);
    }

    #[test]
    fn grid_aligned_outlines(
        cells in vec(prop::bool::weighted(0.7), 49),
        eighths in 1..12u32,
        degrees in prop_oneof![Just(0), Just(45), 0..90u32],
        depth in 0.05..1.0,
    ) {
        check(&turned(&board(&cells, f64::from(eighths) / 8.0), degrees), depth, true);
    }

    #[test]
    fn outlines_with_corners_on_a_grid(corners in vec([0..7u32, 0..7u32], 3..16), depth in 0.05..1.0) {
        let corners: Vec<[f64; 2]> = corners.iter().map(|corner| corner.map(f64::from)).collect();
        check(&united([polygon(&corners)]), depth, false);
    }

    #[test]
    fn symmetric_outlines(radii in vec(1..9u32, 1..5), folds in 2..9usize, hole in any::<bool>(), depth in 0.05..1.5) {
        let sector: Vec<u32> = radii.iter().chain(radii.iter().rev()).copied().collect();
        let count = sector.len() * folds;
        let star = |scale: f64| -> Ring {
            let corner = |i: usize| DVec2::from_angle(TAU * i as f64 / count as f64) * f64::from(sector[i % sector.len()]);
            (0..count).map(|i| Point::from_mm(corner(i) * scale)).collect()
        };
        let mut rings = vec![star(1.0)];
        rings.extend(hole.then(|| star(0.6).into_iter().rev().collect()));
        check(&Region::from(Island { rings }), depth, false);
    }

    #[test]
    fn nearly_collinear_outlines(
        cells in vec(prop::bool::weighted(0.7), 16),
        nudges in vec([-1.0..1.0f64, -1.0..1.0f64], 31),
        units in prop_oneof![Just(1.5), Just(4.0), Just(60.0), Just(900.0)],
        degrees in prop_oneof![Just(0), 0..90u32],
        depth in 0.05..1.0,
    ) {
        let mut nudges = nudges.iter().cycle().map(|&nudge| Point::from_units(DVec2::from(nudge) * units));
        let mut roughen = |ring: &Ring| -> Ring {
            let points = edges(ring).flat_map(|(a, b)| [0.0, 0.25, 0.5].map(|share| a.lerp(b, share)));
            points.zip(&mut nudges).map(|(point, nudge)| point + nudge).collect()
        };
        let rings: Vec<Ring> = turned(&board(&cells, 1.5), degrees).rings().map(&mut roughen).collect();
        check(&Region::from_positive_rings(&rings), depth, false);
    }
}

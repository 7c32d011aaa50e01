//! Seeded random outlines. `PROPTEST_CASES` sets how many of each kind.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2};
use isoslice::geom::{Island, Point, Region, Ring, edges, to_mm};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::beads::{assert_sound, walls_of};
use crate::invariants::{checked, inset_is_bounded, inset_is_mitred};
use crate::shapes::{moved, polygon, rectangle, united};

fn config() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 200, ..Config::default() }
}

fn check(region: &Region, depth: f64, square: bool) {
    for island in &region.islands {
        let skeleton = checked(island);
        inset_is_bounded(island, &skeleton, depth);
        let first_event = skeleton.arcs().iter().map(|[_, high]| to_mm(high.depth)).fold(depth, f64::min);
        inset_is_mitred(island, &skeleton, if square { depth } else { first_event * 0.9 });
        assert_sound(island, &walls_of(island, &[]));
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

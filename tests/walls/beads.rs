//! What the walls cover, measured by sampling points.

use std::ops::ControlFlow;

use glam::{DAffine2, DVec2};
use isoslice::geom::{EdgeGrid, Island, Point, Region, edges, from_mm};
use isoslice::settings::{Group, PathSettings};
use isoslice::toolpath::walls::{self, IslandWalls};
use isoslice::toolpath::{Bead, Role};

use crate::shapes::{cross, moved, polar, polygon, poses, rectangle, united, with_holes};

/// The default line width, narrowest bead, widest bead and thinnest feature that is printed.
const WIDTH: f64 = 0.45;
const NARROWEST: f64 = 0.3;
const WIDEST: f64 = 0.72;
const THINNEST: f64 = 0.1;

/// The defaults, with these wall or layer settings changed.
pub fn settings(changes: &[(&str, &str)]) -> PathSettings {
    let mut settings = PathSettings::default();
    for &(key, value) in changes {
        assert!(settings.walls.set(key, &value.into()).unwrap() || settings.layers.set(key, &value.into()).unwrap());
    }
    settings
}

pub fn walls_of(island: &Island, changes: &[(&str, &str)]) -> IslandWalls {
    walls::generate(island, &settings(changes))
}

fn beads(walls: &IslandWalls) -> impl Iterator<Item = &Bead> {
    walls.loops.iter().flatten()
}

fn laid(walls: &IslandWalls) -> f64 {
    beads(walls).map(Bead::area).sum()
}

/// What holds for the default walls of any island.
pub fn assert_sound(island: &Island, walls: &IslandWalls) {
    assert!(!walls.fallback);
    let outline = EdgeGrid::of_rings(&island.rings);
    // A tiny island may be one straight stroke, whatever its shape.
    let speck = island.area() < 5.0 * WIDTH * WIDTH && beads(walls).flat_map(Bead::segments).count() == 1;
    let mut spill = 0.0;
    for (a, b) in beads(walls).flat_map(Bead::segments).filter(|_| !speck) {
        for point in [*a, a.lerp(b, 0.5), *b] {
            let width = f64::from(point.width);
            assert!((NARROWEST - 1e-6..WIDEST + 1e-6).contains(&width), "a bead is {width} mm wide");
            let room = outline.nearest(point.at, from_mm(1.0)).map_or(1.0, |(_, foot)| foot.distance_mm(point.at));
            let over = width / 2.0 - if outline.contains(point.at) { room } else { -room };
            // The narrowest bead may be wider than its feature, and a centre bead cuts across a tangle of forks.
            assert!(over < NARROWEST, "{point:?} is {over} mm outside {island:?}");
            if width > NARROWEST + 0.01 && over > 0.07 {
                spill += over * a.at.distance_mm(b.at) / 3.0;
            }
        }
    }
    assert!(spill < 0.01 * island.perimeter(), "{spill} mm² is laid outside {island:?}");
    let (accounted, area) = (laid(walls) + walls.interior.area() + walls.too_thin, island.area());
    // Plastic may be missing in convex corners, which no bead reaches into, and hardly anywhere else.
    let may_lack = 0.03 * (area - walls.interior.area()) + WIDTH * WIDTH / 4.0 * convex_turning(island);
    assert!(area - accounted < may_lack, "plastic is lacking: {accounted} of {area} mm² in {island:?}");
    // The thinnest feature is widened to the narrowest bead, by half the difference on each side.
    let may_exceed = (NARROWEST - THINNEST) / 2.0 * island.perimeter();
    assert!(accounted - area < may_exceed, "plastic is in excess: {accounted} of {area} mm² in {island:?}");
}

/// The sum of the angles by which the outline turns at its convex corners, in radians.
fn convex_turning(island: &Island) -> f64 {
    let corners = island.rings.iter().flat_map(|ring| edges(ring).zip(ring.iter().cycle().skip(2)));
    corners.map(|((a, b), &c)| libm::atan2((b - a).cross(c - b) as f64, (b - a).dot(c - b) as f64).max(0.0)).sum()
}

/// Judges a fin of one bead after each point of that has been spoilt.
fn judge_spoilt_fin(spoil: impl Fn(&mut Point, &mut f32)) {
    let fin = rectangle(0.0, 0.0, 0.6, 10.0);
    let mut walls = walls_of(&fin, &[]);
    let points = walls.loops.iter_mut().flatten().flat_map(|bead| &mut bead.points);
    points.for_each(|point| spoil(&mut point.at, &mut point.width));
    assert_sound(&fin, &walls);
}

#[test]
#[should_panic(expected = "plastic is lacking")]
fn a_fin_whose_bead_is_a_quarter_too_narrow_is_not_sound() {
    judge_spoilt_fin(|_, width| *width *= 0.75);
}

#[test]
#[should_panic(expected = "plastic is lacking")]
fn a_fin_whose_bead_is_a_tenth_too_short_is_not_sound() {
    judge_spoilt_fin(|at, _| at.y = at.y.min(from_mm(8.8)));
}

/// The share of the island that is neither under a bead, nor interior, nor within 0.05 mm of the outline.
fn gap(island: &Island, walls: &IslandWalls) -> f64 {
    let stretches: Vec<_> = beads(walls).flat_map(Bead::segments).collect();
    let grid = EdgeGrid::new(stretches.iter().map(|(a, b)| (a.at, b.at)).collect());
    let open = EdgeGrid::of_rings(island.offset(-from_mm(0.05)).difference(&walls.interior).rings());
    let bounds = island.bounds();
    let (mut inside, mut bare) = (0, 0);
    for i in 0..100_000 {
        // An evenly spread sequence, from the plastic number.
        let share = (DVec2::new(0.754_877_666, 0.569_840_291) * f64::from(i)).fract();
        let p = bounds.min + Point::from_units(bounds.size().to_units() * share);
        if open.contains(p) {
            let covers = |index: usize| {
                let (a, b) = stretches[index];
                let foot = p.nearest_on_segment(a.at, b.at);
                let width = a.lerp(b, a.at.distance_mm(foot) / a.at.distance_mm(b.at)).width;
                if foot.distance_mm(p) < f64::from(width) / 2.0 + 0.002 {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            inside += 1;
            bare += i32::from(grid.near_segment(p, p, from_mm(WIDEST), covers).is_continue());
        }
    }
    f64::from(bare) / f64::from(inside)
}

fn wedge() -> Island {
    polygon(&[[0.0, 0.0], [40.0, -1.6], [40.0, 1.6]])
}

#[test]
fn thick_parts_get_plain_loops_and_the_rest_as_interior() {
    let plate = with_holes(rectangle(0.0, 0.0, 20.0, 20.0), [rectangle(8.0, 8.0, 12.0, 12.0)]);
    for generator in ["skeleton", "arachne", "classic"] {
        let walls = walls_of(&plate, &[("wall_generator", generator)]);
        assert_eq!(walls.loops.iter().map(Vec::len).collect::<Vec<_>>(), [2, 2]);
        assert!(beads(&walls).all(|bead| bead.closed && bead.points.len() == 4 && bead.points[0].width == 0.45));
        assert_eq!([walls.loops[0][0].role, walls.loops[1][0].role], [Role::OuterWall, Role::InnerWall]);
        let longest = walls.loops[0].iter().map(Bead::length).fold(0.0, f64::max);
        assert!((longest - 4.0 * (20.0 - WIDTH)).abs() < 0.001);
        assert!((walls.interior.area() - (18.2 * 18.2 - 5.8 * 5.8)).abs() < 0.01);
        assert_eq!(walls.interior.islands[0].holes().len(), 1);
    }
}

#[test]
fn no_loops_leave_the_island_and_a_thousand_fill_it() {
    let disc = polar([0.0, 0.0], 60, |angle| 9.0 + libm::sin(3.0 * angle));
    let none = walls_of(&disc, &[("wall_loops", "0")]);
    assert_eq!((none.loops.len(), none.interior), (0, Region::from(disc.clone())));
    for generator in ["skeleton", "classic"] {
        let full = walls_of(&disc, &[("wall_loops", "1000"), ("wall_generator", generator)]);
        assert!(full.interior.is_empty() && (laid(&full) / disc.area() - 1.0).abs() < 0.01);
    }
}

/// Walls of about one line have been known to vanish, or to double, as a part is turned.
#[test]
fn fins_are_all_there_with_their_volume_at_any_angle() {
    for (thickness, count) in [(0.3, 1), (0.4, 1), (0.41, 1), (0.6, 1), (0.9, 1), (1.3, 2)] {
        for pose in poses() {
            let fin = moved(&rectangle(0.0, 0.0, thickness, 10.0), pose);
            let walls = walls_of(&fin, &[]);
            assert_sound(&fin, &walls);
            assert_eq!(beads(&walls).count(), count);
            assert!((laid(&walls) / fin.area() - 1.0).abs() < 0.05, "{thickness} mm: {}", laid(&walls));
            let classic = walls_of(&fin, &[("wall_generator", "classic")]);
            assert!((laid(&classic) / fin.area() - 1.0).abs() < 0.07, "{thickness} mm, classic: {}", laid(&classic));
        }
    }
}

#[test]
fn thin_features_are_filled_with_few_beads() {
    let ring = with_holes(polar([0.0, 0.0], 90, |_| 10.0), [polar([0.9, 0.0], 80, |_| 8.8)]);
    let gear = polar([0.0, 0.0], 480, |angle| 10.0 + 1.8 * libm::sin(16.0 * angle));
    let cells = (0..16).map(|i| [f64::from(i % 4), f64::from(i / 4)].map(|step| 0.5 + 4.0 * step));
    let grille = with_holes(rectangle(0.0, 0.0, 16.5, 16.5), cells.map(|[x, y]| rectangle(x, y, x + 3.5, y + 3.5)));
    for (island, most_gap, most_beads) in
        [(wedge(), 0.005, 5), (ring, 0.005, 6), (cross(8.0, 0.7), 0.005, 3), (gear, 0.012, 3), (grille, 0.005, 7)]
    {
        let island = moved(&island, DAffine2::from_angle(0.1));
        let walls = walls_of(&island, &[]);
        assert_sound(&island, &walls);
        assert!(beads(&walls).count() <= most_beads, "{} beads, not {most_beads}", beads(&walls).count());
        assert!(beads(&walls).all(|bead| bead.length() > 2.0 * WIDTH), "a dab");
        assert!(gap(&island, &walls) < most_gap, "a gap of {}", gap(&island, &walls));
        assert!((laid(&walls) / (island.area() - walls.interior.area()) - 1.0).abs() < 0.03);
    }
}

#[test]
fn a_wall_that_hovers_at_a_threshold_keeps_one_count() {
    for thickness in [0.686, 1.225, 1.586] {
        let hole = polar([0.0, 0.0], 200, |angle| 10.0 - thickness + 0.015 * libm::sin(25.0 * angle));
        let walls = walls_of(&with_holes(polar([0.0, 0.0], 200, |_| 10.0), [hole]), &[]);
        assert!(beads(&walls).all(|bead| bead.closed && bead.length() > 50.0), "{thickness} mm");
    }
}

#[test]
fn what_is_too_thin_is_reported_and_corners_are_not() {
    let film = walls_of(&rectangle(0.0, 0.0, 10.0, 0.06), &[]);
    assert!(film.loops.is_empty() && (film.too_thin - 0.6).abs() < 0.01);
    let finned = united([rectangle(0.0, 0.0, 5.0, 5.0), rectangle(4.0, 2.0, 15.0, 2.06)]);
    assert!((walls_of(&finned.islands[0], &[]).too_thin - 0.6).abs() < 0.02);
    assert_eq!(walls_of(&finned.islands[0], &[("min_feature_size", "10")]).too_thin, 0.0);
    assert_eq!(walls_of(&polygon(&[[0.0, 0.0], [20.0, -3.0], [20.0, 3.0]]), &[]).too_thin, 0.0);
}

/// Once failed: a web that tapers to nothing was left out, and only its thinnest end was reported.
#[test]
fn a_tapering_web_that_is_left_out_is_reported_whole() {
    let web = polygon(&[[4.0, 2.0], [8.5, 2.05], [8.5, 2.13], [4.0, 2.18]]);
    let island = &united([rectangle(0.0, 0.0, 5.0, 5.0), web]).islands[0];
    for pose in poses() {
        let walls = walls_of(&moved(island, pose), &[]);
        let bare = island.area() - 25.0;
        assert!(beads(&walls).all(|bead| bead.closed), "the web has a bead, so this no longer tests the report");
        assert!((walls.too_thin / bare - 1.0).abs() < 0.1, "{} of {bare} mm² is reported", walls.too_thin);
    }
}

#[test]
fn pins_of_any_size_get_about_their_volume() {
    for step in 4..60 {
        let radius = 0.025 * f64::from(step);
        for pin in [polar([0.0, 0.0], 16, |_| radius), rectangle(-radius, -radius, radius, radius)] {
            let walls = walls_of(&pin, &[]);
            let share = (laid(&walls) + walls.interior.area()) / pin.area();
            assert!((0.6..1.2).contains(&share), "a pin of radius {radius} gets {share} of its plastic");
        }
    }
}

#[test]
fn no_bead_is_too_fat_for_the_nozzle() {
    let fat = [("line_width", "1.2"), ("layer_height", "0.4")];
    let walls = walls_of(&moved(&wedge(), DAffine2::from_scale(DVec2::splat(3.0))), &fat);
    assert!(beads(&walls).flat_map(|bead| &bead.points).all(|point| point.width * 0.4 < 0.6));
    assert!((laid(&walls) + walls.interior.area()) / (9.0 * wedge().area()) > 0.97);
}

#[test]
fn an_outline_that_defeats_the_skeleton_still_gets_walls() {
    // A stray hole outside the island, which no valid region has.
    let island = with_holes(rectangle(0.0, 0.0, 10.0, 10.0), [rectangle(20.0, 0.0, 25.0, 5.0)]);
    let walls = walls_of(&island, &[]);
    assert!(walls.fallback && (walls.interior.area() - 8.2 * 8.2).abs() < 0.2 && walls.loops[1].len() == 1);
}

#[test]
fn the_overlay_has_arcs_and_traces() {
    let (arcs, traces) = walls::overlay(&cross(10.0, 0.7), &settings(&[]));
    assert_eq!((arcs.len(), traces.len()), (16, 4));
}

#[test]
fn compensation_moves_holes_and_the_foot_but_spares_fins() {
    let plate = Region::from(with_holes(rectangle(0.0, 0.0, 20.0, 20.0), [rectangle(8.0, 8.0, 12.0, 12.0)]));
    let area = |change| walls::compensate_size(&plate, &settings(&[change])).area();
    assert!((area(("xy_hole_compensation", "0.1")) - (400.0 - 4.2 * 4.2)).abs() < 0.01);
    assert!((area(("xy_contour_compensation", "-0.1")) - (19.8 * 19.8 - 16.0)).abs() < 0.01);
    let foot = walls::compensate_foot(&plate, &settings(&[("elefant_foot_compensation", "0.2")]));
    assert!((foot.area() - (19.6 * 19.6 - 4.4 * 4.4)).abs() < 0.01);

    let finned = united([rectangle(0.0, 0.0, 5.0, 5.0), rectangle(4.0, 2.0, 15.0, 2.4)]);
    let foot = walls::compensate_foot(&finned, &settings(&[("elefant_foot_compensation", "0.25")]));
    assert_eq!(foot.islands.len(), 1);
    assert!(foot.contains(Point::mm(14.9, 2.05)) && !foot.contains(Point::mm(0.2, 2.0)));
}

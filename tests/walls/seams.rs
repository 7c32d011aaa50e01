//! Where loops start, and the order of walls.

use isoslice::geom::{Island, Point};
use isoslice::toolpath::{Bead, Layer, Role, walls};

use crate::beads::settings;
use crate::shapes::{polar, polygon, rectangle, united, with_holes};

fn printed(island: &Island, index: u32, changes: &[(&str, &str)]) -> Vec<Bead> {
    let settings = settings(changes);
    let layer = Layer { index, z: 0.2 * f64::from(index + 1), height: 0.2 };
    let mut at = Point::mm(30.0, 0.0);
    let beads = walls::sequence(&walls::generate(island, &settings), &mut at, &layer, &settings);
    assert!(beads.iter().all(|bead| !bead.closed));
    assert_eq!(beads.last().and_then(|bead| bead.points.last()).map(|point| point.at), Some(at));
    beads
}

fn seam(island: &Island, index: u32, position: &str) -> Point {
    printed(island, index, &[("seam_position", position), ("wall_loops", "1")])[0].points[0].at
}

#[test]
fn aligned_seams_hide_in_corners() {
    let ell = polygon(&[[0.0, 0.0], [20.0, 0.0], [20.0, 5.0], [5.0, 5.0], [5.0, 20.0], [0.0, 20.0]]);
    assert!(seam(&ell, 0, "aligned").distance_mm(Point::mm(4.775, 4.775)) < 0.01);
    assert!(seam(&rectangle(0.0, 0.0, 9.0, 9.0), 0, "aligned").distance_mm(Point::mm(0.225, 8.775)) < 0.01);
}

#[test]
fn seams_on_a_round_part_line_up_whatever_its_facets() {
    for position in ["aligned", "back", "rear"] {
        for corners in 41..60 {
            let seam = seam(&polar([0.0, 0.0], corners, |_| 10.0), corners as u32, position);
            assert!(seam.distance_mm(Point::mm(0.0, 9.775)) < 0.1, "{position}, {corners} facets: {seam:?}");
        }
    }
}

#[test]
fn nearest_and_scattered_seams() {
    let disc = polar([0.0, 0.0], 100, |_| 10.0);
    assert!(seam(&disc, 0, "nearest").distance_mm(Point::mm(9.775, 0.0)) < 0.01);
    let seams: Vec<Point> = (0..40).map(|index| seam(&disc, index, "random")).collect();
    for quadrant in [(true, true), (true, false), (false, true), (false, false)] {
        assert!(seams.iter().any(|p| (p.x > 0, p.y > 0) == quadrant));
    }
    assert_eq!(seams[7], seam(&disc, 7, "scattered"));
}

#[test]
fn a_loop_stops_short_of_its_start_or_runs_past_it() {
    for gap in [0.0, 0.3, -0.5] {
        let beads =
            printed(&rectangle(0.0, 0.0, 10.45, 10.45), 0, &[("wall_loops", "1"), ("seam_gap", &gap.to_string())]);
        assert!((beads[0].length() - (40.0 - gap)).abs() < 0.001);
    }
}

#[test]
fn walls_come_in_the_order_asked_for_one_hole_at_a_time() {
    let plate = with_holes(rectangle(0.0, 0.0, 30.0, 16.0), [5.0, 19.0].map(|x| rectangle(x, 5.0, x + 6.0, 11.0)));
    for (order, depths) in [
        ("inner wall/outer wall", [2, 1, 0]),
        ("outer wall/inner wall", [0, 1, 2]),
        ("inner-outer-inner wall", [2, 0, 1]),
    ] {
        let beads = printed(&plate, 0, &[("wall_loops", "3"), ("wall_sequence", order), ("seam_gap", "0")]);
        assert_eq!(beads.len(), 9);
        for cluster in beads.chunks(3) {
            let outer = cluster.iter().find(|bead| bead.role == Role::OuterWall).unwrap().length();
            // Each loop is eight line widths longer or shorter than the one outside it.
            let found: Vec<i32> =
                cluster.iter().map(|bead| ((bead.length() - outer).abs() / 3.6).round() as i32).collect();
            assert_eq!(found, depths, "{order}");
        }
    }
}

#[test]
fn a_fin_is_laid_in_one_stroke_with_its_loop_unless_the_seam_must_go_elsewhere() {
    let finned = &united([rectangle(0.0, 0.0, 8.0, 8.0), rectangle(4.0, 2.0, 15.0, 2.5)]).islands[0];
    let joined = printed(finned, 0, &[("wall_loops", "1")]);
    assert_eq!(joined.len(), 1);
    assert!(joined[0].points.last().unwrap().at.distance_mm(Point::mm(14.8, 2.25)) < 0.01);
    assert_eq!(printed(finned, 0, &[("wall_loops", "1"), ("seam_position", "back")]).len(), 2);
}

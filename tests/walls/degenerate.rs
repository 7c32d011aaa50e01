//! The degenerate cases of "Giddy Machinist", section 3.8, each turned and mirrored.

use glam::DVec2;
use isoslice::geom::{Island, Point, from_mm, to_mm};
use isoslice::skeleton::{Crash, Node, Skeleton, SkeletonError};

use crate::invariants::{TOLERANCE, checked, inset_is_bounded};
use crate::shapes::{cross, moved, polar, polygon, poses, rectangle, with_holes};

/// A node that must exist: its place, its depth, and how many arcs meet there.
type Expected = ([f64; 2], f64, usize);

/// Checks the skeleton in every pose, and returns them.
fn assert_nodes(island: &Island, expected: &[Expected]) -> Vec<Skeleton> {
    let check = |pose| {
        let island = moved(island, pose);
        let skeleton = checked(&island);
        for &(place, depth, degree) in expected {
            let place = Point::from_mm(pose.transform_point2(DVec2::from(place)));
            let there = |at: Point| at.distance_mm(place) < TOLERANCE;
            let arcs = skeleton.arcs();
            let meeting: Vec<_> = arcs.iter().filter(|[low, high]| there(low.at) != there(high.at)).collect();
            assert_eq!(meeting.len(), degree, "arcs at {place:?} in {pose}");
            for node in meeting.into_iter().flatten().filter(|node| there(node.at)) {
                assert!((to_mm(node.depth) - depth).abs() < TOLERANCE, "{node:?} in {pose}");
            }
            for share in [0.5, 1.0, 1.01] {
                inset_is_bounded(&island, &skeleton, depth * share);
            }
        }
        skeleton
    };
    poses().map(check).collect()
}

fn crashes(skeleton: &Skeleton, kind: Crash) -> usize {
    skeleton.traces().iter().filter(|trace| trace.crash == Some(kind)).count()
}

#[test]
fn many_edges_collapse_at_a_point() {
    for corners in [3, 4, 6, 12] {
        let depth = 5.0 * libm::cos(std::f64::consts::PI / corners as f64);
        for skeleton in assert_nodes(&polar([0.0, 0.0], corners, |_| 5.0), &[([0.0, 0.0], depth, corners)]) {
            assert_eq!(skeleton.faces().len(), corners);
        }
    }
    assert_eq!(checked(&polar([0.0, 0.0], 360, |_| 20.0)).faces().len(), 360);
}

#[test]
fn anti_parallel_edges_meet_in_a_level_arc() {
    for skeleton in assert_nodes(&rectangle(0.0, 0.0, 40.0, 2.0), &[([1.0, 1.0], 1.0, 3), ([39.0, 1.0], 1.0, 3)]) {
        assert_eq!(skeleton.arcs().len(), 5);
    }
    let frame = with_holes(rectangle(0.0, 0.0, 10.0, 10.0), [rectangle(2.0, 2.0, 8.0, 8.0)]);
    assert_nodes(&frame, &[([1.0, 1.0], 1.0, 4), ([9.0, 9.0], 1.0, 4)]);
}

#[test]
fn compound_split_and_collapse() {
    // The notch's tip splits the floor just where the edge on its left, and the left wall, collapse.
    let root = std::f64::consts::SQRT_2;
    let tip = 1.0 + root;
    let island = polygon(&[[-1.0, 0.0], [8.0, 0.0], [8.0, tip + 3.0], [3.0, tip + 3.0], [0.0, tip], [-1.0, tip + 1.0]]);
    assert_nodes(&island, &[([0.0, 1.0], 1.0, 4)]);
}

#[test]
fn terminal_split() {
    // Two reflex corners reach one point together, so each splits the other's edge at its very end.
    let waist = polygon(&[
        [-4.0, -5.0],
        [0.0, -1.0],
        [4.0, -5.0],
        [12.0, 0.0],
        [4.0, 5.0],
        [0.0, 1.0],
        [-4.0, 5.0],
        [-12.0, 0.0],
    ]);
    for skeleton in assert_nodes(&waist, &[([0.0, 0.0], std::f64::consts::FRAC_1_SQRT_2, 4)]) {
        assert_eq!(crashes(&skeleton, Crash::HeadOn), 2);
        assert_eq!(skeleton.inset(from_mm(0.72)).islands.len(), 2);
    }
    // The same at a right angle: the corners of a stem, whose edges then run on in one line.
    let tee = polygon(&[
        [-1.0, -6.0],
        [1.0, -6.0],
        [1.0, 0.0],
        [9.0, 0.0],
        [9.0, 8.0],
        [-9.0, 8.0],
        [-9.0, 0.0],
        [-1.0, 0.0],
    ]);
    for skeleton in assert_nodes(&tee, &[([0.0, -5.0], 1.0, 3), ([5.0, 4.0], 4.0, 3)]) {
        assert_eq!((crashes(&skeleton, Crash::Simultaneous), crashes(&skeleton, Crash::Edge)), (1, 1));
        assert!((skeleton.inset(from_mm(2.0)).area() - 14.0 * 4.0).abs() < 0.01);
    }
}

#[test]
fn parallel_non_split() {
    // The floor is in two parts that are in one line, or all but, and the roof is parallel to both.
    for sag in [0.0, 1.0, -1.0, 3.0].map(|units| units / 65536.0) {
        let island = polygon(&[[0.0, 0.0], [7.0, sag], [20.0, 0.0], [20.0, 2.0], [0.0, 2.0]]);
        for skeleton in assert_nodes(&island, &[([1.0, 1.0], 1.0, 3), ([19.0, 1.0], 1.0, 3)]) {
            assert!(skeleton.inset(from_mm(1.001)).is_empty());
        }
    }
    // Two rooms joined by a corridor, which closes along its whole length with no corner running into an edge.
    let half = [[-4.0, -1.0], [4.0, -1.0], [4.0, -3.0], [10.0, -3.0], [10.0, 3.0], [4.0, 3.0]];
    let rooms = polygon(&[&half[1..], &[[4.0, 1.0]], &half.map(|[x, y]| [-x, -y])[1..], &half[..1]].concat());
    for skeleton in assert_nodes(&rooms, &[]) {
        let level = |node: &Node| (to_mm(node.depth) - 1.0).abs() < TOLERANCE;
        let is_middle = |[low, high]: &[Node; 2]| {
            level(low) && level(high) && (low.at.distance_mm(high.at) - 10.0).abs() < TOLERANCE
        };
        assert!(skeleton.arcs().iter().any(is_middle));
        assert!((skeleton.inset(from_mm(2.0)).area() - 8.0).abs() < 0.01);
        assert_eq!(skeleton.inset(from_mm(1.001)).islands.len(), 2);
    }
}

#[test]
fn the_cross() {
    for skeleton in assert_nodes(&cross(10.0, 1.0), &[([0.0, 0.0], 1.0, 8), ([9.0, 0.0], 1.0, 3)]) {
        assert_eq!(skeleton.arcs().len(), 16);
        assert_eq!(skeleton.traces().len(), 4);
        assert!(skeleton.traces().iter().all(|trace| trace.to.distance_mm(Point::mm(125.0, 125.0)) < TOLERANCE));
    }
}

#[test]
fn motorcycles_crash_into_edges_and_earlier_traces() {
    // The stem's corners are at different heights, so one passes the crossing first.
    let island = polygon(&[
        [-1.0, -6.0],
        [1.0, -6.0],
        [1.0, 0.0],
        [9.0, 0.0],
        [9.0, 8.0],
        [-9.0, 8.0],
        [-9.0, 1.0],
        [-1.0, 1.0],
    ]);
    let skeleton = checked(&island);
    let ends: Vec<_> = skeleton.traces().iter().map(|trace| (trace.crash, trace.to)).collect();
    for (crash, place) in [(Crash::Trace, Point::mm(-0.5, 1.5)), (Crash::Edge, Point::mm(6.0, 8.0))] {
        assert!(ends.iter().any(|&(kind, to)| kind == Some(crash) && to.distance_mm(place) < TOLERANCE), "{ends:?}");
    }
}

#[test]
fn aligned_and_touching_holes() {
    let hole = |x: f64, y: f64| rectangle(x, y, x + 2.0, y + 2.0);
    let aligned =
        with_holes(rectangle(0.0, 0.0, 10.0, 10.0), [hole(2.0, 2.0), hole(6.0, 2.0), hole(2.0, 6.0), hole(6.0, 6.0)]);
    assert_nodes(&aligned, &[([5.0, 5.0], 1.0, 8)]);
    let touching = with_holes(rectangle(0.0, 0.0, 8.0, 8.0), [hole(2.0, 2.0), hole(4.0, 4.0)]);
    assert_nodes(&touching, &[([6.0, 2.0], 2.0, 4)]);
}

#[test]
fn a_needle_of_a_notch_is_bevelled() {
    let island = polygon(&[[0.0, 0.0], [10.0, 0.0], [10.0, 10.0], [5.01, 10.0], [5.0, 5.0], [4.99, 10.0], [0.0, 10.0]]);
    let skeleton = checked(&island);
    assert_eq!((skeleton.faces().len(), skeleton.traces().len()), (8, 2));
    assert!(skeleton.inset(from_mm(1.0)).contains(Point::mm(5.0, 3.9)));
}

#[test]
fn outlines_with_no_area_have_no_skeleton_and_wrong_ones_are_refused() {
    for island in
        [Island::default(), polygon(&[[0.0, 0.0], [5.0, 5.0]]), polygon(&[[0.0, 0.0], [5.0, 0.0], [9.0, 0.0]])]
    {
        assert!(Skeleton::new(&island).unwrap().arcs().is_empty());
    }
    let backwards = polygon(&[[0.0, 0.0], [0.0, 5.0], [5.0, 5.0], [5.0, 0.0]]);
    assert_eq!(Skeleton::new(&backwards).err(), Some(SkeletonError::Inconsistent));
}

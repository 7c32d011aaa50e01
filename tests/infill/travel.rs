//! Travel stays inside the part, or retracts.

use isoslice::toolpath::travel::route;
use isoslice::toolpath::{Approach, Role, Stroke};
use serde_json::json;

use super::*;

fn approach(from: Point, to: Point, role: Role, section: &Region, settings: &PathSettings) -> Approach {
    let stroke =
        |at| Stroke { approach: Approach::default(), bead: Bead::uniform(role, &[at, at], WIDTH, false), object: None };
    let mut strokes = [from, to].map(stroke);
    route(&mut strokes, section, settings);
    strokes[1].approach.clone()
}

fn c_shape(thickness: f64) -> Region {
    disc([0.0, 0.0], 6.0).difference(&disc([0.0, 0.0], 6.0 - thickness)).difference(&rectangle([0.0, -0.4], [9.0, 0.4]))
}

#[test]
fn any_two_points_of_an_island_are_joined_inside_it() {
    let settings = resolve(json!({ "max_travel_detour_distance": 0 })).unwrap();
    for section in [drilled(), turned(&drilled(), 33.0), c_shape(3.0), c_shape(0.5)] {
        let (outline, inner) = (EdgeGrid::of_rings(section.rings()), section.offset(from_mm(-WIDTH / 2.0)));
        let points: Vec<Point> = inner.rings().flatten().step_by(7).copied().collect();
        for (&from, &to) in points.iter().flat_map(|from| points.iter().map(move |to| (from, to))) {
            let way = [vec![from], approach(from, to, Role::SparseInfill, &section, &settings).via, vec![to]].concat();
            assert!(way.windows(2).all(|leg| !outline.touches(leg[0], leg[1])), "{} to {}", from.to_mm(), to.to_mm());
        }
    }
}

#[test]
fn a_detour_round_a_hole_is_short_and_does_not_retract() {
    let (from, to) = (Point::mm(3.0, 9.5), Point::mm(13.5, 9.5));
    let Approach { via, retract } = approach(from, to, Role::SparseInfill, &drilled(), &resolve(json!({})).unwrap());
    let way = [vec![from], via, vec![to]].concat();
    assert!(!retract && way.len() < 12 && way.windows(2).map(|leg| leg[0].distance_mm(leg[1])).sum::<f64>() < 16.0);
}

#[test]
fn a_travel_that_leaves_the_part_retracts_however_short() {
    let section = c_shape(3.0).union(&disc([7.2, 3.0], 1.5));
    let (lower, upper) = (Point::mm(4.5, -0.6), Point::mm(4.5, 0.6));
    for (from, to, overrides) in [
        (lower, upper, json!({ "reduce_crossing_wall": false })),
        (lower, upper, json!({ "max_travel_detour_distance": 5 })),
        (Point::mm(5.3, 2.2), Point::mm(6.1, 2.5), json!({})),
        // From a brim, across the gap of the C to the part, and to the brim's other side.
        (Point::mm(4.5, 0.1), lower, json!({})),
        (Point::mm(7.0, 0.0), Point::mm(-2.0, 0.0), json!({})),
    ] {
        let found = approach(from, to, Role::InnerWall, &section, &resolve(overrides).unwrap());
        assert_eq!(found, Approach { via: Vec::new(), retract: true }, "{} to {}", from.to_mm(), to.to_mm());
    }
}

#[test]
fn travel_retracts_where_ooze_would_show() {
    let retracts = |role, overrides| {
        approach(Point::mm(20.0, 3.0), Point::mm(28.0, 8.0), role, &drilled(), &resolve(overrides).unwrap()).retract
    };
    assert!(!retracts(Role::SparseInfill, json!({})));
    assert!(retracts(Role::TopSurface, json!({})) && retracts(Role::SparseInfill, json!({ "wall_loops": 0 })));
}

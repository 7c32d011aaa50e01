//! Where each type of brim lies.

use serde_json::json;

use super::*;

fn ring(inner: f64, outer: f64) -> Vec<Triangle> {
    lathe(&[[inner, 0.0], [outer, 0.0], [outer, 0.6], [inner, 0.6]], 96)
}

fn brim(sliced: &Sliced) -> impl Iterator<Item = &Move> {
    sliced.moves.iter().filter(|m| m.volume > 0.0 && m.role.starts_with("Skirt"))
}

/// The share of the band between two radii round the middle of the bed that the brim covers.
fn cover(sliced: &Sliced, [inner, outer]: [f64; 2]) -> f64 {
    let inside = brim(sliced).filter(|m| (inner..outer).contains(&m.to.distance(MIDDLE)));
    inside.map(|m| m.volume / 0.2).sum::<f64>() / (std::f64::consts::PI * (outer * outer - inner * inner))
}

#[track_caller]
fn assert_covers(sliced: &Sliced, bands: &[([f64; 2], bool)]) {
    for &(band, is_covered) in bands {
        let share = cover(sliced, band);
        assert!((share - f64::from(is_covered)).abs() < 0.03, "{band:?} has {share}");
    }
}

#[test]
fn each_type_lies_on_its_own_side_and_an_island_in_a_hole_has_a_brim() {
    let shape = [ring(15.0, 20.0), cylinder(3.0, 0.6, 96)].concat();
    for (kind, outer, inner) in [
        ("outer_only", true, false),
        ("inner_only", false, true),
        ("outer_and_inner", true, true),
        ("no_brim", false, false),
    ] {
        let sliced = print(vec![object("post", &shape)], json!({ "brim_width": 2.7, "brim_type": kind }));
        assert_covers(&sliced, &[([3.0, 5.7], outer), ([12.3, 15.0], inner), ([20.0, 22.7], outer)]);
        assert_covers(&sliced, &[([0.0, 3.0], false), ([5.7, 12.3], false), ([15.0, 20.0], false)]);
    }
}

#[test]
fn a_brim_in_a_narrow_hole_keeps_off_its_wall_and_off_other_brims() {
    let (post, tight) = (cylinder(3.0, 0.6, 96), ring(4.9, 6.0));
    for kind in ["outer_only", "outer_and_inner"] {
        let settings = json!({ "brim_width": 4.5, "brim_type": kind });
        let one = print(vec![object("both", &[tight.clone(), post.clone()].concat())], settings.clone());
        let own = with(at(object("post", &post), 125.0, 125.0), json!({ "brim_width": 9 }));
        let two = print(vec![at(object("ring", &tight), 125.0, 125.0), own], settings);
        for sliced in [one, two] {
            assert_covers(&sliced, &[([3.0, 4.8], true), ([4.8, 6.0], false), ([6.0, 10.5], true)]);
        }
    }
}

#[test]
fn ears_lie_at_sharp_convex_corners_alone() {
    let ell = prism(&[[15.0, 15.0], [15.0, 40.0], [0.0, 40.0], [0.0, 0.0], [40.0, 0.0], [40.0, 15.0]], 0.0, 0.6);
    let ears = |shape: &[Triangle], angle: f64| {
        let own = json!({ "brim_type": "brim_ears", "brim_width": 4.5, "brim_ears_max_angle": angle });
        print(vec![with(object("part", shape), own)], json!({}))
    };
    let (sliced, origin) = (ears(&ell, 125.0), MIDDLE - 20.0);
    let mut all = 0.0;
    for corner in [[15.0, 40.0], [0.0, 40.0], [0.0, 0.0], [40.0, 0.0], [40.0, 15.0]] {
        let near = brim(&sliced).filter(|m| m.to.distance(origin + DVec2::from(corner)) < 4.5);
        let area: f64 = near.map(|m| m.volume / 0.2).sum();
        assert_near(area, 0.75 * std::f64::consts::PI * 4.5 * 4.5, 0.08);
        all += area;
    }
    assert_near(brim(&sliced).map(|m| m.volume / 0.2).sum(), all, 1e-9);
    // An ear touches the part, and stays off it.
    let gap = brim(&sliced).map(|m| m.distance_to(origin + DVec2::new(2.0, 0.0))).fold(f64::MAX, f64::min);
    assert_near(gap, 0.225, 0.02);
    assert_eq!(brim(&ears(&ell, 80.0)).count() + brim(&ears(&cylinder(40.0, 0.6, 96), 125.0)).count(), 0);
}

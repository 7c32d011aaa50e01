//! Supports for some objects only, blockers and enforcers.

use serde_json::json;

use crate::*;

/// A stem with an arm to either side, 8 mm up. It is 40 mm wide.
fn tee(x: f64) -> Object {
    let shape = [cuboid([17.0, 0.0, 0.0], [23.0, 12.0, 8.0]), cuboid([0.0, 0.0, 8.0], [40.0, 12.0, 10.0])];
    at(object("tee", &shape.concat()), x, 125.0)
}

fn over_right_arm(kind: VolumeKind) -> Object {
    let mut tee = tee(125.0);
    tee.volumes.push(volume(kind, [23.0, -2.0, 6.0], [45.0, 14.0, 12.0], json!({})));
    tee
}

fn support(sliced: &Sliced) -> impl Iterator<Item = &Move> {
    sliced.moves.iter().filter(|m| m.volume > 0.0 && m.role.starts_with("Support"))
}

/// Whether support reaches to just under the arms, near a place.
fn holds(sliced: &Sliced, x: f64) -> bool {
    support(sliced).any(|m| m.z > 7.5 && m.distance_to([x, 125.0].into()) < 3.0)
}

#[test]
fn a_blocker_leaves_its_overhang_bare_and_the_other_held() {
    for kind in ["lamella", "gantry", "tree"] {
        let sliced =
            print(vec![over_right_arm(VolumeKind::Blocker)], json!({ "enable_support": true, "support_type": kind }));
        assert!(holds(&sliced, 112.0) && support(&sliced).all(|m| m.to.x < 128.0), "{kind}");
        assert!(!sliced.warns_of("overhang_not_supported"));
    }
}

#[test]
fn lamellae_do_not_spread_under_a_blocker_in_the_middle_of_an_overhang() {
    let mut tee = tee(125.0);
    tee.volumes.push(volume(VolumeKind::Blocker, [31.0, -2.0, 6.0], [45.0, 14.0, 12.0], json!({})));
    let sliced = print(vec![tee], json!({ "enable_support": true }));
    let under = |m: &&Move| m.to.x > 136.0 && m.to.y > 117.0 && m.to.y < 133.0;
    assert!(holds(&sliced, 132.0) && support(&sliced).filter(under).count() == 0);
}

#[test]
fn an_enforcer_works_with_supports_off_and_on_a_slight_overhang() {
    let sliced = print(vec![over_right_arm(VolumeKind::Enforcer)], json!({}));
    assert!(holds(&sliced, 138.0) && support(&sliced).all(|m| m.to.x > 122.0));

    let mut leaning = object("leaning", &mapped(&cube(12.0), |[x, y, z]| [x + 0.7 * z, y, z]));
    let on = json!({ "enable_support": true });
    assert_eq!(support(&print(vec![leaning.clone()], on.clone())).count(), 0);
    leaning.volumes.push(volume(VolumeKind::Enforcer, [10.0, -1.0, 0.0], [25.0, 13.0, 12.0], json!({})));
    assert!(support(&print(vec![leaning], on)).any(|m| m.z > 8.0));
}

#[test]
fn only_the_object_that_asks_for_supports_gets_them() {
    let sliced = print(vec![with(tee(90.0), json!({ "enable_support": true })), tee(160.0)], json!({}));
    assert!(holds(&sliced, 77.0) && holds(&sliced, 103.0) && support(&sliced).all(|m| m.to.x < 125.0));
    let sliced =
        print(vec![with(tee(90.0), json!({ "enable_support": false })), tee(160.0)], json!({ "enable_support": true }));
    assert!(holds(&sliced, 173.0) && support(&sliced).all(|m| m.to.x > 125.0));
}

#[test]
fn supports_of_different_kinds_keep_clear_of_each_other_on_one_raft() {
    let trees = with(tee(146.0), json!({ "support_type": "tree", "layer_height": 0.15 }));
    for raft in [0, 3] {
        let sliced = print(vec![tee(104.0), trees.clone()], json!({ "enable_support": true, "raft_layers": raft }));
        assert!([91.0, 117.0, 133.0, 159.0].iter().all(|&x| holds(&sliced, x)));
        // No spot on the bed is laid twice.
        let first: Vec<&Move> = support(&sliced).filter(|m| m.layer == 0).collect();
        for y in (0..24).map(|step| 119.0 + 0.5 * f64::from(step)) {
            for x in (0..30).map(|step| 121.0 + 0.27 * f64::from(step)) {
                let over = first.iter().filter(|m| m.length() > 2.0 && m.distance_to([x, y].into()) < 0.1);
                assert!(over.count() < 2, "{x} {y}");
            }
        }
    }
}

#[test]
fn a_brim_goes_round_its_own_objects_supports_and_round_the_raft() {
    let objects = || vec![tee(80.0), with(tee(170.0), json!({ "brim_width": 3 }))];
    let brim = |changes: Value| {
        let moves = print(objects(), changes).moves;
        moves.iter().filter(|m| m.volume > 0.0 && m.role.starts_with("Skirt")).map(|m| m.to.x).collect::<Vec<_>>()
    };
    let own = brim(json!({ "enable_support": true }));
    assert!(own.iter().all(|&x| x > 125.0) && own.iter().any(|&x| x > 192.0));
    assert!(brim(json!({ "raft_layers": 2 })).iter().any(|&x| x > 170.0));
}

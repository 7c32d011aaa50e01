//! Copies of an object, and the same object elsewhere on the bed.

use serde_json::json;

use super::*;

/// The beads round a centre, measured from there, in microns.
fn beads(print: &Sliced, centre: DVec2) -> Vec<[i64; 3]> {
    let own = print.part().filter(|step| step.to.distance(centre) < 15.0);
    own.map(|step| (step.to - centre).extend(step.z).to_array().map(|mm| (mm * 1000.0).round() as i64)).collect()
}

#[test]
fn an_object_gets_the_same_beads_wherever_it_stands_and_however_many_there_are() {
    let mut cup = object("cup", &lathe(&[[0.0, 0.0], [6.0, 0.0], [9.0, 4.0], [0.0, 4.0]], 17));
    cup.volumes.push(volume(VolumeKind::Modifier, [0.0; 3], [9.0; 3], json!({ "sparse_infill_density": 40 })));
    let places = [DVec2::new(125.0, 125.0), DVec2::new(41.5, 60.25), DVec2::new(200.75, 33.0)];
    let placed = |place: &DVec2| at(cup.clone(), place.x, place.y);
    for pattern in ["grid", "gyroid", "lightning"] {
        let settings = json!({ "sparse_infill_pattern": pattern });
        let alone = beads(&print(vec![placed(&places[0])], settings.clone()), places[0]);
        let together = print(places.iter().map(placed).collect(), settings);
        assert!(alone.len() > 500);
        for place in places {
            assert!(beads(&together, place) == alone, "{pattern} at {place}");
        }
    }
}

#[test]
fn objects_whose_settings_differ_only_in_a_sign_are_no_copies() {
    let plate = |gap: Value| {
        let own = |x: f64, gap: Value| with(at(object("cube", &cube(4.0)), x, 100.0), json!({ "seam_gap": gap }));
        beads(&print(vec![own(50.0, json!(-1)), own(150.0, gap)], json!({})), DVec2::new(150.0, 100.0))
    };
    assert!(plate(json!(1)) == plate(json!(1.0)) && plate(json!(1)) != plate(json!(-1)));
}

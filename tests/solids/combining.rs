//! Placements, booleans, bounds and surfaces.

use std::f64::consts::PI;

use base64::Engine;
use glam::{DAffine3, DVec3};
use isoslice::import::{self, description};
use isoslice::multilink::Triangulation;
use isoslice::solid::{Detail, Operation, Solid};
use serde_json::json;

use super::{assert_bounds, assert_near, common, formula, read, section, with};

fn cuboid(min: [f64; 3], max: [f64; 3]) -> Solid {
    import::load(&common::stl(&common::cuboid(min, max)), "block").unwrap().remove(0).solid
}

#[test]
fn bounds_are_tight_however_loose_the_box_and_after_turning() {
    let ellipsoid = "(x - 3)^2/100 + y^2/25 + z^2/4 < 1";
    for reach in [14.0, 900.0] {
        assert_bounds(&read(formula(ellipsoid, reach)), [-7.0, -5.0, -2.0], [13.0, 5.0, 2.0], 2e-3);
    }
    let turned = read(formula(ellipsoid, 14.0)).transformed(&DAffine3::from_rotation_y(PI / 4.0));
    let (reach, shift) = (52f64.sqrt(), 3.0 / 2f64.sqrt());
    assert_bounds(&turned, [shift - reach, -5.0, -shift - reach], [shift + reach, 5.0, reach - shift], 2e-3);
    assert_bounds(&read(formula("abs(x) + abs(y) + abs(z) - 8", 11.0)), [-8.0; 3], [8.0; 3], 5e-3);
    let plate_under_ball = read(formula("min(abs(z + 31.3) - 0.1, hypot(x, y, z) - 5)", 50.0));
    assert_bounds(&plate_under_ball, [-50.0, -50.0, -31.4], [50.0, 50.0, 5.0], 2e-3);
}

#[test]
fn a_solid_is_sized_then_turned_then_cut_then_moved() {
    let keys = json!({ "size": 20, "scale": [1, 2, 1], "rotate": [90, 0, 90], "cut": "75%", "translate": [1, 2, 3] });
    let dome = read(with(formula("hypot(x, y, z) - 1", 2.0), keys));
    let rim = 75f64.sqrt();
    assert_bounds(&dome, [1.0 - rim, 2.0 - rim, 13.0], [1.0 + rim, 2.0 + rim, 23.0], 0.02);
    assert_near(dome.volume(), 2.0 * PI * 25.0 * 25.0 / 3.0, 4.0);
}

#[test]
fn booleans_have_tight_bounds_and_the_right_volume() {
    let ball = |x: f64| with(formula("hypot(x, y, z) - 10", 10.0), json!({ "translate": [x, 0, 0] }));
    let combined = |kind: &str| read(json!({ "solid": kind, "parts": [ball(-6.0), ball(6.0)] }));
    let (whole, lens) = (4000.0 / 3.0 * PI, 2.0 * PI * 16.0 * 26.0 / 3.0);
    for (kind, left, right, radius, volume) in [
        ("union", -16.0, 16.0, 10.0, 2.0 * whole - lens),
        ("intersection", -4.0, 4.0, 8.0, lens),
        ("difference", -16.0, 0.0, 10.0, whole - lens),
    ] {
        let solid = combined(kind);
        assert_bounds(&solid, [left, -radius, -radius], [right, radius, radius], 0.03);
        assert_near(solid.volume(), volume, volume * 0.004);
    }
}

#[test]
fn faces_that_coincide_leave_no_wall_behind() {
    let rod = |text: &str| formula(text, 12.0);
    let stump = read(
        json!({ "solid": "difference", "parts": [rod("hypot(x, y) - 10"), with(rod("max(x^2 + y^2 - 100, z)"), json!({ "rotate": [0, 0, 17] }))] }),
    );
    assert_bounds(&stump, [-10.0, -10.0, 0.0], [10.0, 10.0, 12.0], 0.01);
    assert!(section(&stump, -5.0).is_empty());
}

#[test]
fn booleans_of_meshes_alone_are_exact_and_unfiltered() {
    let cutters = [cuboid([-1.0, -1.0, -1.0], [21.0, 21.0, 3.3]), cuboid([0.1, -1.0, 10.0], [21.0, 21.0, 21.0])];
    let solid = Solid::boolean(Operation::Difference, [&[cuboid([0.0; 3], [20.0; 3])], &cutters[..]].concat());
    assert!(!solid.is_described());
    assert_bounds(&solid, [0.0, 0.0, 3.3], [20.0; 3], 1e-3);
    assert_near(solid.volume(), 400.0 * 6.7 + 20.0, 0.1);
    let fin = solid.slabs(&[15.0], &Detail::default()).unwrap().remove(0);
    assert_near(fin.region.area(), 2.0, 1e-3);
    assert_eq!(fin.thickened, 0.0);
}

#[test]
fn a_mesh_is_named_or_embedded() {
    let stl = common::stl(&common::cube(20.0));
    let embedded = json!({ "solid": "mesh", "base64": base64::engine::general_purpose::STANDARD.encode(&stl) });
    let files = |name: &str| match name {
        "cube.stl" => Some(stl.clone()),
        "self.json" => Some(br#"{"solid": "mesh", "file": "self.json"}"#.to_vec()),
        _ => None,
    };
    for mesh in [json!({ "solid": "mesh", "file": "cube.stl" }), embedded] {
        let drilled = json!({ "solid": "difference", "parts": [with(mesh, json!({ "translate": [-10, -10, 0] })), formula("hypot(x, y) - 4", 30.0)] });
        let solid = description::read(&drilled, &files).unwrap().0;
        assert_near(section(&solid, 5.0).area(), 400.0 - 16.0 * PI, 0.2);
    }
    for (name, words) in [("other.stl", "not found"), ("self.json", "must be a mesh")] {
        let error = description::read(&json!({ "solid": "mesh", "file": name }), &files).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn any_solid_has_a_watertight_surface_and_can_be_drawn() {
    let overlapping =
        Solid::boolean(Operation::Union, vec![cuboid([0.0; 3], [30.0, 4.0, 4.0]), cuboid([2.0; 3], [9.0; 3])]);
    let slab_of_gyroid =
        json!({ "solid": "formula", "expression": "gyroid(x/2, y/2, z/2)", "bounds": [[0, 0, 0], [40, 6, 6]] });
    let voxels = json!({ "solid": "voxels", "voxel": 1, "of": formula("hypot(x, y, z) - 6", 6.0) });
    for solid in [overlapping, read(slab_of_gyroid), read(voxels)] {
        let (surface, volume) = (solid.surface().unwrap(), solid.volume());
        assert!(surface.is_watertight());
        assert_near(surface.volume(), volume, 0.01 * volume);
        let (points, triangles) = solid.display().unwrap();
        let drawn = Triangulation::new(points, triangles).volume();
        assert!((0.98 * volume..1.05 * volume).contains(&drawn), "{drawn} against {volume}");
    }
    let ring = read(formula("hypot(hypot(x, y) - 10, z) - 2", 13.0))
        .transformed(&DAffine3::from_scale(DVec3::new(-1.0, 1.0, 1.0)));
    let off_surface = |p: DVec3| (p.with_z(0.0).normalize() * 10.0).distance(p) - 2.0;
    assert!(ring.surface().unwrap().points().iter().all(|p| off_surface(p.as_dvec3()).abs() < 0.02));
}

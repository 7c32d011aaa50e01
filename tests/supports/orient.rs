//! Turning a model for the least support.

use glam::{DMat3, DVec3, Vec3};
use isoslice::toolpath::support::least_support_rotation;
use serde_json::{Value, json};

use crate::common::*;

fn best(shell: &[Triangle], given: DMat3, changes: Value) -> DMat3 {
    let points: Vec<Vec3> = shell.iter().flatten().map(|&p| (given * DVec3::from(p)).as_vec3()).collect();
    let triangles: Vec<[u32; 3]> = (0..shell.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    least_support_rotation(&points, &triangles, &settings(changes).paths)
}

fn mushroom() -> Vec<Triangle> {
    lathe(&[[0.0, 0.0], [3.0, 0.0], [3.0, 15.0], [12.0, 15.0], [12.0, 18.0], [0.0, 18.0]], 40)
}

#[test]
fn a_mushroom_is_laid_on_its_cap_from_any_start() {
    for given in [DMat3::IDENTITY, DMat3::from_rotation_x(0.7) * DMat3::from_rotation_y(2.1)] {
        let turn = best(&mushroom(), given, json!({}));
        assert!((turn * given * DVec3::Z).abs_diff_eq(DVec3::NEG_Z, 1e-5));
        assert!((turn.determinant() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn what_lies_well_is_not_turned() {
    for shell in [cube(20.0), sphere(10.0, 200), cylinder(8.0, 30.0, 64), Vec::new(), vec![[[0.0; 3]; 3]]] {
        assert_eq!(best(&shell, DMat3::IDENTITY, json!({})), DMat3::IDENTITY);
    }
}

#[test]
fn a_card_on_its_edge_is_laid_flat_if_it_fits() {
    let card = cuboid([0.0; 3], [40.0, 2.0, 120.0]);
    assert_eq!((best(&card, DMat3::IDENTITY, json!({})) * DVec3::Y).z.abs(), 1.0);
    let small_bed = json!({ "printable_area": [[0, 0], [80, 0], [80, 80], [0, 80]] });
    assert_eq!(best(&card, DMat3::IDENTITY, small_bed), DMat3::IDENTITY);
}

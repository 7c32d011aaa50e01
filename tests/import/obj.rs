//! OBJ.

use glam::DVec3;
use isoslice::import::ImportError;
use serde_json::json;

use crate::common::{circle, cube, slice_file};
use crate::fixtures::*;

/// A prism 5 high, with one face for each cap and each side.
fn prism_obj(outline: &[[f64; 2]]) -> String {
    let n = outline.len();
    let points = [0, 5].into_iter().flat_map(|z| outline.iter().map(move |[x, y]| format!("v {x} {y} {z}\n")));
    let face = |corners: Vec<usize>| corners.iter().fold("f".to_owned(), |line, i| format!("{line} {}", i + 1)) + "\n";
    let sides = (0..n).map(|i| vec![i, (i + 1) % n, (i + 1) % n + n, i + n]);
    points.chain(sides.chain([(0..n).rev().collect(), (n..2 * n).collect()]).map(face)).collect()
}

/// Checks that the caps' triangles cover the outline's area once. A wrong fan would still give the right volume.
#[track_caller]
fn assert_caps_cover(outline: &[[f64; 2]], expected: f64) {
    let model = open(prism_obj(outline));
    let mesh = model.solid.meshes()[0];
    let points: Vec<DVec3> = mesh.points().collect();
    let plan_area = |[a, b, c]: [DVec3; 3]| (b - a).cross(c - a).z.abs() / 2.0;
    assert_near(mesh.triangles().map(|t| plan_area(t.map(|v| points[v as usize]))).sum(), 2.0 * expected);
    assert_near(model.info().volume, 5.0 * expected);
    assert_near(area(&model, 2.0), expected);
}

#[test]
fn concave_faces_keep_their_notches() {
    let dart = [[0.0, 0.0], [10.0, 4.0], [20.0, 0.0], [10.0, 14.0]];
    let in_a_row = [[0.0, 0.0], [5.0, 0.0], [10.0, 0.0], [10.0, 10.0], [5.0, 5.0], [0.0, 10.0], [0.0, 5.0]];
    for (outline, expected) in [(&L_SHAPE[..], 300.0), (&dart, 100.0), (&in_a_row, 75.0)] {
        for first in 0..outline.len() {
            assert_caps_cover(&[&outline[first..], &outline[..first]].concat(), expected);
        }
    }
    let star: Vec<_> = circle(10.0, 400).iter().zip([1.0, 2.0].iter().cycle()).map(|(p, r)| p.map(|c| c * r)).collect();
    assert_caps_cover(&star, 400.0 * 100.0 * libm::sin(std::f64::consts::TAU / 400.0));
}

#[test]
fn a_face_may_reach_a_hole_along_a_cut() {
    let outer = [[0.0, 0.0], [20.0, 0.0], [20.0, 20.0], [0.0, 20.0], [0.0, 0.0]];
    let inner = [[5.0, 5.0], [5.0, 15.0], [15.0, 15.0], [15.0, 5.0], [5.0, 5.0]];
    assert_caps_cover(&[outer, inner].concat(), 300.0);
}

#[test]
fn a_bent_quad_is_cut_from_its_first_corner() {
    // The quad is two faces of a tetrahedron, which meet at an acute angle.
    let model = open("v 0 0 0\nv 10 0 0\nv 0 10 0\nv 0 0 10\nf 2 1 3 4\nf 1 2 4\nf 1 4 3\n");
    assert_measures(&model, [10.0; 3], 1000.0 / 6.0);
}

#[test]
fn vertex_colours_are_not_coordinates() {
    let colour = |line: &str| format!("{line}{}\n", if line.starts_with('v') { " 0.9 0.1 0.5" } else { "" });
    let model = open(obj(&cube(20.0)).lines().map(colour).collect::<String>());
    assert_measures(&model, [20.0; 3], 8000.0);
    assert_eq!((model.info().triangles, codes(&model)), (12, vec![]));
}

#[test]
fn groups_relative_indices_and_other_statements_are_taken() {
    let body = |x: f64| {
        format!(
            "o body\nv {x} 0 0\nv {} 0 0\nv {x} 6 0 1.0\nv {x} 0 6\nvt 0 0\nvn 0 0 1\ng a b\nusemtl red\ns off\n\
             f -4/1 -2/1 -3/1\nf -4//1 -3//1 -1//1 # side\nf -3/1/1 \\\n -2/1/1\\\n-1/1/1\nf -4 -1 -2\nl 1 2\n",
            x + 6.0
        )
    };
    let model = open(format!("mtllib a.mtl\nv 900 900 900\n{}{}", body(0.0), body(10.0)));
    assert_measures(&model, [16.0, 6.0, 6.0], 72.0);
    assert!(model.notices.is_empty());
    assert_measures(&open("f 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\nv 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6"), [6.0; 3], 36.0);
}

#[test]
fn faults_are_named_with_their_line() {
    let points = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
    assert_eq!(refusal(format!("{points}f 1 2 9\n")).to_string(), "line 4: a face names vertex 9, but there are 3");
    for line in ["f 0 1 2", "f 1 2 -4", "f 1 2 x", "f 1 2 99999999999999999999999", "v 1 2"] {
        assert!(matches!(refusal(format!("{points}{line}\nf 1 2 3\n")), ImportError::Syntax { line: 4, .. }), "{line}");
    }
    assert_eq!(refusal(points), ImportError::NoTriangles);
    let whole = obj(&cube(20.0));
    for missing in [4, 24, 25] {
        assert!(matches!(refusal(&whole[..whole.len() - missing]), ImportError::Truncated(_)), "{missing}");
    }
}

#[test]
fn a_flat_model_is_measured_but_not_printed() {
    let flat = "v 0 0 0\nv 20 0 20\nv 20 10 20\nv 10 4 10\nv 0 10 0\nf 1 2 3 4 5\n";
    for file in [flat.to_owned(), format!("{flat}f 5 4 3 2 1\n")] {
        let model = open(&file);
        assert_measures(&model, [20.0, 10.0, 20.0], 0.0);
        assert_eq!(model.check_printable(), Err(ImportError::NoVolume));
        assert!(slice_file(file.as_bytes(), json!({})).is_err());
    }
}

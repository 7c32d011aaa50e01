//! Properties over seeded random damage.

use isoslice::import;

use crate::common::*;
use crate::fixtures::*;

/// Shuffles the faces and their corners, flips a tenth, doubles a tenth, some of them flipped, and removes a few.
fn damaged(clean: &[Triangle], removed: usize, random: &mut Random) -> Vec<Triangle> {
    let mut faces = clean.to_vec();
    for _ in 0..removed {
        faces.swap_remove(random.below(faces.len()));
    }
    for _ in 0..faces.len() / 10 {
        faces.push(faces[random.below(faces.len())]);
    }
    for i in 0..faces.len() {
        faces[i].rotate_left(random.below(3));
        if random.below(10) == 0 {
            faces[i].reverse();
        }
        faces.swap(i, random.below(i + 1));
    }
    faces
}

#[test]
fn a_damaged_mesh_has_the_clean_ones_outlines() {
    let torus = lathe(&Vec::from_iter(circle(3.0, 16).into_iter().map(|[r, z]| [r + 8.0, z])), 32);
    let tube = lathe(&[[8.0, 0.0], [10.0, 0.0], [10.0, 10.0], [8.0, 10.0]], 32);
    let hollow = [sphere(10.0, 24), inside_out(&sphere(6.0, 16))].concat();
    let overlapping = [sphere(8.0, 24), cuboid([0.0; 3], [12.0; 3])].concat();
    let in_a_socket = [tube.clone(), cylinder(7.8, 10.0, 32)].concat();
    let shapes = [
        (cube(20.0), 2),
        (prism(&L_SHAPE, 0.0, 5.0), 2),
        (torus, 5),
        (tube, 5),
        (hollow, 5),
        (overlapping, 4),
        (in_a_socket, 4),
    ];
    for (number, (shape, removed)) in shapes.iter().enumerate() {
        let clean = repaired(shape);
        let (bottom, height) = (clean.info().min[2], clean.info().size[2]);
        let expected =
            [0.03, 0.21, 0.48, 0.66, 0.97].map(|share| bottom + share * height).map(|z| (z, section(&clean, z)));
        for seed in 0..40 {
            let model = repaired(&damaged(shape, *removed, &mut Random(seed)));
            for (z, expected) in &expected {
                let found = section(&model, *z);
                let wrong = found.difference(expected).area() + expected.difference(&found).area();
                // On average the outline strays by less than 5 µm.
                let length: f64 = expected.rings().map(|ring| isoslice::geom::ring_length(ring)).sum();
                assert!(wrong < 0.005 * length, "shape {number}, seed {seed}, z {z}: {wrong} mm² differ");
                assert_eq!(found.rings().count(), expected.rings().count(), "shape {number}, seed {seed}, z {z}");
            }
        }
    }
}

#[test]
fn any_heap_of_triangles_comes_out_closed() {
    for seed in 0..600 {
        let mut random = Random(seed);
        let count = 1 + random.below(60);
        let mut coordinate =
            || 5.0 * random.below(3) as f64 + [0.0, 0.0, 0.0, 0.004][random.below(4) * (seed as usize % 2)];
        let heap: Vec<Triangle> = (0..count).map(|_| [(); 3].map(|()| [(); 3].map(|()| coordinate()))).collect();
        match import::load(&stl(&heap), "heap") {
            Ok(models) => {
                let closed = models[0].solid.meshes()[0].surface().is_closed();
                assert!(closed || models[0].check_printable().is_err(), "seed {seed}");
            }
            Err(error) => assert_eq!(error, import::ImportError::NoVolume),
        }
    }
}

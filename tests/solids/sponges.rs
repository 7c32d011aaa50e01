//! The radial-blossoming tree.

use glam::{DAffine3, DVec3};
use isoslice::geom::{Region, edges, ring_length};
use isoslice::solid::{Detail, Mesh, Solid, SolidError};
use serde_json::json;

use super::{assert_bounds, assert_near, common, cut, heights, mismatch, random, read, section, with};

/// A plane through the middle third keeps 4 of 9 squares, and through an outer third 8 of 9.
fn closed_form_area(level: u32, size: f64, share_of_height: f64) -> f64 {
    let digit = |place: u32| (share_of_height * f64::from(3u32.pow(place))) as u32 % 3;
    (1..=level).fold(size * size, |area, place| area * if digit(place) == 1 { 4.0 / 9.0 } else { 8.0 / 9.0 })
}

fn meshed(solid: &Solid) -> Solid {
    Solid::Mesh(Mesh::new(solid.surface().unwrap()))
}

#[test]
fn tree_slab_grid_and_mesh_agree_with_the_closed_form() {
    for level in 1..=3 {
        let tree = read(json!({ "solid": "menger", "level": level, "size": 54 }));
        let grid = read(json!({ "solid": "ifs", "preset": "menger", "level": level, "size": 54 }));
        let heights = heights(&tree, 0.2);
        let [by_tree, by_grid, by_mesh] = [&tree, &grid, &meshed(&tree)].map(|solid| cut(solid, &heights));
        for (i, z) in heights.iter().enumerate() {
            let area = closed_form_area(level, 54.0, z / 54.0 + 0.5);
            assert_near(by_tree[i].area(), area, 1e-9);
            assert_near(by_mesh[i].area(), area, 1e-9);
            assert_near(by_grid[i].area(), area, area * 5e-4);
            if i % 10 == 0 {
                assert_eq!(mismatch(&by_tree[i], &by_mesh[i]), 0.0);
                assert!(mismatch(&by_tree[i], &by_grid[i]) < area * 5e-4);
                assert_eq!(by_grid[i].rings().flatten().count(), by_tree[i].rings().flatten().count());
            }
        }
        assert_eq!(by_tree[0], by_tree[heights.len() - 1]);
        assert_eq!(by_grid[0], by_grid[1]);
    }
}

#[test]
fn any_mask_at_any_angle_agrees_with_its_own_surface() {
    let mut next = random(3);
    for round in 0..24 {
        let mask: Vec<bool> = (0..26 + round % 2).map(|_| next() < 0.55).collect();
        let turn = if round < 8 { [90.0 * f64::from(round), 0.0, 0.0] } else { [0; 3].map(|_| 360.0 * next()) };
        let mirror = [1, if round % 3 == 0 { -1 } else { 1 }, 1];
        let sponge =
            read(json!({ "solid": "menger", "level": 2, "mask": mask, "size": 90, "rotate": turn, "scale": mirror }));
        let mesh = meshed(&sponge);
        assert!(sponge.surface().unwrap().is_closed());
        assert_near(mesh.volume(), sponge.volume(), 0.5);
        assert_bounds(&sponge, mesh.bounds().min.into(), mesh.bounds().max.into(), 1e-4);
        let exact = Detail { nozzle: 1e-3, tolerance: 1e-4, ..Detail::default() };
        let [own, other] = [&sponge, &mesh].map(|solid| solid.slabs(&heights(&sponge, 9.7), &exact).unwrap());
        for (own, other) in own.iter().zip(&other) {
            assert!(mismatch(&own.region, &other.region) < 0.05, "round {round}");
        }
    }
}

#[test]
fn cubes_that_touch_along_an_edge_give_separate_squares() {
    let chequer = read(json!({ "solid": "menger", "mask": "101010101 010101010 101010101", "level": 2, "size": 27 }));
    let lowest = section(&chequer, -13.0);
    assert_eq!(lowest.islands.len(), 25);
    assert!(
        lowest
            .islands
            .iter()
            .all(|island| island.rings.len() == 1 && island.outer().len() == 4 && island.area() == 9.0)
    );

    let sliced = common::slice_file(
        json!({ "solid": "menger", "mask": "101010101 010101010 101010101", "level": 1, "size": 9 })
            .to_string()
            .as_bytes(),
        json!({ "sparse_infill_density": 100 }),
    );
    let laid: f64 = sliced.unwrap().moves.iter().filter(|m| m.is_part()).map(|m| m.volume).sum();
    assert_near(laid, 14.0 * 27.0, 20.0);
}

#[test]
fn levels_finer_than_the_nozzle_stay_filled_and_are_reported() {
    let [deep, shallow] = [10, 3].map(|level| read(json!({ "solid": "menger", "level": level, "size": 27 })));
    let slabs = deep.slabs(&heights(&deep, 1.0), &Detail::default()).unwrap();
    assert_eq!(slabs.iter().map(|slab| slab.region.clone()).collect::<Vec<_>>(), cut(&shallow, &heights(&deep, 1.0)));
    assert_near(slabs.iter().map(|slab| slab.thickened).sum(), shallow.volume() - deep.volume(), 1e-6);
    assert_eq!(deep.surface().unwrap().triangles().len(), shallow.surface().unwrap().triangles().len());
    let huge = read(json!({ "solid": "menger", "level": 6, "size": 600 }));
    assert!(huge.surface().unwrap_err().is_limit());
}

#[test]
fn cell_paths_cover_each_layer_exactly_once() {
    let by_cell = Detail { cell_paths: true, ..Detail::default() };
    let plain = json!({ "solid": "menger", "level": 2 });
    for (more, cells) in [
        (json!({ "size": 4.5 }), 1.0),
        (json!({ "size": 8.1 }), 2.0),
        (json!({ "size": 18, "rotate": [90, 0, 30] }), 4.0),
        (json!({ "size": 12, "mask": "101010101 110100011 111101110" }), 3.0),
    ] {
        let width = more["size"].as_f64().unwrap() / 9.0 / cells;
        let sponge = read(with(plain.clone(), more));
        for slab in sponge.slabs(&heights(&sponge, width * cells), &by_cell).unwrap() {
            let (mut length, mut strips) = (0.0, Vec::new());
            for path in &slab.paths {
                assert_near(path.width, width, 1e-9);
                let open = usize::from(!path.contour);
                length += ring_length(&path.points)
                    - open as f64 * path.points[0].distance_mm(path.points[path.points.len() - 1]);
                for (i, (a, b)) in edges(&path.points).take(path.points.len() - open).enumerate() {
                    let (a, b) = (a.to_mm(), b.to_mm());
                    let along = (b - a).normalize() * width / 2.0;
                    let a = if path.contour || i > 0 { a - along } else { a };
                    strips.push(Region::polygon(
                        &[a - along.perp(), b - along.perp(), b + along.perp(), a + along.perp()].map(Into::into),
                    ));
                }
            }
            assert_near(length * width, slab.region.area(), 0.02);
            assert!(mismatch(&Region::union_all(&strips), &slab.region) < 0.02);
            assert!(cells == 1.0 || slab.region.is_empty() || slab.paths.iter().any(|path| path.contour));
        }
    }
    let tilted = read(plain.clone()).transformed(&DAffine3::from_axis_angle(DVec3::X, 0.3));
    for sponge in [tilted, read(with(plain, json!({ "cut": 5 })))] {
        assert_eq!(sponge.slabs(&[0.0], &by_cell), Err(SolidError::NoCells));
    }
}

#[test]
fn both_toolpaths_lay_the_sponges_volume() {
    let sponge = json!({ "solid": "menger", "level": 2, "size": 18 }).to_string();
    for toolpath in ["walls", "cells"] {
        let settings = json!({ "sponge_toolpath": toolpath, "sparse_infill_density": 100 });
        let moves = common::slice_file(sponge.as_bytes(), settings).unwrap().moves;
        assert_near(moves.iter().filter(|m| m.is_part()).map(|m| m.volume).sum(), 3200.0, 96.0);
    }
}

#[test]
fn a_raster_that_turns_in_the_air_is_warned_of() {
    let warns = |sponge: serde_json::Value, enable_support: bool| {
        let settings = json!({ "sponge_toolpath": "cells", "enable_support": enable_support });
        common::slice_file(sponge.to_string().as_bytes(), settings).unwrap().warns_of("overhang")
    };
    let sponge = json!({ "solid": "menger", "level": 1, "size": 18 });
    assert!(warns(sponge.clone(), false) && !warns(sponge.clone(), true));
    // Turrets on a floor have no ceiling.
    assert!(!warns(with(sponge, json!({ "mask": "111111111 111101111 101000101" })), false));
}

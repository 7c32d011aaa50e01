//! Sparse patterns: their density, their bounds and their continuity.

use isoslice::settings::{SolidPattern, SparsePattern};
use isoslice::toolpath::Role;
use isoslice::toolpath::infill::{lines, plan, sample};
use serde_json::json;

use super::*;

fn dense_patterns() -> impl Iterator<Item = &'static str> {
    SparsePattern::ALL.iter().map(|pattern| pattern.name()).filter(|&name| name != "lightning")
}

#[test]
fn every_pattern_lays_the_density_asked_for() {
    let area = rectangle([95.9, 95.9], [154.1, 154.1]);
    for pattern in dense_patterns() {
        for density in [10.0, 20.0, 40.0] {
            let overrides =
                json!({ "sparse_infill_pattern": pattern, "sparse_infill_density": density, "infill_anchor_max": 0 });
            let filler = filler(overrides);
            let heights = (0..23).map(|i| (1.0 + 58.0 * (f64::from(i) * 0.618_034).fract()) / 0.2);
            let laid: f64 = heights.map(|i| plastic(&fill(&filler, &area, Fill::Sparse, layer(i as u32)))).sum();
            let share = 100.0 * laid / 23.0 / area.area() / density;
            println!("{pattern} at {density}%: {share:.3}");
            assert!((share - 1.0).abs() < 0.06, "{pattern} lays {share:.3} of {density}%");
        }
    }
}

#[test]
fn every_patterns_plastic_rises_with_its_density_to_nearly_solid() {
    let area = rectangle([100.3, 100.3], [120.0, 120.0]);
    for pattern in dense_patterns() {
        let laid = [45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 99].map(|density| {
            let filler = filler(json!({ "sparse_infill_pattern": pattern, "sparse_infill_density": density }));
            let layers = (1..=40).map(|index| plastic(&fill(&filler, &area, Fill::Sparse, layer(index))));
            layers.sum::<f64>() / 40.0 / area.area()
        });
        println!("{pattern}: {laid:.2?}");
        assert!(laid.is_sorted_by(|a, b| a < b) && (0.9..1.05).contains(&laid[11]), "{pattern}: {laid:.3?}");
    }
}

#[test]
fn every_pattern_stays_inside_and_lays_no_stretch_twice() {
    for pattern in dense_patterns() {
        let filler = filler(json!({ "sparse_infill_pattern": pattern }));
        for (index, degrees) in [(3, 0.0), (16, 45.0), (41, 11.0)] {
            let area = turned(&drilled(), degrees);
            let beads = fill(&filler, &area, Fill::Sparse, layer(index));
            assert_inside(&beads, &area, 0.39 * WIDTH, pattern);
            // Two stretches that lie on one another have many points in common. Two that cross have few.
            let mut cells: Vec<Point> = samples(&beads, 0.1).map(|(p, _)| Point::new(p.x >> 11, p.y >> 11)).collect();
            let count = cells.len();
            cells.sort_unstable();
            cells.dedup();
            assert!((count - cells.len()) * 200 < count, "{pattern}: {} of {count} twice", count - cells.len());
        }
    }
}

#[test]
fn a_gyroid_in_a_square_is_one_stroke_at_every_height_and_place() {
    let filler = filler(json!({ "sparse_infill_pattern": "gyroid" }));
    let mut extra = 0;
    for corner in [115.9, 100.9, 3.3, 77.7] {
        let area = rectangle([corner, corner], [corner + 18.2, corner + 18.2]);
        let strokes: usize = (4..96).map(|index| fill(&filler, &area, Fill::Sparse, layer(index)).len()).sum();
        println!("{corner}: {strokes}");
        extra += strokes - 92;
    }
    assert!(extra <= 2, "{extra} strokes too many");
}

#[test]
fn a_zigzag_and_a_spiral_are_one_stroke_in_a_convex_area() {
    for pattern in ["zigzag", "spiral"] {
        for area in [disc([3.0, 4.0], 17.0), turned(&rectangle([0.0, 0.0], [30.0, 21.0]), 20.0)] {
            let beads = fill(&filler(json!({ "sparse_infill_pattern": pattern })), &area, Fill::Sparse, layer(1));
            assert_eq!(beads.len(), 1, "{pattern}");
        }
    }
}

#[test]
fn a_grid_stacks_whatever_the_outline_does() {
    let filler = filler(json!({ "infill_anchor_max": 0 }));
    let below = centre_lines(&fill(&filler, &disc([20.0, 20.0], 15.0), Fill::Sparse, layer(7)));
    let above = fill(&filler, &disc([22.0, 19.0], 9.0), Fill::Sparse, layer(8));
    assert!((plastic(&above) / disc([22.0, 19.0], 9.0).area() - 0.2).abs() < 0.03);
    assert!(samples(&above, 1.0).all(|(p, _)| below.nearest(p, from_mm(0.001)).is_some()));
}

#[test]
fn lightning_holds_the_top_with_little_plastic_and_rests_on_itself() {
    let overrides = json!({ "sparse_infill_pattern": "lightning" });
    // A tower on a wider block, so that the tower's branches lose their walls on the way down.
    let section = |index: u32| if index < 100 { rectangle([0.0, 0.0], [40.0, 40.0]) } else { disc([15.0, 20.0], 12.0) };
    let (sections, layers): (Vec<_>, Vec<_>) = (0..130).map(|index| (section(index), layer(index))).unzip();
    let guides = plan(&sections, &layers, &resolve(overrides.clone()).unwrap());
    let (filler, area) = (filler(overrides), |i: usize| sections[i].offset(from_mm(-0.9)));
    let beads: Vec<_> = (0..126).map(|i| fill_guided(&filler, &area(i), Fill::Sparse, layers[i], &guides[i])).collect();
    let holds = |i: usize, p: Point, reach: f64| {
        let walls = EdgeGrid::of_rings(area(i).rings());
        [centre_lines(&beads[i]), walls].iter().any(|grid| grid.nearest(p, from_mm(reach)).is_some())
    };
    for (top, exposed) in [(125, area(125)), (95, area(95).difference(&sections[100]))] {
        let points = (0..400).map(|i| Point::mm(f64::from(i % 20) * 2.03, f64::from(i / 20) * 2.03));
        assert!(points.filter(|&p| exposed.contains(p)).all(|p| holds(top, p, 2.4)), "layer {top}");
    }
    for i in (1..126).step_by(9) {
        let loose = samples(&beads[i], 4.0).filter(|&(p, _)| !holds(i - 1, p, 0.7)).count();
        assert_eq!(loose, 0, "layer {i}");
    }
    let room: f64 = (0..126).map(|i| area(i).area()).sum();
    let share = beads.iter().map(|beads| plastic(beads)).sum::<f64>() / room;
    println!("lightning: {share:.3}");
    assert!(share < 0.06, "{share}");
}

#[test]
fn plain_lines_keep_their_whole_width_inside() {
    let beads = lines(&drilled(), 0.3, 2.0, 0.4, Role::Support);
    assert_inside(&beads, &drilled(), 0.199, "a line");
    assert!(beads.len() <= 7 && (plastic(&beads) / drilled().area() - 0.24).abs() < 0.03);
}

#[test]
fn every_pattern_has_a_sample_of_its_own() {
    let mut pictures: Vec<_> = SparsePattern::ALL.iter().map(|pattern| sample(pattern.name()).unwrap()).collect();
    let square = rectangle([0.0, 0.0], [20.0, 20.0]);
    assert!(pictures.iter().all(|paths| !paths.is_empty() && paths.iter().flatten().all(|&p| square.contains(p))));
    pictures.sort();
    pictures.dedup();
    assert_eq!(pictures.len(), SparsePattern::ALL.len());
    assert!(sample("tartan").unwrap_err().to_string().contains("tartan"));
}

#[test]
fn extreme_densities_and_tiny_areas_are_harmless() {
    for pattern in SparsePattern::ALL.iter().map(|pattern| pattern.name()) {
        for density in [0.0, 0.001, 99.0] {
            let filler = filler(json!({ "sparse_infill_pattern": pattern, "sparse_infill_density": density }));
            for area in [disc([-40.0, 1900.0], 6.0), disc([0.0, 0.0], 0.3), rectangle([0.0, 0.0], [9.0, 0.01])] {
                let laid = plastic(&fill(&filler, &area, Fill::Sparse, layer(5)));
                assert!(
                    laid <= 1.4 * area.area() + WIDTH * WIDTH && (density > 0.0 || laid == 0.0),
                    "{pattern} at {density}: {laid}"
                );
                if density == 99.0 && area.area() > 100.0 && pattern != "lightning" {
                    assert!(laid > 0.85 * area.area(), "{pattern} lays {laid} of {} mm²", area.area());
                }
            }
        }
    }
}

#[test]
fn loops_stack_where_a_skin_takes_a_bite_out_of_the_area() {
    let (filler, outline) = (filler(json!({ "sparse_infill_pattern": "concentric" })), disc([0.0, 0.0], 15.0));
    let lay = |area: &Region| {
        filler.fill(area, Fill::Sparse, &layer(3), &outline.islands[0], &Guide::default(), &mut Point::default())
    };
    let whole = outline.offset(from_mm(-2.0 * WIDTH));
    let (below, above) = (centre_lines(&lay(&whole)), lay(&whole.difference(&disc([9.0, 0.0], 7.0))));
    assert!(above.len() >= 6 && samples(&above, 1.0).all(|(p, _)| below.nearest(p, from_mm(0.001)).is_some()));
}

/// Corners on a coarse grid give rings that touch, and edges that lie along lines and through their ends.
#[test]
fn tangled_areas_are_filled_without_leaving_them() {
    let mut seed = 7u64;
    let mut coordinate = move || {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((seed >> 33) % 9) as f64 * 2.25 - 9.0
    };
    for round in 0..20 {
        let area = Region::polygon(&(0..9).map(|_| [coordinate(), coordinate()]).collect::<Vec<_>>());
        let direction = 45 * (round % 2);
        let sparse = dense_patterns().map(|pattern| (Fill::Sparse, "sparse_infill_pattern", pattern));
        let solid = SolidPattern::ALL.iter().map(|pattern| (Fill::Top, "top_surface_pattern", pattern.name()));
        for (kind, key, pattern) in
            sparse.chain(solid).chain([(Fill::Bridge { angle: 0.0 }, "top_surface_pattern", "zigzag")])
        {
            let filler =
                filler(json!({ key: pattern, "infill_direction": direction, "solid_infill_direction": direction }));
            let beads = fill(&filler, &area, kind, layer(round));
            let what = format!("{pattern} as {kind:?} in round {round}");
            assert_inside(&beads, &area.offset(from_mm(0.01)), 0.0, &what);
            let share = plastic(&beads) / area.area();
            assert!(if kind == Fill::Sparse { share < 0.6 } else { (0.9..1.2).contains(&share) }, "{what}: {share}");
        }
    }
}

#[test]
fn a_line_of_the_grid_that_is_just_outside_bars_no_join() {
    // The lines are 4.5 mm apart, and the track runs 0.18 mm inside the area.
    let filler = filler(
        json!({ "sparse_infill_pattern": "grid", "sparse_infill_density": 20, "infill_direction": 0, "infill_wall_overlap": 10 }),
    );
    let strokes = |left: f64| fill(&filler, &rectangle([left, 2.0], [29.0, 43.0]), Fill::Sparse, layer(3)).len();
    assert!(strokes(4.42) <= strokes(5.4) + 1, "{} against {}", strokes(4.42), strokes(5.4));
    assert!(strokes(4.22) > strokes(5.4) + 1, "a line just inside is not run over");
}

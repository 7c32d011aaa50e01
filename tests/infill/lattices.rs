//! The minimal surfaces and users' formulas: thin, bare, thick and graded.

use isoslice::solid::formula::Formula;
use isoslice::solid::tpms;
use isoslice::toolpath::infill::plan;
use serde_json::json;

use super::*;

/// The distance in space from `p` to the surface, in mm, by Newton's method.
fn distance(surface: &Formula, cell: f64, p: DVec3) -> f64 {
    let value = |p: DVec3| surface.eval(p * TAU / cell);
    let step = |p: DVec3| {
        let slope = DVec3::from(DVec3::AXES.map(|axis| (value(p + axis * 1e-5) - value(p)) / 1e-5));
        p - slope * value(p) / slope.length_squared()
    };
    step(step(p)).distance(p)
}

fn bare(pattern: &str, cell: f64) -> Filler {
    filler(json!({ "sparse_infill_pattern": pattern, "infill_cell_size": cell, "wall_loops": 0 }))
}

/// A layer whose middle is at `z`.
fn layer_at(z: f64) -> Layer {
    Layer { index: 9, z: z + 0.1, height: 0.2 }
}

#[test]
fn paths_lie_on_the_surface() {
    for name in SURFACES {
        let (surface, mut worst) = (tpms::named(name).unwrap().formula(), 0.0f64);
        for (cell, side) in [(4.0, 9.0), (9.0, 12.0), (36.0, 38.0), (36.0, 20.0)] {
            let (filler, area) = (bare(name, cell), rectangle([-3.0, 100.0], [side - 3.0, side + 100.0]));
            // Sixteenths of a cell pass through the saddles, and the other heights do not.
            for z in (0..9).map(|i| f64::from(i) / 16.0).chain([0.126, 0.249, 0.71, 0.93]).map(|share| share * cell) {
                let beads = fill(&filler, &area, Fill::Sparse, layer_at(z));
                let corners = beads.iter().flat_map(|bead| &bead.points).map(|point| point.at);
                let points = samples(&beads, 2.0).map(|(p, _)| p).chain(corners);
                worst = points.map(|p| distance(&surface, cell, p.to_mm().extend(z))).fold(worst, f64::max);
            }
        }
        println!("{name}: {worst:.4}");
        assert!(worst > 0.0 && worst < 0.05, "{name} strays {worst} mm");
    }
}

#[test]
fn the_pattern_repeats_at_the_cell_size() {
    let (cell, area) = (7.3, rectangle([0.0, 0.0], [20.0, 20.0]));
    for name in SURFACES {
        let filler = bare(name, cell);
        let first = fill(&filler, &rectangle([1.0, 1.0], [11.0, 11.0]), Fill::Sparse, layer_at(1.3));
        let repeats = |shift: DVec3| {
            let other = centre_lines(&fill(&filler, &area, Fill::Sparse, layer_at(1.3 + shift.z)));
            let shift = Point::from_mm(shift.truncate());
            samples(&first, 0.5).all(|(p, _)| other.nearest(p + shift, from_mm(0.01)).is_some())
        };
        assert!(DVec3::AXES.iter().all(|&axis| repeats(axis * cell) && !repeats(axis * cell / 3.0)), "{name}");
    }
}

#[test]
fn saddles_leave_neither_a_gap_nor_a_blob() {
    let (cell, area) = (12.0, rectangle([0.3, 0.7], [26.0, 26.0]));
    for name in SURFACES {
        let (filler, inner) = (bare(name, cell), area.offset(from_mm(-0.3)));
        for z in (0..48).map(|i| f64::from(i) * cell / 96.0) {
            let beads = fill(&filler, &area, Fill::Sparse, layer_at(z));
            for bead in &beads {
                let ends = [bead.points[0].at, bead.points[bead.points.len() - 1].at];
                assert!(ends[0] == ends[1] || !ends.iter().any(|&end| inner.contains(end)), "{name} breaks at {z}");
            }
            // One bead lays half of this in a disc as wide as itself, and two that cross lay all of it.
            let points: Vec<(Point, f64)> = samples(&beads, 0.04).collect();
            let grid = EdgeGrid::new(points.iter().map(|&(p, _)| (p, p)).collect());
            for &(p, _) in points.iter().step_by(3) {
                let mut near = Vec::new();
                let _ = grid.near_segment::<()>(p, p, from_mm(WIDTH / 2.0), |i| {
                    near.extend(Some(i).filter(|&i| points[i].0.distance_mm(p) < WIDTH / 2.0));
                    std::ops::ControlFlow::Continue(())
                });
                near.sort_unstable();
                near.dedup();
                let laid: f64 = near.iter().map(|&i| points[i].1).sum();
                assert!(laid < 0.75 * 2.0 * WIDTH * WIDTH, "{name} has a blob at {} on {z}", p.to_mm());
            }
        }
    }
}

#[test]
fn no_loop_hangs_or_starts_in_the_air() {
    let area = rectangle([100.0, 100.0], [130.0, 130.0]);
    for (density, height) in [(12, 0.2), (12, 0.08), (20, 0.2)] {
        let filler = filler(json!({ "sparse_infill_pattern": "iwp", "sparse_infill_density": density }));
        let layer = |index: u32| Layer { index, z: height * f64::from(index + 1), height };
        let layers: Vec<_> = (1..200).map(|index| fill(&filler, &area, Fill::Sparse, layer(index))).collect();
        let mut loops = 0;
        for (index, pair) in layers.windows(2).enumerate() {
            let below = centre_lines(&pair[0]);
            for bead in pair[1].iter().filter(|bead| bead.points[0].at == bead.points[bead.points.len() - 1].at) {
                assert!(below.nearest(bead.points[0].at, from_mm(WIDTH)).is_some(), "{density}%, {height}: {index}");
                loops += 1;
            }
        }
        assert!(loops > 500, "{loops}");
    }
}

#[test]
fn a_formula_is_drawn_round_the_centre_of_the_print() {
    let overrides = json!({
        "sparse_infill_pattern": "formula", "infill_formula": "x^2 + y^2 + z^2 = 400", "infill_cell_size": TAU,
    });
    let beads = fill(&filler(overrides), &rectangle([0.0, 0.0], [60.0, 60.0]), Fill::Sparse, layer_at(42.0));
    assert_eq!(beads.len(), 1);
    assert!(samples(&beads, 0.5).all(|(p, _)| (p.distance_mm(Point::mm(30.0, 30.0)) - 16.0).abs() < 0.02));
    assert!((beads[0].length() - 16.0 * TAU).abs() < 0.1);
}

#[test]
fn settings_that_cannot_be_drawn_are_refused_by_name() {
    let formula = |text: &str| json!({ "sparse_infill_pattern": "formula", "infill_formula": text });
    for (overrides, cause) in [
        (formula("sin(x"), "infill_formula: "),
        (formula("sin(z)"), "draws nothing"),
        (formula("2 + sin(x)"), "draws nothing"),
        (formula("x^2 + y^2 - 400"), "set infill_cell_size"),
        (json!({ "infill_gradient": "z" }), "infill_gradient needs"),
        (json!({ "infill_sheet_thickness": 1 }), "infill_sheet_thickness needs"),
        (json!({ "sparse_infill_pattern": "gyroid", "infill_cell_size": 0.8 }), "infill_cell_size is 0.8"),
    ] {
        let message = resolve(overrides).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

/// The share of `area` that is plastic, over eight layers from `first` up, `step` apart.
fn density(filler: &Filler, area: &Region, guides: &[Guide], first: u32, step: u32) -> f64 {
    let beads = |index: u32| fill_guided(filler, area, Fill::Sparse, layer(index), &guides[index as usize]);
    100.0 * (0..8).map(|i| plastic(&beads(first + i * step))).sum::<f64>() / 8.0 / area.area()
}

#[test]
fn a_thick_sheet_is_as_thick_and_as_dense_as_asked() {
    let (area, guides) = (rectangle([0.0, 0.0], [24.0, 24.0]), vec![Guide::default(); 300]);
    let sized =
        filler(json!({ "sparse_infill_pattern": "gyroid", "infill_sheet_thickness": 1.5, "infill_cell_size": 24 }));
    let (beads, gyroid) = (fill(&sized, &area, Fill::Sparse, layer_at(1.0)), tpms::SURFACES[0].formula());
    let furthest =
        samples(&beads, 1.0).map(|(p, _)| distance(&gyroid, 24.0, p.to_mm().extend(1.0))).fold(0.0, f64::max);
    assert!(furthest > 0.45 && furthest < 0.75, "{furthest}");
    // A gyroid has 3.09 cells squared of surface in a cell.
    let laid = density(&sized, &area, &guides, 0, 17) / (100.0 * 3.09 * 1.5 / 24.0);
    assert!((laid - 1.0).abs() < 0.07, "{laid}");
    let dense =
        filler(json!({ "sparse_infill_pattern": "diamond", "infill_sheet_thickness": 1, "sparse_infill_density": 30 }));
    let laid = density(&dense, &area, &guides, 0, 17);
    assert!((laid - 30.0).abs() < 3.0, "{laid}");
}

#[test]
fn density_follows_its_gradient() {
    let (sections, layers): (Vec<_>, Vec<_>) =
        (0..300).map(|i| (rectangle([0.0, 0.0], [60.0, 60.0]), layer(i))).unzip();
    let patch = |x: f64, y: f64| rectangle([x, y], [x + 14.0, y + 14.0]);
    // Each case is a gradient, a patch, the first of its layers, and the density in its middle.
    for (gradient, area, first, expected) in [
        ("x", patch(0.0, 9.0), 100, 23.5),
        ("x", patch(46.0, 9.0), 100, 46.5),
        ("y", patch(0.0, 46.0), 100, 46.5),
        ("z", patch(0.0, 0.0), 236, 45.0),
        ("surface", patch(23.0, 23.0), 136, 20.0),
        ("surface", patch(0.0, 23.0), 136, 36.0),
        ("surface", patch(23.0, 23.0), 270, 43.6),
    ] {
        let overrides =
            json!({ "sparse_infill_pattern": "gyroid", "infill_gradient": gradient, "infill_gradient_depth": 15 });
        let guides = plan(&sections, &layers, &resolve(overrides.clone()).unwrap());
        let laid = density(&filler(overrides), &area, &guides, first, 4);
        println!("{gradient}: {laid:.1} for {expected}");
        assert!((laid / expected - 1.0).abs() < 0.1, "{gradient}: {laid:.1} for {expected}");
    }
}

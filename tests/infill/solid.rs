//! Solid fills: no gaps, no surplus, and the right order.

use std::ops::ControlFlow;

use isoslice::toolpath::Role;
use serde_json::json;

use super::*;

/// The share of `area` that no bead covers, by sampling it.
fn gaps(beads: &[Bead], area: &Region) -> f64 {
    let segments: Vec<_> = beads.iter().flat_map(Bead::segments).collect();
    let (grid, outline, bounds) = (centre_lines(beads), EdgeGrid::of_rings(area.rings()), area.bounds());
    let covered = |p: Point| {
        let covers = |i: usize| {
            let (a, b) = segments[i];
            let foot = p.nearest_on_segment(a.at, b.at);
            let width = a.lerp(b, a.at.distance_mm(foot) / a.at.distance_mm(b.at)).width;
            if foot.distance_mm(p) <= f64::from(width) / 2.0 + 1e-4 {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        grid.near_segment(p, p, from_mm(WIDTH), covers).is_break()
    };
    let scattered = (0..30_000).map(|i| (DVec2::new(0.754_877_666, 0.569_840_291) * f64::from(i)).fract());
    let points = scattered.map(|share| bounds.min + Point::from_mm(share * bounds.size().to_mm()));
    let inside: Vec<Point> = points.filter(|&p| outline.contains(p)).collect();
    inside.iter().filter(|&&p| !covered(p)).count() as f64 / inside.len() as f64
}

#[test]
fn lines_cover_an_area_once_at_any_angle() {
    let filler = filler(json!({}));
    let strip = rectangle([0.0, 0.0], [30.0, 2.1]);
    let ring = disc([0.0, 0.0], 9.0).difference(&disc([0.0, 0.0], 6.0));
    for (name, shape) in [("plate", drilled()), ("strip", strip), ("ring", ring)] {
        for degrees in [0.0, 30.0, 41.0, 45.0, 53.0] {
            for (kind, leeway) in [(Fill::Solid, 0.04), (Fill::Top, 0.015)] {
                let area = turned(&shape, degrees);
                let beads = fill(&filler, &area, kind, layer(0));
                // What is left open, and what is laid in surplus, as mm² for each mm of the edge.
                let edge = area.islands[0].perimeter();
                let (open, surplus) =
                    (gaps(&beads, &area) * area.area() / edge, (plastic(&beads) - area.area()) / edge);
                println!("{name} {degrees} {kind:?}: {open:.4} open, {surplus:.3} surplus, {} strokes", beads.len());
                assert!(open < leeway && surplus > -0.01 && surplus < WIDTH / 4.0, "{name} at {degrees}");
                assert_inside(&beads, &area, 0.05 * WIDTH, name);
            }
        }
    }
}

#[test]
fn every_solid_pattern_lays_the_area() {
    for pattern in ["concentric", "spiral", "hilbertcurve"] {
        let beads = fill(&filler(json!({ "top_surface_pattern": pattern })), &drilled(), Fill::Top, layer(0));
        let (open, laid) = (gaps(&beads, &drilled()), plastic(&beads) / drilled().area());
        println!("{pattern}: {open:.4} open, {laid:.3} laid, {} strokes", beads.len());
        assert!(open < 0.06 && (laid - 1.0).abs() < 0.02, "{pattern}: {open} open, {laid} laid");
        assert!(beads.iter().all(|bead| bead.role == Role::TopSurface));
    }
}

#[test]
fn slivers_and_tails_are_filled_along_their_length() {
    let filler = filler(json!({}));
    for wide in [0.32, 0.5, 0.7, 0.95] {
        let sliver = turned(&rectangle([0.0, 0.0], [20.0, wide]), 17.0);
        let beads = fill(&filler, &sliver, Fill::Top, layer(0));
        assert_eq!(beads.len(), 1, "{wide}");
        assert!(gaps(&beads, &sliver) < 0.03 && (plastic(&beads) / sliver.area() - 1.0).abs() < 0.05, "{wide}");
    }
    let tail = rectangle([5.0, 0.0], [15.0, 0.33]);
    let beads = fill(&filler, &tail.union(&disc([0.0, 0.0], 5.5)), Fill::Top, layer(0));
    assert!(gaps(&beads, &tail) < 0.06);
}

#[test]
fn a_monotonic_line_comes_after_its_neighbours_on_one_side() {
    let beads = fill(&filler(json!({ "solid_infill_direction": 0 })), &drilled(), Fill::Top, layer(0));
    let is_line = |a: Point, b: Point| a.y == b.y && a.distance_mm(b) > 3.0;
    let lines: Vec<_> =
        beads.iter().flat_map(Bead::segments).map(|(a, b)| (a.at, b.at)).filter(|&(a, b)| is_line(a, b)).collect();
    assert!(lines.len() > 80);
    for (i, &(a, b)) in lines.iter().enumerate() {
        let beside = |&&(c, d): &&(Point, Point)| {
            (c.y - a.y).abs() < from_mm(1.2 * WIDTH) && c.x.max(d.x) > a.x.min(b.x) && c.x.min(d.x) < a.x.max(b.x)
        };
        assert!(lines[i + 1..].iter().filter(beside).all(|later| later.0.y > a.y), "at {}", a.to_mm());
    }
}

#[test]
fn a_bridge_is_strands_at_the_angle_given() {
    let area = turned(&rectangle([0.0, 0.0], [6.0, 20.0]), 30.0);
    let beads = fill(&filler(json!({})), &area, Fill::Bridge { angle: 30f64.to_radians() }, layer(9));
    let [bead] = &beads[..] else { panic!("{} strokes", beads.len()) };
    assert!(bead.role == Role::Bridge && bead.points.iter().all(|point| point.width == 0.48));
    let strands = bead.segments().map(|(a, b)| (b.at - a.at).to_mm()).filter(|step| step.length() > 1.0);
    assert_eq!(strands.filter(|step| (step.y / step.x - libm::tan(30f64.to_radians())).abs() < 1e-3).count(), 42);
}

#[test]
fn no_bead_is_fatter_than_firmware_accepts() {
    let filler = filler(json!({ "line_width": 1.2, "layer_height": 0.4 }));
    for area in [turned(&drilled(), 40.0), rectangle([0.0, 0.0], [20.0, 1.75])] {
        let beads = fill(&filler, &area, Fill::Solid, Layer { index: 2, z: 1.0, height: 0.4 });
        assert!(!beads.is_empty() && beads.iter().flat_map(|bead| &bead.points).all(|point| point.width * 0.4 < 0.64));
    }
}

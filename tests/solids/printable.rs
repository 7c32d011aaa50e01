//! Fine detail, dust and the first layer.

use std::f64::consts::PI;

use isoslice::geom::{Point, Region, from_mm};
use isoslice::solid::{Detail, dust};
use serde_json::json;

use super::{assert_near, common, cut, formula, heights, read, section, with};

/// A block, with a fin 0.15 mm thick and 8 mm long, a pin 0.2 mm across and a hole as fine.
const FINNED: &str = "min(max(abs(x + 5) - 4, abs(y) - 4, 0.1 - hypot(x + 5, y)), max(abs(x) - 7, abs(y - 2) - 0.075), hypot(x - 5, y + 5) - 0.1)";

#[test]
fn fine_detail_is_thickened_or_dropped_and_the_rest_is_untouched() {
    for angle in [0, 27] {
        let solid = read(with(formula(FINNED, 10.0), json!({ "rotate": [0, 0, angle] })));
        let slab = |drop_fine| solid.slabs(&[0.0], &Detail { drop_fine, ..Detail::default() }).unwrap().remove(0);
        let (thick, bare, true_area) = (slab(false), slab(true), 64.0 + 8.0 * 0.15);
        assert_eq!((thick.region.rings().count(), bare.region.rings().count()), (2, 1));
        assert_near(thick.region.area(), 64.0 + 8.0 * 0.4 + 0.17, 0.1);
        assert_near(thick.region.opened(from_mm(0.19)).area(), thick.region.area(), 0.05);
        assert_near(thick.thickened, thick.region.area() - true_area, 0.03);
        assert_near(bare.region.area(), 64.0, 0.03);
        assert_near(bare.dropped, 8.0 * 0.15 + PI * 0.01, 0.03);
    }
}

#[test]
fn a_mitre_is_not_fine_detail() {
    let triangle = read(formula("max(-x, -y, x + y - 8)", 10.0));
    let slab = triangle.slabs(&[0.0], &Detail::default()).unwrap().remove(0);
    assert_eq!(slab.thickened, 0.0);
    assert_near(slab.region.area(), 32.0, 0.1);
}

#[test]
fn a_shell_far_thinner_than_a_pixel_becomes_one_closed_wall() {
    let region = section(&read(formula("abs(hypot(x, y) - 15) - 0.045", 20.0)), 0.0);
    assert_eq!((region.islands.len(), region.rings().count()), (1, 2));
    assert_near(region.area(), 2.0 * PI * 15.0 * 0.4, 1.0);
    assert!(region.rings().flatten().count() < 400);
}

#[test]
fn a_wall_finer_than_the_grid_is_printed_or_reported() {
    // A block with a fin 0.02 mm thick and 10 mm long. Some of these places lie between two rows of nodes.
    let finned = |y: f64| {
        formula(&format!("min(max(abs(x + 5) - 3, abs(y) - 4), max(abs(x - 3) - 5, abs(y - {y}) - 0.01))"), 10.0)
    };
    let mut lost = Vec::new();
    for y in (0..8).map(|step| f64::from(step) * 0.007) {
        let slab = read(finned(y)).slabs(&[0.0], &Detail::default()).unwrap().remove(0);
        if slab.region.contains(Point::mm(3.0, y)) {
            assert_near(slab.dropped, 0.0, 0.005);
        } else {
            assert_near(slab.dropped, 0.2, 0.04);
            lost.push(y);
        }
    }
    let report = common::slice_file(finned(lost[0]).to_string().as_bytes(), json!({})).unwrap().report;
    assert!(report.notices.iter().any(|notice| notice.code == "detail_dropped"), "{:?}", report.notices);
    assert_near(report.dropped_mm3, 4.0, 0.8);
}

#[test]
fn nothing_is_reported_as_dropped_from_a_solid_that_is_traced_whole() {
    for description in [
        formula("x^2 + y^2 + z^2 - 400", 20.0),
        formula("abs(gyroid(x/2, y/2, z/2)) - 0.4", 10.0),
        // Intervals are loose for this torus.
        formula("(x^2 + y^2 + z^2 + 91)^2 - 400*(x^2 + y^2)", 14.0),
        with(formula("max(abs(x), abs(y), abs(z)) - 5", 9.0), json!({ "rotate": [45, 20, 0] })),
        // This wall lies between the nodes, but is alone in its layers, so the grid is moved on to it.
        with(formula("abs(y - 0.03) - 0.005", 5.0), json!({ "bounds": [[-5, 0, -5], [5, 0.1, 5]] })),
    ] {
        let solid = read(description.clone());
        let slabs = solid.slabs(&heights(&solid, 1.0), &Detail::default()).unwrap();
        let dropped: f64 = slabs.iter().map(|slab| slab.dropped).sum();
        assert!(dropped < 0.01, "{description}: {dropped} mm³");
    }
}

#[test]
fn the_first_and_last_layers_are_never_empty() {
    for description in [
        formula("abs(x) + abs(y) + abs(z) - 8", 30.0),
        formula("max(hypot(x - 0.3, y) - (z + 7)/12, z - 5)", 10.0),
        with(formula("max(abs(x), abs(y), abs(z)) - 5", 9.0), json!({ "rotate": [45, 0, 0] })),
        json!({ "solid": "julia", "c": [-0.2, 0.8], "size": 40, "rotate": [20, 70, 0] }),
        json!({ "solid": "mandelbulb", "size": 30 }),
        json!({ "solid": "ifs", "preset": "sierpinski", "rotate": [180, 0, 0] }),
        json!({ "solid": "menger", "level": 2, "rotate": [45, 35, 0] }),
    ] {
        let solid = read(description.clone());
        let ends = cut(&solid, &[solid.bounds().min.z + 0.1, solid.bounds().max.z - 0.1]);
        assert!(ends.iter().all(|region| region.area() > 0.01), "{description}");
    }
}

#[test]
fn only_small_loose_pieces_are_dust() {
    let ball = |x: f64, y: f64, z: f64, r: f64| format!("hypot(x - {x}, y - {y}, z - {z}) - {r}");
    let (body, loose, large) =
        ("max(abs(x), abs(y)) - 2".to_owned(), ball(6.0, 6.0, 0.0, 1.0), ball(-6.0, 6.0, 0.0, 2.0));
    let (on_bed, budding) = (ball(6.0, -6.0, -10.0, 1.0), ball(2.8, 0.0, 3.0, 1.0));
    let description = formula(&format!("min({})", [body, loose, large, on_bed, budding].join(", ")), 10.0);
    let solid = read(description.clone());
    let heights = heights(&solid, 0.2);
    let mut sections = cut(&solid, &heights);
    assert_eq!(dust::remove(&mut sections, &heights, &Detail { dust: 0.0, ..Detail::default() }), 0.0);
    assert_near(dust::remove(&mut sections, &heights, &Detail::default()), 4.0 / 3.0 * PI, 0.1);
    let holds = |layer: usize, x: f64, y: f64| sections[layer].contains(Point::mm(x, y));
    assert!(!holds(50, 6.0, 6.0) && holds(50, -6.0, 6.0) && holds(2, 6.0, -6.0) && holds(60, 2.8, 0.0));

    let report = common::slice_file(description.to_string().as_bytes(), json!({})).unwrap().report;
    assert_near(report.dust_mm3, 4.0 / 3.0 * PI, 0.1);
}

#[test]
fn pieces_that_touch_at_a_corner_or_lie_within_another_are_joined() {
    let square = |x: f64, side: f64| Region::polygon(&[[x, x], [x + side, x], [x + side, x + side], [x, x + side]]);
    let mut sections = vec![square(0.0, 20.0), square(5.0, 1.0), square(6.0, 1.0), square(5.0, 3.0), square(9.0, 1.0)];
    assert_near(dust::remove(&mut sections, &[0.1, 0.3, 0.5, 0.7, 0.9], &Detail::default()), 0.2, 1e-9);
    assert_eq!(sections.iter().map(Region::is_empty).collect::<Vec<_>>(), [false, false, false, false, true]);
}

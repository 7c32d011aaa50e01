//! Whole prints, read back from their G-code.

use serde_json::json;

use super::common::{Sliced, cube, slice};

fn sliced_cube(changes: serde_json::Value) -> Sliced {
    slice(&cube(20.0), changes)
}

#[test]
fn a_cube_takes_the_plastic_that_its_density_implies() {
    // Walls are 1,375 mm³, skins 530 and a fifth of the rest 1,219. Joins along the wall add a little.
    assert!((3124.0..3350.0).contains(&sliced_cube(json!({})).volume()));
    assert!((sliced_cube(json!({ "sparse_infill_density": 100 })).volume() / 8000.0 - 1.0).abs() < 0.01);
}

#[test]
fn a_gyroid_cube_takes_three_strokes_a_layer() {
    let moves = sliced_cube(json!({ "sparse_infill_pattern": "gyroid" })).moves;
    assert!(moves.windows(2).filter(|pair| !pair[0].is_part() && pair[1].is_part()).count() <= 300);
}

#[test]
fn without_walls_and_skins_only_the_lattice_is_laid() {
    let print = sliced_cube(json!({
        "sparse_infill_pattern": "gyroid", "wall_loops": 0, "top_shell_layers": 0, "bottom_shell_layers": 0,
    }));
    assert!(print.part().all(|step| step.role == "Internal infill"));
    assert!((print.volume() / 1600.0 - 1.0).abs() < 0.07, "{}", print.volume());
    let printing = print.moves.iter().skip_while(|step| !step.is_part());
    assert!(printing.filter(|step| step.volume == 0.0 && step.length() > 1.6).all(|step| step.retracted));
}

#[test]
fn a_pattern_that_misses_the_model_is_warned_of() {
    let hollow = |formula: &str| {
        let changes = json!({ "sparse_infill_pattern": "formula", "infill_formula": formula, "infill_cell_size": 6 });
        sliced_cube(changes).warns_of("no_infill")
    };
    assert!(hollow("x - 50") && !hollow("x - 5"));
    assert!(!sliced_cube(json!({ "sparse_infill_density": 0 })).warns_of("no_infill"));
}

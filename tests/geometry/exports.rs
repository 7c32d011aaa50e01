//! Files other than G-code.

use isoslice::mould::LevelCurve;
use isoslice::output::export::{self, ExportError, Format};
use isoslice::settings::PathSettings;
use isoslice::solid::Solid;
use serde_json::{Value, json};

use crate::common::{cuboid, inside_out, prism};
use crate::{load, solid};

fn text(part: &Solid, name: &str, format: Format, thickness: f64) -> String {
    String::from_utf8(export::solid_in_layers(part, name, format, thickness, &PathSettings::default()).unwrap())
        .unwrap()
}

#[test]
fn contours_are_written_as_json_and_obj() {
    let points = vec![[0.0, -0.000_001, 1.5], [-2.25, 100.0, 0.000_01], [1.0, 2.0, 3.0]];
    let curves = [
        LevelCurve { level: -0.5, closed: true, points: points.clone() },
        LevelCurve { level: 2.0, closed: false, points },
    ];
    let file: Value = serde_json::from_slice(&export::contours_json(&curves)).unwrap();
    assert_eq!(file["contours"][1], json!({"level": 2.0, "closed": false, "points": curves[1].points}));
    let vertices = "v 0 0 1.5\nv -2.25 100 0.00001\nv 1 2 3\n";
    let expected = format!("o contour_1_level_-0.5\n{vertices}l 1 2 3 1\no contour_2_level_2\n{vertices}l 4 5 6\n");
    assert_eq!(String::from_utf8(export::contours_obj(&curves)).unwrap(), expected);
}

#[test]
fn the_slice_file_has_its_documented_form() {
    let hollow = [cuboid([0.0; 3], [10.0, 8.0, 3.0]), inside_out(&cuboid([2.0, 2.0, 1.0], [4.0, 5.0, 2.0]))].concat();
    let file = text(&solid(&hollow), "a)\nEND", Format::Ssl, 1.0);
    let lines: Vec<&str> = file.lines().collect();
    assert_eq!(lines[..4], ["Slice V0", "FILE(a__END)", "SLICES()", "Z 1 1"]);
    let heights: Vec<_> = lines.iter().filter(|line| line.starts_with('Z')).collect();
    assert_eq!((heights, lines.last()), (vec![&"Z 1 1", &"Z 2 1", &"Z 3 1"], Some(&"END")));
    let area = |contour: &[&str]| {
        let pair = |line: &&str| line.split_once(' ').and_then(|(x, y)| x.parse().ok().zip(y.parse().ok()));
        let points: Vec<(f64, f64)> = contour.iter().filter_map(pair).collect();
        assert_eq!(points.len(), 4);
        (0..4).map(|i| points[i].0 * points[(i + 1) % 4].1 - points[i].1 * points[(i + 1) % 4].0).sum::<f64>() / 2.0
    };
    let areas: Vec<f64> = lines[3..lines.len() - 2].split(|line| *line == "C").map(area).collect();
    assert_eq!(areas, [80.0, 80.0, -6.0, 80.0]);
}

#[test]
fn svg_layers_lie_side_by_side_in_true_millimetres() {
    let wedge = prism(&[[100.0, 50.0], [120.0, 50.0], [100.0, 60.0]], 0.0, 12.0);
    let file = text(&solid(&wedge), "<b>&", Format::Svg, 3.0);
    assert!(file.contains(r#"width="50mm" height="30mm" viewBox="0 0 50 30""#) && file.contains("<title>_b__</title>"));
    let paths: Vec<&str> = file.lines().filter(|line| line.starts_with("<path")).collect();
    assert_eq!(paths.len(), 4);
    // The page's y runs down, so the corner with the greatest y is at the top.
    assert!(["2.5 2.5", "2.5 12.5", "22.5 12.5"].iter().all(|corner| paths[0].contains(corner)), "{}", paths[0]);
    assert!(["27.5 17.5", "27.5 27.5", "47.5 27.5"].iter().all(|corner| paths[3].contains(corner)), "{}", paths[3]);
}

#[test]
fn a_solid_with_no_mesh_is_exported_in_every_format() {
    let sponge = load(br#"{"solid": "menger", "level": 1, "size": 9}"#);
    let file = export::solid(&sponge, "sponge", Format::Stl, &PathSettings::default()).unwrap();
    assert!((load(&file).volume() - 540.0).abs() < 0.01);
    assert_eq!(text(&sponge, "", Format::Ssl, 3.0).matches("C\n").count(), 2 + 4 + 2);
    assert_eq!(text(&sponge, "", Format::Svg, 3.0).matches("<path").count(), 1 + 4 + 1);
}

#[test]
fn what_cannot_be_exported_is_refused() {
    assert_eq!("SML".parse::<Format>(), Err(ExportError::Sml));
    assert!("dxf".parse::<Format>().unwrap_err().to_string().contains("stl, svg and ssl"));
    let cube = solid(&cuboid([0.0; 3], [10.0; 3]));
    let refusal = |thickness| export::solid_in_layers(&cube, "", Format::Svg, thickness, &PathSettings::default());
    assert_eq!(refusal(0.0), Err(ExportError::BadThickness(0.0)));
    assert_eq!(refusal(1e-6), Err(ExportError::TooManyLayers(1e-6)));
    assert_eq!(refusal(50.0), Err(ExportError::NothingCut(50.0)));
}

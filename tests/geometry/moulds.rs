//! Moulds, measured from their STL files by slow and obvious means.

use std::f64::consts::PI;

use glam::DVec3;
use isoslice::mould::{MIN_WALL, Mould, MouldOptions, Section, build};
use isoslice::multilink::{DoubleLink, MultiLink};
use isoslice::output::export;
use isoslice::solid::{Detail, Mesh, Solid};
use rustc_hash::FxHashMap;
use serde_json::json;

use crate::common::{Triangle, circle, cuboid, inside_out, lathe, mapped, prism, slice_file, sphere};
use crate::{cone, fork, hemisphere, solid, torus};

const USUAL: MouldOptions =
    MouldOptions { pitch: 8.0, diameter: 4.0, depth: 6.0, section: Section::Round, parting: None };

fn distance_to_triangle(p: DVec3, triangle: &Triangle) -> f64 {
    let [a, b, c] = triangle.map(DVec3::from);
    let (normal, edges) = ((b - a).cross(c - a).normalize(), [(a, b), (b, c), (c, a)]);
    if edges.iter().all(|&(from, to)| (to - from).cross(p - from).dot(normal) > 0.0) {
        return (p - a).dot(normal).abs();
    }
    let nearest =
        |from: DVec3, to: DVec3| from.lerp(to, ((p - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0));
    edges.iter().map(|&(from, to)| nearest(from, to).distance(p)).fold(f64::INFINITY, f64::min)
}

/// A binary STL file as a double-link, with corners welded by position.
pub fn welded(file: &[u8]) -> DoubleLink {
    let (mut numbers, mut points) = (FxHashMap::default(), Vec::new());
    let mut corner = |bytes: &[u8]| {
        *numbers.entry(bytes.to_vec()).or_insert_with(|| {
            let coordinates = bytes.as_chunks().0.iter().map(|&word| f64::from(f32::from_le_bytes(word)));
            points.push(DVec3::from_slice(&coordinates.collect::<Vec<_>>()));
            points.len() as u32 - 1
        })
    };
    let faces: Vec<Vec<u32>> =
        file[84..].chunks(50).map(|facet| facet[12..48].chunks(12).map(&mut corner).collect()).collect();
    DoubleLink::new(points, &faces)
}

/// Builds a mould and checks all that must hold for any. Each piece must have one handle, its channel, and `handles`
/// more from the part's shape.
fn checked(part: &[Triangle], options: MouldOptions, handles: i64) -> Mould {
    let mould = build(&solid(part), &options).unwrap();
    let from_part = |p: DVec3| part.iter().map(|t| distance_to_triangle(p, t)).fold(f64::INFINITY, f64::min);
    for ((_, surface), circuit) in mould.parts.iter().zip(&mould.circuits) {
        let link = welded(&export::stl(surface));
        link.check().unwrap();
        assert_eq!(link.euler_characteristic(), -2 * handles);
        assert!(surface.volume() > 0.0);

        let line = &circuit.centre_line;
        let depths: Vec<f64> = line.windows(2).map(|step| from_part(step[0].midpoint(step[1]))).collect();
        assert!(depths.iter().all(|&depth| depth >= options.depth));
        // All but the two leads are at their depth, except where they round off a groove.
        let at_depth = |depth: &f64| *depth <= 1.1 * options.depth;
        let between_leads =
            &depths[depths.iter().position(at_depth).unwrap()..depths.iter().rposition(at_depth).unwrap()];
        assert!(between_leads.iter().filter(|depth| at_depth(depth)).count() * 100 >= between_leads.len() * 98);
        assert!(circuit.coverage > 0.97, "{}", circuit.coverage);

        let step = circuit.length / line.len() as f64;
        let half_turn = (1.2 * PI / 2.0 * (options.diameter + MIN_WALL) / step) as usize;
        for (i, p) in line.iter().enumerate() {
            assert!(line.iter().skip(i + half_turn).all(|q| p.distance(*q) >= options.diameter + MIN_WALL));
        }
        let block = Mesh::new(surface.clone()).bounds();
        for port in [line[0], line[line.len() - 1]] {
            assert!((0..2).any(|axis| port[axis] == block.min[axis] || port[axis] == block.max[axis]));
        }
    }
    mould
}

fn warns(mould: &Mould) -> Vec<&str> {
    mould.notices.iter().map(|notice| notice.code.as_str()).collect()
}

#[test]
fn a_hemisphere_and_a_cone_get_a_block_less_the_part_less_the_channel() {
    for part in [hemisphere(20.0, 48), cone(25.0, 50.0, 64)] {
        let mould = checked(&part, USUAL, 0);
        assert!(mould.notices.is_empty(), "{:?}", mould.notices);
        let (surface, length) = (&mould.parts[0].1, mould.circuits[0].length);
        let block = Mesh::new(surface.clone()).bounds().size().element_product();
        let expected = block - solid(&part).volume() - mould.channels.volume();
        assert!((surface.volume() / expected - 1.0).abs() < 1e-4);
        assert!((mould.channels.volume() / (4.0 * PI * length) - 0.97).abs() < 0.02);
    }
}

#[test]
fn the_pitch_sets_the_length_of_the_channel() {
    for pitch in [5.5, 8.0, 12.0] {
        let mould = checked(&hemisphere(30.0, 32), MouldOptions { pitch, ..USUAL }, 0);
        let expected = 2.0 * PI * 36.0 * 36.0 / pitch;
        assert!((mould.circuits[0].length / expected - 1.0).abs() < 0.15, "{} at {pitch}", mould.circuits[0].length);
    }
}

#[test]
fn flat_tops_branches_and_hollows_are_all_reached() {
    let options = MouldOptions { diameter: 3.0, depth: 5.0, ..USUAL };
    let tile = checked(&cuboid([0.0; 3], [60.0, 40.0, 10.0]), options, 0);
    assert!(tile.circuits[0].centre_line.iter().any(|p| p.distance(DVec3::new(30.0, 20.0, 15.0)) < 8.0));
    assert_eq!(warns(&checked(&fork(), options, 0)), ["mould_undercut"]);
    let cup = lathe(&[[0.0, 0.0], [25.0, 0.0], [25.0, 30.0], [21.0, 30.0], [21.0, 4.0], [0.0, 4.0]], 48);
    let core = |p: &DVec3| p.truncate().length() < 17.0 && p.z < 12.0;
    assert!(checked(&cup, options, 0).circuits[0].centre_line.iter().any(core));
    // A pitch far wider than the part is thick.
    checked(&cuboid([0.0; 3], [60.0, 2.0, 60.0]), MouldOptions { pitch: 25.0, ..options }, 0);
}

#[test]
fn a_part_with_no_flat_base_gets_a_sprue() {
    let ring = checked(&torus(22.0, 7.0, 32), USUAL, 1);
    assert_eq!(warns(&ring), ["mould_gate", "mould_undercut"]);
    let spike = mapped(&cone(15.0, 30.0, 32), |[x, y, z]| [x, -y, -z]);
    let block = Solid::Mesh(Mesh::new(checked(&spike, USUAL, 0).parts.remove(0).1));
    let underside = block.slabs(&[block.bounds().min.z + 0.1], &Detail::default()).unwrap().remove(0).region;
    assert_eq!(underside.islands[0].holes().len(), 1);
    assert!(-isoslice::geom::ring_area(&underside.islands[0].holes()[0]) > 10.0);
}

#[test]
fn each_half_of_a_split_mould_is_closed_and_has_its_own_circuit() {
    let ball = sphere(20.0, 32);
    let middle = solid(&ball).bounds().centre().z;
    let mould = build(&solid(&ball), &MouldOptions { parting: Some(middle), ..USUAL }).unwrap();
    assert_eq!(warns(&mould), ["mould_gate"]);
    // The sprue goes right through the lower half, as a second handle.
    for (((name, half), circuit), (expected, side, euler)) in
        mould.parts.iter().zip(&mould.circuits).zip([("lower", -1.0, -2), ("upper", 1.0, 0)])
    {
        let link = welded(&export::stl(half));
        link.check().unwrap();
        assert_eq!((name.as_str(), link.euler_characteristic()), (expected, euler));
        assert!(link.points.iter().all(|p| (p.z - middle) * side > -0.011));
        assert!(circuit.centre_line.iter().all(|p| (p.z - middle) * side > 2.0 + MIN_WALL) && circuit.coverage > 0.97);
    }
}

#[test]
fn a_teardrop_has_no_roof_flatter_than_45_degrees() {
    for (section, up) in [(Section::Teardrop, 1.0), (Section::TeardropDown, -1.0), (Section::Round, 1.0)] {
        let channels = checked(&hemisphere(20.0, 32), MouldOptions { section, pitch: 9.0, ..USUAL }, 0).channels;
        let (mut flat, mut whole) = (0.0, 0.0);
        for triangle in channels.triangles() {
            let [a, b, c] = triangle.map(|v| channels.points()[v as usize].as_dvec3());
            let normal = (b - a).cross(c - a);
            whole += normal.length();
            flat += if normal.normalize().z * up > 0.78 { normal.length() } else { 0.0 };
        }
        assert_eq!(flat / whole < 0.01, section != Section::Round, "{section:?} {}", flat / whole);
    }
}

#[test]
fn overlapping_shells_are_united_and_sealed_hollows_left_out() {
    let overlapping = [cuboid([0.0; 3], [12.0; 3]), cuboid([6.0, 6.0, 0.0], [18.0, 18.0, 8.0])].concat();
    let mould = build(&solid(&overlapping), &USUAL).unwrap();
    assert!(warns(&mould).contains(&"mould_resampled"));
    let block = Solid::Mesh(Mesh::new(mould.parts[0].1.clone()));
    assert!(!block.slabs(&[4.0], &Detail::default()).unwrap()[0].region.contains(isoslice::geom::Point::mm(9.0, 9.0)));

    let hollow = [cuboid([0.0; 3], [20.0; 3]), inside_out(&cuboid([5.0; 3], [15.0; 3]))].concat();
    assert_eq!(warns(&checked(&hollow, USUAL, 0)), ["mould_hollow"]);
}

#[test]
fn sizes_that_cannot_work_are_refused_with_the_reason() {
    let part = solid(&hemisphere(20.0, 16));
    let refused = [
        (MouldOptions { depth: 2.0, ..USUAL }, "at least 2.8 mm"),
        (MouldOptions { depth: 3.0, section: Section::Teardrop, ..USUAL }, "at least 3.7 mm"),
        (MouldOptions { pitch: 4.0, ..USUAL }, "at least 5.4 mm"),
        (MouldOptions { diameter: 0.3, ..USUAL }, "close up"),
        (MouldOptions { diameter: -4.0, ..USUAL }, "diameter must be"),
        (MouldOptions { pitch: f64::NAN, ..USUAL }, "pitch must be"),
        (MouldOptions { parting: Some(25.0), ..USUAL }, "through the part"),
        (MouldOptions { parting: Some(3.0), ..USUAL }, "too thin"),
    ];
    for (options, reason) in refused {
        let message = build(&part, &options).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
    assert!(build(&solid(&hemisphere(0.2, 16)), &USUAL).unwrap_err().to_string().contains("scale it"));
    let fine = MouldOptions { pitch: 2.5, diameter: 1.0, depth: 2.0, ..USUAL };
    assert!(build(&solid(&hemisphere(400.0, 16)), &fine).unwrap_err().is_limit());
    // The least sizes that the messages name do work.
    checked(&hemisphere(20.0, 32), MouldOptions { pitch: 5.4, depth: 2.8, ..USUAL }, 0);
}

#[test]
fn a_mould_slices_like_any_other_solid() {
    let options = MouldOptions { pitch: 5.0, diameter: 2.0, depth: 2.5, section: Section::Teardrop, parting: None };
    let mould = build(&solid(&cone(5.0, 7.0, 24)), &options).unwrap();
    let file = export::stl(&mould.parts[0].1);
    assert!(isoslice::import::load(&file, "mould").unwrap()[0].notices.is_empty());
    let printed = slice_file(&file, json!({"sparse_infill_density": 100, "layer_height": 0.3})).unwrap().volume();
    assert!((printed / mould.parts[0].1.volume() - 1.0).abs() < 0.1, "{printed}");
}

#[test]
fn a_cut_through_slivers_is_still_sealed() {
    // Each corner of a leaning prism is a cluster of edges, closer together than the grid that cuts are rounded to.
    let cluster = |&[x, y]: &[f64; 2]| [0.0, 1.0, 2.0, 3.0].map(|i| [x - y * i * 1e-6, y + x * i * 1e-6]);
    let outline: Vec<_> = circle(12.0, 40).iter().flat_map(cluster).collect();
    let leaning = mapped(&prism(&outline, 0.0, 20.0), |[x, y, z]| [x + 0.37 * z, y + 0.11 * z, z]);
    let part = Solid::Mesh(Mesh::new(welded(&crate::common::stl(&leaning)).triangulation()));
    let mould = build(&part, &MouldOptions { parting: Some(11.0), ..USUAL }).unwrap();
    assert!(!warns(&mould).contains(&"mould_resampled"));
    mould.parts.iter().for_each(|(_, half)| welded(&export::stl(half)).check().unwrap());
}

//! A slicer of the user's own, from the walls, infill, supports and writer.

use glam::DVec3;
use isoslice::geom::{Point, Region};
use isoslice::output::{LayerCode, ObjectLabel, OutputError, PrintInfo, Writer};
use isoslice::settings::PathSettings;
use isoslice::solid::Bounds;
use isoslice::toolpath::infill::{self, Fill, Filler, Guide};
use isoslice::toolpath::walls::{self, IslandWalls};
use isoslice::toolpath::{Approach, Bead, BeadPoint, Layer, LayerPaths, Role, Spiral, Stroke, order, support, travel};

use crate::assert_near;
use crate::settings::written_out;

const HEIGHT: f64 = 0.25;

fn square(side: f64) -> Region {
    let (low, high) = (100.0 - side / 2.0, 100.0 + side / 2.0);
    Region::polygon(&[[low, low], [high, low], [high, high], [low, high]])
}

fn layers(count: u32) -> Vec<Layer> {
    (0..count).map(|index| Layer { index, z: HEIGHT * f64::from(index + 1), height: HEIGHT }).collect()
}

fn filler(settings: &PathSettings) -> Filler {
    Filler::new(settings, Bounds { min: DVec3::new(90.0, 90.0, 0.0), max: DVec3::new(110.0, 110.0, 1.0) })
}

fn area(beads: &[Bead]) -> f64 {
    beads.iter().map(Bead::area).sum()
}

fn stroke(bead: Bead) -> Stroke {
    Stroke { approach: Approach { via: Vec::new(), retract: true }, bead, object: Some(0) }
}

fn writer(layer_count: u32) -> Writer {
    let label = ObjectLabel { name: "tile".to_owned(), outline: square(20.0).islands[0].outer().to_vec() };
    Writer::new(&written_out(), &PrintInfo { layer_count, objects: vec![label], date: None }).unwrap()
}

#[test]
fn a_solid_tile_takes_its_volume_of_plastic() {
    let (settings, layers, sections) = (written_out().paths, layers(4), vec![square(20.0); 4]);
    let (filler, writer) = (filler(&settings), writer(4));
    let guides: Vec<Guide> = infill::plan(&sections, &layers, &settings);
    let mut summaries = Vec::new();
    for ((layer, section), guide) in layers.iter().zip(&sections).zip(&guides) {
        let section = walls::compensate_foot(&walls::compensate_size(section, &settings), &settings);
        let (island, mut at) = (&section.islands[0], Point::default());
        let IslandWalls { loops, interior, fallback, too_thin } = walls::generate(island, &settings);
        assert_eq!((loops.len(), fallback, too_thin), (3, false, 0.0));
        let walls = IslandWalls { loops, interior, fallback, too_thin };
        let mut beads = walls::sequence(&walls, &mut at, layer, &settings);
        beads.extend(filler.fill(&walls.interior, Fill::Solid, layer, island, guide, &mut at));
        let mut strokes: Vec<Stroke> = beads.into_iter().map(stroke).collect();
        travel::route(&mut strokes, &section, &settings);

        let paths = LayerPaths { layer: *layer, strokes, spiral: None };
        let LayerCode { text, preview, summary } = writer.layer(&paths, true).unwrap();
        assert!(String::from_utf8(text).unwrap().contains(";TYPE:External perimeter"));
        assert!(!preview.is_empty() && preview.len().is_multiple_of(6) && summary.time_s > 0.0);
        assert!(writer.joules_per_mm3(layer) > 0.0);
        summaries.push(summary);
    }
    let frame = writer.finish(&summaries, &sections, &layers).unwrap();
    assert_near(frame.totals.filament_mm * written_out().output.material.filament_area(), 400.0);
    assert!(String::from_utf8(frame.header).unwrap().contains("M109 S215"));
}

#[test]
fn each_kind_of_fill_has_its_role() {
    let (settings, section, layer) = (written_out().paths, square(20.0), layers(2)[1]);
    for kind in [Fill::Sparse, Fill::Solid, Fill::Top, Fill::Bottom, Fill::Bridge { angle: 0.0 }] {
        let (guide, mut at) = (Guide::default(), Point::default());
        let beads = filler(&settings).fill(&section, kind, &layer, &section.islands[0], &guide, &mut at);
        let role = match kind {
            Fill::Sparse => Role::SparseInfill,
            Fill::Solid | Fill::Bottom => Role::SolidInfill,
            Fill::Top => Role::TopSurface,
            Fill::Bridge { angle: _ } => Role::Bridge,
        };
        assert_eq!(beads[0].role, role);
    }
    let lines = infill::lines(&section, 0.0, 0.5, 0.5, Role::Ironing);
    assert_near(area(&order::nearest_first(lines, &mut Point::default(), order::cut_nearest)), 400.0);
    assert!(!infill::sample("gyroid").unwrap().is_empty());
    assert!(!walls::overlay(&section.islands[0], &settings).0.is_empty());
}

#[test]
fn supports_stand_under_a_table() {
    let mut settings = written_out().paths;
    settings.support.enable_support = true;
    let sections = [vec![square(4.0); 16], vec![square(20.0); 4]].concat();
    let (plan, notices) = support::plan(&sections, &layers(20), &settings);
    assert!(notices.is_empty() && plan[16..].iter().all(support::SupportLayer::is_empty));
    assert!(plan[0].footprint().area() > 0.0);
    assert_eq!(support::beads(&plan[6], &settings)[0].role, Role::Support);
    assert_eq!(support::beads(&plan[14], &settings)[0].role, Role::SupportInterface);
    settings.support.raft_layers = 2;
    assert_eq!(support::raft_heights(&settings)[..2], [HEIGHT; 2]);
}

#[test]
fn roles_keep_their_numbers() {
    use Role::*;
    let walls_and_fills = [OuterWall, InnerWall, OverhangWall, SparseInfill, SolidInfill, TopSurface];
    let others = [Bridge, GapFill, Ironing, Skirt, Support, SupportInterface];
    for (number, role) in (0..).zip(walls_and_fills.into_iter().chain(others)) {
        let of_the_part = match role {
            OuterWall | InnerWall | OverhangWall | SparseInfill | SolidInfill | TopSurface => true,
            Bridge | GapFill | Ironing => true,
            Skirt | Support | SupportInterface => false,
        };
        assert_eq!((role as u8, of_the_part), (number, number < 9));
    }
}

#[test]
fn the_writer_refuses_a_bead_off_the_bed() {
    let point = |x| BeadPoint { at: Point::mm(x, 100.0), width: 0.45, overhangs: false };
    let bead = Bead { role: Role::OuterWall, points: vec![point(100.0), point(300.0)], closed: false };
    let spiral = Some(Spiral { continues: false, continued: false });
    match writer(2).layer(&LayerPaths { layer: layers(2)[1], strokes: vec![stroke(bead)], spiral }, false).unwrap_err()
    {
        OutputError::Unsafe(_) => {}
        other @ (OutputError::Settings(_) | OutputError::Vendor(_) | OutputError::Empty) => panic!("{other}"),
    }
}

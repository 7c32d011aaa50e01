//! Two-part moulds, measured along upright lines through the part and both halves.

use glam::{DMat3, DVec2, DVec3};
use isoslice::mould::{HalfKind, Halves, MouldOptions, Section, build, halves};
use isoslice::multilink::{MultiLink, Triangulation};
use isoslice::output::export;
use isoslice::solid::Bounds;

use crate::common::{Triangle, cuboid, lathe, mapped, sides, sphere};
use crate::moulds::welded;
use crate::solid;

const USUAL: MouldOptions =
    MouldOptions { pitch: 8.0, diameter: 3.0, depth: 5.0, section: Section::Round, parting: None };

/// The lowest and the highest point of a surface on the upright line through `at`.
fn span(surface: &[[DVec3; 3]], at: DVec2) -> Option<(f64, f64)> {
    let height = |corners: &[DVec3; 3]| {
        let weights =
            [0, 1, 2].map(|i| (corners[(i + 1) % 3].truncate() - at).perp_dot(corners[(i + 2) % 3].truncate() - at));
        let covers = weights.iter().all(|&w| w > 0.0) || weights.iter().all(|&w| w < 0.0);
        covers.then(|| (0..3).map(|i| weights[i] * corners[i].z).sum::<f64>() / weights.iter().sum::<f64>())
    };
    surface.iter().filter_map(height).map(|z| (z, z)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

fn facets(surface: &Triangulation) -> Vec<[DVec3; 3]> {
    surface.triangles().iter().map(|triangle| triangle.map(|v| surface.points()[v as usize].as_dvec3())).collect()
}

/// Makes the mould of a part with no undercut, and checks all that must hold for one.
fn opens(part: &[Triangle], options: MouldOptions) -> Halves {
    let mould = halves(&solid(part), &options).unwrap();
    assert!(mould.notices.is_empty() && mould.undercuts.triangles().is_empty(), "{:?}", mould.notices);
    assert_eq!((mould.keys.len(), mould.bolts.len(), mould.vents.len()), (3, 4, 3));
    for half in &mould.halves {
        let link = welded(&export::stl(&half.surface));
        link.check().unwrap();
        // One body, with a handle for its channel and one for each bolt.
        assert_eq!(link.euler_characteristic(), 2 - 2 * 5);
        assert!(half.circuit.least_depth >= options.depth);
    }
    let part: Vec<[DVec3; 3]> = part.iter().map(|triangle| triangle.map(DVec3::from)).collect();
    let [lower, upper] = mould.halves.each_ref().map(|half| facets(&half.surface));
    let Bounds { min, max } = Bounds::around(lower.iter().flatten().copied());
    let extent = Bounds::around(part.iter().flatten().copied());
    let is_in_run = |at: DVec2, mouth: DVec3, half_width: f64| {
        let along = usize::from(mouth.y == min.y || mouth.y == max.y);
        let is_on_its_side = (at[along] - mouth[along]).abs() < (extent.centre()[along] - mouth[along]).abs();
        is_on_its_side && (at[1 - along] - mouth[1 - along]).abs() < half_width
    };
    let may_gape = |at: DVec2| {
        is_in_run(at, mould.gate, 6.1)
            || mould.vents.iter().any(|&vent| is_in_run(at, vent, 1.6))
            || mould.keys.iter().any(|key| key.distance(at) < 3.6)
    };
    let mut lines = 0;
    for i in 0..24 {
        let x = min.x + (max.x - min.x) * (f64::from(i) + 0.371) / 24.0;
        let is_cut = |facet: &&[DVec3; 3]| facet.iter().any(|p| p.x <= x) && facet.iter().any(|p| p.x >= x);
        let [lower, upper] = [&lower, &upper].map(|half| half.iter().filter(is_cut).copied().collect::<Vec<_>>());
        for at in (0..24).map(|j| DVec2::new(x, min.y + (max.y - min.y) * (f64::from(j) + 0.617) / 24.0)) {
            let Some(((_, floor), (roof, _))) = span(&lower, at).zip(span(&upper, at)) else { continue };
            // Each half lies wholly on its own side of the part and of the other, so it can be drawn away.
            let (bottom, top) = span(&part, at).unwrap_or((roof, floor));
            assert!(floor < bottom + 0.02 && roof > top - 0.02, "caught at {at}");
            lines += 1;
            // They meet the part or each other everywhere but in the gate, the vents and the keys' play.
            assert!(floor > bottom - 0.02 && roof < top + 0.02 || may_gape(at), "open at {at}");
        }
    }
    assert!(lines > 500);
    mould
}

fn roles(mould: &Halves) -> [HalfKind; 2] {
    mould.halves.each_ref().map(|half| half.role)
}

/// Its rim is at the top.
fn cup() -> Vec<Triangle> {
    lathe(&[[0.0, 0.0], [15.0, 0.0], [17.0, 20.0], [15.5, 20.0], [13.6, 1.5], [0.0, 1.5]], 32)
}

/// A plate with a step in it, whose flanges share no height.
fn stepped() -> Vec<Triangle> {
    let outline =
        [[0.0, 0.0], [15.0, 0.0], [15.0, 9.0], [27.0, 9.0], [27.0, 12.0], [12.0, 12.0], [12.0, 3.0], [0.0, 3.0]];
    let mut triangles = sides(&outline, 0.0, 14.0);
    for [a, b, c] in [[0, 1, 6], [0, 6, 7], [1, 2, 6], [2, 5, 6], [2, 3, 4], [2, 4, 5]] {
        let at = |corners: [usize; 3], z| corners.map(|i| [outline[i][0], outline[i][1], z]);
        triangles.extend([at([a, b, c], 14.0), at([a, c, b], 0.0)]);
    }
    turned(&triangles, DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y))
}

fn turned(part: &[Triangle], turn: DMat3) -> Vec<Triangle> {
    mapped(part, |p| (turn * DVec3::from(p)).to_array())
}

#[test]
fn a_cup_is_parted_at_its_rim_either_way_up_and_its_core_is_cooled() {
    let upright = opens(&cup(), USUAL);
    assert_eq!((upright.parting, roles(&upright)), ([20.0; 2], [HalfKind::Cavity, HalfKind::Core]));
    let core = &upright.halves[1];
    assert!(core.circuit.centre_line.iter().any(|p| p.truncate().length() < 10.0 && p.z < 8.0));
    assert!(core.distances.iter().all(|distance| (3.4..11.5).contains(distance)));

    let far_off = mapped(&cup(), |[x, y, z]| [x + 200.3, -y - 150.7, 77.0 - z]);
    let inverted = opens(&far_off, MouldOptions { section: Section::Teardrop, ..USUAL });
    assert_eq!((inverted.parting, roles(&inverted)), ([57.0; 2], [HalfKind::Core, HalfKind::Cavity]));

    // The plain block leaves this core loose and uncooled, but it is not undercut.
    let codes: Vec<String> = build(&solid(&far_off), &USUAL).unwrap().notices.into_iter().map(|n| n.code).collect();
    assert_eq!(codes, ["mould_coverage", "mould_loose_core"]);
}

#[test]
fn plates_balls_and_holes_get_level_partings() {
    assert_eq!(opens(&cuboid([0.0; 3], [20.0, 16.0, 3.0]), USUAL).parting, [0.0; 2]);
    let ball = sphere(10.0, 24);
    assert_eq!(opens(&ball, USUAL).parting, [solid(&ball).bounds().centre().z; 2]);
    // The hole in a pot's floor is shut off down there, far from the parting at the rim.
    let pot = lathe(&[[3.0, 0.0], [14.0, 0.0], [16.0, 12.0], [14.0, 12.0], [12.0, 2.0], [3.0, 2.0]], 24);
    let [lowest, highest] = opens(&pot, USUAL).parting;
    assert!(lowest <= 2.0 && highest == 12.0);
}

#[test]
fn the_parting_leaves_the_plane_where_no_plane_frees_the_part() {
    assert_eq!(opens(&stepped(), USUAL).parting, [3.0, 9.0]);
    let tilt = DMat3::from_cols(DVec3::new(0.96, 0.0, 0.28), DVec3::Y, DVec3::new(-0.28, 0.0, 0.96));
    let [lowest, highest] = opens(&turned(&cuboid([0.0; 3], [25.0, 16.0, 3.0]), tilt), USUAL).parting;
    assert!(highest - lowest > 4.0);

    let forced = halves(&solid(&stepped()), &MouldOptions { parting: Some(1.0), ..USUAL }).unwrap();
    let message = &forced.notices[0].message;
    assert!(message.starts_with("The upper half would catch") && message.contains("Leave the parting"), "{message}");
    let missed = halves(&solid(&stepped()), &MouldOptions { parting: Some(13.0), ..USUAL }).unwrap_err();
    assert!(missed.to_string().contains("from 0.00 to 12.00"), "{missed}");
}

#[test]
fn an_undercut_is_shown_where_it_is_and_a_turn_is_advised_only_if_it_helps() {
    let lying = turned(&cup(), DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y));
    let mould = halves(&solid(&lying), &USUAL).unwrap();
    assert!(mould.notices[0].code == "mould_undercut" && mould.notices[0].message.contains("90° about x: nothing"));
    let is_inside = |p: &glam::Vec3| p.y < -1.49 && p.with_y(0.0).length() < 15.51;
    assert!(!mould.undercuts.points().is_empty() && mould.undercuts.points().iter().all(is_inside));

    let jar = lathe(&[[0.0, 0.0], [10.0, 0.0], [10.0, 12.0], [4.0, 12.0], [8.0, 2.0], [0.0, 2.0]], 16);
    let mould = halves(&solid(&jar), &USUAL).unwrap();
    assert!(mould.notices[0].message.contains("No quarter turn frees it"), "{:?}", mould.notices);
    assert!(mould.notices.iter().all(|notice| notice.code != "mould_loose_core"));
}

#[test]
fn separate_bodies_are_still_parted_and_the_unfilled_one_is_named() {
    let stack = [cuboid([0.0; 3], [16.0, 10.0, 3.0]), cuboid([0.0, 0.0, 6.0], [16.0, 10.0, 9.0])].concat();
    let codes: Vec<String> = halves(&solid(&stack), &USUAL).unwrap().notices.into_iter().map(|n| n.code).collect();
    assert_eq!(codes, ["mould_undercut", "mould_sealed"]);
}

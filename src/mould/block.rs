//! The mould: a block with the cavity and a cooling circuit in it, whole or as two halves with a circuit each.
//!
//! A piece is handed out only if its finished centre line passes every rule again, its channel's skin obeys the laws
//! of a square patch, and its surface is watertight once corners at one place are taken as one.

use glam::{DVec3, Vec3};

use super::MouldError;
use super::cavity::{Cavity, shells};
use super::distance::TriangleTree;
use super::relax::{CentreLine, Site};
use super::rings::Offset;
use super::sheet::{CUT_PLAY, Sheet, area, normal};
use super::sizes::{MouldOptions, Sizes};
use super::{circuit, draw, skin};
use crate::multilink::{SquarePatch, Triangulation, curve};
use crate::notice::Notice;
use crate::solid::{Bounds, Solid};

/// A channel is at its depth while it is no more than this many times as deep as was asked.
const AT_DEPTH: f64 = 1.1;

/// A warning is given if less than this share of the surface behind the cavity is within a pitch of a channel.
const GOOD_COVERAGE: f64 = 0.95;

/// A warning is given if more than this share of the cavity leans against the draw by more than half a degree.
const UNDERCUT_SHARE: f64 = 0.005;
const UNDERCUT_SINE: f64 = 0.009;

/// A mould, in the part's coordinates.
#[derive(Clone, Debug, Default)]
pub struct Mould {
    /// The block, named `mould`, or its halves, named `lower` and `upper`. Each is watertight.
    pub parts: Vec<(String, Triangulation)>,
    /// The closed surface of the coolant.
    pub channels: Triangulation,
    /// One for each of the parts.
    pub circuits: Vec<Circuit>,
    pub notices: Vec<Notice>,
}

/// One channel from inlet to outlet, as measured on the finished mould. Lengths are in millimetres.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// From the middle of one port to the middle of the other. Either can be the inlet.
    pub centre_line: Vec<DVec3>,
    pub length: f64,
    /// The least distance from the cavity to a point of the centre line.
    pub least_depth: f64,
    /// The share of the length that is within 10% of the depth. The leads to the ports are never all within it.
    pub at_depth: f64,
    /// The share of the surface at the channels' depth that is within a pitch of the centre line.
    pub coverage: f64,
}

/// A mould round `part`, with cooling channels that follow its surface.
pub fn build(part: &Solid, options: &MouldOptions) -> Result<Mould, MouldError> {
    let sizes = Sizes::new(options)?;
    let mut mould = Mould::default();
    let cavity = Cavity::new(part, options.diameter, sizes.margin, &mut mould.notices)?;
    let floor = f64::from(cavity.floor);
    let min = (cavity.bounds.min - sizes.margin).floor().with_z(floor);
    let max = (cavity.bounds.max + sizes.margin).ceil();
    // Each piece's name and box, and the way it is drawn off the casting: up or down.
    let pieces = match options.parting {
        None => vec![("mould", Bounds { min, max }, 1.0)],
        Some(parting) => {
            let z = parting_height(&cavity, parting, &sizes)?;
            vec![
                ("lower", Bounds { min, max: max.with_z(z) }, -1.0),
                ("upper", Bounds { min: min.with_z(z), max }, 1.0),
            ]
        }
    };
    let with_sprue = Bounds { min: cavity.bounds.min.with_z(floor), ..cavity.bounds };
    let offset = Offset::new(&cavity.wall, &cavity.gate, with_sprue, &sizes)?;
    let mut channels = SquarePatch::default();
    for (name, block, draw) in pieces {
        let title = if options.parting.is_some() { format!("{name} half") } else { name.to_owned() };
        let site = Site { sizes: &sizes, wall: &cavity.wall, block, shape: None };
        let circuit = lay(&site, &offset, draw, options.depth)?.ok_or_else(|| no_circuit(&title))?;
        let skin = skin::sweep(&circuit.centre_line, options.diameter, options.section, sizes.tolerance, None)?;
        let hollow = cavity.surface.beyond(if draw > 0.0 { block.min.z } else { block.max.z } as f32, draw);
        let surface = assemble(&hollow, &skin, block, &|_| None)?;
        let shells = shells(&surface);
        mould.notices.extend(warnings(&title, &circuit, undercut(&hollow, &shells, &cavity.wall, draw), &shells));
        mould.parts.push((name.to_owned(), surface));
        mould.circuits.push(circuit);
        skin::gather(&mut channels, skin);
    }
    mould.channels = channels.triangulation();
    Ok(mould)
}

fn parting_height(cavity: &Cavity, parting: f64, sizes: &Sizes) -> Result<f64, MouldError> {
    let Bounds { min, max } = cavity.bounds;
    if !(parting > min.z && parting < max.z) {
        return Err(MouldError::Sizes(format!(
            "the parting plane must pass through the part, between the heights {:.2} and {:.2}, not at {parting}",
            min.z, max.z
        )));
    }
    let lowest = f64::from(cavity.floor) + 2.0 * (sizes.least_cover + CUT_PLAY);
    if parting < lowest {
        return Err(MouldError::Sizes(format!(
            "the lower half would be too thin to hold a channel: the parting plane must be at {:.1} or higher",
            (lowest * 10.0).ceil() / 10.0
        )));
    }
    cavity.surface.cut_height(parting, &[1.0, -1.0]).map(f64::from).ok_or_else(|| {
        MouldError::Part(format!("its outline touches or crosses itself at the height {parting}: part it at another"))
    })
}

pub(super) fn no_circuit(title: &str) -> MouldError {
    MouldError::Sizes(format!(
        "no circuit of these channels fits in the {title}: try a smaller diameter, or a greater depth or pitch"
    ))
}

/// The circuit of one piece, if there is room for one. It starts from the face on which the piece is opened.
pub(super) fn lay(site: &Site, offset: &Offset, draw: f64, depth: f64) -> Result<Option<Circuit>, MouldError> {
    let room = offset.room(site);
    let Some(centre_line) = circuit::join(site, offset.rings(site, &room, draw)?) else { return Ok(None) };

    // Each change was checked where it was made. This checks the whole, all but the straight ends in the outer wall.
    let mut whole = CentreLine::new(&centre_line, false, true);
    let in_outer_wall = |p: &&DVec3| !site.has_room_for(**p);
    let inlet = centre_line.iter().take_while(in_outer_wall).count();
    let outlet = centre_line.len() - centre_line.iter().rev().take_while(in_outer_wall).count();
    for (i, station) in whole.stations.iter_mut().enumerate() {
        station.free = (inlet..outlet).contains(&i);
    }
    if !site.faults(&whole, &[]).is_empty() {
        return Err(MouldError::Unsound("a channel comes too near the cavity, the outside or itself"));
    }
    let depths: Vec<f64> = centre_line.iter().map(|&p| site.wall.foot(p).distance(p)).collect();
    Ok(Some(Circuit {
        length: curve::length(&centre_line),
        least_depth: depths.iter().copied().fold(f64::INFINITY, f64::min),
        at_depth: depths.iter().filter(|&&found| found <= AT_DEPTH * depth).count() as f64 / depths.len() as f64,
        coverage: offset.coverage(site, &room, &centre_line),
        centre_line,
    }))
}

/// The surface of a piece: its hollow and its channel turned inside out, and what they leave of the block's faces.
/// The hollow's triangles come first. `reached` is as for [`Sheet::close_in_box`].
pub(super) fn assemble(
    hollow: &Sheet,
    skin: &SquarePatch,
    block: Bounds,
    reached: &dyn Fn(Vec3) -> Option<Vec3>,
) -> Result<Triangulation, MouldError> {
    let mut sheet = Sheet::default();
    sheet.append_reversed(hollow);
    for &[a, b, c, d] in &skin.squares[skin::END_SQUARES..] {
        sheet.add(&[a, d, c, b].map(|v| skin.points[v as usize].as_vec3()));
    }
    let closed = sheet.close_in_box(block.min.as_vec3(), block.max.as_vec3(), reached);
    let surface = closed.map(|()| sheet.linked()).filter(Triangulation::is_watertight);
    surface.ok_or(MouldError::Unsound("its surface is not watertight"))
}

/// The share of a hollow's area that hooks round the casting when the piece is drawn off. A loose core, which is
/// any of the piece's `shells` but the largest, is drawn the other way.
fn undercut(hollow: &Sheet, shells: &[(Vec<u32>, f64)], casting: &TriangleTree, draw: f64) -> f64 {
    let largest = shells.iter().map(|shell| shell.1).fold(0.0, f64::max);
    let mut draws = vec![draw; hollow.triangles.len()];
    for &triangle in shells.iter().filter(|shell| shell.1 < largest).flat_map(|shell| &shell.0) {
        if let Some(own) = draws.get_mut(triangle as usize) {
            *own = -draw;
        }
    }
    let (mut hooked, mut whole) = (0.0, f64::MIN_POSITIVE);
    for (facet, draw) in hollow.facets().zip(draws) {
        whole += area(facet);
        if normal(facet).normalize_or_zero().z * draw < -UNDERCUT_SINE && draw::catches(casting, facet, draw) {
            hooked += area(facet);
        }
    }
    hooked / whole
}

fn warnings(title: &str, circuit: &Circuit, undercut: f64, shells: &[(Vec<u32>, f64)]) -> Vec<Notice> {
    let mut notices = Vec::new();
    let has_loose_core = shells.iter().filter(|shell| shell.1 > 0.0).count() > 1;
    if circuit.coverage < GOOD_COVERAGE {
        // No channel reaches a loose core, however fine it is.
        let advice = if has_loose_core { "" } else { " A smaller diameter reaches more of it." };
        let message = format!(
            "In the {title}, {:.0}% of the surface behind the cavity is more than a pitch from a channel.{advice}",
            100.0 * (1.0 - circuit.coverage)
        );
        notices.push(Notice::new("mould_coverage", message));
    }
    if undercut > UNDERCUT_SHARE {
        let message = format!(
            "In the {title}, {:.0}% of the cavity is undercut, so a rigid casting will not draw out. Turn the part, \
             part the mould at another height, or use a flexible or soluble material.",
            (100.0 * undercut).ceil()
        );
        notices.push(Notice::new("mould_undercut", message));
    }
    if has_loose_core {
        let message = format!(
            "The {title} has a loose core, which must be held in place while it is filled. A two-part mould joins a \
             core to its half, and cools it."
        );
        notices.push(Notice::new("mould_loose_core", message));
    }
    if shells.iter().any(|shell| shell.1 < 0.0) {
        let message = format!("A separate body of the part is sealed inside the {title}, where it cannot be filled.");
        notices.push(Notice::new("mould_sealed", message));
    }
    notices
}

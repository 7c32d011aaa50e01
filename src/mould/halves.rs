//! A mould that opens: a cavity half and a core half, drawn apart along z, each with a cooling circuit of its own.

use glam::{DMat3, DVec2, DVec3, Vec3};
use serde::Serialize;

use super::blank::{Blanks, Stock};
use super::block::{Circuit, assemble, lay, no_circuit};
use super::cavity::{OuterSurface, from_outer_surface, shells};
use super::distance::TriangleTree;
use super::draw::{self, NEGLIGIBLE};
use super::fittings::{Bolt, Kind, Socket};
use super::parting::{DRAWS, METHODS, Method, outwardness};
use super::ports::SOCKET_WALL;
use super::relax::{Shape, Site};
use super::rings::Offset;
use super::sheet::{CUT_PLAY, Facet, Sheet, area, on_grid};
use super::sizes::{MIN_WALL, MouldOptions, Section, Sizes};
use super::{MouldError, cooling, skin};
use crate::multilink::{SquarePatch, Triangulation};
use crate::notice::Notice;
use crate::scene::{Object, Plate, Scene};
use crate::settings::Overrides;
use crate::solid::{Bounds, Mesh, Solid};

/// The least that a half is thicker than the part, in mm: room for the gate's mouth and the keys, and a back to them.
const LEAST_BACK: f64 = 10.0;

/// The thinnest solid shell that a half is printed with, in mm, and the narrowest common bead.
const LEAST_SHELL: f64 = 1.6;
const BEAD: f64 = 0.4;

/// The thickest shell that the settings allow, in mm.
const MOST_SHELL: f64 = 100.0;

/// Two halves are alike if one forms this share as much of the part's outside as the other.
const ALIKE: f64 = 0.99;

/// A two-part mould, in the part's coordinates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Halves {
    /// The lower and the upper.
    pub halves: [Half; 2],
    /// The closed surface of the coolant in both.
    pub channels: Triangulation,
    /// The lowest and the highest point of the parting line.
    pub parting: [f64; 2],
    /// Where the gate and each vent open in the sides of the block.
    pub gate: DVec3,
    pub vents: Vec<DVec3>,
    /// Where the keys and the bolt holes are, seen from above.
    pub keys: Vec<DVec2>,
    pub bolts: Vec<DVec2>,
    /// The thread of the bolts, such as `M5`.
    pub bolt_thread: &'static str,
    /// The thread to tap in the ports, such as `G1/8`. None if they are too wide for a common fitting.
    pub port_thread: Option<&'static str>,
    /// The parts of the part's surface on which a half would catch. It is empty if the part comes out.
    pub undercuts: Triangulation,
    /// Settings for each half as an object to print: solid from the channels to the cavity, and no supports.
    pub settings: Overrides,
    pub notices: Vec<Notice>,
}

/// One half of a mould.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Half {
    /// `lower` or `upper`.
    pub name: &'static str,
    pub role: HalfKind,
    /// It is watertight.
    pub surface: Triangulation,
    pub circuit: Circuit,
    /// The part's surface that it forms, in small triangles whose edges need not match.
    pub cavity: Triangulation,
    /// From each point of `cavity` to the coolant, in mm.
    pub distances: Vec<f32>,
    /// The turn that lays it on its back, to be printed.
    pub face_up: DMat3,
}

/// The cavity half forms more of the outside of the part, and the core half more of its inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum HalfKind {
    Cavity,
    Core,
}

impl Halves {
    /// The halves of the mould of a part called `name`, ready to slice: each face up, on a plate of its own.
    pub fn scene(&self, name: &str) -> Scene {
        let plate = |half: &Half| {
            let object = Object::new(&format!("{name}-{}", half.name), Solid::Mesh(Mesh::new(half.surface.clone())));
            Plate::new(vec![Object { transform: half.face_up, settings: self.settings.clone(), ..object }])
        };
        Scene { plates: self.halves.iter().map(plate).collect(), ..Scene::default() }
    }
}

/// A two-part mould of `part`. The parting is found, unless `options` give the height of a plane. A teardrop of either
/// kind points at the face of its own half, which is up when that is printed.
pub fn halves(part: &Solid, options: &MouldOptions) -> Result<Halves, MouldError> {
    let sizes = Sizes::new(options)?.for_halves();
    let mut notices = Vec::new();
    let OuterSurface { sheet, linked, bounds } =
        from_outer_surface(part, options.diameter, &mut notices, &|outer, _| Some(outer))?;
    let mut part = Sheet::default();
    sheet.facets().for_each(|facet| part.add(&facet.map(on_grid)));
    let (wall, socket, bolt) = (part.tree(), Socket::new(sizes.reach), Bolt::new(bounds));
    let block = block_round(bounds, &sizes, socket, bolt);
    let offset = Offset::new(&wall, &TriangleTree::default(), bounds, &sizes)?;
    let blanks = parted(&Stock { part: &part, wall: &wall, bounds, block, bolt }, options.parting)?;

    let outwards =
        blanks.cavity.each_ref().map(|side| side.facets().map(|f| outwardness(f, bounds.centre())).sum::<f64>());
    // Of two like halves, as round a ball, the upper is called the cavity.
    let cavity_side = usize::from(outwards[1] > ALIKE * outwards[0]);
    let mut channels = SquarePatch::default();
    let mut half = |side: usize| {
        let (name, draw) = (["lower", "upper"][side], DRAWS[side]);
        let face = Sheet::joined([&blanks.cavity[side], &blanks.rest[side]]);
        let shape = Shape { draw, face: face.tree(), keep_out: blanks.rest[side].tree(), socket };
        let site = Site { sizes: &sizes, wall: &wall, block, shape: Some(&shape) };
        let circuit = lay(&site, &offset, draw, options.depth)?.ok_or_else(|| no_circuit(&format!("{name} half")))?;
        let section = match options.section {
            Section::Round => Section::Round,
            Section::Teardrop | Section::TeardropDown => [Section::Teardrop, Section::TeardropDown][side],
        };
        let skin = skin::sweep(&circuit.centre_line, options.diameter, section, sizes.tolerance, Some(socket))?;
        let reached = |corner: Vec3| {
            let is_in_front = (f64::from(corner.z) - block.centre().z) * draw < 0.0;
            blanks.corners.into_iter().find(|own| is_in_front && own.truncate() == corner.truncate())
        };
        let surface = assemble(&face, &skin, block, &reached)?;
        skin::gather(&mut channels, skin);
        let (cavity, distances) = cooling::distances(&blanks.cavity[side], &circuit.centre_line, options.diameter);
        Ok::<_, MouldError>(Half {
            name,
            role: if side == cavity_side { HalfKind::Cavity } else { HalfKind::Core },
            surface,
            circuit,
            cavity,
            distances,
            face_up: DMat3::from_diagonal(DVec3::new(1.0, -draw, -draw)),
        })
    };
    let halves = [half(0)?, half(1)?];

    let undercuts = undercuts(&part, &wall, &blanks, options.parting.is_some(), &mut notices);
    for Half { name, surface, cavity, distances, .. } in &halves {
        if shells(surface).iter().filter(|shell| shell.1 > 0.0).count() > 1 {
            let message = format!("The {name} half has a loose core, which must be held in place while it is filled.");
            notices.push(Notice::new("mould_loose_core", message));
        }
        notices.extend(cooling::hot_spot(name, (cavity, distances), &wall, options));
    }
    if shells(&linked).len() > 1 {
        let message =
            "The part is several separate bodies, and the gate fills only one. Join them, or mould each alone.";
        notices.push(Notice::new("mould_sealed", message));
    }
    let places = |kind| blanks.fittings.iter().filter(|one| one.kind == kind).map(|one| one.centre).collect();
    Ok(Halves {
        halves,
        channels: channels.triangulation(),
        parting: blanks.parting,
        gate: blanks.gate,
        keys: places(Kind::Key),
        bolts: places(Kind::Bolt),
        vents: blanks.vents,
        bolt_thread: bolt.thread,
        port_thread: socket.thread,
        undercuts,
        settings: print_settings(options),
        notices,
    })
}

/// Beside the part there is room for a lead to turn into its socket, and for bolts outside the channels. Over and
/// under it there is room for a socket that has had to move away from the parting surface.
fn block_round(part: Bounds, sizes: &Sizes, socket: Socket, bolt: Bolt) -> Bounds {
    let beside =
        (socket.bore() + 2.0 * sizes.step + 2.0 * sizes.bend).max(sizes.least_cover + MIN_WALL + bolt.border());
    let round_socket = socket.radius + SOCKET_WALL;
    let behind = (sizes.depth.max(round_socket) + socket.radius / 2.0 + round_socket).max(LEAST_BACK);
    let margin =
        ((bolt.least_side() - part.size().truncate()) / 2.0).max(DVec2::splat(sizes.depth + beside)).extend(behind);
    Bounds { min: (part.min - margin).floor(), max: (part.max + margin).ceil() }
}

fn parted(stock: &Stock, height: Option<f64>) -> Result<Blanks, MouldError> {
    let Bounds { min, max } = stock.bounds;
    let Some(z) = height else {
        return Blanks::best(stock, &METHODS).ok_or_else(|| {
            MouldError::Part(
                "no parting line was found on it: turn it, or give the height of a parting plane".to_owned(),
            )
        });
    };
    if !(min.z - CUT_PLAY..=max.z + CUT_PLAY).contains(&z) {
        return Err(MouldError::Sizes(format!(
            "the parting plane must meet the part, at a height from {:.2} to {:.2}, not at {z}",
            min.z, max.z
        )));
    }
    let planes = [0.0, 2.0, -2.0].map(|shift| Method::Plane(z.clamp(min.z, max.z) + shift * CUT_PLAY));
    planes.into_iter().find_map(|plane| Blanks::best(stock, &[plane])).ok_or_else(|| {
        MouldError::Part(format!(
            "it cannot be parted and gated at the height {z}: try another, or leave it to be found"
        ))
    })
}

/// Where either half catches, with a warning if that is anywhere.
fn undercuts(
    part: &Sheet,
    wall: &TriangleTree,
    blanks: &Blanks,
    is_parting_given: bool,
    notices: &mut Vec<Notice>,
) -> Triangulation {
    let caught: [Vec<Facet>; 2] = [0, 1].map(|side| {
        draw::pieces(&blanks.cavity[side]).into_iter().filter(|&piece| draw::holds(wall, piece, DRAWS[side])).collect()
    });
    let mut sheet = Sheet::default();
    if caught.iter().flatten().copied().map(area).sum::<f64>() >= NEGLIGIBLE {
        notices.push(draw::notice(part, &caught, is_parting_given));
        caught.iter().flatten().for_each(|piece| sheet.add(&piece.map(|p| p.as_vec3())));
    }
    sheet.linked()
}

/// Infill between a channel and the cavity would leak and insulate, so the shells of the two are made to meet.
fn print_settings(options: &MouldOptions) -> Overrides {
    let shell = ((options.depth - options.diameter / 2.0) / 2.0).clamp(LEAST_SHELL, MOST_SHELL);
    let mut settings = Overrides::new();
    settings.insert("enable_support".to_owned(), false.into());
    settings.insert("wall_loops".to_owned(), ((shell / BEAD - 1e-9).ceil() as u32).into());
    settings.insert("top_shell_thickness".to_owned(), shell.into());
    settings.insert("bottom_shell_thickness".to_owned(), shell.into());
    settings
}

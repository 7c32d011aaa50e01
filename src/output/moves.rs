//! A layer's strokes as the moves that will be written, in the whole numbers that will be written.
//!
//! Rounding comes first: a move's filament follows from the distance between its rounded ends, so the section that
//! a firmware works out from the text is the one that was meant, however short the move.

use std::f64::consts::FRAC_PI_4;

use serde::{Deserialize, Serialize};

use super::number::round;
use super::{Writer, heat};
use crate::geom::{Point, Rect};
use crate::settings::{Config, OutputConfig, SpeedConfig};
use crate::toolpath::{Bead, BeadPoint, Pass, Role, Run, Stroke};

/// Filament is written in hundred-thousandths of a millimetre.
pub const E_PER_MM: f64 = 1e5;

/// A shorter stretch, in mm, is about one motor step and has no direction to speak of. It joins the next.
const SHORTEST_MOVE: f64 = 0.01;

/// A tapering stretch is cut into moves whose widths differ by this much, in mm, as long as they are no shorter than
/// `SHORTEST_TAPER`, over which the melt would smooth the step anyway.
const WIDTH_STEP: f64 = 0.04;
const SHORTEST_TAPER: f64 = 0.4;

/// A stretch that takes more filament than this, in mm, is cut up too: Marlin refuses twice as much in one move.
const LONGEST_PUSH: f64 = 100.0;

/// The speed of a wipe in mm/s. It goes back over a bead that is still soft.
const WIPE_SPEED: f64 = 50.0;

/// A turn of a spiral whose ends are nearer than this, in mm, is a whole loop, which can be gone round again.
const CLOSED_TURN: f64 = 1.0;

/// A position of the nozzle in microns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spot {
    pub x: i32,
    pub y: i32,
    pub z: i32,
}

impl Spot {
    #[inline(always)]
    pub fn new(at: Point, z: i32) -> Self {
        let microns = |units: i32| ((i64::from(units) * 1000 + (1 << 15)) >> 16) as i32;
        Self { x: microns(at.x), y: microns(at.y), z }
    }

    #[inline(always)]
    pub fn point(self) -> Point {
        Point::mm(mm(self.x), mm(self.y))
    }

    /// Seen from above, in mm.
    #[inline(always)]
    pub fn distance(self, other: Self) -> f64 {
        let (x, y) = (mm(other.x - self.x), mm(other.y - self.y));
        (x * x + y * y).sqrt()
    }
}

#[inline(always)]
pub fn microns(mm: f64) -> i32 {
    round(mm * 1000.0)
}

#[inline(always)]
pub fn mm(microns: i32) -> f64 {
    f64::from(microns) * 0.001
}

/// A speed in mm/s as a feed in mm/min. It is rounded down, so that it keeps within any limit that the speed did.
#[inline(always)]
pub fn feed(speed: f64) -> u32 {
    ((speed * 60.0 + 1e-6) as u32).max(1)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    Lay(Role),
    Travel {
        retracted: bool,
    },
    /// A travel that draws the filament back.
    Wipe,
    /// Only the filament moves.
    Filament,
    /// Only Z moves.
    Lift,
}

#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub action: Action,
    pub to: Spot,
    /// Filament, in units of 1 / [`E_PER_MM`].
    pub e: i32,
    /// In mm/min.
    pub feed: u32,
    /// What the feed applies to, in mm: the way across the bed, or else that of Z or of the filament.
    pub length: f64,
    /// The bead's mean width in mm.
    pub width: f32,
    pub object: Option<u16>,
}

impl Move {
    /// In mm/s.
    #[inline(always)]
    pub fn speed(&self) -> f64 {
        f64::from(self.feed) * (1.0 / 60.0)
    }

    #[inline(always)]
    pub fn filament_mm(&self) -> f64 {
        f64::from(self.e) * (1.0 / E_PER_MM)
    }
}

/// A layer's moves. Unless it `continues`, the first two lead to `start` from wherever the nozzle is, and count as
/// having no length.
pub struct Path {
    pub start: Spot,
    pub moves: Vec<Move>,
    /// Whether the nozzle is already laying when the layer starts, and still is when it ends.
    pub continues: bool,
    pub continued: bool,
}

impl Path {
    /// The filament that is laid.
    pub fn filament_mm(&self) -> f64 {
        let laid = self.moves.iter().filter(|step| matches!(step.action, Action::Lay(_)));
        laid.map(|step| i64::from(step.e)).sum::<i64>() as f64 / E_PER_MM
    }
}

/// The feeds and lengths that are the same on every layer, within the printer's limits.
pub struct Rates {
    pub travel: u32,
    pub lift: u32,
    pub retract: u32,
    pub unretract: u32,
    /// In units of 1 / [`E_PER_MM`].
    pub retraction: i32,
    /// The highest that the nozzle can go, in microns.
    pub ceiling: i32,
}

impl Rates {
    pub fn new(settings: &Config) -> Self {
        let OutputConfig { speeds, retraction, firmware, .. } = &settings.output;
        let back = retraction.retraction_speed;
        let forward = if retraction.deretraction_speed > 0.0 { retraction.deretraction_speed } else { back };
        Self {
            travel: feed(speeds.travel_speed.min(firmware.machine_max_speed_xy)),
            lift: feed(firmware.machine_max_speed_z),
            retract: feed(back.min(firmware.machine_max_speed_e)),
            unretract: feed(forward.min(firmware.machine_max_speed_e)),
            retraction: microns(retraction.retraction_length) * 100,
            ceiling: microns(settings.paths.machine.printable_height),
        }
    }
}

/// The most plastic, in mm³/s, that the material, the hot end's power and the extruder allow on a layer.
pub fn greatest_flow(settings: &OutputConfig, layer: u32) -> f64 {
    let OutputConfig { material, firmware, .. } = settings;
    let melted = firmware.hotend_melting_power / heat::joules_per_mm3(material, layer);
    material.filament_max_volumetric_speed.min(melted).min(firmware.machine_max_speed_e * material.filament_area())
}

/// In mm/s, before flow and cooling have their say.
fn role_speed(settings: &OutputConfig, speeds: &SpeedConfig, role: Role, level: u32) -> f64 {
    let speed = match role {
        Role::OuterWall => speeds.outer_wall_speed,
        Role::InnerWall => speeds.inner_wall_speed,
        Role::OverhangWall => speeds.overhang_wall_speed.min(speeds.outer_wall_speed),
        Role::SparseInfill => speeds.sparse_infill_speed,
        Role::SolidInfill => speeds.internal_solid_infill_speed,
        Role::TopSurface => speeds.top_surface_speed,
        Role::Bridge => speeds.bridge_speed,
        Role::GapFill => speeds.gap_infill_speed,
        Role::Ironing => speeds.ironing_speed,
        Role::Skirt | Role::Support => speeds.support_speed,
        Role::SupportInterface => speeds.support_interface_speed,
    };
    let on_bed = if level == 0 { settings.speeds.initial_layer_speed } else { speed };
    speed.min(on_bed).min(settings.firmware.machine_max_speed_xy)
}

/// How the nozzle's height, and the share of a layer that lies under it, change along a bead.
#[derive(Clone, Copy)]
struct Ramp {
    /// In microns.
    rise: f64,
    depth: [f64; 2],
}

struct Planner<'a> {
    writer: &'a Writer,
    moves: Vec<Move>,
    at: Spot,
    object: Option<u16>,
    /// How many passes lie under this one.
    level: u32,
    /// The layer's top, and the height of retracted travels, in microns.
    top: i32,
    clear: i32,
    greatest_flow: f64,
    /// Whether a straight travel between two of the layer's beads may leave the bed.
    near_edge: bool,
}

pub fn plan(writer: &Writer, pass: &Pass) -> Path {
    let all = || pass.runs.iter().flat_map(|run| run.strokes.iter().map(move |stroke| (stroke, run)));
    let with_runs = || all().filter(|(stroke, _)| stroke.bead.points.len() > 1);
    let strokes = || with_runs().map(|(stroke, _)| stroke);
    let Some((first, run)) = with_runs().next() else {
        return Path { start: Spot::default(), moves: Vec::new(), continues: false, continued: false };
    };
    let (settings, layer, level) = (&writer.settings.output, &pass.place.layer, pass.place.level);
    let spiral = pass.spiral.filter(|_| all().count() == 1);
    let (continues, continued) = spiral.map_or((false, false), |spiral| (spiral.continues, spiral.continued));
    let top = microns(layer.z);
    let clear = (top + microns(settings.retraction.z_hop)).min(writer.rates.ceiling).max(top);
    // On the bed a turn stays level: the nozzle would start by scraping it.
    let rises = spiral.is_some() && level > 0;
    let bottom = if rises { microns(layer.z - layer.height) } else { top };
    let start = Spot::new(first.bead.points[0].at, if continues { bottom } else { clear });
    let ends = strokes().flat_map(|stroke| [0, stroke.bead.points.len() - 1].map(|i| stroke.bead.points[i].at));
    let mut planner = Planner {
        writer,
        moves: Vec::with_capacity(strokes().map(|stroke| stroke.bead.points.len() + 4).sum::<usize>() + 16),
        at: start,
        object: None,
        level,
        top,
        clear,
        greatest_flow: greatest_flow(settings, level),
        near_edge: !writer.bed.holds_all(Rect::around(ends)),
    };
    if !continues {
        planner.push(Action::Lift, start, 0, writer.rates.lift, 0.0);
    }
    planner.object = object_of(first, run);
    if !continues {
        planner.push(Action::Travel { retracted: true }, start, 0, writer.rates.travel, 0.0);
        planner.lift(bottom);
        planner.filament(writer.rates.retraction, writer.rates.unretract);
    }
    if rises {
        // Over a level layer the gap under the nozzle opens as it rises, and a level last turn closes it again.
        let over_level = !continues || level == 1;
        let depth = [if over_level { 0.0 } else { 1.0 }, 1.0];
        planner.lay(&first.bead, run, Some(Ramp { rise: f64::from(top - bottom), depth }));
        if !continued && planner.at.distance(start) < CLOSED_TURN {
            planner.lay(&first.bead, run, Some(Ramp { rise: 0.0, depth: [1.0, 0.0] }));
        }
    } else {
        planner.lay(&first.bead, run, None);
    }
    for (stroke, run) in with_runs().skip(1) {
        planner.approach(stroke, object_of(stroke, run));
        planner.lay(&stroke.bead, run, None);
    }
    if !continued {
        planner.retract();
    }
    Path { start, moves: planner.moves, continues, continued }
}

fn object_of(stroke: &Stroke, run: &Run) -> Option<u16> {
    run.objects.get(usize::from(stroke.object?)).copied()
}

impl Planner<'_> {
    fn push(&mut self, action: Action, to: Spot, e: i32, feed: u32, length: f64) {
        self.moves.push(Move { action, to, e, feed, length, width: 0.0, object: self.object });
        self.at = to;
    }

    fn lift(&mut self, z: i32) {
        if z != self.at.z {
            self.push(Action::Lift, Spot { z, ..self.at }, 0, self.writer.rates.lift, mm(z - self.at.z).abs());
        }
    }

    fn filament(&mut self, e: i32, feed: u32) {
        if e != 0 {
            self.push(Action::Filament, self.at, e, feed, f64::from(e).abs() / E_PER_MM);
        }
    }

    fn travel(&mut self, to: Point, retracted: bool) {
        let detour = if self.near_edge { self.writer.bed.detour(self.at.point(), to) } else { None };
        for point in detour.into_iter().chain([to]) {
            let to = Spot::new(point, self.at.z);
            if to != self.at {
                self.push(Action::Travel { retracted }, to, 0, self.writer.rates.travel, self.at.distance(to));
            }
        }
    }

    fn approach(&mut self, stroke: &Stroke, object: Option<u16>) {
        // A firmware skips a cancelled object's moves, of the filament and of Z too. So each object's share starts
        // and ends retracted, and the lift belongs to none.
        let handover = object != self.object && self.writer.labels.len() > 1;
        let retracted = stroke.approach.retract || handover;
        if retracted {
            self.retract();
            self.object = self.object.filter(|_| !handover);
            self.lift(self.clear);
        }
        self.object = object;
        for &point in stroke.approach.via.iter().chain([&stroke.bead.points[0].at]) {
            self.travel(point, retracted);
        }
        if retracted {
            self.lift(self.top);
            self.filament(self.writer.rates.retraction, self.writer.rates.unretract);
        }
    }

    /// Draws the filament back: as much as there is time for during the wipe, and the rest before it.
    fn retract(&mut self) {
        let rates = &self.writer.rates;
        let way = self.wipe_way();
        let wipe_feed = feed(WIPE_SPEED).min(rates.travel);
        let length: f64 = way.iter().map(|leg| leg.1).sum();
        let room = length * f64::from(rates.retract) / f64::from(wipe_feed) * E_PER_MM;
        let on_the_way = rates.retraction.min(room as i32);
        self.filament(on_the_way - rates.retraction, rates.retract);
        let (mut gone, mut drawn) = (0.0, 0);
        for (to, leg) in way {
            gone += leg;
            let due = round(f64::from(on_the_way) * gone / length);
            self.push(Action::Wipe, to, drawn - due, wipe_feed, leg);
            drawn = due;
        }
    }

    /// The way back along the bead that was just laid, with the length of each leg.
    fn wipe_way(&self) -> Vec<(Spot, f64)> {
        let (retraction, mut way) = (&self.writer.settings.output.retraction, Vec::new());
        let mut left = if retraction.wipe && self.writer.rates.retraction > 0 { retraction.wipe_distance } else { 0.0 };
        for pair in self.moves.windows(2).rev() {
            let (from, step) = (pair[0].to, &pair[1]);
            if left < SHORTEST_MOVE || !matches!(step.action, Action::Lay(_)) {
                break;
            }
            let to = Spot::new(step.to.point().lerp(from.point(), (left / step.length).min(1.0)), self.at.z);
            way.push((to, step.to.distance(to)));
            left -= step.length;
        }
        way
    }

    fn lay(&mut self, bead: &Bead, run: &Run, ramp: Option<Ramp>) {
        let (settings, points) = (&self.writer.settings.output, &bead.points);
        let roles =
            [bead.role, Role::OverhangWall].map(|role| (role, role_speed(settings, run.speeds, role, self.level)));
        let (flow_ratio, e_per_mm3) =
            (settings.material.filament_flow_ratio, E_PER_MM / settings.material.filament_area());
        let (base, whole) = (self.at.z, if ramp.is_some() { bead.length() } else { 0.0 });
        let loads_per_mm2 = run.height / settings.material.filament_area() / LONGEST_PUSH;
        let mut gone = 0.0;
        let mut lay_to = |planner: &mut Self, point: &BeadPoint, width: f32, last: bool| {
            let mut to = Spot::new(point.at, base);
            let length = planner.at.distance(to);
            if length < SHORTEST_MOVE && !(last && length > 0.0) {
                return false;
            }
            let (role, speed) = roles[usize::from(point.overhangs)];
            let across = f64::from(width);
            let mut section =
                flow_ratio * across * if bead.role == Role::Bridge { FRAC_PI_4 * across } else { run.height };
            if let Some(Ramp { rise, depth }) = ramp {
                section *= depth[0] + (depth[1] - depth[0]) * ((gone + length / 2.0) / whole).min(1.0);
                gone += length;
                to.z += round(rise * if last { 1.0 } else { (gone / whole).min(1.0) });
            }
            let e = round(section * length * e_per_mm3).max(1);
            let capped = section * speed > planner.greatest_flow;
            let feed = feed(if capped { planner.greatest_flow / section } else { speed });
            planner.moves.push(Move { action: Action::Lay(role), to, e, feed, length, width, object: planner.object });
            planner.at = to;
            true
        };
        // A bead ends exactly on its last point, so those that crowd that point are passed over instead.
        let end = &points[points.len() - 1];
        let kept = points.iter().rposition(|point| point.at.distance_mm(end.at) >= SHORTEST_MOVE).unwrap_or(0);
        let mut from = points[0];
        for (index, point) in points[1..=kept].iter().chain([end]).enumerate() {
            let taper = f64::from((point.width - from.width).abs());
            let load = f64::from(if point.width > from.width { point.width } else { from.width }) * loads_per_mm2;
            if taper > WIDTH_STEP || load * load * (point.at - from.at).to_mm().length_squared() > 1.0 {
                let length = from.at.distance_mm(point.at);
                let steps = (taper / WIDTH_STEP).max(load * length) + 1.0;
                let pieces = steps.min(length / SHORTEST_TAPER) as u32;
                let origin = from;
                for piece in 1..pieces {
                    let between = origin.lerp(point, f64::from(piece) / f64::from(pieces));
                    lay_to(self, &between, (from.width + between.width) / 2.0, false);
                    from = between;
                }
            }
            if lay_to(self, point, (from.width + point.width) / 2.0, index == kept) {
                from = *point;
            } else {
                from.width = point.width;
            }
        }
    }
}

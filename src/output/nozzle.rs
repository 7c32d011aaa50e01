//! Taking the nozzle through a pass: its strokes become moves, with the travels, retractions and wipes between them.
//!
//! Rounding comes first: a move's filament follows from the distance between its rounded ends, so the section that
//! a firmware works out from the text is the one that was meant, however short the move.

use std::f64::consts::FRAC_PI_4;

use super::Writer;
use super::course::{Course, Station, way_over};
use super::moves::{Action, Move, Path, Position, greatest_flow};
use super::number::round;
use super::overhang::{self, Grade};
use super::pace::Pace;
use super::units::{Acceleration, Feed, Filament, Microns, feed, microns, mm};
use crate::geom::{Point, Rect};
use crate::settings::ScarfJoint;
use crate::toolpath::{Pass, Role, Run, Stroke, support};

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

struct Nozzle<'a> {
    writer: &'a Writer,
    pass: &'a Pass<'a>,
    pace: Pace<'a>,
    moves: Vec<Move>,
    at: Position,
    object: Option<u16>,
    /// In mm³/s.
    greatest_flow: f64,
    /// The units of filament in a mm³.
    per_mm3: f64,
    travel_acceleration: Acceleration,
    /// Whether a straight travel between two of the layer's beads may leave the bed.
    near_edge: bool,
    /// Whether the parts' beads lie on the bed or on a raft.
    is_base: bool,
}

/// What holds all along one bead.
struct Flow {
    role: Role,
    /// In mm/s: the usual one, and that over air.
    speeds: [f64; 2],
    /// Multiplies its plastic.
    ratio: f64,
    acceleration: Acceleration,
}

pub fn run(writer: &Writer, pass: &Pass) -> Path {
    let all = || pass.runs.iter().flat_map(|run| run.strokes.iter().map(move |stroke| (stroke, run)));
    let with_runs = || all().filter(|(stroke, _)| stroke.bead.points.len() > 1);
    let strokes = || with_runs().map(|(stroke, _)| stroke);
    let Some((first, run)) = with_runs().next() else {
        return Path { start: Position::default(), moves: Vec::new(), continues: false, continued: false };
    };
    let (settings, level) = (&writer.settings.output, pass.place.level);
    let spiral = pass.spiral.filter(|_| all().count() == 1);
    let (continues, continued) = spiral.map_or((false, false), |spiral| (spiral.continues, spiral.continued));
    let ends = strokes().flat_map(|stroke| [0, stroke.bead.points.len() - 1].map(|i| stroke.bead.points[i].at));
    let pace = Pace { settings, level };
    let mut nozzle = Nozzle {
        writer,
        pass,
        pace,
        moves: Vec::with_capacity(strokes().map(|stroke| stroke.bead.points.len() + 4).sum::<usize>() + 16),
        at: Position::default(),
        object: None,
        greatest_flow: greatest_flow(settings, level),
        per_mm3: Filament::PER_MM / settings.material.filament_area(),
        travel_acceleration: pace.acceleration(None),
        is_base: level as usize <= support::raft_layer_heights(&writer.settings.paths).len(),
        near_edge: !writer.bed.holds_all(Rect::around(ends)),
    };
    let mut course = Course::default();
    let flow = nozzle.shape(first, run, &mut course);
    // On the bed a turn stays level: the nozzle would start by scraping it.
    let rises = spiral.is_some() && level > 0;
    let mut last_turn = (rises && !continued && course.is_loop()).then(|| Course(course.0.clone()));
    if rises {
        // Over a level layer the gap under the nozzle opens as it rises, and a level last turn closes it again.
        let over_level = !continues || level == 1;
        course.ramp(pass.place.layer.height, [if over_level { 0.0 } else { 1.0 }, 1.0]);
    }
    let bead_start = nozzle.position(course.0[0].at, course.0[0].z);
    let start = if continues { bead_start } else { nozzle.over(course.0[0].at, settings.retraction.z_hop) };
    nozzle.at = start;
    if !continues {
        nozzle.push(Action::Lift, start, Filament::ZERO, writer.rates.lift, 0.0);
    }
    nozzle.object = object_of(first, run);
    if !continues {
        nozzle.push(Action::Travel { retracted: true }, start, Filament::ZERO, writer.rates.travel, 0.0);
        nozzle.lift(bead_start.z);
        nozzle.filament(writer.rates.retraction, writer.rates.unretract);
    }
    nozzle.lay(&course.0, &flow);
    if let Some(turn) = &mut last_turn {
        turn.ramp(0.0, [1.0, 0.0]);
        nozzle.lay(&turn.0, &flow);
    }
    for (stroke, run) in with_runs().skip(1) {
        let flow = nozzle.shape(stroke, run, &mut course);
        nozzle.approach(stroke, &course.0[0], object_of(stroke, run));
        nozzle.lay(&course.0, &flow);
    }
    if !continued {
        nozzle.retract();
    }
    Path { start, moves: nozzle.moves, continues, continued }
}

fn object_of(stroke: &Stroke, run: &Run) -> Option<u16> {
    run.objects.get(usize::from(stroke.object?)).copied()
}

impl Nozzle<'_> {
    /// Sets out the course of a stroke.
    fn shape(&self, stroke: &Stroke, run: &Run, course: &mut Course) -> Flow {
        let (role, finish) = (stroke.bead.role, &run.settings.finish);
        course.follow(&stroke.bead, self.pass.place.layer.z, run.height);
        let speeds = self.pace.speeds(&run.settings.speeds, role, course);
        // Behind the outer wall, a bead that has its centre on the layer below is well held.
        overhang::grade(course, run.below.filter(|_| role == Role::OuterWall), speeds);
        if let Some(relief) = self.pass.relief.filter(|_| stroke.object.is_some()) {
            course.drape(relief, self.pass.place.layer.height, role);
        }
        let is_plain = !self.is_base && self.pass.spiral.is_none() && self.pass.relief.is_none();
        let wants_scarf = match finish.seam_slope_type {
            ScarfJoint::None => false,
            ScarfJoint::External => course.runs_anticlockwise(),
            ScarfJoint::All => true,
        };
        if wants_scarf && is_plain && role == Role::OuterWall && course.is_loop() {
            course.scarf(finish.seam_slope_min_length);
        }
        let ratio = self.pace.settings.material.filament_flow_ratio;
        let ratio = if role == Role::Bridge { ratio * finish.bridge_flow } else { ratio };
        Flow { role, speeds, ratio, acceleration: self.pace.acceleration(Some(role)) }
    }

    /// Where the nozzle goes for a height in mm above the bed.
    #[inline(always)]
    fn position(&self, at: Point, z: f64) -> Position {
        Position::new(at, microns(z + self.pace.settings.finish.z_offset))
    }

    /// The position that clears the layer by `hop` mm, as far as the printer reaches.
    fn over(&self, at: Point, hop: f64) -> Position {
        let z = self.pass.relief.map_or(self.pass.place.layer.z, |relief| relief.clear_height(at));
        let (on, raised) = (self.position(at, z), self.position(at, z + hop));
        Position { z: raised.z.min(self.writer.rates.ceiling).max(on.z), ..on }
    }

    fn push(&mut self, action: Action, to: Position, e: Filament, feed: Feed, length: f64) {
        let (acceleration, object) = (self.travel_acceleration, self.object);
        self.moves.push(Move { action, to, e, feed, acceleration, length, width: 0.0, grade: Grade::NONE, object });
        self.at = to;
    }

    /// The length of a move that goes `across` mm over the bed, and the most of this `feed` that Z can keep up with.
    #[inline(always)]
    fn climb(&self, to: Position, across: f64, feed: Feed) -> (f64, Feed) {
        if to.z == self.at.z {
            return (across, feed);
        }
        let rise = mm(to.z - self.at.z).abs();
        let length = (across * across + rise * rise).sqrt();
        (length, feed.min(Feed((f64::from(self.writer.rates.lift.0) * length / rise) as u32)))
    }

    fn lift(&mut self, z: Microns) {
        if z != self.at.z {
            self.push(
                Action::Lift,
                Position { z, ..self.at },
                Filament::ZERO,
                self.writer.rates.lift,
                mm(z - self.at.z).abs(),
            );
        }
    }

    fn filament(&mut self, e: Filament, feed: Feed) {
        if e != Filament::ZERO {
            self.push(Action::Filament, self.at, e, feed, e.mm().abs());
        }
    }

    fn glide(&mut self, to: Position, retracted: bool) {
        let across = self.at.distance(to);
        if across > 0.0 {
            let (length, feed) = self.climb(to, across, self.writer.rates.travel);
            self.push(Action::Travel { retracted }, to, Filament::ZERO, feed, length);
        }
    }

    /// Travels to a point, `hop` mm over the layer. On a relief the nozzle may come down to `landing` on the way.
    fn travel(&mut self, to: Point, retracted: bool, hop: f64, landing: Option<f64>) {
        let detour = if self.near_edge { self.writer.bed.detour(self.at.point(), to) } else { None };
        for (point, landing) in detour.map(|via| (via, None)).into_iter().chain([(to, landing)]) {
            let Some(relief) = self.pass.relief else {
                self.glide(Position::new(point, self.at.z), retracted);
                continue;
            };
            let from = (self.at.point(), mm(self.at.z) - self.pace.settings.finish.z_offset);
            let to = (point, landing.unwrap_or_else(|| relief.clear_height(point) + hop));
            for (at, z) in way_over(relief, from, to, hop) {
                let over = self.position(at, z);
                self.glide(Position { z: over.z.min(self.writer.rates.ceiling), ..over }, retracted);
            }
        }
    }

    fn approach(&mut self, stroke: &Stroke, start: &Station, object: Option<u16>) {
        // A firmware skips a cancelled object's moves, of the filament and of Z too. So each object's share starts
        // and ends retracted, and the lift belongs to none.
        let handover = object != self.object && self.writer.labels.len() > 1;
        let retracted = stroke.approach.retract || handover;
        let hop = if retracted { self.pace.settings.retraction.z_hop } else { 0.0 };
        if retracted {
            self.retract();
            self.object = self.object.filter(|_| !handover);
        }
        let clear = if hop > 0.0 || handover { self.over(self.at.point(), hop) } else { self.at };
        if handover && self.pass.relief.is_some() {
            // The last object's moves in Z may have been skipped, so the height is stated even if it is the same.
            self.push(Action::Lift, clear, Filament::ZERO, self.writer.rates.lift, mm(clear.z - self.at.z).abs());
        } else {
            self.lift(clear.z);
        }
        self.object = object;
        for &point in &stroke.approach.via {
            self.travel(point, retracted, hop, None);
        }
        self.travel(start.at, retracted, hop, (hop == 0.0).then_some(start.z));
        self.lift(self.position(start.at, start.z).z);
        if retracted {
            self.filament(self.writer.rates.retraction, self.writer.rates.unretract);
        }
    }

    /// Draws the filament back: as much as there is time for during the wipe, and the rest before it.
    fn retract(&mut self) {
        let rates = &self.writer.rates;
        let way = self.wipe_way();
        let wipe_feed = feed(WIPE_SPEED).min(rates.travel);
        let length: f64 = way.iter().map(|leg| leg.1).sum();
        let room = length * f64::from(rates.retract.0) / f64::from(wipe_feed.0) * Filament::PER_MM;
        let on_the_way = rates.retraction.min(Filament(room as i32));
        self.filament(on_the_way - rates.retraction, rates.retract);
        let (mut gone, mut drawn) = (0.0, Filament::ZERO);
        for (to, leg) in way {
            gone += leg;
            let due = Filament(round(f64::from(on_the_way.0) * gone / length));
            let (leg, feed) = self.climb(to, leg, wipe_feed);
            self.push(Action::Wipe, to, drawn - due, feed, leg);
            drawn = due;
        }
    }

    /// The way back along the bead that was just laid, with the length of each leg.
    fn wipe_way(&self) -> Vec<(Position, f64)> {
        let (retraction, mut way) = (&self.writer.settings.output.retraction, Vec::new());
        let wipes = retraction.wipe && self.writer.rates.retraction > Filament::ZERO;
        let mut left = if wipes { retraction.wipe_distance } else { 0.0 };
        for pair in self.moves.windows(2).rev() {
            let (from, step) = (pair[0].to, &pair[1]);
            if left < SHORTEST_MOVE || !step.lays() {
                break;
            }
            let share = (left / step.length).min(1.0);
            // A ramp may have been filled in since. A relief has not.
            let along = step.to.z + Microns(round(f64::from((from.z - step.to.z).0) * share));
            let z = if self.pass.relief.is_some() { along } else { self.at.z };
            let to = Position::new(step.to.point().lerp(from.point(), share), z);
            way.push((to, step.to.distance(to)));
            left -= step.length;
        }
        way
    }

    fn lay(&mut self, course: &[Station], flow: &Flow) {
        let loads_per_mm3 = 1.0 / (self.pace.settings.material.filament_area() * LONGEST_PUSH);
        // A bead ends exactly on its last station, so those that crowd that one are passed over instead.
        let end = &course[course.len() - 1];
        let kept = course.iter().rposition(|station| station.distance(end) >= SHORTEST_MOVE).unwrap_or(0);
        let mut from = course[0];
        for (index, to) in course[1..=kept].iter().chain([end]).enumerate() {
            // A move has one flow, so a stretch whose section changes is laid in steps. A change of thickness counts
            // as the change of width that would take the same plastic.
            let deepening = (to.thickness - from.thickness).abs() * self.widths_per_height(to);
            let taper = f64::from((to.width - from.width).abs()) + deepening;
            let load = f64::from(to.width.max(from.width)) * to.thickness.max(from.thickness) * loads_per_mm3;
            if taper > WIDTH_STEP || load * load * (to.at - from.at).to_mm().length_squared() > 1.0 {
                let length = from.distance(to);
                let pieces = ((taper / WIDTH_STEP).max(load * length) + 1.0).min(length / SHORTEST_TAPER) as u32;
                let origin = from;
                for piece in 1..pieces {
                    let between = origin.lerp(to, f64::from(piece) / f64::from(pieces));
                    self.lay_to(&from, &between, flow, false);
                    from = between;
                }
            }
            from = if self.lay_to(&from, to, flow, index == kept) { *to } else { Station { at: from.at, ..*to } };
        }
    }

    #[inline(always)]
    fn widths_per_height(&self, station: &Station) -> f64 {
        if self.pass.relief.is_some() { f64::from(station.width) / self.pass.place.layer.height } else { 0.0 }
    }

    /// Lays one move, unless it would be too short to count.
    #[inline(always)]
    fn lay_to(&mut self, from: &Station, station: &Station, flow: &Flow, is_last: bool) -> bool {
        let to = self.position(station.at, station.z);
        let across = self.at.distance(to);
        if across < SHORTEST_MOVE && !(is_last && across > 0.0) {
            return false;
        }
        let width = (from.width + station.width) / 2.0;
        let is_strand = flow.role == Role::Bridge;
        let thickness =
            if is_strand { FRAC_PI_4 * f64::from(width) } else { from.thickness.midpoint(station.thickness) };
        // Thickness is measured upwards, so on a slope too the plastic goes by the length as seen from above.
        let section = flow.ratio * f64::from(width) * thickness;
        let e = Filament(round(section * across * self.per_mm3).max(1));
        let speed = station.grade.speed(flow.speeds);
        let speed = if section * speed > self.greatest_flow { self.greatest_flow / section } else { speed };
        let (length, feed) = self.climb(to, across, feed(speed));
        let action = Action::Lay(if station.overhangs { Role::OverhangWall } else { flow.role });
        let (acceleration, grade) =
            (flow.acceleration, if is_strand || flow.role == Role::OverhangWall { Grade::FULL } else { station.grade });
        self.moves.push(Move { action, to, e, feed, acceleration, length, width, grade, object: self.object });
        self.at = to;
        true
    }
}

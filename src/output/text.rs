//! A layer's moves as lines of G-code, and as the preview's numbers.
//!
//! Comments have lines of their own and use PrusaSlicer's names, which viewers read. Nothing is carried over from
//! the layer below: the first move states its feed, and a running total of filament starts again from 0.

use super::Writer;
use super::arcs::Arc;
use super::cooling::Fan;
use super::dialect::{acceleration, fan_command};
use super::estimate::TRAVEL;
use super::moves::{Action, Move, Path, Position};
use super::number::Text;
use super::overhang::Grade;
use super::units::{Acceleration, Feed, Microns, microns, mm};
use crate::settings::Flavor;
use crate::toolpath::{PassPlace, Role};

/// A bead's width is stated again when it has changed by this much, in mm.
const WIDTH_NOTICED: f32 = 0.01;

/// A preview's tag is a line's number times this, plus the role.
const ROLES_IN_TAG: usize = 16;

fn type_comment(role: Role) -> &'static str {
    match role {
        Role::OuterWall => ";TYPE:External perimeter",
        Role::InnerWall => ";TYPE:Perimeter",
        Role::OverhangWall => ";TYPE:Overhang perimeter",
        Role::SparseInfill => ";TYPE:Internal infill",
        Role::SolidInfill => ";TYPE:Solid infill",
        Role::TopSurface => ";TYPE:Top solid infill",
        Role::Bridge => ";TYPE:Bridge infill",
        Role::GapFill => ";TYPE:Gap fill",
        Role::Ironing => ";TYPE:Ironing",
        Role::Skirt => ";TYPE:Skirt/Brim",
        Role::Support => ";TYPE:Support material",
        Role::SupportInterface => ";TYPE:Support material interface",
    }
}

/// A layer's moves as the page draws them.
#[derive(Default)]
pub struct Preview {
    /// Six numbers a move: see [`super::LayerCode::preview`].
    pub moves: Vec<f32>,
    /// The nozzle's height after each of them. It is empty if every bead lies level with the others.
    pub heights: Vec<f32>,
}

/// The text so far, and what it has told the printer.
struct Page<'a> {
    writer: &'a Writer,
    text: Text,
    lines: usize,
    /// None if the printer may have any.
    feed: Option<Feed>,
    /// The filament so far, where E is a running total.
    total: Option<i64>,
    fan: u32,
    grade: Grade,
    acceleration: Acceleration,
    role: Option<Role>,
    width: f32,
    object: Option<u16>,
    wiping: bool,
}

pub fn layer(
    writer: &Writer,
    pass: &PassPlace,
    path: &Path,
    arcs: &[Arc],
    fan: Fan,
    preview: bool,
) -> (Vec<u8>, Preview) {
    let settings = &writer.settings.output;
    let mut page = Page {
        writer,
        text: Text::with_capacity(path.moves.len() * 34),
        lines: 0,
        feed: None,
        total: (!settings.firmware.use_relative_e_distances).then_some(0),
        fan: u32::MAX,
        grade: Grade::NONE,
        acceleration: Acceleration::OF_LAYER,
        role: None,
        width: -1.0,
        object: None,
        wiping: false,
    };
    page.open(pass);
    page.set_fan(fan.layer);

    let (mut drawn, mut heights, area) = (Vec::new(), Vec::new(), settings.material.filament_area());
    let has_heights = preview && !path.is_level(microns(pass.layer.z + settings.finish.z_offset));
    let height = |at: Position| (mm(at.z) - settings.finish.z_offset) as f32;
    if preview {
        drawn.reserve(6 * (path.moves.len() + 1));
        if path.continues {
            drawn.extend([mm(path.start.x) as f32, mm(path.start.y) as f32, 0.0, 0.0, 0.0, TRAVEL as f32]);
            heights.extend(has_heights.then(|| height(path.start)));
        }
    }
    let (mut from, mut arcs, mut laid_last) = (path.start, arcs.iter().peekable(), false);
    for (index, step) in path.moves.iter().enumerate() {
        let arc = arcs.peek().copied().filter(|arc| arc.moves.start <= index);
        if arc.is_none_or(|arc| arc.moves.start == index) {
            page.announce(step, fan);
        }
        let role = match step.action {
            Action::Lay(role) => Some(role as usize),
            Action::Travel { retracted } => Some(TRAVEL + usize::from(retracted)),
            Action::Wipe => Some(TRAVEL + 1),
            Action::Filament | Action::Lift => None,
        };
        if let Some(role) = role.filter(|_| preview) {
            let flow = if role < TRAVEL { step.filament_mm() * area / step.length * step.speed() } else { 0.0 };
            let [x, y, speed, flow] = [mm(step.to.x), mm(step.to.y), step.speed(), flow].map(|value| value as f32);
            drawn.extend([x, y, step.width, speed, flow, (page.lines * ROLES_IN_TAG + role) as f32]);
            heights.extend(has_heights.then(|| height(step.to)));
        } else if let (Action::Lift, Some(last)) = (step.action, heights.last_mut())
            && !laid_last
        {
            // A travel ends where the nozzle comes down.
            *last = height(step.to);
        }
        laid_last = role.map_or(laid_last, |role| role < TRAVEL);
        match arc {
            None => page.straight(from, step),
            Some(arc) if arc.moves.end == index + 1 => {
                page.curved(arc, &path.moves[arc.moves.clone()]);
                arcs.next();
            }
            Some(_) => {}
        }
        from = step.to;
    }
    page.set_wiping(false);
    page.set_object(None);
    (page.text.into_bytes(), Preview { moves: drawn, heights })
}

impl Page<'_> {
    #[inline(always)]
    fn end_line(&mut self) {
        self.text.end_line();
        self.lines += 1;
    }

    fn line(&mut self, line: &str) {
        self.text.add(line);
        self.end_line();
    }

    fn whole_line(&mut self, start: &str, value: u32) {
        self.text.add(start);
        self.text.number(value.into(), 0);
        self.end_line();
    }

    fn length_line(&mut self, start: &str, mm: f64) {
        self.text.add(start);
        self.text.thousandths(microns(mm).0);
        self.end_line();
    }

    fn open(&mut self, pass: &PassPlace) {
        let (settings, layer) = (&self.writer.settings.output, &pass.layer);
        self.line(";LAYER_CHANGE");
        self.length_line(";Z:", layer.z + settings.finish.z_offset);
        self.length_line(";HEIGHT:", layer.height);
        if settings.firmware.gcode_flavor == Flavor::Griffin {
            self.whole_line(";LAYER:", layer.index);
        }
        if self.total.is_some() {
            self.line("G92 E0");
        }
        if layer.index > 0 && pass.level <= 1 {
            let nozzle = [0, 1].map(|level| settings.material.nozzle_temperature_on(level));
            let bed = [0, 1].map(|level| settings.material.bed_temperature_on(level));
            for ([first, others], set, wait) in [(nozzle, "M104 S", "M109 S"), (bed, "M140 S", "M190 S")] {
                match pass.level {
                    _ if first == others => {}
                    // The next object starts on the bed again, and must stick as well as the first.
                    0 => self.whole_line(if first > others { wait } else { set }, first),
                    _ => self.whole_line(set, others),
                }
            }
        }
    }

    fn set_fan(&mut self, fan: u32) {
        if fan != self.fan {
            self.whole_line(fan_command(self.writer.settings.output.firmware.gcode_flavor), fan);
            self.fan = fan;
        }
    }

    #[inline(always)]
    fn set_wiping(&mut self, wiping: bool) {
        if wiping != self.wiping {
            self.line(if wiping { ";WIPE_START" } else { ";WIPE_END" });
            self.wiping = wiping;
        }
    }

    fn set_object(&mut self, object: Option<u16>) {
        let label = |object: Option<u16>| self.writer.labels.get(usize::from(object?));
        let (closing, opening) = (label(self.object).map(|old| &old.end), label(object).map(|new| &new.start));
        for line in closing.into_iter().chain(opening).flatten() {
            self.line(line);
        }
        // What a cancelled object's lines said may never have been heard.
        (self.object, self.feed) = (object, None);
    }

    /// The comments and commands that come before a move.
    #[inline(always)]
    fn announce(&mut self, step: &Move, fan: Fan) {
        self.set_wiping(matches!(step.action, Action::Wipe));
        if step.object != self.object {
            self.set_object(step.object);
        }
        if step.acceleration != self.acceleration && !matches!(step.action, Action::Filament | Action::Lift) {
            self.acceleration = step.acceleration;
            let flavor = self.writer.settings.output.firmware.gcode_flavor;
            self.line(acceleration(flavor, step.acceleration.0 as i32).trim_end());
        }
        let Action::Lay(role) = step.action else { return };
        if self.role != Some(role) {
            self.line(type_comment(role));
            self.role = Some(role);
        }
        if step.grade != self.grade {
            self.set_fan(fan.at(step.grade));
            self.grade = step.grade;
        }
        if (step.width - self.width).abs() >= WIDTH_NOTICED {
            self.text.short(b";WIDTH:");
            self.text.thousandths(microns(step.width.into()).0);
            self.end_line();
            self.width = step.width;
        }
    }

    #[inline(always)]
    fn axis(&mut self, letter: u8, value: Microns) {
        self.text.short(&[b' ', letter]);
        self.text.thousandths(value.0);
    }

    #[inline(always)]
    fn straight(&mut self, from: Position, step: &Move) {
        self.text.short(b"G1");
        if !matches!(step.action, Action::Filament | Action::Lift) {
            self.axis(b'X', step.to.x);
            self.axis(b'Y', step.to.y);
        }
        if matches!(step.action, Action::Lift) || step.to.z != from.z {
            self.axis(b'Z', step.to.z);
        }
        self.close(step.e.0.into(), step.feed);
    }

    fn curved(&mut self, arc: &Arc, chords: &[Move]) {
        let last = &chords[chords.len() - 1];
        self.text.short(if arc.clockwise { b"G2" } else { b"G3" });
        for (letter, value) in [(b'X', last.to.x), (b'Y', last.to.y), (b'I', arc.centre[0]), (b'J', arc.centre[1])] {
            self.axis(letter, value);
        }
        self.close(chords.iter().map(|chord| i64::from(chord.e.0)).sum(), last.feed);
    }

    /// Ends a move's line with its filament and its feed.
    #[inline(always)]
    fn close(&mut self, e: i64, feed: Feed) {
        if e != 0 {
            self.total = self.total.map(|total| total + e);
            self.text.short(b" E");
            self.text.number(self.total.unwrap_or(e), 5);
        }
        if Some(feed) != self.feed {
            self.text.short(b" F");
            self.text.number(feed.0.into(), 0);
            self.feed = Some(feed);
        }
        self.end_line();
    }
}

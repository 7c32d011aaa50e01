//! The last stage: what goes round the layers, and the report.

use std::collections::BTreeMap;

use serde::Serialize;

use super::body::Body;
use super::job::Job;
use super::stack::Stack;
use super::{BandSummary, Error, footing, stability, supports};
use crate::notice::Notice;
use crate::output::{Frame, LayerSummary, Writer};
use crate::scene::EventKind;
use crate::settings::{Config, SettingsError};
use crate::toolpath::diagnostics::{self, Diagnostics};
use crate::toolpath::heights;

const UNEVEN_BASE: &str = "uneven_base";

/// What a print takes, and what the user should know about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    pub layers: u32,
    pub time_s: f64,
    pub filament_mm: f64,
    pub filament_g: f64,
    pub filament_cost: f64,
    pub time_by_role: BTreeMap<&'static str, f64>,
    /// The messages of `notices`.
    pub warnings: Vec<String>,
    pub notices: Vec<Notice>,
    pub offers: Vec<Offer>,
    /// Changes that would print it better, though nothing is wrong.
    pub suggestions: Vec<Notice>,
    /// Islands that got walls.
    pub islands: u32,
    /// Those of them whose skeleton failed, and which got plain offsets instead.
    pub skeleton_fallbacks: u32,
    /// Added to detail finer than the nozzle.
    pub thickened_mm3: f64,
    /// Left out as finer than the nozzle.
    pub dropped_mm3: f64,
    /// Left out as loose dust.
    pub dust_mm3: f64,
}

/// A change to one object that removes the cause of a notice. It is never applied unasked.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Offer {
    /// Indexes the report's notices.
    pub notice: usize,
    /// Indexes the plate's objects.
    pub object: usize,
    /// The object's new [`sink`](crate::scene::Object::sink).
    pub sink: f64,
}

/// What can be said of a print before its paths are made.
pub struct Review {
    /// For each body, the warning that it may topple.
    stability: Vec<Option<Notice>>,
    suggestions: Vec<Notice>,
}

impl Job {
    /// It is worked out once for a stack: while the paths are made, or else by [`Self::finish`].
    pub fn review<'a>(&self, stack: &'a Stack) -> &'a Review {
        stack.review.get_or_init(|| {
            let stability = |(body, passes): (&Body, &Vec<u32>)| {
                self.stability(body, &stack.schedule.sites_with(passes[0]), &passes[self.raft..])
            };
            let stability = stack.bodies.iter().zip(&stack.schedule.body_passes).map(stability).collect();
            Review { stability, suggestions: self.suggestions() }
        })
    }

    pub fn thumbnails(&self, stack: &Stack) -> Result<String, Error> {
        let bodies: Vec<&Body> = stack.bodies.iter().collect();
        let top = |body: &Body| body.layers.last().map_or(0.0, |layer| layer.z);
        let layers = bodies.iter().max_by(|a, b| top(a).total_cmp(&top(b))).map_or(&[][..], |body| &body.layers);
        let writer = Writer::with(&self.settings, &self.info(stack))?;
        Ok(writer.thumbnails(&supports::silhouette(&bodies, layers), layers)?)
    }

    /// `bands` are the results of all the job's path tasks, in order.
    pub fn finish(&self, stack: &Stack, bands: &[BandSummary], thumbnails: &str) -> Result<(Frame, Report), Error> {
        bands.iter().try_fold(0, |moves, band| band.count_moves(moves))?;
        let mut by_body = vec![Vec::new(); stack.bodies.len()];
        bands
            .iter()
            .flat_map(|band| &band.diagnostics)
            .for_each(|&(body, diagnostics)| by_body[body].push(diagnostics));
        let diagnostics = || by_body.iter().flatten();
        if !diagnostics().any(|layer| layer.has_part) {
            return Err(self.nothing_to_print());
        }
        let summaries: Vec<_> = bands.iter().flat_map(|band| &band.layers).cloned().collect();
        let (settings, unreached) = self.with_events(stack, &summaries)?;
        let frame =
            Writer::with(&settings, &self.info(stack))?.on_map(self.map.clone())?.frame(&summaries, thumbnails)?;

        let mut notices = self.notices.clone();
        let offers = self.judge_objects(stack, &by_body, &mut notices);
        notices.extend(adhesion_notices(bands).chain(stack.notices.iter().cloned()).chain(detail_notices(stack)));
        if let [only] = &self.cuttings[..] {
            crate::import::description::advise(&only.solid, &mut notices);
        }
        notices.extend(frame.notices.iter().cloned().chain(unreached).chain(self.head_notice(stack)));
        notices.extend(acceleration_notice(&self.settings));
        let totals = &frame.totals;
        let report = Report {
            layers: stack.layers().len() as u32,
            time_s: totals.time_s,
            filament_mm: totals.filament_mm,
            filament_g: totals.filament_g,
            filament_cost: totals.filament_cost,
            time_by_role: totals.time_by_role.clone(),
            warnings: notices.iter().map(|notice| notice.message.clone()).collect(),
            notices,
            offers,
            suggestions: self.review(stack).suggestions.clone(),
            islands: diagnostics().map(|layer| layer.islands).sum(),
            skeleton_fallbacks: diagnostics().map(|layer| layer.fallbacks).sum(),
            thickened_mm3: stack.thickened,
            dropped_mm3: diagnostics().fold(stack.dropped, |sum, layer| sum + layer.too_thin),
            dust_mm3: stack.dust,
        };
        Ok((frame, report))
    }

    /// The settings with the plate's events among the layers to stop at, and a warning for each that is not where it
    /// was asked for.
    fn with_events(&self, stack: &Stack, summaries: &[LayerSummary]) -> Result<(Config, Vec<Notice>), Error> {
        let (mut settings, mut unreached) = (Config::clone(&self.settings), Vec::new());
        let turns: Vec<_> = stack.schedule.passes.chunk_by(|a, b| a.place.turn == b.place.turn).collect();
        for event in &self.events {
            let extras = &mut settings.output.extras;
            let (stops, what) = match event.kind {
                EventKind::Pause => (&mut extras.pause_layers, "pause"),
                EventKind::FilamentChange if turns.len() > 1 => {
                    let message = "a change of filament at a height cannot be used when objects are printed one after \
                        another: each would start in the colour that the last ended in. Print them together";
                    return Err(SettingsError::Conflict(message.to_owned()).into());
                }
                EventKind::FilamentChange => (&mut extras.filament_change_layers, "change of filament"),
            };
            let (before, height) = (stops.len(), heights::to_microns(event.height));
            let passes = turns.iter().filter_map(|turn| turn.iter().find(|pass| pass.place.layer.z >= height));
            stops.extend(passes.map(|pass| pass.place.layer.index + 1));
            if stops.len() == before {
                let message = format!("The {what} at {height} mm is above the print, so the printer will not stop.");
                unreached.push(Notice::new("pause_above_print", message));
            } else if self.map.as_ref().is_some_and(|map| !map.is_flat_at(height)) {
                let (number, under) = (stops[before], &summaries[..stops[before] as usize - 1]);
                let top = under.iter().filter_map(LayerSummary::top).fold(0.0, f64::max);
                let message = format!(
                    "The {what} for {height} mm comes before layer {number}, which is curved. The print is then up to \
                     {top:.1} mm tall, and lower in places: look at the layers."
                );
                unreached.push(Notice::new("pause_on_curve", message).at_layer(number - 1));
            }
        }
        Ok((settings, unreached))
    }

    /// Adds the warnings about each object. One that several have is given once, for the first of them.
    fn judge_objects(&self, stack: &Stack, diagnostics: &[Vec<Diagnostics>], notices: &mut Vec<Notice>) -> Vec<Offer> {
        let mut printed = vec![false; self.objects.len()];
        // Each with its object, the sink that would cure it, and how many more objects have it.
        let mut all: Vec<(Notice, usize, Option<f64>, usize)> = Vec::new();
        for (number, (body, diagnostics)) in stack.bodies.iter().zip(diagnostics).enumerate() {
            let passes = &stack.schedule.body_passes[number];
            if diagnostics.iter().any(|layer| layer.has_part) {
                body.objects.iter().for_each(|&object| printed[usize::from(object)] = true);
            } else {
                continue;
            }
            let mut own = self.body_notices(body, diagnostics, &passes[self.raft..]);
            // A body that hardly touches the bed has been told so already.
            if !own.iter().any(|(notice, _)| [UNEVEN_BASE, diagnostics::EMPTY_FIRST_LAYER].contains(&&*notice.code)) {
                own.extend(self.review(stack).stability[number].clone().map(|notice| (notice, None)));
            }
            for (notice, sink) in own {
                // Objects topple for different reasons, and need different cures.
                let is_alike = |known: &Notice| match &*notice.code {
                    stability::UNSTABLE => (&known.message, &known.fix) == (&notice.message, &notice.fix),
                    code => known.code == code,
                };
                match all.iter_mut().find(|known| is_alike(&known.0) && sink.is_none()) {
                    Some(known) => known.3 += 1,
                    None => all.push((notice, body.objects[0].into(), sink, 0)),
                }
            }
        }
        for object in (0..printed.len()).filter(|&object| !printed[object]) {
            let message = "It is too small or too thin for these layers and this nozzle, so none of it is printed.";
            all.push((Notice::new("object_not_printed", message), object, None, 0));
        }
        let mut offers = Vec::new();
        for (mut notice, object, sink, others) in all {
            if self.objects.len() > 1 {
                let others = if others > 0 { format!(" and {others} more") } else { String::new() };
                notice.message = format!("{}{others}: {}", self.objects[object].name, notice.message);
            }
            offers.extend(sink.map(|sink| Offer { notice: notices.len(), object, sink }));
            notices.push(notice);
        }
        offers
    }

    /// A body's warnings, each with the sink that would cure it. `passes` are those of its layers above the raft.
    fn body_notices(&self, body: &Body, diagnostics: &[Diagnostics], passes: &[u32]) -> Vec<(Notice, Option<f64>)> {
        let object = &self.objects[usize::from(body.objects[0])];
        let (settings, mut diagnostics) = (&object.settings.paths, diagnostics.to_vec());
        let stands_bare = self.raft == 0 && body.objects.len() == 1 && !settings.support.enable_support;
        let raised = footing::raised_base(&body.sections, &body.layers).filter(|_| stands_bare && object.sink >= 0.0);
        // What hangs in those layers has this one cause, and supports are no cure for it.
        for layer in diagnostics.iter_mut().take(raised.as_ref().map_or(0, |base| base.layer + 2)) {
            (layer.floating, layer.unheld) = (0, false);
        }
        let mut notices = diagnostics::notices(&diagnostics, passes, self.map.is_some(), settings);
        notices
            .retain(|notice| notice.code != diagnostics::EMPTY_FIRST_LAYER || (raised.is_none() && object.sink >= 0.0));
        // The plate's switch cannot turn on what the object has turned off.
        if object.overrides.contains_key("enable_support") {
            notices.iter_mut().for_each(|notice| notice.fix = None);
        }
        let base = raised.map(|footing::RaisedBase { height, areas: [first, base], .. }| {
            let message = format!(
                "Its base is not quite flat: {first:.0} of {base:.0} mm² touch the bed, and the rest is up to {height} \
                 mm above it, so it will not stick. Sink it into the bed by {height} mm."
            );
            (Notice::new(UNEVEN_BASE, message).at_layer(passes[0]), Some(heights::to_microns(object.sink + height)))
        });
        base.into_iter().chain(notices.into_iter().map(|notice| (notice, None))).collect()
    }

    /// Says which head a print of one object after another counts on.
    fn head_notice(&self, stack: &Stack) -> Option<Notice> {
        let machine = &self.settings.paths.machine;
        let (radius, gantry) = (machine.extruder_clearance_radius, machine.extruder_clearance_height_to_rod);
        let message = format!(
            "Objects are printed one after another. This counts on a head that reaches no more than {radius} mm from \
             the nozzle, under a gantry {gantry} mm above it. Measure yours before the first such print."
        );
        stack.schedule.passes[0].place.turn.map(|_| Notice::new("head_clearance", message))
    }
}

/// Once one kind of move has its own acceleration, the file must state that of the others too.
fn acceleration_notice(settings: &Config) -> Option<Notice> {
    let (speeds, usual) = (&settings.output.speeds, settings.output.firmware.machine_acceleration_xy);
    let message = format!(
        "Some moves have an acceleration of their own, so the file sets all others to {usual} mm/s², whatever the \
         printer's own is. Choose an acceleration that your printer bears."
    );
    let is_guessed = speeds.default_acceleration == 0.0 && speeds.role_accelerations().iter().any(|role| role.1 > 0.0);
    is_guessed
        .then(|| Notice::new("acceleration_assumed", message).with_setting("default_acceleration", &usual.to_string()))
}

fn adhesion_notices(bands: &[BandSummary]) -> impl Iterator<Item = Notice> {
    let skirt = bands.iter().any(|band| band.skirt_clipped).then_some(("skirt", 0));
    let brim = bands.iter().find_map(|band| band.brim_clipped).map(|pass| ("brim", pass));
    skirt.into_iter().chain(brim).map(|(what, pass)| {
        let message = format!("The {what} does not fit on the bed, so some of it is left out.");
        Notice::new(&format!("{what}_clipped"), message).at_layer(pass)
    })
}

/// What was done to make fractals and formulas printable.
fn detail_notices(stack: &Stack) -> Vec<Notice> {
    let changes = [
        ("detail_thickened", stack.thickened, "was added to thicken detail that is finer than the nozzle"),
        ("detail_dropped", stack.dropped, "of detail that is finer than the nozzle was left out"),
        ("dust_removed", stack.dust, "of loose dust was left out"),
    ];
    let notable = changes.into_iter().filter(|&(_, volume, _)| volume >= diagnostics::NOTABLE_VOLUME);
    notable.map(|(code, volume, what)| Notice::new(code, format!("{volume:.1} mm³ {what}."))).collect()
}

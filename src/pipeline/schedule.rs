//! The schedule: one cheap, serial look at the whole print, which settles what is laid in which order.
//!
//! A print is a list of passes, each at one height. Objects that are printed together share their passes, which lie
//! at every height where any of them has a layer. Printed one after another, each has its turn from the bed up. With
//! that settled, passes depend on no other, and are made and written in parallel.

use serde::{Deserialize, Serialize};

use super::body::Body;
use super::job::Job;
use super::supports::{self, Supports};
use super::{Error, MAX_LAYERS};
use crate::geom::Point;
use crate::settings::PrintSequence;
use crate::sort::sort_numbers;
use crate::toolpath::order::Tour;
use crate::toolpath::{Layer, PassPlace, heights};

/// One thing that is laid in a pass.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Step {
    /// The brims of the pass's other steps, and perhaps the skirt.
    Adhesion {
        skirt: bool,
    },
    /// A layer of a site's supports or raft.
    Support {
        site: usize,
        layer: usize,
    },
    Body {
        body: usize,
        layer: usize,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct ScheduledPass {
    pub place: PassPlace,
    /// The nozzle enters it near here.
    pub start: Point,
    pub steps: Vec<Step>,
}

#[derive(Default)]
pub(super) struct Schedule {
    pub passes: Vec<ScheduledPass>,
    pub sites: Vec<Supports>,
    /// The pass of each layer of each body.
    pub body_passes: Vec<Vec<u32>>,
    /// And of each site.
    pub site_passes: Vec<Vec<u32>>,
}

impl Schedule {
    pub fn new(job: &Job, bodies: &[Body]) -> Result<Self, Error> {
        let mut schedule = Self { body_passes: vec![Vec::new(); bodies.len()], ..Self::default() };
        let turns = turns(job, bodies);
        for turn in &turns {
            let object = (turns.len() > 1).then(|| bodies[turn[0]].objects[0]);
            schedule.add_turn(job, bodies, turn, object)?;
        }
        Ok(schedule)
    }

    /// The sites that are printed in the same turn as this pass.
    pub fn sites_with(&self, pass: u32) -> Vec<&Supports> {
        let turn = |pass: &u32| self.passes[*pass as usize].place.turn;
        let all = self.sites.iter().zip(&self.site_passes);
        all.filter(|(_, passes)| passes.first().map(turn) == Some(turn(&pass))).map(|(site, _)| site).collect()
    }

    /// Adds the passes of the bodies `turn`, which are printed together, in that order.
    fn add_turn(&mut self, job: &Job, bodies: &[Body], turn: &[usize], object: Option<u16>) -> Result<(), Error> {
        let together: Vec<&Body> = turn.iter().map(|&body| &bodies[body]).collect();
        let mut tops: Vec<f64> = together.iter().flat_map(|body| &body.layers).map(|layer| layer.z).collect();
        sort_numbers(&mut tops);
        tops.dedup();
        let first = self.passes.len();
        if first + tops.len() > MAX_LAYERS as usize {
            return Err(Error::Limit { what: "layers", limit: MAX_LAYERS });
        }
        for (level, &z) in tops.iter().enumerate() {
            // A pass is as thick as its thinnest layer.
            let layer = Layer { index: (first + level) as u32, z, height: heights::to_microns(z) };
            let steps = if level == 0 { vec![Step::Adhesion { skirt: first == 0 }] } else { Vec::new() };
            let place = PassPlace { layer, level: level as u32, turn: object, tool: 0 };
            self.passes.push(ScheduledPass { place, start: together[0].start(), steps });
        }
        let mut enter = |layers: &[Layer], step: &dyn Fn(usize) -> Option<Step>| {
            let enter_layer = |(index, layer): (usize, &Layer)| {
                let pass = &mut self.passes[first + tops.partition_point(|&z| z < layer.z)];
                pass.place.layer.height = pass.place.layer.height.min(layer.height);
                pass.steps.extend(step(index));
                pass.place.layer.index
            };
            layers.iter().enumerate().map(enter_layer).collect::<Vec<u32>>()
        };
        for supports in supports::plan(job, &together)? {
            let site = self.sites.len();
            let step = |layer: usize| (!supports.plan[layer].is_empty()).then_some(Step::Support { site, layer });
            self.site_passes.push(enter(&supports.layers, &step));
            self.sites.push(supports);
        }
        for &body in turn {
            let step = |layer: usize| (layer >= job.raft).then_some(Step::Body { body, layer });
            self.body_passes[body] = enter(&bodies[body].layers, &step);
        }
        Ok(())
    }
}

/// The bodies that are printed together, in order, for each turn.
fn turns(job: &Job, bodies: &[Body]) -> Vec<Vec<usize>> {
    let paths = &job.settings.paths;
    if paths.layers.print_sequence == PrintSequence::ByObject {
        // They go in the user's order, but one that the gantry cannot pass over must be the last.
        let is_tall = |body: &Body| {
            let (top, first) = (body.layers[body.layers.len() - 1].z, body.layers[0].z);
            top - first > paths.machine.extruder_clearance_height_to_rod
        };
        let (tall, low): (Vec<usize>, Vec<usize>) = (0..bodies.len()).partition(|&body| is_tall(&bodies[body]));
        return low.into_iter().chain(tall).map(|body| vec![body]).collect();
    }
    // The same round in every pass, from the front left, so that each body has a whole pass's time to set.
    let mut tour = Tour::default();
    bodies.iter().for_each(|body| tour.add([Point::from_mm(body.bounds.centre().truncate())].into_iter()));
    let (mut order, mut at) = (Vec::new(), paths.machine.bed().bounds().min);
    while let Some((body, centre)) = tour.take_nearest(at) {
        order.push(body);
        at = centre;
    }
    vec![order]
}

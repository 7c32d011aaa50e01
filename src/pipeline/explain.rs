//! The steps between one layer's cross-section and its beads, for showing to a user.

use super::Error;
use super::job::Job;
use super::schedule::Step;
use super::stack::Stack;
use crate::geom::{Point, Region};
use crate::settings::Config;
use crate::toolpath::planner::Planner;
use crate::toolpath::walls;

/// How one layer comes about.
#[derive(Clone, Debug, Default)]
pub struct Explanation {
    pub section: Region,
    /// The arcs of the straight skeleton.
    pub skeleton: Vec<[Point; 2]>,
    /// The motorcycles' traces.
    pub traces: Vec<[Point; 2]>,
    /// The areas inside the walls that are filled solid, and sparsely.
    pub solid: Region,
    pub sparse: Region,
}

impl Job {
    pub fn explain(&self, stack: &Stack, layer: usize) -> Result<Explanation, Error> {
        let passes = &stack.schedule.passes;
        let missing =
            || Error::Usage(format!("there is no layer {layer}: the job has {}, counted from 0", passes.len()));
        let mut all = Explanation::default();
        for step in &passes.get(layer).ok_or_else(missing)?.steps {
            let &Step::Body { body, layer } = step else { continue };
            let body = &stack.bodies[body];
            let settings: Vec<Config> =
                body.prototype.regions.iter().map(|own| self.settings.with(own)).collect::<Result<_, _>>()?;
            let band = body.prototype.band(layer..layer + 1, self.raft);
            let plan = band.plan(layer).ok_or_else(missing)?;
            let areas = Planner::new(&band, settings.iter().map(|settings| &settings.paths).collect()).areas(plan);
            all.solid.islands.extend(areas.solid.translated(body.shift).islands);
            all.sparse.islands.extend(areas.sparse.translated(body.shift).islands);
            for island in &body.sections[layer].islands {
                let (arcs, traces) = walls::skeleton_lines(island, &settings[plan.base.index()].paths);
                all.skeleton.extend(arcs);
                all.traces.extend(traces);
                all.section.islands.push(island.clone());
            }
        }
        Ok(all)
    }
}

//! The steps between one layer's cross-section and its beads, for showing to a user.

use super::{Error, Job, Stack};
use crate::geom::{Point, Region};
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
        let missing =
            || Error::Usage(format!("there is no layer {layer}: the job has {}, counted from 0", stack.layers.len()));
        let section = stack.sections.get(layer).ok_or_else(missing)?.clone();
        let areas = Planner::new(&stack.band(self, layer..layer + 1), &self.settings.paths).areas();
        let (mut skeleton, mut traces) = (Vec::new(), Vec::new());
        for island in &section.islands {
            let (arcs, more) = walls::skeleton_lines(island, &self.settings.paths);
            skeleton.extend(arcs);
            traces.extend(more);
        }
        Ok(Explanation { section, skeleton, traces, solid: areas.solid, sparse: areas.sparse })
    }
}

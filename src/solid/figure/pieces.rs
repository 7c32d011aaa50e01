//! What hangs together on a lattice: hollows, crumbs, and parts too delicate to print.

use glam::DVec3;

use super::lattice::Lattice;

/// A loose piece is a crumb if it has less than this share of the largest one's volume.
const CRUMB: f64 = 0.02;
/// A hollow with less than this share of the solid's volume is not worth opening.
const NOTABLE_HOLLOW: f64 = 0.02;
/// The core of a solid is what lies this many cells deep in it: about a millimetre at the usual size.
const CORE_DEPTH: usize = 2;
/// What is more than this many cells from the core is a fin or a whisker. The tip of a tetrahedron is not.
const CORE_REACH: usize = 12;

/// Marks the `open` nodes that can be reached from the seeds in so many steps along the `strides`, and lists them.
fn flood(open: &mut [bool], strides: &[usize], mut reached: Vec<u32>, steps: usize) -> Vec<u32> {
    reached.iter().for_each(|&seed| open[seed as usize] = false);
    let mut done = 0;
    for _ in 0..steps {
        if done == reached.len() {
            break;
        }
        for at in std::mem::replace(&mut done, reached.len())..done {
            let from = reached[at] as usize;
            for &stride in strides {
                for next in [from.wrapping_sub(stride), from + stride] {
                    if open.get_mut(next).is_some_and(std::mem::take) {
                        reached.push(next as u32);
                    }
                }
            }
        }
    }
    reached
}

/// The nodes of each connected piece of those that are `open`.
fn pieces(mut open: Vec<bool>, strides: &[usize]) -> Vec<Vec<u32>> {
    let mut all = Vec::new();
    for seed in 0..open.len() {
        if open[seed] {
            all.push(flood(&mut open, strides, vec![seed as u32], usize::MAX));
        }
    }
    all
}

impl Lattice {
    fn nodes_that_are(&self, inside: bool) -> Vec<bool> {
        self.values.iter().map(|&value| (value < 0.0) == inside).collect()
    }

    /// The nodes outside that have no way out along the first so many axes.
    pub fn hollows(&self, axes: usize) -> Vec<usize> {
        let (mut open, strides) = (self.nodes_that_are(false), self.strides());
        flood(&mut open, &strides[..axes], (0..strides[1] as u32).collect(), usize::MAX);
        (0..open.len()).filter(|&node| open[node]).collect()
    }

    pub fn fill(&mut self, hollows: &[usize]) {
        hollows.iter().for_each(|&node| self.values[node] = -self.values[node].max(f64::MIN_POSITIVE));
    }

    /// The middle of the hollows, if they are large enough to be meant.
    pub fn middle_of(&self, hollows: &[usize]) -> Option<DVec3> {
        let inside = self.values.iter().filter(|&&value| value < 0.0).count();
        let sum: DVec3 = hollows.iter().map(|&node| self.node(node)).sum();
        (hollows.len() as f64 > NOTABLE_HOLLOW * inside as f64).then(|| self.place(sum / hollows.len() as f64))
    }

    /// Takes out the small loose pieces that clipping leaves at the frame. Gives how many were more than specks.
    pub fn sweep(&mut self) -> usize {
        let all = pieces(self.nodes_that_are(true), &self.strides());
        let least = CRUMB * all.iter().map(Vec::len).max().unwrap_or(0) as f64;
        let crumbs = || all.iter().filter(|piece| (piece.len() as f64) < least);
        crumbs().flatten().for_each(|&node| self.values[node as usize] *= -1.0);
        crumbs().filter(|piece| piece.len() > CORE_REACH).count()
    }

    /// Whether the solid has lobes that are joined by next to nothing, or fins and whiskers.
    pub fn is_delicate(&self) -> bool {
        let (strides, mut core) = (self.strides(), self.nodes_that_are(true));
        let is_exposed =
            |&node: &usize| strides.iter().any(|&step| !self.is_inside(node - step) || !self.is_inside(node + step));
        let exposed = (0..core.len()).filter(|&node| core[node]).filter(is_exposed).map(|node| node as u32).collect();
        flood(&mut core, &strides, exposed, CORE_DEPTH - 1);
        let (cores, mut rest) = (pieces(core, &strides), self.nodes_that_are(true));
        let is_whole = cores.len() == 1;
        flood(&mut rest, &strides, cores.concat(), CORE_REACH);
        !is_whole || rest.contains(&true)
    }
}

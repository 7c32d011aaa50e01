//! Links and coloured links: curves as one map from each point to the next.
//!
//! Index `a` names the segment from g(a) to g(φa). A closed curve is a cycle of φ, and an open one ends at an index
//! that φ leaves where it is.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::maps::{BrokenLaw, Index, Laws, MultiLink, orbits};
use crate::sort::{sort_key, sorted};

/// Any number of curves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Link {
    /// The transition map φ.
    pub next: Vec<Index>,
    /// The realisation g.
    pub points: Vec<DVec3>,
}

impl Link {
    /// Adds a curve. A closed one does not repeat its first point.
    pub fn push(&mut self, points: &[DVec3], closed: bool) {
        let (first, end) = (self.next.len() as Index, (self.next.len() + points.len()) as Index);
        let after_last = if closed { first } else { end.saturating_sub(1) };
        self.next.extend((first + 1..=end).map(|next| if next == end { after_last } else { next }));
        self.points.extend_from_slice(points);
    }
}

impl MultiLink for Link {
    fn check(&self) -> Result<(), BrokenLaw> {
        Laws(self.points.len()).equal("φ is a map of the indices", &[&self.next], &[&self.next])
    }
}

/// Curves that each have one colour, such as a level or a role: cφ = c.
#[derive(Clone, Debug, PartialEq)]
pub struct ColouredLink<C> {
    pub link: Link,
    /// The projection c.
    pub colours: Vec<C>,
}

impl<C> Default for ColouredLink<C> {
    fn default() -> Self {
        Self { link: Link::default(), colours: Vec::new() }
    }
}

impl<C: Clone> ColouredLink<C> {
    /// Adds a curve. A closed one does not repeat its first point.
    pub fn push(&mut self, points: &[DVec3], closed: bool, colour: C) {
        self.link.push(points, closed);
        self.colours.resize(self.link.points.len(), colour);
    }
}

impl<C: PartialEq> MultiLink for ColouredLink<C> {
    fn check(&self) -> Result<(), BrokenLaw> {
        Laws(self.link.points.len()).keeps("cφ = c", &self.colours, &self.link.next)
    }
}

/// One curve along which a function has one value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LevelCurve {
    pub level: f64,
    /// A closed curve does not repeat its first point.
    pub closed: bool,
    pub points: Vec<[f64; 3]>,
}

impl ColouredLink<f64> {
    /// The orbits of a link that is coloured by level, lowest level first.
    pub fn level_curves(&self) -> Vec<LevelCurve> {
        let curve = |orbit: Vec<Index>| LevelCurve {
            level: self.colours[orbit[0] as usize],
            closed: orbit.len() > 1 && self.link.next[orbit[orbit.len() - 1] as usize] == orbit[0],
            points: orbit.iter().map(|&a| self.link.points[a as usize].to_array()).collect(),
        };
        let level = |orbit: &Vec<Index>| sort_key(self.colours[orbit[0] as usize]);
        sorted(&orbits(&self.link.next), level).into_iter().map(curve).collect()
    }
}

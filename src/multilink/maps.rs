//! What all multi-links share: transition maps, projections, orbits and the checking of laws.
//!
//! A multi-link is a set of indices `0..n` with transition maps from that set to itself, projections from it to
//! other sets, and a realisation that gives each index a place. Each is a flat array of length `n`. The kinds of
//! multi-link differ only in the equations that their maps obey, which are written as in the paper: in `αβ`, β acts
//! first.

/// A member of a multi-link's set of indices.
pub type Index = u32;

/// An equation that a structure's maps fail to obey.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the law {law} fails at index {at}")]
pub struct BrokenLaw {
    pub law: &'static str,
    pub at: Index,
}

/// A structure whose maps must obey laws.
pub trait MultiLink {
    /// Finds the first law that does not hold, in time linear in the number of indices.
    fn check(&self) -> Result<(), BrokenLaw>;
}

/// The orbits of a map, each in the map's order. Those that have a start, an index which nothing maps to, come
/// first. An orbit stops where it would enter itself or an earlier one, so every index is in exactly one.
pub fn orbits(map: &[Index]) -> Vec<Vec<Index>> {
    let mut reached = vec![false; map.len()];
    for &next in map {
        if let Some(flag) = reached.get_mut(next as usize) {
            *flag = true;
        }
    }
    let mut seen = vec![false; map.len()];
    let mut orbits = Vec::new();
    for mut a in (0..map.len()).filter(|&a| !reached[a]).chain(0..map.len()) {
        let mut orbit = Vec::new();
        while seen.get_mut(a).is_some_and(|seen| !std::mem::replace(seen, true)) {
            orbit.push(a as Index);
            a = map[a] as usize;
        }
        if !orbit.is_empty() {
            orbits.push(orbit);
        }
    }
    orbits
}

/// The projection onto the orbits of a map: for each index, the number of its orbit.
pub fn quotient(map: &[Index]) -> Vec<Index> {
    let mut projection = vec![0; map.len()];
    for (number, orbit) in orbits(map).iter().enumerate() {
        for &a in orbit {
            projection[a as usize] = number as Index;
        }
    }
    projection
}

/// Checks laws over the indices below a size. A map that is too short, or leads outside the set, breaks any law
/// that it takes part in.
#[derive(Clone, Copy)]
pub(super) struct Laws(pub usize);

impl Laws {
    fn all(self, law: &'static str, holds: &mut dyn FnMut(usize) -> bool) -> Result<(), BrokenLaw> {
        (0..self.0).find(|&a| !holds(a)).map_or(Ok(()), |at| Err(BrokenLaw { law, at: at as Index }))
    }

    fn apply(self, word: &[&[Index]], a: usize) -> Option<usize> {
        word.iter().rev().try_fold(a, |a, map| map.get(a).map(|&next| next as usize).filter(|&next| next < self.0))
    }

    /// Two compositions of maps agree. The empty one is the identity.
    pub fn equal(self, law: &'static str, left: &[&[Index]], right: &[&[Index]]) -> Result<(), BrokenLaw> {
        self.all(law, &mut |a| self.apply(left, a).is_some_and(|image| Some(image) == self.apply(right, a)))
    }

    /// Following `map` leaves the value of a projection, or of the realisation, unchanged.
    pub fn keeps<T: PartialEq>(self, law: &'static str, projection: &[T], map: &[Index]) -> Result<(), BrokenLaw> {
        let after = |a| self.apply(&[map], a).and_then(|next| projection.get(next));
        self.all(law, &mut |a| projection.get(a).is_some_and(|value| Some(value) == after(a)))
    }

    pub fn bijective(self, law: &'static str, map: &[Index]) -> Result<(), BrokenLaw> {
        let mut hit = vec![false; self.0];
        self.all(law, &mut |a| self.apply(&[map], a).is_some_and(|next| !std::mem::replace(&mut hit[next], true)))
    }
}

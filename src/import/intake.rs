//! Opening a file that arrives piece by piece. A plain binary STL is welded as it comes, and never held whole. Other
//! workers may weld parts of it.

use super::repair::Goal;
use super::weld::Welder;
use super::{Files, ImportError, Limit, Model, Parsed, Session, model, stl};
use crate::scene::Scene;

/// A file on its way in. It gives just what [`open`](super::open) gives for the same bytes.
pub struct Intake {
    length: usize,
    /// All that has come, or else the last of what has been welded and the start of the next facet.
    bytes: Vec<u8>,
    /// Set for a binary STL, with how many of `bytes` it has had.
    welder: Option<(Welder, usize)>,
    received: usize,
}

impl Intake {
    /// For a file of `length` bytes.
    pub fn new(length: usize) -> Self {
        Self { length, bytes: Vec::new(), welder: None, received: 0 }
    }

    /// Takes the next piece.
    pub fn push(&mut self, piece: &[u8]) {
        let had_header = self.received >= stl::HEADER;
        self.received += piece.len();
        self.bytes.extend_from_slice(piece);
        if !had_header && self.received >= stl::HEADER {
            match stl::exact_count(&self.bytes, self.length).filter(|&count| Limit::Triangles.check(count).is_ok()) {
                Some(count) => {
                    self.bytes.drain(..stl::HEADER);
                    self.welder = Some((Welder::new(count as usize), 0));
                }
                None => self.bytes.reserve_exact(self.length.saturating_sub(self.received)),
            }
        }
        if let Some((welder, done)) = &mut self.welder {
            let end = self.bytes.len() - (self.bytes.len() - *done) % stl::RECORD;
            stl::weld(&self.bytes[*done..end], welder);
            *done = end.min(stl::SECTOR);
            self.bytes.drain(..end - *done);
        }
    }

    /// The models. With `surface` they are as [`load_surface`](super::load_surface) has them.
    pub fn finish(self, name: &str, files: Files, surface: bool) -> Result<Vec<Model>, ImportError> {
        model::models(&self.open(name, files, surface)?)
    }

    /// The scenes. With `surface`, meshes keep their holes.
    pub fn open(self, name: &str, files: Files, surface: bool) -> Result<Vec<Scene>, ImportError> {
        if self.received != self.length {
            return Err(ImportError::Truncated(format!("{} bytes came, of {}", self.received, self.length)));
        }
        let mut session = Session { goal: if surface { Goal::Surface } else { Goal::Solid }, ..Session::default() };
        let Some((welder, _)) = self.welder else { return session.open(&self.bytes, name, files) };
        let parsed = Parsed { soup: welder.finish(), if_open: stl::unfinished(&self.bytes), notices: Vec::new() };
        Ok(vec![session.mesh_model(parsed, name)?.into()])
    }
}

#[cfg(target_arch = "wasm32")]
impl Intake {
    /// Where the parts start and end that may be welded apart, in a file of `length` bytes with this `start`. It has none
    /// unless it is a large, plain binary STL. Its last facets are in none, since they tell whether it was cut short.
    pub(crate) fn part_ends(start: &[u8], length: usize) -> Vec<usize> {
        let count = stl::exact_count(start, length).filter(|&count| Limit::Triangles.check(count).is_ok());
        if count.is_none() || length <= stl::PART {
            return Vec::new();
        }
        let end = length - stl::SECTOR.next_multiple_of(stl::RECORD);
        (stl::HEADER..end).step_by(stl::PART).chain([end]).collect()
    }

    /// Takes a part that was welded apart in place of its `length` bytes. False unless it is the turn of a whole facet.
    pub(crate) fn push_welded(&mut self, part: &super::Soup, length: usize) -> bool {
        let Some((welder, _)) = self.welder.as_mut().filter(|(_, done)| *done == self.bytes.len()) else {
            return false;
        };
        welder.absorb(part);
        self.received += length;
        true
    }
}

//! Opening a file that arrives piece by piece. A plain binary STL is welded as it comes, and never held whole. Other
//! workers may weld and link parts of it.

use super::repair::Goal;
use super::weld::Welder;
use super::{Files, ImportError, Limit, Model, Parsed, Session, model, stl};
use crate::scene::Scene;

/// A smaller file, in bytes, is read before other workers could be asked to help. `pkg/src/model-store.ts` knows this too.
const LEAST_PARTED: usize = 2 << 20;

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

    /// Takes in all `length` bytes of a file, and welds them on rayon's threads.
    #[cfg(not(target_arch = "wasm32"))]
    pub fn read(file: impl std::io::Read + Send, length: usize) -> std::io::Result<Self> {
        use std::io::Read;

        let (mut intake, mut piece, mut file) = (Self::new(length), Vec::new(), file.take(length as u64));
        file.by_ref().take(stl::HEADER as u64).read_to_end(&mut piece)?;
        intake.push(&piece);
        let Some((welder, _)) = &mut intake.welder else {
            intake.bytes.try_reserve_exact(length - intake.received)?;
            intake.received += file.read_to_end(&mut intake.bytes)?;
            return Ok(intake);
        };
        if let [start, .., end] = Self::part_ends(&piece, length)[..] {
            stl::weld_on_threads(&mut file, end - start, welder)?;
            intake.received = end;
        }
        piece.clear();
        file.read_to_end(&mut piece)?;
        intake.push(&piece);
        Ok(intake)
    }

    /// Takes the next piece.
    pub fn push(&mut self, piece: &[u8]) {
        let had_header = self.received >= stl::HEADER;
        self.received += piece.len();
        self.bytes.extend_from_slice(piece);
        if !had_header && self.received >= stl::HEADER {
            match plain_count(&self.bytes, self.length) {
                Some(count) => {
                    self.bytes.drain(..stl::HEADER);
                    self.welder = Some((Welder::new(count as usize), 0));
                }
                // Without the room it fails later, if that much really comes.
                None => drop(self.bytes.try_reserve_exact(self.length.saturating_sub(self.received))),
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

    /// Where the parts start and end that may be welded apart, in a file of `length` bytes with this `start`. It has none
    /// unless it is a large, plain binary STL. Its last facets are in none, since they tell whether it was cut short.
    pub(crate) fn part_ends(start: &[u8], length: usize) -> Vec<usize> {
        if plain_count(start, length).is_none() || length < LEAST_PARTED {
            return Vec::new();
        }
        let end = length - stl::SECTOR.next_multiple_of(stl::RECORD);
        (stl::HEADER..end).step_by(stl::PART).chain([end]).collect()
    }

    /// Takes a part that was welded apart in place of its `length` bytes. False unless it is the turn of a whole facet.
    #[cfg(target_arch = "wasm32")]
    pub(crate) fn push_welded(&mut self, part: &super::Part, length: usize) -> bool {
        let Some((welder, _)) = self.welder.as_mut().filter(|(_, done)| *done == self.bytes.len()) else {
            return false;
        };
        welder.absorb(part);
        self.received += length;
        true
    }
}

/// The facets of a file with this `start`, if it is a plain binary STL within the limit.
fn plain_count(start: &[u8], length: usize) -> Option<u64> {
    stl::exact_count(start, length).filter(|&count| Limit::Triangles.check(count).is_ok())
}

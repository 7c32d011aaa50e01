//! A file on its way into the engine: as bytes, or as parts that other workers have welded.

use js_sys::Uint8Array;
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::Engine;
use super::convert::{Result, pack, unpack, usage};
use crate::import::{self, Intake, Part};
use crate::pipeline::Error;

/// The largest file, which leaves three quarters of wasm's memory for what is made from it.
const MAX_FILE_BYTES: u32 = 1 << 30;

/// A file's bytes, brought in piece by piece so that JavaScript never holds a second copy.
#[wasm_bindgen]
pub struct Upload {
    pub(super) intake: Intake,
    pub(super) size: usize,
    received: usize,
    /// What has not yet gone to the intake: the last piece, or all of a file that may not need to be read.
    pub(super) waiting: Vec<u8>,
    pub(super) may_be_known: bool,
    /// Of what has gone to the intake. A part counts by its own hash.
    hasher: Xxh3Default,
}

/// Some of a binary STL's facets, with the length and the hash of their bytes.
#[derive(Serialize, Deserialize)]
struct WeldedPart {
    length: usize,
    hash: u64,
    part: Part,
}

#[wasm_bindgen]
impl Upload {
    #[wasm_bindgen(constructor)]
    pub fn new(size: f64) -> Result<Upload> {
        if size > f64::from(MAX_FILE_BYTES) {
            return Err(Error::Limit { what: "bytes in one file", limit: MAX_FILE_BYTES }.into());
        }
        let (size, hasher) = (size as usize, Xxh3Default::new());
        Ok(Self { intake: Intake::new(size), size, received: 0, waiting: Vec::new(), may_be_known: false, hasher })
    }

    pub fn append(&mut self, piece: &Uint8Array) -> Result<()> {
        let start = if self.may_be_known { self.received } else { 0 };
        self.count(piece.length() as usize)?;
        self.waiting.resize(start + piece.length() as usize, 0);
        piece.copy_to(&mut self.waiting[start..]);
        if !self.may_be_known {
            self.hasher.update(&self.waiting);
            self.intake.push(&self.waiting);
        }
        Ok(())
    }

    /// Takes what [`Engine::weld`] made of the next bytes.
    #[wasm_bindgen(js_name = appendWelded)]
    pub fn append_welded(&mut self, part: &[u8]) -> Result<()> {
        let WeldedPart { length, hash, part } = unpack(part)?;
        self.count(length)?;
        self.hasher.update(&hash.to_le_bytes());
        if self.intake.push_welded(&part, length) {
            Ok(())
        } else {
            Err(usage("the file has changed while it was read"))
        }
    }
}

impl Upload {
    fn count(&mut self, bytes: usize) -> Result<()> {
        if bytes > self.size - self.received {
            return Err(usage("the file is longer than it was said to be"));
        }
        self.received += bytes;
        Ok(())
    }

    /// Of all that has come. A file that has waited whole gets the hash that it would have got in parts.
    pub(super) fn hash(&self) -> u64 {
        if !self.may_be_known {
            return self.hasher.digest();
        }
        let (bytes, mut hasher) = (&self.waiting[..], Xxh3Default::new());
        let ends = Intake::part_ends(bytes, bytes.len());
        hasher.update(&bytes[..*ends.first().unwrap_or(&0)]);
        ends.windows(2).for_each(|part| hasher.update(&xxh3_64(&bytes[part[0]..part[1]]).to_le_bytes()));
        hasher.update(&bytes[*ends.last().unwrap_or(&0)..]);
        hasher.digest()
    }
}

#[wasm_bindgen]
impl Engine {
    /// As [`Upload::new`], but a file as long as one that is held is not read until it is known to be another.
    pub fn upload(&self, size: f64) -> Result<Upload> {
        let mut upload = Upload::new(size)?;
        upload.may_be_known = self.holds_file_of(upload.size);
        upload.waiting.reserve_exact(if upload.may_be_known { upload.size } else { 0 });
        Ok(upload)
    }

    /// Where the parts of a file with this `start` begin and end, if any are to be welded apart.
    #[wasm_bindgen(js_name = partEnds)]
    pub fn part_ends(&self, start: &[u8], size: f64) -> Vec<usize> {
        if self.holds_file_of(size as usize) { Vec::new() } else { Intake::part_ends(start, size as usize) }
    }

    /// Welds and links one of those parts. Any worker can.
    pub fn weld(&self, facets: &[u8]) -> Result<Uint8Array> {
        if facets.len() > import::PART {
            return Err(usage("that is more than one part of a file"));
        }
        pack(&WeldedPart { length: facets.len(), hash: xxh3_64(facets), part: import::weld_part(facets) })
    }
}

//! Hashes that stand for all that a result depends on, so that it can be kept and found again. None reaches the output.

use serde::Serialize;
use xxhash_rust::xxh3::Xxh3Default;

use super::{Region, Ring};

#[derive(Default)]
pub struct Digest(Xxh3Default);

impl Digest {
    /// Adds a value's serial form. That names no types, so the value must hold no JSON, whose -1 and 1 would be alike.
    pub fn add(&mut self, value: &impl Serialize) {
        self.0.update(&postcard::to_stdvec(value).expect("plain data can be written to a vector"));
    }

    pub fn add_json(&mut self, value: impl Into<serde_json::Value>) {
        self.add(&value.into().to_string());
    }

    /// Many times quicker than [`Self::add`].
    pub fn add_region(&mut self, region: &Region) {
        self.0.update(&region.islands.len().to_le_bytes());
        region.islands.iter().for_each(|island| self.add_rings(&island.rings));
    }

    pub fn add_rings(&mut self, rings: &[Ring]) {
        self.0.update(&rings.len().to_le_bytes());
        for ring in rings {
            self.0.update(&ring.len().to_le_bytes());
            self.0.update(bytemuck::cast_slice(ring));
        }
    }

    pub fn of_regions(regions: &[Region]) -> u64 {
        let mut digest = Self::default();
        regions.iter().for_each(|region| digest.add_region(region));
        digest.finish()
    }

    pub fn finish(&self) -> u64 {
        self.0.digest()
    }
}

//! Welding: giving the corners that have exactly the same position one point.
//!
//! The table is open-addressed, with four bytes a slot so that as much of it as possible stays in the cache. Points
//! are numbered in the order in which they first appear, so nothing depends on the hash.

use std::hint::black_box;

use glam::Vec3;

use super::polygon;

/// A slot holds a point's index in its low bits, and some of its hash above, which saves fetching most wrong points.
const INDEX_BITS: u32 = 26;
const INDEX_MASK: u32 = (1 << INDEX_BITS) - 1;
const VACANT: u32 = u32::MAX;
const _: () = assert!(super::Limit::Vertices.maximum() < INDEX_MASK as u64);

/// Triangles whose slots are fetched together, so that their cache misses overlap.
const BATCH: usize = 32;

/// Triangles over distinct, finite points, as a file gave them. Each has three different corners.
#[derive(Default)]
pub struct Soup {
    pub points: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// How many faces were left out for having fewer than three different corners.
    pub degenerate: usize,
    /// How many were left out for a coordinate that is not a finite number.
    pub unreadable: usize,
}

/// Makes a [`Soup`] from loose triangles. The caller keeps to the limit on their number.
pub struct Welder {
    soup: Soup,
    slots: Vec<u32>,
    waiting: Vec<[Vec3; 3]>,
}

impl Welder {
    /// A welder with room for about so many triangles.
    pub fn new(triangles: usize) -> Self {
        // A closed surface has half as many points as triangles.
        let points = Vec::with_capacity(triangles / 2 + triangles / 64 + 2);
        Self {
            soup: Soup { points, triangles: Vec::with_capacity(triangles), ..Soup::default() },
            slots: vec![VACANT; triangles.max(8 * BATCH).next_power_of_two()],
            waiting: Vec::with_capacity(BATCH),
        }
    }

    /// How many triangles it holds.
    pub fn count(&self) -> u64 {
        (self.soup.triangles.len() + self.waiting.len()) as u64
    }

    #[inline]
    pub fn add(&mut self, corners: [Vec3; 3]) {
        // Adding zero turns -0 into 0, so that equal points have equal bits.
        let [a, b, c] = corners.map(|p| p + Vec3::ZERO);
        if !(a.is_finite() && b.is_finite() && c.is_finite()) {
            self.soup.unreadable += 1;
        } else if a == b || b == c || c == a {
            self.soup.degenerate += 1;
        } else {
            self.waiting.push([a, b, c]);
            if self.waiting.len() == BATCH {
                self.flush();
            }
        }
    }

    pub fn add_polygon(&mut self, corners: &[Vec3]) {
        self.soup.degenerate += usize::from(corners.len() < 3);
        polygon::triangulate(corners, &mut |triangle| self.add(triangle.map(|i| corners[i])));
    }

    pub fn finish(mut self) -> Soup {
        self.flush();
        self.soup
    }

    fn flush(&mut self) {
        if self.soup.points.len() + 3 * BATCH > self.slots.len() / 4 * 3 {
            self.grow();
        }
        let mask = self.slots.len() - 1;
        let mut hashes = [[0; 3]; BATCH];
        for (hash_of, &corner) in hashes.as_flattened_mut().iter_mut().zip(self.waiting.as_flattened()) {
            *hash_of = hash(corner);
        }
        // Loops this tight have many loads in flight. They only bring the slots, then their points, into the cache.
        let slots = hashes.as_flattened().iter().map(|&hash| self.slots[hash as usize & mask]);
        black_box(slots.clone().fold(0, |all, slot| all ^ slot));
        if let Some(last) = self.soup.points.len().checked_sub(1) {
            black_box(
                slots.fold(0, |all, slot| all ^ self.soup.points[last.min((slot & INDEX_MASK) as usize)].y.to_bits()),
            );
        }
        for (hashes, corners) in hashes.iter().zip(&self.waiting) {
            let triangle = [0, 1, 2].map(|i| index(&mut self.slots, &mut self.soup.points, corners[i], hashes[i]));
            self.soup.triangles.push(triangle);
        }
        self.waiting.clear();
    }

    fn grow(&mut self) {
        self.slots = vec![VACANT; 2 * self.slots.len()];
        let mask = self.slots.len() - 1;
        for (index, &point) in self.soup.points.iter().enumerate() {
            let hash = hash(point);
            let mut at = hash as usize & mask;
            while self.slots[at] != VACANT {
                at = (at + 1) & mask;
            }
            self.slots[at] = hash & !INDEX_MASK | index as u32;
        }
    }
}

/// The point's index, after adding it if it is new. The table is never full.
#[inline]
fn index(slots: &mut [u32], points: &mut Vec<Vec3>, point: Vec3, hash: u32) -> u32 {
    let (mask, tag) = (slots.len() - 1, hash & !INDEX_MASK);
    let mut at = hash as usize & mask;
    loop {
        let slot = slots[at];
        if slot == VACANT {
            slots[at] = tag | points.len() as u32;
            points.push(point);
            return points.len() as u32 - 1;
        }
        if slot & !INDEX_MASK == tag && points[(slot & INDEX_MASK) as usize] == point {
            return slot & INDEX_MASK;
        }
        at = (at + 1) & mask;
    }
}

#[inline]
fn hash(point: Vec3) -> u32 {
    let [x, y, z] = point.to_array().map(|c| u64::from(c.to_bits()));
    // Round coordinates differ only in their high bits, which a product alone would never bring down.
    let mixed = (x << 32 | y).wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ z.wrapping_mul(0xC2B2_AE3D_27D4_EB4F);
    ((mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
}

//! Welding: giving the corners that have exactly the same position one point.
//!
//! The table is open-addressed, with four bytes a slot so that as much of it as possible stays in the cache. Points
//! are numbered in the order in which they first appear, so nothing depends on the hash.

use std::hint::black_box;

use bytemuck::cast;
use glam::Vec3;
use wide::f32x4;

use super::polygon;
use super::repair::parts::{Findings, Part};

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
    /// Of the parts that it came in.
    pub findings: Findings,
}

/// Makes a [`Soup`] from loose triangles. The caller keeps to the limit on their number.
pub struct Welder {
    soup: Soup,
    slots: Vec<u32>,
    /// The corners of the `queued` triangles: the bits of x, y and z, and room for their hash.
    waiting: [[u32; 4]; 3 * BATCH],
    queued: usize,
}

impl Welder {
    /// A welder with room for about so many triangles.
    pub fn new(triangles: usize) -> Self {
        // A closed surface has half as many points as triangles.
        let points = Vec::with_capacity(triangles / 2 + triangles / 64 + 2);
        Self {
            soup: Soup { points, triangles: Vec::with_capacity(triangles), ..Soup::default() },
            slots: vec![VACANT; triangles.max(8 * BATCH).next_power_of_two()],
            waiting: [[0; 4]; 3 * BATCH],
            queued: 0,
        }
    }

    /// How many triangles it holds.
    pub fn count(&self) -> u64 {
        (self.soup.triangles.len() + self.queued) as u64
    }

    pub fn add(&mut self, [a, b, c]: [Vec3; 3]) {
        let lanes = |p: Vec3| f32x4::new([p.x, p.y, p.z, 0.0]);
        self.add_lanes(lanes(a), lanes(b), lanes(c));
    }

    /// The same for corners that are x, y, z and 0.
    #[inline(always)]
    pub fn add_lanes(&mut self, a: f32x4, b: f32x4, c: f32x4) {
        // Adding zero turns -0 into 0, so that equal points have equal bits.
        let (a, b, c) = (a + f32x4::ZERO, b + f32x4::ZERO, c + f32x4::ZERO);
        let same = |a: f32x4, b: f32x4| a.simd_eq(b).to_bitmask() == 0b1111;
        if !same(a * f32x4::ZERO + b * f32x4::ZERO + c * f32x4::ZERO, f32x4::ZERO) {
            self.soup.unreadable += 1;
        } else if same(a, b) || same(b, c) || same(c, a) {
            self.soup.degenerate += 1;
        } else {
            let corners = &mut self.waiting.as_chunks_mut::<3>().0[self.queued % BATCH];
            (corners[0], corners[1], corners[2]) = (cast(a), cast(b), cast(c));
            self.queued += 1;
            if self.queued == BATCH {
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

    /// Adds what another welder has made of the next triangles. The result is as if they had been added here, and takes a
    /// sixth of the searches.
    pub fn absorb(&mut self, part: &Part) {
        self.flush();
        let (known, mut numbers) = (self.soup.points.len(), vec![0; part.points.len()]);
        for (points, numbers) in part.points.chunks(3 * BATCH).zip(numbers.chunks_mut(3 * BATCH)) {
            for (corner, point) in self.waiting.iter_mut().zip(points) {
                *corner = [point.x.to_bits(), point.y.to_bits(), point.z.to_bits(), 0];
            }
            self.number(numbers);
        }
        let Soup { triangles, findings, .. } = &mut self.soup;
        findings.reserve(triangles.capacity());
        findings.add(part, &numbers, known, triangles);
        let number = |vertex: u16| numbers[usize::from(vertex)];
        triangles.extend(part.vertices.as_chunks().0.iter().map(|&[a, b, c]| [number(a), number(b), number(c)]));
        self.soup.degenerate += part.degenerate;
        self.soup.unreadable += part.unreadable;
    }

    #[inline(never)]
    fn flush(&mut self) {
        let (mut triangles, count) = ([[0; 3]; BATCH], std::mem::take(&mut self.queued));
        self.number(triangles[..count].as_flattened_mut());
        self.soup.triangles.extend_from_slice(&triangles[..count]);
    }

    /// Finds the point of as many of the waiting corners as there are `vertices`, and adds those that are new.
    #[inline(never)]
    fn number(&mut self, vertices: &mut [u32]) {
        if self.soup.points.len() + 3 * BATCH > self.slots.len() / 4 * 3 {
            self.grow();
        }
        let (slots, points) = (&mut self.slots[..], &mut self.soup.points);
        let (mask, waiting) = (slots.len() - 1, &mut self.waiting[..vertices.len()]);
        // A loop this tight has many loads in flight. It brings the slots into the cache.
        let mut fetched = 0;
        for corner in waiting.iter_mut() {
            corner[3] = hash(corner[0], corner[1], corner[2]);
            fetched ^= slots[corner[3] as usize & mask];
        }
        black_box(fetched);
        let mut index = 0;
        while let Some(&[x, y, z, hash]) = waiting.get(index) {
            let (mut at, tag) = (hash as usize & mask, hash & !INDEX_MASK);
            // The table is never full.
            vertices[index] = loop {
                let slot = slots[at];
                if slot == VACANT {
                    slots[at] = tag | points.len() as u32;
                    points.push(cast([x, y, z]));
                    break slots[at] & INDEX_MASK;
                } else if slot & !INDEX_MASK == tag {
                    let known = &points[(slot & INDEX_MASK) as usize];
                    if (known.x.to_bits() ^ x) | (known.y.to_bits() ^ y) | (known.z.to_bits() ^ z) == 0 {
                        break slot & INDEX_MASK;
                    }
                }
                at = (at + 1) & mask;
            };
            index += 1;
        }
    }

    fn grow(&mut self) {
        self.slots = vec![VACANT; 2 * self.slots.len()];
        let mask = self.slots.len() - 1;
        for (index, point) in self.soup.points.iter().enumerate() {
            let hash = hash(point.x.to_bits(), point.y.to_bits(), point.z.to_bits());
            let mut at = hash as usize & mask;
            while self.slots[at] != VACANT {
                at = (at + 1) & mask;
            }
            self.slots[at] = hash & !INDEX_MASK | index as u32;
        }
    }
}

#[inline(always)]
fn hash(x: u32, y: u32, z: u32) -> u32 {
    // Round coordinates differ only in their high bits, which a product alone would never bring down.
    let mixed = (u64::from(x) << 32 | u64::from(y)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        ^ u64::from(z).wrapping_mul(0xC2B2_AE3D_27D4_EB4F);
    ((mixed ^ mixed >> 32).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
}

//! Checking a large mesh in parts, which workers take side by side.
//!
//! All that a sound mesh needs of repair is its links and its shells. Each part finds those among its own faces. Only the
//! *seams* are then left: the edges whose two ends are both shared with another part. Any other edge has all its faces in one
//! part, so what that part found holds for the whole.
//!
//! ```text
//!    +---+---o---+---+       The corners marked o are in both parts, so the edge between them is paired
//!    | \ | \ | \ | \ |       again, and the patches on its two sides become one.
//!    +---+---o---+---+
//! ```
//!
//! A flaw in any part or seam leaves the mesh to be linked whole. Either way the result is the same.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::topology::Patches;
use crate::bulk;
use crate::geom::Partition;
use crate::import::weld::Soup;
use crate::multilink::{Corner, OPEN, Triangulation, pairing};

/// The most faces of a part. Its corners can then be numbered in 16 bits, which halves what goes between workers.
pub const PART_FACES: usize = 1 << 14;

/// Consecutive faces of a file, welded and linked on their own.
#[derive(Serialize, Deserialize)]
pub struct Part {
    #[serde(with = "bulk")]
    pub points: Vec<Vec3>,
    #[serde(with = "bulk")]
    pub vertices: Vec<u16>,
    pub degenerate: usize,
    pub unreadable: usize,
    /// None if an edge has more than two faces, or two that run the same way along it.
    links: Option<Links>,
}

#[derive(Serialize, Deserialize)]
struct Links {
    /// φ, with `u16::MAX` where it is open.
    #[serde(with = "bulk")]
    phi: Vec<u16>,
    #[serde(with = "bulk")]
    patch_of: Vec<u16>,
    patches: usize,
}

impl Part {
    /// The soup has no more than [`PART_FACES`].
    pub fn new(soup: Soup) -> Self {
        assert!(soup.triangles.len() <= PART_FACES);
        let narrowed = |numbers: &[u32]| numbers.iter().map(|&number| number as u16).collect();
        let vertices = soup.triangles.as_flattened();
        let links = pairing::by_lists(soup.points.len(), vertices).map(|phi| {
            let patches = Patches::new(&phi);
            Links { phi: narrowed(&phi), patch_of: narrowed(&patches.of), patches: patches.count() }
        });
        let (degenerate, unreadable) = (soup.degenerate, soup.unreadable);
        Self { vertices: narrowed(vertices), points: soup.points, degenerate, unreadable, links }
    }
}

/// What the parts of a soup have found, in the soup's own numbers.
#[derive(Default)]
pub struct Findings {
    phi: Vec<Corner>,
    patch_of: Vec<u32>,
    patches: usize,
    /// For each point, whether faces of more than one part meet there.
    is_shared: Vec<bool>,
    has_flaw: bool,
}

impl Findings {
    /// Makes room for so many faces in all.
    pub fn reserve(&mut self, faces: usize) {
        if !self.has_flaw {
            self.phi.reserve((3 * faces).saturating_sub(self.phi.len()));
            self.patch_of.reserve(faces.saturating_sub(self.patch_of.len()));
        }
    }

    /// Takes a part that follows the triangles `before` it. Its points got these `numbers`, of which those from `known` on are new.
    pub fn add(&mut self, part: &Part, numbers: &[u32], known: usize, before: &[[u32; 3]]) {
        let Some(links) = part.links.as_ref().filter(|_| !self.has_flaw) else {
            *self = Self { has_flaw: true, ..Self::default() };
            return;
        };
        self.add_loose(before, known);
        for &number in numbers {
            match self.is_shared.get_mut(number as usize) {
                Some(is_shared) => *is_shared = true,
                None => self.is_shared.push(false),
            }
        }
        let (first_corner, first_patch) = (self.phi.len() as Corner, self.patches as u32);
        let widened = |&corner: &u16| if corner == u16::MAX { OPEN } else { first_corner + Corner::from(corner) };
        self.phi.extend(links.phi.iter().map(widened));
        self.patch_of.extend(links.patch_of.iter().map(|&patch| first_patch + u32::from(patch)));
        self.patches += links.patches;
    }

    /// Makes a part of its own of each of the `triangles` that came in none.
    fn add_loose(&mut self, triangles: &[[u32; 3]], points: usize) {
        self.is_shared.resize(points, false);
        for triangle in &triangles[self.patch_of.len()..] {
            triangle.iter().for_each(|&vertex| self.is_shared[vertex as usize] = true);
            self.phi.extend([OPEN; 3]);
            self.patch_of.push(self.patches as u32);
            self.patches += 1;
        }
    }

    /// The whole soup's φ and patches, unless it came in no parts or has a flaw.
    pub(super) fn joined(mut self, triangles: &[[u32; 3]], points: usize) -> Option<(Vec<Corner>, Patches)> {
        if self.patches == 0 {
            return None;
        }
        self.add_loose(triangles, points);
        let (phi, seams) = pairing::again(&self.is_shared, triangles.as_flattened(), self.phi)?;
        let mut same = Partition::new(self.patches);
        for edge in seams {
            let beyond = phi[Triangulation::theta(edge) as usize];
            if beyond != OPEN {
                let [ours, theirs] = [edge, beyond].map(|corner| self.patch_of[corner as usize / 3] as usize);
                same.join(ours, theirs);
            }
        }
        // Patches are numbered in the order of their first faces, as they are when the whole is flooded.
        let (mut numbers, mut count) = (Vec::with_capacity(self.patches), 0);
        for patch in 0..self.patches {
            let number = numbers.get(same.first(patch)).copied().unwrap_or(count);
            numbers.push(number);
            count += u32::from(number == count);
        }
        self.patch_of.iter_mut().for_each(|patch| *patch = numbers[*patch as usize]);
        Some((phi, Patches::in_order(self.patch_of, count as usize)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::weld::Welder;

    /// A torus of 2 × 12 × 12 faces at this place, in an order that follows from the `stride`.
    fn torus(x: f32, stride: usize) -> Vec<[Vec3; 3]> {
        let at = |u: usize, v: usize| {
            let [u, v] = [u, v].map(|step| (step % 12) as f32 * std::f32::consts::TAU / 12.0);
            let reach = 3.0 + libm::cosf(v);
            Vec3::new(x + reach * libm::cosf(u), reach * libm::sinf(u), libm::sinf(v))
        };
        let square = |(u, v)| [[at(u, v), at(u + 1, v), at(u + 1, v + 1)], [at(u, v), at(u + 1, v + 1), at(u, v + 1)]];
        (0..144).map(|i| i * stride % 144).map(|i| (i % 12, i / 12)).flat_map(square).collect()
    }

    fn welded(faces: &[[Vec3; 3]]) -> Soup {
        let mut welder = Welder::new(0);
        faces.iter().for_each(|&face| welder.add(face));
        welder.finish()
    }

    /// With a few loose faces at each end.
    fn in_parts(faces: &[[Vec3; 3]], size: usize) -> Soup {
        let (mut welder, end) = (Welder::new(0), faces.len() - 7);
        faces[..5].iter().for_each(|&face| welder.add(face));
        faces[5..end].chunks(size).for_each(|part| welder.absorb(&Part::new(welded(part))));
        faces[end..].iter().for_each(|&face| welder.add(face));
        welder.finish()
    }

    #[test]
    fn parts_find_what_is_found_in_the_whole() {
        let sound = [torus(0.0, 1), torus(10.0, 35), torus(20.0, 5)].concat();
        let holed = [&sound[..100], &sound[103..]].concat();
        let unreadable = [&sound[..40], &[[Vec3::NAN; 3], [Vec3::X; 3]], &sound[40..]].concat();
        for (faces, size) in
            [sound, holed, unreadable].iter().flat_map(|faces| [1, 50, 301, 999].map(|size| (faces, size)))
        {
            let (whole, parted) = (welded(faces), in_parts(faces, size));
            assert_eq!((&parted.points, &parted.triangles), (&whole.points, &whole.triangles));
            assert_eq!((parted.degenerate, parted.unreadable), (whole.degenerate, whole.unreadable));
            let (phi, patches) = parted.findings.joined(&parted.triangles, parted.points.len()).unwrap();
            assert_eq!(phi, Triangulation::new(whole.points, whole.triangles).phi_map());
            assert_eq!((patches.count(), &patches.of), (3, &Patches::new(&phi).of));
            assert!(patches.iter().flatten().copied().eq(0..parted.triangles.len() as u32));
        }
    }

    #[test]
    fn a_flaw_is_found_within_a_part_and_between_two() {
        let ring = torus(0.0, 1);
        let mut turned = ring.clone();
        turned[120].reverse();
        // Each copy is sound on its own, and only together do they crowd their edges.
        let doubled = [&torus(10.0, 1)[..5], &ring, &ring, &torus(10.0, 1)[5..]].concat();
        for (faces, size) in [(&turned, 1), (&turned, 999), (&doubled, ring.len())] {
            let soup = in_parts(faces, size);
            assert!(soup.findings.joined(&soup.triangles, soup.points.len()).is_none());
        }
    }
}

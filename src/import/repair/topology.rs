//! Which faces of a flawed mesh meet, whichever way they are wound and however many share an edge.
//!
//! As in a triangulation, corner `3t + i` also names the edge of face `t` that starts there.

use glam::{DVec3, Vec3};

use super::{NONE, RUN, corners, normal, pair, unpair};
use crate::multilink::{Corner, Triangulation};
use crate::solid::Bounds;

/// A patch is flat if it is thinner than this share of its width. A foil 0.01 mm thick across a whole bed is not.
const FLAT_SHARE: f64 = 2e-5;

/// The noise, relative to a coordinate, that comes of writing it with seven digits.
pub const COORDINATE_NOISE: f64 = 1e-6;

/// A mesh under repair.
pub struct Draft {
    pub points: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// For each face, how many more copies the file had that are wound as it is than the other way.
    pub copies: Vec<i32>,
}

impl Draft {
    pub fn new(points: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self { points, copies: vec![1; triangles.len()], triangles }
    }

    pub fn edges(&self) -> Edges {
        Edges::new(self.points.len(), &self.triangles)
    }

    pub fn normal(&self, face: u32) -> DVec3 {
        normal(corners(&self.points, self.triangles[face as usize]))
    }

    /// Drops the faces for which `dropped` is true, and returns how many there were.
    pub fn remove(&mut self, dropped: &[bool]) -> usize {
        let (mut first, mut second) = (dropped.iter(), dropped.iter());
        self.triangles.retain(|_| first.next() != Some(&true));
        self.copies.retain(|_| second.next() != Some(&true));
        dropped.len() - self.triangles.len()
    }
}

/// The vertices that an edge runs from and to.
#[inline]
pub fn ends(triangles: &[[u32; 3]], edge: Corner) -> (u32, u32) {
    let vertices = triangles.as_flattened();
    (vertices[edge as usize], vertices[Triangulation::theta(edge) as usize])
}

/// 1 for an edge that runs to its higher vertex, and -1 for one that runs back.
#[inline]
pub fn direction(triangles: &[[u32; 3]], edge: Corner) -> i32 {
    let (from, to) = ends(triangles, edge);
    if from < to { 1 } else { -1 }
}

/// Sorts items into numbered buckets and then by their own key, and visits each run of equal keys.
/// `item` gives the bucket and the key of each index below `count`. A run holds pairs of key and index.
pub fn for_each_run(buckets: usize, count: usize, item: &dyn Fn(u32) -> (u32, u32), visit: &mut dyn FnMut(&[u64])) {
    let mut ends = vec![0u32; buckets + 1];
    (0..count as u32).for_each(|index| ends[item(index).0 as usize + 1] += 1);
    (1..ends.len()).for_each(|bucket| ends[bucket] += ends[bucket - 1]);
    let mut entries = vec![0; count];
    for index in 0..count as u32 {
        let (bucket, key) = item(index);
        entries[ends[bucket as usize] as usize] = pair(key, index);
        ends[bucket as usize] += 1;
    }
    let mut start = 0;
    for &end in &ends[..buckets] {
        let bucket = &mut entries[start..end as usize];
        start = end as usize;
        bucket.sort_unstable();
        runs(bucket).for_each(&mut *visit);
    }
}

/// The runs of sorted pairs that have the same first half.
pub fn runs(pairs: &[u64]) -> impl Iterator<Item = &[u64]> {
    pairs.chunk_by(|a, b| a >> 32 == b >> 32)
}

/// The edges of a mesh.
pub struct Edges {
    /// For an edge with exactly two faces, the same edge in the other one.
    pub mate: Vec<Corner>,
    /// The other edges, numbered, as sorted pairs of number and corner.
    irregular: Vec<u64>,
}

impl Edges {
    pub fn new(point_count: usize, triangles: &[[u32; 3]]) -> Self {
        let (mut mate, mut irregular, mut number) = (vec![NONE; 3 * triangles.len()], Vec::new(), 0);
        let undirected = |edge: Corner| {
            let (from, to) = ends(triangles, edge);
            (from.min(to), from.max(to))
        };
        for_each_run(point_count, mate.len(), &undirected, &mut |run| {
            if let [a, b] = *run {
                (mate[a as u32 as usize], mate[b as u32 as usize]) = (b as u32, a as u32);
            } else {
                irregular.extend(run.iter().map(|&entry| pair(number, entry as u32)));
                number += 1;
            }
        });
        Self { mate, irregular }
    }

    /// Each edge that has one face or more than two, as pairs of its number and a corner.
    pub fn irregular(&self) -> impl Iterator<Item = &[u64]> {
        runs(&self.irregular)
    }

    /// The sets of faces that hang together by edges with exactly two.
    pub fn patches(&self) -> Patches {
        Patches::new(&self.mate)
    }

    /// The closed shells of a closed surface. Bodies that only touch along edges are kept apart.
    pub fn shells(mut self, triangles: &[[u32; 3]]) -> Patches {
        let patches = self.patches();
        let (mut by_patch, mut left_over) = (Vec::new(), Vec::new());
        for edge in runs(&self.irregular) {
            by_patch.clear();
            by_patch.extend(edge.iter().map(|&entry| pair(patches.of_corner(entry as u32), entry as u32)));
            by_patch.sort_unstable();
            left_over.clear();
            for own in runs(&by_patch) {
                left_over.extend(pair_off(own, triangles, &mut self.mate));
            }
            pair_off(&left_over, triangles, &mut self.mate);
        }
        self.patches()
    }
}

/// Makes mates of opposed corners on one edge, and returns the entries that found none.
fn pair_off(entries: &[u64], triangles: &[[u32; 3]], mate: &mut [Corner]) -> Vec<u64> {
    let mut waiting: Vec<u64> = Vec::new();
    for &entry in entries {
        let corner = unpair(entry).1;
        match waiting.pop_if(|other| direction(triangles, *other as u32) != direction(triangles, corner)) {
            Some(other) => (mate[corner as usize], mate[other as u32 as usize]) = (other as u32, corner),
            None => waiting.push(entry),
        }
    }
    waiting
}

/// Faces in connected sets.
pub struct Patches {
    /// The patch of each face.
    pub of: Vec<u32>,
    /// The faces, patch by patch.
    order: Vec<u32>,
    /// Where each patch starts in `order`, and where the last one ends.
    starts: Vec<u32>,
}

impl Patches {
    /// `neighbours` has three entries for each face: a corner of each face beside it, or [`NONE`]. Each face but the first of
    /// its patch is listed after one of its neighbours.
    pub fn new(neighbours: &[Corner]) -> Self {
        let faces = neighbours.len() / 3;
        let mut patches = Self { of: vec![NONE; faces], order: vec![0; faces + 1], starts: vec![0] };
        let (mut seed, mut done, mut found) = (0, 0, 0);
        while found < faces {
            seed += patches.of[seed..].iter().take_while(|&&patch| patch != NONE).count();
            (patches.of[seed], patches.order[found]) = (patches.count() as u32, seed as u32);
            found += 1;
            while done < found {
                (done, found) = patches.flood(neighbours.as_chunks().0, done, found);
            }
            patches.starts.push(found as u32);
        }
        patches
    }

    /// From the patch of each face. Faces are listed in ascending order.
    pub fn in_order(of: Vec<u32>, count: usize) -> Self {
        if count == 1 {
            return Self { order: (0..of.len() as u32).collect(), starts: vec![0, of.len() as u32], of };
        }
        let mut starts = vec![0; count + 1];
        of.chunks(RUN).for_each(|run| count_run(run, &mut starts[1..]));
        (1..=count).for_each(|patch| starts[patch] += starts[patch - 1]);
        let (mut next, mut order) = (starts.clone(), vec![0; of.len()]);
        (0..).step_by(RUN).zip(of.chunks(RUN)).for_each(|(first, run)| list_run(first, run, &mut next, &mut order));
        Self { of, order, starts }
    }

    /// Goes on breadth first for a run of faces: those to come are known early, so their cache misses overlap.
    #[inline(never)]
    fn flood(&mut self, neighbours: &[[Corner; 3]], mut done: usize, mut found: usize) -> (usize, usize) {
        let (patch, end) = (self.count() as u32, done + RUN);
        let (of, order) = (&mut self.of[..], &mut self.order[..]);
        while done < found.min(end) {
            for &corner in &neighbours[order[done] as usize] {
                // With no branch on whether the face is new, which could not be foreseen.
                if let Some(slot) = of.get_mut(corner as usize / 3) {
                    order[found] = corner / 3;
                    found += usize::from(*slot == NONE);
                    *slot = patch.min(*slot);
                }
            }
            done += 1;
        }
        (done, found)
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn of_corner(&self, corner: Corner) -> u32 {
        self.of[corner as usize / 3]
    }

    pub fn faces(&self, patch: usize) -> &[u32] {
        &self.order[self.starts[patch] as usize..self.starts[patch + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        (0..self.count()).map(|patch| self.faces(patch))
    }

    /// For each face, the flag of its patch.
    pub fn spread(&self, flags: &[bool]) -> Vec<bool> {
        self.of.iter().map(|&patch| flags[patch as usize]).collect()
    }
}

#[inline(never)]
fn count_run(patches: &[u32], counts: &mut [u32]) {
    for &patch in patches {
        counts[patch as usize] += 1;
    }
}

/// Puts each face, from the `first`, in the `next` place of its patch.
#[inline(never)]
fn list_run(first: u32, patches: &[u32], next: &mut [u32], order: &mut [u32]) {
    for (index, &patch) in patches.iter().enumerate() {
        order[next[patch as usize] as usize] = first + index as u32;
        next[patch as usize] += 1;
    }
}

/// The distance from the origin of a box's farthest side, which sets the precision of the coordinates in it.
pub fn magnitude(bounds: &Bounds) -> f64 {
    bounds.min.abs().max(bounds.max.abs()).max_element()
}

/// Whether the faces lie in one plane.
pub fn is_flat(points: &[Vec3], triangles: &[[u32; 3]], faces: &[u32]) -> bool {
    let shapes = || faces.iter().map(|&face| corners(points, triangles[face as usize]));
    let axis = shapes().map(normal).fold(DVec3::ZERO, |sum, n| if sum.dot(n) < 0.0 { sum - n } else { sum + n });
    let axis = axis.normalize_or_zero();
    let (mut bounds, mut low, mut high) = (Bounds::EMPTY, f64::INFINITY, f64::NEG_INFINITY);
    for point in shapes().flatten() {
        bounds = bounds.union(&Bounds { min: point, max: point });
        (low, high) = (low.min(point.dot(axis)), high.max(point.dot(axis)));
    }
    high - low <= flat_thickness(&bounds)
}

/// The thickness up to which something within these bounds is flat.
pub fn flat_thickness(bounds: &Bounds) -> f64 {
    FLAT_SHARE * bounds.size().length() + COORDINATE_NOISE * magnitude(bounds)
}

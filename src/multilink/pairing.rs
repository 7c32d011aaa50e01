//! Finding a triangulation's φ, by pairing the two sides of each edge.

use super::{Corner, OPEN};

/// Triangles are paired this many to a call. A browser optimises a wasm function only for its next call.
const RUN: usize = 512;

/// Lists are given up for sorting once a run takes this many steps for each of its triangles: at a large fan.
const MOST_STEPS: usize = 256;

/// φ, and whether any edge has more than two triangles.
pub(super) fn link(point_count: usize, vertices: &[u32]) -> (Vec<Corner>, bool) {
    by_lists(point_count, vertices).map_or_else(|| by_sorting(point_count, vertices), |phi| (phi, false))
}

/// The edges seen so far, listed at their lower vertex. Each is known by the corner where it starts.
struct Lists<'a> {
    vertices: &'a [u32],
    phi: Vec<Corner>,
    /// For each vertex, its latest entry.
    latest: Vec<u32>,
    /// The edge's higher vertex, its corner, and the entry before it. The first is no edge.
    entries: Vec<[u32; 3]>,
}

/// φ in one pass, unless an edge has more than two triangles, or two that run the same way along it.
pub(crate) fn by_lists(point_count: usize, vertices: &[u32]) -> Option<Vec<Corner>> {
    let mut lists = Lists::new(point_count, vertices, vec![OPEN; vertices.len()]);
    lists.entries.reserve(vertices.len() / 2 + 3 * RUN);
    let mut runs = (0..vertices.len()).step_by(3 * RUN);
    runs.try_for_each(|first| lists.add_run(first..vertices.len().min(first + 3 * RUN)))?;
    Some(lists.phi)
}

/// As [`by_lists`], for a `phi` that is right already but for the edges between two points that are `due`. It gives one side of
/// each of those edges too.
pub(crate) fn again(due: &[bool], vertices: &[u32], phi: Vec<Corner>) -> Option<(Vec<Corner>, Vec<Corner>)> {
    let (mut lists, mut corners) = (Lists::new(due.len(), vertices, phi), Vec::new());
    for (run, triangles) in vertices.as_chunks().0.chunks(RUN).enumerate() {
        add_due(triangles, 3 * RUN * run, due, &mut corners);
        lists.add_run(corners.drain(..))?;
    }
    Some((lists.phi, lists.entries[1..].iter().map(|entry| entry[1]).collect()))
}

/// Adds the corners, counted from `first`, whose edges have both ends `due`.
#[inline(never)]
fn add_due(triangles: &[[u32; 3]], first: usize, due: &[bool], corners: &mut Vec<usize>) {
    for (index, &[a, b, c]) in triangles.iter().enumerate() {
        let (a, b, c) = (due[a as usize], due[b as usize], due[c as usize]);
        let edges = [a & b, b & c, c & a];
        if edges[0] | edges[1] | edges[2] {
            corners.extend((0..3).filter(|&edge| edges[edge]).map(|edge| first + 3 * index + edge));
        }
    }
}

impl<'a> Lists<'a> {
    fn new(point_count: usize, vertices: &'a [u32], phi: Vec<Corner>) -> Self {
        Self { vertices, phi, latest: vec![0; point_count], entries: vec![[0; 3]] }
    }

    #[inline(never)]
    fn add_run(&mut self, corners: impl ExactSizeIterator<Item = usize>) -> Option<()> {
        let (vertices, phi, latest) = (self.vertices, &mut self.phi[..], &mut self.latest[..]);
        let (mut count, mut steps) = (self.entries.len(), 0);
        self.entries.extend_from_slice(&[[0; 3]; 3 * RUN][..corners.len()]);
        let entries = &mut self.entries[..];
        for corner in corners {
            let far = super::Triangulation::theta(corner as Corner) as usize;
            let (from, to) = (vertices[corner], vertices[far]);
            let (list, high) = (&mut latest[from.min(to) as usize], from.max(to));
            let mut entry = *list as usize;
            while entry != 0 && entries[entry][0] != high {
                (entry, steps) = (entries[entry][2] as usize, steps + 1);
            }
            if entry == 0 {
                entries[count] = [high, corner as Corner, *list];
                (*list, count, phi[far]) = (count as u32, count + 1, OPEN);
            } else {
                let mate = entries[entry][1];
                let beyond = &mut phi[super::Triangulation::theta(mate) as usize];
                if *beyond != OPEN || vertices[mate as usize] != to || from == to {
                    return None;
                }
                *beyond = corner as Corner;
                phi[far] = mate;
            }
        }
        self.entries.truncate(count);
        (steps <= MOST_STEPS * RUN).then_some(())
    }
}

/// Sorts edges into buckets by their lower vertex, and pairs them within each bucket.
fn by_sorting(point_count: usize, vertices: &[u32]) -> (Vec<Corner>, bool) {
    let triangles: &[[u32; 3]] = vertices.as_chunks().0;
    let mut ends = vec![0u32; point_count + 1];
    for &[a, b, c] in triangles {
        for low in [a.min(b), b.min(c), c.min(a)] {
            ends[low as usize + 1] += 1;
        }
    }
    for vertex in 1..ends.len() {
        ends[vertex] += ends[vertex - 1];
    }
    // An entry is the higher vertex, one bit for the direction, and the corner at the edge's far end. As one word
    // it takes two thirds of the memory, on meshes of millions of edges.
    let mut entries = vec![0u64; vertices.len()];
    for (triangle, &[a, b, c]) in triangles.iter().enumerate() {
        let first = 3 * triangle as u64;
        for (from, to, far) in [(a, b, first + 1), (b, c, first + 2), (c, a, first)] {
            let slot = &mut ends[from.min(to) as usize];
            entries[*slot as usize] = u64::from(from.max(to)) << 33 | u64::from(from < to) << 32 | far;
            *slot += 1;
        }
    }
    let before = |a: Corner| if a.is_multiple_of(3) { a + 2 } else { a - 1 };
    let mut phi = vec![OPEN; vertices.len()];
    let (mut start, mut crowded) = (0, false);
    for &end in &ends[..point_count] {
        let bucket = &mut entries[start..end as usize];
        start = end as usize;
        bucket.sort_unstable();
        for edge in bucket.chunk_by(|a, b| a >> 33 == b >> 33) {
            crowded |= edge.len() > 2;
            let (down, up) = edge.split_at(edge.iter().take_while(|&&entry| entry >> 32 & 1 == 0).count());
            for (&a, &b) in down.iter().zip(up) {
                phi[a as Corner as usize] = before(b as Corner);
                phi[b as Corner as usize] = before(a as Corner);
            }
        }
    }
    (phi, crowded)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An open strip of a grid that is joined into a tube.
    fn tube(side: u32) -> Vec<u32> {
        let at = |x: u32, y: u32| y * side + x % side;
        let square = |(x, y)| [at(x, y), at(x + 1, y), at(x + 1, y + 1), at(x, y), at(x + 1, y + 1), at(x, y + 1)];
        (0..side * side).map(|i| i * 7 % (side * side)).map(|i| (i % side, i / side)).flat_map(square).collect()
    }

    #[test]
    fn lists_pair_edges_as_sorting_does() {
        let vertices = tube(40);
        assert_eq!((by_lists(41 * 40, &vertices).unwrap(), false), by_sorting(41 * 40, &vertices));
    }

    #[test]
    fn crowded_and_turned_edges_are_left_to_sorting() {
        let vertices = tube(5);
        assert_eq!(by_lists(30, &vertices.repeat(2)), None);
        assert!(link(30, &vertices.repeat(2)).1);
        assert_eq!(by_lists(4, &[0, 1, 2, 0, 1, 3]), None);
    }
}

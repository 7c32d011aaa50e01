//! Marching cubes: the crossings on a lattice's edges, joined into a closed and manifold surface.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::node::Node3;
use super::outline::{CUBE_FACES, cube_corner};

/// Crossings keep this share of a cell from the lattice's nodes, so that no triangle is degenerate.
const OFF_NODE: f64 = 0.02;

/// Gives the point on the edge that leaves a node along an axis.
type Crossing<'a> = &'a mut dyn FnMut(Node3, usize) -> DVec3;

/// The point at a share of the edge that leaves a node along an axis, in cells.
pub(super) fn on_edge(node: Node3, axis: usize, share: f64) -> DVec3 {
    node.real() + DVec3::AXES[axis] * share.clamp(OFF_NODE, 1.0 - OFF_NODE)
}

/// A surface, as its cubes are added.
#[derive(Default)]
pub(super) struct Cubes {
    /// The point on each edge, by its lower node and its axis.
    numbers: FxHashMap<(Node3, usize), u32>,
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Cubes {
    /// The point on the edge between two corners of a cube.
    fn point(&mut self, cube: Node3, from: usize, to: usize, crossing: Crossing) -> u32 {
        let (node, axis) = (cube + cube_corner(from & to), (from ^ to).ilog2() as usize);
        *self.numbers.entry((node, axis)).or_insert_with(|| {
            self.points.push(crossing(node, axis));
            self.points.len() as u32 - 1
        })
    }

    /// `corners` has a bit for each corner that is inside.
    ///
    /// Each face cuts off its runs of outside corners, as the neighbouring cube does too. The cuts close into loops.
    pub fn add(&mut self, cube: Node3, corners: u8, crossing: Crossing) {
        let (mut cuts, mut count) = ([(0, 0); 12], 0);
        for face in CUBE_FACES {
            let is_inside = |i: usize| corners >> face[i % 4] & 1 == 1;
            for start in (0..4).filter(|&i| is_inside(i) && !is_inside(i + 1)) {
                let end = (start + 1..start + 4).find(|&i| is_inside(i + 1)).unwrap_or(start);
                let [from, to] = [end, start].map(|i| self.point(cube, face[i % 4], face[(i + 1) % 4], crossing));
                cuts[count] = (from, to);
                count += 1;
            }
        }
        let mut first = 0;
        for i in 0..count {
            match (i + 1..count).find(|&next| cuts[next].0 == cuts[i].1) {
                Some(next) => cuts.swap(i + 1, next),
                None => {
                    self.fill(&cuts[first..=i]);
                    first = i + 1;
                }
            }
        }
    }

    fn fill(&mut self, cuts: &[(u32, u32)]) {
        if cuts.len() <= 5 {
            self.triangles.extend(cuts[1..cuts.len() - 1].iter().map(|&(a, b)| [cuts[0].0, a, b]));
        } else {
            // A longer loop can pass a face twice, where a diagonal might be the neighbour's too.
            let middle = cuts.iter().map(|cut| self.points[cut.0 as usize]).sum::<DVec3>() / cuts.len() as f64;
            self.points.push(middle);
            self.triangles.extend(cuts.iter().map(|&(a, b)| [self.points.len() as u32 - 1, a, b]));
        }
    }
}

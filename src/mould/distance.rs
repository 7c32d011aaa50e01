//! The exact distance from a point to a set of triangles, and what lies above or below it, through a tree of boxes.

use glam::{DVec3, Vec3};

use crate::multilink::curve::nearest_on_segment;
use crate::solid::Bounds;
use crate::sort::sorted;

const LEAF_TRIANGLES: usize = 4;

/// The bits of a Morton code for each axis.
const AXIS_BITS: usize = 10;

/// A point is pushed out from the surface at most this often, and has arrived within this share of its distance.
const PUSHES: usize = 4;
const ARRIVED: f64 = 1e-4;

/// Deeper than any tree: a level takes one of 30 bits of position, or halves at most 2³² triangles.
const MAX_DEPTH: usize = 64;

struct Node {
    min: Vec3,
    max: Vec3,
    /// A leaf's first triangle, or the second child of any other node, whose first child follows it directly.
    index: u32,
    /// 0 for a node with children.
    triangles: u32,
}

impl Node {
    #[inline]
    fn distance_squared(&self, p: DVec3) -> f64 {
        (self.min.as_dvec3() - p).max(p - self.max.as_dvec3()).max(DVec3::ZERO).length_squared()
    }
}

/// A bounding volume hierarchy: a wall of triangles that can be asked for its nearest point.
#[derive(Default)]
pub(super) struct TriangleTree {
    nodes: Vec<Node>,
    triangles: Vec<[Vec3; 3]>,
}

impl TriangleTree {
    pub fn new(points: &[Vec3], triangles: &[[u32; 3]]) -> Self {
        let bounds = Bounds::of_vertices(points);
        let scale = f64::from((1 << AXIS_BITS) - 1) / bounds.size().max_element();
        // Sorted by their Morton codes, along a Z-order curve, the triangles of each box of an octree are together.
        let coded = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|v| points[v as usize]);
            let cell = ((((a + b + c) / 3.0).as_dvec3() - bounds.min) * scale).to_array().map(|c| c as u32);
            ((0..3 * AXIS_BITS).fold(0, |code, bit| code | (cell[bit % 3] >> (bit / 3) & 1) << bit), [a, b, c])
        };
        let coded: Vec<(u32, [Vec3; 3])> = triangles.iter().map(coded).collect();
        let (codes, triangles): (Vec<u32>, _) = sorted(&coded, |&(code, _)| code.into()).into_iter().unzip();
        let mut tree = Self { nodes: Vec::new(), triangles };
        if !codes.is_empty() {
            tree.grow(&codes, 0);
        }
        tree
    }

    /// Adds the tree over the triangles with these codes, which start at `first`, and gives its root.
    fn grow(&mut self, codes: &[u32], first: usize) -> usize {
        let root = self.nodes.len();
        self.nodes.push(Node { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY, index: first as u32, triangles: 0 });
        if codes.len() <= LEAF_TRIANGLES {
            let node = &mut self.nodes[root];
            node.triangles = codes.len() as u32;
            for &corner in self.triangles[first..first + codes.len()].as_flattened() {
                (node.min, node.max) = (node.min.min(corner), node.max.max(corner));
            }
            return root;
        }
        let differing = (codes[0] ^ codes[codes.len() - 1]).checked_ilog2();
        let half = differing.map_or(codes.len() / 2, |bit| codes.partition_point(|code| code >> bit & 1 == 0));
        let (left, right) = (self.grow(&codes[..half], first), self.grow(&codes[half..], first + half));
        let (a, b) = (&self.nodes[left], &self.nodes[right]);
        self.nodes[root] = Node { min: a.min.min(b.min), max: a.max.max(b.max), index: right as u32, triangles: 0 };
        root
    }

    /// The nearest point of the wall, which is infinitely far if the wall is empty.
    pub fn foot(&self, p: DVec3) -> DVec3 {
        self.search(p, f64::INFINITY, false).unwrap_or(DVec3::INFINITY)
    }

    /// The distance to the wall, or `limit` if that is less.
    pub fn distance_up_to(&self, p: DVec3, limit: f64) -> f64 {
        self.search(p, limit, false).map_or(limit, |foot| foot.distance(p))
    }

    pub fn is_within(&self, p: DVec3, distance: f64) -> bool {
        self.search(p, distance, true).is_some()
    }

    /// The point `distance` from the wall that lies straight out from it through `p`. In a groove it may still be
    /// a little nearer than that.
    pub fn project(&self, mut p: DVec3, distance: f64) -> DVec3 {
        for _ in 0..PUSHES {
            let foot = self.foot(p);
            let arrived = foot.distance(p) >= distance * (1.0 - ARRIVED);
            p = foot + (p - foot).normalize_or(DVec3::Z) * distance;
            if arrived {
                break;
            }
        }
        p
    }

    /// How many triangles lie straight above `p` if `way` is 1, or below it if that is -1.
    pub fn crossings(&self, p: DVec3, way: f64) -> usize {
        let (mut stack, mut height, mut count) = ([0; MAX_DEPTH], usize::from(!self.nodes.is_empty()), 0);
        while height > 0 {
            height -= 1;
            let (at, node) = (stack[height], &self.nodes[stack[height]]);
            let (min, max) = (node.min.as_dvec3(), node.max.as_dvec3());
            let is_behind = if way > 0.0 { max.z < p.z } else { min.z > p.z };
            if is_behind || p.x < min.x || p.x > max.x || p.y < min.y || p.y > max.y {
                continue;
            }
            if node.triangles == 0 {
                (stack[height], stack[height + 1]) = (at + 1, node.index as usize);
                height += 2;
                continue;
            }
            let leaf = &self.triangles[node.index as usize..][..node.triangles as usize];
            count +=
                leaf.iter().filter_map(|triangle| height_over(p, triangle)).filter(|z| (z - p.z) * way > 0.0).count();
        }
        count
    }

    /// Whether `p` is inside a closed wall.
    pub fn encloses(&self, p: DVec3) -> bool {
        self.crossings(p, 1.0) % 2 == 1
    }

    fn search(&self, p: DVec3, limit: f64, any_will_do: bool) -> Option<DVec3> {
        let (mut best, mut foot) = (limit * limit, None);
        let mut stack = [(0, self.nodes.first()?.distance_squared(p)); MAX_DEPTH];
        let mut height = 1;
        while height > 0 {
            height -= 1;
            let (at, bound) = stack[height];
            let node = &self.nodes[at];
            if bound >= best {
                continue;
            }
            if node.triangles == 0 {
                let [a, b] = [at + 1, node.index as usize].map(|child| (child, self.nodes[child].distance_squared(p)));
                (stack[height], stack[height + 1]) = if a.1 < b.1 { (b, a) } else { (a, b) };
                height += 2;
                continue;
            }
            for triangle in &self.triangles[node.index as usize..][..node.triangles as usize] {
                let point = nearest_on_triangle(p, triangle);
                if point.distance_squared(p) < best {
                    (best, foot) = (point.distance_squared(p), Some(point));
                }
            }
            if any_will_do && foot.is_some() {
                break;
            }
        }
        foot
    }
}

/// The height of a triangle where `p` is, if it covers that place. Of two that share an edge, just one covers it.
fn height_over(p: DVec3, triangle: &[Vec3; 3]) -> Option<f64> {
    let (mut left, mut right) = (None, None);
    for i in 0..3 {
        let (a, b) = (triangle[i].as_dvec3(), triangle[(i + 1) % 3].as_dvec3());
        let (low, high) = if a.y < b.y { (a, b) } else { (b, a) };
        if (low.y..high.y).contains(&p.y) {
            let crossing = low.lerp(high, (p.y - low.y) / (high.y - low.y));
            *(if crossing.x > p.x { &mut right } else { &mut left }) = Some(crossing);
        }
    }
    let (left, right): (DVec3, DVec3) = left.zip(right)?;
    Some(left.z + (right.z - left.z) * (p.x - left.x) / (right.x - left.x))
}

#[inline]
pub(super) fn nearest_on_triangle(p: DVec3, triangle: &[Vec3; 3]) -> DVec3 {
    let [a, b, c] = [triangle[0].as_dvec3(), triangle[1].as_dvec3(), triangle[2].as_dvec3()];
    let normal = (b - a).cross(c - a);
    // The nearest point is on an edge that has p outside it, if there is one. With no area, all three count.
    let mut nearest: Option<DVec3> = None;
    for (from, to) in [(a, b), (b, c), (c, a)] {
        if (to - from).cross(p - from).dot(normal) <= 0.0 {
            let point = nearest_on_segment(p, from, to);
            if nearest.is_none_or(|best| point.distance_squared(p) < best.distance_squared(p)) {
                nearest = Some(point);
            }
        }
    }
    nearest.unwrap_or_else(|| p - normal * ((p - a).dot(normal) / normal.length_squared()))
}

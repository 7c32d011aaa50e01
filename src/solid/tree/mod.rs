//! The radial-blossoming tree of "Rapid prototyping for self-similarity design" (Soo and Yu).
//!
//! A cube blossoms into 26 children round its centre, each of which is void or blossoms in its turn. All the kept
//! children of a level are alike, so one node stands for them, and a tree of level n has n + 1 nodes. The centre,
//! which the paper always leaves void, may be kept as well.
//!
//! Positions are counted in terminal cubes from the lowest corner. The whole is the unit cube about the origin.

mod cells;
mod section;

use glam::{DAffine3, DVec3, Vec3};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::node::Node3;
use super::outline::{CUBE_FACES, cube_corner};
use super::{Bounds, MAX_LEVEL, SolidError};

/// Which children are kept: west to east, then south to north, then bottom to top. The centre is number 13.
pub type Mask = [bool; 27];

/// The children in the order of the circular traversal: counter-clockwise from the south-west, the middle last.
const CIRCULAR: [usize; 9] = [0, 1, 2, 5, 8, 7, 6, 3, 4];

/// A node of the tree: the paper's b-node.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Node {
    /// The cube's side, in terminal cubes. A node of side 1 is filled and has no children.
    len: i32,
    /// In the order of a [`Mask`]. None is a void child.
    children: [Option<u8>; 27],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Tree {
    /// From the terminal cube up to the root.
    nodes: Vec<Node>,
    mask: Mask,
}

/// The Menger sponge's children: all but the centre and the middles of the faces.
pub fn menger_mask() -> Mask {
    std::array::from_fn(|child| (child_offset(child).real() - 1.0).abs().element_sum() > 1.0)
}

/// Where a child is in its parent, from 0 to 2 along each axis.
pub(crate) fn child_offset(child: usize) -> Node3 {
    Node3::new(child as i32 % 3, child as i32 / 3 % 3, child as i32 / 9)
}

impl Tree {
    pub fn new(mask: Mask, level: u32) -> Result<Self, SolidError> {
        SolidError::check("the level", level as usize, MAX_LEVEL as usize)?;
        if level > 0 && !mask.contains(&true) {
            return Err(SolidError::Empty);
        }
        let node = |height: u32| Node {
            len: 3i32.pow(height),
            children: mask.map(|kept| height.checked_sub(1).filter(|_| kept).map(|below| below as u8)),
        };
        Ok(Self { nodes: (0..=level).map(node).collect(), mask })
    }

    pub fn level(&self) -> usize {
        self.nodes.len() - 1
    }

    fn root(&self) -> &Node {
        &self.nodes[self.level()]
    }

    /// The tree with no blossoming into cubes of less than `finest` mm.
    pub fn pruned(&self, placement: &DAffine3, finest: f64) -> Self {
        let side = shortest_side(placement);
        let levels = self.nodes[1..].iter().take_while(|node| side / f64::from(node.len) >= finest).count();
        Self { nodes: self.nodes[..=levels].to_vec(), mask: self.mask }
    }

    /// The share of its cube that the tree fills.
    pub fn density(&self) -> f64 {
        let kept = self.mask.iter().filter(|&&kept| kept).count() as f64;
        (0..self.level()).fold(1.0, |share, _| share * kept / 27.0)
    }

    /// From positions in terminal cubes to millimetres.
    fn lattice(&self, placement: &DAffine3) -> DAffine3 {
        let scale = DAffine3::from_scale(DVec3::splat(1.0 / f64::from(self.root().len)));
        *placement * DAffine3::from_translation(DVec3::splat(-0.5)) * scale
    }

    /// Exact: the farthest cube in any direction is the farthest child of the farthest child.
    pub fn bounds(&self, placement: &DAffine3) -> Bounds {
        let lattice = self.lattice(placement);
        let place = |offset: Node3| lattice.transform_vector3(offset.real());
        let children =
            Bounds::around((0..27).filter(|&child| self.mask[child]).map(|child| place(child_offset(child))));
        let cube = Bounds::around((0..8).map(|corner| lattice.translation + place(cube_corner(corner))));
        self.nodes[..self.level()].iter().fold(cube, |bounds, node| Bounds {
            min: bounds.min + children.min * f64::from(node.len),
            max: bounds.max + children.max * f64::from(node.len),
        })
    }

    /// Whether the terminal cube at this position is there.
    fn is_filled(&self, cube: Node3) -> bool {
        if !cube.is_within(self.root().len) {
            return false;
        }
        let mut rest = cube;
        (0..self.level()).all(|_| {
            let child = rest.x % 3 + 3 * (rest.y % 3) + 9 * (rest.z % 3);
            rest = Node3::new(rest.x / 3, rest.y / 3, rest.z / 3);
            self.mask[child as usize]
        })
    }

    /// The faces of a terminal cube that no neighbour shares, each as its corners. Two cubes run along a shared
    /// face in opposite directions, and the paper's vector annihilation takes both away.
    fn open_faces(&self, cube: Node3) -> impl Iterator<Item = [Node3; 4]> {
        let neighbour = move |face: usize| cube + Node3::AXES[face / 2] * (face as i32 % 2 * 2 - 1);
        let open = (0..6).filter(move |&face| !self.is_filled(neighbour(face)));
        open.map(move |face| CUBE_FACES[face].map(|corner| cube + cube_corner(corner)))
    }

    /// The circular traversal: depth first through the nodes that `enter` takes, given their corner and side, with
    /// a call of `visit` for each terminal cube.
    fn traverse(
        &self,
        node: &Node,
        corner: Node3,
        enter: &dyn Fn(Node3, i32) -> bool,
        visit: &mut dyn FnMut(Node3) -> Result<(), SolidError>,
    ) -> Result<(), SolidError> {
        if !enter(corner, node.len) {
            return Ok(());
        } else if node.len == 1 {
            return visit(corner);
        }
        for child in [0, 9, 18].into_iter().flat_map(|set| CIRCULAR.map(|place| set + place)) {
            if let Some(below) = node.children[child].map(|index| &self.nodes[usize::from(index)]) {
                self.traverse(below, corner + child_offset(child) * below.len, enter, visit)?;
            }
        }
        Ok(())
    }

    /// The exact surface, unless it has more than `limit` triangles.
    pub fn surface(&self, placement: &DAffine3, limit: usize) -> Result<(Vec<Vec3>, Vec<[u32; 3]>), SolidError> {
        let (lattice, mirrored) = (self.lattice(placement), placement.matrix3.determinant() < 0.0);
        let what = "the number of triangles in the surface";
        SolidError::check(what, 2 * self.face_count().min(limit as u64) as usize, limit)?;
        let (mut points, mut triangles, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
        // Where cubes that touch along an edge meet, that edge has four triangles.
        self.traverse(self.root(), Node3::ZERO, &|_, _| true, &mut |cube| {
            for face in self.open_faces(cube) {
                let [a, b, c, d] = face.map(|corner| {
                    *numbers.entry(corner).or_insert_with(|| {
                        points.push(lattice.transform_point3(corner.real()).as_vec3());
                        points.len() as u32 - 1
                    })
                });
                triangles.extend(if mirrored { [[a, c, b], [a, d, c]] } else { [[a, b, c], [a, c, d]] });
            }
            Ok(())
        })?;
        Ok((points, triangles))
    }

    /// How many faces of terminal cubes are open. Along each axis, two neighbouring children annihilate the faces
    /// where both of their facing sides are filled.
    fn face_count(&self) -> u64 {
        let along = |stride: usize| {
            let pairs = |from: usize, gap: usize| {
                let firsts = (0..27).filter(|child| child / stride % 3 == from);
                firsts.filter(|&child| self.mask[child] && self.mask[child + gap * stride]).count() as u64
            };
            let (kept, neighbours) = (pairs(0, 0) + pairs(1, 0) + pairs(2, 0), pairs(0, 1) + pairs(1, 1));
            let step = |(open, facing): (u64, u64), _| (kept * open - 2 * neighbours * facing, facing * pairs(0, 2));
            (0..self.level()).fold((2, 1), step).0
        };
        along(1) + along(3) + along(9)
    }

    /// The deepest of the tree's levels whose surface has at most `limit` triangles.
    pub fn coarsened(&self, limit: usize) -> Self {
        let mut tree = self.clone();
        while tree.level() > 0 && 2 * tree.face_count() > limit as u64 {
            tree.nodes.pop();
        }
        tree
    }
}

/// The shortest side of the placed unit cube, in mm.
pub(super) fn shortest_side(placement: &DAffine3) -> f64 {
    [0, 1, 2].map(|axis| placement.matrix3.col(axis).length()).into_iter().fold(f64::INFINITY, f64::min)
}

/// The cube's own axis that stands vertical, if one does and the other two lie level.
pub(super) fn upright_axis(placement: &DAffine3) -> Option<usize> {
    (0..3).find(|&axis| {
        let (column, row) = (placement.matrix3.col(axis), placement.matrix3.row(2));
        column.x == 0.0 && column.y == 0.0 && row[(axis + 1) % 3] == 0.0 && row[(axis + 2) % 3] == 0.0
    })
}

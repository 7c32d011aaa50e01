//! A closed surface for any solid, from its cross-sections.
//!
//! Meshes and trees have exact surfaces. Anything else is cut along two axes, which gives the crossing on every
//! edge of a cubic lattice, and the crossings are joined into loops cube by cube. The result is always closed and
//! manifold, and its points lie on the solid. Sharp edges are bevelled by up to a cell.

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3};

use super::cubes::{Cubes, on_edge};
use super::node::Node3;
use super::{Detail, MAX_SURFACE_TRIANGLES, Operation, Solid, SolidError};
use crate::geom::{Region, edges};
use crate::multilink::Triangulation;
use crate::sort::sort_numbers;

/// The side of a cell in mm, three quarters of a usual nozzle, as far as the count of cells allows.
const CELL: f64 = 0.3;
/// The fewest and the most cells along the solid's longest side.
const CELL_COUNTS: (f64, f64) = (128.0, 384.0);
/// The same for a stand-in.
const STAND_IN_CELLS: (f64, f64) = (16.0, 96.0);

/// Points, and triangles that run counter-clockwise from outside.
pub(super) type Triangles = (Vec<Vec3>, Vec<[u32; 3]>);

impl Solid {
    /// The solid's closed surface, where it stands. A mesh's own surface is given as it is.
    pub fn surface(&self) -> Result<Triangulation, SolidError> {
        let (points, triangles) = self.closed_triangles()?;
        if triangles.is_empty() { Err(SolidError::Empty) } else { Ok(Triangulation::new(points, triangles)) }
    }

    /// A closed surface that stands in for the solid in other programs. Whatever in it is not a mesh is made coarse
    /// enough to have about `most` triangles at most. The parts of a union may overlap.
    pub(crate) fn stand_in(&self, most: usize) -> Result<Triangles, SolidError> {
        if let Some((tree, placement)) = self.tree() {
            return tree.coarsened(most).surface(placement, MAX_SURFACE_TRIANGLES);
        }
        match self.bare() {
            Self::Mesh(_) => self.closed_triangles(),
            Self::Boolean(Operation::Union, parts) => joined(parts, &|part| part.stand_in(most / parts.len())),
            _ => {
                let mut cells = STAND_IN_CELLS.1;
                loop {
                    let surface = remeshed(self, cells)?;
                    if surface.1.len() <= most || cells <= STAND_IN_CELLS.0 {
                        return Ok(surface);
                    }
                    // The count goes with the square of the cells. A little under saves another round.
                    cells = (0.9 * cells * (most as f64 / surface.1.len() as f64).sqrt()).max(STAND_IN_CELLS.0);
                }
            }
        }
    }

    fn closed_triangles(&self) -> Result<Triangles, SolidError> {
        if let Some((tree, placement)) = self.tree() {
            // Past the limit, the levels that a usual nozzle cannot print anyway may be left out.
            let printable =
                |_| tree.pruned(placement, Detail::default().nozzle).surface(placement, MAX_SURFACE_TRIANGLES);
            return tree.surface(placement, MAX_SURFACE_TRIANGLES).or_else(printable);
        }
        match self.bare() {
            Self::Mesh(mesh) => Ok((mesh.points().map(|p| p.as_vec3()).collect(), mesh.triangles().collect())),
            Self::Boolean(Operation::Union, parts) if are_apart(parts) => joined(parts, &Self::closed_triangles),
            _ => {
                let cells = self.bounds().size().max_element() / CELL;
                remeshed(self, cells.clamp(CELL_COUNTS.0, CELL_COUNTS.1))
            }
        }
    }
}

/// Whether there are several parts, and no two of their boxes meet. The union of one mesh unites its shells.
pub(super) fn are_apart(parts: &[Solid]) -> bool {
    let boxes: Vec<_> = parts.iter().map(Solid::bounds).collect();
    parts.len() > 1
        && boxes.iter().enumerate().all(|(i, own)| boxes[..i].iter().all(|other| own.intersection(other).is_empty()))
}

/// The triangles of all the parts, as one list.
pub(super) fn joined(
    parts: &[Solid],
    of: &dyn Fn(&Solid) -> Result<Triangles, SolidError>,
) -> Result<Triangles, SolidError> {
    let (mut points, mut triangles) = Triangles::default();
    for part in parts {
        let (more_points, more) = of(part)?;
        triangles.extend(more.into_iter().map(|corners| corners.map(|v| v + points.len() as u32)));
        points.extend(more_points);
    }
    Ok((points, triangles))
}

/// The surface on a lattice with this many cells along the solid's longest side.
pub(super) fn remeshed(solid: &Solid, cells: f64) -> Result<Triangles, SolidError> {
    let bounds = solid.bounds();
    if bounds.size().min_element() <= 0.0 {
        return Err(SolidError::Empty);
    }
    // The work is done in cells, with the outermost nodes half a cell outside the box.
    let counts = (bounds.size() * (cells / bounds.size().max_element())).ceil().max(DVec3::splat(4.0));
    let from_cells = DAffine3::from_translation(bounds.min)
        * DAffine3::from_scale(bounds.size() / counts)
        * DAffine3::from_translation(DVec3::splat(-0.5));
    let (solid, nodes) = (
        solid.transformed(&from_cells.inverse()),
        Node3::new(counts.x as i32 + 2, counts.y as i32 + 2, counts.z as i32 + 2),
    );
    let detail = Detail { tool: 1.0, tolerance: 0.05, nozzle: 1.0, ..Detail::default() };
    let cut = |solid: &Solid, count: i32| solid.sections(&(0..count).map(f64::from).collect::<Vec<_>>(), &detail);
    let y_up = DAffine3::from_mat3(DMat3::from_cols(DVec3::Y, DVec3::Z, DVec3::X));
    let (layers, uprights) = (cut(&solid, nodes.z)?, cut(&solid.transformed(&y_up), nodes.y)?);
    let lattice = Lattice {
        crossings: [
            layers.iter().map(|slab| Lines::new(&slab.region, 0, nodes.y)).collect(),
            layers.iter().map(|slab| Lines::new(&slab.region, 1, nodes.x)).collect(),
            uprights.iter().map(|slab| Lines::new(&slab.region, 0, nodes.x)).collect(),
        ],
    };
    let mut cubes = Cubes::default();
    let (width, mut below) = (nodes.x as usize, lattice.inside(0, nodes));
    for z in 0..nodes.z - 1 {
        let above = lattice.inside(z + 1, nodes);
        for (y, x) in (0..nodes.y - 1).flat_map(|y| (0..nodes.x - 1).map(move |x| (y, x))) {
            let at = y as usize * width + x as usize;
            let square =
                |nodes: &[u8]| nodes[at] | nodes[at + 1] << 1 | nodes[at + width] << 2 | nodes[at + width + 1] << 3;
            let corners = square(&below) | square(&above) << 4;
            if corners != 0 && corners != u8::MAX {
                cubes.add(Node3::new(x, y, z), corners, &mut |node, axis| lattice.crossing(node, axis));
            }
        }
        SolidError::check("the number of triangles in the surface", cubes.triangles.len(), MAX_SURFACE_TRIANGLES)?;
        below = above;
    }
    Ok((cubes.points.iter().map(|&p| from_cells.transform_point3(p).as_vec3()).collect(), cubes.triangles))
}

/// Where a region's outline crosses each of the lines at whole coordinates that run along one axis, ascending.
struct Lines(Vec<Vec<f64>>);

impl Lines {
    fn new(region: &Region, axis: usize, count: i32) -> Self {
        let mut lines = vec![Vec::new(); count as usize];
        for (a, b) in region.rings().flat_map(|ring| edges(ring)) {
            let [a, b] = [a, b].map(|p| DVec2::new(p.to_mm()[axis], p.to_mm()[1 - axis]));
            for line in (a.y.min(b.y).ceil() as i32).max(0)..(a.y.max(b.y).ceil() as i32).min(count) {
                lines[line as usize].push(a.x + (b.x - a.x) * (f64::from(line) - a.y) / (b.y - a.y));
            }
        }
        lines.iter_mut().for_each(|line| sort_numbers(line));
        Self(lines)
    }
}

struct Lattice {
    /// The lines along x and along y for each z, and those along z for each y.
    crossings: [Vec<Lines>; 3],
}

impl Lattice {
    /// For each node at this height, 1 if it is inside. The outermost never are, which closes the surface.
    fn inside(&self, z: i32, nodes: Node3) -> Vec<u8> {
        let mut inside = vec![0; (nodes.x * nodes.y) as usize];
        for y in (1..nodes.y - 1).filter(|_| z > 0 && z < nodes.z - 1) {
            for span in self.crossings[0][z as usize].0[y as usize].chunks_exact(2) {
                let [from, to] =
                    [span[0], span[1]].map(|x| (y * nodes.x + (x.ceil() as i32).clamp(1, nodes.x - 1)) as usize);
                inside[from..to].fill(1);
            }
        }
        inside
    }

    /// The point on the edge that leaves a node along an axis.
    fn crossing(&self, node: Node3, axis: usize) -> DVec3 {
        let (plane, line) = [(node.z, node.y), (node.z, node.x), (node.y, node.x)][axis];
        let shares = self.crossings[axis][plane as usize].0[line as usize].iter().map(|at| at - node.real()[axis]);
        // Cuts along different axes can disagree by their tolerance, which may put the crossing just off the edge.
        let nearest = shares.min_by(|a, b| (a - 0.5).abs().total_cmp(&(b - 0.5).abs()));
        on_edge(node, axis, nearest.filter(|share| (share - 0.5).abs() < 1.5).unwrap_or(0.5))
    }
}

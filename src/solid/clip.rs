//! Clipping a solid by a plane.
//!
//! A mesh keeps the triangles that have a corner strictly within the half-space, trimmed to it, and each of its
//! bodies gets a [`cap`] over the rim that this leaves. So a face that lies in the plane is dropped, and comes back
//! as part of the cap on the side that it bounds. A closed mesh stays closed, whatever its shells do to each other.
//!
//! A described solid is intersected with a box, and stays described.

use glam::{DAffine3, DMat3, DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::bodies::faces_by_body;
use super::{Bounds, Mesh, Operation, Solid, cap};
use crate::multilink::Triangulation;

/// A point is on the plane if it is this close, as a share of the largest coordinate: a few steps of an `f32`.
const ON_PLANE: f64 = 5e-7;

/// The points p with `normal · p ≤ offset`. The normal has unit length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HalfSpace {
    pub normal: DVec3,
    pub offset: f64,
}

impl HalfSpace {
    /// The other side of the same plane.
    pub fn opposite(self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// The same half-space in the coordinates that `transform` starts from.
    pub fn before(self, transform: &DAffine3) -> Self {
        let normal = transform.matrix3.transpose() * self.normal;
        let offset = self.offset - self.normal.dot(transform.translation);
        Self { normal: normal.normalize(), offset: offset / normal.length() }
    }

    /// How far outside it a point is: exactly 0 within the noise of coordinates as large as `reach`.
    fn height(self, point: DVec3, reach: f64) -> f64 {
        let height = self.normal.dot(point) - self.offset;
        if height.abs() <= ON_PLANE * reach { 0.0 } else { height }
    }

    /// Right-handed axes, of which the normal is the third.
    pub(super) fn axes(self) -> DMat3 {
        let across = self.normal.any_orthonormal_vector();
        DMat3::from_cols(across, self.normal.cross(across), self.normal)
    }

    /// A box that is the same as the half-space within `bounds`.
    fn as_box(self, bounds: &Bounds) -> Option<Solid> {
        let axes = self.axes();
        let around = Bounds::around(bounds.corners().map(|corner| axes.transpose() * corner));
        let mut own = around.grown(around.size().max_element() / 8.0);
        own.max.z = self.offset;
        Some(Solid::cuboid(&own).ok()?.transformed(&DAffine3::from_mat3(axes)))
    }
}

/// What a half-space leaves of a solid.
pub(crate) enum Clipped {
    Nothing,
    Whole,
    Piece(Solid),
}

impl Clipped {
    /// What is left, where `whole` is the solid that was clipped.
    pub fn of(self, whole: &Solid) -> Option<Solid> {
        match self {
            Self::Nothing => None,
            Self::Whole => Some(whole.clone()),
            Self::Piece(piece) => Some(piece),
        }
    }

    /// For points at these heights outside the half-space. `piece` is asked only if they lie on both sides.
    fn by_heights(heights: &[f64], piece: impl FnOnce() -> Option<Solid>) -> Self {
        if !heights.iter().any(|&height| height < 0.0) {
            Self::Nothing
        } else if !heights.iter().any(|&height| height > 0.0) {
            Self::Whole
        } else {
            piece().map_or(Self::Nothing, Self::Piece)
        }
    }
}

impl Solid {
    /// What of the solid lies in the half-space.
    pub(crate) fn clipped(&self, kept: HalfSpace) -> Clipped {
        if let Self::Mesh(mesh) = self.bare() {
            let (surface, kept) = (mesh.surface(), kept.before(mesh.placement()));
            let reach = Bounds::of_vertices(surface.points()).reach();
            let heights: Vec<f64> = surface.points().iter().map(|p| kept.height(p.as_dvec3(), reach)).collect();
            let placed = |piece| Self::Mesh(Mesh::new(piece).transformed(mesh.placement()));
            return Clipped::by_heights(&heights, || clipped_surface(surface, &heights, kept).map(placed));
        }
        let bounds = self.bounds();
        Clipped::by_heights(&bounds.corners().map(|corner| kept.height(corner, bounds.reach())), || {
            let clip = |part: &Self| part.clipped(kept).of(part);
            let (operation, parts) = match self.bare() {
                Self::Boolean(Operation::Union, parts) => (Operation::Union, parts.iter().filter_map(clip).collect()),
                Self::Boolean(operation, parts) if !self.is_described() => {
                    (*operation, [&[clip(parts.first()?)?], &parts[1..]].concat())
                }
                // One more operand, so that cutting again and again does not nest ever deeper.
                Self::Boolean(Operation::Intersection, parts) => {
                    (Operation::Intersection, [&parts[..], &[kept.as_box(&bounds)?]].concat())
                }
                _ => (Operation::Intersection, vec![self.clone(), kept.as_box(&bounds)?]),
            };
            Self::boolean(operation, parts).unless_empty().ok()
        })
    }
}

/// `heights` are those of the surface's points outside `kept`.
fn clipped_surface(surface: &Triangulation, heights: &[f64], kept: HalfSpace) -> Option<Triangulation> {
    let mut points: Vec<DVec3> = surface.points().iter().map(|point| point.as_dvec3()).collect();
    let mut triangles = Vec::new();
    for faces in faces_by_body(surface) {
        let mut body = Body { heights, points: &mut points, on_plane: FxHashMap::default(), rim: Vec::new() };
        for face in faces {
            body.clip(surface.triangles()[face as usize], &mut triangles);
        }
        triangles.extend(cap::fill(&body.rim, body.points, &kept.axes()));
    }

    // Points that no triangle uses would count towards the bounds.
    let (mut numbers, mut used) = (vec![None; points.len()], Vec::<Vec3>::new());
    for vertex in triangles.as_flattened_mut() {
        *vertex = *numbers[*vertex as usize].get_or_insert_with(|| {
            used.push(points[*vertex as usize].as_vec3());
            used.len() as u32 - 1
        });
    }
    (!triangles.is_empty()).then(|| Triangulation::new(used, triangles))
}

/// One body of a mesh, as it is being clipped.
struct Body<'a> {
    heights: &'a [f64],
    points: &'a mut Vec<DVec3>,
    /// The vertices in the plane, by the bits that they will be stored as. Those that would coincide are one.
    on_plane: FxHashMap<[u32; 3], u32>,
    /// The edges in the plane, each running the way that the cap needs it.
    rim: Vec<[u32; 2]>,
}

impl Body<'_> {
    fn clip(&mut self, triangle: [u32; 3], kept: &mut Vec<[u32; 3]>) {
        let heights = triangle.map(|vertex| self.heights[vertex as usize]);
        if heights.iter().all(|&height| height < 0.0) {
            return kept.push(triangle);
        } else if heights.iter().all(|&height| height >= 0.0) {
            return;
        }
        // Three or four corners, each with whether it is in the plane.
        let mut corners: Vec<(u32, bool)> = Vec::with_capacity(4);
        for (from, to) in [(0, 1), (1, 2), (2, 0)] {
            if heights[from] < 0.0 {
                corners.push((triangle[from], false));
            } else if heights[from] == 0.0 {
                corners.push((self.vertex_at(self.points[triangle[from] as usize]), true));
            }
            if heights[from].min(heights[to]) < 0.0 && heights[from].max(heights[to]) > 0.0 {
                // From the lower index, so that both faces of the edge and both pieces get the same point.
                let (a, b) = if triangle[from] < triangle[to] { (from, to) } else { (to, from) };
                let [start, end] = [a, b].map(|corner| self.points[triangle[corner] as usize]);
                corners.push((self.vertex_at(start + (end - start) * (heights[a] / (heights[a] - heights[b]))), true));
            }
        }
        for (i, &(from, is_in_plane)) in corners.iter().enumerate() {
            let (to, is_too) = corners[(i + 1) % corners.len()];
            if is_in_plane && is_too && from != to {
                self.rim.push([to, from]);
            }
        }
        let fan = corners[1..].windows(2).map(|pair| [corners[0].0, pair[0].0, pair[1].0]);
        kept.extend(fan.filter(|&[a, b, c]| a != b && b != c && c != a));
    }

    fn vertex_at(&mut self, point: DVec3) -> u32 {
        // Adding zero turns -0 into 0.
        *self.on_plane.entry((point.as_vec3() + 0.0).to_array().map(f32::to_bits)).or_insert_with(|| {
            self.points.push(point);
            self.points.len() as u32 - 1
        })
    }
}

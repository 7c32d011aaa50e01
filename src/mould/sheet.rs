//! Open surfaces, and the three things that assemble a mould from them: cutting at a height, welding and capping.
//!
//! New points are put on the fixed-point grid, so that the exact predicates that cap a cut see the very coordinates
//! that reach the file.

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::distance::TriangleTree;
use crate::geom::{Partition, Point, from_mm, monotone, to_mm};
use crate::multilink::{OPEN, Triangulation};
use crate::sort::sort_numbers;

/// How far, in mm, a cut may move to keep away from vertices, where it would leave slivers. No printer shows it.
pub(super) const CUT_PLAY: f64 = 0.01;

/// An edge of a cut that is shorter than this, in mm, is closed up: rounding to the grid could turn it round.
const SHORTEST_CUT: f32 = 0.001;

/// Triangles whose corners are one wherever they are at one place, as they will be for a reader of the STL file.
#[derive(Clone, Default)]
pub(super) struct Sheet {
    pub points: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    numbers: FxHashMap<[u32; 3], u32>,
}

pub(super) fn on_grid(p: DVec3) -> Vec3 {
    p.map(|coordinate| to_mm(from_mm(coordinate))).as_vec3()
}

impl Sheet {
    pub fn number(&mut self, p: Vec3) -> u32 {
        // Adding zero makes -0 and 0 the same.
        *self.numbers.entry((p + 0.0).to_array().map(f32::to_bits)).or_insert_with(|| {
            self.points.push(p);
            self.points.len() as u32 - 1
        })
    }

    /// Adds a convex polygon, less the triangles that have two corners at one place.
    pub fn add(&mut self, corners: &[Vec3]) {
        for i in 2..corners.len() {
            let [a, b, c] = [corners[0], corners[i - 1], corners[i]];
            if a != b && b != c && c != a {
                let triangle = [self.number(a), self.number(b), self.number(c)];
                self.triangles.push(triangle);
            }
        }
    }

    pub fn corners(&self) -> impl Iterator<Item = [Vec3; 3]> + '_ {
        self.triangles.iter().map(|triangle| triangle.map(|v| self.points[v as usize]))
    }

    /// As [`Self::corners`], in full precision.
    pub fn facets(&self) -> impl Iterator<Item = [DVec3; 3]> + '_ {
        self.corners().map(|corners| corners.map(|p| p.as_dvec3()))
    }

    pub fn joined<'a>(sheets: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        sheets.into_iter().for_each(|sheet| all.append(sheet));
        all
    }

    pub fn append(&mut self, other: &Self) {
        other.corners().for_each(|corners| self.add(&corners));
    }

    /// Adds another sheet, turned inside out.
    pub fn append_reversed(&mut self, other: &Self) {
        other.corners().for_each(|[a, b, c]| self.add(&[a, c, b]));
    }

    /// Takes out the triangles that pass a test, which is given each one's number and corners.
    pub fn take(&mut self, test: &dyn Fn(usize, [Vec3; 3]) -> bool) -> Self {
        let (mut taken, mut numbers) = (Self::default(), 0..);
        self.triangles.retain(|triangle| {
            let corners = triangle.map(|v| self.points[v as usize]);
            let goes = numbers.next().is_some_and(|number| test(number, corners));
            if goes {
                taken.add(&corners);
            }
            !goes
        });
        taken
    }

    pub fn tree(&self) -> TriangleTree {
        TriangleTree::new(&self.points, &self.triangles)
    }

    pub fn linked(&self) -> Triangulation {
        Triangulation::new(self.points.clone(), self.triangles.clone())
    }

    /// A height at `z`, or a few times [`CUT_PLAY`] above it, where a cut can be capped on each of these `sides`.
    pub fn cut_height(&self, z: f64, sides: &[f64]) -> Option<f32> {
        let seals = |z: f32, side: f64| {
            let mut kept = self.beyond(z, side);
            let mut rim = kept.rim();
            rim.retain(|edge| kept.points[edge[0] as usize].z == z);
            kept.cap(&rim, 2, side < 0.0).is_some()
        };
        let mut heights = (0..3).map(|rise| self.clear_height(z + f64::from(rise) * CUT_PLAY));
        heights.find(|&z| sides.iter().all(|&side| seals(z, side)))
    }

    /// A height within [`CUT_PLAY`] of `z` that is clear of vertices: `z` itself if it is.
    fn clear_height(&self, z: f64) -> f32 {
        let heights = self.points.iter().map(|p| f64::from(p.z) - z);
        let mut near: Vec<f64> = heights.filter(|rise| rise.abs() < CUT_PLAY).collect();
        let mut shift = 0.0;
        if near.iter().any(|rise| rise.abs() < CUT_PLAY / 4.0) {
            near.extend([-CUT_PLAY, CUT_PLAY]);
            sort_numbers(&mut near);
            let widest = near.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
            shift = widest.map_or(0.0, |gap| (gap[0] + gap[1]) / 2.0);
        }
        on_grid(DVec3::splat(z + shift)).z
    }

    /// What lies where a function, taken as linear on each triangle, is not negative.
    pub fn kept(&self, function: &dyn Fn(Vec3) -> f64) -> Self {
        let values: Vec<f64> = self.points.iter().map(|&p| function(p)).collect();
        self.clipped(&self.triangles, &values, &|_| None).without_short_rim_edges()
    }

    /// What lies of some of its `triangles` where the points' `values` are not negative. With the values negated, the
    /// rest is given, and the two have the very same points along the cut. `exact` may say where the cut crosses the
    /// edge between two points. Otherwise the values are taken as linear along it.
    pub fn clipped(&self, triangles: &[[u32; 3]], values: &[f64], exact: &dyn Fn([u32; 2]) -> Option<DVec3>) -> Self {
        let (mut kept, mut polygon) = (Self::default(), Vec::new());
        for triangle in triangles {
            let corners = triangle.map(|v| (self.points[v as usize], values[v as usize], v));
            polygon.clear();
            for (from, to) in [0, 1, 2].map(|i| (corners[i], corners[(i + 1) % 3])) {
                if from.1 >= 0.0 {
                    polygon.push(from.0);
                }
                if (from.1 >= 0.0) != (to.1 >= 0.0) {
                    // From the same end in both of the edge's triangles, so that they get the same point.
                    let (a, b) = if from.0.to_array() < to.0.to_array() { (from, to) } else { (to, from) };
                    let found = if a.1 == 0.0 || b.1 == 0.0 { None } else { exact([a.2, b.2]) };
                    polygon.push(on_grid(found.unwrap_or(a.0.as_dvec3().lerp(b.0.as_dvec3(), a.1 / (a.1 - b.1)))));
                }
            }
            kept.add(&polygon);
        }
        kept
    }

    fn without_short_rim_edges(self) -> Self {
        let (mut sets, mut any) = (Partition::new(self.points.len()), false);
        for [a, b] in self.rim().into_iter().map(|edge| edge.map(|v| v as usize)) {
            if self.points[sets.first(a)].distance(self.points[sets.first(b)]) < SHORTEST_CUT {
                sets.join(a, b);
                any = true;
            }
        }
        if !any {
            return self;
        }
        let mut closed_up = Self::default();
        for triangle in &self.triangles {
            closed_up.add(&triangle.map(|v| self.points[sets.first(v as usize)]));
        }
        closed_up
    }

    /// What lies above a height that is on the grid if `side` is 1, and below it if that is -1.
    pub fn beyond(&self, z: f32, side: f64) -> Self {
        self.kept(&|p| side * (f64::from(p.z) - f64::from(z)))
    }

    /// The edges that lack a second triangle, each in the direction in which that triangle would have it.
    pub fn rim(&self) -> Vec<[u32; 2]> {
        let linked = self.linked();
        let open = (0..3 * self.triangles.len() as u32).filter(|&a| linked.across(a) == OPEN);
        open.map(|a| [linked.vertex(Triangulation::theta(a)), linked.vertex(a)]).collect()
    }

    /// The ends of each edge of [`Self::rim`].
    pub fn rim_segments(&self) -> Vec<[Vec3; 2]> {
        self.rim().into_iter().map(|edge| edge.map(|v| self.points[v as usize])).collect()
    }

    /// As [`Self::rim_segments`], in full precision.
    pub fn rim_line(&self) -> Vec<[DVec3; 2]> {
        self.rim_segments().iter().map(|edge| edge.map(|p| p.as_dvec3())).collect()
    }

    /// Fills the area within `edges`, which lie in a plane across `axis`, with triangles that face along that axis
    /// if `forwards`, and against it if not. None if the edges touch or cross.
    pub fn cap(&mut self, edges: &[[u32; 2]], axis: usize, forwards: bool) -> Option<()> {
        let (u, v) = face_axes(axis, forwards);
        let place = |number: u32| {
            let p = self.points[number as usize].as_dvec3();
            Point::mm(p[u], p[v])
        };
        let triangles = monotone::fill(edges, &place)?;
        self.triangles.extend(triangles);
        Some(())
    }

    /// Closes a surface whose rims all lie in the faces of a box, by adding what is left of those faces. If the
    /// surface spans the box in place of its top or bottom, `reached` gives its own points for those four corners.
    pub fn close_in_box(&mut self, min: Vec3, max: Vec3, reached: &dyn Fn(Vec3) -> Option<Vec3>) -> Option<()> {
        let rim = self.rim();
        for (axis, forwards) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
            let (u, v) = face_axes(axis, forwards);
            let mut corner = if forwards { max } else { min };
            let corners = [(min, min), (max, min), (max, max), (min, max)].map(|(first, second)| {
                (corner[u], corner[v]) = (first[u], second[v]);
                (self.number(reached(corner).unwrap_or(corner)), reached(corner).is_some())
            });
            let in_face = |edge: &[u32; 2]| edge.iter().all(|&end| self.points[end as usize][axis] == corner[axis]);
            let mut edges: Vec<_> = rim.iter().copied().filter(in_face).collect();
            let sides = (0..4).map(|i| (corners[i], corners[(i + 1) % 4]));
            edges.extend(sides.filter(|(from, to)| !(from.1 && to.1)).map(|(from, to)| [from.0, to.0]));
            self.cap(&edges, axis, forwards)?;
        }
        Some(())
    }
}

/// A triangle in full precision.
pub(super) type Facet = [DVec3; 3];

pub(super) fn area(facet: Facet) -> f64 {
    normal(facet).length() / 2.0
}

/// Twice a triangle's area, along its normal.
pub(super) fn normal([a, b, c]: [DVec3; 3]) -> DVec3 {
    (b - a).cross(c - a)
}

pub(super) fn centroid([a, b, c]: [DVec3; 3]) -> DVec3 {
    (a + b + c) / 3.0
}

/// The axes that point right and up for someone who looks at a face from outside.
fn face_axes(axis: usize, forwards: bool) -> (usize, usize) {
    let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
    if forwards { (u, v) } else { (v, u) }
}

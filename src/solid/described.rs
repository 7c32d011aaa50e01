//! Solids with no mesh: a shape given by a rule, and where it is.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::convex::Polyhedron;
use super::escape::{Escape, Rule};
use super::formula::Formula;
use super::grid::{self, Field, Window};
use super::ifs::{Ifs, IfsRule};
use super::implicit::Implicit;
use super::mesh::PLANE_LIFT;
use super::tree::{self, Mask, Tree};
use super::{Bounds, Detail, MAX_REACH, Slab, Solid, SolidError, measure};
use crate::geom::Region;

/// An entry of a placement under this share of its column is the rounding error of a quarter turn.
const TURN_NOISE: f64 = 1e-9;
/// A cube short of the nozzle's width by no more than this share is as wide as it.
const SAME_WIDTH: f64 = 1e-6;
/// Every box is this one, placed.
const UNIT_BOX: &str = r#"{"solid":"box","version":1,"bounds":[[-0.5,-0.5,-0.5],[0.5,0.5,0.5]]}"#;

/// A fractal, a formula's solid or a box. It knows its own bounds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Described {
    shape: Arc<Shape>,
    placement: DAffine3,
    bounds: Bounds,
    /// The JSON that the shape was read from, without the keys that place it. A project is saved with this.
    description: Option<Arc<str>>,
}

#[derive(Debug, Serialize, Deserialize)]
enum Shape {
    Tree(Tree),
    Ifs(Ifs),
    Escape(Escape),
    Implicit(Implicit),
}

/// The described solids. Each refuses to be empty.
impl Solid {
    /// A radial-blossoming tree in the unit cube about the origin.
    pub fn sponge(mask: Mask, level: u32) -> Result<Self, SolidError> {
        Self::described(Shape::Tree(Tree::new(mask, level)?))
    }

    pub fn cuboid(bounds: &Bounds) -> Result<Self, SolidError> {
        if bounds.size().min_element() <= 0.0 {
            return Err(SolidError::Empty);
        }
        let placement = DAffine3::from_translation(bounds.centre()) * DAffine3::from_scale(bounds.size());
        Ok(Self::sponge([true; 27], 0)?.transformed(&placement))
    }

    pub fn ifs(rule: IfsRule) -> Result<Self, SolidError> {
        Self::described(Shape::Ifs(Ifs::new(rule)?))
    }

    /// The points that have not escaped after so many iterations.
    pub fn escape_time(rule: Rule, iterations: u32) -> Result<Self, SolidError> {
        Self::described(Shape::Escape(Escape::new(rule, iterations)?))
    }

    /// The part of the box where the formula is negative.
    ///
    /// ```
    /// use glam::DVec3;
    /// use isoslice::solid::{Bounds, Detail, Solid, formula::Formula};
    ///
    /// let within = Bounds { min: DVec3::splat(-6.0), max: DVec3::splat(6.0) };
    /// let ball = Solid::formula(Formula::parse("hypot(x, y, z) < 5")?, &within)?;
    /// let slabs = ball.slabs(&[0.0, 4.0], &Detail::default())?;
    /// assert_eq!(slabs[1].region.area().round(), 28.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn formula(formula: Formula, within: &Bounds) -> Result<Self, SolidError> {
        Self::described(Shape::Implicit(Implicit { formula, cuboid: Polyhedron::cuboid(within) }))
    }

    fn described(shape: Shape) -> Result<Self, SolidError> {
        Self::Described(Described::measured(Arc::new(shape), DAffine3::IDENTITY)).unless_empty()
    }
}

impl Described {
    fn measured(shape: Arc<Shape>, placement: DAffine3) -> Self {
        let (bounds, exact) = match &*shape {
            Shape::Tree(tree) => (tree.bounds(&placement), true),
            Shape::Ifs(ifs) => (ifs.bounds(&placement), true),
            Shape::Escape(escape) => (escape.loose_bounds(&placement), false),
            Shape::Implicit(implicit) => (implicit.cuboid.bounds(&placement), false),
        };
        let within = |bounds: Bounds| Self { shape: Arc::clone(&shape), placement, bounds, description: None };
        within(if exact { bounds } else { measure::tighten(bounds, &|loose| Solid::Described(within(loose))) })
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub(super) fn transformed(&self, transform: &DAffine3) -> Self {
        let (shape, mut placement) = (Arc::clone(&self.shape), *transform * self.placement);
        placement.matrix3 = without_turn_noise(&placement.matrix3);
        let moved = measure::moved_bounds(&self.bounds, transform);
        self.placed(placement, moved.unwrap_or_else(|| Self::measured(shape, placement).bounds))
    }

    /// From the shape's own coordinates.
    pub(crate) fn placement(&self) -> &DAffine3 {
        &self.placement
    }

    /// The same shape with another placement, where its bounds are known.
    pub(crate) fn placed(&self, placement: DAffine3, bounds: Bounds) -> Self {
        Self { placement, bounds, ..self.clone() }
    }

    /// The JSON that gives the shape, unless a program made it without any.
    pub(crate) fn description(&self) -> Option<&str> {
        let is_box = self.tree().is_some_and(|(tree, _)| tree.level() == 0);
        if is_box { Some(UNIT_BOX) } else { self.description.as_deref() }
    }

    pub(crate) fn set_description(&mut self, json: &str) {
        self.description = Some(json.into());
    }

    /// The tree and its placement, if it is one.
    pub(super) fn tree(&self) -> Option<(&Tree, &DAffine3)> {
        if let Shape::Tree(tree) = &*self.shape { Some((tree, &self.placement)) } else { None }
    }

    /// Whether no cross-section can have detail finer than the nozzle.
    pub(super) fn is_coarse(&self, detail: &Detail) -> bool {
        self.tree().is_some_and(|(_, placement)| {
            tree::upright_axis(placement).is_some() && tree::shortest_side(placement) >= finest_cube(detail)
        })
    }

    /// The cross-sections as they are, except that a tree's levels finer than the nozzle stay filled.
    pub(super) fn sections(&self, heights: &[f64], detail: &Detail) -> Result<Vec<Slab>, SolidError> {
        if self.bounds.reach() > 2.0 * MAX_REACH {
            return Err(SolidError::TooLarge);
        }
        let heights: Vec<f64> = heights.iter().map(|z| z + PLANE_LIFT).collect();
        let (to_local, window) = (self.placement.inverse(), self.window());
        match &*self.shape {
            Shape::Tree(tree) => self.tree_sections(tree, &heights, detail),
            Shape::Ifs(ifs) => self.on_grid(&heights, detail, |z| ifs.slice(&self.placement, z, &window)),
            Shape::Escape(escape) => self.on_grid(&heights, detail, |z| Some(escape.slice(&to_local, z))),
            Shape::Implicit(implicit) => self.on_grid(&heights, detail, |z| implicit.slice(&to_local, z)),
        }
    }

    /// Whether there is anything at this height, without tracing it. See [`grid::find_inside`].
    pub(super) fn is_found_at(&self, z: f64, thorough: f64, finest: f64) -> bool {
        let search = |field: &mut dyn Field| grid::find_inside(field, &self.window(), thorough, finest).is_some();
        let (z, to_local) = (z + PLANE_LIFT, self.placement.inverse());
        match &*self.shape {
            Shape::Escape(escape) => search(&mut escape.slice(&to_local, z)),
            Shape::Implicit(implicit) => implicit.slice(&to_local, z).is_some_and(|mut slice| search(&mut slice)),
            Shape::Tree(_) | Shape::Ifs(_) => (self.bounds.min.z..self.bounds.max.z).contains(&z),
        }
    }

    fn window(&self) -> Window {
        Window { min: self.bounds.min.truncate(), max: self.bounds.max.truncate() }
    }

    fn tree_sections(&self, tree: &Tree, heights: &[f64], detail: &Detail) -> Result<Vec<Slab>, SolidError> {
        let pruned = tree.pruned(&self.placement, finest_cube(detail));
        let filled_in = 1.0 - tree.density() / pruned.density();
        let slab = |(region, &z): (Region, &f64)| {
            let by_cell = detail.cell_paths && tree.level() > 0;
            let paths = if by_cell { pruned.cell_paths(&self.placement, z, detail.tool)? } else { Vec::new() };
            Ok(Slab { thickened: region.area() * filled_in, region, paths, dropped: 0.0 })
        };
        pruned.sections(&self.placement, heights)?.into_iter().zip(heights).map(slab).collect()
    }

    fn on_grid<F: Field + PartialEq>(
        &self,
        heights: &[f64],
        detail: &Detail,
        slice: impl Fn(f64) -> Option<F>,
    ) -> Result<Vec<Slab>, SolidError> {
        let (mut slabs, mut below): (Vec<Slab>, _) = (Vec::with_capacity(heights.len()), None);
        for &z in heights {
            let mut field = if (self.bounds.min.z..=self.bounds.max.z).contains(&z) { slice(z) } else { None };
            let repeated = slabs.last().filter(|_| field == below).cloned();
            slabs.push(match (repeated, &mut field) {
                (Some(slab), _) => slab,
                (None, Some(field)) => grid::outlines(field, &self.window(), detail)?,
                (None, None) => Slab::default(),
            });
            below = field;
        }
        Ok(slabs)
    }
}

fn finest_cube(detail: &Detail) -> f64 {
    detail.nozzle * (1.0 - SAME_WIDTH)
}

/// The matrix with exact zeros where quarter turns leave almost nothing.
pub(super) fn without_turn_noise(matrix: &DMat3) -> DMat3 {
    let clean = |column: DVec3| {
        let noise = DVec3::splat(TURN_NOISE * column.abs().max_element());
        DVec3::select(column.abs().cmplt(noise), DVec3::ZERO, column)
    };
    DMat3::from_cols(clean(matrix.x_axis), clean(matrix.y_axis), clean(matrix.z_axis))
}

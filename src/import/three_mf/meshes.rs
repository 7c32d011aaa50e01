//! The repaired meshes of a 3MF. Each is repaired once, however often the file places it or writes it out.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::build::{Instance, Item};
use super::seams::{self, Rim};
use crate::import::repair::{Goal, Report, repair};
use crate::import::weld::{Soup, Welder};
use crate::multilink::{OPEN, Triangulation};
use crate::solid::{Bounds, Mesh};

/// The digest of an object's mesh, and a range of its triangles.
type Key = ([u64; 2], Range<usize>);

/// A mesh after repair.
pub struct Mended {
    pub mesh: Mesh,
    pub bounds: Bounds,
    pub is_flat: bool,
    pub report: Report,
    /// Of the mesh as the file has it.
    rim: OnceCell<Rim>,
}

pub struct Meshes {
    goal: Goal,
    /// The most that each mesh is enlarged by, which tells what in it is too small to print.
    scales: FxHashMap<Key, f64>,
    mended: FxHashMap<Key, Rc<Mended>>,
}

impl Meshes {
    pub fn new(items: &[Item], goal: Goal) -> Self {
        let mut scales = FxHashMap::default();
        for (item, instance) in items.iter().flat_map(|item| item.instances.iter().map(move |mesh| (item, mesh))) {
            let scale = scales.entry(key(instance)).or_insert(0.0);
            *scale = enlargement(&(item.transform * instance.transform)).max(*scale);
        }
        Self { goal, scales, mended: FxHashMap::default() }
    }

    /// An instance's mesh, in its own coordinates.
    pub fn get(&mut self, instance: &Instance) -> Rc<Mended> {
        let scale = self.scales.get(&key(instance)).copied().unwrap_or(1.0);
        let mend = || mend(soup(&[instance], &|_| None), self.goal, scale);
        Rc::clone(self.mended.entry(key(instance)).or_insert_with(mend))
    }

    /// Pieces of one surface as one mesh, in the coordinates of their item, which is enlarged by `scale`.
    pub fn joined(&self, pieces: &[&Instance], scale: f64) -> Rc<Mended> {
        mend(soup(pieces, &|piece| Some(piece.transform)), self.goal, scale)
    }

    /// The sets of instances that make one surface, by their places in `placed`. Each is given with a transform to
    /// common coordinates.
    pub fn surfaces(&mut self, placed: &[(&Instance, DAffine3)]) -> Vec<Vec<usize>> {
        let is_open = |mended: &Mended| {
            mended.is_flat || mended.report.holes + mended.report.loose > 0 || !mended.mesh.surface().is_closed()
        };
        let mut open: Vec<(usize, Rc<Mended>)> = placed.iter().map(|piece| self.get(piece.0)).enumerate().collect();
        open.retain(|(_, mended)| is_open(mended));
        if open.len() < 2 {
            return Vec::new();
        }
        let piece = |(place, mended): &(usize, Rc<Mended>)| {
            let (instance, transform) = placed[*place];
            (Rc::clone(mended.rim.get_or_init(|| rim(instance))), transform)
        };
        let mut sets = seams::surfaces(&open.iter().map(piece).collect::<Vec<_>>());
        sets.iter_mut().flatten().for_each(|piece| *piece = open[*piece].0);
        sets
    }
}

/// The most that a transform stretches any axis.
pub fn enlargement(transform: &DAffine3) -> f64 {
    (0..3).map(|axis| transform.matrix3.col(axis).length()).fold(0.0, f64::max)
}

fn key(instance: &Instance) -> Key {
    (instance.object().digest, instance.triangles.clone())
}

fn mend(soup: Soup, goal: Goal, scale: f64) -> Rc<Mended> {
    let mut report = Report::default();
    let repaired = repair(soup, goal, scale, &mut report);
    let mesh = Mesh::new(repaired.surface);
    Rc::new(Mended { bounds: mesh.bounds(), mesh, is_flat: repaired.flat, report, rim: OnceCell::new() })
}

fn soup(pieces: &[&Instance], transform: &dyn Fn(&Instance) -> Option<DAffine3>) -> Soup {
    let mut welder = Welder::new(pieces.iter().map(|piece| piece.triangles.len()).sum());
    for piece in pieces {
        let (object, transform) = (piece.object(), transform(piece));
        let is_mirrored = transform.is_some_and(|transform| transform.matrix3.determinant() < 0.0);
        for triangle in &object.triangles[piece.triangles.clone()] {
            let mut corners = triangle.map(|vertex| object.points[vertex as usize]);
            if let Some(transform) = &transform {
                corners = corners.map(|corner| transform.transform_point3(corner.as_dvec3()).as_vec3());
            }
            if is_mirrored {
                corners.swap(1, 2);
            }
            welder.add(corners);
        }
    }
    welder.finish()
}

fn rim(instance: &Instance) -> Rim {
    let Soup { points, triangles, .. } = soup(&[instance], &|_| None);
    let surface = Triangulation::new(points, triangles);
    let open = (0..3 * surface.triangles().len() as u32).filter(|&edge| surface.across(edge) == OPEN);
    open.map(|edge| [surface.position(edge), surface.position(Triangulation::theta(edge))]).collect()
}

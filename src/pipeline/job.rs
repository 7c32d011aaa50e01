//! A job: solids on the bed, settings, and the heights of the layers.

use glam::DVec3;

use super::Error;
use super::plate::{self, Item, Object};
use crate::notice::{Fix, Notice};
use crate::settings::{PathConfig, Config};
use crate::solid::{Bounds, Mesh};
use crate::toolpath::{Layer, heights, support};

/// The most layers in one print.
pub const MAX_LAYERS: u32 = 20_000;

/// What is to be printed.
pub struct Job {
    pub(super) settings: Config,
    pub(super) objects: Vec<Object>,
    /// The raft's layers, then the part's.
    pub(super) layers: Vec<Layer>,
    /// The height at which each of the part's layers is cut. The solids rest on the bed even above a raft.
    pub(super) cut_heights: Vec<f64>,
    pub(super) notices: Vec<Notice>,
    pub(super) date: Option<i64>,
}

impl Job {
    /// Places the items and plans the layers. `date`, in Unix seconds, is for the header.
    pub fn new(items: &[Item], settings: Config, date: Option<i64>) -> Result<Self, Error> {
        if items.is_empty() {
            return Err(Error::Usage("there is no model on the plate".to_owned()));
        }
        settings.validate()?;
        items.iter().try_for_each(|item| item.model.check_printable())?;
        let objects = plate::place(items, &settings.paths)?;
        let mut notices = Vec::new();
        for item in items {
            for notice in item.notices() {
                let prefix = if items.len() > 1 { format!("{}: ", item.model.name) } else { String::new() };
                let notice = Notice { message: prefix + &notice.message, ..notice.clone() };
                if !notices.contains(&notice) {
                    notices.push(notice);
                }
            }
        }
        let mut job = Self { settings, objects, layers: Vec::new(), cut_heights: Vec::new(), notices, date };
        job.plan_layers()?;
        Ok(job)
    }

    pub fn settings(&self) -> &Config {
        &self.settings
    }

    pub(super) fn first_of_part(&self) -> usize {
        self.layers.len() - self.cut_heights.len()
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.objects.iter().fold(Bounds::EMPTY, |bounds, object| bounds.union(&object.bounds))
    }

    pub(super) fn nothing_to_print(&self) -> Error {
        let unit = |notice: &Notice| if let Some(Fix::Scale(factor)) = notice.fix { Some(factor) } else { None };
        let size = plate::dimensions(&self.bounds().size().to_array());
        Error::NothingToPrint { size, scale: self.notices.iter().find_map(unit) }
    }

    fn plan_layers(&mut self) -> Result<(), Error> {
        let paths = &self.settings.paths;
        let raft = support::raft_layer_heights(paths);
        let tops = self.tops(heights::first_above(&raft, &paths.layers), paths)?;
        if tops.is_empty() {
            return Err(self.nothing_to_print());
        }
        if raft.len() + tops.len() > MAX_LAYERS as usize {
            return Err(Error::Limit { what: "layers", limit: MAX_LAYERS });
        }
        let mut lift = 0.0;
        let mut all: Vec<f64> = raft
            .iter()
            .map(|height| {
                lift += height;
                lift
            })
            .collect();
        all.extend(tops.iter().map(|top| lift + top));
        let mut below = 0.0;
        for (index, z) in (0..).zip(all.into_iter().map(heights::to_microns)) {
            self.layers.push(Layer { index, z, height: heights::to_microns(z - below) });
            below = z;
        }
        self.cut_heights = [0.0].iter().chain(&tops).zip(&tops).map(|(bottom, top)| bottom.midpoint(*top)).collect();

        let limit = paths.machine.printable_height;
        if below > limit + 1e-6 {
            let (name, height) = (&self.objects[0].name, self.bounds().size().z);
            let message =
                format!("{name} does not fit: its last layer is at {below} mm, and the printer reaches {limit} mm");
            return Err(Error::DoesNotFit {
                message,
                scale: Some(0.99 * (limit - lift) / height).filter(|&scale| scale > 0.0),
            });
        }
        Ok(())
    }

    /// The top of each of the part's layers, measured from its base.
    fn tops(&self, first: f64, settings: &PathConfig) -> Result<Vec<f64>, Error> {
        let height = self.bounds().max.z;
        if !settings.layers.adaptive_layer_height {
            return Ok(heights::even(height, first, settings.layers.layer_height)
                .take(MAX_LAYERS as usize + 1)
                .collect());
        }
        let mut meshes: Vec<Mesh> = Vec::new();
        for Object { solid, .. } in &self.objects {
            if solid.is_described() {
                meshes.push(Mesh::new(solid.surface()?));
            } else {
                meshes.extend(solid.meshes().into_iter().cloned());
            }
        }
        let triangles = meshes.iter().flat_map(|mesh| {
            let points: Vec<DVec3> = mesh.points().collect();
            mesh.triangles().map(move |corners| corners.map(|v| points[v as usize]))
        });
        Ok(heights::adaptive(height, first, triangles, &settings.layers))
    }
}

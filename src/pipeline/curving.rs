//! What a job does for layers that are not flat, apart from draping them: its refusals, notices and order of beads.

use glam::Vec3;

use super::Error;
use super::job::{Job, Placed};
use super::standing::{Standing, are_level};
use crate::geom::Indexed;
use crate::notice::Notice;
use crate::output;
use crate::relief::{self, Facet, LayerMap, Relief};
use crate::scene::{HeightRange, Plate, VolumeKind};
use crate::settings::{Config, LayerSurface, PathConfig, SettingsError};
use crate::solid::{Bounds, Solid};
use crate::sort::sorted;
use crate::toolpath::planner::BodyLayer;
use crate::toolpath::{Approach, Role, Stroke, travel};

/// No more different objects than this are looked at for a suggestion.
const ADVISED_OBJECTS: usize = 8;

/// The most that `bottom_shell_thickness` takes, in mm.
const MOST_THICKNESS: f64 = 100.0;

/// Beads whose heights differ by less than this, in mm, stay in their order.
const SAME_HEIGHT: f64 = 0.02;

/// A bead's height is judged at steps of this many mm.
const PROBE_STEP: f64 = 1.0;

pub(super) fn refuse_what_needs_flat_layers(plate: &Plate, settings: &Config) -> Result<(), SettingsError> {
    let objects = || plate.objects.iter();
    let has_enforcer = objects().flat_map(|object| &object.volumes).any(|volume| volume.kind == VolumeKind::Enforcer);
    let flat_only = [
        (plate.objects.len() > 1, "several objects: give each a plate of its own"),
        (objects().any(|object| !object.ranges.is_empty()), "height ranges: use a modifier"),
        (has_enforcer, "support enforcers: supports need flat layers"),
    ];
    match flat_only.into_iter().find(|entry| entry.0 && settings.paths.surface.is_bent()) {
        Some((_, what)) => Err(SettingsError::Conflict(format!("a curved layer_surface cannot be used with {what}"))),
        None => Ok(()),
    }
}

/// The levels and the setting that keep the base as thick as it was meant to be, if the layers on the bed are thinned.
pub(super) fn thicker_base(map: &LayerMap, settings: &PathConfig) -> Option<HeightRange> {
    let skins = &settings.skins;
    let meant = skins.bottom_shell_thickness.max(f64::from(skins.bottom_shell_layers) * settings.layers.layer_height);
    let levels = meant / map.thinnest;
    let own = [("bottom_shell_thickness".to_owned(), levels.min(MOST_THICKNESS).into())];
    let is_thinned = settings.surface.layer_surface != LayerSurface::Top && skins.bottom_shell_layers > 0;
    is_thinned.then(|| HeightRange::new(0.0, levels, own.into_iter().collect()))
}

impl Job {
    /// The map of an object's layers, with a word on the head that it counts on.
    pub(super) fn bend(
        &mut self,
        solid: &Solid,
        bounds: &Bounds,
        settings: &PathConfig,
    ) -> Result<Option<LayerMap>, Error> {
        let map = LayerMap::new(solid, bounds, settings)?;
        let (angle, height) = (settings.machine.nozzle_clearance_angle, settings.machine.nozzle_clearance_height);
        if let Some(map) = &map {
            // The last check would refuse it too, but only after a great many triangles had been made for it.
            output::check_slope(map, settings)?;
            let message = format!(
                "Curved layers are experimental. They count on a free cone of {angle}° round the nozzle, and on {height} \
                 mm under the rest of the head, probe and fan ducts included. Measure yours, and watch the print: \
                 bridges bend with the layers, and may sag."
            );
            self.tell(Notice::new("curved_layers", message));
        } else if settings.surface.is_bent() {
            let message = "The model has no shallow, sloping top for the layers to follow, so they are flat.";
            self.tell(Notice::new("no_top_to_follow", message).with_setting("layer_surface", "flat"));
        }
        Ok(map)
    }

    /// A raised bead would be in the way of another object's pass between two of its own.
    pub(super) fn check_contouring(&self) -> Result<(), SettingsError> {
        let tallest = self.objects.iter().map(|object| &object.layers).max_by_key(|layers| layers.len());
        let is_level = |layers: &Vec<_>| self.objects.iter().all(|object| are_level(&object.layers, layers));
        if self.settings.paths.surface.zaa_enabled && !tallest.is_none_or(is_level) {
            let message = "zaa_enabled needs every object on the plate to have the same layer heights";
            return Err(SettingsError::Conflict(message.to_owned()));
        }
        Ok(())
    }

    /// The shallow tops of the objects where they stand, if they are to be contoured.
    pub(super) fn facets(&self, objects: &[Standing]) -> Result<Vec<Facet>, Error> {
        // Those of each cutting, for its copies. A solid with no mesh is meshed for them.
        let (mut known, mut all) = (Vec::<(&Placed, Vec<Facet>)>::new(), Vec::new());
        for &Standing { object, lift, .. } in objects.iter().filter(|_| self.settings.paths.surface.zaa_enabled) {
            let is_copy = |other: &Placed| (other.cutting, &other.overrides) == (object.cutting, &object.overrides);
            let place = known.iter().position(|(other, _)| is_copy(other)).unwrap_or(known.len());
            if place == known.len() {
                known.push((
                    object,
                    relief::shallow_facets(&self.cuttings[object.cutting].solid, &object.settings.paths)?,
                ));
            }
            let shift: Vec3 = object.shift.to_mm().extend(lift).as_vec3();
            all.extend(known[place].1.iter().map(|facet| facet.map(|corner| corner + shift)));
        }
        Ok(all)
    }

    /// Curved layers that would print the plate better: those for the first object that would gain by any.
    pub(super) fn suggestions(&self) -> Vec<Notice> {
        let alone = self.objects.len() == 1 && self.objects[0].ranges.is_empty();
        let advice = self.objects.iter().take(ADVISED_OBJECTS).map(|object| {
            relief::suggestions(&self.cuttings[object.cutting].solid, &object.at_home, &object.settings.paths, alone)
        });
        advice.into_iter().find(|notices| !notices.is_empty()).unwrap_or_default()
    }
}

/// A contoured layer with its low beads before its high ones, so that the flat of the nozzle does not plough through
/// those. Walls change places only with the walls next to them in the order, and likewise the lines of a top.
pub(super) fn low_first(layer: &BodyLayer, relief: &Relief, section: &Indexed, settings: &PathConfig) -> BodyLayer {
    let mut layer = layer.clone();
    let is_free_wall = |stroke: &Stroke| {
        // An overhanging wall needs the one behind it to be there first.
        matches!(stroke.bead.role, Role::OuterWall | Role::InnerWall) && !stroke.bead.points.iter().any(|p| p.overhangs)
    };
    let is_top = |stroke: &Stroke| stroke.bead.role == Role::TopSurface;
    for (run, _) in &layer.runs {
        let strokes = &mut layer.strokes[run.clone()];
        let alike = |a: &Stroke, b: &Stroke| {
            a.object == b.object && ((is_free_wall(a) && is_free_wall(b)) || (is_top(a) && is_top(b)))
        };
        for group in strokes.chunk_by_mut(alike).filter(|group| is_top(&group[0]) || is_free_wall(&group[0])) {
            for stroke in group.iter_mut().filter(|stroke| is_top(stroke)) {
                let heights = heights(stroke, relief);
                let (first, second) = heights.split_at(heights.len() / 2);
                if mean(first) > mean(second) + SAME_HEIGHT / 2.0 {
                    stroke.bead.points.reverse();
                }
            }
            let rising = sorted(group, |stroke| {
                let heights = heights(stroke, relief);
                // A wall is mostly level, and only its stretch along the slope counts.
                let height = if is_top(stroke) { mean(&heights) } else { heights.into_iter().fold(f64::MAX, f64::min) };
                (height / SAME_HEIGHT).round() as i64
            });
            group.iter_mut().zip(rising).for_each(|(place, stroke)| *place = stroke);
        }
    }
    travel::route_within(&mut layer.strokes, section, false, settings);
    if let Some(first) = layer.strokes.first_mut() {
        first.approach = Approach { via: Vec::new(), retract: true };
    }
    layer
}

/// The nozzle's height at about even steps along a stroke. There are at least two.
fn heights(stroke: &Stroke, relief: &Relief) -> Vec<f64> {
    let along = stroke.bead.segments().flat_map(|(from, to)| {
        let count = (from.at.distance_mm(to.at) / PROBE_STEP).ceil();
        (1..=count.max(1.0) as u32).map(move |step| from.at.lerp(to.at, f64::from(step) / count.max(1.0)))
    });
    [stroke.bead.points[0].at].into_iter().chain(along).map(|at| relief.gap(at).nozzle).collect()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

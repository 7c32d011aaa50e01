//! The supports and the raft of the bodies that are printed together.
//!
//! Bodies that have the same layers, support settings and brim form a site, and are planned as one. Whatever else is on the
//! plate is an obstacle to it.

use std::borrow::Cow;

use super::Error;
use super::body::Body;
use super::job::{Job, Placed};
use super::standing::{Standing, are_level, within};
use crate::geom::{Region, from_mm};
use crate::notice::Notice;
use crate::scene::VolumeKind;
use crate::settings::{Overrides, PathConfig, SettingsError};
use crate::toolpath::Layer;
use crate::toolpath::support::{self, Choice, Site, SupportLayer};

/// Layers are placed to the micron, so those that share less than this, in mm, only meet.
const ROUNDING: f64 = 0.0005;

/// A support reaches up to this far, in mm, beside what it holds. A blocker has its say that far round its object.
const SPREAD: f64 = 6.0;

/// One site's supports.
pub(super) struct Supports {
    /// What the site sets on top of the job's settings.
    pub overrides: Overrides,
    pub layers: Vec<Layer>,
    pub plan: Vec<SupportLayer>,
    /// Its layer is one of `layers`.
    pub notice: Option<Notice>,
}

impl Placed {
    fn wants_support(&self) -> bool {
        self.settings.paths.support.enable_support || self.volumes.iter().any(|v| v.kind == VolumeKind::Enforcer)
    }

    /// The settings that its supports are built with.
    fn support_settings(&self) -> PathConfig {
        let mut settings = self.settings.paths.clone();
        settings.support.enable_support = self.wants_support();
        settings
    }

    fn is_supported_like(&self, other: &Self) -> bool {
        let (a, b) = (self.support_settings(), other.support_settings());
        let speeds = ["support_speed", "support_interface_speed"];
        (a.line_width(), a.support, a.adhesion) == (b.line_width(), b.support, b.adhesion)
            && speeds.iter().all(|&key| self.overrides.get(key) == other.overrides.get(key))
    }
}

/// Which overhangs of a body get support, if its objects differ in that or have blockers or enforcers.
pub(super) fn choices(members: &[Standing], layer_count: usize) -> Option<Vec<Choice>> {
    let is_on = |member: &Standing| member.object.settings.paths.support.enable_support;
    let steers = |member: &Standing| member.object.volumes.iter().any(|volume| volume.kind != VolumeKind::Modifier);
    if !members.iter().any(|member| steers(member) || is_on(member) != is_on(&members[0])) {
        return None;
    }
    let mut choices = vec![Choice::default(); layer_count];
    for member in members.iter().filter(|member| member.object.wants_support()) {
        for (layer, (section, choice)) in member.sections.iter().zip(&mut choices).enumerate() {
            // An overhang lies between two layers, so a volume that reaches either of them has a say.
            let marked = |kind: VolumeKind| {
                let both = member.volumes_of(kind).flat_map(|(_, sections)| &sections[layer.saturating_sub(1)..=layer]);
                Region::union_all(both)
            };
            let blocked = marked(VolumeKind::Blocker);
            let blocked =
                if blocked.is_empty() { blocked } else { blocked.intersection(&section.offset(from_mm(SPREAD))) };
            let enforced = section.intersection(&marked(VolumeKind::Enforcer)).difference(&blocked);
            let automatic = if is_on(member) { section.difference(&blocked) } else { Region::EMPTY };
            choice.add(&Choice { automatic, enforced, blocked });
        }
    }
    Some(choices)
}

/// All that the bodies have within the thickness of each of the `layers`.
pub(super) fn silhouette<'a>(bodies: &[&'a Body], layers: &[Layer]) -> Cow<'a, [Region]> {
    if let [only] = bodies {
        return Cow::Borrowed(&only.sections);
    }
    let section = |layer: &Layer| {
        let share = |body: &&Body| {
            let own = within(&body.layers, layer.z - layer.height + ROUNDING, layer.z - ROUNDING);
            Region::union_all(&body.sections[own]).islands
        };
        Region { islands: bodies.iter().flat_map(share).collect() }
    };
    layers.iter().map(section).collect()
}

/// A site in the making.
struct Members<'a> {
    /// The object whose settings it has.
    object: &'a Placed,
    bodies: Vec<&'a Body>,
    /// Those of the tallest body.
    layers: &'a [Layer],
}

pub(super) fn plan(job: &Job, bodies: &[&Body]) -> Result<Vec<Supports>, Error> {
    let objects =
        |body: &Body| body.objects.iter().map(|&number| &job.objects[usize::from(number)]).collect::<Vec<_>>();
    let mut sites: Vec<Members> = Vec::new();
    for &body in bodies {
        let Some(object) = objects(body).into_iter().find(|object| object.wants_support()) else { continue };
        if job.settings.paths.layers.spiral_mode {
            let message = format!("{}: a support enforcer cannot be used with spiral_mode", object.name);
            return Err(SettingsError::Conflict(message).into());
        }
        match sites
            .iter_mut()
            .find(|site| site.object.is_supported_like(object) && are_level(site.layers, &body.layers))
        {
            Some(site) => {
                site.bodies.push(body);
                site.layers = if body.layers.len() > site.layers.len() { &body.layers } else { site.layers };
            }
            None => sites.push(Members { object, bodies: vec![body], layers: &body.layers }),
        }
    }
    if sites.is_empty() && job.raft > 0 {
        sites.push(Members { object: objects(bodies[0])[0], bodies: Vec::new(), layers: &bodies[0].layers });
    }
    let prepare = |site: &Members| {
        let holds_all = site.bodies.len() == bodies.len() && bodies.iter().all(|body| body.choices.is_none());
        (site.object.support_settings(), silhouette(bodies, site.layers), (!holds_all).then(|| site.choices()))
    };
    let prepared: Vec<_> = sites.iter().map(prepare).collect();
    let mut planned = Vec::new();
    for (site, (settings, sections, choices)) in sites.iter().zip(&prepared) {
        planned.push(Site { settings, layers: site.layers, sections, choices: choices.as_deref() });
    }
    let supports = |(site, (plan, notice)): (&Members, _)| Supports {
        overrides: site.object.overrides.clone(),
        layers: site.layers.to_vec(),
        plan,
        notice,
    };
    let mut all: Vec<Supports> = sites.iter().zip(support::grow(&planned, &job.settings.paths)).map(supports).collect();
    // The raft lies under every object, so it gets the widest of their brims.
    if let Some(with_raft) = all.first_mut().filter(|_| job.raft > 0) {
        let brims =
            bodies.iter().flat_map(|body| objects(body)).map(|object| object.settings.paths.adhesion.brim_width);
        with_raft.overrides.insert("brim_width".to_owned(), brims.fold(0.0, f64::max).into());
    }
    Ok(all)
}

impl Members<'_> {
    fn choices(&self) -> Vec<Choice> {
        let mut all = vec![Choice::default(); self.layers.len()];
        for body in &self.bodies {
            for (layer, (all, section)) in all.iter_mut().zip(body.sections.iter()).enumerate() {
                match &body.choices {
                    Some(choices) => all.add(&choices[layer]),
                    None => all.automatic.islands.extend_from_slice(&section.islands),
                }
            }
        }
        all
    }
}

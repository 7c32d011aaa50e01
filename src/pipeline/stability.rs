//! The warning for a body that may topple, and the choice of its cure. `balance` does the statics.

use super::balance::{Cause, Fall, Stance};
use super::body::Body;
use super::job::{Job, Placed};
use super::standing::within;
use super::supports::Supports;
use crate::geom::{Indexed, Island, Point, from_mm};
use crate::notice::Notice;
use crate::settings::PathConfig;
use crate::toolpath::brim;

pub(super) const UNSTABLE: &str = "unstable";

/// The brims that are offered, in mm. A narrower one tears, and a wider one only bends: it is one layer thick.
const NARROWEST_BRIM: f64 = 5.0;
const WIDEST_BRIM: f64 = 15.0;

/// A support holds the part if it comes within its gap and this much more, in mm. On a slope it ends in steps.
const PROP_REACH: f64 = 0.6;

/// An overhang surely gets support if it steps out this many times as far as the threshold allows.
const SURE_OVERHANG: f64 = 1.5;

/// A support needs this much height, in mm, for a foot and a roof.
const LOWEST_SUPPORT: f64 = 1.0;

/// A remedy in words, and the setting that applies it if the plate's settings can.
type Cure = (String, Option<(&'static str, String)>);

/// One body, with all that it may stand on.
struct Case<'a> {
    object: &'a Placed,
    stance: Stance<'a>,
    /// How far the raft reaches beyond it, in mm.
    raft: f64,
}

impl Job {
    /// The warning, if the body may topple. `sites` are the supports that are printed with it, and `passes` are those
    /// of its layers above the raft.
    pub(super) fn stability(&self, body: &Body, sites: &[&Supports], passes: &[u32]) -> Option<Notice> {
        let object = &self.objects[usize::from(body.objects[0])];
        let (settings, support) = (&object.settings.paths, &self.settings.paths.support);
        let raft = if self.raft > 0 { support.raft_expansion + support.raft_first_layer_expansion } else { 0.0 };
        let margin = |foot: &Island| raft + brim::hold(foot, settings);
        let (sections, layers) = (&body.sections[self.raft..], &body.layers[self.raft..]);
        let case = Case { object, stance: Stance { sections, layers, margin: &margin }, raft };
        // Most bodies stand alone, and then their supports need not be searched.
        let mut fall = case.stance.fall(&|_, _| Vec::new())?;
        if !sites.is_empty() {
            fall = case.stance.fall(&|layer, section| case.props(sites, layer, section))?;
        }
        let cure = match fall.cause {
            Cause::TinyFoot { .. } | Cause::Leans { .. } if body.choices.is_none() => case.supports(),
            _ => None,
        };
        let (advice, setting) = match cure.or_else(|| case.brim(&fall)) {
            Some((words, setting)) => (format!("{words}, turn it on to a larger face, or cut it in two."), setting),
            None => ("Turn it on to a larger face, or cut it in two.".to_owned(), None),
        };
        let notice = Notice::new(UNSTABLE, format!("{} {advice}", describe(&fall))).at_layer(passes[fall.layer]);
        Some(match setting {
            Some((key, value)) => notice.with_setting(key, &value),
            None => notice,
        })
    }
}

fn describe(fall: &Fall) -> String {
    let it = if fall.among_others { "A piece of it" } else { "It" };
    match fall.cause {
        Cause::TinyFoot { area } => format!("{it} stands on a tiny foot of {area:.1} mm², so it may be knocked over."),
        Cause::Leans { height } => {
            format!("{it} leans: at {height:.0} mm high its centre of mass is outside its foot, so it may topple.")
        }
        Cause::Slender { width, height } => {
            format!("{it} is tall and thin: on a foot {width:.1} mm wide, it may topple above {height:.0} mm.")
        }
    }
}

impl Case<'_> {
    fn settings(&self) -> &PathConfig {
        &self.object.settings.paths
    }

    /// The plate's setting cannot change what the object has set for itself.
    fn offer(&self, key: &'static str, value: String) -> Option<(&'static str, String)> {
        (!self.object.overrides.contains_key(key)).then_some((key, value))
    }

    /// The ends of the stretches of support that lie just under a layer's section.
    fn props(&self, sites: &[&Supports], layer: usize, section: &Indexed) -> Vec<Point> {
        let layer = &self.stance.layers[layer];
        let top = layer.z - layer.height - self.settings().support.support_top_z_distance;
        // The raft is counted as a margin, and its paths are no props.
        let floor = self.stance.layers[0].z - self.stance.layers[0].height / 2.0;
        let low = (top - PROP_REACH).max(floor);
        let near = sites.iter().flat_map(|site| &site.plan[within(&site.layers, low, top)]);
        let (mut props, mut shares) = (Vec::new(), Vec::new());
        for line in near.flat_map(|support| support.lines()) {
            props.extend(line.iter().filter(|&&corner| section.contains(corner)));
            for pair in line.windows(2) {
                section.crossings(pair[0], pair[1], &mut shares);
                props.extend(shares.iter().map(|&share| pair[0].lerp(pair[1], share)));
            }
        }
        props
    }

    /// Supports, if it would stand on those that its overhangs are sure to get.
    fn supports(&self) -> Option<Cure> {
        let settings = self.settings();
        if settings.support.enable_support || settings.layers.spiral_mode {
            return None;
        }
        let lowest = settings.support.support_top_z_distance + LOWEST_SUPPORT;
        let overhanging = |layer: usize, section: &Indexed| {
            let room = |below: &usize| self.stance.layers[*below].z - self.stance.layers[0].z;
            let Some(below) = layer.checked_sub(1).filter(|below| room(below) >= lowest) else { return Vec::new() };
            let below = Indexed::new(&self.stance.sections[below]);
            let step = from_mm(SURE_OVERHANG * settings.free_step(self.stance.layers[layer].height));
            let corners = section.region.islands.iter().flat_map(Island::outer).copied();
            corners.filter(|&corner| !below.reaches(corner, step)).collect()
        };
        let cure = || ("Print it with supports".to_owned(), self.offer("enable_support", true.to_string()));
        self.stance.fall(&overhanging).is_none().then(cure)
    }

    /// A brim, if one of a useful width is enough.
    fn brim(&self, fall: &Fall) -> Option<Cure> {
        let settings = self.settings();
        // A brim is a whole number of beads, so it may be half of one narrower than is asked.
        let width = (fall.margin_needed - self.raft + settings.first_layer_width() / 2.0).ceil().max(NARROWEST_BRIM);
        if width > WIDEST_BRIM {
            return None;
        }
        let words = format!("Give it a brim of {width} mm");
        Some(if !brim::touches(settings) {
            (format!("{words} with no gap"), None)
        } else if settings.adhesion.brim_type.surrounds() {
            (words, self.offer("brim_width", width.to_string()))
        } else {
            let is_wide = settings.adhesion.brim_width >= width;
            (format!("{words} all round"), self.offer("brim_type", "outer_only".to_owned()).filter(|_| is_wide))
        })
    }
}

//! Path-making: the beads and the G-code of a band of passes.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::schedule::{ScheduledPass, Step};
use super::tasks::{BodyShare, PathTask, PrototypeShare, SiteShare};
use super::{BandSummary, Error, PathCache, curving};
use crate::geom::{Indexed, Point, Region};
use crate::output::{LayerCode, Writer};
use crate::relief::{Facet, Gap, Relief, Tops};
use crate::settings::{Config, FuzzySkin};
use crate::toolpath::adhesion::{self, Footprint};
use crate::toolpath::order::{cut_nearest, nearest_first};
use crate::toolpath::planner::{BodyLayer, Planner};
use crate::toolpath::support::{self, SupportLayer};
use crate::toolpath::{Bead, Layer, Pass, Run, Stroke, travel};

/// A prototype as a worker has it.
struct WorkingPrototype<'a> {
    share: &'a PrototypeShare,
    /// For each region.
    settings: Vec<&'a Config>,
    planner: Planner<'a>,
}

impl<'a> WorkingPrototype<'a> {
    fn new(share: &'a PrototypeShare, all: &'a FxHashMap<&str, Config>) -> Self {
        let settings: Vec<&Config> = share.regions.iter().map(|json| &all[json.as_str()]).collect();
        Self { share, planner: Planner::new(&share.band, settings.iter().map(|own| &own.paths).collect()), settings }
    }
}

/// A body as a worker has it.
struct WorkingBody<'a, 'b> {
    share: &'a BodyShare,
    prototype: &'b WorkingPrototype<'a>,
    /// The band's sections where the body stands. There are none if that is at home.
    moved: Vec<Indexed<'a>>,
}

impl<'a> WorkingBody<'a, '_> {
    /// The cross-section of one of its layers where it stands, if the band has it.
    fn section(&self, layer: usize) -> Option<&Indexed<'a>> {
        let all = if self.moved.is_empty() { self.prototype.planner.sections() } else { &self.moved };
        all.get(layer.checked_sub(self.prototype.share.band.first)?)
    }
}

/// What a step lays.
enum Laid<'a> {
    Body {
        layer: Arc<BodyLayer>,
        height: f64,
        objects: &'a [u16],
        settings: &'a [&'a Config],
        /// The section under it, unless that is the same or the bed.
        below: Option<&'a Indexed<'a>>,
    },
    /// Strokes that belong to no object.
    Aid { strokes: Vec<Stroke>, height: f64, settings: &'a Config },
}

impl Laid<'_> {
    /// Beads that are in order already. Travel between them has nothing to hide in.
    fn aid(beads: Vec<Bead>, height: f64, settings: &Config) -> Laid<'_> {
        let mut strokes: Vec<Stroke> = travel::strokes(beads, None).collect();
        travel::route_within(&mut strokes, &Indexed::new(&Region::EMPTY), false, &settings.paths);
        Laid::Aid { strokes, height, settings }
    }

    fn runs(&self) -> Vec<Run<'_>> {
        match self {
            Self::Aid { strokes, height, settings } => {
                vec![Run { strokes, height: *height, settings: &settings.output, below: None, objects: &[] }]
            }
            Self::Body { layer, height, objects, settings, below } => {
                let runs = layer.runs.iter().map(|(run, region)| Run {
                    strokes: &layer.strokes[run.clone()],
                    height: layer.thickness(run).unwrap_or(*height),
                    settings: &settings[region.index()].output,
                    // A fuzzy wall strays over the edge on purpose, so only its marks tell where it overhangs.
                    below: below.filter(|_| settings[region.index()].paths.walls.fuzzy_skin == FuzzySkin::None),
                    objects,
                });
                runs.collect()
            }
        }
    }
}

/// One task under way.
struct Workshop<'a, 'b> {
    settings: &'a Config,
    bodies: Vec<Option<WorkingBody<'a, 'b>>>,
    sites: Vec<Option<(&'a SiteShare, &'a Config)>>,
}

impl<'a> Workshop<'a, '_> {
    fn support(&self, site: usize, layer: usize) -> Option<(&(Layer, SupportLayer), &Config)> {
        let (share, settings) = self.sites[site]?;
        Some((share.layers.get(layer - share.layers[0].0.index as usize)?, settings))
    }

    fn footprint(&self, step: &Step) -> Option<Footprint<'_>> {
        match *step {
            Step::Adhesion { .. } => None,
            Step::Support { site, layer } => {
                let ((_, support), settings) = self.support(site, layer)?;
                Some(Footprint { area: support.footprint(), settings: &settings.paths })
            }
            Step::Body { body, layer } => {
                let WorkingBody { share, prototype, .. } = self.bodies[body].as_ref()?;
                let area = prototype.planner.outline(prototype.share.band.plan(layer)?).translated(share.shift);
                Some(Footprint { area, settings: &prototype.settings[0].paths })
            }
        }
    }

    /// The tops that show in a pass, if any of its beads must move to meet them. Those on the bed or a raft never do.
    fn tops(&self, pass: &ScheduledPass, facets: &[Facet]) -> Option<Relief<'_>> {
        let Layer { z, height, .. } = pass.place.layer;
        let (mut above, mut next) = (Vec::new(), height);
        for step in pass.steps.iter().take_while(|_| !facets.is_empty()) {
            let &Step::Body { body, layer } = step else { continue };
            let body = self.bodies[body].as_ref()?;
            let share = body.prototype.share;
            if layer <= share.band.first_of_part as usize {
                return None;
            }
            above.extend(body.section(layer + 1));
            next = share.band.plan(layer + 1).map_or(next, |plan| plan.layer.height);
        }
        Tops::new(facets, Gap { floor: z - height, nozzle: z }, next, above).map(Relief::Contoured)
    }

    /// Lays one step of a pass. `at` follows the nozzle through the steps that belong to no object.
    fn lay(
        &self,
        step: Step,
        (pass, relief): (&ScheduledPass, Option<&Relief>),
        at: &mut Point,
        cache: &mut PathCache,
        summary: &mut BandSummary,
    ) -> Option<Laid<'_>> {
        match step {
            Step::Adhesion { skirt } => {
                let footprints: Vec<Footprint> = pass.steps.iter().filter_map(|step| self.footprint(step)).collect();
                let paths = &self.settings.paths;
                let laid = adhesion::lay(&footprints, if skirt { paths.adhesion.skirt_loops } else { 0 }, at, paths);
                summary.skirt_clipped |= laid.skirt_clipped;
                summary.brim_clipped = summary.brim_clipped.or(laid.brim_clipped.then_some(pass.place.layer.index));
                Some(Laid::aid(laid.beads, pass.place.layer.height, self.settings))
            }
            Step::Support { site, layer } => {
                let ((layer, support), settings) = self.support(site, layer)?;
                let beads = nearest_first(support::lay(support, &settings.paths), at, cut_nearest);
                Some(Laid::aid(beads, layer.height, settings))
            }
            Step::Body { body, layer } => {
                let working = self.bodies[body].as_ref()?;
                let WorkingPrototype { share, settings, planner } = working.prototype;
                let (plan, section) = (share.band.plan(layer)?, working.section(layer)?);
                let below =
                    working.section(layer.wrapping_sub(1)).filter(|_| layer > share.band.first_of_part as usize);
                let below = below.filter(|below| below.region != section.region);
                let mut layer = cache.layer(share.key, planner.twin_keys(plan), |walls| planner.layer(plan, walls));
                if working.share.shift != Point::default() {
                    layer = Arc::new(layer.translated(working.share.shift));
                }
                if let Some(relief @ Relief::Contoured(_)) = relief {
                    layer = Arc::new(curving::low_first(&layer, relief, section, &settings[plan.base.index()].paths));
                }
                summary.diagnostics.push((body, layer.diagnostics));
                Some(Laid::Body { layer, height: plan.layer.height, objects: &working.share.objects, settings, below })
            }
        }
    }
}

impl PathTask {
    /// Makes the passes in order and hands each to `emit`, with the energy that melting 1 mm³ of it takes and,
    /// unless it is flat, the height of each of the preview's moves.
    pub fn run(
        &self,
        settings: &Config,
        cache: &mut PathCache,
        preview: bool,
        mut emit: impl FnMut(&Layer, f64, &mut LayerCode, &[f32]),
    ) -> Result<BandSummary, Error> {
        let writer = Writer::with(settings, &self.info)?.on_map(self.map.clone())?;
        let all = self.all_settings(settings)?;
        let prototypes: Vec<WorkingPrototype> =
            self.prototypes.iter().map(|share| WorkingPrototype::new(share, &all)).collect();
        let moved: Vec<Vec<Region>> = self.bodies.iter().map(|body| self.moved_sections(body.as_ref())).collect();
        let bodies = self.bodies.iter().zip(&moved).map(|(share, moved)| {
            let moved = moved.iter().map(Indexed::new).collect();
            share.as_ref().map(|share| WorkingBody { share, prototype: &prototypes[share.prototype], moved })
        });
        let workshop = Workshop {
            settings,
            bodies: bodies.collect(),
            sites: self
                .sites
                .iter()
                .map(|share| share.as_ref().map(|share| (share, &all[share.overrides.as_str()])))
                .collect(),
        };
        cache.forget_all_but(&self.keys);

        let mut summary = BandSummary::default();
        for pass in &self.passes {
            let mut at = pass.start;
            let relief = writer.bent(&pass.place.layer).or_else(|| workshop.tops(pass, &self.facets));
            let relief = relief.as_ref();
            let laid = pass.steps.iter().map(|&step| workshop.lay(step, (pass, relief), &mut at, cache, &mut summary));
            let laid: Vec<Laid> = laid
                .collect::<Option<_>>()
                .ok_or_else(|| Error::Usage("the task lacks one of its layers".to_owned()))?;
            let runs: Vec<Run> = laid.iter().flat_map(Laid::runs).collect();
            let points = runs.iter().flat_map(|run| run.strokes).map(|stroke| stroke.bead.points.len() as u32);
            summary.moves = points.fold(summary.moves, u32::saturating_add);
            summary.count_moves(0)?;
            let spiral =
                laid.iter().find_map(|laid| if let Laid::Body { layer, .. } = laid { layer.spiral } else { None });
            let (mut code, heights) = writer.pass(&Pass { place: pass.place, runs, spiral, relief }, preview)?;
            let joules = writer.joules_per_mm3(&Layer { index: pass.place.level, ..pass.place.layer });
            emit(&pass.place.layer, joules, &mut code, &heights);
            summary.layers.push(code.summary);
        }
        Ok(summary)
    }

    fn moved_sections(&self, body: Option<&BodyShare>) -> Vec<Region> {
        let away = body.into_iter().filter(|body| body.shift != Point::default());
        away.flat_map(|body| {
            self.prototypes[body.prototype].band.sections.iter().map(|home| home.translated(body.shift))
        })
        .collect()
    }

    /// The whole settings of each region and site, by the JSON of what it sets.
    fn all_settings(&self, settings: &Config) -> Result<FxHashMap<&str, Config>, Error> {
        let regions = self.prototypes.iter().flat_map(|prototype| &prototype.regions);
        let mut all = FxHashMap::default();
        for json in regions.chain(self.sites.iter().flatten().map(|site| &site.overrides)) {
            if !all.contains_key(json.as_str()) {
                all.insert(json.as_str(), settings.with_message(json)?);
            }
        }
        Ok(all)
    }
}

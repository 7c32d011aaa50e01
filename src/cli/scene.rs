//! From the files and the flags to plates that are ready to slice or to save.

use std::path::PathBuf;

use glam::{DMat3, DVec2, DVec3};
use isoslice::notice::Notice;
use isoslice::pipeline::{self, Error, Spot};
use isoslice::scene::{EventKind, LayerEvent, Object, Plate, Scene, SceneError};
use isoslice::settings::{Config, Overrides};

use crate::error::{CHOOSE_PLATE, Refusal};
use crate::objects::ObjectFlags;
use crate::placing::{PlacingFlags, length, plane};
use crate::settings::SettingsFlags;
use crate::{Result, files};

#[derive(clap::Args)]
pub struct SceneFlags {
    /// STL, 3MF, OBJ or zip files, or solid descriptions. Several are arranged on the bed
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    #[command(flatten)]
    settings: SettingsFlags,
    /// Take the settings that a project was saved with, under those of the other flags
    #[arg(long)]
    project_settings: bool,
    #[command(flatten)]
    placing: PlacingFlags,
    /// Turn each model so that it needs the least support
    #[arg(long)]
    orient: bool,
    /// Shrink a model that is too big for the printer
    #[arg(long)]
    fit: bool,
    /// Place every object afresh, turning it if need be. What does not fit goes on a further plate
    #[arg(long)]
    arrange: bool,
    /// Make an object of each separate body
    #[arg(long)]
    split: bool,
    /// Cut every object in two at a height, or by the plane through a point with a normal (0,0,10:1,0,1), and arrange
    /// the pieces. The point is measured from the bed under the object's middle
    #[arg(long, value_name = "Z|X,Y,Z:NX,NY,NZ", value_parser = plane, allow_hyphen_values = true)]
    cut: Option<[DVec3; 2]>,
    /// Pause before the first layer that reaches this height
    #[arg(long, value_name = "MM", value_parser = length)]
    pause: Vec<f64>,
    /// Ask for new filament before the first layer that reaches this height
    #[arg(long, value_name = "MM", value_parser = length)]
    change_filament: Vec<f64>,
    #[command(flatten)]
    objects: ObjectFlags,
}

/// The files' plates, changed as the flags say, and not yet placed on the bed.
pub struct Opened {
    /// The settings as they were given, and resolved.
    pub overrides: Overrides,
    pub settings: Config,
    /// For each file, or each model in a zip.
    scenes: Vec<Scene>,
    arrange: bool,
    events: Vec<LayerEvent>,
}

impl SceneFlags {
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.models.iter().chain(self.settings.files())
    }

    pub fn open(&self) -> Result<Opened> {
        let given = self.settings.overrides()?;
        let mut scenes = Vec::new();
        for path in &self.models {
            scenes.extend(files::open(path)?);
        }
        let mut overrides = Overrides::new();
        for scene in &scenes {
            overrides.extend(self.taken_from(scene, &given)?);
        }
        overrides.extend(given);
        let settings = Config::resolve(&overrides)?;

        for scene in &mut scenes {
            scene.is_ours &= self.placing.matrix() == DMat3::IDENTITY && !self.orient && !self.fit;
            scene
                .plates
                .iter_mut()
                .filter(|plate| !plate.objects.is_empty())
                .try_for_each(|plate| self.adjust(plate, &settings))?;
        }
        self.objects.apply(
            scenes.iter_mut().flat_map(|scene| &mut scene.plates).flat_map(|plate| &mut plate.objects).collect(),
        )?;
        let kinds = [(EventKind::Pause, &self.pause), (EventKind::FilamentChange, &self.change_filament)];
        let events =
            kinds.iter().flat_map(|(kind, heights)| heights.iter().map(|&height| LayerEvent::new(*kind, height)));
        Ok(Opened { overrides, settings, scenes, arrange: self.arranges(), events: events.collect() })
    }

    /// Those of a project's settings that apply. Its G-code and its limits never do unasked.
    fn taken_from(&self, scene: &Scene, given: &Overrides) -> Result<Overrides> {
        if scene.settings.is_empty() {
            return Ok(Overrides::new());
        } else if !scene.is_ours && !self.project_settings {
            let (name, count) = (&scene.name, scene.settings.len());
            files::say(
                "note",
                &format!("{name} holds {count} print settings of its own: --project-settings takes them"),
            );
            return Ok(Overrides::new());
        }
        let mut taken = scene.settings.clone();
        for setting in Config::schema() {
            let (key, owner) = (setting["key"].as_str().unwrap_or_default(), setting["owner"].as_str());
            // One printer's start code, or one plastic's temperature, would be wrong for another.
            if given.contains_key(key)
                || owner.is_some_and(|owner| given.get(owner).is_some_and(|id| Some(id) != scene.settings.get(owner)))
            {
                taken.remove(key);
            } else if setting["needs_consent"] == true && taken.contains_key(key) && !self.project_settings {
                return Err(Refusal::NeedsConsent { project: scene.name.clone(), key: key.to_owned() }.into());
            }
        }
        Ok(taken)
    }

    fn arranges(&self) -> bool {
        self.arrange || self.cut.is_some()
    }

    /// The objects, split and cut.
    fn parted(&self, mut objects: Vec<Object>) -> Result<Vec<Object>> {
        if self.split {
            if let [only] = &mut objects[..] {
                // Its pieces need places among each other.
                only.position.get_or_insert_default();
            }
            objects = objects.iter().map(Object::split).collect::<Result<Vec<_>, _>>()?.concat();
        }
        let Some([point, normal]) = self.cut else { return Ok(objects) };
        let (mut pieces, count) = (Vec::new(), objects.len());
        for mut object in objects {
            object.position = Some(DVec2::ZERO);
            match object.cut(point, normal) {
                Ok(halves) => pieces.extend(halves),
                Err(missed @ SceneError::PlaneMisses(_)) if count > 1 => {
                    files::say("note", &missed.to_string());
                    pieces.push(object);
                }
                Err(error) => return Err(error.into()),
            }
        }
        Ok(pieces)
    }

    fn adjust(&self, plate: &mut Plate, settings: &Config) -> Result {
        plate.transform(self.placing.matrix())?;
        if !plate.events.is_empty() && (self.orient || self.cut.is_some() || self.objects.sinks()) {
            plate.doubt_heights();
        }
        plate.objects = self.parted(std::mem::take(&mut plate.objects))?;
        // Objects that keep their places among each other are turned and scaled as one.
        let apart = self.arranges();
        let mut groups: Vec<Plate> = if apart {
            plate.objects.drain(..).map(|object| Plate::new(vec![object])).collect()
        } else {
            vec![Plate::new(std::mem::take(&mut plate.objects))]
        };
        for group in &mut groups {
            if self.orient {
                let whole = Object::new(&plate.name, group.solid()?);
                group.transform(pipeline::orient(&whole, settings)?)?;
            }
            let fits_turned = |objects: &[Object]| apart && pipeline::arrange(objects, settings).is_ok();
            if self.fit
                && let Some(scale) = pipeline::scale_to_fit(&group.objects, settings)?
                && !fits_turned(&group.objects)
            {
                let name = if let [only] = &group.objects[..] { &only.name } else { &plate.name };
                files::say("note", &format!("{name} is scaled to {:.1}% to fit", scale * 100.0));
                group.transform(DMat3::IDENTITY * scale)?;
                if apart {
                    plate.doubt_heights();
                } else {
                    plate.events.iter_mut().for_each(|event| event.height *= scale);
                }
            }
            plate.objects.append(&mut group.objects);
            plate.notices.append(&mut group.notices);
        }
        Ok(())
    }
}

impl Opened {
    /// What the files held that is not used.
    pub fn notices(&self) -> impl Iterator<Item = &Notice> {
        self.scenes.iter().flat_map(|scene| &scene.notices)
    }

    pub fn is_arranged(&self) -> bool {
        self.arrange
    }

    /// Each plate of each file, with where it goes on a bed.
    fn groups<'a>(&self, scenes: impl Iterator<Item = &'a Scene>) -> Vec<(Plate, Spot)> {
        let stays = |scene: &Scene| scene.is_ours && (self.scenes.len() == 1 || scene.plates.len() > 1);
        let spot = |scene: &Scene| if stays(scene) { Spot::AsTheyAre } else { Spot::Free };
        scenes.flat_map(|scene| scene.plates.iter().map(move |plate| (plate.clone(), spot(scene)))).collect()
    }

    /// Everything on one plate.
    pub fn one_plate(&self) -> Result<Plate> {
        let mut groups = self.groups(self.scenes.iter());
        groups.retain(|(plate, _)| !plate.objects.is_empty());
        if groups.len() > 1 && self.scenes.iter().any(|scene| scene.plates.len() > 1) {
            if groups.iter().any(|(plate, _)| !plate.events.is_empty() || !plate.settings.is_empty()) {
                return Err(Refusal::PlatesDiffer.into());
            }
            groups.iter_mut().for_each(|group| group.1 = Spot::Free);
            files::say("note", &format!("the project's plates are put together on one. {CHOOSE_PLATE}"));
        }
        let several = groups.len() > 1;
        let advise = |error| match error {
            Error::DoesNotFit { scale: None, .. } if several => Refusal::Overfull(error),
            error => Refusal::Job { error, arranged: self.arrange },
        };
        let mut plates = self.placed(groups, false).map_err(advise)?;
        match plates.len() {
            1 => Ok(plates.remove(0)),
            count => Err(Refusal::NeedsPlates(count).into()),
        }
    }

    /// The plates of projects that have several, under their own numbers, then one for all other models, and then any
    /// that the objects of those spill on to. With a `number`, the others are left unplaced.
    pub fn plates(&self, number: Option<usize>) -> Result<Vec<Plate>> {
        let (projects, others): (Vec<_>, Vec<_>) = self.scenes.iter().partition(|scene| scene.plates.len() > 1);
        let mut sets: Vec<_> = self.groups(projects.into_iter()).into_iter().map(|group| vec![group]).collect();
        sets.extend((!others.is_empty()).then(|| self.groups(others.into_iter())));
        let (count, mut plates, mut further) = (sets.len(), Vec::new(), Vec::new());
        for (index, groups) in sets.into_iter().enumerate() {
            let is_wanted = number.is_none_or(|number| number == index + 1 || number > count);
            if !is_wanted || groups.iter().all(|(plate, _)| plate.objects.is_empty()) {
                plates.push(groups[0].0.clone());
                continue;
            }
            let mut placed =
                self.placed(groups, true).map_err(|error| Refusal::Job { error, arranged: self.arrange })?;
            plates.push(placed.remove(0));
            further.extend(placed);
        }
        Ok(plates.into_iter().chain(further).collect())
    }

    /// The groups on one plate, or on as many as they need. Lone objects `may_spill` even without `--arrange`.
    fn placed(&self, groups: Vec<(Plate, Spot)>, may_spill: bool) -> Result<Vec<Plate>, Error> {
        let spills = may_spill && groups.len() > 1 && groups.iter().all(|(plate, _)| plate.objects.len() == 1);
        let gathered = if self.arrange { None } else { Some(pipeline::gather(groups.clone(), &self.settings)) };
        let mut plates = match gathered {
            Some(gathered) if gathered.is_ok() || !spills => vec![gathered?],
            _ => {
                let all = Plate::joined(groups.iter().map(|(plate, _)| plate));
                let arranged = pipeline::arrange(&all.objects, &self.settings.for_plate(&all.settings)?)?;
                let sources =
                    groups.iter().enumerate().flat_map(|(index, (plate, _))| vec![index; plate.objects.len()]);
                let sources: Vec<usize> = sources.collect();
                // A plate has the events and the settings of those alone that its objects came from.
                let plate = |objects: Vec<pipeline::Arranged>| {
                    let own = objects.chunk_by(|a, b| sources[a.index] == sources[b.index]);
                    let mut plate = Plate::joined(own.map(|alike| &groups[sources[alike[0].index]].0));
                    plate.objects = objects.into_iter().map(|arranged| arranged.object).collect();
                    plate
                };
                arranged.into_iter().map(plate).collect()
            }
        };
        plates.iter_mut().for_each(|plate| plate.events.extend(&self.events));
        Ok(plates)
    }
}

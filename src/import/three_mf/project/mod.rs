//! What slicers add to a 3MF.
//!
//! | | PrusaSlicer, SuperSlicer | Bambu Studio, OrcaSlicer | Cura |
//! |---|---|---|---|
//! | Volumes | Listed ranges of one mesh's triangles | Listed components | Objects with a setting, in the model part |
//! | Plates | By where an object stands | Listed | One |
//! | Print settings | `key = value` lines | JSON | A stack of INI files |
//!
//! The list of volumes tells what is printed, so a damaged one is refused. Any other part that cannot be read is
//! left out, and named.

mod beds;
mod cura;
mod entry;
mod layers;
mod listing;

use std::collections::BTreeMap;

use serde_json::Value as Json;

pub use cura::object_entry as cura_entry;
pub use entry::{Entry, Purpose, allowed, keep, shortened};
pub use listing::{Listed, Listing};

use super::unused::{Feature, Unused};
use crate::import::archive::Archive;
use crate::import::{ImportError, Limit, Session, text};
use crate::scene::{HeightRange, LayerEvent};
use crate::settings::foreign::values::{self, Values};
use crate::settings::foreign::{self, Converted, Dialect};
use crate::settings::group::Owner;
use crate::settings::{Config, Overrides};
use crate::solid::Bounds;
use beds::Beds;

/// Words in the names that slicers sign their files with.
const SLICERS: [&str; 5] = ["slic3r", "slicer", "bambu", "orca", "cura"];

/// Parts that hold something that is not used, by how their paths end.
const UNUSED_PARTS: [(&str, Feature); 4] = [
    ("layer_heights_profile.txt", Feature::LayerHeightProfile),
    ("brim_ear_points.txt", Feature::BrimEars),
    ("sla_support_points.txt", Feature::ResinSupports),
    ("sla_drain_holes.txt", Feature::ResinSupports),
];

/// It is empty for a plain 3MF.
#[derive(Default)]
pub struct Project {
    /// Whether a slicer saved it, so that z = 0 is the bed.
    pub is_on_bed: bool,
    pub listing: Listing,
    /// By an object's number, from 1 in the order of the build.
    pub ranges: BTreeMap<u32, Vec<HeightRange>>,
    /// By plate, from 0.
    pub events: BTreeMap<u32, Vec<LayerEvent>>,
    /// Those that describe the print, and so can be taken to another printer.
    pub settings: Overrides,
    beds: Option<Beds>,
}

impl Project {
    /// A project of which only the program that wrote it is known.
    pub fn saved_by(application: &str) -> Self {
        let application = application.to_ascii_lowercase();
        Self { is_on_bed: SLICERS.iter().any(|word| application.contains(word)), ..Self::default() }
    }

    /// Reads the parts under `folder`. `application` is what the root part says that it was written by.
    pub fn read(
        archive: &Archive,
        folder: &str,
        application: &str,
        session: &mut Session,
        unused: &mut Unused,
    ) -> Result<Self, ImportError> {
        let (mut project, package) = (Self::saved_by(application), &mut Package { archive, folder, session, unused });
        // SuperSlicer writes its list and its settings twice, once for PrusaSlicer. That is the dialect we know.
        let prusa_list = package.find("metadata/slic3r_pe_model.config").or(package.metadata("_model.config"));
        let orca_list = package.find("metadata/model_settings.config");
        for (file, dialect) in [(prusa_list, Dialect::Prusa), (orca_list, Dialect::Orca)] {
            if let Some(file) = file {
                project.listing.read(package, file, dialect)?;
            }
        }

        // A file that is meant for both families says the same thing twice.
        let either = |prusa: &str, orca: &str| {
            let orca = package.find(orca).map(|file| (file, Dialect::Orca));
            orca.or(package.metadata(prusa).map(|file| (file, Dialect::Prusa)))
        };
        let ranges = either("_layer_config_ranges.xml", "metadata/layer_config_ranges.xml");
        let events = either("_custom_gcode_per_print_z.xml", "metadata/custom_gcode_per_layer.xml");
        if let Some((file, dialect)) = ranges {
            project.ranges = package.optional(file, |package| layers::ranges(package, file, dialect))?;
        }
        if let Some((file, _)) = events {
            project.events = package.optional(file, |package| layers::events(package, file))?;
        }
        let held = UNUSED_PARTS.iter().filter(|(ending, _)| package.metadata(ending).is_some());
        let held: Vec<Feature> = held.map(|&(_, feature)| feature).collect();
        package.unused.features.extend(held);

        let prusa_settings = package.find("metadata/slic3r_pe.config").or(package.find("metadata/superslicer.config"));
        if let Some(file) = package.find("metadata/project_settings.config") {
            package.optional(file, |package| project.read_orca_settings(package, file))?;
        } else if let Some(file) = prusa_settings {
            package.optional(file, |package| project.read_prusa_settings(package, file, application))?;
        } else if let Some(file) = package.within("cura/", ".global.cfg") {
            package.optional(file, |package| cura::read_settings(&mut project, package, file))?;
        }
        Ok(project)
    }

    /// The plate, from 0, of an object's `nth` build item, which has these bounds. None if it is parked.
    pub fn plate_of(&self, object: u32, nth: u32, bounds: &Bounds) -> Option<u32> {
        if !self.listing.places.is_empty() {
            return self.listing.places.get(&(object, nth)).copied();
        }
        self.beds.as_ref().map_or(Some(0), |beds| beds.under(bounds))
    }

    fn read_prusa_settings(
        &mut self,
        package: &mut Package,
        file: usize,
        application: &str,
    ) -> Result<(), ImportError> {
        let text = package.text(file)?;
        let values = foreign::from_ini(&text);
        let value = |key: &str| values.get(key).map_or("", String::as_str);
        let has_grid = [application, text.lines().next().unwrap_or_default()].into_iter().any(beds::has_grid);
        self.beds = values::points(value("bed_shape")).and_then(|outline| Beds::new(&outline, has_grid));
        if self.events.is_empty() {
            self.events.insert(0, layers::colour_changes(value("colorprint_heights"), package.session)?);
        }
        package.unused.features.extend(has_scripts(&values));
        self.offer(Dialect::Prusa, &values, &|_| false, package.unused);
        Ok(())
    }

    fn read_orca_settings(&mut self, package: &mut Package, file: usize) -> Result<(), ImportError> {
        let json: Json = text::json(package.text(file)?.as_bytes())?;
        // The first list is that of the print. Those of the filaments and the printer follow.
        let changed = json["different_settings_to_system"][0].as_str().unwrap_or_default();
        let changed: std::collections::BTreeSet<&str> = changed.split(';').collect();
        let values = foreign::from_json(&json);
        package.unused.features.extend(has_scripts(&values));
        self.offer(Dialect::Orca, &values, &|key| changed.contains(key), package.unused);
        Ok(())
    }

    /// Takes in the settings of the whole project. It holds hundreds that nobody chose, so of those that have no
    /// equal only the ones that it marks as `changed` are named.
    fn offer(&mut self, dialect: Dialect, values: &Values, changed: &dyn Fn(&str) -> bool, unused: &mut Unused) {
        let Converted { mut settings, unused: keys } = foreign::convert(dialect, values);
        settings.retain(|key, _| Config::declaration(key).is_some_and(|setting| setting.owner == Owner::Print));
        unused.settings.extend(keys.iter().filter(|key| changed(key)).map(|key| shortened(key)));
        (self.settings, self.is_on_bed) = (settings, true);
    }
}

fn has_scripts(values: &Values) -> Option<Feature> {
    let scripts = values::items(values.get("post_process")?);
    scripts.iter().any(|script| !script.trim().is_empty()).then_some(Feature::Scripts)
}

/// The package while a project is read from it.
pub struct Package<'a> {
    archive: &'a Archive<'a>,
    folder: &'a str,
    session: &'a mut Session,
    unused: &'a mut Unused,
}

impl Package<'_> {
    fn find(&self, path: &str) -> Option<usize> {
        self.archive.find(&format!("{}{path}", self.folder))
    }

    /// The files in a folder whose paths have this ending.
    fn all_within(&self, folder: &str, ending: &str) -> Vec<usize> {
        let (start, paths) = (format!("{}{folder}", self.folder), self.archive.paths());
        (0..paths.len()).filter(|&file| paths[file].starts_with(&start) && paths[file].ends_with(ending)).collect()
    }

    fn within(&self, folder: &str, ending: &str) -> Option<usize> {
        self.all_within(folder, ending).first().copied()
    }

    fn metadata(&self, ending: &str) -> Option<usize> {
        self.within("metadata/", ending)
    }

    fn text(&mut self, file: usize) -> Result<String, ImportError> {
        let bytes = self.archive.start(file, Limit::JsonBytes.maximum() + 1, &mut self.session.unpacked_bytes)?;
        Limit::JsonBytes.check(bytes.len() as u64)?;
        Ok(text::decode(&bytes).into_owned())
    }

    /// What `read` makes of a file, or nothing if the file is damaged.
    fn optional<T: Default>(
        &mut self,
        file: usize,
        read: impl FnOnce(&mut Self) -> Result<T, ImportError>,
    ) -> Result<T, ImportError> {
        match read(self) {
            Err(error) if !error.is_limit() => {
                self.unused.unreadable.push(shortened(self.archive.name(file)));
                Ok(T::default())
            }
            result => result,
        }
    }
}

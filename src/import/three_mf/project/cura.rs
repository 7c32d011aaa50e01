//! Cura's projects. An object's settings are in the model part. Those of the whole print are in two stacks of INI
//! files, the machine's and its first extruder's, and pauses are among the machine's post-processing scripts.

use std::collections::BTreeSet;

use super::{Entry, Package, Project, Purpose, layers};
use crate::import::archive::normal_path;
use crate::import::three_mf::unused::Feature;
use crate::import::{ImportError, Limit};
use crate::scene::{EventKind, LayerEvent, VolumeKind};
use crate::settings::foreign::values::Values;
use crate::settings::foreign::{self, Dialect};

/// The switches that make a mesh something other than a part.
const MESH_TYPES: [(&str, Purpose); 4] = [
    ("anti_overhang_mesh", Purpose::Overlay(VolumeKind::Blocker)),
    ("support_mesh", Purpose::Unused(Feature::SupportMeshes)),
    ("infill_mesh", Purpose::Overlay(VolumeKind::Modifier)),
    ("cutting_mesh", Purpose::Overlay(VolumeKind::Modifier)),
];

/// The places in a stack that are files of settings, from the top: the user's changes, their profile, the intent
/// and the quality. Those below belong to the material and the machine.
const CONTAINERS: [&str; 4] = ["0", "1", "2", "3"];

/// How many of those the user wrote.
const USERS_OWN: usize = 2;

/// The heights of the first layer and of the others, in mm, where a project states none.
const LAYER_HEIGHTS: (f64, f64) = (0.3, 0.1);

/// What the metadata of an object say, with `cura:` taken off those keys that have it.
pub fn object_entry(metadata: Values, unused: &mut BTreeSet<String>) -> (Option<Purpose>, Entry) {
    let is_mesh_type = |key: &str| MESH_TYPES.iter().any(|kind| kind.0 == key);
    let own = |(key, value): (String, String)| {
        Some((key.strip_prefix("cura:").or(Some(&*key).filter(|key| is_mesh_type(key)))?.to_owned(), value))
    };
    let mut values: Values = metadata.into_iter().filter_map(own).collect();
    let is_on = |key: &str| values.get(key).is_some_and(|value| matches!(&**value, "True" | "true" | "1"));
    let mesh_type = MESH_TYPES.into_iter().find(|kind| is_on(kind.0));
    let extruder = values.remove("extruder_nr").and_then(|number| number.parse::<u32>().ok()?.checked_add(1));
    values.retain(|key, value| match mesh_type {
        _ if is_mesh_type(key) => false,
        // An infill mesh has walls and skins of its own within the infill, and as a rule none. It leaves the
        // object's alone, which a modifier with the same settings would not.
        Some(("infill_mesh", _)) if !key.contains("infill") => {
            unused.extend((value.parse() != Ok(0.0)).then(|| key.clone()));
            false
        }
        Some((_, purpose)) => purpose == Purpose::Overlay(VolumeKind::Modifier),
        None => true,
    });
    (mesh_type.map(|kind| kind.1), Entry { extruder, ..Entry::new(Dialect::Cura, values, unused) })
}

/// Reads the print's settings and its events. `machine` is the file of the machine's stack.
pub(super) fn read_settings(project: &mut Project, package: &mut Package, machine: usize) -> Result<(), ImportError> {
    let mut stacks = vec![package.text(machine)?];
    for file in package.all_within("cura/", ".extruder.cfg") {
        let stack = package.text(file)?;
        if section(&stack, "metadata").get("position").is_some_and(|position| position == "0") {
            stacks.push(stack);
            break;
        }
    }
    let (mut values, mut changed) = (Values::new(), BTreeSet::new());
    for containers in stacks.iter().map(|stack| section(stack, "containers")) {
        for (place, key) in CONTAINERS.iter().enumerate().rev() {
            let path = containers.get(*key).map(|id| normal_path(format!("cura/{id}.inst.cfg").as_bytes()));
            let Some(file) = path.and_then(|path| package.find(&path)) else { continue };
            let own = section(&package.text(file)?, "values");
            changed.extend(own.keys().filter(|_| place < USERS_OWN).cloned());
            values.extend(own);
        }
    }
    project.offer(Dialect::Cura, &values, &|key| changed.contains(key), package.unused);

    for script in scripts(&stacks[0]) {
        Limit::ProjectValues.spend(&mut package.session.defined.values, script.split(',').count() as u64)?;
        match script_events(&script, &values) {
            Some(events) => project.events.entry(0).or_default().extend(events),
            None => package.unused.features.extend([Feature::Scripts]),
        }
    }
    Ok(())
}

/// The keys and values under a heading. An indented line goes on from the one before, and is passed over.
fn section(ini: &str, name: &str) -> Values {
    let heading = format!("[{name}]");
    let lines = ini.lines().skip_while(|line| line.trim_end() != heading).skip(1);
    let lines = lines.take_while(|line| !line.starts_with('[')).filter(|line| !line.starts_with([' ', '\t']));
    foreign::from_ini(&lines.collect::<Vec<_>>().join("\n"))
}

/// The machine's scripts. Each is a small INI file, written on one line.
fn scripts(stack: &str) -> impl Iterator<Item = String> {
    let mut lines = stack.lines().skip_while(|line| !line.starts_with("post_processing_scripts"));
    let first = lines.next().and_then(|line| line.split_once('=')).map(|(_, value)| value);
    let all = first.into_iter().chain(lines.take_while(|line| line.starts_with([' ', '\t'])));
    all.map(str::trim).filter(|line| !line.is_empty()).map(|line| line.replace(r"\\\n", "\n"))
}

/// The events that a script stands for, if it is one that pauses or changes the filament.
fn script_events(script: &str, print: &Values) -> Option<Vec<LayerEvent>> {
    let number = |values: &Values, key: &str| values.get(key)?.parse::<f64>().ok();
    let first = number(print, "layer_height_0").unwrap_or(LAYER_HEIGHTS.0);
    let top_of = |layer: f64| first + (layer - 1.0) * number(print, "layer_height").unwrap_or(LAYER_HEIGHTS.1);
    let (pause, change) = (section(script, "PauseAtHeight"), section(script, "FilamentChange"));
    if let Some(layers) = change.get("layer_number") {
        let event = |layer: &str| layers::event(EventKind::FilamentChange, top_of(layer.trim().parse().ok()?));
        return layers.split(',').map(event).collect();
    }
    // A pause is given by the last layer before it.
    let by_layer = pause.get("pause_at").is_some_and(|by| by == "layer_no");
    let height = if by_layer { top_of(number(&pause, "pause_layer")? + 1.0) } else { number(&pause, "pause_height")? };
    Some(vec![layers::event(EventKind::Pause, height)?])
}

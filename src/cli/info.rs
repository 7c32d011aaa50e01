//! `isoslice info`.

use std::path::PathBuf;

use isoslice::import::Model;
use isoslice::scene::{EventKind, Object, Plate, VolumeKind};
use serde_json::{Value, json};

use crate::{Result, files};

#[derive(clap::Args)]
pub struct Arguments {
    /// An STL, 3MF, OBJ or zip file, or a solid description
    model: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    let plates: Vec<Plate> = files::open(&arguments.model)?.into_iter().flat_map(|scene| scene.plates).collect();
    let models = plates.iter().filter(|plate| !plate.objects.is_empty()).map(Model::of_plate);
    let model = files::merge(models.collect::<Result<_, _>>()?, &arguments.model);
    let (info, reading) = (model.info(), model.solid.reading());
    if arguments.json {
        let mut all = serde_json::to_value(&info)?;
        all["plates"] = plates.iter().map(plate_json).collect::<Result<_>>()?;
        if let Some(reading) = reading {
            all["reading"] = serde_json::to_value(reading)?;
        }
        return files::print(&all.to_string());
    }
    let [x, y, z] = info.size;
    let mut lines = vec![format!(
        "size       {x:.3} x {y:.3} x {z:.3} mm\nvolume     {:.3} mm³\ntriangles  {}",
        info.volume, info.triangles
    )];
    if let Some(reading) = reading {
        let values = reading.parameters.iter().map(|parameter| format!("{} = {}", parameter.name, parameter.value));
        lines.push(format!("read as    {}", reading.text));
        lines.extend(values.chain(reading.notes.iter().cloned()).map(|line| format!("           {line}")));
    }
    let is_project = plates.len() > 1 || plates.iter().any(|plate| plate.objects.len() > 1 || !is_plain(plate));
    let mut numbers = 1..;
    for (number, plate) in (1..).zip(&plates).filter(|_| is_project) {
        let stop = |kind| if kind == EventKind::Pause { "pause" } else { "change of filament" };
        let events: String = plate.events.iter().map(|e| format!(", {} at {} mm", stop(e.kind), e.height)).collect();
        lines.push(format!("plate {number}{events}"));
        for (object, number) in plate.objects.iter().zip(&mut numbers) {
            let [x, y, z] = object.solid()?.bounds().size().to_array();
            let name = object.name.replace(char::is_control, " ");
            lines.push(format!("  {number:>3}  {name}, {x:.1} x {y:.1} x {z:.1} mm{}", extras(object).concat()));
        }
    }
    files::print(&lines.join("\n"))?;
    info.warnings.iter().for_each(|warning| files::say("warning", warning));
    Ok(())
}

fn is_plain(plate: &Plate) -> bool {
    plate.events.is_empty() && plate.objects.iter().all(|object| extras(object).is_empty())
}

/// What an object has beside its shape, each after a comma.
fn extras(object: &Object) -> Vec<String> {
    let volumes = |kind| object.volumes.iter().filter(|volume| volume.kind == kind).count();
    let counts = [
        ("settings", object.settings.len()),
        ("height ranges", object.ranges.len()),
        ("modifiers", volumes(VolumeKind::Modifier)),
        ("blockers", volumes(VolumeKind::Blocker)),
        ("enforcers", volumes(VolumeKind::Enforcer)),
    ];
    let sunk = (object.sink > 0.005).then(|| format!(", sunk by {:.2} mm", object.sink));
    counts
        .iter()
        .filter(|(_, count)| *count > 0)
        .map(|(what, count)| format!(", {what}: {count}"))
        .chain(sunk)
        .collect()
}

fn plate_json(plate: &Plate) -> Result<Value> {
    let object = |object: &Object| -> Result<Value> {
        let volumes = object.volumes.iter().map(|v| json!({ "kind": v.kind, "name": v.name, "settings": v.settings }));
        let ranges = object.ranges.iter().map(|r| json!({ "from": r.from, "to": r.to, "settings": r.settings }));
        Ok(json!({
            "name": object.name, "size": object.solid()?.bounds().size().to_array(), "sink": object.sink,
            "settings": object.settings, "volumes": volumes.collect::<Value>(), "ranges": ranges.collect::<Value>(),
        }))
    };
    let events: Value =
        plate.events.iter().map(|event| json!({ "kind": event.kind, "height": event.height })).collect();
    let objects: Value = plate.objects.iter().map(object).collect::<Result<_>>()?;
    Ok(json!({ "objects": objects, "events": events, "settings": plate.settings }))
}

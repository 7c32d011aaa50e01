//! Putting objects on their plates, and finding where the bed is.

use super::assemble::Placed;
use super::project::Project;
use super::unused::{Absence, Unused};
use crate::import::Model;
use crate::import::repair::{Goal, Report, specks};
use crate::import::{ImportError, model};
use crate::notice::Notice;
use crate::scene::{MAX_OBJECTS, Object, Plate, Scene};
use crate::solid::Bounds;

/// An object within this many mm of the bed rests on it. The rest is the rounding of its transform.
const RESTING: f64 = 1e-3;

pub fn scene(
    name: &str,
    objects: Vec<Placed>,
    project: &Project,
    goal: Goal,
    mut unused: Unused,
) -> Result<Scene, ImportError> {
    let mut numbers: Vec<Option<u32>> =
        objects.iter().map(|placed| project.plate_of(placed.id.0, placed.id.1, &placed.bounds)).collect();
    // With nothing on any plate, the file's writer did not lay them out.
    if numbers.iter().all(Option::is_none) {
        numbers.fill(Some(0));
    }
    let count =
        numbers.iter().flatten().map(|&number| number as usize + 1).fold(project.listing.plates.len(), usize::max);
    let mut groups: Vec<Vec<Placed>> = (0..count).map(|_| Vec::new()).collect();
    for (placed, number) in objects.into_iter().zip(numbers) {
        match number {
            Some(number) => groups[number as usize].push(placed),
            None => unused.objects.push((Absence::Parked, placed.object.name)),
        }
    }

    let used = groups.iter().filter(|group| !group.is_empty()).count();
    if used == 0 {
        return Err(ImportError::NothingToPrint);
    }
    let mut scene = Scene { name: name.to_owned(), settings: project.settings.clone(), ..Scene::default() };
    for (number, group) in (0..).zip(groups) {
        let is_alone = used == 1 && !group.is_empty();
        scene.plates.push(Plate {
            name: if is_alone { name.to_owned() } else { format!("{name}, plate {}", number + 1) },
            events: project.events.get(&number).cloned().unwrap_or_default(),
            settings: project.listing.plates.get(number as usize).cloned().unwrap_or_default(),
            ..plate(group, project.is_on_bed, goal, &mut unused)
        });
    }
    scene.plates.iter_mut().try_for_each(keep_within_limit)?;
    unused.notice().into_iter().for_each(|notice| scene.warn(notice));
    Ok(scene)
}

/// Makes one object of more plain ones than a plate can hold, such as the links of a chain mail.
fn keep_within_limit(plate: &mut Plate) -> Result<(), ImportError> {
    let count = plate.objects.len();
    if count > MAX_OBJECTS as usize && plate.objects.iter().all(Object::is_plain) {
        let whole = Model::of_plate(plate)?;
        let message =
            format!("Its {count} objects are more than the {MAX_OBJECTS} of a plate, so they are one object.");
        (plate.objects, plate.notices) = (vec![whole.into()], vec![Notice::new("objects_merged", message)]);
        let bounds = plate.objects[0].solid().map_err(|_| ImportError::NothingToPrint)?.bounds();
        (plate.objects[0].position, plate.bed_height) = (Some(bounds.centre().truncate()), bounds.min.z);
    }
    Ok(())
}

/// A plate of those of the objects that can be printed. If none has a volume they all stay, to be measured.
fn plate(mut group: Vec<Placed>, is_on_bed: bool, goal: Goal, unused: &mut Unused) -> Plate {
    let (is_flat, mut report) = (group.iter().all(|placed| placed.is_flat), Report::default());
    if !is_flat {
        report.loose = group.extract_if(.., |placed| placed.is_flat).count();
    }
    if !is_flat && goal == Goal::Solid {
        let mut is_speck = specks::find(&Vec::from_iter(group.iter().map(|placed| placed.bounds)), 1.0).into_iter();
        report.specks = group.extract_if(.., |_| is_speck.next() == Some(true)).count();
    }
    let is_above = |placed: &Placed| placed.bounds.max.z > RESTING;
    let is_on_bed = is_on_bed && !is_flat && group.iter().any(is_above);
    let buried = group.extract_if(.., |placed| is_on_bed && !is_above(placed));
    unused.objects.extend(buried.map(|placed| (Absence::UnderBed, placed.object.name)));

    let all = group.iter().fold(Bounds::EMPTY, |all, placed| all.union(&placed.bounds));
    // A project in which nothing reaches down to the bed is lowered, as a plain 3MF is.
    let bed_height = if group.is_empty() || is_on_bed && all.min.z <= RESTING { 0.0 } else { all.min.z };
    let notices = model::shape_notices(all.size(), is_flat);
    let place = |Placed { mut object, bounds, .. }: Placed| {
        let sink = bed_height - bounds.min.z;
        object.sink = if sink.abs() > RESTING { sink } else { 0.0 };
        object.position = Some(bounds.centre().truncate());
        object.notices.extend_from_slice(&notices);
        object
    };
    Plate { bed_height, notices: report.notices(), ..Plate::new(group.into_iter().map(place).collect()) }
}

//! The flags that give objects their own settings, height ranges and volumes.

use glam::{DAffine3, DVec3};
use isoslice::scene::{HeightRange, Object, Shape, Volume, VolumeKind};
use isoslice::settings::Overrides;

use crate::Result;
use crate::error::{Expected, Refusal};
use crate::placing::{length, numbers};

/// OBJECT is an object's name or its number, as `isoslice info` lists them. Without it, a flag is for every object.
#[derive(clap::Args)]
#[command(next_help_heading = "Objects (OBJECT is a name or a number from `isoslice info`; without it, every object)")]
pub struct ObjectFlags {
    /// One setting for one object, such as 2:sparse_infill_density=100
    #[arg(long, value_name = "OBJECT:KEY=VALUE", value_parser = own_setting)]
    set_object: Vec<Change<()>>,
    /// Sink an object this far into the bed. What is under the bed is not printed
    #[arg(long, value_name = "[OBJECT:]MM", value_parser = sink)]
    sink: Vec<Change<f64>>,
    /// One setting between two heights, such as 0..5:wall_loops=4
    #[arg(long, value_name = "[OBJECT:]FROM..TO:KEY=VALUE", value_parser = range)]
    range: Vec<Change<[f64; 2]>>,
    /// One setting within a shape, such as box=20x20x10@0,0,5:sparse_infill_density=90. The shape is a box, a cylinder
    /// or a ball of that size, and its centre is measured from the bed under the object's middle
    #[arg(long, value_name = "[OBJECT:]SHAPE=SIZE@X,Y,Z:KEY=VALUE", value_parser = modifier)]
    modifier: Vec<Change<Solid>>,
    /// No supports for overhangs within a shape, such as ball=15@10,0,20
    #[arg(long, value_name = "[OBJECT:]SHAPE=SIZE@X,Y,Z", value_parser = volume)]
    blocker: Vec<Change<Solid>>,
    /// Supports for overhangs within a shape, even with supports off
    #[arg(long, value_name = "[OBJECT:]SHAPE=SIZE@X,Y,Z", value_parser = volume)]
    enforcer: Vec<Change<Solid>>,
}

/// What one flag says: of which object, where in it, and what is set there.
#[derive(Clone)]
struct Change<Place> {
    object: Option<String>,
    place: Place,
    settings: Overrides,
}

#[derive(Clone, Copy, PartialEq)]
struct Solid {
    shape: Shape,
    size: DVec3,
    centre: DVec3,
}

type Parsed<Place> = Result<Change<Place>, Expected>;

fn setting(text: &str) -> Option<Overrides> {
    let (key, value) = text.split_once('=')?;
    Some([(key.trim().to_owned(), value.into())].into_iter().collect())
}

/// Finds the place among the fields between colons. The object comes before it, and may itself hold colons.
fn change<Place>(text: &str, place: impl Fn(&str) -> Option<Place>, sets: bool) -> Option<Change<Place>> {
    let fields: Vec<&str> = text.split(':').collect();
    let (index, place) = fields.iter().enumerate().find_map(|(index, field)| Some((index, place(field.trim())?)))?;
    let (object, rest) = (fields[..index].join(":"), fields[index + 1..].join(":"));
    let settings = if sets { setting(&rest)? } else { rest.is_empty().then(Overrides::new)? };
    Some(Change { object: (index > 0).then_some(object), place, settings })
}

fn own_setting(text: &str) -> Parsed<()> {
    let parse = || {
        let object = text.split_once('=')?.0.rsplit_once(':')?.0;
        Some(Change { object: Some(object.to_owned()), place: (), settings: setting(&text[object.len() + 1..])? })
    };
    parse().ok_or(Expected("an object, a colon and a setting, such as 2:wall_loops=4"))
}

fn sink(text: &str) -> Parsed<f64> {
    let (object, depth) =
        text.rsplit_once(':').map_or((None, text), |(object, depth)| (Some(object.to_owned()), depth));
    Ok(Change { object, place: length(depth)?, settings: Overrides::new() })
}

fn range(text: &str) -> Parsed<[f64; 2]> {
    let heights =
        |field: &str| numbers(&field.replacen("..", ",", 1)).filter(|_| field.contains(".."))?.try_into().ok();
    change(text, heights, true).ok_or(Expected("two heights and a setting, such as 0..5:wall_loops=4"))
}

fn solid(field: &str) -> Option<Solid> {
    let (name, rest) = field.split_once('=')?;
    let (size, centre) = rest.split_once('@')?;
    let shape = *Shape::ALL.iter().find(|shape| shape.name() == name)?;
    let size = match numbers(&size.replace('x', ","))?[..] {
        [all] => DVec3::splat(all),
        [across, up] if shape == Shape::Cylinder => DVec3::new(across, across, up),
        [x, y, z] => DVec3::new(x, y, z),
        _ => return None,
    };
    Some(Solid { shape, size, centre: DVec3::from_array(numbers(centre)?.try_into().ok()?) })
}

fn modifier(text: &str) -> Parsed<Solid> {
    change(text, solid, true)
        .ok_or(Expected("a box, cylinder or ball and a setting, such as box=20x20x10@0,0,5:wall_loops=4"))
}

fn volume(text: &str) -> Parsed<Solid> {
    change(text, solid, false).ok_or(Expected("a box, cylinder or ball, such as cylinder=10x30@5,0,15"))
}

impl<Place: PartialEq + Copy> Change<Place> {
    fn is_for(&self, number: usize, object: &Object) -> bool {
        self.object.as_ref().is_none_or(|name| *name == object.name || name.trim().parse() == Ok(number))
    }

    /// The places that these flags name in an object, each once with all its settings.
    fn gathered(all: &[Self], number: usize, object: &Object) -> Vec<(Place, Overrides)> {
        let mut places: Vec<(Place, Overrides)> = Vec::new();
        for change in all.iter().filter(|change| change.is_for(number, object)) {
            match places.iter_mut().find(|known| known.0 == change.place) {
                Some(known) => known.1.extend(change.settings.clone()),
                None => places.push((change.place, change.settings.clone())),
            }
        }
        places
    }

    fn check(all: &[Self], objects: &[&mut Object]) -> Result {
        let is_lost = |change: &&Self| !(1..).zip(objects).any(|(number, object)| change.is_for(number, object));
        match all.iter().find(is_lost).and_then(|change| change.object.as_ref()) {
            Some(name) => Err(Refusal::NoObject { name: name.clone(), count: objects.len() }.into()),
            None => Ok(()),
        }
    }
}

impl ObjectFlags {
    pub fn sinks(&self) -> bool {
        !self.sink.is_empty()
    }

    /// `objects` are those of all the files, in order.
    pub fn apply(&self, objects: Vec<&mut Object>) -> Result {
        let volumes = [
            (VolumeKind::Modifier, &self.modifier),
            (VolumeKind::Blocker, &self.blocker),
            (VolumeKind::Enforcer, &self.enforcer),
        ];
        Change::check(&self.set_object, &objects)?;
        Change::check(&self.sink, &objects)?;
        Change::check(&self.range, &objects)?;
        volumes.iter().try_for_each(|(_, flags)| Change::check(flags, &objects))?;
        for (number, object) in (1..).zip(objects) {
            for ((), settings) in Change::gathered(&self.set_object, number, object) {
                object.settings.extend(settings);
            }
            if let Some(sink) = self.sink.iter().rfind(|sink| sink.is_for(number, object)) {
                // One that stands on another goes down with it.
                object.sink = sink.place + object.sink.min(0.0);
            }
            for ([from, to], settings) in Change::gathered(&self.range, number, object) {
                object.ranges.push(HeightRange::new(from, to, settings));
            }
            for (kind, flags) in volumes {
                for (Solid { shape, size, centre }, settings) in Change::gathered(flags, number, object) {
                    let bounds = object.solid()?.bounds();
                    let on_bed = bounds.centre().with_z(bounds.min.z + object.sink);
                    let mut volume = Volume::of_shape(kind, shape, size, on_bed + centre)?;
                    volume.transform = DAffine3::from_mat3(object.transform.inverse()) * volume.transform;
                    volume.settings = settings;
                    object.volumes.push(volume);
                }
            }
        }
        Ok(())
    }
}

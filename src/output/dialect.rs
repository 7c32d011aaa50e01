//! The commands in which firmwares differ.

use super::ObjectLabel;
use crate::settings::{Flavor, OutputSettings};

/// The most characters of a name that are kept. A command must stay under 96.
const MAX_NAME: usize = 40;

/// Sets the part fan to the value that follows.
pub fn fan_command(flavor: Flavor) -> &'static str {
    if flavor == Flavor::Bambu { "M106 P1 S" } else { "M106 S" }
}

/// The lines round an object's moves.
pub struct Label {
    pub start: Vec<String>,
    pub end: Vec<String>,
}

/// An object's name in letters, digits and underscores, which no firmware or host takes for anything else. Its number
/// keeps it apart from others of the same name. A lone object needs no name of its own, so a model gives the same
/// bytes whatever its file is called.
fn object_name(objects: &[ObjectLabel], index: usize) -> String {
    if objects.len() == 1 {
        return "part".to_owned();
    }
    let plain = objects[index].name.chars().take(MAX_NAME).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
    format!("{}_{}", plain.collect::<String>(), index + 1)
}

/// A label for each object, or none if objects are not marked.
pub fn labels(settings: &OutputSettings, objects: &[ObjectLabel]) -> Vec<Label> {
    let label = |index: usize| {
        let name = object_name(objects, index);
        let mut label = Label { start: Vec::new(), end: Vec::new() };
        if settings.extras.gcode_label_objects {
            label.start.push(format!("; printing object {name} id:{index} copy 0"));
            label.end.push(format!("; stop printing object {name} id:{index} copy 0"));
        }
        (!label.start.is_empty()).then_some(label)
    };
    (0..objects.len()).filter_map(label).collect()
}

//! What a project sets by height: an object's ranges, and a plate's pauses and colour changes.

use std::collections::BTreeMap;

use super::{Entry, Package, allowed, keep};
use crate::import::three_mf::part::{index, number};
use crate::import::three_mf::unused::Feature;
use crate::import::three_mf::xml::{self, Element, Node};
use crate::import::{ImportError, Limit, Session};
use crate::scene::{EventKind, HeightRange, LayerEvent};
use crate::settings::Holder;
use crate::settings::foreign::Dialect;
use crate::settings::foreign::values::Values;

/// Slicers write a layer's top with the rounding of a sum of floats, so an event's height is rounded to this many
/// steps in a millimetre. It would otherwise fall just above its layer, and come a layer late.
const STEPS_PER_MM: f64 = 1e4;

/// Each object's ranges, by its number.
pub fn ranges(
    package: &mut Package,
    file: usize,
    dialect: Dialect,
) -> Result<BTreeMap<u32, Vec<HeightRange>>, ImportError> {
    let Package { archive, session, unused, .. } = package;
    let (mut all, mut object) = (BTreeMap::<u32, Vec<HeightRange>>::new(), 0);
    let (mut range, mut option) = (None, None);
    xml::walk(&mut archive.open(file, &mut session.unpacked_bytes)?, &mut |node, depth| {
        match (node, depth) {
            (Node::Open(element), 1) => object = index(element.get("id").as_deref(), "an object")?,
            (Node::Open(element), 2) if element.name().1 == "range" => {
                Limit::ProjectValues.spend(&mut session.defined.values, 1)?;
                range = Some((height(element, "min_z")?, height(element, "max_z")?, Values::new()));
            }
            (Node::Open(element), 3) => option = element.get("opt_key"),
            (Node::Text(text), 4) => {
                if let (Some((_, _, values)), Some(key)) = (&mut range, option.take()) {
                    keep(values, &key, &xml::unescaped(text), session)?;
                }
            }
            (Node::Close, 2) => {
                if let Some((from, to, values)) = range.take().filter(|&(from, to, _)| from.max(0.0) < to) {
                    let entry = Entry::new(dialect, values, &mut unused.settings);
                    unused.extruders.extend(entry.extruder);
                    let settings = allowed(entry.settings, Holder::HeightRange, &mut unused.settings);
                    if !settings.is_empty() {
                        all.entry(object).or_default().push(HeightRange::new(from.max(0.0), to, settings));
                    }
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(all)
}

/// Each plate's events, by its number from 0. PrusaSlicer has a root for each bed, and OrcaSlicer a `plate`.
pub fn events(package: &mut Package, file: usize) -> Result<BTreeMap<u32, Vec<LayerEvent>>, ImportError> {
    let Package { archive, session, unused, .. } = package;
    let (mut all, mut plate) = (BTreeMap::<u32, Vec<LayerEvent>>::new(), 0);
    xml::walk(&mut archive.open(file, &mut session.unpacked_bytes)?, &mut |node, _| {
        let Node::Open(element) = node else { return Ok(()) };
        let whole = |name: &str| element.get(name).and_then(|text| text.parse::<u32>().ok());
        match element.name().1 {
            "custom_gcodes_per_print_z" => plate = whole("bed_idx").unwrap_or(0),
            "plate_info" => plate = whole("id").unwrap_or(1).saturating_sub(1),
            name @ ("code" | "layer") => {
                Limit::ProjectValues.spend(&mut session.defined.values, 1)?;
                let height = height(element, if name == "code" { "print_z" } else { "top_z" })?;
                // Old files have no type, only the code.
                let kind = match (whole("type"), element.get("gcode").as_deref()) {
                    // With one nozzle, a change of tool is a change of filament.
                    (Some(0 | 2), _) | (None, Some("M600" | "tool_change")) => Some(EventKind::FilamentChange),
                    (Some(1), _) | (None, Some("M601")) => Some(EventKind::Pause),
                    _ => None,
                };
                match kind {
                    Some(kind) => all.entry(plate).or_default().extend(event(kind, height)),
                    None => unused.features.extend([Feature::CustomGcode]),
                }
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(all)
}

/// The events in `colorprint_heights`, where PrusaSlicer kept them up to 2.1.
pub fn colour_changes(heights: &str, session: &mut Session) -> Result<Vec<LayerEvent>, ImportError> {
    Limit::ProjectValues.spend(&mut session.defined.values, heights.split(',').count() as u64)?;
    Ok(heights.split(',').filter_map(|height| event(EventKind::FilamentChange, height.trim().parse().ok()?)).collect())
}

/// An event, unless its height is of no layer.
pub fn event(kind: EventKind, height: f64) -> Option<LayerEvent> {
    let height = (height * STEPS_PER_MM).round() / STEPS_PER_MM;
    (height > 0.0 && height.is_finite()).then(|| LayerEvent::new(kind, height))
}

fn height(element: &Element, name: &str) -> Result<f64, ImportError> {
    let height = number(element.get(name).as_deref(), name)?;
    if height.is_finite() { Ok(height) } else { Err(ImportError::Damaged(format!("{name} is not finite"))) }
}

//! Making an object of each build item.
//!
//! An object's volumes are in the item's own coordinates, so copies have equal volumes, which share their meshes.
//! Parts with no settings of their own go into one surface, whose sections unite them at no further cost.

use std::collections::BTreeSet;
use std::rc::Rc;

use glam::DAffine3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::build::{Instance, Item};
use super::meshes::{Mended, Meshes, enlargement};
use super::project::{Entry, Project, Purpose, allowed};
use super::unused::{Feature, Unused};
use crate::import::repair::{Goal, Report, specks};
use crate::import::{ImportError, Limit, Session, merge};
use crate::notice::Notice;
use crate::scene::{Object, Volume, VolumeKind};
use crate::settings::{Holder, Overrides};
use crate::solid::{Bounds, Mesh, Solid};

/// An object keeps this many volumes apart, and a file this many overlays. Each is cut by itself when the object is
/// sliced. Further volumes are merged by kind, and lose their settings.
const MAX_VOLUMES: usize = 256;

/// The farthest that a point may be from its item's origin, in mm. The item's transform cannot then take it out of
/// the range of a 32-bit float.
const MAX_REACH: f64 = 1e27;

/// An object where the file has it. It has no position yet.
pub struct Placed {
    pub object: Object,
    /// Those of its solid, in the file's coordinates.
    pub bounds: Bounds,
    pub is_flat: bool,
    /// As [`Item::id`].
    pub id: (u32, u32),
}

pub fn objects(
    mut items: Vec<Item>,
    project: &Project,
    session: &mut Session,
    unused: &mut Unused,
) -> Result<Vec<Placed>, ImportError> {
    let mut assembler = Assembler { meshes: Meshes::new(&items, session.goal), goal: session.goal, unused };
    assembler.join_items(&mut items);
    let overlays = assembler.overlays(&items);
    // Copies that differ in size have the same volumes, so it is the largest that tells what a speck is.
    let mut scales: FxHashMap<u32, f64> = FxHashMap::default();
    for item in &items {
        let scale = scales.entry(item.number).or_default();
        *scale = enlargement(&item.transform).max(*scale);
    }
    let (mut placed, mut copies) = (Vec::new(), FxHashMap::<u32, Option<(Object, bool)>>::default());
    for item in &items {
        let mut assemble = || assembler.object(item, scales[&item.number]);
        let made = if item.is_copy { copies.entry(item.number).or_insert_with(assemble).clone() } else { assemble() };
        let Some((mut object, is_flat)) = made else { continue };
        let ranges = project.ranges.get(&item.number).map_or(&[][..], Vec::as_slice);
        let values = ranges.iter().map(|range| 1 + range.settings.len()).sum::<usize>() + object.settings.len();
        Limit::ProjectValues.spend(&mut session.placed_values, values as u64)?;
        (object.name, object.transform, object.ranges) = (item.name.clone(), item.transform.matrix3, ranges.to_vec());

        // Its negative volumes may leave nothing of it.
        let Ok(own) = object.solid().map(|solid| solid.bounds()) else { continue };
        let bounds = Bounds { min: own.min + item.transform.translation, max: own.max + item.transform.translation };
        for (overlay, _) in overlays.iter().filter(|(_, within)| !within.intersection(&bounds).is_empty()) {
            session.place(0)?;
            Limit::ProjectValues.spend(&mut session.placed_values, overlay.settings.len() as u64)?;
            object.volumes.push(Volume { transform: item.transform.inverse() * overlay.transform, ..overlay.clone() });
        }
        placed.push(Placed { object, bounds, is_flat, id: item.id });
    }
    Ok(placed)
}

/// A mesh of an object.
struct Piece {
    kind: VolumeKind,
    mended: Rc<Mended>,
    transform: DAffine3,
    entry: Rc<Entry>,
}

impl Piece {
    fn placed(&self) -> Mesh {
        self.mended.mesh.transformed(&self.transform)
    }

    fn is_flat(&self) -> bool {
        self.mended.is_flat || !self.transform.matrix3.determinant().is_normal()
    }

    fn is_in_range(&self) -> bool {
        let (Bounds { min, max }, transform) = (self.mended.bounds, self.transform);
        let reach = transform.matrix3.abs() * min.abs().max(max.abs()) + transform.translation.abs();
        !self.mended.bounds.is_empty() && reach.to_array().iter().all(|&reach| reach <= MAX_REACH)
    }

    fn volume(&self, settings: Overrides) -> Volume {
        let mut volume = Volume::new(self.kind, Solid::Mesh(self.mended.mesh.clone()));
        (volume.name, volume.transform, volume.settings) = (self.entry.name.clone(), self.transform, settings);
        volume
    }
}

struct Assembler<'a> {
    meshes: Meshes,
    goal: Goal,
    unused: &'a mut Unused,
}

impl Assembler<'_> {
    /// Moves the pieces of a surface that is spread over several items into the first of them.
    fn join_items(&mut self, items: &mut [Item]) {
        let places = items.iter().enumerate().flat_map(|(at, item)| (0..item.instances.len()).map(move |i| (at, i)));
        let places: Vec<(usize, usize)> =
            places.filter(|&(at, i)| items[at].instances[i].purpose == Purpose::PART).collect();
        let placed = |&(at, i): &(usize, usize)| {
            let instance = &items[at].instances[i];
            (instance, items[at].transform * instance.transform)
        };
        let sets = self.meshes.surfaces(&places.iter().map(placed).collect::<Vec<_>>());
        let mut moved = FxHashSet::default();
        for (home, piece) in sets.iter().flat_map(|set| set.iter().map(|&piece| (places[set[0]].0, places[piece]))) {
            let (at, i) = piece;
            if at != home {
                let mut instance = items[at].instances[i].clone();
                instance.transform = items[home].transform.inverse() * items[at].transform * instance.transform;
                lose_settings(&items[at].entry, &items[home].entry, &mut self.unused.settings);
                self.unused.extruders.extend(items[at].entry.extruder);
                items[home].instances.push(instance);
                (items[home].is_copy, items[at].is_copy) = (false, false);
                moved.insert(piece);
            }
        }
        for (at, item) in items.iter_mut().enumerate().filter(|(_, item)| !item.is_copy) {
            let mut places = 0..;
            item.instances.retain(|_| places.next().is_some_and(|i| !moved.contains(&(at, i))));
        }
    }

    /// The volumes that act on whatever they overlap, in the file's coordinates, with their bounds.
    fn overlays(&mut self, items: &[Item]) -> Vec<(Volume, Bounds)> {
        let mut overlays = Vec::new();
        for (item, instance) in items.iter().flat_map(|item| item.instances.iter().map(move |mesh| (item, mesh))) {
            let Purpose::Overlay(kind) = instance.purpose else { continue };
            let piece = Piece { transform: item.transform * instance.transform, ..self.piece(kind, instance) };
            if overlays.len() == MAX_VOLUMES {
                self.unused.features.insert(Feature::ManyOverlays);
            } else if piece.is_in_range() && !piece.is_flat() {
                self.unused.extruders.extend(piece.entry.extruder.filter(|_| kind == VolumeKind::Modifier));
                let settings = allowed(piece.entry.settings.clone(), Holder::Modifier, &mut self.unused.settings);
                overlays.push((piece.volume(settings), piece.placed().bounds()));
            }
        }
        overlays
    }

    /// An item's object, with no name or transform yet, and whether it is flat. None if it has no part. `scale` is
    /// how much it is enlarged.
    fn object(&mut self, item: &Item, scale: f64) -> Option<(Object, bool)> {
        let (mut pieces, mut report, mut counted) = (self.pieces(item, scale), Report::default(), FxHashSet::default());
        for piece in &pieces {
            if counted.insert(Rc::as_ptr(&piece.mended)) {
                report.add(&piece.mended.report);
            }
            report.unreadable += if piece.is_in_range() { 0 } else { piece.mended.mesh.surface().triangles().len() };
        }
        pieces.retain(Piece::is_in_range);
        let (flat, solid): (Vec<Piece>, Vec<Piece>) = pieces.into_iter().partition(Piece::is_flat);
        let (mut parts, others): (Vec<Piece>, _) = solid.into_iter().partition(|piece| piece.kind == VolumeKind::Part);
        let flat: Vec<Mesh> = flat.iter().filter(|piece| piece.kind == VolumeKind::Part).map(Piece::placed).collect();

        let is_flat = parts.is_empty();
        let mut object = if is_flat {
            Object::new("", merge::merged(flat)?)
        } else {
            report.loose += flat.len();
            if parts.len() > 1 && self.goal == Goal::Solid {
                let boxes: Vec<Bounds> = parts.iter().map(|part| part.placed().bounds()).collect();
                let mut is_speck = specks::find(&boxes, scale).into_iter();
                parts.retain(|_| is_speck.next() != Some(true));
                report.specks += boxes.len() - parts.len();
            }
            self.solid_object(&item.entry, parts, others)
        };
        if item.instances.iter().any(|instance| instance.object().is_stand_in) {
            let message = "The file's mesh may be only a coarse stand-in: the full shape is in ready-made slices or \
                           elsewhere, and is not used. Check the preview.";
            object.notices.push(Notice::new("coarse_mesh", message));
        }
        object.notices.extend(report.notices());
        Some((object, is_flat))
    }

    /// The meshes of an item's own volumes. Parts that make one surface become one.
    fn pieces(&mut self, item: &Item, scale: f64) -> Vec<Piece> {
        let parts: Vec<&Instance> =
            item.instances.iter().filter(|instance| instance.purpose == Purpose::PART).collect();
        let inherited = item.entry.extruder.unwrap_or(1);
        self.unused.extruders.extend(parts.iter().map(|part| part.entry.extruder.unwrap_or(inherited)));
        let mut own: Vec<Option<Piece>> = parts.iter().map(|part| Some(self.piece(VolumeKind::Part, part))).collect();
        for set in self.meshes.surfaces(&parts.iter().map(|&part| (part, part.transform)).collect::<Vec<_>>()) {
            let members: Vec<&Instance> = set.iter().map(|&member| parts[member]).collect();
            let (mended, entry) = (self.meshes.joined(&members, scale), Rc::clone(&members[0].entry));
            members.iter().for_each(|member| lose_settings(&member.entry, &entry, &mut self.unused.settings));
            set.iter().for_each(|&member| own[member] = None);
            own[set[0]] = Some(Piece { kind: VolumeKind::Part, mended, transform: DAffine3::IDENTITY, entry });
        }
        let mut pieces: Vec<Piece> = own.into_iter().flatten().collect();
        for instance in &item.instances {
            match instance.purpose {
                Purpose::PART | Purpose::Overlay(_) => {}
                Purpose::Volume(kind) => pieces.push(self.piece(kind, instance)),
                Purpose::Unused(feature) => self.unused.features.extend([feature]),
            }
        }
        pieces
    }

    fn piece(&mut self, kind: VolumeKind, instance: &Instance) -> Piece {
        Piece {
            kind,
            mended: self.meshes.get(instance),
            transform: instance.transform,
            entry: Rc::clone(&instance.entry),
        }
    }

    /// An object of one or more parts, and of volumes of other kinds.
    fn solid_object(&mut self, entry: &Entry, parts: Vec<Piece>, others: Vec<Piece>) -> Object {
        let unused = &mut self.unused.settings;
        // What all the parts have is the object's. It may then be of a wider scope, and height ranges overrule it.
        let mut common = parts[0].entry.settings.clone();
        common.retain(|key, value| parts.iter().all(|part| part.entry.settings.get(key) == Some(value)));
        let mut settings = entry.settings.clone();
        settings.extend(common.clone());

        let (mut volumes, mut merged) = (Vec::new(), Vec::<(VolumeKind, Vec<Piece>)>::new());
        for piece in parts.into_iter().chain(others) {
            let mut own = piece.entry.settings.clone();
            match piece.kind {
                VolumeKind::Part => own.retain(|key, _| !common.contains_key(key)),
                VolumeKind::Modifier => self.unused.extruders.extend(piece.entry.extruder),
                // A slicer leaves a volume its settings when it changes its kind, and ignores them.
                _ => own.clear(),
            }
            let own = allowed(own, Holder::Modifier, unused);
            if volumes.len() < MAX_VOLUMES && (piece.kind != VolumeKind::Part || !own.is_empty()) {
                volumes.push(piece.volume(own));
                continue;
            }
            unused.extend(own.into_iter().map(|(key, _)| key));
            match merged.iter_mut().find(|(kind, _)| *kind == piece.kind) {
                Some((_, pieces)) => pieces.push(piece),
                None => merged.push((piece.kind, vec![piece])),
            }
        }
        let merge = |(kind, pieces): (VolumeKind, Vec<Piece>)| match &pieces[..] {
            [only] => Some(only.volume(Overrides::new())),
            _ => Some(Volume::new(kind, merge::merged(pieces.iter().map(Piece::placed).collect())?)),
        };
        // The merged ones have no settings, so they come first and overrule none.
        let volumes = merged.into_iter().filter_map(merge).chain(volumes).collect();
        Object { settings: allowed(settings, Holder::Object, unused), ..Object::of_volumes("", volumes) }
    }
}

/// Names the settings that something loses by becoming one with `kept`.
fn lose_settings(lost: &Entry, kept: &Entry, unused: &mut BTreeSet<String>) {
    let differing = lost.settings.iter().filter(|&(key, value)| kept.settings.get(key) != Some(value));
    unused.extend(differing.map(|(key, _)| key.clone()));
}

//! Following build items through components down to meshes.

use std::ops::Range;
use std::rc::Rc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::part::{Object, Part, Reference};
use super::project::{Entry, Listed, Project, Purpose};
use super::unused::{Absence, Unused};
use crate::import::{ImportError, Limit, Session};

/// A transform with a greater entry than this is worked into an item's meshes, where overflow is looked for.
const LARGEST_ENTRY: f64 = 1e9;

/// Gives the part with a path.
pub type OpenPart<'a> = dyn FnMut(&str, &mut Session) -> Result<Rc<Part>, ImportError> + 'a;

/// Some triangles of an object, placed in an item.
#[derive(Clone)]
pub struct Instance {
    pub part: Rc<Part>,
    pub object: u32,
    pub triangles: Range<usize>,
    /// From the mesh's coordinates to the item's.
    pub transform: DAffine3,
    pub purpose: Purpose,
    pub entry: Rc<Entry>,
}

impl Instance {
    pub fn object(&self) -> &Object {
        &self.part.objects[&self.object]
    }
}

/// A build item that is to be printed.
pub struct Item {
    pub name: String,
    pub entry: Rc<Entry>,
    pub instances: Vec<Instance>,
    /// From its own coordinates to the file's. It can be inverted.
    pub transform: DAffine3,
    /// The number of its object, from 1 in the order of the build.
    pub number: u32,
    /// Whether it is just its object, as the other items of that number are.
    pub is_copy: bool,
    /// The id that the build has for it, and how many earlier items have the same.
    pub id: (u32, u32),
}

/// The items of the root part's build. One that has no name gets the file's.
pub fn items(
    root: &Rc<Part>,
    project: &Project,
    open: &mut OpenPart,
    file: &str,
    session: &mut Session,
    unused: &mut Unused,
) -> Result<Vec<Item>, ImportError> {
    let mut builder = Builder { root, project, open, session, trail: Vec::new(), parts: FxHashMap::default() };
    let (mut items, mut seen, mut numbers) = (Vec::new(), FxHashMap::default(), FxHashMap::default());
    for (place, reference) in (1..).zip(&root.build) {
        let nth: &mut u32 = seen.entry(reference.object).or_default();
        let id = (reference.object, std::mem::replace(nth, *nth + 1));
        let top = match builder.unwrap(reference) {
            Err(error) if !reference.printable && !error.is_limit() => continue,
            top => top?,
        };
        let next = numbers.len() as u32 + 1;
        let number = *numbers.entry((Rc::as_ptr(&top.part), top.id)).or_insert(next);
        let unnamed = || if root.build.len() == 1 { file.to_owned() } else { format!("{file}, object {place}") };
        let name = Some(top.name).filter(|name| !name.is_empty()).unwrap_or_else(unnamed);
        if !reference.printable {
            unused.objects.push((Absence::SwitchedOff, name));
            continue;
        }
        let is_tame = top.transform.to_cols_array().iter().all(|entry| entry.abs() <= LARGEST_ENTRY);
        let is_copy = is_tame && top.transform.matrix3.determinant().is_normal();
        let (transform, inner) =
            if is_copy { (top.transform, DAffine3::IDENTITY) } else { (DAffine3::IDENTITY, top.transform) };
        let mut instances = Vec::new();
        builder.follow(&top.part, top.id, inner, None, &mut instances)?;
        items.push(Item { name, entry: top.entry, instances, transform, number, is_copy, id });
    }
    for part in builder.parts.values() {
        unused.features.extend(&part.painting);
        unused.settings.extend(part.unused_settings.iter().cloned());
    }
    // A file of nothing but supports, say, was made to print those.
    if items.iter().flat_map(|item| &item.instances).all(|instance| instance.purpose != Purpose::PART) {
        let others =
            items.iter_mut().flat_map(|item| &mut item.instances).filter(|mesh| mesh.purpose == Purpose::OTHER);
        others.for_each(|instance| instance.purpose = Purpose::PART);
    }
    Ok(items)
}

/// The object that a build item stands for.
struct Top {
    part: Rc<Part>,
    id: u32,
    transform: DAffine3,
    name: String,
    entry: Rc<Entry>,
}

struct Builder<'a, 'b> {
    root: &'a Rc<Part>,
    project: &'a Project,
    open: &'a mut OpenPart<'b>,
    session: &'a mut Session,
    /// The objects whose components are being followed.
    trail: Vec<(*const Part, u32)>,
    /// Those that anything is placed from.
    parts: FxHashMap<*const Part, Rc<Part>>,
}

impl Builder<'_, '_> {
    /// Looks through the objects that only place one other, which is how PrusaSlicer writes copies. The outermost
    /// name counts.
    fn unwrap(&mut self, item: &Reference) -> Result<Top, ImportError> {
        self.trail.clear();
        let (mut part, mut id) = (self.part_of(self.root, item)?, item.object);
        let (mut transform, mut name) = (item.transform, String::new());
        loop {
            let object = self.object(&part, id)?;
            let listed = self.project.listing.objects.get(&id).filter(|_| Rc::ptr_eq(&part, self.root));
            let entry = listed.map_or(&object.entry, |listed| &listed.entry);
            if name.is_empty() {
                name.clone_from(if entry.name.is_empty() { &object.entry.name } else { &entry.name });
            }
            let has_more =
                listed.is_some() || object.purpose.is_some() || object.is_stand_in || !entry.settings.is_empty();
            let only = match &object.components[..] {
                [only] if object.triangles.is_empty() && !has_more => only,
                _ => return Ok(Top { part: Rc::clone(&part), id, transform, name, entry: Rc::clone(entry) }),
            };
            self.session.place(0)?;
            self.enter(&part, id)?;
            (transform, id) = (transform * only.transform, only.object);
            part = self.part_of(&part, only)?;
        }
    }

    /// Lists the meshes that an object places. `inherited` is what the objects round it have made of it.
    fn follow(
        &mut self,
        part: &Rc<Part>,
        id: u32,
        transform: DAffine3,
        inherited: Option<Listed>,
        instances: &mut Vec<Instance>,
    ) -> Result<(), ImportError> {
        let object = self.object(part, id)?;
        self.parts.entry(Rc::as_ptr(part)).or_insert_with(|| Rc::clone(part));
        let marked = object.purpose.map(|purpose| Listed { purpose, entry: Rc::clone(&object.entry) });
        let outer = inherited.or(marked);
        if let Some((other, other_id)) = self.full_resolution(part, object)? {
            self.session.place(0)?;
            self.enter(part, id)?;
            self.follow(&other, other_id, transform, outer, instances)?;
            self.trail.pop();
            return Ok(());
        }

        let listed = self.project.listing.objects.get(&id).filter(|_| Rc::ptr_eq(part, self.root));
        // All within a modifier or a negative volume is that too. Otherwise the project's list has the last word.
        let decide = |own: Option<&Listed>| {
            let binding =
                outer.as_ref().filter(|outer| outer.purpose != Purpose::PART && outer.purpose != Purpose::OTHER);
            binding.or(own).or(outer.as_ref()).cloned()
        };
        let ranges = listed.iter().flat_map(|listed| &listed.ranges).map(|(range, own)| (range.clone(), Some(own)));
        let is_whole = listed.is_none_or(|listed| listed.ranges.is_empty());
        let whole = is_whole.then(|| (0..object.triangles.len(), listed.and_then(|listed| listed.part(0, id))));
        for (triangles, own) in ranges.chain(whole) {
            self.session.place(triangles.len().min(object.triangles.len()))?;
            if triangles.start > triangles.end || triangles.end > object.triangles.len() {
                return Err(ImportError::Damaged(format!("a volume of object {id} names triangles that it lacks")));
            } else if !triangles.is_empty() {
                let Listed { purpose, entry } =
                    decide(own).unwrap_or_else(|| Listed { purpose: Purpose::PART, entry: Rc::clone(&object.entry) });
                Limit::ProjectValues.spend(&mut self.session.placed_values, entry.settings.len() as u64)?;
                instances.push(Instance { part: Rc::clone(part), object: id, triangles, transform, purpose, entry });
            }
        }

        for (place, component) in object.components.iter().enumerate() {
            let own = decide(listed.and_then(|listed| listed.part(place, component.object)));
            let inner = self.part_of(part, component)?;
            self.enter(part, id)?;
            self.follow(&inner, component.object, transform * component.transform, own, instances)?;
            self.trail.pop();
        }
        Ok(())
    }

    /// The object that a stand-in names as its shape in full, if the package holds it.
    fn full_resolution(&mut self, part: &Rc<Part>, object: &Object) -> Result<Option<(Rc<Part>, u32)>, ImportError> {
        let Some(alternative) = object.alternative.as_ref().filter(|_| object.is_stand_in) else { return Ok(None) };
        match self.part_of(part, alternative) {
            Ok(other) => Ok(other.objects.contains_key(&alternative.object).then_some((other, alternative.object))),
            Err(error) if error.is_limit() => Err(error),
            Err(_) => Ok(None),
        }
    }

    fn enter(&mut self, part: &Rc<Part>, id: u32) -> Result<(), ImportError> {
        self.trail.push((Rc::as_ptr(part), id));
        Limit::Nesting.check(self.trail.len() as u64)
    }

    /// The part that a reference in `part` leads to.
    fn part_of(&mut self, part: &Rc<Part>, reference: &Reference) -> Result<Rc<Part>, ImportError> {
        reference.path.as_ref().map_or(Ok(Rc::clone(part)), |path| (self.open)(path, self.session))
    }

    fn object<'p>(&self, part: &'p Rc<Part>, id: u32) -> Result<&'p Object, ImportError> {
        let missing = || ImportError::Damaged(format!("it places object {id}, which it does not hold"));
        let object = part.objects.get(&id).ok_or_else(missing)?;
        if self.trail.contains(&(Rc::as_ptr(part), id)) {
            return Err(ImportError::Damaged(format!("object {id} is a component of itself")));
        }
        object.needs.map_or(Ok(object), |extension| Err(ImportError::Unsupported(extension)))
    }
}

//! Reading and writing files and the terminal.

use std::fs;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use isoslice::import::{Files, ImportError, Intake, Model};
use isoslice::scene::Scene;
use isoslice::solid::{Operation, Solid};

use crate::Result;
use crate::error::Refusal;

pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).map_err(|cause| Refusal::Unreadable { path: path.to_owned(), cause }.into())
}

type Reader<T> = fn(Intake, &str, Files) -> Result<Vec<T>, ImportError>;

/// A large STL is welded as it is read. A pipe must be read whole first, since it tells no length.
fn take_in(path: &Path) -> io::Result<Intake> {
    let (mut file, mut whole) = (fs::File::open(path)?, Vec::new());
    match file.metadata()? {
        about if about.is_file() && about.len() > 0 => Intake::read(file, about.len() as usize),
        _ => file.read_to_end(&mut whole).and_then(|length| Intake::read(&whole[..], length)),
    }
}

/// The objects and plates in a file.
pub fn open(path: &Path) -> Result<Vec<Scene>> {
    load_by(|intake, name, files| intake.open(name, files, false), path)
}

/// All the models in a file as one, each where the file has it.
pub fn load_one(path: &Path) -> Result<Model> {
    Ok(merge(load_by(|intake, name, files| intake.finish(name, files, false), path)?, path))
}

/// The same, with holes in its surface left open.
pub fn load_one_surface(path: &Path) -> Result<Model> {
    Ok(merge(load_by(|intake, name, files| intake.finish(name, files, true), path)?, path))
}

/// The meshes that a description names are looked for beside it.
fn load_by<T>(reader: Reader<T>, path: &Path) -> Result<Vec<T>> {
    let beside = |file: &str| {
        let path = path.with_file_name("").join(file);
        path.is_file().then(|| fs::read(path).ok())?
    };
    let intake = take_in(path).map_err(|cause| Refusal::Unreadable { path: path.to_owned(), cause })?;
    reader(intake, &name(path), &beside).map_err(|error| Refusal::in_file(path, error).into())
}

/// All the models as one, each where the file has it.
pub fn merge(mut models: Vec<Model>, path: &Path) -> Model {
    if models.len() == 1 {
        return models.remove(0);
    }
    // Each plate of a project repeats what is said about the whole file.
    let mut said = std::collections::BTreeSet::new();
    let notices = models.iter().flat_map(|model| &model.notices).filter(|notice| said.insert(&notice.message));
    let notices = notices.cloned().collect();
    let solid = Solid::boolean(Operation::Union, models.into_iter().map(|model| model.solid).collect());
    Model { name: name(path), solid, notices }
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// A file that has been written beside its place, and is not there until it is committed.
pub struct Staged<'a> {
    path: &'a Path,
    /// None for a device or a pipe, which is written directly.
    draft: Option<tempfile::NamedTempFile>,
}

impl<'a> Staged<'a> {
    pub fn new(path: &'a Path, fill: impl FnOnce(&mut BufWriter<&fs::File>) -> io::Result<()>) -> Result<Self> {
        let write_into = |file: &fs::File| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            fill(&mut out).and_then(|()| out.flush())
        };
        let stage = || match fs::metadata(path) {
            Ok(existing) if !existing.is_file() => write_into(&fs::File::create(path)?).map(|()| None),
            existing => {
                let folder = real_path(path).with_file_name("").join(".");
                let draft =
                    tempfile::Builder::new().prefix(".isoslice-").make_in(folder, |at| fs::File::create_new(at))?;
                if let Ok(existing) = existing {
                    draft.as_file().set_permissions(existing.permissions())?;
                }
                write_into(draft.as_file()).map(|()| Some(draft))
            }
        };
        Ok(Self { path, draft: stage().map_err(|cause| Refusal::Unwritable { path: path.to_owned(), cause })? })
    }

    pub fn commit(self) -> Result {
        if let Some(draft) = self.draft {
            draft
                .persist(real_path(self.path))
                .map_err(|failure| Refusal::Unwritable { path: self.path.to_owned(), cause: failure.error })?;
        }
        Ok(())
    }
}

/// Refuses to write over a file that is read, or to write one file twice.
pub fn keep_apart<'a>(
    inputs: impl IntoIterator<Item = &'a PathBuf>,
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result {
    let mut used: Vec<PathBuf> = inputs.into_iter().map(|path| real_path(path)).collect();
    for path in outputs {
        let is_device = fs::metadata(path).is_ok_and(|file| !file.is_file());
        if used.contains(&real_path(path)) && !is_device {
            return Err(Refusal::NamedTwice(path.clone()).into());
        }
        used.push(real_path(path));
    }
    Ok(())
}

/// Where a path leads, so that writing through a link keeps the link, and two spellings of one file are equal even
/// before it exists.
fn real_path(path: &Path) -> PathBuf {
    let in_folder = || Some(fs::canonicalize(path.with_file_name("").join(".")).ok()?.join(path.file_name()?));
    let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    fs::canonicalize(path).ok().or_else(|| in_folder().filter(|_| !names_folder)).unwrap_or_else(|| path.to_owned())
}

/// Writes a whole file, or leaves the one that is there as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Result {
    Staged::new(path, |out| out.write_all(bytes))?.commit()
}

/// Prints to standard output. A reader that has gone away, as `head` does, is no error.
pub fn print(text: &str) -> Result {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Prints one line to standard error. Messages quote users' text, which must not steer the terminal.
pub fn say(kind: &str, message: &str) {
    let _ = writeln!(io::stderr(), "{kind}: {}", message.replace(char::is_control, " "));
}

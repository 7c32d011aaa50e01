//! A plain zip of models, as model sites hand them out, among pictures, instructions and G-code.

use super::archive::Archive;
use super::detect::{Format, detect};
use super::{ImportError, Limit, Model, Session};
use crate::notice::Notice;

/// How many bytes of each file are unpacked to see whether it is a model.
const GLANCE: u64 = 8192;

/// Files with these endings are tried whatever they start with, and it is said if they cannot be read.
const MODEL_ENDINGS: [&str; 6] = [".stl", ".3mf", ".obj", ".zip", ".step", ".stp"];

/// Every model that can be read. Those that cannot are named in notices on the first.
pub fn read(archive: &Archive, session: &mut Session) -> Result<Vec<Model>, ImportError> {
    let (mut models, mut failures) = (Vec::new(), Vec::new());
    for file in 0..archive.paths().len() {
        let path = &archive.paths()[file];
        // macOS adds a namesake with Finder's data for each file.
        if path.ends_with('/') || path.split('/').any(|part| part == "__macosx" || part.starts_with("._")) {
            continue;
        }
        let named_as_model = MODEL_ENDINGS.iter().any(|ending| path.ends_with(ending));
        let is_model =
            |start: Vec<u8>| matches!(detect(&start), Ok(Format::BinaryStl | Format::AsciiStl | Format::Obj));
        let glance = archive.start(file, GLANCE, &mut session.unpacked_bytes);
        if let Err(limit @ ImportError::Limit(_)) = glance {
            return Err(limit);
        } else if !named_as_model && !glance.is_ok_and(is_model) {
            continue;
        }
        Limit::Models.spend(&mut session.tried, 1)?;
        let name = archive.name(file);
        match archive.read(file, &mut session.unpacked_bytes).and_then(|bytes| session.load(&bytes, name, &|_| None)) {
            Ok(found) => models.extend(found),
            Err(error) if error.is_limit() => return Err(error),
            Err(error) if named_as_model => {
                failures.push(ImportError::InZip { name: name.into(), error: Box::new(error) })
            }
            Err(_) => {}
        }
    }
    let Some(first) = models.first_mut() else {
        return Err(failures.into_iter().next().unwrap_or(ImportError::NoModels));
    };
    first.notices.extend(failures.iter().map(|error| Notice::new("left_out", format!("Left out {error}."))));
    Ok(models)
}

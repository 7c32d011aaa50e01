//! A plain zip of models, as model sites hand them out, among pictures, instructions and G-code.

use super::archive::Archive;
use super::detect::{Format, detect, other_model, other_package};
use super::{ImportError, Limit, Session, listed};
use crate::notice::Notice;
use crate::scene::Scene;

/// How many bytes of each file are unpacked to see whether it is a model.
const GLANCE: u64 = 8192;

/// Files with these endings are tried whatever they start with, and it is said if they cannot be read.
const MODEL_ENDINGS: [&str; 6] = [".stl", ".3mf", ".obj", ".zip", ".step", ".stp"];

/// Every model that can be read. Those that cannot are named in notices on the first.
pub fn read(archive: &Archive, session: &mut Session) -> Result<Vec<Scene>, ImportError> {
    let (mut scenes, mut failures, mut others) = (Vec::new(), Vec::new(), Vec::new());
    let mut folders = Vec::new();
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
            others.extend(other_model(path).map(|kind| (archive.name(file), kind)));
            continue;
        }
        Limit::Models.spend(&mut session.tried, 1)?;
        let name = archive.name(file);
        match archive.read(file, &mut session.unpacked_bytes).and_then(|bytes| session.open(&bytes, name, &|_| None)) {
            Ok(found) => {
                scenes.extend(found);
                folders.resize(scenes.len(), archive.folder(file));
            }
            Err(error) if error.is_limit() => return Err(error),
            Err(error) if named_as_model => {
                failures.push(ImportError::InZip { name: name.into(), error: Box::new(error) })
            }
            Err(_) => others.extend(other_model(path).map(|kind| (name, kind))),
        }
    }
    // A class's site gives each pupil a folder, and only that says whose a file is.
    if folders.iter().any(|folder| *folder != folders[0]) {
        for (scene, folder) in scenes.iter_mut().zip(folders).filter(|(_, folder)| !folder.is_empty()) {
            scene.name = format!("{folder}/{}", scene.name);
        }
    }
    let Some(first) = scenes.first_mut() else {
        let in_zip = |(name, kind): &(&str, &'static str)| ImportError::InZip {
            name: (*name).to_owned(),
            error: Box::new(ImportError::OtherFormat(kind)),
        };
        let whole = other_package(archive.paths()).map(ImportError::OtherFormat);
        return Err(whole
            .or(failures.into_iter().next())
            .or(others.first().map(in_zip))
            .unwrap_or(ImportError::NoModels));
    };
    failures.iter().for_each(|error| first.warn(Notice::new("left_out", format!("Left out {error}."))));
    if !others.is_empty() {
        let names: Vec<String> = others.iter().map(|(name, kind)| format!("{name} ({kind})")).collect();
        let message = format!("Left out what is not STL, 3MF or OBJ in the zip: {}.", listed(&names));
        first.warn(Notice::new("left_out", message));
    }
    Ok(scenes)
}

//! What the command line refuses on its own account, and what it adds to the library's refusals.

use std::io;
use std::path::{Path, PathBuf};

use isoslice::import::profile::ProfileError;
use isoslice::notice::Fix;
use isoslice::pipeline::Error;

/// Any error. It is shown as one line, and the exit code is 1.
pub type Cause = Box<dyn std::error::Error>;

pub const CHOOSE_PLATE: &str = "Choose one with --plate N, or slice them all with --plate all";

/// What a flag's value should have been, as in "one angle".
#[derive(Debug, thiserror::Error)]
#[error("expected {0}")]
pub struct Expected(pub &'static str);

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("cannot read {path}: {cause}")]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("cannot write {path}: {}", why_unwritable(.cause))]
    Unwritable { path: PathBuf, cause: io::Error },
    #[error("{0} is named twice, and would be written over: choose another name")]
    NamedTwice(PathBuf),
    #[error("{path}: {cause}")]
    InFile { path: PathBuf, cause: Cause },
    #[error("give --format, or a file name that ends in .stl, .svg or .ssl")]
    NoFormat,

    #[error("a settings file is one JSON object of keys and values")]
    NotSettings,
    #[error("{0}{flag}", flag = if matches!(.0, ProfileError::Several { .. }) { ", with --preset" } else { "" })]
    Profile(ProfileError),
    #[error("no bundle has the preset \"{name}\"")]
    NoPreset { name: String },
    #[error("--set takes KEY=VALUE, not \"{given}\"")]
    NoValue { given: String },
    #[error(
        "{project} sets {key}, which decides what is safe for the printer. If you trust the file, add \
         --project-settings. Otherwise name another printer with --printer"
    )]
    NeedsConsent { project: String, key: String },
    #[error("SOURCE_DATE_EPOCH must be whole seconds, not \"{given}\"")]
    SourceDate { given: String },

    #[error("there is no object \"{name}\": give a name, or a number from 1 to {count}")]
    NoObject { name: String, count: usize },
    #[error("there is no plate {number}: the last is plate {last}")]
    NoPlate { number: usize, last: usize },
    #[error("plate {0} has nothing to print")]
    EmptyPlate(usize),
    #[error("the project's plates have pauses or settings of their own. {CHOOSE_PLATE}")]
    PlatesDiffer,
    #[error("the models need {0} plates. {CHOOSE_PLATE}")]
    NeedsPlates(usize),
    #[error("{0}. Use --plate all for several plates")]
    Overfull(Error),
    #[error("plate {number}: {cause}")]
    OnPlate { number: usize, cause: Cause },
    /// Objects that are `arranged` have been turned to fit already.
    #[error("{error}{}", cure(.error, *.arranged))]
    Job { error: Error, arranged: bool },
}

impl Refusal {
    pub fn in_file(path: &Path, cause: impl Into<Cause>) -> Self {
        Self::InFile { path: path.to_owned(), cause: cause.into() }
    }
}

/// The error's own words would name the draft, which the user never sees.
fn why_unwritable(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::NotFound => "there is no such folder".to_owned(),
        kind => kind.to_string(),
    }
}

/// The flag that would cure a refusal, as a further sentence. It is empty if there is none.
fn cure(error: &Error, arranged: bool) -> String {
    match (error, error.fix()) {
        (Error::DoesNotFit { .. }, Some(_)) if arranged => ". Use --fit to shrink it".to_owned(),
        (Error::DoesNotFit { .. }, Some(_)) => ". Use --fit to shrink it, or try --arrange to turn it".to_owned(),
        (Error::DoesNotFit { .. }, None) if !arranged => ". Use --arrange to place the objects afresh".to_owned(),
        (_, Some(Fix::Scale(factor))) => format!(". If its unit is not the millimetre, try --scale {factor}"),
        _ => String::new(),
    }
}

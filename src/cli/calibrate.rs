//! `isoslice calibrate`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use isoslice::calibration::{self, Kind, Request};
use isoslice::output::project;
use isoslice::pipeline::{self, Options};
use isoslice::settings::{Config, FileFormat};

use crate::error::Expected;
use crate::settings::SettingsFlags;
use crate::{Result, files, slice};

#[derive(clap::Args)]
pub struct Arguments {
    /// What to find out
    #[arg(value_parser = kinds())]
    kind: Kind,
    /// Where to write the G-code, in any of the files that slice writes. A name that ends in .3mf alone gets a project
    #[arg(short, long, value_name = "OUT.gcode")]
    output: PathBuf,
    /// The value at the bottom. By default the values suit the printer and the material
    #[arg(long, value_name = "VALUE")]
    from: Option<f64>,
    /// The value at the top
    #[arg(long, value_name = "VALUE")]
    to: Option<f64>,
    /// The difference between two bands
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    step: Option<f64>,
    #[command(flatten)]
    settings: SettingsFlags,
}

fn kinds() -> impl TypedValueParser<Value = Kind> {
    let named = |id: String| Kind::ALL.iter().copied().find(|kind| kind.id() == id).ok_or(Expected("a kind of print"));
    PossibleValuesParser::new(Kind::ALL.iter().map(|kind| kind.id())).try_map(named)
}

pub fn run(arguments: &Arguments) -> Result {
    let output = &arguments.output;
    files::keep_apart(arguments.settings.files(), [output])?;
    let given = arguments.settings.overrides()?;
    let settings = Config::resolve(&given)?;
    let mut request = Request::new(arguments.kind);
    (request.from, request.to, request.step) = (arguments.from, arguments.to, arguments.step);
    let test = calibration::make(&request, &settings)?;

    let name = output.to_string_lossy().to_ascii_lowercase();
    if name.ends_with(".3mf") && FileFormat::split_name(&name).is_none() {
        files::write(output, &project::save(&test.scene(given))?)?;
    } else {
        let format = slice::format_of(output, &settings)?;
        let options = Options { date: slice::source_date()?, ..Options::default() };
        let print = pipeline::slice_plate(&test.plate, &settings, options)?;
        slice::stage(output, &print, &settings, format)?.commit()?;
        slice::summarise(&print.report, &test.plate, "");
    }
    let advice = test.setting.map_or(String::new(), |key| format!(" Then print with --set {key}=VALUE."));
    files::say("note", &format!("{}{advice}", test.guide));
    Ok(())
}

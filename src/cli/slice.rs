//! `isoslice slice`.

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::time::Instant;

use isoslice::notice::Fix;
use isoslice::pipeline::{self, Error, Item, Options, Report};
use isoslice::settings::Config;

use crate::Result;
use crate::files::{self, Staged};
use crate::placing::PlacingFlags;
use crate::settings::SettingsFlags;

#[derive(clap::Args)]
pub struct Arguments {
    /// STL, 3MF, OBJ or zip files, or solid descriptions. Several are arranged on the bed
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// Where to write the G-code
    #[arg(short, long, value_name = "OUT.gcode")]
    output: PathBuf,
    #[command(flatten)]
    settings: SettingsFlags,
    #[command(flatten)]
    placing: PlacingFlags,
    /// Turn each model so that it needs the least support
    #[arg(long)]
    orient: bool,
    /// Shrink a model that is too big for the printer
    #[arg(long)]
    fit: bool,
    /// By default, one for each core
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// Write the layer count, time, filament and warnings as JSON
    #[arg(long, value_name = "FILE.json")]
    report: Option<PathBuf>,
    /// Print the milliseconds that each stage took, as JSON
    #[arg(long)]
    timings: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    let started = Instant::now();
    let settings = arguments.settings.resolve()?;
    files::keep_apart(
        arguments.models.iter().chain(arguments.settings.files()),
        [&arguments.output].into_iter().chain(&arguments.report),
    )?;
    let mut items = Vec::new();
    for path in &arguments.models {
        for model in files::load(path)? {
            items.push(adjusted(arguments.placing.item(model), arguments, &settings)?);
        }
    }
    let load = started.elapsed();

    let show =
        |done: usize, all: usize| eprint!("\rlayer {done} of {all}\x1b[K{}", if done == all { "\r\x1b[K" } else { "" });
    let progress = std::io::stderr().is_terminal().then_some(&show as _);
    let options = Options { threads: arguments.threads.map_or(0, usize::from), date: source_date()?, progress };
    let print = pipeline::slice(&items, &settings, options).map_err(with_advice)?;

    let gcode = Staged::new(&arguments.output, |out| print.write_to(out))?;
    if let Some(path) = &arguments.report {
        let json = serde_json::to_string_pretty(&print.report)?;
        Staged::new(path, |out| writeln!(out, "{json}"))?.commit()?;
    }
    gcode.commit()?;
    summarise(&print.report);
    if arguments.timings {
        let [load, cut, paths, finish] =
            [load, print.timings.cut, print.timings.paths, print.timings.finish].map(|time| time.as_secs_f64() * 1e3);
        files::print(&serde_json::json!({ "load": load, "cut": cut, "paths": paths, "finish": finish }).to_string())?;
    }
    Ok(())
}

fn adjusted(mut item: Item, arguments: &Arguments, settings: &Config) -> Result<Item> {
    if arguments.orient {
        item.transform = item.oriented(&settings.paths)?;
    }
    if arguments.fit
        && let Some(scale) = item.shrinking_scale(&settings.paths)?
    {
        files::say("note", &format!("{} is scaled to {:.1}% to fit", item.model.name, scale * 100.0));
        item.transform *= scale;
    }
    Ok(item)
}

fn source_date() -> Result<Option<i64>> {
    let text = std::env::var("SOURCE_DATE_EPOCH").ok().filter(|text| !text.is_empty());
    let parse = |text: String| {
        text.parse().map_err(|_| format!("SOURCE_DATE_EPOCH must be whole seconds, not \"{text}\"").into())
    };
    text.map(parse).transpose()
}

fn with_advice(error: Error) -> String {
    match (&error, error.fix()) {
        (Error::DoesNotFit { .. }, Some(_)) => format!("{error}. Use --fit to shrink it"),
        (_, Some(Fix::Scale(factor))) => format!("{error}. If its unit is not the millimetre, try --scale {factor}"),
        _ => error.to_string(),
    }
}

fn summarise(report: &Report) {
    for notice in &report.notices {
        let advice = match &notice.fix {
            Some(Fix::Scale(factor)) => format!(" (--scale {factor})"),
            Some(Fix::Setting { key, value }) => format!(" (--set {key}={value})"),
            None => String::new(),
        };
        files::say("warning", &format!("{}{advice}", notice.message));
    }
    let minutes = (report.time_s / 60.0).ceil() as u64;
    let (hours, minutes, metres) = (minutes / 60, minutes % 60, report.filament_mm / 1000.0);
    files::say(
        "done",
        &format!("{} layers, {hours} h {minutes} min, {metres:.2} m, {:.1} g", report.layers, report.filament_g),
    );
}

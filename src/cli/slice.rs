//! `isoslice slice`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use isoslice::notice::Fix;
use isoslice::output::container;
use isoslice::output::zip::Zip;
use isoslice::pipeline::{self, Options, Print, Report};
use isoslice::scene::Plate;
use isoslice::settings::{Config, FileFormat};

use crate::Result;
use crate::error::{Expected, Refusal};
use crate::files::{self, Staged};
use crate::scene::{Opened, SceneFlags};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write the G-code. The ending picks the file: .gcode, .gcode.3mf, .ufp, .gx, .g3drem, or a .zip that
    /// has the printer's own kind for each plate
    #[arg(short, long, value_name = "OUT.gcode")]
    output: PathBuf,
    /// Which plate to slice, from 1. With "all", each is written as OUT-1.gcode and so on, or into a zip
    #[arg(long, value_name = "N|all", value_parser = plate_choice)]
    plate: Option<PlateChoice>,
    /// By default, one for each core
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// Write the layer count, time, filament and warnings as JSON
    #[arg(long, value_name = "FILE.json")]
    report: Option<PathBuf>,
    /// Print the milliseconds that each stage took, as JSON
    #[arg(long)]
    timings: bool,
    #[command(flatten)]
    scene: SceneFlags,
}

#[derive(Clone, Copy, PartialEq)]
enum PlateChoice {
    Number(usize),
    All,
}

fn plate_choice(text: &str) -> Result<PlateChoice, Expected> {
    match text.parse() {
        Ok(number @ 1..) => Ok(PlateChoice::Number(number)),
        _ if text == "all" => Ok(PlateChoice::All),
        _ => Err(Expected("a plate's number, from 1, or all")),
    }
}

/// The plates to slice, each with its number.
fn chosen(opened: &Opened, choice: Option<PlateChoice>) -> Result<Vec<(usize, Plate)>> {
    match choice {
        None => Ok(vec![(1, opened.one_plate()?)]),
        Some(PlateChoice::All) => {
            Ok((1..).zip(opened.plates(None)?).filter(|(_, plate)| !plate.objects.is_empty()).collect())
        }
        Some(PlateChoice::Number(number)) => {
            let mut plates = opened.plates(Some(number))?;
            match plates.get(number - 1) {
                None => Err(Refusal::NoPlate { number, last: plates.len() }.into()),
                Some(plate) if plate.objects.is_empty() => Err(Refusal::EmptyPlate(number).into()),
                Some(_) => Ok(vec![(number, plates.swap_remove(number - 1))]),
            }
        }
    }
}

/// OUT-2.gcode for plate 2 of OUT.gcode.
fn numbered(output: &Path, number: usize) -> PathBuf {
    let whole = output.file_name().unwrap_or_default().to_string_lossy();
    if let Some((stem, _)) = FileFormat::split_name(&whole) {
        return output.with_file_name(format!("{stem}-{number}{}", &whole[stem.len()..]));
    }
    let mut name = output.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}."));
    name.push(output.extension().unwrap_or("gcode".as_ref()));
    output.with_file_name(name)
}

/// The format that a file's ending picks. A word is said if the printer takes another.
pub fn format_of(output: &Path, settings: &Config) -> Result<FileFormat> {
    let name = output.to_string_lossy();
    let format = FileFormat::split_name(&name).map_or(FileFormat::Gcode, |(_, format)| format);
    container::check(settings, format)?;
    let (printer, own) = (&settings.output.firmware.printer_model, settings.output.extras.file_format);
    if format != own && format != FileFormat::Gcode {
        let (format, own) = (format.name(), own.name());
        files::say("warning", &format!("this .{format} is sliced for the {printer}, which takes .{own}"));
    } else if format != own {
        files::say("note", &format!("the {printer}'s own kind of file is .{}", own.name()));
    }
    Ok(format)
}

pub fn stage<'a>(path: &'a Path, print: &Print, settings: &Config, format: FileFormat) -> Result<Staged<'a>> {
    if format == FileFormat::Gcode {
        return Staged::new(path, |out| print.write_to(out));
    }
    let file = container::pack(print.gcode().as_bytes(), settings, format)?;
    Staged::new(path, |out| out.write_all(&file))
}

pub fn run(arguments: &Arguments) -> Result {
    let started = Instant::now();
    if let Some(threads) = arguments.threads {
        // Files are read on the global pool. Slicing makes a pool of its own.
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?;
    }
    let is_zip = arguments.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("zip"));
    let choice = arguments.plate.or(is_zip.then_some(PlateChoice::All));
    let several = choice == Some(PlateChoice::All);
    files::keep_apart(arguments.scene.inputs(), [&arguments.output].into_iter().chain(&arguments.report))?;
    let opened = arguments.scene.open()?;
    let plates = chosen(&opened, choice)?;
    let outputs: Vec<PathBuf> = if several && !is_zip {
        plates.iter().map(|(number, _)| numbered(&arguments.output, *number)).collect()
    } else {
        vec![arguments.output.clone()]
    };
    files::keep_apart(arguments.scene.inputs(), outputs.iter().chain(&arguments.report))?;
    let settings = &opened.settings;
    let format = if is_zip { settings.output.extras.file_format } else { format_of(&arguments.output, settings)? };
    let load = started.elapsed();

    let show =
        |done: usize, all: usize| eprint!("\rlayer {done} of {all}\x1b[K{}", if done == all { "\r\x1b[K" } else { "" });
    let progress = std::io::stderr().is_terminal().then_some(&show as _);
    let options = Options { threads: arguments.threads.map_or(0, usize::from), date: source_date()?, progress };
    let label = |number: usize| if several { format!("plate {number}: ") } else { String::new() };
    let mut prints: Vec<Print> = Vec::new();
    for (number, plate) in &plates {
        prints.push(pipeline::slice_plate(plate, settings, options).map_err(|error| {
            let refusal = Refusal::Job { error, arranged: opened.is_arranged() };
            if several { Refusal::OnPlate { number: *number, cause: refusal.into() } } else { refusal }
        })?);
    }

    // Nothing is put in its place until all of it has been written.
    let mut staged = Vec::new();
    if is_zip {
        let mut zip = Zip::new();
        for ((number, plate), print) in plates.iter().zip(&prints) {
            let file = container::pack(print.gcode().as_bytes(), settings, format)?;
            zip.add(&container::plate_name(*number, &plate.name, format), &file);
        }
        staged.push(Staged::new(&arguments.output, |out| out.write_all(&zip.finish()))?);
    } else {
        for (path, print) in outputs.iter().zip(&prints) {
            staged.push(stage(path, print, settings, format)?);
        }
    }
    if let Some(path) = &arguments.report {
        let reports: Vec<&Report> = prints.iter().map(|print| &print.report).collect();
        let json =
            if several { serde_json::to_string_pretty(&reports) } else { serde_json::to_string_pretty(reports[0]) }?;
        Staged::new(path, |out| writeln!(out, "{json}"))?.commit()?;
    }
    staged.into_iter().try_for_each(Staged::commit)?;
    plates.iter().zip(&prints).for_each(|((number, plate), print)| summarise(&print.report, plate, &label(*number)));
    if arguments.timings {
        let total = |stage: fn(&Print) -> Duration| prints.iter().map(stage).sum();
        let stages = [load, total(|p| p.timings.cut), total(|p| p.timings.paths), total(|p| p.timings.finish)];
        let [load, cut, paths, finish] = stages.map(|time| time.as_secs_f64() * 1e3);
        files::print(&serde_json::json!({ "load": load, "cut": cut, "paths": paths, "finish": finish }).to_string())?;
    }
    Ok(())
}

pub fn source_date() -> Result<Option<i64>> {
    let text = std::env::var("SOURCE_DATE_EPOCH").ok().filter(|text| !text.is_empty());
    let parse = |text: String| text.parse().map_err(|_| Refusal::SourceDate { given: text }.into());
    text.map(parse).transpose()
}

/// The flag that makes a change, in brackets.
fn flag(fix: &Fix) -> String {
    match fix {
        Fix::Scale(factor) => format!(" (--scale {factor})"),
        Fix::Setting { key, value } => format!(" (--set {key}={value})"),
    }
}

pub fn summarise(report: &Report, plate: &Plate, label: &str) {
    for (index, notice) in report.notices.iter().enumerate() {
        let offer = report.offers.iter().find(|offer| offer.notice == index);
        let advice = match &notice.fix {
            Some(fix) => flag(fix),
            None => match offer {
                Some(offer) if plate.objects.len() == 1 => format!(" (--sink {})", offer.sink),
                Some(offer) => format!(" (--sink \"{}:{}\")", plate.objects[offer.object].name, offer.sink),
                None => String::new(),
            },
        };
        files::say("warning", &format!("{label}{}{advice}", notice.message));
    }
    for tip in &report.suggestions {
        files::say("tip", &format!("{label}{}{}", tip.message, tip.fix.as_ref().map(flag).unwrap_or_default()));
    }
    let minutes = (report.time_s / 60.0).ceil() as u64;
    let (hours, minutes, metres) = (minutes / 60, minutes % 60, report.filament_mm / 1000.0);
    files::say(
        "done",
        &format!("{label}{} layers, {hours} h {minutes} min, {metres:.2} m, {:.1} g", report.layers, report.filament_g),
    );
}

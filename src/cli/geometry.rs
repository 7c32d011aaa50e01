//! `isoslice contours`, `isoslice mould`, `isoslice channels` and `isoslice export`.

use std::io::Write;
use std::path::{Path, PathBuf};

use isoslice::import::Model;
use isoslice::mould::{self, Circuit, Half, HalfKind, MouldOptions, Section};
use isoslice::output::export::{self, Format};
use isoslice::output::project;
use isoslice::solid::Solid;

use crate::Result;
use crate::error::Refusal;
use crate::files::{self, Staged};
use crate::placing::PlacingFlags;
use crate::settings::SettingsFlags;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write the level curves of a formula on a model, or curves evenly spaced along its surface
    Contours(Contours),
    /// Build a two-part mould of a model, with cooling channels, keys, a gate, vents and bolt holes
    Mould(Mould),
    /// Build a plain block round a model, with cooling channels that follow its surface
    Channels(Channels),
    /// Save any solid as STL, or its layers as SVG or as a Stratasys slice file
    Export(Export),
}

/// A model, in its file's own coordinates unless it is scaled, mirrored or turned about their origin.
#[derive(clap::Args)]
struct Source {
    /// An STL, 3MF, OBJ or zip file, or a solid description
    model: PathBuf,
    #[command(flatten)]
    placing: PlacingFlags,
}

#[derive(clap::Args)]
pub struct Contours {
    /// A formula in x, y and z, or `geodesic` for the distance along the surface
    #[arg(long, value_name = "FORMULA|geodesic", allow_hyphen_values = true)]
    field: String,
    /// The difference between levels, which lie at its multiples
    #[arg(long, value_name = "MM", allow_negative_numbers = true)]
    step: f64,
    /// How far a curve may stray from the true one
    #[arg(long, value_name = "MM", default_value_t = mould::DEFAULT_TOLERANCE, allow_negative_numbers = true)]
    tolerance: f64,
    /// The file to write: OBJ lines if its name ends in .obj, and otherwise JSON
    #[arg(short, long, value_name = "OUT.json")]
    output: PathBuf,
    #[command(flatten)]
    source: Source,
}

#[derive(clap::Args)]
struct ChannelSizes {
    /// Between the centre lines of neighbouring channels
    #[arg(long, value_name = "MM", allow_negative_numbers = true)]
    pitch: f64,
    /// The width of a channel
    #[arg(long, value_name = "MM", allow_negative_numbers = true)]
    diameter: f64,
    /// From the cavity's wall to a channel's centre line
    #[arg(long, value_name = "MM", allow_negative_numbers = true)]
    depth: f64,
}

#[derive(clap::Args)]
pub struct Mould {
    #[command(flatten)]
    sizes: ChannelSizes,
    /// round, or teardrop, whose roof does not sag when a half is printed face up
    #[arg(long, value_name = "SHAPE", default_value = "round", value_parser = section)]
    section: Section,
    /// Part the mould by a plane at this height. By default, the parting is found
    #[arg(long, value_name = "Z", allow_negative_numbers = true)]
    parting: Option<f64>,
    /// The halves are written as NAME-lower.stl and NAME-upper.stl
    #[arg(short, long, value_name = "NAME.stl")]
    output: PathBuf,
    /// Also write a project to slice: each half face up on a plate, with solid walls and no supports
    #[arg(long, value_name = "FILE.3mf")]
    project: Option<PathBuf>,
    /// Also write the parts of the model's surface on which a half would catch
    #[arg(long, value_name = "FILE.stl")]
    undercuts: Option<PathBuf>,
    /// Also write the channels alone, as a solid
    #[arg(long, value_name = "FILE.stl")]
    coolant: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

#[derive(clap::Args)]
pub struct Channels {
    #[command(flatten)]
    sizes: ChannelSizes,
    /// round, teardrop (prints without support) or teardrop_down (the same, for printing upside down)
    #[arg(long, value_name = "SHAPE", default_value = "round", value_parser = section)]
    section: Section,
    /// Split the block at this height, into MOULD-lower.stl and MOULD-upper.stl
    #[arg(long, value_name = "Z", allow_negative_numbers = true)]
    parting: Option<f64>,
    /// The STL file to write
    #[arg(short, long, value_name = "MOULD.stl")]
    output: PathBuf,
    /// Also write the channels alone, as a solid
    #[arg(long, value_name = "FILE.stl")]
    coolant: Option<PathBuf>,
    #[command(flatten)]
    source: Source,
}

#[derive(clap::Args)]
pub struct Export {
    /// The file to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// stl, svg or ssl. By default, the ending of the file's name
    #[arg(long, value_name = "FORMAT")]
    format: Option<String>,
    /// The thickness of a layer, such as that of the sheet to be cut. By default, layer_height
    #[arg(long, value_name = "MM", allow_negative_numbers = true)]
    thickness: Option<f64>,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    settings: SettingsFlags,
}

pub fn run(command: Command) -> Result {
    match command {
        Command::Contours(arguments) => contours(&arguments),
        Command::Mould(arguments) => halves(&arguments),
        Command::Channels(arguments) => channels(&arguments),
        Command::Export(arguments) => export(&arguments),
    }
}

impl Source {
    /// The model's name and its solid, as `read` gives it.
    fn load(&self, read: fn(&Path) -> Result<Model>) -> Result<(String, Solid)> {
        let model = read(&self.model)?;
        model.notices.iter().for_each(|notice| files::say("warning", &notice.message));
        let mut object = isoslice::scene::Object::from(model);
        object.transform = self.placing.matrix();
        Ok((object.name.clone(), object.solid()?))
    }
}

fn section(name: &str) -> Result<Section, serde_json::Error> {
    serde_json::from_value(name.into())
}

fn ending(path: &Path) -> Option<String> {
    path.extension().map(|ending| ending.to_string_lossy().to_ascii_lowercase())
}

fn contours(arguments: &Contours) -> Result {
    files::keep_apart([&arguments.source.model], [&arguments.output])?;
    let (_, solid) = arguments.source.load(files::load_one_surface)?;
    let curves = mould::contours(&solid, &arguments.field, arguments.step, Some(arguments.tolerance))?;
    if curves.is_empty() {
        files::say("warning", "The field passes no multiple of the step on this model, so there are no contours.");
    }
    let is_obj = ending(&arguments.output).is_some_and(|ending| ending == "obj");
    files::write(
        &arguments.output,
        &if is_obj { export::contours_obj(&curves) } else { export::contours_json(&curves) },
    )
}

impl ChannelSizes {
    fn with(&self, section: Section, parting: Option<f64>) -> MouldOptions {
        MouldOptions { pitch: self.pitch, diameter: self.diameter, depth: self.depth, section, parting }
    }
}

/// NAME-lower.stl for NAME.stl and the half `lower`.
fn path_of_half(output: &Path, half: &str) -> PathBuf {
    let mut file = output.file_stem().unwrap_or_default().to_owned();
    file.push(format!("-{half}.stl"));
    output.with_file_name(file)
}

/// Writes files that are made from a model. Every one is ready before any replaces an old one.
fn write_all(model: &PathBuf, outputs: &[(PathBuf, Vec<u8>)]) -> Result {
    files::keep_apart([model], outputs.iter().map(|(path, _)| path))?;
    let staged = outputs.iter().map(|(path, bytes)| Staged::new(path, |out| out.write_all(bytes)));
    staged.collect::<Result<Vec<_>>>()?.into_iter().try_for_each(Staged::commit)
}

fn describe(circuit: &Circuit) -> String {
    let [inlet, outlet] = [0, circuit.centre_line.len() - 1].map(|end| circuit.centre_line[end]);
    format!(
        "{:.0} mm of channel from {inlet:.1} to {outlet:.1}; least depth {:.2} mm, {:.1}% of it within 10% of the \
         depth; {:.1}% coverage",
        circuit.length,
        circuit.least_depth,
        100.0 * circuit.at_depth,
        100.0 * circuit.coverage
    )
}

fn halves(arguments: &Mould) -> Result {
    let (name, part) = arguments.source.load(files::load_one)?;
    let mould = mould::halves(&part, &arguments.sizes.with(arguments.section, arguments.parting))?;
    let stl = |half: &Half| (path_of_half(&arguments.output, half.name), export::stl(&half.surface));
    let mut outputs: Vec<_> = mould.halves.iter().map(stl).collect();
    outputs.extend(arguments.coolant.clone().map(|path| (path, export::stl(&mould.channels))));
    outputs.extend(arguments.undercuts.clone().map(|path| (path, export::stl(&mould.undercuts))));
    if let Some(path) = &arguments.project {
        outputs.push((path.clone(), project::save(&mould.scene(&name))?));
    }
    write_all(&arguments.source.model, &outputs)?;

    mould.notices.iter().for_each(|notice| files::say("warning", &notice.message));
    for ((path, _), half) in outputs.iter().zip(&mould.halves) {
        let role = if half.role == HalfKind::Core { "core" } else { "cavity" };
        let farthest = half.distances.iter().copied().fold(0.0, f32::max);
        let summary = format!("the {role} half; {}; at most {farthest:.1} mm from coolant", describe(&half.circuit));
        files::say(&path.display().to_string(), &summary);
    }
    let parting = match mould.parting.map(|z| format!("{:.1}", z + 0.0)) {
        [low, high] if low == high => format!("at z = {low}"),
        [low, high] => format!("from z = {low} to {high}"),
    };
    let ports = mould.port_thread.map_or("plain ports".to_owned(), |thread| format!("ports to tap {thread}"));
    let (vents, keys, bolts) = (mould.vents.len(), mould.keys.len(), mould.bolts.len());
    let fittings = format!("{vents} vents, {keys} keys, {bolts} holes for {} bolts, {ports}", mould.bolt_thread);
    files::say("done", &format!("parted {parting}; gate at {:.1}, {fittings}", mould.gate));
    Ok(())
}

fn channels(arguments: &Channels) -> Result {
    let &Channels { section, parting, ref output, .. } = arguments;
    let (_, part) = arguments.source.load(files::load_one)?;
    let mould = mould::build(&part, &arguments.sizes.with(section, parting))?;
    let path_for = |name: &str| if parting.is_some() { path_of_half(output, name) } else { output.clone() };
    let mut outputs: Vec<_> =
        mould.parts.iter().map(|(name, surface)| (path_for(name), export::stl(surface))).collect();
    outputs.extend(arguments.coolant.clone().map(|path| (path, export::stl(&mould.channels))));
    write_all(&arguments.source.model, &outputs)?;

    mould.notices.iter().for_each(|notice| files::say("warning", &notice.message));
    for ((path, _), circuit) in outputs.iter().zip(&mould.circuits) {
        files::say(&path.display().to_string(), &describe(circuit));
    }
    Ok(())
}

fn export(arguments: &Export) -> Result {
    let name = arguments.format.clone().or_else(|| ending(&arguments.output));
    let format: Format = name.ok_or(Refusal::NoFormat)?.parse()?;
    // An STL file may be scaled or repaired in place. Anything else would lose the model.
    let in_place = format == Format::Stl && ending(&arguments.source.model).is_some_and(|ending| ending == "stl");
    let model = (!in_place).then_some(&arguments.source.model);
    files::keep_apart(arguments.settings.files().iter().chain(model), [&arguments.output])?;
    let settings = arguments.settings.resolve()?.paths;
    let (name, solid) = arguments.source.load(files::load_one)?;
    let thickness = arguments.thickness.unwrap_or(settings.layers.layer_height);
    files::write(&arguments.output, &export::to_file(&solid, &name, format, thickness, &settings)?)
}

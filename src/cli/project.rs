//! `isoslice project`.

use std::path::PathBuf;

use isoslice::output::project;
use isoslice::scene::Scene;

use crate::scene::SceneFlags;
use crate::{Result, files};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to write the project
    #[arg(short, long, value_name = "OUT.3mf")]
    output: PathBuf,
    #[command(flatten)]
    scene: SceneFlags,
}

pub fn run(arguments: &Arguments) -> Result {
    files::keep_apart(arguments.scene.inputs(), [&arguments.output])?;
    let opened = arguments.scene.open()?;
    let mut scene = Scene::default();
    (scene.plates, scene.settings) = (opened.plates(None)?, opened.overrides.clone());
    let objects = || scene.plates.iter().flat_map(|plate| &plate.objects);
    files::write(&arguments.output, &project::save(&scene)?)?;
    opened.notices().for_each(|notice| files::say("warning", &notice.message));
    files::say("done", &format!("objects: {}, plates: {}", objects().count(), scene.plates.len()));
    Ok(())
}

//! `isoslice info`.

use std::path::PathBuf;

use crate::{Result, files};

#[derive(clap::Args)]
pub struct Arguments {
    /// An STL, 3MF, OBJ or zip file, or a solid description
    model: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result {
    let info = files::load_one(&arguments.model)?.info();
    if arguments.json {
        return files::print(&serde_json::to_string(&info)?);
    }
    let [x, y, z] = info.size;
    files::print(&format!(
        "size       {x:.3} x {y:.3} x {z:.3} mm\nvolume     {:.3} mm³\ntriangles  {}",
        info.volume, info.triangles
    ))?;
    info.warnings.iter().for_each(|warning| files::say("warning", warning));
    Ok(())
}

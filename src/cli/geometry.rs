//! Geometry commands.

#[derive(clap::Subcommand)]
pub enum Command {}

pub fn run(command: Command) -> crate::Result {
    match command {}
}

//! `ambitg completions`.

use anyhow::Result;
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::cli::args::Cli;
use crate::cli::{Status, output};

#[derive(Args)]
pub struct Arguments {
    /// The shell for which to write the script
    shell: Shell,
}

pub fn completions(arguments: &Arguments) -> Result<Status> {
    // The generator panics if it cannot write, so it is not given the real output.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "ambitg", &mut script);
    output::print(&String::from_utf8_lossy(&script))?;
    Ok(Status::Normal)
}

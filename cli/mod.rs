//! The command line: arguments in, exit status out. Only this module opens files and streams.

mod args;
mod console;
mod files;
mod run;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use crate::bootstrap::Refusal;
use args::{Cli, Command};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Normal = 0,
    /// An AMBIT/G error, or a check that found something.
    Error = 1,
    /// Bad usage, or a file that cannot be read.
    Usage = 2,
    Limit = 3,
}

pub fn main() -> ExitCode {
    let status = execute(Cli::parse_from(arguments()).command).unwrap_or_else(|error| {
        let (status, message) = match error.downcast_ref::<Refusal>() {
            Some(refusal) => (
                Status::Error,
                format!(
                    "{refusal} {:?} {:?}",
                    refusal.text.files,
                    refusal
                        .text
                        .content
                        .get(refusal.mistake.span.start..)
                        .map(|rest| rest.lines().next())
                ),
            ),
            None => (Status::Usage, format!("error: {error:#}")),
        };
        let _ = writeln!(std::io::stderr(), "{message}");
        status
    });
    ExitCode::from(status as u8)
}

/// The arguments, with `run` put in where no command is named.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let needs_none = |first: &OsString| {
        ["help", "-h", "--help", "-V", "--version"].iter().any(|word| first == word)
            || Cli::command().find_subcommand(first).is_some()
    };
    if arguments.get(1).is_some_and(|first| !needs_none(first)) {
        arguments.insert(1, "run".into());
    }
    arguments
}

fn execute(command: Command) -> Result<Status> {
    match command {
        Command::Run(arguments) => run::run(&arguments),
    }
}

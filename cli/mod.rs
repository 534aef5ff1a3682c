//! The command line: arguments in, exit status out. Only this module opens files and streams.

mod args;
mod catalog;
mod commands;
mod console;
mod debugging;
mod decoding;
mod drawing;
mod files;
mod grants;
mod imports;
mod input_decoding;
mod output;
mod prompt;
mod quantities;
mod run_options;
mod runner;
mod signals;
mod snapshots;
mod statistics;
mod stdio;
mod storing;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, bail};
use clap::error::ErrorKind;
use clap::{CommandFactory, Parser};

use crate::bootstrap::Refusal;
use crate::tools::diagnostics::{self, near};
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
    let status = arguments().and_then(|arguments| execute(parse(arguments).command));
    ExitCode::from(status.unwrap_or_else(|error| give_up(&error)) as u8)
}

/// Reports what has kept a command from doing its work.
fn give_up(error: &anyhow::Error) -> Status {
    if output::is_closed_pipe(error) {
        Status::Normal
    } else if let Some(refusal) = error.downcast_ref::<Refusal>() {
        output::complain(&diagnostics::of_refusal(refusal));
        Status::Error
    } else {
        output::inform(&format!("error: {error:#}"));
        if error.is::<files::TooLarge>() { Status::Limit } else { Status::Usage }
    }
}

/// The arguments, with `run` put in where no command is named.
fn arguments() -> Result<Vec<OsString>> {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let Some(first) = arguments.get(1) else { return Ok(arguments) };
    let (cli, word) = (Cli::command(), first.to_string_lossy());
    let commands = || cli.get_subcommands().map(|command| command.get_name()).chain(["help"]);
    if commands().chain(["-h", "--help", "-V", "--version"]).any(|known| known == word) {
        return Ok(arguments);
    }
    let is_program =
        || files::file_named(first.as_ref()).is_some() || catalog::text(&word).is_some();
    if let Some(help) = near::suggestion(&word, commands()).filter(|_| !is_program()) {
        bail!("there is no command or program `{word}`\nhelp: {help}");
    }
    arguments.insert(1, "run".into());
    Ok(arguments)
}

/// What follows `--` is for the program. But in `ambitg run -- -odd-name` no program has been named
/// yet, so there the first word after `--` is the program.
fn parse(mut arguments: Vec<OsString>) -> Cli {
    let error = match Cli::try_parse_from(&arguments) {
        Ok(cli) => return cli,
        Err(error) => error,
    };
    let dashes = arguments.iter().position(|argument| argument == "--");
    let dashes = dashes.filter(|dashes| dashes + 1 < arguments.len());
    let (Some(dashes), ErrorKind::MissingRequiredArgument) = (dashes, error.kind()) else {
        error.exit()
    };
    arguments.swap(dashes, dashes + 1);
    let program = &mut arguments[dashes];
    if program.len() > 1 && program.as_encoded_bytes().starts_with(b"-") {
        *program = Path::new(".").join(&*program).into();
    }
    Cli::parse_from(arguments)
}

fn execute(command: Command) -> Result<Status> {
    match command {
        Command::Run(arguments) => commands::run::run(&arguments),
        Command::Check(arguments) => commands::check::check(&arguments),
        Command::Source(arguments) => commands::source::source(&arguments),
        Command::Examples => commands::examples::examples(),
        Command::Explain(arguments) => commands::explain::explain(&arguments),
        Command::Completions(arguments) => commands::completions::completions(&arguments),
        Command::Agd(arguments) => commands::agd::agd(&arguments),
        Command::Resume(arguments) => commands::resume::resume(&arguments),
        Command::Expand(arguments) => commands::expand::expand(&arguments),
        Command::Verify(arguments) => commands::verify::verify(&arguments),
        Command::Compare(arguments) => commands::compare::compare(&arguments),
        Command::Draw(arguments) => commands::draw::run(&arguments),
        Command::View(arguments) => commands::view::run(&arguments),
    }
}

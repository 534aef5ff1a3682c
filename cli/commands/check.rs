//! `ambitg check`.

use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, ValueEnum};

use crate::bootstrap::Setup;
use crate::cli::args::Program;
use crate::cli::{Status, catalog, files, output, quantities};
use crate::machine::Budget;
use crate::machine::devices::tape::Text;
use crate::tools::check::{self, Finding};
use crate::tools::diagnostics::words::{counted, listed};

const ANY_PROGRAM: &str = "A file, with or without `.ambitg`, or anything that `examples` lists";

#[derive(Args)]
#[command(mut_arg("program", |program| program.help(ANY_PROGRAM)))]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    /// Give up loading after this long, for packages run while they load
    #[arg(long, value_name = "SECONDS", value_parser = quantities::seconds, default_value = "300")]
    timeout: Duration,
    /// Give up loading when nodes, names and definitions take more than this
    #[arg(long, value_name = "SIZE", value_parser = quantities::size, default_value = "1G")]
    max_memory: usize,
    /// How to report the problems
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Messages on standard error
    Text,
    /// One array on standard output, for editors
    Json,
}

pub fn check(arguments: &Arguments) -> Result<Status> {
    let deadline = Instant::now().checked_add(arguments.timeout);
    let budget = Budget { deadline, memory: Some(arguments.max_memory), ..Budget::default() };
    let findings = check::check(&setup(&arguments.program)?, &budget)?;
    let status = match findings.iter().find(|finding| finding.is_error()) {
        _ if findings.iter().any(Finding::is_limit) => Status::Limit,
        Some(_) => Status::Error,
        None => Status::Normal,
    };
    match arguments.format {
        Format::Text => print_messages(&findings),
        Format::Json => output::print(&(serde_json::to_string_pretty(&findings)? + "\n"))?,
    }
    Ok(status)
}

/// A package and the definition can be checked, although they cannot be run by themselves. The
/// definition is checked with its patches.
fn setup(given: &Program) -> Result<Setup> {
    let name = &given.program;
    let built_in = match &*name.to_string_lossy() {
        "interpreter" => Some(given.setup_of(Text::new("", ""), None)?.interpreter),
        "loader" => Some(given.setup_of(Text::new("", ""), None)?.loader),
        name => catalog::text(name),
    };
    match (files::program(name), built_in) {
        (Err(_), Some(text)) if files::file_named(name).is_none() => given.setup_of(text, None),
        (found, _) => found.and_then(|(text, hints)| given.setup_of(text, hints)),
    }
}

fn print_messages(findings: &[Finding]) {
    for finding in findings {
        output::inform(&format!("{}\n", finding.text(output::wants_colour())));
    }
    if !findings.is_empty() {
        let errors = findings.iter().filter(|finding| finding.is_error()).count();
        let counts = [(errors, "error"), (findings.len() - errors, "warning")].into_iter();
        let counts =
            counts.filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun));
        output::inform(&format!("found {}", listed(counts)));
    }
}

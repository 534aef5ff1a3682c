//! `ambitg view`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use crate::cli::args::{Program, Running};
use crate::cli::drawing::{DivertedConsole, deliver, title};
use crate::cli::runner::finish;
use crate::cli::{Status, output};
use crate::machine::{Machine, Outcome};
use crate::tools::pictures::Format;
use crate::tools::pictures::view::{self, Recorded, Window};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    /// Write the page to this file, and not to standard output
    #[arg(short, long, value_name = "FILE.html")]
    output: Option<PathBuf>,
    /// Begin to record after this many of the program's rules
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: u64,
    /// Record no more than this many rules
    #[arg(long, value_name = "N", default_value_t = 2000,
        value_parser = clap::value_parser!(u64).range(1..=100_000))]
    rules: u64,
    #[command(flatten)]
    running: Running,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    if let Some(Format::Svg | Format::Dot) = arguments.output.as_deref().and_then(Format::of) {
        bail!("a run is recorded as HTML; it is `ambitg draw` that writes SVG and DOT");
    }
    let mut machine = Machine::new(&arguments.program.setup()?)?;
    let budget = arguments.running.prepare(&mut machine);
    let mut host = DivertedConsole { divert: arguments.output.is_none() };
    match machine.load(&mut host, &budget) {
        Outcome::Paused => {}
        outcome => return finish(&machine, outcome, &budget),
    }
    let window = Window { skip: arguments.skip, rules: arguments.rules };
    let Recorded { page, window, outcome } =
        view::record(&mut machine, &title(&arguments.program.program), window, &mut host, &budget);
    let (goes_on, count) = (matches!(outcome, Outcome::Paused), machine.count(0));
    let status = finish(&machine, outcome, &budget)?;
    let Some(page) = page else {
        bail!("the run ends after {count} rules, so --skip {} leaves nothing", arguments.skip);
    };
    deliver(arguments.output.as_deref(), &page)?;
    if goes_on {
        output::inform(&format!("note: the page has {window}; --skip and --rules choose others"));
    }
    Ok(status)
}

//! `ambitg agd`.

use anyhow::{Result, bail};
use clap::Args;

use crate::cli::args::{Program, Running};
use crate::cli::console::Console;
use crate::cli::debugging::{ConsoleFrontend, status};
use crate::cli::run_options::RunOptions;
use crate::cli::{Status, snapshots};
use crate::machine::Machine;
use crate::tools::debugger::Timeline;

#[derive(Args)]
#[command(mut_arg("program", |program| program.help("A program, as for `run`, or a snapshot")))]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    options: RunOptions,
}

pub fn agd(Arguments { program, running, options }: &Arguments) -> Result<Status> {
    let mut machine = open(program)?;
    let budget = options.prepare(&mut machine, running)?;
    let outcome = machine.load(&mut Console, &budget);
    let frontend = ConsoleFrontend::new(&program.program, running, options, budget);
    frontend.debug(Timeline::new(machine), outcome, |session| {
        if session.timeline.machine().is_loaded() { Status::Normal } else { status(session.halt) }
    })
}

fn open(program: &Program) -> Result<Machine> {
    if !snapshots::is_snapshot(&program.program) {
        return Ok(Machine::new(&program.setup()?)?);
    }
    if !program.system.is_built_in() || !program.packages.is_empty() || program.levels != 1 {
        bail!("a snapshot brings its own interpreter, loader, patches, packages and levels");
    }
    snapshots::read(&program.program)
}

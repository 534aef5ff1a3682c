//! `ambitg expand`.

use anyhow::Result;
use clap::Args;

use crate::cli::args::Program;
use crate::cli::runner::finish;
use crate::cli::{Status, output};
use crate::machine::{Budget, Machine, Outcome, Scripted};
use crate::tools::expand::{self, Loaded};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
}

pub fn expand(arguments: &Arguments) -> Result<Status> {
    let mut machine = Machine::new(&arguments.program.setup()?)?;
    let (before, budget) = (machine.kernel.clone(), Budget::default());
    match machine.load(&mut Scripted::default(), &budget) {
        Outcome::Paused | Outcome::Stopped => {}
        other => return finish(&machine, other, &budget),
    }
    let program = Loaded { kernel: &machine.kernel, before: &before, start: machine.rule(0) };
    output::print(&expand::expand(&program)?)?;
    Ok(Status::Normal)
}

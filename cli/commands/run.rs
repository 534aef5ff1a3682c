//! `ambitg run`.

use anyhow::{Result, bail};
use clap::Args;

use crate::cli::args::{Program, Running};
use crate::cli::runner::{Observing, carry_out};
use crate::cli::{Status, snapshots};
use crate::machine::Machine;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    observing: Observing,
}

pub fn run(Arguments { program, running, observing }: &Arguments) -> Result<Status> {
    if snapshots::is_snapshot(&program.program) {
        bail!("{} is a snapshot; `ambitg resume` carries it on", program.program.display());
    }
    carry_out(Machine::new(&program.setup()?)?, &program.program, running, observing)
}

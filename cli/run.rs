//! `ambitg run`.

use anyhow::{Context, Result};
use clap::Args;

use super::args::{Program, Running};
use super::console::Console;
use super::workings::Workings;
use super::{Status, output};
use crate::diagnostics;
use crate::machine::{Budget, Machine, Outcome};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    workings: Workings,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let mut machine = Machine::new(&arguments.program.setup()?)?;
    let budget = arguments.running.prepare(&mut machine);
    arguments.workings.prepare(&mut machine, arguments.running.threshold);
    let outcome = machine.run(&mut Console, &budget);
    let status = finish(&machine, outcome, &budget);
    arguments.workings.show(&machine)?;
    status
}

/// Says how a run has ended, unless that was normally, and gives the status to exit with.
pub fn finish(machine: &Machine, outcome: Outcome, budget: &Budget) -> Result<Status> {
    let (diagnostic, status) = match outcome {
        Outcome::Stopped | Outcome::Paused => return Ok(Status::Normal),
        Outcome::Host(error) => return Err(error).context("the program's input or output failed"),
        Outcome::Failed(report) => (diagnostics::of_report(machine, &report), Status::Error),
        Outcome::Limit(limit) => (diagnostics::of_limit(machine, limit, budget), Status::Limit),
    };
    output::complain(&diagnostic);
    Ok(status)
}

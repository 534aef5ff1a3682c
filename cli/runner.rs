//! Carries out a run for `run` and `resume`, and says for any command how a run has ended.

use std::io;
use std::path::Path;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};

use super::args::Running;
use super::console::{Batch, Console};
use super::debugging::{self, ConsoleFrontend};
use super::run_options::RunOptions;
use super::stdio::{Stream, Writer};
use super::{Status, output, signals};
use crate::machine::devices::process;
use crate::machine::{Budget, Host, Limit, Machine, Outcome};
use crate::tools::check;
use crate::tools::debugger::Timeline;
use crate::tools::debugger::trace::{self, Detail};
use crate::tools::diagnostics;

/// How a run that is not begun in the debugger is watched.
#[derive(Args)]
pub struct Observing {
    /// Tell of each rule on standard error: its bindings, the links that it swings, and its exit
    #[arg(long, value_name = "WHAT", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "program")]
    trace: Option<Traced>,
    /// Open the debugger if the run ends in an error or at a limit
    #[arg(long)]
    debug: bool,
    #[command(flatten)]
    options: RunOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Traced {
    /// The program's rules
    Program,
    /// Those, and the interpreter's rules beneath each
    Definition,
}

/// Runs a machine that was made from `path`.
pub fn carry_out(
    mut machine: Machine,
    path: &Path,
    running: &Running,
    observing: &Observing,
) -> Result<Status> {
    let options = &observing.options;
    let budget = options.prepare(&mut machine, running)?;
    observing.catch_signals()?;
    let (timeline, outcome) = if observing.debug {
        observing.run_recorded(machine, &budget)
    } else {
        let outcome = observing.run(&mut machine, &mut Batch, &budget);
        if !observing.opens_debugger(&outcome) {
            return options.report(&machine, outcome, &budget);
        }
        (Timeline::new(machine), outcome)
    };
    if !observing.opens_debugger(&outcome) {
        return options.report(timeline.machine(), outcome, &budget);
    }
    ConsoleFrontend::new(path, running, options, budget)
        .debug(timeline, outcome, |session| debugging::status(session.halt))
}

impl Observing {
    fn catch_signals(&self) -> io::Result<()> {
        if self.options.save.is_some() {
            signals::catch_termination()?;
        }
        if Console::is_interactive() || self.options.is_wanted() {
            signals::catch_ctrl_c()?;
        }
        Ok(())
    }

    fn run(&self, machine: &mut Machine, host: &mut dyn Host, budget: &Budget) -> Outcome {
        match load(machine, host, budget) {
            Outcome::Paused => {}
            outcome => return outcome,
        }
        let detail = match self.trace {
            None => return machine.run(host, budget),
            Some(Traced::Program) => Detail::Program,
            Some(Traced::Definition) => Detail::Definition,
        };
        trace::run(machine, detail, &mut Writer(Stream::Error), host, budget)
    }

    /// Runs so that the debugger could go back afterwards.
    fn run_recorded(&self, mut machine: Machine, budget: &Budget) -> (Timeline, Outcome) {
        let loading = load(&mut machine, &mut Console, budget);
        let mut timeline = Timeline::new(machine);
        let outcome = match loading {
            Outcome::Paused if self.trace.is_none() => timeline.run(&mut Console, budget),
            Outcome::Paused => {
                timeline.advance(&mut Console, |machine, host| self.run(machine, host, budget))
            }
            outcome => outcome,
        };
        (timeline, outcome)
    }

    fn opens_debugger(&self, outcome: &Outcome) -> bool {
        match outcome {
            Outcome::Limit(Limit::Interrupt) => {
                Console::is_interactive() && !signals::is_terminating()
            }
            Outcome::Failed(_) | Outcome::Limit(_) => self.debug,
            Outcome::Stopped | Outcome::Paused | Outcome::Host(_) => false,
        }
    }
}

/// Loads the program, unless that has been done, and warns of what it is likely to get wrong.
fn load(machine: &mut Machine, host: &mut dyn Host, budget: &Budget) -> Outcome {
    if machine.is_loaded() {
        return Outcome::Paused;
    }
    let outcome = machine.load(host, budget);
    if matches!(outcome, Outcome::Paused | Outcome::Stopped) {
        for warning in check::warnings(&machine.kernel) {
            output::inform(&format!("{}\n", warning.text(output::wants_colour())));
        }
    }
    outcome
}

/// Says how a run has ended, unless that was normally, and gives the status to exit with.
pub fn finish(machine: &Machine, outcome: Outcome, budget: &Budget) -> Result<Status> {
    let (diagnostic, status) = match outcome {
        Outcome::Stopped | Outcome::Paused => return Ok(Status::Normal),
        Outcome::Host(error) => return Err(error).context("the program's input or output failed"),
        Outcome::Failed(report) if report.fault.code == process::FAILED => {
            return Ok(Status::Error);
        }
        Outcome::Failed(report) => (diagnostics::of_report(machine, &report), Status::Error),
        Outcome::Limit(limit) => (diagnostics::of_limit(machine, limit, budget), Status::Limit),
    };
    output::complain(&diagnostic);
    Ok(status)
}

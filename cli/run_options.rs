//! What `run`, `resume` and `agd` do around a run: `--input`, `--show`, `--save` and `--stats`.

use std::io;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::args::Running;
use super::console::{Console, MOST_INPUT};
use super::runner::finish;
use super::statistics::Statistics;
use super::{Status, output, snapshots};
use crate::machine::{Budget, Machine, Outcome};
use crate::tools::debugger::Viewpoint;
use crate::tools::debugger::grammar::commands::Request;
use crate::tools::debugger::grammar::requests::{self, Query, RequestError};
use crate::tools::inspect::source_map::SourceMap;

/// What a run is given to read, and what is asked of it when it has ended, however that is.
#[derive(Args)]
pub struct RunOptions {
    /// Give the program this file as its terminal input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Answer a debugger request after the run, such as 'p y/d/d' (repeatable)
    #[arg(long, value_name = "REQUEST", value_parser = queries)]
    show: Vec<Vec<Query>>,
    /// Write a snapshot when the run ends, however it ends
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    #[command(flatten)]
    statistics: Statistics,
}

fn queries(line: &str) -> Result<Vec<Query>, RequestError> {
    let queries = requests::parse(line).into_iter().map(|request| match request? {
        Request::Query(query) => Ok(query),
        _ => Err(RequestError::early(
            "only a request that examines can be shown; `ambitg agd` takes all",
        )),
    });
    queries.collect()
}

impl RunOptions {
    /// Whether anything would be lost if the process were killed.
    pub fn is_wanted(&self) -> bool {
        self.save.is_some() || self.statistics.is_wanted() || !self.show.is_empty()
    }

    /// Equips a machine and gives its budget. A mistake in a flag is found now, and wastes no run.
    pub fn prepare(&self, machine: &mut Machine, running: &Running) -> Result<Budget> {
        self.save.as_deref().map(snapshots::check_place).transpose()?;
        self.give_input(machine)?;
        let budget = running.prepare(machine);
        machine.kernel.peripherals_mut().process.is_interactive &= self.input.is_none();
        self.statistics.prepare(machine, running.threshold);
        Ok(budget)
    }

    fn give_input(&self, machine: &mut Machine) -> Result<()> {
        let Some(path) = &self.input else { return Ok(()) };
        if machine.kernel.terminal().ended {
            bail!("this run has had the end of its input, so it cannot be given more");
        }
        machine.kernel.terminal_mut().feed(Some(&Console::read_as_input(path)?));
        machine.kernel.terminal_mut().feed(None);
        Ok(())
    }

    pub fn report(&self, machine: &Machine, outcome: Outcome, budget: &Budget) -> Result<Status> {
        self.conclude(machine, || finish(machine, outcome, budget), || waiting_input(machine))
    }

    /// Saves, reports, shows and counts, each whatever has become of the run and of the others. The
    /// save comes first, since a reader could keep any of the others waiting.
    pub fn conclude(
        &self,
        machine: &Machine,
        report: impl FnOnce() -> Result<Status>,
        more_input: impl FnOnce() -> String,
    ) -> Result<Status> {
        let saved = self.save.as_ref().map(|path| snapshots::write(path, machine, &more_input()));
        let status = report();
        let shown = self.show(machine);
        let counted = self.statistics.show(machine);
        saved.transpose()?;
        counted?;
        Ok(match (status?, shown?) {
            (Status::Normal, false) => Status::Usage,
            (status, _) => status,
        })
    }

    /// Tells whether every request could be answered.
    fn show(&self, machine: &Machine) -> io::Result<bool> {
        if self.show.is_empty() {
            return Ok(true);
        }
        let view = Viewpoint { machine, map: &SourceMap::of(&machine.kernel), level: 0 };
        let mut all_answered = true;
        for query in self.show.iter().flatten() {
            match view.answer(query) {
                Ok(answer) => Console::say(&answer)?,
                Err(error) => {
                    all_answered = false;
                    output::inform(&format!("error: `--show` has no answer: {error}"));
                }
            }
        }
        Ok(all_answered)
    }
}

/// The rest of a pipe, which a run that is carried on later would otherwise never see.
fn waiting_input(machine: &Machine) -> String {
    if machine.has_stopped() || machine.kernel.terminal().ended {
        return String::new();
    }
    let (input, is_cut) = Console::take_waiting_input();
    if is_cut {
        let most = MOST_INPUT >> 20;
        output::inform(&format!("warning: the snapshot holds only the next {most} MiB of input"));
    }
    input
}

//! The debugger's frontend, for `agd` and `--debug`: the console, the limits and the files of this
//! process.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use anyhow::Result;

use super::args::Running;
use super::console::Console;
use super::run_options::RunOptions;
use super::{Status, drawing, output, prompt, signals, snapshots};
use crate::machine::{Budget, Host, Machine, Outcome};
use crate::tools::debugger::{Frontend, Halt, Session, Timeline, Viewpoint};
use crate::tools::diagnostics::Diagnostic;

/// The status of a run that is left as it stands.
pub fn status(halt: Halt) -> Status {
    match halt {
        Halt::Ended => Status::Normal,
        Halt::Failed => Status::Error,
        Halt::Limit | Halt::Paused => Status::Limit,
    }
}

pub struct ConsoleFrontend<'a> {
    running: &'a Running,
    options: &'a RunOptions,
    /// That of the run which has led to the debugger.
    budget: Budget,
    /// Where `/S` saves if it is given no file.
    snapshot: PathBuf,
    /// What `/draw` calls the program.
    title: String,
}

impl<'a> ConsoleFrontend<'a> {
    pub fn new(
        program: &Path,
        running: &'a Running,
        options: &'a RunOptions,
        budget: Budget,
    ) -> Self {
        let usual = Path::new(program.file_stem().unwrap_or_default()).with_added_extension("save");
        let snapshot = options.save.clone().unwrap_or(usual);
        ConsoleFrontend { running, options, budget, snapshot, title: drawing::title(program) }
    }

    /// Opens the debugger on a run that has stopped with this outcome, until the user quits.
    pub fn debug(
        mut self,
        timeline: Timeline,
        outcome: Outcome,
        status: impl Fn(&Session) -> Status,
    ) -> Result<Status> {
        signals::release_termination();
        let session = RefCell::new(Session::new(timeline));
        let conversed = self.converse(&session, outcome);
        let session = session.into_inner();
        let status = conversed.map(|()| status(&session));
        self.options.conclude(
            session.timeline.machine(),
            || status,
            || session.timeline.input_ahead(),
        )
    }

    fn converse(&mut self, session: &RefCell<Session>, outcome: Outcome) -> Result<()> {
        let standing = session.borrow_mut().arrive(outcome, &self.budget.clone(), self)?;
        if !Console::is_interactive() {
            output::inform(standing.trim_end());
            return prompt::converse_by_lines(session, self);
        }
        signals::catch_ctrl_c()?;
        self.say(&format!("{standing}`/help` lists the requests, `/R` runs on, `/q` quits\n"))?;
        prompt::converse_at_terminal(session, self)
    }
}

impl Host for ConsoleFrontend<'_> {
    fn read(&mut self) -> io::Result<Option<String>> {
        Console.read()
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        Console.write(text)
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        Console.write_error(text)
    }
}

impl Frontend for ConsoleFrontend<'_> {
    fn say(&mut self, lines: &str) -> io::Result<()> {
        if lines.is_empty() { Ok(()) } else { Console::say(lines) }
    }

    fn complain(&mut self, diagnostic: &Diagnostic, gives_up: bool) {
        // If standard output has failed, the next answer will find that out.
        let _ = Console::say("");
        output::complain(diagnostic);
        if gives_up {
            output::inform("");
        }
    }

    fn budget(&mut self, machine: &Machine) -> Budget {
        let budget = self.running.budget(machine);
        budget.interrupt.store(false, Ordering::Relaxed);
        budget
    }

    fn save(&mut self, timeline: &Timeline, file: Option<&str>) -> Result<String, String> {
        let path = file.map_or(self.snapshot.as_path(), Path::new);
        snapshots::write(path, timeline.machine(), &timeline.input_ahead())
            .map(|()| path.display().to_string())
            .map_err(|error| format!("{error:#}"))
    }

    fn draw(&mut self, view: Viewpoint, file: &str) -> Result<(), String> {
        drawing::state(view, &self.title, Path::new(file)).map_err(|error| format!("{error:#}"))
    }
}

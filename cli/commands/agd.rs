//! `ambitg agd`, and the debugger's frontend: the console, the limits and the files of this process.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use anyhow::{Result, bail};
use clap::Args;

use super::draw;
use crate::cli::args::{Program, Running};
use crate::cli::console::Console;
use crate::cli::ending::Ending;
use crate::cli::{Status, output, prompt, signals, snapshots};
use crate::machine::{Budget, Host, Machine, Outcome};
use crate::tools::debugger::{Frontend, Halt, Session, Timeline, Viewpoint};
use crate::tools::diagnostics::Diagnostic;

#[derive(Args)]
#[command(mut_arg("program", |program| program.help("A program, as for `run`, or a snapshot")))]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    running: Running,
    #[command(flatten)]
    ending: Ending,
}

pub fn agd(Arguments { program, running, ending }: &Arguments) -> Result<Status> {
    let mut machine = open(program)?;
    let budget = ending.prepare(&mut machine, running)?;
    let outcome = machine.load(&mut Console, &budget);
    let frontend = ConsoleFrontend::new(&program.program, running, ending, budget);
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
    ending: &'a Ending,
    /// That of the run which has led to the debugger.
    budget: Budget,
    /// Where `/S` saves if it is given no file.
    snapshot: PathBuf,
    /// What `/draw` calls the program.
    title: String,
}

impl<'a> ConsoleFrontend<'a> {
    pub fn new(program: &Path, running: &'a Running, ending: &'a Ending, budget: Budget) -> Self {
        let usual = Path::new(program.file_stem().unwrap_or_default()).with_added_extension("save");
        let snapshot = ending.save.clone().unwrap_or(usual);
        ConsoleFrontend { running, ending, budget, snapshot, title: draw::title(program) }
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
        self.ending.conclude(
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
        draw::state(view, &self.title, Path::new(file)).map_err(|error| format!("{error:#}"))
    }
}

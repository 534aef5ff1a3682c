//! The commands, and the groups of flags that several of them share.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, Parser, Subcommand};

use super::console::Console;
use super::files;
use super::grants::Grants;
use super::{quantities, signals};
use crate::bootstrap::{MOST_LEVELS, Setup};
use crate::machine::devices::tape::Text;
use crate::machine::{Budget, Machine};
use crate::specializer::Specializer;

const AFTER_HELP: &str = "\
To begin with:
  ambitg reverse1                          run an example
  ambitg source reverse1 > mine.ambitg     take a copy to change
  ambitg check mine                        look for mistakes in it
  ambitg help run                          see the options of a command

Exit status: 0 normal, 1 an AMBIT/G error, 2 bad usage or an unreadable file, 3 a limit reached.";

/// Runs AMBIT/G programs on an interpreter and a loader that are written in AMBIT/G.
#[derive(Parser)]
#[command(name = "ambitg", version, after_help = AFTER_HELP)]
#[command(override_usage = "ambitg <COMMAND> [OPTIONS]\n       ambitg <PROGRAM> [OPTIONS]")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program (the word `run` may be left out)
    Run(super::commands::run::Arguments),
    /// Open the debugger, stopped before the program's first rule
    Agd(super::commands::agd::Arguments),
    /// Carry on a run that was saved
    Resume(super::commands::resume::Arguments),
    /// Print a program in the 1971 notation, as it has been loaded
    Expand(super::commands::expand::Arguments),
    /// Find a program's mistakes without running it
    Check(super::commands::check::Arguments),
    /// Check the definition of the language: the built-in one, or yours
    Verify(super::commands::verify::Arguments),
    /// Find where your definition of the language parts from the built-in one
    Compare(super::commands::compare::Arguments),
    /// Print the interpreter, the loader, a package, an example, a variant or a case as one loadable file
    Source(super::commands::source::Arguments),
    /// List the built-in examples, guest languages, packages and variants
    Examples,
    /// Explain an error code
    Explain(super::commands::explain::Arguments),
    /// Print a script that makes a shell complete these commands
    Completions(super::commands::completions::Arguments),
    /// Draw a program, a rule or the data, as SVG, DOT or an HTML book
    Draw(super::commands::draw::Arguments),
    /// Record a run as a page to step through in a browser
    View(super::commands::view::Arguments),
}

/// The definition of the language.
#[derive(Args)]
pub struct System {
    /// Use this interpreter instead of the built-in one
    #[arg(long, value_name = "FILE")]
    pub interpreter: Option<PathBuf>,
    /// Use this loader instead of the built-in one
    #[arg(long, value_name = "FILE")]
    pub loader: Option<PathBuf>,
    /// Lay these pages over the interpreter: a file or a built-in variant (repeatable)
    #[arg(long = "patch", value_name = "FILE_OR_VARIANT")]
    pub patches: Vec<PathBuf>,
    /// Lay these pages over the loader (repeatable)
    #[arg(long = "loader-patch", value_name = "FILE")]
    pub loader_patches: Vec<PathBuf>,
}

/// A program, and all that it is loaded with.
#[derive(Args)]
pub struct Program {
    /// A file, with or without `.ambitg`, the name of a built-in example or guest, or `-` for standard input
    pub program: PathBuf,
    /// Load a package first: a built-in one or a file (repeatable)
    #[arg(long = "with", value_name = "PACKAGE")]
    pub packages: Vec<PathBuf>,
    /// Run under this many copies of the interpreter, each interpreting the next
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=MOST_LEVELS as i64))]
    pub levels: u8,
    #[command(flatten)]
    pub system: System,
}

/// How a run is carried out, and how far it may go.
#[derive(Args)]
pub struct Running {
    /// Use the stepper alone, and make no native code
    #[arg(long)]
    pub no_specialize: bool,
    /// Specialize a rule once it has run this often (0 compiles everything at once)
    #[arg(long, value_name = "N", default_value_t = Specializer::DEFAULT_THRESHOLD)]
    pub threshold: u32,
    /// Stop after this many of the program's rules
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop after this long, waits for input included
    #[arg(long, value_name = "SECONDS", value_parser = quantities::seconds)]
    pub timeout: Option<Duration>,
    /// Stop when nodes, names and definitions take more than this
    #[arg(long, value_name = "SIZE", value_parser = quantities::size, default_value = "1G")]
    pub max_memory: usize,
    #[command(flatten)]
    pub grants: Grants,
    /// Arguments for the program. One that names a file lets the program read that file
    #[arg(index = 2, last = true, value_name = "ARGUMENT")]
    pub arguments: Vec<String>,
}

impl System {
    pub fn setup(&self, program: Text) -> Result<Setup> {
        let mut setup = Setup { finder: Some(super::imports::find), ..Setup::new(program) };
        for (text, path) in
            [(&mut setup.interpreter, &self.interpreter), (&mut setup.loader, &self.loader)]
        {
            if let Some(path) = path {
                *text = files::read_named(path)?;
            }
        }
        let read = |names: &[PathBuf]| {
            names.iter().map(|name| files::patch(name)).collect::<Result<Vec<_>>>()
        };
        Ok(setup.patched(&read(&self.patches)?, &read(&self.loader_patches)?)?)
    }

    /// Whether no flag has changed the definition.
    pub fn is_built_in(&self) -> bool {
        let is_patched = !self.patches.is_empty() || !self.loader_patches.is_empty();
        self.interpreter.is_none() && self.loader.is_none() && !is_patched
    }
}

impl Program {
    pub fn setup(&self) -> Result<Setup> {
        let (program, hints) = files::program(&self.program)?;
        self.setup_of(program, hints)
    }

    /// The same for a text that has been found in some other way.
    pub fn setup_of(&self, program: Text, hints: Option<Text>) -> Result<Setup> {
        let packages =
            self.packages.iter().map(|name| files::package(name)).collect::<Result<_>>()?;
        Ok(Setup { packages, hints, levels: self.levels.into(), ..self.system.setup(program)? })
    }
}

impl Running {
    /// Equips a machine as the flags ask, and gives its budget.
    pub fn prepare(&self, machine: &mut Machine) -> Budget {
        if !self.no_specialize {
            machine.specializer = Specializer::new(self.threshold);
        }
        machine.disk = Some(Arc::new(self.grants.with_files_named(&self.arguments)));
        let process = &mut machine.kernel.peripherals_mut().process;
        process.is_interactive = Console::is_typed();
        // A snapshot keeps its arguments unless it is given others.
        if !self.arguments.is_empty() {
            process.arguments.clone_from(&self.arguments);
        }
        self.budget(machine)
    }

    /// The limits of a run that goes on from here and now. The console obeys them too.
    pub fn budget(&self, machine: &Machine) -> Budget {
        let budget = Budget {
            deadline: self.timeout.map(|timeout| Instant::now() + timeout),
            memory: Some(self.max_memory),
            interrupt: signals::interrupt(),
            ..Budget::steps_from_now(machine, self.max_steps)
        };
        Console::obey(&budget);
        budget
    }
}

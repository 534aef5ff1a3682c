//! `ambitg draw`.

use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::Args;

use crate::bootstrap::Setup;
use crate::bootstrap::catalog::{self, Kind};
use crate::cli::args::{Program, Running};
use crate::cli::drawing::{DivertedConsole, deliver, title};
use crate::cli::runner::finish;
use crate::cli::{Status, files};
use crate::kernel::node::Node;
use crate::machine::devices::tape::Text;
use crate::machine::{Machine, Outcome};
use crate::tools::debugger::Viewpoint;
use crate::tools::debugger::grammar::requests::{self, Query, RequestError};
use crate::tools::pictures::{self, Format, Part, Scope, Subject, Topic};

#[derive(Args)]
#[command(
    after_help = "PROGRAM may also be `interpreter`, `loader`, a built-in package or a variant.\n\
    Of a patched interpreter or loader, only what the patches change is drawn."
)]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    /// Write to this file, which ends in .svg, .dot or .html, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write this format, whatever the file is called. A whole program in HTML is a book
    #[arg(long)]
    format: Option<Format>,
    /// Draw one rule
    #[arg(long, value_name = "LABEL", conflicts_with_all = ["data", "outline", "contents"])]
    rule: Option<String>,
    /// Draw only the labels and exits of the rules, however few they are
    #[arg(long, conflicts_with = "data")]
    outline: bool,
    /// Draw the contents of each rule in its box, however many there are
    #[arg(long, conflicts_with_all = ["data", "outline"])]
    contents: bool,
    /// Run the program, and draw its data as the run leaves it
    #[arg(long)]
    data: bool,
    /// Draw only what this node leads to: a debugger's walk, such as 'p y/d' (repeatable)
    #[arg(long, value_name = "NODE", requires = "data")]
    from: Vec<String>,
    /// Follow no more than this many links
    #[arg(long, value_name = "N", requires = "data")]
    depth: Option<usize>,
    /// Draw the system's nodes too, and the representation of rules
    #[arg(id = "system_nodes", long = "system", requires = "data")]
    system: bool,
    /// Cut the data after this many nodes
    #[arg(long, value_name = "N", requires = "data", default_value_t = Scope::DEFAULT_LIMIT as u16,
        value_parser = clap::value_parser!(u16).range(1..=500))]
    max_nodes: u16,
    #[command(flatten)]
    running: Running,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let format = arguments.format()?;
    let (setup, part) = setup(&arguments.program)?;
    let mut machine = Machine::new(&setup)?;
    let budget = arguments.running.prepare(&mut machine);
    let mut host = DivertedConsole { divert: arguments.output.is_none() };
    // The system is drawn as it is written: once it has run, its subroutines have their exits set.
    let outcome =
        if part == Part::Program { machine.load(&mut host, &budget) } else { Outcome::Paused };
    let mut status = finish(&machine, outcome, &budget)?;
    if status != Status::Normal {
        return Ok(status);
    }
    if arguments.data {
        let outcome = machine.run(&mut host, &budget);
        status = finish(&machine, outcome, &budget)?;
    }
    let mut subject = Subject::new(&machine.kernel, part, &title(&arguments.program.program));
    if !arguments.data && arguments.rule.is_none() {
        subject.narrow_to_patches(&setup.patch_files);
    }
    let picture = pictures::draw(&subject, &arguments.topic(&machine, &subject)?, format);
    deliver(arguments.output.as_deref(), &picture)?;
    Ok(status)
}

impl Arguments {
    fn format(&self) -> Result<Format> {
        match (self.format, &self.output) {
            (Some(format), _) => Ok(format),
            (None, None) => Ok(Format::Svg),
            (None, Some(path)) => Format::of(path).ok_or_else(|| {
                anyhow!("`{}` must end in .svg, .dot or .html, or have --format", path.display())
            }),
        }
    }

    fn topic(&self, machine: &Machine, subject: &Subject) -> Result<Topic> {
        if let Some(label) = &self.rule {
            return Ok(Topic::Rule(subject.find_rule(label)?));
        }
        if !self.data {
            let contents = (self.outline || self.contents).then_some(self.contents);
            return Ok(Topic::Program { contents });
        }
        let from = self.from.iter().map(|name| node(machine, subject, name));
        let (from, limit) = (from.collect::<Result<_, _>>()?, self.max_nodes.into());
        Ok(Topic::Data(Scope { from, depth: self.depth, system: self.system, limit }))
    }
}

/// The node at the end of a walk in the debugger's words, or else the one with this page-name.
fn node(machine: &Machine, subject: &Subject, text: &str) -> Result<Node> {
    let view = Viewpoint { machine, map: &subject.map, level: subject.level };
    let walked = requests::examination(text).and_then(|query| match query {
        Query::Node(walk) => view.walk(&walk),
        Query::Link(walk, name) => {
            Ok(machine.kernel.graph.get(view.link(view.walk(&walk)?, &name)?))
        }
        _ => Err(RequestError::early("that is no node")),
    });
    walked
        .or_else(|error| subject.find_node(text).ok_or_else(|| anyhow!("`--from {text}`: {error}")))
}

/// What to load, and which of its texts to draw. A file wins over a built-in of the same name.
fn setup(program: &Program) -> Result<(Setup, Part)> {
    let name = &program.program;
    let part = match name.to_str() {
        _ if files::file_named(name).is_some() => Part::Program,
        Some("interpreter") => Part::Interpreter,
        Some("loader") => Part::Loader,
        Some(word) if Kind::Package.names().contains(&word) => {
            return Ok((program.system.setup(files::package(name)?)?, Part::Program));
        }
        Some(word) if let Some(patch) = catalog::variant(word) => {
            let setup = program.system.setup(Text::new("nothing", "-start-"))?;
            return Ok((setup.patched(&[patch], &[])?, Part::Interpreter));
        }
        _ => Part::Program,
    };
    match part {
        Part::Program => Ok((program.setup()?, part)),
        _ => Ok((program.system.setup(Text::new("nothing", "-start-"))?, part)),
    }
}

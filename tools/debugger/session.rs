//! A debugging session: takes the lines that the user types, and carries out their requests.

use std::io;

use super::Viewpoint;
use super::examining::{arrow, one_link};
use super::naming::{early, slip};
use super::points::{Point, Points};
use super::timeline::Timeline;
use crate::kernel::node::Type;
use crate::machine::{Budget, Host, Machine};
use crate::tools::debugger::grammar::commands::{COMMANDS, Request};
use crate::tools::debugger::grammar::requests::{self, NodeName, Slip, Walk};
use crate::tools::diagnostics::Diagnostic;
use crate::tools::inspect::naming::full_name;
use crate::tools::inspect::source_map::SourceMap;

/// What a session needs from the world, besides the program's terminal.
pub trait Desk: Host {
    /// Shows whole lines, beginning on a fresh one.
    fn say(&mut self, lines: &str) -> io::Result<()>;

    /// Shows an error, with an empty line after it if the rest of a line has been given up.
    fn complain(&mut self, diagnostic: &Diagnostic, gives_up: bool);

    /// The limits for a run that begins now.
    fn budget(&mut self, machine: &Machine) -> Budget;

    /// Writes a snapshot, to the usual file if none is named. Gives the file's name, or why not.
    fn save(&mut self, timeline: &Timeline, file: Option<&str>) -> Result<String, String>;

    /// Writes a picture of a level's data, or says why not.
    fn draw(&mut self, view: Viewpoint, file: &str) -> Result<(), String>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    Continue,
    Quit,
}

/// Why the run is not running.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    Paused,
    Ended,
    Failed,
    Limit,
}

pub(super) enum Trouble {
    Slip(Slip),
    Desk(io::Error),
}

impl From<Slip> for Trouble {
    fn from(slip: Slip) -> Trouble {
        Trouble::Slip(slip)
    }
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Trouble {
        Trouble::Desk(error)
    }
}

pub struct Session {
    pub timeline: Timeline,
    pub halt: Halt,
    /// The level whose names, rules and steps the requests mean.
    pub(super) level: usize,
    pub(super) map: SourceMap,
    pub(super) points: Points,
    lines: Vec<String>,
}

const EXAMINING: &str = "\
NODE                         show all the links of a node: `p y`, `free`, `&344`, `&page_name`
NODE/LINK/.../               show all the links of the node at the end of a walk
NODE/LINK/.../LINK           show the last link of a walk
";

const LEXICAL: &str = "\
`;` separates requests, and `,` may stand for `/`. In a name, put `$` before any of ; , / & $
";

impl Session {
    pub fn new(timeline: Timeline) -> Session {
        let map = SourceMap::of(&timeline.machine().kernel);
        let (points, lines) = (Points::default(), Vec::new());
        Session { timeline, halt: Halt::Paused, level: 0, map, points, lines }
    }

    pub(super) fn machine(&self) -> &Machine {
        self.timeline.machine()
    }

    pub fn view(&self) -> Viewpoint<'_> {
        Viewpoint { machine: self.machine(), map: &self.map, level: self.level }
    }

    /// Carries out the statements of a line. Only a failure of the desk itself is an error.
    pub fn take(&mut self, line: &str, desk: &mut dyn Desk) -> io::Result<Flow> {
        self.lines.extend((!line.trim().is_empty()).then(|| line.to_owned()));
        let mut statements = requests::parse(line).into_iter().peekable();
        while let Some(statement) = statements.next() {
            match statement.map_err(Trouble::Slip).and_then(|request| self.obey(request, desk)) {
                Ok(Flow::Continue) => {}
                Ok(Flow::Quit) => return Ok(Flow::Quit),
                Err(Trouble::Desk(error)) => return Err(error),
                Err(Trouble::Slip(Slip { mut message, early })) => {
                    if early && statements.peek().is_some() {
                        message.push_str(" (the rest of the line is ignored)");
                    }
                    desk.complain(&Diagnostic::error(message), early);
                    if early {
                        break;
                    }
                }
            }
        }
        Ok(Flow::Continue)
    }

    fn obey(&mut self, request: Request, desk: &mut dyn Desk) -> Result<Flow, Trouble> {
        let answer = match request {
            Request::Quit => return Ok(Flow::Quit),
            Request::Query(query) => self.view().answer(&query)?,
            Request::Set { origin, name, destination } => self.set(&origin, &name, &destination)?,
            Request::Save(file) => {
                let file = desk.save(&self.timeline, file.as_deref()).map_err(slip)?;
                format!("saved as {file}: {}", self.view().whereabouts())
            }
            Request::Draw(file) => {
                desk.draw(self.view(), &file).map_err(slip)?;
                format!("drawn as {file}\n")
            }
            Request::Resume => self.resume(desk)?,
            Request::Step(unit, count) => self.step(unit, count, desk)?,
            Request::Back(unit, count) => self.back(unit, count, desk)?,
            Request::Next => self.next(desk)?,
            Request::Finish => self.finish(desk)?,
            Request::Into => self.turn_to(Some(self.level + 1), "the kernel runs this level")?,
            Request::Out => self.turn_to(self.level.checked_sub(1), "this is the program")?,
            Request::Break(rule) => self.add_breakpoint(&rule)?,
            Request::Watch(origin, name) => {
                let link = self.view().link(self.view().walk(&origin).map_err(early)?, &name)?;
                let added = self.points.add(Point::watching(self.timeline.machine(), link));
                self.view().point(added)
            }
            Request::Points => self.list_points(),
            Request::Delete(number) if self.points.delete(number) => self.list_points(),
            Request::Delete(_) => {
                return Err(slip("none has that number; `/break` lists them").into());
            }
            Request::History => (1..)
                .zip(&self.lines)
                .map(|(number, line)| format!("{number:4}  {line}\n"))
                .collect(),
            Request::Help => help(),
        };
        desk.say(&answer)?;
        Ok(Flow::Continue)
    }

    fn set(&mut self, origin: &Walk, name: &NodeName, to: &NodeName) -> Result<String, Slip> {
        let view = self.view();
        let link = view.walk(origin).and_then(|origin| view.link(origin, name)).map_err(early)?;
        let (name, destination) = (view.node_or(name, Some(Type::LINK))?, view.node(to)?);
        let before = one_link(view.kernel(), link);
        let mut done = false;
        self.timeline.edit(|machine| done = machine.swing(link.origin, name, destination));
        let kernel = &self.timeline.machine().kernel;
        if !done {
            let destination = full_name(kernel, destination);
            return Err(slip(format!("a constraint keeps that link from `{destination}`")));
        }
        self.points.look(self.timeline.machine());
        Ok(format!("{before}\tbecomes {}\n", arrow(kernel, link)))
    }

    fn turn_to(&mut self, level: Option<usize>, why_not: &str) -> Result<String, Slip> {
        let level = level.filter(|&level| level <= self.machine().tower.top());
        self.level = level.ok_or_else(|| slip(format!("there is no further level: {why_not}")))?;
        Ok(self.view().whereabouts())
    }

    fn add_breakpoint(&mut self, name: &NodeName) -> Result<String, Slip> {
        let (rule, kernel) = (self.view().rule(name)?, &self.machine().kernel);
        let level = rule.level().min(self.machine().tower.top());
        let is_rule = |label| kernel.find(level, Type::RULE, label) == Some(rule);
        if is_rule("stop") || is_rule("error") {
            let name = full_name(kernel, rule);
            return Err(slip(format!("`{name}` acts at once, so there is no moment before it")));
        }
        let added = self.points.add(Point::Break { rule, level });
        Ok(self.view().point(added))
    }

    fn list_points(&self) -> String {
        let lines: String = self.points.all().map(|point| self.view().point(point)).collect();
        if lines.is_empty() {
            "there are no breakpoints or watchpoints\n".to_owned()
        } else {
            lines
        }
    }
}

fn help() -> String {
    let commands = COMMANDS.iter().map(|command| {
        let usage = format!("/{} {}", command.words[0], command.argument);
        let others: Vec<_> = command.words[1..].iter().map(|word| format!("/{word}")).collect();
        let also = if others.is_empty() {
            String::new()
        } else {
            format!(" (also {})", others.join(", "))
        };
        format!("{usage:28} {}{also}\n", command.summary)
    });
    format!("{EXAMINING}{}{LEXICAL}", commands.collect::<String>())
}

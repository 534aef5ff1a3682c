//! A debugging session: takes the lines that the user types, and carries out their requests.

use std::io;

use super::Viewpoint;
use super::breakpoints::{Point, Points};
use super::examining::{arrow, one_link};
use super::naming::{early, request_error};
use super::timeline::Timeline;
use crate::kernel::node::Type;
use crate::machine::{Budget, Host, Machine};
use crate::tools::debugger::grammar::commands::{COMMANDS, Request};
use crate::tools::debugger::grammar::requests::{self, NodeName, RequestError, Walk};
use crate::tools::diagnostics::Diagnostic;
use crate::tools::inspect::naming::full_name;
use crate::tools::inspect::source_map::SourceMap;

/// What a session needs from the world, besides the program's terminal.
pub trait Frontend: Host {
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

pub(super) enum Failure {
    Request(RequestError),
    Frontend(io::Error),
}

impl From<RequestError> for Failure {
    fn from(error: RequestError) -> Failure {
        Failure::Request(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Frontend(error)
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

    /// Carries out the statements of a line. Only a failure of the frontend itself is an error.
    pub fn take(&mut self, line: &str, frontend: &mut dyn Frontend) -> io::Result<Flow> {
        self.lines.extend((!line.trim().is_empty()).then(|| line.to_owned()));
        let mut statements = requests::parse(line).into_iter().peekable();
        while let Some(statement) = statements.next() {
            match statement
                .map_err(Failure::Request)
                .and_then(|request| self.execute(request, frontend))
            {
                Ok(Flow::Continue) => {}
                Ok(Flow::Quit) => return Ok(Flow::Quit),
                Err(Failure::Frontend(error)) => return Err(error),
                Err(Failure::Request(RequestError { mut message, early })) => {
                    if early && statements.peek().is_some() {
                        message.push_str(" (the rest of the line is ignored)");
                    }
                    frontend.complain(&Diagnostic::error(message), early);
                    if early {
                        break;
                    }
                }
            }
        }
        Ok(Flow::Continue)
    }

    fn execute(&mut self, request: Request, frontend: &mut dyn Frontend) -> Result<Flow, Failure> {
        let answer = match request {
            Request::Quit => return Ok(Flow::Quit),
            Request::Query(query) => self.view().answer(&query)?,
            Request::Set { origin, name, destination } => self.set(&origin, &name, &destination)?,
            Request::Save(file) => {
                let file = frontend.save(&self.timeline, file.as_deref()).map_err(request_error)?;
                format!("saved as {file}: {}", self.view().location())
            }
            Request::Draw(file) => {
                frontend.draw(self.view(), &file).map_err(request_error)?;
                format!("drawn as {file}\n")
            }
            Request::Resume => self.resume(frontend)?,
            Request::Step(unit, count) => self.step(unit, count, frontend)?,
            Request::Back(unit, count) => self.back(unit, count, frontend)?,
            Request::Next => self.next(frontend)?,
            Request::Finish => self.finish(frontend)?,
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
                return Err(request_error("none has that number; `/break` lists them").into());
            }
            Request::History => (1..)
                .zip(&self.lines)
                .map(|(number, line)| format!("{number:4}  {line}\n"))
                .collect(),
            Request::Help => help(),
        };
        frontend.say(&answer)?;
        Ok(Flow::Continue)
    }

    fn set(
        &mut self,
        origin: &Walk,
        name: &NodeName,
        to: &NodeName,
    ) -> Result<String, RequestError> {
        let view = self.view();
        let link = view.walk(origin).and_then(|origin| view.link(origin, name)).map_err(early)?;
        let (name, destination) = (view.node_or(name, Some(Type::LINK))?, view.node(to)?);
        let before = one_link(view.kernel(), link);
        let mut done = false;
        self.timeline.edit(|machine| done = machine.swing(link.origin, name, destination));
        let kernel = &self.timeline.machine().kernel;
        if !done {
            let destination = full_name(kernel, destination);
            return Err(request_error(format!(
                "a constraint keeps that link from `{destination}`"
            )));
        }
        self.points.poll(self.timeline.machine());
        Ok(format!("{before}\tbecomes {}\n", arrow(kernel, link)))
    }

    fn turn_to(&mut self, level: Option<usize>, why_not: &str) -> Result<String, RequestError> {
        let level = level.filter(|&level| level <= self.machine().tower.top());
        self.level =
            level.ok_or_else(|| request_error(format!("there is no further level: {why_not}")))?;
        Ok(self.view().location())
    }

    fn add_breakpoint(&mut self, name: &NodeName) -> Result<String, RequestError> {
        let (rule, kernel) = (self.view().rule(name)?, &self.machine().kernel);
        let level = rule.level().min(self.machine().tower.top());
        let is_rule = |label| kernel.find(level, Type::RULE, label) == Some(rule);
        if is_rule("stop") || is_rule("error") {
            let name = full_name(kernel, rule);
            return Err(request_error(format!(
                "`{name}` acts at once, so there is no moment before it"
            )));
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

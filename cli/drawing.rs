//! What `draw`, `view` and the debugger's `/draw` share: where a picture goes, and what it is called.

use std::path::Path;

use anyhow::{Context, Result, bail};

use super::console::Console;
use super::output;
use crate::machine::Host;
use crate::tools::debugger::Viewpoint;
use crate::tools::inspect::stepping::Position;
use crate::tools::pictures::{self, Format, Part, Subject, Topic};

/// The debugger's `/draw`: the rule that a level is in, and its data.
pub fn state(view: Viewpoint, title: &str, path: &Path) -> Result<()> {
    let format = Format::of(path).context("the file must end in .svg, .dot or .html")?;
    let part = if view.level == 0 { Part::Program } else { Part::Interpreter };
    let mut subject = Subject::new(&view.machine.kernel, part, title);
    subject.level = view.level;
    let topic = Topic::State(Position::of(view.machine, view.level));
    deliver(Some(path), &pictures::draw(&subject, &topic, format))
}

/// What a picture calls the program.
pub fn title(program: &Path) -> String {
    let name = program.file_name().unwrap_or_default().to_string_lossy();
    name.strip_suffix(".ambitg").unwrap_or(&name).to_owned()
}

/// Writes to a file, or else to standard output.
pub fn deliver(path: Option<&Path>, content: &str) -> Result<()> {
    let Some(path) = path else { return Ok(output::print(content)?) };
    if path.extension().is_some_and(|it| it == "ambitg" || it == "hints") {
        bail!("`{}` is the name of a program's file, and so not for a picture", path.display());
    }
    std::fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))
}

/// The console, but with the program's output on standard error if a picture needs its place.
pub struct DivertedConsole {
    pub divert: bool,
}

impl Host for DivertedConsole {
    fn read(&mut self) -> std::io::Result<Option<String>> {
        Console.read()
    }

    fn write(&mut self, text: &str) -> std::io::Result<()> {
        match self.divert {
            true => Console.write_error(text),
            false => Console.write(text),
        }
    }

    fn write_error(&mut self, text: &str) -> std::io::Result<()> {
        Console.write_error(text)
    }
}

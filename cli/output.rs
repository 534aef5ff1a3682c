//! Writes to standard output and standard error. Unlike `println!`, it never panics.

use std::env;
use std::io::{self, IsTerminal, Write};

use super::console::Console;
use super::stdio::{Stream, Writer};
use crate::tools::diagnostics::Diagnostic;

/// Writes to standard output. Pass the error up: `main` ends quietly if the pipe was closed.
pub fn print(text: &str) -> io::Result<()> {
    Writer(Stream::Output).write_all(text.as_bytes())
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn inform(line: &str) {
    if io::stdout().is_terminal() && io::stderr().is_terminal() {
        let _ = Console::say(""); // Ends the line that the program has begun.
    }
    let _ = Writer(Stream::Error).write_all(format!("{line}\n").as_bytes());
}

/// Writes a diagnostic to standard error, in colour at a terminal.
pub fn complain(diagnostic: &Diagnostic) {
    inform(&diagnostic.render(wants_colour()));
}

pub fn wants_colour() -> bool {
    io::stderr().is_terminal()
        && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && env::var_os("TERM").is_some_and(|terminal| terminal != "dumb")
}

/// Whether an error only means that the reader of our output has gone, as `head` does.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|cause| cause.downcast_ref::<io::Error>());
    causes.any(|cause| cause.kind() == io::ErrorKind::BrokenPipe)
}

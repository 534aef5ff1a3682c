//! What a machine needs from the world outside it.

use std::io;

use crate::machine::devices::files::{Reply, Request};

pub trait Host {
    /// Waits for more of the terminal's input. `None` is its end.
    fn read(&mut self) -> io::Result<Option<String>>;

    /// Shows text on the terminal at once.
    fn write(&mut self, text: &str) -> io::Result<()>;

    /// Shows what the program has written to standard error. A host that has only one stream shows
    /// it there, as a terminal does.
    fn write_error(&mut self, text: &str) -> io::Result<()> {
        self.write(text)
    }
}

/// The files that a run may reach. Whoever starts or resumes the run decides which.
pub trait Disk: Send + Sync {
    fn serve(&self, request: &Request) -> Reply;
}

/// A host whose input is given beforehand, and whose output is kept.
#[derive(Clone, Debug, Default)]
pub struct Scripted {
    pub input: String,
    pub output: String,
}

impl Scripted {
    pub fn new(input: &str) -> Scripted {
        Scripted { input: input.to_owned(), output: String::new() }
    }
}

impl Host for Scripted {
    fn read(&mut self) -> io::Result<Option<String>> {
        Ok(Some(std::mem::take(&mut self.input)).filter(|input| !input.is_empty()))
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.output.push_str(text);
        Ok(())
    }
}

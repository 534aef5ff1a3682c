//! Standard input and output as a machine's terminal.

use std::io::{self, BufRead, Write};

use crate::machine::Host;

#[derive(Default)]
pub struct Console;

impl Host for Console {
    fn read(&mut self) -> io::Result<Option<String>> {
        let mut line = Vec::new();
        io::stdin().lock().read_until(b'\n', &mut line)?;
        Ok((!line.is_empty()).then(|| String::from_utf8_lossy(&line).into_owned()))
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        let mut stdout = io::stdout().lock();
        stdout.write_all(text.as_bytes())?;
        stdout.flush()
    }
}

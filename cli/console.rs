//! Standard input and output as a machine's terminal. No wait for either outlasts the budget.
//!
//! The streams belong to the process, and so does what is known of them: the debugger's requests
//! and the program's input may come down one pipe, and their output goes to one screen.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};

use super::input_decoding::InputDecoder;
use super::stdio::{self, POLL_INTERVAL, Stdin, Stream};
use super::{output, signals};
use crate::machine::{Budget, Host};

/// How long past the deadline the output that came before it may take.
const GRACE: Duration = Duration::from_millis(500);

/// How long a pipe may be silent before a snapshot goes without the rest of it.
const SILENCE: Duration = Duration::from_millis(100);

/// The most input that a snapshot takes from a pipe or `--input` from a file.
pub const MOST_INPUT: usize = 16 << 20;

#[derive(Default)]
pub struct Console;

/// The console of a run whose input holds no requests for the debugger. It hands on all that has
/// arrived, and not one line, because a program leaves native code whenever its input runs out.
pub struct Batch;

#[derive(Default)]
struct Streams {
    /// Input that has arrived. That before `taken` has been handed on.
    arrived: String,
    taken: usize,
    decoder: InputDecoder,
    /// Output that a deadline or a signal has kept from a slow reader.
    unsent: String,
    /// Why a write was given up. Later ones under the same budget do not wait either.
    stalled: Option<ErrorKind>,
    /// Whether the output so far ends within a line.
    mid_line: bool,
    deadline: Option<Instant>,
    interrupt: Option<Arc<AtomicBool>>,
}

static STREAMS: LazyLock<Mutex<Streams>> = LazyLock::new(Mutex::default);

fn streams() -> MutexGuard<'static, Streams> {
    STREAMS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Console {
    /// Makes waits end with this budget's deadline or interrupt.
    pub fn obey(budget: &Budget) {
        let mut streams = streams();
        (streams.deadline, streams.interrupt) = (budget.deadline, Some(budget.interrupt.clone()));
        streams.stalled = None;
    }

    /// Whether a person is typing the input.
    pub fn is_typed() -> bool {
        io::stdin().is_terminal()
    }

    /// Whether a person is at both ends.
    pub fn is_interactive() -> bool {
        io::stdin().is_terminal() && io::stdout().is_terminal()
    }

    /// Writes whole lines of our own, after ending any that the program has begun.
    pub fn say(lines: &str) -> io::Result<()> {
        let line_end = if std::mem::take(&mut streams().mid_line) { "\n" } else { "" };
        output::print(&format!("{line_end}{lines}"))
    }

    /// A line with its end, or the last of the input, however long that takes to come.
    pub fn read_line() -> io::Result<Option<String>> {
        let mut line = String::new();
        while !line.ends_with('\n') && line.len() < MOST_INPUT {
            let Some(more) = streams().take(|_| Ok(()))? else { break };
            line.push_str(&more);
        }
        Ok(Some(line).filter(|line| !line.is_empty()))
    }

    /// A file, read as it would be if it came down a pipe.
    pub fn read_as_input(path: &Path) -> anyhow::Result<String> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_INPUT as u64 + 1).read_to_end(&mut bytes))
            .with_context(|| format!("cannot read {}", path.display()))?;
        let (name, most) = (path.display(), MOST_INPUT >> 20);
        ensure!(bytes.len() <= MOST_INPUT, "{name} is over {most} MiB; give it on standard input");
        let (mut decoder, mut text) = (InputDecoder::default(), String::new());
        decoder.decode(&bytes, &mut text);
        decoder.decode(&[], &mut text);
        warn_of_doubts(&mut decoder);
        Ok(text)
    }

    /// What the program has written that its reader was too slow to take.
    pub fn unsent() -> String {
        streams().unsent.clone()
    }

    /// The input that waits in a pipe or a file, and whether there was more than could be taken.
    pub fn take_waiting_input() -> (String, bool) {
        let mut streams = streams();
        let more = |streams: &mut Streams| {
            stdio::is_ready(Stream::Input, SILENCE) && streams.fetch().is_ok_and(|count| count > 0)
        };
        let began = Instant::now();
        while stdio::CAN_POLL
            && !(signals::is_terminating() && began.elapsed() > GRACE)
            && !io::stdin().is_terminal()
            && streams.waiting().len() < MOST_INPUT
            && more(&mut streams)
        {}
        let count = streams.waiting().len();
        (streams.hand_on(count), count >= MOST_INPUT)
    }
}

/// Unlike `output::inform`, this may be called while the streams are locked.
fn warn_of_doubts(decoder: &mut InputDecoder) {
    if let Some(warning) = decoder.take_warning() {
        let _ = writeln!(stdio::Writer(Stream::Error), "warning: {warning}");
    }
}

impl Streams {
    fn waiting(&self) -> &str {
        &self.arrived[self.taken..]
    }

    /// Reads once, and gives the number of bytes. A terminal may have more after an end.
    fn fetch(&mut self) -> io::Result<usize> {
        self.arrived.drain(..std::mem::take(&mut self.taken));
        let mut chunk = [0; 1 << 16];
        let count = Stdin.read(&mut chunk)?;
        self.decoder.decode(&chunk[..count], &mut self.arrived);
        warn_of_doubts(&mut self.decoder);
        Ok(count)
    }

    fn hand_on(&mut self, count: usize) -> String {
        self.taken += count;
        self.arrived[self.taken - count..self.taken].to_owned()
    }

    /// The next line, or as much of it as has come.
    fn take(&mut self, wait: impl Fn(&Streams) -> io::Result<()>) -> io::Result<Option<String>> {
        while self.waiting().is_empty() {
            wait(self)?;
            if self.fetch()? == 0 && self.waiting().is_empty() {
                return Ok(None);
            }
        }
        let count = self.waiting().find('\n').map_or(self.waiting().len(), |end| end + 1);
        Ok(Some(self.hand_on(count)))
    }

    fn wait_for_input(&self) -> io::Result<()> {
        while !stdio::is_ready(Stream::Input, POLL_INTERVAL) {
            if self.is_late_by(Duration::ZERO) {
                return Err(ErrorKind::TimedOut.into());
            }
            if self.take_interrupt() {
                return Err(ErrorKind::Interrupted.into());
            }
        }
        Ok(())
    }

    /// Writes until the budget says to give up, and leaves in `rest` what was not written. A reader
    /// gets a little longer than the deadline, so that it is seldom cut off.
    fn send(&mut self, stream: Stream, rest: &mut &[u8]) -> io::Result<()> {
        let is_bounded = self.deadline.is_some() || signals::are_caught();
        let mut give_up = || {
            let is_late = self.is_late_by(GRACE).then_some(ErrorKind::TimedOut);
            let is_interrupted = || self.take_interrupt() || signals::is_terminating();
            let reason = self.stalled.or(is_late);
            self.stalled = reason.or_else(|| is_interrupted().then_some(ErrorKind::Interrupted));
            self.stalled
        };
        stdio::write(stream, rest, is_bounded.then_some(&mut give_up as _))
    }

    fn take_interrupt(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.swap(false, Ordering::Relaxed))
    }

    fn is_late_by(&self, time: Duration) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline + time)
    }
}

impl Host for Console {
    fn read(&mut self) -> io::Result<Option<String>> {
        let mut streams = streams();
        let text = streams.take(Streams::wait_for_input)?;
        let is_line = text.as_ref().is_some_and(|text| text.ends_with('\n'));
        if streams.mid_line && is_line && Console::is_interactive() {
            streams.mid_line = false; // The terminal has echoed the line's end.
        }
        Ok(text)
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        let mut streams = streams();
        let text = std::mem::take(&mut streams.unsent) + text;
        let mut rest = text.as_bytes();
        let result = streams.send(Stream::Output, &mut rest);
        let (sent, unsent) = text.split_at(text.floor_char_boundary(text.len() - rest.len()));
        streams.mid_line = if sent.is_empty() { streams.mid_line } else { !sent.ends_with('\n') };
        streams.unsent = unsent.to_owned();
        result
    }

    /// A program goes on if its standard error is closed or full, since nobody could be told.
    fn write_error(&mut self, text: &str) -> io::Result<()> {
        let mut streams = streams();
        if io::stdout().is_terminal() && io::stderr().is_terminal() {
            streams.mid_line = !text.ends_with('\n');
        }
        streams.send(Stream::Error, &mut text.as_bytes()).or_else(|error| match streams.stalled {
            Some(_) => Err(error),
            None => Ok(()),
        })
    }
}

impl Host for Batch {
    fn read(&mut self) -> io::Result<Option<String>> {
        let line = Console.read()?;
        let mut streams = streams();
        let count = streams.waiting().len();
        Ok(line.map(|line| line + &streams.hand_on(count)))
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        Console.write(text)
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        Console.write_error(text)
    }
}

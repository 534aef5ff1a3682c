//! Remembers what the outside world has told a run, so that the run can be made again without
//! asking twice, writing twice or touching a file twice.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::machine::devices::files::{Reply, Request};
use crate::machine::{Disk, Host};

/// How much of each kind of traffic a run has had.
#[derive(Clone, Copy, Default)]
pub struct IoCounts {
    inputs: usize,
    replies: usize,
    written: usize,
}

#[derive(Default)]
struct Log {
    inputs: Vec<Option<String>>,
    replies: Vec<Reply>,
    /// How many bytes of output the user has seen.
    shown: usize,
    bytes: usize,
    now: IoCounts,
}

/// Clones share one log.
#[derive(Clone, Default)]
pub struct Recording(Arc<Mutex<Log>>);

impl Recording {
    fn log(&self) -> MutexGuard<'_, Log> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn io_counts(&self) -> IoCounts {
        self.log().now
    }

    pub fn rewind(&self, to: IoCounts) {
        self.log().now = to;
    }

    /// The user has changed the graph at this point, so the recorded output and file replies that
    /// follow it no longer apply. The input that was typed after it is still to be read.
    pub fn diverge(&self, from: IoCounts) {
        let mut log = self.log();
        log.replies.truncate(from.replies);
        log.shown = log.shown.min(from.written);
    }

    /// The input that was read before the run stepped back, and that it has yet to read again.
    pub fn input_ahead(&self) -> String {
        let log = self.log();
        log.inputs[log.now.inputs..].iter().flatten().map(String::as_str).collect()
    }

    /// Counts a piece of output, and gives any part of it that the user has not seen before.
    fn unseen<'t>(&self, text: &'t str) -> Option<&'t str> {
        let mut log = self.log();
        let seen = text.ceil_char_boundary(log.shown.saturating_sub(log.now.written));
        log.now.written += text.len();
        log.shown = log.shown.max(log.now.written);
        (seen < text.len()).then(|| &text[seen..])
    }

    pub fn bytes(&self) -> usize {
        self.log().bytes
    }

    pub fn host<'a>(&'a self, inner: &'a mut dyn Host) -> impl Host + 'a {
        RecordedHost { recording: self, inner }
    }

    pub fn disk(&self, inner: Arc<dyn Disk>) -> Arc<dyn Disk> {
        Arc::new(RecordedDisk { recording: self.clone(), inner })
    }
}

struct RecordedHost<'a> {
    recording: &'a Recording,
    inner: &'a mut dyn Host,
}

impl Host for RecordedHost<'_> {
    fn read(&mut self) -> io::Result<Option<String>> {
        let mut log = self.recording.log();
        if log.now.inputs == log.inputs.len() {
            let input = self.inner.read()?;
            log.bytes += size_of_val(&input) + input.as_ref().map_or(0, String::len);
            log.inputs.push(input);
        }
        log.now.inputs += 1;
        Ok(log.inputs[log.now.inputs - 1].clone())
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.recording.unseen(text).map_or(Ok(()), |text| self.inner.write(text))
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        self.recording.unseen(text).map_or(Ok(()), |text| self.inner.write_error(text))
    }
}

struct RecordedDisk {
    recording: Recording,
    inner: Arc<dyn Disk>,
}

impl Disk for RecordedDisk {
    fn serve(&self, request: &Request) -> Reply {
        let mut log = self.recording.log();
        if log.now.replies == log.replies.len() {
            let reply = self.inner.serve(request);
            log.bytes += size_of_val(&reply) + reply.as_ref().map_or(0, String::len);
            log.replies.push(reply);
        }
        log.now.replies += 1;
        log.replies[log.now.replies - 1].clone()
    }
}

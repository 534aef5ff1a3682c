//! Reads and writes the standard streams, whether or not they are blocking, with no buffer.
//!
//! Another process may have made a stream non-blocking, and a blocking write cannot be given up. So
//! this module asks the system when a stream is ready. Where there is no way to ask, the answer is
//! yes, and the read or the write itself does the waiting.

use std::io::{self, ErrorKind};
use std::time::Duration;

use super::signals;

/// How long a wait lasts before it is asked whether to give up.
pub const POLL_INTERVAL: Duration = Duration::from_millis(50);

pub const CAN_POLL: bool = cfg!(unix);

/// How many bytes a ready pipe takes without blocking.
const PIPE_BUF: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Input,
    Output,
    Error,
}

/// Writes as much of a text as it can, and leaves the rest in `rest`. Whenever the reader keeps it
/// waiting, it asks `give_up`, if there is one, for an error to end with.
pub fn write(
    stream: Stream,
    rest: &mut &[u8],
    mut give_up: Option<&mut dyn FnMut() -> Option<ErrorKind>>,
) -> io::Result<()> {
    let most = if give_up.is_some() && CAN_POLL { PIPE_BUF } else { usize::MAX };
    while !rest.is_empty() {
        if let Some(give_up) = &mut give_up
            && !is_ready(stream, Duration::ZERO)
        {
            give_up().map_or(Ok(()), Err)?;
            is_ready(stream, POLL_INTERVAL);
            continue;
        }
        // A piece ends between two characters, so that what is left over is still a text.
        let mut end = rest.len().min(most);
        while end > 1 && rest.get(end).is_some_and(|byte| byte & 0xc0 == 0x80) {
            end -= 1;
        }
        match write_once(stream, &rest[..end]) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(count) => *rest = &rest[count..],
            Err(error) if is_transient(&error) => drop(is_ready(stream, POLL_INTERVAL)),
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

fn is_transient(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}

/// A stream for our own messages. Once the process has been asked to terminate, what a reader is
/// not ready for is dropped, so that it cannot keep the run from being saved or from ending.
pub struct Writer(pub Stream);

impl io::Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut give_up = || signals::is_terminating().then_some(ErrorKind::TimedOut);
        let give_up = signals::are_caught().then_some(&mut give_up as _);
        match write(self.0, &mut &*bytes, give_up) {
            Err(error) if error.kind() != ErrorKind::TimedOut => Err(error),
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Standard input, which waits for as long as it takes.
pub struct Stdin;

impl io::Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match read_once(buffer) {
                Err(error) if is_transient(&error) => drop(is_ready(Stream::Input, POLL_INTERVAL)),
                result => return result,
            }
        }
    }
}

pub use system::is_ready;
use system::{read_once, write_once};

#[cfg(unix)]
mod system {
    use std::io;
    use std::os::fd::{AsFd, BorrowedFd};
    use std::time::Duration;

    use nix::errno::Errno;
    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};

    use super::Stream;

    fn with_descriptor<T>(stream: Stream, action: impl FnOnce(BorrowedFd) -> T) -> T {
        match stream {
            Stream::Input => action(io::stdin().as_fd()),
            Stream::Output => action(io::stdout().as_fd()),
            Stream::Error => action(io::stderr().as_fd()),
        }
    }

    /// Whether a stream is ready, or has failed, within this time. A signal cuts the wait short.
    pub fn is_ready(stream: Stream, within: Duration) -> bool {
        let event = if stream == Stream::Input { PollFlags::POLLIN } else { PollFlags::POLLOUT };
        let timeout = PollTimeout::try_from(within).unwrap_or(PollTimeout::MAX);
        let polled = with_descriptor(stream, |it| poll(&mut [PollFd::new(it, event)], timeout));
        !matches!(polled, Ok(0) | Err(Errno::EINTR))
    }

    pub fn read_once(buffer: &mut [u8]) -> io::Result<usize> {
        Ok(nix::unistd::read(io::stdin(), buffer)?)
    }

    pub fn write_once(stream: Stream, bytes: &[u8]) -> io::Result<usize> {
        Ok(with_descriptor(stream, |it| nix::unistd::write(it, bytes))?)
    }
}

#[cfg(not(unix))]
mod system {
    use std::io::{self, Read, Write};

    use super::Stream;

    pub fn is_ready(_: Stream, _: std::time::Duration) -> bool {
        true
    }

    pub fn read_once(buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }

    pub fn write_once(stream: Stream, bytes: &[u8]) -> io::Result<usize> {
        let sink: &mut dyn Write =
            if stream == Stream::Error { &mut io::stderr() } else { &mut io::stdout() };
        sink.write_all(bytes).and_then(|()| sink.flush()).map(|()| bytes.len())
    }
}

//! Asks the system whether a standard stream is ready. Where there is no way to ask, the answer is
//! yes, and the read or the write itself does the waiting.

use std::io;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    Input,
    Output,
}

pub const CAN_TELL: bool = cfg!(unix);

/// How many bytes a ready pipe takes without blocking: `PIPE_BUF`.
pub const SURE_TO_FIT: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };

/// Whether a stream is ready, or has failed, within this time. A signal cuts the wait short.
#[cfg(unix)]
pub fn is_ready(stream: Stream, within: Duration) -> bool {
    use nix::errno::Errno;
    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
    use std::os::fd::AsFd;

    let (stdin, stdout) = (io::stdin(), io::stdout());
    let wanted = match stream {
        Stream::Input => PollFd::new(stdin.as_fd(), PollFlags::POLLIN),
        Stream::Output => PollFd::new(stdout.as_fd(), PollFlags::POLLOUT),
    };
    let timeout = PollTimeout::try_from(within).unwrap_or(PollTimeout::MAX);
    !matches!(poll(&mut [wanted], timeout), Ok(0) | Err(Errno::EINTR))
}

#[cfg(not(unix))]
pub fn is_ready(_: Stream, _: Duration) -> bool {
    true
}

/// Reads standard input. A buffer as large as the standard library's own bypasses that one, so
/// nothing is left waiting where [`is_ready`] cannot see it.
pub fn read(buffer: &mut [u8; 1 << 16]) -> io::Result<usize> {
    io::Read::read(&mut io::stdin(), buffer)
}

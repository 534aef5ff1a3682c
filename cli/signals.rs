//! Turns signals into a budget's interrupt.
//!
//! A second Ctrl-C that comes before the first has been heeded ends the process as usual, so nothing
//! can trap a user at the keyboard. A second SIGTERM does not, since supervisors often send two and
//! the run has yet to be saved. Instead, every wait gives up once one has come.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static TERMINATING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static TERMINATION_RELEASED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static CAUGHT: AtomicBool = AtomicBool::new(false);

/// The flag that the signals set, once they are caught.
pub fn interrupt() -> Arc<AtomicBool> {
    INTERRUPT.clone()
}

/// Whether a signal might only set a flag, which every wait must then look at.
pub fn are_caught() -> bool {
    CAUGHT.load(Ordering::Relaxed)
}

pub fn catch_ctrl_c() -> io::Result<()> {
    static ONCE: Once = Once::new();
    let mut caught = Ok(());
    ONCE.call_once(|| caught = catch(SIGINT, &INTERRUPT));
    caught
}

/// Lets a run end in good order when the process is asked to terminate.
pub fn catch_termination() -> io::Result<()> {
    flag::register(SIGTERM, TERMINATING.clone())?;
    catch(SIGTERM, &TERMINATION_RELEASED)
}

pub fn is_terminating() -> bool {
    TERMINATING.load(Ordering::Relaxed)
}

/// From now on, a request to terminate takes effect at once.
pub fn release_termination() {
    TERMINATION_RELEASED.store(true, Ordering::Relaxed);
}

/// Makes a signal interrupt the run, or end the process if `is_fatal` is set by then.
fn catch(signal: i32, is_fatal: &Arc<AtomicBool>) -> io::Result<()> {
    CAUGHT.store(true, Ordering::Relaxed);
    flag::register_conditional_default(signal, is_fatal.clone())?;
    flag::register(signal, interrupt()).map(drop)
}

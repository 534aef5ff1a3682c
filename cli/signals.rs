//! Turns signals into a budget's interrupt. One that comes before the last has been heeded ends the
//! process as usual, so nothing can trap the user.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static TERMINATING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The flag that the signals set, once they are caught.
pub fn interrupt() -> Arc<AtomicBool> {
    INTERRUPT.clone()
}

pub fn catch_ctrl_c() -> io::Result<()> {
    static ONCE: Once = Once::new();
    let mut caught = Ok(());
    ONCE.call_once(|| caught = catch(SIGINT, &INTERRUPT));
    caught
}

/// Lets a run end in good order when the process is asked to terminate.
pub fn catch_termination() -> io::Result<()> {
    catch(SIGTERM, &TERMINATING)?;
    flag::register(SIGTERM, interrupt()).map(drop)
}

pub fn is_terminating() -> bool {
    TERMINATING.load(Ordering::Relaxed)
}

/// From now on, a request to terminate takes effect at once.
pub fn release_termination() {
    TERMINATING.store(true, Ordering::Relaxed);
}

fn catch(signal: i32, pending: &Arc<AtomicBool>) -> io::Result<()> {
    flag::register_conditional_default(signal, pending.clone())?;
    flag::register(signal, pending.clone()).map(drop)
}

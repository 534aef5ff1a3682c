//! How far a run may go.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::kernel::Kernel;

/// The default is no limit at all.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    /// The most rules of the user's program, counted from the start of the run.
    pub steps: Option<u64>,
    /// How many of those had run when the limit was set, for the sake of its wording.
    pub steps_before: u64,
    pub deadline: Option<Instant>,
    /// The most bytes of nodes, names and definitions.
    pub memory: Option<usize>,
    /// Set from outside to end the run.
    pub interrupt: Arc<AtomicBool>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    Steps,
    Time,
    Memory,
    Interrupt,
}

impl Budget {
    /// The limit that has been passed. Steps are counted exactly, and so not here.
    pub fn exceeded(&self, kernel: &Kernel) -> Option<Limit> {
        if self.interrupt.swap(false, Ordering::Relaxed) {
            Some(Limit::Interrupt)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(Limit::Time)
        } else if self.memory.is_some_and(|most| kernel.bytes() > most) {
            Some(Limit::Memory)
        } else {
            None
        }
    }
}

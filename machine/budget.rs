//! How far a run may go.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::Machine;
use crate::kernel::Kernel;

/// The default is no limit at all.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    /// The count of level 0 at which the run ends. [`Budget::steps_from_now`] sets this and the
    /// next two.
    pub steps: Option<u64>,
    /// That count when the limit was set.
    pub steps_before: u64,
    /// [`Machine::packages_ended`] when the limit was set.
    pub packages_before: usize,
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
    /// Allows this many more rules. A package's rules are counted apart from the program's, so if one
    /// is running, each later package and the program get the same allowance afresh.
    pub fn steps_from_now(machine: &Machine, steps: Option<u64>) -> Budget {
        Budget {
            steps: steps.map(|steps| steps.saturating_add(machine.count(0))),
            steps_before: machine.count(0),
            packages_before: machine.packages_ended,
            ..Budget::default()
        }
    }

    /// How many more rules level 0 may begin.
    #[inline]
    pub(super) fn steps_left(&self, machine: &Machine) -> u64 {
        let Some(most) = self.steps else { return u64::MAX };
        let has_restarted = machine.packages_ended != self.packages_before;
        let gone = if has_restarted { self.steps_before } else { 0 };
        most.saturating_sub(gone).saturating_sub(machine.count(0))
    }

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

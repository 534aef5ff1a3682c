//! Derives native code from plain rules and the graph.

use crate::kernel::Kernel;
use crate::kernel::stepper::Stepper;
use crate::machine::tower::Tower;

/// A clone starts afresh: native code is a cache, and no part of a run's state.
#[derive(Clone)]
pub struct Specializer {
    threshold: u32,
}

impl Specializer {
    pub const DEFAULT_THRESHOLD: u32 = 50;

    /// A rule is specialized once it has run `threshold` times, so 0 compiles everything at once.
    /// There is none on a host that Cranelift does not support.
    pub fn new(threshold: u32) -> Option<Specializer> {
        Some(Specializer { threshold })
    }

    pub fn run(
        &mut self,
        _: &mut Kernel,
        _: &mut Stepper,
        _: &Tower,
        _: &mut [u64],
        _: u64,
    ) -> bool {
        false
    }
}

//! Specializes whichever interpreter is loaded to the program that it is running.
//!
//! The [`recorder`] runs the top level's plain rules on symbolic values, and what does not fold
//! away is a [`trace`]. The [`library`] keeps traces for as long as their [`assumptions`] hold. The
//! [`evaluator`] runs them at first, and [`native`] code once they have run often.
//!
//! Nothing here knows a label, a register or an error code of the interpreter, beyond what the
//! interpreter declares in the [`Tower`]. Whenever [`Specializer::run`] returns, the graph and the
//! counts are exactly what the stepper would have made them. `docs/specializer.md` tells the rest.

mod account;
mod assumptions;
mod driver;
mod evaluator;
mod expr;
mod library;
mod native;
mod recorder;
mod residual;
#[cfg(test)]
mod tests;
mod trace;
mod words;

use cranelift_codegen::isa::OwnedTargetIsa;

use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::kernel::stepper::Stepper;
use crate::machine::tower::Tower;
use account::Account;
use assumptions::Lessons;
use driver::{Driver, Run};

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub traces: u64,
    pub units: u64,
    /// How often the stepper has had to take over from a trace.
    pub exits: u64,
    pub discards: u64,
    /// The program's rules that ran as traces in the evaluator, and as native code.
    pub evaluated: u64,
    pub native: u64,
}

pub struct Specializer {
    threshold: u32,
    isa: OwnedTargetIsa,
    driver: Driver,
    pub statistics: Statistics,
    account: Account,
}

/// A clone starts afresh: traces are a cache, and no part of a run's state.
impl Clone for Specializer {
    fn clone(&self) -> Specializer {
        Specializer::on(self.isa.clone(), self.threshold)
    }
}

impl Specializer {
    pub const DEFAULT_THRESHOLD: u32 = 64;

    /// A rule is specialized once it has run `threshold` times, so 0 compiles everything at once.
    /// There is none on a host that Cranelift does not support.
    pub fn new(threshold: u32) -> Option<Specializer> {
        Some(Specializer::on(native::host()?, threshold))
    }

    fn on(isa: OwnedTargetIsa, threshold: u32) -> Specializer {
        let driver = Driver::new(isa.clone(), threshold, Lessons::default());
        Specializer {
            threshold,
            isa,
            driver,
            statistics: Statistics::default(),
            account: Account::new(threshold),
        }
    }

    /// Takes over as one of the program's rules begins, for at most `steps` of them and a short
    /// while. Tells whether it ran anything.
    pub fn run(
        &mut self,
        kernel: &mut Kernel,
        stepper: &mut Stepper,
        tower: &Tower,
        counts: &mut [u64],
        steps: u64,
    ) -> bool {
        let before = stepper.count;
        let Specializer { statistics, account, .. } = self;
        account.stepped(before);
        if self
            .driver
            .run(&mut Run { kernel, stepper, tower, statistics, account }, counts, steps)
            .is_err()
        {
            self.start_over();
        }
        self.account.traced(stepper.count);
        stepper.count > before
    }

    /// The residual code of a rule, if it has been specialized.
    pub fn residual(&self, kernel: &Kernel, rule: Node) -> Option<String> {
        Some(residual::write(kernel, &self.driver.library, rule)).filter(|text| !text.is_empty())
    }

    /// Drops every trace, and keeps what has been learned.
    fn start_over(&mut self) {
        let (lessons, dropped) = self.driver.retire();
        self.statistics.discards += dropped;
        self.driver = Driver::new(self.isa.clone(), self.threshold, lessons);
    }
}

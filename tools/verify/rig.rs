//! Runs many small programs under one definition, each as cheaply as can be.
//!
//! A small program takes far less time to run than a machine takes to copy and its stepper to read
//! the definition's rules. So a rig keeps a machine whose stepper has read them all, and which is
//! without the definition's part of the source map. Its errors are worded as usual, but cannot point
//! into the definition, and its stepper's history tells only which exits were taken.

use super::case::Case;
use super::trial::{self, Bench, Route, Run};
use crate::bootstrap::Refusal;
use crate::kernel::Kernel;
use crate::kernel::node::Type;
use crate::machine::Machine;

pub struct Rig<'b> {
    bench: &'b Bench,
    alter: Box<dyn Fn(&mut Kernel) + Sync + 'b>,
    definition: Kernel,
    ready: Machine,
}

impl<'b> Rig<'b> {
    /// A rig for the bench's definition, as `alter` leaves it.
    pub fn new(bench: &'b Bench, alter: impl Fn(&mut Kernel) + Sync + 'b) -> Rig<'b> {
        let mut definition = bench.pristine().clone();
        alter(&mut definition);
        let mut ready = Machine::on(definition.clone());
        ready.kernel.peripherals_mut().notes.retain(|note| note.node.level() == 0);
        for rule in definition.graph.nodes(Type::RULE.pool(1)) {
            ready.stepper.plain(&definition, rule);
        }
        Rig { bench, alter: Box::new(alter), definition, ready }
    }

    /// The kernel before any program, with its whole source map.
    pub fn definition(&self) -> &Kernel {
        &self.definition
    }

    /// A machine that is about to load a case. The error is that of a hint file.
    pub fn machine(&self, case: &Case) -> Result<Machine, Refusal> {
        if !case.takes_any_kernel() {
            return self.bench.machine(case, Route::Stepper, &self.alter);
        }
        let mut machine = self.ready.clone();
        trial::put_on_tape(&mut machine.kernel, case);
        Ok(machine)
    }

    /// Runs a case for about `rules` of the interpreter's rules at most, or `steps` of its own.
    pub fn run(&self, case: &Case, rules: u64, steps: u64) -> Result<Run, Refusal> {
        Ok(trial::run(self.machine(case)?, case, rules, steps))
    }
}

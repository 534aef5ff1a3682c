//! Specializes whichever interpreter is loaded to the program that it is running.
//!
//! The [`recorder`] runs the top level's plain rules on symbolic values, and what does not fold
//! away is a [`trace`]. The [`library`] keeps traces for as long as their [`assumptions`] hold. The
//! [`evaluator`] runs them at first, and [`native`] code once they have run often.
//!
//! "The program" is the level whose rules are specialized, the *base*. That is level 0, except
//! during a long `load`: all of that is one rule of level 0, so the loader at level 1 takes its place.
//!
//! Nothing here knows a label, a register or an error code of the interpreter, beyond what the
//! interpreter declares in the [`Tower`] and as [`roles`]. Whenever [`Specializer::run`] returns,
//! the graph and the counts are exactly what the stepper would have made them.
//! `docs/specializer.md` tells the rest.

mod account;
mod assumptions;
mod driver;
mod evaluator;
mod expr;
mod facts;
mod library;
mod link_map;
mod native;
mod paths;
mod plan;
mod range;
mod recorder;
mod residual;
mod roles;
mod storage;
mod supply;
#[cfg(test)]
mod tests;
mod trace;
mod words;

use cranelift_codegen::isa::OwnedTargetIsa;

use crate::bootstrap::tower::Tower;
use crate::kernel::Kernel;
use crate::kernel::level::UNLIMITED;
use crate::kernel::node::Node;
use crate::kernel::stepper::Stepper;
use account::Account;
use assumptions::Lessons;
use driver::{Driver, Ledger};
pub use residual::Naming;
use roles::Roles;

/// For each unit of the threshold, the plain rules after which one rule of the program counts as a
/// long load. It takes fewer if the loader is interpreted, or if so many bytes are still to be read.
const LONG_LOAD: u64 = 500_000;
const SLOW_LOAD: u64 = 10_000;
const LONG_TEXT: usize = 1 << 19;
/// Likewise, the rules of the program after which the load counts as over. If level 1 is interpreted
/// it is specialized for longer, since a trace through two interpreters is dear to record.
const RULES_AFTER_INTERPRETED_LOAD: u64 = 1000;
const RULES_AFTER_LOAD: u64 = 16;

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

/// The parts of a machine that the specializer works on.
pub struct Run<'a> {
    pub kernel: &'a mut Kernel,
    pub stepper: &'a mut Stepper,
    pub tower: &'a Tower,
    /// How many rules each level below the top has begun.
    pub counts: &'a mut [u64],
}

#[derive(Clone)]
struct Settings {
    threshold: u32,
    isa: OwnedTargetIsa,
    rule_by_rule: bool,
}

impl Settings {
    /// How often a trace is evaluated before it is compiled: 512 times for the usual threshold,
    /// which is about what compiling it costs. A lower one asks for eagerness, and gets much of it.
    fn price(&self) -> u64 {
        let eagerness = u64::from(self.threshold.min(Specializer::DEFAULT_THRESHOLD));
        eagerness * eagerness * u64::from(self.threshold)
    }

    /// How many rules a run takes before any is recorded, unless the threshold asks for eagerness.
    /// What a program does first is mostly setting up, and never comes again.
    fn grace(&self) -> u64 {
        if self.threshold < Specializer::DEFAULT_THRESHOLD { 0 } else { 10_000 }
    }
}

pub struct Specializer {
    settings: Settings,
    driver: Driver,
    ledger: Ledger,
    /// The program's rule that was last seen in progress, by its count, and the plain rules before.
    current_rule: (u64, u64),
    /// How many rules the program has begun since one was long.
    short_rules: u64,
}

impl Specializer {
    pub const DEFAULT_THRESHOLD: u32 = 8;

    /// A rule is specialized once it has run `threshold` times, so 0 compiles everything at once.
    /// There is none on a host that Cranelift does not support.
    pub fn new(threshold: u32) -> Option<Specializer> {
        Some(Specializer::with(Settings { threshold, isa: native::host()?, rule_by_rule: false }))
    }

    /// One whose traces end at each rule, but for those of a function that they call. It is slower,
    /// and has residual code to show for every rule.
    pub fn rule_by_rule(threshold: u32) -> Option<Specializer> {
        Some(Specializer::with(Settings { threshold, isa: native::host()?, rule_by_rule: true }))
    }

    /// One with the same settings that has yet to see anything. Traces are a cache, and no part of a
    /// run's state, so this is what goes with a copy of a machine.
    pub fn fresh(&self) -> Specializer {
        Specializer::with(self.settings.clone())
    }

    fn with(settings: Settings) -> Specializer {
        let driver = Driver::new(&settings, Roles::default(), Lessons::default());
        let (statistics, account) = (Statistics::default(), Account::new(settings.threshold));
        let ledger = Ledger { statistics, account };
        Specializer { settings, driver, ledger, current_rule: (0, 0), short_rules: 0 }
    }

    pub fn statistics(&self) -> Statistics {
        self.ledger.statistics
    }

    /// Takes over as one of the program's rules begins, for at most `steps` of them and a short
    /// while. Tells whether it ran anything.
    pub fn run(&mut self, run: &mut Run, steps: u64) -> bool {
        if self.is_on_loader() {
            self.short_rules += 1;
            let each =
                if run.tower.top() > 1 { RULES_AFTER_INTERPRETED_LOAD } else { RULES_AFTER_LOAD };
            if self.short_rules < each * u64::from(self.settings.threshold) {
                return false;
            }
            self.start_over(Roles::declared_in(run.kernel, 0));
        }
        let is_young = run.tower.top() == 1 && run.counts[0] < self.settings.grace();
        !is_young && self.drive(run, steps)
    }

    /// The same as a rule of level 1 begins in the midst of one of the program's, if that has gone
    /// on for long. It never begins a rule of the program.
    pub fn run_within_rule(&mut self, run: &mut Run) -> bool {
        if self.current_rule.0 != run.counts[0] {
            self.current_rule = (run.counts[0], run.stepper.count);
        }
        let unread = run.kernel.devices.text().0.len();
        let each = if run.tower.top() > 1 || unread > LONG_TEXT { SLOW_LOAD } else { LONG_LOAD };
        let long = each * u64::from(self.settings.threshold.max(Self::DEFAULT_THRESHOLD));
        if run.stepper.count.saturating_sub(self.current_rule.1) > long {
            self.short_rules = 0;
            // Hints bind a program and not a package, so what they allow changes during a load.
            if !self.is_on_loader() && run.kernel.levels[0].limits == UNLIMITED {
                self.start_over(Roles::declared_in(run.kernel, 1));
                self.ledger.account.expect_text(unread);
            }
        }
        self.is_on_loader() && self.drive(run, u64::MAX)
    }

    /// Whether it is the loader that is being specialized, so that each rule of level 1 is a chance
    /// for [`Self::run_within_rule`].
    pub fn is_on_loader(&self) -> bool {
        self.driver.base() == 1
    }

    fn drive(&mut self, run: &mut Run, steps: u64) -> bool {
        let before = run.stepper.count;
        self.ledger.account.stepped(before);
        if self.driver.run(run, &mut self.ledger, steps).is_err() {
            self.start_over(self.driver.library.assumptions.roles.clone());
        }
        self.ledger.account.traced(run.stepper.count);
        run.stepper.count > before
    }

    /// The residual code of a rule, if it has been specialized.
    pub fn residual(&self, kernel: &Kernel, names: &dyn Naming, rule: Node) -> Option<String> {
        Some(residual::write(kernel, names, &self.driver.library, rule)).filter(|it| !it.is_empty())
    }

    /// Drops every trace, and keeps what has been learned unless the base changes.
    fn start_over(&mut self, roles: Roles) {
        let is_same_base = roles.base == self.driver.base();
        let library = &mut self.driver.library;
        self.ledger.statistics.discards += library.live_traces().count() as u64;
        let lessons =
            if is_same_base { library.assumptions.take_lessons() } else { Lessons::default() };
        self.driver = Driver::new(&self.settings, roles, lessons);
    }
}

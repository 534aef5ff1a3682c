//! A run in progress: a kernel, the stepper on its top level, and the count of rules at each level.
//!
//! The machine passes input and output to a [`Host`] and enforces a [`Budget`]. Of the interpreter
//! it knows only what that declares: where its cycle begins, and the registers that say where the
//! program is.

mod budget;
pub mod devices;
mod host;
mod imports;
pub mod snapshot;

pub use budget::{Budget, Limit};
pub use host::{Disk, Host, Scripted};

use std::sync::Arc;

use crate::bootstrap::tower::Tower;
use crate::bootstrap::{Finder, Refusal, Setup};
use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::signal::{Fault, Need, Report};
use crate::kernel::stepper::{Pause, Stepper};
use crate::machine::devices::files::Failure;
use crate::specializer::{Run, Specializer};
use devices::{Want, process};

/// How many of the top level's rules run between two looks at the output and the budget.
const SLICE: u64 = 1 << 17;

#[derive(Debug)]
pub enum Outcome {
    /// The program came to `rule stop`.
    Stopped,
    /// The step that was asked for is done.
    Paused,
    /// Running on tries the failed rule again.
    Failed(Report),
    Limit(Limit),
    /// The host could not read or write.
    Host(std::io::Error),
}

impl From<std::io::Error> for Outcome {
    /// A host that gives up a wait because of the budget says so by the kind of its error.
    fn from(error: std::io::Error) -> Outcome {
        match error.kind() {
            std::io::ErrorKind::TimedOut => Outcome::Limit(Limit::Time),
            std::io::ErrorKind::Interrupted => Outcome::Limit(Limit::Interrupt),
            _ => Outcome::Host(error),
        }
    }
}

pub struct Machine {
    pub kernel: Kernel,
    pub stepper: Stepper,
    pub tower: Tower,
    /// How many rules each interpreted level has begun. Level 0 does not count its own loading.
    pub counts: Vec<u64>,
    /// How many packages have ended since this machine was made or restored. Each end sets the
    /// count of level 0 back to zero.
    pub packages_ended: usize,
    /// With none, the stepper runs everything.
    pub specializer: Option<Specializer>,
    /// With none, the program can reach no file.
    pub disk: Option<Arc<dyn Disk>>,
    /// With none, `-use-` finds only built-in packages.
    pub finder: Option<Finder>,
}

/// A copy goes on exactly as the original would. It makes its own native code.
impl Clone for Machine {
    fn clone(&self) -> Machine {
        Machine {
            kernel: self.kernel.clone(),
            stepper: self.stepper.clone(),
            tower: self.tower.clone(),
            counts: self.counts.clone(),
            specializer: self.specializer.as_ref().map(Specializer::fresh),
            disk: self.disk.clone(),
            ..*self
        }
    }
}

impl Machine {
    /// A machine that has yet to load its program.
    pub fn new(setup: &Setup) -> Result<Machine, Refusal> {
        Ok(Machine { finder: setup.finder, ..Machine::on(setup.build()?) })
    }

    /// A machine at the first rule of a kernel's top level.
    pub fn on(kernel: Kernel) -> Machine {
        let tower = Tower::declared_in(&kernel);
        let stepper = Stepper::new(&kernel, tower.top(), tower.start(tower.top()));
        Machine {
            counts: vec![0; tower.top()],
            packages_ended: 0,
            kernel,
            stepper,
            tower,
            specializer: None,
            disk: None,
            finder: None,
        }
    }

    /// The rule that a level is in, or is about to begin.
    pub fn rule(&self, level: usize) -> Node {
        if level == self.tower.top() {
            self.stepper.rule
        } else {
            self.kernel.register(level, Type::CIRCLE, "r")
        }
    }

    /// How many rules a level has begun.
    pub fn count(&self, level: usize) -> u64 {
        self.counts.get(level).copied().unwrap_or(self.stepper.count)
    }

    /// The lowest level that is about to begin a rule. All above it are too.
    pub fn beginning(&self) -> usize {
        self.tower.beginning(self.stepper.rule, |link| self.kernel.graph.get(link))
    }

    /// Whether the packages have run and the program's text has been loaded.
    pub fn is_loaded(&self) -> bool {
        self.kernel.tape().is_at_program() && self.is_past_loading(self.beginning())
    }

    /// Whether the present text, be it a package or the program, has been loaded. `rule start` does
    /// the loading, so that is when level 0 has begun any other rule or is about to.
    #[inline]
    fn is_past_loading(&self, beginning: usize) -> bool {
        self.counts[0] > 0 || (beginning == 0 && self.rule(0) != self.tower.start(0))
    }

    /// Whether the program has come to its end.
    pub fn has_stopped(&self) -> bool {
        let stop = self.kernel.find(self.tower.top(), Type::RULE, "stop");
        Some(self.stepper.rule) == stop && self.kernel.tape().is_at_program()
    }

    /// Swings a link from outside the run, and tells whether it exists and may point there. The
    /// link may be part of a system program, so whatever has been derived from those is dropped.
    pub fn swing(&mut self, origin: Node, name: Node, destination: Node) -> bool {
        if origin.level() > 0 {
            self.stepper.forget();
            self.specializer = self.specializer.as_ref().map(Specializer::fresh);
        }
        self.kernel.graph.write(origin, name, destination)
    }

    /// Runs until the program ends or the budget does.
    pub fn run(&mut self, host: &mut dyn Host, budget: &Budget) -> Outcome {
        self.drive(None, true, host, budget)
    }

    /// Runs until `level` is about to begin its next rule.
    pub fn step(&mut self, level: usize, host: &mut dyn Host, budget: &Budget) -> Outcome {
        self.drive(Some(level), false, host, budget)
    }

    /// Runs until the program is about to begin its first rule.
    pub fn load(&mut self, host: &mut dyn Host, budget: &Budget) -> Outcome {
        while !self.is_loaded() {
            match self.drive(Some(0), true, host, budget) {
                Outcome::Paused => {}
                other => return other,
            }
        }
        Outcome::Paused
    }

    /// Native code takes no notice of `pause_at`, so `natively` is only for a caller that may miss steps.
    fn drive(
        &mut self,
        pause_at: Option<usize>,
        natively: bool,
        host: &mut dyn Host,
        budget: &Budget,
    ) -> Outcome {
        self.kernel.memory_limit = budget.memory;
        let outcome = loop {
            // If a single step has done much work, the next begins by checking the budget.
            if let Some(outcome) = self.slice(pause_at, natively, host, budget) {
                break outcome;
            }
            self.kernel.graph.work = 0;
            if let Err(error) = self.flush(host) {
                break error.into();
            }
            if let Some(limit) = budget.exceeded(&self.kernel) {
                break Outcome::Limit(limit);
            }
        };
        match (self.flush(host), outcome) {
            (Err(error), Outcome::Stopped | Outcome::Paused) => error.into(),
            (_, outcome) => outcome,
        }
    }

    /// Runs for a short while, and gives the outcome if there is one yet.
    fn slice(
        &mut self,
        pause_at: Option<usize>,
        natively: bool,
        host: &mut dyn Host,
        budget: &Budget,
    ) -> Option<Outcome> {
        let top = self.tower.top();
        let (cycle, end) = (self.tower.cycle(top), self.stepper.count.saturating_add(SLICE));
        let may_skip_rules =
            pause_at.is_none_or(|level| level == 0) && self.kernel.graph.journal.is_none();
        let mut beginning = self.beginning();
        while self.stepper.count < end && !self.kernel.should_yield() {
            let loading = !self.is_past_loading(beginning);
            if beginning == 0 && !loading {
                let steps_left = budget.steps_left(self);
                if steps_left == 0 {
                    return Some(Outcome::Limit(Limit::Steps));
                }
                let may_run_on = pause_at.is_none() || !self.kernel.tape().is_at_program();
                if natively && may_run_on && self.run_specialized(steps_left) {
                    beginning = self.beginning();
                    continue;
                }
            } else if beginning == 1 && may_skip_rules && self.run_specialized_within_rule() {
                beginning = self.beginning();
                if pause_at.is_some_and(|level| beginning <= level) {
                    return Some(Outcome::Paused);
                }
                continue;
            }
            let lowest_counted = if loading { beginning.max(1) } else { beginning };
            for count in &mut self.counts[lowest_counted..] {
                *count += 1;
            }
            let is_on_loader =
                top == 1 && self.specializer.as_ref().is_some_and(Specializer::is_on_loader);
            let most =
                if pause_at == Some(top) || is_on_loader { 1 } else { end - self.stepper.count };
            if let Err(pause) = self.stepper.run(&mut self.kernel, most, cycle) {
                let restarts = pause == Pause::Halted;
                return self
                    .handle_pause(pause, host)
                    .or_else(|| (restarts && pause_at == Some(top)).then_some(Outcome::Paused));
            }
            beginning = self.beginning();
            if pause_at.is_some_and(|level| beginning <= level) {
                return Some(Outcome::Paused);
            }
        }
        None
    }

    /// Lets native code take over at the beginning of a rule, and tells whether it ran any.
    fn run_specialized(&mut self, steps_left: u64) -> bool {
        let Machine { kernel, stepper, tower, counts, specializer, .. } = self;
        specializer.as_mut().is_some_and(|specializer| {
            !kernel.tape().in_package()
                && specializer.run(&mut Run { kernel, stepper, tower, counts }, steps_left)
        })
    }

    /// The same at the beginning of a rule of level 1, which pays during a long load.
    fn run_specialized_within_rule(&mut self) -> bool {
        let Machine { kernel, stepper, tower, counts, specializer, .. } = self;
        let mut run = Run { kernel, stepper, tower, counts };
        specializer.as_mut().is_some_and(|specializer| specializer.run_within_rule(&mut run))
    }

    fn handle_pause(&mut self, pause: Pause, host: &mut dyn Host) -> Option<Outcome> {
        match pause {
            Pause::Report(report) => Some(Outcome::Failed(report)),
            Pause::Need(Need::Memory) => Some(Outcome::Limit(Limit::Memory)),
            Pause::Need(Need::Device) => {
                self.supply(host).unwrap_or_else(|error| Some(error.into()))
            }
            Pause::Halted if self.kernel.tape_mut().skip() => {
                // A package has run. Every level starts again, and so loads the next text.
                self.stepper.rule = self.tower.start(self.tower.top());
                self.counts[0] = 0;
                self.packages_ended += 1;
                None
            }
            Pause::Halted => Some(Outcome::Stopped),
        }
    }

    /// Gives a device what it wants, unless that is the end of the run.
    fn supply(&mut self, host: &mut dyn Host) -> std::io::Result<Option<Outcome>> {
        self.flush(host)?;
        match self.kernel.peripherals_mut().wanted.take() {
            None => {}
            Some(Want::Exit) => {
                let fault = Fault::new(process::FAILED, &[]);
                return Ok(Some(Outcome::Failed(Report { level: 0, fault })));
            }
            Some(Want::Input) => self.kernel.terminal_mut().feed(host.read()?.as_deref()),
            Some(Want::File(request)) => {
                let reply = self.disk.as_ref().map(|disk| disk.serve(&request));
                self.kernel.peripherals_mut().files.reply =
                    Some(reply.unwrap_or(Err(Failure::NotGranted)));
            }
            Some(Want::Text(word)) => {
                let name = self.kernel.names.subname(word).unwrap_or_default().into_owned();
                let answer = imports::put_in_front(self.kernel.tape_mut(), &name, self.finder);
                self.kernel.tape_mut().answer = Some(answer);
            }
        }
        Ok(None)
    }

    /// Hands the host all that has been written to either stream, in order. After a failure the host
    /// still gets the rest, since it may keep what it cannot send.
    fn flush(&mut self, host: &mut dyn Host) -> std::io::Result<()> {
        let terminal = self.kernel.terminal_mut();
        let output = std::mem::take(&mut terminal.output);
        let errors = std::mem::take(&mut terminal.errors);
        let (mut result, mut sent) = (Ok(()), 0);
        for (after, error) in errors.into_iter().chain([(output.len(), String::new())]) {
            if after > sent {
                result = result.and(host.write(&output[sent..after]));
            }
            if !error.is_empty() {
                result = result.and(host.write_error(&error));
            }
            sent = after;
        }
        result
    }
}

//! Runs a case by one of the routes through the system. Does not know what the case expects.

use std::sync::atomic::Ordering;

use super::case::Case;
use super::observe;
use crate::bootstrap::{Refusal, Setup, load_system};
use crate::kernel::Kernel;
use crate::machine::devices::tape::{Role, Text};
use crate::machine::{Budget, Limit, Machine, Outcome, Scripted};
use crate::specializer::Specializer;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    Stepper,
    TwoLevels,
    /// With a threshold of 0, so that every rule is compiled.
    Specializer,
}

/// A definition, ready to run cases.
pub struct Bench {
    setup: Setup,
    /// Kernels of one level and of two, for the cases that have no hints.
    kernels: [Kernel; 2],
}

/// A run that has ended, or been cut off.
pub struct Run {
    pub machine: Machine,
    pub outcome: Outcome,
    pub stdout: String,
    /// Why the case's links could not be mended, if so.
    pub unmended: Option<String>,
}

impl Route {
    fn levels(self) -> usize {
        if self == Route::TwoLevels { 2 } else { 1 }
    }
}

impl Bench {
    /// Takes the interpreter and the loader from `setup`.
    pub fn new(setup: &Setup) -> Result<Bench, Refusal> {
        let build = |levels| Setup { levels, ..setup.clone() }.build();
        Ok(Bench { setup: setup.clone(), kernels: [build(1)?, build(2)?] })
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The definition as it is before anything runs, at level 1.
    pub fn pristine(&self) -> &Kernel {
        &self.kernels[0]
    }

    /// Runs a case for about `most` of the stepper's rules at most, once `alter` has seen to the
    /// definition. The error is that of a hint file.
    pub fn run(
        &self,
        case: &Case,
        route: Route,
        most: u64,
        alter: impl FnOnce(&mut Kernel),
    ) -> Result<Run, Refusal> {
        Ok(run(self.machine(case, route, alter)?, case, most, most))
    }

    /// A machine that is about to load a case.
    pub fn machine(
        &self,
        case: &Case,
        route: Route,
        alter: impl FnOnce(&mut Kernel),
    ) -> Result<Machine, Refusal> {
        let levels = route.levels();
        let mut kernel = match &case.hints {
            Some(_) => Setup { levels, hints: case.hints.clone(), ..self.setup.clone() }.build()?,
            None => self.kernels[levels - 1].clone(),
        };
        alter(&mut kernel);
        // It is loaded last, so that the definition's rules keep their numbers and their places.
        if let Some(patch) = &case.patch {
            let name = patch.files.first().map_or("", |(_, name)| name);
            let pages = Text::join([(name, &*patch.content), (name, "-start-")]);
            load_system(&mut kernel, &pages, 1..=levels)?;
        }
        put_on_tape(&mut kernel, case);
        let mut machine = Machine::on(kernel);
        if route == Route::Specializer {
            machine.specializer = Specializer::new(0);
        }
        Ok(machine)
    }

    /// Whether the simplest of loops runs as native code under this definition, or nothing on a
    /// host that has no native code.
    pub fn can_be_specialized(&self) -> Option<bool> {
        const LOOP: &str = "-page-\n-rule- r r\n-endrule-\n-links-\nr success r\n-start- r";
        let mut kernel = self.kernels[0].clone();
        kernel.tape_mut().unread.clear();
        kernel.tape_mut().push(Text::new("loop", LOOP), Role::Program);
        let mut machine = Machine::on(kernel);
        machine.specializer = Some(Specializer::new(0)?);
        bounded(&mut machine, 100_000, |machine, by| machine.run(&mut Scripted::default(), by));
        Some(native_steps(&machine) > 0)
    }
}

/// Makes a case, with its packages, all that is still to be read.
pub fn put_on_tape(kernel: &mut Kernel, case: &Case) {
    let tape = kernel.tape_mut();
    tape.unread.clear();
    tape.push(case.program.clone(), Role::Program);
    for package in case.packages.iter().rev() {
        tape.push(package.clone(), Role::Package);
    }
}

/// Runs a machine that has a case on its tape, for about `rules` of the stepper's rules at most, or
/// `steps` of the program's.
pub fn run(mut machine: Machine, case: &Case, rules: u64, steps: u64) -> Run {
    let mut host = Scripted::new(&case.stdin);
    let mut drive = |machine: &mut Machine, by: &Budget| {
        machine.run(&mut host, &Budget { steps: Some(steps), ..by.clone() })
    };
    let mut outcome = bounded(&mut machine, rules, &mut drive);
    let mut unmended = None;
    if !case.mends.is_empty() {
        unmended = observe::mend(&mut machine, &outcome, &case.mends).err();
        outcome = bounded(&mut machine, rules, &mut drive);
    }
    Run { machine, outcome, stdout: host.output, unmended }
}

/// How many of the program's rules have run as native code.
pub fn native_steps(machine: &Machine) -> u64 {
    machine.specializer.as_ref().map_or(0, |specializer| specializer.statistics().native)
}

/// Drives a machine until its top level has run `most` rules, or a little more. A faulty
/// definition may loop between two of the program's rules, where a budget of steps would not count,
/// and a deadline would make the result depend on the load. So the run is interrupted again and
/// again, and looked at.
pub fn bounded(
    machine: &mut Machine,
    most: u64,
    mut drive: impl FnMut(&mut Machine, &Budget) -> Outcome,
) -> Outcome {
    let budget = Budget { steps: Some(most), ..Budget::default() };
    loop {
        budget.interrupt.store(true, Ordering::Relaxed);
        match drive(machine, &budget) {
            Outcome::Limit(Limit::Interrupt) if machine.stepper.count < most => {}
            outcome => return outcome,
        }
    }
}

//! What the fuzz targets in `libfuzzer/` and the property tests do with their input. Each function may
//! be given anything, and must neither panic nor take long.

#[cfg(test)]
mod properties;

use std::io;
use std::sync::LazyLock;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crate::bootstrap::catalog::Kind;
use crate::bootstrap::{Setup, first_load};
use crate::machine::devices::tape::{Role, Text};
use crate::machine::snapshot;
use crate::machine::{Budget, Host, Limit, Machine, Outcome, Scripted};
use crate::specializer::Specializer;
use crate::tools::debugger::{Frontend, Session, Timeline, Viewpoint};
use crate::tools::diagnostics::{self, Diagnostic};

/// How many of the stepper's rules a run may take. It is enough to load any case of the corpus.
const MOST_RULES: u64 = 2_000_000;

/// For the tools, which cannot be bounded by the stepper's rules. The count of steps ends nearly
/// every run, and the deadline only one that never comes to the end of a rule.
fn brief_budget(machine: &Machine) -> Budget {
    let deadline = Some(Instant::now() + Duration::from_millis(300));
    let steps = Some(machine.count(0).saturating_add(500));
    Budget { steps, deadline, memory: Some(64 << 20), ..Budget::default() }
}

/// Runs up to the program's step `last`, or for about `most` of the stepper's rules, after which the
/// outcome is an interrupt. No clock is read, so a busy host runs just as far as an idle one.
pub fn run_bounded(machine: &mut Machine, host: &mut dyn Host, last: u64, most: u64) -> Outcome {
    let budget = Budget { steps: Some(last), memory: Some(64 << 20), ..Budget::default() };
    let end = machine.stepper.count.saturating_add(most);
    loop {
        // An interrupt makes the machine come back after one slice of its work.
        budget.interrupt.store(true, Ordering::Relaxed);
        match machine.run(host, &budget) {
            Outcome::Limit(Limit::Interrupt) if machine.stepper.count < end => {}
            outcome => return outcome,
        }
    }
}

/// The built-in data, under system programs that do nothing.
fn bare(hints: Option<Text>) -> Setup {
    let nothing = Text::new("nothing", "-start-");
    Setup { interpreter: nothing.clone(), loader: nothing.clone(), hints, ..Setup::new(nothing) }
}

/// Runs a machine for a moment with the specializer, and words however that ends. Gives the number
/// of steps that ran as native code.
fn exercise(machine: &mut Machine) -> u64 {
    let (budget, last) = (brief_budget(machine), machine.count(0).saturating_add(300));
    machine.specializer = Specializer::new(0);
    match run_bounded(machine, &mut Scripted::new("12\n"), last, MOST_RULES) {
        Outcome::Failed(report) => drop(diagnostics::of_report(machine, &report).to_string()),
        Outcome::Limit(limit) => drop(diagnostics::of_limit(machine, limit, &budget).to_string()),
        Outcome::Stopped | Outcome::Paused | Outcome::Host(_) => {}
    }
    native_steps(machine)
}

fn native_steps(machine: &Machine) -> u64 {
    machine.specializer.as_ref().map_or(0, |specializer| specializer.statistics().native)
}

/// Parses a system program, and builds as much as parses.
pub fn notation(text: &str) {
    static BARE: LazyLock<Option<crate::kernel::Kernel>> =
        LazyLock::new(|| bare(None).build().ok());
    let text = Text::new("fuzz", text);
    let mut kernel = BARE.clone().expect("the built-in data loads");
    let base = kernel.tape_mut().add(text.clone(), Role::System);
    if let Err(mistake) = first_load::load(&mut kernel, 1, &text.content, base) {
        drop(diagnostics::of_refusal(&crate::bootstrap::Refusal { mistake, text }).to_string());
    }
}

/// Parses and applies a hint file.
pub fn hints(text: &str) {
    if let Err(refusal) = bare(Some(Text::new("fuzz", text))).build() {
        drop(diagnostics::of_refusal(&refusal).to_string());
    }
}

fn loaded_example() -> Machine {
    let program = Kind::Example.text("reverse3").expect("the example is built in");
    let mut machine = Machine::new(&Setup::new(program)).expect("the system programs load");
    machine.load(&mut Scripted::default(), &Budget::default());
    machine
}

/// Gives lines to the debugger, and asks for completions of each.
pub fn requests(text: &str) {
    thread_local!(static EXAMPLE: Machine = loaded_example());
    let mut session = Session::new(Timeline::new(EXAMPLE.with(Machine::clone)));
    let mut frontend = Silent::default();
    for line in text.lines().take(16) {
        let (from, _) = session.view().complete(line);
        assert!(line.is_char_boundary(from));
        session.take(line, &mut frontend).expect("this frontend cannot fail");
    }
}

/// Reads some bytes as a snapshot, and as the body of one whose checksum is right. What is accepted
/// must run, in native code too, and must be accepted again when it has been saved. Gives the number
/// of steps that ran as native code.
pub fn snapshot(bytes: &[u8]) -> u64 {
    drop(snapshot::restore(bytes));
    let Ok(mut machine) = snapshot::restore(&snapshot::seal(bytes)) else { return 0 };
    let native = exercise(&mut machine);
    if let Err(error) = snapshot::restore(&snapshot::save(&machine, "")) {
        panic!("a machine that was accepted has run into a state that is not: {error}");
    }
    native
}

/// A frontend that gives each request a brief budget, and keeps nothing.
#[derive(Default)]
struct Silent(Scripted);

impl Host for Silent {
    fn read(&mut self) -> io::Result<Option<String>> {
        self.0.read()
    }

    fn write(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }
}

impl Frontend for Silent {
    fn say(&mut self, _: &str) -> io::Result<()> {
        Ok(())
    }

    fn complain(&mut self, diagnostic: &Diagnostic, _: bool) {
        drop(diagnostic.to_string());
    }

    fn budget(&mut self, machine: &Machine) -> Budget {
        brief_budget(machine)
    }

    fn save(&mut self, timeline: &Timeline, _: Option<&str>) -> Result<String, String> {
        let restored = snapshot::restore(&snapshot::save(timeline.machine(), ""));
        assert_eq!(restored.err(), None, "whatever is saved can be restored");
        Ok(String::new())
    }

    fn draw(&mut self, _: Viewpoint, _: &str) -> Result<(), String> {
        Ok(())
    }
}

//! Random programs that recur, meddle with their own calls and recover from errors, on every route.
//!
//! `calls.grammar` describes the programs, and is read as the test runs, so it can be changed
//! without a build. `AMBITG_SEEDS=200` tries the first 200 programs, and `AMBITG_SEEDS=57..58` just
//! one. With `--nocapture` each prints what it did. A program that fails is kept in a file.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

use super::grammar::Grammar;
use super::{difference, loaded, setup};
use crate::bootstrap::Setup;
use crate::fuzzing::run_bounded;
use crate::machine::{Budget, Limit, Machine, Outcome, Scripted, snapshot};
use crate::specializer::Specializer;

const GRAMMAR: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/specializer/tests/calls.grammar");
const USUAL_SEEDS: Range<u64> = 0..3;
const STEPS: u64 = 20_000;

/// Two levels are a hundred times slower on the stepper, so few seeds use them, for fewer steps.
const TWO_LEVELS_EVERY: u64 = 40;
const STEPS_AT_TWO_LEVELS: u64 = 3_000;

/// A program that makes a list of pipes circular keeps the interpreter in one step for ever. A run
/// is cut short before the step at which the interpreter has taken this many rules for each.
const RULES_A_STEP: u64 = 500;

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("AMBITG_SEEDS") else { return USUAL_SEEDS };
    let (from, to) = text.split_once("..").unwrap_or(("0", &text));
    let number = |text: &str| text.parse().expect("AMBITG_SEEDS is `COUNT` or `FROM..TO`");
    number(from)..number(to)
}

#[derive(Clone)]
struct Run {
    machine: Machine,
    host: Scripted,
    outcome: String,
}

impl Run {
    fn new(machine: Machine) -> Run {
        let host = Scripted::new(&"some input\n".repeat(20));
        Run { machine, host, outcome: String::new() }
    }

    fn specialized(mut self, threshold: u32) -> Run {
        self.machine.specializer = Specializer::new(threshold);
        self
    }

    fn run_to(&mut self, step: u64) {
        let budget = Budget { steps: Some(step), ..Budget::default() };
        self.outcome = format!("{:?}", self.machine.run(&mut self.host, &budget));
    }

    /// Takes a few of the interpreter's rules singly, as the debugger does, and so stops in the
    /// middle of one of the program's.
    fn step_into_a_rule(&mut self, rules: u32) {
        for _ in 0..rules {
            self.machine.step(1, &mut self.host, &Budget::default());
        }
    }

    fn native_steps(&self) -> u64 {
        self.machine.specializer.as_ref().map_or(0, |specializer| specializer.statistics().native)
    }

    #[track_caller]
    fn assert_is(&self, reference: &Run, route: &str) {
        let (ours, theirs) = (&self.machine, &reference.machine);
        let place = format!("at step {} {route}", theirs.count(0));
        assert_eq!(self.outcome, reference.outcome, "{place}");
        assert!(self.host.output == reference.host.output, "the outputs differ {place}");
        assert_eq!(difference(theirs, ours), None, "{place}");
        let counts = |machine: &Machine| (machine.counts.clone(), machine.stepper.count);
        assert_eq!(counts(ours), counts(theirs), "{place}");
        let is_same = snapshot::save(ours, "") == snapshot::save(theirs, "");
        assert!(is_same, "the snapshots differ {place}");
    }
}

/// How many steps, up to `most`, the stepper completes before the program ends or hangs.
fn sound_steps(mut run: Run, most: u64) -> u64 {
    let rules = most * RULES_A_STEP.pow(run.machine.counts.len() as u32);
    match run_bounded(&mut run.machine, &mut run.host, most, rules) {
        Outcome::Limit(Limit::Interrupt | Limit::Memory) => run.machine.count(0) - 1,
        Outcome::Limit(_) => most,
        _ => run.machine.count(0) + 1,
    }
}

/// Holds three routes to the stepper, and gives the number of steps and of those that were native.
///
/// One route runs straight through from before the loading, so that nothing makes it write back
/// what it has put off. One is stopped at random steps. One is also saved and restored at some of
/// those, in the middle of a rule, and so has to warm up again with calls under way.
fn compare_routes(setup: &Setup, most: u64, rng: &mut Rng) -> (u64, u64) {
    let mut reference = Run::new(loaded(setup));
    let (first, last) = (reference.machine.count(0), sound_steps(reference.clone(), most));
    let mut stops: Vec<u64> = (0..6).map(|_| rng.u64(first..=last)).collect();
    stops.extend([stops[0] + 1, stops[0] + 2, stops[1] + rng.u64(3..40), last]);
    stops.retain(|&stop| stop <= last);
    stops.sort_unstable();

    // The lowest thresholds compile the most, and take the longest.
    let thresholds = [1, 3, 5].map(|most| rng.u32(..=most));
    let mut straight = Run::new(Machine::new(setup).unwrap()).specialized(thresholds[0]);
    let mut stopped = reference.clone().specialized(thresholds[1]);
    let mut restored = reference.clone().specialized(thresholds[2]);
    let [straight_route, stopped_route, restored_route] =
        [("straight", 0), ("stopped", 1), ("restored", 2)]
            .map(|(name, place)| format!("on the {name} route, threshold {}", thresholds[place]));
    for (place, &stop) in stops.iter().enumerate() {
        [&mut reference, &mut stopped, &mut restored].into_iter().for_each(|run| run.run_to(stop));
        stopped.assert_is(&reference, &stopped_route);
        restored.assert_is(&reference, &restored_route);
        if stops.get(place + 1).is_some_and(|&next| next > stop + 50) && rng.u8(..3) == 0 {
            restored.step_into_a_rule(rng.u32(..40));
            restored.machine = snapshot::restore(&snapshot::save(&restored.machine, "")).unwrap();
            restored = restored.specialized(thresholds[2]);
        }
    }
    straight.run_to(last);
    straight.assert_is(&reference, &straight_route);
    (last, straight.native_steps())
}

#[test]
fn random_programs_with_calls_run_as_on_the_stepper() {
    let grammar = Grammar::parse(&std::fs::read_to_string(GRAMMAR).unwrap());
    let (mut all_steps, mut all_native, mut failures) = (0, 0, Vec::new());
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let program = grammar.thinned(&mut rng).draw("program", &mut rng);
        let is_tall = seed % TWO_LEVELS_EVERY == TWO_LEVELS_EVERY - 1;
        let (levels, most) = if is_tall { (2, STEPS_AT_TWO_LEVELS) } else { (1, STEPS) };
        let setup = Setup { levels, ..setup(&program) };
        match catch_unwind(AssertUnwindSafe(|| compare_routes(&setup, most, &mut rng))) {
            Ok((steps, native)) => {
                println!("seed {seed}: {native} of {steps} steps in native code");
                (all_steps, all_native) = (all_steps + steps, all_native + native);
            }
            Err(_) => {
                let file = std::env::temp_dir().join(format!("ambitg-seed-{seed}.ambitg"));
                std::fs::write(&file, program).unwrap();
                failures.push(format!("seed {seed}, --levels {levels}: {}", file.display()));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
    // One program may well spoil all its traces, but several together must not.
    if Specializer::new(0).is_some() && seeds().count() >= USUAL_SEEDS.count() {
        assert!(all_steps > STEPS * seeds().count() as u64 / 2, "the programs end too soon");
        assert!(all_native > all_steps / 5, "only {all_native} of {all_steps} steps were native");
    }
}

//! Looks for a program that tells two definitions apart, and shrinks it to a case of the corpus.
//!
//! The search is that of a greybox fuzzer. A *feature* of a run is an exit that the definition
//! took, or the error that it ended in. For each feature that has been seen one program is kept,
//! and those with the rarest features are varied most. Programs that reach a rule in which the two
//! definitions differ are kept a second time, among themselves, and get most of the effort.

use std::rc::Rc;
use std::time::Instant;

use fastrand::Rng;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Strictness;
use super::changes::{self, Changes};
use super::evidence::{self, Evidence};
use crate::kernel::node::Node;
use crate::machine::Outcome;
use crate::tools::generate::Program;
use crate::tools::inspect::naming;
use crate::tools::verify::case::Case;
use crate::tools::verify::rig::Rig;
use crate::tools::verify::trial::Run;

/// A program that takes more steps, or more of the built-in interpreter's rules, is passed over.
const MOST_STEPS: u64 = 100;
const MOST_RULES: u64 = 1 << 18;

/// The other definition is taken to loop once it has used this many times as many of its rules.
const TIMEOUT_FACTOR: u64 = 10;

/// Of how many features, drawn at random, the rarest gives the program that is varied.
const TOURNAMENT: usize = 6;

#[derive(Clone, Copy)]
pub struct Plan {
    pub seed: u64,
    pub most_programs: usize,
    pub deadline: Option<Instant>,
    /// With `Exact`, a difference in bookkeeping ends the search at once.
    pub strictness: Strictness,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Feature {
    Exit {
        side: usize,
        rule: Node,
        succeeded: bool,
    },
    /// The code, and for a mistake in the syntax what was wanted.
    Error([Node; 2]),
}

/// For each feature, how many programs have had it, and one of them.
#[derive(Default)]
struct Pool(IndexMap<Feature, (u32, Rc<Program>), FxBuildHasher>);

pub struct Search<'r> {
    rigs: [&'r Rig<'r>; 2],
    changes: [Changes; 2],
    rng: Rng,
    all: Pool,
    reaching: Pool,
    /// How many programs have been tried.
    pub tried: usize,
}

pub struct Found {
    program: Program,
    pub evidence: Evidence,
}

impl Pool {
    fn add(&mut self, program: &Rc<Program>, features: &[Feature], rng: &mut Rng) {
        for &feature in features {
            let (count, kept) = self.0.entry(feature).or_insert_with(|| (0, program.clone()));
            *count += 1;
            // A newer program gets its turn, so that small changes can add up.
            let odds = if program.text.len() <= kept.text.len() { 2 } else { 8 };
            if rng.u32(..odds) == 0 {
                *kept = program.clone();
            }
        }
    }

    fn choose(&self, rng: &mut Rng) -> Option<&Program> {
        let drawn = (0..TOURNAMENT).filter_map(|_| self.0.get_index(rng.choice(0..self.0.len())?));
        drawn.map(|(_, entry)| entry).min_by_key(|(count, _)| *count).map(|(_, program)| &**program)
    }
}

impl<'r> Search<'r> {
    pub fn new(rigs: [&'r Rig<'r>; 2]) -> Search<'r> {
        let changes = changes::between(rigs.map(Rig::definition));
        let (all, reaching) = Default::default();
        Search { rigs, changes, rng: Rng::with_seed(0), all, reaching, tried: 0 }
    }

    pub fn find(&mut self, plan: &Plan) -> Option<Found> {
        self.rng = Rng::with_seed(plan.seed);
        let mut found = None;
        while self.tried < plan.most_programs
            && plan.deadline.is_none_or(|deadline| Instant::now() < deadline)
        {
            self.tried += 1;
            let program = Rc::new(self.next_program());
            let Some((case, runs)) = self.run(&program.text) else { continue };
            self.learn(&program, &runs);
            let Some(evidence) = evidence::find(&case, runs.each_ref()) else { continue };
            let is_enough = evidence.strictness <= plan.strictness;
            if is_enough || found.is_none() {
                found = Some(Found { program: (*program).clone(), evidence });
            }
            if is_enough {
                break;
            }
        }
        found
    }

    fn next_program(&mut self) -> Program {
        let rng = &mut self.rng;
        let parent = match rng.u8(..10) {
            0..2 => None,
            2..4 => self.all.choose(rng),
            _ => self.reaching.choose(rng).or_else(|| self.all.choose(rng).filter(|_| rng.bool())),
        };
        let is_mistyped = rng.u8(..4) == 0;
        let mut program = parent.cloned().unwrap_or_else(|| Program::random(rng));
        if parent.is_some() {
            for _ in 0..rng.u8(u8::from(!is_mistyped)..3) {
                program = program.varied(self.all.choose(rng).unwrap_or(&program), rng);
            }
        }
        if is_mistyped { program.mistyped(rng) } else { program }
    }

    /// Runs a text on both sides, unless it is unfit to be a case.
    fn run(&self, text: &str) -> Option<(Case, [Run; 2])> {
        let case = Case::without_expectations(text)?;
        let expected = self.rigs[0].run(&case, MOST_RULES, MOST_STEPS).ok()?;
        let has_ended = matches!(expected.outcome, Outcome::Stopped | Outcome::Failed(_));
        // A carriage return cannot be written in an expectation.
        if !has_ended || expected.unmended.is_some() || expected.stdout.contains('\r') {
            return None;
        }
        let most = expected.machine.stepper.count * TIMEOUT_FACTOR;
        let found = self.rigs[1].run(&case, most, MOST_STEPS * TIMEOUT_FACTOR).ok()?;
        Some((case, [expected, found]))
    }

    fn learn(&mut self, program: &Rc<Program>, runs: &[Run; 2]) {
        let (mut features, mut reaches) = (Vec::new(), false);
        for (side, run) in runs.iter().enumerate() {
            for (rule, taken) in run.machine.stepper.history() {
                for succeeded in [false, true].into_iter().filter(|&exit| taken[usize::from(exit)])
                {
                    let change = self.changes[side].get(&rule);
                    reaches |= change.is_some_and(|change| change.matters(succeeded));
                    if side == 0 || change.is_some() {
                        features.push(Feature::Exit { side, rule, succeeded });
                    }
                }
            }
        }
        if let Outcome::Failed(report) = &runs[0].outcome {
            let wanted = Some(report.fault.culprits[1]).filter(|node| node.level() == 1);
            features.push(Feature::Error([report.fault.code, wanted.unwrap_or(report.fault.code)]));
        }
        self.all.add(program, &features, &mut self.rng);
        if reaches {
            self.reaching.add(program, &features, &mut self.rng);
        }
    }

    /// The text of a small case that differs in the same way. It opens with `behaviour`.
    pub fn shrink(&self, found: &Found, behaviour: &str) -> String {
        let code = |evidence: &Evidence| evidence.case.error.as_ref().map(|it| it.code.clone());
        let first = &found.evidence;
        let mut best = first.case.written(behaviour);
        found.program.shrunk(&mut |text| {
            let evidence =
                self.run(text).and_then(|(case, runs)| evidence::find(&case, runs.each_ref()));
            // A cut that only breaks the syntax would leave a program that nobody can read.
            let evidence = evidence.filter(|it| {
                it.strictness <= first.strictness && (code(it).is_none() || code(it) == code(first))
            });
            evidence.map(|evidence| best = evidence.case.written(behaviour)).is_some()
        });
        best
    }

    /// How many of the built-in definition's rules the programs have taken an exit of.
    pub fn rules_reached(&self) -> usize {
        let rules = self.all.0.keys().filter_map(|feature| match feature {
            Feature::Exit { side: 0, rule, .. } => Some(rule),
            _ => None,
        });
        rules.collect::<rustc_hash::FxHashSet<_>>().len()
    }

    /// The labels of the other definition's changed rules that no program has reached.
    pub fn changes_not_reached(&self) -> Vec<String> {
        let is_reached = |rule: Node| {
            let exit = |succeeded| Feature::Exit { side: 1, rule, succeeded };
            self.all.0.contains_key(&exit(false)) || self.all.0.contains_key(&exit(true))
        };
        let missed = self.changes[1].keys().filter(|&&rule| !is_reached(rule));
        let mut labels: Vec<_> =
            missed.map(|&rule| naming::full_name(self.rigs[1].definition(), rule)).collect();
        labels.sort();
        labels
    }
}

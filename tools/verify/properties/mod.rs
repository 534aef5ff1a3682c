//! What should hold of any definition, whatever it makes of the details. Each property is tried on
//! every small rule and on seeded random programs, and a counterexample is shrunk.

mod calls;
mod compiler;
mod monitor;
mod own;
mod small;

use fastrand::Rng;

use super::case::Case;
use super::rig::Rig;
use super::trial::Bench;
use super::{Finding, Progress, in_parallel};
use crate::machine::devices::tape::Text;
use crate::tools::diagnostics::words::counted;
use crate::tools::generate::{Program, shrink_text};
use monitor::{Property, Record};
pub use own::Own;

pub struct Plan<'a> {
    /// The most links in a rule, of those that are all tried.
    pub size: u8,
    /// How many random programs are tried.
    pub programs: usize,
    pub seed: u64,
    /// Texts that each define a user's test function `property`.
    pub own: &'a [Text],
}

/// Each property, the name of its check, what it says, and what it is counted in.
const STATEMENTS: [(Property, &str, &str, &str); 4] = [
    (Property::Progress, "progress", "no program makes the definition blame its own text", "run"),
    (Property::Compiler, "compiler", "the compiler keeps each link, and binds before use", "rule"),
    (Property::Failure, "failure", "a rule that fails its first stage changes nothing", "failure"),
    (Property::Calls, "calls", "calls and returns pair off, and no pipe is lost or shared", "call"),
];

enum Sample {
    Small(String),
    Random(Program),
}

impl Sample {
    fn text(&self) -> &str {
        match self {
            Sample::Small(text) | Sample::Random(Program { text, .. }) => text,
        }
    }

    fn shrunk(&self, is_wanted: &mut dyn FnMut(&str) -> bool) -> String {
        match self {
            Sample::Small(text) => shrink_text(text, is_wanted),
            Sample::Random(program) => program.shrunk(is_wanted),
        }
    }
}

pub fn findings(bench: &Bench, plan: &Plan, own: &[Own], progress: Progress) -> Vec<Finding> {
    let mut rng = Rng::with_seed(plan.seed);
    let random = (0..plan.programs).map(|number| {
        let program = Program::random(&mut rng);
        Sample::Random(if number % 8 == 7 { program.mistyped(&mut rng) } else { program })
    });
    let samples: Vec<_> = small::programs(plan.size).map(Sample::Small).chain(random).collect();
    let summary = format!(
        "tried on {} (all up to size {}) and {} (seed {})",
        counted(samples.len() - plan.programs, "small rule"),
        plan.size,
        counted(plan.programs, "random program"),
        plan.seed,
    );
    let mut findings =
        vec![Finding { check: "properties", passed: None, summary, details: vec![] }];
    let rig = Rig::new(bench, |_| {});
    let trial = Trial::of(&rig, None, &samples, progress);
    findings.extend(
        STATEMENTS.map(|(property, check, says, noun)| trial.finding(property, check, says, noun)),
    );
    for own in own {
        let rig = Rig::new(bench, |kernel| own.install(kernel));
        let trial = Trial::of(&rig, Some(own), &samples, progress);
        findings.push(trial.finding(
            Property::Own,
            "property",
            &format!("{} holds", own.name()),
            "step",
        ));
    }
    findings
}

/// The samples, and what was seen in each.
struct Trial<'t> {
    rig: &'t Rig<'t>,
    own: Option<&'t Own>,
    samples: &'t [Sample],
    records: Vec<Record>,
}

impl<'t> Trial<'t> {
    fn of(rig: &'t Rig, own: Option<&'t Own>, samples: &'t [Sample], progress: Progress) -> Self {
        let records = in_parallel(samples, "properties", progress, |it| watch(rig, own, it.text()));
        Trial { rig, own, samples, records }
    }

    fn finding(&self, property: Property, check: &'static str, says: &str, noun: &str) -> Finding {
        let place = property as usize;
        let violation = |text: &str| watch(self.rig, self.own, text).violations[place].take();
        let tried = self.samples.iter().zip(&self.records);
        let failing = tried.filter(|(_, record)| record.violations[place].is_some());
        if let Some((sample, _)) = failing.min_by_key(|(sample, _)| sample.text().len()) {
            let text = sample.shrunk(&mut |text| violation(text).is_some());
            let program = text.lines().map(|line| format!("  {line}"));
            let reason = violation(&text).map(|reason| {
                format!(
                    "{reason}, in {}",
                    if text.is_empty() { "any program" } else { "this program:" }
                )
            });
            let details = reason.into_iter().chain(program).collect();
            return Finding {
                check,
                passed: Some(false),
                summary: format!("not so: {says}"),
                details,
            };
        }
        let (passed, summary) = match self.records.iter().map(|it| it.occasions[place]).sum() {
            0 => (None, format!("not checked: no program came to a {noun}")),
            occasions => (Some(true), format!("{says} ({})", counted(occasions, noun))),
        };
        Finding { check, passed, summary, details: Vec::new() }
    }
}

fn watch(rig: &Rig, own: Option<&Own>, text: &str) -> Record {
    let watched = Case::without_expectations(text).and_then(|case| {
        let machine = rig.machine(&case).ok()?;
        // Hints would hold a user's property to the limits of the program.
        Some(monitor::watch(machine, &case.stdin, own.filter(|_| case.hints.is_none())))
    });
    watched.unwrap_or_default()
}

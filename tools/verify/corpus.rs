//! Runs the corpus by each route, and lists the behaviours that are not as the cases say.

use super::case::Case;
use super::coverage::Coverage;
use super::judge::judge;
use super::trial::{Bench, Route, native_steps};
use super::{Finding, Progress, in_parallel, isomorphism, observe};

/// How many of the interpreter's rules a case may take at one level.
const MOST_RULES: u64 = 4_000_000;

/// How many times more it may take at two.
const COST_OF_A_LEVEL: u64 = 1_000;

/// A run on the stepper that went as its case says.
pub struct Passed<'c> {
    pub case: &'c Case,
    pub route: Route,
    /// How many of the interpreter's rules it took.
    pub rules: u64,
    /// How many of the program's rules ran as native code.
    pub native: u64,
    pub coverage: Coverage,
}

#[derive(Default)]
pub struct Results<'c> {
    pub passed: Vec<Passed<'c>>,
    /// Of all runs, whether they passed or not.
    pub coverage: Coverage,
}

impl<'c> Results<'c> {
    /// Runs the cases by a route. The stepper's must come first: the others take only the cases
    /// that passed there, so that a changed behaviour is listed once.
    pub fn run(
        &mut self,
        bench: &Bench,
        cases: &'c [Case],
        route: Route,
        progress: Progress,
    ) -> Finding {
        let (check, how) = match route {
            Route::Stepper => ("corpus", "give their expected results"),
            Route::TwoLevels => ("two levels", "give the same results and final graph"),
            Route::Specializer => ("specialized", "give the same results and final graph"),
        };
        let was_sound = |case: &&Case| {
            route == Route::Stepper || self.passed.iter().any(|it| it.case.name == case.name)
        };
        let cases: Vec<&Case> = cases.iter().filter(was_sound).collect();
        let runs = in_parallel(&cases, check, progress, |case| attempt(bench, case, route));
        let native = runs.iter().map(|(run, _)| run.native).sum();
        let (mut details, mut changed) = (Vec::new(), 0);
        for (run, verdict) in runs {
            self.coverage.absorb(&run.coverage);
            match verdict {
                Ok(()) if route == Route::Specializer => {}
                Ok(()) => self.passed.push(run),
                Err(reason) => {
                    changed += 1;
                    details.push(format!("{}: {}", run.case.name, run.case.behaviour));
                    details.push(format!("  {reason}"));
                }
            }
        }
        let summary = format!("{} of {} cases {how}", cases.len() - changed, cases.len());
        let finding = Finding { check, passed: Some(changed == 0), summary, details };
        match route {
            _ if cases.is_empty() => not_checked(finding, "no case passes on the stepper"),
            Route::Specializer if changed == 0 => require_native_code(bench, finding, native),
            _ => finding,
        }
    }
}

/// A check that had nothing to compare has neither passed nor failed.
fn not_checked(finding: Finding, reason: &str) -> Finding {
    Finding { passed: None, summary: format!("not checked: {reason}"), ..finding }
}

/// The specializer leaves to the stepper whatever it cannot compile, so agreeing with the stepper
/// proves something only if some rules, `native` in all, did run as native code.
fn require_native_code(bench: &Bench, finding: Finding, native: u64) -> Finding {
    if native > 0 {
        let summary = format!("{}, with {native} steps in native code", finding.summary);
        return Finding { summary, ..finding };
    }
    match bench.can_be_specialized() {
        None => not_checked(finding, "there is no native code on this host"),
        Some(true) => not_checked(finding, "these cases have no rule that runs as native code"),
        Some(false) => Finding {
            passed: Some(false),
            summary: "no rule runs as native code under this interpreter".into(),
            details: vec!["it must declare `ptr cycle` and `ptr registers`".into()],
            ..finding
        },
    }
}

/// Runs a case, and off the stepper's route also holds it against a run by that route.
fn attempt<'c>(bench: &Bench, case: &'c Case, route: Route) -> (Passed<'c>, Result<(), String>) {
    let plain = bench.run(case, Route::Stepper, MOST_RULES, |_| {});
    let most = plain.as_ref().map_or(0, |run| run.machine.stepper.count * COST_OF_A_LEVEL);
    let other = (route != Route::Stepper).then(|| bench.run(case, route, most, |_| {}));
    let run = other.as_ref().unwrap_or(&plain);
    let mut verdict = judge(case, run.as_ref());
    if let (Ok(()), Ok(plain), Some(Ok(other))) = (&verdict, &plain, &other) {
        let (left, right) = (&plain.machine.kernel, &other.machine.kernel);
        if let Some(difference) = isomorphism::difference(left, right, &[]) {
            verdict = Err(format!("the final graphs differ: {difference}"));
        } else if observe::report(plain) != observe::report(other) {
            verdict = Err("the error is reported in other words".into());
        } else if plain.machine.count(0) != other.machine.count(0) {
            let [expected, found] = [plain, other].map(|run| run.machine.count(0));
            verdict = Err(format!("it takes {found} steps, against {expected} on the stepper"));
        }
    }
    let stepper = run.as_ref().ok().map(|run| &run.machine.stepper);
    let rules = stepper.map_or(0, |stepper| stepper.count);
    let coverage = stepper.map(Coverage::of).unwrap_or_default();
    let native = run.as_ref().map_or(0, |run| native_steps(&run.machine));
    (Passed { case, route, rules, native, coverage }, verdict)
}

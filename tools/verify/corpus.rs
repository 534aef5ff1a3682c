//! Runs the corpus by each route, and lists the behaviours that are not as the cases say.

use super::case::Case;
use super::coverage::Coverage;
use super::judge::judge;
use super::trial::{Bench, Route};
use super::{Finding, Progress, in_parallel, likeness, observe};

/// How many of the interpreter's rules a case may take at one level.
const MOST_RULES: u64 = 4_000_000;

/// How many times more it may take at two.
const COST_OF_A_LEVEL: u64 = 1_000;

/// A run on the stepper that went as its case says.
pub struct Passed<'c> {
    pub case: &'c Case,
    pub route: Route,
    pub rules: u64,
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
        Finding { check, passed: Some(changed == 0), summary, details }
    }
}

/// Runs a case, and off the stepper's route also holds it against a run by that route.
fn attempt<'c>(bench: &Bench, case: &'c Case, route: Route) -> (Passed<'c>, Result<(), String>) {
    let plain = bench.run(case, Route::Stepper, MOST_RULES, |_| {});
    let most = plain.as_ref().map_or(0, |run| run.machine.stepper.count * COST_OF_A_LEVEL);
    let other = (route != Route::Stepper).then(|| bench.run(case, route, most, |_| {}));
    let run = other.as_ref().unwrap_or(&plain);
    let mut verdict = judge(case, run);
    if let (Ok(()), Ok(plain), Some(Ok(other))) = (&verdict, &plain, &other) {
        let (left, right) = (&plain.machine.kernel, &other.machine.kernel);
        if let Some(difference) = likeness::difference(left, right, &[]) {
            verdict = Err(format!("the final graphs differ: {difference}"));
        } else if observe::report(plain) != observe::report(other) {
            verdict = Err("the error is reported in other words".into());
        }
    }
    let stepper = run.as_ref().ok().map(|run| &run.machine.stepper);
    let rules = stepper.map_or(0, |stepper| stepper.count);
    let coverage = stepper.map(Coverage::of).unwrap_or_default();
    (Passed { case, route, rules, coverage }, verdict)
}

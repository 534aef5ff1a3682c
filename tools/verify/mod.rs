//! Checks a definition of the language, that is, an interpreter and a loader.
//!
//! It opens no files and prints nothing: findings and progress go to its caller. It knows no label
//! of the definition, so it judges an edited one by the same means as the built-in one.

pub mod bookkeeping;
pub mod case;
mod closure;
mod corpus;
mod coverage;
mod grammar;
pub mod inventory;
pub mod isomorphism;
pub mod judge;
pub mod mutants;
pub mod observe;
mod primitives;
pub mod properties;
pub mod rig;
pub mod survivors;
pub mod trial;

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::bootstrap::{Refusal, Setup};
use case::Case;
use trial::{Bench, Route};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Check {
    /// The loader builds the system programs as the Rust parser does
    Bootstrap,
    /// The system programs keep to the grammar and the sharing restrictions
    Grammar,
    /// The kernel's primitives agree with their definition in AMBIT/G on random calls
    Primitives,
    /// Progress, and what should hold of the compiler, of failure and of calls, on made-up programs
    Properties,
    /// The cases give their expected results on the stepper
    Corpus,
    /// The cases do the same under two interpreters
    Levels,
    /// The cases do the same in native code
    Specialized,
    /// Which rules and exits the cases never take
    Coverage,
}

pub struct Plan<'a> {
    pub checks: &'a [Check],
    pub mutants: bool,
    /// A text that lists the only mutants to run.
    pub among: Option<&'a str>,
    /// Words that narrow coverage and mutants to some files, pages or rules.
    pub focus: &'a [String],
    pub properties: properties::Plan<'a>,
}

pub struct Finding {
    pub check: &'static str,
    /// Nothing for a measurement, or for a check that had nothing to compare.
    pub passed: Option<bool>,
    pub summary: String,
    pub details: Vec<String>,
}

/// Why no check was made.
pub enum Refused {
    Definition(Refusal),
    /// Nothing in the definition is called this.
    Focus(String),
    /// The list of mutants to run has none of this definition's.
    NoMutants,
    /// The report of what is wrong with a user's property.
    Property(String),
}

/// Is told the task in hand, how much of it is done, and how much there is.
pub type Progress<'a> = &'a (dyn Fn(&str, usize, usize) + Sync);

/// Checks the definition in `setup`, and reports each finding as soon as it is made.
pub fn verify(
    setup: &Setup,
    cases: &[Case],
    plan: &Plan,
    progress: Progress,
    report: &mut dyn FnMut(Finding),
) -> Result<(), Refused> {
    let bench = Bench::new(setup).map_err(Refused::Definition)?;
    let is_unknown =
        |word: &&String| inventory::parts(bench.pristine(), &[word.to_string()]).is_empty();
    if let Some(word) = plan.focus.iter().find(is_unknown) {
        return Err(Refused::Focus(word.clone()));
    }
    let parts = inventory::parts(bench.pristine(), plan.focus);
    let mut altered = parts.clone();
    if let Some(list) = plan.among {
        altered.retain(|part| survivors::is_in(list, &mutants::describe(bench.pristine(), part)));
        if altered.is_empty() {
            return Err(Refused::NoMutants);
        }
    }
    let own = plan.properties.own.iter().map(|text| properties::Own::new(&bench, text));
    let own = own.collect::<Result<Vec<_>, _>>().map_err(Refused::Property)?;
    let wants = |check| plan.checks.contains(&check);
    if wants(Check::Bootstrap) {
        report(closure::finding(&bench, progress));
    }
    if wants(Check::Grammar) {
        report(grammar::finding(bench.pristine()));
    }
    if wants(Check::Primitives) {
        report(primitives::finding(setup, progress));
    }
    if wants(Check::Properties) || !own.is_empty() {
        let findings = properties::findings(&bench, &plan.properties, &own, progress);
        findings.into_iter().for_each(&mut *report);
    }
    // Some of the interpreter runs only when its program is another interpreter.
    let two_levels = wants(Check::Levels) || wants(Check::Coverage) || plan.mutants;
    let mut results = corpus::Results::default();
    for (route, wanted) in [
        (Route::Stepper, wants(Check::Corpus) || wants(Check::Specialized) || two_levels),
        (Route::TwoLevels, two_levels),
        (Route::Specializer, wants(Check::Specialized)),
    ] {
        if wanted {
            report(results.run(&bench, cases, route, progress));
        }
    }
    if wants(Check::Coverage) {
        for (text, parts) in inventory::by_text(&parts, |part| part) {
            report(results.coverage.finding(bench.pristine(), text, &parts));
        }
    }
    if plan.mutants {
        mutants::findings(&bench, &altered, &results.passed, progress).into_iter().for_each(report);
    }
    Ok(())
}

/// Does `work` for each item on all processors, and gives the results in the items' order.
fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    task: &str,
    progress: Progress,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || -> Vec<(usize, R)> {
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let jobs = places.map_while(|place| Some((place, items.get(place)?)));
        let jobs = jobs.inspect(|&(place, _)| progress(task, place, items.len()));
        jobs.map(|(place, item)| (place, work(item))).collect()
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(worker)).collect();
        let joined = workers.into_iter().map(|worker| worker.join());
        joined.flat_map(|done| done.unwrap_or_else(|why| std::panic::resume_unwind(why))).collect()
    });
    results.sort_by_key(|&(place, _)| place);
    results.into_iter().map(|(_, result)| result).collect()
}

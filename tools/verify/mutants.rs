//! Alters the definition one link or exit at a time, and finds what the corpus fails to notice.
//!
//! A mutant is made in the loaded graph of a copy of the kernel, so no text is parsed. It meets
//! only the cases that reach the altered part, the cheapest first, until one fails.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::corpus::Passed;
use super::coverage::Coverage;
use super::inventory::{self, Kind, Part};
use super::isomorphism::full_name;
use super::judge::judge;
use super::trial::{Bench, Route};
use super::{Finding, Progress, in_parallel};
use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::{LINKREP_END, UNDEF, flag, link};

/// A mutant that runs this many times longer than the original is taken to loop.
const TIMEOUT_FACTOR: u64 = 4;

/// For each text, how many mutants were caught, and those that were not.
pub fn findings(
    bench: &Bench,
    parts: &[Part],
    passed: &[Passed],
    progress: Progress,
) -> Vec<Finding> {
    let trials = worth_running(passed);
    let mutants: Vec<&Part> = parts.iter().filter(|part| part.kind != Kind::Rule).collect();
    // Neighbours in the text tend to fall to the same case, so the last to catch one goes first.
    let last_catcher = AtomicUsize::new(0);
    let fates = in_parallel(&mutants, "mutants", progress, |&part| {
        let first = last_catcher.load(Ordering::Relaxed);
        let mut order = std::iter::once(first).chain((0..trials.len()).filter(|&it| it != first));
        let catcher = order.find(|&it| trials.get(it).is_some_and(|it| notices(bench, it, part)));
        (part, catcher.inspect(|&it| last_catcher.store(it, Ordering::Relaxed)).is_some())
    });
    let finding = |(text, fates): (&str, Vec<&(&Part, bool)>)| {
        let survivors = fates.iter().filter(|(_, caught)| !caught);
        let details: Vec<_> = survivors.map(|(part, _)| describe(bench.pristine(), part)).collect();
        let (all, caught) = (fates.len(), fates.len() - details.len());
        let share = (caught * 1000 / all) as f64 / 10.0;
        let summary = format!("{text}: {caught} of {all} caught ({share:.1}%)");
        Finding { check: "mutants", passed: None, summary, details }
    };
    inventory::by_text(&fates, |(part, _)| part).into_iter().map(finding).collect()
}

/// Every run at one level, cheapest first, and then a few at two levels, which cost a hundred
/// times as much. Such a run is kept only if it takes a rule or an exit of the upper interpreter
/// that no cheaper one takes, or if its case expects a number of steps.
fn worth_running<'p, 'c>(passed: &'p [Passed<'c>]) -> Vec<&'p Passed<'c>> {
    let mut trials: Vec<&Passed> = passed.iter().collect();
    // A case with hints needs a kernel of its own, which costs more than its run.
    trials.sort_by_key(|it| (it.route != Route::Stepper, it.case.hints.is_some(), it.rules));
    let mut seen = Coverage::default();
    trials.retain(|trial| {
        let counts_steps = trial.case.steps.is_some();
        trial.route == Route::Stepper || seen.absorb(&trial.coverage) || counts_steps
    });
    trials
}

fn notices(bench: &Bench, trial: &Passed, part: &Part) -> bool {
    let run = || {
        bench.run(trial.case, trial.route, trial.rules * TIMEOUT_FACTOR, |kernel| {
            mutate(kernel, part)
        })
    };
    trial.coverage.reaches(part) && judge(trial.case, &run()).is_err()
}

/// Alters a part in each level's copy of the definition.
fn mutate(kernel: &mut Kernel, part: &Part) {
    let (mut rule, mut writes) = (UNDEF, Vec::new());
    for note in kernel.notes() {
        if note.kind == flag!("at_rule") {
            rule = note.node;
        } else if note.span == part.span && note.kind == flag!("at_rule_link") {
            writes.push(unlink(kernel, rule, note.node));
        } else if note.span == part.span && note.kind == flag!("at_link") {
            let destination = match part.kind {
                Kind::Exit { succeeded } => detour(kernel, note.node, succeeded),
                _ => UNDEF,
            };
            writes.push([note.node, note.word, destination]);
        }
    }
    for [origin, name, destination] in writes {
        kernel.graph.write(origin, name, destination);
    }
}

/// The write that takes a link out of a rule's contents.
fn unlink(kernel: &Kernel, rule: Node, linkrep: Node) -> [Node; 3] {
    let after = kernel.follow(linkrep, link!("next"));
    let links = kernel.list(kernel.follow(rule, link!("contents")), link!("next"), LINKREP_END);
    match links.take_while(|&other| other != linkrep).last() {
        Some(before) => [before, link!("next"), after],
        None => [rule, link!("contents"), after],
    }
}

/// Where an altered exit leads: where the rule's other exit does, if that is elsewhere, or else
/// past the next rule. If there is no such place either, nowhere.
fn detour(kernel: &Kernel, rule: Node, succeeded: bool) -> Node {
    let [success, fail] = [link!("success"), link!("fail")].map(|exit| kernel.follow(rule, exit));
    let (proper, other) = if succeeded { (success, fail) } else { (fail, success) };
    let choices = [other, kernel.follow(proper, link!("success"))];
    choices.into_iter().find(|&choice| choice != proper && choice != UNDEF).unwrap_or(UNDEF)
}

fn describe(kernel: &Kernel, part: &Part) -> String {
    let (place, statement) = (part.place(kernel), part.statement(kernel));
    let change = match part.kind {
        Kind::Exit { succeeded } => match detour(kernel, part.rule, succeeded) {
            UNDEF => "cut".into(),
            rule => format!("sent to {}", full_name(kernel, rule)),
        },
        Kind::Data => "cut".into(),
        Kind::Link | Kind::Rule => format!("dropped from {}", full_name(kernel, part.rule)),
    };
    format!("{place}: survives: `{statement}` {change}")
}

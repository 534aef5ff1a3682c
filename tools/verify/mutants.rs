//! Alters the definition one link or exit at a time, and finds what the corpus fails to notice.
//!
//! A mutant is made in the loaded graph of a copy of the kernel, so no text is parsed. It meets
//! only the cases that reach the altered part, the cheapest first, until one fails.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use super::case::Case;
use super::corpus::Passed;
use super::coverage::Coverage;
use super::inventory::{self, Kind, Part};
use super::isomorphism::full_name;
use super::judge::judge;
use super::rig::Rig;
use super::trial::{self, Bench, Route};
use super::{Finding, Progress, in_parallel, survivors};
use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::{LINKREP_END, UNDEF, flag, link};
use crate::machine::Machine;

/// A mutant that runs this many times longer than the original is taken to loop.
const TIMEOUT_FACTOR: u64 = 4;

/// How many of the cases that have lately caught a mutant are tried first on the next, and the most
/// rules that such a case may take.
const CATCHERS_KEPT: usize = 8;
const CHEAP: u64 = 200_000;

/// A passed run that mutants are tried on.
struct Trial<'p> {
    passed: &'p Passed<'p>,
    /// Its own machine, if a rig cannot run it cheaply: it has hints, a patch or two levels.
    machine: Option<Machine>,
}

/// Every part of a definition that can be altered.
pub fn all(kernel: &Kernel) -> Vec<Part> {
    let mut parts = inventory::parts(kernel, &[]);
    parts.retain(|part| part.kind != Kind::Rule);
    parts
}

/// For each text, how many mutants were caught, and what the list of survivors has wrong: those
/// that it lacks, and those that it has though they are caught.
pub fn findings(
    bench: &Bench,
    parts: &[Part],
    passed: &[Passed],
    progress: Progress,
) -> Vec<Finding> {
    let trial = |passed| Trial::of(bench, passed);
    let trials: Vec<Trial> = worth_running(passed).into_iter().map(trial).collect();
    let mutants: Vec<&Part> = parts.iter().filter(|part| part.kind != Kind::Rule).collect();
    // Neighbours in the text tend to fall to the same cases, so the latest to catch one go first.
    let catchers = Mutex::new(VecDeque::new());
    let catchers = || catchers.lock().unwrap_or_else(PoisonError::into_inner);
    let fates = in_parallel(&mutants, "mutants", progress, |&part| {
        let (rig, first) = (Rig::new(bench, |kernel| mutate(kernel, part)), catchers().clone());
        let others = (0..trials.len()).filter(|place| !first.contains(place));
        let catcher =
            first.iter().copied().chain(others).find(|&it| trials[it].notices(&rig, part));
        if let Some(catcher) = catcher.filter(|&it| trials[it].passed.rules < CHEAP) {
            let mut latest = catchers();
            latest.retain(|&other| other != catcher);
            latest.push_front(catcher);
            latest.truncate(CATCHERS_KEPT);
        }
        (part, catcher.map(|it| trials[it].passed.case))
    });
    let finding = |(text, fates): (&str, Vec<&(&Part, Option<&Case>)>)| {
        let (mut details, mut listed) = (Vec::new(), 0);
        for (part, catcher) in &fates {
            let mutant = describe(bench.pristine(), part);
            let place = part.place(bench.pristine());
            match (catcher, survivors::is_in(survivors::BUILT_IN, &mutant)) {
                (None, true) => listed += 1,
                (None, false) => details.push(format!("{place}: survives: {mutant}")),
                (Some(case), true) => {
                    details.push(format!("{place}: is listed, but {} catches {mutant}", case.name));
                }
                (Some(_), false) => {}
            }
        }
        let (all, caught) = (fates.len(), fates.iter().filter(|fate| fate.1.is_some()).count());
        let share = (caught * 1000 / all) as f64 / 10.0;
        let mut summary = format!("{text}: {caught} of {all} caught ({share:.1}%)");
        if listed > 0 {
            summary += &format!(", and {listed} listed as beyond any program");
        }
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

impl<'p> Trial<'p> {
    fn of(bench: &Bench, passed: &'p Passed) -> Trial<'p> {
        let needs_own = passed.route != Route::Stepper || !passed.case.takes_any_kernel();
        let machine = needs_own.then(|| bench.machine(passed.case, passed.route, |_| {}).ok());
        Trial { passed, machine: machine.flatten() }
    }

    fn notices(&self, rig: &Rig, part: &Part) -> bool {
        let Passed { case, route, rules, coverage, .. } = self.passed;
        // Only the lowest loader ever runs, and it does the same at any height.
        if !coverage.reaches(part) || (*route, part.text) == (Route::TwoLevels, "loader") {
            return false;
        }
        let most = rules * TIMEOUT_FACTOR;
        let run = match &self.machine {
            Some(machine) => {
                let mut kernel = machine.kernel.clone();
                mutate(&mut kernel, part);
                Ok(trial::run(Machine::on(kernel), case, most, most))
            }
            None => rig.run(case, most, most),
        };
        judge(case, run.as_ref()).is_err()
    }
}

/// Alters a part in each level's copy of the definition.
pub fn mutate(kernel: &mut Kernel, part: &Part) {
    let (mut rule, mut writes) = (UNDEF, Vec::new());
    for note in kernel.notes() {
        if note.kind == flag!("at_rule") {
            rule = note.node;
        } else if note.span == part.span && note.kind == flag!("at_rule_link") {
            writes.extend(unlink(kernel, rule, note.node));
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

/// The write that takes a link out of a rule's contents, unless a case's patch has replaced those.
fn unlink(kernel: &Kernel, rule: Node, linkrep: Node) -> Option<[Node; 3]> {
    let links = kernel.list(kernel.follow(rule, link!("contents")), link!("next"), LINKREP_END);
    let mut arrows =
        std::iter::once((rule, link!("contents"))).chain(links.map(|it| (it, link!("next"))));
    let (origin, name) = arrows.find(|&(origin, name)| kernel.follow(origin, name) == linkrep)?;
    Some([origin, name, kernel.follow(linkrep, link!("next"))])
}

/// Where an altered exit leads: where the rule's other exit does, if that is elsewhere, or else
/// past the next rule. If there is no such place either, nowhere.
fn detour(kernel: &Kernel, rule: Node, succeeded: bool) -> Node {
    let [success, fail] = [link!("success"), link!("fail")].map(|exit| kernel.follow(rule, exit));
    let (proper, other) = if succeeded { (success, fail) } else { (fail, success) };
    let choices = [other, kernel.follow(proper, link!("success"))];
    choices.into_iter().find(|&choice| choice != proper && choice != UNDEF).unwrap_or(UNDEF)
}

/// What a mutant is, in words that stay the same while other parts of the text are edited.
pub fn describe(kernel: &Kernel, part: &Part) -> String {
    let change = match part.kind {
        Kind::Exit { succeeded } => match detour(kernel, part.rule, succeeded) {
            UNDEF => format!("cut from {}", full_name(kernel, part.rule)),
            rule => {
                format!("sent from {} to {}", full_name(kernel, part.rule), full_name(kernel, rule))
            }
        },
        Kind::Data => format!("cut on the page \"{}\"", part.page),
        Kind::Link | Kind::Rule => format!("dropped from {}", full_name(kernel, part.rule)),
    };
    format!("`{}` {change}", part.statement(kernel))
}

//! Finds a program's mistakes without running it, in the graph that the loader has built.
//!
//! A problem is an error if the rule that has it cannot work, and nothing in the program could put
//! that right. It is a warning if something might, and is not reported if something evidently
//! does. Nothing here parses a program, opens a file or writes to a stream.

mod damage;
mod finding;
mod flow;
mod grammar;
mod links;
mod lints;
mod loading;
mod nodes;
mod survey;

pub use finding::Finding;

use crate::bootstrap::{Refusal, Setup};
use crate::kernel::Kernel;
use crate::kernel::node::Type;
use crate::kernel::vocabulary::{UNDEF, link};
use crate::machine::Budget;
use crate::machine::devices::tape::{Role, Text};
use crate::tools::diagnostics::{self, Diagnostic, hazards};
use crate::tools::inspect::blocks;
use damage::Damage;
use lints::{Lint, Outline};
use survey::Survey;

/// No one pass reports more, so that a large generated program is not buried in its warnings.
const MOST_OF_A_KIND: usize = 200;

/// Every problem that can be found, in the order of the text. The budget bounds the loading, in
/// which packages run. A definition that is refused is no problem of the program's.
pub fn check(setup: &Setup, budget: &Budget) -> Result<Vec<Finding>, Refusal> {
    let mut findings = Vec::new();
    if let Some((machine, damage)) = loading::load(setup, budget, &mut findings)? {
        let kernel = &machine.kernel;
        match system_setup(setup, kernel) {
            None => {
                let own =
                    kernel.tape().sources.iter().filter(|source| source.role == Role::Program);
                let own = own.map(|source| &source.text).collect();
                let is_whole = damage.is_none();
                findings.extend(examine(&Survey::of(kernel, 0, own, damage)));
                if is_whole {
                    let all = [lints::BEFORE_A_RUN, lints::ONLY_IN_CHECK].concat();
                    for warning in lint(&Outline::of(kernel, blocks::all(kernel)), &all) {
                        if !findings.iter().any(|known| known.repeats(&warning)) {
                            findings.push(warning);
                        }
                    }
                }
            }
            Some(system) if damage.is_none() => findings.extend(check_system(&system)),
            Some(_) => {}
        }
    }
    findings.sort_by_key(Finding::order);
    Ok(findings)
}

/// The warnings that `run` gives once a program has been loaded, in the order of the text.
pub fn warnings(kernel: &Kernel) -> Vec<Finding> {
    let blocks = blocks::all(kernel);
    if blocks.is_empty() {
        return Vec::new();
    }
    let mut findings = lint(&Outline::of(kernel, blocks), lints::BEFORE_A_RUN);
    findings.sort_by_key(Finding::order);
    findings
}

fn lint(outline: &Outline, lints: &[Lint]) -> Vec<Finding> {
    let found = lints.iter().flat_map(|lint| truncated(lint(outline)));
    found.map(|diagnostic| Finding::from(&diagnostic)).collect()
}

/// Where the rules of a level break chapter 3's grammar or its restrictions on sharing.
pub fn breaches(kernel: &Kernel, level: usize) -> Vec<Diagnostic<'_>> {
    let texts = kernel.tape().sources.iter().map(|source| &source.text).collect();
    let survey = Survey::of(kernel, level, texts, Damage::default());
    [flow::undefined_labels(&survey), grammar::breaches(&survey)].concat()
}

/// If the program is an interpreter or a loader, the definition in which it takes its place.
fn system_setup(setup: &Setup, loaded: &Kernel) -> Option<Setup> {
    let level = loaded.find(0, Type::TYPE, "level")?.as_type()?;
    loaded.find(0, level, "^this")?;
    let defines = |label| {
        let rule = loaded.find(0, Type::RULE, label);
        rule.is_some_and(|rule| loaded.follow(rule, link!("state")) != UNDEF)
    };
    let (text, mut system) = (setup.program.clone(), setup.clone());
    match (loaded.find(0, Type::PTR, "cycle").is_some(), defines("load")) {
        (true, true) => (system.interpreter, system.loader) = (text, Text::new("", "-start-")),
        (true, false) => system.interpreter = text,
        (false, _) => system.loader = text,
    }
    Some(Setup { levels: 1, hints: None, ..system })
}

fn check_system(system: &Setup) -> Vec<Finding> {
    match system.build() {
        Ok(kernel) => examine(&Survey::of(&kernel, 1, vec![&system.program], Damage::default())),
        Err(refusal) => vec![Finding::from(&diagnostics::of_refusal(&refusal))],
    }
}

fn examine(survey: &Survey) -> Vec<Finding> {
    let passes = [
        grammar::breaches,
        nodes::unreachable,
        nodes::unused_in_rules,
        nodes::unused_on_pages,
        nodes::empty_types,
        flow::undefined_labels,
        flow::repeated_labels,
        flow::missing_exits,
        flow::unreached_rules,
        links::undefined,
    ];
    let found = passes.iter().flat_map(|pass| truncated(pass(survey)));
    let finding = |mut diagnostic: Diagnostic| {
        hazards::semicolon(&mut diagnostic);
        hazards::look_alikes(&mut diagnostic, usize::MAX);
        Finding::from(&diagnostic)
    };
    found.map(finding).collect()
}

/// The first few, errors before warnings. The last says how many more there are.
fn truncated(mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    found.sort_by_key(|diagnostic| diagnostic.severity);
    let others = found.len().saturating_sub(MOST_OF_A_KIND);
    found.truncate(MOST_OF_A_KIND);
    if let Some(last) = found.last_mut().filter(|_| others > 0) {
        last.note(format!("problems of this kind that are not shown: {others}"));
    }
    found
}

//! Loads a program for checking, and gets past the loader's errors to find the next.
//!
//! The loader stops at its first error. So the statement at fault is left out, and the text loaded
//! again. An error that may only be due to what was left out is not reported.

use super::Finding;
use super::damage::Damage;
use crate::bootstrap::{Refusal, Setup};
use crate::kernel::node::Type;
use crate::kernel::signal::Report;
use crate::kernel::vocabulary::{flag, link};
use crate::machine::devices::tape::{Source, Text};
use crate::machine::{Budget, Machine, Outcome, Scripted};
use crate::tools::diagnostics::{self, loading};
use crate::tools::inspect::rules;
use crate::tools::inspect::source_map::Place;

const MOST_ATTEMPTS: usize = 100;

/// The machine before the program's first rule, unless too little of the text would load.
pub fn load(
    setup: &Setup,
    budget: &Budget,
    findings: &mut Vec<Finding>,
) -> Result<Option<(Machine, Damage)>, Refusal> {
    let original = setup.program.clone();
    let (mut setup, mut damage) = (with_sound_hints(setup, findings)?, Damage::default());
    for _ in 0..MOST_ATTEMPTS {
        let mut machine = Machine::new(&setup)?;
        let outcome = machine.load(&mut Scripted::default(), budget);
        if let Outcome::Paused | Outcome::Stopped = outcome {
            machine = load_further_parts(machine, budget);
        }
        // Messages quote the text as it was written.
        let base = program(&mut machine).map_or(0, |source| {
            source.text = original.clone();
            source.base
        });
        let report = match outcome {
            Outcome::Paused | Outcome::Stopped => return Ok(Some((machine, damage))),
            Outcome::Failed(report) => report,
            Outcome::Limit(limit) => {
                findings.push(Finding::from(&diagnostics::of_limit(&machine, limit, budget)));
                break;
            }
            Outcome::Host(_) => break,
        };
        let offset = loading::blamed(&machine.kernel).and_then(|span| span.start.checked_sub(base));
        let offset = offset.filter(|&offset| offset <= original.content.len());
        if !offset.is_some_and(|offset| is_consequence(&machine, &report, &damage, base, offset)) {
            findings.push(Finding::from(&diagnostics::of_fault(&machine, &report)));
        }
        let Some(offset) = offset else { break };
        damage.add(&original.content, offset);
        if report.fault.code == flag!("rc1") {
            return Ok(Some((machine, damage)));
        }
        let content = damage.blank(&original.content).into();
        if std::mem::replace(&mut setup.program.content, content) == setup.program.content {
            break;
        }
    }
    Ok(None)
}

/// A hint file that is refused is one more finding, and the program is then checked without it.
fn with_sound_hints(setup: &Setup, findings: &mut Vec<Finding>) -> Result<Setup, Refusal> {
    let mut setup = Setup { levels: 1, ..setup.clone() };
    match setup.hints.is_some().then(|| setup.build()) {
        Some(Err(refusal)) if setup.hints.as_ref() == Some(&refusal.text) => {
            findings.push(Finding::from(&diagnostics::of_refusal(&refusal)));
            setup.hints = None;
        }
        Some(Err(refusal)) => return Err(refusal),
        _ => {}
    }
    Ok(setup)
}

fn program(machine: &mut Machine) -> Option<&mut Source> {
    let tape = machine.kernel.tape_mut();
    tape.sources.get_mut(tape.unread.first()?.source)
}

/// Whether an error may only be due to what has been left out.
fn is_consequence(
    machine: &Machine,
    report: &Report,
    damage: &Damage,
    base: usize,
    offset: usize,
) -> bool {
    let kernel = &machine.kernel;
    let [first, second, _] = report.fault.culprits.map(|node| kernel.names.subname(node));
    let [first, second] = [first, second].map(Option::unwrap_or_default);
    match &*kernel.names.subname(report.fault.code).unwrap_or_default() {
        "ldr12" => {
            let title = kernel.notes().iter().rfind(|note| note.kind == flag!("at_page"));
            let page = title.map_or(0, |title| title.span.start.saturating_sub(base));
            damage.declared(&first, &(page..offset))
        }
        "rc1" => damage.touches(&(offset..usize::MAX)) || damage.mentions("-start-"),
        "wl1" => damage.mentions(&second),
        "short2" | "short4" => {
            let place = loading::blamed(kernel).and_then(|span| Place::on_tape(kernel, &span));
            place.is_some_and(|place| damage.may_have_made(place.text()))
        }
        "ldr5" => !damage.is_none(),
        "ldr7" | "ldr8" | "ldr10" | "ldr11" | "ldr14" | "ldr15" => false,
        _ => damage.mentions(&first) && report.fault.culprits[0].type_of() != Type::TYPE,
    }
}

/// If the program calls `load`, the parts of its file that follow `-start-` are loaded too, for as
/// long as they are programs and not data.
fn load_further_parts(mut machine: Machine, budget: &Budget) -> Machine {
    while has_unread_text(&machine) && calls_load(&machine) {
        let mut further = machine.clone();
        further.stepper.rule = further.tower.start(further.tower.top());
        further.counts[0] = 0;
        let mut host = Scripted::default();
        let outcome = match further.step(0, &mut host, budget) {
            Outcome::Paused => further.load(&mut host, budget),
            other => other,
        };
        let has_read = further.kernel.tape().unread != machine.kernel.tape().unread;
        if !(has_read && matches!(outcome, Outcome::Paused | Outcome::Stopped)) {
            break;
        }
        machine = further;
    }
    machine
}

fn has_unread_text(machine: &Machine) -> bool {
    let tape = machine.kernel.tape();
    tape.unread.first().is_some_and(|at| {
        let Text { content, .. } = &tape.sources[at.source].text;
        !content[at.offset..].trim().is_empty()
    })
}

fn calls_load(machine: &Machine) -> bool {
    let kernel = &machine.kernel;
    let own = kernel.graph.nodes(Type::RULE.pool(0)).filter(|&rule| rule != machine.tower.start(0));
    let mut links = own.flat_map(|rule| rules::links(kernel, rule));
    links.any(|link| rules::fixed(kernel, link.name) == Some(link!("load")))
}

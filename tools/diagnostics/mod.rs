//! Turns an error code and the nodes that it blames into a message. Whether something is an error is
//! decided in `programs/`, and nothing here writes to a stream.
//!
//! Each function gives a [`Diagnostic`], whose `to_string` is the whole message as plain text.

pub mod advice;
pub mod blanks;
pub mod codes;
mod fault;
mod habits;
pub mod hazards;
pub mod heads;
pub mod loading;
mod message;
pub mod near;
mod notation;
mod raised;
mod running;
mod scene;
pub mod words;

pub use blanks::shape;
pub use fault::{OF_THE_DEFINITION, of_fault, of_report};
pub use message::{Diagnostic, Mark, Severity};

use crate::bootstrap::Refusal;
use crate::machine::{Budget, Limit, Machine};
use crate::tools::inspect::source_map::Place;
use scene::Scene;

/// The limit that has ended a run, with the rule that it was in.
pub fn of_limit<'m>(machine: &'m Machine, limit: Limit, budget: &Budget) -> Diagnostic<'m> {
    let steps = words::counted(
        budget.steps.unwrap_or(0).saturating_sub(budget.steps_before) as usize,
        "rule",
    );
    let memory = words::size(budget.memory.unwrap_or(0));
    let mut diagnostic = Diagnostic::error(match limit {
        Limit::Steps => format!("the run reached its limit of {steps} (`--max-steps`)"),
        Limit::Time => "the run reached its time limit (`--timeout`)".to_owned(),
        Limit::Memory => format!("the run reached its memory limit of {memory} (`--max-memory`)"),
        Limit::Interrupt => "the run was interrupted".to_owned(),
    });
    let scene = Scene::at_rule(machine, 0);
    match loading::blamed(&machine.kernel) {
        Some(span) => {
            diagnostic.mark(Place::on_tape(&machine.kernel, &span), "while this was being loaded");
            loading::show_progress(&scene, &mut diagnostic);
        }
        None => scene.show_rule(&mut diagnostic),
    }
    scene.show_calls(&mut diagnostic);
    diagnostic
}

/// A mistake in a hint file or in the text of a system program.
pub fn of_refusal(refusal: &Refusal) -> Diagnostic<'_> {
    let Refusal { mistake, text } = refusal;
    let mut diagnostic = Diagnostic::error(&mistake.message);
    diagnostic.code = Some(mistake.code.to_owned());
    diagnostic.mark(Place::in_text(text, mistake.span.clone()), "");
    let is_hint = mistake.code.starts_with("hint");
    if text.content.trim().is_empty() {
        diagnostic.note("the file is empty");
    }
    if mistake.code == "hint1" {
        diagnostic.help("`ambitg explain hint1` shows the form of a hint file");
    } else if mistake.code.starts_with("patch") {
        diagnostic.note("a patch names a rule by its label, which is the last word of its header");
    } else if !is_hint {
        diagnostic.note("an interpreter or a loader is written in the 1971 notation alone");
        hazards::semicolon(&mut diagnostic);
    }
    hazards::look_alikes(&mut diagnostic, 0);
    diagnostic
}

//! Finds the words for what has gone wrong. It decides nothing, and writes to no stream.

mod message;

pub use message::{Diagnostic, Severity};

use crate::bootstrap::Refusal;
use crate::inspect::naming;
use crate::inspect::source_map::{Place, SourceMap};
use crate::kernel::signal::Report;
use crate::machine::{Budget, Limit, Machine};

/// The error that has ended a run.
pub fn of_report<'m>(machine: &'m Machine, report: &Report) -> Diagnostic<'m> {
    let kernel = &machine.kernel;
    let culprits = report.fault.culprits.map(|node| naming::full_name(kernel, node));
    let mut diagnostic = Diagnostic::error(culprits.join(", "));
    diagnostic.code = Some(naming::subname(kernel, report.fault.code));
    let from = kernel
        .follow(crate::kernel::vocabulary::COMPLAINT, crate::kernel::vocabulary::link!("from"));
    let place = match from.as_integer() {
        Some(from) => Place::on_tape(kernel, &(from as usize..from as usize)),
        None => SourceMap::of(kernel).place(kernel, machine.rule(report.level)),
    };
    diagnostic.mark(place, "");
    diagnostic
}

/// The limit that has ended a run, with the rule that it was in.
pub fn of_limit<'m>(machine: &'m Machine, limit: Limit, _budget: &Budget) -> Diagnostic<'m> {
    let mut diagnostic = Diagnostic::error(format!("limit reached: {limit:?}"));
    diagnostic.mark(SourceMap::of(&machine.kernel).place(&machine.kernel, machine.rule(0)), "");
    diagnostic
}

/// A mistake in a hint file or in the text of a system program.
pub fn of_refusal(refusal: &Refusal) -> Diagnostic<'_> {
    let mut diagnostic = Diagnostic::error(&refusal.mistake.message);
    diagnostic.code = Some(refusal.mistake.code.to_owned());
    diagnostic.mark(Place::in_text(&refusal.text, refusal.mistake.span.clone()), "");
    diagnostic
}

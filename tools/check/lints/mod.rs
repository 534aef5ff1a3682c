//! Warns where a program in the short notation does not do what its writer plainly meant.
//!
//! Each lint reads an [`Outline`] of the loaded program. Those of [`BEFORE_A_RUN`] find mistakes that
//! would give a wrong answer in silence, or an error far from its cause, so `run` reports them too.
//! They are on the path of every start, and do little until they have a suspect.

mod calls;
mod comparisons;
mod control;
mod heads;
mod names;
mod outline;
mod recursion;
mod variables;

use crate::tools::diagnostics::Diagnostic;
pub use outline::Outline;

pub type Lint = for<'k> fn(&Outline<'k>) -> Vec<Diagnostic<'k>>;

pub const BEFORE_A_RUN: &[Lint] = &[
    recursion::shared_variables,
    names::taken_links,
    names::hidden_types,
    names::hidden_functions,
    names::taken_hooks,
    heads::miscounted,
    comparisons::texts_by_identity,
    comparisons::unlike_types,
    comparisons::unknown_types,
    control::ignored_tests,
    control::idle_clauses,
    control::stops_in_functions,
    control::unstarted,
    variables::mistaken_for_another,
    variables::dotted,
];

/// What these find is harmless, or else gets a clear error when it matters.
pub const ONLY_IN_CHECK: &[Lint] =
    &[recursion::without_help, variables::never_set, variables::never_read];

/// Whether a name stands in a text as a whole word.
fn has_word(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && !"_.'".contains(c)).any(|word| word == name)
}

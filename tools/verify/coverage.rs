//! Which rules of the definition a run began, and which of their exits it took.

use rustc_hash::FxHashSet;

use super::Finding;
use super::inventory::{Kind, Part};
use crate::kernel::Kernel;
use crate::kernel::stepper::Stepper;

/// A rule is known by its index, which is the same at each system level. With it goes whether it
/// succeeded, or nothing for its having begun.
#[derive(Clone, Default)]
pub struct Coverage(FxHashSet<(u32, Option<bool>)>);

impl Coverage {
    pub fn of(stepper: &Stepper) -> Coverage {
        let events = stepper.history().flat_map(|(rule, taken)| {
            let exits = [false, true].into_iter().filter(move |&exit| taken[usize::from(exit)]);
            exits.map(Some).chain([None]).map(move |event| (rule.index(), event))
        });
        Coverage(events.collect())
    }

    /// Takes in another's events, and tells whether any was new.
    pub fn absorb(&mut self, other: &Coverage) -> bool {
        let before = self.0.len();
        self.0.extend(&other.0);
        self.0.len() > before
    }

    /// Whether the run could have depended on a part. Any run may read any data.
    pub fn reaches(&self, part: &Part) -> bool {
        match part.kind {
            Kind::Rule | Kind::Link => self.0.contains(&(part.rule.index(), None)),
            Kind::Exit { succeeded } => self.0.contains(&(part.rule.index(), Some(succeeded))),
            Kind::Data => true,
        }
    }

    /// The counts for one text, and its rules and exits that were never taken.
    pub fn finding(&self, kernel: &Kernel, text: &str, parts: &[&Part]) -> Finding {
        let mut details = Vec::new();
        let mut count = |noun, verb, belongs: fn(Kind) -> bool| {
            let (reached, missed): (Vec<&Part>, Vec<_>) =
                parts.iter().filter(|part| belongs(part.kind)).partition(|part| self.reaches(part));
            for part in &missed {
                let (place, statement) = (part.place(kernel), part.statement(kernel));
                details.push(format!("{place}: never {verb}: `{statement}`"));
            }
            format!("{} of {} {noun} {verb}", reached.len(), reached.len() + missed.len())
        };
        let rules = count("rules", "reached", |kind| kind == Kind::Rule);
        let exits = count("exits", "taken", |kind| matches!(kind, Kind::Exit { .. }));
        Finding {
            check: "coverage",
            passed: None,
            summary: format!("{text}: {rules}, {exits}"),
            details,
        }
    }
}

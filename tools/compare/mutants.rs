//! Turns the search on mutants of a definition: to measure it, or to find cases for those that the
//! corpus misses. Each mutant gets a search of its own, which is told no more than a user's is.

use std::time::{Duration, Instant};

use fastrand::Rng;

use super::search::{Plan, Search};
use crate::tools::verify::inventory::Part;
use crate::tools::verify::mutants;
use crate::tools::verify::rig::Rig;
use crate::tools::verify::trial::Bench;

pub struct Fate {
    /// The mutant's place, and what it is.
    pub mutant: String,
    pub is_found: bool,
    pub programs: usize,
    /// Without the shrinking.
    pub time: Duration,
    /// The shrunk case, if one was asked for and found.
    pub case: Option<String>,
}

/// At most `size` of the mutants, drawn at random and left in the order of the text.
pub fn sample(mutants: Vec<Part>, size: usize, seed: u64) -> Vec<Part> {
    let size = size.min(mutants.len());
    let mut drawn = Rng::with_seed(seed).choose_multiple(mutants, size);
    drawn.sort_by_key(|part| part.span.start);
    drawn
}

/// Searches for each mutant in turn, for at most `timeout`.
pub fn fates<'b>(
    bench: &'b Bench,
    parts: &'b [Part],
    plan: Plan,
    timeout: Option<Duration>,
    wants_cases: bool,
) -> impl Iterator<Item = Fate> + 'b {
    let original = Rig::new(bench, |_| {});
    parts.iter().map(move |part| {
        let began = Instant::now();
        let mutant = Rig::new(bench, |kernel| mutants::mutate(kernel, part));
        let mut search = Search::new([&original, &mutant]);
        let found = search.find(&Plan { deadline: timeout.map(|most| began + most), ..plan });
        let (time, description) = (began.elapsed(), mutants::describe(bench.pristine(), part));
        let behaviour = format!("This would end otherwise with {description}.");
        let case = found.as_ref().filter(|_| wants_cases).map(|it| search.shrink(it, &behaviour));
        let mutant = format!("{}: {description}", part.place(bench.pristine()));
        Fate { mutant, is_found: found.is_some(), programs: search.tried, time, case }
    })
}

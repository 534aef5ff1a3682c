//! Makes a counterexample smaller for as long as it stays one.
//!
//! The derivation is shrunk first, which keeps a program well formed and takes its declarations
//! away with their last use. The text is then cut down as text, by lines and by tokens.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::{GRAMMAR, Program, slips};

/// The most lines, and the most tokens, that are taken out at one go. A rule of the 1971 notation
/// can only go whole, and so can a clause with its comma.
const LONGEST_CUTS: [usize; 2] = [6, 32];

/// How many random variations are made. Few are shorter, and only those are run.
const VARIATIONS: usize = 2000;

/// Puts in the place of each part the simplest of its kind, or one of its kind from within it.
pub fn shrink_tree(mut best: Program, is_wanted: &mut dyn FnMut(&str) -> bool) -> Program {
    let (mut tried, mut place) = (FxHashSet::default(), 0);
    while let Some(&part) = best.tree.parts().get(place) {
        let inner = part.parts().into_iter().skip(1).filter(|inner| inner.symbol == part.symbol);
        let simpler = std::iter::once(GRAMMAR.simplest(part.symbol)).chain(inner.cloned());
        let mut candidates = simpler.map(|simpler| Program::of(best.tree.with(place, simpler)));
        let smaller = candidates.find(|Program { text, .. }| {
            text.len() < best.text.len() && tried.insert(text.clone()) && is_wanted(text)
        });
        drop(candidates);
        match smaller {
            Some(smaller) => best = smaller,
            None => place += 1,
        }
    }
    best
}

/// Takes any random variation that is shorter. This finds a shorter way to the same place, such as
/// a jump for a call, which no simplifying of one part would.
pub fn shrink_by_chance(mut best: Program, is_wanted: &mut dyn FnMut(&str) -> bool) -> Program {
    let (mut rng, mut tried) = (Rng::with_seed(0), FxHashSet::default());
    for _ in 0..VARIATIONS {
        let varied = best.varied(&best, &mut rng);
        let text = &varied.text;
        if text.len() < best.text.len() && tried.insert(text.clone()) && is_wanted(text) {
            best = varied;
        }
    }
    best
}

/// Takes out lines, then tokens within a line, and then lines again.
pub fn shrink_text(text: &str, is_wanted: &mut dyn FnMut(&str) -> bool) -> String {
    let [most_lines, most_tokens] = LONGEST_CUTS;
    let lines = |text: &str, is_wanted: &mut dyn FnMut(&str) -> bool| {
        cut(text.split_inclusive('\n').collect(), most_lines, |_, _, _| true, is_wanted)
    };
    let text = lines(text, is_wanted);
    let text = cut(slips::tokens(&text), most_tokens, is_phrase, is_wanted);
    lines(&text, is_wanted)
}

/// Whether a run of tokens is a phrase whose loss leaves the layout as it was: an item of a list
/// with its separator, such as `, print('a')`, or the last words of a line, such as ` -> stop`.
fn is_phrase(before: &[&str], run: &[&str], after: &[&str]) -> bool {
    let is_one_of = |token: Option<&&str>, all: &str| token.is_none_or(|it| all.contains(it));
    let last_before = before.iter().rfind(|&&token| token != " ");
    let is_phrase = match run {
        [",", ..] | [";", ..] => is_one_of(after.first(), ",;)\n"),
        [" ", ..] => !is_one_of(before.last(), " \n") && is_one_of(after.first(), "\n"),
        [.., "," | ";", " "] => is_one_of(last_before, ",;:(\n"),
        _ => false,
    };
    is_phrase && !run.contains(&"\n")
}

/// Takes out each run of pieces, up to `longest`, that is not needed.
fn cut(
    mut pieces: Vec<&str>,
    longest: usize,
    is_worth_trying: impl Fn(&[&str], &[&str], &[&str]) -> bool,
    is_wanted: &mut dyn FnMut(&str) -> bool,
) -> String {
    let mut start = 0;
    while start < pieces.len() {
        let end = (start + 1..=pieces.len().min(start + longest)).rev().find(|&end| {
            is_worth_trying(&pieces[..start], &pieces[start..end], &pieces[end..])
                && is_wanted(&[&pieces[..start], &pieces[end..]].concat().concat())
        });
        match end {
            Some(end) => drop(pieces.drain(start..end)),
            None => start += 1,
        }
    }
    pieces.concat()
}

//! The stretches of a program that were left out so that the rest would load.
//!
//! What they declared is missing from the graph, and no finding may rest on that. This module knows
//! only where statements and pages end, not what they mean.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::tools::diagnostics::hazards;

/// The keywords after which nothing depends on the statements before.
const FRESH_STARTS: &[&str] = &["-page-", "-start-", "-do-", "-def-", "-data-"];
/// The keywords whose loss leaves the statements after them their meaning.
const SELF_CONTAINED: &[&str] = &["-ruleref-", "-deflinks-", "-type-", "-use-"];

#[derive(Default)]
pub struct Damage {
    /// The offsets of each stretch, and the page-name that it may have declared.
    holes: Vec<(Range<usize>, String)>,
    words: FxHashSet<String>,
    /// The words that stood before `:` or `=`, and so may have been labels or new variables.
    made: FxHashSet<String>,
}

impl Damage {
    pub fn is_none(&self) -> bool {
        self.holes.is_empty()
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.words.contains(word)
    }

    /// Whether a stretch may have made a label, a block or a variable of this name.
    pub fn may_have_made(&self, word: &str) -> bool {
        self.made.contains(word)
    }

    pub fn touches(&self, span: &Range<usize>) -> bool {
        self.holes.iter().any(|(hole, _)| hole.start <= span.end && span.start <= hole.end)
    }

    /// Whether a stretch that lies within `span` may have declared this page-name.
    pub fn declared(&self, word: &str, span: &Range<usize>) -> bool {
        self.holes.iter().any(|(hole, first)| span.contains(&hole.start) && first == word)
    }

    /// Leaves out the statement at an offset. A keyword that is wrong takes its page with it.
    pub fn add(&mut self, text: &str, offset: usize) {
        let statements = statements(text);
        let begins = |statement: &Range<usize>, keywords: &[&str]| {
            let text = text[statement.clone()].trim_start();
            keywords.iter().any(|k| text.get(..k.len()).is_some_and(|t| t.eq_ignore_ascii_case(k)))
        };
        let at = statements.partition_point(|statement| statement.end < offset);
        let mut hole = statements.get(at).cloned().unwrap_or(text.len()..text.len());
        let is_keyword = text[hole.clone()].trim_start().starts_with('-');
        if is_keyword && !begins(&hole, SELF_CONTAINED) {
            let is_start = |statement: &&Range<usize>| begins(statement, FRESH_STARTS);
            let from = statements[..at].iter().rfind(is_start).map_or(0, |first| first.start);
            let next = statements[at + 1..].iter().find(is_start);
            hole = from..next.map_or(text.len(), |next| next.start);
        }
        let separates = |c: char| c.is_whitespace() || "$;/!?():*,[]=@".contains(c);
        let words = || text[hole.clone()].split(separates).filter(|word| !word.is_empty());
        self.words.extend(words().map(str::to_owned));
        let pieces =
            text[hole.clone()].split_inclusive([':', '=']).filter(|it| it.ends_with([':', '=']));
        let targets = pieces.filter_map(|piece| piece.split(separates).rfind(|it| !it.is_empty()));
        self.made.extend(targets.chain(words().filter(|_| is_keyword)).map(str::to_owned));
        let first = words().nth(usize::from(is_keyword)).unwrap_or_default().to_owned();
        self.holes.push((hole, first));
    }

    /// The text with spaces in its holes, and so with every offset as it was.
    pub fn blank(&self, text: &str) -> String {
        let mut blanked = text.to_owned();
        for (hole, _) in &self.holes {
            blanked.replace_range(hole.clone(), &" ".repeat(hole.len()));
        }
        if !blanked.is_empty() && !blanked.ends_with('\n') {
            blanked.replace_range(blanked.len() - 1.., "\n");
        }
        blanked
    }
}

/// Every statement of a text. A line that ends in `$`, or in the short notation's comma, goes on.
fn statements(text: &str) -> Vec<Range<usize>> {
    let (mut statements, mut from, mut goes_on) = (Vec::<Range<usize>>::new(), 0, false);
    for line in text.split_terminator('\n') {
        let mut own = hazards::statements(line).into_iter().map(|s| from + s.start..from + s.end);
        if let Some(last) = statements.last_mut().filter(|_| goes_on) {
            last.end = own.next().map_or(last.end, |first| first.end);
        }
        statements.extend(own);
        let last = statements.last().map_or("", |last| text[last.clone()].trim());
        let dollars = last.len() - last.trim_end_matches('$').len();
        let comma = last.ends_with(',') && !last.ends_with(" ,") && !last.starts_with('*');
        (from, goes_on) = (from + line.len() + 1, dollars % 2 == 1 || comma);
    }
    statements
}

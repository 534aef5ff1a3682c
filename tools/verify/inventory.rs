//! The rules, links and exits of a definition, with their places. Works from the source map, so it
//! knows no label and fits any definition.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, flag, link};
use crate::machine::devices::tape::Note;
use crate::tools::inspect::source_map::Place;

/// The first two of a kernel's sources, after the built-in data.
const TEXTS: [&str; 2] = ["interpreter", "loader"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Rule,
    /// A link in a rule, or the type of one of its nodes.
    Link,
    Exit {
        succeeded: bool,
    },
    /// Any other link under `-links-`.
    Data,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub kind: Kind,
    /// The rule that it belongs to, or `undef undef`.
    pub rule: Node,
    /// Its statement. This is the same at every level, and in every kernel with this definition.
    pub span: Range<usize>,
    /// `interpreter` or `loader`.
    pub text: &'static str,
    /// The title of its page.
    pub page: String,
}

impl Part {
    /// Its file and line.
    pub fn place(&self, kernel: &Kernel) -> String {
        let place = Place::on_tape(kernel, &self.span);
        place.map(|place| format!("{}:{}", place.file, place.line())).unwrap_or_default()
    }

    pub fn statement<'k>(&self, kernel: &'k Kernel) -> &'k str {
        Place::on_tape(kernel, &self.span).map_or("", |place| place.text().trim())
    }
}

/// The parts, in the order of the text, whose file, page title or label contains one of the words
/// of `focus`. With no words, all of them.
pub fn parts(kernel: &Kernel, focus: &[String]) -> Vec<Part> {
    let (mut parts, replaced) = (Vec::new(), replaced(kernel));
    for (text, source) in TEXTS.into_iter().zip(&kernel.tape().sources[1..]) {
        let within = source.base..source.base + source.text.content.len();
        let (mut title, mut current) = ("", UNDEF);
        let notes = kernel.notes().iter().zip(&replaced).filter(|(_, replaced)| !**replaced);
        for (note, _) in notes.filter(|(note, _)| within.contains(&note.span.start)) {
            let Some(place) = Place::on_tape(kernel, &note.span) else { continue };
            title = if note.kind == flag!("at_page") { place.text() } else { title };
            current = if note.kind == flag!("at_rule") { note.node } else { current };
            let Some((kind, rule)) = classify(note, current) else { continue };
            let label = kernel.names.subname(rule).filter(|_| rule != UNDEF).unwrap_or_default();
            let names = [text, place.file, title, &label];
            let is_about = |word: &String| names.iter().any(|name| name.contains(word));
            if focus.is_empty() || focus.iter().any(is_about) {
                parts.push(Part {
                    kind,
                    rule,
                    span: note.span.clone(),
                    text,
                    page: title.to_owned(),
                });
            }
        }
    }
    parts
}

/// For each note, whether a later statement, such as a patch's, has replaced its rule or its link.
fn replaced(kernel: &Kernel) -> Vec<bool> {
    let (mut rules, mut links) = (FxHashSet::default(), FxHashSet::default());
    let mut in_replaced_rule = false;
    let backwards = kernel.notes().iter().rev().map(|note| {
        if note.kind == flag!("at_endrule") {
            in_replaced_rule = !rules.insert(note.node);
        } else if note.kind == flag!("at_rule") {
            return std::mem::take(&mut in_replaced_rule);
        } else if note.kind == flag!("at_link") {
            return !links.insert((note.node, note.word));
        }
        in_replaced_rule
    });
    let mut replaced: Vec<bool> = backwards.collect();
    replaced.reverse();
    replaced
}

fn classify(note: &Note, current: Node) -> Option<(Kind, Node)> {
    let is_exit =
        note.node.type_of() == Type::RULE && [link!("success"), link!("fail")].contains(&note.word);
    Some(match note.kind {
        kind if kind == flag!("at_rule") => (Kind::Rule, current),
        kind if kind == flag!("at_rule_link") => (Kind::Link, current),
        kind if kind != flag!("at_link") => return None,
        _ if is_exit => (Kind::Exit { succeeded: note.word == link!("success") }, note.node),
        _ => (Kind::Data, UNDEF),
    })
}

/// The parts of each text that has any.
pub fn by_text<T>(items: &[T], part: impl Fn(&T) -> &Part) -> Vec<(&'static str, Vec<&T>)> {
    let of = |text| (text, items.iter().filter(|item| part(item).text == text).collect::<Vec<_>>());
    TEXTS.into_iter().map(of).filter(|(_, items)| !items.is_empty()).collect()
}

//! The diagram of a program: its rules, joined by their exits.

use indexmap::{IndexMap, IndexSet};

use super::diagram::{Diagram, Figure, Flow, Line, Picture, Shape};
use super::exits::{ControlFlow, Destination, Entry, Exit};
use super::rule::RuleDiagram;
use super::subject::Subject;
use crate::kernel::node::Node;
use crate::tools::diagnostics::words::counted;

/// A program of up to this many rules is drawn with their contents.
const FEW_RULES: usize = 6;
/// No one diagram has more rules than this. A larger program is drawn page by page.
pub const MANY_RULES: usize = 40;
/// A note has no more lines than this.
const NOTE_LINES: usize = 3;

/// Unless `contents` says, it is the number of rules that decides whether theirs are drawn.
pub fn picture(subject: &Subject, contents: Option<bool>) -> Picture {
    let (ways, rules) = (ControlFlow::of(subject), subject.rules().collect::<Vec<_>>());
    let contents = contents.unwrap_or(rules.len() <= FEW_RULES);
    let chart = Chart { subject, ways: &ways, contents, linked: false };
    if rules.len() <= MANY_RULES {
        return Picture::of(subject.name.clone(), chart.of(&rules));
    }
    let panels = subject.pages.iter().flat_map(|page| {
        let rules = [&page.redirected[..], &page.rules].concat();
        rules.chunks(MANY_RULES).map(|rules| (page.heading(), chart.of(rules))).collect::<Vec<_>>()
    });
    let remark = format!("{}, page by page", counted(rules.len(), "rule"));
    Picture { title: subject.name.clone(), remark, panels: panels.collect() }
}

#[derive(Clone, Copy)]
pub struct Chart<'s> {
    pub subject: &'s Subject<'s>,
    pub ways: &'s ControlFlow,
    pub contents: bool,
    /// Whether a rule leads to its place in the book.
    pub linked: bool,
}

impl Chart<'_> {
    /// Some rules, with a mark for each other rule that they lead to.
    pub fn of(&self, rules: &[Node]) -> Diagram {
        let mut diagram = Diagram { flow: Flow::Down, ..Diagram::default() };
        let order = self.reading_order(rules);
        diagram.figures.extend(order.iter().map(|&rule| self.figure(rule)));
        for (from, &rule) in order.iter().enumerate() {
            let lines = self.ways_in(rule, &order);
            if !lines.is_empty() {
                let note = diagram.add(Shape::Note { lines });
                diagram.join(note, from, Line::Entry, "");
            }
            // Each rule has its own marks. Shared ones would draw long lines from all over.
            let mut marks = IndexMap::new();
            for exit in self.distinct_exits(rule) {
                let here = exit.to.rule().and_then(|next| order.get_index_of(&next));
                let mark =
                    || *marks.entry(&exit.to).or_insert_with(|| diagram.add(self.mark(&exit.to)));
                let to = here.unwrap_or_else(mark);
                // An arrow to a rule outweighs one to a mark, so it is the one kept straight.
                let arrow = diagram.join(from, to, exit.line, "");
                arrow.weight = if here.is_some() { arrow.weight + 1 } else { 1 };
            }
        }
        if rules.is_empty() {
            diagram.add(Shape::Note { lines: vec!["no rules".to_owned()] });
        }
        diagram
    }

    /// The start first, and after each rule those that it leads to.
    fn reading_order(&self, rules: &[Node]) -> IndexSet<Node> {
        let start = self.subject.start.filter(|start| rules.contains(start));
        let mut waiting: Vec<Node> = rules.iter().rev().copied().chain(start).collect();
        let mut order = IndexSet::new();
        while let Some(rule) = waiting.pop() {
            if rules.contains(&rule) && order.insert(rule) {
                waiting
                    .extend(self.ways.exits(rule).iter().rev().filter_map(|exit| exit.to.rule()));
            }
        }
        order
    }

    fn figure(&self, rule: Node) -> Figure {
        let Subject { kernel, map, .. } = self.subject;
        let contents = self.contents.then(|| RuleDiagram::of(kernel, map, rule).diagram);
        self.leading_to(rule, Shape::Rule { label: self.subject.rule_name(rule), contents })
    }

    fn leading_to(&self, rule: Node, shape: Shape) -> Figure {
        let target = if self.linked { self.subject.anchor(rule) } else { String::new() };
        Figure { target, ..shape.into() }
    }

    /// Several rules may set the same exit to the same rule.
    fn distinct_exits(&self, rule: Node) -> impl Iterator<Item = &Exit> {
        let exits = self.ways.exits(rule);
        let is_first = |(place, exit): &(usize, &Exit)| {
            !exits[..*place].iter().any(|other| other.line == exit.line && other.to == exit.to)
        };
        exits.iter().enumerate().filter(is_first).map(|(_, exit)| exit)
    }

    /// The figure for a rule that is not in the diagram, or not known.
    fn mark(&self, destination: &Destination) -> Figure {
        match destination {
            Destination::Rule(next) => {
                self.leading_to(*next, Shape::Elsewhere { label: self.subject.rule_name(*next) })
            }
            Destination::Computed(walk) => {
                Shape::Note { lines: vec!["the rule in".to_owned(), walk.clone()] }.into()
            }
        }
    }

    /// The ways into a rule that no line of this diagram shows.
    fn ways_in(&self, rule: Node, here: &IndexSet<Node>) -> Vec<String> {
        let sources = self.ways.sources(rule);
        let outside = sources.iter().filter(|source| !here.contains(*source));
        let outside = outside.map(|&source| format!("from {}", self.subject.rule_name(source)));
        let entries = self.ways.entries(rule).iter();
        let entries = entries.filter(|it| sources.is_empty() || !matches!(it, Entry::Named { .. }));
        let mut lines: Vec<String> =
            entries.map(|entry| entry.describe(self.subject)).chain(outside).collect();
        if lines.len() > NOTE_LINES {
            let rest = lines.split_off(NOTE_LINES - 1);
            lines.push(format!("and {} more", rest.len()));
        }
        lines
    }
}

//! The diagram of a program: its rules, joined by their exits.

use indexmap::{IndexMap, IndexSet};

use super::diagram::{Diagram, Figure, Flow, Line, Picture, Shape};
use super::exits::{Destination, Entry, Exit, Ways};
use super::rule::RuleDiagram;
use super::subject::Subject;
use crate::diagnostics::words::counted;
use crate::kernel::node::Node;

/// A program of up to this many rules is drawn with their contents.
const FEW_RULES: usize = 12;
/// No one diagram has more rules than this. A larger program is drawn page by page.
pub const MANY_RULES: usize = 40;
/// A note has no more lines than this.
const NOTE_LINES: usize = 3;

/// `outline` leaves the rules' contents out, however few they are.
pub fn picture(subject: &Subject, outline: bool) -> Picture {
    let (ways, rules) = (Ways::of(subject), subject.rules().collect::<Vec<_>>());
    let chart = Chart { subject, ways: &ways, contents: false, linked: false };
    if rules.len() <= MANY_RULES {
        let contents = !outline && rules.len() <= FEW_RULES;
        return Picture::of(subject.name.clone(), Chart { contents, ..chart }.of(&rules));
    }
    let panels = subject.pages.iter().flat_map(|page| {
        page.rules.chunks(MANY_RULES).map(|rules| (page.heading(), chart.of(rules)))
    });
    let remark = format!("{}, page by page", counted(rules.len(), "rule"));
    Picture { title: subject.name.clone(), remark, panels: panels.collect() }
}

#[derive(Clone, Copy)]
pub struct Chart<'s> {
    pub subject: &'s Subject<'s>,
    pub ways: &'s Ways,
    pub contents: bool,
    /// Whether a rule leads to its place in the book.
    pub linked: bool,
}

impl Chart<'_> {
    /// Some rules, with a mark for each other rule that they lead to.
    pub fn of(&self, rules: &[Node]) -> Diagram {
        let mut diagram = Diagram { flow: Flow::Down, ..Diagram::default() };
        let order = self.reading_order(rules);
        let mut figures: IndexMap<Node, usize> =
            order.iter().map(|&rule| (rule, diagram.add(self.figure(rule)))).collect();
        for (from, &rule) in order.iter().enumerate() {
            let lines = self.ways_in(rule, &order);
            if !lines.is_empty() {
                let note = diagram.add(Shape::Note { lines });
                diagram.join(note, from, Line::Entry, "");
            }
            for exit in self.distinct_exits(rule) {
                let to = self.destination(&mut diagram, &mut figures, &order, exit);
                diagram.join(from, to, exit.line, "");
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
                waiting.extend(self.ways.exits(rule).iter().rev().filter_map(|it| match it.to {
                    Destination::Rule(next) => Some(next),
                    Destination::Computed(_) => None,
                }));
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

    fn destination(
        &self,
        diagram: &mut Diagram,
        figures: &mut IndexMap<Node, usize>,
        here: &IndexSet<Node>,
        exit: &Exit,
    ) -> usize {
        let next = match &exit.to {
            Destination::Rule(next) => *next,
            Destination::Computed(walk) => {
                return diagram
                    .add(Shape::Note { lines: vec!["the rule in".into(), walk.clone()] });
            }
        };
        let mark =
            || self.leading_to(next, Shape::Elsewhere { label: self.subject.rule_name(next) });
        // One mark for a rule that many lead to would draw long lines from all over the page.
        let users = self.ways.sources(next).iter().filter(|source| here.contains(*source));
        if !here.contains(&next) && users.count() > 2 {
            return diagram.add(mark());
        }
        *figures.entry(next).or_insert_with(|| diagram.add(mark()))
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

//! Says where a level stands: its rule and link, that rule's source and bindings, and its callers.

use super::Viewpoint;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{flag, link};
use crate::tools::inspect::events::Phase;
use crate::tools::inspect::naming::full_name;
use crate::tools::inspect::rules::{self, LinkView};
use crate::tools::inspect::source_map::Place;
use crate::tools::inspect::state;
use crate::tools::inspect::stepping::{Position, bindings_before};

impl Viewpoint<'_> {
    pub fn rule_name(&self, rule: Node) -> String {
        match rule.type_of() {
            Type::RULE => format!("rule {}", rules::rule_name(self.kernel(), self.map, rule)),
            _ => full_name(self.kernel(), rule),
        }
    }

    pub fn link_text(&self, linkrep: Node) -> String {
        let call = |noderep| rules::node_name(self.kernel(), self.map, noderep);
        LinkView::of(self.kernel(), linkrep).written(self.kernel(), call)
    }

    /// The file and line of a rule or link, after a space, or nothing if it was never written.
    pub fn located(&self, node: Node) -> String {
        let place = self.map.place(self.kernel(), node);
        place.map(|place| format!(" ({}:{})", place.file, place.line())).unwrap_or_default()
    }

    /// A rule, and the link that it is at.
    pub fn rule_and_link(&self, rule: Node, linkrep: Option<Node>) -> String {
        match linkrep.filter(|linkrep| linkrep.type_of() == Type::LINKREP) {
            Some(at) => {
                format!("{} at `{}`{}", self.rule_name(rule), self.link_text(at), self.located(at))
            }
            None => format!("{}{}", self.rule_name(rule), self.located(rule)),
        }
    }

    pub fn location(&self) -> String {
        let Position { rule, link, .. } = Position::of(self.machine, self.level);
        let (count, spot) =
            (self.machine.count(self.level), self.rule_and_link(rule, link.map(|at| at.0)));
        let level = if self.level == 0 { String::new() } else { format!("level {}, ", self.level) };
        match link {
            _ if self.machine.has_stopped() => format!("{level}ended after step {count}\n"),
            Some((_, phase)) => format!("{level}step {count}, {} of {spot}\n", phase.word()),
            None if self.machine.beginning() <= self.level => {
                format!("{level}before step {}, {spot}\n", count.saturating_add(1))
            }
            None => format!("{level}step {count}, in {spot}\n"),
        }
    }

    pub fn calls(&self) -> String {
        let Position { rule, link, .. } = Position::of(self.machine, self.level);
        let callers = state::callers(self.machine, self.level).into_iter();
        let chain = callers.map(|(caller, linkrep)| (caller, Some(linkrep)));
        let chain = [(rule, link.map(|at| at.0))].into_iter().chain(chain).enumerate();
        chain
            .map(|(depth, (rule, at))| format!("#{depth} {}\n", self.rule_and_link(rule, at)))
            .collect()
    }

    /// The link that a rule has come to, if it has begun and not ended.
    fn link_in(&self, rule: Node) -> Option<Node> {
        if rule == self.machine.rule(self.level) {
            return Position::of(self.machine, self.level).link.map(|(linkrep, _)| linkrep);
        }
        Phase::of_rule(self.kernel(), rule).map(|_| self.kernel().follow(rule, link!("savel")))
    }

    /// The dummies that a rule has bound so far, or when it last ran if it is not the current one.
    pub fn bindings(&self, rule: Node) -> Vec<(Node, Node)> {
        let is_current = rule == self.machine.rule(self.level);
        if let Some(code) = self.machine.stepper.code(rule).filter(|_| !is_current) {
            let nodes = code.rule.nodes.iter().zip(&code.bindings);
            let dummies = nodes.filter(|(plain, _)| plain.fixed.is_none());
            dummies.map(|(plain, &node)| (plain.noderep, node)).collect()
        } else if is_current {
            Position::of(self.machine, self.level).bindings
        } else if self.kernel().follow(rule, link!("state")) == flag!("clear") {
            Vec::new()
        } else {
            bindings_before(self.kernel(), rule, self.link_in(rule))
        }
    }

    pub fn binding(&self, noderep: Node, node: Node) -> String {
        let kernel = self.kernel();
        format!("{} = {}", rules::node_name(kernel, self.map, noderep), full_name(kernel, node))
    }

    pub fn binding_lines(&self, rule: Node) -> String {
        let lines = self.bindings(rule).into_iter();
        let lines: String =
            lines.map(|(noderep, node)| format!("\t{}\n", self.binding(noderep, node))).collect();
        let rest = if lines.is_empty() { " nothing" } else { ":" };
        format!("{} has bound{rest}\n{lines}", self.rule_name(rule))
    }

    /// A rule as it was written, or else as it is represented, and then its bindings.
    pub fn listing(&self, rule: Node) -> String {
        let (kernel, at) = (self.kernel(), self.link_in(rule));
        let text = match self.map.rule_place(kernel, rule) {
            Some(place) => {
                let marked = at.and_then(|linkrep| self.map.place(kernel, linkrep));
                numbered(&place, marked.map(|place| place.line()))
            }
            None => {
                let lines = rules::links(kernel, rule).into_iter().map(|view| {
                    let mark = if Some(view.linkrep) == at { '>' } else { ' ' };
                    format!("{mark} {}\n", self.link_text(view.linkrep))
                });
                lines.collect()
            }
        };
        format!("{}\n{text}{}", self.rule_and_link(rule, None), self.binding_lines(rule))
    }
}

/// The whole lines of a place, with their numbers.
fn numbered(place: &Place, marked: Option<usize>) -> String {
    let from = place.content[..place.span.start].rfind('\n').map_or(0, |line_end| line_end + 1);
    let count = place.text().trim_end().lines().count().max(1);
    let width = (place.line() + count - 1).to_string().len();
    let lines = (place.line()..).zip(place.content[from..].lines().take(count));
    let lines = lines.map(|(number, line)| {
        let mark = if Some(number) == marked { '>' } else { ' ' };
        format!("{mark} {number:width$} | {line}").trim_end().to_owned() + "\n"
    });
    lines.collect()
}

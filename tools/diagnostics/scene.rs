//! Where a level was when something went wrong: its rule, its link and the calls that led there.
//!
//! It shows nothing that depends on who runs that level, and no binding from an earlier run of the
//! rule. So a message is the same at any number of levels, with or without native code.

use super::message::Diagnostic;
use super::words;
use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{COMPLAINT, link};
use crate::machine::Machine;
use crate::tools::inspect::events::Phase;
use crate::tools::inspect::rules::{self, LinkView};
use crate::tools::inspect::source_map::{Place, SourceMap};
use crate::tools::inspect::{naming, state};

/// A longer chain of calls is cut short.
const MOST_CALLS_SHOWN: usize = 6;

pub struct Scene<'m> {
    pub machine: &'m Machine,
    pub kernel: &'m Kernel,
    pub map: SourceMap,
    pub level: usize,
    pub rule: Node,
    /// The link that was running. Its name and its tails are bound.
    pub link: Option<LinkView>,
}

impl<'m> Scene<'m> {
    /// The scene at a rule as a whole.
    pub fn at_rule(machine: &'m Machine, level: usize) -> Scene<'m> {
        let (kernel, rule) = (&machine.kernel, machine.rule(level));
        Scene { machine, kernel, map: SourceMap::of(kernel), level, rule, link: None }
    }

    /// The scene at the current link, if the rule is running one.
    pub fn at_link(machine: &'m Machine, level: usize) -> Scene<'m> {
        let scene = Scene::at_rule(machine, level);
        let running =
            level == machine.tower.top() || Phase::of_rule(scene.kernel, scene.rule).is_some();
        let linkrep = state::current_link(machine, level).filter(|_| running);
        Scene { link: linkrep.map(|linkrep| LinkView::of(scene.kernel, linkrep)), ..scene }
    }

    /// Where the last error began, if that was inside a built-in or a constraint.
    pub fn inside(machine: &'m Machine, level: usize) -> Option<Scene<'m>> {
        let kernel = &machine.kernel;
        let [rule, linkrep] =
            [link!("inner_rule"), link!("inner_link")].map(|name| kernel.follow(COMPLAINT, name));
        let link = (linkrep.type_of() == Type::LINKREP).then_some(linkrep);
        let link = link.map(|linkrep| LinkView::of(kernel, linkrep));
        (rule.type_of() == Type::RULE).then(|| Scene {
            rule,
            link,
            ..Scene::at_rule(machine, level)
        })
    }

    pub fn name(&self, node: Node) -> String {
        naming::full_name(self.kernel, node)
    }

    /// A rule by its label, or else by its page-name.
    pub fn rule_name(&self, rule: Node) -> String {
        match rule.type_of() {
            Type::RULE => format!("rule {}", rules::rule_name(self.kernel, &self.map, rule)),
            _ => self.name(rule),
        }
    }

    pub fn node_name(&self, noderep: Node) -> String {
        rules::node_name(self.kernel, &self.map, noderep)
    }

    pub fn binding(&self, noderep: Node) -> Node {
        state::binding(self.machine, self.rule, noderep)
    }

    /// The nodes that the current link's tails stand for.
    pub fn arguments(&self) -> Vec<Node> {
        self.link.iter().flat_map(|link| &link.tails).map(|&tail| self.binding(tail)).collect()
    }

    pub fn place(&self, node: Node) -> Option<Place<'m>> {
        self.map.place(self.kernel, node)
    }

    /// Marks the current link, and its rule.
    pub fn show(&self, diagnostic: &mut Diagnostic<'m>) {
        if let Some(link) = &self.link {
            diagnostic.mark(self.place(link.linkrep), "");
        }
        self.show_rule(diagnostic);
        if let Some(link) = &self.link {
            diagnostic.note(format!("the link is `{}`", self.with_bindings(link)));
        }
    }

    pub fn show_rule(&self, diagnostic: &mut Diagnostic<'m>) {
        let label = format!("in `{}`", self.rule_name(self.rule));
        let header = self.map.rule_notes(self.kernel, self.rule).first();
        if !diagnostic.mark(header.and_then(|note| Place::on_tape(self.kernel, &note.span)), &label)
        {
            diagnostic.note(format!("{label}, which was made as data"));
        }
    }

    /// A link with each node that is bound in a box. A frame link has yet to bind its heads.
    fn with_bindings(&self, link: &LinkView) -> String {
        link.written(self.kernel, |noderep| {
            let bound = Phase::of_link(self.kernel, self.rule, link.linkrep) != Some(Phase::Frame)
                || noderep == link.name
                || link.tails.contains(&noderep)
                || rules::fixed(self.kernel, noderep).is_some();
            match bound {
                true => format!("[{}]", self.name(self.binding(noderep))),
                false => self.map.page_name(self.kernel, noderep).unwrap_or("_".to_owned()),
            }
        })
    }

    /// Adds the chain of calls, the latest first.
    pub fn show_calls(&self, diagnostic: &mut Diagnostic<'m>) {
        let callers = state::callers(self.machine, self.level);
        let calls: Vec<_> =
            callers.iter().filter(|call| call.1.type_of() == Type::LINKREP).collect();
        for &&(caller, linkrep) in calls.iter().take(MOST_CALLS_SHOWN) {
            let function =
                naming::link_name(self.kernel, self.kernel.follow(caller, link!("spur")));
            // A package may put a copy in the place of the rule that called.
            let caller = self.map.rule_around(self.kernel, linkrep).unwrap_or(caller);
            let text = format!("inside the call of `{function}` by `{}`", self.rule_name(caller));
            diagnostic.note_at(self.place(linkrep), text);
        }
        if calls.len() > MOST_CALLS_SHOWN {
            let others = words::counted(calls.len() - MOST_CALLS_SHOWN, "more call");
            diagnostic.note(format!("the calls below are inside {others}"));
        }
    }
}

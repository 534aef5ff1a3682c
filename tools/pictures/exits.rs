//! All the ways into and out of rules that can be told without running them.
//!
//! Besides the exits in the graph there are those that rules set, as the caller of a subroutine
//! does, and rules that are reached through a definition or through data.

use rustc_hash::FxHashMap;

use super::diagram::Line;
use super::subject::Subject;
use crate::kernel::Kernel;
use crate::tools::inspect::naming;
use crate::tools::inspect::rules::{self, LinkView, fixed};

use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{flag, link};

#[derive(Clone, Debug, PartialEq)]
pub struct Exit {
    pub line: Line,
    pub to: Destination,
    /// The rule that sets this exit when it runs.
    pub setter: Option<Node>,
}

#[derive(Clone, Debug, Hash, PartialEq, Eq)]
pub enum Destination {
    Rule(Node),
    /// Whichever rule a dummy stands for. This says where the dummy comes from.
    Computed(String),
}

/// A way into a rule that is no exit.
#[derive(Clone, Debug, PartialEq)]
pub enum Entry {
    Start,
    /// It is the first rule of the function of this name.
    Function(Node),
    /// It must hold whenever a link of this name is written.
    Constraint(Node),
    /// A data link leads to it.
    Held {
        origin: Node,
        name: Node,
    },
    /// Another rule has it in a box, and so can put it anywhere.
    Named {
        by: Node,
    },
}

#[derive(Default)]
pub struct ControlFlow {
    exits: FxHashMap<Node, Vec<Exit>>,
    entries: FxHashMap<Node, Vec<Entry>>,
    sources: FxHashMap<Node, Vec<Node>>,
    /// The first rules of the functions of each link name.
    functions: FxHashMap<Node, Vec<Node>>,
}

/// Where a link leads, if that is to a rule.
pub fn rule_at(kernel: &Kernel, origin: Node, name: Node) -> Option<Node> {
    Some(kernel.follow(origin, name)).filter(|node| node.type_of() == Type::RULE)
}

fn add<T: PartialEq>(table: &mut FxHashMap<Node, Vec<T>>, key: Node, value: T) {
    let values = table.entry(key).or_default();
    if !values.contains(&value) {
        values.push(value);
    }
}

fn all<T>(table: &FxHashMap<Node, Vec<T>>, key: Node) -> &[T] {
    table.get(&key).map_or(&[], Vec::as_slice)
}

impl ControlFlow {
    pub fn of(subject: &Subject) -> ControlFlow {
        let (kernel, mut ways) = (subject.kernel, ControlFlow::default());
        subject.start.into_iter().for_each(|start| add(&mut ways.entries, start, Entry::Start));
        for rule in subject.rules() {
            for (name, line) in [(link!("success"), Line::Success), (link!("fail"), Line::Fail)] {
                let Some(next) = rule_at(kernel, rule, name) else { continue };
                ways.exit(rule, Exit { line, to: Destination::Rule(next), setter: None });
            }
        }
        let definitions = kernel.levels[subject.level].definitions.iter();
        for (_, name, definition) in definitions.filter(|it| it.2.body.type_of() == Type::RULE) {
            ways.function(name, definition.body);
        }
        for rule in subject.rules() {
            let links = rules::links(kernel, rule);
            let changes = links.iter().filter(|link| link.mode == flag!("modify"));
            changes.for_each(|link| ways.change(subject, rule, &links, link));
        }
        for note in subject.pages.iter().flat_map(|page| &page.data) {
            let held = rule_at(kernel, note.node, note.word);
            if let Some(rule) = held.filter(|_| note.node.type_of() != Type::RULE) {
                add(&mut ways.entries, rule, Entry::Held { origin: note.node, name: note.word });
            }
        }
        ways
    }

    pub fn exits(&self, rule: Node) -> &[Exit] {
        all(&self.exits, rule)
    }

    pub fn entries(&self, rule: Node) -> &[Entry] {
        all(&self.entries, rule)
    }

    /// The rules with an exit that leads, or may lead, to this one.
    pub fn sources(&self, rule: Node) -> &[Node] {
        all(&self.sources, rule)
    }

    /// The first rules of the functions that a rule may call.
    pub fn calls(&self, subject: &Subject, rule: Node) -> Vec<Node> {
        let links = rules::links(subject.kernel, rule);
        let names = links.iter().filter_map(|link| fixed(subject.kernel, link.name));
        let bodies = names.flat_map(|name| all(&self.functions, name)).copied();
        bodies.collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    fn exit(&mut self, rule: Node, exit: Exit) {
        if let Destination::Rule(next) = exit.to {
            add(&mut self.sources, next, rule);
        }
        add(&mut self.exits, rule, exit);
    }

    fn function(&mut self, name: Node, body: Node) {
        add(&mut self.entries, body, Entry::Function(name));
        add(&mut self.functions, name, body);
    }

    /// Takes in what one modify link of `rule` does with rules.
    fn change(&mut self, subject: &Subject, rule: Node, links: &[LinkView], link: &LinkView) {
        let kernel = subject.kernel;
        let as_rule = |&node: &Node| fixed(kernel, node).filter(|it| it.type_of() == Type::RULE);
        let name = fixed(kernel, link.name);
        let exits = [(link!("success"), Line::LaterSuccess), (link!("fail"), Line::LaterFail)];
        let line = exits.into_iter().find(|(exit, _)| name == Some(*exit)).map(|(_, line)| line);
        let label = rules::label(kernel, link.name).unwrap_or_default();
        let defines = ["read_function", "write_function", "test_function"].contains(&&*label);
        let about = link.tails.last().and_then(|&last| fixed(kernel, last));
        match (&link.tails[..], &link.heads[..], line) {
            ([tail], [head], Some(line)) if let Some(origin) = as_rule(tail) => {
                let computed = || Destination::Computed(provenance(subject, links, *head));
                let to = as_rule(head).map_or_else(computed, Destination::Rule);
                self.exit(origin, Exit { line, to, setter: Some(rule) });
            }
            (_, [head], _) if defines && let Some((name, body)) = about.zip(as_rule(head)) => {
                self.function(name, body);
            }
            (_, [head], _)
                if label == "require_rule"
                    && let Some((name, body)) = about.zip(as_rule(head)) =>
            {
                add(&mut self.entries, body, Entry::Constraint(name));
            }
            _ => {
                let named = link.heads.iter().filter_map(as_rule);
                named.for_each(|named| add(&mut self.entries, named, Entry::Named { by: rule }));
            }
        }
    }
}

/// The walk that binds a dummy, such as `entry/action`, or else its name.
fn provenance(subject: &Subject, links: &[LinkView], dummy: Node) -> String {
    let (kernel, map) = (subject.kernel, &subject.map);
    let call = |noderep| match rules::node_name(kernel, map, noderep) {
        unnamed if unnamed.starts_with('&') => "…".to_owned(),
        name => name,
    };
    let binder = links.iter().find(|link| link.mode == flag!("frame") && link.heads == [dummy]);
    match binder.map(|link| (&link.tails[..], link.name)) {
        Some((&[tail], name)) => {
            let name = rules::label(kernel, name).unwrap_or_else(|| format!(":{}", call(name)));
            format!("{}/{name}", call(tail))
        }
        _ => call(dummy),
    }
}

impl Destination {
    pub fn rule(&self) -> Option<Node> {
        match self {
            Destination::Rule(rule) => Some(*rule),
            Destination::Computed(_) => None,
        }
    }
}

impl Entry {
    pub fn describe(&self, subject: &Subject) -> String {
        let kernel = subject.kernel;
        match *self {
            Entry::Start => "start".to_owned(),
            Entry::Function(name) => format!("function {}", naming::link_name(kernel, name)),
            Entry::Constraint(name) if name == flag!("any") => {
                "constraint on every link".to_owned()
            }
            Entry::Constraint(name) => format!("constraint on {}", naming::link_name(kernel, name)),
            Entry::Held { origin, name } => {
                let label = kernel.names.subname(origin).map(String::from);
                let label = label.or_else(|| subject.map.page_name(kernel, origin));
                let label = label.unwrap_or_else(|| naming::subname(kernel, origin));
                let of = naming::type_name(kernel, origin.type_of());
                format!("{of} {label}/{}", naming::link_name(kernel, name))
            }
            Entry::Named { by } => format!("named by {}", subject.rule_name(by)),
        }
    }
}

//! The traces of a rule, written out for people: what is left of the interpreter.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::expr::{Expr, Guard, Id, Operator, Test};
use super::library::Library;
use super::range::Range;
use super::storage::{LAST_LOST, STATUS};
use super::trace::{Call, SiteId, Trace};
use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::devices::Stream;
use crate::kernel::node::{Node, PoolId, Type};
use crate::kernel::primitives::SIGNATURES;

/// What to call things. That takes the source map, which is for the tools to read.
pub trait Naming {
    /// With its type, as in `cell end`.
    fn node(&self, node: Node) -> String;
    /// Without, as a link's name or a type is written.
    fn word(&self, node: Node) -> String;
    fn rule(&self, rule: Node) -> String;
    /// The page-name of a `noderep`.
    fn dummy(&self, noderep: Node) -> Option<String>;
}

/// The residual code of every trace that begins at a rule. It is empty if there is none.
pub fn write(kernel: &Kernel, naming: &dyn Naming, library: &Library, rule: Node) -> String {
    let mut text = String::new();
    for site in library.sites.iter().filter(|site| site.key.0 == rule && site.cuts == 0) {
        for (number, &id) in (1..).zip(site.latest()) {
            let mut printer = Printer {
                kernel,
                library,
                naming,
                names: FxHashMap::default(),
                hints: FxHashMap::default(),
                lines: Vec::new(),
            };
            let heading = printer.heading(library.traces[id].site);
            let _ = writeln!(text, "{heading}, trace {number} of {}:", site.latest().len());
            printer.trace(&library.traces[id]);
            printer.lines.iter().for_each(|line| _ = writeln!(text, "    {line}"));
        }
    }
    text
}

struct Printer<'a> {
    kernel: &'a Kernel,
    library: &'a Library,
    naming: &'a dyn Naming,
    /// The values that have had their line.
    names: FxHashMap<Id, String>,
    /// The page-name of the first dummy that is bound to a value.
    hints: FxHashMap<Id, String>,
    lines: Vec<String>,
}

impl Printer<'_> {
    fn heading(&self, site: SiteId) -> String {
        let name = |rule| self.naming.rule(rule);
        let (rule, caller) = self.library.sites[site].key;
        match caller.filter(|&caller| Some(caller) != self.kernel.find(0, Type::RULE, "stop")) {
            Some(caller) => format!("rule {} called from {}", name(rule), name(caller)),
            None => format!("rule {}", name(rule)),
        }
    }

    fn trace(&mut self, trace: &Trace) {
        let (exprs, residue) = (&self.library.exprs, &trace.residue);
        for &(link, value) in
            residue.tracked.iter().filter(|it| it.0.origin.pool() == Type::NODEREP.pool(0))
        {
            self.naming.dummy(link.origin).map(|name| self.hints.entry(value).or_insert(name));
        }
        for &guard in &residue.guards {
            let condition = self.condition(guard);
            self.lines.push(format!("check {condition}"));
        }
        let Some(next) = trace.next else {
            return self.lines.push("leave it to the stepper".into());
        };
        let stored =
            trace.plan.eager.iter().flat_map(|store| [store.origin, store.slot, store.value]);
        let (inputs, _) = exprs.roots(stored.chain(residue.output.iter().copied()));
        inputs
            .into_iter()
            .filter(|&id| exprs[id] != Expr::Result)
            .for_each(|id| _ = self.value(id));
        if let Some(call) = &residue.call {
            let call = self.call(call);
            self.lines.push(format!("result = {call}"));
        }
        for store in &trace.plan.eager {
            let (value, link) =
                (self.value(store.value), self.link(store.origin, store.pool, store.slot));
            self.lines.push(format!("{link} := {value}"));
        }
        for &character in &residue.output {
            let character = self.value(character);
            self.lines.push(format!("print {character}"));
        }
        for count in residue.consumed.into_iter().filter(|&count| count > 0) {
            self.lines.push(format!("read {count}"));
        }
        self.go_on(next);
        let rules = residue.counts[1..].iter().map(u64::to_string).collect::<Vec<_>>();
        self.lines.push(format!(
            "* in place of {} rules of the interpreter, with {} of its writes deferred",
            rules.join(" and "),
            trace.plan.deferred.len()
        ));
    }

    /// The rest of the rule after a cut, or else the rule that comes next.
    fn go_on(&mut self, next: SiteId) {
        let site = &self.library.sites[next];
        if site.cuts == 0 {
            return self.lines.push(format!("go to {}", self.heading(next)));
        }
        for (number, &id) in (1..).zip(site.latest()) {
            self.lines.push(format!("go on, trace {number} of {}:", site.latest().len()));
            let first = self.lines.len();
            self.names.clear();
            self.trace(&self.library.traces[id]);
            self.lines[first..].iter_mut().for_each(|line| line.insert_str(0, "  "));
        }
    }

    fn call(&mut self, call: &Call) -> String {
        let signature = SIGNATURES.iter().find(|known| known.primitive == call.primitive);
        let name = signature.map(|known| self.naming.word(known.name)).unwrap_or_default();
        format!("{name}({})", self.values(&call.arguments))
    }

    fn condition(&mut self, Guard { test, holds }: Guard) -> String {
        let (subject, is) = (self.value(test.operands()[0]), if holds { "is" } else { "is not" });
        let (id, range @ Range { low, high }) = match test {
            Test::Equal(_, other) => return format!("{subject} {is} {}", self.value(other)),
            Test::Within(id, range) => (id, range),
        };
        let slot = match self.library.exprs[id] {
            Expr::Load { slot, .. } => self.library.exprs.constant(slot),
            _ => None,
        };
        let of = range.type_of().map(|of| self.naming.word(of.node()));
        let what = match (slot, of) {
            (Some(STATUS), _) if range.contains(Node(0)) => "ordinary".to_owned(),
            (Some(STATUS), _) => "special".to_owned(),
            (Some(LAST_LOST), None) => "none".to_owned(),
            _ if low == high => self.constant(Node(low)),
            (_, Some(_)) if range.is_within(Range::INTEGERS) && range != Range::INTEGERS => {
                format!("from {low} to {high}")
            }
            (_, Some(of)) => format!("of type {of}"),
            (_, None) if low == Range::INTEGERS.high + 1 => "no integer".to_owned(),
            (_, None) => format!("a word from {low} to {high}"),
        };
        format!("{subject} {is} {what}")
    }

    fn link(&mut self, origin: Id, pool: PoolId, slot: Id) -> String {
        let of = pool.type_of();
        let name = match self.library.exprs.constant(slot) {
            Some(LAST_LOST) => return format!("the last lost {}", self.naming.word(of.node())),
            Some(STATUS) => return format!("the status of {}", self.value(origin)),
            Some(slot) => self.naming.word(self.kernel.graph.link_names(of)[slot.0 as usize]),
            None => self.value(slot),
        };
        format!("{}/{name}", self.value(origin))
    }

    fn constant(&self, node: Node) -> String {
        match node.type_of() != Type::INTEGER && self.kernel.graph.contains(node) {
            true => self.naming.node(node),
            false => node.0.to_string(),
        }
    }

    fn values(&mut self, ids: &[Id]) -> String {
        ids.iter().map(|&id| self.value(id)).collect::<Vec<_>>().join(", ")
    }

    /// What to call a value, after a line that computes it if it has had none.
    fn value(&mut self, id: Id) -> String {
        if let Some(node) = self.library.exprs.constant(id) {
            return self.constant(node);
        }
        if let Some(name) = self.names.get(&id) {
            return name.clone();
        }
        let formula = self.formula(id);
        let hint =
            self.hints.get(&id).filter(|&hint| !self.names.values().any(|name| name == hint));
        let name = hint.cloned().unwrap_or_else(|| format!("v{}", self.names.len() + 1));
        self.lines.push(format!("{name} = {formula}"));
        self.names.insert(id, name.clone());
        name
    }

    fn formula(&mut self, id: Id) -> String {
        let type_name = |of: Type| self.naming.word(of.node());
        match self.library.exprs[id] {
            Expr::Load { origin, pool, slot } => self.link(origin, pool, slot),
            Expr::Const(_) | Expr::Saved(_) => "a value from before".into(),
            Expr::Result => "result".into(),
            Expr::TypeOf(node) => format!("type of {}", self.value(node)),
            Expr::Sign(number) => format!("sign of {}", self.value(number)),
            Expr::Arithmetic(operator, left, right) => {
                format!("{} {} {}", self.value(left), symbol(operator), self.value(right))
            }
            Expr::Fresh(pool, _) => format!("a new {}", type_name(pool.type_of())),
            Expr::Room(pool) => format!("room for nodes of type {}", type_name(pool.type_of())),
            Expr::Unread(Stream::Terminal) => "the characters waiting at the terminal".into(),
            Expr::Unread(Stream::Text) => "the bytes left in the text".into(),
            Expr::Ahead(_, earlier) => format!("the code of unread character {}", earlier + 1),
            Expr::Position => "the position in the text".into(),
            Expr::Slot(of, name) => {
                format!("slot of {} in type {}", self.value(name), type_name(of))
            }
            Expr::Named(_, of, letters) => {
                format!("the {} spelled by {}", type_name(of), self.value(letters))
            }
            Expr::SingledOut(node, _) => format!("constraints on {}", self.value(node)),
            Expr::Definition(_, class, ref operands) => {
                let table = match class {
                    Class::Read => "read",
                    Class::Write => "write",
                    Class::Test => "test",
                };
                format!("{table}_function({})", self.values(operands))
            }
        }
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply | Operator::MultiplyWide => "*",
        Operator::Quotient | Operator::UnsignedQuotient => "div",
        Operator::Remainder | Operator::UnsignedRemainder => "rem",
    }
}

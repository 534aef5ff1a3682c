//! The traces of a rule, written out for people: what is left of the interpreter.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::expr::{Expr, Guard, Id, Operator, Test};
use super::library::Library;
use super::trace::{SiteId, Trace};
use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::node::{Node, PoolId, Type};
use crate::kernel::primitives::SIGNATURES;
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::{naming, rules};

/// The residual code of every trace that begins at a rule. It is empty if there is none.
pub fn write(kernel: &Kernel, library: &Library, rule: Node) -> String {
    let map = SourceMap::of(kernel);
    let mut text = String::new();
    for site in library.sites.iter().filter(|site| site.key.0 == rule && site.cuts == 0) {
        for (number, &id) in (1..).zip(site.latest()) {
            let mut printer = Printer {
                kernel,
                library,
                map: &map,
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
    map: &'a SourceMap,
    /// The values that have had their line.
    names: FxHashMap<Id, String>,
    /// The page-name of the first dummy that is bound to a value.
    hints: FxHashMap<Id, String>,
    lines: Vec<String>,
}

impl Printer<'_> {
    fn heading(&self, site: SiteId) -> String {
        let name = |rule| rules::rule_name(self.kernel, self.map, rule);
        let (rule, caller) = self.library.sites[site].key;
        match caller.filter(|&caller| Some(caller) != self.kernel.find(0, Type::RULE, "stop")) {
            Some(caller) => format!("rule {} called from {}", name(rule), name(caller)),
            None => format!("rule {}", name(rule)),
        }
    }

    fn trace(&mut self, trace: &Trace) {
        let (exprs, residue) = (&self.library.exprs, &trace.residue);
        for store in residue.stores.iter().filter(|store| store.pool == Type::NODEREP.pool(0)) {
            let page_name =
                exprs.constant(store.origin).and_then(|at| self.map.page_name(self.kernel, at));
            page_name.map(|name| self.hints.entry(store.value).or_insert(name));
        }
        for &guard in &residue.guards {
            let condition = self.condition(guard);
            self.lines.push(format!("check {condition}"));
        }
        let Some(next) = trace.next else {
            return self.lines.push("leave it to the stepper".into());
        };
        trace.inputs.iter().for_each(|&input| _ = self.value(input));
        if let Some(call) = &residue.call {
            let signature = SIGNATURES.iter().find(|known| known.primitive == call.primitive);
            let name = signature.map(|known| naming::subname(self.kernel, known.name));
            let arguments = self.values(&call.arguments);
            self.lines.push(format!("result = {}({arguments})", name.unwrap_or_default()));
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
        self.go_on(next);
        let rules = residue.counts[1..].iter().map(u64::to_string).collect::<Vec<_>>();
        self.lines.push(format!(
            "* in place of {} rules of the interpreter, with {} of its writes put off",
            rules.join(" and "),
            trace.plan.lazy.len()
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

    fn condition(&mut self, Guard { test, holds }: Guard) -> String {
        let subject = self.value(test.operands()[0]);
        let pick = |yes: &'static str, no: &'static str| if holds { yes } else { no };
        let of_type = |of| {
            format!(
                "{subject} {} of type {}",
                pick("is", "is not"),
                naming::type_name(self.kernel, of)
            )
        };
        match test {
            Test::HasType(_, of) => of_type(of),
            Test::InPool(_, pool) => of_type(pool.type_of()),
            Test::Equal(_, other) => {
                format!("{subject} {} {}", pick("is", "is not"), self.value(other))
            }
            Test::Within(_, i64::MIN, high) => format!("{subject} {} {high}", pick("<=", ">")),
            Test::Within(_, low, i64::MAX) => format!("{subject} {} {low}", pick(">=", "<")),
            Test::Within(_, low, high) if low == high => {
                format!("{subject} {} {low}", pick("is", "is not"))
            }
            Test::Within(_, low, high) => {
                format!("{subject} {} from {low} to {high}", pick("is", "is not"))
            }
        }
    }

    fn link(&mut self, origin: Id, pool: PoolId, slot: Id) -> String {
        let name = match self.library.exprs.constant(slot) {
            Some(slot) => naming::link_name(
                self.kernel,
                self.kernel.graph.link_names(pool.type_of())[slot.0 as usize],
            ),
            None => self.value(slot),
        };
        format!("{}/{name}", self.value(origin))
    }

    fn values(&mut self, ids: &[Id]) -> String {
        ids.iter().map(|&id| self.value(id)).collect::<Vec<_>>().join(", ")
    }

    /// What to call a value, after a line that computes it if it has had none.
    fn value(&mut self, id: Id) -> String {
        if let Some(node) = self.library.exprs.constant(id) {
            return node
                .as_integer()
                .map_or_else(|| naming::full_name(self.kernel, node), |n| n.to_string());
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
        let type_name = |of| naming::type_name(self.kernel, of);
        match self.library.exprs[id] {
            Expr::Load { origin, pool, slot } => self.link(origin, pool, slot),
            Expr::Const(_) | Expr::Saved(_) => "a value from before".into(),
            Expr::Result(_) => "result".into(),
            Expr::TypeOf(node) => format!("type of {}", self.value(node)),
            Expr::Sign(number) => format!("sign of {}", self.value(number)),
            Expr::Arithmetic(operator, left, right) => {
                format!("{} {} {}", self.value(left), symbol(operator), self.value(right))
            }
            Expr::Fresh(pool, _) => format!("a new {}", type_name(pool.type_of())),
            Expr::Room(pool) => format!("room for nodes of type {}", type_name(pool.type_of())),
            Expr::Slot(of, name) => {
                format!("slot of {} in type {}", self.value(name), type_name(of))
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
        Operator::Quotient => "div",
        Operator::Remainder => "rem",
    }
}

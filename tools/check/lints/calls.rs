//! Which calls can come back to the rule that makes them.
//!
//! The rules form a graph, with an edge for each exit and for each function that a link may call. A
//! call can come back if its function's first rule is in the same strongly connected component as
//! the rule that calls.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Link, Outline, Term, Variable};
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, link};

/// What to make of an exit or a link name that is computed.
#[derive(Clone, Copy, PartialEq)]
pub enum Computed {
    Ignore,
    /// `-> (op/code)` may lead to any rule that the program writes to a `code` link, and `:f(x)` may
    /// call any function whose name it gives to `f`.
    Follow,
}

/// The links that call a function which may run their rule again.
pub fn recursive<'o>(outline: &'o Outline, computed: Computed) -> Vec<&'o Link> {
    let stored = if computed == Computed::Follow { Stored::of(outline) } else { Stored::default() };
    let mut calls: Vec<(&Link, Node)> = Vec::new();
    for link in outline.links.iter().filter(|link| link.name.is_none() || outline.is_call(link)) {
        calls.extend(callees(outline, &stored, link).into_iter().map(|body| (link, body)));
    }
    let hooks = ["ret", "test_fails"].map(|label| outline.named(Type::RULE, label));
    let rules = outline.kernel.graph.nodes(Type::RULE.pool(0));
    let exits = rules.flat_map(|rule| outline.exits(rule).map(|exit| (rule, exit)));
    let edges = exits
        .filter(|(_, exit)| !hooks.contains(exit))
        .chain(calls.iter().map(|&(link, body)| (link.rule, body)))
        .chain(computed_exits(outline, &stored));
    let numbers = components(outline.rule_count(), edges);
    let component = |rule: Node| numbers[rule.index() as usize];
    calls.retain(|&(link, body)| component(link.rule) == component(body));
    calls.dedup_by_key(|(link, _)| link.linkrep);
    calls.into_iter().map(|(link, _)| link).collect()
}

fn is_rule(node: Node) -> bool {
    node.pool() == Type::RULE.pool(0)
}

/// Numbers the strongly connected components, and gives the number of each rule's.
fn components(rules: usize, edges: impl Iterator<Item = (Node, Node)>) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::with_capacity(rules, 2 * rules);
    for _ in 0..rules {
        graph.add_node(());
    }
    for (from, to) in edges.filter(|&(_, to)| is_rule(to)) {
        graph.add_edge(NodeIndex::from(from.index()), NodeIndex::from(to.index()), ());
    }
    let mut numbers = vec![0; rules];
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|rule| numbers[rule.index()] = number);
    }
    numbers
}

/// The functions that a link may call. It is taken to call none if it may as well be a built-in, as
/// `+` may in a function that defines `add` for vectors.
fn callees(outline: &Outline, stored: &Stored, link: &Link) -> Vec<Node> {
    let names = link.name.into_iter().chain(stored.given_to(link.spur));
    let mut bodies: Vec<Node> = names.flat_map(|name| outline.bodies_named(link, name)).collect();
    let may_be_built_in = bodies.iter().any(|body| body.type_of() == Type::BUILTIN);
    bodies.retain(|&body| is_rule(body) && !may_be_built_in);
    bodies
}

/// A computed exit is a rule's write to its own `success`, which it finds by `circle r`.
fn computed_exits(outline: &Outline, stored: &Stored) -> Vec<(Node, Node)> {
    let current = [Term::Fixed(outline.named(Type::CIRCLE, "r"))];
    let finds_itself = |rule| outline.links_of(rule).iter().any(|it| outline.tails(it) == current);
    let mut edges = Vec::new();
    for link in outline.own_links().filter(|link| link.name == Some(link!("success"))) {
        // A rule in a variable is mostly the way back from a subroutine, which leads to no recursion.
        if let &[exit @ Term::Result(_)] = outline.heads(link)
            && link.writes()
            && finds_itself(link.rule)
        {
            edges.extend(stored.given_to(exit).map(|target| (link.rule, target)));
        }
    }
    edges
}

/// The rules and the link names that the program puts in its data, by the term that would read each
/// back. The keys of all tables count as one link.
#[derive(Default)]
struct Stored(FxHashMap<Term, FxHashSet<Node>>);

impl Stored {
    fn of(outline: &Outline) -> Stored {
        let (kernel, mut stored) = (outline.kernel, Stored::default());
        let data = outline.data_links();
        for note in data.filter(|note| note.node.level() == 0 && !is_rule(note.node)) {
            let holder = match note.node.type_of() {
                Type::PTR => Term::Value(Variable::Pointer(note.node)),
                _ => link_named(note.word),
            };
            stored.add(holder, Term::Fixed(kernel.follow(note.node, note.word)));
        }
        for link in outline.own_links() {
            if let (true, &[head]) = (link.writes(), outline.heads(link)) {
                let by_name = link_named(link.name.unwrap_or(UNDEF));
                stored.add(link.variable.map_or(by_name, Term::Value), head);
            }
            if outline.is_call(link) {
                for (pipe, tail) in outline.passed_by(link) {
                    stored.add(Term::Value(Variable::Pipe(pipe)), tail);
                }
            }
        }
        stored
    }

    fn add(&mut self, holder: Term, term: Term) {
        if let Some(node) = term.fixed().filter(|&it| is_rule(it) || it.type_of() == Type::LINK) {
            self.0.entry(holder).or_default().insert(node);
        }
    }

    fn given_to(&self, holder: Term) -> impl Iterator<Item = Node> {
        self.0.get(&holder).into_iter().flatten().copied()
    }
}

fn link_named(name: Node) -> Term {
    Term::Result(if name.type_of() == Type::LINK { name } else { UNDEF })
}

//! Which calls can come back to the rule that makes them.
//!
//! The rules form a graph, with an edge for each exit and for each function that a link may call. A
//! call can come back if its function's first rule is in the same strongly connected component as
//! the rule that calls.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Link, Outline, Term};
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, flag, link};
use crate::tools::inspect::source_map::Place;

/// What to make of an exit or a link name that is computed.
#[derive(Clone, Copy, PartialEq)]
pub enum Computed {
    Ignore,
    /// `-> (op/code)` may lead to any rule that is stored in a `code` link, and `:f(x)` may call any
    /// function whose name is used as data.
    Guess,
}

/// The links that call a function which may run their rule again.
pub fn recursive<'o>(outline: &'o Outline, computed: Computed) -> Vec<&'o Link> {
    let stored = if computed == Computed::Guess { Stored::of(outline) } else { Stored::default() };
    let names = outline.function_names();
    let calls = outline.links.iter().filter(|link| match link.name {
        Some(name) => names.contains(&name),
        None => stored.computed_calls.contains(&link.linkrep),
    });
    let calls: Vec<(&Link, Node)> = calls
        .flat_map(|link| callees(outline, &stored, link).into_iter().map(move |body| (link, body)))
        .collect();
    let hooks = ["ret", "test_fails"].map(|label| outline.named(Type::RULE, label));
    let rules = outline.kernel.graph.nodes(Type::RULE.pool(0));
    let exits = rules.flat_map(|rule| outline.exits(rule).map(|exit| (rule, exit)));
    let edges = exits
        .filter(|(_, exit)| !hooks.contains(exit))
        .chain(calls.iter().map(|&(link, body)| (link.rule, body)))
        .chain(computed_exits(outline, &stored));
    let component = components(outline.rule_count(), edges);
    let component = |rule: Node| component[rule.index() as usize];
    let recursive =
        calls.into_iter().filter(|&(link, body)| component(link.rule) == component(body));
    let mut links: Vec<&Link> = recursive.map(|(link, _)| link).collect();
    links.dedup_by_key(|link| link.linkrep);
    links
}

fn is_rule(node: Node) -> bool {
    node.pool() == Type::RULE.pool(0)
}

/// Numbers the strongly connected components, and gives the number of each rule's.
fn components(rules: usize, edges: impl Iterator<Item = (Node, Node)>) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::with_capacity(rules, 2 * rules);
    (0..rules).for_each(|_| _ = graph.add_node(()));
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
    if link.name.is_some() {
        let bodies: Vec<Node> = outline.bodies(link).collect();
        let is_built_in = bodies.iter().any(|body| body.type_of() == Type::BUILTIN);
        return bodies.into_iter().filter(|&body| is_rule(body) && !is_built_in).collect();
    }
    let (definitions, count) = (&outline.kernel.levels[0].definitions, outline.tails(link).len());
    let named = |&name| link.classes().iter().flat_map(move |&class| definitions.of(class, name));
    let fitting = stored.names.iter().flat_map(named).filter(|known| {
        is_rule(known.body) && known.tails.as_ref().is_none_or(|tails| tails.len() == count)
    });
    fitting.map(|known| known.body).collect()
}

fn computed_exits(outline: &Outline, stored: &Stored) -> Vec<(Node, Node)> {
    let current = outline.named(Type::CIRCLE, "r");
    let mut edges = Vec::new();
    for link in outline.links.iter().filter(|link| link.name == Some(link!("success"))) {
        if let [Term::Result(source)] = outline.heads(link)
            && let Some(targets) = stored.rules.get(source).filter(|_| link.writes())
            && (outline.links_of(link.rule).iter())
                .any(|other| outline.tails(other) == [Term::Fixed(current)])
        {
            edges.extend(targets.iter().map(|&target| (link.rule, target)));
        }
    }
    edges
}

/// The rules and the link names that the program puts in its data.
#[derive(Default)]
struct Stored {
    /// By the name of the link that holds them, or `undef undef` if that is the key of a table.
    rules: FxHashMap<Node, FxHashSet<Node>>,
    names: FxHashSet<Node>,
    /// The links that are written `:f(x)`. One that is written `x/:key` is taken to be a true link.
    computed_calls: FxHashSet<Node>,
}

impl Stored {
    fn of(outline: &Outline) -> Stored {
        let (kernel, mut stored) = (outline.kernel, Stored::default());
        let data = kernel.notes().iter().filter(|note| note.kind == flag!("at_link"));
        for note in data.filter(|note| note.node.level() == 0 && !is_rule(note.node)) {
            let is_variable = note.node.type_of() == Type::PTR;
            stored
                .add(Some(note.word).filter(|_| !is_variable), kernel.follow(note.node, note.word));
        }
        for link in outline.own_links() {
            let holder = link.writes() && link.variable.is_none();
            let holder = holder.then(|| link.name.unwrap_or(UNDEF));
            outline
                .tails(link)
                .iter()
                .flat_map(|end| end.fixed())
                .for_each(|it| stored.add(None, it));
            outline
                .heads(link)
                .iter()
                .flat_map(|end| end.fixed())
                .for_each(|it| stored.add(holder, it));
        }
        stored.computed_calls = computed_calls(outline);
        stored
    }

    fn add(&mut self, holder: Option<Node>, node: Node) {
        if node.type_of() == Type::LINK {
            self.names.insert(node);
        } else if let Some(name) = holder.filter(|_| is_rule(node)) {
            let key = if name.type_of() == Type::LINK { name } else { UNDEF };
            self.rules.entry(key).or_default().insert(node);
        }
    }
}

fn computed_calls(outline: &Outline) -> FxHashSet<Node> {
    let computed = outline.own_links().filter(|link| link.name.is_none());
    let computed: FxHashSet<Node> = computed.map(|link| link.linkrep).collect();
    let is_call = |place: Place| {
        let is_term =
            place.content[..place.span.start].ends_with(':') && place.text().ends_with(')');
        is_term || place.text().starts_with(':')
    };
    let notes = outline.kernel.notes().iter().filter(|note| note.kind == flag!("at_rule_link"));
    let notes = notes.filter(|note| computed.contains(&note.node));
    notes
        .filter(|note| outline.place_of(&note.span).is_some_and(is_call))
        .map(|it| it.node)
        .collect()
}

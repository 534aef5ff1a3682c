//! The diagram of the data graph as it now stands, or of a part of it.
//!
//! A named node with no links, such as a character, is drawn afresh for each link that leads to it.
//! Links that still point to `undef undef` are left out.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::diagram::{Diagram, Figure, Line, Picture, Shape};
use super::rule::{RuleDiagram, node_shape};
use super::subject::{Page, Subject};
use crate::kernel::Kernel;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::{UNDEF, flag};
use crate::tools::diagnostics::words::counted;
use crate::tools::inspect::naming;
use crate::tools::inspect::rules::{self, fixed};
use crate::tools::inspect::stepping::Position;

/// No more links of one node are drawn than this.
const MOST_LINKS: usize = 24;
/// The most links to nodes that are drawn already. Beyond this no one could follow them.
const MOST_CROSS_LINKS: usize = 150;

/// The spine of a list is what the eye follows, and so is kept straight at the cost of the rest.
const SPINE_WEIGHT: i32 = 12;

/// How much of the graph to draw.
#[derive(Clone, Debug)]
pub struct Scope {
    /// With none, all of the program's data.
    pub from: Vec<Node>,
    pub depth: Option<usize>,
    /// Whether to draw the system's nodes too, and to follow the links of rules.
    pub system: bool,
    /// The most nodes that are drawn with their links.
    pub limit: usize,
}

impl Scope {
    pub const DEFAULT_LIMIT: usize = 60;
}

pub fn picture(subject: &Subject, scope: &Scope) -> Picture {
    let (sketch, remark) = sketch(subject, scope);
    Picture { remark, ..Picture::of(format!("{}: data", subject.name), sketch.finish()) }
}

/// The rule that a run is in, and the data with the nodes that its dummies are bound to lit.
pub fn state(subject: &Subject, position: &Position) -> Picture {
    let Subject { kernel, map, .. } = subject;
    let bound = position.bindings.iter().map(|&(_, node)| node);
    let bound = bound.filter(|&node| is_data(node) && links_of(kernel, node).next().is_some());
    let named = roots(subject, false).into_iter().filter(|&it| kernel.names.subname(it).is_some());
    let from = bound.chain(named).collect();
    let scope = Scope { from, depth: None, system: false, limit: Scope::DEFAULT_LIMIT };
    let (mut sketch, remark) = sketch(subject, &scope);
    for &(noderep, node) in &position.bindings {
        let Some(&figure) = sketch.figures.get(&node) else { continue };
        let figure = &mut sketch.diagram.figures[figure];
        let name = map.page_name(kernel, noderep).unwrap_or_default();
        figure.caption = if figure.lit { format!("{}, {name}", figure.caption) } else { name };
        figure.lit = true;
    }
    let rule = RuleDiagram::of(kernel, map, position.rule).diagram;
    let heading = format!("rule {}", subject.rule_name(position.rule));
    let panels = vec![(heading, rule), ("data".to_owned(), sketch.finish())];
    Picture { title: subject.name.clone(), remark, panels }
}

/// Draws what is in scope, and says what has been cut.
fn sketch<'s>(subject: &'s Subject, scope: &Scope) -> (Sketch<'s>, String) {
    let kernel = subject.kernel;
    let roots =
        if scope.from.is_empty() { roots(subject, scope.system) } else { scope.from.clone() };
    // Whoever starts from a rule or a part of one has asked for the representation.
    let follows_all = scope.system || !roots.iter().copied().all(is_data);
    let links = |node| match follows_all || is_data(node) {
        true => links_of(kernel, node).collect(),
        false => Vec::new(),
    };
    // Nodes that can be reached from a named node come first, so that a cut drops garbage first.
    let is_first = |&root: &Node| !scope.from.is_empty() || kernel.names.subname(root).is_some();
    let (first, rest): (Vec<Node>, Vec<Node>) = roots.into_iter().partition(is_first);
    let depth = scope.depth.unwrap_or(usize::MAX);
    let mut reached = reach(&first, depth, &links);
    for (node, distance) in
        reach(&rest, depth, &links).into_iter().filter(|_| scope.depth.is_none())
    {
        reached.entry(node).or_insert(distance);
    }
    let drawn: IndexSet<Node> = reached.keys().take(scope.limit).copied().collect();
    let (mut sketch, mut cross_links) = (Sketch::new(subject), 0);
    for &node in &drawn {
        let mut shown = links(node);
        let (all, is_edge) = (shown.len(), scope.depth == Some(reached[&node]));
        shown.retain(|&(_, to)| drawn.contains(&to) || !is_edge && links(to).is_empty());
        shown.truncate(MOST_LINKS);
        shown.retain(|(_, to)| {
            let is_cross_link = sketch.figures.contains_key(to);
            cross_links += usize::from(is_cross_link);
            !is_cross_link || cross_links <= MOST_CROSS_LINKS
        });
        sketch.node(node, &shown, all - shown.len());
    }
    let remark = match reached.len() - drawn.len() {
        0 => String::new(),
        more => format!("cut after {}: {more} more not drawn", counted(drawn.len(), "node")),
    };
    (sketch, remark)
}

/// The data links that a page writes, if there are some and not too many.
pub fn of_page(subject: &Subject, page: &Page) -> Option<Diagram> {
    let mut nodes: IndexMap<Node, IndexSet<(Node, Node)>> = IndexMap::new();
    for note in page.data.iter().filter(|note| note.node.type_of() != Type::RULE) {
        let destination = subject.kernel.follow(note.node, note.word);
        nodes.entry(note.node).or_default().insert((note.word, destination));
    }
    let mut sketch = Sketch::new(subject);
    for (&node, links) in &nodes {
        sketch.node(node, &links.iter().copied().collect::<Vec<_>>(), 0);
    }
    (1..=40).contains(&sketch.diagram.arrows.len()).then_some(sketch.diagram)
}

/// Whether a node's links are a program's data, and not the representation of its rules.
pub fn is_data(node: Node) -> bool {
    ![Type::RULE, Type::LINKREP, Type::NODEREP, Type::DIAMOND].contains(&node.type_of())
}

/// Whether a node can have no links, or is one of the ends that all lists share.
pub fn is_leaf(kernel: &Kernel, node: Node) -> bool {
    kernel.graph.link_names(node.type_of()).is_empty()
        || node.level() == SHARED && links_of(kernel, node).next().is_none()
}

/// The name and the destination of each link that has been set.
pub fn links_of(kernel: &Kernel, node: Node) -> impl Iterator<Item = (Node, Node)> {
    let names = kernel.graph.link_names(node.type_of()).iter();
    names.map(move |&name| (name, kernel.follow(node, name))).filter(|&(_, to)| to != UNDEF)
}

/// The nodes that the program's own text declares or names, in order.
pub fn mentioned(subject: &Subject) -> IndexSet<Node> {
    let kernel = subject.kernel;
    let declared = subject.pages.iter().flat_map(|page| &page.data).map(|note| note.node);
    let links = subject.rules().flat_map(|rule| rules::links(kernel, rule));
    let noderep = links.flat_map(|link| link.nodes().collect::<Vec<_>>());
    let named = noderep.filter_map(|noderep| fixed(kernel, noderep));
    declared.chain(named).filter(|&node| is_data(node) && !is_leaf(kernel, node)).collect()
}

/// The program's nodes: those that it mentions, and the named ones that it has made since.
fn roots(subject: &Subject, system: bool) -> Vec<Node> {
    let kernel = subject.kernel;
    let rule_nodes = kernel.notes().iter().filter(|note| note.kind == flag!("at_rule_node"));
    let in_rules = rule_nodes.filter_map(|note| fixed(kernel, note.node));
    let written: FxHashSet<Node> =
        kernel.notes().iter().map(|it| it.node).chain(in_rules).collect();
    let built_in = |node: &Node| {
        let place = subject.map.place(kernel, *node);
        place.is_some_and(|place| place.file == "programs/built-in-data.ambitg")
    };
    let named = kernel.names.iter().map(|(_, _, node)| node);
    let named = named.filter(|node| node.level() == subject.level);

    let named = named.filter(|&node| system || is_data(node) && !written.contains(&node));
    let is_plumbing = |&node: &Node| {
        let unlimited = kernel.find(subject.level, Type::PTR, "unlimited");
        Some(node) == unlimited || built_in(&node) && node.type_of() != Type::CIRCLE
    };
    let all = mentioned(subject).into_iter().chain(named);
    let all = all.filter(|&node| links_of(kernel, node).next().is_some());
    all.filter(|node| system || !is_plumbing(node)).collect()
}

/// The nodes with links that are within `depth` links of the roots, nearest first.
fn reach(
    roots: &[Node],
    depth: usize,
    links: &impl Fn(Node) -> Vec<(Node, Node)>,
) -> IndexMap<Node, usize> {
    let mut reached: IndexMap<Node, usize> = roots.iter().map(|&root| (root, 0)).collect();
    let mut next = 0;
    while let Some((&node, &distance)) = reached.get_index(next).filter(|(_, it)| **it < depth) {
        for (_, to) in links(node) {
            if !reached.contains_key(&to) && !links(to).is_empty() {
                reached.insert(to, distance + 1);
            }
        }
        next += 1;
    }
    reached
}

struct Sketch<'s> {
    subject: &'s Subject<'s>,
    diagram: Diagram,
    figures: IndexMap<Node, usize>,
    /// For each type, the first link that was seen to lead to another node of that type.
    spines: IndexMap<Type, Node>,
}

impl<'s> Sketch<'s> {
    fn new(subject: &'s Subject<'s>) -> Sketch<'s> {
        Sketch {
            subject,
            diagram: Diagram::default(),
            figures: IndexMap::new(),
            spines: IndexMap::new(),
        }
    }

    fn figure(&mut self, node: Node) -> usize {
        let Subject { kernel, map, .. } = self.subject;
        let page_name =
            map.page_name(kernel, node).filter(|_| kernel.names.subname(node).is_none());
        let (caption, shape) =
            (page_name.unwrap_or_default(), node_shape(kernel, self.subject.level, node));
        let add = || self.diagram.add(Figure { caption, ..shape.into() });
        let is_bare =
            kernel.names.subname(node).is_some() && links_of(kernel, node).next().is_none();
        if is_bare || is_leaf(kernel, node) {
            add()
        } else {
            *self.figures.entry(node).or_insert_with(add)
        }
    }

    /// Draws a node with some of its links, and a mark for those that are `left_out`.
    fn node(&mut self, node: Node, links: &[(Node, Node)], left_out: usize) {
        let from = self.figure(node);
        let is_alike = |(_, destination): &&(Node, Node)| destination.type_of() == node.type_of();
        if let Some(&(name, _)) = links.iter().find(is_alike) {
            self.spines.entry(node.type_of()).or_insert(name);
        }
        let spine = self.spines.get(&node.type_of()).copied();
        let mut links = links.to_vec();
        links.sort_by_key(|&(name, _)| Some(name) != spine);
        for (name, destination) in links {
            let to = self.figure(destination);
            let label = naming::link_name(self.subject.kernel, name);
            let weight = if Some(name) == spine { SPINE_WEIGHT } else { 1 };
            self.diagram.join(from, to, Line::Link, &label).weight = weight;
        }
        if left_out > 0 {
            let cut = self.diagram.add(Shape::Cut { label: counted(left_out, "more link") });
            self.diagram.join(from, cut, Line::Link, "");
        }
    }

    fn finish(mut self) -> Diagram {
        self.diagram.arrows.sort_by_key(|arrow| -arrow.weight);
        if self.diagram.figures.is_empty() {
            self.diagram.add(Shape::Note { lines: vec!["no data".to_owned()] });
        }
        self.diagram
    }
}

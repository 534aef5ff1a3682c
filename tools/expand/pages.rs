//! Finds the rules, nodes and links that a program consists of, and deals them out to pages.
//! Writes no text.
//!
//! Things stay on the pages where they were written. An unnamed node can be mentioned on one page
//! only, so if two pages need the same one, all the pages become one.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::words::{is_label, is_named};
use super::{Loaded, rules};
use crate::kernel::Kernel;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::{COMPLAINT, UNDEF, flag, link};
use crate::machine::devices::tape::Role;
use crate::tools::inspect::source_map::{Place, SourceMap};

/// The nodes whose links record the loading itself.
const REGISTERS: &[(Type, &str)] = &[
    (Type::RULE, "start"),
    (Type::CIRCLE, "r"),
    (Type::CIRCLE, "l"),
    (Type::CIRCLE, "page"),
    (Type::CIRCLE, "line"),
    (Type::PIPE, "free"),
    (Type::CELL, "free"),
    (Type::CHARCONN, "free"),
];

/// The links of a rule that its text stands for, or that running it has set.
const IMPLIED: &[Node] = &[
    link!("contents"),
    link!("state"),
    link!("frame"),
    link!("test"),
    link!("modify"),
    link!("saveret"),
    link!("savel"),
    link!("tails"),
    link!("heads"),
    link!("spur"),
];

#[derive(Default)]
pub struct Page {
    pub title: String,
    /// Nodes to declare even if no link mentions them.
    loose: Vec<Node>,
    /// The rules that are written with their contents.
    pub rules: Vec<Node>,
    /// The links that each type has gained.
    pub shapes: Vec<(Type, Vec<Node>)>,
    /// Origin, name and destination.
    pub links: Vec<[Node; 3]>,
}

impl Page {
    pub fn of_nodes(title: &str, loose: Vec<Node>) -> Page {
        Page { title: title.to_owned(), loose, ..Page::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.loose.is_empty()
            && self.rules.is_empty()
            && self.shapes.is_empty()
            && self.links.is_empty()
    }

    /// The nodes that need a page-name, other than the rules.
    pub fn nodes(&self, kernel: &Kernel) -> IndexSet<Node> {
        let ends = self.links.iter().flat_map(|&[origin, _, destination]| [origin, destination]);
        let defined = self.shapes.iter().flat_map(|(_, names)| names.iter().copied());
        let names = defined.chain(self.links.iter().map(|&[_, name, _]| name));
        let spurs = names.filter(|&name| !is_label(kernel, name));
        let rules: FxHashSet<_> = self.rules.iter().copied().collect();
        let all = self.loose.iter().copied().chain(ends).chain(spurs);
        all.filter(|node| !rules.contains(node)).collect()
    }

    fn absorb(mut self, other: Page) -> Page {
        self.loose.extend(other.loose);
        self.rules.extend(other.rules);
        self.shapes.extend(other.shapes);
        self.links.extend(other.links);
        self
    }
}

pub fn lay_out(program: &Loaded, map: &SourceMap) -> Vec<Page> {
    let mut survey = Survey {
        program,
        pages: vec![Page { shapes: shapes(program), ..Page::of_nodes("Types", Vec::new()) }],
        homes: IndexMap::default(),
        written: FxHashMap::default(),
    };
    survey.read_notes(map);
    survey.follow_links(map);
    let mut seen = FxHashSet::default();
    let mentions = |page: &Page| page.nodes(program.kernel).into_iter().chain(page.rules.clone());
    let all = survey.pages.iter().flat_map(mentions);
    if all.filter(|&node| !is_named(program.kernel, node)).all(|node| seen.insert(node)) {
        return survey.pages;
    }
    vec![survey.pages.into_iter().fold(Page::default(), Page::absorb)]
}

fn shapes(program: &Loaded) -> Vec<(Type, Vec<Node>)> {
    let gained = |of: Type| {
        let existed = usize::from(of.0) < program.before.graph.type_count();
        let old = if existed { program.before.graph.link_names(of).len() } else { 0 };
        (of, program.kernel.graph.link_names(of).iter().skip(old).copied().collect::<Vec<_>>())
    };
    let types = (0..program.kernel.graph.type_count()).map(|number| Type(number as u16));
    types.map(gained).filter(|(_, names)| !names.is_empty()).collect()
}

struct Survey<'p> {
    program: &'p Loaded<'p>,
    pages: Vec<Page>,
    /// The nodes whose links are to be written, each with its page.
    homes: IndexMap<Node, usize>,
    /// The page on which the text set a link, by origin and name.
    written: FxHashMap<(Node, Node), usize>,
}

impl Survey<'_> {
    fn read_notes(&mut self, map: &SourceMap) {
        let kernel = self.program.kernel;
        for note in kernel.notes() {
            let source = kernel.tape().source_at(note.span.start);
            if source.is_none_or(|source| source.role == Role::System) {
                continue;
            }
            let page = self.pages.len() - 1;
            if note.kind == flag!("at_page") {
                let title = Place::on_tape(kernel, &note.span).map_or("", |place| place.text());
                self.pages.push(Page::of_nodes(title, Vec::new()));
            } else if note.kind == flag!("at_link") {
                self.written.insert((note.node, note.word), page);
                self.homes.entry(note.node).or_insert(page);
            } else if note.kind == flag!("at_rule") && map.note(kernel, note.node) == Some(note) {
                self.homes.insert(note.node, page);
            } else if note.kind == flag!("at_node") && !is_named(kernel, note.node) {
                self.homes.insert(note.node, page);
                self.pages[page].loose.push(note.node);
            }
        }
        self.pages.push(Page::of_nodes("Other links", Vec::new()));
        let named = kernel.names.iter().filter(|(scope, ..)| [0, SHARED].contains(&scope.level()));
        for (.., node) in named.filter(|&(.., node)| node != COMPLAINT) {
            self.homes.entry(node).or_insert(self.pages.len() - 1);
        }
    }

    fn follow_links(&mut self, map: &SourceMap) {
        let kernel = self.program.kernel;
        let registers = REGISTERS.iter().filter_map(|&(of, name)| kernel.find(0, of, name));
        let registers: Vec<_> = registers.collect();
        let mut next = 0;
        while let Some((&origin, &home)) = self.homes.get_index(next) {
            let is_text = self.is_text(map, origin);
            if is_text {
                self.pages[home].rules.push(origin);
            }
            for &name in kernel.graph.link_names(origin.type_of()) {
                let is_implied = registers.contains(&origin) || is_text && IMPLIED.contains(&name);
                match self.written.get(&(origin, name)) {
                    Some(&page) => self.add_link(page, origin, name),
                    None if is_implied || !self.has_changed(origin, name) => {}
                    None => self.add_link(home, origin, name),
                }
            }
            next += 1;
        }
    }

    /// Whether a node is a rule that is written with its contents. Any other is written as data.
    fn is_text(&self, map: &SourceMap, node: Node) -> bool {
        let kernel = self.program.kernel;
        let header = map.note(kernel, node).filter(|note| note.kind == flag!("at_rule"));
        let source = header.and_then(|note| kernel.tape().source_at(note.span.start));
        source.is_some_and(|source| source.role != Role::System)
            && !self.written.contains_key(&(node, link!("contents")))
            && rules::can_write(kernel, node)
    }

    fn has_changed(&self, origin: Node, name: Node) -> bool {
        let Loaded { kernel, before, .. } = self.program;
        let old = if is_named(before, origin) { before.follow(origin, name) } else { UNDEF };
        kernel.follow(origin, name) != old
    }

    fn add_link(&mut self, page: usize, origin: Node, name: Node) {
        let destination = self.program.kernel.follow(origin, name);
        self.pages[page].links.push([origin, name, destination]);
        for node in [name, destination] {
            if !is_named(self.program.kernel, node) {
                self.homes.entry(node).or_insert(page);
            }
        }
    }
}

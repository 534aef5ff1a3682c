//! Chooses the nodes and links of the data that a recording shows, and notes each change to them.
//!
//! It shows what the user's text can speak of: the nodes that it mentions or binds, and the links
//! whose names it uses. So the private data of packages and of the interpreter stays out of sight.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::kernel::Kernel;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::UNDEF;
use crate::tools::inspect::rules::{self, fixed};
use crate::tools::pictures::Subject;
use crate::tools::pictures::data::{is_data, mentioned};

/// No node is shown just because a link leads to it, once there are this many.
const MOST_REACHED: usize = 48;
/// The rest of the room is for nodes that rules bind.
const MOST_NODES: usize = 72;
const MOST_LINKS: usize = 10;

#[derive(Default)]
pub struct Watched {
    pub since: usize,
    /// For each link that has been set, every change: the step and the new destination.
    pub links: IndexMap<Node, Vec<(usize, Node)>>,
}

pub struct Watch {
    pub nodes: IndexMap<Node, Watched>,
    /// The nodes for which there was no room.
    pub omitted: FxHashSet<Node>,
    /// The link names that the user's text has, and those that its rules have computed.
    names: FxHashSet<Node>,
}

impl Watch {
    pub fn new(subject: &Subject) -> Watch {
        let kernel = subject.kernel;
        let links = subject.rules().flat_map(|rule| rules::links(kernel, rule));
        let in_rules = links.flat_map(|link| link.nodes().collect::<Vec<_>>());
        let in_data = subject.pages.iter().flat_map(|page| &page.data);
        let in_data = in_data.filter(|note| is_data(note.node)).map(|note| note.word);
        let names = in_rules.filter_map(|it| fixed(kernel, it)).chain(in_data).collect();
        let mut watch = Watch { nodes: IndexMap::new(), omitted: FxHashSet::default(), names };
        for node in mentioned(subject) {
            watch.admit(kernel, node, 0, MOST_REACHED);
        }
        watch
    }

    /// Shows a node, because a rule of the user's has used its link of this name.
    pub fn touch(&mut self, kernel: &Kernel, node: Node, name: Node, step: usize) {
        if kernel.graph.link(node, name).is_some() {
            self.names.insert(name);
            self.admit(kernel, node, step, MOST_NODES);
        }
    }

    fn admit(&mut self, kernel: &Kernel, node: Node, since: usize, room: usize) {
        let mut names = kernel.graph.link_names(node.type_of()).iter();
        let has_links = node.level() != SHARED && names.any(|name| self.names.contains(name));
        if !has_links || self.nodes.contains_key(&node) {
            return;
        }
        if self.nodes.len() < room {
            self.nodes.insert(node, Watched { since, ..Watched::default() });
            self.omitted.remove(&node);
        } else {
            self.omitted.insert(node);
        }
    }

    /// Notes how the links stand at a step.
    pub fn look(&mut self, kernel: &Kernel, step: usize) {
        let mut next = 0;
        while let Some((&node, watched)) = self.nodes.get_index_mut(next) {
            let names = kernel.graph.link_names(node.type_of()).iter();
            let names = names.filter(|it| self.names.contains(it) || it.type_of() != Type::LINK);
            let changed =
                names.filter_map(|&name| watched.note(name, kernel.follow(node, name), step));
            for destination in changed.filter(|&it| is_data(it)).collect::<Vec<_>>() {
                self.admit(kernel, destination, step, MOST_REACHED);
            }
            next += 1;
        }
    }
}

impl Watched {
    /// Records a link's destination, and gives it back if it differs from the last one recorded.
    fn note(&mut self, name: Node, destination: Node, step: usize) -> Option<Node> {
        let history = self.links.get(&name);
        let last = history.and_then(|history| history.last()).map_or(UNDEF, |change| change.1);
        if last == destination || history.is_none() && self.links.len() == MOST_LINKS {
            return None;
        }
        self.links
            .entry(name)
            .or_insert_with(|| vec![(self.since, UNDEF)])
            .push((step, destination));
        Some(destination)
    }
}

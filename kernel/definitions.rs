//! One level's table of what link names mean. Stores and finds definitions, and runs none.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::node::Node;
use super::vocabulary::{builtin, flag};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Read,
    Write,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// A `type` node or `flag any` for each tail. A general definition has no list.
    pub tails: Option<Box<[Node]>>,
    /// A `rule` or a `builtin`.
    pub body: Node,
}

#[derive(Clone, Default)]
pub struct Definitions {
    /// Oldest first.
    table: IndexMap<(Class, Node), Vec<Definition>, FxBuildHasher>,
    /// Changes whenever the table does.
    pub version: u64,
    bytes: usize,
}

impl Definitions {
    /// Adds a definition. One that is there already only becomes the newest again.
    pub fn define(&mut self, class: Class, name: Node, definition: Definition) {
        const OVERHEAD: usize = 160;
        let known = self.table.entry((class, name)).or_default();
        match known.iter().position(|old| *old == definition) {
            Some(place) => drop(known.remove(place)),
            None => self.bytes += OVERHEAD + definition.tails.as_deref().map_or(0, size_of_val),
        }
        known.push(definition);
        self.version += 1;
    }

    /// The definitions of a link name, oldest first.
    pub fn of(&self, class: Class, name: Node) -> &[Definition] {
        self.table.get(&(class, name)).map_or(&[], Vec::as_slice)
    }

    /// The newest definition for tails of these types, else the newest general one, else
    /// `builtin error`.
    pub fn find(&self, class: Class, name: Node, types: &[Node]) -> Node {
        let fits = |(&wanted, &given)| wanted == given || wanted == flag!("any");
        let mut general = None;
        for definition in self.of(class, name).iter().rev() {
            match &definition.tails {
                Some(tails) if tails.len() == types.len() && tails.iter().zip(types).all(fits) => {
                    return definition.body;
                }
                Some(_) => {}
                None => general = general.or(Some(definition.body)),
            }
        }
        general.unwrap_or(builtin!("error"))
    }

    pub fn iter(&self) -> impl Iterator<Item = (Class, Node, &Definition)> {
        self.table.iter().flat_map(|(&(class, name), definitions)| {
            definitions.iter().map(move |definition| (class, name, definition))
        })
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

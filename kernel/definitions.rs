//! One level's table of what link names mean. Stores and finds definitions, and runs none.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Node, builtin, flag};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Read,
    Write,
    /// For test links alone, which look here before they look among the read functions.
    Test,
}

/// A `type` node or `flag any` for each tail. A general definition has no list.
pub type Tails = Option<Box<[Node]>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub tails: Tails,
    /// A `rule` or a `builtin`.
    pub body: Node,
}

impl Definition {
    fn bytes(&self) -> usize {
        const OVERHEAD: usize = 160;
        OVERHEAD + self.tails.as_deref().map_or(0, size_of_val)
    }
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
        let known = self.table.entry((class, name)).or_default();
        match known.iter().position(|old| *old == definition) {
            Some(place) => drop(known.remove(place)),
            None => self.bytes += definition.bytes(),
        }
        known.push(definition);
        self.version += 1;
    }

    /// Takes out the newest definition that has just these tails.
    pub fn forget(&mut self, class: Class, name: Node, tails: &Tails) -> Option<Definition> {
        let known = self.table.get_mut(&(class, name))?;
        let place = known.iter().rposition(|old| old.tails == *tails)?;
        self.bytes -= known[place].bytes();
        self.version += 1;
        Some(known.remove(place))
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

//! What each level of the tower has to itself besides its names: definitions and limits.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::definitions::Definitions;
use super::node::{LARGEST_INTEGER, Node, Type};

#[derive(Clone)]
pub struct Level {
    pub definitions: Definitions,
    pub limits: Limits,
}

/// What a hint file allows. The counts are what is still left, and an absent one is no limit.
#[derive(Clone, Debug, PartialEq)]
pub struct Limits {
    pub integers: RangeInclusive<i64>,
    pub tails: usize,
    pub name_length: usize,
    pub names: Option<u64>,
    /// In the words of the report's `defns_segment`.
    pub definitions: Option<u64>,
    pub nodes: BTreeMap<Type, u64>,
    pub links: BTreeMap<Type, u64>,
}

/// The limits where there is no hint file.
pub static UNLIMITED: Limits = Limits {
    integers: -LARGEST_INTEGER..=LARGEST_INTEGER,
    tails: 64,
    name_length: 1024,
    names: None,
    definitions: None,
    nodes: BTreeMap::new(),
    links: BTreeMap::new(),
};

impl Default for Level {
    fn default() -> Level {
        Level { definitions: Definitions::default(), limits: UNLIMITED.clone() }
    }
}

/// For whom a primitive acts. Programs pass it around as a node of type `level`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Actor {
    pub level: usize,
    /// Whether that level's hints apply.
    pub limited: bool,
}

impl Actor {
    pub const fn at(level: usize) -> Actor {
        Actor { level, limited: true }
    }

    pub const fn unlimited(level: usize) -> Actor {
        Actor { level, limited: false }
    }

    pub fn from_node(node: Node) -> Option<Actor> {
        let limited = node.index() == 0;
        (node.type_of() == Type::LEVEL).then(|| Actor { level: node.level(), limited })
    }
}

//! Subnames: which node a level means by a name, and what a node is called. Makes no nodes.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::node::{Node, PoolId, SHARED, Type};
use crate::vocabulary::UNPRINTABLE;

type Table<K, V> = IndexMap<K, V, FxBuildHasher>;

/// The bytes that a name takes besides its letters.
const OVERHEAD: usize = 112;

#[derive(Clone, Default)]
pub struct Names {
    /// A table for each scope, which is a type and a level.
    scopes: Table<PoolId, Table<Arc<str>, Node>>,
    subnames: Table<Node, Arc<str>>,
    bytes: usize,
}

/// The scope in which `level` enters a name, and the name without its marks.
///
/// A system program means by `^x` the `x` of the level that it interprets. The system levels run
/// one text, so they agree on their types, and on the terminal nodes that name links and errors.
pub fn scope(mut level: usize, of: Type, mut subname: &str) -> (PoolId, &str) {
    while level > 0 && subname.len() > 1 && subname.starts_with('^') {
        (level, subname) = (level - 1, &subname[1..]);
    }
    let agreed = of.is_terminal() && of != Type::LEVEL;
    (of.pool(if agreed { level.min(1) } else { level }), subname)
}

impl Names {
    /// The node that `level` knows by this name. Any numeral names an integer, whatever its size.
    pub fn find(&self, level: usize, of: Type, subname: &str) -> Option<Node> {
        let (scope, subname) = scope(level, of, subname);
        let entered = |scope: PoolId| self.scopes.get(&scope)?.get(subname).copied();
        match of {
            Type::INTEGER => integer_named(subname),
            Type::CHAR => character_named(subname).or_else(|| entered(scope)),
            _ => entered(of.pool(SHARED)).or_else(|| entered(scope)),
        }
    }

    pub fn enter(&mut self, scope: PoolId, subname: &str, node: Node) {
        self.bytes += OVERHEAD + subname.len();
        let subname = Arc::<str>::from(subname);
        self.scopes.entry(scope).or_default().insert(subname.clone(), node);
        self.subnames.insert(node, subname);
    }

    /// Drops the name of a node that is entered in its own pool's scope. Tells whether it had one.
    pub fn remove(&mut self, node: Node) -> bool {
        let Some(subname) = self.subnames.swap_remove(&node) else { return false };
        self.bytes -= OVERHEAD + subname.len();
        self.scopes.get_mut(&node.pool()).and_then(|scope| scope.swap_remove(&subname)).is_some()
    }

    pub fn subname(&self, node: Node) -> Option<Cow<'_, str>> {
        if let Some(value) = node.as_integer() {
            return Some(value.to_string().into());
        }
        Some(match node.as_character() {
            Some('\x7f') => "DEL".into(),
            Some(character @ '\0'..=' ') => UNPRINTABLE[character as usize].into(),
            Some(character) => character.to_string().into(),
            None => Cow::Borrowed(self.subnames.get(&node)?),
        })
    }

    /// The nodes that are entered in one scope, oldest first unless some have been removed.
    pub fn in_scope(&self, scope: PoolId) -> impl DoubleEndedIterator<Item = Node> {
        self.scopes.get(&scope).into_iter().flat_map(|table| table.values().copied())
    }

    /// Every entered name, with its scope.
    pub fn iter(&self) -> impl Iterator<Item = (PoolId, &str, Node)> {
        self.scopes.iter().flat_map(|(&scope, table)| {
            table.iter().map(move |(subname, &node)| (scope, &**subname, node))
        })
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

fn integer_named(subname: &str) -> Option<Node> {
    let digits = subname.strip_prefix('-').unwrap_or(subname);
    let canonical = subname == "0" || digits.starts_with(|first| matches!(first, '1'..='9'));
    let value: i64 = subname.parse().ok().filter(|_| canonical)?;
    Node(value).as_integer().map(Node::integer)
}

fn character_named(subname: &str) -> Option<Node> {
    let mut characters = subname.chars();
    let character = match (characters.next(), characters.next()) {
        (Some(only), None) => only,
        _ if subname == "DEL" => '\x7f',
        _ => char::from(UNPRINTABLE.iter().position(|&name| name == subname)? as u8),
    };
    Some(Node::character(character))
}

//! What a program has promised about its links. The graph refuses a write that breaks a promise, so
//! whoever reads a link may rely on it. Knows nothing of rules or error codes.
//!
//! A constraint is never withdrawn, and a later one can only narrow an earlier one.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Link, Node, Type};

/// The types to which a link may point.
#[derive(Clone, Debug, PartialEq)]
pub struct Admission {
    pub types: Vec<Type>,
    /// What a blank link points to, in place of `undef undef`.
    pub initial: Node,
}

/// The kind of constraint that a write would break.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Breach {
    Type,
    Fixed,
}

#[derive(Clone, Default)]
pub struct Constraints {
    /// For a slot of every node of a type.
    pub of_types: IndexMap<(Type, u32), Admission, FxBuildHasher>,
    /// For one link of one node.
    pub of_links: IndexMap<Link, Vec<Type>, FxBuildHasher>,
    pub fixed: IndexSet<Link, FxBuildHasher>,
}

impl Constraints {
    /// What it would break to swing a link from one destination to another.
    pub fn breach(&self, link: Link, from: Node, to: Node) -> Option<Breach> {
        let of_type = self.of_types.get(&(link.origin.type_of(), link.slot));
        let lists = of_type.map(|admission| &admission.types).into_iter();
        if from != to && self.fixed.contains(&link) {
            return Some(Breach::Fixed);
        }
        let admitted = lists.chain(self.of_links.get(&link)).all(|of| of.contains(&to.type_of()));
        (!admitted).then_some(Breach::Type)
    }

    /// Whether a link has a constraint of its own, besides those of its type.
    pub fn singles_out(&self, link: Link) -> bool {
        self.fixed.contains(&link) || self.of_links.contains_key(&link)
    }

    pub fn bytes(&self) -> usize {
        const OVERHEAD: usize = 96;
        (self.of_types.len() + self.of_links.len() + self.fixed.len()) * OVERHEAD
    }
}

//! What part each pool's nodes play in a run. A role decides how traces treat a node, and so how
//! fast they are, but never what they do.
//!
//! The kernel's own knowledge gives the defaults: rules are represented by four types, and `ptr`
//! and `circle` are variables. The interpreter, a package or a program declares more by making a
//! type one of the link names of `specializer.code` or `specializer.carrier`:
//!
//! ```text
//! pipes type pipe
//! -links-
//! -deflinks- specializer.carrier (:pipes)
//! ```

use crate::kernel::Kernel;
use crate::kernel::node::{Node, PoolId, Type};
use crate::kernel::vocabulary::link;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// There are many, and a trace works on whichever it is given.
    Data,
    /// A few are used again and again to pass values, so a site often meets the same ones. It then
    /// knows their addresses.
    Carrier,
    /// There are few, and their links often change.
    Variable,
    /// There are few, they seldom change, and they say what runs. A trace is made for each.
    Code,
}

impl Role {
    /// Whether traces keep track of the links of such nodes, one by one.
    pub fn is_tracked(self) -> bool {
        matches!(self, Role::Variable | Role::Code)
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct Roles {
    /// The level whose rules are being specialized. The levels above it are the ones that vanish.
    pub base: usize,
    declared: Vec<(Type, Role)>,
}

impl Roles {
    /// Reads the declarations of a level and of its interpreter.
    pub fn declared_in(kernel: &Kernel, base: usize) -> Roles {
        let mut declared = Vec::new();
        for (name, role) in
            [("specializer.code", Role::Code), ("specializer.carrier", Role::Carrier)]
        {
            let lists = [base, base + 1].map(|level| kernel.find(level, Type::TYPE, name));
            for list in lists.into_iter().filter_map(|list| list?.as_type()) {
                let types = kernel.graph.link_names(list).iter().filter_map(|name| name.as_type());
                declared.extend(types.map(|of| (of, role)));
            }
        }
        Roles { base, declared }
    }

    #[inline]
    pub fn of(&self, pool: PoolId) -> Role {
        match pool.type_of() {
            // `locate` and `name` read and write these in the graph itself.
            Type::CHARCONN => Role::Data,
            _ if pool.level() > self.base => Role::Code,
            _ if pool.level() < self.base => Role::Data,
            Type::RULE | Type::LINKREP | Type::DIAMOND | Type::NODEREP => Role::Code,
            Type::PTR | Type::CIRCLE => Role::Variable,
            of => self.declared.iter().find(|it| it.0 == of).map_or(Role::Data, |it| it.1),
        }
    }

    /// Whether a node is one of the few that its role suggests. A program can also make rules and
    /// variables in numbers, as records. They have no names, and the rules have nothing to run.
    pub fn is_individual(&self, kernel: &Kernel, node: Node) -> bool {
        let is_named = || kernel.names.subname(node).is_some();
        let has_contents = || kernel.follow(node, link!("contents")).type_of() == Type::LINKREP;
        // A node that the trace being recorded has made is not in the graph yet.
        kernel.graph.contains(node)
            && match node.type_of() {
                _ if node.level() > self.base => true,
                Type::RULE => has_contents() || is_named(),
                Type::PTR | Type::CIRCLE => is_named(),
                _ => true,
            }
    }

    /// Whether a caller is one that gets its own copy of the function that it calls.
    pub fn is_caller(&self, kernel: &Kernel, caller: Node) -> bool {
        caller.type_of() == Type::RULE && self.is_individual(kernel, caller)
    }
}

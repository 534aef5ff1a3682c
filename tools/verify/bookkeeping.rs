//! The links that a definition writes on its own account, to keep its place: a rule's state and
//! compiled order, the bindings of dummies, the records of calls, and the registers.
//!
//! A program can read them, so they are part of the language. But most programs do not, and two
//! definitions may differ there and still do the same.

use crate::kernel::Kernel;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::{COMPLAINT, link};
use crate::tools::inspect::rules;

const OF_A_RULE: [Node; 9] = [
    link!("state"),
    link!("frame"),
    link!("test"),
    link!("modify"),
    link!("tails"),
    link!("heads"),
    link!("spur"),
    link!("savel"),
    link!("saveret"),
];

/// Whether this link of one of the program's nodes is bookkeeping.
pub fn includes(kernel: &Kernel, origin: Node, name: Node) -> bool {
    match origin.type_of() {
        Type::RULE => OF_A_RULE.contains(&name),
        Type::LINKREP => name == link!("next1"),
        Type::NODEREP if name == link!("rep") => rules::fixed(kernel, origin).is_none(),
        Type::NODEREP => name == link!("sets"),
        Type::PIPE => true,
        Type::CIRCLE => is_called(kernel, origin, &["r", "l", "page", "line"]),
        Type::PTR => is_called(kernel, origin, &["ret", "next_rule"]),
        _ => false,
    }
}

pub fn is_called(kernel: &Kernel, node: Node, subnames: &[&str]) -> bool {
    kernel.names.subname(node).is_some_and(|subname| subnames.contains(&&*subname))
}

/// Whether a node is the program's, as opposed to the definition's own.
pub fn is_the_programs(node: Node) -> bool {
    [0, SHARED].contains(&node.level()) && node != COMPLAINT
}

pub fn name_of(kernel: &Kernel, link: Link) -> Node {
    kernel.graph.link_names(link.origin.type_of())[link.slot as usize]
}

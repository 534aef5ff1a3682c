//! What to call a node, with chapter 7's internal subnames for those that have no other.
//!
//! An internal subname depends only on what the node's own level has done, so it is the same under
//! any number of interpreters. It is a serial number followed by a kind, so `&465` is the fourth
//! node of kind 65. The kind is two digits for the common pools, and else the level, five digits for
//! the type, and 99. Terminal nodes of the built-in types get a minus sign.

use std::ops::Range;

use crate::kernel::Kernel;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::link;

/// Kinds below this are shared pools, then come as many of level 0's built-in pools, and then the
/// program's own types.
const BUILT_IN_KINDS: i64 = Type::RESERVED as i64;
const LONG_KIND: i64 = 99;
const LONG_TYPES: i64 = 100_000;

/// The type and the subname, such as `cell end` or `cell &344`.
pub fn full_name(kernel: &Kernel, node: Node) -> String {
    format!("{} {}", type_name(kernel, node.type_of()), subname(kernel, node))
}

pub fn type_name(kernel: &Kernel, of: Type) -> String {
    subname(kernel, of.node())
}

/// The subname, or the internal one if there is none.
pub fn subname(kernel: &Kernel, node: Node) -> String {
    kernel
        .names
        .subname(node)
        .map_or_else(|| format!("&{}", internal_number(kernel, node)), Into::into)
}

/// The name of a link: just the subname if it is of type `link`.
pub fn link_name(kernel: &Kernel, name: Node) -> String {
    if name.type_of() == link!("next").type_of() {
        subname(kernel, name)
    } else {
        full_name(kernel, name)
    }
}

/// The numbers of the system programs' types. The short kinds pass over them, so that the program's
/// internal subnames do not depend on the definition.
fn system_types(kernel: &Kernel) -> Range<i64> {
    let named = kernel.names.in_scope(Type::TYPE.pool(1)).map(|node| i64::from(node.index()));
    let mut numbers = named.filter(|&number| number >= BUILT_IN_KINDS);
    let first = numbers.next().unwrap_or(BUILT_IN_KINDS);
    first..numbers.next_back().unwrap_or(first) + 1
}

/// The number in a node's internal subname.
pub fn internal_number(kernel: &Kernel, node: Node) -> i64 {
    let (of, level) = (i64::from(node.type_of().0), node.level());
    let system = system_types(kernel);
    let kind = BUILT_IN_KINDS + if of < system.end { of } else { of - (system.end - system.start) };
    let serial = match node.as_integer() {
        Some(value) => value.abs() * 2 - i64::from(value < 0),
        None => i64::from(node.index()),
    } + 1;
    let number = match level {
        SHARED if of < BUILT_IN_KINDS => serial * 100 + of,
        0 if kind < LONG_KIND && !system.contains(&of) => serial * 100 + kind,
        _ => ((serial * 10 + level as i64) * LONG_TYPES + of) * 100 + LONG_KIND,
    };
    if node.type_of().is_terminal() { -number } else { number }
}

/// The node that has this internal number, if there is one.
pub fn node_numbered(kernel: &Kernel, number: i64) -> Option<Node> {
    let (rest, kind) = (number.checked_abs()? / 100, number.checked_abs()? % 100);
    let (serial, level, of) = match kind {
        LONG_KIND => (rest / LONG_TYPES / 10, (rest / LONG_TYPES % 10) as usize, rest % LONG_TYPES),
        ..BUILT_IN_KINDS => (rest, SHARED, kind),
        _ => {
            let (of, system) = (kind - BUILT_IN_KINDS, system_types(kernel));
            (rest, 0, if of < system.start { of } else { of + (system.end - system.start) })
        }
    };
    let (of, serial) = (Type(u16::try_from(of).ok()?), serial - 1);
    let node = match of {
        Type::INTEGER => {
            Node::integer(if serial % 2 == 0 { serial / 2 } else { -(serial + 1) / 2 })
        }
        _ => of.pool(level & SHARED).node(u32::try_from(serial).ok()?),
    };
    (kernel.graph.contains(node) && internal_number(kernel, node) == number).then_some(node)
}

//! The types and nodes that all levels have in common, as compile-time constants. Their names are
//! listed outside the kernel, in [`crate::vocabulary`].

use super::node::{Node, SHARED, Type};

impl Type {
    pub const INTEGER: Type = Type(0);
    pub const UNDEF: Type = Type(1);
    pub const FLAG: Type = Type(2);
    pub const LINK: Type = Type(3);
    pub const BUILTIN: Type = Type(4);
    pub const BOOLEAN: Type = Type(5);
    pub const CHAR: Type = Type(6);
    pub const SPECIAL: Type = Type(7);
    pub const TYPE: Type = Type(8);
    pub const RULE: Type = Type(9);
    pub const LINKREP: Type = Type(10);
    pub const PIPE: Type = Type(11);
    pub const CELL: Type = Type(12);
    pub const CHARCONN: Type = Type(13);
    pub const PTR: Type = Type(14);
    pub const NODEREP: Type = Type(15);
    pub const CIRCLE: Type = Type(16);
    pub const DIAMOND: Type = Type(17);
    pub const PNAME: Type = Type(18);
    pub const LEVEL: Type = Type(19);
    pub const COMPLAINT: Type = Type(20);

    /// Types below this number are kept for the kernel.
    pub const RESERVED: u16 = 32;

    /// Whether this built-in type can never have links.
    pub fn is_terminal(self) -> bool {
        self <= Type::TYPE || self == Type::LEVEL
    }
}

pub const UNDEF: Node = Type::UNDEF.pool(SHARED).node(0);
pub const LINKREP_END: Node = Type::LINKREP.pool(SHARED).node(0);
pub const CELL_END: Node = Type::CELL.pool(SHARED).node(0);
pub const CHARCONN_END: Node = Type::CHARCONN.pool(SHARED).node(0);
pub const DIAMOND_END: Node = Type::DIAMOND.pool(SHARED).node(0);
pub const COMPLAINT: Node = Type::COMPLAINT.pool(SHARED).node(0);

/// The shared node of type `of` whose subname is listed in `names`.
///
/// # Panics
/// If it is not listed. The macros below make that an error at compile time.
pub const fn listed(of: Type, names: &[&str], subname: &str) -> Node {
    let mut index = 0;
    // `==` on strings is not allowed in a constant. No two listed names differ only in case.
    while !names[index].eq_ignore_ascii_case(subname) {
        index += 1;
    }
    of.pool(SHARED).node(index as u32)
}

macro_rules! shared_node {
    ($of:ident, $names:ident, $subname:expr) => {
        const {
            use $crate::kernel::{node::Type, vocabulary::listed};
            listed(Type::$of, $crate::vocabulary::$names, $subname)
        }
    };
}

macro_rules! flag(($name:expr) => { $crate::kernel::vocabulary::shared_node!(FLAG, FLAGS, $name) });
macro_rules! named_link(($name:expr) => { $crate::kernel::vocabulary::shared_node!(LINK, LINKS, $name) });
macro_rules! builtin(($name:expr) => { $crate::kernel::vocabulary::shared_node!(BUILTIN, BUILTINS, $name) });

pub(crate) use {builtin, flag, named_link as link, shared_node};

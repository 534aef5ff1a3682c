//! The types and nodes that all levels have in common, as compile-time constants.
//!
//! A node's place in its list is its identity, and snapshots store it: add to the end of a list,
//! and never remove or reorder.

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

/// Chapter 6's types, by number.
#[rustfmt::skip]
pub const TYPES: &[&str] = &[
    "integer", "undef", "flag", "link", "builtin", "boolean", "char", "special", "type", "rule",
    "linkrep", "pipe", "cell", "charconn", "ptr", "noderep", "circle", "diamond", "pname",
];

/// The types that only system programs can name. Their numbers follow those of [`TYPES`].
pub const SYSTEM_TYPES: &[&str] = &["level", "complaint"];

#[rustfmt::skip]
pub const FLAGS: &[&str] = &[
    "clear", "compiled", "frame", "test", "modify", "ok", "no", "def", "undef", "fixed", "dummy",
    "any", "general",
    // Link modes beyond the report, and the kinds of note in the source map.
    "negated", "stage", "at_page", "at_node", "at_rule", "at_ruleref", "at_rule_node",
    "at_rule_link", "at_endrule", "at_link", "at_start",
    // The error codes.
    "int1", "int2", "int3", "int4", "int5", "int6", "int7", "int8", "int9", "int10", "int11",
    "int12", "int13", "int14", "int15", "int16", "int17", "int18", "int19", "int20", "int21",
    "int22", "int23", "int24", "int25", "int26", "int27", "int28", "int29", "int30", "int31",
    "int32", "int33", "int34", "int35", "int36", "int37", "ldr1", "ldr2", "ldr3", "ldr4", "ldr5",
    "ldr6", "ldr7", "ldr8", "ldr9", "ldr10", "ldr11", "ldr12", "ldr13", "ldr14", "ldr15", "ldr16",
    "rl1", "wl1", "loc1", "loc2", "loc3", "loc4", "loc5", "loc6", "loc7", "loc8", "rn1", "rn2",
    "rn3", "drf1", "drf2", "drf3", "drf4", "drf5", "drf6", "drf7", "drf8", "dwf1", "dwf2", "dwf3",
    "dwf4", "dwf5", "dwf6", "dwf7", "dwf8", "grf1", "grf2", "grf3", "grf4", "gwf1", "gwf2",
    "gwf3", "gwf4", "rc1", "rc2", "wc1", "add1", "add2", "add3", "sub1", "sub2", "sub3", "mul1",
    "mul2", "mul3", "div1", "div2", "div3", "div4", "div5", "sgn1", "sgn2",
    // The file devices, and their error codes.
    "file_name", "file_open", "file_create", "file_erase", "file_close", "file1", "file2", "file3",
    "file4", "file5",
    "use1", "use2", "use3", "short1", "short2", "short3", "short4", "short5", "short6", "short7",
    "short8", "short9", "short10", "short11",
    // Chapter 9: the states of a rule that has called a test function, and more error codes.
    "deciding", "refuted", "int38", "dtf1", "dtf2", "dtf3", "dtf4", "dtf7", "dtf8", "gtf1", "gtf2",
    "gtf3", "gtf4", "los1", "los2", "los3", "fgt1", "fgt2", "fgt3", "con1", "con2", "con3", "con4",
    "con5", "con6", "con7", "con8", "con9", "mod1", "mod2", "mod3", "blt1", "blt2", "blt3",
];

#[rustfmt::skip]
pub const LINKS: &[&str] = &[
    "heads", "spur", "tails", "state", "success", "contents", "frame", "test", "modify", "fail",
    "savel", "saveret", "mode", "org", "name", "dest", "next", "next1", "value", "sets",
    "variability", "rep", "link'", "read_function", "write_function", "locate", "type", "char",
    "load", "add", "subtract", "multiply", "divide", "sign", "pname", "node",
    // Beyond the report.
    "stage", "code", "first", "second", "third", "from", "to", "error", "position", "note", "use",
    "test_function", "lose", "forget", "admit_types", "fix_link", "require_rule", "link_mode",
    "builtin_rule", "inner_rule", "inner_link",
];

#[rustfmt::skip]
pub const BUILTINS: &[&str] = &[
    "link", "link'", "read_function", "write_function", "locate", "name", "type", "char", "load",
    "add", "subtract", "multiply", "divide", "sign", "error",
    // Beyond the report.
    "report", "position", "note", "use", "test_function", "lose", "forget", "admit_types",
    "fix_link", "require_rule", "link_mode", "builtin_rule",
];

/// The named nodes of the shared level, by type.
pub const SHARED_NODES: &[(Type, &[&str])] = &[
    (Type::UNDEF, &["undef"]),
    (Type::FLAG, FLAGS),
    (Type::LINK, LINKS),
    (Type::BUILTIN, BUILTINS),
    (Type::BOOLEAN, &["true", "false"]),
    (Type::SPECIAL, &["SP", ";", "/", "!", "?", "(", ")", ":", "*"]),
    (Type::LINKREP, &["end"]),
    (Type::PIPE, &["end"]),
    (Type::CELL, &["end"]),
    (Type::CHARCONN, &["end"]),
    (Type::DIAMOND, &["end", "matched", "unmatched"]),
    (Type::PNAME, &["end"]),
    (Type::COMPLAINT, &["last"]),
];

/// The shared nodes that only system programs can name.
pub const SYSTEM_ONLY: &[Node] =
    &[builtin!("report"), builtin!("position"), builtin!("note"), builtin!("use")];

pub const UNDEF: Node = Type::UNDEF.pool(SHARED).node(0);
pub const LINKREP_END: Node = Type::LINKREP.pool(SHARED).node(0);
pub const CELL_END: Node = Type::CELL.pool(SHARED).node(0);
pub const CHARCONN_END: Node = Type::CHARCONN.pool(SHARED).node(0);
pub const DIAMOND_END: Node = Type::DIAMOND.pool(SHARED).node(0);
pub const COMPLAINT: Node = Type::COMPLAINT.pool(SHARED).node(0);

/// The true links of the built-in types, in the order of their slots.
#[rustfmt::skip]
pub const BUILT_IN_LINKS: &[(Type, &[&str])] = &[
    (Type::RULE, &[
        "state", "success", "fail", "saveret", "savel", "heads", "spur", "tails", "contents",
        "frame", "test", "modify",
    ]),
    (Type::LINKREP, &["org", "name", "dest", "next", "next1", "mode"]),
    (Type::PIPE, &["next", "value"]),
    (Type::CELL, &["next", "value"]),
    (Type::CHARCONN, &["next", "value"]),
    (Type::PTR, &["value"]),
    (Type::NODEREP, &["rep", "variability", "sets"]),
    (Type::CIRCLE, &["value"]),
    (Type::DIAMOND, &["next", "value"]),
    (Type::PNAME, &["next", "pname", "node"]),
    (Type::COMPLAINT, &[
        "code", "first", "second", "third", "from", "to", "inner_rule", "inner_link",
    ]),
];

/// The subnames of the characters up to the space.
#[rustfmt::skip]
pub const UNPRINTABLE: &[&str] = &[
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR",
    "SO", "SI", "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC",
    "FS", "GS", "RS", "US", "SP",
];

/// The shared node of type `of` whose subname is listed in `names`.
///
/// # Panics
/// If it is not listed. The macros below make that an error at compile time.
pub const fn listed(of: Type, names: &[&str], subname: &str) -> Node {
    let mut index = 0;
    while !names[index].eq_ignore_ascii_case(subname) {
        index += 1;
    }
    of.pool(SHARED).node(index as u32)
}

macro_rules! shared_node {
    ($of:ident, $names:ident, $subname:expr) => {
        const {
            use $crate::kernel::{node::Type, vocabulary};
            vocabulary::listed(Type::$of, vocabulary::$names, $subname)
        }
    };
}

macro_rules! flag {
    ($subname:expr) => {
        $crate::kernel::vocabulary::shared_node!(FLAG, FLAGS, $subname)
    };
}

macro_rules! named_link {
    ($subname:expr) => {
        $crate::kernel::vocabulary::shared_node!(LINK, LINKS, $subname)
    };
}

macro_rules! builtin {
    ($subname:expr) => {
        $crate::kernel::vocabulary::shared_node!(BUILTIN, BUILTINS, $subname)
    };
}

pub(crate) use {builtin, flag, named_link as link, shared_node};

//! Chapter 6's types, shared nodes, links and definitions. Its rules and the nodes that each level
//! has to itself are in `programs/built-in-data.ambitg`.

use crate::kernel::Kernel;
use crate::kernel::definitions::Class::{self, Read, Write};
use crate::kernel::definitions::Definition;
use crate::kernel::level::Level;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::primitives::SIGNATURES;
use crate::kernel::vocabulary::{CHARCONN_END, UNDEF, builtin, flag, link, listed};
use crate::machine::devices::Peripherals;
use crate::vocabulary::{BUILTINS, FLAGS, LINKS, SYSTEM_TYPES, TYPES};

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
const SYSTEM_ONLY: &[Node] =
    &[builtin!("report"), builtin!("position"), builtin!("note"), builtin!("use")];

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

/// How many `charconn`s hang from `charconn free` at the start.
const FREE_CHARCONNS: usize = 2000;

const ANY: Node = flag!("any");
const INTEGER: Node = Type::INTEGER.node();
const LEVEL: Node = Type::LEVEL.node();
const CELL: Node = Type::CELL.node();
const CHARCONN: Node = Type::CHARCONN.node();

/// What a user's program finds defined. Each name is defined as the `builtin` of that name.
const DEFINITIONS: &[(Class, &str, &[Node])] = &[
    (Read, "load", &[]),
    (Read, "type", &[ANY]),
    (Read, "sign", &[INTEGER]),
    (Read, "char", &[ANY]),
    (Write, "char", &[ANY]),
    (Read, "add", &[INTEGER, INTEGER]),
    (Read, "subtract", &[INTEGER, INTEGER]),
    (Read, "multiply", &[INTEGER, INTEGER]),
    (Read, "divide", &[INTEGER, INTEGER]),
    (Read, "locate", &[Type::TYPE.node(), CHARCONN]),
    (Read, "name", &[ANY, CHARCONN]),
    (Read, "read_function", &[CELL, ANY]),
    (Read, "write_function", &[CELL, ANY]),
    (Read, "link'", &[ANY, ANY]),
    (Write, "read_function", &[Type::FLAG.node(), ANY]),
    (Write, "write_function", &[Type::FLAG.node(), ANY]),
    (Write, "read_function", &[CELL, ANY]),
    (Write, "write_function", &[CELL, ANY]),
    (Write, "link'", &[ANY, ANY]),
];

/// Chapter 9's built-ins. Their definitions are general, so any that a program makes comes first.
const EXTENSIONS: &[(Class, &str)] = &[
    (Read, "test_function"),
    (Write, "test_function"),
    (Write, "lose"),
    (Write, "forget"),
    (Write, "admit_types"),
    (Write, "fix_link"),
    (Write, "require_rule"),
    (Write, "link_mode"),
    (Write, "builtin_rule"),
];

/// A kernel with levels 0 to `top`, and nothing loaded.
pub fn kernel(top: usize) -> Kernel {
    let mut kernel = Kernel::new(Box::<Peripherals>::default());
    for _ in 0..Type::RESERVED {
        kernel.graph.add_type();
    }
    for (number, name) in (0..).zip(TYPES.iter().chain(SYSTEM_TYPES)) {
        let level = if SYSTEM_TYPES.contains(name) { 1 } else { SHARED };
        kernel.names.enter(Type::TYPE.pool(level), name, Type(number).node());
    }
    for &(of, names) in BUILT_IN_LINKS {
        for name in names {
            kernel.graph.add_link(of, listed(Type::LINK, LINKS, name));
        }
    }
    for &(of, names) in SHARED_NODES {
        for name in names {
            add_named(&mut kernel, of, SHARED, name);
        }
    }
    for level in 0..=top {
        kernel.levels.push(new_level(level));
        add_named(&mut kernel, Type::LEVEL, level, "this");
        let unlimited = add_named(&mut kernel, Type::LEVEL, level, "unlimited");
        let ptr = add_named(&mut kernel, Type::PTR, level, "unlimited");
        kernel.graph.write(ptr, link!("value"), unlimited);
    }
    kernel
}

fn add_named(kernel: &mut Kernel, of: Type, level: usize, subname: &str) -> Node {
    let node = kernel.graph.add_node(of.pool(level)).unwrap_or(UNDEF);
    let scope = if SYSTEM_ONLY.contains(&node) { 1 } else { level };
    kernel.names.enter(of.pool(scope), subname, node);
    node
}

fn new_level(number: usize) -> Level {
    let mut level = Level::default();
    let mut define = |class, name, tails: Option<&[Node]>, body| {
        level.definitions.define(class, name, Definition { tails: tails.map(Into::into), body });
    };
    if number == 0 {
        for &(class, name, tails) in DEFINITIONS {
            let body = listed(Type::BUILTIN, BUILTINS, name);
            let name = listed(Type::LINK, LINKS, name);
            define(class, name, Some(tails), body);
            let signature = SIGNATURES.iter().find(|signature| signature.name == name);
            if signature.is_some_and(|signature| signature.primitive.takes_level()) {
                define(class, name, Some(&[&[LEVEL], tails].concat()), body);
            }
        }
        for &(class, name) in EXTENSIONS {
            let body = listed(Type::BUILTIN, BUILTINS, name);
            define(class, listed(Type::LINK, LINKS, name), None, body);
        }
    } else {
        // For any tails, so that a bad argument reaches the primitive and gets its error code.
        for signature in SIGNATURES {
            define(signature.class, signature.name, None, signature.builtin);
        }
    }
    for &(of, names) in BUILT_IN_LINKS {
        for (name, class) in names.iter().flat_map(|name| [(name, Read), (name, Write)]) {
            define(class, listed(Type::LINK, LINKS, name), Some(&[of.node()]), builtin!("link"));
        }
    }
    level
}

/// Hangs the spare `charconn`s from each level's `charconn free`.
pub fn fill_free_lists(kernel: &mut Kernel) {
    for level in 0..kernel.levels.len() {
        let mut last = kernel.find(level, Type::CHARCONN, "free").unwrap_or(UNDEF);
        for _ in 0..FREE_CHARCONNS {
            let connector = kernel.graph.add_node(Type::CHARCONN.pool(level)).unwrap_or(UNDEF);
            kernel.graph.write(last, link!("next"), connector);
            last = connector;
        }
        kernel.graph.write(last, link!("next"), CHARCONN_END);
    }
}

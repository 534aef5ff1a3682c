//! The names of the types and nodes that all levels have in common. These are lists of words and
//! nothing else: `bootstrap` makes a node of each, and Rust names one by `flag!("div3")` and its kin.
//!
//! A word's place in its list is the node's identity, and snapshots store it. So add to the end of a
//! list, and never remove or reorder.
//!
//! # Adding a code
//!
//! A code is a row in `tools/diagnostics/codes/*.md`. That is all that a warning needs, and all that
//! an error needs to be reported, since any flag can be raised. Add an error's code to the end of
//! [`FLAGS`] too if the interpreter, the loader or Rust raises it. The program then knows the same
//! flag by that name, and so can recognize it in `ptr fault`.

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
    // Newer flags, a line for each family, in the order in which they were added.
    "process_arguments", "process_terminal", "process_error", "process_fail", "process_raise",
    "proc1", "proc2",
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

/// The subnames of the characters up to the space.
#[rustfmt::skip]
pub const UNPRINTABLE: &[&str] = &[
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR",
    "SO", "SI", "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC",
    "FS", "GS", "RS", "US", "SP",
];

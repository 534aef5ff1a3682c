//! Checks that the system programs are programs in the sense of chapter 3: every rule has the
//! shape that the grammar gives it, and no part belongs to two rules or to two lists.

use super::Finding;
use crate::kernel::Kernel;
use crate::kernel::node::Type;
use crate::kernel::vocabulary::{UNDEF, link};
use crate::tools::check;
use crate::tools::diagnostics::Diagnostic;

/// The level of the system programs.
const LEVEL: usize = 1;

pub fn finding(kernel: &Kernel) -> Finding {
    let brief = |breach: &Diagnostic| {
        let place = breach.place().map(|place| format!("{}:{}: ", place.file, place.line()));
        format!("{}{}", place.unwrap_or_default(), breach.title)
    };
    let details: Vec<String> = check::breaches(kernel, LEVEL).iter().map(brief).collect();
    let rules = kernel.graph.nodes(Type::RULE.pool(LEVEL));
    let all = rules.filter(|&rule| kernel.follow(rule, link!("state")) != UNDEF).count();
    // Every level begins with the same few rules, and the program's has no others yet.
    let has_none = kernel.graph.pool(Type::RULE.pool(LEVEL)).len
        <= kernel.graph.pool(Type::RULE.pool(0)).built_in;
    let summary = match details.len() {
        0 if has_none => "the definition has no rules".into(),
        0 => format!("{all} of {all} rules keep to the grammar and share no parts"),
        _ => format!("not all of {all} rules keep to the grammar and share no parts"),
    };
    Finding { check: "grammar", passed: Some(!has_none && details.is_empty()), summary, details }
}

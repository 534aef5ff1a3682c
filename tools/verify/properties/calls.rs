//! What must be true of the calls and the pipes between two rules.
//!
//! The calls under way are a chain from `ptr ret` along `saveret`. If every call is matched by its
//! return, then the rules on that chain are just those that have begun and not ended. And each pipe
//! that has ever been in use is then in one place: with one of those calls, or on the free list.

use rustc_hash::FxHashSet;

use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, link};
use crate::machine::Machine;
use crate::tools::inspect::events::Phase;
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::{rules, state};

/// The pipes that were in use or free when last looked at.
#[derive(Default)]
pub struct Pipes(FxHashSet<Node>);

pub fn is_waiting(kernel: &Kernel, rule: Node) -> bool {
    Phase::of_rule(kernel, rule).is_some()
}

/// The error says what is wrong.
pub fn check(machine: &Machine, known: &mut Pipes) -> Result<(), String> {
    let kernel = &machine.kernel;
    let name = |rule| format!("`rule {}`", rules::rule_name(kernel, &SourceMap::of(kernel), rule));
    let callers: Vec<Node> = state::callers(machine, 0).into_iter().map(|call| call.0).collect();
    if let Some(&caller) = callers.iter().find(|&&caller| !is_waiting(kernel, caller)) {
        return Err(format!("{} has ended, but its call has not", name(caller)));
    }
    // A built-in or a constraint is called by a stand-in of the interpreter's, in a rule's place.
    let stand_ins = callers.iter().filter(|caller| caller.level() > 0).count();
    let rules = kernel.graph.nodes(Type::RULE.pool(0));
    let mut forgotten = rules.filter(|rule| is_waiting(kernel, *rule) && !callers.contains(rule));
    if let Some(rule) = forgotten.nth(stand_ins) {
        return Err(format!("{} waits for a call that can never return to it", name(rule)));
    }
    let [free, end] = ["free", "end"].map(|name| kernel.find(0, Type::PIPE, name).unwrap_or(UNDEF));
    let lists =
        callers.iter().flat_map(|&caller| [(caller, link!("tails")), (caller, link!("heads"))]);
    let mut pipes = FxHashSet::default();
    for (owner, list) in lists.chain([(free, link!("next"))]) {
        let mut pipe = kernel.follow(owner, list);
        while pipe != end {
            if pipe.type_of() != Type::PIPE {
                return Err("a list of pipes does not come to `pipe end`".into());
            } else if !pipes.insert(pipe) {
                return Err("a pipe is in two places at once".into());
            }
            pipe = kernel.follow(pipe, link!("next"));
        }
    }
    let is_whole = known.0.is_subset(&pipes);
    known.0 = pipes;
    if is_whole { Ok(()) } else { Err("a pipe is neither in use nor free".into()) }
}

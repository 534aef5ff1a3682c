//! Where a level is in its program. The answers are the same whether the stepper runs that level or
//! an interpreter does.

use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{LINKREP_END, UNDEF, link};
use crate::machine::Machine;

/// The `linkrep` that a level is at, if any. For the top level it is meaningful after a fault.
pub fn current_link(machine: &Machine, level: usize) -> Option<Node> {
    let linkrep = if level == machine.tower.top() {
        let code = machine.stepper.code(machine.rule(level))?;
        code.rule.links.get(code.link)?.linkrep
    } else {
        machine.kernel.register(level, Type::CIRCLE, "l")
    };
    (linkrep.type_of() == Type::LINKREP && linkrep != LINKREP_END).then_some(linkrep)
}

/// What a `noderep` of a rule stands for, or stood for when the rule last ran.
pub fn binding(machine: &Machine, rule: Node, noderep: Node) -> Node {
    let in_stepper = machine.stepper.code(rule).and_then(|code| {
        let place = code.rule.nodes.iter().position(|node| node.noderep == noderep)?;
        Some(code.bindings[place])
    });
    in_stepper.unwrap_or_else(|| machine.kernel.follow(noderep, link!("rep")))
}

/// The rules that wait for calls, the latest first, each with the `linkrep` that made its call.
/// The chain ends where it would come round to a rule again, which recursion makes it do.
pub fn callers(machine: &Machine, level: usize) -> Vec<(Node, Node)> {
    let kernel = &machine.kernel;
    let stop = kernel.find(level, Type::RULE, "stop").unwrap_or(UNDEF);
    let chain = kernel.list(kernel.register(level, Type::PTR, "ret"), link!("saveret"), stop);
    let mut seen = rustc_hash::FxHashSet::default();
    let chain = chain.take_while(|&caller| seen.insert(caller));
    chain.map(|caller| (caller, kernel.follow(caller, link!("savel")))).collect()
}

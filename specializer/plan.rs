//! How a trace is carried out: which stores it makes at once, and in what order it computes.
//!
//! Most stores are the interpreter's bookkeeping, which no trace ever loads. A trace *defers* those.
//! It only stamps its *mailbox* with the time and saves there the few values that they depend on.
//! When the stepper takes over, the mailboxes are replayed in the order of their stamps.

use super::assumptions::Assumptions;
use super::expr::{Expr, Exprs, Id, Schedule};
use super::trace::{Residue, Store};
use crate::kernel::graph::Link;
use crate::kernel::node::Node;

#[derive(Default)]
pub struct Plan {
    /// Every value that the trace needs, in order.
    pub values: Vec<Id>,
    /// For each guard, how many of the values come before it.
    pub before_guard: Vec<u32>,
    /// How many come before the call. The rest depend on its result.
    pub before_call: usize,
    pub eager: Vec<Store>,
    pub deferred: Vec<(Link, Id)>,
    /// The values that go in the mailbox: those for the rest of a cut trace, then those for a replay.
    pub saves: Vec<Id>,
    /// The values that a replay computes from the saved ones, in order.
    pub replayed: Vec<Id>,
}

impl Plan {
    pub fn new(
        exprs: &mut Exprs,
        assumptions: &Assumptions,
        residue: &Residue,
        handed_on: &[Id],
    ) -> Plan {
        let (deferred, at_once): (Vec<_>, Vec<_>) =
            residue.tracked.iter().partition(|&&(link, _)| assumptions.may_defer(link));
        let (roots, replayed) = exprs.roots(deferred.iter().map(|&(_, value)| value));
        let mut saves = handed_on.to_vec();
        saves.extend(roots.into_iter().filter(|root| !handed_on.contains(root)));
        let mut eager = residue.stores.clone();
        for (Link { origin, slot }, value) in at_once {
            let [id, slot] = [origin, Node(slot.into())].map(|it| exprs.intern(Expr::Const(it)));
            eager.push(Store { origin: id, pool: origin.pool(), slot, value });
        }

        let (mut schedule, mut before_guard) = (Schedule::default(), Vec::new());
        for guard in &residue.guards {
            guard.test.operands().into_iter().for_each(|id| exprs.schedule(id, &mut schedule));
            before_guard.push(schedule.len() as u32);
        }
        let stored = eager.iter().flat_map(|store| [store.origin, store.slot, store.value]);
        let passed = residue.call.iter().chain(&residue.notes).flat_map(|call| &call.arguments);
        let others = passed.chain(&residue.output).chain(&saves).copied();
        stored.chain(others).for_each(|id| exprs.schedule(id, &mut schedule));

        let (mut values, mut after_call) = (Vec::new(), Vec::new());
        for id in schedule {
            let follows = |id: &Id| after_call.contains(id);
            match exprs[id] == Expr::Result || exprs[id].operands().iter().any(follows) {
                true => after_call.push(id),
                false => values.push(id),
            }
        }
        let before_call = values.len();
        values.extend(after_call);
        Plan { saves, values, before_guard, before_call, eager, deferred, replayed }
    }
}

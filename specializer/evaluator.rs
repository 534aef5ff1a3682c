//! Runs traces that are not yet worth compiling, and replays mailboxes.
//!
//! It keeps the same mailboxes as native code, so the two can take turns at no cost. It is also
//! the plainest statement of what a trace means.

use smallvec::SmallVec;

use super::expr::{Expr, Exprs, Id};
use super::library::Library;
use super::storage;
use super::trace::{Call, SiteId, Trace, TraceId};
use super::words::{self, COUNTER, COUNTS, Words};
use crate::kernel::Kernel;
use crate::kernel::devices::Stream;
use crate::kernel::node::Node;
use crate::kernel::primitives::Results;
use crate::kernel::vocabulary::UNDEF;

#[derive(Default)]
pub struct Evaluator {
    /// The latest value of each expression. The constants are always there.
    values: Vec<Node>,
}

/// The last trace of a site that was tried, and its failed guard, if the site has any.
pub type Miss = Option<(TraceId, usize)>;

#[derive(PartialEq)]
pub enum Choice {
    Trace(TraceId),
    None(Miss),
    /// This trace cannot be tried until the mailboxes have been replayed.
    Unsupplied(TraceId),
}

impl Evaluator {
    /// Makes room for the expressions that have been added.
    pub fn extend(&mut self, exprs: &Exprs) {
        let added = exprs.all()[self.values.len()..].iter();
        self.values
            .extend(added.map(|expr| if let Expr::Const(node) = *expr { node } else { UNDEF }));
    }

    /// A trace of the site whose guards hold.
    pub fn choose(
        &mut self,
        kernel: &Kernel,
        library: &Library,
        words: &Words,
        site: SiteId,
        is_replayed: bool,
    ) -> Choice {
        let Some(&first) = library.sites[site].traces.first() else { return Choice::None(None) };
        let (mut id, mut place) = (first, 0usize);
        loop {
            let Trace { residue, plan, alternatives, is_supplied, .. } = &library.traces[id];
            if !(is_replayed || *is_supplied) {
                return Choice::Unsupplied(id);
            }
            let mut done = place.checked_sub(1).map_or(0, |last| plan.before_guard[last] as usize);
            loop {
                let Some(guard) = residue.guards.get(place) else { return Choice::Trace(id) };
                let needed = plan.before_guard[place] as usize;
                self.compute(kernel, &library.exprs, words, &plan.values[done..needed]);
                if guard.test.holds(|id| self[id]) != guard.holds {
                    break;
                }
                (done, place) = (needed, place + 1);
            }
            let Some((other, shared)) = alternatives[place] else {
                return Choice::None(Some((id, place)));
            };
            (id, place) = (other as TraceId, shared as usize);
        }
    }

    /// Carries out the trace just chosen. If its call fails, or the limits are due for a look, it
    /// does nothing, and says so.
    pub fn commit(
        &mut self,
        kernel: &mut Kernel,
        exprs: &Exprs,
        words: &mut Words,
        Trace { residue, plan, mailbox, .. }: &Trace,
    ) -> bool {
        if kernel.should_yield() {
            return false;
        }
        let done = plan.before_guard.last().map_or(0, |&done| done as usize);
        self.compute(kernel, exprs, words, &plan.values[done..plan.before_call]);
        if let Some(call) = &residue.call {
            let Ok([result, _]) = self.call(kernel, call) else { return false };
            // If anything depends on the result, the result itself comes first.
            if let [id, rest @ ..] = &plan.values[plan.before_call..] {
                self.values[id.0 as usize] = result;
                self.compute(kernel, exprs, words, rest);
            }
        }
        for &(pool, count) in &residue.fresh {
            (0..count).for_each(|_| _ = kernel.graph.append_node(pool));
        }
        for store in &plan.eager {
            storage::write(
                &mut kernel.graph,
                self[store.origin],
                self[store.slot],
                self[store.value],
            );
        }
        for (stream, count) in Stream::ALL.into_iter().zip(residue.consumed) {
            if count > 0 {
                kernel.devices.skip(stream, count as usize);
            }
        }
        for &character in &residue.output {
            kernel.devices.output().extend(self[character].as_character());
        }
        residue.notes.iter().for_each(|note| _ = self.call(kernel, note));
        (mailbox + 1..).zip(&plan.saves).for_each(|(word, &save)| words[word] = self[save].0);
        for level in 1..residue.counts.len() - 1 {
            words[COUNTS + level as u32] += residue.counts[level] as i64;
        }
        words[COUNTER] += words::increment(residue);
        words[*mailbox] = words[COUNTER];
        true
    }

    fn call(&self, kernel: &mut Kernel, call: &Call) -> Results {
        let arguments: SmallVec<[Node; 5]> = call.arguments.iter().map(|&id| self[id]).collect();
        kernel.apply(call.primitive, call.actor, &arguments)
    }

    /// Makes the stores that these traces have deferred, which leaves the graph as the stepper
    /// would have. Tells how many that were.
    pub fn replay(
        &mut self,
        kernel: &mut Kernel,
        library: &Library,
        words: &mut Words,
        ran: &mut Vec<TraceId>,
    ) -> usize {
        let stamp = |words: &Words, id: TraceId| words[library.traces[id].mailbox];
        ran.retain(|&id| stamp(words, id) != 0);
        ran.sort_unstable_by_key(|&id| (stamp(words, id), id));
        ran.dedup();
        let stores = ran.iter().map(|&id| library.traces[id].plan.deferred.len()).sum();
        for trace in ran.drain(..).map(|id| &library.traces[id]) {
            for (word, save) in (trace.mailbox + 1..).zip(&trace.plan.saves) {
                self.values[save.0 as usize] = Node(words[word]);
            }
            self.compute(kernel, &library.exprs, words, &trace.plan.replayed);
            for &(link, value) in &trace.plan.deferred {
                storage::write(&mut kernel.graph, link.origin, Node(link.slot.into()), self[value]);
            }
            words[trace.mailbox] = 0;
        }
        stores
    }

    #[inline]
    fn compute(&mut self, kernel: &Kernel, exprs: &Exprs, words: &Words, ids: &[Id]) {
        for &id in ids {
            self.values[id.0 as usize] = match exprs[id] {
                Expr::Saved(word) => Node(words[word]),
                ref expr => expr.compute(kernel, |operand| self[operand]),
            };
        }
    }
}

impl std::ops::Index<Id> for Evaluator {
    type Output = Node;

    #[inline]
    fn index(&self, id: Id) -> &Node {
        &self.values[id.0 as usize]
    }
}

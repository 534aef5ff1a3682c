//! Runs traces that are not yet worth compiling, and replays mailboxes.
//!
//! It keeps the same mailboxes as native code, so the two can take turns at no cost. It is also
//! the plainest statement of what a trace means.

use smallvec::SmallVec;

use super::expr::{Expr, Exprs, Id};
use super::library::Library;
use super::trace::{SiteId, Trace, TraceId};
use super::words::{CLOCK, COUNTS, FUEL, Words};
use crate::kernel::Kernel;
use crate::kernel::graph::Link;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::UNDEF;

#[derive(Default)]
pub struct Evaluator {
    /// For each expression, the round in which it was last computed, and its value then.
    values: Vec<(u64, Node)>,
    round: u64,
    results: [Option<Node>; 2],
}

impl Evaluator {
    /// The first trace of a site whose guards hold.
    pub fn choose(
        &mut self,
        kernel: &Kernel,
        library: &Library,
        words: &Words,
        site: SiteId,
    ) -> Option<TraceId> {
        self.begin(&library.exprs);
        library.sites[site].traces.iter().copied().find(|&trace| {
            library.traces[trace].residue.guards.iter().all(|guard| {
                guard.test.holds(|id| self.value(kernel, &library.exprs, words, id)) == guard.holds
            })
        })
    }

    /// Carries out the trace just chosen. If its call fails, or the limits are due for a look, it
    /// does nothing, and says so.
    pub fn commit(
        &mut self,
        kernel: &mut Kernel,
        exprs: &Exprs,
        words: &mut Words,
        trace: &Trace,
    ) -> bool {
        if kernel.should_yield() {
            return false;
        }
        let residue = &trace.residue;
        for &input in &trace.inputs {
            self.value(kernel, exprs, words, input);
        }
        if let Some(call) = &residue.call {
            let arguments = call.arguments.iter().map(|&id| self.value(kernel, exprs, words, id));
            let arguments: SmallVec<[Node; 4]> = arguments.collect();
            match kernel.apply(call.primitive, call.actor, &arguments) {
                Ok(results) => self.results = results.map(Some),
                Err(_) => return false,
            }
        }
        for &(pool, count) in &residue.fresh {
            (0..count).for_each(|_| _ = kernel.graph.add_node(pool));
        }
        for store in &trace.plan.eager {
            let [origin, slot, value] = [store.origin, store.slot, store.value]
                .map(|id| self.value(kernel, exprs, words, id));
            put(kernel, Link { origin, slot: slot.0 as u32 }, value);
        }
        for &character in &residue.output {
            let character = self.value(kernel, exprs, words, character).as_character();
            kernel.devices.output().extend(character);
        }
        for (word, &save) in (trace.mailbox + 1..).zip(&trace.saves) {
            words[word] = self.value(kernel, exprs, words, save).0;
        }
        for level in 1..residue.counts.len() - 1 {
            words[COUNTS + level as u32] += residue.counts[level] as i64;
        }
        words[FUEL] -= residue.steps() as i64;
        words[CLOCK] += residue.ticks() as i64;
        words[trace.mailbox] = words[CLOCK];
        true
    }

    /// Makes the stores that these traces have put off, which leaves the graph as the stepper
    /// would have.
    pub fn replay(
        &mut self,
        kernel: &mut Kernel,
        library: &Library,
        words: &mut Words,
        ran: &mut Vec<TraceId>,
    ) {
        let stamp = |words: &Words, id: TraceId| words[library.traces[id].mailbox];
        ran.retain(|&id| stamp(words, id) != 0);
        ran.sort_unstable_by_key(|&id| (stamp(words, id), id));
        ran.dedup();
        for trace in ran.drain(..).map(|id| &library.traces[id]) {
            self.begin(&library.exprs);
            for (word, save) in (trace.mailbox + 1..).zip(&trace.saves) {
                self.values[save.0 as usize] = (self.round, Node(words[word]));
            }
            for &(link, value) in &trace.plan.lazy {
                let value = self.value(kernel, &library.exprs, words, value);
                put(kernel, link, value);
            }
            words[trace.mailbox] = 0;
        }
    }

    fn begin(&mut self, exprs: &Exprs) {
        self.round += 1;
        if self.values.len() < exprs.count() {
            self.values.resize(exprs.count(), (0, UNDEF));
        }
    }

    #[inline]
    fn value(&mut self, kernel: &Kernel, exprs: &Exprs, words: &Words, id: Id) -> Node {
        match self.values[id.0 as usize] {
            (round, value) if round >= self.round => value,
            _ => self.compute(kernel, exprs, words, id),
        }
    }

    fn compute(&mut self, kernel: &Kernel, exprs: &Exprs, words: &Words, id: Id) -> Node {
        let (value, good_until) = match exprs[id] {
            Expr::Const(node) => (Some(node), u64::MAX),
            Expr::Saved(word) => (Some(Node(words[word])), self.round),
            Expr::Result(index) => (self.results[index], self.round),
            ref expr => {
                let mut operands = SmallVec::<[Node; 4]>::new();
                for operand in expr.operands() {
                    operands.push(self.value(kernel, exprs, words, operand));
                }
                (expr.compute(kernel, &operands), self.round)
            }
        };
        self.values[id.0 as usize] = (good_until, value.unwrap_or(UNDEF));
        value.unwrap_or(UNDEF)
    }
}

/// Swings a link unwatched: a trace was admitted only because its stores belie no assumption.
fn put(kernel: &mut Kernel, link: Link, destination: Node) {
    let pool = kernel.graph.pool_mut(link.origin.pool());
    let offset = pool.offset(link);
    pool.rows[offset] = destination;
}

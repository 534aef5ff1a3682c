//! The changes that a trace makes once its guards have held.
//!
//! Every value is one of the state before the trace. To load them all first would be simplest, but
//! they would not fit in registers. So each is loaded as late as it can be: when it is needed, or
//! just before a store to its column. It goes to the mailbox at the same time.

use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::emit::Emitter;
use super::layout::LENGTH;
use super::{Exit, abi};
use crate::specializer::expr::{Expr, Id};
use crate::specializer::trace::{Store, Trace, TraceId};
use crate::specializer::words::{self, COUNTS, UNREAD};

impl Emitter<'_> {
    pub fn commit(&mut self, id: TraceId) {
        let trace @ Trace { residue, plan, .. } = &self.library.traces[id];
        let stored = plan.eager.iter().flat_map(|store| [store.origin, store.slot, store.value]);
        let passed = residue.call.iter().chain(&residue.notes).flat_map(|call| &call.arguments);
        let others = passed.chain(&residue.output).chain(&plan.saves).copied();
        let (mut waiting, _) = self.library.exprs.roots(stored.chain(others));
        if residue.call.is_some() {
            self.make_call(id, &waiting);
        }
        let mut unsaved: Vec<(u32, Id)> =
            (trace.mailbox + 1..).zip(plan.saves.iter().copied()).collect();
        for store in &plan.eager {
            let value = self.value(store.value);
            while let Some(place) = waiting.iter().position(|&root| self.may_change(store, root)) {
                self.value(waiting.swap_remove(place));
            }
            let (address, offset) = self.address(store.origin, store.pool, store.slot);
            self.builder.ins().store(MemFlagsData::trusted(), value, address, offset);
            let at_hand = unsaved.extract_if(.., |(_, save)| self.known.values.contains_key(save));
            at_hand.collect::<Vec<_>>().into_iter().for_each(|save| self.save(save));
        }
        unsaved.into_iter().for_each(|save| self.save(save));
        waiting.into_iter().for_each(|root| _ = self.value(root));

        for &(pool, count) in &residue.fresh {
            let length = self.layout.pool_word(self.words, pool, LENGTH);
            self.add_to_word(length, count.into());
        }
        for (unread, count) in (UNREAD..).zip(residue.consumed).filter(|&(_, count)| count > 0) {
            self.add_to_word(unread, -i64::from(count));
        }
        for &character in &residue.output {
            let character = self.value(character);
            self.call(abi::print, character);
        }
        for note in &residue.notes {
            self.pass(&note.arguments);
            self.call_with(abi::note, note.arguments.len() as i64);
        }
        let counter = self.count(trace);
        self.go_on(trace, counter);
    }

    /// The call may change anything, so all that does not depend on its result is computed first.
    fn make_call(&mut self, id: TraceId, roots: &[Id]) {
        let Trace { residue, plan, site, .. } = &self.library.traces[id];
        let after_call = &plan.values[plan.before_call..];
        roots
            .iter()
            .filter(|root| !after_call.contains(root))
            .for_each(|&root| _ = self.value(root));
        residue.call.iter().for_each(|call| self.pass(&call.arguments));
        let (worked, missed) =
            (self.call_with(abi::call, id as i64), self.exit(Exit::Missed, *site));
        self.go_on_if(worked, true, missed);
        self.known.addresses.clear();
        after_call.iter().for_each(|&value| _ = self.value(value));
    }

    /// Whether a value that has not been computed yet would come out differently after a store.
    fn may_change(&self, store: &Store, id: Id) -> bool {
        let exprs = &self.library.exprs;
        let may_equal = |one, other| self.known.facts.equal(exprs, one, other) != Some(false);
        let is_overwritten = match exprs[id] {
            Expr::Load { origin, pool, slot } => {
                pool == store.pool && may_equal(slot, store.slot) && may_equal(origin, store.origin)
            }
            _ => false,
        };
        !self.known.values.contains_key(&id)
            && (is_overwritten
                || exprs[id].operands().into_iter().any(|it| self.may_change(store, it)))
    }

    fn save(&mut self, (word, id): (u32, Id)) {
        let value = self.value(id);
        self.set_word(word, value);
    }

    /// Counts a trace's rules and stamps its mailbox. Gives the counter.
    fn count(&mut self, Trace { residue, plan, mailbox, .. }: &Trace) -> Value {
        for level in 1..residue.counts.len() - 1 {
            self.add_to_word(COUNTS + level as u32, residue.counts[level] as i64);
        }
        let before = self.builder.ins().get_pinned_reg(types::I64);
        let counter = self.builder.ins().iadd_imm_s(before, words::increment(residue));
        self.builder.ins().set_pinned_reg(counter);
        if !plan.deferred.is_empty() {
            self.set_word(*mailbox, counter);
        }
        counter
    }
}

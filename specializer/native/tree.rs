//! The guards of a site's traces, as a tree that tests each once.

use cranelift_codegen::ir::{Block, InstBuilder};

use super::emit::Emitter;
use crate::specializer::expr::{Guard, Test};
use crate::specializer::range::Range;
use crate::specializer::trace::TraceId;

/// A choice among more cases than this is made by halving them.
const MOST_IN_TURN: usize = 4;

impl Emitter<'_> {
    fn guard_of(&self, trace: TraceId, depth: usize) -> Option<Guard> {
        self.library.traces[trace].residue.guards.get(depth).copied()
    }

    /// Whether what is known here shows that a trace's next guard fails.
    fn is_refuted(&self, trace: TraceId, depth: usize) -> bool {
        let fails =
            |it: Guard| self.known.facts.decide(&self.library.exprs, it.test) == Some(!it.holds);
        self.guard_of(trace, depth).is_some_and(fails)
    }

    /// Emits traces that agree on their first `depth` guards, the busiest first. Where none fits,
    /// goes to `otherwise`.
    pub fn tree(&mut self, mut traces: Vec<TraceId>, mut depth: usize, otherwise: Block) {
        loop {
            traces.retain(|&trace| !self.is_refuted(trace, depth));
            let Some(&busiest) = traces.first() else {
                self.builder.ins().jump(otherwise, &[]);
                return;
            };
            let Some(own) = self.guard_of(busiest, depth) else { return self.commit(busiest) };
            let halving = self.halving(&traces, depth);
            let (first, step) = halving.map_or((own, 1), |half| (half, 0));
            let agrees = |trace: &TraceId| match (self.guard_of(*trace, depth), first.test) {
                (Some(Guard { test: Test::Within(_, range), .. }), Test::Within(_, half))
                    if step == 0 =>
                {
                    range.is_within(half)
                }
                (guard, _) => guard == Some(first),
            };
            let (agreeing, rest): (Vec<_>, Vec<_>) = traces.into_iter().partition(agrees);
            if rest.is_empty() {
                self.branch(first, otherwise);
                (traces, depth) = (agreeing, depth + step);
                continue;
            }
            let others = self.builder.create_block();
            let mut known = self.branch_keeping(first, others);
            // A later failure needs to try the rest only if this guard has not ruled them out.
            let is_choice = rest.iter().all(|&trace| self.is_refuted(trace, depth));
            self.tree(agreeing, depth + step, if is_choice { otherwise } else { others });
            if is_choice {
                known.facts.learn(&self.library.exprs, Guard { holds: !first.holds, ..first });
            }
            self.builder.switch_to_block(others);
            (self.known, traces) = (known, rest);
        }
    }

    /// If many traces choose among ranges of one value, and none is taken most of the time: a guard
    /// that sends about half the runs each way.
    fn halving(&self, traces: &[TraceId], depth: usize) -> Option<Guard> {
        let Test::Within(id, _) = self.guard_of(traces[0], depth)?.test else { return None };
        let mut cases: Vec<(Range, u64)> = Vec::new();
        for &trace in traces.get(MOST_IN_TURN).map(|_| traces)? {
            let Guard { test: Test::Within(same, range), holds: true } =
                self.guard_of(trace, depth)?
            else {
                return None;
            };
            let runs = self.library.traces[trace].runs + 1;
            match cases.iter_mut().find(|(other, _)| !other.is_disjoint(range)) {
                None if same == id => cases.push((range, runs)),
                Some((other, total)) if same == id && *other == range => *total += runs,
                _ => return None,
            }
        }
        let total: u64 = cases.iter().map(|&(_, runs)| runs).sum();
        if cases.len() <= MOST_IN_TURN || 2 * cases[0].1 > total {
            return None;
        }
        cases.sort_by_key(|(range, _)| range.low);
        let mut below = 0;
        let is_past_half = |&&(_, runs): &&(Range, u64)| {
            below += runs;
            2 * below >= total
        };
        let last = cases.len() - 2;
        let (middle, _) = cases[..last].iter().find(is_past_half).unwrap_or(&cases[last]);
        Some(Guard { test: Test::Within(id, Range::new(i64::MIN, middle.high)), holds: true })
    }
}

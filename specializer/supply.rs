//! Which tracked links are kept up to date in the graph, because traces load them.
//!
//! Each such link costs a store in every trace that writes it. So the choice favours native code: a
//! link is kept up for a compiled trace, and for any other only if no compiled trace would have to
//! change. A trace that is not *supplied* in this way can still be evaluated, after a replay.

use rustc_hash::FxHashSet;

use super::library::Library;
use super::plan::Plan;
use super::trace::{Trace, TraceId};
use crate::kernel::graph::Link;

impl Library {
    /// Supplies a trace, unless a trace that `is_compiled` defers a store to a link that it loads.
    pub fn try_supply(&mut self, id: TraceId, is_compiled: impl Fn(&Trace, TraceId) -> bool) {
        let mut missing = self.traces[id].loads.clone();
        missing.retain(|&link| self.assumptions.may_defer(link));
        let mut writers = missing.iter().flat_map(|&link| self.assumptions.writers(link));
        if !writers.any(|writer| is_compiled(&self.traces[writer], writer)) {
            drop(writers);
            self.keep_up(&missing, true);
            self.traces[id].is_supplied = true;
        }
    }

    /// Supplies traces that are about to be compiled, and stops supplying those that only the
    /// evaluator runs. The traces in units that stay must keep the stores that they make.
    pub fn supply_only(&mut self, compiling: &[TraceId], staying: &[TraceId]) {
        let loads = |id: &TraceId| self.traces[*id].loads.iter().copied();
        let mut needed: FxHashSet<Link> = compiling.iter().chain(staying).flat_map(loads).collect();
        let stores = staying.iter().flat_map(|&id| &self.traces[id].plan.eager);
        needed.extend(stores.filter_map(|store| self.exprs.link(store.origin, store.slot)));
        let all: FxHashSet<Link> = self.traces.iter().flat_map(|it| &it.loads).copied().collect();
        let (kept, released): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|it| needed.contains(it));
        self.keep_up(&kept, true);
        self.keep_up(&released, false);
        for trace in &mut self.traces {
            trace.is_supplied = trace.loads.iter().all(|&link| !self.assumptions.may_defer(link));
        }
    }

    fn keep_up(&mut self, links: &[Link], is_loaded: bool) {
        let mut concerned = Vec::new();
        for &link in links {
            let could_defer = self.assumptions.may_defer(link);
            self.assumptions.set_loaded(link, is_loaded);
            if could_defer != self.assumptions.may_defer(link) {
                concerned.extend(self.assumptions.writers(link));
            }
        }
        concerned.sort_unstable();
        concerned.dedup();
        concerned.into_iter().for_each(|trace| self.plan_again(trace));
    }

    /// Brings a trace's plan into line with what may be deferred. Its native code is then outdated.
    pub fn plan_again(&mut self, id: TraceId) {
        let Trace { site, residue, plan, handed_on, .. } = &mut self.traces[id];
        if self.sites[*site].traces.contains(&id) {
            let new = Plan::new(&mut self.exprs, &self.assumptions, residue, handed_on);
            if new.deferred != plan.deferred {
                *plan = new;
                self.replanned.push(id);
            }
        }
    }
}

//! The program's variables that go from one site to the next in machine registers.
//!
//! They are stored in the graph all the same. Carrying them only spares the next site the wait for
//! a load of what has just been stored.

use crate::specializer::expr::{Expr, Exprs, Found, Id};
use crate::specializer::library::Library;
use crate::specializer::trace::{SiteId, Trace};

const MOST: usize = 4;

/// The first few loads of constant links that the busiest trace of a site makes.
pub fn at(library: &Library, site: SiteId) -> Vec<Id> {
    let exprs = &library.exprs;
    let traces = super::runnable(library, site).map(|id| &library.traces[id]);
    let mut used = Found::default();
    if let Some(trace) = traces.max_by_key(|trace| trace.runs) {
        let tested = trace.residue.guards.iter().flat_map(|guard| guard.test.operands());
        tested
            .chain(trace.inputs.iter().copied())
            .for_each(|id| exprs.walk(id, &|_| true, &mut used));
    }
    let is_of_constant_link = |&id: &Id| matches!(exprs[id], Expr::Load { origin, slot, .. } if exprs.link(origin, slot).is_some());
    used.into_iter().filter(is_of_constant_link).take(MOST).collect()
}

/// What the link of such a load holds after a trace, unless a call or a store may have changed it
/// unseen.
pub fn after(exprs: &Exprs, trace: &Trace, load: Id) -> Option<Id> {
    let Expr::Load { origin, pool, slot } = exprs[load] else { return None };
    for store in trace.plan.eager.iter().rev().filter(|store| store.pool == pool) {
        if (store.origin, store.slot) == (origin, slot) {
            return Some(store.value);
        }
        exprs.link(store.origin, store.slot)?;
    }
    trace.residue.call.is_none().then_some(load)
}

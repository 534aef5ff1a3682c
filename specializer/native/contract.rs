//! What the code for a site may take for granted, and which values it is handed in registers.
//!
//! A trace knows nothing of the one before it. In `loop: i < n, i := i + 1 -> loop` it loads `i`
//! and `n`, and checks that both are integers, although the last pass has just stored one and
//! checked the other. So each site gets a *contract*: some of its guards, which whoever jumps to it
//! must make sure of, and some of its loads, which they must supply. The contract has just what the
//! busiest way in can promise for nothing. Any other way in pays for it by tests and loads, and
//! leaves the unit if a test fails.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::region::Region;
use crate::specializer::expr::{Expr, Exprs, Guard, Id, Schedule, Test};
use crate::specializer::facts::Facts;
use crate::specializer::library::Library;
use crate::specializer::range::Range;
use crate::specializer::storage::STATUS;
use crate::specializer::trace::{Trace, TraceId};

/// More values than this would not stay in registers.
const MOST_CARRIED: usize = 6;

#[derive(Default)]
pub struct Contract {
    pub guards: Vec<Guard>,
    pub carried: Vec<Id>,
}

impl Contract {
    pub fn facts(&self, exprs: &Exprs) -> Facts {
        facts_of(exprs, &self.guards)
    }

    /// All the loads that it mentions, each after those that it needs.
    pub fn loads(&self, exprs: &Exprs) -> Schedule {
        let mut loads = Schedule::default();
        let tested = self.guards.iter().flat_map(|guard| guard.test.operands());
        tested.chain(self.carried.iter().copied()).for_each(|id| exprs.schedule(id, &mut loads));
        loads
    }

    /// Keeps the guards that pass a check, and that can be tested given those that are kept.
    fn retain(&mut self, exprs: &Exprs, check: impl Fn(Guard) -> bool) {
        let mut facts = Facts::default();
        self.guards.retain(|&guard| {
            let is_safe = |id| is_safe_load(exprs, &facts, id);
            let is_kept = guard.test.operands().into_iter().all(is_safe) && check(guard);
            is_kept.then(|| facts.learn(exprs, guard)).is_some()
        });
    }
}

fn facts_of<'a>(exprs: &Exprs, guards: impl IntoIterator<Item = &'a Guard>) -> Facts {
    let mut facts = Facts::default();
    guards.into_iter().for_each(|&guard| _ = facts.learn(exprs, guard));
    facts
}

/// Whether an expression is a load, plus any constant, whose origin is known to be a node of its pool.
fn is_safe_load(exprs: &Exprs, facts: &Facts, id: Id) -> bool {
    let Expr::Load { origin, pool, slot } = exprs[exprs.split_offset(id).0] else { return false };
    let is_node = || exprs.split_offset(origin).1 == 0 || facts.is_equated(origin);
    let is_in_pool = || facts.range(exprs, origin).pool() == Some(pool) && is_node();
    exprs.constant(slot).is_some()
        && (exprs.constant(origin).is_some() || is_safe_load(exprs, facts, origin) && is_in_pool())
}

/// The contracts of a region's sites, in order.
pub fn all(library: &Library, region: &Region) -> Vec<Contract> {
    let exprs = &library.exprs;
    let mut busiest: Vec<Option<(usize, &Trace)>> = vec![None; region.sites.len()];
    for (from, traces) in region.sites.values().enumerate() {
        for trace in traces.iter().map(|&id| &library.traces[id]) {
            if let Some(to) = trace.next.and_then(|next| region.sites.get_index_of(&next))
                && busiest[to].is_none_or(|(_, other)| other.runs < trace.runs)
            {
                busiest[to] = Some((from, trace));
            }
        }
    }
    let proposal = |((site, traces), way_in): ((_, &Vec<TraceId>), &Option<_>)| {
        let guards = way_in.map(|_| wishes(library, traces, region.cautious.contains(site)));
        Contract { guards: guards.unwrap_or_default(), carried: Vec::new() }
    };
    let mut contracts: Vec<Contract> = region.sites.iter().zip(&busiest).map(proposal).collect();

    // What one site may assume depends on what the one before it may, so this goes round until
    // nothing more has to be dropped.
    let ways_in = || busiest.iter().enumerate().filter_map(|(to, way)| Some((to, (*way)?)));
    let count = |contracts: &[Contract]| contracts.iter().map(|it| it.guards.len()).sum::<usize>();
    let mut before = usize::MAX;
    while std::mem::replace(&mut before, count(&contracts)) > count(&contracts) {
        for (to, (from, trace)) in ways_in() {
            let facts = facts_of(exprs, contracts[from].guards.iter().chain(&trace.residue.guards));
            let edge = Edge { library, trace, facts: &facts };
            contracts[to].retain(exprs, |guard| edge.ensures(guard));
        }
    }
    for (to, (from, trace)) in ways_in() {
        let facts = facts_of(exprs, contracts[from].guards.iter().chain(&trace.residue.guards));
        let edge = Edge { library, trace, facts: &facts };
        contracts[to].carried = carried(edge, &region.sites[to], &contracts[to].facts(exprs));
    }
    contracts
}

/// The guards that a site would like to assume: those that none of its traces goes against. For a
/// value that they test differently, it is the least range that covers them all. A cautious site
/// wants only what every one of its traces needs.
fn wishes(library: &Library, traces: &[TraceId], is_cautious: bool) -> Vec<Guard> {
    let exprs = &library.exprs;
    let guards_of = |&id: &TraceId| &library.traces[id].residue.guards;
    let facts: Vec<Facts> = traces.iter().map(|id| facts_of(exprs, guards_of(id))).collect();
    let mut ranges = IndexMap::<Id, Range, FxBuildHasher>::default();
    let mut others = Vec::new();
    for (id, facts) in traces.iter().zip(&facts) {
        for &guard in guards_of(id) {
            if let Test::Within(value, _) = guard.test {
                let range = facts.range(exprs, value);
                ranges.entry(value).and_modify(|it| *it = it.hull(range)).or_insert(range);
            }
            let is_range = guard.holds && matches!(guard.test, Test::Within(..));
            if !(is_range || others.contains(&guard)) {
                others.push(guard);
            }
        }
    }
    let ranges =
        ranges.into_iter().map(|(id, range)| Guard { test: Test::Within(id, range), holds: true });
    let is_wanted = |guard: &Guard| {
        let agrees = |facts: &Facts| facts.decide(exprs, guard.test).map(|it| it == guard.holds);
        let is_chosen_by_none = || match guard.test {
            Test::Within(..) if guard.holds => true,
            _ => facts.iter().all(|it| agrees(it) != Some(false)) && !is_rivalled(guard, &others),
        };
        agrees(&Facts::default()).is_none()
            && if is_cautious {
                facts.iter().all(|it| agrees(it) == Some(true))
            } else {
                is_chosen_by_none()
            }
    };
    let mut wishes: Vec<Guard> = ranges.chain(others.iter().copied()).filter(is_wanted).collect();
    // An expression is younger than its operands, so this puts a guard on an origin before its loads.
    wishes.sort_by_key(|guard| guard.test.operands().into_iter().max());
    wishes
}

/// Whether a guard equates a value with one thing, and another guard with another.
fn is_rivalled(guard: &Guard, others: &[Guard]) -> bool {
    let shares =
        |other: &Guard| other.test.operands().iter().any(|it| guard.test.operands().contains(it));
    guard.holds && others.iter().any(|other| other.holds && other != guard && shares(other))
}

/// The loads of a site's busiest traces that the way in has at hand. One that it has just stored
/// comes first. A variable that it leaves alone is as quickly loaded as kept.
fn carried(edge: Edge, traces: &[TraceId], assumed: &Facts) -> Vec<Id> {
    let (library, exprs) = (edge.library, &edge.library.exprs);
    let needed = traces.iter().take(3).flat_map(|&id| &library.traces[id].plan.values);
    let needed: Schedule = needed.copied().collect();
    let rank = |id: Id| {
        let Expr::Load { origin, .. } = exprs[id] else { return None };
        let is_open = is_safe_load(exprs, assumed, id) && assumed.node(exprs, id).is_none();
        let before = edge.before(id).filter(|_| is_open)?;
        let is_at_hand =
            edge.trace.plan.values.contains(&before) || exprs.constant(before).is_some();
        let is_plain_variable = before == id && exprs.constant(origin).is_some();
        (is_at_hand && !is_plain_variable).then_some((before == id, id))
    };
    let mut ranked: Vec<(bool, Id)> = needed.into_iter().filter_map(rank).collect();
    ranked.sort_by_key(|&(is_unchanged, _)| is_unchanged);
    ranked.into_iter().take(MOST_CARRIED).map(|(_, id)| id).collect()
}

/// The step from the end of a trace to the next site.
#[derive(Clone, Copy)]
pub struct Edge<'a> {
    pub library: &'a Library,
    pub trace: &'a Trace,
    /// What is known when the trace's guards have held.
    pub facts: &'a Facts,
}

impl Edge<'_> {
    /// Whether a guard of the next site is sure to hold.
    pub fn ensures(self, guard: Guard) -> bool {
        let decide = || match guard.test {
            Test::Within(id, range) => {
                self.facts.decide(&self.library.exprs, Test::Within(self.before(id)?, range))
            }
            Test::Equal(left, right) => {
                self.facts.equal(&self.library.exprs, self.before(left)?, self.before(right)?)
            }
        };
        decide() == Some(guard.holds)
    }

    /// What a load will give after the trace, as an expression of the state before it, if that is
    /// plain to see.
    pub fn before(self, id: Id) -> Option<Id> {
        let (exprs, residue) = (&self.library.exprs, &self.trace.residue);
        let Expr::Load { origin, pool, slot } = exprs[id] else {
            return match exprs.split_offset(id) {
                (_, 0) => exprs.constant(id).map(|_| id),
                (base, offset) => {
                    exprs.find_offset(self.facts.simplest(exprs, self.before(base)?), offset)
                }
            };
        };
        let origin = self.before(origin).filter(|_| residue.call.is_none())?;
        let pinned = self.facts.node(exprs, origin).and_then(|node| exprs.find(&Expr::Const(node)));
        let origin = pinned.unwrap_or(self.facts.simplest(exprs, origin));
        let unchanged = || exprs.find(&Expr::Load { origin, pool, slot });
        if let Some(link) =
            exprs.link(origin, slot).filter(|&it| self.library.assumptions.is_tracked(it))
        {
            let stored = residue.tracked.iter().find(|&&(other, _)| other == link);
            return stored.map(|&(_, value)| value).or_else(unchanged);
        }
        for store in residue.stores.iter().rev().filter(|store| store.pool == pool) {
            let same = |one, other| self.facts.equal(exprs, one, other);
            match (same(store.slot, slot), same(store.origin, origin)) {
                (Some(true), Some(true)) => return Some(store.value),
                (Some(false), _) | (_, Some(false)) => {}
                _ => return None,
            }
        }
        let in_column = residue.tracked.iter().any(|&(link, _)| {
            link.origin.pool() == pool
                && exprs.constant(slot).is_some_and(|it| it.0 == i64::from(link.slot))
        });
        if in_column && !self.is_untracked(origin, id) { None } else { unchanged() }
    }

    /// Whether the trace has shown that the origin of a load is no tracked node.
    fn is_untracked(self, origin: Id, load: Id) -> bool {
        let exprs = &self.library.exprs;
        let Expr::Load { pool, .. } = exprs[load] else { return false };
        let slot = exprs.find(&Expr::Const(STATUS));
        let status = slot.and_then(|slot| exprs.find(&Expr::Load { origin, pool, slot }));
        self.facts.range(exprs, origin).low >= self.library.assumptions.boundary(pool)
            || status.is_some_and(|status| self.facts.range(exprs, status).low >= 0)
    }
}

//! All the sites and traces, with the assumptions that they rest on. Runs none of them.
//!
//! Nothing here may change while a mailbox is waiting to be replayed.

use rustc_hash::FxHashMap;

use super::assumptions::{Assumptions, Column, Lessons};
use super::expr::{Expr, Exprs, Found, Id};
use super::recorder::{End, Recording};
use super::trace::{Key, Plan, Residue, Site, SiteId, Trace, TraceId};
use super::words::Words;
use crate::kernel::Kernel;
use crate::kernel::graph::Link;
use crate::kernel::node::PoolId;
use crate::machine::tower::Tower;

/// What became of a recording.
#[derive(Debug, PartialEq)]
pub enum Verdict {
    Admitted,
    /// It went against an assumption that may yet be right.
    Refused,
    /// It has disproved an assumption that it rested on itself.
    RecordAgain,
    /// It has disproved one that any trace may rest on.
    StartOver,
}

pub struct Library {
    pub exprs: Exprs,
    pub sites: Vec<Site>,
    pub traces: Vec<Trace>,
    pub assumptions: Assumptions,
    /// The sites whose native code is no longer right.
    pub outdated: Vec<SiteId>,
    /// How many traces have been dropped.
    pub discarded: u64,
    by_key: FxHashMap<Key, SiteId>,
    /// For each link, the traces that put off a store to it.
    putting_off: FxHashMap<Link, Vec<TraceId>>,
    /// The stores in all the traces, dropped ones included.
    stores: usize,
}

impl Library {
    pub fn new(patience: u32, lessons: Lessons) -> Library {
        Library {
            exprs: Exprs::default(),
            sites: Vec::new(),
            traces: Vec::new(),
            assumptions: Assumptions::new(patience, lessons),
            outdated: Vec::new(),
            discarded: 0,
            by_key: FxHashMap::default(),
            putting_off: FxHashMap::default(),
            stores: 0,
        }
    }

    /// Whether it has grown to some tens of megabytes, as it will if a program keeps making rules.
    pub fn is_full(&self) -> bool {
        self.sites.len() > 50_000 || self.exprs.count() > 500_000 || self.stores > 2_000_000
    }

    pub fn live_traces(&self) -> impl Iterator<Item = TraceId> + '_ {
        self.sites.iter().flat_map(|site| site.traces.iter().copied())
    }

    /// The site at which a rule of the program begins.
    pub fn site(&mut self, tower: &Tower, key @ (rule, caller): Key) -> SiteId {
        *self.by_key.entry(key).or_insert_with(|| {
            let registers = tower.registers(1).iter().zip([Some(rule), caller]);
            let known = registers
                .filter_map(|(&register, value)| Some((register, self.exprs.of_node(value?))));
            self.sites.push(Site::new(key, tower.cycle(tower.top()), 0, known.collect()));
            self.sites.len() - 1
        })
    }

    /// Drops the traces of a site, and those that go on from where they are cut.
    pub fn discard(&mut self, site: SiteId) {
        self.outdated.push(site);
        let traces = std::mem::take(&mut self.sites[site].traces);
        for &id in &traces {
            self.discarded += 1;
            if let Some(next) = self.traces[id].next.filter(|&next| self.sites[next].cuts > 0) {
                self.discard(next);
            }
        }
        if !traces.is_empty() {
            self.sites[site].former = traces;
        }
    }

    /// Drops the traces that relied on a link which has since been given another destination.
    pub fn check_touched(&mut self, kernel: &mut Kernel) {
        while let Some(link) = kernel.graph.touched.pop() {
            match self.assumptions.relied_on(link) {
                Some(destination) if destination == kernel.graph.get(link) => {
                    kernel.graph.watch(link)
                }
                Some(_) => {
                    self.assumptions.strike(link);
                    self.withdraw(link);
                }
                None => {}
            }
        }
    }

    fn withdraw(&mut self, link: Link) {
        for reader in self.assumptions.withdraw(link) {
            self.discard(reader);
        }
    }

    pub fn admit(
        &mut self,
        kernel: &mut Kernel,
        tower: &Tower,
        words: &mut Words,
        site: SiteId,
        recording: Recording,
    ) -> Verdict {
        let verdict = self.reconcile(&recording);
        if verdict != Verdict::Admitted {
            return verdict;
        }
        let Recording { residue, end, reads, lookups, known } = recording;
        for (link, destination) in reads {
            self.assumptions.claim_read(link, destination, site);
            kernel.graph.watch(link);
        }
        lookups.into_iter().for_each(|lookup| self.assumptions.claim_definition(kernel, lookup));
        let handed_on =
            known.iter().filter(|_| matches!(end, End::Cut(_))).map(|&(_, value)| value);
        for trace in self.note_loads(&residue, handed_on.clone()) {
            self.plan_again(trace);
        }
        let tracked = residue.stores.iter().filter(|store| {
            let link = self.exprs.link(store.origin, store.slot);
            link.is_some_and(|link| self.assumptions.may_put_off(link))
        });
        let saves = self.exprs.roots(tracked.map(|store| store.value).chain(handed_on));
        let mailbox = words.reserve(1 + saves.len());
        let next = self.successor(tower, site, &end, &known, (mailbox, &saves));
        let mut inputs = self.exprs.roots(effects(&residue).chain(saves.iter().copied()));
        inputs.retain(|&input| !matches!(self.exprs[input], Expr::Result(_)));
        let plan = self.plan(&residue);
        for &(link, _) in &plan.lazy {
            self.putting_off.entry(link).or_default().push(self.traces.len());
        }
        self.stores += residue.stores.len() + residue.guards.len() + known.len();
        self.sites[site].traces.push(self.traces.len());
        self.traces.push(Trace { site, residue, plan, mailbox, saves, inputs, next, runs: 0 });
        Verdict::Admitted
    }

    /// Holds a recording's stores and reads against what the other traces assume.
    fn reconcile(&mut self, recording: &Recording) -> Verdict {
        let mut scatters = false;
        for store in &recording.residue.stores {
            let is_fresh = matches!(self.exprs[store.origin], Expr::Fresh(..));
            if !is_fresh && self.exprs.link(store.origin, store.slot).is_none() {
                scatters |= self.assumptions.note_scattered(self.column(store.pool, store.slot));
            }
        }
        if scatters {
            return Verdict::StartOver;
        }
        // Steadiness is about the beginnings of rules, so a trace that is cut leaves nothing behind.
        let left = recording.known.iter().filter(|_| matches!(recording.end, End::Rule(_)));
        let left: Vec<_> = left.map(|&(link, value)| (link, self.exprs.constant(value))).collect();
        let reads = recording.reads.iter();
        let misread = reads.filter(|&(&link, &read)| !self.assumptions.may_read(link, read));
        let miswritten = left.iter().filter(|&&(link, written)| {
            !self.assumptions.may_write(link, written)
                || recording.reads.get(&link).is_some_and(|&read| Some(read) != written)
        });
        let disputed = misread.map(|(&link, _)| link).chain(miswritten.map(|&(link, _)| link));
        let mut verdict = Verdict::Admitted;
        for link in disputed.collect::<Vec<_>>() {
            if self.assumptions.strike(link) {
                self.withdraw(link);
                verdict = if verdict == Verdict::Refused { verdict } else { Verdict::RecordAgain };
            } else {
                verdict = Verdict::Refused;
            }
        }
        if verdict == Verdict::Admitted {
            left.into_iter()
                .for_each(|(link, written)| self.assumptions.claim_write(link, written));
        }
        verdict
    }

    fn column(&self, pool: PoolId, slot: Id) -> Column {
        (pool, self.exprs.constant(slot).map(|slot| slot.0 as u32))
    }

    /// Notes what a trace loads, and gives the traces that may be putting off a store to it.
    fn note_loads(
        &mut self,
        residue: &Residue,
        handed_on: impl Iterator<Item = Id>,
    ) -> Vec<TraceId> {
        let tested = residue.guards.iter().flat_map(|guard| guard.test.operands());
        let mut used = Found::default();
        tested
            .chain(effects(residue))
            .chain(handed_on)
            .for_each(|id| self.exprs.walk(id, &|_| true, &mut used));
        let mut concerned = Vec::new();
        for id in used {
            if let Expr::Load { origin, pool, slot } = self.exprs[id] {
                if let Some(link) = self.exprs.link(origin, slot) {
                    self.assumptions.note_loaded(link);
                    concerned.extend(self.putting_off.remove(&link).unwrap_or_default());
                } else if self.assumptions.note_exposed(self.column(pool, slot)) {
                    concerned.extend(self.live_traces());
                }
            }
        }
        concerned
    }

    fn plan(&self, residue: &Residue) -> Plan {
        let mut plan = Plan::default();
        for &store in &residue.stores {
            match self.exprs.link(store.origin, store.slot) {
                Some(link) if self.assumptions.may_put_off(link) => {
                    plan.lazy.push((link, store.value))
                }
                _ => plan.eager.push(store),
            }
        }
        plan
    }

    fn plan_again(&mut self, id: TraceId) {
        let trace = &self.traces[id];
        let is_live = self.sites[trace.site].traces.contains(&id);
        if is_live && trace.plan.lazy.iter().any(|&(link, _)| !self.assumptions.may_put_off(link)) {
            self.outdated.push(trace.site);
            self.traces[id].plan = self.plan(&trace.residue);
        }
    }

    fn successor(
        &mut self,
        tower: &Tower,
        site: SiteId,
        end: &End,
        known: &[(Link, Id)],
        (mailbox, saves): (u32, &[Id]),
    ) -> Option<SiteId> {
        match *end {
            End::Stepper => None,
            End::Rule(key) => Some(self.site(tower, key)),
            End::Cut(start) => {
                let saved = (mailbox + 1..).map(|word| self.exprs.intern(Expr::Saved(word)));
                let mut renamed = saves.iter().copied().zip(saved).collect();
                let known = known.iter().map(|&(link, id)| (link, self.rename(id, &mut renamed)));
                let known = known.collect();
                let Site { key, cuts, .. } = self.sites[site];
                self.sites.push(Site::new(key, start, cuts + 1, known));
                Some(self.sites.len() - 1)
            }
        }
    }

    /// An expression with each of its roots replaced.
    fn rename(&mut self, id: Id, renamed: &mut FxHashMap<Id, Id>) -> Id {
        if let Some(&done) = renamed.get(&id) {
            return done;
        }
        let expr = match self.exprs[id] {
            Expr::TypeOf(node) => Expr::TypeOf(self.rename(node, renamed)),
            Expr::Sign(number) => Expr::Sign(self.rename(number, renamed)),
            Expr::Arithmetic(operator, left, right) => {
                Expr::Arithmetic(operator, self.rename(left, renamed), self.rename(right, renamed))
            }
            _ => return id,
        };
        *renamed.entry(id).or_insert(self.exprs.intern(expr))
    }
}

/// The values that a trace's call, stores and output need.
fn effects(residue: &Residue) -> impl Iterator<Item = Id> + '_ {
    let stored = residue.stores.iter().flat_map(|store| [store.origin, store.slot, store.value]);
    let passed = residue.call.iter().flat_map(|call| &call.arguments);
    stored.chain(passed.chain(&residue.output).copied())
}

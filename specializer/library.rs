//! All the sites and traces, with the assumptions that they rest on. Runs none of them.
//!
//! A new recording is admitted only if it agrees with what the others assume, and they with it.
//! Nothing here may change while a mailbox is waiting to be replayed.

use rustc_hash::FxHashMap;

use super::assumptions::Assumptions;
use super::expr::{Expr, Exprs, Id, Schedule};
use super::paths::Paths;
use super::plan::Plan;
use super::recorder::{End, Recording};
use super::trace::{Key, Residue, Site, SiteId, Trace, TraceId};
use super::words::Words;
use crate::bootstrap::tower::Tower;
use crate::kernel::Kernel;
use crate::kernel::graph::Link;

/// What became of a recording.
#[derive(Debug, PartialEq)]
pub enum Verdict {
    Admitted,
    /// It went against an assumption that may yet be right, or there is a better place to begin.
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
    pub paths: Paths,
    /// The sites whose native code is no longer right.
    pub outdated: Vec<SiteId>,
    /// Likewise, the traces whose plans have changed.
    pub replanned: Vec<TraceId>,
    /// How many traces have been dropped.
    pub discarded: u64,
    by_key: FxHashMap<Key, SiteId>,
    /// The stores and guards in all the traces, dropped ones included.
    size: usize,
}

impl Library {
    pub fn new(assumptions: Assumptions) -> Library {
        let (exprs, sites, traces, paths, outdated, by_key) = Default::default();
        Library {
            exprs,
            sites,
            traces,
            assumptions,
            paths,
            outdated,
            replanned: Vec::new(),
            discarded: 0,
            by_key,
            size: 0,
        }
    }

    /// Whether it has grown to some tens of megabytes, as it will if a program keeps making rules.
    pub fn is_full(&self) -> bool {
        self.sites.len() > 100_000 || self.exprs.all().len() > 500_000 || self.size > 3_000_000
    }

    pub fn live_traces(&self) -> impl Iterator<Item = TraceId> + '_ {
        self.sites.iter().flat_map(|site| site.traces.iter().copied())
    }

    /// The site at which a rule of the program begins.
    pub fn site(&mut self, tower: &Tower, key @ (rule, caller): Key) -> SiteId {
        *self.by_key.entry(key).or_insert_with(|| {
            let base = self.assumptions.roles.base;
            let (start, registers) = match base == tower.top() {
                true => (rule, &[][..]),
                false => (tower.cycle(tower.top()), tower.registers(base + 1)),
            };
            let known = registers
                .iter()
                .zip([Some(rule), caller])
                .filter_map(|(&link, value)| Some((link, self.exprs.intern(Expr::Const(value?)))));
            self.sites.push(Site::new(key, start, 0, known.collect()));
            self.sites.len() - 1
        })
    }

    /// Notes that a trace passes through these rules, or soon will, so that they need none of their
    /// own unless the run keeps coming to them.
    pub fn cover(&mut self, keys: &[Key]) {
        for &site in keys.iter().filter_map(|key| self.by_key.get(key)) {
            let site = &mut self.sites[site];
            (site.heat, site.misses) = (0, if site.is_wanted { site.misses } else { 0 });
        }
    }

    /// Has a site's short traces make way for long ones.
    pub fn promote(&mut self, site: SiteId) {
        if !std::mem::replace(&mut self.sites[site].is_hot, true) {
            self.discard(site);
            (self.sites[site].is_wanted, self.sites[site].misses) = (true, u32::MAX);
        }
    }

    /// Drops the traces of a site, and those that go on from where they are cut.
    pub fn discard(&mut self, site: SiteId) {
        let traces = std::mem::take(&mut self.sites[site].traces);
        for &id in &traces {
            self.discarded += 1;
            self.paths.remove(site, &self.traces[id].points);
            if let Some(next) = self.traces[id].next.filter(|&next| self.sites[next].cuts > 0) {
                self.discard(next);
            }
        }
        if !traces.is_empty() {
            self.outdated.push(site);
            self.sites[site].history.pins.clear();
            self.sites[site].history.small.clear();
            self.sites[site].former = traces;
        }
    }

    /// Drops the traces that relied on a link which has since been given another destination.
    pub fn check_touched(&mut self, kernel: &mut Kernel, now: u64) {
        while let Some(link) = kernel.graph.touched.pop() {
            match self.assumptions.relied_on(link) {
                Some(destination) if destination == kernel.graph.get(link) => {
                    kernel.graph.watch(link)
                }
                Some(_) => {
                    self.assumptions.strike(link, now..now);
                    self.withdraw(link);
                }
                None => {}
            }
        }
    }

    fn withdraw(&mut self, link: Link) {
        self.assumptions.withdraw(link).for_each(|reader| self.discard(reader));
    }

    /// Adds a recording to a site. `failed` is the last guard at which evaluating the site failed.
    pub fn admit(
        &mut self,
        (kernel, tower, words): (&mut Kernel, &Tower, &mut Words),
        site: SiteId,
        failed: Option<(TraceId, usize)>,
        recording: Recording,
    ) -> Verdict {
        if !self.assumptions.check_boundaries(&recording.tracked_nodes) {
            return Verdict::StartOver;
        }
        let verdict = self.reconcile(&recording, words.clock());
        self.cover(&recording.route.keys);
        if verdict != Verdict::Admitted {
            return verdict;
        }
        self.claim(kernel, site, &recording);
        let (id, known) = (self.traces.len(), &recording.known);
        let handed_on = known.iter().filter(|_| matches!(recording.end, End::Cut(_)));
        let handed_on: Vec<Id> = handed_on.map(|&(_, value)| value).collect();
        let loads = self.tracked_loads(&recording.residue, &handed_on);
        for &column in &recording.exposed {
            if self.assumptions.note_exposed(column) {
                self.live_traces()
                    .collect::<Vec<_>>()
                    .into_iter()
                    .for_each(|it| self.plan_again(it));
            }
        }

        // The mailbox has room for whatever a later plan may save.
        let (handed_on, _) = self.exprs.roots(handed_on);
        let (most, _) = self.exprs.roots(recording.residue.tracked.iter().map(|&(_, value)| value));
        let mailbox = words.reserve(1 + handed_on.len() + most.len());
        let next = self.successor(tower, site, &recording, (mailbox, &handed_on));
        let Recording { residue, route, known, .. } = recording;
        let plan = Plan::new(&mut self.exprs, &self.assumptions, &residue, &handed_on);
        residue.tracked.iter().for_each(|&(link, _)| self.assumptions.note_writer(link, id));

        if let Some((earlier, place)) = failed {
            let earlier = &mut self.traces[earlier];
            let pairs = earlier.residue.guards[..place].iter().zip(&residue.guards);
            let shared = pairs.take_while(|(one, other)| one == other).count();
            earlier.alternatives[place] = Some((id as u32, shared as u32));
        }
        // Short traces are soon replaced, and must not use up the room of long ones.
        let mut paths = route.paths;
        paths.retain(|_| self.sites[site].is_hot);
        paths.iter().for_each(|&(point, path)| self.paths.add(point, path));
        self.size += residue.tracked.len() + residue.stores.len() + plan.values.len() + known.len();
        self.sites[site].traces.push(id);
        self.sites[site].is_wanted = true;
        let points = paths.iter().map(|&(point, _)| point).collect();
        let alternatives = vec![None; residue.guards.len()];
        let runs = 0;
        self.traces.push(Trace {
            site,
            residue,
            plan,
            mailbox,
            handed_on,
            is_supplied: loads.is_empty(),
            loads,
            next,
            alternatives,
            points,
            runs,
        });
        Verdict::Admitted
    }

    /// Holds a recording's stores and reads against what the other traces assume.
    fn reconcile(&mut self, recording: &Recording, now: u64) -> Verdict {
        // Steadiness is about the beginnings of rules, so a trace that is cut leaves nothing behind.
        let left = recording.known.iter().filter(|_| matches!(recording.end, End::Rule(_)));
        let left: Vec<_> = left.map(|&(link, value)| (link, self.exprs.constant(value))).collect();
        let reads = recording.reads.iter();
        let misread = reads.filter(|&&(link, read)| !self.assumptions.may_read(link, read));
        let miswritten = left.iter().filter(|&&(link, to)| !self.assumptions.may_write(link, to));
        let mut disputed: Vec<Link> = misread.map(|&(link, _)| link).collect();
        disputed
            .extend(miswritten.map(|&(link, _)| link).chain(recording.unsteady.iter().copied()));
        let mut verdict = Verdict::Admitted;
        for link in disputed {
            if self.assumptions.strike(link, now..now + recording.residue.ticks().max(1)) {
                self.withdraw(link);
                verdict = if verdict == Verdict::Refused { verdict } else { Verdict::RecordAgain };
            } else {
                verdict = Verdict::Refused;
            }
        }
        if verdict == Verdict::Admitted {
            left.into_iter().for_each(|(link, to)| self.assumptions.claim_write(link, to));
        }
        verdict
    }

    /// Enters all that a recording relies on.
    fn claim(&mut self, kernel: &mut Kernel, site: SiteId, recording: &Recording) {
        let assumptions = &mut self.assumptions;
        for &(link, destination) in &recording.reads {
            if assumptions.claim_read(link, destination, site) {
                kernel.graph.watch(link);
            }
        }
        recording.tracked_nodes.iter().for_each(|&node| kernel.graph.mark_tracked(node));
        recording.lookups.iter().for_each(|&lookup| assumptions.claim_definition(kernel, lookup));
        recording.types.iter().for_each(|&of| assumptions.claim_shape(kernel, of));
        assumptions.large.extend(&recording.large);
        self.sites[site].history.small.extend(&recording.small);
        for &(value, node) in &recording.pins {
            let seen = self.sites[site].history.pins.entry(value).or_default();
            if !seen.contains(&node) {
                seen.push(node);
            }
        }
    }

    /// The tracked links that a trace loads.
    fn tracked_loads(&self, residue: &Residue, handed_on: &[Id]) -> Vec<Link> {
        let tested = residue.guards.iter().flat_map(|guard| guard.test.operands());
        let stored =
            residue.stores.iter().flat_map(|store| [store.origin, store.slot, store.value]);
        let passed = residue.call.iter().chain(&residue.notes).flat_map(|call| &call.arguments);
        let tracked = residue.tracked.iter().map(|(_, value)| value);
        let others = passed.chain(tracked).chain(&residue.output).chain(handed_on).copied();
        let mut used = Schedule::default();
        tested.chain(stored).chain(others).for_each(|id| self.exprs.schedule(id, &mut used));
        let link = |id| match self.exprs[id] {
            Expr::Load { origin, slot, .. } => self.exprs.link(origin, slot),
            _ => None,
        };
        used.into_iter()
            .filter_map(link)
            .filter(|&link| self.assumptions.is_tracked(link))
            .collect()
    }

    /// The site at which a recording ends. After a cut, that knows what this trace has stored, in
    /// terms of its mailbox.
    fn successor(
        &mut self,
        tower: &Tower,
        site: SiteId,
        recording: &Recording,
        (mailbox, saves): (u32, &[Id]),
    ) -> Option<SiteId> {
        let next = match recording.end {
            End::Stepper => return None,
            End::Rule(key) => self.site(tower, key),
            End::Cut(start) => {
                let saved = (mailbox + 1..).map(|word| self.exprs.intern(Expr::Saved(word)));
                let mut renamed = saves.iter().copied().zip(saved).collect();
                let known = recording.known.iter();
                let known =
                    known.map(|&(link, id)| (link, self.rename(id, &mut renamed))).collect();
                let Site { key, cuts, .. } = self.sites[site];
                self.sites.push(Site::new(key, start, cuts + 1, known));
                self.sites.len() - 1
            }
        };
        self.sites[next].is_wanted = true;
        if self.sites[site].is_hot {
            self.promote(next);
        }
        Some(next)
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

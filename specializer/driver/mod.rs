//! Decides, site by site, who goes on: native code, the evaluator, the recorder or the stepper.

mod tracing;

use super::account::Account;
use super::assumptions::{Assumptions, Lessons};
use super::evaluator::{Choice, Evaluator};
use super::library::Library;
use super::native::{Native, Policy, Region};
use super::recorder::Memory;
use super::roles::Roles;
use super::trace::{Key, Site, SiteId, TraceId};
use super::words::{COUNTS, EMPTY, Words};
use super::{Run, Settings, Statistics};
use crate::kernel::Kernel;

/// The most evaluations between two returns to the machine.
const EVALUATIONS: u32 = 1 << 16;
/// How much later the loader's sites get long traces. It has many paths, and most loads soon end.
const LOADER_PATIENCE: u64 = 8;

/// Something that every trace may rest on has changed.
pub struct StartOver;

/// What the specializer keeps when all its traces go.
pub struct Ledger {
    pub statistics: Statistics,
    pub account: Account,
}

/// Counters that change whenever a type gains a link, a link a constraint or a table a definition,
/// or the stepper reads its rules anew.
#[derive(Clone, Copy, Default, PartialEq)]
struct Versions {
    shapes: u64,
    constraints: u64,
    definitions: u64,
    plain_rules: u64,
}

pub struct Driver {
    settings: Settings,
    pub library: Library,
    words: Words,
    memory: Memory,
    evaluator: Evaluator,
    native: Native,
    versions: Versions,
    /// The traces whose mailboxes may be waiting, besides those of native code.
    ran: Vec<TraceId>,
    /// The most rules of the program between two returns to the machine.
    slice: u64,
}

impl Driver {
    pub fn new(settings: &Settings, roles: Roles, lessons: Lessons) -> Driver {
        let (words, memory, evaluator, versions, ran) = Default::default();
        let patience = if settings.threshold == 0 { 1 } else { 2 };
        let library = Library::new(Assumptions::new(roles, patience, lessons));
        let policy = Policy::new(settings.price());
        let native = Native::new(settings.isa.clone(), policy);
        let settings = settings.clone();
        Driver {
            settings,
            library,
            words,
            memory,
            evaluator,
            native,
            versions,
            ran,
            slice: EMPTY as u64,
        }
    }

    /// The level whose rules are specialized.
    pub fn base(&self) -> usize {
        self.library.assumptions.roles.base
    }

    /// Runs at most `steps` rules of the base level, of which one is about to begin.
    pub fn run(&mut self, run: &mut Run, ledger: &mut Ledger, steps: u64) -> Result<(), StartOver> {
        self.check_assumptions(run, ledger)?;
        let Some(key) = self.key(run) else { return Ok(()) };
        let mut site = self.library.site(run.tower, key);
        let fuel = steps.min(self.slice) as i64;
        self.words.fill(fuel, run.stepper.count);
        let outcome = self.follow(run, ledger, &mut site, steps > self.slice);

        self.replay(run.kernel);
        let site = &self.library.sites[site];
        if site.cuts > 0 {
            // In the middle of a rule, steady links may be away from their usual destinations.
            run.kernel.graph.touched.extend(site.known.iter().map(|&(link, _)| link));
        }
        self.words[COUNTS] = fuel - self.words.fuel();
        for (word, count) in (COUNTS..).zip(&mut run.counts[self.base()..]) {
            *count += std::mem::take(&mut self.words[word]) as u64;
        }
        (run.stepper.rule, run.stepper.count) = (site.start, self.words.clock());
        outcome
    }

    /// Where the program is, if the interpreter has declared how to tell.
    fn key(&self, Run { kernel, stepper, tower, .. }: &Run) -> Option<Key> {
        if self.base() == tower.top() {
            return Some((stepper.rule, None));
        }
        let mut registers = tower.registers(self.base() + 1).iter().map(|&it| kernel.graph.get(it));
        let is_caller = |&caller: &_| self.library.assumptions.roles.is_caller(kernel, caller);
        Some((registers.next()?, registers.next().filter(is_caller)))
    }

    /// Takes in what the stepper has done since the last run.
    fn check_assumptions(&mut self, run: &mut Run, ledger: &mut Ledger) -> Result<(), StartOver> {
        let (kernel, base) = (&mut *run.kernel, self.base());
        let now = Versions {
            shapes: kernel.graph.shape_version,
            constraints: kernel.graph.constraint_version,
            definitions: kernel.levels.iter().map(|level| level.definitions.version).sum(),
            plain_rules: run.stepper.version,
        };
        let before = std::mem::replace(&mut self.versions, now);
        let (assumptions, has_traces) =
            (&mut self.library.assumptions, !self.library.traces.is_empty());
        let mut hold =
            (before.constraints, before.plain_rules) == (now.constraints, now.plain_rules);
        if before.shapes != now.shapes {
            let roles = Roles::declared_in(kernel, base);
            hold &= assumptions.check_shapes(kernel) && roles == assumptions.roles;
            assumptions.roles = roles;
        }
        if before.definitions != now.definitions {
            self.native.forget_answers(&mut self.words);
            hold &= assumptions.check_definitions(kernel);
        }
        if has_traces && !hold || self.library.is_full() {
            return Err(StartOver);
        }
        self.library.check_touched(kernel, run.stepper.count);
        self.catch_up(ledger);
        Ok(())
    }

    /// Takes in what has changed in the library.
    fn catch_up(&mut self, ledger: &mut Ledger) {
        let Library { outdated, replanned, discarded, exprs, .. } = &mut self.library;
        if !(outdated.is_empty() && replanned.is_empty()) {
            self.native.drop_outdated(&std::mem::take(outdated), &std::mem::take(replanned));
            ledger.statistics.discards += std::mem::take(discarded);
        }
        self.evaluator.extend(exprs);
    }

    /// Goes from site to site until the stepper must take over or the slice is over.
    fn follow(
        &mut self,
        run: &mut Run,
        ledger: &mut Ledger,
        site: &mut SiteId,
        may_refuel: bool,
    ) -> Result<(), StartOver> {
        let (begun, is_program) = (self.words.clock(), self.base() == 0);
        for evaluations in 0.. {
            let fuel = self.words.fuel();
            *site = self.native.run(run.kernel, &self.library, &mut self.words, *site);
            let (after_native, ran_natively) = (self.words.fuel(), fuel - self.words.fuel());
            ledger.statistics.native += if is_program { ran_natively as u64 } else { 0 };
            let out_of_fuel = may_refuel && after_native <= self.native.margin(*site).max(1000);
            if self.library.sites[*site].cuts == 0 && (out_of_fuel || evaluations > EVALUATIONS) {
                return Ok(());
            }
            let goes_on = self.go_on(run, ledger, site)?;
            let evaluated = after_native - self.words.fuel();
            ledger.statistics.evaluated += if is_program { evaluated as u64 } else { 0 };
            if !goes_on {
                break;
            }
        }
        ledger.statistics.exits += u64::from(self.words.clock() > begun);
        Ok(())
    }

    /// Takes one step where native code does not, and tells whether there is more to do.
    fn go_on(
        &mut self,
        run: &mut Run,
        ledger: &mut Ledger,
        site: &mut SiteId,
    ) -> Result<bool, StartOver> {
        let hot = self.settings.price() * if self.base() == 0 { 1 } else { LOADER_PATIENCE };
        let Site { is_hot, heat, cuts, .. } = &mut self.library.sites[*site];
        *heat = heat.saturating_add(1);
        if !*is_hot && *cuts == 0 && u64::from(*heat) > hot {
            self.promote(run, ledger, *site);
        }
        let mut replayed = None;
        loop {
            match self.evaluator.choose(
                run.kernel,
                &self.library,
                &self.words,
                *site,
                replayed.is_some(),
            ) {
                Choice::Trace(id) => {
                    return Ok(self.evaluate(run, ledger, id, site, replayed.unwrap_or(0)));
                }
                Choice::None(miss) => return self.record(run, ledger, *site, miss),
                Choice::Unsupplied(id) => {
                    replayed = Some(self.replay(run.kernel) as u64);
                    self.library
                        .try_supply(id, |trace, id| self.native.has_trace_anywhere(trace.site, id));
                    self.catch_up(ledger);
                }
            }
        }
    }

    /// Takes a trace whose guards hold, or compiles it, and tells whether it could. So many stores
    /// had to be replayed for its sake.
    fn evaluate(
        &mut self,
        run: &mut Run,
        ledger: &mut Ledger,
        id: TraceId,
        site: &mut SiteId,
        replayed: u64,
    ) -> bool {
        let (trace, is_hot) = (&mut self.library.traces[id], self.library.sites[*site].is_hot);
        let Some(next) = trace.next else { return false };
        trace.runs += 1 + replayed / trace.weight();
        if is_hot && !self.native.has_trace(*site, id) {
            let is_detour = self.native.has_site(*site);
            self.native.policy.note_evaluation(*site, trace.weight() + replayed, is_detour);
        }
        if is_hot && let Some(region) = self.native.policy.consider(&self.library, *site) {
            self.compile(run, ledger, region);
            return true;
        }
        let trace = &self.library.traces[id];
        if self.words[trace.mailbox] == 0 {
            self.ran.push(id);
        }
        let is_done = trace.residue.steps() as i64 <= self.words.fuel()
            && self.evaluator.commit(run.kernel, &self.library.exprs, &mut self.words, trace);
        if is_done {
            *site = next;
        }
        is_done
    }

    fn compile(&mut self, run: &mut Run, ledger: &mut Ledger, region: Region) {
        self.replay(run.kernel);
        let staying = self.native.make_way_for(&region);
        self.library.supply_only(&region.traces().collect::<Vec<_>>(), &staying);
        self.catch_up(ledger);
        let is_compiled = self.native.compile(run.kernel, &self.library, &mut self.words, region);
        ledger.statistics.units += u64::from(is_compiled);
    }

    /// Tells how many stores that took.
    fn replay(&mut self, kernel: &mut Kernel) -> usize {
        self.native.take_traces(&mut self.ran);
        self.evaluator.replay(kernel, &self.library, &mut self.words, &mut self.ran)
    }
}

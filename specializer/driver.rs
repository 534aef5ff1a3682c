//! Decides, site by site, who goes on: native code, the evaluator, the recorder or the stepper.

use cranelift_codegen::isa::OwnedTargetIsa;

use super::Statistics;
use super::account::Account;
use super::assumptions::Lessons;
use super::evaluator::Evaluator;
use super::library::{Library, Verdict};
use super::native::Native;
use super::recorder::{self, Context, Halt};
use super::trace::{Key, SiteId, TraceId};
use super::words::{CLOCK, COUNTS, FUEL, Words};
use crate::kernel::Kernel;
use crate::kernel::node::Type;
use crate::kernel::stepper::Stepper;
use crate::machine::tower::Tower;

/// The most rules of the program, and the most evaluations, between two returns to the machine.
const SLICE: u64 = 1 << 20;
const EVALUATIONS: u32 = 1 << 16;
/// The most characters that may be written between two returns.
const OUTPUT: u64 = 1 << 20;
/// A trace is compiled when it has been evaluated this many times the threshold.
const COMPILING_PRICE: u64 = 5;
/// The most traces at a site that follows calls, and at any site.
const MOST_INLINING: usize = 24;
const MOST_TRACES: usize = 400;

/// Something that every trace may rest on has changed.
pub struct StartOver;

/// The parts of a machine that a run of traces works on.
pub struct Run<'a> {
    pub kernel: &'a mut Kernel,
    pub stepper: &'a mut Stepper,
    pub tower: &'a Tower,
    pub statistics: &'a mut Statistics,
    pub account: &'a mut Account,
}

/// Counters that change whenever the shape of a row or a plain rule does, or a definition.
#[derive(Clone, Copy, Default, PartialEq)]
struct Versions {
    structure: (u64, u64),
    definitions: u64,
}

pub struct Driver {
    threshold: u32,
    pub library: Library,
    words: Words,
    evaluator: Evaluator,
    native: Native,
    versions: Versions,
    /// The traces, and the units, whose mailboxes may be waiting.
    ran: Vec<TraceId>,
    ran_units: Vec<u64>,
    /// The most characters that one trace writes, or 1.
    most_output: u64,
}

impl Driver {
    pub fn new(isa: OwnedTargetIsa, threshold: u32, lessons: Lessons) -> Driver {
        let (words, evaluator, versions, ran, ran_units) = Default::default();
        let library = Library::new(if threshold == 0 { 1 } else { 2 }, lessons);
        let native = Native::new(isa);
        Driver {
            threshold,
            library,
            words,
            evaluator,
            native,
            versions,
            ran,
            ran_units,
            most_output: 1,
        }
    }

    /// What has been learned, and how many traces are being given up.
    pub fn retire(&mut self) -> (Lessons, u64) {
        (
            std::mem::take(&mut self.library.assumptions.lessons),
            self.library.live_traces().count() as u64,
        )
    }

    pub fn run(&mut self, run: &mut Run, counts: &mut [u64], steps: u64) -> Result<(), StartOver> {
        self.check_assumptions(run)?;
        let Some(key) = key(run.kernel, run.tower) else { return Ok(()) };
        let mut site = self.library.site(run.tower, key);
        let slice = SLICE.min(OUTPUT / self.most_output);
        let fuel = steps.min(slice) as i64;
        (self.words[FUEL], self.words[CLOCK]) = (fuel, run.stepper.count as i64);
        let outcome = self.follow(run, &mut site, steps > slice);

        self.replay(run.kernel);
        let site = &self.library.sites[site];
        if site.cuts > 0 {
            // In the middle of a rule, steady links may be away from their usual destinations.
            run.kernel.graph.touched.extend(site.known.iter().map(|&(link, _)| link));
        }
        counts[0] += (fuel - self.words[FUEL]) as u64;
        for (level, count) in (0..).zip(counts).skip(1) {
            *count += std::mem::take(&mut self.words[COUNTS + level]) as u64;
        }
        (run.stepper.rule, run.stepper.count) = (site.start, self.words[CLOCK] as u64);
        outcome
    }

    /// Takes in what the stepper has done since the last run.
    fn check_assumptions(&mut self, run: &mut Run) -> Result<(), StartOver> {
        let kernel = &mut *run.kernel;
        let versions = Versions {
            structure: (kernel.graph.shape_version, run.stepper.version),
            definitions: kernel.levels.iter().map(|level| level.definitions.version).sum(),
        };
        let before = std::mem::replace(&mut self.versions, versions);
        let has_traces = !self.library.traces.is_empty();
        if self.library.is_full() || (has_traces && before.structure != versions.structure) {
            return Err(StartOver);
        }
        if before.definitions != versions.definitions {
            self.native.forget_answers(&mut self.words);
            self.library.assumptions.check_definitions(kernel).then_some(()).ok_or(StartOver)?;
        }
        self.library.check_touched(kernel);
        self.drop_outdated(run.statistics);
        Ok(())
    }

    fn drop_outdated(&mut self, statistics: &mut Statistics) {
        if !self.library.outdated.is_empty() {
            self.native.drop_sites(&std::mem::take(&mut self.library.outdated));
            statistics.discards += std::mem::take(&mut self.library.discarded);
        }
    }

    /// Goes from site to site until the stepper must take over or the slice is over.
    fn follow(
        &mut self,
        run: &mut Run,
        site: &mut SiteId,
        may_refuel: bool,
    ) -> Result<(), StartOver> {
        let begun = self.words[CLOCK];
        for evaluations in 0.. {
            let fuel = self.words[FUEL];
            *site = self.native.run(
                run.kernel,
                &self.library,
                &mut self.words,
                *site,
                &mut self.ran_units,
            );
            run.statistics.native += (fuel - self.words[FUEL]) as u64;
            let out_of_fuel = may_refuel && self.words[FUEL] <= self.native.margin(*site).max(64);
            if self.library.sites[*site].cuts == 0 && (out_of_fuel || evaluations > EVALUATIONS) {
                return Ok(());
            }
            let goes_on = match self.evaluator.choose(run.kernel, &self.library, &self.words, *site)
            {
                Some(trace) => self.evaluate(run, trace, site),
                None => self.record(run, *site)?,
            };
            if !goes_on {
                break;
            }
        }
        run.statistics.exits += u64::from(self.words[CLOCK] > begun);
        Ok(())
    }

    /// Takes a trace whose guards hold, and tells whether it could.
    fn evaluate(&mut self, run: &mut Run, id: TraceId, site: &mut SiteId) -> bool {
        let trace = &self.library.traces[id];
        let Some(next) = trace.next else { return false };
        let steps = trace.residue.steps();
        let price = u64::from(self.threshold) * COMPILING_PRICE;
        if let Some(sites) = self.native.note_evaluation(&self.library, id, price) {
            self.replay(run.kernel);
            run.account
                .compiled(sites.iter().map(|&site| self.library.sites[site].traces.len()).sum());
            if self.native.compile(run.kernel, &self.library, &mut self.words, sites) {
                run.statistics.units += 1;
                return true;
            }
            // Replaying has made the evaluator forget the values behind the guards.
            self.evaluator.choose(run.kernel, &self.library, &self.words, *site);
        }
        let trace = &mut self.library.traces[id];
        if self.words[trace.mailbox] == 0 {
            self.ran.push(id);
        }
        let is_done = steps as i64 <= self.words[FUEL]
            && self.evaluator.commit(run.kernel, &self.library.exprs, &mut self.words, trace);
        if is_done {
            (trace.runs, *site) = (trace.runs + 1, next);
            run.statistics.evaluated += steps;
        }
        is_done
    }

    /// Records a trace for a site at which none fits, if it is warm. Tells whether to try again.
    fn record(&mut self, run: &mut Run, id: SiteId) -> Result<bool, StartOver> {
        let site = &mut self.library.sites[id];
        site.misses = site.misses.saturating_add(1);
        run.account.traced(self.words[CLOCK] as u64);
        // The rest of a rule is as warm as its first part, which is of little use without it.
        let is_rest = site.cuts > 0 && site.traces.is_empty();
        let is_warm = site.misses > self.threshold && run.account.is_solvent();
        if !(is_warm || is_rest) || site.traces.len() >= MOST_TRACES {
            return Ok(false);
        }
        self.replay(run.kernel);
        let verdict = self.record_now(run, id);
        self.drop_outdated(run.statistics);
        match verdict {
            Verdict::StartOver => return Err(StartOver),
            Verdict::Admitted => {
                run.statistics.traces += 1;
                let written = self.library.traces.last().map_or(0, |it| it.residue.output.len());
                if written as u64 > self.most_output {
                    // This slice has too much fuel for such a trace.
                    self.most_output = written as u64;
                    return Ok(false);
                }
            }
            Verdict::RecordAgain => return Ok(true),
            Verdict::Refused => {}
        }
        // A site that has been warm once soon earns another trace.
        self.library.sites[id].misses = self.threshold / 2;
        Ok(verdict == Verdict::Admitted)
    }

    fn record_now(&mut self, run: &mut Run, id: SiteId) -> Verdict {
        let library = &mut self.library;
        let site = &mut library.sites[id];
        if site.inlines && site.traces.len() >= MOST_INLINING {
            site.inlines = false;
            let follows_call =
                |&trace: &TraceId| library.traces[trace].residue.counts.first() > Some(&1);
            if site.traces.iter().any(follows_call) {
                library.discard(id);
            }
        }
        let context = Context {
            kernel: run.kernel,
            tower: run.tower,
            assumptions: &library.assumptions,
            site: &library.sites[id],
            traces: &library.traces,
            words: &self.words.0,
        };
        let (recorded, effort) = recorder::record(context, &mut library.exprs, run.stepper);
        run.account.recorded(effort);
        match recorded {
            Ok(recording) => library.admit(run.kernel, run.tower, &mut self.words, id, recording),
            // Pipes pass from one call to the next, so if they are many here they are everywhere.
            Err(Halt::Fluid(_, pool))
                if pool.type_of() == Type::PIPE
                    && library.assumptions.lessons.crowded.insert(pool) =>
            {
                Verdict::StartOver
            }
            Err(Halt::Fluid(value, _)) => {
                library.sites[id].fluid.insert(value);
                library.discard(id);
                Verdict::RecordAgain
            }
            Err(Halt::Stepper | Halt::Cut) => Verdict::Refused,
        }
    }

    fn replay(&mut self, kernel: &mut Kernel) {
        for unit in self.ran_units.drain(..) {
            self.ran.extend(self.native.take_traces(unit));
        }
        if !self.ran.is_empty() {
            self.evaluator.replay(kernel, &self.library, &mut self.words, &mut self.ran);
        }
    }
}

/// Where the program is, if the interpreter has declared how to tell.
fn key(kernel: &Kernel, tower: &Tower) -> Option<Key> {
    let mut registers = tower.registers(1).iter().map(|&register| kernel.graph.get(register));
    Some((registers.next()?, registers.next().filter(|&caller| recorder::is_code(kernel, caller))))
}

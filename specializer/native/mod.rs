//! Machine code for the traces that run often.
//!
//! A *unit* is one function that holds a set of sites, so that going from one to the next is a
//! jump. Cranelift frees code a module at a time, and each unit is a module of its own.

mod abi;
mod carried;
mod emit;
mod lower;

use std::collections::BinaryHeap;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::library::Library;
use super::trace::{SiteId, TraceId};
use super::words::{FUEL, Words};
use crate::kernel::Kernel;
use abi::{Code, Layout};

/// The most traces in a unit, which bounds the time that compiling it again takes.
const MOST_TRACES: usize = 160;
const SMALL: usize = 64;

type Sites = IndexSet<SiteId, FxBuildHasher>;

struct Unit {
    code: Code,
    sites: Sites,
    traces: Vec<TraceId>,
    /// The most rules of the program that can begin between two of its checks of the fuel.
    margin: i64,
    /// Whether it has run since the mailboxes were last replayed.
    has_run: bool,
}

/// How long a site has gone without native code for a trace that it takes.
#[derive(Clone, Copy, Default)]
struct Wait {
    evaluations: u64,
    /// The evaluations at which compiling is next considered.
    due: u64,
}

pub struct Native {
    isa: OwnedTargetIsa,
    layout: Layout,
    units: FxHashMap<u64, Unit>,
    /// For each site, its newest unit and its place there.
    entries: Vec<Option<(u64, usize)>>,
    waits: Vec<Wait>,
    /// For each trace, whether that unit has it.
    compiled: Vec<bool>,
    /// How many units have been made. Each is named by its place in that count.
    made: u64,
}

/// The instruction set of this host, if Cranelift has it.
pub fn host() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    flags.set("opt_level", "speed").ok()?;
    flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
    flags.set("unwind_info", "false").ok()?;
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    (isa.pointer_bits() == 64).then_some(isa)
}

impl Native {
    pub fn new(isa: OwnedTargetIsa) -> Native {
        let (layout, units, entries, waits, compiled) = Default::default();
        Native { isa, layout, units, entries, waits, compiled, made: 0 }
    }

    /// Runs native code from a site for as long as there is any, and gives the site reached.
    pub fn run(
        &mut self,
        kernel: &mut Kernel,
        library: &Library,
        words: &mut Words,
        mut site: SiteId,
        ran: &mut Vec<u64>,
    ) -> SiteId {
        if self.entries.get(site).is_none_or(Option::is_none) {
            return site;
        }
        let mut session = self.layout.open(kernel, library, words);
        let mut missed_in = None;
        while let Some(&Some((name, place))) = self.entries.get(site)
            && missed_in != Some(name)
            && let Some(unit) = self.units.get_mut(&name)
            && session.word(FUEL) >= unit.margin
        {
            if !std::mem::replace(&mut unit.has_run, true) {
                ran.push(name);
            }
            let exit = session.enter(&unit.code, place);
            (site, missed_in) = (exit.site, exit.missed.then_some(name));
        }
        site
    }

    /// The traces of a unit that has run, which then counts as not having run.
    pub fn take_traces(&mut self, unit: u64) -> &[TraceId] {
        self.units.get_mut(&unit).map_or(&[], |unit| {
            unit.has_run = false;
            &unit.traces
        })
    }

    /// The fuel below which a site's unit will not run.
    pub fn margin(&self, site: SiteId) -> i64 {
        let unit = self.entries.get(site).and_then(|entry| self.units.get(&entry.as_ref()?.0));
        unit.map_or(0, |unit| unit.margin)
    }

    /// Forgets what the helpers have said about definitions.
    pub fn forget_answers(&self, words: &mut Words) {
        self.layout.forget_answers(words);
    }

    /// Frees the units that hold any of these sites.
    pub fn drop_sites(&mut self, outdated: &[SiteId]) {
        let is_outdated = |unit: &Unit| outdated.iter().any(|site| unit.sites.contains(site));
        for (name, unit) in self.units.extract_if(|_, unit| is_outdated(unit)) {
            for &site in &unit.sites {
                if self.entries[site].is_some_and(|(newest, _)| newest == name) {
                    (self.entries[site], self.waits[site]) = Default::default();
                }
            }
        }
    }

    /// Notes that a trace was evaluated, and gives the sites to compile if the time has come: when
    /// evaluating them has cost `price` for each trace, which is about what compiling will.
    pub fn note_evaluation(
        &mut self,
        library: &Library,
        trace: TraceId,
        price: u64,
    ) -> Option<Sites> {
        let site = library.traces[trace].site;
        self.entries.resize(library.sites.len(), None);
        self.waits.resize(library.sites.len(), Wait::default());
        self.compiled.resize(library.traces.len(), false);
        if self.entries[site].is_some() && self.compiled[trace] {
            return None;
        }
        let wait = &mut self.waits[site];
        wait.evaluations += 1;
        if wait.evaluations < wait.due.max(price) {
            return None;
        }
        wait.due = wait.evaluations + wait.evaluations / 2;
        let sites = self.neighbourhood(library, site);
        let spent: u64 = sites.iter().map(|&site| self.waits[site].evaluations).sum();
        let traces: usize = sites.iter().map(|&site| library.sites[site].traces.len()).sum();
        (spent >= price * traces as u64).then_some(sites)
    }

    /// The sites that a site leads to, by the busiest traces first, for as many as fit a unit.
    /// A site whose code is good as it is comes last, and only to join a unit that is small.
    fn neighbourhood(&self, library: &Library, first: SiteId) -> Sites {
        let is_waiting =
            |site: SiteId| self.entries[site].is_none() || self.waits[site].evaluations > 0;
        let (mut sites, mut traces) = (Sites::default(), 0);
        let mut frontier = BinaryHeap::from([(true, 0, first)]);
        while let Some((waits, _, site)) = frontier.pop() {
            if traces >= if waits { MOST_TRACES } else { SMALL } {
                break;
            }
            if runnable(library, site).next().is_some() && sites.insert(site) {
                for trace in runnable(library, site).map(|id| &library.traces[id]) {
                    frontier.extend(trace.next.map(|next| (is_waiting(next), trace.runs, next)));
                    traces += 1;
                }
            }
        }
        sites
    }

    /// Makes a unit, and tells whether it could. The units that it replaces are freed, so none may
    /// have a mailbox waiting.
    pub fn compile(
        &mut self,
        kernel: &Kernel,
        library: &Library,
        words: &mut Words,
        sites: Sites,
    ) -> bool {
        let build = |function: &mut _, config| {
            emit::unit(function, config, kernel, library, words, &mut self.layout, &sites);
        };
        // Where the host refuses executable memory, the evaluator carries on.
        let Some(code) = Code::compile(self.isa.clone(), build) else { return false };
        let margin = margin(library, &sites);
        let traces: Vec<TraceId> = sites.iter().flat_map(|&site| runnable(library, site)).collect();
        traces.iter().for_each(|&trace| self.compiled[trace] = true);
        self.made += 1;
        for (place, &site) in sites.iter().enumerate() {
            (self.entries[site], self.waits[site]) = (Some((self.made, place)), Wait::default());
        }
        self.units.insert(self.made, Unit { code, sites, traces, margin, has_run: false });
        self.units.retain(|&name, unit| {
            unit.sites.iter().any(|&site| self.entries[site].is_some_and(|entry| entry.0 == name))
        });
        true
    }
}

/// The most rules of the program that begin on a way through these sites that visits none twice.
fn margin(library: &Library, sites: &Sites) -> i64 {
    let steps = |&site| runnable(library, site).map(|id| library.traces[id].residue.steps()).max();
    sites.iter().filter_map(steps).sum::<u64>() as i64
}

/// The traces of a site that do not hand over to the stepper.
fn runnable(library: &Library, site: SiteId) -> impl Iterator<Item = TraceId> + '_ {
    library.sites[site].traces.iter().copied().filter(|&id| library.traces[id].next.is_some())
}

//! Machine code for the traces that run often.
//!
//! A *unit* is one function that holds a [`region`] of sites, so that going from one to the next is
//! a jump. Cranelift frees code a module at a time, and each unit is a module of its own.

mod abi;
mod commit;
mod contract;
mod emit;
mod layout;
mod lower;
mod region;
mod tree;

use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use rustc_hash::FxHashSet;

use super::library::Library;
use super::trace::{SiteId, TraceId};
use super::words::{self, COUNTER, Words};
use crate::kernel::Kernel;
use abi::{Code, Session};
use layout::Layout;
pub use region::{Policy, Region};

/// Why a unit has returned.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    /// The site is not one of its own, or the fuel is low.
    Arrived,
    /// None of the traces that it has for the site fits.
    Missed,
    /// The site's contract does not hold.
    Refused,
}

impl Exit {
    fn pack(self, site: SiteId) -> i64 {
        site as i64 * 4 + self as i64
    }

    fn unpack(packed: i64) -> (Exit, SiteId) {
        ([Exit::Arrived, Exit::Missed, Exit::Refused][packed as usize % 4], packed as usize / 4)
    }
}

struct Unit {
    code: Code,
    region: Region,
    /// The most rules of the program that can begin between two of its checks of the fuel.
    margin: i64,
    /// Whether it has run since the mailboxes were last replayed.
    has_run: bool,
}

pub struct Native {
    pub policy: Policy,
    isa: OwnedTargetIsa,
    layout: Layout,
    units: Vec<Option<Unit>>,
    /// For each site, its newest unit and its place there.
    entries: Vec<Option<(usize, usize)>>,
    /// The units that have run since the mailboxes were last replayed.
    ran: Vec<usize>,
}

/// Whether Cranelift has all the instructions that we use for an architecture. For `riscv64`, say,
/// it has no multiplication that reports overflow.
fn is_supported(architecture: &str) -> bool {
    matches!(architecture, "x86_64" | "aarch64")
}

/// The instruction set of this host, if there can be native code for it.
pub fn host() -> Option<OwnedTargetIsa> {
    let mut flags = settings::builder();
    for (name, value) in [
        // Traces arrive folded and without repeats, so the optimizer would only cost time.
        ("opt_level", "none"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("unwind_info", "false"),
        // The counter is changed by every trace, and must never be spilled.
        ("enable_pinned_reg", "true"),
        // A large unit's frame may be larger than the stack's guard page.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).ok()?;
    }
    let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
    (is_supported(std::env::consts::ARCH) && isa.pointer_bits() == 64).then_some(isa)
}

impl Native {
    pub fn new(isa: OwnedTargetIsa, policy: Policy) -> Native {
        let (layout, units, entries, ran) = Default::default();
        Native { policy, isa, layout, units, entries, ran }
    }

    fn unit_of(&self, site: SiteId) -> Option<&Unit> {
        self.units[(*self.entries.get(site)?)?.0].as_ref()
    }

    pub fn has_site(&self, site: SiteId) -> bool {
        self.unit_of(site).is_some()
    }

    /// Whether the newest code for a site has this trace.
    pub fn has_trace(&self, site: SiteId, trace: TraceId) -> bool {
        self.unit_of(site).is_some_and(|unit| unit.region.sites[&site].contains(&trace))
    }

    /// Whether any code has it.
    pub fn has_trace_anywhere(&self, site: SiteId, trace: TraceId) -> bool {
        let has_it =
            |unit: &Unit| unit.region.sites.get(&site).is_some_and(|it| it.contains(&trace));
        self.units.iter().flatten().any(has_it)
    }

    /// The fuel below which a site's unit will not run.
    pub fn margin(&self, site: SiteId) -> i64 {
        self.unit_of(site).map_or(0, |unit| unit.margin)
    }

    /// Runs native code from a site for as long as there is any, and gives the site reached.
    #[allow(unsafe_code)]
    pub fn run(
        &mut self,
        kernel: &mut Kernel,
        library: &Library,
        words: &mut Words,
        mut site: SiteId,
    ) -> SiteId {
        let session =
            self.has_site(site).then(|| Session::open(kernel, library, &self.layout, words));
        let Some(mut session) = session.flatten() else { return site };
        let mut last: Option<(usize, Exit)> = None;
        while let Some(&Some((number, place))) = self.entries.get(site)
            && let Some(unit) = &mut self.units[number]
            && words::fuel(session.word(COUNTER)) >= unit.margin
        {
            match last {
                Some((same, Exit::Refused)) if same == number => {
                    self.policy.note_refusal(site);
                    break;
                }
                Some((same, Exit::Missed)) if same == number => break,
                Some(_) if self.policy.note_crossing(site) => break,
                _ => {}
            }
            if !std::mem::replace(&mut unit.has_run, true) {
                self.ran.push(number);
            }
            // SAFETY: a `Native` is made with its library and its words, and dropped with them when
            // the shape of a row changes. See `Driver::check_assumptions`.
            let (exit, reached) = Exit::unpack(unsafe { session.enter(&unit.code, place) });
            (site, last) = (reached, Some((number, exit)));
        }
        site
    }

    /// Adds the traces of the units that have run, which then count as not having run.
    pub fn take_traces(&mut self, traces: &mut Vec<TraceId>) {
        for number in self.ran.drain(..) {
            if let Some(unit) = &mut self.units[number] {
                unit.has_run = false;
                traces.extend(unit.region.traces());
            }
        }
    }

    /// Forgets what the helpers have said about definitions.
    pub fn forget_answers(&self, words: &mut Words) {
        self.layout.forget_answers(words);
    }

    /// Frees the units that hold any of these sites or traces. None may have a mailbox waiting.
    pub fn drop_outdated(&mut self, sites: &[SiteId], traces: &[TraceId]) {
        let traces: FxHashSet<&TraceId> = traces.iter().collect();
        self.drop_units(|_, Unit { region, .. }, _| {
            sites.iter().any(|site| region.sites.contains_key(site))
                || region.traces().any(|trace| traces.contains(&trace))
        });
    }

    /// Frees the units that a region will replace, and gives the traces of those that stay.
    pub fn make_way_for(&mut self, new: &Region) -> Vec<TraceId> {
        self.drop_units(|number, unit, entries| {
            let is_own = |site: &&SiteId| entries[**site].is_some_and(|it| it.0 == number);
            unit.region.sites.keys().filter(is_own).all(|site| new.sites.contains_key(site))
        });
        self.units.iter().flatten().flat_map(|unit| unit.region.traces()).collect()
    }

    fn drop_units(&mut self, goes: impl Fn(usize, &Unit, &[Option<(usize, usize)>]) -> bool) {
        for (number, slot) in self.units.iter_mut().enumerate() {
            let Some(unit) = slot.take_if(|unit| goes(number, unit, &self.entries)) else {
                continue;
            };
            for &site in unit.region.sites.keys() {
                self.entries[site].take_if(|&mut (newest, _)| newest == number);
            }
        }
    }

    /// Makes a unit, and tells whether it could.
    #[allow(unsafe_code)]
    pub fn compile(
        &mut self,
        kernel: &Kernel,
        library: &Library,
        words: &mut Words,
        region: Region,
    ) -> bool {
        self.policy.note_compiled(&region);
        let build = |function: &mut _, config| {
            emit::unit(function, config, (kernel, library), (words, &mut self.layout), &region);
        };
        // SAFETY: `emit` follows the traces, and a trace guards the pool of an origin before it loads
        // or stores there. Where the host refuses executable memory, the evaluator carries on.
        let Some(code) = (unsafe { Code::compile(self.isa.clone(), build) }) else { return false };
        let number = self.units.iter().position(Option::is_none).unwrap_or(self.units.len());
        self.units.resize_with(self.units.len().max(number + 1), || None);
        self.entries.resize(library.sites.len(), None);
        for (place, &site) in region.sites.keys().enumerate() {
            self.entries[site] = Some((number, place));
        }
        self.units[number] =
            Some(Unit { code, margin: region.margin(library), region, has_run: false });
        true
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_host_that_lacks_an_instruction_is_left_to_the_stepper() {
        assert!(super::is_supported("x86_64") && !super::is_supported("riscv64"));
    }

    #[test]
    fn large_frames_probe_the_stack() {
        assert!(super::host().is_none_or(|isa| isa.flags().enable_probestack()));
    }
}

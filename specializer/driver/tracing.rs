//! When a site gets a trace, of what length, and what is learned from one that comes to nothing.

use super::{Driver, Ledger, StartOver};
use crate::specializer::Run;
use crate::specializer::evaluator::Miss;
use crate::specializer::library::{Library, Verdict};
use crate::specializer::recorder::{self, Context, Lesson, Recording};
use crate::specializer::roles::Role;
use crate::specializer::trace::{Carriers, SiteId};
use crate::specializer::words::MOST_TICKS;

/// The most characters that may be written between two returns.
const OUTPUT: u64 = 1 << 22;
/// The misses after which a site that is known to matter gets another trace.
const FEW_MISSES: u32 = 1;
/// The most traces at a site whose traces go on from rule to rule, and at any site.
const MOST_LONG_TRACES: usize = 600;
const MOST_TRACES: usize = 1000;

impl Driver {
    /// Records a trace for a site at which none fits, if it is warm. Tells whether to try again.
    pub(super) fn record(
        &mut self,
        run: &mut Run,
        ledger: &mut Ledger,
        id: SiteId,
        miss: Miss,
    ) -> Result<bool, StartOver> {
        let (site, threshold) = (&mut self.library.sites[id], self.settings.threshold);
        site.misses = site.misses.saturating_add(1);
        ledger.account.traced(self.words.clock());
        // The rest of a rule is as warm as its first part, which is of little use without it.
        let is_rest = site.cuts > 0 && site.traces.is_empty();
        let enough = if site.is_wanted { threshold.min(FEW_MISSES) } else { threshold };
        let is_warm = site.misses > enough && ledger.account.is_solvent();
        if !(is_warm || is_rest) || site.traces.len() >= MOST_TRACES {
            return Ok(false);
        }
        self.replay(run.kernel);
        let verdict = self.record_now(run, ledger, id, miss);
        self.catch_up(ledger);
        match verdict {
            Verdict::StartOver => return Err(StartOver),
            Verdict::RecordAgain => return Ok(true),
            Verdict::Admitted => ledger.statistics.traces += 1,
            Verdict::Refused => {}
        }
        self.library.sites[id].misses = 0;
        let Some(trace) = self.library.traces.last().filter(|_| verdict == Verdict::Admitted)
        else {
            return Ok(false);
        };
        // A slice must not write or count too much, even if it is spent in this trace alone.
        let residue = &trace.residue;
        let each = |total: u64| total.div_ceil(residue.steps().max(1)).max(1);
        let most =
            (OUTPUT / each(residue.output.len() as u64)).min(MOST_TICKS / each(residue.ticks()));
        let fits = self.slice <= most;
        self.slice = self.slice.min(most);
        Ok(fits)
    }

    fn record_now(
        &mut self,
        run: &mut Run,
        ledger: &mut Ledger,
        id: SiteId,
        miss: Miss,
    ) -> Verdict {
        let library = &mut self.library;
        let site = &mut library.sites[id];
        if site.traces.len() >= MOST_LONG_TRACES
            && !std::mem::replace(&mut site.history.is_brief, true)
        {
            library.discard(id);
            return Verdict::RecordAgain;
        }
        match self.look_ahead(run, ledger, id, self.library.sites[id].is_hot) {
            Ok(recording) => {
                if let Some(head) = recording.route.head.filter(|_| self.library.sites[id].is_hot) {
                    self.library.paths.add_head(head);
                }
                self.library.admit((run.kernel, run.tower, &mut self.words), id, miss, recording)
            }
            Err(lesson) => self.learn(id, lesson),
        }
    }

    /// Makes a recording. No mailbox may be waiting.
    fn look_ahead(
        &mut self,
        run: &mut Run,
        ledger: &mut Ledger,
        id: SiteId,
        is_long: bool,
    ) -> Result<Recording, Lesson> {
        let library = &mut self.library;
        if library.traces.is_empty() {
            library.assumptions.set_boundaries(run.kernel);
        }
        let context = Context {
            kernel: run.kernel,
            tower: run.tower,
            assumptions: &library.assumptions,
            paths: &library.paths,
            site: &library.sites[id],
            site_id: id,
            words: &self.words.0,
            is_long: is_long && !self.settings.rule_by_rule,
        };
        let (recorded, effort) =
            recorder::record(context, (&mut library.exprs, &mut self.memory), run.stepper);
        ledger.account.recorded(effort);
        recorded
    }

    /// The first rule of a loop to grow hot is seldom the best to begin at. So a long recording is
    /// made only to find the loop's head, and it is the head that gets long traces.
    pub(super) fn promote(&mut self, run: &mut Run, ledger: &mut Ledger, id: SiteId) {
        self.replay(run.kernel);
        let mut chosen = id;
        let site = &mut self.library.sites[id];
        if self.settings.threshold > 0
            && !std::mem::replace(&mut site.history.has_looked_ahead, true)
            && let Ok(Recording { route, .. }) = self.look_ahead(run, ledger, id, true)
            && let Some(head) = route.head
        {
            self.library.paths.add_head(head);
            self.library.cover(&route.keys);
            (chosen, self.library.sites[id].heat) = (self.library.site(run.tower, head.key), 0);
        }
        self.library.promote(chosen);
        self.catch_up(ledger);
    }

    fn learn(&mut self, id: SiteId, lesson: Lesson) -> Verdict {
        let Library { assumptions, sites, .. } = &mut self.library;
        match lesson {
            Lesson::Scattered(column) => {
                assumptions.note_scattered(column);
                return Verdict::StartOver;
            }
            Lesson::Carriers => {
                let history = &mut sites[id].history;
                let were_same = history.carriers == Carriers::Same;
                history.carriers = if were_same { Carriers::Shifted } else { Carriers::Unrelated };
                history
                    .pins
                    .retain(|_, nodes| assumptions.roles.of(nodes[0].pool()) != Role::Carrier);
            }
            Lesson::Large(value) => {
                assumptions.large.insert(value);
                sites[id].history.small.remove(&value);
            }
            Lesson::Megamorphic(value) => _ = sites[id].history.megamorphic.insert(value),
        }
        // The more general traces will cover the old ones, which are not worth a unit's code though.
        if !self.native.has_site(id) {
            self.library.discard(id);
        }
        Verdict::RecordAgain
    }
}

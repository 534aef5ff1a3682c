//! When to compile, and which sites to compile together.
//!
//! Nobody knows how long a loop will go on. So a site is compiled once the time lost for want of
//! native code has come to a share of what compiling will take, and the run is then never much
//! worse than if it had known. Time is lost in the evaluator, and in going from one unit to another.
//! All is counted in the time that the evaluator takes for one operation.

use std::collections::BinaryHeap;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::specializer::library::Library;
use crate::specializer::trace::{SiteId, TraceId};

/// The operations in the largest unit, and in one that is not worth compiling in parts.
const LARGEST: u64 = 30_000;
const SMALL: u64 = 1000;
/// The time that it takes to leave native code and come back, and to go from unit to unit.
const DETOUR: u64 = 50;
const CROSSING: u64 = 4;

/// The sites of a unit, each with the traces that it is to have, the busiest first.
#[derive(Default)]
pub struct Region {
    pub sites: IndexMap<SiteId, Vec<TraceId>, FxBuildHasher>,
    /// The sites whose contracts have asked too much.
    pub cautious: FxHashSet<SiteId>,
    weight: u64,
}

/// What has been lost at a site since it was last compiled.
#[derive(Clone, Copy, Default)]
struct Loss {
    evaluating: u64,
    crossing: u64,
    /// The loss at which compiling is next considered.
    due: u64,
    /// How often the site has been compiled. Each time makes the next more reluctant.
    times: u32,
    /// How often its contract has been broken.
    refusals: u64,
}

pub struct Policy {
    /// What must be lost for each operation that is compiled.
    price: u64,
    losses: Vec<Loss>,
}

impl Region {
    pub fn traces(&self) -> impl Iterator<Item = TraceId> {
        self.sites.values().flatten().copied()
    }

    /// The most rules of the program that begin on a way through it that visits no site twice.
    pub fn margin(&self, library: &Library) -> i64 {
        let steps = |traces: &Vec<TraceId>| {
            traces.iter().map(|&id| library.traces[id].residue.steps()).max()
        };
        self.sites.values().filter_map(steps).sum::<u64>() as i64
    }
}

impl Policy {
    pub fn new(price: u64) -> Policy {
        Policy { price, losses: Vec::new() }
    }

    fn loss(&mut self, site: SiteId) -> &mut Loss {
        if self.losses.len() <= site {
            self.losses.resize(site + 1, Loss::default());
        }
        &mut self.losses[site]
    }

    pub fn note_evaluation(&mut self, site: SiteId, weight: u64, is_detour: bool) {
        self.loss(site).evaluating += weight + if is_detour { DETOUR } else { 0 };
    }

    pub fn note_refusal(&mut self, site: SiteId) {
        self.loss(site).refusals += 1;
        self.loss(site).evaluating += DETOUR;
    }

    /// Tells whether it is time to consider compiling.
    #[inline]
    pub fn note_crossing(&mut self, site: SiteId) -> bool {
        let loss = self.loss(site);
        loss.crossing += CROSSING;
        loss.evaluating + loss.crossing >= loss.due
    }

    pub fn note_compiled(&mut self, region: &Region) {
        for &site in region.sites.keys() {
            let (due, Loss { times, refusals, .. }) = (self.price * DETOUR, *self.loss(site));
            *self.loss(site) = Loss { due, times: times + 1, refusals, ..Loss::default() };
        }
    }

    /// What to compile, if the time has come for a site: all that it leads to, or failing that the
    /// part which is still being evaluated.
    pub fn consider(&mut self, library: &Library, site: SiteId) -> Option<Region> {
        let (price, loss) = (self.price, self.loss(site));
        let lost = loss.evaluating + loss.crossing;
        if lost < loss.due.max(price * DETOUR).max(1) {
            return None;
        }
        loss.due = lost + lost / 4;
        let reluctance = u64::from(loss.times.max(1));
        self.loss(library.sites.len());
        let total = |region: &Region, part: fn(&Loss) -> u64| -> u64 {
            region.sites.keys().map(|&site| part(&self.losses[site])).sum()
        };
        let whole = self.region(library, site, |_| true);
        if whole.sites.is_empty() {
            return None;
        }
        let cost = whole.weight * price.max(DETOUR) * reluctance;
        if total(&whole, |loss| loss.evaluating + loss.crossing) >= cost {
            return Some(whole);
        }
        let waiting = self.region(library, site, |loss| loss.evaluating > 0);
        let lost = total(&waiting, |loss| loss.evaluating);
        if waiting.sites.is_empty() || lost < waiting.weight * price {
            return None;
        }
        Some(if whole.weight <= (4 * price).min(SMALL).max(2 * waiting.weight) {
            whole
        } else {
            waiting
        })
    }

    /// The sites that a site leads to, by the busiest traces first, for as many as fit a unit.
    fn region(&self, library: &Library, first: SiteId, wants: fn(&Loss) -> bool) -> Region {
        let (mut region, mut frontier) = (Region::default(), BinaryHeap::from([(0, first)]));
        // A trace that has seldom run is left to the evaluator.
        let is_worthwhile = |&id: &TraceId| {
            library.traces[id].next.is_some() && library.traces[id].runs >= (self.price / 32).max(1)
        };
        while let Some((_, site)) = frontier.pop().filter(|_| region.weight < LARGEST) {
            if region.sites.contains_key(&site)
                || !library.sites[site].is_hot
                || !wants(&self.losses[site])
            {
                continue;
            }
            let mut traces = library.sites[site].traces.clone();
            traces.retain(is_worthwhile);
            traces.sort_by_key(|&id| std::cmp::Reverse(library.traces[id].runs));
            for trace in traces.iter().map(|&id| &library.traces[id]) {
                frontier.extend(trace.next.map(|next| (trace.runs, next)));
                region.weight += trace.weight();
            }
            if self.losses[site].refusals > self.price {
                region.cautious.insert(site);
            }
            if !traces.is_empty() {
                region.sites.insert(site, traces);
            }
        }
        region
    }
}

//! Runs one program under two definitions, a step of each in turn, up to the first at which they
//! part.

use std::io;
use std::sync::atomic::Ordering;

use super::deciders::{self, Deciders};
pub use super::side::Row;
use super::side::{Input, Side, differences, links};
use super::{Strictness, changes};
use crate::bootstrap::{Refusal, Setup};
use crate::machine::{Budget, Host, Limit, Machine, Outcome};
use crate::tools::verify::case::Arrow;

/// When one side has done its step, the other is taken to loop once it has used this many times as
/// many of its rules, and [`GRACE`] more.
const TIMEOUT_FACTOR: u64 = 100;
const GRACE: u64 = 1 << 22;

pub enum Verdict {
    /// The runs have ended alike, normally or in an error.
    Agree {
        steps: u64,
        ending: String,
        /// How their bookkeeping differs at the end, if it does and was not to count.
        bookkeeping: Option<Row>,
    },
    Part(Box<Parting>),
    /// A limit came before an end or a difference did.
    Undecided {
        steps: u64,
        limit: Limit,
    },
    Host(io::Error),
}

pub struct Parting {
    /// Which step it is, and its rule.
    pub step: String,
    pub rows: Vec<Row>,
    pub deciders: Deciders,
}

/// A run of one program under two definitions.
pub struct Pair<'a> {
    /// As they were before they began.
    fresh: [Side; 2],
    input: Input<'a>,
    /// The links to set at the first error, after which the runs are carried on.
    mends: &'a [Arrow],
    strictness: Strictness,
    budget: &'a Budget,
}

impl<'a> Pair<'a> {
    /// `setup` has the definition that is to be held against the built-in one. Nothing is written
    /// to `host`.
    pub fn new(
        setup: &Setup,
        host: &'a mut dyn Host,
        mends: &'a [Arrow],
        strictness: Strictness,
        budget: &'a Budget,
    ) -> Result<Pair<'a>, Refusal> {
        let fresh = [Machine::new(&super::built_in(setup))?, Machine::new(setup)?].map(Side::new);
        Ok(Pair { fresh, input: Input::new(host), mends, strictness, budget })
    }

    /// The two machines, to be equipped before they run.
    pub fn machines(&mut self) -> impl Iterator<Item = &mut Machine> {
        self.fresh.iter_mut().map(|side| &mut side.machine)
    }

    pub fn compare(mut self) -> Verdict {
        let (mut sides, mut mends) = (self.fresh.clone(), self.mends);
        for side in &mut sides {
            side.machine.kernel.graph.journal = Some(Vec::new());
        }
        let mut turns = 0;
        loop {
            let (rule, steps) = (sides[0].machine.rule(0), sides[0].machine.count(0));
            let outcomes = match self.step_both(&mut sides) {
                Ok(outcomes) => outcomes,
                Err(Outcome::Host(error)) => return Verdict::Host(error),
                Err(Outcome::Limit(limit)) => return Verdict::Undecided { steps, limit },
                Err(_) => return Verdict::Undecided { steps, limit: Limit::Interrupt },
            };
            let rows = differences(&sides, &outcomes, self.strictness);
            if !rows.is_empty() {
                let step = sides[0].name_step(rule, turns);
                return Verdict::Part(Box::new(Parting {
                    step,
                    rows,
                    deciders: self.replay(turns),
                }));
            }
            turns += 1;
            match &outcomes[0] {
                Some(Outcome::Paused) => {}
                Some(failed @ Outcome::Failed(_)) if !mends.is_empty() => {
                    sides.iter_mut().for_each(|side| side.mend(failed, mends));
                    mends = &[];
                }
                ending => {
                    return Verdict::Agree {
                        steps: sides[0].machine.count(0),
                        ending: sides[0].ending(ending),
                        bookkeeping: links(&sides, Strictness::Exact).into_iter().next(),
                    };
                }
            }
        }
    }

    /// Gives each side's outcome, or none for one that loops. The error is a limit or a failure
    /// of the host.
    fn step_both(&mut self, sides: &mut [Side; 2]) -> Result<[Option<Outcome>; 2], Outcome> {
        let slice = Budget { interrupt: Default::default(), ..self.budget.clone() };
        let began = sides.each_ref().map(|side| side.machine.stepper.count);
        let mut outcomes = [None, None];
        sides.iter_mut().for_each(Side::begin_step);
        loop {
            for (side, outcome) in sides.iter_mut().zip(&mut outcomes) {
                if outcome.is_some() {
                    continue;
                }
                slice.interrupt.store(true, Ordering::Relaxed);
                match side.step(&mut self.input, &slice, self.strictness) {
                    Outcome::Limit(Limit::Interrupt) => {}
                    ended @ (Outcome::Limit(_) | Outcome::Host(_)) => return Err(ended),
                    done => *outcome = Some(done),
                }
            }
            let used = [0, 1].map(|side| sides[side].machine.stepper.count - began[side]);
            let is_over = |side: usize| {
                outcomes[side].is_some()
                    || outcomes[1 - side].is_some()
                        && used[side] > used[1 - side] * TIMEOUT_FACTOR + GRACE
            };
            let limit = sides.iter().find_map(|side| self.budget.exceeded(&side.machine.kernel));
            match limit {
                Some(limit) => return Err(Outcome::Limit(limit)),
                None if is_over(0) && is_over(1) => return Ok(outcomes),
                None => {}
            }
        }
    }

    /// Runs both sides again for as many turns as they agreed, and looks into the next.
    fn replay(mut self, turns: u64) -> Deciders {
        let changes = changes::between(self.fresh.each_ref().map(|side| &side.machine.kernel));
        // The first run has shown that these steps end, so the deadline need not cut them short.
        let budget = Budget { memory: self.budget.memory, ..Budget::default() };
        let paths = self.fresh.map(|mut side| {
            let mut mends = self.mends;
            for _ in 0..turns {
                let outcome = side.step(&mut self.input, &budget, self.strictness);
                if let Outcome::Failed(_) = outcome {
                    side.mend(&outcome, std::mem::take(&mut mends));
                }
            }
            side.path_of_next_step(&mut self.input, &budget)
        });
        deciders::deciders(paths, &changes)
    }
}

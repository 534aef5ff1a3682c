//! The requests that move the run: on to a breakpoint, by steps, and back.

use std::io;
use std::time::{Duration, Instant};

use super::naming::slip;
use super::narration::Narrator;
use super::points::{Hit, Point};
use super::session::{Desk, Halt, Session, Trouble};
use crate::machine::{Budget, Host, Limit, Outcome};
use crate::tools::debugger::grammar::commands::Unit;
use crate::tools::debugger::grammar::requests::Slip;
use crate::tools::diagnostics;
use crate::tools::inspect::events::Event;
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::state;
use crate::tools::inspect::stepping::{Follower, Grain, Position, Step};

/// How many steps are taken between two looks at the budget.
const STEPS_PER_LOOK: usize = 256;

/// How long a run that has been stopped gets to reach a place that the user can make sense of.
const SETTLING: Duration = Duration::from_millis(200);

/// How far a series of steps goes, and what it tells of.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Steps(u64),
    /// The next rule that is not within a call. Nothing within a call is told.
    SameDepth,
    /// The return of the current function, of which only the rest is told.
    Return,
}

impl Session {
    pub(super) fn resume(&mut self, desk: &mut dyn Desk) -> Result<String, Trouble> {
        self.require_unended()?;
        let budget = desk.budget(self.machine());
        let (outcome, told) = match self.points.pace(self.level, self.machine().tower.top()) {
            None => (self.timeline.run(desk, &budget), String::new()),
            Some(pace) => self.run_to_point(pace, desk, &budget),
        };
        desk.say(&told)?;
        Ok(self.arrive(outcome, &budget, desk)?)
    }

    fn run_to_point(
        &mut self,
        pace: usize,
        host: &mut dyn Host,
        budget: &Budget,
    ) -> (Outcome, String) {
        let (mut hits, mut top_rule) = (Vec::new(), self.machine().stepper.rule);
        let mut outcome = Outcome::Paused;
        while hits.is_empty() && matches!(outcome, Outcome::Paused) {
            outcome = self.timeline.advance(host, |machine, host| {
                for _ in 0..STEPS_PER_LOOK {
                    top_rule = machine.stepper.rule;
                    let outcome = machine.step(pace, host, budget);
                    hits = self.points.look(machine);
                    if !hits.is_empty() || !matches!(outcome, Outcome::Paused) {
                        return outcome;
                    }
                }
                budget.exceeded(&machine.kernel).map_or(Outcome::Paused, Outcome::Limit)
            });
        }
        self.map.update(&self.timeline.machine().kernel);
        let mut told = self.tell_of(&hits);
        let at_breakpoint = hits.iter().any(|(_, point)| matches!(point, Point::Break { .. }));
        if hits.iter().any(|(_, point)| matches!(point, Point::Watch { .. })) {
            let writer = match Position::of(self.machine(), self.level) {
                _ if self.level == self.machine().tower.top() => self.view().spot(top_rule, None),
                Position { rule, link, .. } => self.view().spot(rule, link.map(|at| at.0)),
            };
            told += &format!("changed in {writer}\n");
            if !at_breakpoint && matches!(outcome, Outcome::Paused) {
                outcome = self.settle(Grain::Link, host, budget);
                let hits = self.points.look(self.timeline.machine());
                told += &self.tell_of(&hits);
            }
        }
        (outcome, told)
    }

    /// Lines for the points that have been hit. A breakpoint also turns the session to its level.
    fn tell_of(&mut self, hits: &[Hit]) -> String {
        for (_, point) in hits {
            if let Point::Break { level, .. } = point {
                self.level = *level;
            }
        }
        hits.iter().map(|&hit| self.view().point(hit)).collect()
    }

    /// Finishes the link or the rule in hand, unless that needs input or takes long.
    fn settle(&mut self, grain: Grain, host: &mut dyn Host, budget: &Budget) -> Outcome {
        if self.machine().beginning() <= self.level {
            return Outcome::Paused;
        }
        let brief = Budget { deadline: Some(Instant::now() + SETTLING), ..budget.clone() };
        let mut follower = Follower::new(self.machine(), self.level);
        let step = self
            .timeline
            .advance(&mut Deaf(host), |machine, host| follower.step(machine, grain, host, &brief));
        match step.outcome {
            Outcome::Limit(Limit::Time | Limit::Interrupt) => Outcome::Paused,
            outcome => outcome,
        }
    }

    pub(super) fn step(
        &mut self,
        unit: Unit,
        count: u64,
        desk: &mut dyn Desk,
    ) -> Result<String, Trouble> {
        self.walk(self.grain(unit)?, Goal::Steps(count), desk)
    }

    pub(super) fn next(&mut self, desk: &mut dyn Desk) -> Result<String, Trouble> {
        self.walk(Grain::Rule, Goal::SameDepth, desk)
    }

    pub(super) fn finish(&mut self, desk: &mut dyn Desk) -> Result<String, Trouble> {
        self.require_unended()?;
        if state::callers(self.machine(), self.level).is_empty() {
            return Err(slip("no function is running").into());
        }
        self.walk(Grain::Link, Goal::Return, desk)
    }

    fn walk(&mut self, grain: Grain, goal: Goal, desk: &mut dyn Desk) -> Result<String, Trouble> {
        self.require_unended()?;
        let budget = desk.budget(self.machine());
        let mut follower = Follower::new(self.machine(), self.level);
        let mut narrator = Narrator::default();
        let (mut taken, mut depth) = (0, 0i64);
        loop {
            let Step { events, outcome } = self
                .timeline
                .advance(desk, |machine, host| follower.step(machine, grain, host, &budget));
            self.map.update(&self.timeline.machine().kernel);
            for event in &events {
                depth -= i64::from(matches!(event, Event::Returned { .. }));
                let is_told = match goal {
                    // The prompt has just said which rule begins.
                    _ if taken == 0 && matches!(event, Event::Began { .. }) => false,
                    Goal::Steps(_) => true,
                    Goal::SameDepth => depth <= 0,
                    Goal::Return => depth < 0,
                };
                if is_told {
                    narrator.hear(&self.view(), event);
                }
                depth += i64::from(matches!(event, Event::Called { .. }));
            }
            taken += 1;
            let hits = self.points.look(self.timeline.machine());
            let is_over = !hits.is_empty()
                || !matches!(outcome, Outcome::Paused)
                || goal.is_reached(taken, depth);
            if is_over {
                narrator.pause();
                desk.say(&(narrator.take("") + &self.tell_of(&hits)))?;
                return Ok(self.arrive(outcome, &budget, desk)?);
            }
            desk.say(&narrator.take(""))?;
        }
    }

    pub(super) fn back(
        &mut self,
        unit: Unit,
        count: u64,
        desk: &mut dyn Desk,
    ) -> Result<String, Trouble> {
        let whole_way = self.timeline.back(self.level, self.grain(unit)?, count, desk);
        self.map = SourceMap::of(&self.machine().kernel);
        self.points.look(self.timeline.machine());
        self.halt = if self.machine().has_stopped() { Halt::Ended } else { Halt::Paused };
        let remark = if whole_way { "" } else { "the recorded run begins here\n" };
        Ok(format!("{remark}{}", self.view().whereabouts()))
    }

    /// Takes note of how a run has stopped, reports any error, and gives the line to show next.
    pub fn arrive(
        &mut self,
        outcome: Outcome,
        budget: &Budget,
        desk: &mut dyn Desk,
    ) -> io::Result<String> {
        let interrupted = matches!(outcome, Outcome::Limit(Limit::Interrupt));
        let outcome = if interrupted { self.settle(Grain::Rule, desk, budget) } else { outcome };
        self.map.update(&self.timeline.machine().kernel);
        self.points.look(self.timeline.machine());
        self.halt = match outcome {
            Outcome::Host(error) => return Err(error),
            Outcome::Paused => Halt::Paused,
            Outcome::Stopped => Halt::Ended,
            Outcome::Failed(report) => {
                desk.complain(&diagnostics::of_report(self.machine(), &report), false);
                self.level = self.level.max(report.level.min(self.machine().tower.top()));
                Halt::Failed
            }
            Outcome::Limit(limit) => {
                desk.complain(&diagnostics::of_limit(self.machine(), limit, budget), false);
                Halt::Limit
            }
        };
        // The terminal has echoed `^C`, and no line end.
        let remark = if interrupted { "\ninterrupted\n" } else { "" };
        Ok(format!("{remark}{}", self.view().whereabouts()))
    }

    fn require_unended(&self) -> Result<(), Slip> {
        if self.machine().has_stopped() {
            return Err(slip("the program has ended; `/back` goes back into it"));
        }
        Ok(())
    }

    fn grain(&self, unit: Unit) -> Result<Grain, Slip> {
        match unit {
            Unit::Rule => Ok(Grain::Rule),
            _ if self.level == self.machine().tower.top() => Err(slip(
                "the kernel runs this level's rules whole; add one to `--levels` to see their links",
            )),
            Unit::Phase => Ok(Grain::Phase),
            Unit::Link => Ok(Grain::Link),
        }
    }
}

impl Goal {
    fn is_reached(self, taken: u64, depth: i64) -> bool {
        match self {
            Goal::Steps(count) => taken >= count,
            Goal::SameDepth => depth <= 0,
            Goal::Return => depth < 0,
        }
    }
}

/// A host that gives no input, but stops the run where it would wait.
struct Deaf<'a>(&'a mut dyn Host);

impl Host for Deaf<'_> {
    fn read(&mut self) -> io::Result<Option<String>> {
        Err(io::ErrorKind::Interrupted.into())
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.0.write(text)
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        self.0.write_error(text)
    }
}

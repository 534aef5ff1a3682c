//! The requests that move the run: on to a breakpoint, by steps, and back.

use std::io;
use std::time::{Duration, Instant};

use super::breakpoints::{Hit, Point};
use super::naming::request_error;
use super::narration::Narrator;
use super::session::{Failure, Frontend, Halt, Session};
use crate::machine::{Budget, Host, Limit, Outcome};
use crate::tools::debugger::grammar::commands::Unit;
use crate::tools::debugger::grammar::requests::RequestError;
use crate::tools::diagnostics;
use crate::tools::inspect::events::Event;
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::state;
use crate::tools::inspect::stepping::{Follower, Grain, Position, Step};

/// How many steps are taken between two looks at the budget.
const STEPS_PER_BUDGET_CHECK: usize = 256;

/// An interrupt can strike in the middle of a link. The run gets this long to finish it, so that
/// the user is shown a state between two links or rules.
const GRACE_PERIOD: Duration = Duration::from_millis(200);

/// How far a series of steps goes, and what it tells of.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Steps(u64),
    /// The next rule that is not within a call. Nothing within a call is told.
    SameDepth,
    /// The return of the current function. Only what the caller then does is told.
    Return,
}

impl Session {
    pub(super) fn resume(&mut self, frontend: &mut dyn Frontend) -> Result<String, Failure> {
        self.require_unended()?;
        let budget = frontend.budget(self.machine());
        let (outcome, told) =
            match self.points.level_to_poll(self.level, self.machine().tower.top()) {
                None => (self.timeline.run(frontend, &budget), String::new()),
                Some(level_to_poll) => self.run_to_point(level_to_poll, frontend, &budget),
            };
        frontend.say(&told)?;
        Ok(self.arrive(outcome, &budget, frontend)?)
    }

    fn run_to_point(
        &mut self,
        level_to_poll: usize,
        host: &mut dyn Host,
        budget: &Budget,
    ) -> (Outcome, String) {
        let (mut hits, mut top_rule) = (Vec::new(), self.machine().stepper.rule);
        let mut outcome = Outcome::Paused;
        while hits.is_empty() && matches!(outcome, Outcome::Paused) {
            outcome = self.timeline.advance(host, |machine, host| {
                for _ in 0..STEPS_PER_BUDGET_CHECK {
                    top_rule = machine.stepper.rule;
                    let outcome = machine.step(level_to_poll, host, budget);
                    hits = self.points.poll(machine);
                    if !hits.is_empty() || !matches!(outcome, Outcome::Paused) {
                        return outcome;
                    }
                }
                budget.exceeded(&machine.kernel).map_or(Outcome::Paused, Outcome::Limit)
            });
        }
        self.map.update(&self.timeline.machine().kernel);
        let mut told = self.report_hits(&hits);
        let at_breakpoint = hits.iter().any(|(_, point)| matches!(point, Point::Break { .. }));
        if hits.iter().any(|(_, point)| matches!(point, Point::Watch { .. })) {
            let writer = match Position::of(self.machine(), self.level) {
                _ if self.level == self.machine().tower.top() => {
                    self.view().rule_and_link(top_rule, None)
                }
                Position { rule, link, .. } => self.view().rule_and_link(rule, link.map(|at| at.0)),
            };
            told += &format!("changed in {writer}\n");
            if !at_breakpoint && matches!(outcome, Outcome::Paused) {
                outcome = self.settle(Grain::Link, host, budget);
                let hits = self.points.poll(self.timeline.machine());
                told += &self.report_hits(&hits);
            }
        }
        (outcome, told)
    }

    /// Lines for the points that have been hit. A breakpoint also turns the session to its level.
    fn report_hits(&mut self, hits: &[Hit]) -> String {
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
        let brief = Budget { deadline: Some(Instant::now() + GRACE_PERIOD), ..budget.clone() };
        let mut follower = Follower::new(self.machine(), self.level);
        let step = self.timeline.advance(&mut NoInput(host), |machine, host| {
            follower.step(machine, grain, host, &brief)
        });
        match step.outcome {
            Outcome::Limit(Limit::Time | Limit::Interrupt) => Outcome::Paused,
            outcome => outcome,
        }
    }

    pub(super) fn step(
        &mut self,
        unit: Unit,
        count: u64,
        frontend: &mut dyn Frontend,
    ) -> Result<String, Failure> {
        self.walk(self.grain(unit)?, Goal::Steps(count), frontend)
    }

    pub(super) fn next(&mut self, frontend: &mut dyn Frontend) -> Result<String, Failure> {
        self.walk(Grain::Rule, Goal::SameDepth, frontend)
    }

    pub(super) fn finish(&mut self, frontend: &mut dyn Frontend) -> Result<String, Failure> {
        self.require_unended()?;
        if state::callers(self.machine(), self.level).is_empty() {
            return Err(request_error("no function is running").into());
        }
        self.walk(Grain::Link, Goal::Return, frontend)
    }

    fn walk(
        &mut self,
        grain: Grain,
        goal: Goal,
        frontend: &mut dyn Frontend,
    ) -> Result<String, Failure> {
        self.require_unended()?;
        let budget = frontend.budget(self.machine());
        let mut follower = Follower::new(self.machine(), self.level);
        let mut narrator = Narrator::default();
        let (mut taken, mut depth) = (0, 0i64);
        loop {
            let Step { events, outcome } = self
                .timeline
                .advance(frontend, |machine, host| follower.step(machine, grain, host, &budget));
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
                    narrator.observe(&self.view(), event);
                }
                depth += i64::from(matches!(event, Event::Called { .. }));
            }
            taken += 1;
            let hits = self.points.poll(self.timeline.machine());
            let is_over = !hits.is_empty()
                || !matches!(outcome, Outcome::Paused)
                || goal.is_reached(taken, depth);
            if is_over {
                narrator.pause();
                frontend.say(&(narrator.take("") + &self.report_hits(&hits)))?;
                return Ok(self.arrive(outcome, &budget, frontend)?);
            }
            frontend.say(&narrator.take(""))?;
        }
    }

    pub(super) fn back(
        &mut self,
        unit: Unit,
        count: u64,
        frontend: &mut dyn Frontend,
    ) -> Result<String, Failure> {
        let whole_way = self.timeline.back(self.level, self.grain(unit)?, count, frontend);
        self.map = SourceMap::of(&self.machine().kernel);
        self.points.poll(self.timeline.machine());
        self.halt = if self.machine().has_stopped() { Halt::Ended } else { Halt::Paused };
        let remark = if whole_way { "" } else { "the recorded run begins here\n" };
        Ok(format!("{remark}{}", self.view().location()))
    }

    /// Takes note of how a run has stopped, reports any error, and gives the line to show next.
    pub fn arrive(
        &mut self,
        outcome: Outcome,
        budget: &Budget,
        frontend: &mut dyn Frontend,
    ) -> io::Result<String> {
        let interrupted = matches!(outcome, Outcome::Limit(Limit::Interrupt));
        let outcome =
            if interrupted { self.settle(Grain::Rule, frontend, budget) } else { outcome };
        self.map.update(&self.timeline.machine().kernel);
        self.points.poll(self.timeline.machine());
        self.halt = match outcome {
            Outcome::Host(error) => return Err(error),
            Outcome::Paused => Halt::Paused,
            Outcome::Stopped => Halt::Ended,
            Outcome::Failed(report) => {
                frontend.complain(&diagnostics::of_report(self.machine(), &report), false);
                self.level = self.level.max(report.level.min(self.machine().tower.top()));
                Halt::Failed
            }
            Outcome::Limit(limit) => {
                frontend.complain(&diagnostics::of_limit(self.machine(), limit, budget), false);
                Halt::Limit
            }
        };
        // The terminal has echoed `^C`, and no line end.
        let remark = if interrupted { "\ninterrupted\n" } else { "" };
        Ok(format!("{remark}{}", self.view().location()))
    }

    fn require_unended(&self) -> Result<(), RequestError> {
        if self.machine().has_stopped() {
            return Err(request_error("the program has ended; `/back` goes back into it"));
        }
        Ok(())
    }

    fn grain(&self, unit: Unit) -> Result<Grain, RequestError> {
        match unit {
            Unit::Rule => Ok(Grain::Rule),
            _ if self.level == self.machine().tower.top() => Err(request_error(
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
struct NoInput<'a>(&'a mut dyn Host);

impl Host for NoInput<'_> {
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

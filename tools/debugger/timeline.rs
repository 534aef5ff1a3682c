//! A machine that can go back. Knows nothing of requests.
//!
//! A run is determined by its input, so an earlier moment is reached from a copy of the machine
//! that is earlier still. The clock is the top level's count of rules. Copies are taken as the run
//! goes, and thinned so that they lie further apart the older they are.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::recording::{IoCounts, Recording};
use crate::machine::{Budget, Host, Limit, Machine, Outcome};
use crate::tools::inspect::stepping::{Follower, Grain};

const MOST_CHECKPOINTS: usize = 64;
const MOST_BYTES: usize = 512 << 20;
const SHORTEST_INTERVAL: Duration = Duration::from_millis(200);
/// A copy that took 1 ms is followed by at least this many before the next, so that checkpoints
/// slow a run by only a few percent.
const RUNNING_PER_COPYING: u32 = 20;

#[derive(Clone)]
struct Checkpoint {
    machine: Machine,
    io_counts: IoCounts,
    /// Whether the user has just changed the graph, which no replay would do again.
    edited: bool,
}

pub struct Timeline {
    machine: Machine,
    recording: Recording,
    /// Oldest first. There is always one, and all are from the machine's past or present.
    checkpoints: Vec<Checkpoint>,
    next_due: Instant,
}

fn time(machine: &Machine) -> u64 {
    machine.stepper.count
}

/// How many of the program's own rules have begun.
fn steps(machine: &Machine) -> u64 {
    if machine.is_loaded() { machine.count(0) } else { 0 }
}

impl Timeline {
    /// A timeline that begins at this machine's present.
    pub fn new(mut machine: Machine) -> Timeline {
        let recording = Recording::default();
        machine.disk = machine.disk.map(|disk| recording.disk(disk));
        let (checkpoints, next_due) = (Vec::new(), Instant::now());
        let mut timeline = Timeline { machine, recording, checkpoints, next_due };
        timeline.keep(false);
        timeline
    }

    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    /// The input that the machine has stepped back from, and will read again.
    pub fn input_ahead(&self) -> String {
        self.recording.input_ahead()
    }

    /// Lets `motion` run the machine on, and do nothing else to it.
    pub fn advance<T>(
        &mut self,
        host: &mut dyn Host,
        motion: impl FnOnce(&mut Machine, &mut dyn Host) -> T,
    ) -> T {
        let result = motion(&mut self.machine, &mut self.recording.host(host));
        if Instant::now() >= self.next_due {
            self.keep(false);
        }
        result
    }

    /// Runs at full speed, until the program ends or the budget does.
    pub fn run(&mut self, host: &mut dyn Host, budget: &Budget) -> Outcome {
        loop {
            let due = budget.deadline.map_or(self.next_due, |last| last.min(self.next_due));
            let memory = budget.memory.map(|most| most.saturating_sub(self.recording.bytes()));
            let stretch = Budget { deadline: Some(due), memory, ..budget.clone() };
            match self.advance(host, |machine, host| machine.run(host, &stretch)) {
                Outcome::Limit(Limit::Time)
                    if budget.deadline.is_none_or(|last| Instant::now() < last) => {}
                outcome => return outcome,
            }
        }
    }

    /// Lets `change` alter the machine. Going back to an earlier moment undoes that.
    pub fn edit(&mut self, change: impl FnOnce(&mut Machine)) {
        change(&mut self.machine);
        self.recording.diverge(self.recording.io_counts());
        self.keep(true);
    }

    /// Goes back over `count` steps of a level, and tells whether the timeline had that many.
    pub fn back(&mut self, level: usize, grain: Grain, count: u64, host: &mut dyn Host) -> bool {
        let mut left = count;
        if (level, grain) == (0, Grain::Rule) && count > 1 && steps(&self.machine) > 0 {
            let number = steps(&self.machine).saturating_sub(count - 2).max(1);
            left -= steps(&self.machine) - (number - 1);
            let found = self.checkpoints.iter().rposition(|old| steps(&old.machine) < number);
            self.replay_to_rule(found.unwrap_or(0), number, host);
            self.drop_later_checkpoints();
        }
        while left > 0 && time(&self.machine) > time(&self.checkpoints[0].machine) {
            left -= self.back_within_rule(level, grain, left, host);
            self.drop_later_checkpoints();
        }
        left == 0
    }

    /// Goes back as far as the beginning of the program's latest rule, or an edit, or by `most`
    /// steps, and says by how many.
    fn back_within_rule(
        &mut self,
        level: usize,
        grain: Grain,
        most: u64,
        host: &mut dyn Host,
    ) -> u64 {
        let (end, number) = (time(&self.machine), steps(&self.machine));
        let usable = |old: &Checkpoint| {
            time(&old.machine) < end && (old.edited || steps(&old.machine) < number)
        };
        self.replay_to_rule(self.checkpoints.iter().rposition(usable).unwrap_or(0), number, host);
        if (level, grain) == (0, Grain::Rule) {
            return 1;
        }
        let start = self.checkpoint(false);
        let mut stops = VecDeque::from([time(&self.machine)]);
        let mut follower = Follower::new(&self.machine, level);
        self.replay_to(end, host, |machine| {
            let is_stop = level == machine.tower.top()
                || (machine.beginning() <= level + 1
                    && follower.observe(machine, &mut Vec::new()) >= Some(grain));
            if is_stop && time(machine) < end {
                stops.push_back(time(machine));
                stops.drain(..stops.len() - most.min(stops.len() as u64) as usize);
            }
        });
        self.restore(start);
        self.replay_to(stops[0], host, |_| {});
        stops.len() as u64
    }

    /// Goes from a checkpoint to the beginning of the program's rule of this number, if it is later.
    fn replay_to_rule(&mut self, from: usize, number: u64, host: &mut dyn Host) {
        self.restore(self.checkpoints[from].clone());
        let (machine, host) = (&mut self.machine, &mut self.recording.host(host));
        let budget = Budget { steps: Some(number.saturating_sub(1)), ..Budget::default() };
        while steps(machine) < number {
            let before = time(machine);
            let outcome = match machine.load(host, &Budget::default()) {
                Outcome::Paused => machine.run(host, &budget),
                other => other,
            };
            // The user carried on from any error on the way.
            if !matches!(outcome, Outcome::Failed(_)) || time(machine) == before {
                break;
            }
        }
    }

    /// Runs the top level's rules one by one up to a moment.
    fn replay_to(&mut self, end: u64, host: &mut dyn Host, mut each: impl FnMut(&Machine)) {
        let (machine, host) = (&mut self.machine, &mut self.recording.host(host));
        let (top, budget) = (machine.tower.top(), Budget::default());
        while time(machine) < end {
            let before = time(machine);
            machine.step(top, host, &budget);
            if time(machine) == before && machine.stepper.rule != machine.tower.start(top) {
                break;
            }
            each(machine);
        }
    }

    fn restore(&mut self, checkpoint: Checkpoint) {
        self.recording.rewind(checkpoint.io_counts);
        self.machine = checkpoint.machine;
    }

    fn drop_later_checkpoints(&mut self) {
        let now = time(&self.machine);
        while let Some(later) = self.checkpoints.pop_if(|last| time(&last.machine) > now) {
            if later.edited {
                self.recording.diverge(later.io_counts);
            }
        }
    }

    fn checkpoint(&self, edited: bool) -> Checkpoint {
        Checkpoint { machine: self.machine.clone(), io_counts: self.recording.io_counts(), edited }
    }

    fn keep(&mut self, edited: bool) {
        let (began, now) = (Instant::now(), time(&self.machine));
        let replaced = self.checkpoints.pop_if(|last| time(&last.machine) == now);
        let edited = edited || replaced.is_some_and(|last| last.edited);
        self.checkpoints.push(self.checkpoint(edited));
        self.next_due =
            Instant::now() + SHORTEST_INTERVAL.max(began.elapsed() * RUNNING_PER_COPYING);
        let bytes =
            |all: &[Checkpoint]| all.iter().map(|c| c.machine.kernel.bytes()).sum::<usize>();
        while self.checkpoints.len() > MOST_CHECKPOINTS
            || (self.checkpoints.len() > 2 && bytes(&self.checkpoints) > MOST_BYTES)
        {
            self.checkpoints.remove(self.least_useful(now));
        }
    }

    /// The checkpoint whose loss leaves the smallest gap for its age, or else the oldest.
    fn least_useful(&self, now: u64) -> usize {
        let inner = (1..).zip(self.checkpoints.windows(3)).filter(|(_, three)| !three[1].edited);
        let losses = inner.map(|(place, three)| {
            let [before, this, after] = [0, 1, 2].map(|index| time(&three[index].machine));
            (place, (after - before) as f64 / (now - this) as f64)
        });
        losses.min_by(|one, other| one.1.total_cmp(&other.1)).map_or(0, |(place, _)| place)
    }
}

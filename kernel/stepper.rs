//! Runs the top level's plain rules, one after another: a rule's links, then its exit.
//!
//! Between rules its whole state is the rule that comes next. It knows no label but `stop` and
//! `error`, and nothing of what the rules are for.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{
    Actor, Fallible, Fault, Graph, Kernel, Link, Need, Node, Report, Signal, Type, UNDEF, flag,
    link,
};
use super::{code::Code, ensure, inline_cache::Progress, plain::PlainRule};

/// A word that is no node.
const NOWHERE: Node = Node(i64::MIN);

/// Why the stepper returned before it was asked to.
#[derive(Clone, Debug, PartialEq)]
pub enum Pause {
    /// It is at `rule stop`.
    Halted,
    Need(Need),
    Report(Report),
}

/// What the stepper keeps of a rule that it has read.
#[derive(Clone)]
struct Entry {
    code: Code,
    /// The rule that its fail and its success exit last led to, and that rule's entry.
    exits: [(Node, usize); 2],
    /// Whether it has ever failed, and whether it has ever succeeded.
    taken: [bool; 2],
}

#[derive(Clone)]
pub struct Stepper {
    pub level: usize,
    /// The rule that runs next.
    pub rule: Node,
    /// How many rules it has run.
    pub count: u64,
    /// Whether the last rule that it took through all its links succeeded. Only tools read this.
    pub succeeded: Option<bool>,
    /// Changes whenever it forgets the rules that it has read.
    pub version: u64,
    stop: Node,
    error: Node,
    entries: IndexMap<Node, Entry, FxBuildHasher>,
}

impl Stepper {
    pub fn new(kernel: &Kernel, level: usize, rule: Node) -> Stepper {
        let [stop, error] =
            ["stop", "error"].map(|label| kernel.find(level, Type::RULE, label).unwrap_or(UNDEF));
        let entries = IndexMap::default();
        Stepper { level, rule, count: 0, succeeded: None, version: 0, stop, error, entries }
    }

    /// A rule as it last ran.
    pub fn code(&self, rule: Node) -> Option<&Code> {
        self.entries.get(&rule).map(|entry| &entry.code)
    }

    /// Each rule that has begun, with whether it has ever failed and whether it has ever succeeded.
    pub fn history(&self) -> impl Iterator<Item = (Node, [bool; 2])> {
        self.entries.iter().map(|(&rule, entry)| (rule, entry.taken))
    }

    /// A rule as the stepper would run it, if it can.
    pub fn plain(&mut self, kernel: &Kernel, rule: Node) -> Option<&PlainRule> {
        let place = self.enter(kernel, rule).ok()?;
        Some(&self.entries[place].code.rule)
    }

    /// Makes the stepper read each rule's contents again.
    pub fn forget(&mut self) {
        self.entries.clear();
        self.version += 1;
    }

    /// Runs at least one rule and at most `most`, and stops early when `until` comes next or the
    /// kernel should yield.
    pub fn run(&mut self, kernel: &mut Kernel, most: u64, until: Node) -> Result<(), Pause> {
        let last = self.count.saturating_add(most);
        let mut known = None;
        loop {
            let cursor = *kernel.devices.input_cursor();
            known = match self.step(kernel, known, last, until) {
                Ok(next) => next,
                Err(Signal::Fault(_)) if self.rule == self.stop => return Err(Pause::Halted),
                Err(Signal::Fault(fault)) => self.trap(kernel, fault).map(|()| None)?,
                Err(Signal::Need(need)) => {
                    *kernel.devices.input_cursor() = cursor;
                    return Err(Pause::Need(need));
                }
                Err(Signal::Report(report)) => {
                    // A run that is carried on goes on from the rule's success exit.
                    self.entries.entry(self.rule).and_modify(|entry| entry.taken[1] = true);
                    self.rule = kernel.follow(self.rule, link!("success"));
                    self.count += 1;
                    return Err(Pause::Report(report));
                }
            };
            self.count += 1;
            if self.rule == until || self.count >= last || kernel.should_yield() {
                return Ok(());
            }
        }
    }

    /// Runs any rules that the inline caches can do alone, and one more, which is for the caller to count. Takes
    /// the place of the first one's entry and gives that of the next, where known.
    #[inline]
    fn step(
        &mut self,
        kernel: &mut Kernel,
        known: Option<usize>,
        last: u64,
        until: Node,
    ) -> Result<Option<usize>, Signal> {
        let mut place = match known {
            Some(place) => place,
            None => self.enter(kernel, self.rule)?,
        };
        let progress = match kernel.graph.journal {
            None => self.run_cached(&mut kernel.graph, &mut place, last, until),
            Some(_) => Progress::Missed(0),
        };
        let succeeded = match progress {
            Progress::Done(succeeded) => succeeded,
            Progress::Missed(link) => self.entries[place].code.run(kernel, self.level, link)?,
        };
        Ok(self.leave(&kernel.graph, place, succeeded)?)
    }

    /// Goes from rule to rule while the inline caches do all the work and each exit leads where it last
    /// did. Tells how far it got in the rule at which it stops.
    #[inline(never)]
    fn run_cached(
        &mut self,
        graph: &mut Graph,
        place: &mut usize,
        last: u64,
        until: Node,
    ) -> Progress {
        let (mut rule, mut at, mut left) = (self.rule, *place, last.saturating_sub(self.count));
        let mut rows = graph.rows();
        let progress = loop {
            let entry = &mut self.entries[at];
            let progress = entry.code.run_cached(&mut rows, 0);
            let Progress::Done(succeeded) = progress else { break progress };
            let (next, next_place) = entry.exits[usize::from(succeeded)];
            if rows.get(exit(rule, succeeded).into()) != next || next == until || left <= 1 {
                break progress;
            }
            (rule, at, left) = (next, next_place, left - 1);
        };
        (self.rule, *place, self.count) = (rule, at, self.count.max(last - left));
        progress
    }

    /// Takes an exit of the current rule, and gives the place of the next one's entry if it has one.
    fn leave(&mut self, graph: &Graph, place: usize, succeeded: bool) -> Fallible<Option<usize>> {
        let entry = &mut self.entries[place];
        self.succeeded = Some(succeeded);
        entry.taken[usize::from(succeeded)] = true;
        let next = graph.get(exit(self.rule, succeeded));
        let code = if succeeded { flag!("int31") } else { flag!("int32") };
        ensure(next.type_of() == Type::RULE, code, &[next])?;
        self.rule = next;
        if let (usual, usual_place) = entry.exits[usize::from(succeeded)]
            && usual == next
        {
            return Ok(Some(usual_place));
        }
        let found = self.entries.get_index_of(&next);
        if let Some(found) = found {
            self.entries[place].exits[usize::from(succeeded)] = (next, found);
        }
        Ok(found)
    }

    /// Finds or makes the entry of a rule. `rule stop` and `rule error` never get one.
    fn enter(&mut self, kernel: &Kernel, rule: Node) -> Fallible<usize> {
        if let Some(place) = self.entries.get_index_of(&rule) {
            return Ok(place);
        }
        ensure(rule != self.stop && rule != self.error, flag!("int6"), &[])?;
        ensure(rule.type_of() == Type::RULE, flag!("int5"), &[rule])?;
        let code = Code::new(PlainRule::read(kernel, rule)?);
        let entry = Entry { code, exits: [(NOWHERE, 0); 2], taken: [false; 2] };
        Ok(self.entries.insert_full(rule, entry).0)
    }

    /// Goes to the rule in `ptr trap`, if there is one.
    #[cold]
    fn trap(&mut self, kernel: &mut Kernel, fault: Fault) -> Result<(), Pause> {
        kernel.complain(&fault);
        let handler = kernel.register(self.level, Type::PTR, "trap");
        if handler.type_of() != Type::RULE {
            return Err(Pause::Report(Report { level: self.level, fault }));
        }
        for (name, value) in [("trap", UNDEF), ("fault", fault.code), ("next_rule", self.rule)] {
            if let Ok(ptr) = kernel.locate(Actor::unlimited(self.level), Type::PTR, name) {
                kernel.graph.write(ptr, link!("value"), value);
            }
        }
        self.rule = handler;
        Ok(())
    }
}

/// The link by which a rule is left.
pub fn exit(rule: Node, succeeded: bool) -> Link {
    const SUCCESS: u32 = 1;
    const FAIL: u32 = 2;
    Link { origin: rule, slot: if succeeded { SUCCESS } else { FAIL } }
}

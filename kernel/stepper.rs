//! Runs the top level's plain rules, one after another: a rule's links, then its exit.
//!
//! Between rules its whole state is the rule that comes next. It knows no label but `stop` and
//! `error`, and nothing of what the rules are for.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{
    Actor, Fallible, Fault, Kernel, Link, Need, Node, Report, Signal, Type, UNDEF, flag, link,
};
use super::{code::Code, ensure, plain::PlainRule};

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
    /// By the index of a rule's node, where its entry is likely to be. This spares most look-ups,
    /// also for a rule that keeps changing its exit.
    places: Vec<usize>,
}

impl Stepper {
    pub fn new(kernel: &Kernel, level: usize, rule: Node) -> Stepper {
        let [stop, error] =
            ["stop", "error"].map(|label| kernel.find(level, Type::RULE, label).unwrap_or(UNDEF));
        let (entries, places) = Default::default();
        Stepper { level, rule, count: 0, succeeded: None, version: 0, stop, error, entries, places }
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
        loop {
            match self.run_until_signal(kernel, last, until) {
                Ok(()) => return Ok(()),
                // `rule stop` cannot be entered, which spares every other rule a test for it.
                Err(Signal::Fault(_)) if self.rule == self.stop => return Err(Pause::Halted),
                Err(Signal::Fault(fault)) => self.trap(kernel, fault)?,
                Err(Signal::Need(need)) => return Err(Pause::Need(need)),
                Err(Signal::Report(report)) => {
                    // A run that is carried on goes on from the rule's success exit.
                    self.entries.entry(self.rule).and_modify(|entry| entry.taken[1] = true);
                    self.rule = kernel.follow(self.rule, link!("success"));
                    self.count += 1;
                    return Err(Pause::Report(report));
                }
            }
            self.count += 1;
            if self.rule == until || self.count >= last || kernel.should_yield() {
                return Ok(());
            }
        }
    }

    /// Goes from rule to rule. One that gives a signal stays the current one, and is not counted.
    #[inline(never)]
    fn run_until_signal(
        &mut self,
        kernel: &mut Kernel,
        last: u64,
        until: Node,
    ) -> Result<(), Signal> {
        loop {
            let (rule, level) = (self.rule, self.level);
            let guess = self.places.get(rule.index() as usize).copied().unwrap_or(0);
            let entry = match self.entries.get_index_mut(guess) {
                Some((&known, entry)) if known == rule => entry,
                _ => {
                    let place = self.enter(kernel, rule)?;
                    &mut self.entries[place]
                }
            };
            let succeeded = entry.code.run(kernel, level)?;
            entry.taken[usize::from(succeeded)] = true;
            self.succeeded = Some(succeeded);
            let next = kernel.graph.get(exit(rule, succeeded));
            if next.type_of() != Type::RULE {
                let code = if succeeded { flag!("int31") } else { flag!("int32") };
                return Err(Fault::new(code, &[next]).into());
            }
            (self.rule, self.count) = (next, self.count + 1);
            if next == until || self.count >= last || kernel.should_yield() {
                return Ok(());
            }
        }
    }

    /// Finds or makes the entry of a rule. `rule stop` and `rule error` never get one.
    #[cold]
    fn enter(&mut self, kernel: &Kernel, rule: Node) -> Fallible<usize> {
        if let Some(place) = self.entries.get_index_of(&rule) {
            return Ok(place);
        }
        ensure(rule != self.stop && rule != self.error, flag!("int6"), &[])?;
        ensure(rule.type_of() == Type::RULE, flag!("int5"), &[rule])?;
        let code = Code::new(PlainRule::read(kernel, rule)?);
        let (place, _) = self.entries.insert_full(rule, Entry { code, taken: [false; 2] });
        self.places.resize(self.places.len().max(rule.index() as usize + 1), 0);
        self.places[rule.index() as usize] = place;
        Ok(place)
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

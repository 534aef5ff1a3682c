//! Runs the top level's plain rules, one after another: a rule's links, then its exit.
//!
//! Between rules its whole state is the rule that comes next. It knows no label but `stop` and
//! `error`, and nothing of what the rules are for.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Kernel;
use super::code::Code;
use super::graph::Link;
use super::level::Actor;
use super::node::{Node, Type};
use super::plain::PlainRule;
use super::signal::{Fault, Need, Report, Signal};
use super::vocabulary::{UNDEF, flag, link};

/// The slots of a rule's exits.
pub const SUCCESS: u32 = 1;
pub const FAIL: u32 = 2;

/// Why the stepper returned before it was asked to.
#[derive(Clone, Debug, PartialEq)]
pub enum Pause {
    /// It is at `rule stop`.
    Halted,
    Need(Need),
    Report(Report),
}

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
        Stepper {
            level,
            rule,
            count: 0,
            succeeded: None,
            version: 0,
            stop,
            error,
            entries: IndexMap::default(),
        }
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

    /// Runs at least one rule and at most `most`, and stops early when `until` comes next.
    pub fn run(&mut self, kernel: &mut Kernel, most: u64, until: Node) -> Result<(), Pause> {
        let last = self.count.saturating_add(most);
        let mut known = None;
        loop {
            let cursor = kernel.terminal.cursor;
            known = match self.step(kernel, known) {
                Ok(next) => next,
                Err(Signal::Fault(_)) if self.rule == self.stop => return Err(Pause::Halted),
                Err(Signal::Fault(fault)) => self.trap(kernel, fault).map(|()| None)?,
                Err(Signal::Need(need)) => {
                    kernel.terminal.cursor = cursor;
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
            if self.rule == until || self.count >= last {
                return Ok(());
            }
        }
    }

    /// Runs one rule. Takes the place of its entry and gives that of the next, where known.
    #[inline]
    fn step(&mut self, kernel: &mut Kernel, known: Option<usize>) -> Result<Option<usize>, Signal> {
        let place = match known {
            Some(place) => place,
            None => self.enter(kernel, self.rule)?,
        };
        let entry = &mut self.entries[place];
        let succeeded = entry.code.run(kernel, self.level)?;
        self.succeeded = Some(succeeded);
        entry.taken[usize::from(succeeded)] = true;
        let slot = if succeeded { SUCCESS } else { FAIL };
        let next = kernel.graph.get(Link { origin: self.rule, slot });
        let (last, last_place) = entry.exits[usize::from(succeeded)];
        if next == last {
            self.rule = next;
            return Ok(Some(last_place));
        }
        if next.type_of() != Type::RULE {
            let code = if succeeded { flag!("int31") } else { flag!("int32") };
            return Err(Fault::new(code, &[next]).into());
        }
        self.rule = next;
        let found = self.entries.get_index_of(&next);
        if let Some(found) = found {
            self.entries[place].exits[usize::from(succeeded)] = (next, found);
        }
        Ok(found)
    }

    /// Finds or makes the entry of a rule. `rule stop` and `rule error` never get one.
    fn enter(&mut self, kernel: &Kernel, rule: Node) -> Result<usize, Fault> {
        if let Some(place) = self.entries.get_index_of(&rule) {
            return Ok(place);
        }
        if rule == self.stop || rule == self.error {
            return Err(Fault::new(flag!("int6"), &[]));
        }
        if rule.type_of() != Type::RULE {
            return Err(Fault::new(flag!("int5"), &[rule]));
        }
        let code = Code::new(PlainRule::read(kernel, rule)?);
        let entry = Entry { code, exits: [(rule, self.entries.len()); 2], taken: [false; 2] };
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

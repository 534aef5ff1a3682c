//! Goes through one step of a program again, a rule of each interpreter at a time, to find the
//! rules that decided how it came out.

use indexmap::IndexSet;

use super::changes::{Change, Changes, EXITS};
use crate::kernel::node::Node;
use crate::machine::{Budget, Host, Machine, Outcome};
use crate::tools::inspect::rules;
use crate::tools::inspect::source_map::{Place, SourceMap};

/// A step that takes more of the interpreter's rules is followed only this far.
const LONGEST_PATH: usize = 1 << 22;

/// How many rules are named in each list.
const MOST_NAMED: usize = 5;

/// What one definition did in the step.
pub struct Account {
    /// The rules that it ran and that the other definition has not, or has otherwise, each with
    /// its place. If the step ran none, those that ran before it.
    pub changed: Vec<String>,
    /// The labels of the rules with which it went on from where the two paths fork.
    pub after_fork: Vec<String>,
}

pub struct Deciders {
    /// The last rule that both ran before their paths forked, if they did.
    pub fork: Option<String>,
    pub accounts: [Account; 2],
}

/// The rules that an interpreter runs for one step of its program.
pub struct Path {
    /// As it stands before the step.
    machine: Machine,
    map: SourceMap,
    rules: Vec<Node>,
}

impl Path {
    pub fn of_next_step(machine: Machine, host: &mut dyn Host, budget: &Budget) -> Path {
        let (mut moving, mut rules) = (machine.clone(), vec![machine.rule(1)]);
        while rules.len() < LONGEST_PATH {
            let outcome = moving.step(1, host, budget);
            // A rule that has to wait for input comes again, and is listed once.
            if !matches!(outcome, Outcome::Paused) || moving.beginning() == 0 {
                break;
            }
            rules.push(moving.rule(1));
        }
        Path { map: SourceMap::of(&machine.kernel), machine, rules }
    }

    fn label(&self, rule: Node) -> String {
        rules::rule_name(&self.machine.kernel, &self.map, rule)
    }

    fn account(&self, changes: &Changes, fork: Option<usize>) -> Account {
        let kernel = &self.machine.kernel;
        let taken = self.rules.iter().enumerate().filter_map(|(place, &rule)| {
            let next = self.rules.get(place + 1).copied().unwrap_or(self.machine.tower.cycle(1));
            let change = changes.get(&rule)?;
            Some((rule, kernel.follow(rule, EXITS[0]) != next, *change))
        });
        let mut changed = self.name_changes(taken);
        if changed.is_empty() {
            changed =
                self.name_changes(self.machine.stepper.history().flat_map(|(rule, taken)| {
                    let exits =
                        [false, true].into_iter().filter(move |&exit| taken[usize::from(exit)]);
                    exits.filter_map(move |exit| Some((rule, exit, *changes.get(&rule)?)))
                }));
        }
        let after = self.rules.iter().skip(fork.unwrap_or(usize::MAX)).take(MOST_NAMED);
        Account { changed, after_fork: after.map(|&rule| self.label(rule)).collect() }
    }

    /// Takes rules that have run, each with whether it succeeded.
    fn name_changes(&self, taken: impl Iterator<Item = (Node, bool, Change)>) -> Vec<String> {
        let kernel = &self.machine.kernel;
        let taken = taken.filter(|&(_, succeeded, change)| change.matters(succeeded));
        let exits: IndexSet<(Node, Option<usize>)> = taken
            .map(|(rule, succeeded, change)| {
                (rule, (change != Change::Contents).then_some(usize::from(succeeded)))
            })
            .collect();
        let name = |(rule, exit): (Node, Option<usize>)| {
            let (what, place) = match exit {
                None => (String::new(), self.map.place(kernel, rule)),
                Some(exit) => (
                    format!("the {} exit of ", ["fail", "success"][exit]),
                    self.map.link_place(kernel, rule, EXITS[exit]),
                ),
            };
            format!("{what}`rule {}`{}", self.label(rule), bracketed(place))
        };
        exits.into_iter().take(MOST_NAMED).map(name).collect()
    }
}

pub fn deciders(paths: [Path; 2], changes: &[Changes; 2]) -> Deciders {
    let [one, other] = paths.each_ref().map(|path| path.rules.iter().map(|&rule| path.label(rule)));
    let shared = one.zip(other).take_while(|(one, other)| one == other).count();
    let fork = paths.iter().any(|path| path.rules.len() > shared).then_some(shared);
    let last_shared = fork.and_then(|fork| paths[0].rules.get(fork.checked_sub(1)?));
    Deciders {
        fork: last_shared.map(|&rule| paths[0].label(rule)),
        accounts: [0, 1].map(|side| paths[side].account(&changes[side], fork)),
    }
}

/// A file and a line, to follow a name.
pub fn bracketed(place: Option<Place>) -> String {
    place.map(|place| format!(" ({}:{})", place.file, place.line())).unwrap_or_default()
}

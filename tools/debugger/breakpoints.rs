//! Breakpoints and watchpoints. They are looked at between steps, and leave no mark on the graph.

use std::collections::BTreeMap;

use super::Viewpoint;
use super::examining::name_of;
use crate::kernel::graph::Link;
use crate::kernel::node::Node;
use crate::machine::Machine;
use crate::tools::inspect::naming::full_name;

#[derive(Clone, Copy)]
pub enum Point {
    Break {
        rule: Node,
        level: usize,
    },
    /// `seen` is the destination at the last poll, or none if the link did not exist.
    Watch {
        origin: Node,
        name: Node,
        seen: Option<Node>,
    },
}

/// A point that asks for a stop: its number, and what it was before the poll.
pub type Hit = (u64, Point);

#[derive(Default)]
pub struct Points {
    numbered: BTreeMap<u64, Point>,
    made: u64,
}

impl Point {
    pub fn watching(machine: &Machine, link: Link) -> Point {
        let graph = &machine.kernel.graph;
        let name = graph.link_names(link.origin.type_of())[link.slot as usize];
        Point::Watch { origin: link.origin, name, seen: Some(graph.get(link)) }
    }
}

/// The link, unless the run has gone back to before there was one.
fn link_now(machine: &Machine, origin: Node, name: Node) -> Option<Link> {
    let graph = &machine.kernel.graph;
    graph.contains(origin).then(|| graph.link(origin, name)).flatten()
}

impl Points {
    pub fn add(&mut self, point: Point) -> Hit {
        self.made += 1;
        self.numbered.insert(self.made, point);
        (self.made, point)
    }

    /// Removes one point, or all, and tells whether there was one of that number.
    pub fn delete(&mut self, number: Option<u64>) -> bool {
        match number {
            Some(number) => return self.numbered.remove(&number).is_some(),
            None => self.numbered.clear(),
        }
        true
    }

    pub fn all(&self) -> impl Iterator<Item = Hit> + '_ {
        self.numbered.iter().map(|(&number, &point)| (number, point))
    }

    /// The level whose every rule must be followed by a poll, if any. A link is watched after each
    /// rule of the level above `level`, so as to catch the very link that swings it.
    pub fn level_to_poll(&self, level: usize, top: usize) -> Option<usize> {
        let levels = self.numbered.values().map(|point| match point {
            Point::Break { level, .. } => *level,
            Point::Watch { .. } => top.min(level + 1),
        });
        levels.max()
    }

    /// The breakpoints at which the machine stands, and the watchpoints whose links have changed.
    pub fn poll(&mut self, machine: &Machine) -> Vec<Hit> {
        let mut hits = Vec::new();
        for (&number, point) in &mut self.numbered {
            let before = *point;
            let is_hit = match point {
                Point::Break { rule, level } => {
                    machine.beginning() <= *level && machine.rule(*level) == *rule
                }
                Point::Watch { origin, name, seen } => {
                    let link = link_now(machine, *origin, *name);
                    let now = link.map(|link| machine.kernel.graph.get(link));
                    std::mem::replace(seen, now).is_some_and(|seen| Some(seen) != now)
                }
            };
            hits.extend(is_hit.then_some((number, before)));
        }
        hits
    }
}

impl Viewpoint<'_> {
    /// A line for a point, with the change in its link if there has been one.
    pub fn point(&self, (number, point): Hit) -> String {
        let name_now = |node| full_name(self.kernel(), node);
        match point {
            Point::Break { rule, .. } if self.kernel().graph.contains(rule) => {
                format!("breakpoint {number}: {}\n", self.rule_and_link(rule, None))
            }
            Point::Break { .. } => format!("breakpoint {number}: a rule that is yet to be made\n"),
            Point::Watch { origin, name, seen } => match link_now(self.machine, origin, name) {
                None => format!("watchpoint {number}: a link that is yet to be made\n"),
                Some(link) => {
                    let now = self.kernel().graph.get(link);
                    let old = seen.filter(|&seen| seen != now).map(|old| name_now(old) + " -> ");
                    let link = format!("{}/{}", name_now(origin), name_of(self.kernel(), link));
                    format!(
                        "watchpoint {number}: {link}: {}{}\n",
                        old.unwrap_or_default(),
                        name_now(now)
                    )
                }
            },
        }
    }
}

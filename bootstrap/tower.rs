//! What each interpreter declares about itself, as data.
//!
//! `ptr cycle` points to the rule that it runs once for each rule of its program. `ptr registers`
//! points to a list of `cell`s that holds the nodes whose `value` says where that program is: first
//! the current rule, then its caller.

use crate::kernel::Kernel;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{CELL_END, UNDEF, link};

#[derive(Clone)]
struct Declarations {
    start: Node,
    cycle: Node,
    registers: Vec<Link>,
}

/// The declarations of each level.
#[derive(Clone)]
pub struct Tower(Vec<Declarations>);

impl Tower {
    pub fn declared_in(kernel: &Kernel) -> Tower {
        let declarations = |level| {
            let cells = kernel.list(
                kernel.register(level, Type::PTR, "registers"),
                link!("next"),
                CELL_END,
            );
            let holders = cells.map(|cell| kernel.follow(cell, link!("value")));
            Declarations {
                start: kernel.find(level, Type::RULE, "start").unwrap_or(UNDEF),
                cycle: kernel.register(level, Type::PTR, "cycle"),
                registers: holders
                    .filter_map(|node| kernel.graph.link(node, link!("value")))
                    .collect(),
            }
        };
        Tower((0..kernel.levels.len()).map(declarations).collect())
    }

    /// The level that the stepper runs.
    pub fn top(&self) -> usize {
        self.0.len() - 1
    }

    /// A level's `rule start`.
    pub fn start(&self, level: usize) -> Node {
        self.0[level].start
    }

    /// The rule with which the interpreter at `level` begins each rule of the level below.
    pub fn cycle(&self, level: usize) -> Node {
        self.0[level].cycle
    }

    /// The links that say where the interpreter at `level` is in its program.
    pub fn registers(&self, level: usize) -> &[Link] {
        &self.0[level].registers
    }

    /// The lowest level that is about to begin a rule, when the top level is about to begin `rule`.
    #[inline]
    pub fn beginning(&self, mut rule: Node, mut read: impl FnMut(Link) -> Node) -> usize {
        let mut level = self.top();
        while level > 0 && rule == self.cycle(level) {
            if level > 1 {
                rule = self.registers(level).first().map_or(UNDEF, |&register| read(register));
            }
            level -= 1;
        }
        level
    }
}

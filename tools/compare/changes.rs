//! Which rules of one definition are not as they are in another, by their loaded graphs.
//!
//! Rules correspond by label. Page-names, layout and comments do not count.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::link;
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::{naming, rules};

/// The names of a rule's exits, in the order in which `succeeded` indexes them.
pub const EXITS: [Node; 2] = [link!("fail"), link!("success")];

#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// The other definition has no such rule, or gives it other links.
    Contents,
    /// The links are the same. For each of [`EXITS`], whether it leads elsewhere.
    Exits([bool; 2]),
}

/// The changed rules of one definition, at level 1.
pub type Changes = FxHashMap<Node, Change>;

impl Change {
    /// Whether a rule that was left in this way may have done something else than its counterpart.
    pub fn matters(self, succeeded: bool) -> bool {
        match self {
            Change::Contents => true,
            Change::Exits(moved) => moved[usize::from(succeeded)],
        }
    }
}

/// The changes on each side, between two kernels that have not begun to run.
pub fn between(kernels: [&Kernel; 2]) -> [Changes; 2] {
    let outlines = kernels.map(outlines);
    [0, 1].map(|side| {
        let changed = outlines[side].iter().filter_map(|(label, own)| {
            let change = match outlines[1 - side].get(label) {
                Some(other) if other.links == own.links => {
                    Change::Exits([0, 1].map(|exit| other.exits[exit] != own.exits[exit]))
                }
                _ => Change::Contents,
            };
            (change != Change::Exits([false; 2])).then_some((own.rule, change))
        });
        changed.collect()
    })
}

/// A rule in words that do not depend on the kernel that holds it.
struct Outline {
    rule: Node,
    links: Vec<String>,
    exits: [String; 2],
}

fn outlines(kernel: &Kernel) -> FxHashMap<String, Outline> {
    let map = SourceMap::of(kernel);
    let label = |rule| rules::rule_name(kernel, &map, rule);
    let outline = |rule| {
        let links = rules::links(kernel, rule);
        let nodes: IndexSet<Node> = links.iter().flat_map(|link| link.nodes()).collect();
        let call = |noderep| match rules::fixed(kernel, noderep) {
            Some(node) => format!("{} of {}", naming::full_name(kernel, node), node.level()),
            None => format!("{:?}", nodes.get_index_of(&noderep)),
        };
        let links = links.iter().map(|link| link.written(kernel, call)).collect();
        Outline { rule, links, exits: EXITS.map(|exit| label(kernel.follow(rule, exit))) }
    };
    kernel.graph.nodes(Type::RULE.pool(1)).map(|rule| (label(rule), outline(rule))).collect()
}

//! Chapter 3's grammar of rules, as the links that break it.

use super::naming;
use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{DIAMOND_END, LINKREP_END, UNDEF, flag, link};

/// A link of a representation that leads to a node of the wrong type, or back into its own list.
#[derive(Clone, Debug, PartialEq)]
pub struct Stray {
    pub origin: Node,
    pub name: Node,
    pub destination: Node,
    pub wanted: Type,
    /// The `linkrep` of which the origin is a part, or else the origin.
    pub within: Node,
}

impl Stray {
    pub fn is_circular(&self) -> bool {
        self.destination.type_of() == self.wanted
    }

    pub fn describe(&self, kernel: &Kernel) -> String {
        let [origin, destination] =
            [self.origin, self.destination].map(|node| naming::full_name(kernel, node));
        let name = naming::link_name(kernel, self.name);
        let why = match self.is_circular() {
            true => "so its list never ends".to_owned(),
            false => format!("which is not a `{}`", naming::type_name(kernel, self.wanted)),
        };
        format!("`{name}` of `{origin}` leads to `{destination}`, {why}")
    }
}

/// The stray links in all that the interpreter reads from a rule in its present state, or in the
/// list after a `pipe`.
pub fn strays(kernel: &Kernel, node: Node) -> Vec<Stray> {
    let mut walk = Walk { kernel, strays: Vec::new(), within: None };
    match node.type_of() {
        Type::RULE => walk.rule(node),
        Type::PIPE => drop(walk.list(node, link!("next"), link!("next"), pipe_end(kernel))),
        _ => {}
    }
    walk.strays
}

fn pipe_end(kernel: &Kernel) -> Node {
    kernel.find(0, Type::PIPE, "end").unwrap_or(UNDEF)
}

struct Walk<'k> {
    kernel: &'k Kernel,
    strays: Vec<Stray>,
    within: Option<Node>,
}

impl Walk<'_> {
    fn rule(&mut self, rule: Node) {
        for linkrep in self.list(rule, link!("contents"), link!("next"), LINKREP_END) {
            self.linkrep(linkrep);
        }
        let state = self.kernel.follow(rule, link!("state"));
        let has_begun = [flag!("frame"), flag!("test"), flag!("modify")].contains(&state);
        if has_begun || state == flag!("compiled") {
            for phase in [link!("frame"), link!("test"), link!("modify")] {
                self.list(rule, phase, link!("next1"), LINKREP_END);
            }
        }
        if has_begun && self.kernel.follow(rule, link!("saveret")) != UNDEF {
            self.follow(rule, link!("savel"), Type::LINKREP);
            for pipes in [link!("tails"), link!("heads")] {
                self.list(rule, pipes, link!("next"), pipe_end(self.kernel));
            }
        }
    }

    fn linkrep(&mut self, linkrep: Node) {
        self.within = Some(linkrep);
        self.follow(linkrep, link!("name"), Type::NODEREP);
        for side in [link!("org"), link!("dest")] {
            for diamond in self.list(linkrep, side, link!("next"), DIAMOND_END) {
                self.follow(diamond, link!("value"), Type::NODEREP);
            }
        }
        self.within = None;
    }

    /// The list that hangs from a link, as far as it is sound.
    fn list(&mut self, owner: Node, first: Node, next: Node, end: Node) -> Vec<Node> {
        let mut nodes = indexmap::IndexSet::<Node, rustc_hash::FxBuildHasher>::default();
        let (mut origin, mut name) = (owner, first);
        while let Some(node) = self.follow(origin, name, end.type_of()).filter(|&node| node != end)
        {
            if !nodes.insert(node) {
                self.stray(origin, name, end.type_of());
                break;
            }
            (origin, name) = (node, next);
        }
        nodes.into_iter().collect()
    }

    fn follow(&mut self, origin: Node, name: Node, wanted: Type) -> Option<Node> {
        let destination = self.kernel.follow(origin, name);
        if destination.type_of() != wanted {
            self.stray(origin, name, wanted);
            return None;
        }
        Some(destination)
    }

    fn stray(&mut self, origin: Node, name: Node, wanted: Type) {
        let (destination, within) = (self.kernel.follow(origin, name), self.within);
        let within = within.unwrap_or(origin);
        self.strays.push(Stray { origin, name, destination, wanted, within });
    }
}

//! Checks that the system programs are programs in the sense of chapter 3: every rule has the
//! shape that the grammar gives it, and no part belongs to two rules or to two lists.

use rustc_hash::FxHashMap;

use super::Finding;
use super::likeness::full_name;
use crate::inspect::source_map::SourceMap;
use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{DIAMOND_END, LINKREP_END, UNDEF, flag, link};

/// The level of the system programs.
const LEVEL: usize = 1;

pub fn finding(kernel: &Kernel) -> Finding {
    let without_contents = ["stop", "error"].map(|label| kernel.find(LEVEL, Type::RULE, label));
    let rules = kernel.graph.nodes(Type::RULE.pool(LEVEL));
    let rules: Vec<Node> = rules.filter(|&rule| !without_contents.contains(&Some(rule))).collect();
    let (mut grammar, map) =
        (Grammar { kernel, owners: FxHashMap::default() }, SourceMap::of(kernel));
    let breach = |&rule: &Node| {
        let breach = grammar.rule(rule).err()?;
        let place =
            map.place(kernel, rule).map(|place| format!("{}:{}: ", place.file, place.line()));
        Some(format!("{}in `{}`, {breach}", place.unwrap_or_default(), full_name(kernel, rule)))
    };
    let details: Vec<String> = rules.iter().filter_map(breach).collect();
    let (sound, all) = (rules.len() - details.len(), rules.len());
    let summary = format!("{sound} of {all} rules keep to the grammar and share no parts");
    Finding { check: "grammar", passed: Some(details.is_empty()), summary, details }
}

struct Grammar<'k> {
    kernel: &'k Kernel,
    /// The rule that each `linkrep`, `diamond` and `noderep` belongs to.
    owners: FxHashMap<Node, Node>,
}

impl Grammar<'_> {
    fn rule(&mut self, rule: Node) -> Result<(), String> {
        for linkrep in self.list(rule, rule, link!("contents"), LINKREP_END)? {
            let modes = [flag!("frame"), flag!("test"), flag!("modify")];
            self.follow(linkrep, link!("mode"), |mode| modes.contains(&mode))?;
            self.noderep(rule, linkrep, link!("name"))?;
            for side in [link!("org"), link!("dest")] {
                for diamond in self.list(rule, linkrep, side, DIAMOND_END)? {
                    self.noderep(rule, diamond, link!("value"))?;
                }
            }
        }
        self.follow(rule, link!("state"), |state| state == flag!("clear"))?;
        // An exit may be left for another rule to set.
        let is_exit = |exit: Node| exit == UNDEF || exit.type_of() == Type::RULE;
        self.follow(rule, link!("success"), is_exit)?;
        self.follow(rule, link!("fail"), is_exit).map(drop)
    }

    /// The list that hangs from a link. Its nodes may be in no other, which also rules out a circle.
    fn list(
        &mut self,
        rule: Node,
        origin: Node,
        name: Node,
        end: Node,
    ) -> Result<Vec<Node>, String> {
        let fits = |node: Node| node.type_of() == end.type_of();
        let (mut nodes, mut node) = (Vec::new(), self.follow(origin, name, fits)?);
        while node != end {
            if let Some(owner) = self.owners.insert(node, rule) {
                return Err(self.shared(node, owner));
            }
            nodes.push(node);
            node = self.follow(node, link!("next"), fits)?;
        }
        Ok(nodes)
    }

    fn noderep(&mut self, rule: Node, origin: Node, name: Node) -> Result<(), String> {
        let noderep = self.follow(origin, name, |node| node.type_of() == Type::NODEREP)?;
        let variabilities = [flag!("fixed"), flag!("dummy")];
        self.follow(noderep, link!("variability"), |found| variabilities.contains(&found))?;
        match self.owners.insert(noderep, rule) {
            Some(owner) if owner != rule => Err(self.shared(noderep, owner)),
            _ => Ok(()),
        }
    }

    fn follow(
        &self,
        origin: Node,
        name: Node,
        fits: impl Fn(Node) -> bool,
    ) -> Result<Node, String> {
        let found = self.kernel.follow(origin, name);
        fits(found).then_some(found).ok_or_else(|| {
            let [origin, name, found] =
                [origin, name, found].map(|node| full_name(self.kernel, node));
            format!("`{name}` of `{origin}` may not lead to `{found}`")
        })
    }

    fn shared(&self, node: Node, owner: Node) -> String {
        let [node, owner] = [node, owner].map(|node| full_name(self.kernel, node));
        format!("`{node}` is already a part of `{owner}`")
    }
}

//! Spells names and declarations, and gives out page-names. Knows nothing of pages or rules.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Unwritable;
use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::tools::inspect::naming;
use crate::tools::inspect::source_map::SourceMap;

/// The page-names of one page or one rule.
#[derive(Default)]
pub struct Scope {
    names: FxHashMap<Node, String>,
    /// For each name in use, the last number that was put after it to make another.
    taken: FxHashMap<String, usize>,
}

impl Scope {
    /// Gives a node the wanted page-name, or one like it if that is taken.
    pub fn declare(&mut self, node: Node, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while self.taken.contains_key(&name) {
            let count = self.taken.entry(wanted.to_owned()).or_default();
            *count += 1;
            name = format!("{wanted}_{count}");
        }
        self.taken.insert(name.clone(), 1);
        self.names.entry(node).insert_entry(protect(&name)).get().clone()
    }

    pub fn has(&self, node: Node) -> bool {
        self.names.contains_key(&node)
    }

    pub fn name(&self, node: Node) -> &str {
        self.names.get(&node).map_or("", String::as_str)
    }
}

/// Spells the names of a kernel's nodes, and remembers which it has spelled.
pub struct Speller<'k> {
    pub kernel: &'k Kernel,
    pub map: &'k SourceMap,
    mentioned: FxHashSet<Node>,
}

impl<'k> Speller<'k> {
    pub fn new(kernel: &'k Kernel, map: &'k SourceMap) -> Speller<'k> {
        Speller { kernel, map, mentioned: FxHashSet::default() }
    }

    pub fn subname(&mut self, node: Node) -> Result<String, Unwritable> {
        let subname = self.kernel.names.subname(node);
        let subname =
            subname.filter(|name| self.kernel.find(0, node.type_of(), name) == Some(node));
        self.mentioned.insert(node);
        Ok(protect(&subname.ok_or_else(|| Unwritable(naming::full_name(self.kernel, node)))?))
    }

    /// The type and the subname.
    pub fn full_name(&mut self, node: Node) -> Result<String, Unwritable> {
        Ok(format!("{} {}", self.subname(node.type_of().node())?, self.subname(node)?))
    }

    /// What follows a page-name to give the node's subname, if it has one.
    pub fn label(&mut self, node: Node) -> Result<String, Unwritable> {
        let named = is_named(self.kernel, node).then(|| self.subname(node)).transpose()?;
        Ok(named.map_or_else(String::new, |subname| format!(" {subname}")))
    }

    /// The statement that declares a node of a page.
    pub fn declaration(&mut self, name: &str, node: Node) -> Result<String, Unwritable> {
        let label = self.label(node)?;
        Ok(match node.type_of() {
            Type::RULE => format!("-ruleref- {name}{label}"),
            of => format!("{name} {}{label}", self.subname(of.node())?),
        })
    }

    /// A label, or else a spur.
    pub fn link_name(&mut self, scope: &Scope, name: Node) -> String {
        let label = is_label(self.kernel, name).then(|| self.subname(name).ok()).flatten();
        label.unwrap_or_else(|| format!(":{}", scope.name(name)))
    }

    /// A page-name for a node: its subname, or the page-name that it had, or its type.
    pub fn page_name(&self, node: Node) -> String {
        let subname = self.kernel.names.subname(node).map(Into::into);
        let name = subname.or_else(|| self.map.page_name(self.kernel, node));
        let name = name.filter(|name| name.starts_with(char::is_alphanumeric));
        let of = || naming::type_name(self.kernel, node.type_of());
        name.unwrap_or_else(|| of().replace('-', "_"))
    }

    /// The named nodes that the program has made and that have not been spelled.
    pub fn unmentioned(&self, before: &Kernel) -> Vec<Node> {
        let named = self.kernel.names.iter().filter(|(scope, ..)| scope.level() == 0);
        let is_left = |&node: &Node| !self.mentioned.contains(&node) && !is_named(before, node);
        named.map(|(.., node)| node).filter(is_left).collect()
    }
}

pub fn is_named(kernel: &Kernel, node: Node) -> bool {
    kernel.names.subname(node).is_some()
}

/// Whether a link name can be written as a label.
pub fn is_label(kernel: &Kernel, name: Node) -> bool {
    name.type_of() == Type::LINK && is_named(kernel, name)
}

pub fn protect(word: &str) -> String {
    let special = |character| "$;/!?():*,".contains(character);
    word.chars().flat_map(|c| special(c).then_some('$').into_iter().chain([c])).collect()
}

/// A title as it was written, on one line.
pub fn title(written: &str) -> String {
    let lines: Vec<_> = written.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let Some((last, continued)) = lines.split_last() else { return String::new() };
    continued.iter().map(|line| line.strip_suffix('$').unwrap_or(line)).chain([*last]).collect()
}

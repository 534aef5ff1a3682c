//! A rule as its representation now stands, and its parts in the words of the notation.

use rustc_hash::FxHashSet;

use super::naming;
use super::source_map::SourceMap;
use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{DIAMOND_END, LINKREP_END, flag, link};

/// A longer term does not serve as the name of its dummy.
const LONGEST_TERM: usize = 40;

/// One `linkrep`. Its name, tails and heads are `noderep`s, unless the representation is broken.
#[derive(Clone, Debug, PartialEq)]
pub struct LinkView {
    pub linkrep: Node,
    pub mode: Node,
    pub name: Node,
    pub tails: Vec<Node>,
    pub heads: Vec<Node>,
}

impl LinkView {
    pub fn of(kernel: &Kernel, linkrep: Node) -> LinkView {
        let ends = |side| {
            let diamonds = kernel.list(kernel.follow(linkrep, side), link!("next"), DIAMOND_END);
            diamonds.map(|diamond| kernel.follow(diamond, link!("value"))).collect()
        };
        LinkView {
            linkrep,
            mode: kernel.follow(linkrep, link!("mode")),
            name: kernel.follow(linkrep, link!("name")),
            tails: ends(link!("org")),
            heads: ends(link!("dest")),
        }
    }

    /// The tails, the name and the heads.
    pub fn nodes(&self) -> impl Iterator<Item = Node> + '_ {
        self.tails.iter().chain([&self.name]).chain(&self.heads).copied()
    }

    /// The link as the 1971 notation has it, with each `noderep` called what `call` says.
    pub fn written(&self, kernel: &Kernel, call: impl Fn(Node) -> String) -> String {
        if self.mode == flag!("stage") {
            return "---".to_owned();
        }
        let ends = |nodes: &[Node]| match nodes {
            [only] => call(*only),
            _ => {
                format!("({})", nodes.iter().map(|&node| call(node)).collect::<Vec<_>>().join(", "))
            }
        };
        let name = label(kernel, self.name).unwrap_or_else(|| format!(":{}", call(self.name)));
        format!(
            "{} {name}{} {}",
            ends(&self.tails),
            mode_mark(kernel, self.mode),
            ends(&self.heads)
        )
    }
}

/// The links in a rule's `contents`.
pub fn links(kernel: &Kernel, rule: Node) -> Vec<LinkView> {
    let linkreps = kernel.list(kernel.follow(rule, link!("contents")), link!("next"), LINKREP_END);
    linkreps.map(|linkrep| LinkView::of(kernel, linkrep)).collect()
}

/// The node that a `noderep` stands for, if it is fixed.
pub fn fixed(kernel: &Kernel, noderep: Node) -> Option<Node> {
    let is_fixed = kernel.follow(noderep, link!("variability")) == flag!("fixed");
    is_fixed.then(|| kernel.follow(noderep, link!("rep")))
}

/// The label of a link whose name is this `noderep`, if it is fixed to a named `link`.
pub fn label(kernel: &Kernel, noderep: Node) -> Option<String> {
    let name = fixed(kernel, noderep).filter(|name| name.type_of() == link!("next").type_of())?;
    kernel.names.subname(name).map(Into::into)
}

/// What follows a link's name to give its mode.
pub fn mode_mark(kernel: &Kernel, mode: Node) -> String {
    let marks = [
        (flag!("frame"), ""),
        (flag!("test"), "?"),
        (flag!("modify"), "!"),
        (flag!("negated"), "?!"),
    ];
    let known = marks.into_iter().find(|(known, _)| *known == mode);
    known.map_or_else(|| format!(":{}", naming::subname(kernel, mode)), |(_, mark)| mark.to_owned())
}

/// The best short name for a `noderep`: its page-name, or else the node that it is fixed to, or
/// else the term that it stands for, in braces.
pub fn node_name(kernel: &Kernel, map: &SourceMap, noderep: Node) -> String {
    map.page_name(kernel, noderep).unwrap_or_else(|| match fixed(kernel, noderep) {
        Some(node) => format!("[{}]", naming::full_name(kernel, node)),
        None => match map.place(kernel, noderep).map(|place| place.text()) {
            Some(term) if term.len() <= LONGEST_TERM && !term.contains('\n') => {
                format!("{{{term}}}")
            }
            _ => naming::subname(kernel, noderep),
        },
    })
}

/// A rule's label, or else its page-name or its internal subname.
pub fn rule_name(kernel: &Kernel, map: &SourceMap, rule: Node) -> String {
    let label = kernel.names.subname(rule).map(Into::into);
    label.or_else(|| map.page_name(kernel, rule)).unwrap_or_else(|| naming::subname(kernel, rule))
}

/// The type that a link requires of its tail, if it is the link of a typed node.
pub fn type_required(kernel: &Kernel, link: &LinkView) -> Option<Type> {
    let ([_], [head]) = (&link.tails[..], &link.heads[..]) else { return None };
    fixed(kernel, *head)?.as_type().filter(|_| fixed(kernel, link.name) == Some(link!("type")))
}

/// The links that can never run, each with its dummies that nothing binds in time.
pub fn unreachable(kernel: &Kernel, links: &[LinkView]) -> Vec<(Node, Vec<Node>)> {
    let mut bound = FxHashSet::default();
    let (mut waiting, mut stuck) = (Vec::new(), Vec::new());
    let mut stages = links.split(|link| link.mode == flag!("stage")).peekable();
    while let Some(stage) = stages.next() {
        waiting.extend(stage);
        let mut before = usize::MAX;
        while std::mem::replace(&mut before, waiting.len()) > waiting.len() {
            waiting.retain(|link| {
                let ready = unbound(kernel, link, &bound).is_empty();
                bound.extend(link.heads.iter().filter(|_| ready));
                !ready
            });
        }
        // The check of a node's type may wait for the stage that binds the node.
        let more = stages.peek().is_some();
        let may_wait = |link: &LinkView| more && fixed(kernel, link.name) == Some(link!("type"));
        let left_over = waiting.extract_if(.., |link| !may_wait(link));
        stuck.extend(left_over.map(|link| (link.linkrep, unbound(kernel, link, &bound))));
    }
    stuck
}

/// The dummies that a link needs, and that are not among those bound.
fn unbound(kernel: &Kernel, link: &LinkView, bound: &FxHashSet<Node>) -> Vec<Node> {
    let heads = link.heads.iter().filter(|_| link.mode != flag!("frame"));
    let mut nodes: Vec<Node> =
        link.tails.iter().chain([&link.name]).chain(heads).copied().collect();
    nodes.retain(|&node| !bound.contains(&node) && fixed(kernel, node).is_none());
    nodes.dedup();
    nodes
}

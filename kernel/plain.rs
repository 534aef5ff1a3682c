//! A plain rule, read from its representation into the order in which its links run.
//!
//! A plain rule has only true links and primitives, and does not edit its own contents.

use super::vocabulary::{DIAMOND_END, LINKREP_END};
use super::{Class, Fallible, Fault, Kernel, Node, Type, UNDEF, ensure, flag, link};

/// A place in [`PlainRule::nodes`].
pub type Register = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Frame,
    Test,
    Modify,
}

#[derive(Clone, Debug)]
pub struct PlainNode {
    pub noderep: Node,
    /// The node that it stands for, unless it is a dummy.
    pub fixed: Option<Node>,
}

#[derive(Clone, Debug)]
pub struct Head {
    pub register: Register,
    /// Whether this is where a dummy gets its binding.
    pub binds: bool,
}

#[derive(Clone, Debug)]
pub struct PlainLink {
    pub linkrep: Node,
    pub mode: Mode,
    pub name: Register,
    pub tails: Vec<Register>,
    pub heads: Vec<Head>,
}

#[derive(Clone, Debug, Default)]
pub struct PlainRule {
    pub nodes: Vec<PlainNode>,
    pub links: Vec<PlainLink>,
}

impl Mode {
    pub fn class(self) -> Class {
        if self == Mode::Modify { Class::Write } else { Class::Read }
    }
}

impl PlainRule {
    pub fn read(kernel: &Kernel, rule: Node) -> Fallible<PlainRule> {
        ensure(kernel.follow(rule, link!("contents")) != UNDEF, flag!("int7"), &[rule])?;
        let mut plain = PlainRule::default();
        let mut waiting = Vec::new();
        for linkrep in list(kernel, rule, link!("contents"), LINKREP_END)? {
            waiting.push(plain.read_link(kernel, linkrep)?);
        }
        waiting.sort_by_key(|link| link.mode);
        plain.schedule(waiting)?;
        Ok(plain)
    }

    fn read_link(&mut self, kernel: &Kernel, linkrep: Node) -> Fallible<PlainLink> {
        let mode = match kernel.follow(linkrep, link!("mode")) {
            mode if mode == flag!("frame") => Mode::Frame,
            mode if mode == flag!("test") => Mode::Test,
            mode if mode == flag!("modify") => Mode::Modify,
            mode => return Err(Fault::new(flag!("int34"), &[mode, linkrep])),
        };
        let mut ends = |side| -> Fallible<Vec<Register>> {
            let diamonds = list(kernel, linkrep, side, DIAMOND_END)?.into_iter();
            diamonds.map(|diamond| self.register(kernel, diamond, link!("value"))).collect()
        };
        let tails = ends(link!("org"))?;
        let heads = ends(link!("dest"))?;
        let heads = heads.into_iter().map(|register| Head { register, binds: false }).collect();
        let name = self.register(kernel, linkrep, link!("name"))?;
        Ok(PlainLink { linkrep, mode, name, tails, heads })
    }

    /// The register for the `noderep` at the end of a link.
    fn register(&mut self, kernel: &Kernel, origin: Node, name: Node) -> Fallible<Register> {
        let noderep = follow_to(kernel, origin, name, Type::NODEREP)?;
        if let Some(known) = self.nodes.iter().position(|node| node.noderep == noderep) {
            return Ok(known);
        }
        let variability = kernel.follow(noderep, link!("variability"));
        let is_fixed = variability == flag!("fixed");
        ensure(is_fixed || variability == flag!("dummy"), flag!("int36"), &[variability, noderep])?;
        let fixed = is_fixed.then(|| kernel.follow(noderep, link!("rep")));
        self.nodes.push(PlainNode { noderep, fixed });
        Ok(self.nodes.len() - 1)
    }

    /// Takes, again and again, the first link whose nodes are bound.
    fn schedule(&mut self, mut waiting: Vec<PlainLink>) -> Fallible {
        let mut bound: Vec<bool> = self.nodes.iter().map(|node| node.fixed.is_some()).collect();
        while let Some(first) = waiting.first() {
            let ready = |link: &PlainLink| {
                let heads = link.heads.iter().filter(|_| link.mode != Mode::Frame);
                let mut needed = heads.map(|head| &head.register).chain(&link.tails);
                link.mode == first.mode && bound[link.name] && needed.all(|&node| bound[node])
            };
            let place = waiting.iter().position(ready);
            let place = place.ok_or_else(|| Fault::new(flag!("int35"), &[first.linkrep]))?;
            let mut link = waiting.remove(place);
            for head in &mut link.heads {
                head.binds = !std::mem::replace(&mut bound[head.register], true);
            }
            self.links.push(link);
        }
        Ok(())
    }
}

fn follow_to(kernel: &Kernel, origin: Node, name: Node, wanted: Type) -> Fallible<Node> {
    let found = kernel.follow(origin, name);
    let culprits = [origin, found.type_of().node(), wanted.node()];
    ensure(found.type_of() == wanted, flag!("int37"), &culprits)?;
    Ok(found)
}

/// The list that hangs from a link, which must close with `end`.
fn list(kernel: &Kernel, origin: Node, name: Node, end: Node) -> Fallible<Vec<Node>> {
    let first = follow_to(kernel, origin, name, end.type_of())?;
    let nodes: Vec<Node> = kernel.list(first, link!("next"), end).collect();
    if let Some(&last) = nodes.last() {
        let closing = follow_to(kernel, last, link!("next"), end.type_of())?;
        let of = end.type_of().node();
        ensure(closing == end, flag!("int37"), &[last, of, of])?;
    }
    Ok(nodes)
}

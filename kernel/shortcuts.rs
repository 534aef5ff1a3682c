//! Quick ways to run the commonest links of plain rules. They add no meaning: whenever anything is
//! out of the ordinary they stop, and leave that link to `code`.

use super::graph::{Graph, Link};
use super::node::{Node, SHARED, TYPE_SHIFT, Type};
use super::plain::{Mode, PlainLink, PlainRule};
use super::primitives::{Primitive, Signature};

/// A short cut reaches only this many of a rule's nodes, which spares it a check of the bounds.
pub const REGISTERS: usize = 64;

/// No node with links has this type.
const UNSEEN: u16 = 0x8000;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bind,
    /// Also does the next link, which checks the type of what was bound.
    BindTyped,
    Test,
    Write,
    BindType,
    TestType,
    /// These take the link's name from a register.
    BindSpur,
    BindPrime,
    WritePrime,
    None,
}

/// One link. A true link remembers the type of its last origin, and its slot in that type.
#[derive(Clone, Copy)]
pub struct Shortcut {
    kind: Kind,
    tail: u8,
    name: u8,
    head: u8,
    seen: u16,
    wanted: Type,
    slot: u32,
}

pub enum Progress {
    /// Whether the rule has succeeded.
    Done(bool),
    /// The link that has no short cut.
    Stuck(usize),
}

impl Shortcut {
    const NONE: Shortcut = Shortcut {
        kind: Kind::None,
        tail: 0,
        name: 0,
        head: 0,
        seen: UNSEEN,
        wanted: Type::UNDEF,
        slot: 0,
    };

    /// One for each link of a rule.
    pub fn all(rule: &PlainRule) -> Box<[Shortcut]> {
        let shortcut = |(place, link)| {
            let found = Shortcut::of(rule, link).unwrap_or(Shortcut::NONE);
            let checked = rule.links.get(place + 1).and_then(|next| checked_type(rule, next));
            match checked {
                Some((node, wanted))
                    if found.kind == Kind::Bind && node == usize::from(found.head) =>
                {
                    Shortcut { kind: Kind::BindTyped, wanted, ..found }
                }
                _ => found,
            }
        };
        rule.links.iter().enumerate().map(shortcut).collect()
    }

    fn of(rule: &PlainRule, link: &PlainLink) -> Option<Shortcut> {
        let [head] = &link.heads[..] else { return None };
        let fixed = rule.nodes[link.name].fixed;
        let signature =
            fixed.and_then(|name| Signature::find(link.mode.class(), name, link.tails.len()));
        let primitive = signature.map(|signature| signature.primitive);
        let (kind, tail, name) = match (primitive, link.mode, &link.tails[..]) {
            (None, Mode::Frame, &[tail]) if head.binds && fixed.is_none() => {
                (Kind::BindSpur, tail, link.name)
            }
            (None, ..) if fixed.is_none() => return None,
            (None, Mode::Frame, &[tail]) if head.binds => (Kind::Bind, tail, 0),
            (None, Mode::Test, &[tail]) => (Kind::Test, tail, 0),
            (None, Mode::Modify, &[tail]) => (Kind::Write, tail, 0),
            (Some(Primitive::Type), Mode::Frame, &[tail]) if head.binds => {
                (Kind::BindType, tail, 0)
            }
            (Some(Primitive::Type), Mode::Test, &[tail]) => (Kind::TestType, tail, 0),
            (Some(Primitive::ReadLink), _, &[tail, name]) if head.binds => {
                (Kind::BindPrime, tail, name)
            }
            (Some(Primitive::WriteLink), _, &[tail, name]) => (Kind::WritePrime, tail, name),
            _ => return None,
        };
        let near = |register: usize| (register < REGISTERS).then_some(register as u8);
        Some(Shortcut {
            kind,
            tail: near(tail)?,
            name: near(name)?,
            head: near(head.register)?,
            ..Shortcut::NONE
        })
    }

    pub fn remember(&mut self, link: Link) {
        (self.seen, self.slot) = (link.origin.type_of().0, link.slot);
    }
}

/// The register and the type, if a link is the frame's check of a node's type.
fn checked_type(rule: &PlainRule, link: &PlainLink) -> Option<(usize, Type)> {
    let (Mode::Frame, &[tail], [head]) = (link.mode, &link.tails[..], &link.heads[..]) else {
        return None;
    };
    let signature = Signature::find(link.mode.class(), rule.nodes[link.name].fixed?, 1)?;
    let wanted = rule.nodes[head.register].fixed?.as_type()?;
    (signature.primitive == Primitive::Type).then_some((tail, wanted))
}

/// Runs a rule's links from the one at `first`.
#[inline(always)]
pub fn run(
    shortcuts: &[Shortcut],
    first: usize,
    bindings: &mut [Node; REGISTERS],
    graph: &mut Graph,
) -> Progress {
    let mut rest = shortcuts[first..].iter();
    while let Some(shortcut) = rest.next() {
        let origin = bindings[usize::from(shortcut.tail) % REGISTERS];
        let name = || bindings[usize::from(shortcut.name) % REGISTERS];
        let head = usize::from(shortcut.head) % REGISTERS;
        let is_seen = (origin.0 >> TYPE_SHIFT) as u16 == shortcut.seen;
        let link = Link { origin, slot: shortcut.slot };
        // A name that the levels share may be a primitive's.
        let is_true_link = |name: Node| name.pool() != Type::LINK.pool(SHARED);
        match shortcut.kind {
            Kind::Bind if is_seen => bindings[head] = graph.get(link),
            Kind::BindTyped if is_seen => {
                bindings[head] = graph.get(link);
                if bindings[head].type_of() == shortcut.wanted {
                    rest.next();
                }
            }
            Kind::Test if is_seen => {
                if graph.get(link) != bindings[head] {
                    return Progress::Done(false);
                }
            }
            Kind::Write if is_seen && graph.set_quickly(link, bindings[head]) => {}
            Kind::BindType => bindings[head] = origin.type_of().node(),
            Kind::TestType => {
                if origin.type_of().node() != bindings[head] {
                    return Progress::Done(false);
                }
            }
            Kind::BindSpur
                if is_true_link(name())
                    && let Some(found) = graph.read(origin, name()) =>
            {
                bindings[head] = found;
            }
            Kind::BindPrime if let Some(found) = graph.read(origin, name()) => {
                bindings[head] = found
            }
            Kind::WritePrime if graph.write(origin, name(), bindings[head]) => {}
            _ => return Progress::Stuck(shortcuts.len() - rest.len() - 1),
        }
    }
    Progress::Done(true)
}

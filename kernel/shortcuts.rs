//! Quick ways to run the commonest links of plain rules. They add no meaning: whenever anything is
//! out of the ordinary they stop, and leave that link to `code`.

use super::graph::{Address, Link, Rows};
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
    /// The same four, once the link of a fixed origin has been found.
    BindFixed,
    BindTypedFixed,
    TestFixed,
    WriteFixed,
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
    is_fixed: bool,
    seen: u16,
    wanted: Type,
    at: Address,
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
        is_fixed: false,
        seen: UNSEEN,
        wanted: Type::UNDEF,
        at: Address::NOWHERE,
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
            is_fixed: rule.nodes[tail].fixed.is_some(),
            ..Shortcut::NONE
        })
    }

    pub fn remember(&mut self, link: Link) {
        (self.seen, self.at) = (link.origin.type_of().0, link.into());
        self.kind = match self.kind {
            Kind::Bind if self.is_fixed => Kind::BindFixed,
            Kind::BindTyped if self.is_fixed => Kind::BindTypedFixed,
            Kind::Test if self.is_fixed => Kind::TestFixed,
            Kind::Write if self.is_fixed => Kind::WriteFixed,
            other => other,
        };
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

impl Shortcut {
    #[inline(always)]
    fn tail(&self, bindings: &[Node; REGISTERS]) -> Node {
        bindings[usize::from(self.tail) % REGISTERS]
    }

    #[inline(always)]
    fn name(&self, bindings: &[Node; REGISTERS]) -> Node {
        bindings[usize::from(self.name) % REGISTERS]
    }

    /// The link, if its origin has the type that it had last time.
    #[inline(always)]
    fn as_before(&self, bindings: &[Node; REGISTERS]) -> Option<Address> {
        let origin = self.tail(bindings);
        ((origin.0 >> TYPE_SHIFT) as u16 == self.seen)
            .then(|| Link { origin, slot: self.at.slot }.into())
    }

    /// The link whose name is in a register.
    #[inline(always)]
    fn named(&self, bindings: &[Node; REGISTERS], rows: &Rows) -> Option<Address> {
        rows.find(self.tail(bindings), self.name(bindings))
    }
}

/// Runs a rule's links from the one at `first`.
#[inline(always)]
pub fn run(
    shortcuts: &[Shortcut],
    first: usize,
    bindings: &mut [Node; REGISTERS],
    rows: &mut Rows,
) -> Progress {
    let mut rest = shortcuts[first..].iter();
    while let Some(cut) = rest.next() {
        let head = usize::from(cut.head) % REGISTERS;
        let mut check_type = |node: Node| {
            if node.type_of() == cut.wanted {
                rest.next();
            }
            node
        };
        match cut.kind {
            Kind::BindFixed => bindings[head] = rows.get(cut.at),
            Kind::BindTypedFixed => bindings[head] = check_type(rows.get(cut.at)),
            Kind::TestFixed if rows.get(cut.at) == bindings[head] => {}
            Kind::TestFixed => return Progress::Done(false),
            Kind::WriteFixed if rows.set(cut.at, bindings[head]) => {}
            Kind::Bind if let Some(at) = cut.as_before(bindings) => bindings[head] = rows.get(at),
            Kind::BindTyped if let Some(at) = cut.as_before(bindings) => {
                bindings[head] = check_type(rows.get(at));
            }
            Kind::Test if let Some(at) = cut.as_before(bindings) => {
                if rows.get(at) != bindings[head] {
                    return Progress::Done(false);
                }
            }
            Kind::Write
                if cut.as_before(bindings).is_some_and(|at| rows.set(at, bindings[head])) => {}
            Kind::BindType => bindings[head] = cut.tail(bindings).type_of().node(),
            Kind::TestType if cut.tail(bindings).type_of().node() == bindings[head] => {}
            Kind::TestType => return Progress::Done(false),
            // A link name that the levels share may be a primitive's.
            Kind::BindSpur if cut.name(bindings).pool() == Type::LINK.pool(SHARED) => {
                return stuck(shortcuts, rest);
            }
            Kind::BindSpur | Kind::BindPrime if let Some(at) = cut.named(bindings, rows) => {
                bindings[head] = rows.get(at)
            }
            Kind::WritePrime
                if cut.named(bindings, rows).is_some_and(|at| rows.set(at, bindings[head])) => {}
            _ => return stuck(shortcuts, rest),
        }
    }
    Progress::Done(true)
}

fn stuck(shortcuts: &[Shortcut], rest: std::slice::Iter<Shortcut>) -> Progress {
    Progress::Stuck(shortcuts.len() - rest.len() - 1)
}

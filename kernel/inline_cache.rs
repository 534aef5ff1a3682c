//! Inline caches for the commonest links of plain rules.
//!
//! To follow `a next b` in full, the stepper looks up the slot of `next` in the type of `a`. The
//! link's cache remembers that type and that slot, so the next time one comparison does instead. A
//! cache adds no meaning: whenever anything is out of the ordinary it misses, and `code` runs that
//! link in full.

use super::graph::{Address, Link, Rows};
use super::node::{Node, TYPE_SHIFT, Type};
use super::plain::{Mode, PlainLink, PlainRule};
use super::{Primitive, Signature};
use Kind::*;

/// A cache reaches only this many of a rule's nodes, which spares it a check of the bounds.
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
    /// Calls of the primitive `type`.
    BindType,
    TestType,
    /// These take the link's name from a register: a spur, and calls of `link'`.
    BindSpur,
    TestSpur,
    WriteSpur,
    BindPrime,
    WritePrime,
    /// Always misses.
    Uncached,
}

/// One link. A true link remembers the type of its last origin, and its slot in that type.
#[derive(Clone, Copy)]
pub struct InlineCache {
    kind: Kind,
    /// The registers of the link's tail, name and head.
    registers: [u8; 3],
    is_fixed: bool,
    seen: u16,
    /// The type that `BindTyped` checks for.
    wanted: Type,
    at: Address,
}

pub enum Progress {
    /// Whether the rule has succeeded.
    Done(bool),
    /// The link whose cache has missed.
    Missed(usize),
}

impl InlineCache {
    /// One for each link of a rule.
    pub fn all(rule: &PlainRule) -> Box<[InlineCache]> {
        let cache = |(place, link)| {
            let (kind, registers @ [tail, _, head]) =
                classify(rule, link).unwrap_or((Uncached, [0; 3]));
            let checked = rule.links.get(place + 1).and_then(|next| checked_type(rule, next, head));
            InlineCache {
                kind: if kind == Bind && checked.is_some() { BindTyped } else { kind },
                registers: registers.map(|register| register as u8),
                is_fixed: rule.nodes[tail].fixed.is_some(),
                seen: UNSEEN,
                wanted: checked.unwrap_or(Type::UNDEF),
                at: Address::NOWHERE,
            }
        };
        rule.links.iter().enumerate().map(cache).collect()
    }

    /// Fills the cache with the true link that was found in full.
    pub fn remember(&mut self, link: Link) {
        (self.seen, self.at) = (link.origin.type_of().0, link.into());
        self.kind = match self.kind {
            Bind if self.is_fixed => BindFixed,
            BindTyped if self.is_fixed => BindTypedFixed,
            Test if self.is_fixed => TestFixed,
            Write if self.is_fixed => WriteFixed,
            other => other,
        };
    }
}

/// The kind of cache that suits a link, and its registers.
fn classify(rule: &PlainRule, link: &PlainLink) -> Option<(Kind, [usize; 3])> {
    let [head] = &link.heads[..] else { return None };
    let is_spur = rule.nodes[link.name].fixed.is_none();
    let (kind, tail, name) = match (primitive_of(rule, link), link.mode, &link.tails[..]) {
        (None, Mode::Frame, &[tail]) if head.binds && is_spur => (BindSpur, tail, link.name),
        (None, Mode::Test, &[tail]) if is_spur => (TestSpur, tail, link.name),
        (None, Mode::Modify, &[tail]) if is_spur => (WriteSpur, tail, link.name),
        (None, ..) if is_spur => return None,
        (None, Mode::Frame, &[tail]) if head.binds => (Bind, tail, 0),
        (None, Mode::Test, &[tail]) => (Test, tail, 0),
        (None, Mode::Modify, &[tail]) => (Write, tail, 0),
        (Some(Primitive::Type), Mode::Frame, &[tail]) if head.binds => (BindType, tail, 0),
        (Some(Primitive::Type), Mode::Test, &[tail]) => (TestType, tail, 0),
        (Some(Primitive::ReadLink), _, &[tail, name]) if head.binds => (BindPrime, tail, name),
        (Some(Primitive::WriteLink), _, &[tail, name]) => (WritePrime, tail, name),
        _ => return None,
    };
    let registers = [tail, name, head.register];
    registers.iter().all(|&register| register < REGISTERS).then_some((kind, registers))
}

fn primitive_of(rule: &PlainRule, link: &PlainLink) -> Option<Primitive> {
    let name = rule.nodes[link.name].fixed?;
    Some(Signature::find(link.mode.class(), name, link.tails.len())?.primitive)
}

/// The type that is wanted, if a link is the frame's check of the type of the node in `register`.
fn checked_type(rule: &PlainRule, link: &PlainLink, register: usize) -> Option<Type> {
    let (Mode::Frame, [head]) = (link.mode, &link.heads[..]) else { return None };
    let is_check = link.tails == [register] && primitive_of(rule, link) == Some(Primitive::Type);
    rule.nodes[head.register].fixed?.as_type().filter(|_| is_check)
}

/// Runs a rule's links from the one at `from`, until one misses. `bound` is the rule's registers.
#[inline(always)]
pub fn run(
    all: &[InlineCache],
    from: usize,
    bound: &mut [Node; REGISTERS],
    rows: &mut Rows,
) -> Progress {
    let mut rest = all[from..].iter();
    while let Some(cache) = rest.next() {
        let register = |which: usize| usize::from(cache.registers[which]) % REGISTERS;
        let (tail, name, head) = (|| bound[register(0)], || bound[register(1)], register(2));
        // The link, if its origin has the type that it had last time.
        let hit = || {
            let link = Link { origin: tail(), slot: cache.at.slot };
            ((link.origin.0 >> TYPE_SHIFT) as u16 == cache.seen).then(|| link.into())
        };
        let mut check_type = |node: Node| {
            if node.type_of() == cache.wanted {
                rest.next();
            }
            node
        };
        match cache.kind {
            BindFixed => bound[head] = rows.get(cache.at),
            BindTypedFixed => bound[head] = check_type(rows.get(cache.at)),
            TestFixed if rows.get(cache.at) == bound[head] => {}
            WriteFixed if rows.set(cache.at, bound[head]) => {}
            Bind if let Some(at) = hit() => bound[head] = rows.get(at),
            BindTyped if let Some(at) = hit() => bound[head] = check_type(rows.get(at)),
            Test if let Some(at) = hit() => {
                if rows.get(at) != bound[head] {
                    return Progress::Done(false);
                }
            }
            Write if hit().is_some_and(|at| rows.set(at, bound[head])) => {}
            BindType => bound[head] = tail().type_of().node(),
            TestType if tail().type_of().node() == bound[head] => {}
            TestFixed | TestType => return Progress::Done(false),
            BindSpur | TestSpur | WriteSpur if Signature::has_name(name()) => {
                return Progress::Missed(all.len() - rest.len() - 1);
            }
            TestSpur if let Some(at) = rows.find(tail(), name()) => {
                if rows.get(at) != bound[head] {
                    return Progress::Done(false);
                }
            }
            BindSpur | BindPrime if let Some(at) = rows.find(tail(), name()) => {
                bound[head] = rows.get(at)
            }
            WriteSpur | WritePrime
                if rows.find(tail(), name()).is_some_and(|at| rows.set(at, bound[head])) => {}
            _ => return Progress::Missed(all.len() - rest.len() - 1),
        }
    }
    Progress::Done(true)
}

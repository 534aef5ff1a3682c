//! Values and conditions, as functions of the run's state at the moment when a trace begins.
//!
//! A trace changes nothing until its last guard has held, so an expression means the same wherever
//! in the trace it is computed, and one that nothing needs is never computed at all.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::range::Range;
use super::storage;
use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::devices::Stream;
use crate::kernel::graph::Link;
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, PoolId, Type};
use crate::kernel::vocabulary::UNDEF;

/// Equal expressions have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(pub u32);

pub type Ids = SmallVec<[Id; 4]>;

/// The most operands of an expression.
pub const MOST_OPERANDS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// A constant, if there is one, comes second.
    Add,
    Subtract,
    /// Of factors whose product is known to fit a word.
    Multiply,
    /// Gives a result beyond every range if the product does not fit a word.
    MultiplyWide,
    Quotient,
    Remainder,
    /// These two are for operands that are known not to be negative.
    UnsignedQuotient,
    UnsignedRemainder,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Const(Node),
    /// A word of [`storage`]. A guard has shown that the origin is in the pool.
    Load {
        origin: Id,
        pool: PoolId,
        slot: Id,
    },
    /// A word that the trace before this one left in its mailbox.
    Saved(u32),
    TypeOf(Id),
    Arithmetic(Operator, Id, Id),
    Sign(Id),
    /// The node that a pool appends after so many others.
    Fresh(PoolId, u32),
    /// How many nodes a pool can append.
    Room(PoolId),
    /// How many characters of the terminal's input, or bytes of the text being loaded, are at hand.
    Unread(Stream),
    /// The code of the one that comes after so many others. A guard has shown that it is there.
    Ahead(Stream, u32),
    /// The place of the next byte of the text being loaded.
    Position,
    /// The slot of a link whose name is chosen at run time, or -1 if the type has none.
    Slot(Type, Id),
    /// What a level's table says of a name. The first operand is the name, and the rest are types.
    Definition(usize, Class, Box<[Id]>),
    /// 1 if a slot of a node has a constraint of its own, and else 0.
    SingledOut(Id, u32),
    /// The node of a level and a type whose subname a list of `charconn`s spells, or `undef undef`.
    Named(usize, Type, Id),
    /// The result of the trace's call.
    Result,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// Of two values that are not constants, in the order of their ids.
    Equal(Id, Id),
    Within(Id, Range),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    pub test: Test,
    pub holds: bool,
}

#[derive(Default)]
pub struct Exprs {
    all: Vec<Expr>,
    ids: FxHashMap<Expr, Id>,
    /// Most of what is recorded is constant, and this is the quicker table.
    constants: FxHashMap<Node, Id>,
}

impl std::ops::Index<Id> for Exprs {
    type Output = Expr;

    #[inline]
    fn index(&self, id: Id) -> &Expr {
        &self.all[id.0 as usize]
    }
}

/// Expressions in an order in which they can be computed.
pub type Schedule = IndexSet<Id, FxBuildHasher>;

impl Exprs {
    pub fn intern(&mut self, expr: Expr) -> Id {
        let next = Id(self.all.len() as u32);
        let id = *match expr {
            Expr::Const(node) => self.constants.entry(node).or_insert(next),
            _ => self.ids.entry(expr.clone()).or_insert(next),
        };
        if id == next {
            self.all.push(expr);
        }
        id
    }

    /// The id of an expression that some trace has used.
    pub fn find(&self, expr: &Expr) -> Option<Id> {
        match expr {
            Expr::Const(node) => self.constants.get(node).copied(),
            _ => self.ids.get(expr).copied(),
        }
    }

    pub fn all(&self) -> &[Expr] {
        &self.all
    }

    #[inline]
    pub fn constant(&self, id: Id) -> Option<Node> {
        if let Expr::Const(node) = self[id] { Some(node) } else { None }
    }

    /// The link at an origin and a slot, if both are constants and it is a link.
    pub fn link(&self, origin: Id, slot: Id) -> Option<Link> {
        Some(Link { origin: self.constant(origin)?, slot: self.constant(slot)?.0.try_into().ok()? })
    }

    /// A value as another value plus a constant, which may be zero.
    pub fn split_offset(&self, id: Id) -> (Id, i64) {
        match self[id] {
            Expr::Arithmetic(Operator::Add, base, by) if let Some(by) = self.constant(by) => {
                (base, by.0)
            }
            _ => (id, 0),
        }
    }

    /// The id of a value plus a constant, if some trace has used that.
    pub fn find_offset(&self, id: Id, offset: i64) -> Option<Id> {
        if let Some(node) = self.constant(id) {
            return self.find(&Expr::Const(Node(node.0.checked_add(offset)?)));
        }
        match self.split_offset(id) {
            (base, earlier) if earlier + offset == 0 => Some(base),
            (base, earlier) => {
                let total = self.find(&Expr::Const(Node(earlier + offset)))?;
                self.find(&Expr::Arithmetic(Operator::Add, base, total))
            }
        }
    }

    /// Adds an expression to a schedule, after its operands. Constants need no computing.
    pub fn schedule(&self, id: Id, schedule: &mut Schedule) {
        self.walk(id, |_| true, schedule);
    }

    fn walk(&self, id: Id, descend: fn(&Expr) -> bool, found: &mut Schedule) {
        if self.constant(id).is_some() || found.contains(&id) {
            return;
        }
        if descend(&self[id]) {
            self[id].operands().into_iter().for_each(|id| self.walk(id, descend, found));
        }
        found.insert(id);
    }

    /// How to compute some values after the graph has changed: the expressions that must be kept
    /// from before, and then the pure ones that follow from those, in order.
    pub fn roots(&self, values: impl IntoIterator<Item = Id>) -> (Vec<Id>, Vec<Id>) {
        let mut found = Schedule::default();
        values.into_iter().for_each(|value| self.walk(value, Expr::is_pure, &mut found));
        found.into_iter().partition(|&id| !self[id].is_pure())
    }
}

impl Expr {
    /// Whether it depends on its operands alone.
    pub fn is_pure(&self) -> bool {
        matches!(self, Expr::Const(_) | Expr::TypeOf(_) | Expr::Arithmetic(..) | Expr::Sign(_))
    }

    pub fn operands(&self) -> Ids {
        match *self {
            Expr::Load { origin: left, slot: right, .. } | Expr::Arithmetic(_, left, right) => {
                smallvec![left, right]
            }
            Expr::TypeOf(only)
            | Expr::Sign(only)
            | Expr::Slot(_, only)
            | Expr::Named(_, _, only)
            | Expr::SingledOut(only, _) => smallvec![only],
            Expr::Definition(_, _, ref operands) => Ids::from_slice(operands),
            _ => Ids::new(),
        }
    }

    /// Its value, given those of its operands. For what was saved or called, whoever runs the
    /// trace has the value, and this gives `undef undef`.
    #[inline(always)]
    pub fn compute(&self, kernel: &Kernel, value: impl Fn(Id) -> Node) -> Node {
        let graph = &kernel.graph;
        match *self {
            Expr::Const(node) => node,
            Expr::Load { origin, slot, .. } => storage::read(graph, value(origin), value(slot)),
            Expr::TypeOf(node) => value(node).type_of().node(),
            Expr::Arithmetic(operator, left, right) => {
                Node(operator.apply(value(left).0, value(right).0))
            }
            Expr::Sign(number) => Node(value(number).0.signum()),
            Expr::Fresh(pool, earlier) => pool.node(graph.pool(pool).len + earlier),
            Expr::Room(pool) => Node(i64::from(u32::MAX - graph.pool(pool).len)),
            Expr::Unread(Stream::Terminal) => Node(kernel.devices.input().len() as i64),
            Expr::Unread(Stream::Text) => Node(kernel.devices.text().0.len() as i64),
            Expr::Ahead(Stream::Terminal, earlier) => {
                Node(u32::from(kernel.devices.input()[earlier as usize]).into())
            }
            Expr::Ahead(Stream::Text, earlier) => {
                Node(kernel.devices.text().0[earlier as usize].into())
            }
            Expr::Position => Node(kernel.devices.text().1 as i64),
            Expr::SingledOut(origin, slot) => {
                Node(graph.constraints().singles_out(Link { origin: value(origin), slot }).into())
            }
            Expr::Named(level, of, letters) => named(kernel, level, of, value(letters)),
            Expr::Slot(of, name) => Node(graph.slot(of, value(name)).map_or(-1, i64::from)),
            Expr::Definition(level, class, ref operands) => {
                let nodes: SmallVec<[Node; 4]> = operands.iter().map(|&id| value(id)).collect();
                kernel.levels[level].definitions.find(class, nodes[0], &nodes[1..])
            }
            Expr::Saved(_) | Expr::Result => UNDEF,
        }
    }
}

fn named(kernel: &Kernel, level: usize, of: Type, letters: Node) -> Node {
    let subname = kernel.read_letters(letters, kernel.limits(Actor::at(level)).name_length);
    let subname = subname.ok().filter(|subname| !subname.is_empty());
    subname.and_then(|subname| kernel.find(level, of, &subname)).unwrap_or(UNDEF)
}

impl Operator {
    #[inline]
    pub fn apply(self, left: i64, right: i64) -> i64 {
        match self {
            Operator::Add => left.wrapping_add(right),
            Operator::Subtract => left.wrapping_sub(right),
            Operator::Multiply | Operator::MultiplyWide => {
                left.checked_mul(right).unwrap_or(i64::MAX)
            }
            Operator::Quotient | Operator::UnsignedQuotient => left.checked_div(right).unwrap_or(0),
            Operator::Remainder | Operator::UnsignedRemainder => {
                left.checked_rem(right).unwrap_or(0)
            }
        }
    }
}

impl Test {
    pub fn equal(one: Id, other: Id) -> Test {
        Test::Equal(one.min(other), one.max(other))
    }

    pub fn operands(self) -> Ids {
        match self {
            Test::Equal(left, right) => smallvec![left, right],
            Test::Within(only, _) => smallvec![only],
        }
    }

    #[inline]
    pub fn holds(self, value: impl Fn(Id) -> Node) -> bool {
        match self {
            Test::Equal(left, right) => value(left) == value(right),
            Test::Within(only, range) => range.contains(value(only)),
        }
    }
}

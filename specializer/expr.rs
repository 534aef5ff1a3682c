//! Values and conditions, as functions of the graph at the moment when a trace begins.
//!
//! A trace changes nothing until its last guard has held, so an expression means the same wherever
//! in the trace it is computed, and one that nothing needs is never computed at all.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, PoolId, Type};

/// Equal expressions have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(pub u32);

pub type Ids = SmallVec<[Id; 4]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    /// Of factors whose product is known to fit a word.
    Multiply,
    /// Gives a result beyond every range if the product does not fit a word.
    MultiplyWide,
    Quotient,
    Remainder,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    Const(Node),
    /// The destination of a link. A guard has shown that the origin is in the pool.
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
    /// The node that a pool makes after so many others.
    Fresh(PoolId, u32),
    /// How many nodes a pool can make by only counting them.
    Room(PoolId),
    /// The slot of a link whose name is chosen at run time, or -1 if the type has none.
    Slot(Type, Id),
    /// What a level's table says of a name. The first operand is the name, and the rest are types.
    Definition(usize, Class, Ids),
    /// 1 if a slot of a node has a constraint of its own, and else 0.
    SingledOut(Id, u32),
    /// One of the results of the trace's call.
    Result(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// A constant, if there is one, comes second.
    Equal(Id, Id),
    HasType(Id, Type),
    InPool(Id, PoolId),
    /// Of an integer, with both bounds included.
    Within(Id, i64, i64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guard {
    pub test: Test,
    pub holds: bool,
}

#[derive(Default)]
pub struct Exprs {
    all: IndexSet<Expr, FxBuildHasher>,
    /// The constants again. Nearly all that is recorded is one, and this is the quicker table.
    constants: FxHashMap<Node, Id>,
}

impl std::ops::Index<Id> for Exprs {
    type Output = Expr;

    fn index(&self, id: Id) -> &Expr {
        &self.all[id.0 as usize]
    }
}

impl Exprs {
    pub fn intern(&mut self, expr: Expr) -> Id {
        Id(self.all.insert_full(expr).0 as u32)
    }

    #[inline]
    pub fn of_node(&mut self, node: Node) -> Id {
        match self.constants.get(&node) {
            Some(&id) => id,
            None => {
                let id = self.intern(Expr::Const(node));
                *self.constants.entry(node).or_insert(id)
            }
        }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn constant(&self, id: Id) -> Option<Node> {
        if let Expr::Const(node) = self[id] { Some(node) } else { None }
    }

    /// The link at an origin and a slot, if both are constants.
    pub fn link(&self, origin: Id, slot: Id) -> Option<Link> {
        Some(Link { origin: self.constant(origin)?, slot: self.constant(slot)?.0 as u32 })
    }

    /// Adds to `found` an expression and, where `descend` allows, its operands before it.
    pub fn walk(&self, id: Id, descend: &impl Fn(&Expr) -> bool, found: &mut Found) {
        if found.contains(&id) {
            return;
        }
        if descend(&self[id]) {
            self[id].operands().into_iter().for_each(|id| self.walk(id, descend, found));
        }
        found.insert(id);
    }

    /// The least that must be kept for these values to be computed after the graph has changed.
    pub fn roots(&self, values: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut found = Found::default();
        for value in values.into_iter().filter(|&value| self.constant(value).is_none()) {
            self.walk(value, &Expr::is_pure, &mut found);
        }
        found.into_iter().filter(|&id| !self[id].is_pure()).collect()
    }
}

pub type Found = IndexSet<Id, FxBuildHasher>;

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
            | Expr::SingledOut(only, _) => smallvec![only],
            Expr::Definition(_, _, ref operands) => operands.clone(),
            _ => Ids::new(),
        }
    }

    /// Its value, given those of its operands. What was saved or called is not for it to say.
    pub fn compute(&self, kernel: &Kernel, operands: &[Node]) -> Option<Node> {
        let graph = &kernel.graph;
        Some(match *self {
            Expr::Const(node) => node,
            Expr::Load { .. } => {
                graph.get(Link { origin: operands[0], slot: operands[1].0 as u32 })
            }
            Expr::TypeOf(_) => operands[0].type_of().node(),
            Expr::Arithmetic(operator, ..) => Node(operator.apply(operands[0].0, operands[1].0)),
            Expr::Sign(_) => Node(operands[0].0.signum()),
            Expr::Fresh(pool, earlier) => pool.node(graph.pool(pool).len + earlier),
            Expr::Room(pool) if !graph.pool(pool).free.is_empty() => Node(0),
            Expr::Room(pool) => Node(i64::from(u32::MAX - graph.pool(pool).len)),
            Expr::SingledOut(_, slot) => {
                Node(graph.constraints().singles_out(Link { origin: operands[0], slot }).into())
            }
            Expr::Slot(of, _) => Node(graph.slot(of, operands[0]).map_or(-1, i64::from)),
            Expr::Definition(level, class, _) => {
                kernel.levels[level].definitions.find(class, operands[0], &operands[1..])
            }
            Expr::Saved(_) | Expr::Result(_) => return None,
        })
    }
}

impl Operator {
    pub fn apply(self, left: i64, right: i64) -> i64 {
        match self {
            Operator::Add => left.wrapping_add(right),
            Operator::Subtract => left.wrapping_sub(right),
            Operator::Multiply | Operator::MultiplyWide => {
                left.checked_mul(right).unwrap_or(i64::MAX)
            }
            Operator::Quotient => left.checked_div(right).unwrap_or(0),
            Operator::Remainder => left.checked_rem(right).unwrap_or(0),
        }
    }
}

impl Test {
    pub fn operands(self) -> Ids {
        match self {
            Test::Equal(left, right) => smallvec![left, right],
            Test::HasType(only, _) | Test::InPool(only, _) | Test::Within(only, ..) => {
                smallvec![only]
            }
        }
    }

    pub fn holds(self, mut value: impl FnMut(Id) -> Node) -> bool {
        match self {
            Test::Equal(left, right) => value(left) == value(right),
            Test::HasType(node, of) => value(node).type_of() == of,
            Test::InPool(node, pool) => value(node).pool() == pool,
            Test::Within(number, low, high) => (low..=high).contains(&value(number).0),
        }
    }
}

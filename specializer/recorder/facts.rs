//! What the guards so far have shown. A question that they answer needs no further guard.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Halt, Recorded, Recorder, Value};
use crate::kernel::graph::Link;
use crate::kernel::node::{LARGEST_INTEGER, Node, PoolId, Type};
use crate::specializer::expr::{Expr, Guard, Id, Test};

const MOST_GUARDS: usize = 4000;

/// The least and the greatest that an integer can be.
pub type Bounds = (i64, i64);

#[derive(Default)]
pub struct Facts {
    pub guards: Vec<Guard>,
    decided: FxHashMap<Test, bool>,
    pinned: FxHashMap<Id, Node>,
    pub pools: FxHashMap<Id, PoolId>,
    pub types: FxHashMap<Id, Type>,
    pub bounds: FxHashMap<Id, Bounds>,
}

impl Recorder<'_> {
    /// The node that a value is known to be.
    pub(super) fn known(&self, id: Id) -> Option<Node> {
        match self.exprs[id] {
            Expr::Const(node) => Some(node),
            Expr::TypeOf(of) if let Some(known) = self.known_type(of) => Some(known.node()),
            _ => self.facts.pinned.get(&id).copied(),
        }
    }

    fn known_type(&self, id: Id) -> Option<Type> {
        self.facts.types.get(&id).copied().or_else(|| Some(self.known(id)?.type_of()))
    }

    /// A value as a constant, if it is known to be one.
    pub(super) fn resolve(&mut self, value: Value) -> Value {
        match self.exprs[value.id] {
            Expr::Const(_) => value,
            _ => self.known(value.id).map_or(value, |node| self.constant(node)),
        }
    }

    /// The bounds of a value that is known to be an integer.
    pub(super) fn bounds(&self, id: Id) -> Bounds {
        let exact = self.known(id).map(|node| (node.0, node.0));
        let bounds = exact.or_else(|| self.facts.bounds.get(&id).copied());
        bounds.unwrap_or((-LARGEST_INTEGER, LARGEST_INTEGER))
    }

    fn guard(&mut self, test: Test, holds: bool) -> Recorded<bool> {
        if let Some(&decided) = self.facts.decided.get(&test) {
            return Ok(decided);
        }
        // What a call has done cannot be taken back, so no guard may follow it.
        if self.residue.call.is_some() || self.facts.guards.len() >= MOST_GUARDS {
            return Err(Halt::Stepper);
        }
        self.facts.decided.insert(test, holds);
        self.facts.guards.push(Guard { test, holds });
        Ok(holds)
    }

    pub(super) fn equal(&mut self, left: Value, right: Value) -> Recorded<bool> {
        let (left, right) = (self.resolve(left), self.resolve(right));
        if let Some(decided) = self.equal_on_sight(left.id, right.id) {
            return Ok(decided);
        }
        let (left, right) =
            if self.known(left.id).is_some() { (right, left) } else { (left, right) };
        let same = left.now == right.now;
        let Some(node) = self.known(right.id) else {
            return self.guard(Test::Equal(left.id, right.id), same);
        };
        let holds = match (&self.exprs[left.id], node.as_type()) {
            (&Expr::TypeOf(id), Some(of)) => self.guard_type(id, of, same)?,
            (&Expr::Sign(id), _) if (-1..=1).contains(&node.0) => {
                let bounds = [(i64::MIN, -1), (0, 0), (1, i64::MAX)][(node.0 + 1) as usize];
                self.guard_bounds(id, bounds, same)?
            }
            _ => self.guard(Test::Equal(left.id, right.id), same)?,
        };
        if holds {
            self.facts.pinned.insert(left.id, node);
        }
        Ok(holds)
    }

    /// Whether two resolved values are the same node, if that takes no guard.
    pub(super) fn equal_on_sight(&self, left: Id, right: Id) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        let unequal = match (&self.exprs[left], &self.exprs[right]) {
            (Expr::Const(_), Expr::Const(_)) | (Expr::Fresh(..), _) | (_, Expr::Fresh(..)) => true,
            _ => match (self.known_type(left), self.known_type(right)) {
                (Some(Type::INTEGER), Some(Type::INTEGER)) => {
                    let (left, right) = (self.bounds(left), self.bounds(right));
                    left.1 < right.0 || right.1 < left.0
                }
                (Some(left), Some(right)) => left != right,
                _ => false,
            },
        };
        unequal.then_some(false)
    }

    pub(super) fn has_type(&mut self, value: Value, of: Type) -> Recorded<bool> {
        self.guard_type(value.id, of, value.now.type_of() == of)
    }

    fn guard_type(&mut self, id: Id, of: Type, holds: bool) -> Recorded<bool> {
        if let Some(known) = self.known_type(id) {
            return Ok(known == of);
        }
        let holds = self.guard(Test::HasType(id, of), holds)?;
        if holds {
            self.facts.types.insert(id, of);
        }
        Ok(holds)
    }

    /// Makes sure of the pool of a node that has links.
    pub(super) fn pool(&mut self, value: Value) -> Recorded<PoolId> {
        let known = self.known(value.id).map(Node::pool);
        if let Some(pool) = known.or_else(|| self.facts.pools.get(&value.id).copied()) {
            return Ok(pool);
        }
        let (pool, of) = (value.now.pool(), value.now.type_of());
        let test = Test::InPool(value.id, pool);
        self.guard(test, true)?;
        // The pool tells the type, so this guard can take the place of one on the type.
        let on_type = Guard { test: Test::HasType(value.id, of), holds: true };
        if let Some(place) = self.facts.guards.iter().rposition(|&guard| guard == on_type) {
            self.facts.guards.swap_remove(place);
        }
        self.facts.pools.insert(value.id, pool);
        self.facts.types.insert(value.id, of);
        Ok(pool)
    }

    pub(super) fn within(&mut self, number: Value, (low, high): Bounds) -> Recorded<bool> {
        self.guard_bounds(number.id, (low, high), (low..=high).contains(&number.now.0))
    }

    fn guard_bounds(&mut self, id: Id, (low, high): Bounds, holds: bool) -> Recorded<bool> {
        let (least, greatest) = self.bounds(id);
        if greatest < low || high < least {
            return Ok(false);
        }
        // A bound that is known to hold is left out of the test.
        let low = if low <= least { i64::MIN } else { low };
        let high = if greatest <= high { i64::MAX } else { high };
        if (low, high) == (i64::MIN, i64::MAX) {
            return Ok(true);
        }
        let holds = self.guard(Test::Within(id, low, high), holds)?;
        let narrowed = match holds {
            true => (least.max(low), greatest.min(high)),
            false if low == i64::MIN => (high + 1, greatest),
            false if high == i64::MAX => (least, low - 1),
            false => (least, greatest),
        };
        self.facts.bounds.insert(id, narrowed);
        Ok(holds)
    }

    /// Guards that a value is the node that it is now.
    pub(super) fn pin(&mut self, value: Value) -> Recorded<Node> {
        if let Some(node) = self.known(value.id) {
            return Ok(node);
        }
        let node = self.constant(value.now);
        // A fresh node is never the same twice, and the result of a call is not known yet.
        if self.equal(value, node)? { Ok(value.now) } else { Err(Halt::Stepper) }
    }

    pub(super) fn pinned(&mut self, link: Link) -> Recorded<Node> {
        let destination = self.load_link(link)?;
        self.pin(destination)
    }

    /// Pins a value unless this site has seen it be more than `most` nodes, and tells which.
    pub(super) fn try_pin(&mut self, value: Value, most: usize) -> Recorded<bool> {
        if self.known(value.id).is_some() {
            return Ok(true);
        }
        let site = self.context.site;
        if site.fluid.contains(&value.id) || matches!(self.exprs[value.id], Expr::Fresh(..)) {
            return Ok(false);
        }
        let mut seen = FxHashSet::from_iter([self.constant(value.now).id]);
        for guard in site.traces.iter().flat_map(|&id| &self.context.traces[id].residue.guards) {
            if let Guard { test: Test::Equal(left, right), holds: true } = *guard
                && left == value.id
            {
                seen.insert(right);
            }
        }
        if seen.len() > most {
            return Err(Halt::Fluid(value.id, value.now.pool()));
        }
        self.pin(value).map(|_| true)
    }
}

//! What the guards on a path have shown. A test that they decide need not be made.
//!
//! The recorder uses this to leave guards out, and the code generator to shorten those that remain.

use rustc_hash::FxHashMap;

use super::expr::{Expr, Exprs, Guard, Id, Operator, Test};
use super::range::Range;
use super::storage::{LAST_LOST, STATUS};
use crate::kernel::devices::Stream;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::pool::NONE_LOST;

/// How far into an expression its range is worked out from those of its operands.
const DEPTH: u32 = 4;

#[derive(Clone, Default)]
pub struct Facts {
    ranges: FxHashMap<Id, Range>,
    /// The guards that no range expresses, such as "is not a `cell`".
    others: Vec<Guard>,
}

impl Facts {
    pub fn range(&self, exprs: &Exprs, id: Id) -> Range {
        self.range_to(DEPTH, exprs, id)
    }

    fn range_to(&self, depth: u32, exprs: &Exprs, id: Id) -> Range {
        let of = |id| if depth == 0 { Range::WORDS } else { self.range_to(depth - 1, exprs, id) };
        let inherent = match exprs[id] {
            Expr::Const(node) => return Range::exactly(node),
            Expr::Load { pool, slot, .. } => match exprs.constant(slot) {
                Some(STATUS) => Range::WORDS,
                Some(LAST_LOST) => Range::new(NONE_LOST, Range::of_pool(pool).high),
                _ => Range::NODES,
            },
            Expr::TypeOf(node) => match of(node).type_of() {
                Some(known) => Range::exactly(known.node()),
                None => Range::of_pool(Type::TYPE.pool(SHARED)),
            },
            Expr::Arithmetic(operator, left, right) => result(operator, of(left), of(right)),
            Expr::Sign(number) => Range::new(of(number).low.signum(), of(number).high.signum()),
            Expr::Fresh(pool, _) => Range::of_pool(pool),
            Expr::Room(_) | Expr::Unread(_) | Expr::Position => Range::new(0, Range::INTEGERS.high),
            Expr::Ahead(Stream::Terminal, _) => Range::new(0, char::MAX as i64),
            Expr::Ahead(Stream::Text, _) => Range::new(0, u8::MAX.into()),
            Expr::Slot(..) => Range::new(-1, u32::MAX.into()),
            Expr::SingledOut(..) => Range::new(0, 1),
            Expr::Definition(..) | Expr::Named(..) | Expr::Result => Range::NODES,
            Expr::Saved(_) => Range::WORDS,
        };
        self.ranges.get(&id).map_or(inherent, |&learned| inherent.intersection(learned))
    }

    /// The node that a value is known to be.
    pub fn node(&self, exprs: &Exprs, id: Id) -> Option<Node> {
        self.range(exprs, id).single()
    }

    pub fn narrow(&mut self, id: Id, range: Range) {
        let known = self.ranges.entry(id).or_insert(range);
        *known = known.intersection(range);
    }

    /// Keeps the range of a result, so that longer chains than [`DEPTH`] can build on it.
    pub fn remember(&mut self, exprs: &Exprs, id: Id) {
        if let Expr::Arithmetic(..) = exprs[id] {
            self.narrow(id, self.range(exprs, id));
        }
    }

    /// The outcome of a test, if it is known.
    pub fn decide(&self, exprs: &Exprs, test: Test) -> Option<bool> {
        match test {
            // A fresh node is none that was there before.
            Test::Within(id, wanted) if is_fresh(exprs, id) && wanted.single().is_some() => {
                Some(false)
            }
            Test::Within(id, wanted) => {
                let (id, offset) = exprs.split_offset(id);
                let (wanted, known) = (wanted.shifted(-offset), self.range(exprs, id));
                let shuts_out = |guard: &Guard| {
                    let Test::Within(other, range) = guard.test else { return false };
                    other == id && wanted.intersection(known).is_within(range)
                };
                if known.is_within(wanted) {
                    return Some(true);
                }
                (known.is_disjoint(wanted) || self.others.iter().any(shuts_out)).then_some(false)
            }
            Test::Equal(left, right) => self.equal(exprs, left, right),
        }
    }

    /// Whether two values are the same, if that is known. Either may be a constant.
    pub fn equal(&self, exprs: &Exprs, left: Id, right: Id) -> Option<bool> {
        let (left, right) = (self.simplest(exprs, left), self.simplest(exprs, right));
        let (one, other) = (exprs.split_offset(left), exprs.split_offset(right));
        if one.0 == other.0 {
            return Some(one.1 == other.1);
        }
        if is_fresh(exprs, left) || is_fresh(exprs, right) {
            return Some(false);
        }
        let (one, other) = (self.range(exprs, left), self.range(exprs, right));
        match (one.single(), other.single()) {
            _ if one.is_disjoint(other) => Some(false),
            (Some(_), _) => self.decide(exprs, Test::Within(right, one)),
            (_, Some(_)) => self.decide(exprs, Test::Within(left, other)),
            (None, None) => {
                let test = Test::equal(left, right);
                self.others.iter().find(|guard| guard.test == test).map(|guard| guard.holds)
            }
        }
    }

    fn equated(&self, id: Id) -> impl Iterator<Item = Id> {
        self.others.iter().filter(|guard| guard.holds).filter_map(move |guard| match guard.test {
            Test::Equal(one, other) | Test::Equal(other, one) if one == id => Some(other),
            _ => None,
        })
    }

    /// Whether a value is known to equal another.
    pub fn is_equated(&self, id: Id) -> bool {
        self.equated(id).next().is_some()
    }

    /// A value as another plus a constant, if it is known to be that.
    pub fn simplest(&self, exprs: &Exprs, id: Id) -> Id {
        self.equated(id).find(|&other| exprs.split_offset(other).1 != 0).unwrap_or(id)
    }

    /// Takes in a guard, and gives it in its strongest form: as the whole range that is now known,
    /// if it can be put so. "Not below 2" of a small integer becomes "from 2 to 2147483647".
    pub fn learn(&mut self, exprs: &Exprs, guard: Guard) -> Guard {
        if let Test::Within(id, range) = guard.test {
            let known = self.range(exprs, id);
            let narrowed =
                if guard.holds { Some(known.intersection(range)) } else { known.without(range) };
            if let Some(narrowed) = narrowed {
                self.ranges.insert(id, narrowed);
                return Guard { test: Test::Within(id, narrowed), holds: true };
            }
        }
        // The words around a pool are no nodes. So a word near one that equals a node is in it.
        if let Guard { test: Test::Equal(left, right), holds: true } = guard {
            for (id, other) in [(left, right), (right, left)] {
                let (base, offset) = exprs.split_offset(id);
                if let Some(pool) = self.range(exprs, base).pool()
                    && offset.unsigned_abs() <= u32::MAX.into()
                    && self.range(exprs, other).is_within(Range::NODES)
                    && !matches!(exprs[other], Expr::Arithmetic(..))
                {
                    self.narrow(id, Range::of_pool(pool));
                }
            }
        }
        self.others.push(guard);
        guard
    }
}

fn is_fresh(exprs: &Exprs, id: Id) -> bool {
    matches!(exprs[id], Expr::Fresh(..))
}

/// The range of an operator's result.
fn result(operator: Operator, left: Range, right: Range) -> Range {
    let signed =
        |most: i64| Range::new(if left.low >= 0 && right.low >= 0 { 0 } else { -most }, most);
    let checked = |low: Option<i64>, high: Option<i64>| match (low, high) {
        (Some(low), Some(high)) => Range::new(low, high),
        _ => Range::WORDS,
    };
    match operator {
        Operator::Add => {
            checked(left.low.checked_add(right.low), left.high.checked_add(right.high))
        }
        Operator::Subtract => {
            checked(left.low.checked_sub(right.high), left.high.checked_sub(right.low))
        }
        Operator::Multiply | Operator::MultiplyWide => {
            let most = left.magnitude().checked_mul(right.magnitude());
            most.filter(|&most| most < i64::MAX).map_or(Range::WORDS, signed)
        }
        Operator::Quotient | Operator::UnsignedQuotient => {
            signed(left.magnitude() / right.low.max(1))
        }
        Operator::Remainder | Operator::UnsignedRemainder => {
            signed((right.magnitude() - 1).clamp(0, left.magnitude()))
        }
    }
}

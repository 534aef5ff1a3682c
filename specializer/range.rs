//! What is known about one value, as a range of machine words.
//!
//! A node's word begins with its type and its level, and an integer is itself. So all the usual
//! facts are ranges: "is an integer", "is a `cell`", "is a `cell` that the program made", "is from
//! 0 to 9" and "is `cell end`". Learning a fact intersects two ranges, and one comparison tests it.

use crate::kernel::node::{LARGEST_INTEGER, Node, PoolId, SHARED, Type};

/// Both bounds are included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const WORDS: Range = Range::new(i64::MIN, i64::MAX);
    pub const NODES: Range = Range::new(-LARGEST_INTEGER, i64::MAX);
    pub const INTEGERS: Range = Range::new(-LARGEST_INTEGER, LARGEST_INTEGER);
    pub const NOT_NEGATIVE: Range = Range::new(0, i64::MAX);
    /// Most integers are in this range. Sums of a few cannot overflow, and so need no check.
    pub const SMALL: Range = Range::new(0, i32::MAX as i64);
    pub const CHARACTERS: Range = Range::of_pool(Type::CHAR.pool(SHARED));

    pub const fn new(low: i64, high: i64) -> Range {
        Range { low, high }
    }

    pub const fn exactly(node: Node) -> Range {
        Range::new(node.0, node.0)
    }

    pub fn of_type(of: Type) -> Range {
        match of {
            Type::INTEGER => Range::INTEGERS,
            _ => Range::new(of.pool(0).node(0).0, of.pool(SHARED).node(u32::MAX).0),
        }
    }

    pub const fn of_pool(pool: PoolId) -> Range {
        Range::new(pool.node(0).0, pool.node(u32::MAX).0)
    }

    pub fn contains(self, node: Node) -> bool {
        self.low <= node.0 && node.0 <= self.high
    }

    pub fn is_within(self, other: Range) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub fn is_disjoint(self, other: Range) -> bool {
        self.high < other.low || other.high < self.low
    }

    pub fn intersection(self, other: Range) -> Range {
        Range::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The least range that holds both.
    pub fn hull(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// What is left without `other`, if that takes one end off and so leaves a range.
    pub fn without(self, other: Range) -> Option<Range> {
        match (other.low <= self.low, self.high <= other.high) {
            (true, false) => Some(Range::new(self.low.max(other.high + 1), self.high)),
            (false, true) => Some(Range::new(self.low, self.high.min(other.low - 1))),
            _ => None,
        }
    }

    pub fn shifted(self, by: i64) -> Range {
        Range::new(self.low.saturating_add(by), self.high.saturating_add(by))
    }

    /// The greatest absolute value.
    pub fn magnitude(self) -> i64 {
        self.low.saturating_abs().max(self.high.saturating_abs())
    }

    pub fn single(self) -> Option<Node> {
        (self.low == self.high).then_some(Node(self.low))
    }

    /// The type of all the nodes in the range, if they have the same.
    pub fn type_of(self) -> Option<Type> {
        let of = Node(self.low).type_of();
        self.is_within(Range::of_type(of)).then_some(of)
    }

    /// The pool of all the nodes in the range, if they have the same. Integers have none.
    pub fn pool(self) -> Option<PoolId> {
        let pool = Node(self.low).pool();
        (self.low > LARGEST_INTEGER && self.is_within(Range::of_pool(pool))).then_some(pool)
    }
}

//! A node as one machine word. Knows nothing of links or names.
//!
//! ```text
//!  63      48  47  46   44 43     32 31           0
//! |   type   | 0 | level |    0    |    index     |
//! ```
//!
//! An integer is itself, so it needs no memory and no conversion: the integers fill the words
//! around zero that type 0 would have. The type and the level together select a *pool*.

/// The level of the nodes that all levels have in common. Real levels are below it.
pub const SHARED: usize = 7;

pub const TYPE_SHIFT: u32 = 48;
pub const POOL_SHIFT: u32 = 44;
pub const POOLS_PER_TYPE: usize = 1 << (TYPE_SHIFT - POOL_SHIFT);

/// Added to a word before its type is taken, so that negative integers have type 0 too.
pub const TYPE_BIAS: i64 = 1 << (TYPE_SHIFT - 1);

/// No integer is larger than this, or smaller than its negation.
pub const LARGEST_INTEGER: i64 = 99_999_999_999_999;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Node(pub i64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(pub u16);

/// The nodes of one type that one level made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PoolId(pub u32);

impl Node {
    pub const fn integer(value: i64) -> Node {
        Node(value)
    }

    pub const fn character(character: char) -> Node {
        Type::CHAR.pool(SHARED).node(character as u32)
    }

    pub const fn type_of(self) -> Type {
        Type((self.0.wrapping_add(TYPE_BIAS) >> TYPE_SHIFT) as u16)
    }

    /// Meaningless for an integer, but then never the pool of a node with links.
    pub const fn pool(self) -> PoolId {
        PoolId((self.0 as u64 >> POOL_SHIFT) as u32)
    }

    pub const fn index(self) -> u32 {
        self.0 as u32
    }

    /// The level that made this node, or [`SHARED`].
    pub fn level(self) -> usize {
        self.as_integer().map_or(self.pool().level(), |_| SHARED)
    }

    pub fn as_integer(self) -> Option<i64> {
        (self.type_of() == Type::INTEGER).then_some(self.0)
    }

    /// The character that this node stands for. A `char` made by `locate` stands for none.
    pub fn as_character(self) -> Option<char> {
        char::from_u32(self.index()).filter(|_| self.pool() == Type::CHAR.pool(SHARED))
    }

    /// The type that this node stands for, if it is a `type` node.
    pub fn as_type(self) -> Option<Type> {
        (self.type_of() == Type::TYPE).then_some(Type(self.index() as u16))
    }
}

impl Type {
    /// There are fewer types than this, which keeps every word but an integer's positive.
    pub const LIMIT: usize = 1 << 15;

    pub const fn node(self) -> Node {
        Type::TYPE.pool(SHARED).node(self.0 as u32)
    }

    pub const fn pool(self, level: usize) -> PoolId {
        PoolId((self.0 as u32) << (TYPE_SHIFT - POOL_SHIFT) | level as u32)
    }
}

impl PoolId {
    pub const fn node(self, index: u32) -> Node {
        Node((self.0 as i64) << POOL_SHIFT | index as i64)
    }

    pub const fn type_of(self) -> Type {
        Type((self.0 >> (TYPE_SHIFT - POOL_SHIFT)) as u16)
    }

    pub const fn level(self) -> usize {
        self.0 as usize & SHARED
    }
}

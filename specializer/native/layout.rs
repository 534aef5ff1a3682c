//! Which of the shared words generated code has been told to look at.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::kernel::node::{PoolId, Type};
use crate::specializer::expr::Id;
use crate::specializer::words::Words;

/// A pool's words: the addresses of its rows and its statuses, its count of nodes, the count that
/// it has room for, and its last lost node.
pub const ROWS: u32 = 0;
pub const STATUSES: u32 = 1;
pub const LENGTH: u32 = 2;
pub const CAPACITY: u32 = 3;
pub const LAST_LOST: u32 = 4;

/// A table of answers has this many pairs of a question and its answer.
pub const ANSWERS: usize = 256;
/// No node is this word, so it marks an empty pair.
const NO_QUESTION: i64 = i64::MIN;

#[derive(Clone, Copy)]
pub struct PoolWords {
    pub first: u32,
    /// Whether generated code uses the statuses, so that every node must have one.
    pub has_statuses: bool,
}

#[derive(Default)]
pub struct Layout {
    pools: IndexMap<PoolId, PoolWords, FxBuildHasher>,
    answers: FxHashMap<Id, u32>,
    /// Whether generated code reads the input or the text.
    pub has_streams: bool,
}

impl Layout {
    /// One of a pool's words.
    pub fn pool_word(&mut self, words: &mut Words, pool: PoolId, which: u32) -> u32 {
        let reserve =
            || PoolWords { first: words.reserve(LAST_LOST as usize + 1), has_statuses: false };
        let known = self.pools.entry(pool).or_insert_with(reserve);
        known.has_statuses |= which == STATUSES;
        known.first + which
    }

    pub fn pools(&self) -> impl Iterator<Item = (PoolId, PoolWords)> {
        self.pools.iter().map(|(&pool, &words)| (pool, words))
    }

    /// The pools of a type, at every level.
    pub fn pools_of(&self, of: Option<Type>) -> SmallVec<[(PoolId, PoolWords); 2]> {
        let has_rows = of.filter(|of| !of.is_terminal());
        has_rows
            .into_iter()
            .flat_map(|of| self.pools().filter(move |it| it.0.type_of() == of))
            .collect()
    }

    /// The first word of the table that remembers the values of an expression.
    pub fn answers(&mut self, words: &mut Words, id: Id) -> u32 {
        *self.answers.entry(id).or_insert_with(|| {
            let table = words.reserve(2 * ANSWERS);
            words.0[table as usize..].fill(NO_QUESTION);
            table
        })
    }

    pub fn forget_answers(&self, words: &mut Words) {
        for &table in self.answers.values() {
            words.0[table as usize..][..2 * ANSWERS].fill(NO_QUESTION);
        }
    }
}

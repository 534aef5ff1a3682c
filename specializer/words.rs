//! The block of memory that native code, the evaluator and the driver share.

use super::trace::Residue;
use crate::kernel::node::SHARED;

/// One word counts for two, since native code has few registers. From [`TICK`] up it has the rules
/// of the top level since the words were last filled. That always grows, and so serves for stamps.
/// Below, it has the rules of the program, counted so that they reach [`EMPTY`] as the fuel runs out.
pub const COUNTER: u32 = 0;
pub const EMPTY: i64 = 1 << 23;
const TICK: i64 = 2 * EMPTY;
/// The most rules of the top level that it can count.
pub const MOST_TICKS: u64 = (i64::MAX / TICK / 2) as u64;
/// The count of the top level's rules when the words were last filled.
const EPOCH: u32 = 1;
/// The address of what the helpers need.
pub const ENVIRONMENT: u32 = 2;
/// For each stream, how much of it is unread, and the address at which that ends.
pub const UNREAD: u32 = 3;
pub const STREAM_END: u32 = UNREAD + 2;
/// The position at which the unread text ends.
pub const TEXT_END: u32 = STREAM_END + 2;
/// The operands of a helper, and the result of a call.
pub const OPERANDS: u32 = TEXT_END + 1;
/// The counts of the levels in between, from the base up.
pub const COUNTS: u32 = OPERANDS + super::expr::MOST_OPERANDS as u32;

pub struct Words(pub Vec<i64>);

impl Default for Words {
    fn default() -> Words {
        Words(vec![0; COUNTS as usize + SHARED])
    }
}

/// What a trace adds to the counter.
pub fn increment(residue: &Residue) -> i64 {
    residue.ticks() as i64 * TICK + residue.steps() as i64
}

/// How many more rules of the program may begin.
pub fn fuel(counter: i64) -> i64 {
    EMPTY - counter % TICK
}

impl Words {
    /// Allows so many rules of the program, at most [`EMPTY`], from this count of the top level's.
    pub fn fill(&mut self, fuel: i64, clock: u64) {
        (self[COUNTER], self[EPOCH]) = (EMPTY - fuel, clock as i64);
    }

    pub fn fuel(&self) -> i64 {
        fuel(self[COUNTER])
    }

    /// The count of the top level's rules.
    pub fn clock(&self) -> u64 {
        self[EPOCH] as u64 + (self[COUNTER] / TICK) as u64
    }

    /// Adds so many words of zero, and gives the first.
    pub fn reserve(&mut self, count: usize) -> u32 {
        let first = self.0.len();
        self.0.resize(first + count, 0);
        first as u32
    }
}

impl std::ops::Index<u32> for Words {
    type Output = i64;

    fn index(&self, word: u32) -> &i64 {
        &self.0[word as usize]
    }
}

impl std::ops::IndexMut<u32> for Words {
    fn index_mut(&mut self, word: u32) -> &mut i64 {
        &mut self.0[word as usize]
    }
}

//! The block of memory that native code, the evaluator and the driver share.

use crate::kernel::node::SHARED;

/// How many more rules of the program may begin.
pub const FUEL: u32 = 0;
/// The count of the top level's rules. It always goes up, so it serves for the stamps.
pub const CLOCK: u32 = 1;
/// The address of what the helpers need.
pub const ENVIRONMENT: u32 = 2;
/// The operands and the results of a helper.
pub const OPERANDS: u32 = 3;
/// The counts of the levels in between, by level.
pub const COUNTS: u32 = OPERANDS + super::recorder::MOST_OPERANDS as u32;

pub struct Words(pub Vec<i64>);

impl Default for Words {
    fn default() -> Words {
        Words(vec![0; COUNTS as usize + SHARED])
    }
}

impl Words {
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

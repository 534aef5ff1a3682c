//! Sorts by inserting into a linked list.

use super::{NONE, draw};

struct Cell {
    next: u32,
    key: u32,
}

const FIRST: usize = 0;
const LAST: u32 = 1;

/// Sorts `n` keys `k` times, and counts the cells passed over.
pub fn run(n: u64, k: u64) -> u64 {
    let mut cells = vec![Cell { next: LAST, key: 0 }, Cell { next: NONE, key: 99_999 }];
    let (mut key, mut steps) = (1, 0);
    for _ in 0..k {
        cells[FIRST].next = LAST;
        for _ in 0..n {
            key = draw(key);
            let mut at = FIRST;
            while cells[cells[at].next as usize].key < key {
                at = cells[at].next as usize;
                steps += 1;
            }
            cells.push(Cell { next: cells[at].next, key });
            cells[at].next = cells.len() as u32 - 1;
        }
    }
    steps
}

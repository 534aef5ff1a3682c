//! Reverses a linked list in place.

use super::{MODULUS, NONE};

struct Cell {
    next: u32,
    item: u32,
}

/// Reverses a list of `n` cells `k` times, and weighs each item by its place.
pub fn run(n: u64, k: u64) -> u64 {
    let mut cells = Vec::new();
    let mut list = NONE;
    for item in 0..n as u32 {
        cells.push(Cell { next: list, item });
        list = item;
    }
    for _ in 0..k {
        let mut done = NONE;
        while list != NONE {
            let rest = std::mem::replace(&mut cells[list as usize].next, done);
            (done, list) = (list, rest);
        }
        list = done;
    }
    (1..=n).fold(0, |sum, place| {
        let cell = &cells[list as usize];
        list = cell.next;
        (sum + u64::from(cell.item) * place) % MODULUS
    })
}

//! Quicksorts a linked list by moving links, with the pivots as their own stack.

use std::mem::replace;

use super::{MODULUS, NONE, draw};

struct Item {
    next: u32,
    key: u32,
    outer: u32,
}

/// Gives `n` items new keys and sorts them, `k` times, and sums up the orders.
pub fn run(n: u64, k: u64) -> u64 {
    let header = n as usize;
    let item =
        |index: u32| Item { next: index.checked_sub(1).unwrap_or(NONE), key: 0, outer: NONE };
    let mut items: Vec<Item> = (0..=n as u32).map(item).collect();
    let (mut seed, mut sum) = (1, 0);
    for _ in 0..k {
        each(&mut items, header, |item| {
            seed = draw(seed);
            item.key = seed;
        });
        sort(&mut items, header);
        each(&mut items, header, |item| sum = (sum * 31 + u64::from(item.key)) % MODULUS);
    }
    sum
}

fn each(items: &mut [Item], header: usize, mut visit: impl FnMut(&mut Item)) {
    let mut at = items[header].next;
    while at != NONE {
        visit(&mut items[at as usize]);
        at = items[at as usize].next;
    }
}

fn sort(items: &mut [Item], header: usize) {
    let (mut done, mut limit) = (header, NONE);
    loop {
        let pivot = items[done].next;
        if pivot != limit {
            divide(items, done, limit);
            items[pivot as usize].outer = replace(&mut limit, pivot);
        } else if limit == NONE {
            return;
        } else {
            done = limit as usize;
            limit = items[done].outer;
        }
    }
}

/// Moves the items up to `limit` that are smaller than the first after `done` in front of it.
fn divide(items: &mut [Item], done: usize, limit: u32) {
    let mut at = items[done].next as usize;
    let pivot_key = items[at].key;
    while items[at].next != limit {
        let item = items[at].next as usize;
        if items[item].key < pivot_key {
            items[at].next = items[item].next;
            items[item].next = replace(&mut items[done].next, item as u32);
        } else {
            at = item;
        }
    }
}

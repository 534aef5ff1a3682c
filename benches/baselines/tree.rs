//! Looks keys up in a search tree, adding those that it lacks.

use super::{NONE, draw};

struct Tree {
    key: u32,
    children: [u32; 2],
}

fn leaf(key: u32) -> Tree {
    Tree { key, children: [NONE; 2] }
}

/// Which child of the node that holds `here` is the way to `key`.
fn compare(key: u32, here: u32) -> usize {
    usize::from(key >= here)
}

/// Looks up the same `n` keys `k` times, and counts the comparisons.
pub fn run(n: u64, k: u64) -> u64 {
    let mut trees = vec![leaf(32_768)];
    let mut steps = 0;
    for _ in 0..k {
        let mut key = 1;
        for _ in 0..n {
            key = draw(key);
            let mut at = 0;
            while trees[at].key != key {
                let side = compare(key, trees[at].key);
                steps += 1;
                if trees[at].children[side] == NONE {
                    trees[at].children[side] = trees.len() as u32;
                    trees.push(leaf(key));
                }
                at = trees[at].children[side] as usize;
            }
        }
    }
    steps
}

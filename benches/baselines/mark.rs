//! Marks a graph by bending its links, with no stack.

use std::mem::replace;

use super::NONE;

#[derive(Default)]
struct Pair {
    left: u32,
    right: u32,
    right_is_bent: bool,
    stamp: u64,
}

/// Marks a graph of `n` pairs `k` times, and counts the visits.
pub fn run(n: u64, k: u64) -> u64 {
    let mut pairs = vec![Pair::default()];
    let (mut root, mut old) = (0, 0);
    for index in 1..=n as u32 {
        pairs.push(Pair { left: old, right: root, ..Pair::default() });
        root = index;
        if index.is_multiple_of(7) {
            pairs[old as usize].left = root;
            old = root;
        }
    }
    (1..=k).map(|stamp| mark(&mut pairs, root, stamp)).sum()
}

fn mark(pairs: &mut [Pair], mut here: u32, stamp: u64) -> u64 {
    let (mut back, mut visits) = (NONE, 0);
    loop {
        while pairs[here as usize].stamp != stamp {
            let pair = &mut pairs[here as usize];
            (pair.stamp, pair.right_is_bent) = (stamp, false);
            (here, back) = (replace(&mut pair.left, back), here);
            visits += 1;
        }
        while back != NONE && pairs[back as usize].right_is_bent {
            (here, back) = (back, replace(&mut pairs[back as usize].right, here));
        }
        if back == NONE {
            return visits;
        }
        let pair = &mut pairs[back as usize];
        pair.right_is_bent = true;
        here = replace(&mut pair.right, replace(&mut pair.left, here));
    }
}

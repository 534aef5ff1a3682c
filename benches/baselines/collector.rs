//! Fills a heap of pairs at random, and collects it by link bending and sweeping.

use std::mem::replace;

use super::{MODULUS, NONE, draw};

/// Which link of a pair is bent, or was last.
#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unmarked,
    Car,
    Cdr,
}

struct Pair {
    car: u32,
    cdr: u32,
    after: u32,
    mark: Mark,
}

struct Heap {
    pairs: Vec<Pair>,
    first: u32,
    free: u32,
}

/// Fills and collects a heap of `n` pairs `k` times, and sums up how many were freed.
pub fn run(n: u64, k: u64) -> u64 {
    let mut heap = Heap { pairs: Vec::new(), first: NONE, free: NONE };
    for index in 0..n as u32 {
        heap.pairs.push(Pair {
            car: NONE,
            cdr: heap.free,
            after: heap.first,
            mark: Mark::Unmarked,
        });
        (heap.first, heap.free) = (index, index);
    }
    let mut seed = 1;
    (0..k).fold(0, |sum, _| {
        let root = heap.fill(&mut seed);
        heap.mark(root);
        (sum * 31 + heap.sweep()) % MODULUS
    })
}

impl Heap {
    /// Uses up the free pairs, and returns the root of what is to be kept.
    fn fill(&mut self, seed: &mut u32) -> u32 {
        let (mut root, mut old) = (NONE, NONE);
        while self.free != NONE {
            let fresh = self.free;
            let pair = &mut self.pairs[fresh as usize];
            pair.car = old;
            self.free = replace(&mut pair.cdr, root);
            *seed = draw(*seed);
            match *seed % 4 {
                0 => root = fresh,
                1 => old = fresh,
                2 if root != NONE => self.pairs[root as usize].car = fresh,
                _ => {}
            }
        }
        root
    }

    fn mark(&mut self, mut here: u32) {
        let (pairs, mut back) = (&mut self.pairs, NONE);
        loop {
            while here != NONE && pairs[here as usize].mark == Mark::Unmarked {
                let pair = &mut pairs[here as usize];
                pair.mark = Mark::Car;
                (here, back) = (replace(&mut pair.car, back), here);
            }
            while back != NONE && pairs[back as usize].mark == Mark::Cdr {
                (here, back) = (back, replace(&mut pairs[back as usize].cdr, here));
            }
            if back == NONE {
                return;
            }
            let pair = &mut pairs[back as usize];
            pair.mark = Mark::Cdr;
            here = replace(&mut pair.cdr, replace(&mut pair.car, here));
        }
    }

    fn sweep(&mut self) -> u64 {
        let (mut here, mut freed) = (self.first, 0);
        self.free = NONE;
        while here != NONE {
            let pair = &mut self.pairs[here as usize];
            if replace(&mut pair.mark, Mark::Unmarked) == Mark::Unmarked {
                (pair.car, pair.cdr) = (NONE, replace(&mut self.free, here));
                freed += 1;
            }
            here = pair.after;
        }
        freed
    }
}

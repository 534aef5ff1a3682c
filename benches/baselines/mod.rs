//! The workloads of `benches/programs`, written by hand in Rust to measure against.
//!
//! Each keeps the algorithm and the linked structure of its AMBIT/G twin, with indices for
//! pointers, and returns the number that its twin prints. None knows anything of `ambitg`.

pub mod collector;
pub mod mark;
pub mod quicksort;
pub mod reverse;
pub mod sort;
pub mod tree;

/// The index that points at nothing.
const NONE: u32 = u32::MAX;

/// Checksums are kept below this prime.
const MODULUS: u64 = 1_000_003;

/// The pseudo-random number that follows `seed`.
fn draw(seed: u32) -> u32 {
    (seed * 75 + 74) % 65_537
}

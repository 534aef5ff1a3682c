//! Tests of the kernel alone. They need its private types, so `lib.rs` includes them.

mod constraints;

use std::fs;
use std::path::Path;

/// The kernel is meant to be read in one sitting.
const MOST_LINES: usize = 2000;

/// The lines in a folder's files that are neither blank nor comments.
fn lines_of_code(path: &Path) -> usize {
    if path.is_dir() {
        return fs::read_dir(path)
            .unwrap()
            .map(|entry| lines_of_code(&entry.unwrap().path()))
            .sum();
    }
    let is_code = |line: &&str| !line.is_empty() && !line.starts_with("//");
    fs::read_to_string(path).unwrap().lines().map(str::trim).filter(is_code).count()
}

#[test]
fn the_kernel_stays_small() {
    let lines = lines_of_code(&Path::new(env!("CARGO_MANIFEST_DIR")).join("kernel"));
    assert!((1..=MOST_LINES).contains(&lines), "kernel/ has {lines} lines of code");
}

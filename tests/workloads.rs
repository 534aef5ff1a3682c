//! The benchmark programs compute what their baselines in Rust do, so the two can be compared.

#[path = "../benches/baselines/mod.rs"]
mod baselines;
mod harness;

use harness::{ambitg, read};

type Baseline = fn(u64, u64) -> u64;

const WORKLOADS: [(&str, Baseline); 6] = [
    ("reverse", baselines::reverse::run),
    ("sort", baselines::sort::run),
    ("tree", baselines::tree::run),
    ("mark", baselines::mark::run),
    ("quicksort", baselines::quicksort::run),
    ("collector", baselines::collector::run),
];

#[test]
fn each_workload_prints_what_its_baseline_returns() {
    for (name, baseline) in WORKLOADS {
        for (n, k) in [(0, 1), (1, 0), (1, 1), (30, 2), (200, 3)] {
            let program = format!("benches/programs/{name}");
            let output = ambitg(&["run", &program], &format!("{n} {k}\n")).output();
            assert_eq!(output, format!("{}\n", baseline(n, k)), "{name} {n} {k}");
        }
    }
}

/// The outputs are those of the twins in `benches/lua/everyday`.
#[test]
fn each_everyday_program_prints_what_its_twin_does() {
    let runs = [
        ("fib", "20", "6765"),
        ("queens", "6", "4"),
        ("trees", "1", "32767"),
        ("words", "to be or\nnot to be", "4 6"),
        ("hanoi", "10", "1023 10"),
        ("tak", "4", "8"),
        ("hofstadter", "20", "240"),
        ("euclid", "30", "2125"),
        ("lists", "1", "138713"),
        ("evaluator", "3", "16268"),
        ("mergesort", "1", "118414"),
        ("partitions", "15", "176"),
        ("sieve", "100", "25"),
        ("subsequence", "40", "25"),
        ("collatz", "100", "97 118"),
        ("frequencies", "a b\nb c", "3 b 2"),
    ];
    for (name, input, output) in runs {
        let program = format!("benches/programs/everyday/{name}");
        let printed = ambitg(&["run", &program], &format!("{input}\n")).output();
        assert_eq!(printed, format!("{output}\n"), "{name}");
    }
}

/// `-use-` reaches only into a program's own folder, so these two hold a copy.
#[test]
fn the_workloads_run_the_algorithms_of_the_examples() {
    for (workload, example) in
        [("quicksort", "quicksort/2-sort"), ("collector", "lispgc/2-collector")]
    {
        let algorithm = read(&format!("programs/examples/{example}.ambitg"));
        let program = read(&format!("benches/programs/{workload}.ambitg"));
        assert!(program.contains(&algorithm), "{workload} differs from {example}");
    }
}
